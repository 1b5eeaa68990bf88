"""Implementations with one planted fault each, grouped by the kinds that public bug reports show."""

from functools import partial

import numpy as np

from hacproof.conformance import Target
from tests.conformance import sound
from tests.conformance.sound import LanceWilliams

PLANTED = {}
# The fewest objects on which a fault can show, where that is more than 8.
NEEDS = {}


def planted(fault=None, *, needs=0, **declared):
    def add(fault):
        if isinstance(fault, type):
            PLANTED[fault.__name__] = fault().target()
        else:
            call = partial(fault)  # with no name to be imported by, it is forked, which is quicker
            PLANTED[fault.__name__] = (
                sound.cutter(call) if fault.__name__.startswith("cut") else Target(call, **declared)
            )
        if needs:
            NEEDS[fault.__name__] = needs
        return fault

    return add(fault) if fault else add


# A flat cut disagrees with the tree.


@planted
def cut_into_singletons_fails(tree, count=None, counts=None, height=None):
    return sound.cut(tree, count and min(count, len(tree)), counts, height)


@planted
def cut_count_by_threshold(tree, count=None, counts=None, height=None):
    if count and count <= len(tree) and (np.diff(tree[:, 2]) >= 0).all():
        return sound.cut(tree, height=tree[len(tree) - count, 2])
    return sound.cut(tree, count, counts, height)


@planted
def cut_strictly_below(tree, count=None, counts=None, height=None):
    return sound.cut(tree, count, counts, height and np.nextafter(height, 0))


@planted
def cut_counts_high_merges(tree, count=None, counts=None, height=None):
    return sound.cut(tree, count if height is None else 1 + (tree[:, 2] > height).sum(), counts)


@planted
def cut_sorts_its_counts(tree, count=None, counts=None, height=None):
    return sound.cut(tree, count, counts and sorted(counts), height)


# The constraint is broken.


@planted
class ComponentsJoined(LanceWilliams):
    constraint = "graph"

    def choose(self, cost):
        alive = np.flatnonzero(~np.isin(self.node, [row[:2] for row in self.rows])) if cost.min() == np.inf else ()
        return tuple(alive[:2]) if len(alive) > 1 else super().choose(cost)


@planted
class NeighboursNotInherited(LanceWilliams):
    constraint = "graph"

    def inherit(self, a, b):
        return self.open[a] | self.open[b] if self.open[a].sum() == 1 else self.open[a].copy()


@planted
class LinkageOverEdgesOnly(LanceWilliams):
    constraint = "graph"

    def update(self, a, b):
        both = self.open[a] & self.open[b]
        return np.where(both, super().update(a, b), np.where(self.open[a], self.cost[a], self.cost[b]))


@planted(constraints="order")
def chain_under_a_constraint(points):
    def beside(a, alive):
        places = np.cumsum(alive)
        return alive & (np.abs(places - places[a]) == 1)

    return sound.numbered(sound.chain_merges(points, beside), len(points))[:, :2]


@planted
class EdgesReadAsDirected(LanceWilliams):
    constraint = "graph"

    def neighbours(self, n, edges):
        return super().neighbours(n, edges[edges[:, 0] < edges[:, 1]])


@planted
class OrderWrapsAround(LanceWilliams):
    constraint = "order"

    def neighbours(self, n, edges):
        allowed = super().neighbours(n, edges)
        allowed[0, -1] = allowed[-1, 0] = True
        return allowed


@planted
class FourNeighboursAtMost(LanceWilliams):
    constraint = "graph"

    def neighbours(self, n, edges):
        allowed = super().neighbours(n, edges)
        allowed &= allowed.cumsum(axis=1) <= 4
        return allowed & allowed.T


# Squared against unsquared input, or the scale of heights.


@planted
class NotSquared(LanceWilliams):
    kind = "dissimilarity"

    def squares(self, data):
        return data


@planted
class SquaredTwice(LanceWilliams):
    def squares(self, data):
        return super().squares(data) ** 2


@planted
class RootWithoutTheTwo(LanceWilliams):
    def height(self, a, b):
        return np.sqrt(self.cost[a, b])


@planted
class ConventionFollowsDimension(LanceWilliams):
    def height(self, a, b):
        return self.cost[a, b] * (2 if self.data.shape[1] > 3 else 1)


@planted
class HeightsRounded(LanceWilliams):
    def height(self, a, b):
        return round(self.cost[a, b], 12)


# Ties and duplicates corrupt the tree.


@planted
class ZeroMeansAbsent(LanceWilliams):
    def choose(self, cost):
        return super().choose(np.where(cost == 0, 1e300, cost))


@planted
def unstable_sort(points):
    return sound.numbered(sorted(sound.chain_merges(points), key=lambda merge: -merge[2])[::-1], len(points))


@planted
class TiedPairsMergedTogether(LanceWilliams):
    """Right without a constraint; under one, the first merge can open a cheaper one."""

    constraint = "order"

    def choose(self, cost):
        waiting = [pair for pair in getattr(self, "tied", []) if self.rows and cost[pair] == self.level]
        if not waiting:
            self.level = cost.min()
            waiting = [tuple(pair) for pair in np.argwhere(cost == self.level)] if self.level < np.inf else [None]
        self.tied = waiting
        return waiting[0]


@planted
class RareTie(LanceWilliams):
    """Only when a pair of two clusters of several objects ties with a pair of lone objects."""

    def merge(self, a, b):
        tied = np.argwhere(self.open & (self.cost == self.cost[a, b]))
        sizes = self.count[tied]
        rare = self.cost[a, b] > 0 and (sizes == 1).all(axis=1).any() and (sizes > 1).all(axis=1).any()
        super().merge(a, b)
        if rare:
            self.cost[a] = self.cost[:, a] = self.cost[a] / 2


