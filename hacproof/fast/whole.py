"""Find a unit in which numbers are whole, so that floats hold them, and many of their sums, without rounding."""

import math
from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq

from hacproof.model.chunks import chunks
from hacproof.model.numbers import LARGEST_WHOLE, Exact, FloatArray, Numbers, largest_magnitude, to_exact

_MOST_DISTINCT_TOKENS = 100_000


def shifted(floats: FloatArray, exponent: int) -> tuple[FloatArray, Exact]:
    return (np.ldexp(floats, -exponent) if exponent else floats), mpq(2) ** exponent


def as_whole(numbers: Numbers) -> tuple[FloatArray, Exact] | None:
    """Whole numbers below 2 ** 53 and the unit that they count, if the values have such a form."""
    if numbers.written is not None:
        return _whole_from_written(numbers)
    factor = _common_odd_factor(numbers.floats.reshape(-1))
    found = _whole_from_binary(numbers.floats if factor == 1 else numbers.floats / factor)
    return found and (found[0], found[1] * factor)


def _top_first(flat: FloatArray) -> Iterator[FloatArray]:
    """Chunks, of which the first is short, since that rules out most data."""
    yield flat[:64]
    yield from (flat[64:][part] for part in chunks(len(flat) - 64))


def _common_odd_factor(flat: FloatArray) -> int:
    """Of the mantissas. It turns a matrix full of 0.1 into one of ones."""
    factor = 0
    for chunk in _top_first(flat):
        factor = math.gcd(factor, int(np.gcd.reduce((np.frexp(chunk)[0] * LARGEST_WHOLE).astype(np.int64))))
        if factor and (factor := factor // (factor & -factor)) == 1:
            break
    return factor or 1


def _whole_from_binary(floats: FloatArray) -> tuple[FloatArray, Exact] | None:
    flat = floats.reshape(-1)
    lowest, highest = math.inf, -math.inf  # exponents of the lowest and highest set bits so far
    for chunk in _top_first(flat):
        if not (largest := largest_magnitude(chunk)):
            continue
        highest = max(highest, math.frexp(largest)[1])
        if lowest != 0 or (np.rint(chunk) != chunk).any():
            fractions, exponents = np.frexp(chunk[chunk != 0])
            mantissas = (fractions * LARGEST_WHOLE).astype(np.int64)
            lowest = min(lowest, int((exponents + np.frexp(mantissas & -mantissas)[1]).min()) - 54)
        if highest - lowest > 53:
            return None
    return shifted(floats, 0 if lowest >= 0 and highest <= 16 else int(lowest))


def _whole_from_written(numbers: Numbers) -> tuple[FloatArray, Exact] | None:
    assert numbers.written is not None
    flat = numbers.written.reshape(-1)
    # Below this, a value's rounding and the product's leave rint no doubt.
    most = 2.0**50 / max(numbers.magnitude, 2.0**-900)
    seen: set[object] = set()
    denominator = 1
    for stop in (64, len(flat)):  # a look at the top rules out most tables, and counting is quicker than parsing
        for part in chunks(stop):
            seen.update(flat[part].tolist())
            if len(seen) > _MOST_DISTINCT_TOKENS:
                return None
        for value in map(to_exact, seen):
            if not isinstance(value, mpq) or (denominator := math.lcm(denominator, int(value.denominator))) > most:
                return None
    return np.rint(numbers.floats * float(denominator)), mpq(1, denominator)
