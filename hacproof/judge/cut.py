"""Cut a run at a height exactly, and judge whether flat labels are the cut that is claimed for them.

A cut at a linkage keeps the clusters that lie wholly at or below it. That is the run up to its first merge above the
cut: every pair is then above it, so any later merge below it joins a cluster that is not. So labels are that cut just
if a legal run reaches them by merges at or below it, and the cheapest merge after those is above it.
"""

from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from hacproof.judge.check.exact_nodes import TreeLinkages
from hacproof.judge.check.minimality import Minimality
from hacproof.judge.report import Finding, Report
from hacproof.judge.scans.bounds import Bounds
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.judge.wording import pair_text
from hacproof.linkages import linkage_of
from hacproof.model.cuts import ClaimedCut
from hacproof.model.errors import InputError, ResultError, require_choice
from hacproof.model.heights import ADDING, heights_of, linkage_at
from hacproof.model.numbers import Exact, to_exact, to_float
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition
from hacproof.model.tree import Tree
from hacproof.model.vocabulary import Convention

_SLACK = 2.0**-30  # far more than floats lose in a sum of linkages, or in a change of units


def steps_at_or_below(problem: Problem, tree: Tree, convention: Convention, height: Exact) -> NDArray[np.bool_]:
    """For each merge, whether it is no higher than ``height``. Exact arithmetic decides what floats leave open."""
    bounds, weights = Minimality(problem, tree, Standard(Tolerance.declared(problem))).bounds, problem.exact_weights()
    if (level := linkage_at(convention, height, weights)) is not None:
        return _sides(bounds, level) <= 0
    masses = weights.astype(float)
    sides = _float_sides(bounds, [heights_of(convention, tree, end, masses) for end in bounds.steps], height)
    if len(doubtful := np.flatnonzero(sides == 0)):
        part, exact = tree.prefix(int(doubtful[-1]) + 1), TreeLinkages(bounds.scaled, tree)
        linkages = np.array([exact.linkage(*pair) for pair in part.children.tolist()], dtype=object)
        sides[doubtful] = heights_of(convention, part, linkages, weights)[doubtful] > height
    return sides <= 0


def _float_sides(bounds: Bounds, ends: list[np.ndarray], level: Exact) -> NDArray[np.int64]:
    """1 for each interval that is surely above the level, -1 for each that is below, and else 0."""
    scaled = to_float(level / bounds.scaled.unit)
    slack = _SLACK * min(abs(scaled), 1e300) + 1e-300
    return (ends[0] > scaled + slack).astype(np.int64) - (ends[1] < scaled - slack)


def _sides(bounds: Bounds, level: Exact) -> NDArray[np.int64]:
    """The sign of each linkage less the level."""
    sides, exact = _float_sides(bounds, list(bounds.steps), level), TreeLinkages(bounds.scaled, bounds.tree)
    for step in np.flatnonzero(sides == 0).tolist():
        linkage = exact.linkage(*bounds.tree.children[step].tolist())
        sides[step] = int(linkage > level) - int(linkage < level)
    return sides


def require_cut(problem: Problem, claim: Merges | Partition, cut: ClaimedCut) -> None:
    if cut.count is not None and cut.at is not None:
        raise InputError("a cut has either a count or a height")
    if isinstance(claim, Merges) and claim.partition is None:
        raise ResultError("the result is a tree, which claims no cut; a count or a height is for flat labels")
    if cut.count is not None and not (isinstance(cut.count, Integral) and cut.count > 0):
        raise InputError(f"count={cut.count!r} is not a number of clusters")
    if cut.height is not None:
        require_choice("height", cut.height, [name for name in linkage_of(problem).conventions if name not in ADDING])
    if cut.at is not None:
        to_exact(cut.at)


def with_cut(
    report: Report, problem: Problem, claim: Merges | Partition, cut: ClaimedCut | None, standard: Standard, budget: int
) -> Report:
    """Add the verdict on the claimed cut. A result in which no merge could have been wrong does not pass."""
    labels = claim if isinstance(claim, Partition) else claim.partition
    if labels is not None and cut is not None and report.verdict != "wrong":
        count = int(labels.blocks.max()) + 1
        if cut.count not in (None, count):
            message = f"the labels have {count} clusters, but the cut is said to have {cut.count}"
            return _against(report, Finding("wrong_count", None, message, (), {"count": count, "claimed": cut.count}))
        if cut.at is not None and report.passed:
            return _at_height(report, problem, count, cut, standard, budget, is_own_run=isinstance(claim, Merges))
    if not report.passed or report.run is None or labels is None:
        return report
    if not report.run.steps:
        reason = "every object is alone"
    elif isinstance(claim, Partition) and not claim.blocks.any():
        reason = "all objects are in one cluster"
    else:
        return report
    message = f"nothing was checked: {reason}, so no merge can have been wrong"
    return replace(report, verdict="undecided", summary=message, findings=(Finding("nothing_checked", None, message),))


def _against(report: Report, finding: Finding) -> Report:
    return replace(report, verdict="wrong", summary=finding.message, findings=(finding,))


