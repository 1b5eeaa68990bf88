"""Points under the order constraint: a queue over the gaps between neighbours."""

import numpy as np

from hacproof.fast.compiled import centroids, tournament
from hacproof.fast.compiled.centroids import Centroids
from hacproof.fast.compiled.jit import WORK_PER_CALL, kernel
from hacproof.fast.compiled.tournament import Tournament
from hacproof.fast.scaled import Scaled
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

# A cluster is a run of objects. The rows of its first and last objects both describe it.
_OTHER_END, _ANCHOR, _NODE = range(3)


def cluster(scaled: Scaled) -> tuple[IntArray, FloatArray]:
    n, points = scaled.n, centroids.new_centroids(scaled)
    runs = np.repeat(np.arange(n, dtype=np.int32), 3).reshape(n, 3)
    gaps = tournament.new_tournament(n - 1)
    _price_gaps(points, gaps.keys)
    tournament.rebuild(gaps)
    children, linkages = np.empty((n - 1, 2), dtype=np.int64), np.empty(n - 1)
    stride = max(1, WORK_PER_CALL // (8 * points.x.shape[1] + 200))
    for start in range(0, n - 1, stride):
        advance("clustering", start, n - 1)
        _merge(points, runs, gaps, children, linkages, start, min(start + stride, n - 1))
    return children, linkages


@kernel
def _price_gaps(points: Centroids, keys: FloatArray) -> None:
    for gap in range(len(points.x) - 1):
        keys[gap] = centroids.linkage(points, gap, gap + 1)


@kernel
def _merge(
    points: Centroids, runs: IntArray, gaps: Tournament, children: IntArray, linkages: FloatArray, start: int, stop: int
) -> None:
    n = len(runs)
    for step in range(start, stop):
        gap = tournament.winner(gaps)
        linkages[step] = gaps.keys[gap]
        children[step, 0], children[step, 1] = runs[gap, _NODE], runs[gap + 1, _NODE]
        first, last = runs[gap, _OTHER_END], runs[gap + 1, _OTHER_END]
        anchor = centroids.join(points, runs[gap, _ANCHOR], runs[gap + 1, _ANCHOR])
        runs[first, _OTHER_END], runs[last, _OTHER_END] = last, first
        runs[first, _ANCHOR] = runs[last, _ANCHOR] = anchor
        runs[first, _NODE] = runs[last, _NODE] = n + step
        if first > 0:
            tournament.set_key(gaps, first - 1, centroids.linkage(points, runs[first - 1, _ANCHOR], anchor))
        if last < n - 1:
            tournament.set_key(gaps, last, centroids.linkage(points, anchor, runs[last + 1, _ANCHOR]))
        tournament.set_key(gaps, gap, np.inf)
