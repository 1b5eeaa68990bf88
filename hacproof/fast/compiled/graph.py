"""Any data under any constraint: a queue over clusters, since linkages reverse and a chain would go wrong.

A pair belongs to its younger node. A node's key is a lower bound on its pairs' linkages, and is worked out again only
when it is the least of all and its partner has gone. Ties go to the oldest node, so flat regions merge evenly.
"""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled import centroids, contraction, entries, tournament
from hacproof.fast.compiled.centroids import Centroids
from hacproof.fast.compiled.contraction import ANCHOR, Contraction
from hacproof.fast.compiled.jit import WORK_PER_CALL, inlined, kernel
from hacproof.fast.compiled.tournament import Tournament
from hacproof.fast.scaled import Scaled
from hacproof.model import formulas
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance


class _Run(NamedTuple):
    points: Centroids  # for a matrix, the weights alone
    within: FloatArray  # by anchor
    queue: Tournament
    partners: IntArray
    children: IntArray
    linkages: FloatArray


def cluster(scaled: Scaled) -> tuple[IntArray, FloatArray]:
    n, state = scaled.n, contraction.new_contraction(scaled)
    points, within = centroids.new_centroids(scaled), centroids.new_within(scaled)
    queue, partners = tournament.new_tournament(2 * n - 1), np.empty(2 * n - 1, dtype=np.int32)
    run = _Run(points, within, queue, partners, np.empty((n - 1, 2), dtype=np.int64), np.empty(n - 1))
    done = 0
    while done < n:
        advance("finding neighbours", done, n)
        done = _price_objects(state, run, done)
    tournament.rebuild(queue)
    step = 0
    while queue.keys[-1] < np.inf:
        advance("clustering", step, n - 1)
        state = contraction.with_room(state, step)
        step = _merge(state, run, step)
    return run.children[:step], run.linkages[:step]


@inlined
def _work(state: Contraction, run: _Run, count: int) -> int:
    return 20 + (len(state.targets) if state.unconstrained else 0) + count * (2 + run.points.x.shape[1])


@kernel
def _price_objects(state: Contraction, run: _Run, node: int) -> int:
    work = 0
    while node < len(state.targets) and work < WORK_PER_CALL:
        count = contraction.gather(state, node, 0, 0)
        run.queue.keys[node] = _price(state, run, node, count)
        node, work = node + 1, work + _work(state, run, count)
    return node


@kernel
def _merge(state: Contraction, run: _Run, step: int) -> int:
    work = 0
    while work < WORK_PER_CALL and contraction.has_room(state, step):
        a = tournament.winner(run.queue)
        if a < 0:
            break
        b, node = run.partners[a], a
        merging, count = contraction.is_alive(state, b), 0
        for side in range(1 + merging):
            count = contraction.gather(state, b if side else a, side, count)
        if merging:
            node = len(state.targets) + step
            run.children[step, 0], run.children[step, 1], run.linkages[step] = a, b, run.queue.keys[a]
            anchor_a, anchor_b = state.nodes[a, ANCHOR], state.nodes[b, ANCHOR]
            anchor = state.nodes[node, ANCHOR] = centroids.join(run.points, anchor_a, anchor_b)
            if len(run.within):
                across = contraction.gathered_sum(state, b, 0)
                run.within[anchor] = formulas.joined_pair_sum(run.within[anchor_a], run.within[anchor_b], across)
            contraction.mark_merged(state, a, b, step, count)
            tournament.set_key(run.queue, b, np.inf)
            tournament.set_key(run.queue, a, np.inf)
            step += 1
        tournament.set_key(run.queue, node, _price(state, run, node, count))
        work += _work(state, run, count)
    return step


@inlined
def _price(state: Contraction, run: _Run, node: int, count: int) -> float:
    """The least linkage to an older neighbour, from a gathering, which this closes."""
    least, partner, a, weights = np.inf, -1, state.nodes[node, ANCHOR], run.points.weights
    for at in range(node if state.unconstrained else count):
        other = at if state.unconstrained else state.targets[at]
        if other >= node or not (state.unconstrained or state.sides[at]) or not contraction.is_alive(state, other):
            continue
        b = state.nodes[other, ANCHOR]
        if state.matrix.storage == entries.ABSENT:
            linkage = centroids.linkage(run.points, a, b)
        else:
            across = contraction.gathered_sum(state, other, 0) + contraction.gathered_sum(state, other, 1)
            linkage = state.matrix.factor * formulas.linkage_from_kernel(
                weights[a], weights[b], run.within[a], run.within[b], across
            )
        if linkage < least or (linkage == least and other < partner):
            least, partner = linkage, other
    run.partners[node] = partner
    contraction.close(state, count, node)
    return least
