"""Scan a tree for any linkage, by replaying its merges on intervals."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from hacproof.fast.scaled import Scaled
from hacproof.fast.singletons import singletons
from hacproof.fast.values import UNDERFLOW
from hacproof.judge.scans.bounds import Bounds, Candidates, Interval, Scan
from hacproof.judge.tolerance.rounding import U
from hacproof.metrics.sparse_forms import squared_norms
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.sparse_rows import SparseNumbers
from hacproof.model.tree import Tree

Replay = Callable[[Scaled, Tree, FloatArray, FloatArray], Iterator[Candidates]]

_MOST_KEPT = 1 << 20  # past so many candidates, they are found again once the ceilings can prune them
_BATCH = 1 << 16


class UpdateBounds(Bounds):
    """For any linkage, given the intervals of the merges."""

    def __init__(self, scaled: Scaled, tree: Tree, steps: Interval) -> None:
        super().__init__(scaled, tree, np.zeros(tree.steps))
        self.steps = steps

    @cached_property
    def _spreads(self) -> list[FloatArray]:
        if self.scaled.linkage.selects or self.scaled.linkage.averages:
            return [np.zeros_like(self.weights)] * 2
        joined_spread, weights, ends = self.scaled.linkage.joined_spread, self.weights.tolist(), []
        for linkages in self.steps:
            spreads = [0.0] * self.tree.n
            for (a, b), linkage in zip(self.tree.children.tolist(), linkages.tolist(), strict=True):
                spreads.append(joined_spread(weights[a], weights[b], spreads[a], spreads[b], linkage))
            ends.append(np.array(spreads))
        return ends

    def _node_means(self, values: FloatArray) -> FloatArray:
        means = np.concatenate([values, np.empty((self.tree.steps, *values.shape[1:]))])
        for node, (a, b) in enumerate(self.tree.children.tolist(), start=self.tree.n):
            share_a, share_b = self.scaled.linkage.shares(self.weights[a], self.weights[b])
            means[node] = (share_a * means[a] + share_b * means[b]) / (share_a + share_b)
        return means

    @cached_property
    def _centres(self) -> tuple[FloatArray, FloatArray]:
        """Of each node, and their errors."""
        tree, x = self.tree, self.scaled.values
        depths = tree.subtree_depths
        roundings = self.scaled.roundings + depths * (4 if self.scaled.whole_weights else 4 + 2 * depths)
        return self._node_means(x), (roundings * U)[:, None] * self._node_means(np.abs(x) + self.scaled.origin)

    @cached_property
    def _longest_rows(self) -> FloatArray:
        assert isinstance(self.scaled.numbers, SparseNumbers)
        lengths = np.sqrt(squared_norms(self.scaled.numbers.matrix) + UNDERFLOW)
        return self.tree.fold(np.concatenate([lengths, np.zeros(self.tree.steps)]), np.maximum)

    def _between_centres(self, a: IntArray, b: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        if self.scaled.is_sparse:
            # Centres would be dense. Their lengths bound the sums over the coordinates, as one coordinate would.
            lengths = (self._longest_rows[a] + self._longest_rows[b])[:, None]
            return 0 * lengths, 0 * lengths, lengths
        centres, errors = self._centres
        return np.abs(centres[a] - centres[b]), np.abs(centres[a]) + np.abs(centres[b]), errors[a] + errors[b]


def scan(scaled: Scaled, tree: Tree, replay: Replay) -> Scan:
    steps = np.empty((2, tree.steps))
    limits = np.full(tree.steps, np.inf)
    kept: list[Candidates] = []
    for batch in replay(scaled, tree, steps, limits):
        kept.append(batch)
        if sum(len(batch.a) for batch in kept) > _MOST_KEPT:
            limits[:] = -np.inf
    bounds = UpdateBounds(scaled, tree, (steps[0], steps[1]))
    if (limits < 0).any():
        return Scan(bounds, partial(replay, scaled, tree, steps.copy()), is_lifted=True)
    return Scan(bounds, lambda _: kept, is_lifted=True)


def replay(scaled: Scaled, tree: Tree, steps: FloatArray, ceilings: FloatArray) -> Iterator[Candidates]:
    """Fill in ``steps``, and list each pair when it dies, if it may be cheaper than a merge that it lived through."""
    clusters, n = singletons(scaled, intervals=True), tree.n
    slots, nodes = list(range(n)), np.arange(n)  # by node, and by slot
    peaks = np.full(tree.steps + 1, -np.inf)  # the dearest merge since each step
    found, count = [], 0

    def cheap_pairs(slot: int, others: IntArray, ceiling: float) -> Candidates:
        low, high = clusters.intervals(slot, others)
        at = np.flatnonzero(low < min(ceiling, peaks[0]))
        others = nodes[others[at]]
        lived = low[at] < peaks[np.maximum(others, max(nodes[slot], n - 1)) - n + 1]
        at = at[lived]
        return Candidates(np.full(len(at), nodes[slot]), others[lived], low[at], high[at], np.zeros(len(at)))

    def waiting() -> Iterator[tuple[int, IntArray, float]]:
        """Each cluster with the others that it is last seen with, and the ceiling then."""
        for step, pair in enumerate(tree.children.tolist()):
            advance("checking the merges", step, tree.steps)
            a, b = sorted(slots[node] for node in pair)
            steps[:, step : step + 1] = clusters.intervals(a, np.array([b]))
            steps[1, step] += scaled.lift[0] * abs(steps[1, step]) + scaled.lift[1]
            yield a, np.array([b]), ceilings[step]
            np.maximum(peaks[: step + 1], steps[1, step], out=peaks[: step + 1])
            for slot, partner in ((a, b), (b, a)):
                others = clusters.neighbours(slot)
                yield slot, others[others != partner], ceilings[step]
            clusters.merge(a, b)
            nodes[a] = n + step
            slots.append(a)
        for root in tree.roots.tolist() if tree.steps else ():
            others = clusters.neighbours(slots[root])
            yield slots[root], others[others > slots[root]], ceilings[-1]

    for entry in waiting():
        if len((pairs := cheap_pairs(*entry)).a):
            found.append(pairs)
            count += len(pairs.a)
        if count >= _BATCH:
            yield _joined(found)
            found, count = [], 0
    if found:
        yield _joined(found)


def _joined(batches: list[Candidates]) -> Candidates:
    return Candidates(*(np.concatenate(column) for column in zip(*batches, strict=True)))
