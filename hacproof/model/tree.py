"""The shape of a sequence of merges, in SciPy's numbering: objects are 0 to n - 1, and merge t makes n + t."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hacproof.model.numbers import IntArray


@dataclass(frozen=True, eq=False)
class Tree:
    """A tree or a forest, already known to be well formed. Steps count from 0 here."""

    n: int
    children: IntArray

    @property
    def steps(self) -> int:
        return len(self.children)

    def prefix(self, steps: int) -> "Tree":
        return self if steps == self.steps else Tree(self.n, self.children[:steps])

    @cached_property
    def deaths(self) -> IntArray:
        """The step that merges each node; ``steps`` for a root."""
        deaths = np.full(self.n + self.steps, self.steps)
        deaths[self.children] = np.arange(self.steps)[:, None]
        return deaths

    @property
    def roots(self) -> IntArray:
        return np.flatnonzero(self.deaths == self.steps)

    def fold(self, values: NDArray[Any], combine: Callable[..., Any] = np.add) -> NDArray[Any]:
        """For each node, ``values`` (one per node) combined over its whole subtree, by a NumPy ufunc."""
        folded = values.copy()
        for nodes in self.rounds:
            left, right = self.children[nodes - self.n].T
            folded[nodes] = combine(combine(folded[left], folded[right]), folded[nodes])
        return folded

    @cached_property
    def rounds(self) -> list[Any]:
        """The inner nodes, children before parents: in batches while these are large, then one at a time."""
        done = np.arange(self.n + self.steps) < self.n
        waiting = np.arange(self.n, self.n + self.steps)
        left, right = self.children.T
        rounds: list[Any] = []
        while True:
            ready = done[left] & done[right]
            if np.count_nonzero(ready) <= max(2, len(waiting) // 200):
                return [*rounds, *waiting.tolist()]
            rounds.append(waiting[ready])
            done[rounds[-1]] = True
            waiting, left, right = waiting[~ready], left[~ready], right[~ready]

    def leaf_sums(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each node, the sum of ``values`` (one per object) over its objects."""
        return self.fold(np.concatenate([values, np.zeros(self.steps, dtype=values.dtype)]))

    def step_sums(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each node, the sum of ``values`` (one per step) over the merges that built it."""
        return self.fold(np.concatenate([np.zeros(self.n, dtype=values.dtype), values]))

    def subtree_max(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each step, the largest of ``values`` (one per step) at or below its node."""
        if not self.steps:
            return values
        return self.fold(np.concatenate([np.full(self.n, values.min()), values]), np.maximum)[self.n :]

    @cached_property
    def sizes(self) -> IntArray:
        return self.leaf_sums(np.ones(self.n, dtype=np.int64))

    @cached_property
    def starts(self) -> IntArray:
        """Where each node's objects begin in `order`. Of two siblings, the one with the lowest object leads."""
        lowest = self.fold(np.arange(self.n + self.steps), np.minimum)
        swapped = lowest[self.children[:, 0]] > lowest[self.children[:, 1]]
        first, second = np.where(swapped[:, None], self.children[:, ::-1], self.children).T
        roots = self.roots[np.argsort(lowest[self.roots])]
        starts = np.zeros(self.n + self.steps, dtype=np.int64)
        starts[roots] = np.cumsum(self.sizes[roots]) - self.sizes[roots]
        for nodes in reversed(self.rounds):
            leading = first[nodes - self.n]
            starts[leading] = starts[nodes]
            starts[second[nodes - self.n]] = starts[nodes] + self.sizes[leading]
        return starts

    @cached_property
    def order(self) -> IntArray:
        """The objects from left to right, so that every cluster is a run."""
        order = np.empty(self.n, dtype=np.int64)
        order[self.starts[: self.n]] = np.arange(self.n)
        return order

    def members(self, node: int) -> IntArray:
        start = self.starts[node]
        return np.sort(self.order[start : start + self.sizes[node]])

    @cached_property
    def gaps(self) -> IntArray:
        """The step that joins each object of `order` to the next; ``steps`` between two trees."""
        gaps = np.full(self.n - 1, self.steps)
        gaps[self.starts[self.children].max(axis=1, initial=0) - 1] = np.arange(self.steps)
        return gaps

    def joining_steps(self) -> IntArray:
        """For each pair of objects, in SciPy's condensed order, the step that joins them, or ``steps``."""
        joined = np.empty(self.n * (self.n - 1) // 2, dtype=np.int64)
        row, filled = np.empty(self.n, dtype=np.int64), 0
        for i, at in enumerate(self.starts[: self.n - 1]):
            row[at + 1 :] = np.maximum.accumulate(self.gaps[at:])
            row[:at] = np.maximum.accumulate(self.gaps[:at][::-1])[::-1]
            joined[filled : filled + self.n - 1 - i] = row[self.starts[i + 1 : self.n]]
            filled += self.n - 1 - i
        return joined

    def partition(self, kept: NDArray[np.bool_]) -> IntArray:
        """Flat labels from the ``kept`` steps, which include all below them; numbered by first appearance."""
        broken = ~np.append(kept, False)[self.gaps]
        return renumbered(np.concatenate([[0], np.cumsum(broken)])[self.starts[: self.n]])

    def partition_after(self, steps: int) -> IntArray:
        return self.partition(np.arange(self.steps) < steps)


def renumbered(labels: NDArray[Any]) -> IntArray:
    """The same partition, with its blocks numbered from 0 by first appearance."""
    _, first, block = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[block]
