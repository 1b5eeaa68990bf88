"""Find a tree's rivals for the sieve, with the scan that suits the input."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from hacproof.fast.clusters import MatrixClusters, singletons
from hacproof.fast.core import as_hierarchy, worth_compiling
from hacproof.fast.scaled import Scaled, scale
from hacproof.judge.bounds import Bounds, MatrixBounds, PointBounds
from hacproof.model.data import DenseMatrix, Points
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree

Pairs = tuple[IntArray, IntArray, FloatArray]  # two nodes, and the sum of a matrix's entries between them


@dataclass(frozen=True)
class Scan:
    bounds: Bounds
    rivals: Callable[[FloatArray], Iterable[Pairs]]
    """Given the ceilings, at least every rival below its own. The caller may lower them between batches."""


def scan(scaled: Scaled, tree: Tree, compiled: bool | None = None) -> Scan:
    """The bounds hold for any tree; the rivals, for one whose merges are all contiguous."""
    if worth_compiling(scaled.problem) if compiled is None else compiled:
        return _compiled_scan(scaled, tree)
    if not isinstance(scaled.problem.data, Points):
        pairs, step_across = _every_pair(scaled, tree)
        return Scan(MatrixBounds(scaled, tree, step_across), lambda _: [pairs])
    free = scaled.problem.constraint.kind == "none"
    return Scan(PointBounds(scaled, tree), lambda _: [_coexisting(tree) if free else _every_pair(scaled, tree)[0]])


def with_true_linkages(problem: Problem, tree: Tree) -> Hierarchy:
    """Any tree, right or wrong, with the linkages of its merges as floats."""
    scaled = scale(problem, seek_whole=True)
    return as_hierarchy(scaled, tree, np.mean(scan(scaled, tree).bounds.steps, axis=0))


def _compiled_scan(scaled: Scaled, tree: Tree) -> Scan:
    from hacproof.judge.compiled import dense, graph, line, spatial

    data, free = scaled.problem.data, scaled.problem.constraint.kind == "none"
    if isinstance(data, Points):
        points = PointBounds(scaled, tree)
        searches: dict[str, Any] = {"none": spatial.rivals, "order": line.rivals, "graph": graph.rivals}
        return Scan(points, partial(searches[scaled.problem.constraint.kind], points))
    is_dense = isinstance(data, DenseMatrix)
    bounds = MatrixBounds(scaled, tree, (dense.step_across if is_dense else graph.step_across)(scaled, tree))
    return Scan(bounds, partial(dense.rivals if is_dense and free else graph.rivals, bounds))


def _coexisting(tree: Tree) -> Pairs:
    nodes = np.arange(tree.n + tree.steps)
    a, b = np.nonzero((nodes[:, None] < nodes) & (tree.deaths[:, None] > nodes - tree.n))
    return a, b, np.zeros(len(a))


def _every_pair(scaled: Scaled, tree: Tree) -> tuple[Pairs, FloatArray]:
    """Replay the merges in NumPy, and list each contiguous pair when it dies. Also each merge's sum across."""
    clusters = singletons(scaled)
    slots = list(range(tree.n))  # by node
    nodes = np.arange(tree.n)  # by slot
    found: list[Pairs] = []
    step_across = np.zeros(tree.steps)

    def retire(slot: int) -> FloatArray:
        across = clusters.across(slot) if isinstance(clusters, MatrixClusters) else np.zeros(tree.n)
        others = clusters.neighbours(slot)
        found.append((np.full(len(others), nodes[slot]), nodes[others], across[others]))
        clusters.alive[slot] = False
        return across

    for step, pair in enumerate(tree.children.tolist()):
        a, b = sorted(slots[node] for node in pair)
        step_across[step] = retire(b)[a]
        retire(a)
        clusters.merge(a, b, 0.0)
        clusters.alive[a], nodes[a] = True, tree.n + step
        slots.append(a)
    for root in tree.roots.tolist():
        retire(slots[root])
    left, right, across = (np.concatenate(column) for column in zip(*found, strict=True))
    return (left, right, across), step_across
