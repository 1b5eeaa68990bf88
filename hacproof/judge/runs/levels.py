"""What every order of a binary tree's merges has in common, from float intervals widened by the wide tolerance.

    Before its first merge above some level, a legal run has made just those merges whose whole subtree lies below it.

Proof. Such a merge is ready, or has one below it that is, and a run never passes over a ready merge that is surely
cheaper. So where two clusters are complete below a level, are nearer to each other than that, and are not merged until
above it, every order passes over them.

Example. For the points 0, 10, 19, 50, take the tree (((0, 10), 19), 50) under single linkage. The objects 10 and 19
are 9 apart, and neither is merged below 10 in any order. That needs no search, however many ties lie elsewhere.
"""

from collections.abc import Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush

import numpy as np
from numpy.typing import NDArray

from hacproof.judge.check.minimality import Minimality
from hacproof.judge.check.misses import Miss
from hacproof.judge.check.ranges import least_covering, range_max, shared_steps
from hacproof.judge.tolerance.rounding import above, below
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.model.numbers import Exact, FloatArray, IntArray, to_float
from hacproof.model.roots import approximate
from hacproof.model.tree import Tree

_MOST_RIVALS = 20  # for each object


def by_cost(tree: Tree, costs: Sequence[float] | Sequence[tuple[int, Exact]]) -> IntArray:
    """The steps in the order that always takes the cheapest of the merges that are ready."""
    missing, parents = (tree.children >= tree.n).sum(axis=1).tolist(), tree.deaths[tree.n :].tolist()
    ready = [(costs[step], step) for step in range(tree.steps) if not missing[step]]
    heapify(ready)
    steps = []
    while ready:
        steps.append(heappop(ready)[1])
        if (parent := parents[steps[-1]]) < tree.steps:
            missing[parent] -= 1
            if not missing[parent]:
                heappush(ready, (costs[parent], parent))
    return np.array(steps)


class Levels:
    """For a run in which each merge is about the cheapest of those that are ready."""

    def __init__(self, run: Minimality, tolerance: Tolerance) -> None:
        self._scan, self.tree, self._wide = run.scan, run.tree, tolerance.widened()
        self.order_matters = run.bounds.scaled.linkage.dependence(run.problem.recipe.over) == "order"
        (low, high), allowed = run.bounds.steps, run.bounds.step_allowances(self._wide, slice(None))[1]
        # A merge may be made while a pair exists only if its lower end is at most that pair's upper end.
        self.lower, self._upper = below(low) - allowed, above(high) + allowed

    @cached_property
    def is_forced(self) -> NDArray[np.bool_]:
        """Whether each merge is surely the cheapest of those that are ready."""
        return self._upper < self._next_best

    @cached_property
    def crossings(self) -> IntArray:
        """The numbers of merges after which every order is in the same place."""
        to_come = np.minimum.accumulate(self.tree.subtree_max(self.lower)[::-1])[::-1]
        clear = np.append(True, np.maximum.accumulate(self._upper)[:-1] < to_come[1:])
        if self.order_matters:
            clear[1:] = np.logical_and.accumulate(self.is_forced)[:-1]
        return np.flatnonzero(clear)

    @cached_property
    def rivals(self) -> tuple[IntArray, FloatArray]:
        """Pairs of nodes that this order surely passes over, and their upper ends. Of very many, only the first."""
        pairs, limits = np.empty((0, 2), dtype=np.int64), np.empty(0)
        for a, b, low, high, _ in self._scan.candidates(np.maximum.accumulate(self.lower)):
            first, last = shared_steps(self.tree, a, b)
            peaks = np.full(len(a), -np.inf)
            peaks[first <= last] = range_max(self.lower, first[first <= last], last[first <= last])
            at = np.flatnonzero(high < peaks)
            some = np.column_stack([a[at], b[at]])
            upper = self._upper_ends(some, low[at], high[at])
            kept = upper < peaks[at]
            pairs, limits = np.concatenate([pairs, some[kept]]), np.append(limits, upper[kept])
            if len(limits) > _MOST_RIVALS * self.tree.n:
                break
        return pairs, limits

    def dooms_every_run(self, miss: Miss) -> bool:
        """Whether no order of the merges escapes the rival of ``miss``."""
        linkage = np.array([to_float(approximate(miss.rival_linkage) / approximate(self._scan.bounds.scaled.unit))])
        rival, step = np.array([miss.rival]), miss.step
        upper = self._upper_ends(rival, linkage, linkage)
        # From the last crossing, every order may have had to follow this one up to the miss.
        since = self.crossings[self.crossings <= step][-1]
        if self.is_forced[since:step].all() and upper[0] < min(self.lower[step], self._next_best[step]):
            return True
        return self.is_any_always_passed_over(rival, upper)

    def is_any_always_passed_over(self, pairs: IntArray, upper: FloatArray) -> bool:
        """The argument at the head of this file, for contiguous nodes whose linkages are at most ``upper``."""
        tree = self.tree
        complete = np.append(np.full(tree.n, -np.inf), tree.subtree_max(self._upper))[pairs].max(axis=1)
        merged = np.append(tree.subtree_max(self.lower), self.lower.max())[tree.deaths[pairs]].min(axis=1)
        return not self.order_matters and bool((np.maximum(upper, complete) < merged).any())

    def _upper_ends(self, pairs: IntArray, low: FloatArray, high: FloatArray) -> FloatArray:
        return above(high) + self._scan.bounds.allowances(self._wide, pairs[:, 0], pairs[:, 1], (low, high))[1]

    @cached_property
    def _next_best(self) -> FloatArray:
        """At each step, the least lower end among the other merges that are ready."""
        tree = self.tree
        first, last = np.maximum(tree.children.max(axis=1) - tree.n + 1, 0), np.arange(tree.steps) - 1
        waits = first <= last
        return least_covering(tree.steps, first[waits], last[waits], self.lower[waits])
