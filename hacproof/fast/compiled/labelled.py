"""A k-d tree whose places have labels: find the nearest whose label is inside, or outside, a range.

With no labels, any other place will do, and places may move, as the centres of clusters do.
"""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import kdtree
from hacproof.fast.compiled.intrinsics import LANES, lowest_bit, near_lanes
from hacproof.fast.compiled.jit import called, inlined
from hacproof.fast.compiled.kdtree import KdTree, Scratch
from hacproof.model.numbers import FloatArray, IntArray


class Labelled(NamedTuple):
    tree: KdTree
    labels: IntArray  # by place
    ranges: IntArray  # by box: its least and greatest label


def new_tree(x: FloatArray) -> KdTree:
    """For plain points. With these weights, the linkage is the squared distance."""
    return kdtree.build(np.require(x, requirements=["C", "W"]), np.full(len(x), 2.0))


def labelled(tree: KdTree, labels: IntArray) -> Labelled:
    ends = kdtree.by_box(tree, labels, np.minimum, len(labels)), kdtree.by_box(tree, labels, np.maximum, -1)
    return Labelled(tree, labels, np.column_stack(ends))


@inlined
def _may_hold(low: int, high: int, first: int, last: int, inside: bool) -> bool:
    return low <= last and high >= first if inside else low < first or high > last


@called
def nearest(
    points: Labelled, place: int, first: int, last: int, inside: bool, least: float, scratch: Scratch
) -> tuple[float, int]:
    """The linkage and the place of the nearest below ``least``; or ``least`` and -1."""
    tree, labels, ranges = points
    query, squares, boxes, distances = scratch
    leaves, reach, found = len(tree.boxes) // 2, kdtree.read_place(tree, place, query), -1
    # Its own leaf comes first, for a good bound, and then the sibling of each box above it.
    path = leaves + place // LANES
    depth, boxes[0], distances[0] = 0, path, 0.0
    while depth >= 0 or (path > 1 and not (len(labels) and kdtree.holds_ball(tree, path, query, least))):
        if depth < 0:
            depth, boxes[0], distances[0] = 0, path ^ 1, kdtree.box_distance(tree, path ^ 1, query)
            path >>= 1
        box, distance = boxes[depth], distances[depth]
        depth -= 1
        if not distance < least * (reach + kdtree.box_reach(tree, box)):
            continue
        if len(labels) and not _may_hold(ranges[box, 0], ranges[box, 1], first, last, inside):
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
            lane, lanes = lowest_bit(lanes), lanes & (lanes - 1)
            other, cost = leaf * LANES + lane, squares[lane] / (reach + tree.blocks[leaf, len(query), lane])
            wanted = ((first <= labels[other]) & (labels[other] <= last)) == inside if len(labels) else other != place
            better = wanted & (cost < least)
            least, found = cost if better else least, other if better else found
    return least, found
