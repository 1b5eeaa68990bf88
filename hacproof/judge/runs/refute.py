"""Show that no legal run reaches a goal, even within the wide tolerance. A run that turns up goes to the gate."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from hacproof.judge.budget import Budget
from hacproof.judge.runs.far_objects import far_from_home
from hacproof.judge.runs.inquiry import Inquiry
from hacproof.judge.runs.nearby import Nearby
from hacproof.judge.runs.search import DeadEnd, InOrder, Search
from hacproof.judge.runs.walk import ties_commute
from hacproof.model.errors import BudgetError, LimitError

_LEAST_TRY = 500  # units of work for each suspect, before the likeliest gets all that is left


def refute(inquiry: Inquiry, share: float, suspects: list[int]) -> bool:
    """Whether it is shown, with this share of the budget that is left.

    Merges that come before the first choice are not counted, so data without ties are always decided.
    """
    budget = inquiry.budget.part(share * inquiry.budget.left)
    with suppress(BudgetError, LimitError):
        if not inquiry.standard.exact and _in_floats(inquiry, budget, suspects):
            return True
        return not inquiry.is_settled and _exactly(inquiry, budget)
    return False


def _in_floats(inquiry: Inquiry, budget: Budget, suspects: list[int]) -> bool:
    """False if a run arrives. Whether that one, or another, is legal may then take exact arithmetic."""
    if inquiry.problem.constraint.kind == "none" and inquiry.goal.tree is None:
        inquiry.walk.start(inquiry.goal, budget, is_free=True)
        if dead_end := next(filter(None, (far_from_home(inquiry.walk, a) for a in suspects)), None):
            return _ends_at(inquiry, dead_end)
    for search in (_near_each if ties_commute(inquiry.problem) else _narrowed_first)(inquiry, budget, suspects):
        with suppress(BudgetError):
            if (run := next(search.runs(), None)) is None:
                return _ends_at(inquiry, search.dead_end)
            if search.walk.goal is inquiry.goal:
                inquiry.offer(run)
                return False
        if isinstance(search, InOrder) and search.walk.goal is inquiry.goal:
            inquiry.dead_end = inquiry.dead_end or search.dead_end
        if not budget.left:
            break
    raise BudgetError


def _near_each(inquiry: Inquiry, budget: Budget, suspects: list[int]) -> Iterator[Search]:
    """Each of these searches is complete. They differ in where they start, and so in how soon they end."""
    work = max(_LEAST_TRY, budget.left / (4 * len(suspects) + 1))
    for at in range(len(suspects)):
        inquiry.walk.start(inquiry.goal, budget.part(work), is_free=True)
        yield Nearby(inquiry.walk, suspects[at:])
    inquiry.walk.start(inquiry.goal, budget, is_free=True)
    yield Nearby(inquiry.walk, suspects)


def _narrowed_first(inquiry: Inquiry, budget: Budget, suspects: list[int]) -> Iterator[Search]:
    """The clusters of the first two suspects, or all but the largest, without the others and their ties. Then all."""
    goal = inquiry.goal
    if goal.tree is None and suspects:
        parts = map(goal.narrowed, (goal.roots[suspects[:2]], np.argsort(goal.merges)[:-1]))
        if narrowed := next((part for part in parts if 0 < part.steps < 0.7 * goal.steps), None):
            inquiry.walk.start(narrowed, budget.part(budget.left / 2), is_free=True)
            yield InOrder(inquiry.walk)
    inquiry.walk.start(inquiry.goal, budget, is_free=True)
    yield InOrder(inquiry.walk, None, inquiry.levels)


def _exactly(inquiry: Inquiry, budget: Budget) -> bool:
    """Within the wide tolerance. If a run there is not legal, all that is left is to look for one that is."""
    passing, levels = inquiry.standard.tolerance, inquiry.levels
    for tolerance in (passing.widened(), passing):
        inquiry.walk.start(inquiry.goal, budget, is_free=True)
        search = InOrder(inquiry.walk, tolerance, levels)
        for run in search.runs():
            if not inquiry.offer(run):
                break
            if inquiry.is_settled:
                return False
        else:
            return tolerance != passing and _ends_at(inquiry, search.dead_end)
    return False


def _ends_at(inquiry: Inquiry, dead_end: DeadEnd | None) -> bool:
    inquiry.dead_end = dead_end or inquiry.dead_end
    return True
