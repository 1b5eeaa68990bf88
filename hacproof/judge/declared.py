"""Take what a result says of how it was made for each option that the user did not give, and say where they differ."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import product
from typing import cast

import numpy as np

from hacproof.judge.bridges import with_bridges
from hacproof.judge.merges import judge_merges
from hacproof.judge.report import Finding
from hacproof.judge.tolerance.standard import Standard, Tolerance
from hacproof.linkages import linkage_of, space_of
from hacproof.model.constraint import Constraint
from hacproof.model.errors import Advice, InputError
from hacproof.model.problem import Problem
from hacproof.model.recipe import RecipeOptions, make_recipe
from hacproof.model.results import Merges, Partition

_FOR_POINTS = ("metric", "transpose", "standardise", "missing", "undefined", "p")
_WITH_THE_METHOD = ("squared", "over", "beta")
AS_DECLARED = "taken from the result: "
CONNECTIVITY = AS_DECLARED + "its connectivity, with any pieces of it joined as scikit-learn joins them"


def as_declared(problem: Problem, claim: Merges | Partition, given: Collection[str]) -> Problem:
    """``given`` names the user's options. Where the result allows several values, any that passes will do."""
    if isinstance(claim, Partition):
        return problem
    declaration, own = claim.declaration, dict(problem.recipe.options())
    settled = {"transpose", *given, *(_FOR_POINTS if problem.kind != "points" else ())}
    if "method" in given:
        settled |= {"squared"} if declaration.recipe.get("method") == own["method"] else set(_WITH_THE_METHOD)
    if "metric" in given and declaration.recipe.get("metric") != own["metric"]:
        settled |= {"p", "undefined"}
    if "log1p" in given:
        settled.add("prepare")
    if problem.kind in ("kernel", "similarity"):
        settled.add("squared")
    if "constraint" not in settled and declaration.constraint is not None and declaration.constraint.kind != "none":
        problem = replace(problem, constraint=declaration.constraint, notes=(*problem.notes, CONNECTIVITY))
    if problem.constraint.kind == "none":
        settled.add("over")
    choices = {name: (value,) for name, value in declaration.recipe.items()} | dict(declaration.left_open)
    choices = {name: values for name, values in choices.items() if name not in settled}
    unknown = [name for name, values in choices.items() if not values]
    choices = {name: values for name, values in choices.items() if values}
    recipes = [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
    problems = [_with_options(problem, options) for options in recipes]
    if CONNECTIVITY in problem.notes:
        problems = [with_bridges(one) for one in problems]
    if len(problems) == 1 and not unknown:
        return problems[0]
    passing = next((one for one in problems if _passes(one, claim)), None)
    if passing is None and unknown:
        fault = f"the result was made with a {unknown[0]} that hacproof does not have, or cannot tell from it"
        raise InputError(fault, Advice(unknown[0]))
    return passing or problems[0]


def _with_options(problem: Problem, options: dict[str, object]) -> Problem:
    own = dict(problem.recipe.options())
    if not (changed := {name: value for name, value in options.items() if value != own.get(name)}):
        return problem
    note = AS_DECLARED + ", ".join(f"{name}={value!r}" for name, value in changed.items())
    recipe = make_recipe(**cast(RecipeOptions, own | changed))
    return replace(problem.with_recipe(recipe), notes=(*problem.notes, note))


def _passes(problem: Problem, merges: Merges) -> bool:
    try:
        space_of(problem).require_defined()
        return judge_merges(problem, merges, Standard(Tolerance.declared(problem)), refutes=False).passed
    except InputError:
        return False


def declared_differences(problem: Problem, merges: Merges) -> Iterator[Finding]:
    for note in problem.notes:
        if note.startswith(AS_DECLARED):
            yield Finding("as_declared", None, note)
    if differing := _differing_options(problem, merges.declaration.recipe):
        judged = dict(problem.recipe.options())
        said, used = (", ".join(f"{key}={values.get(key)!r}" for key in differing) for values in (differing, judged))
        message = f"the result says that it was made with {said}, but it is judged with {used}"
        yield Finding("declared_recipe", None, message, (), {"declared": differing})
    own = merges.declaration.constraint
    if own is not None and CONNECTIVITY not in problem.notes and (unshared := _unshared_edges(own, problem.constraint)):
        if _is_free(own):
            message = "the model was fitted without a connectivity, but it is judged under a constraint"
        elif _is_free(problem.constraint):
            message = "the model was fitted with a connectivity, but it is judged without one"
        else:
            message = f"the model's connectivity and the constraint differ in {unshared} of their edges"
        yield Finding("declared_constraint", None, message)


def _differing_options(problem: Problem, declared: RecipeOptions) -> dict[str, object]:
    judged, differing = dict(problem.recipe.options()), dict(declared)
    if problem.kind != "points":
        differing = {key: value for key, value in differing.items() if key not in _FOR_POINTS}
    if linkage_of(problem).selects and "pairs" not in (declared.get("over"), problem.recipe.over):
        differing.pop("over", None)  # edges and links come to the same
    if declared.get("beta") is None or problem.recipe.beta is None:
        differing.pop("beta", None)
    return {key: value for key, value in differing.items() if value != judged.get(key)}


def _is_free(constraint: Constraint) -> bool:
    return constraint.kind == "none" or 2 * len(constraint.edges) == constraint.n * (constraint.n - 1)


def _unshared_edges(one: Constraint, other: Constraint) -> int:
    """How many edges are in one and not the other. It is 1 where just one allows every merge."""
    if _is_free(one) or _is_free(other):
        return int(_is_free(one) != _is_free(other))
    return len(np.setxor1d(*(constraint.edges @ np.array([one.n, 1]) for constraint in (one, other))))
