"""Judge a tree's merges with the exact reference alone. This is the definition that `sieve` must agree with."""

import numpy as np

from hacproof.exact.reference import Pair, State
from hacproof.judge.exact_linkages import ExactCluster, exact_allowance
from hacproof.judge.misses import Miss, Misses
from hacproof.judge.tolerance import Tolerance
from hacproof.model.numbers import Exact
from hacproof.model.problem import Problem
from hacproof.model.progress import advance
from hacproof.model.tree import Tree


def replay_exactly(problem: Problem, tree: Tree, tolerance: Tolerance) -> Misses:
    """Every merge of ``tree`` must be contiguous."""
    state, worst = State.start(problem), None
    for step, (a, b) in enumerate(np.sort(tree.children).tolist()):
        linkage, cheapest = state.linkages[a, b], state.cheapest()[0]
        miss = Miss(step, linkage, cheapest, state.linkages[cheapest])
        if miss.gap > 0:
            least = linkage - _allowance(state, tolerance, (a, b))
            rivals = (pair for pair, value in state.linkages.items() if value < least)
            if any(state.linkages[pair] + _allowance(state, tolerance, pair) < least for pair in rivals):
                return Misses(wrong=miss)
            if worst is None or miss.gap > worst.gap:
                worst = miss
        state = state.merged((a, b))
        advance("replaying exactly", step + 1, tree.steps)
    return Misses(worst=worst)


def _allowance(state: State, tolerance: Tolerance, pair: Pair) -> Exact:
    a, b = (ExactCluster(state.problem, np.array(state.clusters[node].members)) for node in pair)
    return exact_allowance(tolerance, a, b, state.linkages[pair])
