"""Judge a tree that does not order its merges, such as Newick's. It is right when some legal run builds it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from hacproof.judge import structure
from hacproof.judge.budget import Budget
from hacproof.judge.check.minimality import Minimality
from hacproof.judge.merges import completed
from hacproof.judge.report import NOT_FOUND, Report
from hacproof.judge.runs.goal import Goal
from hacproof.judge.runs.inquiry import Inquiry
from hacproof.judge.runs.levels import Levels, by_cost
from hacproof.judge.runs.mending import mended_runs
from hacproof.judge.runs.search import DeadEnd, InOrder
from hacproof.judge.runs.settling import settle, undecided
from hacproof.judge.runs.walk import Move, Walk
from hacproof.judge.tolerance.standard import Standard
from hacproof.model.problem import Problem
from hacproof.model.results import Merges
from hacproof.model.tree import Tree

_NO_ORDER = "the tree does not order its merges: steps count them cheapest first, and no other order is legal either"
_NO_WAY = "steps count the merges of one run that makes the tree's nodes, and no other such run is legal either"


def judge_unordered(problem: Problem, merges: Merges, standard: Standard, budget: Budget, *, refutes: bool) -> Report:
    """For merges that are well formed."""
    merges = structure.contiguously_resolved(problem, merges)
    tree = structure.well_formed_part(merges, problem.n)[0]
    if (forbidden := structure.first_forbidden(problem, tree)) is not None:
        if refutes and problem.recipe.over == "pairs":
            tree = _by_linkage(Minimality(problem, tree, standard))
        message = "the tree merges two clusters that are not contiguous"
        return Report("wrong", message, (replace(forbidden, step=None, message=message),), run=tree)
    inquiry = _TreeInquiry(problem, merges, tree, standard, budget, refutes=refutes)
    is_refuted = settle(inquiry)
    if inquiry.best is not None and (is_refuted or inquiry.is_settled):
        return inquiry.best
    if not refutes:
        return NOT_FOUND
    if not is_refuted:
        return replace(undecided(inquiry, "give the merges in their order"), run=inquiry.cheapest_first.tree)
    # The furthest dead end makes the fairest witness.
    dead_end = None if inquiry.is_doomed() else inquiry.dead_end
    report = inquiry.grade(inquiry.furthest if dead_end is None else inquiry.completed(dead_end))
    note = _NO_ORDER if inquiry.goal.is_binary else _NO_WAY
    findings = (replace(f, evidence=(*f.evidence, note)) if f.rule == "not_minimal" else f for f in report.findings)
    return replace(report, findings=tuple(findings))


class _TreeInquiry(Inquiry):
    def __init__(
        self, problem: Problem, merges: Merges, tree: Tree, standard: Standard, budget: Budget, *, refutes: bool
    ) -> None:
        super().__init__(problem, Goal.of_tree(tree, merges.inner), standard, budget, refutes=refutes)
        self._merges, self._given = merges, tree
        self._dependence = self.scaled.linkage.dependence(problem.recipe.over)
        if self._dependence != "order":
            first = _by_linkage(self.checking(tree))
        else:  # a linkage is known only once the merges before it are in their order
            first = (None if refutes else self._by_height) or self._greedily(Goal.of_tree(tree), [])
        self.cheapest_first = self.furthest = self.checking(first)
        if self.goal.is_binary:
            self.goal = Goal.of_tree(self.cheapest_first.tree)

    @cached_property
    def levels(self) -> Levels | None:
        suits = self.goal.is_binary and not self.standard.exact
        return Levels(self.cheapest_first, self.standard.tolerance) if suits else None

    @cached_property
    def walk(self) -> Walk:
        by_subtrees = self._merges.heights is not None and self._merges.inner is not None
        return Walk(self.scaled, self.standard, by_subtrees=by_subtrees)

    def grade(self, checked: Minimality) -> Report:
        return self._graded(checked, structure.in_order_of(checked.tree, self._merges))

    def likeliest(self) -> Iterator[Tree | Minimality]:
        yield self.cheapest_first
        if self._fails_at_once():
            return
        if self._by_height is not None:
            yield self._by_height
        # Where no order is legal, mending brings the first miss to the true fault.
        if self.levels is not None and self._dependence != "order" and (self.refutes or not self.is_doomed()):
            for run in mended_runs(self, self.levels, self.share(0.8)):
                self.furthest = run
                yield run

    def is_doomed(self) -> bool:
        if self.best is not None or self.levels is None:
            return False
        return self._fails_at_once() or self.levels.is_any_always_passed_over(*self.levels.rivals)

    def _fails_at_once(self) -> bool:
        """Whether no order escapes the first miss of the cheapest."""
        miss = None if self.best is not None or self.levels is None else self.cheapest_first.sure_miss()
        return miss is not None and self.levels is not None and self.levels.dooms_every_run(miss)

    def suspects(self, turn: int) -> list[int] | None:
        if turn < (2 if self.goal.is_binary else 1):
            return None  # the run behind a tree is seldom hard to find
        miss = self.cheapest_first.misses().wrong
        return [] if miss is None else self.cheapest_first.tree.leaders[list(miss.rival)].tolist()

    @property
    def is_settled(self) -> bool:
        if self.best is None or self.best.passed or self.best.findings[0].rule not in ("height_mismatch", "too_coarse"):
            return self.best is not None
        return self._heights_are_settled

    def completed(self, dead_end: DeadEnd) -> Minimality:
        """A run to the goal that goes on from a dead end."""
        run = self._greedily(self.goal, dead_end.moves)
        return Minimality(self.problem, run if dead_end.is_in_order else _by_linkage(self.checking(run)), self.standard)

    @cached_property
    def _by_height(self) -> Tree | None:
        """Heights tell the order of ties in a running sum of linkages, and the order before the data were rounded."""
        if (heights := self._merges.heights) is None or not np.isfinite(heights).all():
            return None
        return self._given.reordered(by_cost(self._given, heights.tolist()))

    @cached_property
    def _heights_are_settled(self) -> bool:
        """For a legal run whose heights do not fit: whether it can be mended at once, or else no other run can help."""
        assert self.best is not None and self.best_run is not None
        run, rule, is_free = self.best_run.tree, self.scaled.linkage, self.problem.constraint.kind == "none"
        checked, ordered = self.best_run, structure.in_order_of(run, self._merges)
        if any(self.offer(other) and self.best.passed for other in self.likeliest()):
            return True
        # Under flexible linkage alone, two merges that tie give the same linkages in either order.
        if self._dependence == "order" and not (rule.never_falls and is_free):
            return False
        if ordered.inner is None or (rule.selects and is_free):
            return True
        # Leave out the heights that depend on how a node is resolved. If the rest do not fit, none can.
        varies = ordered.inner.copy()
        varies[run.deaths[run.n :][ordered.inner]] = True
        varies = varies if self._dependence == "members" else run.subtree_max(varies)
        return not self._graded(checked, replace(ordered, inner=varies)).passed

    def _graded(self, checked: Minimality, ordered: Merges) -> Report:
        report = checked.report(f"a legal run makes these {checked.tree.steps} merges")
        return replace(completed(report, checked, ordered, self.standard, checked.tree, None), run=checked.tree)

    def _greedily(self, goal: Goal, moves: list[Move]) -> Tree:
        self.budget.note_a_run(self.problem.n)
        self.walk.start(goal, self.budget, share=0, is_free=True)
        return InOrder(self.walk).completed(moves)


def _by_linkage(given: Minimality) -> Tree:
    """The merges, always taking the cheapest that is ready."""
    return given.tree.reordered(by_cost(given.tree, np.add(*given.bounds.steps).tolist()))
