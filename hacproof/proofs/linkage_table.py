"""The atlas's table of linkages: for each linkage and constraint, whether a merge can be cheaper than the last."""

from functools import partial
from itertools import product

from hacproof.exact import reference
from hacproof.linkages import linkage_named
from hacproof.linkages.base import Linkage
from hacproof.model.problem import make_problem
from hacproof.model.vocabulary import CONSTRAINT_KINDS, METHODS, ConstraintKind, Over
from hacproof.proofs import height_claims
from hacproof.proofs.coq.sources import theorems
from hacproof.proofs.obligations import Outline, Replay
from hacproof.proofs.records import LinkageCell
from hacproof.proofs.replays import RUN_BUDGET

Coordinates = tuple[tuple[int, ...], ...]

PLACE = "Atlas of linkages"
# The same points stand in the theorems of theory/Witnesses.v. No step on them has a tie.
FOLDED_LINE: Coordinates = ((0,), (4,), (-1,))
TRIANGLE: Coordinates = ((0, 0), (8, 0), (4, 7))


def linkage_outlines() -> dict[LinkageCell, Outline]:
    """Each cell with the outline of its proof, which several may share. Without a theorem, that proof fails."""
    cells = {}
    for method in METHODS:
        linkage = linkage_named(method)
        for over, constraint in product(linkage.overs, CONSTRAINT_KINDS):
            if over == "pairs" or constraint != "none":
                points, proof = _settled_by(linkage, over, constraint)
                place = partial(LinkageCell, method=method, over=over, constraint=constraint)
                cells[place(smallest=proof.up_to, points=points, proof=proof)] = proof
    return cells


def _settled_by(linkage: Linkage, over: Over, constraint: ConstraintKind) -> tuple[Coordinates | None, Outline]:
    name = linkage.name
    if over != "pairs":
        words = f"Under any constraint, {linkage.title} over {over} never falls."
        return None, _never(linkage, over, f"{name}_over_{over}_is_monotone", words, "order")
    if (theorem := f"{name}_is_monotone") in theorems():
        return None, _never(linkage, over, theorem, f"Under any constraint, {linkage.title} never falls.", "order")
    if constraint != "none":
        return FOLDED_LINE, _reversing(linkage, f"{name}_reverses_in_order", FOLDED_LINE, "order")
    if not linkage.never_falls:
        return TRIANGLE, _reversing(linkage, f"{name}_reverses_unconstrained", TRIANGLE, "none")
    if name == "ward":
        return None, height_claims.WARD_IS_MONOTONE
    words = f"With no constraint, {linkage.title} never falls."
    return None, _never(linkage, over, f"unconstrained_{name}_is_monotone", words, "none")


def _never(linkage: Linkage, over: Over, theorem: str, statement: str, tried_under: ConstraintKind) -> Outline:
    id = theorem.replace("_", "-")

    def stays_monotone() -> bool:
        return not any(any(_reversals(linkage, over, points, tried_under)) for points in (FOLDED_LINE, TRIANGLE))

    guard = Replay(f"{id}-tried", "It does not reverse on the points on which other linkages do.", stays_monotone)
    assumptions = ["any symmetric matrix", *(["positive weights"] if linkage.takes_weights else []), *_beta(linkage)]
    return Outline(id=id, place=PLACE, statement=statement, assumptions=tuple(assumptions), guards=(guard,))


def _reversing(linkage: Linkage, theorem: str, points: Coordinates, constraint: ConstraintKind) -> Outline:
    id = theorem.replace("_", "-")
    setting = "In order" if constraint == "order" else "With no constraint"
    listed = ", ".join(str(point[0]) if len(point) == 1 else str(point) for point in points)
    reversals = partial(_reversals, linkage, "pairs", points, constraint)
    return Outline(
        id=id,
        place=PLACE,
        statement=f"{setting}, {linkage.title} can fall on three Euclidean points, and never on fewer objects.",
        assumptions=("all weights are 1", *_beta(linkage)),
        status="checked",
        up_to=len(points),
        obligations=(Replay(f"{id}-shown", f"It falls on the points {listed}.", lambda: reversals() == [[2]]),),
        coq=theorem,
    )


def _beta(linkage: Linkage) -> list[str]:
    return [] if linkage.beta is None else ["any beta < 1"]


def _reversals(linkage: Linkage, over: Over, points: Coordinates, constraint: ConstraintKind) -> list[list[int]]:
    """The steps that reverse, in each legal run."""
    problem = make_problem(points, constraint=constraint, method=linkage.name, over=over)
    return [run.reversals() for run in reference.every_run(problem, RUN_BUDGET)]
