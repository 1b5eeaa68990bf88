"""A search that starts at a suspect and makes only the merges near it, where a merge brings no cluster nearer.

There only the forest of a run matters, not its order, so clusters can be grown anywhere. One fact ends a branch:

    Take two clusters that may not merge with each other, at the linkage c. Gather every cluster that either of them
    could join at c or less, and so on from those. If none of these merges is open, no run arrives.

Proof. While both exist, no merge is dearer than c. So one of the gathered clusters is the first to merge, at c or less,
and not with another of them. Its partner is a union of clusters that are each further from it than c, joined at c or
less. By reducibility that union is further than c too.

Example. Label the points 0, 10, 11, 30 as a, a, b, b. The pair 10 and 11 may not merge, and is 1 apart. Neither has
anything of its own label within 1, so no run gives these labels, whatever other objects there are.
"""

from collections.abc import Iterator

import numpy as np

from hacproof.judge.runs.goal import NOWHERE
from hacproof.judge.runs.search import Choice, DeadEnd, Search
from hacproof.judge.runs.walk import Move, Walk
from hacproof.model.numbers import FloatArray, IntArray

_MOST_STRANGERS = 6  # that are tried for a conflict with one cluster

_Row = tuple[IntArray, FloatArray, FloatArray]  # the other clusters, and the two ends of the range of each


class Nearby(Search):
    """A barred merge stays so for as long as its two clusters exist."""

    def __init__(self, walk: Walk, suspects: list[int]) -> None:
        super().__init__(walk)
        self._suspects = np.array(suspects, dtype=np.int64)
        self._chain: list[int] = []  # each has the next as its nearest neighbour
        self._rows: dict[int, _Row] = {}

    def _choose(self) -> Choice | None:
        """Follow nearest neighbours to two clusters that may be each other's."""
        self._rows.clear()
        chain = self._chain = self._chain or [self._focus()]
        while (pair := self._most_urgent(chain[-1])) is not None:
            a, b, lower = pair
            if not (with_nearer := [one for one in (a, b) if self._row(one)[2].min() < lower]):
                move = min(a, b), max(a, b)
                return move, not self._is_certain(move)
            chain.append(with_nearer[0])
        return None

    def _focus(self) -> int:
        owners, homes = self.walk.clusters.owners, self.walk.progress.homes
        suspects = np.append(owners[self._suspects], owners)
        return int(suspects[(homes[suspects] != NOWHERE).argmax()])

    def _most_urgent(self, a: int) -> tuple[int, int, float] | None:
        """An open merge at the level of the nearest neighbours of ``a``, with its lower end. None at a dead end."""
        others, lower, upper = self._row(a)
        is_open, limit = self._are_open(a, others), upper.min()
        floor = lower[is_open].min(initial=np.inf)
        if floor <= limit:
            return a, int(others[np.where(is_open, lower, np.inf).argmin()]), floor
        strangers, ways_out = np.flatnonzero(upper < floor), []
        for at in strangers[np.argsort(upper[strangers], kind="stable")[:_MOST_STRANGERS]].tolist():
            if not (merges := list(self._ways_out(a, int(others[at]), upper[at]))):
                self._is_stuck(a, int(others[at]))
                return None
            ways_out.append(merges)
        # The fewer the ways out, the sooner all have been tried. That of the nearest stranger is within the limit.
        firsts = [min(merges, key=lambda merge: merge[2]) for merges in sorted(ways_out, key=len)]
        return next(merge for merge in firsts if merge[2] <= limit)

    def _ways_out(self, a: int, b: int, level: float) -> Iterator[tuple[int, int, float]]:
        """Open merges at ``level`` or less among the clusters gathered from two. If there is any, at least one."""
        roots, gathered, is_found = self.walk.goal.roots, [a, b], False
        for count, one in enumerate(gathered):
            if is_found and count > 1:
                return
            others, lower, _ = self._row(one)
            near = np.flatnonzero((lower <= level) & (roots[others] == roots[one]))
            is_open = self._are_open(one, others[near])
            is_found |= bool(is_open.any())
            yield from ((one, int(others[at]), lower[at]) for at in near[is_open])
            gathered += [other for other in others[near[~is_open]].tolist() if other not in gathered]

    def _is_certain(self, move: Move) -> bool:
        """Whether doing without it would be a dead end at once, or it only joins duplicates."""
        walk, (others, _, upper) = self.walk, self._row(move[0])
        level, roots = upper[np.searchsorted(others, move[1])], walk.goal.roots
        near = [(one, others[lower <= level]) for one in move for others, lower, _ in [self._row(one)]]
        if all(np.count_nonzero(roots[others] == roots[one]) == 1 for one, others in near):
            return True
        if walk.is_metric:
            return walk.coincide(move) or walk.is_in_a_knot(move[0])
        return all(walk.coincide((one, other)) for one, others in near for other in others.tolist())

    def _are_open(self, a: int, others: IntArray) -> np.ndarray:
        is_open = self.walk.progress.allows(a, others)
        for move in self.barred:
            if a in move:
                is_open &= others != move[0] + move[1] - a
        return is_open

    def _row(self, a: int) -> _Row:
        if a not in self._rows:
            others = self.walk.clusters.neighbours(a)
            self._rows[a] = others, *self.walk.ranges(a, others)
        return self._rows[a]

    def _is_stuck(self, a: int, b: int) -> None:
        """The first dead end is kept, since no bar has a part in it."""
        if self.dead_end is not None:
            return
        partners = [
            (lower[at], min(one, int(others[at])), max(one, int(others[at])))
            for one in (a, b)
            for others, lower, _ in [self._row(one)]
            for at in np.flatnonzero(self._are_open(one, others))
        ]
        if partners:
            self.dead_end = DeadEnd(self.walk.moves.copy(), min(partners)[1:], (min(a, b), max(a, b)), False)

    def _merge(self, move: Move) -> None:
        self.walk.merge(move)
        self.barred = frozenset(other for other in self.barred if not set(other) & set(move))
        self._chain = [a for a in self._chain[:-1] if a not in move]

    def _back_to(self, depth: int) -> None:
        super()._back_to(depth)
        self._chain = []
