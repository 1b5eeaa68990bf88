"""`identify` and `compare`, as Python calls them."""

from collections.abc import Collection
from functools import partial, reduce
from typing import Unpack

from hacproof.explain.comparison import Comparison
from hacproof.explain.identifying import Identifying
from hacproof.explain.matches import Identification
from hacproof.explain.reading import Reading
from hacproof.explain.readings import readings_of, trials_of
from hacproof.explain.recipes import Fixed
from hacproof.explain.relating import related
from hacproof.model.frames import without_column
from hacproof.model.problem import Problem, make_problem
from hacproof.model.recipe import RecipeOptions
from hacproof.model.results import as_result


def identify(
    data: object,
    result: object,
    kind: str = "points",
    constraint: object = None,
    weights: object = None,
    *,
    matrix_as_points: bool | None = None,
    labels: Collection[object] | None = None,
    precision: str | None = None,
    tolerance: float | None = None,
    rounded: bool = False,
    budget: int | None = None,
    **recipe: Unpack[RecipeOptions],
) -> Identification:
    """Find the recipes under which a tree or flat labels are right: what made this result?

    Parameters
    ----------
    data, result, kind, constraint, weights, labels
        As for `verify`.
    **recipe
        As for `cluster`. The options that are given are held fixed, and the others are found.
    matrix_as_points : bool, optional
        Whether the rows of the distance matrix, or of its triangle padded with zeros, were taken for coordinates.
    precision, tolerance, rounded
        As for `verify`.
    budget : int, optional
        As for `verify`, over all the recipes.

    Returns
    -------
    Identification
        Its ``matches`` pass `verify` whole, heights included, and come plainest first. If there are none, it is false,
        and ``nearest`` says where the closest recipe fails.

    Raises
    ------
    InputError
        As for `verify`, or if no recipe has all the options given.

    Examples
    --------
    >>> found = identify([[0, 0], [1, 2], [5, 3], [9, 9]], [[0, 1, 3], [2, 4, 8], [3, 5, 18]])
    >>> found.matches[0].description
    'complete linkage on city-block (Manhattan) distances'
    """
    fixed = Fixed.of(recipe, matrix_as_points)
    (readings,) = _readings(data, [result], fixed, kind, constraint, weights, labels=labels)
    return Identifying(trials_of(readings, fixed, precision, tolerance, rounded, budget), fixed).identification


def compare(
    data: object,
    a: object,
    b: object,
    kind: str = "points",
    constraint: object = None,
    weights: object = None,
    *,
    matrix_as_points: bool | None = None,
    labels: Collection[object] | None = None,
    precision: str | None = None,
    tolerance: float | None = None,
    rounded: bool = False,
    budget: int | None = None,
    **recipe: Unpack[RecipeOptions],
) -> Comparison:
    """Say why two clusterings of the same data differ.

    Parameters
    ----------
    a, b : object
        Trees or flat labels, in any form that `verify` takes.
    data, kind, constraint, weights, labels, precision, tolerance, rounded, budget
        As for `identify`.
    matrix_as_points, **recipe
        As for `identify`. Those that are given hold for both results.

    Returns
    -------
    Comparison
        Its ``relation`` is "same" (the same clusters), "tie" (both are right under one recipe), "different_recipe"
        (each is right under its own), "wrong" (one is right under none that was tried) or "undecided". It is true for
        the first two. ``step`` is where they part.

    Raises
    ------
    InputError
        As for `identify`.

    Examples
    --------
    >>> found = compare([0, 1, 2, 9], [[0, 1], [2, 4], [3, 5]], [[1, 2], [0, 4], [3, 5]])
    >>> found.relation, found.step, found.agreeing_counts
    ('tie', 1, (1, 2, 4))
    """
    fixed = Fixed.of(recipe, matrix_as_points)
    both = _readings(data, [a, b], fixed, kind, constraint, weights, labels=labels)
    return related(*(Identifying(trials_of(one, fixed, precision, tolerance, rounded, budget), fixed) for one in both))


def _readings(
    data: object, results: list[object], fixed: Fixed, kind: str, *setting: object, labels: Collection[object] | None
) -> list[list[Reading]]:
    table, given = reduce(without_column, results, data), fixed.recipe.options()

    def load(options: RecipeOptions) -> Problem:
        return make_problem(table, kind, *setting, labels=labels, **(given | options))

    def read(result: object, problem: Problem) -> Reading:
        return Reading(problem, as_result(result, problem))

    return [readings_of(load, partial(read, result), fixed) for result in results]
