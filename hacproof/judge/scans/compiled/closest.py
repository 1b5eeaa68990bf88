"""Rivals for the least distance between clusters of points, by searching a k-d tree for closest pairs.

Each pair of nodes that exist together comes from the two parts of one merge, by splitting the younger again and again.
Splitting never lowers the linkage, so the descent stops at the ceiling. In a right tree it does not start.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import kdtree, labelled
from hacproof.fast.compiled.jit import WORK_PER_CALL, called, flag, frozen, inlined, kernel, summing
from hacproof.fast.compiled.kdtree import Scratch
from hacproof.fast.compiled.labelled import Labelled
from hacproof.fast.threads import in_turn
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

_FEW_POINTS = 128  # going through so many is quicker than a search
_STEPS_PER_TASK = 1 << 14
_BATCH = 1 << 12
# A row of `Closest.pairs`: two nodes, and the positions in leaf order of their closest points, in the same order.
_NODE, _POSITION = 0, 2
_Run = tuple[int, int]  # the start and the size of a node


class Closest(NamedTuple):
    pairs: IntArray
    squares: FloatArray


class Layout(NamedTuple):
    """Of a full tree."""

    points: Labelled  # by their positions in leaf order
    x: FloatArray  # by position
    places: IntArray
    starts: IntArray  # by node
    sizes: IntArray
    children: IntArray


def new_layout(x: FloatArray, tree: Tree) -> Layout:
    children, starts, boxes = frozen(tree.children, np.int64), np.zeros(len(tree.sizes), np.int64), labelled.new_tree(x)
    _lay_out(children, tree.sizes, starts)
    positions, places = starts[boxes.rows[: tree.n]], np.empty(tree.n, dtype=np.int64)
    places[positions] = np.arange(tree.n)
    x = x.take(boxes.rows[places], 0)
    return Layout(labelled.labelled(boxes, positions), x, places, starts, tree.sizes, children)


@kernel
def _lay_out(children: IntArray, sizes: IntArray, starts: IntArray) -> None:
    """With the smaller of two siblings first."""
    for step in range(len(children) - 1, -1, -1):
        a, b, start = children[step, 0], children[step, 1], starts[len(children) + 1 + step]
        a, b = (a, b) if sizes[a] <= sizes[b] else (b, a)
        starts[a], starts[b] = start, start + sizes[a]


def of_merges(layout: Layout) -> Closest:
    steps = len(layout.children)
    # In an order that finds most points in the cache: by the place where a search starts, or else by position.
    starts, is_searched = layout.starts[steps + 1 :], layout.sizes[steps + 1 :] > _FEW_POINTS + 1
    ordered = np.argsort(np.where(is_searched, ~layout.places[starts], starts))
    tasks = np.array_split(ordered, 1 + steps // _STEPS_PER_TASK)
    closest = Closest(np.column_stack([layout.children, layout.children]), np.empty(steps))

    def fill(some: IntArray) -> None:
        positions, squares = np.empty((len(some), 2), dtype=np.int64), np.empty(len(some))
        nodes = layout.children.take(some, 0)
        runs = np.stack([layout.starts.take(nodes), layout.sizes.take(nodes)], axis=2)
        _search_all(layout, runs, positions, squares, kdtree.new_scratch(layout.points.tree))
        closest.pairs[some, _POSITION:], closest.squares[some] = positions, squares

    for done, _ in enumerate(in_turn(fill, tasks)):
        advance("checking the merges", done, len(tasks))
    return closest


def descend(layout: Layout, merges: Closest, steps: IntArray, limits: FloatArray) -> Iterator[Closest]:
    """The pairs under these steps whose squared distance is below ``limits`` at the step when they die.

    The caller may lower the limits between batches.
    """
    room, scratch = len(steps) + len(layout.x) + 2, kdtree.new_scratch(layout.points.tree)
    stack, height = Closest(np.empty((room, 4), dtype=np.int64), np.empty(room)), len(steps)
    stack.pairs[:height], stack.squares[:height] = merges.pairs[steps[::-1]], merges.squares[steps[::-1]]
    deaths = np.concatenate([steps[::-1], np.empty(room - height, dtype=np.int64)])
    while height:
        found = Closest(np.empty((_BATCH, 4), dtype=np.int64), np.empty(_BATCH))
        height, count = _descend(layout, stack, deaths, height, limits, found, scratch)
        yield Closest(found.pairs[:count], found.squares[:count])


@kernel
def _search_all(layout: Layout, runs: IntArray, positions: IntArray, squares: FloatArray, scratch: Scratch) -> None:
    for at, run in enumerate(runs):
        squares[at] = _search(layout, ((run[0, 0], run[0, 1]), (run[1, 0], run[1, 1])), positions[at], np.inf, scratch)


@kernel
def _descend(
    layout: Layout, stack: Closest, deaths: IntArray, height: int, limits: FloatArray, found: Closest, scratch: Scratch
) -> tuple[int, int]:
    n, count, work = len(layout.x), 0, 0
    while height and count < _BATCH and work < WORK_PER_CALL // 64:
        height -= 1
        if not stack.squares[height] < limits[deaths[height]]:
            continue
        pair, square = found.pairs[count], stack.squares[height]
        for column in range(4):
            pair[column] = stack.pairs[height, column]
        found.squares[count], count = square, count + 1
        side = int(pair[_NODE + 1] > pair[_NODE])
        step = pair[_NODE + side] - n
        for part in layout.children[max(step, 0), : 2 * (step >= 0)]:
            split = stack.pairs[height]
            for column in range(4):
                split[column] = pair[column]
            split[_NODE + side], stack.squares[height], deaths[height] = part, square, step
            if not 0 <= pair[_POSITION + side] - layout.starts[part] < layout.sizes[part] and square < limits[step]:
                a, b = split[_NODE], split[_NODE + 1]
                runs = (layout.starts[a], layout.sizes[a]), (layout.starts[b], layout.sizes[b])
                stack.squares[height] = _search(layout, runs, split[_POSITION:], limits[step], scratch)
                work += min(layout.sizes[a], layout.sizes[b])
            height += 1
    return height, count


@summing
def _squared_distance(x: FloatArray, i: int, j: int) -> float:
    total = 0.0
    for axis in range(x.shape[1]):
        total += (x[i, axis] - x[j, axis]) ** 2
    return total


@inlined
def _are_equal(x: FloatArray, i: int, j: int) -> bool:
    differing = 0
    for axis in range(x.shape[1]):
        differing += x[i, axis] != x[j, axis]
    return differing == 0


@called
def _search(layout: Layout, runs: tuple[_Run, _Run], positions: IntArray, least: float, scratch: Scratch) -> float:
    """The least squared distance between two nodes, whose closest ``positions`` it writes; but at most ``least``."""
    side = int(runs[1][1] < runs[0][1])
    small, large = runs[side], runs[1 - side]
    first, last = large[0], large[0] + large[1] - 1
    for i in range(small[0], small[0] + small[1]):
        other = -1
        if i > small[0] and _are_equal(layout.x, i, i - 1):
            continue
        if large[1] <= _FEW_POINTS:
            for j in range(first, last + 1):
                square = _squared_distance(layout.x, i, j)
                if square < least:
                    least, other = square, j
        elif least > 0:
            least, place = labelled.nearest(layout.points, layout.places[i], first, last, flag(True), least, scratch)
            other = layout.points.labels[place] if place >= 0 else -1
        if other >= 0:
            positions[side], positions[1 - side] = i, other
    return least
