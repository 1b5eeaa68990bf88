"""The options of a run, shared by `check` and `as_tests`."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from hacproof.conformance.known import could_apply
from hacproof.conformance.targets.declaration import Support
from hacproof.io.source import PathLike
from hacproof.model.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Options:
    # These describe a plain function. For a target that declares itself, kind and constraint select among its modes.
    kind: str | None = None
    constraint: str | None = None
    weights: bool = False
    precision: str | None = None
    form: str | None = None
    squared: bool = False

    seed: int = 0
    effort: float = 1.0
    timeout: float = 10.0
    only: Collection[str] = ()
    skip: Collection[str] = ()
    known_failures: PathLike | None = None

    def __post_init__(self) -> None:
        Support.from_json(self.declared)
        if self.kind != "dissimilarity" and (self.squared or self.form):
            raise InputError(f"squared and form are for dissimilarities, and the kind is {self.kind or 'points'!r}")
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"seed={self.seed!r} is not a whole number from 0")
        object.__setattr__(self, "seed", int(self.seed))
        for name in ("effort", "timeout"):
            if not isinstance(value := getattr(self, name), Real) or not 0 < float(value) < math.inf:
                raise InputError(f"{name}={value!r} is not a positive number")
        for name in ("only", "skip"):
            patterns = getattr(self, name)
            object.__setattr__(self, name, (patterns,) if isinstance(patterns, str) else tuple(patterns))
            for pattern in getattr(self, name):
                if not could_apply(pattern):
                    raise InputError(f"{name}={pattern!r} names no check; `hacproof check --list` names them")

    @property
    def declared(self) -> dict[str, Any]:
        """What these options say of the target, as fields of `Support`."""
        names = {"kinds": "kind", "constraints": "constraint"}
        fields = ("kinds", "constraints", "weights", "precision", "form", "squared")
        return {field: value for field in fields if (value := getattr(self, names.get(field, field)))}
