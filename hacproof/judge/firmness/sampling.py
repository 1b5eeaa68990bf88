"""Runs that break each tie at random, in floats. They are proposals: only the judge can say that one is legal."""

import random
from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy
from heapq import heappop, heappush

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
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree

_ROWS_AT_ONCE = 48

_Pair = tuple[float, int, int, int]  # the lower end of its range, two clusters, and how many merges came before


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
    """Each legal merge waits for a random time, with an exponential law. So at each step all are equally likely.

    The merges of a ``plan`` go before others, and merges that would spoil it go last.
    """

    def __init__(
        self, clusters: FloatClusters, tolerance: Tolerance, work: Budget, seed: int = 0, plan: Sequence[int] = ()
    ) -> None:
        self._clusters, self._work, self._chance, n = clusters, work, random.Random(seed), clusters.scaled.n
        self._margins = Margins(clusters.scaled, tolerance, n, likely=True)
        self._widest = Widest(clusters.scaled, tolerance)
        self._places = {objects: at // 2 - len(plan) for at, objects in enumerate(plan)}
        self._objects, self._moves = [1 << i for i in range(n)], list[Move]()
        self._changed = [0] * n  # how many merges there were after the last that each took part in
        self._ages = -np.arange(n)  # a pair belongs to the row of the cluster with the greater
        # Pairs up to the horizon are in the heaps, and each row has a bound on its others.
        self._bounds, self._horizon, self._size, self._now = np.full(n, -np.inf), -np.inf, 0.0, 0.0
        self._uppers: list[_Pair] = []
        self._waiting: list[_Pair] = []
        self._ready: list[tuple[int, float, _Pair]] = []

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
        while self._waiting and self._waiting[0][0] <= limit:
            pair = heappop(self._waiting)
            places = self._places.get(self._objects[pair[1]], 0), self._places.get(self._objects[pair[2]], 0)
            rank = places[0] if places[0] == places[1] else 1
            heappush(self._ready, (rank, self._now + self._chance.expovariate(1), pair))
        while True:
            _, self._now, pair = heappop(self._ready)
            if self._exists(pair):
                if pair[0] <= limit:
                    return min(pair[1:3]), max(pair[1:3])
                heappush(self._waiting, pair)

    def _limit(self) -> float:
        """The least upper end of any pair."""
        while True:
            while self._uppers and not self._exists(self._uppers[0]):
                heappop(self._uppers)
            limit = self._uppers[0][0] if self._uppers else self._bounds.min()
            self._size = max(self._size, abs(limit) if limit > -np.inf else 0)
            reach = limit + self._widest(self._size)
            if self._uppers and reach <= self._horizon:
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
            self._work.spend(len(costs) / 20)
            margins = self._margins(first, second, (costs, costs))
            for a, b, cost, margin in zip(*(part.tolist() for part in (first, second, costs, margins)), strict=True):
                heappush(self._waiting, (cost - margin, a, b, len(self._moves)))
                heappush(self._uppers, (cost + margin, a, b, len(self._moves)))

    def _exists(self, pair: _Pair) -> bool:
        return self._changed[pair[1]] <= pair[3] >= self._changed[pair[2]]

    def _merge(self, a: int, b: int) -> None:
        self._margins.join(a, b, a, abs(self._clusters.linkages(a, np.array([b]))[0]))
        self._clusters.merge(a, b)
        self._moves.append((a, b))
        self._objects[a] |= self._objects[b]
        self._ages[a] = self._changed[a] = self._changed[b] = len(self._moves)
        self._bounds[a], self._bounds[b] = -np.inf, np.inf
