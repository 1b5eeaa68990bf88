"""What the Python adapters declare themselves with."""

from __future__ import annotations

from collections.abc import Callable

from hacproof.conformance import Target

SCIPY_METHODS = ("ward", "single", "complete", "average", "weighted", "centroid", "median")


def adapter(op: str, **declared: object) -> Callable[[Callable[..., object]], Target]:
    """Makes a function the ``op`` of a `Target`."""
    return lambda function: Target(**{op: function}, **declared)  # type: ignore[arg-type]
