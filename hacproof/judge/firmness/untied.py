"""How long a run goes without a tie, at the cost of verifying it."""

from dataclasses import replace

import numpy as np

from hacproof.fast.scaled import Scaled
from hacproof.judge.check.minimality import Minimality
from hacproof.judge.check.ranges import least_covering, range_max, shared_steps
from hacproof.judge.firmness.margins import Widest
from hacproof.judge.runs.walk import takes_the_least, ties_commute
from hacproof.judge.scans.bounds import Interval
from hacproof.judge.scans.candidate_pairs import scan
from hacproof.judge.tolerance.rounding import below
from hacproof.judge.tolerance.standard import Standard
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree

_LIFT = 2.0**-30
_LIFT_FOR_SPREADS = 2.0**-12  # they make the widest allowance grow with the square of the objects


def untied_steps(scaled: Scaled, tree: Tree, standard: Standard, widest: Widest) -> tuple[int, IntArray]:
    """So many first merges are legal, and are in every legal run. Also the numbers of them that no swap can cross.

    A merge that no rival comes within their two allowances of is forced. Where ties commute, one that ties only with
    later merges is made too. But a swap brings together clusters that this run never compares, so near it the rivals
    must keep off by the `Widest` allowance.
    """
    commutes = ties_commute(scaled.problem)
    if commutes and takes_the_least(scaled.problem):
        return _under_single_linkage(Minimality(scaled.problem, tree, standard), widest)
    share = _LIFT if scaled.linkage.selects or scaled.linkage.averages else _LIFT_FOR_SPREADS
    share += 8 * standard.tolerance.relative + 2**13 * standard.tolerance.roundoff
    found = scan(replace(scaled, lift=(share, amount := 4 * widest(0))), tree, standard.compiled)
    low, reach = found.bounds.steps
    gaps = 2 * _margins((low, reach), widest)
    if found.is_lifted:
        is_lifted = gaps <= share * np.minimum(np.abs(low), np.abs(reach)) / 2 + amount
        high = (reach - amount) / (1 + share * np.sign(reach - amount))
    else:
        high = reach.copy()
        reach += gaps  # in place, since a scan lists only the rivals that are below its own upper ends
        is_lifted = np.isfinite(reach)
    untied = int(np.append(is_lifted, False).argmin())
    ceilings, is_tied, is_rivalled = np.maximum.accumulate(reach), *np.zeros((2, tree.steps), dtype=bool)
    for a, b, rival, top, _ in found.candidates(ceilings) if untied else ():
        first, last = shared_steps(tree, a, b)
        live = np.flatnonzero(first <= last)
        if not len(live := live[rival[live] < range_max(reach, first[live], last[live])]):
            continue
        a, b, first, last = (column[live] for column in (a, b, first, last))
        rival, top = rival[live], top[live]
        floors = below(rival) - found.bounds.allowances(standard.tolerance, a, b, (rival, top))[1]
        nearest = least_covering(tree.steps, first, last, below(floors))
        at = np.flatnonzero(nearest[:untied] < np.inf)
        is_tied[at] |= nearest[at] <= high[at] + found.bounds.step_allowances(standard.tolerance, at)[1]
        # A merge that is made later is a swap, unless it is plainly the cheaper.
        is_swap = (tree.deaths[a] == tree.deaths[b]) & commutes & (rival >= range_max(low, first, last))
        is_rivalled |= least_covering(tree.steps, first, last, np.where(is_swap, np.inf, rival)) < reach
        is_near_a_tie = low <= np.maximum.accumulate(np.where(is_tied, reach, -np.inf))
        is_open = is_rivalled & is_near_a_tie if commutes else is_tied
        if (untied := int(np.append(is_open[:untied], True).argmax())) == 0:
            break
        ceilings[untied:] = ceilings[untied - 1]
    return untied, _clear_gaps(low, np.where(is_tied, reach, -np.inf), untied) if commutes else np.arange(untied + 1)


def _under_single_linkage(checked: Minimality, widest: Widest) -> tuple[int, IntArray]:
    """A cluster that ties with one part of a merge is as near to the whole, which then merges at the same height."""
    tree, (low, high) = checked.tree, checked.bounds.steps
    reach = high + 4 * _margins((low, high), widest)
    is_tied = np.append(low, np.inf)[tree.deaths[tree.n :]] <= reach
    untied = int(np.append(is_tied, True).argmax()) if checked.passes() else 0
    return untied, _clear_gaps(low, reach, untied)


def _clear_gaps(low: FloatArray, reach: FloatArray, untied: int) -> IntArray:
    before = np.maximum.accumulate(np.append(-np.inf, reach))
    after = np.minimum.accumulate(np.append(low, np.inf)[::-1])[::-1]
    return np.flatnonzero((before < after)[: untied + 1])


def _margins(steps: Interval, widest: Widest) -> FloatArray:
    sizes = np.maximum.accumulate(np.maximum(-steps[0], steps[1]))
    rounded, at = np.unique(np.where(sizes > 0, np.ldexp(0.5, np.frexp(sizes)[1]), 0), return_inverse=True)
    return np.array([widest(size) for size in rounded.tolist()])[at]
