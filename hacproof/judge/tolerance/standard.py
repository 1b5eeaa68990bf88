"""What is declared about the program that is judged, and about how to judge it."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal

from hacproof.judge.tolerance.digits import PrintingErrors, printing_errors
from hacproof.model.data import Points
from hacproof.model.errors import InputError, require_choice
from hacproof.model.pipeline.computing import INPUT_ROUNDING
from hacproof.model.problem import Problem
from hacproof.model.vocabulary import PRECISIONS, Precision

ROUNDOFF: dict[Precision, float] = {"double": 2.0**-53, "single": 2.0**-24}

# A miss within "passing" passes, one past "wide" is wrong, and one in between is undecided.
# "worst" lets the errors of all the objects add up, and "pair" only those of two.
Extent = Literal["passing", "wide", "worst", "pair"]


@dataclass(frozen=True)
class Tolerance:
    """A merge may exceed a rival by the sum of their two allowances, which `allowance.Allowance` works out."""

    roundoff: float
    input_rounding: float = 0.0
    relative: float = 0.0  # the user's own tolerance, in place of the other two
    printing: PrintingErrors | None = None  # where the data were rounded after the result was computed
    extent: Extent = "passing"

    @classmethod
    def declared(
        cls, problem: Problem, precision: str = "double", relative: float | None = None, *, rounded: bool = False
    ) -> "Tolerance":
        roundoff = ROUNDOFF[require_choice("precision", precision, PRECISIONS)]
        printing = printing_errors(problem) if rounded else None
        if relative is None:
            input_rounding = INPUT_ROUNDING * problem.is_rounded + problem.relative_rounding
            if isinstance(problem.given, Points) and not isinstance(problem.data, Points):
                # The matrix hides how many variables each of its entries is summed over.
                input_rounding += 8 * math.sqrt(problem.given.values.shape[1]) * roundoff
            return cls(roundoff, input_rounding, printing=printing)
        if not isinstance(relative, Real) or not 0 <= relative < 1 or math.isnan(relative):
            raise InputError(f"tolerance={relative!r} is not a relative gap from 0 up to 1")
        return cls(0.0, 0.0, float(relative), printing)

    def for_another(self, problem: Problem) -> "Tolerance":
        """What the same declarations allow there."""
        precision = "single" if self.roundoff > ROUNDOFF["double"] else "double"
        return self.declared(problem, precision, None if self.roundoff else self.relative, rounded=bool(self.printing))

    def widened(self) -> "Tolerance":
        return replace(self, extent="wide")


@dataclass(frozen=True)
class Standard:
    """What a result is held to, and by which code."""

    tolerance: Tolerance
    exact: bool = False  # use the reference alone
    compiled: bool | None = None  # None leaves it to the size