def _at_height(
    report: Report, problem: Problem, count: int, cut: ClaimedCut, standard: Standard, budget: int, *, is_own_run: bool
) -> Report:
    """Where the convention is not given, it may be the linkage or SciPy's height, and the report says which."""
    assert report.run is not None
    rule, kept = linkage_of(problem), problem.n - count
    run = report.run.prefix(kept + 1) if report.run.steps > kept else _with_next_merge(problem, report.run, standard)
    if not run.steps:
        return with_cut(report, problem, Partition(np.arange(problem.n)), None, standard, budget)
    bounds = Minimality(problem, run, standard).bounds
    conventions = [name for name in rule.conventions if name == cut.height] or ["linkage", rule.scipy_convention]
    misses = {name: _first_miss(bounds, kept, name, cut, standard.tolerance) for name in conventions}
    convention, miss = min(misses.items(), key=lambda item: 0 if item[1] is None else 2 - item[1][1])
    named = f"{cut.at}" if len(rule.conventions) == 1 else f"{convention} {cut.at}"
    if miss is None:
        return replace(report, notices=(*report.notices, Finding("cut", None, f"the labels are the cut at {named}")))
    step, is_near = miss
    linkage = np.array([to_float(to_exact(bounds.steps[1][step]) * bounds.scaled.unit)])
    height = heights_of(convention, run.prefix(1), linkage, problem.exact_weights().astype(float))[0]
    pair = pair_text(problem, (run.members(run.children[step, 0]), run.members(run.children[step, 1])))
    evidence = (f"{'merged' if step < kept else 'apart '}   {pair}   {convention} {height:.9g}",)
    fault = "make a merge above" if step < kept else "leave out a merge that is within"
    details = {"height": float(height), "convention": convention}
    finding = Finding("wrong_cut", step + 1, f"the labels {fault} the cut at {named}", evidence, details)
    if is_near:
        near = replace(finding, rule="near_cut", message=f"{finding.message}, by no more than the tolerance")
        return replace(report, verdict="rounding", summary=near.message, findings=(*report.findings, near))
    if is_own_run or _no_other_run_helps(problem, run, step, kept, standard, budget):
        return _against(report, finding)
    message = f"in the run that was found {finding.message}, but another order of ties may not"
    return replace(report, verdict="undecided", summary=message, findings=(replace(finding, message=message),))


def _first_miss(
    bounds: Bounds, kept: int, convention: Convention, cut: ClaimedCut, tolerance: Tolerance
) -> tuple[int, bool] | None:
    """A step on the wrong side of the cut, and whether rounding may have put every such step there."""
    problem, run = bounds.scaled.problem, bounds.tree
    level = linkage_at(convention, to_exact(cut.at), problem.exact_weights())
    sides = _sides(bounds, level)
    misplaced = ((sides < 0) if cut.strict else (sides <= 0)) != (np.arange(run.steps) < kept)
    allowed = bounds.step_allowances(tolerance, slice(None))[1]
    near = _float_sides(bounds, [bounds.steps[0] - allowed, bounds.steps[1] + allowed], level) == 0
    near &= allowed > 0
    # A single distance that is just at the cut has its side. Only a model's own floats may have moved it.
    if not cut.strict or (bounds.scaled.whole and not problem.is_rounded):
        near &= (sides != 0) | ~(linkage_of(problem).selects | (run.sizes[run.n :] == 2))
    if not misplaced.any():
        return None
    return (int(far.argmax()), False) if (far := misplaced & ~near).any() else (int(misplaced.argmax()), True)


def _with_next_merge(problem: Problem, run: Tree, standard: Standard) -> Tree:
    """The run with its cheapest next merge, if it has one. The judge corrects any guess until it finds no fault."""
    if run.steps == problem.constraint.merge_count:
        return run
    pair = run.roots[:2]
    if problem.constraint.kind != "none":
        roots = run.roots[np.argsort(run.starts[run.roots])]
        ends = roots[np.searchsorted(run.starts[roots], run.starts[problem.constraint.edges], side="right") - 1]
        pair = ends[ends[:, 0] != ends[:, 1]][0]
    while True:
        longer = Tree(run.n, np.vstack([run.children, pair]))
        if (miss := Minimality(problem, longer, standard).misses().wrong) is None or miss.step < run.steps:
            return longer
        pair = np.array(miss.rival)


def _no_other_run_helps(problem: Problem, run: Tree, step: int, kept: int, standard: Standard, budget: int) -> bool:
    """Whether every run that reaches the labels is on the wrong side of the cut, as this one is at ``step``."""
    from hacproof.judge.firmness.survey import Survey

    rule = linkage_of(problem)
    is_by_members = rule.dependence(problem.recipe.over) == "members"
    if is_by_members and (step == kept or (rule.selects and problem.constraint.kind == "none")):
        return True  # the labels alone fix the next linkage, and under these the highest merge too
    clusters = run.partition_after(kept)
    if np.count_nonzero(clusters == clusters[run.members(run.children[step, 0])[0]]) == 2 and step < kept:
        return True  # a cluster of two is made in one way
    depths = [step] if is_by_members else range(step + 1)
    return all(differs is False for differs in Survey(problem, run, standard, budget).settle_cuts(depths))
