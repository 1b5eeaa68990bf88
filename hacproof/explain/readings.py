"""The ways in which the data and a result can be read together, for a search that does not know the recipe.

A result may be about the rows of a table or about its columns, which its size and its names show. The table may have
empty cells or categories, may really be a matrix, and may have been clustered with its ids.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hacproof.explain.reading import Reading
from hacproof.explain.recipes import Fixed
from hacproof.explain.trials import Trials
from hacproof.explain.wording import WITH_IDS
from hacproof.judge.bridges import with_bridges
from hacproof.judge.budget import DEFAULT_BUDGET, Budget
from hacproof.judge.structure import is_full_tree_of_other_size
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.model.data import Points
from hacproof.model.errors import InputError, ResultError, require_whole
from hacproof.model.matrices import is_symmetric
from hacproof.model.numbers import Numbers
from hacproof.model.problem import Problem, make_problem
from hacproof.model.recipe import Recipe, RecipeOptions
from hacproof.model.results import Merges, precision_of

_MOST_CELLS_READ_TWICE = 1_000_000

Load = Callable[[RecipeOptions], Problem]  # it is given options beside the user's


def readings_of(load: Load, read: Callable[[Problem], Reading], fixed: Fixed) -> list[Reading]:
    """Those that can be meant. Both functions may raise `InputError`."""
    found, refusals = list[Reading](), []
    for transpose in fixed.choices("transpose", (False, True)):
        try:
            found += [_under_its_own_constraint(read(problem)) for problem in _problems(load, transpose, fixed)]
        except InputError as error:
            refusals.append(error)
            continue
        given = found[-1].problem.given
        is_square = given.values.shape[1:] == (given.n,)
        if not isinstance(given, Points) or (found[-1].is_whole and (not is_square or _is_matrix(given))):
            break
    if whole := [reading for reading in found if reading.is_whole]:
        return whole
    if not found or (refusals and found[0].problem.recipe.transpose):
        raise refusals[0]
    problem, claim = found[0].problem, found[0].claim
    if isinstance(claim, Merges) and is_full_tree_of_other_size(claim, problem):
        columns = f" rows and {found[-1].problem.n} columns" if found[-1].problem.recipe.transpose else ""
        raise ResultError(
            f"the result is a tree over {len(claim.children) + 1} objects, but the data has {problem.n}{columns}"
        )
    return found[:1]


def trials_of(
    readings: list[Reading],
    fixed: Fixed,
    precision: str | None = None,
    tolerance: float | None = None,
    rounded: bool = False,
    budget: int | None = None,
) -> list[Trials]:
    """With the options of `verify`. They share one budget."""
    require_whole("budget", limit := DEFAULT_BUDGET if budget is None else budget)
    found, shared = [], Budget(limit)
    for reading in readings:
        problem = reading.problem
        if problem.n > 2 and reading.count in (1, problem.n):
            raise InputError("labels that put all objects together, or each alone, are right under every recipe")
        own = precision_of(problem, reading.claim, precision)
        # Each recipe gets a tolerance of its own. This one is for the data alone, and works out no distances.
        bare = replace(problem, given=Points(Numbers(np.ones((1, 1)))), recipe=Recipe())
        as_given = bare if problem.is_computed and not rounded else problem
        standard = Standard(Tolerance.declared(as_given, own, tolerance, rounded=rounded))
        found.append(Trials(problem, reading.claim, standard=standard, budget=shared))
    return [*found, *recast(found[0], fixed)]


def recast(trials: Trials, fixed: Fixed) -> Iterator[Trials]:
    """The table without the variables that lack a value, as the matrix that it seems to be, or with its numeric ids."""
    problem, given = trials.problem, trials.problem.given
    if not isinstance(given, Points):
        return
    x, is_open = given.values.floats, problem.recipe.missing not in (None, "complete") and "missing" not in fixed.names
    if is_open and 0 < np.isnan(x).any(axis=0).mean() < 1:
        other = problem.with_recipe(replace(problem.recipe, missing="complete"))
        yield replace(trials, problem=other, recast="--missing complete")
    if given.roles or problem.recipe.transpose:
        return
    with suppress(InputError, ValueError):
        if _is_matrix(given):
            kind = "similarity" if x.diagonal().any() else "dissimilarity"
            matrix = make_problem(given.values, kind, method=problem.recipe.method, beta=problem.recipe.beta)
            other = replace(matrix, constraint=problem.constraint, weights=problem.weights, labels=problem.labels)
            yield replace(trials, problem=other, recast=f"--kind {kind}")
        elif problem.labels is not None and np.isfinite(ids := np.array(problem.labels, dtype=float)).all():
            table, names = np.column_stack([ids, x]), problem.variables and ("id", *problem.variables)
            other = replace(problem, given=Points(Numbers(table, table)), variables=names)
            yield replace(trials, problem=other, recast=WITH_IDS)


def _problems(load: Load, transpose: bool, fixed: Fixed) -> list[Problem]:
    """The table of numbers, and the table with its categories, where there is such."""
    found, refusals = list[Problem](), []
    gaps: list[RecipeOptions] = [{}] if "missing" in fixed.names else [{}, {"missing": "pairwise"}]
    metrics: list[RecipeOptions] = [{}] if "metric" in fixed.names or transpose else [{}, {"metric": "gower"}]
    for metric in metrics:
        if found and (found[0].kind != "points" or np.prod(found[0].given.values.shape) > _MOST_CELLS_READ_TWICE):
            break
        for missing in gaps:
            try:
                problem = load({"transpose": transpose, **metric, **missing})
            except InputError as error:
                refusals.append(error)
                continue
            has_roles = isinstance(problem.given, Points) and bool(set(problem.given.roles) - {"number"})
            found += [problem] * (not found or has_roles)
            break
    if not found:
        raise next((error for error in refusals if "missing" not in [way.option for way in error.advice]), refusals[0])
    return found


def _is_matrix(points: Points) -> bool:
    return points.n > 2 and is_symmetric(points.values)


def _under_its_own_constraint(reading: Reading) -> Reading:
    """A scikit-learn model knows its connectivity."""
    own = None if reading.merges is None else reading.merges.declaration.constraint
    if own is None or own.kind == "none" or reading.problem.constraint.kind != "none":
        return reading
    notes = (*reading.notes, "the constraint is the model's own connectivity")
    return Reading(with_bridges(replace(reading.problem, constraint=own)), reading.claim, notes)
