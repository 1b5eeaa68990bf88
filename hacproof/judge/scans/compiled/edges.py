"""Rivals over edges or links: replay the merges on an `EdgeGraph`, and list the edges that are cheaper than each.

An edge that has been listed leaves the queue, and *sleeps* until one of its ends merges and makes it another pair.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import edge_graph, rules, tournament
from hacproof.fast.compiled.by_edges import STEPS_PER_CALL
from hacproof.fast.compiled.edge_graph import END, HIGH, LOW, NODE, NONE, EdgeGraph
from hacproof.fast.compiled.jit import frozen, inlined, kernel, signed
from hacproof.fast.compiled.rules import RowUpdate
from hacproof.fast.scaled import Scaled
from hacproof.fast.values import FloatValues
from hacproof.judge.scans.bounds import Candidates
from hacproof.judge.scans.compiled.pruning import BATCH, Found, new_found, record
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

_UNLISTED = -2


class _Replay(NamedTuple):
    children: IntArray
    steps: FloatArray  # both ends of each merge's linkage
    ceilings: FloatArray
    slots: IntArray  # by node
    sleepers: IntArray  # by slot: the first side of an edge that sleeps there,
    next_sleepers: IntArray  # and by side of an edge: the next
    listed: Found
    lift: tuple[float, float]


def replay(scaled: Scaled, tree: Tree, steps: FloatArray, ceilings: FloatArray) -> Iterator[Candidates]:
    """As `update_scan.replay`, but a pair is listed at the first step that it may be cheaper than."""
    graph, update = edge_graph.new_graph(FloatValues(scaled, intervals=True)), rules.row_update(scaled.linkage)
    assert update is not None
    lists = np.arange(tree.n + tree.steps), np.full(tree.n, NONE), np.full(2 * len(graph.edges), _UNLISTED)
    state = _Replay(frozen(tree.children, np.int64), steps, ceilings, *lists, new_found(0), scaled.lift)
    step, listing = 0, True
    while step < tree.steps:
        advance("checking the merges", step, tree.steps)
        step, listing, count = _replay(graph, update, state, step, listing)
        yield state.listed.candidates(count)


@kernel
def _replay(graph: EdgeGraph, update: RowUpdate, state: _Replay, first: int, listing: bool) -> tuple[int, bool, int]:
    n, values, recorded, stop = len(graph.slots), graph.values, 0, min(first + STEPS_PER_CALL, len(state.children))
    for step in range(first, stop):
        a, b = state.slots[state.children[step, 0]], state.slots[state.children[step, 1]]
        merged = signed(edge_graph.between(graph, a, b))
        state.steps[0, step], state.steps[1, step] = values[merged, LOW], values[merged, HIGH]
        state.steps[1, step] += state.lift[0] * abs(values[merged, HIGH]) + state.lift[1]
        if listing:
            tournament.set_key(graph.queue, merged, np.inf)
            while graph.queue.keys[-1] < min(state.steps[1, step], state.ceilings[step]):
                if recorded == BATCH:
                    return step, listing, recorded
                recorded = _list(graph, state, tournament.winner(graph.queue), recorded)
            # A ceiling falls below its own step only at or after a wrong one, and later pairs do not matter.
            listing = state.ceilings[step] >= state.steps[1, step]
            for slot in (a, b):
                _wake(graph, state, slot)
        state.slots[n + step] = edge_graph.merge(graph, update, merged, n + step)
    return stop, listing, recorded


@inlined
def _list(graph: EdgeGraph, state: _Replay, edge: int, recorded: int) -> int:
    tournament.set_key(graph.queue, edge, np.inf)
    for side in range(2):
        slot, listed = graph.edges[edge, END + side], 2 * edge + side
        if state.next_sleepers[listed] == _UNLISTED:
            state.next_sleepers[listed], state.sleepers[slot] = state.sleepers[slot], listed
    a, b = graph.slots[graph.edges[edge, END], NODE], graph.slots[graph.edges[edge, END + 1], NODE]
    return record(state.listed, recorded, a, b, graph.values[edge, LOW], graph.values[edge, HIGH])


@inlined
def _wake(graph: EdgeGraph, state: _Replay, slot: int) -> None:
    while state.sleepers[slot] != NONE:
        listed = state.sleepers[slot]
        state.sleepers[slot], state.next_sleepers[listed] = state.next_sleepers[listed], _UNLISTED
        if graph.edges[listed >> 1, END] != NONE:
            tournament.set_key(graph.queue, listed >> 1, graph.values[listed >> 1, LOW])
