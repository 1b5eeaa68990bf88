"""Linkages over the edges or links of a constraint: one edge for each pair of contiguous clusters, while they merge.

A cluster lives in a *slot*. A merge moves the shorter list of edges to the other slot, and joins those that become
parallel, which a hash table finds. No other edge changes its linkage, so a hub costs nothing.
"""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import rules, tournament
from hacproof.fast.compiled.jit import called, inlined, kernel, signed
from hacproof.fast.compiled.rules import JOINED, TO_A, TO_B, WEIGHTS, RowUpdate, Rule
from hacproof.fast.compiled.tournament import Tournament
from hacproof.fast.values import FloatValues
from hacproof.model.numbers import FloatArray, IntArray

# Columns of EdgeGraph.edges. END and NEXT have one for each side; side s of edge e is listed as 2 e + s.
END, NEXT, _CHAIN, _COUNT = 0, 2, 4, 5
LOW, HIGH, _MASS = range(3)  # of EdgeGraph.values
NODE, HEAD, _LENGTH, _SIZE = range(4)  # of EdgeGraph.slots
NONE = -1


class EdgeGraph(NamedTuple):
    edges: IntArray  # the first END is NONE once the edge is gone; _COUNT is how many of the constraint's it stands for
    values: FloatArray
    slots: IntArray
    weights: FloatArray  # by slot
    buckets: IntArray
    queue: Tournament  # the edges' low ends
    by_mass: bool  # parallel edges count by the weights of their own ends, and not by those of the clusters
    rule: Rule
    scratch: FloatArray


def new_graph(values: FloatValues) -> EdgeGraph:
    scaled, ends = values.scaled, values.scaled.problem.constraint.edges
    first, second, by_mass = *ends.T, scaled.problem.recipe.over == "edges"
    edges, numbers = np.ones((len(ends), 6), dtype=np.int32), np.empty((len(ends), 3))
    edges[:, END : END + 2] = ends
    linkages = values.linkages(values.pairs(first, second), first, second)
    numbers[:, LOW], numbers[:, HIGH] = linkages[0], linkages[-1]
    numbers[:, _MASS] = scaled.weights[first] * scaled.weights[second]
    slots = np.tile(np.array([0, NONE, 0, 1], dtype=np.int32), (scaled.n, 1))
    slots[:, NODE] = np.arange(scaled.n)
    buckets, queue = (
        np.full(2 << len(ends).bit_length(), NONE, dtype=np.int32),
        tournament.new_tournament(len(ends) + 1),
    )
    queue.keys[: len(ends)] = linkages[0]
    tournament.rebuild(queue)
    rule = rules.new_rule(values)
    if by_mass:
        rule = rule._replace(whole_weights=scaled.problem.weights is None)
    graph = EdgeGraph(edges, numbers, slots, scaled.weights.copy(), buckets, queue, by_mass, rule, rules.new_scratch(1))
    _attach_all(graph)
    return graph


@kernel
def _attach_all(graph: EdgeGraph) -> None:
    for edge in range(len(graph.edges)):
        _hash(graph, edge)
        for side in range(2):
            _attach(graph, edge, side)


@inlined
def _attach(graph: EdgeGraph, edge: int, side: int) -> None:
    slot = graph.edges[edge, END + side]
    graph.edges[edge, NEXT + side], graph.slots[slot, HEAD] = graph.slots[slot, HEAD], 2 * edge + side
    graph.slots[slot, _LENGTH] += 1


@inlined
def _bucket(graph: EdgeGraph, a: int, b: int) -> int:
    mixed = (signed(min(a, b)) << 32 | max(a, b)) * 0x2545F4914F6CDD1D
    return (mixed ^ mixed >> 32) & (len(graph.buckets) - 1)


@inlined
def _hash(graph: EdgeGraph, edge: int) -> None:
    bucket = _bucket(graph, graph.edges[edge, END], graph.edges[edge, END + 1])
    graph.edges[edge, _CHAIN], graph.buckets[bucket] = graph.buckets[bucket], edge


@inlined
def _unhash(graph: EdgeGraph, edge: int) -> None:
    edges = graph.edges
    bucket = _bucket(graph, edges[edge, END], edges[edge, END + 1])
    before = graph.buckets[bucket]
    if before == edge:
        graph.buckets[bucket] = edges[edge, _CHAIN]
        return
    while edges[before, _CHAIN] != edge:
        before = edges[before, _CHAIN]
    edges[before, _CHAIN] = edges[edge, _CHAIN]


@inlined
def between(graph: EdgeGraph, a: int, b: int) -> int:
    """The edge between two slots, or NONE."""
    edges, edge = graph.edges, graph.buckets[_bucket(graph, a, b)]
    while edge != NONE:
        one, other = edges[edge, END], edges[edge, END + 1]
        if (one == a and other == b) or (one == b and other == a):
            break
        edge = edges[edge, _CHAIN]
    return edge


@called
def merge(graph: EdgeGraph, update: RowUpdate, merged: int, node: int) -> int:
    """Merge the two ends of an edge into ``node``, and return its slot."""
    edges, slots = graph.edges, graph.slots
    kept, gone = edges[merged, END], edges[merged, END + 1]
    if slots[kept, _LENGTH] < slots[gone, _LENGTH]:
        kept, gone = gone, kept
    _unhash(graph, merged)
    _discard(graph, merged)
    listed = slots[gone, HEAD]
    while listed != NONE:
        edge, side = listed >> 1, listed & 1
        listed = edges[edge, NEXT + side]
        if edges[edge, END] == NONE:
            continue
        _unhash(graph, edge)
        other = edges[edge, END + 1 - side]
        parallel = between(graph, kept, other)
        if parallel == NONE:
            edges[edge, END + side] = kept
            _hash(graph, edge)
            _attach(graph, edge, side)
        else:
            _join(graph, update, (signed(parallel), edge), (kept, gone, other))
            _discard(graph, edge)
    slots[kept, NODE], slots[kept, _SIZE] = node, slots[kept, _SIZE] + slots[gone, _SIZE]
    graph.weights[kept] += graph.weights[gone]
    return kept


@inlined
def _discard(graph: EdgeGraph, edge: int) -> None:
    graph.edges[edge, END] = NONE
    tournament.set_key(graph.queue, edge, np.inf)


@called
def _join(graph: EdgeGraph, update: RowUpdate, parallel: tuple[int, int], ends: tuple[int, int, int]) -> None:
    """Two clusters have an edge each to a third. The first edge takes over."""
    (edge, dropped), (a, b, c), values, scratch = parallel, ends, graph.values, graph.scratch
    for end in range(2):
        scratch[TO_A + end, 0], scratch[TO_B + end, 0] = values[edge, LOW + end], values[dropped, LOW + end]
    scratch[WEIGHTS, 0] = graph.weights[c]
    graph.edges[edge, _COUNT] += graph.edges[dropped, _COUNT]
    if graph.by_mass:
        weights, size = (values[edge, _MASS], values[dropped, _MASS]), graph.edges[edge, _COUNT] + 3
    else:
        weights, size = (graph.weights[a], graph.weights[b]), graph.slots[a, _SIZE] + graph.slots[b, _SIZE]
    rules.join(graph.rule, update, scratch, weights, (0.0, 0.0), size, signed(0), signed(1))
    values[edge, LOW], values[edge, HIGH] = scratch[JOINED, 0], scratch[JOINED + graph.rule.layers - 1, 0]
    values[edge, _MASS] += values[dropped, _MASS]
    tournament.set_key(graph.queue, edge, values[edge, LOW])
