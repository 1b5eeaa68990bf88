"""Is each merge of a tree the cheapest at its step, or within the tolerance of it?"""

from dataclasses import replace
from functools import cached_property
from typing import cast

from hacproof.fast.scaled import scale
from hacproof.judge.budget import DEFAULT_BUDGET, Budget
from hacproof.judge.check.exact_nodes import TreeLinkages
from hacproof.judge.check.interval_check import IntervalCheck
from hacproof.judge.check.misses import Miss, Misses
from hacproof.judge.check.replay import replay_exactly
from hacproof.judge.report import Finding, Report
from hacproof.judge.scans import candidate_pairs
from hacproof.judge.scans.bounds import Bounds, Scan
from hacproof.judge.scans.step_linkages import ExactSteps, FloatSteps, StepLinkages
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.judge.wording import comparison
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree

_TIES_LEFT = (
    "no merge misses by more than the tolerance; whether any misses at all was left open, since too many nearly tie. "
    "A larger budget may tell"
)


class Minimality:
    """Judges the merges of ``tree``, which must all be contiguous. The tree may stop early."""

    def __init__(self, problem: Problem, tree: Tree, standard: Standard, budget: Budget | None = None) -> None:
        self.problem, self.tree, self._standard = problem, tree, standard
        # Exact sums for near ties. A small budget, which is meant for searches, must not change a tree's verdict.
        self._budget = Budget(max(budget.limit if budget else 0, DEFAULT_BUDGET) // 3 + 20 * problem.n)
        self._misses: dict[Tolerance, Misses] = {}

    def passes(self) -> bool:
        """It stops at the first miss that is surely past the tolerance, and gathers no evidence."""
        tolerance = self._standard.tolerance
        if tolerance not in self._misses:
            if (misses := self._checked(tolerance, stops=True)) is None:
                return False
            self._misses[tolerance] = misses
        return self._misses[tolerance].wrong is None

    def is_within_tolerance(self) -> bool:
        """As `passes`, for those who need no report: near ties are not worked out at all."""
        self._budget = Budget(0)
        return self.passes()

    def sure_miss(self) -> Miss | None:
        """The first that is past the wide tolerance too."""
        misses = self.misses()
        if misses.wrong is None or misses.past_wide:
            return misses.wrong
        return self.misses(self._standard.tolerance.widened()).wrong

    def report(self, summary: str) -> Report:
        """``summary`` is what to say of merges that are all exactly the cheapest."""
        misses = self.misses()
        if misses.wrong is None:
            if misses.worst is None and misses.worst_is_certain:
                return Report("exact", summary)
            if misses.worst is None:
                return Report("rounding", _TIES_LEFT, (Finding("ties_left", None, _TIES_LEFT),))
            widest = "the widest miss" if misses.worst_is_certain else "the widest miss among those worked out"
            message = f"no merge misses by more than the tolerance; {widest} is step {misses.worst.step + 1}"
            return Report("rounding", message, (self._finding("near_tie", message, misses.worst),))
        if (miss := self.sure_miss()) is not None:
            message = f"step {miss.step + 1} is not the cheapest merge"
            return Report("wrong", message, (self._finding("not_minimal", message, miss),))
        message = f"step {misses.wrong.step + 1} is not the cheapest merge, but the declared precision is too coarse "
        message += "for these data to tell whether rounding explains it"
        finding = self._finding("too_coarse", message, misses.wrong)
        advice = "centre the data, or compute in double precision, to get an answer"
        return Report("undecided", message, (replace(finding, evidence=(*finding.evidence, advice)),))

    def misses(self, tolerance: Tolerance | None = None) -> Misses:
        tolerance = tolerance or self._standard.tolerance
        if tolerance not in self._misses:
            self._misses[tolerance] = cast(Misses, self._checked(tolerance, stops=False))
        return self._misses[tolerance]

    def _checked(self, tolerance: Tolerance, *, stops: bool) -> Misses | None:
        if not self.tree.steps:
            return Misses()
        if self._standard.exact:
            return replay_exactly(self.problem, self.tree, tolerance)
        check = IntervalCheck(self.scan.bounds, self._exact, tolerance, self._budget)
        for candidates in self.scan.candidates(check.ceilings):
            check.offer(candidates)
            if stops and check.has_failed:
                return None
        return check.finish()

    @cached_property
    def linkages(self) -> StepLinkages:
        if self._standard.exact:
            return ExactSteps.by_reference(self.problem, self.tree)
        return FloatSteps(self.scan.bounds)

    @property
    def bounds(self) -> Bounds:
        return self.scan.bounds

    @cached_property
    def scan(self) -> Scan:
        return candidate_pairs.scan(scale(self.problem, seek_whole=True), self.tree, self._standard.compiled)

    @cached_property
    def _exact(self) -> TreeLinkages:
        return TreeLinkages(self.scan.bounds.scaled, self.tree)

    def _finding(self, rule: str, message: str, miss: Miss) -> Finding:
        nodes = {"merged": self.tree.children[miss.step].tolist(), "cheaper": sorted(miss.rival)}
        merged, cheaper = ((self.tree.members(a), self.tree.members(b)) for a, b in nodes.values())
        sides = (merged, miss.linkage), (cheaper, miss.rival_linkage)
        finding = comparison(self.problem, rule, miss.step + 1, message, *sides)
        for name, pair in nodes.items():
            finding.details[name]["nodes"] = pair
        return finding
