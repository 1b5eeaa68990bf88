"""`fast.inertia.PointClusters` for the kernels, to the last bit. A cluster goes by its anchor."""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled.jit import frozen, inlined, share_with_kernels, unsigned
from hacproof.fast.inertia import joined_sum, scaled_offset
from hacproof.fast.scaled import Scaled
from hacproof.model import formulas
from hacproof.model.data import Points
from hacproof.model.numbers import FloatArray

share_with_kernels(joined_sum, scaled_offset)


class Centroids(NamedTuple):
    x: FloatArray
    sums: FloatArray
    weights: FloatArray


def new_centroids(scaled: Scaled) -> Centroids:
    """For a matrix there are no axes, and only the weights are kept."""
    x = scaled.values if isinstance(scaled.problem.data, Points) else np.empty((scaled.n, 0))
    return Centroids(frozen(x), np.zeros(x.shape), scaled.weights.copy())


def new_within(scaled: Scaled) -> FloatArray:
    """Each cluster's sum of a matrix over its own pairs; empty for points."""
    return np.empty(0) if isinstance(scaled.problem.data, Points) else scaled.diagonal_sums.copy()


@inlined
def linkage(points: Centroids, one: int, other: int) -> float:
    """Ward's."""
    (x, sums, weights), a, b, total = points, unsigned(one), unsigned(other), 0.0
    for axis in range(x.shape[1]):
        offset = scaled_offset(weights[a], weights[b], x[a, axis] - x[b, axis], sums[a, axis], sums[b, axis])
        total += offset * offset
    return total / formulas.linkage_denominator(weights[a], weights[b])


@inlined
def join(points: Centroids, a: int, b: int) -> int:
    """Returns the anchor of the union: that of the heavier part, or else ``a``."""
    x, sums, weights = points
    if weights[a] < weights[b]:
        a, b = b, a
    for axis in range(x.shape[1]):
        sums[a, axis] = joined_sum(sums[a, axis], sums[b, axis], weights[b], x[b, axis] - x[a, axis])
    weights[a] += weights[b]
    return a
