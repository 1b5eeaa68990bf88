import json
import sys

import pytest
from typer.testing import CliRunner

from hacproof import InputError
from hacproof.cli.main import app
from hacproof.search import Example

CONJECTURES = """
def reverses(example):
    return example.hierarchy.reversals()

def rise(example):
    first, second = example.hierarchy.heights()
    return first / second if second else None

def rounded(example):
    return float(example.hierarchy.heights()[0]) < 0

NUMBER = 3

import hacproof
mean = hacproof.linkage_from_update("mean", lambda ac, bc, ab, na, nb, nc: (na * ac + nb * bc) / (na + nb))
"""


def invoke(*arguments):
    return CliRunner().invoke(app, ["search", *map(str, arguments)])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "mine.py").write_text(CONJECTURES)
    (tmp_path / "broken.py").write_text("def f(:")
    yield
    for name in ("mine", "mine_target", "broken"):
        sys.modules.pop(name, None)


def test_the_command_saves_what_it_prints():
    result = invoke(
        "--constraint",
        "order",
        "--method",
        "upgma",
        "--data",
        "dissimilarity",
        "--save",
        "found.json",
        "--format",
        "json",
    )
    document = json.loads(result.stdout)
    assert (result.exit_code, document["status"]) == (0, "found")
    example = Example.load("found.json")
    assert example.to_json() == document["example"] and example.replay().reversals() == [2]
    assert example.problem.recipe.method == "average"


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("arguments", "code", "start"),
    [
        ("--height inertia --constraint order --max-size 4", 1, "impossible: It takes 5 objects"),
        pytest.param("--height inertia --constraint order --budget 5", 3, "not found: ", marks=pytest.mark.thorough),
        ("--method centroid --max-size 3 --squared", 0, "found: "),  # the atlas, which says never, is about Ward
        ("--height ess --data similarity --max-size 3", 0, "found: "),
        ("completion 1 2", 1, "impossible: "),
        ("completion 4 5", 0, "found: "),
        ("missed-partition --budget 1", 3, "not found: "),
        ("deepest --size 3 --method median --data dissimilarity --budget 30", 0, "found: "),
        ("worst-ess --size 4 --budget 30", 0, "found: "),
        ("mine.py:reverses --constraint order --max-size 3", 0, "found: "),
        ("mine:reverses --budget 9", 3, "not found: "),
        ("--decide --max-size 3 mine.py:reverses", 1, "impossible: "),
        ("conjecture mine.py:reverses --decide --method centroid", 0, "found: The predicate holds on 3 objects"),
        ("--method mine.py:mean --constraint order --max-size 3 --budget 60", 0, "found: Step 2"),
        ("--method=mine.py:mean --decide --max-size 3 mine.py:reverses", 1, "impossible: "),
        ("--method centroid --dimensions 1 --budget 60", 3, "not found: "),  # a reversal needs a triangle
        ("mine.py:rounded --decide", 3, "not found: 2 objects were not settled"),
    ],
)
def test_the_command_tells_not_found_from_impossible(arguments, code, start):
    result = invoke(*arguments.split())
    assert result.exit_code == code and result.stdout.startswith(start)


def test_a_score_is_maximised():
    # The linkages are a / 2 and (2 b + 2 c - a) / 6, where b is at least a and c at least 0.
    options = "--maximise --squared --constraint order --min-size 3 --max-size 3 --budget 40 --format json"
    document = json.loads(invoke("mine.py:rise", *options.split()).stdout)
    assert (document["score"], document["proved"]) == ("3", True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--seed 1 completion 4 5", "after the goal"),
        ("--method single --height ess", "no height 'ess'"),
        ("mine.py", "FILE.py:FUNCTION"),
        ("absent.py:f", "no such file"),
        ("mine.py:absent", "no function 'absent'"),
        ("mine.py:NUMBER", "not a function"),
        ("broken.py:f", "SyntaxError"),
        ("mine.py:rise", "mine.py, line 6: ValueError"),
        ("mine.py:rise --maximise", "The input was the points"),
        ("mine.py:rise --maximise --decide", "one of them"),
        ("mine.py:reverses --no-ties", "needs --decide"),
        ("mine.py:reverses --save mine.py", "not overwritten"),
        ("--method mine.py:mean --save mine.py", "not overwritten"),
        ("--method mine.py:rise", "linkage_from_update"),
        ("--method mine.py", "mine.py:NAME"),
    ],
)
def test_mistakes_are_bad_input(arguments, words):
    error = invoke(*arguments.split()).exception
    assert isinstance(error, InputError) and words in str(error)


def test_an_example_of_ones_own_linkage_is_reported_once_that_is_given():
    invoke("mine.py:reverses", "--decide", "--method", "mine.py:mean", "--constraint", "order", "--save", "found.json")
    assert "--method FILE.py:NAME" in str(CliRunner().invoke(app, ["report", "found.json"]).exception)
    assert CliRunner().invoke(app, ["report", "found.json", "--method", "mine.py:mean"]).exit_code == 0


def test_properties_are_printed_as_text_and_as_json():
    arguments = ["properties", "--method", "mine.py:mean", "--max-size", "3"]
    assert CliRunner().invoke(app, arguments).stdout.count("fails on 3 objects, the fewest") == 2
    cells = json.loads(CliRunner().invoke(app, [*arguments, "--format", "json"]).stdout)["cells"]
    assert [cell["name"] for cell in cells if cell["smallest"]] == ["no-reversal-in-order", "no-reversal-on-a-graph"]