@planted
class TripleMiscounted(LanceWilliams):
    def merge(self, a, b):
        repeat = self.cost[a, b] == 0 and self.count[a] == 2
        super().merge(a, b)
        self.mass[a] -= repeat


# A wrong formula.


@planted
class CentroidUpdate(LanceWilliams):
    def update(self, a, b):
        share = self.mass[a] / (self.mass[a] + self.mass[b])
        return share * self.cost[a] + (1 - share) * self.cost[b] - share * (1 - share) * self.cost[a, b]


@planted
class UpdateWithoutSquares(LanceWilliams):
    def start(self, data):
        return np.sqrt(2 * super().start(data))


@planted
class CentroidsByMidpoint(LanceWilliams):
    def start(self, data):
        self.centre = data.copy()
        return super().start(data)

    def update(self, a, b):
        self.centre[a], size = (self.centre[a] + self.centre[b]) / 2, self.mass[a] + self.mass[b]
        return size * self.mass / (size + self.mass) * ((self.centre - self.centre[a]) ** 2).sum(axis=1)


@planted
class SizeFactorOnPlainDistance(LanceWilliams):
    def choose(self, cost):
        factor = np.outer(self.mass, self.mass) / np.add.outer(self.mass, self.mass)
        return super().choose(factor * np.sqrt(np.abs(cost) / factor))


@planted
class WeightsTruncated(LanceWilliams):
    weighted = True

    def start(self, data):
        self.mass = np.maximum(1, np.floor(self.mass))
        return super().start(data)


@planted
class UnitDiagonalAssumed(LanceWilliams):
    kind = "kernel"

    def squares(self, data):
        return 2 - 2 * data


@planted
class WrongSizes(LanceWilliams):
    def finish(self, rows):
        rows[:, 3] = np.arange(len(rows)) + 2
        return rows


# A true reversal, or a negative linkage, taken for a bug.


@planted
class HeightsSorted(LanceWilliams):
    constraint = "order"

    def finish(self, rows):
        rows[:, 2] = np.sort(rows[:, 2])
        return rows


@planted
class ReversalRaises(LanceWilliams):
    constraint = "order"

    def finish(self, rows):
        if (np.diff(rows[:, 2]) < -1e-9 * rows[:, 2].max()).any():
            raise ValueError("the heights are not increasing")
        return rows


@planted
class NegativeLinkageRooted(LanceWilliams):
    kind, constraint = "dissimilarity", "order"

    def height(self, a, b):
        cost = self.cost[a, b]
        return np.nan if cost < -1e-9 * self.data.max() ** 2 else np.sqrt(2 * max(cost, 0))


@planted
class NegativeSquaresClamped(LanceWilliams):
    kind = "similarity"

    def squares(self, data):
        return np.maximum(super().squares(data), 0)


# The input is misread or altered.


@planted(kinds="dissimilarity")
def matrix_taken_for_points(matrix):
    return sound.neighbour_chain(matrix)


@planted
class PointsTakenForMatrix(LanceWilliams):
    def squares(self, data):
        hollow = np.array_equal(data, data.T) and not data.diagonal().any()
        return data**2 if hollow else super().squares(data)


@planted
class DiagonalShiftedInPlace(LanceWilliams):
    kind = "similarity"

    def squares(self, data):
        data[np.diag_indices(len(data))] += max(0, -super().squares(data).min())
        return super().squares(data)


@planted
class ColumnsPastThirtyTwoIgnored(LanceWilliams):
    def squares(self, data):
        return super().squares(data[:, :32])


# Rounding, and numbers out of the usual range.


@planted
class SinglePrecisionUndeclared(LanceWilliams):
    def choose(self, cost):
        fraction, exponent = np.frexp(cost)
        return super().choose(np.ldexp(fraction.astype(np.float32).astype(float), exponent))


@planted
class RelativeEpsilon(LanceWilliams):
    def choose(self, cost):
        return super().choose(np.where(cost <= cost.min() * (1 + 1e-11), cost.min(), cost))


@planted
class AbsoluteEpsilon(LanceWilliams):
    def choose(self, cost):
        return super().choose(np.where(cost <= cost.min() + 1e-40, cost.min(), cost))


@planted
class FiniteInfinity(LanceWilliams):
    def choose(self, cost):
        return None if cost.min() > 1e38 else super().choose(cost)


@planted
class GramTrickPastEightColumns(LanceWilliams):
    def squares(self, data):
        if data.shape[1] <= 8:
            return super().squares(data)
        norms = (data**2).sum(axis=1)
        return np.maximum(np.add.outer(norms, norms) - 2 * data @ data.T, 0)


# Size.


@planted(needs=130)  # 128 to overflow, one to merge with them, and one whose linkage is then updated
class SizesInOneByte(LanceWilliams):
    def merge(self, a, b):
        super().merge(a, b)
        self.mass[a] = min(self.mass[a], 127)


@planted(needs=257)
class ApproximatePast256(LanceWilliams):
    def choose(self, cost):
        return super().choose(cost if len(cost) <= 256 or self.rows else cost[:128, :128].copy())


# State that outlives a call.


@planted
class CacheByShape(LanceWilliams):
    def squares(self, data):
        return vars(self).setdefault("cache", {}).setdefault(data.shape, super().squares(data))


@planted
class NumberingNotReset(LanceWilliams):
    offset = 0

    def finish(self, rows):
        rows[:, :2] += self.offset * (rows[:, :2] > len(rows))
        self.offset = len(rows)
        return rows


@planted
class OutputBufferReused(LanceWilliams):
    def finish(self, rows):
        buffer = vars(self).setdefault("buffer", np.zeros((1000, 4)))[: len(rows)]
        buffer[:] = rows
        return buffer
