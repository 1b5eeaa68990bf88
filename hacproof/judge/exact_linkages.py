"""The exact linkage and allowance of any two clusters, straight from their objects."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from hacproof.judge.tolerance import Tolerance, distance_magnitude, similarity_magnitude
from hacproof.model import formulas
from hacproof.model.data import Points, SparseMatrix
from hacproof.model.numbers import Exact, IntArray
from hacproof.model.problem import Problem

_CHUNK = 1 << 16  # exact numbers held at a time


@dataclass(eq=False)
class ExactCluster:
    """Each sum is worked out when it is first needed."""

    problem: Problem
    members: IntArray  # in increasing order

    @cached_property
    def weight(self) -> Exact:
        weights = self.problem.weights
        return mpq(len(self.members)) if weights is None else weights[self.members].exact().sum()

    @cached_property
    def centroid(self) -> Any:
        values = self.problem.data.values
        return sum(self._weighted(rows, values[rows].exact()) for rows in self._chunks()) / self.weight

    @cached_property
    def within(self) -> Exact:
        return self.across(self)

    @cached_property
    def inertia(self) -> Exact:
        """For points and dissimilarities."""
        if not isinstance(self.problem.data, Points):
            return formulas.inertia_from_pairs(self.weight, self.within)
        offsets = ((rows, self.problem.data.values[rows].exact() - self.centroid) for rows in self._chunks())
        return sum(self._weighted(rows, (offset * offset).sum(axis=1)) for rows, offset in offsets)

    @cached_property
    def mean_row_scale(self) -> Exact:
        """For similarities."""
        data, n = self.problem.data, self.problem.n
        scales = []
        for i in self.members:
            start, stop = data.indptr[i : i + 2] if isinstance(data, SparseMatrix) else (i * n, (i + 1) * n)
            row = data.values[start:stop]
            sizes = np.abs(row.floats)
            # Rounding keeps order, so the largest number is among those with the largest float.
            scales.append(max(map(abs, row[sizes == sizes.max()].exact())) if sizes.any() else mpq(0))
        return self._weighted(self.members, np.array(scales, dtype=object)) / self.weight

    def across(self, other: "ExactCluster") -> Exact:
        """The weighted sum of the similarities, or squared dissimilarities, between two clusters."""
        data = self.problem.data
        assert not isinstance(data, Points)
        if len(other.members) < len(self.members):
            return other.across(self)
        total = mpq(0)
        if isinstance(data, SparseMatrix):
            for row in self.members[:, None]:
                stored = data.indices[data.indptr[row[0]] : data.indptr[row[0] + 1]]
                nearest = np.minimum(np.searchsorted(other.members, stored), len(other.members) - 1)
                total += self._block_sum(row, stored[other.members[nearest] == stored])
            return total
        return sum((self._block_sum(rows, other.members) for rows in self._chunks(len(other.members))), total)

    def _block_sum(self, rows: IntArray, columns: IntArray) -> Exact:
        assert not isinstance(self.problem.data, Points)
        return self._weighted(columns, self._weighted(rows, self.problem.data.exact_block(rows, columns)))

    def _weighted(self, objects: IntArray, values: Any) -> Any:
        weights = self.problem.weights
        return values.sum(axis=0) if weights is None else weights[objects].exact().dot(values)

    def _chunks(self, width: int | None = None) -> Iterator[IntArray]:
        rows = max(1, _CHUNK // (width or self.problem.data.values.shape[1]))
        return (self.members[start : start + rows] for start in range(0, len(self.members), rows))


def exact_linkage(a: ExactCluster, b: ExactCluster) -> Exact:
    data = a.problem.data
    if isinstance(data, Points):
        difference = a.centroid - b.centroid
        return formulas.linkage_from_centroids(a.weight, b.weight, difference.dot(difference))
    formula = formulas.linkage_from_kernel if data.holds == "similarities" else formulas.linkage_from_pairs
    return formula(a.weight, b.weight, a.within, b.within, a.across(b))


def exact_allowance(tolerance: Tolerance, a: ExactCluster, b: ExactCluster, linkage: Exact) -> Exact:
    tolerance, data = tolerance.exactly(), a.problem.data
    size, reduced = len(a.members) + len(b.members), formulas.reduced_weight(a.weight, b.weight)
    if not tolerance.roundoff:
        return tolerance.allowance(size, 0, abs(linkage), 0)
    if not isinstance(data, Points) and data.holds == "similarities":
        magnitude = similarity_magnitude(reduced, a.mean_row_scale, b.mean_row_scale)
    else:
        magnitude = distance_magnitude(linkage, reduced, a.inertia / a.weight, b.inertia / b.weight)
    if not isinstance(data, Points):
        return tolerance.allowance(size, 0, abs(linkage), magnitude)
    reach = abs(a.centroid) + abs(b.centroid)
    slope, position = reduced * abs(a.centroid - b.centroid).dot(reach), reduced * reach.dot(reach)
    return tolerance.allowance(size, len(reach), linkage, magnitude, slope, position)
