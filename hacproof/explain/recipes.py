"""The choices that a search leaves alone, the linkages that it tries, and how far one recipe is from another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Literal, TypedDict, TypeVar, cast

from hacproof.linkages import linkage_named
from hacproof.model.errors import InputError
from hacproof.model.pipeline.distances import DISTANCES
from hacproof.model.pipeline.steps import STANDARDISE, parsed
from hacproof.model.problem import Problem
from hacproof.model.recipe import Recipe, RecipeOptions, make_recipe
from hacproof.model.vocabulary import FURTHER_METHODS, METHODS, OVERS

Option = TypeVar("Option")
_DEVIATIONS: dict[str, Literal["sample", "population"]] = {STANDARDISE: "sample", "variables-zscore-n": "population"}
SCALINGS = tuple(_DEVIATIONS)
_USUAL_METHODS = ("ward", "single", "complete", "average", "weighted")
SCIPY_METHODS = (*_USUAL_METHODS, "centroid", "median")
_PLACES = {name: at for names in (DISTANCES, (*METHODS, *FURTHER_METHODS)) for at, name in enumerate(names)}


class Outline(TypedDict):
    """The choices that a match states apart from its steps, and that the user can fix."""

    metric: str
    standardise: bool
    matrix_as_points: bool
    triangle: str | None
    deviation: str | None


def outline(recipe: Recipe) -> Outline:
    """Where points were made into a matrix that was taken for points, it describes what made the matrix."""
    steps, metric = recipe.steps, recipe.metric
    as_points = next((text for text in steps if parsed(text)[0].reach == "pairs"), None)
    name, _, inner = (as_points or "").partition("=")
    if as_points and inner:
        steps, metric = steps[: steps.index(as_points)], inner
    deviation = _DEVIATIONS.get(steps[-1]) if steps else None
    return {
        "metric": metric,
        "standardise": deviation is not None,
        "matrix_as_points": as_points is not None,
        "triangle": name.removesuffix("-triangle") if name.endswith("-triangle") else None,
        "deviation": deviation,
    }


def is_slow(recipe: Recipe) -> bool:
    """Its linkage has no formula for floats."""
    return linkage_named(recipe.method).is_opaque


def changes(recipe: Recipe, asked: Recipe) -> set[str]:
    """The names of the choices in which it differs, without those that follow from another."""
    other = _choices(asked)
    found = {name for name, value in _choices(recipe).items() if value != other[name]}
    linkage = linkage_named(recipe.method, recipe.beta)
    follows = {
        "p": "metric" in found,
        "beta": "method" in found or linkage.beta == linkage_named(asked.method, asked.beta).beta,
        "squared": not linkage.on_squares,
        "over": asked.over not in linkage.overs,
    }
    return {name for name in found if not follows.get(name)}


def plainness(recipe: Recipe, asked: Recipe) -> tuple[int, ...]:
    """A sort key, led by a count of oddities. A linkage that is seldom used is one."""
    is_rare = recipe.method not in (asked.method, *_USUAL_METHODS)
    steps = [text for text in _other_steps(recipe) if text not in asked.prepare]
    further_steps = len(steps[1:]) + any(text.startswith("times") for text in steps)
    oddities = len(changes(recipe, asked) - {"method"}) + is_rare + further_steps
    return oddities, len(recipe.prepare), _PLACES.get(recipe.metric, 0), _PLACES.get(recipe.method, 0)


def _choices(recipe: Recipe) -> dict[str, object]:
    """Each as a user sees it: ``prepare`` has neither the last scaling nor a matrix that is taken for points."""
    own = outline(recipe)
    seen = {"metric": own["metric"], "standardise": own["deviation"], "prepare": _other_steps(recipe)}
    return vars(recipe) | seen | {"rows": (own["matrix_as_points"], own["triangle"]), "undefined": None}


def _other_steps(recipe: Recipe) -> list[str]:
    steps = [text for text in recipe.steps if parsed(text)[0].reach != "pairs"]
    return steps[:-1] if outline(recipe)["standardise"] else steps


@dataclass(frozen=True)
class Fixed:
    """The choices that the user made, which every recipe keeps."""

    recipe: Recipe = field(default_factory=Recipe)
    names: frozenset[str] = frozenset()
    matrix_as_points: bool | None = None

    @classmethod
    def of(cls, options: RecipeOptions, matrix_as_points: bool | None = None) -> "Fixed":
        """None leaves an option open."""
        if matrix_as_points not in (None, True, False):
            raise InputError(f"matrix_as_points={matrix_as_points!r} is neither True nor False")
        given = cast(RecipeOptions, {name: value for name, value in options.items() if value is not None})
        implied = ["squared"] if given.get("method") in ("ward.D", "ward.D2") else []
        return cls(make_recipe(**given), frozenset([*given, *implied]), matrix_as_points)

    def choices(self, name: str, otherwise: Sequence[Option]) -> Sequence[Option]:
        return [getattr(self.recipe, name)] if name in self.names else otherwise

    def allows(self, distance: Recipe) -> bool:
        if not self.names and self.matrix_as_points is None:
            return True
        own, given = outline(distance), self.recipe
        kept = {
            "metric": given.metric in (own["metric"], distance.metric if "prepare" in self.names else None),
            "standardise": own["standardise"] == outline(given)["standardise"],
            "prepare": _other_steps(distance) == _other_steps(given),
            "log1p": (distance.prepare[:1] == ("log1p",)) == (given.prepare[:1] == ("log1p",)),
            **{name: getattr(distance, name) == getattr(given, name) for name in ("p", "factor", "missing")},
        }
        as_points = self.matrix_as_points in (None, own["matrix_as_points"])
        return as_points and all(kept.get(name, True) for name in self.names)

    def linkings(self, problem: Problem) -> Iterator[Recipe]:
        """Every way to link that has a meaning under the problem's constraint and weights."""
        overs = OVERS[:1] if problem.constraint.kind == "none" else OVERS
        methods = self.choices("method", list(dict.fromkeys((*METHODS, *FURTHER_METHODS, problem.recipe.method))))
        for method, squared, over in product(
            methods, self.choices("squared", (False, True)), self.choices("over", overs)
        ):
            linkage = linkage_named(method)
            is_unsuited = (
                (squared and not linkage.on_squares)
                or (problem.weights is not None and not linkage.takes_weights)
                or (self.recipe.beta is not None and linkage.beta is None)
            )
            if not is_unsuited and over in linkage.overs and over in overs:
                beta = problem.recipe.beta if method == problem.recipe.method else self.recipe.beta
                yield Recipe(method=method, squared=squared, over=over, beta=beta)
