"""Cluster on an `EdgeGraph`: again and again, merge its cheapest edge.

For a small input this is `fast.plain`, to the last bit and with the same rule for ties. That takes a pass over the
edges at each tie, and for Ward's linkage one over all the edges of each union, so a hub makes it slow.
"""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import centroids, edge_graph, rules, tournament
from hacproof.fast.compiled.centroids import Centroids
from hacproof.fast.compiled.edge_graph import END, HEAD, LOW, NEXT, NODE, NONE, EdgeGraph
from hacproof.fast.compiled.jit import called, frozen, kernel
from hacproof.fast.compiled.rules import RowUpdate
from hacproof.fast.edges import suits_kernels
from hacproof.fast.scaled import Scaled
from hacproof.fast.values import FloatValues
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

STEPS_PER_CALL = 1 << 16


class _Run(NamedTuple):
    points: Centroids  # with no axes unless they give the linkages
    anchors: IntArray  # by slot
    lowest: IntArray  # each slot's lowest object
    is_small: bool
    children: IntArray
    linkages: FloatArray


def cluster(scaled: Scaled, *, is_small: bool = False) -> tuple[IntArray, FloatArray] | None:
    n, by_points = scaled.n, scaled.by_inertia and scaled.space.is_points
    if not (by_points or suits_kernels(scaled)) or (update := rules.row_update(scaled.linkage)) is None:
        return None
    graph, none = edge_graph.new_graph(FloatValues(scaled, intervals=False)), np.empty((0, 0))
    points = centroids.new_centroids(scaled) if by_points else Centroids(frozen(none), none, np.empty(0))
    run = _Run(points, np.arange(n), np.arange(n), is_small, np.empty((n - 1, 2), dtype=np.int64), np.empty(n - 1))
    step = 0
    while graph.queue.keys[-1] < np.inf:
        advance("clustering", step, n - 1)
        step = _merge(graph, update, run, step)
    return run.children[:step], run.linkages[:step]


@kernel
def _merge(graph: EdgeGraph, update: RowUpdate, run: _Run, first: int) -> int:
    by_points = len(run.points.x) > 0
    for slot in range(len(run.points.x) * (first == 0)):
        _price(graph, run, slot)
    for step in range(first, first + STEPS_PER_CALL):
        edge = tournament.winner(graph.queue)
        if edge < 0:
            return step
        if run.is_small:
            edge = _first_among_ties(graph, run.lowest, edge)
        a, b = graph.edges[edge, END], graph.edges[edge, END + 1]
        a, b = (a, b) if run.lowest[a] < run.lowest[b] else (b, a)
        run.children[step, 0], run.children[step, 1] = graph.slots[a, NODE], graph.slots[b, NODE]
        run.linkages[step] = graph.values[edge, LOW]
        kept = edge_graph.merge(graph, update, edge, len(graph.slots) + step)
        run.lowest[kept] = run.lowest[a]
        if by_points:
            run.anchors[kept] = centroids.join(run.points, run.anchors[a], run.anchors[b])
            _price(graph, run, kept)
    return first + STEPS_PER_CALL


@called
def _first_among_ties(graph: EdgeGraph, lowest: IntArray, winner: int) -> int:
    keys, least, first_pair = graph.queue.keys, graph.values[winner, LOW], len(lowest) ** 2
    tournament.set_key(graph.queue, winner, np.inf)
    is_tied = keys[-1] == least
    tournament.set_key(graph.queue, winner, least)
    for edge in range(winner, len(graph.edges) if is_tied else 0):
        if keys[edge] == least:
            a, b = lowest[graph.edges[edge, END]], lowest[graph.edges[edge, END + 1]]
            if min(a, b) * len(lowest) + max(a, b) < first_pair:
                first_pair, winner = min(a, b) * len(lowest) + max(a, b), edge
    return winner


@called
def _price(graph: EdgeGraph, run: _Run, slot: int) -> None:
    listed = graph.slots[slot, HEAD]
    while listed != NONE:
        edge, side = listed >> 1, listed & 1
        listed, a, b = graph.edges[edge, NEXT + side], graph.edges[edge, END], graph.edges[edge, END + 1]
        if a != NONE:
            graph.values[edge, LOW] = centroids.linkage(run.points, run.anchors[a], run.anchors[b])
            tournament.set_key(graph.queue, edge, graph.values[edge, LOW])
