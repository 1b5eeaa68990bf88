"""Gather the evidence on one legal run, by the cheapest means that settle it."""

import random
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import cached_property, reduce
from math import inf
from operator import or_

import numpy as np
from gmpy2 import mpq

from hacproof.fast.scaled import scale
from hacproof.judge.agreement import agreeing_steps
from hacproof.judge.budget import DEFAULT_BUDGET, MOST_OBJECTS_IN_PASSING, Budget
from hacproof.judge.check.minimality import Minimality
from hacproof.judge.firmness.apart import steps_apart
from hacproof.judge.firmness.evidence import Evidence, shape_of
from hacproof.judge.firmness.exhaustive import search_every_run
from hacproof.judge.firmness.float_rows import FloatRows, rows_for_many_runs
from hacproof.judge.firmness.margins import Widest
from hacproof.judge.firmness.sampling import RandomRun, flattened
from hacproof.judge.firmness.sweep import Sweep
from hacproof.judge.firmness.table import Table
from hacproof.judge.firmness.untied import untied_steps
from hacproof.judge.tolerance.standard import Standard
from hacproof.model.errors import BudgetError, LimitError
from hacproof.model.numbers import Exact, IntArray
from hacproof.model.problem import Problem
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

MOST_OBJECTS = 10_000  # past it only the scan for ties is made, since the sweep keeps a table of all pairs
_MOST_SEARCHED = 60  # objects for which every run is sought, where the sweep has not counted them
_MOST_SAMPLES = 400
_SLACK = mpq(1, 2**36)  # a float tree's own linkages are rounded, and it may have been cut right at one of them


