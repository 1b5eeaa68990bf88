"""Targets that misbehave, and the ways of naming one."""

import json
import os
import subprocess
import sys
import time

import numpy as np
import pytest

from hacproof import InputError
from hacproof.conformance import Target, check
from hacproof.conformance.targets.pacing import Pace
from tests.conformance.sound import LanceWilliams, neighbour_chain

FEW = {"only": ["basic", "duplicates", "lopsided"], "effort": 0.05}
PROGRAM = """
import json, sys
for line in sys.stdin:
    request = json.loads(line)
    reply = {"format_version": 1, "name": "toy"}
    if request["op"] != "hello":
        %s
    print(json.dumps({"id": request["id"], **reply}), flush=True)
"""


def statuses(outcome):
    return [result.status for result in outcome.results if "/" in result.id]


def on_duplicates(action):
    def target(points):
        return action() if len(np.unique(points, axis=0)) < len(points) else neighbour_chain(points)

    return target


@pytest.mark.parametrize(
    ("action", "rule"),
    [
        (lambda: 1 / 0, "error"),
        (lambda: sys.exit(0), "error"),
        (input, "error"),
        (lambda: os._exit(0), "crash"),
        (lambda: os.kill(os.getpid(), 9), "crash"),
        (lambda: None, "unreadable"),
        (lambda: [[0, 1], [2]], "unreadable"),
    ],
)
def test_misbehaviour_is_a_finding_and_the_run_goes_on(action, rule):
    outcome = check(on_duplicates(action), **FEW)
    assert statuses(outcome) == ["passed", "failed", "passed"]
    assert (outcome.failures[0].rule, outcome.failures[0].case.n) == (rule, 2)


@pytest.mark.thorough
def test_a_hang_is_a_finding_and_the_run_goes_on():
    outcome = check(on_duplicates(lambda: time.sleep(600)), timeout=2, **FEW)
    assert statuses(outcome) == ["passed", "failed", "passed"]
    assert outcome.failures[0].rule == "hang"


def test_a_target_that_never_answers_is_given_up():
    outcome = check(lambda points: time.sleep(600), timeout=0.1)
    assert outcome.verdict == "wrong"
    assert sum(result.note == "the target has not answered any call" for result in outcome.results) > 10


def test_a_slow_target_is_spared_the_large_inputs_and_the_report_says_so(monkeypatch):
    monkeypatch.setattr(Pace, "expected", lambda pace, n: (n / 30) ** 3)
    result = check(LanceWilliams(), only="large").results[0]
    # Of the check's 20 seconds, its ten inputs of up to 75 objects would each take under 16, and the next 78.
    assert result.status == "passed" and result.inputs == 10 and result.left_out == 12 and "left out" in result.note
    assert check(LanceWilliams(), only="large", effort=0.1, timeout=1e4).results[0].left_out == 0


def test_arrays_are_writable_contiguous_doubles():
    def picky(data, edges):
        assert data.dtype == np.float64 and data.flags.writeable and data.flags.c_contiguous and data.ndim == 2
        assert edges.dtype == np.int64 and edges.shape[1] == 2
        return type("Graph", (LanceWilliams,), {"constraint": "graph"})()(data, edges)

    assert check(picky, constraint="graph", only=["basic", "disconnected"], effort=0.1)


def test_a_function_that_refuses_a_square_matrix_gets_a_condensed_one():
    from scipy.cluster.hierarchy import linkage

    outcome = check(lambda d: linkage(d.reshape(len(d)), "ward"), kind="dissimilarity", **FEW)
    assert outcome.passed and "condensed" in outcome.notes[0]


@pytest.mark.thorough
def test_a_square_matrix_taken_for_points_is_wrong_unless_the_form_is_declared():
    from scipy.cluster.hierarchy import linkage

    def ward(matrix):
        return linkage(matrix, "ward")

    assert "--form condensed" in str(check(ward, kind="dissimilarity", exit_first=True))
    assert check(ward, kind="dissimilarity", form="condensed", **FEW)


