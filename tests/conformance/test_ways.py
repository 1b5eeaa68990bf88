"""Every check's inputs reach every declared function: the usual faults are caught behind each way to declare one."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist

from hacproof import InputError
from hacproof.conformance import Target, check
from tests.conformance import sound, ways
from tests.conformance.planted import PLANTED
from tests.conformance.planted_linkages import PLANTED_LINKAGES
from tests.conformance.sound_linkages import LastTieOnSquares, Matrix

SHARED = Path(__file__).resolve().parents[3] / "shared" / "targets" / "unnoticed.py"
# Each fault that can show in labels, and the check that aims at it.
USUAL = {
    "CentroidUpdate": "basic",
    "NotSquared": "basic",
    "UnitDiagonalAssumed": "basic",
    "PartsCountAlike-average": "basic",
    "SquaresAveraged-average": "basic",
    "WrongSign-median": "basic",
    "CorrelationNotCentred-average": "basic",
    "NeighboursOnlyRecede-centroid": "reversals",
    "ReversalRaises": "basic",
    "OrderWrapsAround": "basic",
    "EdgesReadAsDirected": "edge_order",
    "ComponentsJoined": "disconnected",
    "FourNeighboursAtMost": "graph_shapes",
    "NegativeSquaresClamped": "negative_linkages",
    "DiagonalShiftedInPlace": "non_euclidean",
    "WeightsTruncated": "weights",
    "CosineWithoutSign-average": "signs_and_zeros",
    "TiesJoinAtOnce-complete": "ties",
    "RareTie": "rare_ties",
    "ZeroMeansAbsent": "duplicates",
    "TripleMiscounted": "duplicates",
    "SinglePrecisionUndeclared": "near_ties",
    "RelativeEpsilon": "near_ties",
    "AbsoluteEpsilon": "small_scale",
    "FiniteInfinity": "large_scale",
    "GramTrickPastEightColumns": "dimensions",
    "ColumnsPastThirtyTwoIgnored": "dimensions",
    "CacheByShape": "repeated_calls",
    "SizesInOneByte": "large",
    "ApproximatePast256": "large",
}
NOT_BY_COUNT = {
    "ComponentsJoined": "it shows only at counts for which there is no right answer",
    "SizesInOneByte": "on the suite's inputs it changes heights, and no merge",
}
WAYS = {
    "tree": lambda name, target: target,
    "count": lambda name, target: ways.by_count(target),
    "height": lambda name, target: ways.by_height(target),
    "partition": lambda name, target: ways.beside_a_sound_tree(target),
    "protocol": lambda name, target: [sys.executable, "-m", ways.__name__, name, "cluster"],
    "protocol-labels": lambda name, target: [sys.executable, "-m", ways.__name__, name, "partition"],
}


@pytest.mark.thorough
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", USUAL)
def test_a_usual_fault_is_caught_behind_each_way(name, way, unshrunk, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    if way == "count" and name in NOT_BY_COUNT:
        pytest.skip(NOT_BY_COUNT[name])
    target = WAYS[way](name, (PLANTED | PLANTED_LINKAGES)[name])
    outcome = check(target, only=USUAL[name], exit_first=True, timeout=100)
    assert outcome.verdict == "wrong", str(outcome)
    assert {failure.function for failure in outcome.failures} == {
        "cluster" if way in ("tree", "protocol") else "partition"
    }
    assert not {failure.rule for failure in outcome.failures} & {"crash", "rubbish", "unreadable"}
    assert name == "ReversalRaises" or outcome.failures[0].rule != "error"


def _with_heights(change):
    return lambda tree: np.column_stack([tree[:, :2], change(tree[:, 2]), tree[:, 3]])


def _too_deep(tree):
    depth = [0] * (len(tree) + 1)
    for a, b in tree[:, :2].astype(int).tolist():
        depth.append(1 + max(depth[a], depth[b]))
    if depth[-1] > 15:
        raise RecursionError
    return tree


def _in_place(tree):
    tree[:, 3] = 0
    return tree


_BY_SHAPE = {}
# A cut sees only a tree, so these are the forms that the usual faults take there.
OF_CUTS = {
    "duplicates": _with_heights(lambda heights: np.where(heights == 0, np.inf, heights)),
    "small_scale": _with_heights(lambda heights: np.round(heights, 15)),
    "large_scale": _with_heights(lambda heights: np.minimum(heights, 1e38)),
    "near_ties": _with_heights(lambda heights: heights + 1e-7 * heights.max()),
    "cut_at_height": _with_heights(lambda heights: heights.astype(np.float32)),
    "lopsided": _too_deep,
    "large": lambda tree: np.column_stack([tree[:, :2] % 256, tree[:, 2:]]),
    "repeated_calls": lambda tree: _BY_SHAPE.setdefault(tree.shape, tree),
    "basic": _in_place,
}


@pytest.mark.thorough
@pytest.mark.parametrize("name", OF_CUTS)
def test_a_usual_fault_is_caught_behind_a_cut(name, unshrunk):
    def cut(tree, count=None, height=None):
        return sound.cut(OF_CUTS[name](tree), count, height=height)

    assert check(Target(cut=cut), only=name, exit_first=True).verdict == "wrong"
    assert check(Target(cut=sound.cut), only=name)


def _unlike_its_tree():
    """Its labels break ties in another way than its tree. Only the checks of cuts hold them to it."""
    target = ways.beside_a_sound_tree(LastTieOnSquares().target(methods="average"))
    return replace(target, skip={"cut*": "they break ties in different ways"})


def _top_down(points, height):
    rows = Matrix()(points, method="centroid")
    return sound.labels_after(rows, _below_from_the_top(rows, height))


def _below_from_the_top(rows, height):
    kept = set()
    for step in reversed(range(len(rows))):
        if rows[step, 2] <= height or step in kept:
            kept |= {step, *(int(child) - len(rows) - 1 for child in rows[step, :2] if child > len(rows))}
    return kept


SOUND = {
    "ward-count": ways.by_count(sound.LastTie().target()),
    "ward-height": ways.by_height(sound.LastTie().target()),
    "ward-single": ways.by_height(sound.SinglePrecision().target(precision="single")),
    "centroid-top-down": Target(partition=_top_down, methods="centroid"),
    "partition": _unlike_its_tree(),
    **{
        f"{method}-height": ways.by_height(LastTieOnSquares().target(methods=method))
        for method in ("single", "complete", "average", "weighted", "median", "flexible")
    },
}


@pytest.mark.thorough
@pytest.mark.parametrize("name", SOUND)
def test_sound_labels_raise_no_alarm(name):
    outcome = check(SOUND[name], effort=0.2, skip=["large", "hypothesis"])
    assert outcome.passed and outcome.counts["passed"] >= 15, str(outcome)


def average(points):
    return linkage(pdist(points), "average")


def at_height(points, height):
    return fcluster(average(points), height, "distance")


@pytest.mark.thorough
@pytest.mark.parametrize("shift", [-1, 1])
def test_labels_that_stop_one_merge_off_are_wrong_though_a_run_reaches_them(shift):
    def off_where_merges_tie(points, height):
        rows = average(points)
        steps = (rows[:, 2] <= height).sum() + shift * (len(set(rows[:, 2])) < len(rows))
        return sound.labels_after(rows, range(np.clip(steps, 0, len(rows))))

    options = {"method": "average", "only": "ties", "effort": 0.1}
    assert [failure.rule for failure in check(off_where_merges_tie, **options).failures] == ["cut_height"]
    assert check(at_height, **options)


@pytest.mark.thorough
@pytest.mark.parametrize("tree", [average, lambda points: average(points)[:, :2], lambda points: average(points**3)])
def test_partition_is_called_whatever_the_tree_is(tree, unshrunk):
    outcome = check(Target(tree, partition=lambda points, height: 1 / 0, methods="average"), only="chains", effort=0.3)
    assert ("partition", "error") in {(failure.function, failure.rule) for failure in outcome.failures}


def test_a_function_that_was_never_judged_is_no_pass():
    target = Target(lambda points: [0] * len(points), partition=at_height, methods="average")
    outcome = check(target, only="chains", effort=0.1)
    assert outcome.verdict == "undecided" and "cluster was not judged on any input" in str(outcome)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"partition": lambda points, k=2: None}, "could never be called"),
        ({"cut": sound.cut, "cuts": ()}, "could never be called"),
        ({"partition": at_height, "cuts": ("count", "height")}, r"called as f\(data, count=...\)"),
    ],
)
def test_a_function_that_could_not_be_called_is_bad_usage(declared, message):
    with pytest.raises(InputError, match=message):
        check(Target(average, **declared))


@pytest.mark.thorough
def test_a_sort_of_cut_that_is_skipped_is_asked_for_in_no_check():
    def monotone_only(tree, height):
        if (np.diff(tree[:, 2]) < 0).any():
            raise ValueError("the heights must rise")
        return sound.cut(tree, height=height)

    target, options = Target(cut=monotone_only, methods="centroid"), {"only": "basic", "effort": 0.3}
    assert check(target, skip="cut_height_reversals", **options) and not check(target, **options)

    def partition(points, height):
        return monotone_only(linkage(pdist(points), "centroid"), height)

    target = Target(lambda points: linkage(pdist(points), "centroid"), partition=partition, methods="centroid")
    assert check(target, skip="cut_height_reversals", only="near_ties", effort=0.5)  # its reversals are slight


@pytest.mark.thorough
@pytest.mark.skipif(not SHARED.exists(), reason="the shared targets are not beside the project")
@pytest.mark.parametrize("name", ["cuts_only", "partition_never_called", "old_defect", "regression"])
def test_the_shared_targets_fail(name):
    assert check(f"{SHARED}:{name}", exit_first=True).verdict == "wrong"
