"""The calls of the public interface. Each imports only the parts of the judge that it needs, to start sooner."""

import warnings
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import SupportsFloat, TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray

from hacproof.exact import reference
from hacproof.fast import core
from hacproof.fast.workers import UNUSED, connected
from hacproof.judge.budget import DEFAULT_BUDGET, MOST_OBJECTS_IN_PASSING, Budget
from hacproof.judge.firmness.cuts import CutTies
from hacproof.judge.report import Finding, Report
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.linkages import space_of
from hacproof.model.cuts import ClaimedCut
from hacproof.model.errors import InputError, LimitError, ResultError, require_whole
from hacproof.model.frames import without_column
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import Exact
from hacproof.model.problem import Problem, make_problem
from hacproof.model.recipe import RecipeOptions
from hacproof.model.results import Merges, Partition, as_result, precision_of
from hacproof.model.tree import Tree
from hacproof.model.vocabulary import Convention


def cluster(
    data: object,
    kind: str = "points",
    constraint: object = None,
    weights: object = None,
    exact: bool = False,
    *,
    labels: Collection[object] | None = None,
    scheduler: str | None = None,
    **recipe: Unpack[RecipeOptions],
) -> Hierarchy:
    """Cluster hierarchically: again and again, merge the two contiguous clusters whose linkage is least.

    Parameters
    ----------
    data : array_like, pandas.DataFrame or sparse matrix
        One row per object, or a matrix of the given ``kind``. A float is the binary value that it holds, and a string
        such as ``"0.45*sqrt(0.5)"`` is exact.
    kind : {"points", "dissimilarity", "kernel", "similarity"}
        What ``data`` holds. Dissimilarities are square or condensed. Kernels and similarities k may be sparse, and
        stand for the squared distances ``k[i, i] + k[j, j] - 2 k[i, j]``. But linkages other than Ward's, centroid and
        median take similarities as the dissimilarities ``1 - k[i, j]``.
    constraint : None, "order", edges, graph or adjacency matrix
        Which objects are contiguous: all, each row and the next, or the ends of each edge, counted from 0. Two clusters
        are contiguous if any two of their objects are.
    weights : array_like, optional
        One positive weight per object, for Ward's, average and centroid linkage.
    exact : bool
        Run the exact reference. Among tied merges it takes the one whose clusters have the lowest objects. Floating
        point may take any legal order.
    labels : sequence, optional
        A name for each object. The default is a pandas index.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then share the matrix products.
    **recipe
        How the data are prepared, measured and linked. The manual's page on linkages lists every name.

        - ``method``: the linkage, as SciPy defines it: "ward" (the default), "single", "complete", "average",
          "weighted", "centroid" or "median"; or Lance and Williams's "flexible", with ``beta`` from -1 up to 1 (-1/4
          by default). Also R's "ward.D2", "ward.D" and "mcquitty", and "upgma" and "wpgma"; or what
          `linkage_from_update` or `linkage_from_definition` returns.
        - ``metric``: the distance between points, such as "euclidean" (the default), "cityblock", "cosine",
          "correlation", "spearman", "bray", "jaccard", "gower" or "minkowski" with ``p``; or a function of two rows.
        - ``transpose``: cluster the columns of the points.
        - ``prepare``: steps that are then applied to the table in order, such as ``["log1p", "objects-zscore"]`` or
          ``"hellinger"``. ``log1p=True`` puts that step first. ``standardise=True`` puts R's ``scale`` last.
        - ``missing``: "pairwise" takes each distance over the variables that both objects have, as R does, and scales
          sums up to make good the rest; "pairwise-unscaled" does not scale them; "complete" drops the variables that
          lack a value. Without it, a missing value is an error.
        - ``undefined``: the distance of a pair for which the metric has none. ``factor`` multiplies every distance.
        - ``squared``: put the dissimilarities into the update of Ward's, centroid or median linkage as they are,
          because they are squares already or because the program to be matched does so.
        - ``over``: under a constraint, what single, complete, average or weighted linkage is taken over: all "pairs"
          between two clusters (the default); only those that are "edges"; or "links", which is the update where both
          parts of a merge were contiguous to the third cluster, and else the linkage of the one that was.

    Returns
    -------
    Hierarchy
        The merges and their heights. It is a forest if the constraint is disconnected.

    Raises
    ------
    InputError
        If the data cannot be used, a distance is undefined, or an option has no meaning for the method.
    LimitError
        If the problem is too large for the memory, or for the exact reference.

    Examples
    --------
    >>> cluster([0, 1, 5]).heights("ess")
    array([ 0.5, 14. ])
    >>> cluster([0, 1, 5], method="average").to_linkage().tolist()
    [[0.0, 1.0, 1.0, 2.0], [2.0, 3.0, 4.5, 3.0]]
    """
    problem = make_problem(data, kind, constraint, weights, labels=labels, **recipe)
    tree, remarks = cluster_on(scheduler, problem, exact=exact)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return tree


