"""How far a matrix's entries may lie from the values that were rounded to give them."""

import math
from dataclasses import dataclass

import numpy as np

from hacproof.model.numbers import FloatArray, largest_magnitude

# Shares of the largest entry. Thousands of units in the last place, since a distance is a long sum.
DOUBLE_NOISE = 2.0**-40
SINGLE_NOISE = 2.0**-20
_LARGEST_EXACT_WHOLE = 2.0**40
_MOST_DIGITS = 13
_SINGLE_DIGITS = 9  # the shortest text of a float32 has no more
_LEAST_DIGITS = 3  # with fewer, as in 0.5, 1, 1.5, the numbers are more likely meant as written
_SAMPLE = 100_000


@dataclass(frozen=True)
class Precision:
    name: str  # completes "rounding to ..."
    noise: float = 0.0
    decimals: int | None = None
    digits: int | None = None

    def last_place_error(self, values: FloatArray) -> FloatArray:
        """Half a unit of each value's last written digit."""
        if self.digits is not None:
            return _units(values, self.digits) / 2
        return np.full(values.shape, 0.0 if self.decimals is None else 10.0**-self.decimals / 2)


AS_WRITTEN = Precision("nothing")
DOUBLE = Precision("double precision", DOUBLE_NOISE)
SINGLE = Precision("single precision", SINGLE_NOISE)


def precisions_of(values: FloatArray) -> tuple[Precision, Precision]:
    """The rounding that the values show, and a coarser one that they may have had without showing it."""
    sample = _at_most(50 * _SAMPLE, values)
    sample, largest = np.abs(_at_most(_SAMPLE, sample[sample != 0])), largest_magnitude(values)
    if largest < _LARGEST_EXACT_WHOLE and not (sample % 1).any():
        return AS_WRITTEN, Precision("whole numbers", DOUBLE_NOISE, decimals=0)
    digits = next((count for count in range(1, _MOST_DIGITS + 1) if _on_grid(sample, _units(sample, count))), None)
    if digits is None or not len(sample):
        with np.errstate(over="ignore", under="ignore"):
            return (SINGLE if (sample.astype(np.float32) == sample).all() else DOUBLE), SINGLE
    noise = SINGLE_NOISE if digits <= _SINGLE_DIGITS else DOUBLE_NOISE
    # With a fixed count of decimals, it is the largest values that use all the digits.
    decimals = digits - 1 - math.floor(math.log10(sample.max()))
    if 0 < decimals < 300 and _on_grid(sample, 10.0**-decimals):
        written = Precision(f"{decimals} decimal{'s' * (decimals != 1)}", noise, decimals=decimals)
    else:
        written = Precision(f"{digits} significant digit{'s' * (digits != 1)}", noise, digits=digits)
    return (written, written) if digits >= _LEAST_DIGITS else (DOUBLE, written)


def _at_most(count: int, values: FloatArray) -> FloatArray:
    return values if len(values) <= count else values[np.random.default_rng(0).integers(len(values), size=count)]


def _units(values: FloatArray, digits: int) -> FloatArray:
    with np.errstate(divide="ignore", under="ignore"):
        return 10.0 ** (np.floor(np.log10(np.abs(values))) + 1 - digits)


def _on_grid(values: FloatArray, unit: FloatArray | float) -> bool:
    with np.errstate(all="ignore"):
        steps = values / unit
        return bool((np.abs(steps - np.rint(steps)) <= 2.0**-50 * steps).all())
