"""Points with no constraint: merge mutual nearest neighbours, found in a k-d tree. Memory is O(np).

A merge brings no cluster nearer than the nearer of its parts. So a nearest neighbour stays one until it is merged,
and mutual pairs can be merged in any order. Rounds of them use every core; where they are few, a chain finds them.
"""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import centroids, kdtree
from hacproof.fast.compiled.centroids import Centroids
from hacproof.fast.compiled.intrinsics import LANES, lowest_bit, near_lanes
from hacproof.fast.compiled.jit import WORK_PER_CALL, in_parallel, inlined, kernel, thread_count
from hacproof.fast.compiled.kdtree import KdTree
from hacproof.fast.scaled import Scaled
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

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
    levels: FloatArray  # by node: the largest linkage in its subtree


class _Scratch(NamedTuple):
    query: FloatArray
    squares: FloatArray
    boxes: IntArray
    distances: FloatArray


def _scratch(axes: int) -> _Scratch:
    # One padded allocation per array, so that two threads share no cache line.
    depth = kdtree.MAX_DEPTH
    return _Scratch(np.empty(axes + 16)[8:-8], np.empty(LANES + 8), np.empty(depth, dtype=np.int64), np.empty(depth))


def cluster(scaled: Scaled) -> tuple[IntArray, FloatArray]:
    n, points = scaled.n, centroids.new_centroids(scaled)
    neighbours = np.arange(n), np.full(n, -2), np.empty(n)
    merges = np.empty((n - 1, 2), dtype=np.int64), np.empty(n - 1), np.zeros(2 * n - 1)
    run = _Run(points, kdtree.exact_origin(points.x), np.empty(n, dtype=np.int64), np.arange(n), *neighbours, *merges)
    living, step = np.arange(n), 0
    while step < n - 1:
        tree = kdtree.build((points.x[living] - run.origin) + points.offsets[living], points.weights[living])
        living = tree.rows[: len(living)] = living[tree.rows[: len(living)]]
        run.places[living] = np.arange(len(living))
        stop = n - max(1, int(_REBUILD_BELOW * len(living)))
        step = _merge_until(run, tree, living, step, stop)
        living = living[run.nodes[living] >= 0]
    order = np.argsort(run.levels[n:], kind="stable")
    return Tree(n, run.children).reordered(order).children, run.linkages[order]


