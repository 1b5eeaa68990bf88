"""Rivals in a dense matrix with no constraint: replay the merges on a condensed table of sums."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import entries
from hacproof.fast.compiled.entries import Entries
from hacproof.fast.compiled.intrinsics import AHEAD, prefetch
from hacproof.fast.compiled.jit import WORK_PER_CALL, called, frozen, kernel, summing, unsigned
from hacproof.fast.scaled import Scaled
from hacproof.fast.threads import in_parallel
from hacproof.judge.scans.compiled import pruning
from hacproof.judge.scans.compiled.pruning import BATCH, Found, NodeScreen
from hacproof.judge.scans.inertia_bounds import InertiaBounds, Pairs
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

_BLOCK = 256


class _Table(NamedTuple):
    """Objects stand in the order of their deaths, and a union in the row of its earlier part. So columns are short."""

    sums: FloatArray
    starts: IntArray
    rows: IntArray  # by node
    living: IntArray  # rows, in increasing order. What follows goes by the positions in it
    nodes: IntArray
    screen: NodeScreen
    across: FloatArray  # the sums with each of the two clusters that die


def step_across(scaled: Scaled, tree: Tree) -> FloatArray:
    """For each merge, the sum of the entries between its two clusters, in one pass over the upper triangle."""
    matrix, shape = entries.new_entries(scaled), (frozen(tree.children, np.int64), tree.deaths, tree.starts, tree.sizes)

    def summed(rows: tuple[int, int]) -> FloatArray:
        across = np.zeros(tree.steps)
        _sum_rows(matrix, *shape, np.zeros(tree.n), across, *rows)
        return across

    return np.sum(in_parallel(summed, entries.row_batches(tree.n)), axis=0)


def pairs(bounds: InertiaBounds, ceilings: FloatArray) -> Iterator[Pairs]:
    tree, matrix, n = bounds.tree, entries.new_entries(bounds.scaled), bounds.tree.n
    order = np.argsort(tree.deaths[:n], kind="stable")
    screen, found, children = pruning.new_screen(bounds), pruning.new_found(2 * n), frozen(tree.children, np.int64)
    own = screen._replace(
        weights=screen.weights[order], within=screen.within[order], row_scales=screen.row_scales[order]
    )
    rows = np.append(np.argsort(order), np.arange(tree.steps))
    table = _Table(*entries.triangle(n), rows, np.arange(n), order, own, np.zeros((2, n)))
    in_parallel(lambda batch: _fill(table, matrix, *batch), entries.row_batches(n))
    roots, turn = tree.roots, 0
    while turn < n:
        advance("checking the merges", turn, n)
        turn, count = _replay(table, screen, children, roots, ceilings, found, turn)
        yield found.pairs(count)


@summing
def _total(values: FloatArray) -> float:
    total = 0.0
    for at in range(len(values)):
        total += values[at]
    return total


@kernel
def _sum_rows(
    matrix: Entries,
    children: IntArray,
    deaths: IntArray,
    starts: IntArray,
    sizes: IntArray,
    row: FloatArray,
    across: FloatArray,
    first: int,
    stop: int,
) -> None:
    """With a row laid out in leaf order, each sibling on the way to the root is a run of it."""
    n = len(row)
    for i in range(first, stop):
        row[starts[i]], source = 0.0, matrix.starts[i]
        for j in range(i + 1, n):
            row[unsigned(starts[unsigned(j)])] = matrix.weights[unsigned(j)] * entries.entry(matrix, source + j)
        node = i
        while deaths[node] < len(children):
            step = deaths[node]
            sibling = children[step, 0] + children[step, 1] - node
            across[step] += matrix.weights[i] * _total(row[starts[sibling] : starts[sibling] + sizes[sibling]])
            node = n + step


@kernel
def _fill(table: _Table, matrix: Entries, first: int, stop: int) -> None:
    objects, weights, n = table.nodes, matrix.weights, len(table.nodes)
    for row in range(first, stop):
        target, i = table.starts[row], objects[row]
        for column in range(row + 1, n):
            prefetch(matrix.values, entries.index(matrix.starts, i, objects[unsigned(min(column + AHEAD, n - 1))]))
            j = objects[unsigned(column)]
            entry = entries.entry(matrix, entries.index(matrix.starts, i, j))
            table.sums[unsigned(target + column)] = weights[i] * weights[unsigned(j)] * entry


@kernel
def _replay(
    table: _Table,
    screen: NodeScreen,
    children: IntArray,
    roots: IntArray,
    ceilings: FloatArray,
    found: Found,
    turn: int,
) -> tuple[int, int]:
    """One turn for each merge, and then one for each root, whose pairs outlive the tree."""
    sums, starts, rows, living, nodes, own, across = table
    n, steps, work, recorded = len(starts), len(children), 0, 0
    while turn < n and work < WORK_PER_CALL and recorded < BATCH:
        merging, count, ceiling = turn < steps, n - turn, ceilings[min(turn, steps - 1)]
        one = entries.position_among(living, count, rows[children[turn, 0] if merging else roots[turn - steps]])
        other = entries.position_among(living, count, rows[children[turn, 1]]) if merging else one
        a, b = min(one, other), max(one, other)
        _read(table, a, count, across[0])
        recorded = _screen(table, a, b, across[0, :count], ceiling, found, recorded)
        if merging:
            _read(table, b, count, across[1])
            recorded = _screen(table, b, a, across[1, :count], ceiling, found, recorded)
            recorded = pruning.record(found, recorded, nodes[a], nodes[b], across[0, b])
            row, node = living[a], n + turn
            for at in range(unsigned(0), unsigned(a)):
                sums[unsigned(starts[unsigned(living[at])] + row)] = across[0, at] + across[1, at]
            for at in range(unsigned(a + 1), unsigned(count)):
                sums[unsigned(starts[row] + living[at])] = across[0, at] + across[1, at]
            nodes[a], rows[node], own.weights[a] = node, row, screen.weights[node]
            own.within[a], own.row_scales[a] = screen.within[node], screen.row_scales[node]
        entries.remove_at(living, count, b)
        entries.remove_at(nodes, count, b)
        for values in (own.weights, own.within, own.row_scales):
            entries.remove_at(values, count, b)
        turn, work = turn + 1, work + 2 * count
    return turn, recorded


@called
def _read(table: _Table, position: int, count: int, into: FloatArray) -> None:
    sums, starts, living, row = table.sums, table.starts, table.living, table.living[position]
    for at in range(position):
        prefetch(sums, starts[unsigned(living[unsigned(min(at + AHEAD, position))])] + row)
        into[unsigned(at)] = sums[unsigned(starts[unsigned(living[unsigned(at)])] + row)]
    start = starts[row]
    for at in range(unsigned(position + 1), unsigned(count)):
        prefetch(sums, start + living[at] + 4 * AHEAD)
        into[at] = sums[unsigned(start + living[at])]


@called
def _screen(
    table: _Table, a: int, partner: int, across: FloatArray, ceiling: float, found: Found, recorded: int
) -> int:
    """A count compiles to vector instructions, so blocks with no rival are passed quickly."""
    for start in range(0, len(across), _BLOCK):
        first, stop, count = unsigned(start), unsigned(min(start + _BLOCK, len(across))), 0
        for at in range(first, stop):
            count += pruning.matrix_may_be_below(table.screen, unsigned(a), at, across[at], ceiling)
        for c in range(start, min(start + _BLOCK, len(across)) if count else 0):
            if c != a and c != partner and pruning.matrix_may_be_below(table.screen, a, c, across[c], ceiling):
                recorded = pruning.record(found, recorded, table.nodes[a], table.nodes[c], across[c])
    return recorded
