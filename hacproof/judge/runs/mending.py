"""Order the tied merges of a binary tree whose linkages do not depend on that order. Nothing here is trusted.

Under centroid linkage, or a constraint, a union may come too near to a cluster that should have been merged away first.
Scans find such rivals. Each is mended by moving what ends one of its two clusters ahead of what makes the other.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from hacproof.judge.budget import Budget
from hacproof.judge.check.minimality import Minimality
from hacproof.judge.check.ranges import range_max, shared_steps
from hacproof.judge.runs.inquiry import Inquiry
from hacproof.judge.runs.levels import Levels, by_cost
from hacproof.model.errors import BudgetError
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree

_TIE = 1e-9  # a relative gap
_SHUFFLES = 0.3  # how often the ties around a last rival are redrawn, since two moves may undo each other for ever


def mended_runs(inquiry: Inquiry, levels: Levels, budget: Budget) -> Iterator[Minimality]:
    """Orders that avoid more and more of the rivals, until a scan finds no new one that can be avoided."""
    order, random = _Order(levels), np.random.default_rng(0)
    while True:
        order.learn(levels)
        scanned = order.tree
        with suppress(BudgetError):
            while order.mend(random, budget):
                pass
        if order.tree is scanned:
            return
        yield (run := inquiry.checking(order.tree))
        levels = Levels(run, inquiry.standard.tolerance)


class _Order:
    def __init__(self, levels: Levels) -> None:
        self.tree, self._lower = levels.tree, levels.lower
        costs = np.unique(self._lower)
        self._ranks = np.searchsorted(costs[1:][np.diff(costs) > _TIE * np.abs(costs[1:])], self._lower, side="right")
        self._rivals, self._limits = np.empty((0, 2), dtype=np.int64), np.empty(0)

    def learn(self, levels: Levels) -> None:
        pairs, limits = levels.rivals
        self._rivals, self._limits = np.concatenate([self._rivals, pairs]), np.append(self._limits, limits)

    def mend(self, random: np.random.Generator, budget: Budget) -> bool:
        """One move for each rival that is passed over, up to the first that no move helps. Whether there was any."""
        tree, (first, last) = self.tree, shared_steps(self.tree, *self._rivals.T)
        met = np.flatnonzero(first <= last)
        met = met[self._limits[met] < range_max(self._lower, first[met], last[met])]
        missed_at = np.maximum(first[met], np.searchsorted(np.maximum.accumulate(self._lower), self._limits[met]))
        times, has_moved = np.arange(tree.steps, dtype=float), False
        for at in met[np.argsort(missed_at, kind="stable")].tolist():
            budget.spend(1 + tree.n / 2000)
            if not (moves := list(self._moves(self._rivals[at].min(), self._rivals[at].max(), self._limits[at]))):
                break
            steps, start = moves[random.integers(len(moves))]
            times[steps], has_moved = np.minimum(times[steps], start - 1 + (steps + 1) / (tree.steps + 1)), True
            if len(met) <= 2 and random.random() < _SHUFFLES:
                ties = np.flatnonzero(self._ranks == self._ranks[start])
                near = np.intersect1d(ties, _around(tree, random.choice(self._rivals[at]), int(random.integers(1, 4))))
                times[near] = random.choice(ties, len(near))
        if has_moved:
            budget.spend(15 + tree.n / 20)
            self._sort_by(times)
        return has_moved

    def _moves(self, older: int, younger: int, limit: float) -> Iterator[tuple[IntArray, int]]:
        """Steps, and an earlier one that they tie with and could come before."""
        tree, ranks = self.tree, self._ranks
        ends_cheaply = tree.deaths[younger] < tree.steps and self._lower[tree.deaths[younger]] <= limit
        for ended, made in [(older, younger), (younger, older), *[(younger, younger)] * bool(ends_cheaply)]:
            if made >= tree.n and tree.deaths[ended] < tree.steps:
                steps, making = _below(tree, tree.n + tree.deaths[ended]), _below(tree, made)
                steps = steps[steps > making[-1]]
                if len(steps) and len(starts := making[ranks[making] >= ranks[steps].max()]):
                    yield steps, starts[-1]

    def _sort_by(self, times: FloatArray) -> None:
        steps = by_cost(self.tree, list(zip(self._ranks.tolist(), times.tolist(), strict=True)))
        self._rivals = np.append(np.arange(self.tree.n), self.tree.n + np.argsort(steps))[self._rivals]
        self.tree, self._lower, self._ranks = self.tree.reordered(steps), self._lower[steps], self._ranks[steps]


def _around(tree: Tree, node: int, generations: int) -> IntArray:
    """The steps that make an ancestor of a node."""
    for _ in range(generations):
        node = tree.n + min(tree.deaths[node], tree.steps - 1)
    return _below(tree, node)


def _below(tree: Tree, node: int) -> IntArray:
    """The steps that make a node."""
    return np.sort(tree.gaps[tree.starts[node] : tree.starts[node] + tree.sizes[node] - 1])
