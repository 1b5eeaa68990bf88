"""Which heights can never reverse on a problem like this one.

For Ward's linkage this is the paper's Table 1, and a test holds it to what the prover finds.
"""

from dataclasses import dataclass

from hacproof.inspection.answers import Reply
from hacproof.linkages import linkage_of
from hacproof.linkages.base import Linkage
from hacproof.model.problem import Problem
from hacproof.model.vocabulary import HEIGHTS, Height


@dataclass(frozen=True)
class Guarantee:
    holds: bool | None  # None: it hangs on a question that was not settled
    reason: str
    up_to_rounding: bool = False


def compared_heights(linkage: Linkage) -> list[Height]:
    """The heights that can differ in where they reverse."""
    return [height for height in HEIGHTS if height in linkage.conventions]


def guarantees_for(problem: Problem, euclidean: Reply, *, negative_start: bool = False) -> dict[str, Guarantee]:
    """``negative_start`` says that the first linkage is negative, which only a similarity allows."""
    guarantees = {}
    for height in compared_heights(linkage_of(problem)):
        if height == "linkage":
            guarantee = _of_linkage(problem)
        elif height == "ess":
            guarantee = _of_ess(problem.constraint.kind != "none", euclidean, negative_start)
        else:
            guarantee = Guarantee(False, "it can reverse on any kind of data")
        guarantees[str(height)] = guarantee
    return guarantees


def _of_linkage(problem: Problem) -> Guarantee:
    linkage = linkage_of(problem)
    if not linkage.never_falls:
        return Guarantee(False, f"{linkage.title} can reverse with or without a constraint")
    if problem.constraint.kind == "none":
        return Guarantee(True, "there is no constraint")
    # Just before a merge, no two neighbours are cheaper than it. A new linkage is safe if it is at least one of those.
    if problem.recipe.over != "pairs" and (linkage.selects or linkage.averages):
        return Guarantee(True, f"over {problem.recipe.over}, no new linkage is below all those that it comes from")
    if linkage.selects_largest:
        return Guarantee(True, "a new linkage is the larger of two, one of which was between neighbours")
    return Guarantee(False, "a constraint can reverse it")


def _of_ess(constrained: bool, euclidean: Reply, negative_start: bool) -> Guarantee:
    if not constrained and not negative_start:
        return Guarantee(True, "there is no constraint, and no squared dissimilarity is negative")
    if euclidean == "yes":
        return Guarantee(True, "the data is Euclidean")
    if euclidean == "rounding":
        return Guarantee(True, "the data is Euclidean, up to rounding", up_to_rounding=True)
    if not constrained:
        return Guarantee(False, "a similarity gives negative linkages until its diagonal is shifted")
    if euclidean == "no":
        return Guarantee(False, "under a constraint, data that is not Euclidean can give negative linkages")
    return Guarantee(None, "it holds if the data is Euclidean, which was not settled")
