"""Partitions whose linkage is a rise in inertia, worked out from each cluster's sums and not from a table."""

import numpy as np

from hacproof.fast.clusters import FloatClusters
from hacproof.fast.scaled import Scaled
from hacproof.model import formulas
from hacproof.model.arithmetic import Value
from hacproof.model.data import SparseMatrix
from hacproof.model.numbers import FloatArray, IntArray


def scaled_offset(weight_a: Value, weight_b: Value, anchors_gap: Value, sum_a: Value, sum_b: Value) -> Value:
    """The difference of two centroids, times both weights.

    A cluster of points is held as one of its points, the anchor, and the weighted sum of the others' offsets from it.
    That loses nothing far from the origin, and stays whole when the data are.
    """
    return anchors_gap * (weight_a * weight_b) + (weight_b * sum_a - weight_a * sum_b)


def joined_sum(own_sum: Value, other_sum: Value, other_weight: Value, to_other_anchor: Value) -> Value:
    return own_sum + (other_sum + other_weight * to_other_anchor)


class PointClusters(FloatClusters):
    def __init__(self, scaled: Scaled) -> None:
        super().__init__(scaled)
        self.anchors = np.arange(scaled.n)
        self.sums = np.zeros_like(scaled.values)
        self._state += [self.anchors, self.sums]

    def linkages(self, a: int, others: IntArray) -> FloatArray:
        x, weights = self.scaled.values, self.weights[others]
        gaps = x[self.anchors[a]] - x.take(self.anchors[others], 0)
        offsets = scaled_offset(self.weights[a], weights[:, None], gaps, self.sums[a], self.sums.take(others, 0))
        # Under a constraint a kernel may take over, and it adds in order.
        is_free = self._borders is None
        squares = np.einsum("ij,ij->i", offsets, offsets) if is_free else np.cumsum(offsets * offsets, axis=1)[:, -1]
        return squares / formulas.linkage_denominator(self.weights[a], weights)

    def _absorb(self, a: int, b: int) -> None:
        heavy, light = (a, b) if self.weights[a] >= self.weights[b] else (b, a)
        gap = self.scaled.values[self.anchors[light]] - self.scaled.values[self.anchors[heavy]]
        self.sums[a] = joined_sum(self.sums[heavy], self.sums[light], self.weights[light], gap)
        self.anchors[a] = self.anchors[heavy]


class MatrixClusters(FloatClusters):
    def __init__(self, scaled: Scaled) -> None:
        super().__init__(scaled)
        self.within = scaled.diagonal_sums.copy()
        self._state.append(self.within)
        self._rows: dict[int, FloatArray] = {}  # dense data only: the summed rows of merged clusters

    def across(self, a: int) -> FloatArray:
        """The weighted sum of the entries between ``a`` and each cluster."""
        return _sums_by(self.owners, self._summed_row(a) * self.scaled.weights, self.scaled.n)

    def linkages(self, a: int, others: IntArray) -> FloatArray:
        return self.scaled.kernel_factor * formulas.linkage_from_kernel(
            self.weights[a], self.weights[others], self.within[a], self.within[others], self.across(a)[others]
        )

    def unmerge(self) -> tuple[int, int]:
        a, b = super().unmerge()
        self._rows.pop(a, None)
        return a, b

    def _absorb(self, a: int, b: int) -> None:
        self.within[a] = formulas.joined_pair_sum(self.within[a], self.within[b], self.across(a)[b])
        if not isinstance(self.scaled.problem.data, SparseMatrix):
            self._rows[a] = self._summed_row(a) + self._summed_row(b)
            self._rows.pop(b, None)

    def _summed_row(self, a: int) -> FloatArray:
        scaled, data = self.scaled, self.scaled.problem.data
        if isinstance(data, SparseMatrix):
            members = self.members(a)
            starts, lengths = data.indptr[members], data.indptr[members + 1] - data.indptr[members]
            at = np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
            terms = scaled.values[at] * np.repeat(scaled.weights[members], lengths)
            return _sums_by(data.indices[at], terms, scaled.n)
        if self.sizes[a] == 1:
            return scaled.weights[a] * scaled.row(a)
        if a not in self._rows:
            self._rows[a] = np.zeros(scaled.n)
            for i in self.members(a):
                self._rows[a] += scaled.weights[i] * scaled.row(i)
        return self._rows[a]


def _sums_by(groups: IntArray, terms: FloatArray, count: int) -> FloatArray:
    return np.bincount(groups, terms, count).astype(np.float64, copy=False)  # with no terms it gives integers
