"""How data become a tree: prepare the table, take distances, and link."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Rational, Real
from typing import TypedDict, Unpack

import numpy as np

from hacproof.model.errors import InputError, require_choice
from hacproof.model.numbers import FloatArray, to_exact, to_float, to_public
from hacproof.model.pipeline.distances import ALIASES, DISTANCES, Distance, distance_from
from hacproof.model.pipeline.steps import STANDARDISE, steps_named
from hacproof.model.supplied import Supplied
from hacproof.model.vocabulary import (
    FURTHER_METHODS,
    METHOD_ALIASES,
    METHODS,
    METRICS,
    MISSINGS,
    OVERS,
    Metric,
    Missing,
    Over,
)

Number = float | str | Fraction
RowDistance = Callable[[FloatArray, FloatArray], float]


class RecipeOptions(TypedDict, total=False):
    """The keywords of `make_recipe`, which `hacproof.cluster` describes."""

    method: str
    metric: str | RowDistance
    squared: bool
    transpose: bool
    standardise: bool
    over: str
    beta: Number | None
    prepare: str | Iterable[str]
    log1p: bool
    missing: str | None
    p: Number | None
    factor: Number | None
    undefined: Number | None


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The choices, with aliases resolved. Whether they suit each other is for `linkages.linkage_of` to say."""

    method: str = "ward"  # a name, or a `Supplied` linkage
    metric: str = "euclidean"
    squared: bool = False  # the dissimilarities go into the update as they are
    transpose: bool = False
    standardise: bool = False  # as the last step, which the exact core can take
    over: Over = "pairs"
    beta: Fraction | None = None  # None leaves it to the linkage
    prepare: tuple[str, ...] = ()  # the steps before that
    missing: Missing | None = None
    p: Fraction | None = None  # Minkowski's
    factor: Fraction | None = None  # on every distance
    undefined: Fraction | None = None  # the distance of a pair for which the metric has none

    @property
    def steps(self) -> tuple[str, ...]:
        return (*self.prepare, STANDARDISE) if self.standardise else self.prepare

    @property
    def distance(self) -> Distance:
        if isinstance(self.metric, Supplied):
            return distance_from(self.metric, self.metric.thing)
        return DISTANCES[self.metric]

    def with_steps(self, steps: tuple[str, ...]) -> "Recipe":
        is_last = steps[-1:] == (STANDARDISE,)
        return replace(self, prepare=steps[:-1] if is_last else steps, standardise=is_last)

    @property
    def unlinked(self) -> "Recipe":
        """A *distance*: all that comes before the linkage."""
        return self.linked(Recipe())

    def linked(self, linking: "Recipe") -> "Recipe":
        """With the linkage of another."""
        return replace(self, method=linking.method, squared=linking.squared, over=linking.over, beta=linking.beta)

    def options(self) -> RecipeOptions:
        """The keywords that give this recipe again, as JSON values. Numbers are text, so that they stay exact.

        The first seven are always there, and the rest only where they say something.
        """
        options: RecipeOptions = {
            "method": self.method,
            "metric": self.metric,
            "squared": self.squared,
            "transpose": self.transpose,
            "standardise": self.standardise,
            "over": self.over,
            "beta": None if self.beta is None else str(self.beta),
        }
        if self.prepare:
            options["prepare"] = ",".join(self.prepare)
        if self.missing:
            options["missing"] = self.missing
        for name in ("p", "factor", "undefined"):
            if (value := getattr(self, name)) is not None:
                options[name] = _shortest(value)
        return options


def make_recipe(**options: Unpack[RecipeOptions]) -> Recipe:
    for name, value in options.items():
        if name not in RecipeOptions.__annotations__:
            raise TypeError(f"got an unexpected keyword argument {name!r}")
        is_flag = RecipeOptions.__annotations__[name] is bool
        if is_flag and not isinstance(value, np.bool_) and value not in (0, 1, None):
            raise InputError(f"{name}={value!r} is neither True nor False")
    given, method = options.get, options.get("method", Recipe.method)
    steps = ("log1p",) * bool(given("log1p")) + steps_named(options.get("prepare") or ())
    recipe = Recipe(
        method=method_named(method),
        metric=distance_named(options.get("metric", Recipe.metric)),
        squared=bool(given("squared")) or method == "ward.D",
        transpose=bool(given("transpose")),
        over=require_choice("over", given("over", Recipe.over), OVERS),
        beta=_fraction("beta", given("beta")),
        missing=None if given("missing") is None else require_choice("missing", given("missing"), MISSINGS),
        p=_fraction("p", given("p")),
        factor=_fraction("factor", given("factor")),
        undefined=_fraction("undefined", given("undefined")),
    ).with_steps(steps + (STANDARDISE,) * bool(given("standardise")))
    if recipe.p is not None and recipe.metric != "minkowski":
        raise InputError(f"p is for metric='minkowski', and the metric is {recipe.metric!r}")
    for name, value in (("p", recipe.p), ("factor", recipe.factor), ("undefined", recipe.undefined or None)):
        if value is not None and not 1e-100 < value < 1e100:
            raise InputError(f"{name}={_shortest(value)} is not a positive number from 1e-100 to 1e100")
    return recipe


def method_named(name: str) -> str:
    if isinstance(name, Supplied):
        return name
    if callable(name):
        raise InputError("method is a bare function; pass it through linkage_from_update or linkage_from_definition")
    return METHOD_ALIASES.get(require_choice("method", name, [*METHODS, *FURTHER_METHODS, *METHOD_ALIASES]), name)


def distance_named(metric: str | RowDistance) -> str:
    if callable(metric):
        return Supplied(getattr(metric, "__name__", type(metric).__name__), metric)
    if isinstance(metric, Supplied):
        if not callable(metric.thing):
            raise InputError(f"metric={metric!r} is not a function of two rows")
        return metric
    return ALIASES.get(require_choice("metric", metric, [*DISTANCES, *ALIASES]), metric)


def metric_named(name: object) -> Metric:
    """One of those that the exact core has."""
    return require_choice("metric", ALIASES.get(name, name) if isinstance(name, str) else name, METRICS)


def _fraction(name: str, value: object) -> Fraction | None:
    if value is None:
        return None
    try:
        exact = to_exact(value) if isinstance(value, str | Real) else None
    except InputError:
        exact = None
    if not isinstance(exact, Rational):
        raise InputError(f"{name}={value!r} is not a rational number")
    return to_public(exact)


def _shortest(value: Fraction) -> str:
    """These numbers are used as floats, so a decimal that gives the same float will do."""
    return min(str(value), repr(to_float(value)), key=len)
