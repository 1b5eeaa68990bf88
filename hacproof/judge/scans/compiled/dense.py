"""Rivals in a dense matrix with no constraint: replay the merges on a condensed table of sums."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import entries
from hacproof.fast.compiled.entries import Entries
from hacproof.fast.compiled.intrinsics import AHEAD, prefetch
from hacproof.fast.compiled.jit import WORK_PER_CALL, frozen, kernel, summing, unsigned
from hacproof.fast.scaled import Scaled
from hacproof.fast.threads import in_parallel
from hacproof.judge.scans.compiled import pruning
from hacproof.judge.scans.compiled.pruning import BATCH, Found, NodeScreen
from hacproof.judge.scans.inertia_bounds import InertiaBounds, Pairs
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree


class _Table(NamedTuple):
    sums: FloatArray
    starts: IntArray
    living: IntArray  # rows, in increasing order
    nodes: IntArray  # by row
    rows: IntArray  # by node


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
    table = _Table(*entries.triangle(n), np.arange(n), np.arange(n), np.arange(n + tree.steps))
    in_parallel(lambda rows: _fill(table, matrix, *rows), entries.row_batches(n))
    screen, found, children = pruning.new_screen(bounds), pruning.new_found(2 * n), frozen(tree.children, np.int64)
    step = position = 0
    while step < tree.steps:
        advance("checking the merges", step, tree.steps)
        step, count = _replay(table, screen, children, ceilings, found, step)
        yield found.pairs(count)
    while position < n - step - 1:
        position, count = _screen_roots(table, screen, n - step, ceilings[-1], found, position)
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
    for i in range(first, stop):
        target, source, weight = table.starts[i], matrix.starts[i], matrix.weights[i]
        for j in range(i + 1, len(table.starts)):
            table.sums[unsigned(target + j)] = weight * matrix.weights[unsigned(j)] * entries.entry(matrix, source + j)


@kernel
def _replay(
    table: _Table, screen: NodeScreen, children: IntArray, ceilings: FloatArray, found: Found, step: int
) -> tuple[int, int]:
    sums, starts, living, nodes, rows = table
    n, work, recorded = len(starts), 0, 0
    while step < len(children) and work < WORK_PER_CALL and recorded < BATCH:
        count, ceiling, left, right = n - step, ceilings[step], rows[children[step, 0]], rows[children[step, 1]]
        a, b = min(left, right), max(left, right)
        node_a, node_b = unsigned(nodes[a]), unsigned(nodes[b])
        at_a, at_b = entries.position_among(living, count, a), entries.position_among(living, count, b)
        recorded = pruning.record(found, recorded, nodes[a], nodes[b], sums[starts[a] + b])
        for at in range(count):
            if at + AHEAD < at_b:
                prefetch(sums, starts[living[at + AHEAD]] + b)
                if at + AHEAD < at_a:
                    prefetch(sums, starts[living[at + AHEAD]] + a)
            if at != at_a and at != at_b:
                c = living[at]
                to_a = unsigned(starts[c] + a if at < at_a else starts[a] + c)
                to_b = unsigned(starts[c] + b if at < at_b else starts[b] + c)
                node_c = unsigned(nodes[unsigned(c)])
                if pruning.matrix_may_be_below(screen, node_a, node_c, sums[to_a], ceiling):
                    recorded = pruning.record(found, recorded, nodes[a], nodes[c], sums[to_a])
                if pruning.matrix_may_be_below(screen, node_b, node_c, sums[to_b], ceiling):
                    recorded = pruning.record(found, recorded, nodes[b], nodes[c], sums[to_b])
                sums[to_a] += sums[to_b]
        entries.remove_at(living, count, at_b)
        nodes[a], rows[n + step] = n + step, a
        step, work = step + 1, work + 2 * count
    return step, recorded


@kernel
def _screen_roots(
    table: _Table, screen: NodeScreen, count: int, ceiling: float, found: Found, position: int
) -> tuple[int, int]:
    work = recorded = 0
    while position < count - 1 and work < WORK_PER_CALL and recorded < BATCH:
        a = table.living[position]
        for b in table.living[position + 1 : count]:
            across = table.sums[table.starts[a] + b]
            if pruning.matrix_may_be_below(screen, table.nodes[a], table.nodes[b], across, ceiling):
                recorded = pruning.record(found, recorded, table.nodes[a], table.nodes[b], across)
        position, work = position + 1, work + count
    return position, recorded
