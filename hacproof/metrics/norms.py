"""Distances that are a norm of the difference."""

from functools import partial

import numpy as np

from hacproof.metrics import sparse_forms
from hacproof.metrics.base import ROUNDOFF, Block, Blocks, Embedding, Metric, SparseBlock
from hacproof.metrics.folding import gap, squared_gap
from hacproof.model.arithmetic import Value, norms
from hacproof.model.chunks import chunks
from hacproof.model.numbers import Exact, ExactArray, FloatArray, IntArray
from hacproof.model.roots import exact_root, weighted_sum

_SMALL_WHOLE = 2.0**44
_LEAST_FOR_PRODUCTS = 24  # coordinates
_MOST_CANCELLING = 16


class Euclidean(Metric):
    name = "euclidean"
    is_euclidean = is_norm = True

    @property
    def accelerator(self) -> Embedding:
        return Embedding(2, 1.0, None, self.movement)

    @property
    def sparse_floats(self) -> SparseBlock:
        return sparse_forms.euclidean

    def definition(self, x: ExactArray, y: ExactArray) -> Exact:
        return exact_root(self.squared(x, y))

    def squared(self, x: ExactArray, y: ExactArray) -> Exact:
        difference = x - y
        return difference.dot(difference)

    def movement(self, x: Value, shifts: Value) -> Value:
        return norms(shifts)

    def floats(self, x: FloatArray, y: FloatArray) -> FloatArray:
        if hasattr(x, "toarray"):
            return sparse_forms.euclidean(x, y)[0]
        return np.sqrt(self._squares(x, y))

    def _squares(self, x: FloatArray, y: FloatArray) -> FloatArray:
        return self.fold(squared_gap, np.add, x, y)

    def squared_blocks(self, x: FloatArray) -> Blocks:
        if x.shape[1] < _LEAST_FOR_PRODUCTS:
            return lambda rows, columns: self._squares(x.take(rows, 0), x.take(columns, 0))
        table = np.ones((len(x), x.shape[1] + 2))
        centred = np.subtract(x, middle(x), out=table[:, :-2])
        table[:, -1] = np.einsum("ij,ij->i", centred, centred)
        return partial(self._by_products, x, table)

    def _by_products(self, x: FloatArray, table: FloatArray, rows: IntArray, columns: IntArray) -> FloatArray:
        """A row of ``table`` holds a point as seen from the origin, 1, and its squared length."""
        left, right = -2 * table.take(rows, 0), table.take(columns, 0)
        own, other = table[rows, -1], right[:, -1]
        left[:, -2], left[:, -1] = own, 1
        squares = left @ right.T
        # Where most of the two lengths cancels, the differences are taken after all.
        near = np.flatnonzero(_MOST_CANCELLING * squares.min(axis=1, initial=np.inf) < own + other.max(initial=0))
        i, j = np.divmod(np.flatnonzero(_MOST_CANCELLING * squares[near] < own[near, None] + other), len(columns))
        if 8 * len(i) > squares.size:
            return self._squares(x[rows], x[columns])
        for part in chunks(len(i), x.shape[1]):
            pairs = near[i[part]], j[part]
            gaps = x[rows[pairs[0]]] - x[columns[pairs[1]]]
            squares[pairs] = np.einsum("ij,ij->i", gaps, gaps)
        return squares

    def relative_error(self, dimensions: int) -> float:
        """A product errs by 3 (p + 4) roundings of the two squared lengths at most, and a root halves that share."""
        if dimensions < _LEAST_FOR_PRODUCTS:
            return super().relative_error(dimensions)
        return 2 * _MOST_CANCELLING * (dimensions + 4) * ROUNDOFF

    def faithful(self, largest: float, dimensions: int) -> Block | None:
        return self.floats if 4 * largest * largest * dimensions < _SMALL_WHOLE else None


def middle(x: FloatArray) -> FloatArray:
    """An origin amid the rows. It is made of their coordinates, so that whole numbers stay whole."""
    sample = np.sort(x[:: 1 + len(x) // 64], axis=0)
    return sample[len(sample) // 2]


class Cityblock(Metric):
    name = "cityblock"
    root_is_euclidean = is_norm = True

    def definition(self, x: ExactArray, y: ExactArray) -> Exact:
        return weighted_sum((difference, 1) for difference in abs(x - y))

    def movement(self, x: Value, shifts: Value) -> Value:
        return shifts.sum(axis=1)

    def floats(self, x: FloatArray, y: FloatArray) -> FloatArray:
        return self.fold(gap, np.add, x, y)

    def faithful(self, largest: float, dimensions: int) -> Block | None:
        return self.floats if 2 * largest * dimensions < _SMALL_WHOLE else None


class Chebyshev(Metric):
    name = "chebyshev"
    is_norm = True

    def definition(self, x: ExactArray, y: ExactArray) -> Exact:
        return max(abs(x - y))

    def movement(self, x: Value, shifts: Value) -> Value:
        return shifts.max(axis=1)

    def floats(self, x: FloatArray, y: FloatArray) -> FloatArray:
        return self.fold(gap, np.maximum, x, y)

    def faithful(self, largest: float, dimensions: int) -> Block | None:
        return self.floats if 2 * largest < _SMALL_WHOLE else None
