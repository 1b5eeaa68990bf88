"""The shared folder's questions, of the kinds that people ask in public, each with its answer."""

import json
from pathlib import Path

import pytest

INDEX = Path(__file__).resolve().parents[3] / "shared" / "questions" / "questions.json"
QUESTIONS = json.loads(INDEX.read_text()) if INDEX.exists() else []
RUNS = [
    pytest.param(question["folder"], run, id=f"{question['folder']}-{at}")
    for question in QUESTIONS
    for at, run in enumerate(question["runs"])
]


@pytest.mark.thorough
@pytest.mark.skipif(not RUNS, reason="the shared data folder is not beside this checkout")
@pytest.mark.parametrize(("folder", "run"), RUNS)
def test_each_run_gives_its_answer(folder, run, command, monkeypatch):
    assert set(run) <= {"command", "status", "relation", "match", "finding", "no_diagnosis"}
    if ".rds" in run["command"]:
        pytest.importorskip("rdata")
    monkeypatch.chdir(INDEX.parent / folder)
    status, document = command(run["command"] + " --format json")
    assert status == run["status"], document
    if "relation" in run:
        assert document["relation"] == run["relation"]
    if "match" in run:
        assert any(run["match"].items() <= match.items() for match in document["matches"])
    if "finding" in run:
        assert run["finding"] in [finding["rule"] for finding in document["findings"]]
    if "no_diagnosis" in run:
        assert run["no_diagnosis"] not in [finding["rule"] for finding in document["diagnoses"]]
