"""The partition of least inertia, by exhaustive search: what greedy merging is compared with."""

from collections.abc import Iterable
from functools import cache
from itertools import combinations
from typing import Unpack

from numpy.typing import ArrayLike

from hacproof.model import formulas
from hacproof.model.errors import LimitError
from hacproof.model.problem import make_problem
from hacproof.model.recipe import RecipeOptions
from hacproof.search.objects import Candidate, Objects, Scored

MAX_OBJECTS = 10


def best_partitions(
    data: Objects | ArrayLike,
    kind: str = "points",
    constraint: object = None,
    weights: ArrayLike | None = None,
    **recipe: Unpack[RecipeOptions],
) -> dict[int, Scored]:
    """The partitions of least ESS, found by trying them all. Under a constraint, every cluster is connected.

    Parameters
    ----------
    data : Example or array_like
        An example, or data of up to 10 objects.
    kind, constraint, weights, **recipe
        As for `hacproof.cluster`. An example has its own.

    Returns
    -------
    dict
        For each number of clusters, the least total inertia within clusters, exactly, and a partition that has it.

    Raises
    ------
    LimitError
        Past 10 objects.

    Examples
    --------
    >>> best_partitions([0, 3, 5, 8])[2]
    (Fraction(9, 1), ((0, 1), (2, 3)))
    """
    if isinstance(data, Objects):
        return _least_partitions(data)
    return _least_partitions(Objects(problem=make_problem(data, kind, constraint, weights, **recipe)))


def _least_partitions(objects: Objects) -> dict[int, Scored]:
    if objects.n > MAX_OBJECTS:
        raise LimitError(f"{objects.n} objects are past the limit of {MAX_OBJECTS} for trying every partition")
    weights, pairs = objects.weights, combinations(range(objects.n), 2)
    terms = {(i, j): 2 * weights[i] * weights[j] * objects.squared_dissimilarity(i, j) for i, j in pairs}
    clusters = {}
    for mask in _connected_masks(objects):
        members = tuple(i for i in range(objects.n) if mask >> i & 1)
        pair_sum = sum(terms[pair] for pair in combinations(members, 2))
        clusters[mask] = formulas.inertia_from_pairs(sum(weights[i] for i in members), pair_sum), members

    @cache
    def best(left: int) -> dict[int, Scored]:
        if not left:
            return {0: (0, ())}
        lowest = left & -left
        candidates: dict[int, list[Candidate]] = {}
        for mask, (inertia, members) in clusters.items():
            if mask & lowest and mask & left == mask:
                for count, (ess, blocks) in best(left ^ mask).items():
                    candidates.setdefault(count + 1, []).append((ess + inertia, members, blocks))
        return {count: objects.least(candidates[count]) for count in sorted(candidates)}

    return best((1 << objects.n) - 1)


def _connected_masks(objects: Objects) -> Iterable[int]:
    """Each connected set of objects, as a bit mask."""
    everyone = range(objects.n)
    neighbours = [sum(1 << j for j in everyone if j != i and objects.are_contiguous(i, j)) for i in everyone]
    connected = {1 << i for i in everyone}
    for mask in range(1, 1 << objects.n):
        if mask in connected:
            connected.update(mask | 1 << i for i in everyone if neighbours[i] & mask)
    return sorted(connected)
