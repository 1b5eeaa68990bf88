"""A partition that moves towards a goal and back, with its linkages as ranges of floats, and exactly on demand."""

from functools import lru_cache
from hashlib import blake2b
from itertools import count

import numpy as np

from hacproof.fast.clusters import FloatClusters
from hacproof.fast.scaled import MANY_COLUMNS, Scaled
from hacproof.fast.singletons import singletons
from hacproof.fast.values import FloatValues
from hacproof.judge.budget import Budget
from hacproof.judge.check.exact_nodes import FilteredSpace
from hacproof.judge.runs.goal import NOWHERE, Goal, Progress
from hacproof.judge.runs.rows import RowClusters
from hacproof.judge.tolerance.doubt import Doubt
from hacproof.judge.tolerance.exact_allowance import ExactAllowance
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.linkages import linkage_of
from hacproof.linkages.clusters import Cluster
from hacproof.model.numbers import Exact, FloatArray, IntArray
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree

Move = tuple[int, int]  # two clusters, each by its lowest object, the lower first
NO_TOLERANCE = Tolerance(0.0)

_MOST_OBJECTS_WITH_A_TABLE = 2_000
_MOST_REMEMBERED = 1 << 16
_CLEAR_GAP = 2.0**20
# In units of the budget.
_READING, _WORKING_OUT, _MERGING, _EXACTLY = 0.6, 3, 3, 0.1


def ties_commute(problem: Problem) -> bool:
    return linkage_of(problem).ties_commute(problem.constraint)


def takes_the_least(problem: Problem) -> bool:
    """Whether a linkage is the least value among the pairs that make two clusters contiguous."""
    over_contiguous = problem.constraint.kind == "none" or problem.recipe.over != "pairs"
    return linkage_of(problem).accelerator == "spanning" and over_contiguous


