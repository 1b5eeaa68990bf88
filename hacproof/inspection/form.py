"""A matrix as a quadratic form: the sum of ``c_i c_j k_ij``, where k is a similarity, or ``-d^2 / 2``.

The matrix is a true kernel if the form is never negative. It is Euclidean if the form is never negative
for coefficients that add up to zero (Schoenberg, 1935): the form is then the squared length of ``sum c_i x_i``.
"""

import math
from functools import cached_property

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from hacproof.inspection.entry_rounding import EntryRounding
from hacproof.model.data import DenseMatrix, SparseMatrix
from hacproof.model.numbers import Exact, ExactArray, FloatArray, IntArray, largest_magnitude
from hacproof.model.pipeline.computing import block_of


class Form:
    """Floats are in units of ``2 ** exponent``, which keeps them at most 1. Exact values are not scaled."""

    def __init__(self, data: DenseMatrix | SparseMatrix) -> None:
        self.data, self.n = data, data.n
        largest = data.values.magnitude
        self._entry_exponent = math.frexp(largest)[1]
        self.exponent = self._entry_exponent * (2 if data.holds == "dissimilarities" else 1)
        self._largest = abs(float(self._scaled(np.array(largest))))

    @property
    def is_sparse(self) -> bool:
        return isinstance(self.data, SparseMatrix)

    @cached_property
    def rows(self) -> csr_array:
        """The whole of a similarity. If it was given dense, this is a plain array."""
        if isinstance(self.data, DenseMatrix):
            return self._scaled(self.data.values.floats.reshape(self.n, self.n))
        rows = self.data.to_scipy()
        rows.data = self._scaled(rows.data)
        return rows

    def block(self, objects: IntArray) -> FloatArray:
        return self._scaled(block_of(self.data, objects))

    def exact_block(self, objects: IntArray) -> ExactArray:
        return self.data.exact_block(objects, objects) * self._exact_factor

    def exact_cost(self, objects: IntArray) -> int:
        """How many entries `exact_value` would read."""
        if isinstance(self.data, SparseMatrix):
            return int(np.diff(self.data.indptr)[objects].sum()) // 2
        return len(objects) ** 2 // 2

    def exact_value(self, objects: IntArray, coefficients: IntArray | ExactArray) -> Exact:
        """``objects`` are in increasing order."""
        whole, total = coefficients.astype(object), mpq(0)
        for at, i in enumerate(objects.tolist()):
            later = np.arange(at, len(objects)) if not self.is_sparse else self._stored_from(i, objects)
            entries = self.data.exact_block(np.array([i]), objects[later])[0]
            total += whole[at] * entries.dot(whole[later] * np.where(later == at, 1, 2)) if len(later) else 0
        return total * self._exact_factor

    def float_value(self, objects: IntArray, coefficients: FloatArray) -> float:
        block = self.rows[objects][:, objects] if self.is_sparse else self.block(objects)
        return float(coefficients @ (block @ coefficients))

    def slack(self, objects: IntArray, coefficients: FloatArray, rounding: EntryRounding) -> float:
        """The most by which rounding the entries can have moved the form's value."""
        sizes = np.abs(coefficients).astype(float)
        if isinstance(self.data, SparseMatrix):
            block = self.data.to_scipy()[objects][:, objects]
            errors = self._errors(np.append(block.data, 0), rounding)
            block.data, absent = errors[:-1] - errors[-1], errors[-1]  # an absent entry may have been rounded to 0
            return float(sizes @ (block @ sizes) + absent * sizes.sum() ** 2)
        return float(sizes @ self.error_block(objects, rounding) @ sizes)

    def error_block(self, objects: IntArray, rounding: EntryRounding) -> FloatArray:
        """The most by which rounding can have moved each entry of `block`."""
        errors = self._errors(block_of(self.data, objects), rounding)
        if self.data.holds != "similarities":
            np.fill_diagonal(errors, 0)
        return errors

    @property
    def _exact_factor(self) -> Exact:
        return mpq(1) if self.data.holds == "similarities" else mpq(-1, 2)

    def _stored_from(self, i: int, objects: IntArray) -> IntArray:
        """The places in ``objects`` of row i's stored entries, from the diagonal on."""
        assert isinstance(self.data, SparseMatrix)
        columns = self.data.indices[self.data.indptr[i] : self.data.indptr[i + 1]]
        places = np.minimum(np.searchsorted(objects, columns), len(objects) - 1)
        return places[(objects[places] == columns) & (columns >= i)]

    def _scaled(self, entries: FloatArray) -> FloatArray:
        scaled = np.ldexp(entries, -self._entry_exponent)
        if self.data.holds == "similarities":
            return scaled
        return -(scaled * scaled if self.data.holds == "dissimilarities" else scaled) / 2

    def _errors(self, entries: FloatArray, rounding: EntryRounding) -> FloatArray:
        sizes = np.abs(entries)
        scaled = self._scaled(sizes)
        moved = self._scaled(sizes + rounding.last_place_error(sizes)) - scaled
        return np.abs(moved) + rounding.noise * self._largest + rounding.local_noise * largest_magnitude(scaled)
