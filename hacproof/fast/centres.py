"""The centres of a tree's nodes, where the metric is a squared distance between points that it places."""

import numpy as np

from hacproof.fast.scaled import Scaled
from hacproof.linkages.base import mixed_spread
from hacproof.metrics.base import Embedding
from hacproof.model.chunks import chunks
from hacproof.model.machine import require_memory
from hacproof.model.numbers import FloatArray, IntArray


class Centres:
    """A centre is one of the node's points, its anchor, plus an offset. That loses nothing far from the origin."""

    def __init__(self, scaled: Scaled, steps: int) -> None:
        self.scaled, self.linkage, (n, axes) = scaled, scaled.linkage, scaled.values.shape
        self.embedding = embedding_of(scaled)
        require_memory(32 * n * axes, f"{self.linkage.title} on {n} points of {axes} columns")
        self.places = scaled.values
        if (place := self.embedding.place) is not None:
            self.places = np.empty((n, axes))
            for part in chunks(n, axes):
                self.places[part] = place(scaled.values[part])
        self.anchors = np.arange(n + steps)
        self.weights = np.concatenate([scaled.weights, np.zeros(steps)])
        self.spreads = np.zeros(n + steps)
        """What each node adds to its squared distances: its spread if the linkage averages, and else 0."""
        self._offsets = np.zeros((1 + steps, axes))  # the first row serves every object

    def offsets(self, nodes: IntArray) -> FloatArray:
        return self._offsets.take(np.maximum(nodes - len(self.places) + 1, 0), 0)

    def seen_from(self, origin: FloatArray, nodes: IntArray) -> FloatArray:
        return (self.places.take(self.anchors[nodes], 0) - origin) + self.offsets(nodes)

    def gaps(self, a: IntArray, b: IntArray) -> FloatArray:
        """The centres of ``a`` less those of ``b``."""
        gaps = self.places.take(self.anchors[a], 0)
        gaps -= self.places.take(self.anchors[b], 0)
        gaps += self.offsets(a) - self.offsets(b)
        return gaps

    def squared_gaps(self, a: IntArray, b: IntArray) -> FloatArray:
        squares = np.empty(len(a))
        for part in chunks(len(a), self.places.shape[1]):
            squares[part] = squared_lengths(self.gaps(a[part], b[part]))
        return squares

    def linkages(self, a: IntArray, b: IntArray) -> FloatArray:
        return self.factors(a, b) * (self.squared_gaps(a, b) + (self.spreads[a] + self.spreads[b]))

    def factors(self, a: IntArray, b: IntArray) -> FloatArray:
        return self.embedding.factor * self.linkage.factor(self.weights[a], self.weights[b])

    def join(self, nodes: IntArray, a: IntArray, b: IntArray) -> FloatArray:
        """Make each of ``nodes`` the union of two older ones. Returns the squared gaps that they closed."""
        heavy = np.where(self.weights[a] >= self.weights[b], a, b)
        light = a + b - heavy
        shares = self.linkage.shares(self.weights[heavy], self.weights[light])
        pulls, squares = np.broadcast_to(shares[1] / (shares[0] + shares[1]), len(a)), np.empty(len(a))
        for part in chunks(len(a), self.places.shape[1]):
            gaps = self.gaps(light[part], heavy[part])
            self._offsets[nodes[part] - len(self.places) + 1] = self.offsets(heavy[part]) + pulls[part, None] * gaps
            squares[part] = squared_lengths(gaps)
        self.anchors[nodes], self.weights[nodes] = self.anchors[heavy], self.weights[a] + self.weights[b]
        if self.linkage.averages:
            self.spreads[nodes] = mixed_spread(*shares, self.spreads[heavy], self.spreads[light], squares)
        return squares


def embedding_of(scaled: Scaled) -> Embedding:
    embedding = scaled.space.metric.accelerator
    assert embedding is not None
    return embedding


def reaches(scaled: Scaled, weights: FloatArray) -> FloatArray:
    """A linkage is a squared distance over the sum of two clusters' *reaches*."""
    factors = embedding_of(scaled).factor * scaled.linkage.factor(weights, weights)
    return np.broadcast_to(0.5 / factors, weights.shape)


def squared_lengths(rows: FloatArray) -> FloatArray:
    return np.einsum("ij,ij->i", rows, rows)