def outcomes(
    data: object,
    kind: str = "points",
    constraint: object = None,
    weights: object = None,
    *,
    labels: Collection[object] | None = None,
    budget: int = 100_000,
    **recipe: Unpack[RecipeOptions],
) -> Iterator[Hierarchy]:
    """List every legal sequence of merges, exactly and lazily. There is more than one where linkages tie.

    Parameters
    ----------
    data, kind, constraint, weights, labels, **recipe
        The problem, as for `cluster`.
    budget : int
        How many merges may be tried in all.

    Returns
    -------
    iterator of Hierarchy
        The first is the tree of ``cluster(..., exact=True)``.

    Raises
    ------
    InputError
        As for `cluster`.
    BudgetError
        While iterating, if outcomes remain once the budget is spent.

    Examples
    --------
    >>> [tree.children[0].tolist() for tree in outcomes([0, 1, 2])]
    [[0, 1], [1, 2]]
    """
    require_whole("budget", budget)
    problem = make_problem(data, kind, constraint, weights, labels=labels, **recipe).detached()
    space_of(problem).require_defined()
    fewest, trees = problem.n - problem.constraint.merge_count, reference.every_run(problem, budget)
    return (replace(tree, tie_test=CutTies(problem, tree.tree, fewest, exact=True)) for tree in trees)


def verify(
    data: object,
    result: object,
    kind: str = "points",
    constraint: object = None,
    weights: object = None,
    *,
    labels: Collection[object] | None = None,
    count: int | None = None,
    at: SupportsFloat | str | None = None,
    height: str | None = None,
    precision: str | None = None,
    tolerance: float | None = None,
    rounded: bool = False,
    budget: int = DEFAULT_BUDGET,
    exact: bool = False,
    diagnose: bool = True,
    scheduler: str | None = None,
    **recipe: Unpack[RecipeOptions],
) -> Report:
    """Judge whether a tree or flat labels are a right clustering of the data, under any order of ties.

    Parameters
    ----------
    data, kind, constraint, weights, labels, **recipe
        The problem, as for `cluster`. What is not given is taken from a result that says how it was made, as a fitted
        model, an ``hclust`` object or a `Hierarchy` does. The constraint "none" overrides a model's connectivity.
    result : object
        A SciPy linkage matrix or ``ClusterNode``, children with or without heights, a fitted scikit-learn model, the
        parts of an R ``hclust`` object, Newick text, nested lists, a `Hierarchy`, or one flat label per object.
    count, at : optional
        The cut that the labels are said to be: into so many clusters, or at this height. The default is a model's own.
    height : str, optional
        The convention of ``at``. Without it, the linkage or SciPy's height, and the report says which.
    precision : {"double", "single"}, optional
        The floating point of the program that made the result. It sets how far a merge may miss the cheapest. The
        default is "single" if the data or the heights are float32.
    tolerance : float, optional
        A relative gap to allow instead. With 0, only exact results pass.
    rounded : bool
        The data were rounded, to the digits written, after the result was computed. In Python a number has the digits
        of its shortest decimal, so zeros at its end do not count.
    budget : int
        How much work the search for a run and the diagnosis may do. The default takes about two seconds to use up.
    exact : bool
        Use the exact reference alone. It is slower, and gives the same verdict.
    diagnose : bool
        Look for the cause of a wrong result.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then share the search for cheaper pairs among points.

    Returns
    -------
    Report
        Its ``verdict`` is "exact", "rounding", "wrong" or "undecided", and it is true for the first two. Printed, it
        gives the evidence. Labels that any run would give, such as a single cluster, are "undecided".

    Raises
    ------
    InputError
        As for `cluster`, or if the result cannot be read or is about other objects. A wrong result raises nothing.
    LimitError
        As for `cluster`.

    Examples
    --------
    >>> verify([0, 1, 5], [[0, 1], [2, 3]]).verdict, verify([0, 1, 5], [[1, 2], [0, 3]]).verdict
    ('exact', 'wrong')
    >>> verify([0, 1, 5], [[0, 1, 1.0], [2, 3, 4.0]], method="single").verdict
    'exact'
    """
    problem, claim = read_subject(data, result, kind, constraint, weights, labels=labels, **recipe)
    if claim is None:
        raise InputError("result must be merges or flat labels, not None")
    report = verify_claim(
        problem,
        claim,
        cut=None if count is None and at is None else ClaimedCut(count, at, height),
        precision=precision,
        tolerance=tolerance,
        rounded=rounded,
        budget=budget,
        exact=exact,
        diagnose=diagnose,
        scheduler=scheduler,
    )
    return replace(report, subject=(problem, claim))


