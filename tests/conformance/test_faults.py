"""One seed of the campaign of benchmarks/faults.py, which also gives the sound implementations their full effort."""

import itertools

import numpy as np
import pytest

from hacproof import verify
from hacproof.conformance import Target, causes, check, examiner
from tests.conformance import sound
from tests.conformance.memory import remembering_verify
from tests.conformance.planted import NEEDS, PLANTED
from tests.conformance.planted_linkages import NEEDS_OF_LINKAGES, PLANTED_LINKAGES
from tests.conformance.sound import SOUND
from tests.conformance.sound_linkages import SOUND_LINKAGES

HEIGHTS = {
    "lance_williams": "twice_linkage",
    "centroid_heap": "linkage_per_object",
    "neighbour_chain": "ward_distance",
    "block_sums": "ess",
    "single_precision": "linkage",
}
VERIFY = remembering_verify()


@pytest.mark.parametrize("name", PLANTED | PLANTED_LINKAGES)
@pytest.mark.thorough
def test_a_planted_fault_is_caught_and_shrunk(name, monkeypatch):
    monkeypatch.setattr(examiner, "verify_problem", VERIFY)
    monkeypatch.setattr(causes, "WITNESS_SIZES", ())  # diagnoses are slow, and have tests of their own
    monkeypatch.setattr(causes, "WITNESSES", 0)
    outcome = check((PLANTED | PLANTED_LINKAGES)[name], exit_first=True)
    needs = NEEDS | NEEDS_OF_LINKAGES
    assert outcome.verdict == "wrong" and not outcome
    (failure,) = outcome.failures
    assert needs.get(name, 2) <= failure.case.n <= needs.get(name, 0) + 8
    assert failure.reproducible


@pytest.mark.thorough
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.thorough) if name == "cut" else name for name in SOUND]
)
def test_a_sound_implementation_raises_no_alarm(name):
    outcome = check(SOUND[name], effort=0.1, skip="large")
    assert outcome.passed, str(outcome)
    assert outcome.heights == HEIGHTS.get(name)
    assert outcome.counts["passed"] >= 12


@pytest.mark.parametrize("name", SOUND_LINKAGES)
@pytest.mark.thorough
def test_a_sound_implementation_of_another_linkage_raises_no_alarm(name):
    outcome = check(SOUND_LINKAGES[name], effort=0.03, skip=["large", "hypothesis"])
    assert outcome.passed, str(outcome)
    assert all(part.counts["passed"] >= 5 for part in outcome.by_linkage().values())


@pytest.mark.thorough
def test_flat_labels_are_judged_and_never_asked_for_too_few_objects():
    assert check(sound.three_clusters, only=["basic", "duplicates"], effort=0.2).counts["passed"] == 2
    (failure,) = check(lambda points: sound.three_clusters(points**3), only="basic").failures
    assert failure.rule == "labels_unreachable" and 4 <= failure.case.n <= 8


def test_labels_that_any_data_would_give_check_nothing():
    outcome = check(lambda points: [0] * len(points), only="basic", effort=0.1)
    assert outcome.verdict == "undecided" and not outcome


@pytest.mark.parametrize("name", ["relabelling", "scaling", "translation", "diagonal_shift", "complete_graph"])
def test_each_relation_gives_the_target_its_variant(name, unshrunk):
    """The target is right except on inputs that look transformed, so only the relation can expose it."""

    class Sensitive(sound.LanceWilliams):
        kind, constraint = "kernel", "graph"
        before = None

        def __call__(self, data, edges):
            rows, before, self.before = super().__call__(data, edges), self.before, data
            follows = before is not None and before.shape == data.shape and (before != data).any()
            complete = len(edges) == len(data) * (len(data) - 1) // 2 and len(data) > 2
            return rows[:-1] if (complete if name == "complete_graph" else follows) else rows

    outcome = check(Sensitive().target(), only=name, effort=0.3)
    assert [failure.rule for failure in outcome.failures] == ["incomplete"]


@pytest.mark.parametrize("name", ["added_constant", "ranks"])
def test_each_relation_of_dissimilarities_gives_the_target_its_variant(name, unshrunk):
    def sensitive(matrix):
        apart = matrix[np.triu_indices(len(matrix), 1)]
        looks_changed = apart.min() > 0.7 * apart.max() if name == "added_constant" else (apart % 1 == 0).all()
        rows = SOUND_LINKAGES["last_tie"].cluster(matrix, kind="dissimilarity", method="single")
        return rows[:-1] if looks_changed and len(matrix) > 3 else rows

    options = {"kind": "dissimilarity", "constraint": "order", "method": "single", "effort": 0.1}
    assert check(sensitive, only="small_scale", **options)
    assert [failure.rule for failure in check(sensitive, only=name, **options).failures] == ["incomplete"]


@pytest.mark.parametrize(("tied_only", "rules"), [(True, []), (False, ["cut_off_the_tree"])])
def test_a_cut_may_undo_tied_merges_in_any_order_but_no_others(tied_only, rules, unshrunk):
    def cut(tree, count):
        steps = list(range(len(tree) + 1 - count))
        last, following = len(steps) - 1, len(steps)
        free = 0 < following < len(tree) and len(tree) + 1 + last not in tree[following, :2]
        if free and (tree[last, 2] == tree[following, 2] or not tied_only):
            steps[-1] = following
        return sound.labels_after(tree, steps)

    assert [failure.rule for failure in check(Target(cut=cut), only="cut_count_ties").failures] == rules


def test_the_input_reported_by_a_relation_is_the_one_that_fails():
    def coarse(points):
        return sound.neighbour_chain(points if np.ptp(points) > 0.01 else points * 0)

    (failure,) = check(coarse, only="scaling").failures
    assert verify(failure.case.data, coarse(failure.case.data)).verdict == "wrong"


@pytest.mark.parametrize("bad_call", [2, 3])
@pytest.mark.thorough
def test_a_fault_on_one_early_call_alone_is_caught_and_shrunk(bad_call):
    calls = itertools.count(1)

    def once(points):
        return sound.neighbour_chain(points * (1 + 2 * (next(calls) == bad_call)))

    (failure,) = check(once, only="basic", effort=0.1).failures
    assert (len(failure.earlier), failure.reproducible) == (bad_call - 1, True) and failure.case.n <= 8


def test_a_weight_must_act_as_copies(unshrunk):
    def ignoring(points, weights=None):
        return sound.neighbour_chain(points)

    assert check(ignoring, weights=True, only="repeated_point").verdict == "wrong"
