"""Arrays of numbers that are floats at first sight, and exact on demand."""

import math
import sys
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from numbers import Rational
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from hacproof.model.chunks import chunks
from hacproof.model.errors import InputError, LimitError
from hacproof.model.expressions import parse_number
from hacproof.model.roots import Exact, RootSum, from_sympy

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.signedinteger[Any]]
ExactArray = NDArray[np.object_]

LARGEST_WHOLE = 2.0**53  # below it, every whole number is a float


def to_exact(value: Any) -> Exact:
    """A float is the binary value that it holds, and a string is the number as written."""
    if isinstance(value, bytes):
        return parse_number(value.decode("latin-1"))
    if isinstance(value, mpq | RootSum):
        return value
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, float | np.floating | Decimal):
        if not (value.is_finite() if isinstance(value, Decimal) else np.isfinite(value)):
            raise InputError(f"{value} is missing or not finite")
        return parse_number(str(value)) if isinstance(value, Decimal) else mpq(*value.as_integer_ratio())
    if isinstance(value, np.bool_):
        return mpq(int(value))
    if isinstance(value, Rational):
        return mpq(int(value.numerator), int(value.denominator))
    if hasattr(value, "free_symbols"):
        return from_sympy(value)
    raise InputError(f"{value!r} is missing or not a real number")


