"""Rivals for any linkage over all pairs: replay the merges on `LinkageRows` of intervals."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import entries, rules, source
from hacproof.fast.compiled.jit import WORK_PER_CALL, called, frozen, inlined, kernel, unsigned
from hacproof.fast.compiled.rules import TO_A, TO_B, RowUpdate
from hacproof.fast.compiled.source import PairSource
from hacproof.fast.scaled import Scaled
from hacproof.fast.values import FloatValues
from hacproof.judge.scans.bounds import Candidates
from hacproof.judge.scans.compiled.linkage_rows import APART, LinkageRows, column_of, drop, merge, new_rows, read
from hacproof.judge.scans.compiled.pruning import BATCH, Listed, list_pair, new_listed
from hacproof.model.data import DenseMatrix
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

_BLOCK = 64


class _Replay(NamedTuple):
    children: IntArray
    roots: IntArray
    largest: IntArray  # by step: the size of the largest cluster so far
    steps: FloatArray  # both ends of each merge's linkage
    ceilings: FloatArray
    peaks: IntArray  # the steps so far that no later one has reached, with their number in front
    listed: Listed
    lift: tuple[float, float]
    by_rank: bool  # whether the source's objects are in the order of their ranks


def replay(scaled: Scaled, tree: Tree, steps: FloatArray, ceilings: FloatArray) -> Iterator[Candidates]:
    """As `update_scan.replay`."""
    values, n, by_rank = FloatValues(scaled, intervals=True), tree.n, not isinstance(scaled.problem.data, DenseMatrix)
    table, update, listed = new_rows(values, tree), rules.row_update(scaled.linkage), new_listed(2 * n)
    assert update is not None
    shape = frozen(tree.children, np.int64), tree.roots, np.maximum.accumulate(tree.sizes[n:])
    state = _Replay(*shape, steps, ceilings, np.zeros(tree.steps + 1, dtype=np.int64), listed, scaled.lift, by_rank)
    layers, turn, first, stop = table.rule.layers, 0, 0, n
    sources = source.strips(values, layers, table.nodes[:n]) if by_rank else [(0, n - 1, source.whole(values, layers))]
    for _, end, pairs in sources:
        while turn < n and (first < end or end == n - 1):
            advance("checking the merges", turn, n)
            turn, first, stop, count = _replay(table, update, state, pairs, turn, first, stop, end + (end == n - 1) * n)
            yield listed.first(count)


@kernel
def _replay(
    table: LinkageRows, update: RowUpdate, state: _Replay, pairs: PairSource, turn: int, first: int, stop: int, end: int
) -> tuple[int, int, int, int]:
    """One turn for each merge, and then one for each root, whose pairs outlive the tree.

    The living are in the columns from ``first`` up to ``stop``. The source has the rows up to and with ``end``.
    """
    n, steps, high = len(table.ranks), len(state.children), table.rule.layers - 1
    work = recorded = 0
    while turn < n and first < end and work < WORK_PER_CALL // 4 and recorded < BATCH:
        merging, step = turn < steps, min(turn, steps - 1)
        one = column_of(table, state.children[step, 0] if merging else state.roots[turn - steps], stop)
        other = column_of(table, state.children[step, 1], stop) if merging else one
        a, b = min(one, other), max(one, other)
        first += (a < n) + (merging and b < n)
        for side in range(1 + merging):
            own, row = (b, TO_B) if side else (a, TO_A)
            read(table, pairs, state.by_rank, own, first, stop, row)
            lows, highs, node = table.scratch[row], table.scratch[row + high], table.nodes[own]
            if merging and not side:
                state.steps[0, step], state.steps[1, step] = lows[b], highs[b]
                state.steps[1, step] += state.lift[0] * abs(highs[b]) + state.lift[1]
                # The pair is no rival to its own merge.
                if lows[b] < _ceiling(state, step, max(node, table.nodes[b]) - n + 1):
                    recorded = list_pair(state.listed, recorded, node, table.nodes[b], lows[b], highs[b])
                _add_peak(state, step)
            ceiling, apart = _ceiling(state, step, node - n + 1), table.scratch[row + APART]
            for block in range(first, stop, _BLOCK):
                if stop - block >= _BLOCK and not entries.any_below(lows, block, apart, block, ceiling, _BLOCK):
                    continue
                for at in range(block, min(block + _BLOCK, stop)):
                    is_below = lows[unsigned(at)] + apart[unsigned(at)] < ceiling and at != a and at != b
                    if is_below and lows[at] < _ceiling(state, step, table.nodes[at] - n + 1):
                        recorded = list_pair(state.listed, recorded, node, table.nodes[at], lows[at], highs[at])
        if merging:
            stop = merge(table, update, a, b, first, stop, n + step, state.largest[step])
        else:
            stop = drop(table, a, stop)
        turn, work = turn + 1, work + stop - first
    return turn, first, stop, recorded


@inlined
def _add_peak(state: _Replay, step: int) -> None:
    peaks, highs = state.peaks, state.steps[1]
    while peaks[0] and highs[peaks[peaks[0]]] <= highs[step]:
        peaks[0] -= 1
    peaks[0] += 1
    peaks[peaks[0]] = step


@called
def _ceiling(state: _Replay, step: int, birth: int) -> float:
    """The dearest merge since ``birth``, unless the step's own ceiling is lower."""
    at = entries.position_among(state.peaks[1:], state.peaks[0], birth)
    return min(state.steps[1, state.peaks[1 + at]], state.ceilings[step]) if at < state.peaks[0] else -np.inf
