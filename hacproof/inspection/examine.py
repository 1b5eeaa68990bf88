"""Answer an analyst's questions about one problem, and perhaps one result."""

from collections.abc import Collection
from typing import Unpack

import numpy as np

from hacproof import api
from hacproof.inspection.defects import LEAST_FLOAT_DROP, defects_of
from hacproof.inspection.examined_run import is_full_tree, legal_survey, run_to_show
from hacproof.inspection.facts import Connectivity, Ties
from hacproof.inspection.geometry import geometry_of
from hacproof.inspection.guarantees import compared_heights, guarantees_for
from hacproof.inspection.record import Inspection
from hacproof.judge.budget import MOST_OBJECTS_IN_PASSING
from hacproof.judge.firmness.survey import Survey
from hacproof.judge.structure import in_order_of
from hacproof.linkages import linkage_of
from hacproof.model.constraint import Constraint
from hacproof.model.errors import LimitError
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.problem import Problem
from hacproof.model.recipe import RecipeOptions
from hacproof.model.results import Merges, Partition

_BUDGET_FOR_TIES = 10_000


def inspect(
    data: object,
    result: object = None,
    kind: str = "points",
    constraint: object = None,
    weights: object = None,
    *,
    labels: Collection[object] | None = None,
    precision: str | None = None,
    tolerance: float | None = None,
    rounded: bool = False,
    **recipe: Unpack[RecipeOptions],
) -> Inspection:
    """Learn what the data and a tree allow you to say, with advice.

    Is the data Euclidean, as Ward's, centroid and median linkage assume? Where is a merge lower than the one before?
    Which cuts depend on how a tie was broken? Is the constraint connected?

    Heights are compared exactly where that takes seconds, as for most matrices of up to 1,000 objects. Otherwise, or if
    the tree is right only up to rounding, they are compared in floating point, and a note says so.

    Parameters
    ----------
    data, kind, constraint, weights, labels, **recipe
        The problem, as for `verify`.
    result : optional
        A tree or flat labels, in any form that `verify` takes. It is verified first. Without it, or if it is not a
        right and complete tree, the answers about heights and ties are for hacproof's own tree.
    precision, tolerance, rounded
        As for `verify`. Two linkages count as tied if its verdict would excuse their gap.

    Returns
    -------
    Inspection
        Print it for the answers and the advice in words.

    Raises
    ------
    InputError
        If an argument is malformed, or the options have no meaning together.

    Examples
    --------
    >>> found = inspect([[0, 1, 3], [1, 0, 1], [3, 1, 0]], kind="dissimilarity")
    >>> found.euclidean.answer, found.euclidean.witness.coefficients, found.ties.dependent
    ('no', (1, -2, 1), (2,))
    """
    problem, given = api.read_subject(data, result, kind, constraint, weights, labels=labels, **recipe)
    return inspect_problem(problem, given, precision=precision, tolerance=tolerance, rounded=rounded)


def inspect_problem(
    problem: Problem, result: Merges | Partition | None = None, **judging: Unpack[api.Judging]
) -> Inspection:
    linkage, standard, report, usable = linkage_of(problem), api.standard_of(problem, result, judging), None, None
    if result is not None:
        report = api.verify_claim(problem, result, **judging)
        if report.passed and report.run is not None and is_full_tree(result, problem):
            usable = in_order_of(report.run, result)
    notes, tree, ties = [], None, None
    try:
        run = run_to_show(problem) if usable is None else run_to_show(problem, usable, report)
        limits = _BUDGET_FOR_TIES, MOST_OBJECTS_IN_PASSING
        tree, ties = run, _ties(legal_survey(problem, run.tree, standard, *limits, has_passed=usable is not None))
    except LimitError as error:
        notes.append(f"no tree was made: {error}")
    if tree is not None and not tree.exact:
        notes.append(f"heights were compared in floating point, ignoring relative drops under {LEAST_FLOAT_DROP:g}")
    euclidean, kernel = geometry_of(problem)
    negative_start = kernel is not None and problem.constraint.kind == "none" and _may_start_negative(problem, tree)
    partition = result.partition if isinstance(result, Merges) else result
    return Inspection(
        euclidean=euclidean,
        kernel=kernel,
        constraint=_connectivity(problem.constraint),
        report=report,
        tree=tree,
        tree_is_result=usable is not None,
        guarantees=guarantees_for(problem, euclidean.answer, negative_start=negative_start),
        defects={} if tree is None else {height: defects_of(tree, height) for height in compared_heights(linkage)},
        ties=ties,
        notes=tuple(notes),
        problem=problem,
        label_count=None if partition is None else int(partition.blocks.max()) + 1,
    )


def _ties(survey: Survey) -> Ties:
    tree = survey.evidence.tree
    survey.settle_clusters()
    answers = list(enumerate(survey.settle_cuts(range(tree.steps + 1))))[::-1]
    return Ties(
        tuple(tree.n - depth for depth, depends in answers if depends),
        tuple(tree.n - depth for depth, depends in answers if depends is None),
        tree.steps,
        len(survey.evidence.firm),
    )


def _may_start_negative(problem: Problem, tree: Hierarchy | None) -> bool:
    """With no constraint, the first merge has the least linkage of all."""
    if tree is None:
        return True
    return any(problem.data.squared_dissimilarity(i, j) < 0 for i, j in tree.children[:1].tolist())


def _connectivity(constraint: Constraint) -> Connectivity:
    sizes = np.bincount(constraint.components)
    isolated = np.flatnonzero(sizes[constraint.components] == 1) if constraint.n > 1 else sizes[:0]
    edges = None if constraint.kind == "none" else len(constraint.edges)
    return Connectivity(constraint.kind, edges, tuple(sorted(sizes.tolist(), reverse=True)), tuple(isolated.tolist()))
