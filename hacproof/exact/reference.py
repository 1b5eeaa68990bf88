"""Algorithms 1 and 2 of the paper in exact arithmetic, from the definition of inertia."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from hacproof.model import formulas
from hacproof.model.data import Points
from hacproof.model.errors import BudgetError, InputError, LimitError
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import Exact
from hacproof.model.problem import Problem
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

MAX_UNCONSTRAINED = 2_000
MAX_CONSTRAINED = 20_000

Pair = tuple[int, int]


@dataclass(frozen=True)
class Cluster:
    members: tuple[int, ...]  # in increasing order
    weight: Exact
    inertia: Exact
    # Points: the weighted sums of x and of |x|^2. A matrix: the sum of w_i w_j d_ij^2 over ordered pairs.
    sums: Any


class Inertia:
    """Builds clusters, and so their inertia, from a problem's data."""

    def __init__(self, problem: Problem) -> None:
        self.data = problem.data
        self.weights = problem.exact_weights()
        if not isinstance(self.data, Points) and self.data.holds == "similarities":
            everyone = np.arange(problem.n)[:, None]
            self.diagonal = np.array([self.data.exact_block(i, i)[0, 0] for i in everyone], dtype=object)

    def singleton(self, i: int) -> Cluster:
        weight = self.weights[i]
        zero = 0 * weight
        if isinstance(self.data, Points):
            x = self.data.values[i].exact()
            return Cluster((i,), weight, zero, (x * weight, weight * x.dot(x)))
        return Cluster((i,), weight, zero, zero)

    def union(self, a: Cluster, b: Cluster) -> Cluster:
        weight = a.weight + b.weight
        if isinstance(self.data, Points):
            sums = total, squares = a.sums[0] + b.sums[0], a.sums[1] + b.sums[1]
            inertia = formulas.inertia_from_moments(weight, squares, total.dot(total))
        else:
            rows, columns = np.array(a.members), np.array(b.members)
            squared = self.data.exact_block(rows, columns)
            if self.data.holds == "similarities":
                squared = formulas.squared_from_kernel(self.diagonal[rows, None], self.diagonal[columns], squared)
            across = self.weights[rows].dot(squared.dot(self.weights[columns]))
            sums = formulas.joined_pair_sum(a.sums, b.sums, across)
            inertia = formulas.inertia_from_pairs(weight, sums)
        return Cluster(tuple(sorted(a.members + b.members)), weight, inertia, sums)

    def linkage(self, a: Cluster, b: Cluster) -> Exact:
        return formulas.linkage_from_inertia(self.union(a, b).inertia, a.inertia, b.inertia)


@dataclass(frozen=True)
class State:
    """A partition on the way, with the linkage of each contiguous pair. Nodes have SciPy's numbers."""

    problem: Problem
    inertia: Inertia
    clusters: dict[int, Cluster]
    linkages: dict[Pair, Exact]  # lower node first
    history: tuple[tuple[Pair, Exact], ...] = ()

    @classmethod
    def start(cls, problem: Problem) -> "State":
        free = problem.constraint.kind == "none"
        if problem.n > (limit := MAX_UNCONSTRAINED if free else MAX_CONSTRAINED):
            raise LimitError(f"{problem.n} objects are past the exact reference's limit of {limit} here")
        inertia = Inertia(problem)
        clusters = {i: inertia.singleton(i) for i in range(problem.n)}
        pairs = combinations(range(problem.n), 2) if free else problem.constraint.edges.tolist()
        linkages = {(a, b): inertia.linkage(clusters[a], clusters[b]) for a, b in pairs}
        return cls(problem, inertia, clusters, linkages)

    def cheapest(self) -> list[Pair]:
        """Every legal next merge, in the order of the tie rule: by the lowest objects of the two clusters."""
        if not self.linkages:
            return []
        least = min(self.linkages.values())
        tied = [pair for pair, linkage in self.linkages.items() if linkage == least]
        return sorted(tied, key=lambda pair: sorted(self.clusters[node].members[0] for node in pair))

    def merged(self, pair: Pair) -> "State":
        a, b = pair
        node = self.problem.n + len(self.history)
        clusters, linkages = self.clusters.copy(), self.linkages.copy()
        clusters[node] = self.inertia.union(clusters.pop(a), clusters.pop(b))
        history = (*self.history, (pair, linkages.pop(pair)))
        for other in clusters:
            to_parts = [linkages.pop((min(part, other), max(part, other)), None) for part in pair]
            if any(linkage is not None for linkage in to_parts):
                linkages[other, node] = self.inertia.linkage(clusters[other], clusters[node])
        return State(self.problem, self.inertia, clusters, linkages, history)

    def hierarchy(self) -> Hierarchy:
        children = np.array([pair for pair, _ in self.history], dtype=np.int64).reshape(-1, 2)
        linkages = np.array([linkage for _, linkage in self.history], dtype=object)
        tree = Tree(self.problem.n, children)
        return Hierarchy(tree, linkages, self.inertia.weights, self.problem.labels, exact=True)


def run(problem: Problem) -> Hierarchy:
    """The run that the tie rule picks."""
    state = State.start(problem)
    while legal := state.cheapest():
        state = state.merged(legal[0])
        advance("clustering exactly", len(state.history), problem.n - 1)
    return state.hierarchy()


def every_run(problem: Problem, budget: int) -> Iterator[Hierarchy]:
    """Each legal sequence of merges, the tie rule's first. Raises rather than go past ``budget`` merges."""
    state, spent = State.start(problem), 0
    untried: list[tuple[State, Pair]] = []
    while True:
        legal = state.cheapest()
        if not legal:
            yield state.hierarchy()
        untried += [(state, pair) for pair in reversed(legal)]
        if not untried:
            return
        if (spent := spent + 1) > budget:
            raise BudgetError(f"more legal outcomes remain after the budget of {budget} merges")
        earlier, pair = untried.pop()
        state = earlier.merged(pair)


def follow(problem: Problem, merges: Iterable[Iterable[int]]) -> Hierarchy:
    """The run with the given merges, each of which must be legal."""
    state = State.start(problem)
    for step, merge in enumerate(merges, start=1):
        a, b = sorted(map(int, merge))
        if (a, b) not in state.cheapest():
            raise InputError(f"step {step}, which joins nodes {a} and {b}, is not a legal merge")
        state = state.merged((a, b))
    return state.hierarchy()
