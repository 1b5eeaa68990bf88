"""The run that an inspection or a report is about, with exact heights where they are affordable."""

from dataclasses import replace
from typing import TypeGuard

import numpy as np

from hacproof import api
from hacproof.exact import reference
from hacproof.judge.firmness.survey import Survey
from hacproof.judge.report import Report
from hacproof.judge.tolerance.standard import Standard
from hacproof.linkages import linkage_of, space_of
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition
from hacproof.model.tree import Tree

# Each takes the exact reference a few seconds.
EXACT_PAIRS = 500_000  # entries of a matrix
EXACT_COORDINATES = 300_000
_EXACT_MEMBERSHIPS = 20_000_000
_ROOT_COST = 10  # arithmetic on square roots, in operations on fractions
_SUMS_COST = 4  # each inertia holds the roots of all the merges below it


def is_full_tree(result: Merges | Partition, problem: Problem) -> TypeGuard[Merges]:
    return isinstance(result, Merges) and len(result.children) == problem.constraint.merge_count


def run_to_show(problem: Problem, result: Merges | None = None, report: Report | None = None) -> Hierarchy:
    """A result that ``report`` has passed, or else hacproof's own run; with exact heights where they can be had.

    A run that is right only up to rounding keeps float heights: exact ones would show its near ties as reversals.
    """
    run = api.cluster_problem(problem) if result is None else api.hierarchy_of(problem, result)
    run = replace(run, tree=Tree(run.n, np.sort(run.children, axis=1)))
    if not _is_exact_affordable(problem, run):
        return run
    if report is None:
        report = api.verify_problem(problem, run.children, diagnose=False)
    if report.verdict != "exact":
        return run
    return replace(reference.exact_hierarchy(problem, run.tree), tie_test=run.tie_test)


def legal_survey(
    problem: Problem, run: Tree, standard: Standard, budget: int, most: int, *, has_passed: bool
) -> Survey:
    """Merges of ours must pass like anyone's. Where floats miss a fine tolerance, exact arithmetic makes them anew."""
    survey = Survey(problem, run, standard, budget, most)
    if survey.is_untied or (has_passed and survey.evidence.tree is run) or survey.is_legal(survey.evidence.tree):
        return survey
    exact = reference.run(problem, run.children.tolist() if has_passed else ())
    return Survey(problem, exact.tree, standard, budget, most)


def _is_exact_affordable(problem: Problem, run: Hierarchy) -> bool:
    """Estimates the exact operations that the heights take: by coordinates if clusters have centres, else by pairs."""
    if run.sizes.sum() > _EXACT_MEMBERSHIPS:
        return False
    linkage, space, n = linkage_of(problem), space_of(problem), problem.n
    reuses_sums = linkage.dependence(problem.recipe.over) == "members"
    columns = problem.data.values.floats.size // n if space.is_points else 0
    if problem.standardises:
        columns *= _ROOT_COST
    if space.has_centres:
        rows = n if reuses_sums else int(run.sizes.sum())
        return rows * (columns + 4) <= EXACT_COORDINATES
    pairs = n * n // 2
    if linkage.on_squares and not reuses_sums:
        pairs += int((run.sizes**2).sum())
    if space.is_points or (space.is_similarity and not space.is_kernel):
        pairs *= columns + _ROOT_COST
        if linkage.has_inertia:
            pairs *= _SUMS_COST
    if linkage.dependence(problem.recipe.over) == "order":
        pairs *= _ROOT_COST
    return pairs <= EXACT_PAIRS
