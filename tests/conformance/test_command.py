"""`hacproof check` and the pytest integration, as a maintainer meets them."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from hacproof import InputError
from hacproof.cli.main import app
from hacproof.conformance import check
from tests.conformance.planted import PLANTED

SOURCE = """
import os
import numpy as np
print("chatter while loading")

def ward(x, epsilon=0.0):
    print("chatter"); os.write(1, b"more chatter")
    clusters, merges = {i: [i] for i in range(len(x))}, []
    def cost(a, b):
        gap = x[clusters[a]].mean(0) - x[clusters[b]].mean(0)
        return gap @ gap / (1 / len(clusters[a]) + 1 / len(clusters[b]))
    while len(clusters) > 1:
        _, a, b = min((max(cost(a, b), epsilon), a, b) for a in clusters for b in clusters if a < b)
        clusters[len(x) + len(merges)] = clusters.pop(a) + clusters.pop(b)
        merges.append([a, b])
    return merges

def floored(x):
    return ward(x, 1e-12)
"""
FEW = ["--only", "basic", "--only", "small_scale", "--effort", "0.05"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "my code.py").write_text(SOURCE)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(*arguments):
    result = CliRunner().invoke(app, ["check", *arguments], catch_exceptions=False)
    return result.exit_code, json.loads(result.stdout) if "json" in arguments else result.stdout


@pytest.mark.thorough
def test_a_pass_prints_clean_json_and_leaves_no_file(folder):
    command = [sys.executable, "-m", "hacproof", "check", "my code.py:ward", *FEW, "--only", "hypothesis"]
    done = subprocess.run([*command, "--format", "json"], capture_output=True, text=True)
    document = json.loads(done.stdout)
    assert (done.returncode, done.stderr, document["format"]) == (0, "", "hacproof-check")
    assert document["passed"] and document["counts"]["passed"] == 3
    assert [path.name for path in folder.iterdir()] == ["my code.py"]


@pytest.mark.thorough
def test_a_failure_is_saved_reproduced_and_replayed(folder):
    status, document = run("my code.py:floored", *FEW, "--format", "json", "--junit", "junit.xml")
    (failure,), (saved,) = document["failures"], document["saved"]
    assert (status, document["verdict"], failure["input"]["n"]) == (1, "wrong", 3)
    assert failure["report"]["verdict"] == "wrong" and json.loads((folder / saved).read_text()) == failure
    suite = ElementTree.parse("junit.xml").find("testsuite")
    assert suite.get("failures") == "1" and suite.find("testcase[@name='small_scale']/failure") is not None

    assert "hacproof" not in failure["code"]
    printed = subprocess.run([sys.executable, "-Bc", failure["code"]], capture_output=True, text=True, check=True)
    assert str([[int(node) for node in row] for row in failure["call"]["reply"]["merges"]]) in printed.stdout
    assert run("my code.py:floored", "--replay", saved)[0] == 1
    assert run("my code.py:ward", "--replay", "hacproof-failures")[0] == 0


@pytest.mark.thorough
@pytest.mark.parametrize(
    "name", ["CacheByShape", "ConventionFollowsDimension", "OutputBufferReused", "ComponentsJoined"]
)
def test_a_replay_repeats_the_earlier_calls_and_the_mode(name, tmp_path):
    (failure,) = check(PLANTED[name], exit_first=True).failures
    replayed = check(PLANTED[name].cluster, replay=failure.save(tmp_path))
    assert [again.rule for again in replayed.failures] == [failure.rule]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("change", "message"),
    [({"format_version": 3}, "newer"), ({"input": {"constraint": "none"}}, "no 'data'"), ({"check": 1}, "replayed")],
)
def test_a_damaged_failure_is_refused(change, message, tmp_path):
    path = check(PLANTED["SquaredTwice"], exit_first=True).failures[0].save(tmp_path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=message):
        check(len, replay=path)


@pytest.mark.thorough
def test_a_seed_repeats_a_run_whichever_checks_are_chosen():
    def found(seed, *only):
        return check(PLANTED["RelativeEpsilon"], seed=seed, only=only).failures[0].to_json()["input"]

    assert found(1, "near_ties") == found(1, "near_ties", "scaling") != found(2, "near_ties")


def test_known_failures_pass_and_stale_entries_are_named(folder):
    (folder / "known.txt").write_text("# ours\npoints/none/small_scale  # a floor\nbasic\nnonsense\nlarge\n")
    status, document = run("my code.py:floored", *FEW, "--known-failures", "known.txt", "--format", "json")
    assert (status, document["verdict"], document["counts"]["known"], document["saved"]) == (0, "wrong", 1, [])
    assert document["stale"] == ["basic passes now", "nonsense names no check"]


def test_a_run_that_checks_nothing_exits_3(folder):
    status, text = run("my code.py:ward", "--only", "weights")
    assert status == 3 and "nothing was checked" in text and "weights are not declared" in text


@pytest.mark.thorough
def test_one_line_makes_pytest_tests(folder):
    (folder / "known.txt").write_text("small_scale\nbasic\n")
    options = "only=['basic', 'small_scale', 'weights'], effort=0.05"
    (folder / "test_it.py").write_text(
        f"{SOURCE}\nfrom hacproof.conformance import as_tests\n"
        f"test_failing = as_tests(floored, {options})\n"
        f"test_known = as_tests(floored, {options}, known_failures='known.txt')\n"
    )
    environment = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-m", "pytest", "-q"], capture_output=True, text=True, env=environment)
    assert "1 failed, 6 passed, 2 skipped, 1 xfailed, 1 warning" in done.stdout
    assert "FAILED test_it.py::test_failing[points-none-small_scale]" in done.stdout
    assert "stale known failure: basic passes now" in done.stdout
