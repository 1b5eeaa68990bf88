"""Any linkage over all pairs, with or without a constraint: its own update on a condensed table.

This is `fast.plain` on a `TableClusters`, to the last bit and with the same rule for ties, so either may take a small
input. Each row keeps a lower bound on its least linkage, and is searched again only when that is the least of all.
Searches therefore run along rows; only the updates walk down columns, which miss the cache.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hacproof.fast.compiled import entries, rules, tournament
from hacproof.fast.compiled.intrinsics import AHEAD, prefetch
from hacproof.fast.compiled.jit import WORK_PER_CALL, called, inlined, kernel, share_with_kernels, unsigned
from hacproof.fast.compiled.rules import JOINED, TO_A, TO_B, WEIGHTS, RowUpdate
from hacproof.fast.compiled.tournament import Tournament
from hacproof.fast.scaled import Scaled
from hacproof.fast.threads import in_parallel
from hacproof.fast.triangle import triangle
from hacproof.fast.values import FloatValues, snapped
from hacproof.model.memory import require_memory
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

share_with_kernels(snapped)

_STALE = -1
_BLOCK = 32
_AT_ONCE = 128  # entries of a column, which are then still in the cache when they are written


class _Table(NamedTuple):
    linkages: FloatArray
    contiguous: NDArray[np.bool_]  # laid out alike; empty if every pair is
    starts: IntArray
    barriers: FloatArray  # by row: 0, and infinity once merged away
    living: IntArray  # rows, in increasing order. `scratch` has a column for each
    nodes: IntArray  # by row; -1 once merged away
    partners: IntArray  # the first row that attains each bound,
    partner_nodes: IntArray  # and its node at that time
    bounds: Tournament
    scratch: FloatArray
    snaps: bool


def cluster(scaled: Scaled) -> tuple[IntArray, FloatArray] | None:
    if (update := rules.row_update(scaled.linkage)) is None:
        return None
    n, constraint, values = scaled.n, scaled.problem.constraint, FloatValues(scaled, intervals=False)
    require_memory(scaled.numbers.stored.nbytes + 5 * n * n, f"{scaled.linkage.title} on {n} objects")
    (linkages, starts), scratch = triangle(values), rules.new_scratch(n)
    contiguous = np.zeros(0 if constraint.kind == "none" else len(linkages), dtype=bool)
    if len(contiguous):
        contiguous[starts[constraint.edges.min(axis=1)] + constraint.edges.max(axis=1)] = True
    scratch[WEIGHTS] = scaled.weights
    by_row = np.arange(n), np.arange(n), np.arange(n), np.arange(n)
    queue = tournament.new_tournament(n)
    table = _Table(linkages[:, 0], contiguous, starts, np.zeros(n), *by_row, queue, scratch, values.snaps)
    in_parallel(lambda rows: _search_objects(table, *rows), entries.row_batches(n))
    tournament.rebuild(table.bounds)
    steps, step = constraint.merge_count, 0
    children, heights = np.empty((steps, 2), dtype=np.int64), np.empty(steps)
    while step < steps:
        advance("clustering", step, steps)
        step = _merge(table, update, children, heights, step)
    return children, heights


@kernel
def _search_objects(table: _Table, first: int, stop: int) -> None:
    for i in range(first, stop):
        table.bounds.keys[i] = _search(table, i)


@called
def _search(table: _Table, row: int) -> float:
    linkages, barriers, contiguous, start = table.linkages, table.barriers, table.contiguous, table.starts[row]
    least, partner, n = np.inf, row, len(barriers)
    for block in range(row + 1, n, _BLOCK):
        stop = min(block + _BLOCK, n)
        if stop - block < _BLOCK or entries.any_below(linkages, start + block, barriers, block, least, _BLOCK):
            for other in range(block, stop):
                index = unsigned(start + other)
                linkage = linkages[index] + barriers[unsigned(other)]
                if linkage < least and (not len(contiguous) or contiguous[index]):
                    least, partner = linkage, other
    table.partners[row], table.partner_nodes[row] = partner, table.nodes[partner]
    return least


@kernel
def _merge(table: _Table, update: RowUpdate, children: IntArray, heights: FloatArray, step: int) -> int:
    n, work = len(table.nodes), 0
    while step < len(heights) and work < WORK_PER_CALL // 2:
        count = n - step
        a = tournament.winner(table.bounds)
        b, at_a = table.partners[a], entries.position_among(table.living, count, a)
        if table.nodes[b] == table.partner_nodes[a]:
            heights[step], children[step, 0], children[step, 1] = table.bounds.keys[a], table.nodes[a], table.nodes[b]
            table.nodes[a], table.nodes[b], table.barriers[b] = n + step, _STALE, np.inf
            _join(table, update, at_a, entries.position_among(table.living, count, b), count)
            tournament.set_key(table.bounds, b, np.inf)
            step, count = step + 1, count - 1
        tournament.set_key(table.bounds, a, _search(table, a))
        work += count
    return step


@inlined
def _join(table: _Table, update: RowUpdate, at_a: int, at_b: int, count: int) -> None:
    """The union takes the row of the first, and the second leaves the living."""
    starts, living, scratch, contiguous = table.starts, table.living, table.scratch, table.contiguous
    a, b, joined, weights = living[at_a], living[at_b], scratch[JOINED], scratch[WEIGHTS]
    parts, inner = (weights[at_a], weights[at_b]), table.linkages[starts[a] + b]
    if len(contiguous):
        for at in range(count):
            if at != at_a and at != at_b and contiguous[entries.index(starts, b, living[at])]:
                contiguous[entries.index(starts, a, living[at])] = True
    for first in range(0, count, _AT_ONCE):
        stop = min(first + _AT_ONCE, count)
        _read(table, at_a, first, stop, scratch[TO_A])
        _read(table, at_b, first, stop, scratch[TO_B])
        rules.apply(update, scratch, parts, (TO_A, TO_B, JOINED), inner, first, stop - first)
        for at in range(unsigned(first), unsigned(stop if table.snaps else 0)):
            joined[at] = snapped(joined[at], parts[0] + parts[1], weights[at])
        _write(table, at_a, first, stop, joined)
    weights[at_a] += weights[at_b]
    entries.remove_at(living, count, at_b)
    entries.remove_at(weights, count, at_b)


@called
def _read(table: _Table, position: int, first: int, stop: int, row: FloatArray) -> None:
    linkages, starts, living = table.linkages, table.starts, table.living
    own, start = living[position], starts[living[position]]
    for at in range(first, min(position, stop)):
        prefetch(linkages, starts[unsigned(living[unsigned(min(at + AHEAD, position))])] + own)
        row[unsigned(at)] = linkages[unsigned(starts[unsigned(living[unsigned(at)])] + own)]
    row[position] = 0.0
    for at in range(max(position + 1, first), stop):
        row[unsigned(at)] = linkages[unsigned(start + living[unsigned(at)])]


@inlined
def _write(table: _Table, position: int, first: int, stop: int, row: FloatArray) -> None:
    linkages, starts, living, contiguous = table.linkages, table.starts, table.living, table.contiguous
    own, start, keys = living[position], starts[living[position]], table.bounds.keys
    for at in range(first, min(position, stop)):
        c, linkage = unsigned(living[unsigned(at)]), row[unsigned(at)]
        index = unsigned(starts[c] + own)
        linkages[index] = linkage
        is_first = linkage <= keys[c] and (linkage < keys[c] or table.partners[c] > own)
        if is_first and (not len(contiguous) or contiguous[index]):
            table.partners[c], table.partner_nodes[c] = own, table.nodes[own]
            tournament.set_key(table.bounds, living[at], linkage)
    for at in range(max(position + 1, first), stop):
        linkages[unsigned(start + living[unsigned(at)])] = row[unsigned(at)]
