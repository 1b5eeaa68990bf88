"""How far a matrix's entries may lie from the values that were rounded to give them."""

from dataclasses import dataclass, replace

import numpy as np

from hacproof.model.digits import Digits, digits_held
from hacproof.model.numbers import FloatArray, largest_magnitude
from hacproof.model.phrases import counted

_LARGEST_EXACT_WHOLE = 2.0**40
_MOST_DIGITS = 13
_MOST_DECIMALS = 20
_LEAST_DIGITS = 3  # with fewer, as in 0.5, 1, 1.5, the numbers are more likely meant as written
_SAMPLE = 100_000


@dataclass(frozen=True)
class EntryRounding:
    name: str  # completes "rounding to ..."
    noise: float = 0.0  # a share of the matrix's largest entry
    local_noise: float = 0.0  # a share of the largest entry among the objects at hand
    decimals: int | None = None
    digits: int | None = None

    def last_place_error(self, values: FloatArray) -> FloatArray:
        """Half a unit of each value's last written digit."""
        return Digits(self.decimals, self.digits).errors(values)


AS_WRITTEN = EntryRounding("nothing")
# Many units in the last place, since a distance is a long sum.
DOUBLE = EntryRounding("double precision", 2.0**-40)
# It also covers double precision that lost digits, as |x|^2 + |y|^2 - 2xy does far from the origin.
SINGLE = EntryRounding("single precision", 2.0**-32, 2.0**-20)


def roundings_of(values: FloatArray) -> tuple[EntryRounding, EntryRounding]:
    """The rounding that excuses a violation, and a coarser one that the values may have had without showing it."""
    sample = _at_most(50 * _SAMPLE, values)
    sample = np.abs(_at_most(_SAMPLE, sample[sample != 0]))
    largest = largest_magnitude(values)
    held = digits_held(sample, most_decimals=_MOST_DECIMALS - 1, most_significant=_MOST_DIGITS)
    decimals, digits = held.decimals, held.significant
    if largest < _LARGEST_EXACT_WHOLE and not (sample % 1).any():
        # Counts are exact, unless they all end in zeros: in decimal, as 274000 does, or in binary, as a float32 does.
        in_decimal = digits is not None and digits >= _LEAST_DIGITS and largest >= 10**digits
        in_binary = largest >= 2**24 and (sample.astype(np.float32) == sample).all()
        if not (in_decimal or in_binary):
            return AS_WRITTEN, replace(DOUBLE, name="whole numbers", decimals=0)
    if digits is None or not len(sample):
        return SINGLE, replace(SINGLE, noise=SINGLE.local_noise)
    # A fixed count of decimals leaves the largest values no more digits than the others have.
    if decimals and sample.max() * 10.0**decimals <= 10**digits:
        written = replace(SINGLE, name=counted(decimals, "decimal"), decimals=decimals)
    else:
        written = replace(SINGLE, name=counted(digits, "significant digit"), decimals=decimals, digits=digits)
    # A table of correlations or proportions to two decimals is rounded too.
    return (written, written) if digits >= _LEAST_DIGITS or digits == decimals == 2 else (DOUBLE, written)


def finer_first(rounding: EntryRounding) -> list[EntryRounding]:
    """What a violation that ``rounding`` excuses may be put down to."""
    if rounding in (AS_WRITTEN, DOUBLE):
        return [DOUBLE]
    return [DOUBLE, replace(rounding, noise=DOUBLE.noise, local_noise=0), SINGLE, rounding]


def _at_most(count: int, values: FloatArray) -> FloatArray:
    return values if len(values) <= count else values[np.random.default_rng(0).integers(len(values), size=count)]
