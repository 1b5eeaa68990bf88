"""How far rounding may have moved the data, judged by their digits. `printed_heights` does this for a result."""

from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from hacproof.metrics import metric_and_power
from hacproof.model.data import Points
from hacproof.model.digits import numeral_digits
from hacproof.model.errors import InputError
from hacproof.model.numbers import Exact, IntArray, Numbers
from hacproof.model.phrases import counted
from hacproof.model.problem import Problem

_SAMPLE = 20_000
_LEAST_PER_COLUMN = 60
_ALL_DIGITS = 17


@dataclass(frozen=True)
class PrintingErrors:
    """Rounding moved a number x by at most its column's entry of ``absolute``, plus ``relative`` times x."""

    absolute: tuple[Exact, ...]  # one for each column of points; a matrix has one in all
    relative: Exact
    digits: int
    """The most decimals, or the significant digits, that were kept."""
    by_digits: tuple[bool, ...]  # for each column, whether ``relative`` applies to it

    def __str__(self) -> str:
        if self.relative:
            return f"{self.digits} significant digits"
        return counted(self.digits, "decimal") if self.digits else "whole numbers"


def printing_errors(problem: Problem) -> PrintingErrors:
    """Text counts as it is written, and a float as its shortest decimal. Large tables are sampled."""
    if problem.is_computed:
        raise InputError(
            "rounded goes by the digits of the values that are clustered, which this recipe does not keep; "
            "give the data with all their digits, or allow a gap with tolerance"
        )
    values = problem.data.values
    if metric_and_power(problem.metric)[0].is_discrete:
        raise InputError(f"rounded has no meaning for metric={problem.recipe.metric!r}, which asks which are equal")
    is_points = isinstance(problem.data, Points)
    # A file is rounded by its own columns, which transposing has made the objects.
    table = values.transposed() if problem.recipe.transpose else values
    columns = [table[:, j] for j in range(table.shape[1])] if is_points else [values.reshape(-1)]
    with np.errstate(over="ignore"):
        single = values.written is None and all((_sample(c).astype(np.float32) == _sample(c)).all() for c in columns)
    held = [_digits(column, max(_LEAST_PER_COLUMN, _SAMPLE // len(columns)), single) for column in columns]
    decimals = [int(places.max(initial=0)) or problem.whole_decimals for places, _ in held]
    significant = None if max(decimals) == problem.whole_decimals > 0 else _significant_digits(held, decimals)
    # A column of whole numbers among decimals is most likely a count, and not rounded to whole numbers.
    by_digits = [
        significant is not None and (places > 0 or _is_padded(column))
        for places, column in zip(decimals, held, strict=True)
    ]
    halves = [
        mpq(0 if relative else 1, 2 * 10 ** (places or max(decimals)))
        for places, relative in zip(decimals, by_digits, strict=True)
    ]
    if problem.recipe.transpose:
        halves, by_digits = [max(halves)] * values.shape[1], [any(by_digits)] * values.shape[1]
    if significant is None:
        return PrintingErrors(tuple(halves), mpq(0), max(decimals), tuple(by_digits))
    return PrintingErrors(tuple(halves), mpq(5, 10**significant), significant, tuple(by_digits))


def _significant_digits(columns: list[IntArray], decimals: list[int]) -> int | None:
    """How many were kept, if that fits more of the numbers than a fixed number of decimals does."""
    voting = [(column, most) for column, most in zip(columns, decimals, strict=True) if most and column.size]
    if not voting:
        digits = max((int(column[1].max()) for column in columns if _is_padded(column)), default=0)
        return digits if digits >= 3 else None
    digits = max(int(column[1].max()) for column, _ in voting)
    with_all_digits = sum(np.count_nonzero(column[1] == digits) for column, _ in voting)
    with_all_decimals = sum(np.count_nonzero(column[0] == most) for column, most in voting)
    return digits if digits > 1 and with_all_digits > with_all_decimals else None


def _is_padded(column: IntArray) -> bool:
    """Whether its longest whole numbers all end in zeros, as they do when only some of their digits are kept."""
    decimals, significant = column
    return bool(significant.max(initial=0) < (significant - np.minimum(decimals, 0)).max(initial=0))


def _sample(column: Numbers) -> np.ndarray:
    return column.floats[_spread(len(column.floats), _SAMPLE)]


def _spread(length: int, count: int) -> IntArray:
    return np.arange(min(length, count)) * length // max(min(length, count), 1)


def _digits(column: Numbers, count: int, single: bool) -> IntArray:
    """Two rows with the `numeral_digits` of some of the numbers that are not zero."""
    looked_at = _spread(len(column.floats), 50 * count)
    nonzero = looked_at[column.floats[looked_at] != 0]
    sample = column[nonzero[_spread(len(nonzero), count)]]
    shortest = sample.floats.astype(np.float32) if single else sample.floats
    forms = []
    for number, given in zip(shortest, sample.as_given.tolist(), strict=True):
        text = given.decode("latin-1") if isinstance(given, bytes) else given
        written = numeral_digits(text) if isinstance(text, str) else None  # a fraction or a root has none
        forms.append(written or numeral_digits(str(number).removesuffix(".0")) or (0, 0))
    return np.array([(places, min(digits, _ALL_DIGITS)) for places, digits in forms], dtype=np.int64).reshape(-1, 2).T
