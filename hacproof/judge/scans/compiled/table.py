"""Rivals for any linkage over all pairs: replay the merges on `LinkageRows` of intervals.

A linkage that selects or averages cancels nothing. For it one plain number will mostly do, with a margin added later.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import entries, rules, source
from hacproof.fast.compiled.jit import WORK_PER_CALL, called, frozen, inlined, kernel, share_with_kernels, unsigned
from hacproof.fast.compiled.rules import TO_A, TO_B, RowUpdate
from hacproof.fast.compiled.source import PairSource
from hacproof.fast.scaled import Scaled
from hacproof.fast.updates import mean_drift
from hacproof.fast.values import UNDERFLOW, FloatValues, Margin, entry_margin, share_of
from hacproof.judge.scans.bounds import Candidates
from hacproof.judge.scans.compiled.linkage_rows import APART, LinkageRows, column_of, drop, merge, new_rows, read
from hacproof.judge.scans.compiled.pruning import BATCH, Found, new_found, record
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

share_with_kernels(share_of)

_BLOCK = 64


class _Replay(NamedTuple):
    children: IntArray
    roots: IntArray
    largest: IntArray  # by step: the size of the largest cluster so far
    steps: FloatArray  # both ends of each merge's linkage
    ceilings: FloatArray
    peaks: IntArray  # the steps so far that no later one has reached, with their number in front
    listed: Found
    lift: tuple[float, float]
    margin: Margin  # with no share if the rows hold intervals
    drifts: FloatArray  # by node: what its updates add to that share. Then comes the largest


def replay(scaled: Scaled, tree: Tree, steps: FloatArray, ceilings: FloatArray) -> Iterator[Candidates]:
    """As `update_scan.replay`."""
    values, linkage = FloatValues(scaled, intervals=True), scaled.linkage
    may_be_plain = (linkage.selects or linkage.averages) and not values.gives_points and source.may_share_margin(values)
    if not (may_be_plain and (yield from _attempt(values, tree, steps, ceilings, plain=True))):
        yield from _attempt(values, tree, steps, ceilings, plain=False)


def _attempt(
    values: FloatValues, tree: Tree, steps: FloatArray, ceilings: FloatArray, *, plain: bool
) -> Generator[Candidates, None, bool]:
    """False if plain numbers turn out to have no common margin."""
    scaled, n, rule = values.scaled, tree.n, rules.new_rule(values, plain=plain)
    table, update, listed = new_rows(scaled, tree, rule), rules.row_update(scaled.linkage), new_found(2 * n)
    assert update is not None
    shape = frozen(tree.children, np.int64), tree.roots, np.maximum.accumulate(tree.sizes[n:])
    drifts = mean_drift(tree.subtree_depths, tree.sizes, scaled.whole_weights) * scaled.linkage.averages
    errors = values.margin if plain else Margin(0.0), np.append(drifts, drifts.max())
    state = _Replay(*shape, steps, ceilings, np.zeros(tree.steps + 1, dtype=np.int64), listed, scaled.lift, *errors)
    turn, first, stop = 0, 0, n
    for _, end, pairs in source.strips(values, 2 if plain else rule.layers, table.nodes[:n]):
        if pairs.layers > rule.layers:
            return False
        while turn < n and (first < end or end == n - 1):
            advance("checking the merges", turn, n)
            turn, first, stop, count = _replay(table, update, state, pairs, turn, first, stop, end + (end == n - 1) * n)
            yield listed.candidates(count)
    return True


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
            read(table, pairs, own, first, stop, row)
            lows, highs, node = table.scratch[row], table.scratch[row + high], table.nodes[own]
            if merging and not side:
                ends = _ends(state, node, table.nodes[b], lows[b], highs[b])
                state.steps[0, step] = ends[0]
                state.steps[1, step] = ends[1] + (state.lift[0] * abs(ends[1]) + state.lift[1])
                # The pair is no rival to its own merge.
                if ends[0] < _ceiling(state, step, max(node, table.nodes[b]) - n + 1):
                    recorded = record(state.listed, recorded, node, table.nodes[b], *ends)
                _add_peak(state, step)
            ceiling, apart = _ceiling(state, step, node - n + 1), table.scratch[row + APART]
            limit = _limit(state, ceiling)
            for block in range(first, stop, _BLOCK):
                if stop - block >= _BLOCK and not entries.any_below(lows, block, apart, block, limit, _BLOCK):
                    continue
                for at in range(block, min(block + _BLOCK, stop)):
                    if lows[unsigned(at)] + apart[unsigned(at)] < limit and at != a and at != b:
                        ends = _ends(state, node, table.nodes[at], lows[at], highs[at])
                        if ends[0] < ceiling and ends[0] < _ceiling(state, step, table.nodes[at] - n + 1):
                            recorded = record(state.listed, recorded, node, table.nodes[at], *ends)
        if merging:
            stop = merge(table, update, a, b, first, stop, n + step, state.largest[step])
        else:
            stop = drop(table, a, stop)
        turn, work = turn + 1, work + stop - first
    return turn, first, stop, recorded


@called
def _ends(state: _Replay, a: int, b: int, low: float, high: float) -> tuple[float, float]:
    """The interval of two nodes' linkage, from what the rows hold."""
    if not state.margin.share:
        return low, high
    margin = entry_margin(low, low, share_of(state.margin, low) + state.drifts[a] + state.drifts[b], False)
    return max(low - margin, 0.0), low + margin


@inlined
def _limit(state: _Replay, ceiling: float) -> float:
    """What the rows hold is below this for every pair whose low end is below the ceiling."""
    if not state.margin.share or ceiling <= 0:
        return ceiling
    share = share_of(state.margin, ceiling) + 2 * state.drifts[-1]
    return (ceiling + UNDERFLOW) * (1 + 2 * share) if share < 0.25 else np.inf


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
