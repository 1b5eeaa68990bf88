"""Ask which clusters of a result, or of hacproof's own tree, are firm."""

from collections.abc import Collection
from dataclasses import replace
from typing import SupportsFloat, Unpack, cast

from hacproof import api
from hacproof.inspection.examined_run import legal_survey
from hacproof.inspection.firm.cores import cores_of
from hacproof.inspection.firm.record import Firmness
from hacproof.judge.budget import DEFAULT_BUDGET
from hacproof.judge.firmness.survey import MOST_OBJECTS
from hacproof.model.cuts import ClaimedCut
from hacproof.model.errors import InputError, require_whole
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.problem import Problem
from hacproof.model.recipe import RecipeOptions
from hacproof.model.results import Merges, Partition


def ties(
    data: object,
    result: object = None,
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
) -> Firmness:
    """Find the clusters that are in every right tree, however ties are broken. This says nothing of sampling error.

    An interruption by Ctrl-C returns what is known by then.

    Parameters
    ----------
    data, kind, constraint, weights, labels, **recipe
        The problem, as for `verify`.
    result : optional
        A tree or flat labels, in any form that `verify` takes. It is verified first. Without it, or if it does not
        pass, the answers are about hacproof's own tree.
    count, at : optional
        Also find the cores of the cut into so many clusters, or at this height. Flat labels are their own cut.
    height : str, optional
        The convention of ``at``. The default is the one that SciPy uses for the method.
    precision, tolerance, rounded
        As for `verify`. Two linkages count as tied if its verdict would excuse their gap.
    budget : int
        How much work may go into proofs and random runs. More leaves fewer clusters open.
    exact : bool
        Use exact arithmetic alone. That suits only a few objects.
    diagnose, scheduler
        As for `verify`, and only for the verdict on ``result``.

    Returns
    -------
    Firmness
        The number of right trees, and the status and support of each cluster. Print it for the same in words.

    Raises
    ------
    InputError
        As for `verify`, or if the tree has no such cut.
    LimitError
        As for `cluster`.

    Examples
    --------
    >>> found = ties([0, 1, 2, 10, 12], method="average")
    >>> found.trees, [(cluster.members, cluster.status, cluster.support) for cluster in found.clusters[:2]]
    (2, [([0, 1], 'tie', 0.5), ([0, 1, 2], 'firm', 1.0)])
    """
    problem, claim = api.read_subject(data, result, kind, constraint, weights, labels=labels, **recipe)
    return firmness_of(
        problem.detached(),
        claim,
        None if count is None and at is None else ClaimedCut(count, at, height),
        precision=precision,
        tolerance=tolerance,
        rounded=rounded,
        budget=budget,
        exact=exact,
        diagnose=diagnose,
        scheduler=scheduler,
    )


def firmness_of(
    problem: Problem, claim: Merges | Partition | None, cut: ClaimedCut | None = None, **judging: Unpack[api.Judging]
) -> Firmness:
    """`ties`, for a checked problem and a result that has been read."""
    require_whole("budget", budget := judging.get("budget", DEFAULT_BUDGET))
    if cut is not None and cut.count is not None and cut.at is not None:
        raise InputError("a cut takes either count or at")
    labels = claim.partition if isinstance(claim, Merges) else claim
    report = None if claim is None else api.verify_claim(problem, claim, cut if claim is labels else None, **judging)
    standard = api.standard_of(problem, claim, judging)
    run = report.run if report else None
    own = None if run else api.cluster_problem(problem, exact=standard.exact)
    start = run or cast(Hierarchy, own).tree
    survey = legal_survey(problem, start, standard, budget, MOST_OBJECTS, has_passed=own is None)
    found = Firmness(problem, survey.evidence, report, own is None, own if survey.evidence.tree is start else None)
    if cut is None and labels is not None and run is not None:
        cut = ClaimedCut(int(labels.blocks.max()) + 1)
    if cut is not None:
        # A cut that does not exist is refused before the work.
        found.tree.cut(cut.count, at=cut.at, height=cut.height or found.tree.scipy_convention)
    try:
        survey.settle_clusters()
        cores = None if cut is None else cores_of(problem, found.tree, survey, cut)
    except KeyboardInterrupt:
        return replace(found, interrupted=True)
    return replace(found, cut=cores, is_flat=run is not None and claim is labels)
