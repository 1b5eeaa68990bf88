"""From a data file and its companions to a checked `Problem`."""

import os
from dataclasses import replace
from typing import Unpack, cast

from hacproof.io.data.reading import read_data
from hacproof.io.data.weights import read_weights
from hacproof.io.graphs.reading import read_constraint
from hacproof.io.options import ReadingKeywords, ReadingOptions
from hacproof.io.source import PathLike, name_of, naming
from hacproof.linkages.wording import recipe_in_words
from hacproof.model.constraint import as_constraint
from hacproof.model.errors import InputError, require_choice
from hacproof.model.matching import Ids, Objects
from hacproof.model.phrases import as_read, counted, listed
from hacproof.model.problem import Problem, make_problem
from hacproof.model.recipe import RecipeOptions, make_recipe
from hacproof.model.vocabulary import KINDS

_KIND_NAMES = {
    "points": "points",
    "dissimilarity": "dissimilarities",
    "kernel": "a kernel",
    "similarity": "similarities",
}


class ProblemKeywords(RecipeOptions, ReadingKeywords, total=False):
    """How a file is read, and how its data are clustered."""


def load_problem(
    path: PathLike,
    *,
    kind: str | None = None,
    constraint: PathLike | None = None,
    weights: PathLike | None = None,
    holds_result: bool = False,
    **options: Unpack[ProblemKeywords],
) -> Problem:
    """Read a data file as the commands do; each keyword is the option of that name in docs/formats.md.

    Parameters
    ----------
    path : str or path
        The data file, "-" for standard input, or ``example:NAME`` for a bundled one.
    kind : {"points", "dissimilarity", "kernel", "similarity"}, optional
        What it holds. Without it, points, unless the file shows otherwise.
    constraint : str or path, optional
        "order", or a file that says which objects are neighbours.
    weights : str or path, optional
        A file of weights, or the name of a column of the data.
    holds_result : bool
        The file holds flat labels too, so a column with a heading such as ``group`` is no variable.
    **options
        The recipe, as for `hacproof.cluster`.
        And what the file leaves open: ``labels``, ``columns``, ``clusters``, ``header``, ``skip``, ``footer``,
        ``delimiter``, ``decimal``, ``encoding``, ``layout``, ``sheet``, ``ids``, ``edge_ids``, ``region``,
        ``resolution``, ``balance`` and ``keep_empty``.

    Returns
    -------
    Problem
        The data with their labels, weights, constraint and recipe. What was assumed is in ``notes``.

    Raises
    ------
    InputError
        If a file cannot be read, or can be read in two ways. The message names the place, or the option to give.
    MissingExtraError
        If a file's format needs an extra that is not installed.

    Examples
    --------
    >>> from hacproof.io import load_problem
    >>> problem = load_problem("example:ponds.csv", constraint="order")
    >>> problem.n, problem.labels[:2]
    (8, ('Alder', 'Birch'))
    """
    if kind is not None:
        require_choice("kind", kind, KINDS)
    if [path, constraint, weights].count("-") > 1:
        raise InputError("only one file can come from standard input")
    chosen = RecipeOptions.__annotations__
    recipe = make_recipe(**cast(RecipeOptions, {name: value for name, value in options.items() if name in chosen}))
    about_points = recipe.metric != "euclidean" or recipe.transpose or recipe.standardise
    if kind is None and options.get("squared") and not about_points:
        kind = "dissimilarity"
    notes: list[str] = []
    column = None if weights is None or weights == "-" or os.path.exists(weights) else os.fspath(weights)
    reading = ReadingOptions(
        **cast(ReadingKeywords, {key: value for key, value in options.items() if key not in chosen}),
        weights=column,
        with_gaps=recipe.missing is not None,
        categorical=recipe.distance.takes_categories and not recipe.transpose,
        holds_result=holds_result,
    )
    if column is not None and recipe.transpose:
        raise InputError(
            f"{column}: cannot be read: no such file; with --transpose, give one weight per column in a file"
        )
    dataset = read_data(path, kind, reading, notes)
    if column is not None and dataset.weights is None:
        raise InputError(f"{column}: cannot be read: no such file, and only a table of points has a column of weights")
    labels, variables = (dataset.headings, dataset.labels) if recipe.transpose else (dataset.labels, dataset.headings)
    kind = dataset.kind or "points"
    with naming(name := name_of(path)):
        problem = make_problem(dataset.given(), kind, labels=labels, place=dataset.place, **recipe.options())
        known = dataset.ids if dataset.ids and not recipe.transpose else (Ids(labels),) if labels else ()
        objects = Objects(problem.n, known, ordered=dataset.ordered or reading.ids == "order")
        if constraint in (None, "none", "order"):
            relation = as_constraint(constraint, objects)
    if weights is not None:
        masses = dataset.weights or read_weights(weights, objects, reading.for_companions(), notes)
        with naming(name if column else os.fspath(weights)):
            problem = problem.with_weights(masses)
    if constraint not in (None, "none", "order"):
        coordinates = variables if variables and kind == "points" else []
        relation = read_constraint(constraint, objects, coordinates, reading.for_companions(), notes)
    return replace(
        problem,
        constraint=relation,
        notes=(*notes, *problem.notes),
        treatments=dataset.treatments,
        naming=objects,
        whole_decimals=dataset.whole_decimals(),
        variables=tuple(variables) if variables and kind == "points" else None,
        is_single=dataset.is_single,
    )


def describe(problem: Problem) -> str:
    """What was read, and what was assumed in reading it, as the commands print it.

    Parameters
    ----------
    problem : Problem
        What `load_problem` returned.

    Returns
    -------
    str
        A line that sums up the problem, then a line for each note.

    Examples
    --------
    >>> from hacproof.io import describe, load_problem
    >>> print(describe(load_problem("example:ponds.csv")))
    read: 8 objects as points; labelled Alder, Birch, Cress ...
    """
    return as_read(what_was_read(problem))


def what_was_read(problem: Problem) -> list[str]:
    """The lines of `describe`: a summary, then each note."""
    kind = _KIND_NAMES[problem.kind]
    if problem.recipe.squared and problem.kind == "dissimilarity":
        kind = f"squared {kind}"
    parts = [f"{counted(problem.n, 'object')} as {kind}"]
    if problem.recipe.transpose:
        parts[0] += ", one per column"
    if problem.labels is not None:
        more = " ..." if problem.n > 3 else ""
        parts.append(f"labelled {listed(list(problem.labels[:3]))}{more}")
    if problem.weights is not None:
        parts.append("weighted")
    if problem.constraint.kind == "graph":
        pieces = problem.n - problem.constraint.merge_count
        parts.append(f"{counted(len(problem.constraint.edges), 'edge')} in {counted(pieces, 'component')}")
    else:
        parts.append("order constraint" if problem.constraint.kind == "order" else "no constraint")
    return ["; ".join([*parts, recipe_in_words(problem.recipe, problem.kind, problem.variables)]), *problem.notes]
