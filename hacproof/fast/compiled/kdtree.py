"""A k-d tree over weighted centroids, for nearest and near clusters under Ward's linkage.

That linkage is ``distance^2 / (reach_a + reach_b)``, where a cluster's *reach* is one over its weight. Box 1 is the
root, box i holds boxes 2i and 2i + 1, and each leaf is a block of LANES *places*. In many dimensions no box is
ever pruned, and a search becomes a vectorised pass over the blocks.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled.intrinsics import LANES
from hacproof.fast.compiled.jit import called, inlined, kernel, signed, summing, unsigned
from hacproof.fast.threads import in_parallel
from hacproof.model.numbers import FloatArray, IntArray

MAX_DEPTH = 64
_LEAVES_PER_TASK = 1 << 11


class KdTree(NamedTuple):
    blocks: FloatArray  # by leaf, axis and lane. After the axes comes the reach, which is NaN in an empty place
    rows: IntArray  # by place: the row of the coordinates that it was built from, or -1
    boxes: FloatArray  # by box: the lower corner, the upper corner, and the greatest reach (-inf if empty)


class Scratch(NamedTuple):
    """What one thread's search works in."""

    query: FloatArray
    squares: FloatArray
    boxes: IntArray
    distances: FloatArray


def new_scratch(tree: KdTree) -> Scratch:
    # One padded allocation per array, so that two threads share no cache line.
    query = np.empty(tree.blocks.shape[1] - 1 + 16)[8:-8]
    return Scratch(query, np.empty(LANES + 8), np.empty(MAX_DEPTH, dtype=np.int64), np.empty(MAX_DEPTH))


def by_box(tree: KdTree, by_place: np.ndarray, extreme: np.ufunc, empty: float) -> np.ndarray:
    """The least or the greatest in each box."""
    extremes, level = np.full(len(tree.boxes), empty), len(tree.boxes) // 2
    extremes[level : level + len(tree.blocks)] = extreme.reduceat(by_place, np.arange(0, len(by_place), LANES))
    while level := level // 2:
        extremes[level : 2 * level] = extreme(
            extremes[2 * level : 4 * level : 2], extremes[2 * level + 1 : 4 * level : 2]
        )
    return extremes


def exact_origin(x: FloatArray) -> FloatArray:
    """A point near the data that can be subtracted without rounding (Sterbenz's lemma), or else 0."""
    low, high = x.min(axis=0), x.max(axis=0)
    return np.where((low > 0) & (high <= 2 * low), low, np.where((high < 0) & (low >= 2 * high), high, 0.0))


