"""A table of points that is mostly zeros, such as TF-IDF, and stays sparse for code that asks for rows."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from hacproof.model.errors import InputError
from hacproof.model.machine import require_memory
from hacproof.model.numbers import (
    LARGEST_WHOLE,
    Exact,
    ExactArray,
    FloatArray,
    IntArray,
    Numbers,
    in_data,
    largest_magnitude,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_array, sparray

_LEAST_CELLS = 1 << 20
_MOST_FILLED = 0.1


class SparseNumbers(Numbers):
    """``matrix`` has sorted columns and no stored zeros. `floats` is the full table, made only if it is asked for."""

    matrix: "csr_array"

    def __init__(self, matrix: "csr_array") -> None:
        vars(self).update(matrix=matrix, written=None)

    @cached_property
    def floats(self) -> FloatArray:
        return full_table(self.matrix)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.matrix.shape

    @property
    def stored(self) -> FloatArray:
        return self.matrix.data

    def __getitem__(self, index: object) -> Numbers:
        if isinstance(index, int | np.integer):
            return Numbers(self.matrix[[index]].toarray()[0])
        if isinstance(index, slice) or (isinstance(index, np.ndarray) and index.ndim == 1):
            return Numbers(self.matrix[index].toarray())
        return super().__getitem__(index)

    def copy(self) -> "SparseNumbers":
        return SparseNumbers(self.matrix.copy())

    def with_stored(self, stored: FloatArray) -> "SparseNumbers":
        return SparseNumbers(type(self.matrix)((stored, self.matrix.indices, self.matrix.indptr), self.shape))

    def pair(self, i: int, j: int) -> Numbers:
        """Two rows, in the columns that either has; and one of zeros."""
        parts = [slice(*self.matrix.indptr[row : row + 2]) for row in (i, j)]
        columns = np.union1d(*(self.matrix.indices[part] for part in parts))
        rows = np.zeros((2, len(columns) + 1))
        for row, part in zip(rows, parts, strict=True):
            row[np.searchsorted(columns, self.matrix.indices[part])] = self.stored[part]
        return Numbers(rows)

    def exact_moments(self, rows: IntArray, masses: ExactArray | None) -> tuple[ExactArray, Exact]:
        """The sums of some rows and of their squared norms, times their masses; without columns that no row uses."""
        entries = self.matrix[rows].tocoo()
        values = Numbers(entries.data).exact()
        terms = values if masses is None else values * masses[entries.row]
        sums = np.full(len(self._used_columns) + 1, mpq(0), dtype=object)
        np.add.at(sums, np.searchsorted(self._used_columns, entries.col), terms)
        return sums, mpq((terms * values).sum())

    @cached_property
    def _used_columns(self) -> IntArray:
        return np.unique(self.matrix.indices)

    def any_by_column(self, flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.bincount(self.matrix.indices[flags], minlength=self.shape[1]) > 0

    def constant_columns(self) -> NDArray[np.bool_]:
        return (self.matrix.max(axis=0) - self.matrix.min(axis=0)).toarray().ravel() == 0


def sparse_points(matrix: "sparray", *, transpose: bool) -> SparseNumbers | None:
    """None where the full table is the better form: a table of all pairs of sparse rows would be larger."""
    from scipy.sparse import csr_array

    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf" or matrix.dtype.itemsize > 8:
        return None
    matrix = matrix.T if transpose else matrix
    n, columns = matrix.shape
    if n * columns < _LEAST_CELLS or matrix.nnz > _MOST_FILLED * n * columns or 4 * columns < n:
        return None
    rows = csr_array(matrix.tocsr(), copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    rows = rows.astype(np.float64)
    if matrix.dtype.kind in "iu" and largest_magnitude(rows.data) >= LARGEST_WHOLE:
        return None
    require_finite(rows)
    return SparseNumbers(rows)


def require_finite(rows: "csr_array", place: Callable[..., str] = in_data) -> None:
    for at in np.flatnonzero(~np.isfinite(rows.data))[:1]:
        where = place(np.searchsorted(rows.indptr, at, side="right") - 1, rows.indices[at])
        raise InputError(f"{where} is {rows.data[at]}: missing or not finite")


def full_table(matrix: "sparray") -> np.ndarray:
    shape = " x ".join(map(str, matrix.shape))
    require_memory(8 * int(np.prod(matrix.shape, dtype=float)), f"the full table of {shape} sparse numbers")
    return matrix.tocsr().toarray()
