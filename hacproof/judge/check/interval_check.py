"""Judge a tree's merges at scale: float intervals filter, and exact arithmetic decides what they leave open.

Two contiguous nodes are a *rival* at every step at which both exist, other than their own merge. A tree is exact when
no rival is cheaper than a step that it lives through. The rivals may arrive in any order.
"""

from collections.abc import Iterator
from functools import cached_property
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from hacproof.judge.budget import Budget
from hacproof.judge.check.exact_nodes import TreeLinkages
from hacproof.judge.check.misses import Miss, Misses
from hacproof.judge.check.ranges import least_covering, range_max, shared_steps
from hacproof.judge.scans.bounds import Bounds, Candidates
from hacproof.judge.tolerance.exact_allowance import ExactAllowance
from hacproof.judge.tolerance.rounding import above, below
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.model.errors import BudgetError
from hacproof.model.numbers import Exact, FloatArray, to_exact

_FIELDS = ["a", "b", "first", "last", "across", "low", "high"]
_RIVAL = np.dtype({"names": _FIELDS, "formats": ["i8"] * 4 + ["f8"] * 3})
_Rivals = NDArray[np.void]
_Pair = tuple[int, int, float, float, float]  # two nodes, the sum of a matrix's entries between them, and their ends
_BATCH = 200_000
# Once one miss makes the verdict "rounding", exact arithmetic only looks for a wider one, and only this far.
_EVALUATIONS_FOR_THE_WIDEST = 2_000


