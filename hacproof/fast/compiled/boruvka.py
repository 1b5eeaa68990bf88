"""The least spanning tree of points in few columns. In each round, every component takes its shortest edge out."""

from functools import partial
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import kdtree, labelled
from hacproof.fast.compiled.jit import flag, inlined, kernel
from hacproof.fast.compiled.kdtree import Scratch
from hacproof.fast.compiled.labelled import Labelled
from hacproof.fast.threads import in_parallel
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

_PLACES_PER_TASK = 1 << 15
_MEMO = 1 << 10


class _Forest(NamedTuple):
    """Points and components go by places."""

    parents: IntArray
    nearest: IntArray  # outside the point's component, or -1
    squares: FloatArray  # the squared distance to it, or else a lower bound
    leaders: IntArray  # by component: the point with the shortest known edge out,
    shortest: FloatArray  # and its squared length
    edges: IntArray
    edge_squares: FloatArray


def spanning_tree(x: FloatArray) -> tuple[IntArray, FloatArray]:
    """Its edges, and their squared lengths."""
    n, tree, labels = len(x), labelled.new_tree(x), np.arange(len(x))
    by_place = np.arange(n), np.full(n, -1), np.zeros(n), np.full(n, -1), np.full(n, np.inf)
    forest, count = _Forest(*by_place, np.empty((n - 1, 2), dtype=np.int64), np.empty(n - 1)), 0
    while count < n - 1:
        advance("clustering", count, n - 1)
        in_parallel(partial(_search_from, labelled.labelled(tree, labels), forest), range(0, n, _PLACES_PER_TASK))
        count = _join(forest, labels, count)
    return tree.rows[forest.edges], forest.edge_squares


def _search_from(points: Labelled, forest: _Forest, first: int) -> None:
    scratch, stop = kdtree.new_scratch(points.tree), min(first + _PLACES_PER_TASK, len(points.labels))
    _search(points, forest, first, stop, scratch, np.full(_MEMO, -1), np.empty(_MEMO))


@kernel
def _search(
    points: Labelled, forest: _Forest, first: int, stop: int, scratch: Scratch, seen: IntArray, bounds: FloatArray
) -> None:
    """A task remembers for itself how short an edge the components it has ``seen`` have, so threads share nothing."""
    for place in range(first, stop):
        label = points.labels[place]
        memo = label % _MEMO
        if seen[memo] != label:
            seen[memo], bounds[memo] = label, forest.shortest[label]
        if forest.nearest[place] < 0 and forest.squares[place] < bounds[memo]:
            bounds[memo], found = labelled.nearest(points, place, label, label, flag(False), bounds[memo], scratch)
            forest.squares[place], forest.nearest[place] = bounds[memo], found


@inlined
def root_of(parents: IntArray, item: int) -> int:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@inlined
def _elect(forest: _Forest, labels: IntArray) -> None:
    for place in range(len(labels)):
        label = labels[place]
        if forest.nearest[place] >= 0 and labels[forest.nearest[place]] == label:
            forest.nearest[place] = -1
        if forest.nearest[place] >= 0 and forest.squares[place] < forest.shortest[label]:
            forest.leaders[label], forest.shortest[label] = place, forest.squares[place]


@kernel
def _join(forest: _Forest, labels: IntArray, count: int) -> int:
    """Edges that would close a cycle are all equally long, so any one of them can be left out."""
    _elect(forest, labels)
    for label in range(len(labels)):
        if labels[label] == label:
            place = forest.leaders[label]
            a, b = root_of(forest.parents, label), root_of(forest.parents, labels[forest.nearest[place]])
            if a != b:
                forest.parents[max(a, b)] = min(a, b)
                forest.edges[count, 0], forest.edges[count, 1] = place, forest.nearest[place]
                forest.edge_squares[count], count = forest.squares[place], count + 1
            forest.shortest[label] = np.inf
    for place in range(len(labels)):
        labels[place] = root_of(forest.parents, labels[place])
    _elect(forest, labels)
    return count