class Survey:
    """Each stage adds to `evidence`, which is true at every moment. A run that stops early is first carried on."""

    def __init__(
        self,
        problem: Problem,
        tree: Tree,
        standard: Standard,
        budget: int = DEFAULT_BUDGET,
        most: int = MOST_OBJECTS_IN_PASSING,
    ) -> None:
        self._scaled, self._standard, self._budget = scale(problem, seek_whole=True), standard, budget
        self._widest, self._chance = Widest(self._scaled, standard.tolerance), random.Random(0)
        self._work, self._is_in_reach = Budget(budget), problem.n <= most
        self._twins, self._untied, self._done = list[IntArray](), 0, set[Callable[[], None]]()
        if tree.steps < problem.constraint.merge_count:
            tree = RandomRun(FloatRows(self._scaled), self._widest, Budget(sys.maxsize)).after(tree, ())
        self.evidence = evidence = Evidence(tree, runs={shape_of(tree): tree}, cuts={0: False, tree.steps: False})
        if tree.steps:
            self._untied, clear = untied_steps(self._scaled, tree, standard, self._widest)
            evidence.firm.update(range(self._untied), (tree.roots[tree.roots >= tree.n] - tree.n).tolist())
            evidence.cuts.update(dict.fromkeys(clear.tolist(), False))

    @property
    def is_untied(self) -> bool:
        """Whether the run is legal, and makes the only legal tree, by a clear margin."""
        return self._untied == self.evidence.tree.steps

    def settle_clusters(self) -> None:
        evidence, steps = self.evidence, self.evidence.tree.steps
        self._until(lambda: len(evidence.firm) == steps or self._is_counted, self._sweep, self._search)
        self._until(lambda: len(evidence.firm | set(evidence.supports)) == steps, self._sample)
        self._until(lambda: len(evidence.firm) + len(evidence.witnesses) == steps, self._follow_plans)
        evidence.all_counted |= len(evidence.firm) == steps

    def settle_cuts(self, depths: Collection[int]) -> list[bool | None]:
        """After each of these numbers of merges, whether two legal runs stand apart."""
        cuts = self.evidence.cuts
        stages = self._glance, self._sweep, self._search, self._sample, self._follow_plans
        self._until(lambda: all(depth in cuts for depth in depths), *stages)
        return [cuts.get(depth) for depth in depths]

    def settle_level(self, depth: int, level: Exact) -> bool | None:
        """The same for a cut at a linkage, below which this run has made so many merges."""
        if (differs := self.settle_cuts([depth])[0]) is not False or depth <= self._untied:
            return differs
        self._until(lambda: depth in self.evidence.levels, self._sweep, self._search)
        if depth not in self.evidence.levels:
            return None
        highest, following = self.evidence.levels[depth]
        return bool(highest > level + abs(level) * _SLACK or (following != inf and following <= level))

    def seek_other_cuts(self) -> None:
        """Gather runs, to see how a cut that depends on a tie can fall."""
        self._until(lambda: bool(self.evidence.partitions), self._search, self._sample)

    def is_legal(self, run: Tree) -> bool:
        scaled, n = self._scaled, self._scaled.n
        columns = 0 if scaled.by_centres or not scaled.space.is_points else scaled.numbers.stored.size // n
        self._work.note(n / 2 + n * n * (20 + columns) / 200_000)
        return Minimality(scaled.problem, run, self._standard).is_within_tolerance()

    @property
    def _is_counted(self) -> bool:
        return self.evidence.all_counted and len(self.evidence.supports) == self.evidence.tree.steps

    @cached_property
    def _rows(self) -> FloatRows:
        return rows_for_many_runs(self._scaled)

    def _until(self, is_settled: Callable[[], bool], *stages: Callable[[], None]) -> None:
        for stage in stages:
            if stage not in self._done and self._is_in_reach and not is_settled():
                self._done.add(stage)
                with suppress(BudgetError, LimitError):
                    stage()

    def _sweep(self) -> None:
        if not self._standard.exact:
            table = Table(self._scaled, self._standard.tolerance, self._budget)
            self._twins = table.coinciding(self._widest)
            self.evidence.firm.update(steps_apart(table, self.evidence.tree, self._widest))
            sweep = Sweep(table, self._widest, self.evidence, self._budget)
            sweep.run(self._twins if all(map(self._are_duplicates, self._twins)) else [])

    def _are_duplicates(self, group: IntArray) -> bool:
        return bool(self._scaled.problem.data.are_duplicates(group[1:], group[:-1]).all())

    def _search(self) -> None:
        if self.evidence.tree.n <= _MOST_SEARCHED or self._standard.exact:
            for run in search_every_run(self._scaled, self._standard.tolerance, self.evidence, Budget(self._budget)):
                self._offer(run)

    def _glance(self) -> None:
        """Where ties are many, one run is likely to cut differently, and costs less than the sweep."""
        if self.evidence.tree.n > _MOST_SEARCHED:
            self._offer(self._random_run([], most=self._scaled.n))

    def _sample(self) -> None:
        for _ in self._turns("breaking ties at random", fewest=2):
            if self._offer(run := self._random_run([])):
                self.evidence.samples.append(run)

    def _follow_plans(self) -> None:
        """Seek a witness for each cluster that the sweep saw broken. Plans about other objects share a run."""
        evidence, steps = self.evidence, set(range(self.evidence.tree.steps)) - self.evidence.firm
        wanted = sorted((evidence.plans.keys() | evidence.supports.keys()) - evidence.firm)
        for _ in self._turns("finding trees that differ", fewest=1):
            if not (wanted := [step for step in wanted if step not in evidence.witnesses]):
                return
            self._chance.shuffle(wanted)
            plan, taken = list[int](), 0
            for sets in (flattened(evidence.plans.get(step, ())) for step in wanted):
                if not any(objects & taken for objects in sets):
                    plan, taken = plan + sets, reduce(or_, sets, taken)
            shunned = {evidence.objects[evidence.tree.n + step] for step in steps - evidence.witnesses.keys()}
            self._offer(self._random_run(plan, shunned))

    def _turns(self, task: str, fewest: int) -> Iterator[None]:
        """One for each random run that the budget pays for."""
        self._work = Budget(self._budget)
        for done in range(_MOST_SAMPLES):
            if done >= fewest and self._work.left < self._work.spent / done:
                return
            advance(task, self._budget - self._work.left, self._budget)
            yield

    def _random_run(self, plan: list[int], shunned: Collection[int] = (), most: int = 0) -> Tree:
        """``most`` is the work that its ties may take, if not the whole budget."""
        n, work = self._scaled.n, Budget(most or max(self._budget, DEFAULT_BUDGET), whole=self._work)
        self._work.note(1.5 * n + n * n / 3_000)
        run = RandomRun(self._rows, self._widest, work, self._chance.getrandbits(64), plan)
        return run.after(None, self._twins, shunned)

    def _offer(self, run: Tree) -> bool:
        """A run that shows something new is checked, and False if it fails. This is the only way to a witness."""
        evidence = self.evidence
        lacking = set(np.flatnonzero(~evidence.shared_with(run)).tolist()) - evidence.witnesses.keys()
        differing = set(range(run.steps)) - set(agreeing_steps(evidence.tree, run).tolist())
        cuts = [depth for depth in differing if not evidence.cuts.get(depth)]
        if lacking or cuts:
            if not self.is_legal(run):
                return False
            assert evidence.firm.isdisjoint(lacking), "a legal run lacks a cluster that was proved firm"
            evidence.runs[shape_of(run)] = run
            evidence.trees = max(evidence.trees, len(evidence.runs))
            evidence.witnesses.update(dict.fromkeys(lacking, run))
            evidence.cuts.update(dict.fromkeys(cuts, True))
        return True
