"""Rivals under a constraint, or in a sparse matrix: replay the merges, and screen each pair as it dies."""

from collections.abc import Iterator

import numpy as np

from hacproof.fast.compiled import contraction, entries
from hacproof.fast.compiled.contraction import Contraction
from hacproof.fast.compiled.jit import WORK_PER_CALL, frozen, inlined, kernel
from hacproof.fast.scaled import Scaled
from hacproof.judge.scans.compiled import pruning
from hacproof.judge.scans.compiled.pruning import BATCH, Found, NodeScreen
from hacproof.judge.scans.inertia_bounds import InertiaBounds, Pairs
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree


def step_across(scaled: Scaled, tree: Tree) -> FloatArray:
    """For each merge, the sum of the entries between its two clusters."""
    state, children = contraction.new_contraction(scaled), frozen(tree.children, np.int64)
    across, step = np.empty(tree.steps), 0
    while step < tree.steps:
        advance("summing the merges", step, tree.steps)
        state = contraction.with_room(state, step)
        step = _sum_merges(state, children, across, step)
    return across


def pairs(bounds: InertiaBounds, ceilings: FloatArray) -> Iterator[Pairs]:
    tree, state = bounds.tree, contraction.new_contraction(bounds.scaled)
    screen, found = pruning.new_screen(bounds), pruning.new_found(2 * tree.n)
    children, roots = frozen(tree.children, np.int64), tree.roots
    turn, turns = 0, tree.steps + len(roots)
    while turn < turns:
        advance("checking the merges", turn, turns)
        state = contraction.with_room(state, min(turn, tree.steps))
        turn, count = _replay(state, screen, children, roots, ceilings, found, turn)
        yield found.pairs(count)


@kernel
def _sum_merges(state: Contraction, children: IntArray, across: FloatArray, step: int) -> int:
    work = 0
    while step < len(children) and work < WORK_PER_CALL and contraction.has_room(state, step):
        count = 0
        for side in range(2):
            count = contraction.gather(state, children[step, side], side, count)
        across[step] = contraction.gathered_sum(state, children[step, 1], 0)
        _close_merged(state, children, step, count)
        step, work = step + 1, work + 20 + 2 * count
    return step


@inlined
def _close_merged(state: Contraction, children: IntArray, step: int, count: int) -> None:
    contraction.mark_merged(state, children[step, 0], children[step, 1], step, count)
    contraction.close(state, count, len(state.targets) + step)


@kernel
def _replay(
    state: Contraction,
    screen: NodeScreen,
    children: IntArray,
    roots: IntArray,
    ceilings: FloatArray,
    found: Found,
    turn: int,
) -> tuple[int, int]:
    """One turn for each merge, and then one for each root, whose pairs outlive the tree."""
    n, steps, work, recorded = len(state.targets), len(children), 0, 0
    while turn < steps + len(roots) and work < WORK_PER_CALL and recorded < BATCH:
        step, count = min(turn, steps), 0
        if not contraction.has_room(state, step):
            break
        ceiling = ceilings[min(turn, steps - 1)]
        for side in range(2 if turn < steps else 1):
            node = children[turn, side] if turn < steps else roots[turn - steps]
            count = contraction.gather(state, node, side, count)
            # Two pairs need no screening: a merge's second sight of itself, and a root's of an earlier root.
            first, seen = (0, children[turn, 0]) if turn < steps else (node, node)
            for at in range(n + step if state.unconstrained else count):
                other = at if state.unconstrained else state.targets[at]
                contiguous = contraction.is_alive(state, at) if state.unconstrained else state.sides[at] >> side & 1
                if not contiguous or other < first or other in (node, seen):
                    continue
                across = contraction.gathered_sum(state, other, side)
                if state.matrix.storage == entries.ABSENT:
                    below = pruning.points_may_be_below(screen, node, other, ceiling)
                else:
                    below = pruning.matrix_may_be_below(screen, node, other, across, ceiling)
                if below:
                    recorded = pruning.record(found, recorded, node, other, across)
        if turn < steps:
            _close_merged(state, children, turn, count)
        else:
            contraction.close(state, count, roots[turn - steps])
        turn, work = turn + 1, work + 20 + n * state.unconstrained + count * (2 + screen.x.shape[1])
    return turn, recorded
