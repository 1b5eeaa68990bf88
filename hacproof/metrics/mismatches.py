"""Distances that count the coordinates in which two rows disagree."""

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from hacproof.metrics.base import Block, Metric
from hacproof.metrics.folding import mismatch
from hacproof.model.arithmetic import Value
from hacproof.model.numbers import Exact, ExactArray, FloatArray

_FEW_DIMENSIONS = 2**22


class _Counting(Metric):
    degree = 0
    is_discrete = True
    root_is_euclidean = True

    def movement(self, x: Value, shifts: Value) -> Value:
        return 0 * shifts[:, 0]

    def faithful(self, largest: float, dimensions: int) -> Block | None:
        return self.floats if dimensions < _FEW_DIMENSIONS else None


class Hamming(_Counting):
    """The share of the coordinates that differ."""

    name = "hamming"

    def definition(self, x: ExactArray, y: ExactArray) -> Exact:
        return mpq(int((x != y).sum()), len(x))

    def floats(self, x: FloatArray, y: FloatArray) -> FloatArray:
        return self.fold(mismatch, np.add, x, y) / x.shape[1]


class Jaccard(_Counting):
    """Of the coordinates in which either row is not zero, the share in which just one is. Two zero rows are 0 apart.

    Before version 1.15, SciPy also counted unequal values that are both present.
    """

    name = "jaccard"

    def definition(self, x: ExactArray, y: ExactArray) -> Exact:
        in_x, in_y = x != 0, y != 0
        return mpq(int((in_x != in_y).sum()), max(int((in_x | in_y).sum()), 1))

    def canonical(self, rows: NDArray[np.generic], nonzero: NDArray[np.bool_]) -> NDArray[np.generic]:
        return nonzero

    def floats(self, x: FloatArray, y: FloatArray) -> FloatArray:
        in_x, in_y = (x != 0).astype(float), (y != 0).astype(float)
        shared = in_x @ in_y.T
        either = in_x.sum(axis=1)[:, None] + in_y.sum(axis=1) - shared
        return (either - shared) / np.maximum(either, 1)
