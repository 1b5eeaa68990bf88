"""The one place that tells to how many digits numbers were rounded, and how far that may have moved them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from hacproof.model.numbers import FloatArray

_PREVIEW = 8  # numbers that were not rounded show it at once


@dataclass(frozen=True)
class Digits:
    """The most decimals and the most significant digits among numbers that one program wrote. None is no limit.

    A program rounds to one or the other, and may drop zeros at the end, so a single number tells little.
    """

    decimals: int | None = None
    significant: int | None = None

    def errors(self, values: FloatArray) -> FloatArray:
        """Half a unit in the last place of each value, under the coarser of the two ways to round."""
        with np.errstate(all="ignore"):
            last = np.full(values.shape, -np.inf if self.decimals is None else -self.decimals, dtype=float)
            if self.significant is not None:
                last = np.fmax(last, _whole_digits(values) - self.significant)
            return 0.5 * 10.0**last


def numeral_digits(text: str) -> tuple[int, int] | None:
    """Its decimals and its significant digits: 3 and 4 for "1.500", and -2 and 2 for "1500". None for "3/7"."""
    try:
        number = Decimal(text)
    except InvalidOperation:
        return None
    _, digits, exponent = (number if number.as_tuple().exponent else number.normalize()).as_tuple()
    return (-exponent, len(digits)) if isinstance(exponent, int) else None


def digits_written(texts: Iterable[str]) -> Digits | None:
    """The digits of decimal numerals. None if none of them has a decimal."""
    forms = list(filter(None, map(numeral_digits, texts)))
    decimals = max((places for places, _ in forms), default=0)
    return Digits(decimals, max(digits for _, digits in forms)) if decimals > 0 else None


def digits_held(values: FloatArray, *, most_decimals: int, most_significant: int) -> Digits:
    """The fewest decimals, and the fewest significant digits, that floats may have been rounded to."""
    with np.errstate(all="ignore"):
        return Digits(
            _fewest(values, range(most_decimals + 1), lambda _: 0),
            _fewest(values, range(1, most_significant + 1), _whole_digits),
        )


def _whole_digits(values: FloatArray) -> FloatArray:
    return np.floor(np.log10(np.abs(values))) + 1


def _fewest(values: FloatArray, counts: range, start: Callable[[FloatArray], FloatArray | int]) -> int | None:
    """The first count of digits that holds every value, where ``start`` gives the place that they are counted from."""
    few, column = values[-_PREVIEW:], np.array(counts)[:, None]
    likely = compress(counts, _end_at(few, start(few) - column).tolist())
    return next((count for count in likely if _end_at(values, start(values) - count)), None)


def _end_at(values: FloatArray, last: FloatArray | int) -> NDArray[np.bool_]:
    """Whether all the values are multiples of ``10 ** last``, for each row of that."""
    units = np.abs(values) / np.power(10.0, last)
    # Single precision holds seven digits, so any more would fit every number.
    as_single = (values.astype(np.float32) == values) & (units < 1e6)
    fits = np.abs(units - np.rint(units)) <= np.where(as_single, 2.0**-24, 2.0**-50) * units
    return np.asarray((fits | (values == 0)).all(axis=-1))