def _merge_until(run: _Run, tree: KdTree, living: IntArray, step: int, stop: int) -> int:
    n, axes = run.points.x.shape
    searches = max(1, 16 * WORK_PER_CALL // (len(living) * axes))  # per call, were nothing pruned
    while step < stop:
        advance("clustering", step, n - 1)
        living = living[run.nodes[living] >= 0]
        stale = living[run.nodes[run.nearest[living]] != run.nearest_nodes[living]]
        batches = max(len(stale) // max(searches, 4096 // axes), 4 * thread_count() * (len(stale) * axes > 2000), 1)
        in_parallel(lambda part: _search_all(run, tree, part, _scratch(axes)), np.array_split(stale, batches))
        before, step = step, _merge_mutual(run, tree, living, step)
        if step - before < len(living) / 30:
            chain = np.empty(len(living) + 1, dtype=np.int64)
            while step < stop:
                advance("clustering", step, n - 1)
                step = _follow_chains(run, tree, living, chain, _scratch(axes), step, min(stop, step + searches))
    return step


@kernel
def _search_all(run: _Run, tree: KdTree, clusters: IntArray, scratch: _Scratch) -> None:
    for a in clusters:
        _search(run, tree, a, scratch)


@kernel
def _search(run: _Run, tree: KdTree, a: int, scratch: _Scratch) -> None:
    """From the cluster's own leaf upwards, so that a good bound comes first."""
    query, squares, boxes, distances = scratch
    leaves, own = len(tree.boxes) // 2, run.places[a]
    reach = kdtree.read_place(tree, own, query)
    least, found, depth = np.inf, own, 0
    path = leaves + own // LANES
    boxes[0], distances[0] = path, 0.0
    while depth >= 0 or path > 1:
        if depth < 0:
            depth, boxes[0], distances[0] = 0, path ^ 1, kdtree.box_distance(tree, path ^ 1, query)
            path >>= 1
        box, distance = boxes[depth], distances[depth]
        depth -= 1
        if not distance < least * (reach + kdtree.box_reach(tree, box)):
            continue
        if box < leaves:
            left, right = kdtree.box_distance(tree, 2 * box, query), kdtree.box_distance(tree, 2 * box + 1, query)
            boxes[depth + 1], distances[depth + 1] = 2 * box + (left <= right), max(left, right)
            boxes[depth + 2], distances[depth + 2] = 2 * box + (left > right), min(left, right)
            depth += 2
            continue
        leaf = box - leaves
        lanes = near_lanes(tree.blocks, kdtree.block_start(tree, leaf), query, least, least * reach, squares)
        while lanes:
            lane = lowest_bit(lanes)
            lanes &= lanes - 1
            cost = squares[lane] / (reach + tree.blocks[leaf, len(query), lane])
            if cost < least and leaf * LANES + lane != own:
                least, found = cost, leaf * LANES + lane
    b = tree.rows[found]
    run.nearest[a], run.nearest_nodes[a], run.costs[a] = b, run.nodes[b], least


@inlined
def _knows_nearest(run: _Run, a: int) -> bool:
    return run.nodes[run.nearest[a]] == run.nearest_nodes[a]


@kernel
def _merge_mutual(run: _Run, tree: KdTree, living: IntArray, step: int) -> int:
    """Where costs tie, b need not have chosen a; it is enough that it has nothing nearer."""
    for a in living:
        if run.nodes[a] >= 0 and _knows_nearest(run, a) and run.costs[run.nearest[a]] >= run.costs[a]:
            _merge(run, tree, a, run.nearest[a], step)
            step += 1
    return step


@kernel
def _follow_chains(
    run: _Run, tree: KdTree, living: IntArray, chain: IntArray, scratch: _Scratch, step: int, stop: int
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
            _search(run, tree, a, scratch)
        b = run.nearest[a]
        if not _knows_nearest(run, b):
            _search(run, tree, b, scratch)
        if run.costs[b] >= run.costs[a]:
            _merge(run, tree, a, b, step)
            step, length = step + 1, length - 1
        else:
            # Only rounding could make a chain this long, and it may start again from anywhere.
            length %= len(chain)
            chain[length] = b
            length += 1
    return step


@kernel
def _merge(run: _Run, tree: KdTree, a: int, b: int, step: int) -> None:
    points, axes, node = run.points, len(run.origin), len(run.nodes) + step
    run.children[step, 0], run.children[step, 1] = run.nodes[a], run.nodes[b]
    run.linkages[step] = centroids.linkage(points, a, b)
    run.levels[node] = max(run.linkages[step], run.levels[run.nodes[a]], run.levels[run.nodes[b]])
    kept = centroids.join(points, a, b)
    gone = a + b - kept
    run.nodes[kept], run.nodes[gone] = node, -1
    run.nearest_nodes[kept], run.costs[kept] = -2, -np.inf
    leaf, lane = divmod(run.places[kept], LANES)
    gone_leaf, gone_lane = divmod(run.places[gone], LANES)
    for axis in range(axes):
        tree.blocks[leaf, axis, lane] = (points.x[kept, axis] - run.origin[axis]) + points.offsets[kept, axis]
        tree.blocks[gone_leaf, axis, gone_lane] = np.nan
    tree.blocks[leaf, axes, lane], tree.blocks[gone_leaf, axes, gone_lane] = 1 / points.weights[kept], np.nan
    kdtree.refit(tree, leaf)
    if gone_leaf != leaf:
        kdtree.refit(tree, gone_leaf)
