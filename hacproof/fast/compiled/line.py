"""The order constraint, for points or a sparse matrix: a queue over the gaps between neighbours.

A cluster is a run of objects. The sum of a matrix between two runs is taken when they first become neighbours, so each
entry is added once, and nothing but the input is stored.
"""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import centroids, entries, tournament
from hacproof.fast.compiled.centroids import Centroids
from hacproof.fast.compiled.entries import Entries
from hacproof.fast.compiled.intrinsics import prefetch
from hacproof.fast.compiled.jit import WORK_PER_CALL, inlined, kernel, unsigned
from hacproof.fast.compiled.tournament import Tournament
from hacproof.fast.scaled import Scaled
from hacproof.model import formulas
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

# Columns of _Line.runs. The rows of a run's first and last objects both describe it.
_OTHER_END, _ANCHOR, _NODE = range(3)


class _Line(NamedTuple):
    points: Centroids
    matrix: Entries
    within: FloatArray  # by anchor; empty for points
    across: FloatArray  # by gap; empty for points
    runs: IntArray
    gaps: Tournament  # gap i follows object i
    children: IntArray
    linkages: FloatArray


def cluster(scaled: Scaled) -> tuple[IntArray, FloatArray]:
    n, points, within = scaled.n, centroids.new_centroids(scaled), centroids.new_within(scaled)
    runs = np.repeat(np.arange(n, dtype=np.int32), 3).reshape(n, 3)
    merges = np.empty((n - 1, 2), dtype=np.int64), np.empty(n - 1)
    gaps = tournament.new_tournament(n - 1)
    line = _Line(points, entries.new_entries(scaled), within, np.zeros_like(within), runs, gaps, *merges)
    _price_gaps(line)
    tournament.rebuild(gaps)
    stride = max(1, WORK_PER_CALL // (8 * scaled.values.size // n + 200))
    for start in range(0, n - 1, stride):
        advance("clustering", start, n - 1)
        _merge(line, start, min(start + stride, n - 1))
    return merges


@kernel
def _block_sum(matrix: Entries, first: int, last: int, other_first: int, other_last: int) -> float:
    """The matrix is symmetric, so the rows of the shorter run will do."""
    if last - first > other_last - other_first:
        first, last, other_first, other_last = other_first, other_last, first, last
    total = 0.0
    for row in range(first, last + 1):
        columns = matrix.columns[matrix.starts[row] : matrix.starts[row + 1]]
        if len(columns) and columns[0] <= other_last and columns[-1] >= other_first:
            at, row_total = entries.position_among(columns, len(columns), other_first), 0.0
            while at < len(columns) and columns[unsigned(at)] <= other_last:
                weight = matrix.weights[unsigned(columns[unsigned(at)])]
                row_total += weight * matrix.values[unsigned(matrix.starts[row] + at)]
                at += 1
            total += matrix.weights[row] * row_total
    return total


@inlined
def _price(line: _Line, gap: int) -> float:
    a, b, weights = line.runs[gap, _ANCHOR], line.runs[gap + 1, _ANCHOR], line.points.weights
    if line.matrix.storage == entries.ABSENT:
        return centroids.linkage(line.points, a, b)
    return formulas.linkage_from_kernel(weights[a], weights[b], line.within[a], line.within[b], line.across[gap])


@kernel
def _price_gaps(line: _Line) -> None:
    for gap in range(len(line.runs) - 1):
        if line.matrix.storage != entries.ABSENT:
            line.across[gap] = _block_sum(line.matrix, gap, gap, gap + 1, gap + 1)
        line.gaps.keys[gap] = _price(line, gap)


@inlined
def _fetch_around(line: _Line, gap: int) -> None:
    axes = line.points.x.shape[1]
    prefetch(line.runs, 3 * gap)
    prefetch(line.points.weights, gap)
    for at in range(max(gap - 1, 0) * axes, min((gap + 3) * axes, gap * axes + 64), 8):
        prefetch(line.points.x, at)
        prefetch(line.points.sums, at)


@kernel
def _merge(line: _Line, start: int, stop: int) -> None:
    runs, gaps, n = line.runs, line.gaps, len(line.runs)
    for step in range(start, stop):
        gap = tournament.winner(gaps)
        line.linkages[step] = gaps.keys[gap]
        tournament.set_key(gaps, gap, np.inf)
        # The runner-up is most likely next, and memory can work on it meanwhile.
        _fetch_around(line, tournament.winner(gaps))
        line.children[step, 0], line.children[step, 1] = runs[gap, _NODE], runs[gap + 1, _NODE]
        first, last = runs[gap, _OTHER_END], runs[gap + 1, _OTHER_END]
        a, b = runs[gap, _ANCHOR], runs[gap + 1, _ANCHOR]
        anchor = centroids.join(line.points, a, b)
        if line.matrix.storage != entries.ABSENT:
            line.within[anchor] = formulas.joined_pair_sum(line.within[a], line.within[b], line.across[gap])
            if first > 0:
                line.across[first - 1] += _block_sum(line.matrix, runs[first - 1, _OTHER_END], first - 1, gap + 1, last)
            if last < n - 1:
                line.across[last] += _block_sum(line.matrix, first, gap, last + 1, runs[last + 1, _OTHER_END])
        runs[first, _OTHER_END], runs[last, _OTHER_END] = last, first
        runs[first, _ANCHOR] = runs[last, _ANCHOR] = anchor
        runs[first, _NODE] = runs[last, _NODE] = n + step
        if first > 0:
            tournament.set_key(gaps, first - 1, _price(line, first - 1))
        if last < n - 1:
            tournament.set_key(gaps, last, _price(line, last))
