"""Points with no constraint: merge mutual nearest neighbours, found in a k-d tree. Memory is O(np).

Ward's merge brings no cluster nearer than the nearer of its parts. So a nearest neighbour stays one until it is merged,
and mutual pairs can be merged in any order. Rounds of them use every core; where they are few, a chain finds them.
Other linkages between centres take the cheapest from a queue: a pair is seen by the one that searched last.
"""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import centroids, kdtree, labelled, tournament
from hacproof.fast.compiled.centroids import Centroids
from hacproof.fast.compiled.intrinsics import LANES
from hacproof.fast.compiled.jit import WORK_PER_CALL, called, flag, inlined, kernel
from hacproof.fast.compiled.kdtree import KdTree, Scratch
from hacproof.fast.compiled.labelled import Labelled
from hacproof.fast.compiled.tournament import Tournament
from hacproof.fast.scaled import Scaled
from hacproof.fast.threads import in_parallel, thread_count
from hacproof.model import formulas
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

_REBUILD_BELOW = 0.7  # of the clusters that the tree was built on


class _Run(NamedTuple):
    """Clusters go by their anchors."""

    points: Centroids
    origin: FloatArray
    places: IntArray
    nodes: IntArray  # -1 once merged away
    nearest: IntArray
    nearest_nodes: IntArray  # the nearest cluster's node when it was found
    costs: FloatArray
    children: IntArray
    linkages: FloatArray
    by_inertia: bool  # if not, the linkage is the squared distance itself
    by_halves: bool  # the two parts of a union count alike


def cluster(scaled: Scaled) -> tuple[IntArray, FloatArray]:
    n, points = scaled.n, centroids.new_centroids(scaled)
    neighbours = np.arange(n), np.full(n, -2), np.empty(n)
    merges = np.empty((n - 1, 2), dtype=np.int64), np.empty(n - 1)
    share_a, share_b = scaled.linkage.shares(1, 2)
    places, nodes, flags = np.empty(n, dtype=np.int64), np.arange(n), (scaled.by_inertia, share_a == share_b)
    run = _Run(points, kdtree.exact_origin(points.x), places, nodes, *neighbours, *merges, *flags)
    living, step = np.arange(n), 0
    while step < n - 1:
        weights = points.weights[living] if run.by_inertia else np.full(len(living), 2.0)
        offsets = points.sums[living] / points.weights[living, None]
        tree = kdtree.build((points.x[living] - run.origin) + offsets, weights)
        living = tree.rows[: len(living)] = living[tree.rows[: len(living)]]
        run.places[living] = np.arange(len(living))
        stop = n - max(1, int(_REBUILD_BELOW * len(living)))
        index = Labelled(tree, np.empty(0, dtype=np.int64), np.empty((0, 2), dtype=np.int64))
        step = (_merge_until if run.by_inertia else _queue_until)(run, index, living, step, stop)
        living = living[run.nodes[living] >= 0]
    return run.children, run.linkages


def _merge_until(run: _Run, index: Labelled, living: IntArray, step: int, stop: int) -> int:
    n, searches = len(run.nodes), _searches_per_call(run, living)
    while step < stop:
        advance("clustering", step, n - 1)
        living = living[run.nodes[living] >= 0]
        _search_stale(run, index, living, searches)
        before, step = step, _merge_mutual(run, index, living, step)
        if step - before < len(living) / 30:
            chain = np.empty(len(living) + 1, dtype=np.int64)
            while step < stop:
                advance("clustering", step, n - 1)
                step = _follow_chains(
                    run, index, living, chain, kdtree.new_scratch(index.tree), step, min(stop, step + searches)
                )
    return step


