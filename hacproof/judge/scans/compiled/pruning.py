"""What the scans share: the tests that rule a pair out, and the buffer for the pairs that they do not."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled.jit import frozen, inlined, share_with_kernels, summing, unsigned
from hacproof.fast.threads import in_parallel, thread_count
from hacproof.fast.values import UNDERFLOW
from hacproof.judge.scans.bounds import Candidates
from hacproof.judge.scans.inertia_bounds import InertiaBounds, MatrixBounds, Pairs, PointBounds
from hacproof.judge.tolerance.rounding import U, matrix_roundings, matrix_terms
from hacproof.model import formulas
from hacproof.model.numbers import FloatArray, IntArray

share_with_kernels(matrix_roundings, matrix_terms)

BATCH = 1 << 17


class Found(NamedTuple):
    a: IntArray
    b: IntArray
    low: FloatArray  # the ends of each pair's linkage, if the scan knows them; if not, the first is its sum across
    high: FloatArray

    def pairs(self, count: int) -> Pairs:
        return self.a[:count], self.b[:count], self.low[:count]

    def candidates(self, count: int) -> Candidates:
        a, b, low, high = self.a[:count].copy(), self.b[:count].copy(), self.low[:count], self.high[:count]
        return Candidates(a, b, low.copy(), high.copy(), np.zeros(count))


def new_found(most_at_once: int) -> Found:
    """A kernel returns once it has BATCH pairs, so this much room is enough."""
    size = BATCH + most_at_once
    return Found(np.empty(size, dtype=np.int64), np.empty(size, dtype=np.int64), np.empty(size), np.empty(size))


@inlined
def record(found: Found, count: int, a: int, b: int, low: float, high: float = 0.0) -> int:
    found.a[count], found.b[count], found.low[count], found.high[count] = a, b, low, high
    return count + 1


def in_batches(
    search: Callable[[IntArray, Found], tuple[int, int]], items: IntArray, n: int, report: Callable[[int], None]
) -> Iterator[Pairs]:
    """Share ``items`` among the cores. ``search`` returns how many it got through, and how many pairs it found."""
    shares = [(share, new_found(2 * n)) for share in np.array_split(items, thread_count())]
    while shares := [share for share in shares if len(share[0])]:
        report(sum(len(share) for share, _ in shares))
        counts = in_parallel(lambda share: search(*share), shares)
        for at, (done, count) in enumerate(counts):
            share, found = shares[at]
            shares[at] = share[done:], found
            yield found.pairs(count)


class NodeScreen(NamedTuple):
    """The parts of an `InertiaBounds`, by node. Those of the other kind of data are empty."""

    weights: FloatArray
    roundings: float  # at least as many as any pair's linkage goes through
    within: FloatArray
    row_scales: FloatArray
    similarities: bool
    factor: float
    floor: float  # what may hide behind a sum of 0
    x: FloatArray
    anchors: IntArray
    sums: FloatArray
    radii: FloatArray


def new_screen(bounds: InertiaBounds) -> NodeScreen:
    scaled, none = bounds.scaled, np.empty(0)
    if isinstance(bounds, PointBounds):
        roundings = bounds.dimensions + 32 + 8 * scaled.n * (not scaled.whole_weights)
        within = row_scales = none
        x, anchors, sums, radii = scaled.values, bounds.anchors, bounds.sums, bounds.radii
    else:
        assert isinstance(bounds, MatrixBounds)
        roundings = matrix_roundings(scaled.n, scaled.whole_weights) + 8
        within, row_scales = bounds.within, bounds.row_scales
        x, anchors, sums, radii = none.reshape(0, 0), np.arange(0), none.reshape(0, 0), none
    matrix = frozen(within), frozen(row_scales), scaled.holds_similarities, scaled.kernel_factor
    points = frozen(x), frozen(anchors, np.int64), frozen(sums), frozen(radii)
    return NodeScreen(frozen(bounds.weights), float(roundings), *matrix, UNDERFLOW * bounds.hides_differences, *points)


@inlined
def matrix_may_be_below(screen: NodeScreen, a: int, b: int, across: float, ceiling: float) -> bool:
    weight_a, weight_b, within_a, within_b = screen.weights[a], screen.weights[b], screen.within[a], screen.within[b]
    numerator = screen.factor * formulas.linkage_numerator(weight_a, weight_b, within_a, within_b, across)
    if screen.similarities:
        terms = matrix_terms(weight_a, weight_b, 0.0, 0.0, 0.0, screen.row_scales[a], screen.row_scales[b])
    else:
        terms = matrix_terms(weight_a, weight_b, within_a, within_b, across, 0.0, 0.0)
    ceiling += UNDERFLOW if terms > 0 else screen.floor
    return numerator - screen.roundings * U * terms < ceiling * formulas.linkage_denominator(weight_a, weight_b)


@inlined
def _difference(screen: NodeScreen, a: int, b: int, reach_a: float, reach_b: float, axis: int) -> float:
    between = screen.x[unsigned(screen.anchors[a]), axis] - screen.x[unsigned(screen.anchors[b]), axis]
    return between + (screen.sums[a, axis] * reach_a - screen.sums[b, axis] * reach_b)


@summing
def _squared_distance(screen: NodeScreen, a: int, b: int, reach_a: float, reach_b: float) -> float:
    total = 0.0
    for axis in range(screen.x.shape[1]):
        difference = _difference(screen, unsigned(a), unsigned(b), reach_a, reach_b, axis)
        total += difference * difference
    return total


@inlined
def points_may_be_below(screen: NodeScreen, a: int, b: int, ceiling: float) -> bool:
    if ceiling <= 0:
        return False
    reach_a, reach_b = 1 / screen.weights[a], 1 / screen.weights[b]
    limit = np.sqrt((ceiling + UNDERFLOW) * (reach_a + reach_b)) + screen.radii[a] + screen.radii[b]
    return _squared_distance(screen, a, b, reach_a, reach_b) < limit * limit * (1 + screen.roundings * U)
