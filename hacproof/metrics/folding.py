"""One term for each coordinate of two rows, combined from the first coordinate to the last."""

from collections.abc import Callable

import numpy as np

from hacproof.model.arithmetic import Value
from hacproof.model.numbers import FloatArray

Term = Callable[[Value, Value], Value]
Fold = Callable[[Term, np.ufunc, FloatArray, FloatArray], FloatArray]  # each row of one table with each of another

_IN_CACHE = 1 << 15
_FEWEST_COLUMNS = 16


def fold_in_numpy(term: Term, combine: np.ufunc, x: FloatArray, y: FloatArray) -> FloatArray:
    """NumPy reduces a leading axis in order, as a compiled loop would, if the result has two numbers or more."""
    totals, axes = np.empty((len(x), len(y))), x.shape[1]
    parts = max(1, len(y) // max(_FEWEST_COLUMNS, _IN_CACHE // axes))
    left, height = np.ascontiguousarray(x.T)[:, :, None], max(2, _IN_CACHE // max(axes * len(y) // parts, 1))
    for rows, part in zip(np.array_split(y, parts), np.array_split(totals, parts, axis=1), strict=True):
        right = np.ascontiguousarray(rows.T)[:, None, :]
        for top in range(0, len(x), height):
            part[top : top + height] = combine.reduce(term(left[:, top : top + height], right), axis=0)
    return totals


def gap(a: Value, b: Value) -> Value:
    return np.abs(a - b)


def squared_gap(a: Value, b: Value) -> Value:
    return np.square(a - b)


def relative_gap(a: Value, b: Value) -> Value:
    """0 where both are."""
    return np.abs(a - b) / np.maximum(np.abs(a) + np.abs(b), 5e-324)


def mismatch(a: Value, b: Value) -> Value:
    return 1.0 * (a != b)
