"""Algorithms 1 and 2 of the paper in exact arithmetic, from each linkage's definition."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from hacproof.linkages import hierarchy_from, linkage_of, space_of
from hacproof.linkages.base import Linkage
from hacproof.linkages.clusters import Cluster
from hacproof.model.errors import BudgetError, LimitError
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import Exact
from hacproof.model.problem import Problem
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

if TYPE_CHECKING:
    import networkx as nx

MAX_UNCONSTRAINED = 2_000
MAX_CONSTRAINED = 20_000

Pair = tuple[int, int]


@dataclass
class State:
    """A partition on the way, with the linkage of each contiguous pair. Nodes have SciPy's numbers."""

    problem: Problem
    linkage: Linkage
    clusters: dict[int, Cluster]
    contiguity: "nx.Graph[int] | None"  # None where every two clusters are contiguous
    linkages: dict[Pair, Exact]  # lower node first
    history: tuple[tuple[Pair, Exact], ...] = ()

    @classmethod
    def start(cls, problem: Problem) -> "State":
        free = problem.constraint.kind == "none"
        if problem.n > (limit := MAX_UNCONSTRAINED if free else MAX_CONSTRAINED):
            raise LimitError(f"{problem.n} objects are past the exact reference's limit of {limit} here")
        linkage, clusters = linkage_of(problem), dict(enumerate(singletons(problem)))
        contiguity = None if free else _graph_of(problem)
        pairs = combinations(clusters, 2) if contiguity is None else sorted(map(sorted, contiguity.edges))
        linkages = {(a, b): linkage.exact(clusters[a], clusters[b]) for a, b in pairs}
        return cls(problem, linkage, clusters, contiguity, linkages)

    def cheapest(self) -> list[Pair]:
        """Every legal next merge, in the order of the tie rule: by the lowest objects of the two clusters."""
        if not self.linkages:
            return []
        least = min(self.linkages.values())
        tied = [pair for pair, linkage in self.linkages.items() if linkage == least]
        return sorted(tied, key=lambda pair: sorted(self.clusters[node].members[0] for node in pair))

    def merged(self, pair: Pair) -> "State":
        """The state after a merge. This one stays as it is."""
        contiguity = None if self.contiguity is None else self.contiguity.copy()
        after = replace(self, clusters=self.clusters.copy(), contiguity=contiguity, linkages=self.linkages.copy())
        after.merge(pair)
        return after

    def merge(self, pair: Pair) -> None:
        step = len(self.history)
        node = self.problem.n + step
        self.history += ((pair, self.linkages.pop(pair)),)
        union = self.clusters.pop(pair[0]).joined(self.clusters.pop(pair[1]), step)
        for other in self._contract(pair, node):
            for part in pair:
                self.linkages.pop((min(part, other), max(part, other)), None)
            self.linkages[other, node] = self.linkage.exact(self.clusters[other], union)
        if self.linkage.dependence(self.problem.recipe.over) == "members":
            union.forget_parts()
        self.clusters[node] = union

    def hierarchy(self) -> Hierarchy:
        children = np.array([pair for pair, _ in self.history], dtype=np.int64).reshape(-1, 2)
        return _hierarchy(self.problem, Tree(self.problem.n, children), [linkage for _, linkage in self.history])

    def _contract(self, pair: Pair, node: int) -> list[int]:
        """Put ``node`` in the place of ``pair``, and return the clusters contiguous to it."""
        if self.contiguity is None:
            return list(self.clusters)
        neighbours = sorted({other for part in pair for other in self.contiguity[part]} - set(pair))
        self.contiguity.remove_nodes_from(pair)
        self.contiguity.add_node(node)
        self.contiguity.add_edges_from((other, node) for other in neighbours)
        return neighbours


def singletons(problem: Problem) -> list[Cluster]:
    space = space_of(problem)
    return [Cluster.singleton(space, i) for i in range(problem.n)]


def run(problem: Problem, start: Iterable[Pair] = ()) -> Hierarchy:
    """The run that the tie rule picks, after the contiguous merges of ``start``."""
    state = State.start(problem)
    for pair in start:
        state.merge((min(pair), max(pair)))
    while legal := state.cheapest():
        state.merge(legal[0])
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


def along(problem: Problem, merges: Iterable[Iterable[int]]) -> Iterator[State]:
    """The state at the start, and after each merge up to the first that is not legal. It is changed in place."""
    yield (state := State.start(problem))
    for merge in merges:
        a, b = sorted(map(int, merge))
        if (a, b) not in state.linkages or state.linkages[a, b] > min(state.linkages.values()):
            return
        state.merge((a, b))
        yield state


def exact_hierarchy(problem: Problem, tree: Tree) -> Hierarchy:
    """Any contiguous merges, cheapest or not, with their linkages."""
    linkage, clusters, linkages = linkage_of(problem), dict(enumerate(singletons(problem))), []
    for step, children in enumerate(tree.children.tolist()):
        a, b = map(clusters.pop, children)
        linkages.append(linkage.exact(a, b))
        clusters[problem.n + step] = union = a.joined(b, step)
        if linkage.dependence(problem.recipe.over) == "members":
            union.forget_parts()
    return _hierarchy(problem, tree, linkages)


def _hierarchy(problem: Problem, tree: Tree, linkages: list[Exact]) -> Hierarchy:
    return hierarchy_from(problem, tree, np.array(linkages, dtype=object), problem.exact_weights(), exact=True)


def _graph_of(problem: Problem) -> "nx.Graph[int]":
    import networkx as nx

    graph: nx.Graph[int] = nx.empty_graph(problem.n)
    graph.add_edges_from(problem.constraint.edges.tolist())
    return graph
