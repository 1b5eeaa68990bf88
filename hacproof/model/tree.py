"""The shape of a sequence of merges, in SciPy's numbering: objects are 0 to n - 1, and merge t makes n + t."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hacproof.model.numbers import IntArray

_FEW_CHAINS = 4  # so many cost no more than the batches that they would take


@dataclass(frozen=True, eq=False)
class Tree:
    """A tree or a forest, already known to be well formed. Steps count from 0 here."""

    n: int
    children: IntArray

    @classmethod
    def from_moves(cls, n: int, moves: list[tuple[int, int]]) -> "Tree":
        """From merges that name each cluster by its lowest object, the lower of the two first."""
        nodes, children = list(range(n)), []
        for step, (a, b) in enumerate(moves):
            children.append((nodes[a], nodes[b]))
            nodes[a] = n + step
        return cls(n, np.array(children, dtype=np.int64).reshape(-1, 2))

    @property
    def steps(self) -> int:
        return len(self.children)

    def prefix(self, steps: int) -> "Tree":
        return self if steps == self.steps else Tree(self.n, self.children[:steps])

    def reordered(self, steps: IntArray) -> "Tree":
        """The same clusters, made in the given order of steps, which keeps children before parents."""
        numbers = np.arange(self.n + self.steps)
        numbers[self.n + steps] = self.n + np.arange(self.steps)
        return Tree(self.n, numbers[self.children[steps]])

    @cached_property
    def deaths(self) -> IntArray:
        """The step that merges each node; ``steps`` for a root."""
        deaths = np.full(self.n + self.steps, self.steps)
        deaths[self.children] = np.arange(self.steps)[:, None]
        return deaths

    @property
    def roots(self) -> IntArray:
        return np.flatnonzero(self.deaths == self.steps)

    def fold(self, values: NDArray[Any], combine: np.ufunc = np.add) -> NDArray[Any]:
        """Combine ``values``, one row per node, over each node's whole subtree. Works in place."""
        batches, chains = self._schedule
        for families in batches:
            values[families[2]] = combine.reduce(values.take(families, 0))
        for nodes, sides in chains:
            values[nodes[1:]] = combine(values[nodes[1:]], values[sides])
            values[nodes] = combine.accumulate(values[nodes], axis=0)
        return values

    def path_sums(self, values: IntArray) -> IntArray:
        """Add up ``values``, one per node, from each node to its root. Works in place."""
        batches, chains = self._schedule
        for nodes, sides in reversed(chains):
            values[nodes[::-1]] = np.cumsum(values[nodes[::-1]])
            values[sides] += values[nodes[1:]]
        for families in reversed(batches):
            values[families[:2]] += values[families[2]]
        return values

    @cached_property
    def _schedule(self) -> tuple[list[IntArray], list[tuple[IntArray, IntArray]]]:
        """The merges in few vectorised parts, children before parents.

        First come batches of independent merges, while these are large, as rows of left children, right children and
        nodes. A lopsided rest is cut into chains, in which each node is a child of the next, and ``sides`` are the
        other children.
        """
        nodes, batches = np.arange(self.n + self.steps), []
        done, waiting = nodes < self.n, np.vstack([self.children.T, nodes[self.n :]])
        while True:
            are_done = done.take(waiting[:2])
            ready = are_done[0] & are_done[1]
            if 100 * (np.count_nonzero(ready) - _FEW_CHAINS) <= len(ready):
                break
            batches.append(waiting.compress(ready, axis=1))
            done[batches[-1][2]] = True
            waiting = waiting.compress(~ready, axis=1)
        left, right, rest = waiting
        below, sides = np.where(are_done[0], right, left), np.where(are_done[0], left, right)
        nodes[rest] = tops = np.arange(len(rest))
        tops[nodes[below[~ready]]] = np.flatnonzero(~ready)
        order = np.argsort(followed(tops), kind="stable")
        rest, below, sides = rest[order], below[order], sides[order]
        spans = pairwise([*np.flatnonzero(ready[order]).tolist(), len(rest)])
        return batches, [(np.concatenate([below[at : at + 1], rest[at:end]]), sides[at:end]) for at, end in spans]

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
    def levels(self) -> IntArray:
        """For each node, how many lie on the path from it to its root."""
        return self.path_sums(np.ones(self.n + self.steps, dtype=np.int64))

    @cached_property
    def subtree_depths(self) -> IntArray:
        """For each node, how many merges lie on the longest path from it down to an object."""
        return self.fold(self.levels.copy(), np.maximum) - self.levels

    @cached_property
    def leaders(self) -> IntArray:
        """The lowest object of each node."""
        return self.fold(np.arange(self.n + self.steps), np.minimum)

    def left_to_right(self) -> IntArray:
        """The children as drawn: of two siblings, the one with the lowest object leads."""
        swapped = self.leaders[self.children[:, 0]] > self.leaders[self.children[:, 1]]
        return np.where(swapped[:, None], self.children[:, ::-1], self.children)

    @cached_property
    def starts(self) -> IntArray:
        """Where each node's objects begin in `order`."""
        return self._starts_under(self.left_to_right())

    def _starts_under(self, children: IntArray) -> IntArray:
        first, second = children.T
        roots = self.roots[np.argsort(self.leaders[self.roots])]
        starts = np.zeros(self.n + self.steps, dtype=np.int64)
        starts[roots] = np.cumsum(self.sizes[roots]) - self.sizes[roots]
        starts[second] = self.sizes[first]
        return self.path_sums(starts)

    @cached_property
    def order(self) -> IntArray:
        """The objects from left to right, so that every cluster is a run."""
        order = np.empty(self.n, dtype=np.int64)
        order[self.starts[: self.n]] = np.arange(self.n)
        return order

    def walk(self, children: IntArray) -> IntArray:
        """The objects from left to right, where ``children`` says which of each two siblings leads."""
        return np.argsort(self._starts_under(children)[: self.n])

    def members(self, node: int) -> IntArray:
        start = self.starts[node]
        return np.sort(self.order[start : start + self.sizes[node]])

    @cached_property
    def gaps(self) -> IntArray:
        """The step that joins each object of `order` to the next; ``steps`` between two trees."""
        gaps = np.full(self.n - 1, self.steps)
        gaps[np.maximum(*self.starts[self.children.T]) - 1] = np.arange(self.steps)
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


def followed(pointers: IntArray) -> IntArray:
    """Where each index ends up, following ``pointers`` until one points at itself."""
    while ((further := pointers[pointers]) != pointers).any():
        pointers = further
    return pointers


def renumbered(labels: NDArray[Any]) -> IntArray:
    """The same partition, with its blocks numbered from 0 by first appearance."""
    _, first, block = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[block]
