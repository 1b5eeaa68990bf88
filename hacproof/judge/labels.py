"""Judge flat labels: does some legal run pass through this partition?

Under single linkage that is easy. Under complete, average, weighted and Ward's linkage it is NP-complete, even for two
clusters, so some labels stay undecided.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from hacproof.judge.budget import Budget
from hacproof.judge.check.minimality import Minimality
from hacproof.judge.nearest_cut import NearCut, first_mixed, near_cut, strays
from hacproof.judge.programs.joins import joins_of, tree_from
from hacproof.judge.report import NOT_FOUND, Finding, Report
from hacproof.judge.runs.goal import Goal
from hacproof.judge.runs.inquiry import Inquiry
from hacproof.judge.runs.search import InOrder
from hacproof.judge.runs.settling import settle, stuck_at, undecided
from hacproof.judge.runs.spanning import SpanningRun
from hacproof.judge.runs.walk import takes_the_least, ties_commute
from hacproof.judge.tolerance.standard import Standard
from hacproof.judge.wording import cluster_text, comparison, relabelling
from hacproof.model.constraint import Constraint
from hacproof.model.errors import BudgetError, LimitError
from hacproof.model.numbers import IntArray
from hacproof.model.problem import Problem
from hacproof.model.results import Partition
from hacproof.model.tree import Tree

_MOST_SUSPECTS = 4  # of each kind
_FEW_MERGES = 100  # up to here, a conflict is shown at its step in a run
_MOST_OBJECTS_TO_GUESS_FREELY = 3_000
_UNREACHABLE = "no legal run reaches these labels: "
_SUBTREES = (
    "each cluster is a subtree of one tree, but that tree never has them all at the same time, as when it is cut at "
    "different levels or its merges are sorted by height across a reversal"
)


def judge_labels(problem: Problem, labels: Partition, standard: Standard, budget: Budget, *, refutes: bool) -> Report:
    inquiry = _LabelInquiry(problem, labels.blocks, standard, budget, refutes=refutes)
    if not inquiry.goal.steps:
        return inquiry.grade(inquiry.checking(Tree.from_moves(problem.n, [])))
    finding = _disconnected_block(problem, labels.blocks)
    if finding is None and inquiry.goal.steps == problem.constraint.merge_count:
        # Every run arrives. One is sought only so that the report can carry it.
        inquiry.refutes = False
        settle(inquiry)
        return Report("exact", inquiry.summary, run=None if inquiry.best is None else inquiry.best.run)
    is_wrong = finding is not None or settle(inquiry)
    if inquiry.best is not None or not refutes:
        return inquiry.best or NOT_FOUND
    if is_wrong:
        finding = finding or inquiry.conflict()
        notices = (Finding("labels_are_subtrees", None, _SUBTREES),) if inquiry.are_subtrees else ()
        report = Report("wrong", finding.message, (finding,), notices=notices)
    else:
        report = undecided(inquiry, "give the tree")
    if (cut := inquiry.nearest_legal_cut()) is None:
        return report
    finding, (lines, details) = report.findings[0], relabelling(problem, labels, cut.blocks, are_wrong=is_wrong)
    finding = replace(finding, evidence=(*lines, *finding.evidence), details={**finding.details, **details})
    return replace(report, findings=(finding,))


class _LabelInquiry(Inquiry):
    def __init__(
        self, problem: Problem, blocks: IntArray, standard: Standard, budget: Budget, *, refutes: bool
    ) -> None:
        super().__init__(problem, Goal.of_labels(blocks), standard, budget, refutes=refutes)
        self._blocks = blocks
        self.summary = f"a legal run passes through these {blocks.max() + 1} clusters"

    @cached_property
    def _spanning(self) -> SpanningRun | None:
        return SpanningRun(self.scaled, self._blocks) if takes_the_least(self.problem) else None

    def likeliest(self) -> Iterator[Tree]:
        if self._spanning is not None:
            yield self._spanning.tree
        elif self.own_run is not None:
            yield from self.taken_from(joins_of(self.own_run))

    def is_doomed(self) -> bool:
        miss = self.failed[0].sure_miss() if self._spanning and self.failed and not self.standard.exact else None
        return miss is not None and self._spanning is not None and self._spanning.dooms_every_run(miss)

    def grade(self, checked: Minimality) -> Report:
        report = checked.report(self.summary)
        return replace(report, run=checked.tree) if report.passed else report

    def suspects(self, turn: int) -> list[int] | None:
        """At first by our own run alone, if that is quick or other programs' would take long."""
        n, cut = self.problem.n, next(iter(self._near_cuts), None) if turn else self._own_cut
        if cut is None:
            return []
        is_quick = len(cut.misplaced) <= 3 and ties_commute(self.problem) and self.standard.tolerance.printing is None
        if not turn and not is_quick and n <= _MOST_OBJECTS_TO_GUESS_FREELY:
            return None
        mixed = first_mixed(cut.tree, self._blocks)[:_MOST_SUSPECTS]
        suspects = [*mixed[:1].ravel(), *strays(cut.tree, self._blocks)[:_MOST_SUSPECTS], *mixed[1:, 0]]
        return list(dict.fromkeys(map(int, suspects)))

    def looks_spoiled(self) -> bool:
        """Another order of ties seldom changes just one object or two."""
        return self.refutes and any(len(cut.misplaced) <= 2 for cut in self._near_cuts)

    def conflict(self) -> Finding:
        """For labels that were refuted."""
        if self.is_doomed():
            tree, miss = self.failed[0].tree, self.failed[0].sure_miss()
            assert miss is not None
            needed, cheaper = ((tree.members(a), tree.members(b)) for a, b in (tree.children[miss.step], miss.rival))
            sides, step = ((needed, miss.linkage), (cheaper, miss.rival_linkage)), miss.step + 1
            return comparison(self.problem, "labels_unreachable", step, _unreachable_at(step), *sides, "needed")
        dead_end = self.dead_end
        if dead_end is None or (not dead_end.is_in_order and self.goal.steps <= _FEW_MERGES):
            self.walk.start(self.goal, Budget())
            search = InOrder(self.walk)
            with suppress(BudgetError):
                next((None for _ in search.positions() if search.dead_end), None)
            dead_end = search.dead_end or dead_end
        assert dead_end is not None
        message = _unreachable_at(len(dead_end.moves) + 1 if dead_end.is_in_order else None)
        return stuck_at(self, dead_end, "labels_unreachable", message)

    def nearest_legal_cut(self) -> NearCut | None:
        with suppress(LimitError):
            for cut in self._near_cuts[:2]:
                if len(cut.misplaced) and self.checking(cut.tree.prefix(cut.steps)).is_within_tolerance():
                    return cut
        return None

    @cached_property
    def _own_cut(self) -> NearCut | None:
        return None if self.own_run is None else near_cut(self.own_run, self._blocks)

    @cached_property
    def _near_cuts(self) -> list[NearCut]:
        """Of our own run and of other programs', the nearest first. It stops where another is unlikely to be nearer."""
        cuts, n = [] if self._own_cut is None else [self._own_cut], self.problem.n
        for joins in islice(self.guessed_runs(), 5) if n <= _MOST_OBJECTS_TO_GUESS_FREELY else ():
            differences = [len(cut.misplaced) for cut in cuts]
            if min(differences, default=n) <= 1 + n // 200 or len(set(differences)) < len(differences):
                break
            with np.errstate(all="ignore"):
                if (tree := tree_from(n, joins)).steps:
                    cuts.append(near_cut(tree, self._blocks))
        return sorted(cuts, key=lambda cut: len(cut.misplaced))


def _unreachable_at(step: int | None) -> str:
    if step is None:
        return _UNREACHABLE + "a part of one cluster is nearer to another cluster than to the rest of its own"
    return _UNREACHABLE + f"at step {step} the cheapest merge joins two of their clusters"


def _disconnected_block(problem: Problem, blocks: IntArray) -> Finding | None:
    if problem.constraint.kind == "none":
        return None
    edges = problem.constraint.edges
    pieces = Constraint("graph", problem.n, edges[blocks[edges[:, 0]] == blocks[edges[:, 1]]]).components
    leaders = np.unique(blocks, return_index=True)[1][blocks]
    if not len(apart := np.flatnonzero(pieces != pieces[leaders])):
        return None
    one, other = (np.flatnonzero(pieces == pieces[i]) for i in (leaders[apart[0]], apart[0]))
    evidence = f"{cluster_text(problem, one)} and {cluster_text(problem, other)} share a label, but no path within it"
    details = {"objects": [int(one[0]), int(other[0])]}
    return Finding("labels_not_contiguous", None, "a cluster is not contiguous", (evidence,), details)
