"""Propose runs that reach a goal. Nothing here is trusted: each goes through the gate, so a bad one costs only time."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from hacproof.judge.budget import Budget
from hacproof.judge.check.exact_nodes import TreeLinkages
from hacproof.judge.check.minimality import Minimality
from hacproof.judge.programs.jitter import jittered_runs
from hacproof.judge.programs.joins import joins_of
from hacproof.judge.runs.inquiry import Inquiry
from hacproof.judge.runs.levels import by_cost
from hacproof.judge.runs.search import InOrder
from hacproof.judge.runs.walk import NO_TOLERANCE, ties_commute
from hacproof.model.errors import BudgetError, LimitError
from hacproof.model.tree import Tree

Proposer = Callable[[Inquiry], Iterator[Tree | Minimality]]

_MOST_MERGES_MADE_EXACT = 500  # more than a certificate takes
_WORK_TO_MAKE_EXACT = 6_000
_WORK_FOR_A_MERGE = 4  # at the least


def find(inquiry: Inquiry, proposer: Proposer) -> None:
    with suppress(BudgetError, LimitError):
        for run in proposer(inquiry):
            if inquiry.offer(run) and inquiry.is_settled:
                return


def likeliest(inquiry: Inquiry) -> Iterator[Tree | Minimality]:
    return inquiry.likeliest()


def as_programs_would(inquiry: Inquiry) -> Iterator[Tree]:
    """Most results come from a few programs, whose orders of ties no search would hit upon in a large data set."""
    if inquiry.goal.tree is not None and inquiry.own_run is not None:
        yield from inquiry.taken_from(joins_of(inquiry.own_run))
    for joins in inquiry.guessed_runs():
        yield from inquiry.taken_from(joins)


def at_random(inquiry: Inquiry) -> Iterator[Tree]:
    """Ties are broken at random, and anew wherever that leads astray."""
    budget, printing = inquiry.share(0.25 if inquiry.looks_spoiled() else 0.95), inquiry.standard.tolerance.printing
    if inquiry.goal.tree is None and inquiry.inputs:
        for joins in jittered_runs(inquiry.inputs[0], inquiry.goal.roots, printing, budget):
            yield from inquiry.taken_from(joins)
        if ties_commute(inquiry.problem):
            return  # a search in the order of a run would add little
    yield from _in_order(inquiry, budget)


def make_exact(inquiry: Inquiry) -> None:
    """After a pass by rounding, look briefly for a run with no miss at all."""
    best, levels, budget = inquiry.best, inquiry.levels, inquiry.budget.part(_WORK_TO_MAKE_EXACT)
    if best is None or inquiry.best_run is None or best.verdict != "rounding" or best.findings[0].rule == "ties_left":
        return
    if levels is not None and levels.is_forced.all():
        return
    with suppress(BudgetError, LimitError):
        if inquiry.goal.is_binary and ties_commute(inquiry.problem):
            inquiry.offer(_exactly_cheapest_first(inquiry.best_run, budget))
        elif inquiry.goal.steps <= _MOST_MERGES_MADE_EXACT:
            inquiry.walk.start(inquiry.goal, budget)
            for run in InOrder(inquiry.walk, NO_TOLERANCE, levels).runs():
                if inquiry.offer(run) and inquiry.best is not None and inquiry.best.verdict == "exact":
                    return


def _exactly_cheapest_first(given: Minimality, budget: Budget) -> Tree:
    """Only the merges whose intervals overlap are worked out."""
    tree, (low, high) = given.tree, given.bounds.steps
    exact, by_low = TreeLinkages(given.bounds.scaled, tree), np.argsort(low, kind="stable")
    exact.space.budget = budget
    groups = np.empty(len(low), dtype=np.int64)
    groups[by_low] = np.cumsum(np.append(0, low[by_low][1:] > np.maximum.accumulate(high[by_low])[:-1]))
    unsure = (np.bincount(groups) > 1) & (np.bincount(groups, high > low) > 0)
    pairs = zip(groups.tolist(), tree.children.tolist(), strict=True)
    return tree.reordered(by_cost(tree, [(at, exact.linkage(*pair) if unsure[at] else 0) for at, pair in pairs]))


def _in_order(inquiry: Inquiry, budget: Budget) -> Iterator[Tree]:
    if budget.left < _WORK_FOR_A_MERGE * inquiry.goal.steps:
        return
    tolerance = inquiry.standard.tolerance
    # Ranges are generous. Where they are wide as well, a run that used all of them would not pass.
    is_coarse = tolerance.printing is not None or tolerance.relative or tolerance.roundoff > 2.0**-40
    inquiry.walk.start(inquiry.goal, budget, share=0.4 if is_coarse else 1)
    search = InOrder(inquiry.walk, None, inquiry.levels)
    with suppress(BudgetError):
        if (run := next(search.runs(), None)) is not None:
            yield run
    inquiry.dead_end = search.dead_end or inquiry.dead_end
