"""Checks that the prover's own tools work. They prove nothing, but a tool that fails one cannot be believed."""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from itertools import combinations, product

from hacproof.exact import reference
from hacproof.linkages import linkage_named
from hacproof.linkages.base import Linkage
from hacproof.linkages.own import linkage_from_update
from hacproof.model.errors import InputError
from hacproof.model.problem import Problem, make_problem
from hacproof.model.vocabulary import HEIGHTS, METHODS
from hacproof.proofs.coq.sources import sources
from hacproof.proofs.obligations import Replay, replay
from hacproof.proofs.replays import RUN_BUDGET
from hacproof.search.examples import Example

_LINE = (0, 7, 2, 15, 11)
_EDGES = ((0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4))
_UNPROVED = re.compile(r"^\s*(Axiom|Axioms|Parameter|Parameters|Conjecture)\b|\b(Admitted|admit)\b", re.MULTILINE)


def self_checks(stored: Mapping[str, Example]) -> list[Replay]:
    updates = [
        Replay(
            f"reference-follows-{linkage.name}-update",
            f"The reference's {linkage.title} is what its update gives, for each kind of data.",
            partial(_follows_its_update, linkage),
        )
        for linkage in map(linkage_named, METHODS)
    ]
    corpus = Replay(
        "stored-examples-replay",
        "Each stored run is legal, and shows what it states.",
        lambda: all(example.replay() for example in stored.values()),
        "corpus",
    )
    return [
        weighted_heights,
        weighted_average,
        flexible_heights,
        only_legal_merges,
        every_tie,
        *updates,
        corpus,
        nothing_admitted,
    ]


@replay("On the points 0, 1, 5 with the weights 1, 2, 3, the reference gives Ward's four heights as worked out.")
def weighted_heights() -> bool:
    # The first two points have their centre at 2/3, which is 13/3 from the third. Each side then weighs 3.
    first, second = Fraction(1 * 2, 1 + 2), Fraction(3 * 3, 3 + 3) * Fraction(13, 3) ** 2
    expected = [first, second], [first, first + second], [first, first + second], [first / 3, (first + second) / 6]
    run = reference.run(make_problem([0, 1, 5], weights=[1, 2, 3]))
    return all(list(run.heights(height)) == values for height, values in zip(HEIGHTS, expected, strict=True))


@replay("On the points 0, 1, 5 with the weights 1, 2, 3, average linkage gives 1, then (1 * 5 + 2 * 4) / 3.")
def weighted_average() -> bool:
    run = reference.run(make_problem([0, 1, 5], weights=[1, 2, 3], method="average"))
    return list(run.heights("linkage")) == [1, Fraction(13, 3)]


@replay("On the points 0, 1, 5, flexible linkage with beta = -1/4 gives 1, then 5/8 (5 + 4) - 1/4.")
def flexible_heights() -> bool:
    run = reference.run(make_problem([0, 1, 5], method="flexible", beta="-1/4"))
    return list(run.heights("linkage")) == [1, Fraction(43, 8)]


@replay("The reference refuses a merge that is not the cheapest, not contiguous, or of a cluster that is gone.")
def only_legal_merges() -> bool:
    free, ordered = make_problem([0, 5, 1]), make_problem([0, 5, 1], constraint="order")
    legal = (free, [(0, 2), (1, 3)]), (ordered, [(1, 2), (0, 3)])
    illegal = (free, [(1, 2), (0, 3)]), (ordered, [(0, 1), (2, 3)]), (ordered, [(0, 2)]), (free, [(0, 2), (0, 1)])
    late = make_problem([0, 1, 5, 20]), [(0, 1), (2, 3), (4, 5)]
    return all(_is_followed(*run) for run in legal) and not any(_is_followed(*run) for run in (*illegal, late))


@replay("On the points 0, 1, 2, the reference lists both legal runs, and follows each.")
def every_tie() -> bool:
    problem, both = make_problem([0, 1, 2]), [[(0, 1), (2, 3)], [(1, 2), (0, 3)]]
    listed = [list(map(tuple, run.children.tolist())) for run in reference.every_run(problem, RUN_BUDGET)]
    return listed == both and all(_is_followed(problem, merges) for merges in both)


nothing_admitted = Replay(
    "nothing-admitted",
    "No Coq source admits a proof or declares an axiom.",
    lambda: not any(_UNPROVED.search(text) for text in sources().values()),
    "sources",
)


def _is_followed(problem: Problem, merges: list[tuple[int, int]]) -> bool:
    try:
        Example.running(problem, tuple(merges))
    except InputError:
        return False
    return True


def _follows_its_update(linkage: Linkage) -> bool:
    """The reference works from definitions. Given only the update and the raw numbers, it must make the same run."""
    by_update = linkage_from_update("its update", lambda ac, bc, ab, na, nb, nc: linkage.update(na, nb, nc, ac, bc, ab))
    power = 2 if linkage.on_squares else 1
    first = [linkage.of_objects(1, 1, Fraction(abs(x - y) ** power)) for x, y in combinations(_LINE, 2)]
    data = {
        "points": _LINE,
        "dissimilarity": [[abs(x - y) for y in _LINE] for x in _LINE],
        "kernel": [[x * y for y in _LINE] for x in _LINE],
        "similarity": [[x * y if linkage.on_squares else 1 - abs(x - y) for y in _LINE] for x in _LINE],
    }

    def run(values: object, kind: str, edges: object, method: str) -> list[object]:
        found = reference.run(make_problem(values, kind, edges, method=method))
        return [found.children.tolist(), list(found.heights("linkage"))]

    return all(
        run(values, kind, edges, linkage.name) == run(first, "dissimilarity", edges, by_update)
        for (kind, values), edges in product(data.items(), (None, _EDGES))
    )
