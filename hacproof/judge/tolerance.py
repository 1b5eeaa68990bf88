"""How far floating point may move a linkage. docs/tolerance.md derives the formula."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from gmpy2 import mpq

from hacproof.model.errors import InputError, require_choice
from hacproof.model.problem import Problem

ROUNDOFF = {"double": 2.0**-53, "single": 2.0**-24}
# Covers a number that was rounded on its way from, or to, 15 digits of text.
INPUT_ROUNDING = 2.0**-47


@dataclass(frozen=True)
class Tolerance:
    """A merge may exceed a rival by the sum of their two allowances. The numbers are floats, or exact."""

    roundoff: Any
    input_rounding: Any
    relative: Any  # the user's own tolerance, in place of the other two

    @classmethod
    def declared(cls, problem: Problem, precision: str = "double", relative: float | None = None) -> "Tolerance":
        require_choice("precision", precision, ROUNDOFF)
        if relative is None:
            return cls(ROUNDOFF[precision], INPUT_ROUNDING * problem.is_rounded, 0.0)
        if not isinstance(relative, Real) or not 0 <= relative < 1 or math.isnan(relative):
            raise InputError(f"tolerance={relative!r} is not a relative gap from 0 up to 1")
        return cls(0.0, 0.0, float(relative))

    def exactly(self) -> "Tolerance":
        return Tolerance(mpq(self.roundoff), mpq(self.input_rounding), mpq(self.relative))

    def allowance(
        self, size: Any, dimensions: int, linkage: Any, magnitude: Any, slope: Any = 0, position: Any = 0
    ) -> Any:
        """It never falls when an argument rises, so bounds on the arguments give bounds on it.

        ``size`` counts the objects of both clusters, ``linkage`` is an absolute value, and ``magnitude`` is the
        size of the terms that cancel in it. For points with centroids a and b and reduced weight h, ``slope``
        is ``h sum |a - b| (|a| + |b|)`` and ``position`` is ``h sum (|a| + |b|)^2``, over the coordinates.
        """
        arithmetic = 16 * (size + dimensions + 2) * self.roundoff + 2 * self.input_rounding
        centroid = 2 * size * self.roundoff + self.input_rounding
        return arithmetic * magnitude + centroid * (2 * slope + centroid * position) + self.relative * linkage / 2


def distance_magnitude(linkage: Any, reduced_weight: Any, mean_inertia_a: Any, mean_inertia_b: Any) -> Any:
    """Equation (6) with every sign made positive."""
    return linkage + 2 * reduced_weight * (mean_inertia_a + mean_inertia_b)


def similarity_magnitude(reduced_weight: Any, mean_row_scale_a: Any, mean_row_scale_b: Any) -> Any:
    """A bound on equation (10) with every sign made positive, and on (6) after equation (9)."""
    return 4 * reduced_weight * (mean_row_scale_a + mean_row_scale_b)