def read_subject(
    data: object,
    result: object,
    kind: str = "points",
    constraint: object = None,
    weights: object = None,
    *,
    labels: Collection[object] | None = None,
    **recipe: Unpack[RecipeOptions],
) -> tuple[Problem, Merges | Partition | None]:
    """The arguments of `verify`, with what a result declares in place of each that was not given."""
    from hacproof.judge.declared import as_declared

    given = [*recipe, *["constraint"] * (constraint is not None)]
    # These decide what the objects are, so they are needed before the result can be read.
    if getattr(result, "metric", None) == "precomputed" and kind == "points" and "metric" not in recipe:
        kind = "dissimilarity"
    if hasattr(result, "pooling_func") or (isinstance(result, Hierarchy) and result.recipe.transpose):
        recipe.setdefault("transpose", True)
    if isinstance(result, Hierarchy) and result.recipe.missing and kind == "points":
        recipe.setdefault("missing", result.recipe.missing)
    problem = make_problem(without_column(data, result), kind, constraint, weights, labels=labels, **recipe)
    if result is None:
        return problem, None
    claim = as_result(result, problem)
    return as_declared(problem, claim, given), claim


def cluster_problem(problem: Problem, *, exact: bool = False, compiled: bool | None = None) -> Hierarchy:
    """`cluster`, for a checked problem. ``compiled`` forces the Numba paths on or off, whatever the size."""
    space_of(problem).require_defined()
    tree = reference.run(problem) if exact else core.cluster(problem, compiled)
    if tree is None:
        try:
            tree = replace(reference.run(problem), exact=False)
        except LimitError as error:
            raise LimitError(f"the data span too many magnitudes for floating point, and {error}") from None
    return _knowing_ties(tree, problem, tree.tree.steps)


def cluster_on(scheduler: str | None, problem: Problem, *, exact: bool) -> tuple[Hierarchy, list[str]]:
    """`cluster_problem`, on the workers of a scheduler if there is one, and what to tell the user about that."""
    if scheduler is None:
        return cluster_problem(problem, exact=exact), []
    with connected(scheduler, "So there is no tree.") as workers:
        return cluster_problem(problem, exact=exact), [] if workers.was_used else [UNUSED]


class Judging(TypedDict, total=False):
    """The keywords of `verify` that say how to judge. ``compiled`` is as for `cluster_problem`."""

    precision: str | None
    tolerance: float | None
    rounded: bool
    budget: int
    exact: bool
    diagnose: bool
    scheduler: str | None
    compiled: bool | None


