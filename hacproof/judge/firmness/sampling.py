"""Runs that break each tie at random, in floats. They are proposals: only the judge can say that one is legal."""

import random
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from hacproof.judge.budget import Budget
from hacproof.judge.firmness.evidence import History
from hacproof.judge.firmness.float_rows import FloatRows
from hacproof.judge.firmness.margins import Widest
from hacproof.judge.runs.walk import Move
from hacproof.judge.tolerance.doubt import ONCE, Doubt
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree

_PAIRS_PER_UNIT = 8_000  # of the budget, each time that they are looked through
_DRAWS = 8
_LARGEST = 1e308
_SAME = 2.0**-49  # a share of a linkage that is within any two margins


def flattened(history: History) -> list[int]:
    sets, waiting = list[int](), list[History | int]([history])
    while waiting:
        if isinstance(item := waiting.pop(), int):
            sets.append(item)
        else:
            waiting += reversed(item)
    return sets


class RandomRun:
    """At each step, all legal merges are equally likely.

    The merges of a ``plan`` go before others, and merges that would spoil it go last.
    """

    def __init__(self, rows: FloatRows, widest: Widest, work: Budget, seed: int = 0, plan: Sequence[int] = ()) -> None:
        self._rows, self._work, self._chance, n = rows, work, random.Random(seed), rows.scaled.n
        self._widest, self._doubt = widest, Doubt(rows.scaled, widest.tolerance, n, likely=True)
        self._turns = {objects: at // 2 - len(plan) for at, objects in enumerate(plan)}
        self._objects, self._moves = [1 << i for i in range(n)], list[Move]()
        self._places = np.array([self._turns.get(objects, 0) for objects in self._objects])  # in the plan
        # The pairs up to the horizon are listed: two slots, a linkage, and a margin that is NaN until it is needed.
        self._listed, self._horizon, self._size = np.empty((4, 0)), -np.inf, 0.0
        self._bounds = np.full(n, -np.inf)  # on the other linkages of each slot to later ones
        rows.start()

    def after(self, start: Tree | None, twins: Iterable[IntArray], shunned: Collection[int] = ()) -> Tree:
        """The whole run. It begins with the merges of ``start``, or else with those of the groups of duplicates.

        Where it has a choice, it seldom makes one of the ``shunned`` sets of objects.
        """
        for move in [] if start is None else np.sort(start.leaders[start.children]).tolist():
            self._merge(*move)
        for group in (twin.tolist() for twin in twins if start is None):
            while len(group) > 1:
                a, b = sorted(self._chance.sample(range(len(group)), 2))
                self._merge(group[a], group.pop(b))
        for _ in range(self._rows.scaled.problem.constraint.merge_count - len(self._moves)):
            a, b = self._draw(shunned)
            self._merge(a, b)
            self._renew(a, b)
        return Tree.from_moves(len(self._objects), self._moves)

    def _draw(self, shunned: Collection[int]) -> Move:
        legal = self._legal()
        self._work.spend(self._listed.shape[1] / _PAIRS_PER_UNIT)
        if self._turns:
            a, b = self._places[self._listed[:2, legal].astype(np.int64)]
            ranks = np.where(a == b, a, 1)
            legal = legal[ranks == ranks.min()]
        for _ in range(_DRAWS):
            first, second = sorted(map(int, self._listed[:2, legal[self._chance.randrange(len(legal))]].tolist()))
            if not shunned or len(legal) == 1 or self._objects[first] | self._objects[second] not in shunned:
                break
        return first, second

    def _legal(self) -> IntArray:
        """The listed pairs whose range reaches down to the upper end of every other."""
        least = _least(self._listed[2]) if self._listed.size else self._least_unlisted()
        self._size = max(self._size, abs(least))
        if (reach := min(least + 2 * self._widest(self._size), _LARGEST)) > self._horizon:
            self._list_up_to(reach)
        near = (self._listed[2] <= reach).nonzero()[0]
        if len(near) == 1 or self._listed[2].take(near).max() - least <= _SAME * abs(least):
            return near
        if len(new := near[np.isnan(self._listed[3, near])]):
            (a, b), costs = self._listed[:2, new].astype(np.int64), self._listed[2, new]
            self._listed[3, new] = (1 - ONCE) * self._doubt(a, b, (costs, costs))
        costs, margins = self._listed[2:, near]
        return near[costs - margins <= (costs + margins).min()]

    def _least_unlisted(self) -> float:
        while True:
            slot = int(self._bounds.argmin())
            bound, self._bounds[slot] = self._bounds[slot], _least(self._rows.row(slot, slot + 1))
            if self._bounds[slot] <= bound:
                return float(self._bounds[slot])

    def _list_up_to(self, horizon: float) -> None:
        floor, self._horizon, found = self._horizon, horizon, [self._listed]
        for slot in (self._bounds <= horizon).nonzero()[0].tolist():
            row = self._rows.row(slot, slot + 1)
            if self._listed.size:
                row[row <= floor] = np.inf
            found.append(self._taken_from(row, slot, slot + 1))
            self._bounds[slot] = _least(row)
        self._listed = np.concatenate(found, axis=1)

    def _taken_from(self, row: FloatArray, slot: int, first: int) -> FloatArray:
        """The pairs up to the horizon, which become infinite in ``row``."""
        near = (row <= self._horizon).nonzero()[0]
        pairs = np.empty((4, len(near)))
        if len(near):
            pairs[0], pairs[1], pairs[2], pairs[3] = slot, near + first, row[near], np.nan
            row[near] = np.inf
        return pairs

    def _renew(self, a: int, b: int) -> None:
        """List the pairs of a union in place of those of its parts."""
        stays, row = (self._listed[:2] != a) & (self._listed[:2] != b), self._rows.row(a)
        kept = self._listed.compress(stays[0] & stays[1], axis=1)
        self._listed = np.concatenate([kept, self._taken_from(row, a, 0)], axis=1)
        np.minimum(self._bounds[:a], row[:a], out=self._bounds[:a])
        self._bounds[a] = _least(row[a + 1 :])

    def _merge(self, a: int, b: int) -> None:
        self._doubt.join(a, b, a, abs(self._rows.merge(a, b)))
        self._moves.append((a, b))
        self._objects[a] |= self._objects[b]
        self._places[a], self._bounds[b] = self._turns.get(self._objects[a], 0), np.inf


def _least(values: FloatArray) -> float:
    """On short rows this takes a third as long as ``min``."""
    return values[values.argmin()] if len(values) else np.inf