def to_float(value: Exact) -> float:
    """The nearest float, or an infinity."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def to_public(value: Exact) -> Any:
    """Rationals leave the library as `fractions.Fraction`."""
    return Fraction(int(value.numerator), int(value.denominator)) if isinstance(value, mpq) else value


exact_array = np.frompyfunc(to_exact, 1, 1)
# Several times quicker than mpq(value), and more so where values tie.
_binary_values = np.frompyfunc(lru_cache(1 << 12)(lambda value: mpq(*value.as_integer_ratio())), 1, 1)


@dataclass(frozen=True, eq=False)
class Numbers:
    """``floats`` holds the nearest float64 to each number.

    ``written`` is None when those floats are the numbers themselves. Otherwise it has the same shape,
    and holds anything that `to_exact` reads, such as the text of a file.
    """

    floats: FloatArray
    written: NDArray[Any] | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return self.floats.shape

    @property
    def stored(self) -> FloatArray:
        """All the floats, but perhaps for zeros."""
        return self.floats

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The least and the greatest of `stored` and 0, in one pass over memory. A NaN spoils both."""
        flat = self.stored.reshape(-1)
        ends = np.array([(0.0, 0.0), *((flat[at].min(), flat[at].max()) for at in chunks(len(flat)))])
        return float(ends.min()), float(ends.max())

    @property
    def magnitude(self) -> float:
        return max(self.extremes[1], -self.extremes[0])

    def any_by_column(self, flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For a table, with one flag for each of `stored`."""
        return np.asarray(flags.any(axis=0))

    def constant_columns(self) -> NDArray[np.bool_]:
        return (self.floats == self.floats[0]).all(axis=0)

    def __getitem__(self, index: Any) -> "Numbers":
        return Numbers(self.floats[index], None if self.written is None else self.written[index])

    def reshape(self, *shape: int) -> "Numbers":
        written = None if self.written is None else self.written.reshape(shape)
        return Numbers(self.floats.reshape(shape), written)

    def copy(self) -> "Numbers":
        return Numbers(self.floats.copy(), None if self.written is None else self.written.copy())

    def transposed(self) -> "Numbers":
        return Numbers(np.ascontiguousarray(self.floats.T), None if self.written is None else self.written.T.copy())

    @property
    def as_given(self) -> NDArray[Any]:
        """The numbers as they came, floats or text. Where two of these are equal, so are the numbers."""
        return self.floats if self.written is None else self.written

    def exact(self) -> Any:
        """An object array of the exact values; the value itself, after indexing down to one."""
        return _binary_values(self.floats) if self.written is None else exact_array(self.written)


def as_numbers(values: Any, name: str, *, with_gaps: bool = False) -> Numbers:
    """Check that ``values`` is a rectangular array of finite real numbers. Errors call it ``name``.

    ``with_gaps`` lets values be missing, as NaN, None or masked. A table that has gaps is kept in floats alone.
    """
    if with_gaps and not isinstance(values, Numbers):
        values = _with_nan_for_gaps(values, name)
    if with_gaps and isinstance(values, Numbers) and np.isnan(values.floats).any():
        as_numbers(np.where(np.isnan(values.floats), 0, values.floats), name)
        return Numbers(values.floats)
    if isinstance(values, Numbers):
        numbers = values
    else:
        array = _rectangular(values, name)
        if array.dtype.kind in "biuf" and array.dtype.itemsize <= 8:
            numbers = Numbers(np.asarray(array, dtype=np.float64, order="C"))
            if array.dtype.kind in "iu" and numbers.magnitude >= LARGEST_WHOLE:
                numbers = Numbers(numbers.floats, array)
        else:
            numbers = _from_objects(array, name)
    if not math.isfinite(numbers.magnitude):
        index = tuple(np.argwhere(~np.isfinite(numbers.floats))[0])
        raise InputError(f"{place(name, index)} is {numbers.floats[index]}: missing or not finite")
    if numbers.written is not None and numbers.magnitude < 2.0**-100:
        # Subnormal floats have few digits. That is lost beside ordinary numbers, but not once data are scaled up.
        bad = np.argwhere((np.abs(numbers.floats) < sys.float_info.min) & (numbers.floats != 0))
        if len(bad):
            raise LimitError(f"{place(name, tuple(bad[0]))} is below 2.3e-308 and all else is tiny; scale the data up")
    return numbers


def largest_magnitude(values: FloatArray) -> float:
    return float(max(values.max(initial=0.0), -values.min(initial=0.0)))


def place(name: str, index: tuple[Any, ...]) -> str:
    return f"{name}[{', '.join(str(int(axis)) for axis in index)}]"


def in_data(*index: int) -> str:
    return place("data", index)


def is_single(values: object) -> bool:
    """Whether an array, or every column of a frame, is of float32."""
    types = values.dtypes if hasattr(values, "dtypes") and hasattr(values, "columns") else [getattr(values, "dtype", 0)]
    return all(kind == np.float32 if isinstance(kind, np.dtype) else "float32" in str(kind).lower() for kind in types)


def is_gap(value: object) -> bool:
    return value is None or str(value) in ("nan", "NaN", "<NA>", "NaT")


def _with_nan_for_gaps(values: Any, name: str) -> Any:
    array = _rectangular(np.ma.getdata(values) if np.ma.isMaskedArray(values) else values, name)
    gaps = np.frompyfunc(is_gap, 1, 1)(array).astype(bool) if array.dtype.kind == "O" else array != array
    if not (gaps := gaps | np.ma.getmask(values)).any():
        return array
    filled = array.copy()
    filled[gaps] = 0
    return Numbers(np.where(gaps, np.nan, as_numbers(filled, name).floats))


def _rectangular(values: Any, name: str) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise InputError(f"{place(name, tuple(np.argwhere(values.mask)[0]))} is masked: a missing value")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of unequal length") from None
    if array.ndim == 0:
        raise InputError(f"{name} must be an array of numbers, not {type(values).__name__}")
    if array.dtype.kind in "cmMV":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    if isinstance(values, list | tuple):
        # In a mixed list, NumPy turns floats into text, and rounds large whole numbers.
        rounded = array.dtype.kind == "f" and largest_magnitude(array) >= LARGEST_WHOLE
        if rounded or array.dtype.kind == "U":
            return np.array(values, dtype=object)
    return array


def _from_objects(array: NDArray[Any], name: str) -> Numbers:
    floats = np.empty(array.shape)
    written = np.empty(array.shape, dtype=object)
    all_binary = True
    for index, item in np.ndenumerate(array):
        try:
            written[index] = value = to_exact(item)
        except InputError as error:
            raise type(error)(f"{place(name, index)}: {error}") from None
        floats[index] = nearest = to_float(value)
        if math.isinf(nearest) or (nearest == 0 and value != 0):
            raise LimitError(f"{place(name, index)} is outside the range of float64, 5e-324 to 1.7e308")
        all_binary = all_binary and isinstance(value, mpq) and value == nearest
    return Numbers(floats, None if all_binary else written)