def verify_claim(
    problem: Problem, claim: Merges | Partition, cut: ClaimedCut | None = None, **judging: Unpack[Judging]
) -> Report:
    """`verify`, for a checked problem and a result that has been read."""
    from hacproof.judge.cut import require_cut, with_cut

    own = claim.declaration.cut if isinstance(claim, Merges) else None
    if cut is not None:
        require_cut(problem, claim, cut)
    report, budget = verify_problem(problem, claim, **judging), judging.get("budget", DEFAULT_BUDGET)
    report = with_cut(report, problem, claim, cut or own, standard_of(problem, claim, judging), budget)
    if cut is None or own is None or (own.count, own.at) == (cut.count, cut.at):
        return report
    said = f"the model says that it was cut at {own.at or f'{own.count} clusters'}, but another cut is judged"
    return replace(report, notices=(*report.notices, Finding("declared_cut", None, said)))


def verify_problem(problem: Problem, result: object, **judging: Unpack[Judging]) -> Report:
    """Judge the merges alone, for just this problem. Labels pass with any number of clusters."""
    from hacproof.judge.result import judge_result, with_joined_components, with_notices
    from hacproof.judge.scans.spreading import spread

    require_whole("budget", limit := judging.get("budget", DEFAULT_BUDGET))
    space_of(problem).require_defined()
    claim = as_result(result, problem)
    standard, budget = standard_of(problem, claim, judging), Budget(limit)
    report = spread(judging.get("scheduler"), lambda: judge_result(problem, claim, standard, budget))
    report = with_notices(report, problem, claim, standard)
    if judging.get("diagnose", True) and report.verdict == "wrong":
        from hacproof.explain.diagnosis import diagnosed

        report = with_joined_components(report, problem, claim, standard, budget)
        return diagnosed(report, problem, claim, standard, budget)
    return report


def standard_of(problem: Problem, claim: Merges | Partition | None, judging: Judging) -> Standard:
    precision, rounded = precision_of(problem, claim, judging.get("precision")), judging.get("rounded", False)
    tolerance = Tolerance.declared(problem, precision, judging.get("tolerance"), rounded=rounded)
    return Standard(tolerance, judging.get("exact", False), judging.get("compiled"))


def hierarchy_of(problem: Problem, result: object) -> Hierarchy:
    """A result's merges, right or wrong, with their true linkages as floats."""
    from hacproof.judge.result import order_merges
    from hacproof.judge.scans.candidate_pairs import with_true_linkages
    from hacproof.judge.structure import first_forbidden, well_formed_part

    claim = as_result(result, problem)
    if isinstance(claim, Partition):
        raise InputError("flat labels are not a tree")
    space_of(problem).require_defined()
    tree, broken = well_formed_part(order_merges(problem, claim), problem.n)
    if broken is not None:
        raise ResultError(f"the result is not a tree: {broken.message}")
    if problem.recipe.over != "pairs" and (forbidden := first_forbidden(problem, tree)):
        raise InputError(f"{forbidden.message}, which have no linkage over {problem.recipe.over}")
    return _knowing_ties(with_true_linkages(problem, tree), problem, problem.constraint.merge_count)


def _knowing_ties(tree: Hierarchy, problem: Problem, merge_count: int) -> Hierarchy:
    kept = problem.detached() if problem.n <= MOST_OBJECTS_IN_PASSING else None
    ties = CutTies(kept, tree.tree, problem.n - merge_count, tree.exact)
    return replace(tree if kept is None else cutting_exactly(tree, kept), tie_test=ties)


def cutting_exactly(tree: Hierarchy, problem: Problem) -> Hierarchy:
    """The tree, holding on to ``problem`` so that a cut at a height can be decided exactly."""
    return replace(tree, exactly_below=partial(_exactly_below, problem, tree.tree))


def _exactly_below(problem: Problem, tree: Tree, convention: Convention, height: Exact) -> NDArray[np.bool_]:
    from hacproof.judge.cut import steps_at_or_below

    return steps_at_or_below(problem, tree, convention, height)
