"""A linkage that is the least value between two clusters merges along a least spanning tree, shortest edge first.

Points in few columns find the tree in a k-d tree. Other data are read once, row by row, as in Sibson's SLINK (1973).
Either way, memory is linear. Each thread reads some of the rows, and the tree is among the edges of their trees.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import boruvka, source
from hacproof.fast.compiled.boruvka import root_of
from hacproof.fast.compiled.jit import inlined, kernel, unsigned
from hacproof.fast.compiled.source import PairSource
from hacproof.fast.scaled import Scaled
from hacproof.fast.threads import in_parallel, thread_count
from hacproof.fast.values import FloatValues
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance


class _Pointers(NamedTuple):
    """Among the objects so far, each stops being the lowest of its cluster by one edge, and then ``lowest`` is."""

    lowest: IntArray
    values: FloatArray
    edges: IntArray  # i * n + j. They break ties, so that all edges are in one strict order
    offered_values: FloatArray  # the same for the way from the newest object
    offered_edges: IntArray


def cluster(scaled: Scaled) -> tuple[IntArray, FloatArray]:
    if scaled.suits_kd_tree:
        edges, squares = boruvka.spanning_tree(scaled.values)
        values = np.sqrt(squares) if scaled.space.power == 1 else squares
    else:
        edges, values = _by_rows(FloatValues(scaled, intervals=False))
    order = np.argsort(values)
    if not np.diff(values[order]).all():  # the quick sort orders ties differently on each processor
        order = np.argsort(values, kind="stable")
    children, values = edges.take(order, 0), values[order]
    _name_nodes(children, values, np.arange(2 * scaled.n - 1))
    return children[: scaled.n - 1], values[: scaled.n - 1]


def _by_rows(values: FloatValues) -> tuple[IntArray, FloatArray]:
    """Some edges that hold the tree, in the order that breaks their ties."""
    n, threads = values.scaled.n, thread_count()
    shares = [
        _Pointers(np.arange(n), np.full(n, np.inf), np.zeros(n, dtype=np.int64), np.full(n, np.inf), np.arange(n))
        for _ in range(threads)
    ]

    def add(first: int, stop: int, pairs: PairSource, share: int) -> None:
        _add_rows(shares[share], pairs, first, stop - (stop - 1 - share) % threads, threads)

    for strip in source.strips(values, 1, backwards=True):
        advance("clustering", n - strip[1], n)
        in_parallel(partial(add, *strip), range(threads))
    edges = np.concatenate([share.edges for share in shares])
    lengths = np.concatenate([share.values for share in shares])
    order = np.flatnonzero(lengths < np.inf)
    order = order[np.argsort(-edges[order])]
    return np.column_stack(np.divmod(edges[order], n)), lengths[order]


@inlined
def _precedes(value: float, edge: int, other_value: float, other_edge: int) -> bool:
    return (value < other_value) | ((value == other_value) & (edge > other_edge))


@kernel
def _add_rows(pointers: _Pointers, pairs: PairSource, first: int, stop: int, stride: int) -> None:
    """One pass for each row. It first brings ``lowest`` up to date with the row before."""
    lowest, values, edges, offered_values, offered_edges = pointers
    n = len(lowest)
    for i in range(stop - 1, first - 1, -stride):
        start = pairs.starts[i]
        for j in range(i + 1, n):
            offered_values[unsigned(j)], offered_edges[unsigned(j)] = pairs.values[unsigned(start + j)], i * n + j
        for back in range(n - 1 - i):
            j = unsigned(n - 1 - back)
            above, own, value, edge = unsigned(lowest[j]), values[j], offered_values[j], offered_edges[j]
            if (values[above] <= own) | (value <= own):  # seldom, so that the processor guesses right
                if _precedes(values[above], edges[above], own, edges[j]):
                    lowest[j] = above = unsigned(i + stride)
                if _precedes(value, edge, own, edges[j]):
                    values[j], edges[j], lowest[j], value, edge = value, edge, i, own, edges[j]
            least, first_edge = offered_values[above], offered_edges[above]
            offered_values[above] = min(value, least)
            offered_edges[above] = first_edge + (edge - first_edge) * _precedes(value, edge, least, first_edge)


@kernel
def _name_nodes(edges: IntArray, values: FloatArray, parents: IntArray) -> None:
    """Move to the front the edges that close no cycle, with the nodes that their ends are in at their steps."""
    n, step = (len(parents) + 1) // 2, 0
    for at in range(len(edges)):
        a, b = root_of(parents, edges[at, 0]), root_of(parents, edges[at, 1])
        if a != b:
            edges[step, 0], edges[step, 1], values[step] = a, b, values[at]
            parents[a] = parents[b] = n + step
            step += 1