@pytest.mark.parametrize(("filler", "passes"), [(np.nan, True), (-1, True), (0, False)])
def test_a_forest_may_be_padded_with_blank_rows(filler, passes, unshrunk):
    class Padded(LanceWilliams):
        constraint = "graph"

        def finish(self, rows):
            return np.vstack([rows, np.full((len(self.data) - 1 - len(rows), 4), filler)])

    assert check(Padded().target(), only="disconnected", effort=0.1).passed == passes


@pytest.mark.parametrize(
    ("statement", "rule"),
    [
        ("print('debug', flush=True)", "rubbish"),
        ("request['id'] += 1", "rubbish"),
        ("reply = {'merges': [[0, 'one']]}", "unreadable"),
        ("reply = {'merges': [[0, 1]], 'heights': ['NaN']}", "height_not_finite"),
        ("reply = {'error': 'no'}", "error"),
        ("sys.exit('gone')", "crash"),
    ],
)
def test_a_program_that_breaks_the_protocol(statement, rule):
    outcome = check([sys.executable, "-Sc", PROGRAM % statement], exit_first=True)
    assert (outcome.target, outcome.failures[0].rule) == ("toy", rule)
    json.dumps(outcome.to_json(), allow_nan=False)


@pytest.mark.parametrize("missing", ["fork", "killpg"])
def test_a_system_without_posix_is_told_so(missing, monkeypatch):
    monkeypatch.delattr(os, missing)
    with pytest.raises(InputError, match="needs a POSIX system"):
        check("scipy")


def test_the_package_loads_where_posix_modules_are_missing():
    code = "import sys; sys.modules['resource'] = None; from hacproof.conformance import check; check('scipy')"
    assert (
        "InputError: check needs a POSIX"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )


def test_a_program_is_reproduced_by_a_shell_command():
    code = check([sys.executable, "-Sc", PROGRAM % "reply = {'error': 'no'}"], exit_first=True).failures[0].code
    printed = subprocess.run(["sh", "-c", code], capture_output=True, text=True, check=True).stdout
    assert json.loads(printed.splitlines()[-1])["error"] == "no"


def test_a_program_that_does_not_say_hello_is_wrong():
    (failure,) = check([sys.executable, "-Sc", "print('usage: ...')"]).failures
    assert (failure.check, failure.rule) == ("protocol", "rubbish")


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("sciy", {}, "did you mean scipy"),
        ("missing.py:ward", {}, "no such file"),
        ("ward.py", {}, "name the function"),
        ("math:ward", {}, "has no function 'ward'"),
        (lambda points, edges: None, {}, r"called as f\(data\)"),
        (len, {"only": "tie"}, "names no check"),
        (len, {"squared": True}, "for dissimilarities"),
        (len, {"method": "wards"}, "method='wards' is not one of"),
        (len, {"method": ["average", "upgma"]}, "each once"),
        (len, {"method": "single", "kind": "dissimilarity", "squared": True}, "no meaning for single"),
        (len, {"kind": "dissimilarity", "metric": "cosine"}, "applies to points"),
        (len, {"method": "single", "over": "edges"}, "needs a constraint"),
        (len, {"beta": 0.5}, "beta has no meaning"),
        (len, {"method": "flexible", "beta": 2}, "beta=2"),
        (len, {"min_size": 0}, "min_size=0"),
        (lambda points: None, {"method": ["single", "ward"]}, r"called as f\(data, method=...\)"),
        (len, {"seed": -1}, "seed=-1"),
        (len, {"timeout": 0}, "timeout=0"),
        (Target(len), {"weights": True}, "declares itself"),
        (3, {}, "target=3"),
        ([sys.executable, "-Sc", PROGRAM.replace(": 1,", ": 2,") % "pass"], {}, "format_version is 2"),
    ],
)
def test_bad_usage_is_an_error_and_no_verdict(target, options, message):
    with pytest.raises(InputError, match=message):
        check(target, **options)
