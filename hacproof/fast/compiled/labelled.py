"""A k-d tree over plain points that have labels: find the nearest whose label is inside, or outside, a range."""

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
    return kdtree.build(np.require(x, requirements=["C", "W"]), np.ones(len(x)))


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
    """The squared distance and the place of the nearest below ``least``; or ``least`` and -1."""
    tree, labels, ranges = points
    query, squares, boxes, _ = scratch
    leaves, found = len(tree.boxes) // 2, -1
    kdtree.read_place(tree, place, query)
    # The point's own leaf comes first, and then the sibling of each box above it.
    path = boxes[0] = leaves + place // LANES
    waiting = 1
    while waiting or path > 1:
        if waiting:
            waiting -= 1
            box = boxes[waiting]
        elif kdtree.holds_ball(tree, path, query, least):
            break
        else:
            box, path = path ^ 1, path >> 1
        if not _may_hold(ranges[box, 0], ranges[box, 1], first, last, inside):
            continue
        if not kdtree.box_distance(tree, box, query) < least:
            continue
        if box < leaves:
            nearer = 2 * box + (
                kdtree.box_distance(tree, 2 * box + 1, query) < kdtree.box_distance(tree, 2 * box, query)
            )
            boxes[waiting], boxes[waiting + 1] = nearer ^ 1, nearer
            waiting += 2
            continue
        lanes = near_lanes(tree.blocks, kdtree.block_start(tree, box - leaves), query, 0.0, least, squares)
        while lanes:
            lane, lanes = lowest_bit(lanes), lanes & (lanes - 1)
            other = (box - leaves) * LANES + lane
            wanted = ((first <= labels[other]) & (labels[other] <= last)) == inside
            better = wanted & (squares[lane] < least)
            least, found = squares[lane] if better else least, other if better else found
    return least, found
