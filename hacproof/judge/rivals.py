"""Find a tree's rivals for the sieve, with the scan that suits the input."""

from collections.abc import Iterator

import numpy as np

from hacproof.fast.clusters import MatrixClusters, singletons
from hacproof.fast.core import worth_compiling
from hacproof.fast.scaled import Scaled
from hacproof.judge.bounds import Bounds, MatrixBounds, PointBounds
from hacproof.model.data import Points
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree

Pairs = tuple[IntArray, IntArray, FloatArray]  # two nodes, and the sum of a matrix's entries between them


class Scan:
    """The bounds for a tree whose merges are all contiguous, and its rivals."""

    def __init__(self, scaled: Scaled, tree: Tree, compiled: bool | None = None) -> None:
        self._compiled = worth_compiling(scaled.problem) if compiled is None else compiled
        self._pairs: Pairs | None = None
        self.bounds: Bounds
        if isinstance(scaled.problem.data, Points):
            self.bounds = PointBounds(scaled, tree)
        else:
            self._pairs, step_across = _every_pair(scaled, tree)
            self.bounds = MatrixBounds(scaled, tree, step_across)

    def rivals(self, ceilings: FloatArray) -> Iterator[Pairs]:
        """At least every rival below its ceiling. The caller may lower ``ceilings`` between batches."""
        scaled, tree = self.bounds.scaled, self.bounds.tree
        if self._pairs is not None:
            yield self._pairs
        elif scaled.problem.constraint.kind == "none":
            nodes = np.arange(tree.n + tree.steps)
            a, b = np.nonzero((nodes[:, None] < nodes) & (tree.deaths[:, None] > nodes - tree.n))
            yield a, b, np.zeros(len(a))
        else:
            yield _every_pair(scaled, tree)[0]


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
