"""Causes that leave a right run with its order, its numbering or its heights changed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hacproof.explain.chance import Cause, cause
from hacproof.explain.reading import Reading
from hacproof.explain.trials import Trials
from hacproof.fast import core
from hacproof.judge.report import Finding, Report
from hacproof.judge.scans.candidate_pairs import with_true_linkages
from hacproof.judge.structure import in_order_of
from hacproof.model.numbers import FloatArray, IntArray, largest_magnitude
from hacproof.model.tree import Tree


def counted_from_one(trials: Trials) -> Cause | None:
    assert trials.merges is not None
    if (lowered := replace(trials, claim=replace(trials.merges, children=trials.merges.children - 1))).is_broken:
        return None
    finding = Finding("counted_from_one", None, "the nodes count from 1, as MATLAB's do; subtract 1 from each child")
    return cause(finding, confirmed=lowered.passes(), doubt="that makes it a tree, but not a right one")


def out_of_order(trials: Trials) -> Cause | None:
    """Each height stays with its merge."""
    merges = trials.merges
    if merges is None or not merges.ordered or merges.partition is not None:
        return None
    finding = Finding("out_of_order", None, "the clusters are right, but the merges are not in the order of a run")
    return (finding, True) if replace(trials, claim=replace(merges, ordered=False)).passes() else None


def altered_heights(trials: Trials, report: Report) -> Cause | None:
    """For merges that are right."""
    assert trials.merges is not None and report.run is not None
    tree, run = report.run, Reading(trials.problem, merges := in_order_of(report.run, trials.merges))
    if run.heights is None or tree.steps < 2 or not (merges.least_heights is None or _close(run, merges.least_heights)):
        return None
    true = with_true_linkages(trials.problem, tree)
    for convention in true.conventions:
        expected = true.heights(convention)
        for altered, rule, how in _alterations(tree, run.heights, expected):
            if _close(run, altered):
                finding = Finding(rule, None, f"the heights are those of {convention}, {how}")
                # One height is spent on finding a constant.
                is_telling = trials.evidence.distinct_heights >= 2 + (rule in ("heights_scaled", "heights_shifted"))
                return None if _close(run, expected) else cause(finding, confirmed=is_telling)
    return None


def sorted_by_height(trials: Trials) -> Cause | None:
    """The result is a right run, sorted, and then joined up again through one object of each cluster."""
    merges, tree, evidence = trials.merges, trials.tree, trials.evidence
    own = core.cluster(trials.problem) if merges is not None and merges.ordered else None
    if tree is None or own is None or own.tree.steps != tree.steps:
        return None
    message = "the merges were sorted by height, across a reversal or a negative linkage, which changed their order"
    for true in map(own.heights, own.conventions):
        fits = (np.diff(true) < 0).any() and (trials.heights is None or _close(trials, np.sort(true)))
        if fits and _joins_parts_of(tree, own.tree, np.argsort(true, kind="stable")):
            is_telling = evidence.distinct_heights >= 2 or evidence.is_large
            return cause(Finding("sorted_by_height", None, message), confirmed=is_telling)
    return None


def _alterations(tree: Tree, heights: FloatArray, expected: FloatArray) -> Iterator[tuple[FloatArray, str, str]]:
    top = np.abs(expected).argmax()
    factor, offset = heights[top] / expected[top], heights[0] - expected[0]
    yield np.sort(expected), "heights_sorted", "sorted, apart from their merges"
    yield np.maximum.accumulate(expected), "heights_clamped", "raised so as never to fall"
    yield tree.subtree_max(expected), "heights_clamped", "raised so as never to fall below a child"
    if factor:
        yield factor * expected, "heights_scaled", f"times {factor:.6g}"
    yield expected + offset, "heights_shifted", f"plus {offset:.6g}"


def _close(reading: Reading, expected: FloatArray) -> bool:
    assert reading.heights is not None
    errors = 1e-4 * np.abs(expected) + 1e-9 * largest_magnitude(expected)
    # Heights with so few digits would be close to anything.
    printed = np.minimum(2 * reading.errors, largest_magnitude(expected) / 1000)
    return bool((np.abs(expected - reading.heights) <= errors + printed).all())


def _joins_parts_of(tree: Tree, own: Tree, order: IntArray) -> bool:
    """Whether each merge of ``tree`` joins an object of each cluster of the one that ``order`` takes from ``own``."""
    places = own.starts[tree.order]

    def meet(node: int, own_node: int) -> bool:
        offsets = places[tree.starts[node] : tree.starts[node] + tree.sizes[node]] - own.starts[own_node]
        return bool(((offsets >= 0) & (offsets < own.sizes[own_node])).any())

    pairs = zip(tree.children.tolist(), own.children[order].tolist(), strict=True)
    return all((meet(a, c) and meet(b, d)) or (meet(a, d) and meet(b, c)) for (a, b), (c, d) in pairs)
