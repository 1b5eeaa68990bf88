"""Explain a wrong result. A diagnosis fits all of it and is unlikely by chance; what merely fits is a hint."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hacproof.explain import altered_trees, lost_digits
from hacproof.explain.chance import MANY_OBJECTS, Cause, cause
from hacproof.explain.other_cuts import cut_by_inconsistency
from hacproof.explain.other_recipes import OtherRecipes
from hacproof.explain.trials import Trials
from hacproof.judge.budget import Budget
from hacproof.judge.report import Finding, Report
from hacproof.judge.tolerance.standard import Standard
from hacproof.model.errors import InputError
from hacproof.model.pipeline.computing import quietly
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition
from hacproof.model.sparse_rows import SparseNumbers

MOST_OBJECTS = 20_000  # each test costs about as much as the verdict did
_MOST_SPARSE_CELLS = 10_000_000  # the tests need the full table
_MOST_ALIKE = 3  # causes that are still worth a hint each
_WORK_PER_OBJECT = 4  # of the budget: a cause that takes a long search to find is seldom the true one
_MERGE_RULES = ("not_minimal", "not_contiguous")


def diagnosed(
    report: Report,
    problem: Problem,
    claim: Merges | Partition,
    standard: Standard,
    budget: Budget | None = None,
    *,
    recipes: bool = True,
) -> Report:
    """A wrong verdict with its diagnoses and hints. Without ``recipes``, only the problem's own is considered."""
    if problem.n > MOST_OBJECTS:
        return _not_diagnosed(report, f"the usual mistakes are tested up to {MOST_OBJECTS} objects only")
    if isinstance(values := problem.given.values, SparseNumbers) and np.prod(values.shape) > _MOST_SPARSE_CELLS:
        limit = f"the usual mistakes are tested on sparse points of up to {_MOST_SPARSE_CELLS} cells only"
        return _not_diagnosed(report, limit)
    share = (budget or Budget()).part(_WORK_PER_OBJECT * problem.n + 3_000)
    trials = Trials(problem, claim, standard=replace(standard, exact=False), budget=share)
    others, hints = OtherRecipes(trials, recipes=recipes), []
    # A cause that cannot be tested, as for want of memory, must not take the verdict with it.
    with quietly(), suppress(InputError):
        for finding, confirmed in filter(None, _causes(trials, others, report)):
            if confirmed:
                return replace(report, diagnoses=(finding,))
            hints.append(finding)
    report = replace(report, diagnoses=(), hints=tuple(hints))
    return report if others.untested is None else _not_diagnosed(report, others.untested)


def _not_diagnosed(report: Report, limit: str) -> Report:
    return replace(report, diagnoses=(Finding("not_diagnosed", None, limit),))


def _causes(trials: Trials, others: OtherRecipes, report: Report) -> Iterator[Cause | None]:
    """Those that leave least room for chance come first."""
    evidence, findings, has_heights = trials.evidence, report.findings, trials.heights is not None
    rules = {finding.rule for finding in findings}
    if trials.is_broken:
        yield altered_trees.counted_from_one(trials)
    if trials.is_broken or "height_not_finite" in rules:
        return
    if cut := cut_by_inconsistency(trials):
        yield cause(cut[1], confirmed=trials.problem.n >= MANY_OBJECTS)
    altered = altered_trees.altered_heights(trials, report) if rules == {"height_mismatch"} else None
    fitting, is_broken_up = others.fitting(is_brief=altered is not None), "labels_not_contiguous" in rules
    if len(fitting) == 1:
        yield cause(fitting[0], confirmed=evidence.confirms(fitting[0], breaks_constraint=is_broken_up))
    elif len(fitting) <= _MOST_ALIKE:
        doubt = f"it is one of {len(fitting)} causes that the result cannot tell apart"
        yield from (cause(finding, confirmed=False, doubt=doubt) for finding in fitting)
    yield altered
    wrong_merges = not rules.isdisjoint(_MERGE_RULES)
    if wrong_merges and (has_heights or not fitting):
        yield altered_trees.sorted_by_height(trials)
    if trials.is_malformed or is_broken_up:
        return
    yield lost_digits.single_precision(trials)
    yield lost_digits.rounded_input(trials, findings[0])
    if wrong_merges:
        yield altered_trees.out_of_order(trials)
    if findings[0].rule == "not_minimal":
        yield lost_digits.known_loss(trials, findings[0])
    may_be_heights = wrong_merges and has_heights and not fitting and evidence.is_large
    if may_be_heights and len(by_merges := others.fitting(heights=False)) == 1:
        yield cause(by_merges[0], confirmed=False, doubt="the merges fit it, but the heights do not")