def build(coordinates: FloatArray, weights: FloatArray) -> KdTree:
    count, axes = coordinates.shape
    leaves = 1 << (-(-count // LANES) - 1).bit_length()
    used = -(-count // LANES) * LANES
    tree = KdTree(
        np.full((used // LANES, axes + 1, LANES), np.nan), np.full(used, -1), np.empty((2 * leaves, 2 * axes + 1))
    )
    tree.rows[:count] = np.arange(count)
    tree.boxes[:, :axes], tree.boxes[:, axes:] = np.inf, -np.inf
    split, level = partial(_split, tree, coordinates, np.empty(count)), 1
    while leaves // level > _LEAVES_PER_TASK:
        in_parallel(partial(split, 1), range(level, 2 * level))
        level *= 2
    in_parallel(partial(split, MAX_DEPTH), range(level, 2 * level))
    in_parallel(partial(_fill, tree, coordinates, weights), range(0, len(tree.blocks), _LEAVES_PER_TASK))
    _fit_all(tree)
    return tree


@kernel
def _split(tree: KdTree, coordinates: FloatArray, keys: FloatArray, levels: int, top: int) -> None:
    """The box ``top``, and so many levels from it down. Leaves fill from the left, so only the last is not full."""
    leaves = span = len(tree.boxes) // 2
    while top * span >= 2 * leaves:
        span //= 2
    first, span = (top * span - leaves) * LANES, span * LANES
    last = min(first + span, len(keys))
    while levels and span > LANES:
        for start in range(first, last - span // 2, span):
            stop = min(start + span, last)
            axis = _widest_axis(coordinates, tree.rows[start:stop])
            for at in range(unsigned(start), unsigned(stop)):
                keys[at] = coordinates[unsigned(tree.rows[at]), axis]
            _select(keys, tree.rows, start, stop, start + span // 2)
        levels, span = levels - 1, span // 2


@kernel
def _fill(tree: KdTree, coordinates: FloatArray, weights: FloatArray, first: int) -> None:
    count, axes = coordinates.shape
    for leaf in range(first, min(first + _LEAVES_PER_TASK, len(tree.blocks))):
        for lane, row in enumerate(tree.rows[leaf * LANES : min((leaf + 1) * LANES, count)]):
            for axis in range(axes):
                tree.blocks[leaf, axis, lane] = coordinates[row, axis]
            tree.blocks[leaf, axes, lane] = 1 / weights[row]
        _fit_leaf(tree, leaf)


@kernel
def _fit_all(tree: KdTree) -> None:
    for box in range(len(tree.boxes) // 2 - 1, 0, -1):
        _fit_box(tree, box)


@inlined
def _widest_axis(coordinates: FloatArray, rows: IntArray) -> int:
    widest, choice = -1.0, 0
    for axis in range(coordinates.shape[1]):
        low, high = np.inf, -np.inf
        for at in range(0, len(rows), 1 + len(rows) // 128):
            low, high = min(low, coordinates[rows[at], axis]), max(high, coordinates[rows[at], axis])
        if high - low > widest:
            widest, choice = high - low, axis
    return choice


@inlined
def _select(keys: FloatArray, rows: IntArray, start: int, stop: int, wanted: int) -> None:
    """No key before ``wanted`` ends up above one after it."""
    draw = 12345
    while start < wanted < stop:
        draw = (draw * 48271) % 2147483647
        one, two, three = keys[start + draw % (stop - start)], keys[start], keys[stop - 1]
        pivot = max(min(one, two), min(max(one, two), three))
        split = _partition(keys, rows, start, stop, pivot)
        if split == start:  # the least keys, which may be many
            start = _partition(keys, rows, start, stop, np.nextafter(pivot, np.inf))
        else:
            start, stop = (start, split) if wanted < split else (split, stop)


@called
def _partition(keys: FloatArray, rows: IntArray, start: int, stop: int, pivot: float) -> int:
    """Move the keys below the pivot to the front, with no branch for the processor to guess."""
    split = unsigned(start)
    for at in range(unsigned(start), unsigned(stop)):
        key, row = keys[at], rows[at]
        keys[at], rows[at] = keys[split], rows[split]
        keys[split], rows[split] = key, row
        split += unsigned(key < pivot)
    return signed(split)


@called
def refit(tree: KdTree, leaf: int) -> None:
    """Make a leaf's box, and those above it, fit again after its block changed."""
    _fit_leaf(tree, leaf)
    box = (len(tree.boxes) // 2 + leaf) // 2
    while box and _fit_box(tree, box):
        box //= 2


@inlined
def _fit_leaf(tree: KdTree, leaf: int) -> None:
    axes, boxes, block = tree.blocks.shape[1] - 1, tree.boxes, tree.blocks[leaf]
    box = len(boxes) // 2 + leaf
    for axis in range(axes + 1):
        low, high = np.inf, -np.inf
        for lane in range(LANES):
            # A NaN fails both comparisons.
            low = block[axis, lane] if block[axis, lane] < low else low
            high = block[axis, lane] if block[axis, lane] > high else high
        boxes[box, axes + axis] = high
        if axis < axes:
            boxes[box, axis] = low


@inlined
def _fit_box(tree: KdTree, box: int) -> bool:
    """Returns whether it changed."""
    axes, boxes, changed = tree.blocks.shape[1] - 1, tree.boxes, False
    for side in range(2 * axes + 1):
        left, right = boxes[2 * box, side], boxes[2 * box + 1, side]
        value = min(left, right) if side < axes else max(left, right)
        changed |= value != boxes[box, side]
        boxes[box, side] = value
    return changed


@inlined
def read_place(tree: KdTree, place: int, query: FloatArray) -> float:
    """Copies the coordinates to ``query``, and returns the reach."""
    for axis in range(len(query)):
        query[axis] = tree.blocks[place // LANES, axis, place % LANES]
    return tree.blocks[place // LANES, len(query), place % LANES]


@summing
def box_distance(tree: KdTree, box: int, query: FloatArray) -> float:
    """Squared; infinite for an empty box."""
    axes, total, at = len(query), 0.0, unsigned(box)
    for axis in range(axes):
        below, above = tree.boxes[at, axis] - query[axis], query[axis] - tree.boxes[at, unsigned(axes + axis)]
        outside = below if below > above else above
        outside = outside if outside > 0 else 0.0
        total += outside * outside
    return total


@inlined
def holds_ball(tree: KdTree, box: int, query: FloatArray, square: float) -> bool:
    """For a box that holds the query. If so, no place outside it is nearer, as long as none has moved."""
    axes, room, at = len(query), np.inf, unsigned(box)
    for axis in range(axes):
        room = min(room, query[axis] - tree.boxes[at, axis], tree.boxes[at, unsigned(axes + axis)] - query[axis])
    return room * room >= square


@inlined
def box_reach(tree: KdTree, box: int) -> float:
    return max(tree.boxes[box, tree.boxes.shape[1] - 1], 0.0)


@inlined
def block_start(tree: KdTree, leaf: int) -> int:
    return leaf * tree.blocks.shape[1] * LANES
