"""Points with no constraint, in NumPy: matrix products shortlist each cluster's nearest, and the centres decide.

A cluster's cost is that of its nearest when it last looked. Once that one has merged, the cost is a lower bound, and
the lowest of these look again. Where the linkage is reducible, a round merges all mutual pairs, and most clusters need
look only at what became of their shortlists: a union of the rest is no nearer than the nearest of them was.
Memory is O(np).
"""

from itertools import chain

import numpy as np

from hacproof.fast.centres import Centres
from hacproof.fast.neighbours import Neighbours
from hacproof.fast.scaled import Scaled
from hacproof.fast.shortlists import FAR, LENGTH, Shortlists
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

_ROUND = 1 << 25  # so many multiplications take as long as the bookkeeping of one round


def cluster(scaled: Scaled) -> tuple[IntArray, FloatArray] | None:
    """None if ties or scales defeat the products, so that other ways are quicker."""
    run, n = _Run(scaled), scaled.n
    searches = n
    while run.step < n - 1:
        advance("clustering", run.step, n - 1)
        few = 8 + _ROUND // ((n - run.step) * (scaled.values.shape[1] + 20))  # cost no more than another round
        stale = run.stale(few + searches)
        if not run.search(stale if len(stale) <= few else run.recall(stale)):
            return None
        merged = run.merge_nearest()
        # A search far ahead of its cluster's turn is likely to be wasted.
        searches = min(8 * merged, (n - run.step) // 8) if merged else 2 * searches + 8
    return run.children, run.linkages


def disjoint_pairs(a: IntArray, b: IntArray) -> list[int]:
    """The positions of those that share no cluster with one that was taken before."""
    taken: set[int] = set()
    chosen = []
    for at, pair in enumerate(zip(a.tolist(), b.tolist(), strict=True)):
        if taken.isdisjoint(pair):
            taken.update(pair)
            chosen.append(at)
    return chosen


class _Run:
    def __init__(self, scaled: Scaled) -> None:
        n = self._n = scaled.n
        self._is_reducible, self._centres = scaled.linkage.is_reducible, Centres(scaled, n - 1)
        self.step, self.children, self.linkages = 0, np.empty((n - 1, 2), dtype=np.int64), np.empty(n - 1)
        self._alive = np.arange(2 * n) < n  # the last stands for no node
        self._nearest, self._costs = np.full(2 * n - 1, -1), np.full(2 * n - 1, -np.inf)
        self._parents = np.arange(2 * n - 1)
        # By node, with bounds in the units of linkages. A union has no list until it has searched.
        lists = np.full((2 * n - 1, LENGTH), np.inf), np.zeros((2 * n - 1, LENGTH), dtype=np.int64)
        self._lists = Shortlists(*lists, np.full(2 * n - 1, -np.inf))
        self._merge_copies(scaled.space.twins)
        self._neighbours = Neighbours(self._centres, np.flatnonzero(self._alive))
        self._searches_left, self._doubts_left = 40 * n, self._most_doubts

    @property
    def _most_doubts(self) -> int:
        """So many linkages take about as long as all the products."""
        return self._n * (20 + self._n // 200)

    def stale(self, count: int) -> IntArray:
        """The cheapest clusters that do not know their nearest."""
        living = self._neighbours.living
        is_known = self._alive[self._nearest[living]]
        stale = living[~is_known]
        if not self._is_reducible:
            stale = stale[self._costs[stale] <= self._costs[living[is_known]].min(initial=np.inf)]
        return stale if len(stale) <= count else stale[np.argpartition(self._costs[stale], count)[:count]]

    def recall(self, nodes: IntArray) -> IntArray:
        """Let the nodes look at their shortlists. Returns those that have no use for them."""
        has_list = (self._costs[nodes] < self._lists.rest[nodes]) & self._is_reducible
        some, rest = nodes[has_list], self._lists.rest[nodes[has_list]]
        listed = self._roots_listed(some)
        costs = np.full(listed.shape, np.inf)
        at = np.nonzero(self._lists.bounds[some] < rest[:, None])
        costs[at] = self._centres.linkages(some[at[0]], listed[at])
        best = np.arange(len(some)), costs.argmin(axis=1)
        self._nearest[some] = np.where(costs[best] <= rest, listed[best], -1)
        self._costs[some] = np.minimum(costs[best], rest)
        return nodes[~has_list]

    def search(self, nodes: IntArray) -> bool:
        """False if the run should give up."""
        self._searches_left -= len(nodes)
        while len(nodes) and not all(self._settle(*found) for found in self._neighbours.shortlists(nodes)):
            if self._neighbours.frame.precision is np.float64:
                return False
            self._neighbours.in_double()
            self._doubts_left = self._most_doubts
        return self._searches_left > 0

    def merge_nearest(self) -> int:
        """Where costs tie, b need not have chosen a; it is enough that it has nothing nearer."""
        a = self._neighbours.living
        if not self._is_reducible:
            a = a[self._costs[a] == self._costs[a].min()]
        a = a[self._alive[self._nearest[a]] & (self._costs[self._nearest[a]] >= self._costs[a])]
        chosen = a[disjoint_pairs(a, self._nearest[a])] if self._is_reducible else a[:1]
        if len(chosen):
            parts = np.array([chosen, self._nearest[chosen]])
            unions = self._merge(parts[0], parts[1], self._costs[chosen])
            self._neighbours.replace(parts.ravel(), unions)
            if self._is_reducible:
                self._costs[unions] = np.minimum(*(self._beyond(part, unions) for part in parts))
        return len(chosen)

    def _settle(self, nodes: IntArray, lists: Shortlists) -> bool:
        """Find each one's nearest. False if the products leave too many pairs in doubt."""
        unit = self._neighbours.frame.scaled(np.ones(1))
        # The division that gave a bound may have rounded it up.
        bounds, rest = (
            np.where(part < FAR / 2**20, part * (1 - 2.0**-21 * np.sign(part, dtype=float)), np.inf) / unit
            for part in (lists.bounds, lists.rest)
        )
        self._lists.bounds[nodes], self._lists.rest[nodes] = np.inf, rest
        self._lists.bounds[nodes, : bounds.shape[1]], self._lists.places[nodes, : bounds.shape[1]] = (
            bounds,
            lists.places,
        )
        best = np.arange(len(nodes)), bounds.argmin(axis=1)
        nearest = lists.places[best]
        costs, bounds[best] = self._centres.linkages(nodes, nearest), np.inf
        unsure = np.flatnonzero((rest < costs) & (costs > 0))
        listed = np.nonzero((bounds < costs[:, None]) & (costs[:, None] > 0))
        beyond = self._neighbours.all_below(nodes[unsure], costs[unsure] * unit * (1 + 2.0**-21))
        for at, others in chain([(listed[0], lists.places[listed])], ((unsure[at], others) for at, others in beyond)):
            self._doubts_left -= len(at)
            if self._doubts_left < 0:
                return False
            linkages = self._centres.linkages(nodes[at], others)
            np.minimum.at(costs, at, linkages)
            nearest[at[linkages == costs[at]]] = others[linkages == costs[at]]
        self._nearest[nodes], self._costs[nodes] = nearest, costs
        return True

    def _roots_listed(self, nodes: IntArray) -> IntArray:
        listed = self._lists.places[nodes]
        while not self._alive[listed].all():
            listed = self._parents[listed]
        self._lists.places[nodes] = listed
        return listed

    def _beyond(self, parts: IntArray, unions: IntArray) -> FloatArray:
        """A lower bound on the linkage of each part to any cluster outside its union."""
        bounds = np.where(self._roots_listed(parts) == unions[:, None], np.inf, self._lists.bounds[parts])
        return np.maximum(self._costs[parts], np.minimum(bounds.min(axis=1), self._lists.rest[parts]))

    def _merge_copies(self, twins: IntArray) -> None:
        """Copies of a point would all choose the same one, and merge one in a round."""
        nodes = np.argsort(twins, kind="stable")
        groups = twins[nodes]
        while len(at := np.flatnonzero(groups[1:] == groups[:-1])):
            at = at[(at - np.searchsorted(groups, groups[at])) % 2 == 0]
            nodes[at] = self._merge(nodes[at], nodes[at + 1], np.zeros(len(at)))
            nodes, groups = np.delete(nodes, at + 1), np.delete(groups, at + 1)

    def _merge(self, a: IntArray, b: IntArray, linkages: FloatArray) -> IntArray:
        steps = self.step + np.arange(len(a))
        nodes = self._n + steps
        self.children[steps, 0], self.children[steps, 1], self.linkages[steps] = a, b, linkages
        self._centres.join(nodes, a, b)
        self._alive[a], self._alive[b], self._alive[nodes] = False, False, True
        self._parents[a] = self._parents[b] = nodes
        self.step += len(a)
        return nodes
