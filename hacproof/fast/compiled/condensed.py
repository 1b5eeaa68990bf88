"""Any linkage over all pairs, with or without a constraint: its own update on a condensed table.

This is `fast.plain` on a `TableClusters`, to the last bit and with the same rule for ties, so either may take a small
input. Each row keeps a lower bound on its least linkage, and is searched again only when that is the least of all.
Searches therefore run along rows; only the updates walk down columns, which miss the cache.
"""

from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hacproof.fast.compiled import entries, rules, tournament
from hacproof.fast.compiled.intrinsics import AHEAD, prefetch
from hacproof.fast.compiled.jit import WORK_PER_CALL, called, inlined, kernel, share_with_kernels, unsigned
from hacproof.fast.compiled.rules import JOINED, TO_A, TO_B, WEIGHTS, RowUpdate
from hacproof.fast.compiled.tournament import Tournament
from hacproof.fast.scaled import Scaled
from hacproof.fast.threads import in_turn
from hacproof.fast.triangle import row_order, triangle
from hacproof.fast.values import FloatValues, snapped
from hacproof.model.machine import require_memory
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

share_with_kernels(snapped)

_STALE = -1
_BLOCK = 32


class Table(NamedTuple):
    linkages: FloatArray
    contiguous: NDArray[np.bool_]  # laid out alike; empty if every pair is
    starts: IntArray
    barriers: FloatArray  # by row: 0, and infinity once merged away
    living: IntArray  # rows, in increasing order
    nodes: IntArray  # by row; -1 once merged away
    partners: IntArray  # the first row that attains each bound,
    partner_nodes: IntArray  # and its node at that time
    bounds: Tournament
    scratch: FloatArray  # with a column for each row
    snaps: bool


def cluster(scaled: Scaled) -> tuple[IntArray, FloatArray] | None:
    if (update := rules.row_update(scaled.linkage)) is None:
        return None
    table, objects, _ = of_objects(scaled)
    return merge_all(table, update, objects, scaled.n, scaled.problem.constraint.merge_count)


def of_objects(scaled: Scaled) -> tuple[Table, IntArray, FloatArray]:
    """Searched, and with the object in each row and its least linkage."""
    n, constraint, values = scaled.n, scaled.problem.constraint, FloatValues(scaled, intervals=False)
    require_memory(scaled.numbers.stored.nbytes + 5 * n * n, f"{scaled.linkage.title} on {n} objects")
    order = row_order(values)
    linkages, starts = triangle(values, order=order)
    contiguous = np.zeros(0 if constraint.kind == "none" else len(linkages), dtype=bool)
    if len(contiguous):
        contiguous[starts[constraint.edges.min(axis=1)] + constraint.edges.max(axis=1)] = True
    table = new_table(linkages[:, 0], starts, scaled.weights[order])
    table = table._replace(contiguous=contiguous, snaps=values.snaps)
    return table, order, search_all(table, partial(search_rows, table))


def new_table(linkages: FloatArray, starts: IntArray, weights: FloatArray) -> Table:
    n, scratch = len(starts), rules.new_scratch(len(starts))
    scratch[WEIGHTS] = weights
    by_row = np.zeros(n), np.arange(n), np.arange(n), np.arange(n), np.arange(n)
    return Table(linkages, np.zeros(0, dtype=bool), starts, *by_row, tournament.new_tournament(n), scratch, False)


def search_all(table: Table, search: Callable[[int, int, FloatArray], None]) -> FloatArray:
    """With `search_rows`, or something that ends in it. Returns the least linkage of each cluster."""
    n = len(table.starts)

    def of_columns(rows: tuple[int, int]) -> FloatArray:
        search(*rows, least := np.full(n, np.inf))
        return least

    least = reduce(np.minimum, in_turn(of_columns, entries.row_batches(n), 16))
    tournament.rebuild(table.bounds)
    return np.minimum(least, table.bounds.keys[:n])


def merge_all(table: Table, update: RowUpdate, nodes: IntArray, made: int, steps: int) -> tuple[IntArray, FloatArray]:
    """``nodes`` names each row, and unions are numbered from ``made``."""
    children, heights, step = np.empty((steps, 2), dtype=np.int64), np.empty(steps), 0
    while step < steps:
        advance("clustering", step, steps)
        step = _merge(table, update, children, heights, step)
    return np.append(nodes, made + np.arange(steps))[children], heights


@kernel
def search_rows(table: Table, first: int, stop: int, least: FloatArray) -> None:
    """It also lowers ``least`` to the linkages in each column."""
    for i in range(first, stop):
        table.bounds.keys[i] = _search(table, i)
        row, later = table.linkages[table.starts[i] + i + 1 :], least[i + 1 :]
        for at in range(len(later)):
            later[at] = row[at] if row[at] < later[at] else later[at]


