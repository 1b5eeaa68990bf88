"""The plain NumPy algorithm, for any data and constraint. Small inputs use it, and so compile nothing."""

from collections.abc import Callable

import numpy as np

from hacproof.fast.clusters import Clusters, FloatClusters
from hacproof.fast.scaled import Scaled
from hacproof.fast.table import TableClusters
from hacproof.fast.triangle import row_order
from hacproof.fast.values import FloatValues
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

_STALE = -1


class Frontier:
    """Finds the contiguous pair of least cost while clusters change. Ties go to the lowest objects.

    Each cluster keeps a lower bound on its cost to later clusters, and the partner that attains it, if still known.
    """

    def __init__(self, clusters: Clusters, costs: Callable[[int, IntArray], FloatArray]) -> None:
        self._clusters, self._costs = clusters, costs
        self.bounds = np.where(clusters.alive, -np.inf, np.inf)
        self._partners = np.full(len(self.bounds), _STALE)

    def cheapest(self) -> tuple[int, int, float] | None:
        while self.bounds[a := int(self.bounds.argmin())] < np.inf:
            if self._partners[a] != _STALE:
                return a, int(self._partners[a]), float(self.bounds[a])
            self.later(a)
        return None

    def later(self, a: int) -> tuple[IntArray, FloatArray]:
        """The contiguous clusters after ``a``, and their costs."""
        others = self._clusters.neighbours(a)
        others = others[others > a]
        costs = self._costs(a, others)
        self._keep_least(a, others, costs)
        return others, costs

    def changed(self, a: int) -> None:
        """Call it for both clusters after a merge or an unmerge."""
        self._partners[self._partners == a] = _STALE
        if not self._clusters.alive[a]:
            self.bounds[a] = np.inf
            return
        others = self._clusters.neighbours(a)
        costs = self._costs(a, others)
        split = np.searchsorted(others, a)
        self._keep_least(a, others[split:], costs[split:])
        others, costs = others[:split], costs[:split]
        bounds = self.bounds[others]
        better = (costs < bounds) | ((costs == bounds) & (self._partners[others] > a))
        self.bounds[others[better]], self._partners[others[better]] = costs[better], a

    def _keep_least(self, a: int, others: IntArray, costs: FloatArray) -> None:
        if len(others):
            least = costs.argmin()
            self.bounds[a], self._partners[a] = costs[least], others[least]
        else:
            self.bounds[a] = np.inf


def on_a_table(scaled: Scaled) -> tuple[IntArray, FloatArray]:
    order = row_order(values := FloatValues(scaled, intervals=False))
    children, linkages = cluster(TableClusters(values, order))
    return np.append(order, np.arange(scaled.n, 2 * scaled.n))[children], linkages


def cluster(clusters: FloatClusters) -> tuple[IntArray, FloatArray]:
    scaled = clusters.scaled
    frontier = Frontier(clusters, clusters.linkages)
    moves: list[tuple[int, int]] = []
    linkages: list[float] = []
    while merge := frontier.cheapest():
        a, b, linkage = merge
        moves.append((a, b))
        linkages.append(linkage)
        clusters.merge(a, b)
        frontier.changed(b)
        frontier.changed(a)
        advance("clustering", len(moves), scaled.n - 1)
    return Tree.from_moves(scaled.n, moves).children, np.array(linkages)
