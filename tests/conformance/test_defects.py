"""What a maintainer is told: every fault, each once, with no false alarm and no guess for a cause."""

import os

import numpy as np
import pytest

from hacproof.conformance import Target, check
from tests.conformance.planted import PLANTED
from tests.conformance.sound import LanceWilliams, neighbour_chain
from tests.conformance.sound_linkages import Float32, Matrix

SOME = {"only": ["basic", "duplicates", "small_scale", "mixtures"], "effort": 0.3}


def fussy(function, action=lambda: 1 / 0):
    return lambda points, **choices: action() if len(points) == 2 else function(points, **choices)


def floored(points, method):
    class Floored(Matrix):
        def choose(self, cost):
            return super().choose(np.maximum(cost, 1e-9))

    return Floored()(points, method=method)


@pytest.mark.thorough
@pytest.mark.parametrize(("action", "rule"), [(lambda: 1 / 0, "error"), (lambda: os._exit(1), "crash")])
def test_a_refusal_of_two_objects_hides_no_wrong_tree(action, rule):
    outcome = check(fussy(lambda points: neighbour_chain(points**3)[:, :2], action), only="basic", effort=0.3)
    assert [failure.rule for failure in outcome.failures] == [rule, "not_minimal"]
    assert len(outcome.defects) == 2


@pytest.mark.thorough
def test_a_target_may_declare_its_least_size():
    (defect,) = check(fussy(neighbour_chain), **SOME).defects
    assert "--min-size" in str(defect.failure)
    assert check(fussy(neighbour_chain), min_size=3, **SOME)
    assert check(Target(lambda points: neighbour_chain(points**3), min_size=6), **SOME).failures[0].case.n == 6


def test_an_altered_input_hides_no_wrong_tree(unshrunk):
    def in_place(points):
        points **= 3
        return neighbour_chain(points)[:, :2]

    assert {failure.rule for failure in check(in_place, only="basic").failures} == {"input_altered", "not_minimal"}


@pytest.mark.thorough
def test_wrong_heights_hide_no_wrong_merge():
    outcome = check(PLANTED["CentroidUpdate"], **SOME)
    (defect,) = outcome.defects
    assert (outcome.failures[0].rule, defect.failure.rule) == ("height_mismatch", "not_minimal")
    assert len(defect.checks) == 4


def test_one_slip_in_code_that_linkages_share_is_one_defect(unshrunk):
    outcome = check(fussy(floored), method=["single", "average"], **SOME)
    assert len(outcome.failures) >= 6
    assert sorted(defect.failure.rule for defect in outcome.defects) == ["error", "not_minimal"]


def test_skipped_checks_take_one_line():
    lines = str(check(neighbour_chain, only=["chains", "cut*", "weights"], effort=0.1)).splitlines()
    assert len(lines) == 2 and lines[0].startswith("skipped: ") and "no cut function is declared (5)" in lines[0]


@pytest.mark.parametrize(("default", "passes"), [(lambda n: 1 / n, True), (lambda n: 2, False)])
def test_no_weights_may_mean_a_share_each(default, passes, unshrunk):
    def ward(points, weights=None):
        return LanceWilliams()(points, None, np.full(len(points), default(len(points))) if weights is None else weights)

    outcome = check(ward, weights=True, only=["basic", "weights", "repeated_point"], effort=0.2)
    assert outcome.passed == passes
    assert not passes or "gives each object 1/n" in outcome.notes[0]


@pytest.mark.parametrize(("height", "passes"), [(np.nan, True), (np.inf, True), (1e9, False)])
def test_a_forest_may_be_closed_by_merges_that_have_no_height(height, passes, unshrunk):
    class Closed(LanceWilliams):
        constraint = "graph"

        def finish(self, rows):
            n, rows = len(self.data), rows[:, :3].tolist()
            last, *roots = sorted(set(range(n + len(rows))) - {child for row in rows for child in row[:2]})
            for root in roots:
                rows.append([last, root, height])
                last = n + len(rows) - 1
            return rows

    assert check(Closed().target(), only="disconnected", effort=0.1).passed == passes


def test_a_diagnosis_is_printed_if_larger_inputs_confirm_it():
    (defect,) = check(lambda points: Matrix()(points, method="average"), only="basic").defects
    (diagnosis,) = defect.failure.diagnoses
    assert "average" in diagnosis and "\n" not in diagnosis


@pytest.mark.thorough
def test_a_cause_that_fits_only_small_inputs_is_not_printed():
    def average_then_none(points):
        return Matrix()(points if len(points) < 9 else points**3, method="average")

    outcome = check(average_then_none, only="basic")
    assert not outcome and [defect.failure.diagnoses for defect in outcome.defects] == [()]


@pytest.mark.parametrize(
    ("name", "size", "words"),
    [("RelativeEpsilon", "last_digits", "wrong in the last digits"), ("CentroidUpdate", "beyond_rounding", "formula")],
)
def test_a_miss_in_the_last_digits_is_told_from_a_wrong_formula(name, size, words, unshrunk):
    outcome = check(PLANTED[name], only=["chains", "near_ties"], effort=0.4)
    assert [defect.size for defect in outcome.defects] == [size] and words in str(outcome)
    assert not outcome and "--precision single" not in str(outcome)


@pytest.mark.thorough
def test_a_wide_miss_is_not_in_the_last_digits_though_single_precision_would_excuse_it():
    outcome = check(PLANTED["GramTrickPastEightColumns"], only="dimensions", effort=0.3)
    assert [defect.size for defect in outcome.defects] == [None] and "last digits" not in str(outcome)


@pytest.mark.thorough
def test_single_precision_is_named_where_it_explains_every_failure(unshrunk):
    target, options = Float32().target(), {"only": ["near_ties", "large_scale"], "effort": 0.2}
    assert "--precision single" in check(target, **options).notes[0]
    assert check(target, precision="single", **options)
    also_fussy = Target(lambda points: fussy(Float32())(points), methods="average")
    assert check(also_fussy, only=["near_ties", "duplicates"], effort=0.2).notes == []


def test_a_fault_that_tamer_inputs_merely_hide_is_not_put_down_to_single_precision(unshrunk):
    options = {"only": "large_scale", "effort": 0.5}
    assert check(PLANTED["FiniteInfinity"], precision="single", **options)
    assert (outcome := check(PLANTED["FiniteInfinity"], **options)).failures and outcome.notes == []


@pytest.mark.parametrize("digits", [0, 3])
def test_a_program_may_not_round_its_heights(digits, unshrunk):
    (failure,) = check(lambda points: neighbour_chain(points).round(digits), only="chains", effort=0.2).failures
    assert failure.rule == "height_mismatch"