class IntervalCheck:
    def __init__(self, bounds: Bounds, exact: TreeLinkages, tolerance: Tolerance, budget: Budget) -> None:
        """``budget`` pays for the exact arithmetic that can only tell "exact" from "rounding"."""
        self._budget, self._bounds, self._tolerance, self._tree = budget, bounds, tolerance, bounds.tree
        self._low, self._high = bounds.steps
        self.ceilings = np.maximum.accumulate(self._high)
        """A rival at or above the ceiling of its last step need not be offered. Ceilings only ever fall."""
        self._horizon = self._tree.steps  # the first step known to be wrong
        self._witness: np.void | None = None  # the cheapest rival seen at that step
        self._worst: Miss | None = None
        self._worst_is_certain = True
        self._waiting: list[_Rivals] = []
        self._patience = 1  # a wrong step that is seen early lowers the ceilings, and so spares the scan
        self._evaluations = 0
        self._linkages = exact
        self._points: dict[float, Exact] = {}  # two intervals that are the same point have the same linkage

    @cached_property
    def _allowance(self) -> ExactAllowance:
        return ExactAllowance(self._tolerance, self._linkages.space, self._bounds.scaled.linkage)

    def offer(self, candidates: Candidates) -> None:
        a, b, low, high, across = candidates
        if not len(a):
            return
        first, last = shared_steps(self._tree, a, b)
        last = np.minimum(last, self._horizon)
        live = np.flatnonzero(first <= last)
        if not len(live := live[low[live] < self.ceilings[last[live]]]):
            return
        self._waiting.append(rivals := np.empty(len(live), _RIVAL))
        for name, column in zip(_FIELDS, (a, b, first, last, across, low, high), strict=True):
            rivals[name] = column[live]
        if (waiting := sum(map(len, self._waiting))) >= self._patience:
            self._patience = min(8 * waiting, _BATCH)
            self._settle()

    @property
    def has_failed(self) -> bool:
        return self._horizon < self._tree.steps

    def finish(self) -> Misses:
        self._settle()
        if self._witness is not None:
            return Misses(self._miss(self._horizon, self._witness), self._is_past_wide(self._witness))
        return Misses(worst=self._worst, worst_is_certain=self._worst_is_certain)

    def _is_past_wide(self, rival: np.void) -> bool:
        """Where floats show it, a second scan is spared."""
        step, wide = self._horizon, self._tolerance.widened()
        a, b, low, high = (np.array([rival[name]]) for name in ("a", "b", "low", "high"))
        most = self._bounds.step_allowances(wide, slice(step, step + 1))[1]
        return bool(above(high + self._bounds.allowances(wide, a, b, (low, high))[1]) < below(self._low[step] - most))

    def _settle(self) -> None:
        if not self._waiting:
            return
        rivals, self._waiting = np.concatenate(self._waiting), []
        rivals = rivals[rivals["low"] < range_max(self._high, rivals["first"], rivals["last"])]
        if not len(rivals):
            return
        self._find_wrong(rivals)
        if self.has_failed:
            self._keep_cheapest_witness(rivals)
        elif self._worst_is_certain:
            self._linkages.space.budget = self._budget
            try:
                self._find_widest(rivals)
            except BudgetError:
                self._worst_is_certain = False
            self._linkages.space.budget = None

    def _least(self, rivals: _Rivals, values: FloatArray) -> FloatArray:
        return least_covering(self._tree.steps, rivals["first"], rivals["last"], values)

    def _find_wrong(self, rivals: _Rivals) -> None:
        """Lower the horizon to the first step that exceeds a rival by more than their two allowances."""
        bounds, tolerance = self._bounds, self._tolerance
        steps = np.flatnonzero((self._least(rivals, rivals["low"]) < self._high)[: self._horizon])
        low, high = self._low[steps], self._high[steps]
        step_least, step_most = bounds.step_allowances(tolerance, steps)
        least, most = bounds.allowances(tolerance, rivals["a"], rivals["b"], (rivals["low"], rivals["high"]))
        surely = self._least(rivals, above(rivals["high"] + most))[steps] < below(low - step_most)
        first_wrong = int(steps[surely].min(initial=self._horizon))
        # Adding an allowance must not undo the exact comparison of two ends that are equal.
        floors = np.maximum(below(rivals["low"] + least), rivals["low"])
        targets = np.full(self._tree.steps, -np.inf)
        targets[steps] = np.minimum(above(high - step_least), high)
        witness = None
        if self._worst is None:  # most of these steps are plain ties, which need no allowance
            ties = self._sweep(rivals, floors, targets[:first_wrong], allowances=0)
            targets[: next((step for step, _, excess in ties if excess > 0), first_wrong)] = -np.inf
        for step, rival, excess in self._sweep(rivals, floors, targets[:first_wrong], allowances=1):
            if excess > 0:
                first_wrong, witness = step, rival
                break
        if first_wrong < self._horizon:
            self._horizon, self._witness = first_wrong, witness

    def _keep_cheapest_witness(self, rivals: _Rivals) -> None:
        step = self._horizon
        present = rivals[(rivals["first"] <= step) & (step <= rivals["last"])]
        if len(present):
            cheapest = present[present["high"].argmin()]
            if self._witness is None or cheapest["high"] < self._witness["low"]:
                self._witness = cheapest
        assert self._witness is not None
        self.ceilings[step:] = max(self._witness["low"], self.ceilings[step - 1] if step else -np.inf)

    def _find_widest(self, rivals: _Rivals) -> None:
        sure_gaps = self._low - self._least(rivals, rivals["high"])
        only_widest = np.where(np.arange(self._tree.steps) == sure_gaps.argmax(), self._high, -np.inf)
        for targets in (only_widest, self._high) if sure_gaps.max() > 0 else (self._high,):
            for step, rival, excess in self._sweep(rivals, rivals["low"], targets, allowances=0):
                if excess > (0 if self._worst is None else self._worst.gap):
                    self._linkages.space.budget = None  # a miss that was found is shown in any case
                    self._worst = self._miss(step, rival)
                    self._linkages.space.budget = self._budget
                if self._worst is not None and self._evaluations > _EVALUATIONS_FOR_THE_WIDEST:
                    self._worst_is_certain = False
                    return

    def _sweep(
        self, rivals: _Rivals, floors: FloatArray, targets: FloatArray, *, allowances: int
    ) -> Iterator[tuple[int, np.void, Exact]]:
        """At each step whose target is above a rival's floor: the exactly least rival, and the step's excess.

        Past the budget for the widest miss, any rival that settles the verdict will do.
        """
        steps = np.flatnonzero(self._least(rivals, floors)[: len(targets)] < targets)
        by_birth = np.argsort(rivals["first"], kind="stable")
        arrived = np.searchsorted(rivals["first"][by_birth], steps, side="right")
        last = rivals["last"]
        unexamined: list[tuple[float, int]] = []
        examined: list[tuple[Exact, int]] = []
        for step, start, stop in zip(steps.tolist(), [0, *arrived], arrived, strict=False):
            fresh = by_birth[start:stop]
            fresh = fresh[last[fresh] >= step]
            for entry in zip(floors[fresh].tolist(), fresh.tolist(), strict=True):
                heappush(unexamined, entry)
            merged = self._exact(self._merge(step), -allowances)
            while unexamined and unexamined[0][0] < targets[step]:
                _, at = heappop(unexamined)
                if last[at] >= step:
                    value = self._exact(_pair(rivals[at]), allowances)
                    heappush(examined, (value, at))
                    if self._evaluations > _EVALUATIONS_FOR_THE_WIDEST and (
                        value < merged or (self._worst and not allowances)
                    ):
                        break
            while last[examined[0][1]] < step:
                heappop(examined)
            least, at = examined[0]
            yield step, rivals[at], merged - least

    def _merge(self, step: int) -> _Pair:
        a, b = self._tree.children[step].tolist()
        return a, b, self._bounds.step_across[step], self._low[step], self._high[step]

    def _exact(self, pair: _Pair, allowances: int = 0) -> Exact:
        """The linkage, plus so many times its allowance."""
        a, b, across, low, high = pair
        self._evaluations += 1
        self._linkages.space.spend(10)
        linkage = self._points.get(low) if low == high else None
        if linkage is None and (linkage := self._bounds.unrounded_linkage(a, b, across)) is None:
            linkage = self._linkages.linkage(a, b)
        if low == high:
            self._points[low] = linkage
        if allowances:
            linkage += allowances * self._allowance(self._linkages.cluster(a), self._linkages.cluster(b), linkage)
        return linkage

    def _miss(self, step: int, rival: np.void) -> Miss:
        merged, cheaper = self._merge(step), _pair(rival)
        low, high = self._low[step], self._high[step]
        blur = (high - low) + (rival["high"] - rival["low"])
        # Exact sums over huge clusters take long, and floats give the gap to three digits or more.
        huge = 300 if self._bounds.scaled.by_inertia else 30
        if self._tree.sizes[[*merged[:2], *cheaper[:2]]].max() > huge and 1000 * blur < low - rival["high"]:
            middles = (low + high) / 2, (rival["low"] + rival["high"]) / 2
            linkage, rival_linkage = (to_exact(middle) * self._bounds.scaled.unit for middle in middles)
            return Miss(step, linkage, cheaper[:2], rival_linkage)
        return Miss(step, self._exact(merged), cheaper[:2], self._exact(cheaper))


def _pair(rival: np.void) -> _Pair:
    a, b, _, _, across, low, high = rival.item()
    return a, b, across, low, high
