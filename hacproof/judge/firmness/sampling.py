"""Runs that break each tie at random, in floats. They are proposals: only the judge can say that one is legal."""

import random
from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy

import numpy as np

from hacproof.fast.clusters import FloatClusters
from hacproof.fast.scaled import Scaled
from hacproof.fast.singletons import singletons
from hacproof.fast.table import TableClusters
from hacproof.fast.values import FloatValues
from hacproof.judge.budget import Budget
from hacproof.judge.firmness.evidence import History
from hacproof.judge.firmness.margins import Margins, Widest
from hacproof.judge.runs.walk import Move
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree

_ROWS_AT_ONCE = 48
_PAIRS_PER_UNIT = 8_000  # of the budget, each time that they are looked through


def flattened(history: History) -> list[int]:
    sets, waiting = list[int](), list[History | int]([history])
    while waiting:
        if isinstance(item := waiting.pop(), int):
            sets.append(item)
        else:
            waiting += reversed(item)
    return sets


def starts(scaled: Scaled) -> Iterator[FloatClusters]:
    """The partition that runs start from, again and again. A table of all pairs is worked out only once."""
    by_sums = scaled.by_inertia and scaled.problem.constraint.kind != "none"  # they are quicker for few neighbours
    while by_sums or scaled.linkage.is_opaque or scaled.problem.recipe.over != "pairs":
        yield singletons(scaled)
    table = TableClusters(FloatValues(scaled, intervals=False))
    while True:
        yield deepcopy(table, {id(scaled): scaled})


class RandomRun:
    """At each step, all legal merges are equally likely.

    The merges of a ``plan`` go before others, and merges that would spoil it go last.
    """

    def __init__(
        self, clusters: FloatClusters, widest: Widest, work: Budget, seed: int = 0, plan: Sequence[int] = ()
    ) -> None:
        self._clusters, self._work, self._chance, n = clusters, work, random.Random(seed), clusters.scaled.n
        self._widest, self._margins = widest, Margins(clusters.scaled, widest.tolerance, n, likely=True)
        self._turns = {objects: at // 2 - len(plan) for at, objects in enumerate(plan)}
        self._objects, self._moves = [1 << i for i in range(n)], list[Move]()
        self._places = np.array([self._turns.get(objects, 0) for objects in self._objects])  # in the plan
        self._ages = -np.arange(n)  # a pair belongs to the row of the cluster with the greater
        # The pairs up to the horizon are listed, with the ends of their ranges. Each row has a bound on its others.
        self._pairs, self._ranges = np.empty((2, 0), dtype=np.int32), np.empty((2, 0))
        self._bounds, self._horizon, self._size = np.full(n, -np.inf), -np.inf, 0.0

    def after(self, start: Tree | None, twins: Iterable[IntArray]) -> Tree:
        """The whole run. It begins with the merges of ``start``, or else with those of the groups of duplicates."""
        for move in [] if start is None else np.sort(start.leaders[start.children]).tolist():
            self._merge(*move)
        for group in (twin.tolist() for twin in twins if start is None):
            while len(group) > 1:
                a, b = sorted(self._chance.sample(range(len(group)), 2))
                self._merge(group[a], group.pop(b))
        for _ in range(self._clusters.scaled.problem.constraint.merge_count - len(self._moves)):
            a, b = self._draw()
            self._merge(a, b)
            self._read([a])
        return Tree.from_moves(len(self._objects), self._moves)

    def _draw(self) -> Move:
        limit = self._limit()
        self._work.spend(self._pairs.shape[1] / _PAIRS_PER_UNIT)
        legal = np.flatnonzero(self._ranges[0] <= limit)
        if self._turns:
            a, b = self._places[self._pairs[:, legal]]
            ranks = np.where(a == b, a, 1)
            legal = legal[ranks == ranks.min()]
        first, second = sorted(self._pairs[:, legal[self._chance.randrange(len(legal))]].tolist())
        return first, second

    def _limit(self) -> float:
        """The least upper end of any pair."""
        while True:
            limit = self._ranges[1].min() if self._pairs.size else self._bounds.min()
            self._size = max(self._size, abs(limit) if limit > -np.inf else 0)
            reach = limit + self._widest(self._size)
            if self._pairs.size and reach <= self._horizon:
                return limit
            ahead = np.partition(self._bounds, min(_ROWS_AT_ONCE, len(self._bounds) - 1))[: _ROWS_AT_ONCE + 1]
            self._horizon = max(reach, ahead[ahead < np.inf].max(initial=reach))
            self._read(np.flatnonzero((self._bounds <= self._horizon) & self._clusters.alive).tolist())

    def _read(self, slots: list[int]) -> None:
        rows: list[tuple[IntArray, IntArray, FloatArray]] = []
        for slot in slots:
            others = self._clusters.neighbours(slot)
            others = others[self._ages[others] < self._ages[slot]]
            costs = self._clusters.linkages(slot, others)
            near = np.flatnonzero((costs <= self._horizon) & (costs >= self._bounds[slot]))
            self._bounds[slot] = costs[costs > self._horizon].min(initial=np.inf)
            if len(near):
                rows.append((np.full(len(near), slot), others[near], costs[near]))
        if rows:
            first, second, costs = map(np.concatenate, zip(*rows, strict=True))
            margins = self._margins(first, second, (costs, costs))
            self._pairs = np.concatenate([self._pairs, [first, second]], axis=1, dtype=np.int32)
            self._ranges = np.concatenate([self._ranges, [costs - margins, costs + margins]], axis=1)

    def _merge(self, a: int, b: int) -> None:
        self._margins.join(a, b, a, abs(self._clusters.linkages(a, np.array([b]))[0]))
        self._clusters.merge(a, b)
        self._moves.append((a, b))
        self._objects[a] |= self._objects[b]
        self._ages[a], self._places[a] = len(self._moves), self._turns.get(self._objects[a], 0)
        kept = np.flatnonzero(((self._pairs != a) & (self._pairs != b)).all(axis=0))
        self._pairs, self._ranges = self._pairs.take(kept, axis=1), self._ranges.take(kept, axis=1)
        self._bounds[a], self._bounds[b] = -np.inf, np.inf
