"""The linkages of each cluster of a known tree to all that live when it dies.

Objects are *ranked* by the step at which they die, so the living ones are a run. An object needs only its pairs with
later ranks, which come from the source, a strip at a time. Any other pair is in the row of its younger union. Objects
that die one after another lie side by side in those rows, so reading them down a column seldom misses the cache.

Scratch rows have a column for each rank, and from n on one for each living union, oldest first.
"""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import entries, rules, source
from hacproof.fast.compiled.intrinsics import AHEAD, prefetch
from hacproof.fast.compiled.jit import called, frozen, inlined, unsigned
from hacproof.fast.compiled.rules import JOINED, TO_A, TO_B, WEIGHTS, RowUpdate, Rule
from hacproof.fast.compiled.source import PairSource
from hacproof.fast.scaled import Scaled
from hacproof.fast.values import UNDERFLOW
from hacproof.model.machine import require_memory
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree

APART = 2  # the layer after a linkage's two ends: 0 for contiguous clusters, and else infinity


class LinkageRows(NamedTuple):
    rule: Rule
    layers: IntArray  # those that are kept
    rows: FloatArray  # by slot, kept layer and column. A union's column is its slot, which is the rank of a dead object
    nodes: IntArray  # by scratch column
    slots: IntArray  # the same; past the living unions come the free slots
    ranks: IntArray  # by object
    edge_starts: IntArray
    edge_ends: IntArray
    scratch: FloatArray


def new_rows(scaled: Scaled, tree: Tree, rule: Rule) -> LinkageRows:
    n, constraint = tree.n, scaled.problem.constraint
    layers = np.array([*range(rule.layers), *[APART] * (constraint.kind != "none")])
    most = 1 + int(np.cumsum(1 - (tree.children >= n).sum(axis=1)).max())  # unions at a time
    require_memory(scaled.numbers.stored.nbytes + 8 * most * len(layers) * n, f"{scaled.linkage.title} on {n} objects")
    rows = np.empty((most, len(layers), n | 15))  # a length with few factors of two spreads a column over the cache
    order, scratch = np.argsort(tree.deaths[:n], kind="stable"), rules.new_scratch(n + most)
    scratch[WEIGHTS, :n] = scaled.weights[order]
    by_column = np.concatenate([order, np.zeros(most, dtype=np.int64)]), np.arange(-n, most)
    edges = frozen(constraint.adjacency[0], np.int64), frozen(constraint.adjacency[1], np.int32)
    return LinkageRows(rule, layers, rows, *by_column, np.argsort(order), *edges, scratch)


@inlined
def column_of(table: LinkageRows, node: int, stop: int) -> int:
    n = len(table.ranks)
    return table.ranks[node] if node < n else n + entries.position_among(table.nodes[n:], stop - n, node)


@called
def read(table: LinkageRows, pairs: PairSource, own: int, first: int, stop: int, into: int) -> None:
    """Put the linkages of the cluster in column ``own`` into scratch rows, from column ``first`` up to ``stop``."""
    n, slots, width = len(table.ranks), table.slots, table.rows.shape[2]
    if own < n:
        _read_objects(table, pairs, own, into)
    for kept, layer in enumerate(table.layers):
        row = table.scratch[into + layer]
        if own >= n:
            stored = table.rows[slots[own], kept]
            for at in range(unsigned(first), unsigned(n)):
                row[at] = stored[at]
            for at in range(unsigned(n), unsigned(own)):
                row[at] = stored[unsigned(slots[at])]
        column, row[own] = own if own < n else slots[own], 0.0
        for at in range(max(n, own + 1), stop):
            prefetch(
                table.rows, (slots[unsigned(min(at + AHEAD, stop - 1))] * len(table.layers) + kept) * width + column
            )
            row[unsigned(at)] = table.rows[unsigned(slots[unsigned(at)]), kept, unsigned(column)]


@inlined
def _read_objects(table: LinkageRows, pairs: PairSource, own: int, into: int) -> None:
    n, stride, i = len(table.ranks), pairs.layers, table.nodes[own]
    for layer in range(stride):
        row, values = table.scratch[into + layer, own + 1 :], pairs.values[stride * (pairs.starts[own] + own + 1) :]
        for at in range(n - own - 1):
            row[at] = values[unsigned(stride * at + layer)]
    low, high = table.scratch[into, own + 1 :], table.scratch[into + 1, own + 1 :]
    source.finish(pairs, low, high, table.rule.layers, n - own - 1)
    if table.layers[-1] == APART:
        apart = table.scratch[into + APART]
        for at in range(unsigned(own), unsigned(n)):
            apart[at] = np.inf
        for j in table.edge_ends[table.edge_starts[i] : table.edge_starts[i + 1]]:
            apart[table.ranks[j]] = 0


@called
def merge(table: LinkageRows, update: RowUpdate, a: int, b: int, first: int, stop: int, node: int, size: int) -> int:
    """After reading the columns a < b into TO_A and TO_B. ``size`` bounds every cluster's. Returns the new ``stop``."""
    scratch, slots, n = table.scratch, table.slots, len(table.ranks)
    weights, inner = (
        (scratch[WEIGHTS, a], scratch[WEIGHTS, b]),
        (scratch[TO_A, b], scratch[TO_A + table.rule.layers - 1, b]),
    )
    rules.join(table.rule, update, scratch, weights, inner, size, first, stop - first)
    # A mean that underflowed to 0 would pass for exact.
    for at in range(unsigned(first), unsigned(stop if table.rule.layers == 1 and table.rule.averages else 0)):
        scratch[JOINED, at] = max(scratch[JOINED, at], min(scratch[TO_A, at] + scratch[TO_B, at], UNDERFLOW / 2))
    for at in range(unsigned(first), unsigned(stop if table.layers[-1] == APART else 0)):
        scratch[JOINED + APART, at] = min(scratch[TO_A + APART, at], scratch[TO_B + APART, at])
    slot = slots[a] if a >= n else slots[b] if b >= n else slots[stop]
    for kept, layer in enumerate(table.layers):
        row, stored = scratch[JOINED + layer], table.rows[slot, kept]
        for at in range(unsigned(first), unsigned(n)):
            stored[at] = row[at]
        for at in range(unsigned(n), unsigned(stop)):
            stored[unsigned(slots[at])] = row[at]
    stop = drop(table, a, drop(table, b, stop))
    table.nodes[stop], scratch[WEIGHTS, stop] = node, weights[0] + weights[1]
    return stop + 1


@called
def drop(table: LinkageRows, column: int, stop: int) -> int:
    """Returns the new ``stop``. A union's slot becomes the first that is free."""
    if column < len(table.ranks):
        return stop
    slot = table.slots[column]
    entries.remove_at(table.nodes, stop, column)
    entries.remove_at(table.slots, stop, column)
    entries.remove_at(table.scratch[WEIGHTS], stop, column)
    table.slots[stop - 1] = slot
    return stop - 1
