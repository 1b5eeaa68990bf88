"""The settings of a run, shared by `check` and `as_tests`."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real

from hacproof.conformance.modes import TargetMode
from hacproof.conformance.suite import could_apply
from hacproof.conformance.targets.declaration import Names, Support, listed
from hacproof.conformance.targets.protocol import Message
from hacproof.io.source import PathLike
from hacproof.model.errors import InputError, require_whole
from hacproof.model.recipe import make_recipe, metric_named

_FIELDS_OF_SUPPORT = {"kind": "kinds", "constraint": "constraints", "method": "methods", "metric": "metrics"}
_DESCRIBING = (*_FIELDS_OF_SUPPORT, "over", "beta", "weights", "precision", "form", "squared", "min_size")


@dataclass(frozen=True, kw_only=True)
class CheckSettings:
    """`check` describes each field."""

    kind: str | None = None
    constraint: str | None = None
    method: Names = ()
    metric: Names = ()
    over: Names = ()
    beta: float | str | Fraction | None = None
    weights: bool = False
    precision: str | None = None
    form: str | None = None
    squared: bool = False
    min_size: int | None = None
    python: PathLike | None = None
    seed: int = 0
    effort: float = 1.0
    timeout: float = 10.0
    only: Names = ()
    skip: Names = ()
    known_failures: PathLike | None = None
    exit_first: bool = False

    def __post_init__(self) -> None:
        for name in ("method", "metric", "over", "only", "skip"):
            given = getattr(self, name)
            object.__setattr__(self, name, () if given is None else listed(given))
        object.__setattr__(self, "beta", Support.from_json(self.described).beta)
        if self.form and self.kind != "dissimilarity":
            raise InputError(f"form is for dissimilarities, and the kind is {self.kind or 'points'!r}")
        if self.squared and self.kind not in ("dissimilarity", "points"):
            raise InputError("squared is for dissimilarities, or for points if the kind says so")
        object.__setattr__(self, "seed", require_whole("seed", self.seed))
        for name in ("effort", "timeout"):
            if not isinstance(value := getattr(self, name), Real) or not 0 < float(value) < math.inf:
                raise InputError(f"{name}={value!r} is not a positive number")
        for name in ("only", "skip"):
            for pattern in getattr(self, name):
                if not isinstance(pattern, str) or not could_apply(pattern):
                    raise InputError(f"{name}={pattern!r} names no check; `hacproof check --list` names them")

    @property
    def described(self) -> Message:
        """What these settings say of the target, as fields of `Support`."""
        given = {name: getattr(self, name) for name in _DESCRIBING}
        said = {
            name: value for name, value in given.items() if value is not None and value is not False and value != ()
        }
        return {_FIELDS_OF_SUPPORT.get(name, name): value for name, value in said.items()}

    def selects(self, mode: TargetMode) -> bool:
        """Whether the mode is among those asked for. ``over`` leaves out no method for which it has no meaning."""
        recipe, asked = mode.recipe, [make_recipe(method=name) for name in self.method]
        tests = [
            self.kind in (None, mode.kind),
            self.constraint in (None, mode.constraint),
            not asked or any(one.method == recipe.method and one.squared <= recipe.squared for one in asked),
            not self.metric or recipe.metric in [metric_named(name) for name in self.metric],
            recipe.over in self.over or not set(self.over) & set(mode.linkage.overs),
        ]
        return all(tests)