class Walk:
    """Each search begins with `start`. With ``by_subtrees``, `places` tell apart two ways to the same clusters."""

    def __init__(self, scaled: Scaled, standard: Standard, *, by_subtrees: bool = False) -> None:
        self.scaled, self.standard, self.problem, self.rule = scaled, standard, scaled.problem, scaled.linkage
        self.clusters, self.moves, n = _clusters(scaled), list[Move](), scaled.n
        self.places = [0]
        """One for each partition so far. Two are equal only if the same runs can follow."""
        self._dependence = self.rule.dependence(self.problem.recipe.over)
        self._by_members = self._dependence == "members" and not by_subtrees
        # Where ties commute, a range also stands for the unions to come, which may be of any size.
        self._least_count = n if ties_commute(self.problem) else 0
        self.doubt = doubt = Doubt(scaled, standard.tolerance, n)
        self._table = np.empty((2, n, n)) if n <= _MOST_OBJECTS_WITH_A_TABLE else None
        self._is_tabled, self._changed, self._share = np.zeros(n, dtype=bool), set[int](), 0.0
        self._space = FilteredSpace(scaled)
        self._exact = [Cluster.singleton(self._space, i) for i in range(n)]
        self._keys, self._serial = [_digest(i) for i in range(n)], count(n)
        self.is_of_duplicates = np.ones(n, dtype=bool)
        self._by_cluster: list[list | np.ndarray] = [self._keys, self._exact, self.is_of_duplicates]
        self._by_cluster += [doubt.weights, doubt.sizes, doubt.spreads, *doubt.extremes.T]
        self._before: list[list[object]] = []
        self._known: dict[tuple[int, int, Tolerance | None], Exact] = {}
        self._allowance = lru_cache(lambda tolerance: ExactAllowance(tolerance, self._space, self.rule))
        self._are_duplicates = lru_cache(_MOST_REMEMBERED)(self._compare_objects)

    def start(self, goal: Goal, budget: Budget, *, share: float = 1.0, is_free: bool = False) -> None:
        """``share`` is the part of the `Doubt` that ranges take in. Work in floats is not counted while `is_free`."""
        self.back_to(0)
        if share != self._share or not self.clusters.alive.all():
            self._is_tabled[:] = False
        self.goal, self.progress, self._share = goal, Progress(goal), share
        self.clusters.alive[:] = goal.roots != NOWHERE
        self._budget, self.is_free = budget, is_free
        self._space.budget = None if self.standard.exact else budget

    @property
    def run(self) -> Tree:
        return Tree.from_moves(self.scaled.n, self.moves)

    def merge(self, move: Move) -> None:
        self._spend(_MERGING)
        a, b = move
        low, high = (end[0] for end in self.clusters.intervals(a, np.array([b])))
        self._before.append([part[a] for part in self._by_cluster])
        self.is_of_duplicates[a] = low <= 0 and self.coincide(move)
        self.doubt.join(a, b, a, max(-low, high))
        self._exact[a] = self._exact[a].joined(self._exact[b], len(self.moves))
        key = self._keys[a] + self._keys[b]
        if not self._by_members:
            key = _digest(next(self._serial) if self._dependence == "order" else key)
        self.places.append(self.places[-1] ^ _digest(self._keys[a]) ^ _digest(self._keys[b]) ^ _digest(key))
        self._keys[a] = key
        self.clusters.merge(a, b)
        self.progress.merge(a)
        self.moves.append(move)
        self._changed.add(a)

    def back_to(self, depth: int) -> None:
        while len(self.moves) > depth:
            a = self.moves.pop()[0]
            self._changed.update(self.clusters.unmerge())
            self.progress.unmerge()
            self.places.pop()
            for part, value in zip(self._by_cluster, self._before.pop(), strict=True):
                part[a] = value

    def ranges(self, a: int, others: IntArray) -> tuple[FloatArray, FloatArray]:
        """Each linkage, less and plus more than its error and its wide allowance together.

        So a merge can be legal only if its lower end is at most the upper end of every pair that exists then.
        """
        if self._table is None:
            return self._worked_out(a, others)
        self._spend(_READING)
        if not self._is_tabled[a]:
            self._changed.add(a)
        for slot in [slot for slot in self._changed if self.clusters.alive[slot]]:
            around = self.clusters.neighbours(slot)
            for layer, ends in zip(self._table, self._worked_out(slot, around), strict=True):
                layer[slot][around] = layer[:, slot][around] = ends
            self._is_tabled[slot] = True
        self._changed.clear()
        return self._table[0, a].take(others), self._table[1, a].take(others)

    def linkage(self, move: Move) -> Exact:
        return self._exactly(move, None)

    def exact_range(self, move: Move, tolerance: Tolerance) -> tuple[Exact, Exact]:
        """The linkage, less and plus its allowance."""
        linkage, allowance = self.linkage(move), 0 if tolerance == NO_TOLERANCE else self._exactly(move, tolerance)
        return (linkage - allowance, linkage + allowance) if allowance else (linkage, linkage)

    def coincide(self, move: Move) -> bool:
        """Whether all the objects of two clusters are duplicates of each other."""
        return bool(self.is_of_duplicates[move[0]] and self.is_of_duplicates[move[1]]) and self._are_duplicates(*move)

    @property
    def ignores_duplicates(self) -> bool:
        """Whether a cluster of duplicates has the same linkages however it was made."""
        by_shape = self._dependence == "shape" and self.problem.recipe.over == "pairs"
        return (self._dependence == "members" or by_shape) and not self.rule.is_opaque

    @property
    def is_metric(self) -> bool:
        """Whether no linkage is below 0, and two clusters that are 0 apart are equally far from the rest."""
        space, unrounded = self._space, self.standard.tolerance.printing is None
        has_distances = space.is_points and (space.has_centres or not self.rule.on_squares)
        return has_distances and unrounded and self.problem.recipe.over == "pairs"

    def is_in_a_knot(self, a: int) -> bool:
        """Whether a few clusters are so near to ``a`` that every run joins them first, and in any order to one effect.

        All others must be a million times as far. And either the few cannot be told from duplicates, or the goal lets
        them all merge, and members alone settle a linkage. Rows that are equal but for their last bits are such a knot.
        """
        if not (self.is_metric and self.ignores_duplicates):
            return False
        lower, upper = self.ranges(a, others := self.clusters.neighbours(a))
        near = lower <= _CLEAR_GAP**0.5 * upper.min()
        if near.all() or lower[~near].min() <= _CLEAR_GAP * upper[near].max():
            return False
        is_free = self._dependence == "members" and self.problem.constraint.kind == "none"
        return bool((lower[near] <= 0).all() or (is_free and self.progress.allows(a, others[near]).all()))

    def _worked_out(self, a: int, others: IntArray) -> tuple[FloatArray, FloatArray]:
        self._spend(_WORKING_OUT)
        low, high = self.clusters.intervals(a, others)
        doubt = self._share * self.doubt(a, others, (low, high), self._least_count) if self._share else 0
        return low - doubt, high + doubt

    def _exactly(self, move: Move, tolerance: Tolerance | None) -> Exact:
        """The linkage, or its allowance under a tolerance."""
        key = self._keys[move[0]], self._keys[move[1]], tolerance
        if not (self.is_free and self.standard.exact):
            self._budget.spend(_EXACTLY if key in self._known else 1)
        if key not in self._known:
            pair = self._exact[move[0]], self._exact[move[1]]
            value = self._allowance(tolerance)(*pair, self.linkage(move)) if tolerance else self.rule.exact(*pair)
            if len(self._known) > 16 * _MOST_REMEMBERED:
                self._known.clear()
            self._known[key] = value
        return self._known[key]

    def _compare_objects(self, i: int, j: int) -> bool:
        return bool(self.problem.data.are_duplicates(np.array([i]), np.array([j]))[0])

    def _spend(self, work: float) -> None:
        if not self.is_free:
            self._budget.spend(work * (0.42 + self.scaled.n / 4000))


def _clusters(scaled: Scaled) -> FloatClusters:
    is_wide = scaled.by_centres and scaled.values.shape[1] > MANY_COLUMNS
    if scaled.linkage.is_opaque or scaled.problem.recipe.over != "pairs" or (scaled.by_inertia and not is_wide):
        return singletons(scaled, intervals=True, reversible=True)
    return RowClusters(FloatValues(scaled, intervals=True))


def _digest(number: int) -> int:
    return int.from_bytes(blake2b(number.to_bytes(24), digest_size=16).digest())
