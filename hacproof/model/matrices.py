"""Check a user's matrix of dissimilarities or similarities, and store it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from hacproof.model.data import DenseMatrix, Holding, SparseMatrix
from hacproof.model.errors import Advice, InputError
from hacproof.model.matrix_rounding import rounding_explains
from hacproof.model.numbers import FloatArray, IntArray, Numbers, as_numbers, in_data
from hacproof.model.sparse_rows import require_finite

if TYPE_CHECKING:
    from scipy.sparse import sparray

EVENED_OUT = "the matrix is symmetric only up to rounding; its upper triangle is used"
_TILE = 256
_LAST_BITS = 2.0**-20  # in single precision


@dataclass
class Adjustments:
    """What was assumed in reading the data, and the largest change to a value that is clustered."""

    notes: list[str] = field(default_factory=list)
    largest_change: float = 0.0
    largest_relative_change: float = 0.0
    place: Callable[..., str] = in_data  # how an error names an entry

    def record(self, note: str, old: FloatArray, new: FloatArray, scale: FloatArray) -> None:
        if note not in self.notes:
            self.notes.append(note)
        # The last bits of a large entry count as a share of it, so that they excuse no errors in small ones.
        changes = np.abs(old - new)
        relative = changes <= _LAST_BITS * scale
        self.largest_change = max(self.largest_change, float(changes.max(initial=0.0, where=~relative)))
        shares = changes[relative] / scale[relative]
        self.largest_relative_change = max(self.largest_relative_change, float(shares.max(initial=0.0)))


def dense_matrix(values: Numbers, holds: Holding, adjustments: Adjustments) -> DenseMatrix:
    largest = None if holds == "similarities" else values.extremes[1]
    if largest is not None:
        values = _without_traces(values, largest, adjustments)
    if len(values.shape) == 1 and largest is not None:
        n = (1 + math.isqrt(1 + 8 * values.shape[0])) // 2
        if n * (n - 1) // 2 != values.shape[0]:
            raise InputError(f"data has {values.shape[0]} values; a condensed matrix has n(n-1)/2")
        return DenseMatrix(values, n, False, holds)
    n = _side(values.shape)
    _compare_triangles(values.floats, largest, adjustments)
    if EVENED_OUT in adjustments.notes:
        values = values[from_triangle(n, "upper")]
    return DenseMatrix(values.reshape(-1), n, True, holds)


def _without_traces(values: Numbers, largest: float, adjustments: Adjustments) -> Numbers:
    """One minus a rounded correlation or cosine leaves traces on the diagonal, and below 0. Set those to 0."""

    def zeroed(where: tuple[IntArray, ...], scale: FloatArray, rule: str) -> Numbers:
        traces = values.floats[where]
        if not (explained := rounding_explains(traces, np.zeros_like(traces), scale, largest)).all():
            at = explained.argmin()
            fault = f"{adjustments.place(*(axis[at] for axis in where))} is {traces[at]:g}, but {rule}"
            raise InputError(fault, Advice("kind", "similarity", "for similarities"))
        copy = values.copy()
        copy.floats[where] = copy.as_given[where] = 0
        return copy

    if values.shape == 2 * values.shape[:1] and values.floats.diagonal().any():
        diagonal = np.diag_indices(values.shape[0])
        values = zeroed(diagonal, values.floats.max(axis=1), "dissimilarities have a zero diagonal")
        adjustments.notes.append("the diagonal is zero only up to rounding; it is taken as zero")
    if values.extremes[0] < 0:
        below = values.floats[negative := np.nonzero(values.floats < 0)]
        values = zeroed(negative, zeros := np.zeros_like(below), "a dissimilarity is never negative")
        note = "some dissimilarities are negative only by rounding; they are taken as zero"
        adjustments.record(note, below, zeros, zeros)
    return values


def sparse_matrix(matrix: "sparray", adjustments: Adjustments) -> SparseMatrix:
    from scipy import sparse

    n = _side(matrix.shape)
    rows = sparse.csr_array(matrix)
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    require_finite(rows, adjustments.place)
    values = as_numbers(rows.data, "data")
    stored = SparseMatrix(values, n, rows.indptr, rows.indices)
    mirror = rows.T.tocsr()
    if all(np.array_equal(getattr(rows, part), getattr(mirror, part)) for part in ("indices", "data")):
        return stored
    floats = stored.to_scipy()
    differing = (floats - floats.T).tocoo()
    if differing.nnz:
        i, j = differing.row, differing.col
        _even_out(i, j, floats[i, j], floats[j, i], floats.diagonal(), adjustments)
    entries = rows.tocoo()
    upper = entries.row <= entries.col
    i, j = entries.row[upper].astype(np.int64), entries.col[upper].astype(np.int64)
    return SparseMatrix.from_triplets(i, j, values[upper], n)


def is_symmetric(values: Numbers) -> bool:
    """Up to the rounding of a printed matrix."""
    if len(values.shape) != 2 or not values.shape[0] == values.shape[1] > 1:
        return False
    with np.errstate(all="ignore"):
        return all(map(partial(np.allclose, rtol=1e-6, atol=0), values.floats, values.floats.T))


def from_triangle(n: int, side: str) -> tuple[IntArray, IntArray]:
    """The index that fills a square table from its "lower" or "upper" triangle."""
    rows, columns = np.ogrid[:n, :n]
    low, high = np.minimum(rows, columns), np.maximum(rows, columns)
    return (high, low) if side == "lower" else (low, high)


def _side(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"data is {' x '.join(map(str, shape))}, not a square matrix",
            Advice("kind", "points", "for one row of coordinates per object"),
        )
    return shape[0]


def _compare_triangles(floats: FloatArray, largest: float | None, adjustments: Adjustments) -> None:
    """Raises where they differ by more than rounding. Tiles keep the transpose in cache."""
    for top in range(0, len(floats), _TILE):
        for left in range(top, len(floats), _TILE):
            differ = floats[top : top + _TILE, left : left + _TILE] != floats[left : left + _TILE, top : top + _TILE].T
            if differ.any():
                i, j = (np.argwhere(differ) + np.array([top, left])).T
                _even_out(i, j, floats[i, j], floats[j, i], floats.diagonal(), adjustments, largest)


def _even_out(
    i: IntArray,
    j: IntArray,
    upper: FloatArray,
    lower: FloatArray,
    diagonal: FloatArray,
    adjustments: Adjustments,
    largest: float | None = None,
) -> None:
    scale = np.maximum.reduce([np.abs(part) for part in (upper, lower, diagonal[i], diagonal[j])])
    if not (explained := rounding_explains(upper, lower, scale, largest)).all():
        at = explained.argmin()
        layouts = [] if adjustments.place is in_data else ["lower", "upper", *["triplets"] * (len(diagonal) == 3)]
        raise InputError(
            f"the matrix is not symmetric: {adjustments.place(i[at], j[at])} is {float(upper[at])!r} but "
            f"{adjustments.place(j[at], i[at])} is {float(lower[at])!r}; both triangles must be filled in",
            *(Advice("layout", layout) for layout in layouts),
        )
    adjustments.record(EVENED_OUT, lower, upper, scale)