@called
def _search(table: Table, row: int) -> float:
    first, start = row + 1, table.starts[row] + row + 1
    barriers, contiguous = table.barriers[first:], table.contiguous[start:]
    linkages, at = table.linkages[start : start + len(barriers)], 0
    least = _least(linkages, barriers, contiguous)
    if least < np.inf:
        above = np.nextafter(least, np.inf)
        while at + _BLOCK < len(linkages) and not entries.any_below(linkages, at, barriers, at, above, _BLOCK):
            at += _BLOCK
        while linkages[at] != least or barriers[at] or (len(contiguous) and not contiguous[at]):
            at += 1
        table.partners[row], table.partner_nodes[row] = first + at, table.nodes[first + at]
    return least


@inlined
def _least(linkages: FloatArray, barriers: FloatArray, contiguous: NDArray[np.bool_]) -> float:
    """A minimum compiles to vector instructions only for integers, so it is taken of the floats' bits."""
    least = np.float64(np.inf).view(np.int64)
    for at in range(len(linkages)):
        linkage, is_open = linkages[at], (barriers[at] == 0) & (not len(contiguous) or contiguous[at])
        least = min(least, _in_order(np.float64(linkage if is_open else np.inf).view(np.int64)))
    return np.int64(_in_order(least)).view(np.float64)


@inlined
def _in_order(bits: np.int64) -> np.int64:
    """Turns round the order of the negative numbers."""
    return bits ^ ((bits >> 63) & (2**63 - 1))


@kernel
def _merge(table: Table, update: RowUpdate, children: IntArray, heights: FloatArray, step: int) -> int:
    n, work = len(table.nodes), 0
    while step < len(heights) and work < WORK_PER_CALL // 2:
        count = n - step
        a = tournament.winner(table.bounds)
        b = table.partners[a]
        if table.nodes[b] == table.partner_nodes[a]:
            heights[step], children[step, 0], children[step, 1] = table.bounds.keys[a], table.nodes[a], table.nodes[b]
            table.nodes[a], table.nodes[b], table.barriers[b] = n + step, _STALE, np.inf
            _join(table, update, a, b, count)
            tournament.set_key(table.bounds, b, np.inf)
            step, count = step + 1, count - 1
        tournament.set_key(table.bounds, a, _search(table, a))
        work += count
    return step


@inlined
def _join(table: Table, update: RowUpdate, a: int, b: int, count: int) -> None:
    """The union takes the row of the first. Along rows it is quicker to update the dead too than to skip them."""
    linkages, starts, living, scratch = table.linkages, table.starts, table.living, table.scratch
    n, joined, weights, inner = len(starts), scratch[JOINED], scratch[WEIGHTS], linkages[starts[a] + b]
    above_a, above_b = (
        living[: entries.position_among(living, count, a)],
        living[: entries.position_among(living, count, b)],
    )
    for c in living[: count if len(table.contiguous) else 0]:
        if c != a and c != b and table.contiguous[entries.index(starts, b, c)]:
            table.contiguous[entries.index(starts, a, c)] = True
    _read_column(table, b, above_b, scratch[TO_B])
    _read_column(table, a, above_a, scratch[TO_A])
    for first, stop in ((0, a), (a + 1, b), (b + 1, n)):
        to_a = linkages[starts[a] + first :] if first > a else scratch[TO_A, first:]
        to_b = linkages[starts[b] + first :] if first > b else scratch[TO_B, first:]
        others, out = weights[first:], joined[first:]
        update(weights[a], weights[b], others.ctypes, to_a.ctypes, to_b.ctypes, inner, out.ctypes, stop - first)
    weights[a] += weights[b]
    for c in range(n if table.snaps else 0):
        joined[c] = snapped(joined[c], weights[a], weights[c])
    _write(table, a, above_a, joined)
    entries.remove_at(living, count, len(above_b))


@inlined
def _read_column(table: Table, own: int, above: IntArray, column: FloatArray) -> None:
    linkages, starts = table.linkages, table.starts
    for at in range(len(above)):
        prefetch(linkages, starts[unsigned(above[unsigned(min(at + 2 * AHEAD, len(above) - 1))])] + own)
        column[unsigned(above[at])] = linkages[unsigned(starts[unsigned(above[at])] + own)]


@inlined
def _write(table: Table, own: int, above: IntArray, joined: FloatArray) -> None:
    linkages, starts, contiguous, keys = table.linkages, table.starts, table.contiguous, table.bounds.keys
    for at in range(len(above)):
        c = unsigned(above[at])
        index, linkage = unsigned(starts[c] + own), joined[c]
        linkages[index] = linkage
        is_first = linkage <= keys[c] and (linkage < keys[c] or table.partners[c] > own)
        if is_first and (not len(contiguous) or contiguous[index]):
            table.partners[c], table.partner_nodes[c] = own, table.nodes[own]
            tournament.set_key(table.bounds, above[at], linkage)
    row, later = linkages[starts[own] + own + 1 :], joined[own + 1 :]
    for at in range(len(later)):
        row[at] = later[at]
