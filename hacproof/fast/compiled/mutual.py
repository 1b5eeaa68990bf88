"""A table whose merges may be made in any order: merge all mutual nearest neighbours in one pass, and close the gaps.

A pass runs along rows and on every core, where `condensed` walks down two columns for each merge. That takes over when
such pairs are few. A union takes the later of its two rows, so threads read no other row that is being written.
"""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import condensed, entries, rules
from hacproof.fast.compiled.condensed import Table
from hacproof.fast.compiled.intrinsics import AHEAD, prefetch
from hacproof.fast.compiled.jit import inlined, kernel, unsigned
from hacproof.fast.compiled.rules import WEIGHTS, RowUpdate
from hacproof.fast.rounds import disjoint_pairs
from hacproof.fast.scaled import Scaled
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

_MOST_FOR_THE_QUEUE = 2000  # clusters
_LEAST_SHARE = 0.05  # of the clusters, that a pass must merge away to be worth it


class _Pass(NamedTuple):
    """The pairs are in decreasing order of their later rows."""

    starts: IntArray  # before the pass
    columns: IntArray  # the rows that stay, and then the earlier row of each pair
    weights: FloatArray  # the same
    unions: IntArray  # by pair: the new number of its later row
    later_weights: FloatArray
    linkages: FloatArray


def cluster(scaled: Scaled) -> tuple[IntArray, FloatArray]:
    update, of_many = rules.row_update(scaled.linkage), rules.row_update(scaled.linkage, of_many_unions=True)
    assert update is not None and of_many is not None
    table, nodes, least = condensed.of_objects(scaled)
    children, linkages, done = [], [], scaled.n
    while len(nodes) > _MOST_FOR_THE_QUEUE:
        advance("clustering", done - scaled.n, scaled.n - 1)
        a, b = _pairs(table, least)
        if len(a) < _LEAST_SHARE * len(nodes):
            break
        children.append(np.column_stack([nodes[a], nodes[b]]))
        linkages.append(least[a])
        nodes[b], done = done + np.arange(len(a)), done + len(a)
        nodes = np.delete(nodes, a)
        table, least = _joined(table, (update, of_many), a, b)
    last_children, last_linkages = condensed.merge_all(table, update, nodes, done, len(nodes) - 1)
    return np.concatenate([*children, last_children]), np.concatenate([*linkages, last_linkages])


def _pairs(table: Table, least: FloatArray) -> tuple[IntArray, IntArray]:
    """Where linkages tie, it is enough that neither has anything nearer."""
    keys = table.bounds.keys[: len(least) - 1]
    a = np.flatnonzero((keys == least[:-1]) & (keys == least[table.partners[:-1]]))
    a = a[disjoint_pairs(a, table.partners[a])]
    a = a[np.argsort(-table.partners[a])]
    return a, table.partners[a]


def _joined(table: Table, updates: tuple[RowUpdate, RowUpdate], a: IntArray, b: IntArray) -> tuple[Table, FloatArray]:
    """Each row that stays begins where it did, and gets shorter."""
    kept, weights = np.delete(np.arange(len(table.starts)), a), table.scratch[WEIGHTS]
    columns = np.concatenate([kept, a])
    by_pair = np.searchsorted(kept, b), weights[b], table.bounds.keys[a]
    merges = _Pass(table.starts, columns, weights[columns], *by_pair)
    weights[b] += weights[a]
    starts = table.starts[kept] + kept - np.arange(len(kept))
    table = condensed.new_table(table.linkages, starts, weights[kept])

    def rewrite(first: int, stop: int, least: FloatArray) -> None:
        _rewrite(table, merges, *updates, np.empty((3, len(columns))), first, stop, least)

    return table, condensed.search_all(table, rewrite)


@kernel
def _rewrite(
    table: Table,
    merges: _Pass,
    of_one: RowUpdate,
    of_many: RowUpdate,
    scratch: FloatArray,
    first: int,
    stop: int,
    least: FloatArray,
) -> None:
    _, columns, weights, unions, later_weights, inner = merges
    count, pairs = len(table.starts), len(unions)
    for row in range(first, stop):
        while pairs and unions[pairs - 1] < row:
            pairs -= 1
        is_union = pairs > 0 and unions[pairs - 1] == row
        pairs -= is_union  # those after this row
        start, values, to_a, to_b = row + 1, scratch[0], scratch[1], scratch[2]
        _read(table, merges, columns[row], start, pairs, to_b if is_union else values)
        if is_union:
            _read(table, merges, columns[count + pairs], start, pairs, to_a)
            parts, ends = (weights[count + pairs], weights[row]), (to_a[start:].ctypes, to_b[start:].ctypes)
            of_one(*parts, weights[start:].ctypes, *ends, inner[pairs], values[start:].ctypes, count - start + pairs)
        for pair in range(pairs):
            to_b[pair] = values[unsigned(unions[pair])]
        many, ends = (weights[count:].ctypes, later_weights.ctypes), (values[count:].ctypes, to_b.ctypes)
        of_many(*many, table.scratch[WEIGHTS, row], *ends, inner.ctypes, to_a.ctypes, pairs)
        for pair in range(pairs):
            values[unsigned(unions[pair])] = to_a[pair]
        target, source = table.linkages[table.starts[row] + start :], values[start:]
        for at in range(count - start):
            target[at] = source[at]
        condensed.search_rows(table, row, start, least)


@inlined
def _read(table: Table, merges: _Pass, own: int, start: int, pairs: int, into: FloatArray) -> None:
    linkages, starts, columns, count = table.linkages, merges.starts, merges.columns, len(table.starts)
    row = starts[own]
    for at in range(unsigned(start), unsigned(count)):
        prefetch(linkages, row + columns[at] + 4 * AHEAD)
        into[at] = linkages[unsigned(row + columns[at])]
    for at in range(unsigned(count), unsigned(count + pairs)):
        into[at] = linkages[unsigned(entries.index(starts, own, columns[at]))]
