"""Each format, as each release wrote it, opens whole and is still written alike."""

import json
import shutil
from pathlib import Path

import pytest

from hacproof.search import Example
from tests.compatibility.documents import (
    COMMANDS,
    PROTOCOL,
    RECORDED,
    RELEASES,
    SIMULATE,
    assert_keeps,
    read_json,
    run,
    run_json,
)

DOCUMENTS = {release: read_json(RECORDED / release / "documents.json") for release in RELEASES}
REPOSITORY = Path(__file__).parents[2]

# Sentences are for people, and may be reworded. A later format may have a later version.
WORDS = {"summary", "message", "reason", "read", "notes", "note", "advice", "evidence", "claim", "format_version"}
WORDS |= {"place", "statement", "assumptions", "argument", "detail", "erratum", "mended", "measured", "aim", "code"}
WORDS |= {"scipy", "r", "script", "diagnoses"}


@pytest.fixture(params=RELEASES)
def recorded(request):
    return RECORDED / request.param


@pytest.mark.parametrize(
    ("release", "name"), [(one, name) for one in RELEASES for name in DOCUMENTS[one] if name not in ("check", "prove")]
)
def test_a_command_keeps_its_document_and_its_status(release, name, inputs):
    assert_keeps(DOCUMENTS[release][name], run_json(COMMANDS[name]), free=WORDS | {"tried"})


def by_id(records):
    return {record["id"]: record for record in records}


def test_prove_keeps_its_document(recorded):
    old, new = DOCUMENTS[recorded.name]["prove"], run_json(COMMANDS["prove"])
    assert_keeps(old, new, free=WORDS | {"claims", "self_checks"})
    # A claim may come to rest on other lemmas, but the two asked for keep their status.
    old_claims, new_claims = by_id(old["document"]["claims"]), by_id(new["document"]["claims"])
    for name in ("proposition-1", "proposition-2-as-printed"):
        assert_keeps(old_claims[name], new_claims[name], free=WORDS | {"checks", "uses"})
    assert set(old_claims["proposition-1"]["checks"][0]) <= set(new_claims["proposition-1"]["checks"][0])


@pytest.mark.thorough
def test_check_keeps_its_document_and_reads_known_failures(recorded, inputs):
    old, new = DOCUMENTS[recorded.name]["check"], run_json(COMMANDS["check"])
    # New checks add rows and change the counts, and another input may be the first to fail.
    assert_keeps(old, new, free=WORDS | {"checks", "counts", "failures", "defects", "known_failures", "saved"})
    old, new = old["document"], new["document"]
    assert_keeps(old["counts"], new["counts"], free={"skipped"})
    for key in ("failures", "known_failures"):
        assert_keeps(old[key], new[key], free=WORDS | {"data", "call", "report"})
    for before, now in zip(old.get("defects", ()), new["defects"], strict="defects" in old):
        assert set(before) <= set(now)
    ran = [check for check in old["checks"] if check["status"] != "skipped"]
    assert_keeps(by_id(ran), by_id(new["checks"]), free={"note", "inputs"})
    assert_keeps(
        read_json(recorded / "failure.json"), read_json(Path(new["saved"][0])), free=WORDS | set(old["failures"][0])
    )


def test_a_saved_failure_replays(recorded, inputs):
    shutil.copy(recorded / "failure.json", inputs)
    again = run_json("check targets.py:average --replay failure.json --no-save")
    assert again["status"] == 1
    assert_keeps(read_json(recorded / "failure.json")["input"], again["document"]["failures"][0]["input"])
    assert run("check targets.py:ward --replay failure.json")[0] == 0


@pytest.mark.parametrize(
    ("name", "options", "status"),
    [("cluster", "--constraint order", 0), ("cluster", "", 1), ("cluster-exact", "", 0), ("cluster-cut", "", 0)],
)
def test_a_saved_tree_is_judged_with_its_heights(name, options, status, recorded, inputs):
    Path("tree.json").write_text(json.dumps(DOCUMENTS[recorded.name][name]["document"]))
    judged = run_json(f"verify example:ponds.csv tree.json {options}")
    assert judged["status"] == status
    assert judged["document"]["heights"] == (None if status else "linkage")


def test_a_saved_tree_of_another_recipe_is_judged_by_that(inputs):
    Path("tree.json").write_text(json.dumps(DOCUMENTS["a975285"]["cluster-method"]["document"]))
    assert run("verify example:ponds.csv tree.json --method complete --metric cityblock --standardise")[0] == 0
    assert run("verify example:ponds.csv tree.json --method complete --metric cityblock --no-standardise")[0] == 1


@pytest.mark.parametrize(
    "path", sorted(RECORDED.glob("*/examples/*")), ids=lambda path: f"{path.parts[-3]}-{path.stem}"
)
def test_an_example_replays_and_loses_nothing_when_saved_again(path, tmp_path):
    old, example = read_json(path), Example.load(path)
    assert example.replay().children.tolist() == [sorted(pair) for pair in old["merges"]]
    example.save(tmp_path / "again.json")
    assert_keeps(old, read_json(tmp_path / "again.json"), free={"format_version"})


def test_a_program_that_speaks_the_first_protocol_passes(recorded, inputs):
    checked = run_json(PROTOCOL)
    assert (checked["status"], checked["document"]["counts"]["passed"]) == (0, 2)
    old, new = read_json(recorded / "requests.json"), read_json(Path("requests.json"))
    assert_keeps(old, new, free={"id", "n", "data", "tree", "count"})


@pytest.mark.thorough
def test_vectors_keep_their_ids_inputs_and_answers(recorded, inputs):
    assert run("check --export exported")[0] == 0
    old, new = read_json(recorded / "vectors.json"), read_json(Path("exported/vectors.json"))
    assert new["format"] == old["format"]
    assert set(old["ids"]) <= set(by_id(new["vectors"]))
    assert_keeps(by_id(old["vectors"]), by_id(new["vectors"]), free=WORDS)


def test_the_atlas_keeps_its_cells(recorded):
    def by_place(atlas):
        return {(cell["constraint"], cell["data"], cell["height"], cell["defect"]): cell for cell in atlas["cells"]}

    old, new = read_json(recorded / "atlas.json"), read_json(REPOSITORY / "reports" / "atlas.json")
    assert new["format"] == old["format"]
    assert_keeps(by_place(old), by_place(new), free={"statement", "uses", "checks"})


@pytest.mark.thorough
def test_a_study_is_resumed_without_running_its_replicates_again(recorded, inputs):
    shutil.copytree(recorded / "study", "study")
    saved = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in Path("study/records").glob("level-*")}
    resumed = run_json(SIMULATE)
    assert resumed["status"] == 0
    assert {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in saved} == saved
    old, new = read_json(recorded / "study" / "summary.json"), resumed["document"]
    assert_keeps(old, new, free=WORDS | {"claims"})
    for before, now in zip(old["claims"], new["claims"], strict=True):
        before.pop("revised_after_results", None)  # no part of version 1; see the changelog
        assert_keeps(before, now, free={"measured", "verdict"})
