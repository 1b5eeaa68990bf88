"""Scan a tree for the least distance between clusters of points in few columns, from their closest pairs."""

from collections.abc import Iterator

import numpy as np

from hacproof.fast.scaled import Scaled
from hacproof.fast.values import DISTANCE_UNDERFLOW, UNDERFLOW, FloatValues
from hacproof.judge.scans.bounds import Candidates, Scan
from hacproof.judge.scans.centre_bounds import placement_radii
from hacproof.judge.scans.compiled import closest
from hacproof.judge.scans.compiled.closest import Closest
from hacproof.judge.scans.update_scan import UpdateBounds
from hacproof.judge.tolerance.rounding import U
from hacproof.model.numbers import FloatArray
from hacproof.model.tree import Tree

_GAPS = 2.0 ** -np.array([1, 4, 8, 12, 16, 24, 32, 40])  # relative; the first miss of each size is offered at once


def scan(scaled: Scaled, tree: Tree) -> Scan:
    search = _Search(scaled, tree)
    steps = search.merges.low[: tree.steps], search.merges.high[: tree.steps]
    return Scan(UpdateBounds(scaled, tree, steps), search.candidates)


class _Search:
    def __init__(self, scaled: Scaled, tree: Tree) -> None:
        self._scaled, self._values, self._tree, self._full = (
            scaled,
            FloatValues(scaled, intervals=True),
            tree,
            _full(tree),
        )
        self._error = (scaled.values.shape[1] + 4) * U  # of a distance, relative to it
        self._radii = np.zeros(2 * tree.n - 1)
        if scaled.inexact:
            self._radii[: tree.n] = placement_radii(scaled)
            self._full.fold(self._radii, np.maximum)
        self._layout = closest.new_layout(scaled.values, self._full)
        self._closest = closest.of_merges(self._layout)
        self.merges = self._measured(self._closest)

    def candidates(self, ceilings: FloatArray) -> Iterator[Candidates]:
        steps, later = self._tree.steps, np.arange(1, self._full.steps)
        if not (self.merges.low[1:] < ceilings[np.minimum(later, steps) - 1]).any():
            return
        yield self._first_misses()
        falling = later[self.merges.low[1:] < ceilings[np.minimum(later, steps) - 1]]
        limits, top = self._limits(ceilings), ceilings[-1]
        for found in closest.descend(self._layout, self._closest, falling, limits):
            real = found.pairs[:, :2].max(axis=1, initial=0) < self._tree.n + steps
            yield self._measured(Closest(found.pairs[real], found.squares[real]))
            if ceilings[-1] < top:
                limits[:], top = self._limits(ceilings), ceilings[-1]

    def _measured(self, found: Closest) -> Candidates:
        (a, b, i, j), distances = found.pairs.T, np.sqrt(found.squares)
        ends = self._values.of_distances(distances, self._error * distances + self._radii[a] + self._radii[b])
        if not self._values.gives_points and len(at := np.flatnonzero(distances == 0)):
            twins = self._scaled.space.twins[self._layout.points.tree.rows[self._layout.places]]
            ends[:, at[twins[i[at]] == twins[j[at]]]] = 0
        return Candidates(a, b, ends[0], ends[1], np.zeros(len(a)))

    def _limits(self, ceilings: FloatArray) -> FloatArray:
        """For each step of the full tree, a squared distance that every pair below its ceiling is under."""
        ceilings = ceilings[np.minimum(np.arange(self._full.steps), self._tree.steps - 1)]
        exponent = 1 / float(self._scaled.space.power)
        if self._values.gives_points:
            return np.rint(ceilings ** (2 * exponent))
        distances = (ceilings + UNDERFLOW) ** exponent + 2 * (self._radii[-1] + DISTANCE_UNDERFLOW)
        return np.where(ceilings > 0, distances**2 * (1 + 4 * self._error + 32 * U), 0)

    def _first_misses(self) -> Candidates:
        """They lower the ceilings of a wrong tree, without which the descent would list most pairs."""
        full, starts, merges, rivals = self._full, self._layout.starts, self.merges, []
        cheapest_later = np.minimum.accumulate(np.append(merges.high[1:], np.inf)[::-1])[::-1]
        for gap in _GAPS:
            if (missed := (cheapest_later < merges.low * (1 - gap))[: self._tree.steps]).any():
                step = int(missed.argmax())
                later = step + 1 + int(merges.high[step + 1 :].argmin())
                living = np.flatnonzero(full.deaths[: full.n + step] >= step)
                living = living[np.argsort(starts[living])]
                a, b = living[np.searchsorted(starts[living], self._closest.pairs[later, 2:], side="right") - 1]
                rivals.append((a, b, later))
        a, b, at = np.array(rivals, dtype=np.int64).reshape(-1, 3).T
        return Candidates(a, b, merges.low[at], merges.high[at], np.zeros(len(at)))


def _full(tree: Tree) -> Tree:
    """The tree, and then merges of its roots in any order."""
    if tree.steps == tree.n - 1:
        return tree
    queue = np.concatenate([tree.roots, np.arange(tree.n + tree.steps, 2 * tree.n - 2)])
    return Tree(tree.n, np.concatenate([tree.children, queue.reshape(-1, 2)]))
