"""The linkages of all pairs of objects, for the kernels: the user's own matrix where it will do, and else a copy."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled.jit import frozen, inlined, share_with_kernels
from hacproof.fast.threads import in_turn
from hacproof.fast.triangle import triangle
from hacproof.fast.values import ENTRY_ERROR, FloatValues, entry_margin, widened
from hacproof.model.data import DenseMatrix
from hacproof.model.numbers import FloatArray, IntArray

share_with_kernels(entry_margin)

_STRIP = 1 << 21  # pairs


class PairSource(NamedTuple):
    values: FloatArray
    starts: IntArray  # the pair i < j has its layers side by side, from ``layers * (starts[i] + j)``
    layers: int
    to_be_squared: bool
    margin: float  # by what share a single layer is to be widened into an interval
    hides_values: bool

    def intervals(self, layers: FloatArray) -> FloatArray:
        """As `finish`, in NumPy."""
        values = layers[[0, -1]] ** (1 + self.to_be_squared)
        return widened(values, entry_margin(layers[0], values[0], self.margin, self.hides_values) * (self.margin > 0))


def strips(
    values: FloatValues, layers: int, order: IntArray | None = None, *, backwards: bool = False
) -> Iterator[tuple[int, int, PairSource]]:
    """Ranges of rows, each with a source that holds those rows and one more. The next are worked out meanwhile."""
    n, plain = values.scaled.n, FloatValues(values.scaled, intervals=False)
    is_in_place = _is_direct(values) and order is None  # the user's own matrix takes no room
    height = max(1, 16 * _STRIP // n) if is_in_place else 64 * min(max(1, _STRIP // 64 // n), 4) - 1
    ranges = [(first, min(first + height, n - 1)) for first in range(0, n - 1, height)][:: -1 if backwards else 1]

    def strip(rows: tuple[int, int]) -> tuple[int, int, PairSource]:
        first, stop = rows
        return first, stop, _rows(values, plain, layers, first, min(stop + 1, n - 1), order)

    return in_turn(strip, ranges)


def may_share_margin(values: FloatValues) -> bool:
    """Whether strips may hold plain linkages that are within `FloatValues.margin`, and 0 only where that is exact."""
    if _is_direct(values):
        return values.space.power == 1 and not values.hides_values
    return values.may_share_margin


def _is_direct(values: FloatValues) -> bool:
    """Whether the linkages of objects are the entries of the user's matrix, or their squares."""
    is_dense = isinstance(values.scaled.problem.data, DenseMatrix)
    return is_dense and not values.space.is_similarity and not _has_factors(values)


def _has_factors(values: FloatValues) -> bool:
    return np.ndim(values.scaled.linkage.factor(np.ones(1), np.ones(1))) > 0


def _rows(
    values: FloatValues, plain: FloatValues, layers: int, first: int, stop: int, order: IntArray | None
) -> PairSource:
    data = values.scaled.problem.data
    if isinstance(data, DenseMatrix) and _is_direct(values):
        margin = ENTRY_ERROR if layers == 2 and not values.gives_points else 0.0
        entries, starts = values.scaled.values, data.row_starts
        if order is not None:
            entries = values.entries(order[first:stop], order[first:]).reshape(-1)
            starts = (np.arange(data.n) - first) * (data.n - first) - first
        arrays = frozen(entries), frozen(starts, np.int64)
        return PairSource(*arrays, 1, bool(values.space.power == 2), margin, bool(values.hides_values))
    is_plain = layers == 1 or (values.gives_points and not _has_factors(values))
    if is_plain or values.may_share_margin:
        # One layer takes half the memory, and far fewer passes.
        linkages, starts = triangle(plain, first, stop, order)
        objects = np.arange(first, data.n) if order is None else order[first:]
        if (margin := 0.0 if is_plain else values.shared_margin(linkages[:, 0], objects, stop - first)) < np.inf:
            return PairSource(frozen(linkages[:, 0]), frozen(starts, np.int64), 1, False, float(margin), False)
        del linkages
    linkages, starts = triangle(values, first, stop, order)
    return PairSource(frozen(linkages.reshape(-1)), frozen(starts, np.int64), 2, False, 0.0, False)


@inlined
def finish(source: PairSource, low: FloatArray, high: FloatArray, layers: int, count: int) -> None:
    """Turn numbers as they were read, into ``low`` and ``high``, into linkages."""
    if source.margin and layers == 2:
        squared, share, hides = source.to_be_squared, source.margin, source.hides_values
        for at in range(count):
            value = low[at] * low[at] if squared else low[at]
            margin = entry_margin(low[at], value, share, hides)
            low[at], high[at] = value - margin, value + margin
        return
    if source.to_be_squared:
        for at in range(count):
            low[at] *= low[at]
    if layers > source.layers:
        for at in range(count):
            high[at] = low[at]