def _queue_until(run: _Run, index: Labelled, living: IntArray, step: int, stop: int) -> int:
    n, searches = len(run.nodes), _searches_per_call(run, living)
    queue, scratch = tournament.new_tournament(len(living)), kdtree.new_scratch(index.tree)
    due, turn = living, max(256, len(living) // 20)
    while step < stop:
        _search_stale(run, index, due, searches)
        queue.keys[run.places[due]] = run.costs[due]
        tournament.rebuild(queue)
        last = min(stop, step + turn)
        while step < last:
            advance("clustering", step, n - 1)
            step = _merge_cheapest(run, index, queue, scratch, step, min(last, step + searches))
        # The queue searches on one core, so those that will soon head it search beforehand, on all.
        living = living[run.nodes[living] >= 0]
        due = living[np.argsort(run.costs[living])[: 4 * turn]]
    return step


def _searches_per_call(run: _Run, living: IntArray) -> int:
    """Were nothing pruned."""
    return max(1, 16 * WORK_PER_CALL // (len(living) * len(run.origin)))


def _search_stale(run: _Run, index: Labelled, living: IntArray, searches: int) -> None:
    axes, stale = len(run.origin), living[run.nodes[run.nearest[living]] != run.nearest_nodes[living]]
    batches = max(len(stale) // max(searches, 4096 // axes), 4 * thread_count() * (len(stale) * axes > 2000), 1)
    parts = np.array_split(stale, batches)
    in_parallel(lambda part: _search_all(run, index, part, kdtree.new_scratch(index.tree)), parts)


@kernel
def _merge_cheapest(run: _Run, index: Labelled, queue: Tournament, scratch: Scratch, step: int, stop: int) -> int:
    """The queue goes by place."""
    while step < stop:
        a = index.tree.rows[tournament.winner(queue)]
        if _knows_nearest(run, a):
            b = run.nearest[a]
            _merge(run, index.tree, a, b, step)
            a, b = (a, b) if run.nodes[a] >= 0 else (b, a)
            tournament.set_key(queue, run.places[b], np.inf)
            step += 1
        _search(run, index, a, scratch)
        tournament.set_key(queue, run.places[a], run.costs[a])
    return step


@kernel
def _search_all(run: _Run, index: Labelled, clusters: IntArray, scratch: Scratch) -> None:
    for a in clusters:
        _search(run, index, a, scratch)


@called
def _search(run: _Run, index: Labelled, a: int, scratch: Scratch) -> None:
    own = run.places[a]
    run.costs[a], place = labelled.nearest(index, own, own, own, flag(False), np.inf, scratch)
    run.nearest[a] = index.tree.rows[place if place >= 0 else own]
    run.nearest_nodes[a] = run.nodes[run.nearest[a]]


@inlined
def _knows_nearest(run: _Run, a: int) -> bool:
    return run.nodes[run.nearest[a]] == run.nearest_nodes[a]


@kernel
def _merge_mutual(run: _Run, index: Labelled, living: IntArray, step: int) -> int:
    """Where costs tie, b need not have chosen a; it is enough that it has nothing nearer."""
    for a in living:
        if run.nodes[a] >= 0 and _knows_nearest(run, a) and run.costs[run.nearest[a]] >= run.costs[a]:
            _merge(run, index.tree, a, run.nearest[a], step)
            step += 1
    return step


@kernel
def _follow_chains(
    run: _Run, index: Labelled, living: IntArray, chain: IntArray, scratch: Scratch, step: int, stop: int
) -> int:
    length, seed = 0, 0
    while step < stop:
        if length == 0:
            while run.nodes[living[seed]] < 0:
                seed += 1
            chain[0], length = living[seed], 1
        a = chain[length - 1]
        if run.nodes[a] < 0:
            length -= 1
            continue
        if not _knows_nearest(run, a):
            _search(run, index, a, scratch)
        b = run.nearest[a]
        if not _knows_nearest(run, b):
            _search(run, index, b, scratch)
        if run.costs[b] >= run.costs[a]:
            _merge(run, index.tree, a, b, step)
            step, length = step + 1, length - 1
        else:
            # Only rounding could make a chain this long, and it may start again from anywhere.
            length %= len(chain)
            chain[length] = b
            length += 1
    return step


@called
def _merge(run: _Run, tree: KdTree, a: int, b: int, step: int) -> None:
    points, axes, node = run.points, len(run.origin), len(run.nodes) + step
    run.children[step, 0], run.children[step, 1] = run.nodes[a], run.nodes[b]
    run.linkages[step] = centroids.linkage(points, a, b)
    if not run.by_inertia:
        run.linkages[step] /= formulas.reduced_weight(points.weights[a], points.weights[b])
    kept = centroids.join(points, a, b)
    gone = a + b - kept
    if run.by_halves:
        points.weights[kept] = 1
        for axis in range(axes):
            points.sums[kept, axis] /= 2
    run.nodes[kept], run.nodes[gone] = node, -1
    run.nearest_nodes[kept], run.costs[kept] = -2, -np.inf
    leaf, lane = divmod(run.places[kept], LANES)
    gone_leaf, gone_lane = divmod(run.places[gone], LANES)
    for axis in range(axes):
        offset = points.sums[kept, axis] / points.weights[kept]
        tree.blocks[leaf, axis, lane] = (points.x[kept, axis] - run.origin[axis]) + offset
        tree.blocks[gone_leaf, axis, gone_lane] = np.nan
    tree.blocks[gone_leaf, axes, gone_lane] = np.nan
    if run.by_inertia:
        tree.blocks[leaf, axes, lane] = 1 / points.weights[kept]
    kdtree.refit(tree, leaf)
    if gone_leaf != leaf:
        kdtree.refit(tree, gone_leaf)
