"""Fill in a dissimilarity, of which only the entries between neighbours are given, so that step 2 reverses.

The conditions are the claims "adversary-exists-iff" and "euclidean-adversary-exists-iff" of `hacproof prove`.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate

from hacproof.model.errors import InputError, LimitError, require_choice
from hacproof.model.numbers import Exact, as_numbers
from hacproof.model.roots import exact_root
from hacproof.search.cases import DATA
from hacproof.search.examples import Example
from hacproof.search.outcome import SearchOutcome, found

MAX_OBJECTS = 500


def find_completion(
    neighbours: Iterable[object], *, squared: bool = False, data: str = "dissimilarity"
) -> SearchOutcome:
    """Complete the dissimilarities between neighbours so that Ward's linkage, in order, reverses at step 2.

    Let a be a least given dissimilarity, and b the one before or after it. A completion exists if and only if some
    such pair has b^2 < 2 a^2. A Euclidean one needs b^2 + (b - a)^2 < 2 a^2; it is a line that turns back on itself,
    and may add up at most 8 different square roots.

    Parameters
    ----------
    neighbours : iterable of exact numbers
        ``neighbours[i]`` lies between objects i and i + 1.
    squared : bool
        Whether they are already squared.
    data : {"dissimilarity", "euclidean"}
        What the completion must be.

    Returns
    -------
    SearchOutcome
        A completion, or why there is none.

    Raises
    ------
    InputError
        If there are fewer than 2 numbers or more than 499, or one is negative.

    Examples
    --------
    >>> find_completion([4, 5]).status, find_completion([1, 2]).status
    ('found', 'impossible')
    """
    require_choice("data", data, DATA)
    given = _checked(neighbours)
    squares = given if squared else [value * value for value in given]
    least = min(squares)
    # Any closest pair may merge first; the nearest neighbour of one gives the best chance.
    sides = [(i, j) for i in range(len(squares)) if squares[i] == least for j in (i - 1, i + 1)]
    first, beside = min((side for side in sides if 0 <= side[1] < len(squares)), key=lambda side: squares[side[1]])
    near, start = squares[beside], ((first, first + 1),)
    if not near < 2 * least:
        return SearchOutcome(
            "impossible",
            f"Step 1 merges at the squared dissimilarity {least}. Step 2 can reverse only through a neighbour below "
            f"twice that, and the nearest is at {near} (claim adversary-exists-iff).",
            proved=True,
        )
    if data == "dissimilarity":
        example = Example.of(_matrix(squares, first, beside), "dissimilarity", "order", squared=True, start=start)
    else:
        distances = [exact_root(value) for value in given] if squared else given
        if not (gap := distances[beside] - distances[first]) * gap + near < 2 * least:
            return SearchOutcome(
                "impossible",
                f"Step 1 merges at the distance a = {distances[first]}, and the nearest neighbour is at b = "
                f"{distances[beside]}. Euclidean data can reverse at step 2 only if b^2 + (b - a)^2 < 2 a^2 (claim "
                "euclidean-adversary-exists-iff). A non-Euclidean completion exists.",
                proved=True,
            )
        example = Example.of(_folded_line(distances, max(first, beside)), "points", "order", start=start)
    assert 2 in example.hierarchy.reversals(), "the completion must reverse at step 2"
    claim = "This completion of the given neighbours reverses the linkage at step 2."
    return found(replace(example.stating("reversal", "linkage"), id="completion", claim=claim), 0)


def _checked(neighbours: Iterable[object]) -> list[Exact]:
    values = as_numbers(neighbours, "neighbours")
    if len(values.shape) != 1 or values.shape[0] < 2:
        raise InputError("neighbours must be a list of at least 2 dissimilarities, as step 2 needs 3 objects")
    if values.shape[0] >= MAX_OBJECTS:
        raise LimitError(f"{values.shape[0] + 1} objects are past the limit of {MAX_OBJECTS} for a completion")
    given = list(values.exact())
    for i, value in enumerate(given):
        if value < 0:
            raise InputError(f"neighbours[{i}] is {value}, but a dissimilarity is never negative")
    return given


def _matrix(squares: list[Exact], first: int, beside: int) -> list[list[Exact]]:
    """The entry that spans the two gaps takes half of what it may; the other free ones are large."""
    n, start = len(squares) + 1, min(first, beside)
    entries = {(i, i + 1): value for i, value in enumerate(squares)} | {(i, i): 0 for i in range(n)}
    entries[start, start + 2] = squares[first] - squares[beside] / 2
    large = 2 * max(squares)
    return [[entries.get((min(i, j), max(i, j)), large) for j in range(n)] for i in range(n)]


def _folded_line(distances: list[Exact], turn: int) -> list[list[Exact]]:
    moves = [distance if i < turn else -distance for i, distance in enumerate(distances)]
    return [[position] for position in accumulate(moves, initial=0)]
