"""Bounds for a linkage that the centres of clusters give, with no table of pairs.

The linkage is a factor times the squared gap between two centres, plus both spreads if it averages. A centre is an
anchor plus an offset o, and lies within a *radius* r of the true one. Joining two across the gap g rounds six times,
each by at most u t with t = |g| + |o_A| + |o_B|, and a mean of two errors is at most the larger. So in p columns

    r = max(r_A, r_B) + 6 u t        true gap = |g| +- (r_A + r_B + (p / 2 + 6) u |g| + 2 u (|o_A| + |o_B|))

Spreads follow from the ends of the gaps by a formula with positive terms, and are widened by 10 u at each level; the
linkage by 12 u. Weights that are not whole add one rounding for each level to each of their uses.
"""

from functools import cached_property

import numpy as np

from hacproof.fast.centres import Centres, squared_lengths
from hacproof.fast.scaled import Scaled
from hacproof.fast.values import DISTANCE_UNDERFLOW, UNDERFLOW, FloatValues
from hacproof.judge.scans.bounds import Candidates, Interval
from hacproof.judge.scans.update_scan import UpdateBounds
from hacproof.judge.tolerance.rounding import U
from hacproof.linkages.base import mixed_spread
from hacproof.model.chunks import chunks
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree


class CentreBounds(UpdateBounds):
    def __init__(self, values: FloatValues, tree: Tree) -> None:
        scaled, nodes = values.scaled, tree.n + tree.steps
        super().__init__(scaled, tree, (np.empty(0), np.empty(0)))
        self._values, self._nodes = values, Centres(scaled, tree.steps)
        self.places = self._nodes.places
        self._radii = np.zeros(nodes)  # how far each true centre may be from its anchor plus its offset
        self._radii[: tree.n] = placement_radii(scaled)
        self._lengths = np.zeros(nodes)  # of the offsets
        self._added = np.zeros((2, nodes))  # the ends of `Centres.spreads`
        depths = tree.subtree_depths
        self._weight_errors = np.zeros(nodes) if scaled.whole_weights else (depths + 1) * U
        by_depth, squares = np.argsort(depths[tree.n :], kind="stable"), np.empty(tree.steps)
        for steps in np.split(by_depth, np.flatnonzero(np.diff(depths[tree.n + by_depth])) + 1):
            squares[steps] = self._join(tree.n + steps, *tree.children[steps].T)
        self.steps = self._linkages(tree.children[:, 0], tree.children[:, 1], squares)

    def measured(self, a: IntArray, b: IntArray, across: FloatArray) -> Candidates:
        return Candidates(a, b, *self._linkages(a, b, self._nodes.squared_gaps(a, b)), across)

    def centroids(self, nodes: IntArray, origin: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Centres as seen from ``origin``, and how far each may be from the true one."""
        centres = self._nodes.seen_from(origin, nodes)
        return centres, self._radii[nodes] + 2 * U * (np.sqrt(squared_lengths(centres)) + self._lengths[nodes])

    def least_spreads(self, nodes: IntArray) -> FloatArray:
        return self._added[0, nodes]

    def _join(self, nodes: IntArray, a: IntArray, b: IntArray) -> FloatArray:
        squares, weight_errors = self._nodes.join(nodes, a, b), self._weight_errors[nodes]
        terms = np.sqrt(squares) + self._lengths[a] + self._lengths[b] + DISTANCE_UNDERFLOW
        self._radii[nodes] = np.maximum(self._radii[a], self._radii[b]) + (6 * U + 2 * weight_errors) * terms
        for part in chunks(len(nodes), self.dimensions):
            self._lengths[nodes[part]] = np.sqrt(squared_lengths(self._nodes.offsets(nodes[part])))
        if self.scaled.linkage.averages:
            shares = self.scaled.linkage.shares(self._nodes.weights[a], self._nodes.weights[b])
            spreads = mixed_spread(*shares, self._added[:, a], self._added[:, b], self._squared_gaps(a, b, squares))
            self._added[:, nodes] = _widened(spreads, 10 * U + 4 * weight_errors)
        return squares

    def _gap_errors(self, a: IntArray, b: IntArray, gaps: FloatArray) -> FloatArray:
        rounding = (self.dimensions / 2 + 6) * U * gaps + 2 * U * (self._lengths[a] + self._lengths[b])
        return self._radii[a] + self._radii[b] + rounding + DISTANCE_UNDERFLOW

    def _squared_gaps(self, a: IntArray, b: IntArray, squares: FloatArray) -> FloatArray:
        errors = self._gap_errors(a, b, gaps := np.sqrt(squares))
        return np.stack([np.maximum(gaps - errors, 0), gaps + errors]) ** 2

    def _linkages(self, a: IntArray, b: IntArray, squares: FloatArray) -> Interval:
        factors = self._nodes.factors(a, b)
        linkages = factors * (self._squared_gaps(a, b, squares) + self._added[:, a] + self._added[:, b])
        errors = 12 * U + 2 * self._values.slop + 2 * (self._weight_errors[a] + self._weight_errors[b])
        linkages = _widened(linkages, errors)
        # Between copies of two points the linkage is their value, which may be a point that settles ties.
        if self._values.slop and np.ndim(factors) == 0:
            at = np.flatnonzero((self._copied[a] >= 0) & (self._copied[b] >= 0))
            linkages[:, at] = self._values.pairs(self._copied[a[at]], self._copied[b[at]])
        if len(at := np.flatnonzero(squares == 0)):
            linkages[:, at[(self._copied[a[at]] >= 0) & (self._copied[a[at]] == self._copied[b[at]])]] = 0
        return linkages[0], linkages[1]

    @cached_property
    def _copied(self) -> IntArray:
        """For each node, the object that all of its own are copies of, or -1."""
        twins = self.scaled.space.twins[self._nodes.anchors]
        least, most = (self.tree.fold(twins.copy(), extreme) for extreme in (np.minimum, np.maximum))
        return np.where(least == most, least, -1)

    def _between_centres(self, a: IntArray, b: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        gaps, origin = self._nodes.gaps(a, b), np.zeros(self.dimensions)
        sizes = np.abs(self._nodes.seen_from(origin, a)) + np.abs(self._nodes.seen_from(origin, b))
        return np.abs(gaps), sizes, self._gap_errors(a, b, np.sqrt(squared_lengths(gaps)))[:, None]


def placement_radii(scaled: Scaled) -> FloatArray:
    """How far each point may be from where the metric's embedding should place it."""
    embedding, radii = scaled.space.metric.accelerator, np.zeros(scaled.n)
    assert embedding is not None
    if scaled.inexact or embedding.place is not None:
        for part in chunks(*scaled.values.shape):
            radii[part] = embedding.radii(scaled.values[part], scaled.shifts(part)) * (1 + 2.0**-10)
    return radii


def _widened(ends: FloatArray, errors: FloatArray) -> FloatArray:
    return np.stack([np.maximum(ends[0] * (1 - errors) - UNDERFLOW, 0), ends[1] * (1 + errors) + UNDERFLOW])
