"""Walk along legal runs, one merge at a time, forwards and back. Floats shortlist, and exact arithmetic decides."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hacproof.fast.clusters import PointClusters, singletons
from hacproof.fast.plain import Frontier
from hacproof.fast.scaled import Scaled
from hacproof.judge.exact_linkages import ExactCluster, exact_allowance, exact_linkage
from hacproof.judge.rounding import UNDERFLOW
from hacproof.judge.tolerance import INPUT_ROUNDING, ROUNDOFF, Tolerance, distance_magnitude, similarity_magnitude
from hacproof.model import formulas
from hacproof.model.numbers import Exact, FloatArray, IntArray

Move = tuple[int, int]  # two clusters, each by its lowest object, the lower first


@dataclass(frozen=True)
class Options:
    close: list[Move]  # every pair that may be within the tolerance of the cheapest, cheapest first
    minimal: list[Move]
    tolerated: list[Move]  # the minimal ones included


class Walk:
    """``objects`` limits the walk to some of the objects, as if the others were not there."""

    def __init__(self, scaled: Scaled, tolerance: Tolerance, objects: IntArray | None = None) -> None:
        self.scaled, self._tolerance = scaled, tolerance
        self.clusters = singletons(scaled)
        if objects is not None:
            self.clusters.alive[:] = np.isin(np.arange(scaled.n), objects)
        # Our own floats are sound float64 code on rounded input, so this covers their error as well.
        self._doubt = Tolerance(tolerance.roundoff + ROUNDOFF["double"], 2 * INPUT_ROUNDING, tolerance.relative)
        points = isinstance(self.clusters, PointClusters)
        self._dimensions = scaled.values.shape[1] if points else 0
        similar = scaled.holds_similarities
        # For each cluster, the largest norm or row scale among its objects.
        self._own_scales = (
            np.linalg.norm(scaled.values, axis=1) if points else scaled.row_scales if similar else np.zeros(scaled.n)
        )
        self._scales = self._own_scales.copy()
        self._frontier = Frontier(self.clusters, lambda a, others: self._range(a, others)[0])
        self.moves: list[Move] = []
        self._alike = np.ones(scaled.n, dtype=bool)  # whether a cluster is made of duplicates alone
        self._was_alike: list[bool] = []
        self._keys = [np.array([i]).tobytes() for i in range(scaled.n)]
        self._exact_cluster = lru_cache(1 << 14)(lambda key: ExactCluster(scaled.problem, np.frombuffer(key, np.int64)))
        self._exact_values = lru_cache(1 << 16)(self._work_out)

    def merge(self, move: Move) -> None:
        a, b = move
        self._was_alike.append(self._alike[a])
        self._alike[a] = self._frontier.bounds[a] <= 0 and self._coincide(move)
        self.clusters.merge(a, b, float(self.clusters.linkages(a, np.array([b]))[0]))
        self.moves.append(move)
        self._refresh(b, a)

    def back_to(self, depth: int) -> None:
        undone: set[int] = set()
        while len(self.moves) > depth:
            undone.update(self.clusters.unmerge())
            self._alike[self.moves.pop()[0]] = self._was_alike.pop()
        self._refresh(*undone)

    def duplicates(self) -> Move | None:
        """Two clusters that coincide, if only such merges come next. All orders of those end alike."""
        if (cheapest := self._frontier.cheapest()) is None or cheapest[2] > 0:
            return None
        move = cheapest[:2]
        if self._dimensions:
            return move if self._coincide(move) else None
        # In a matrix, a linkage of 0 need not be the least, nor mean that two objects are alike.
        return move if self._coincide(move) and all(map(self._coincide, self._shortlist())) else None

    def amid_duplicates(self) -> bool:
        """Whether the last merge joined duplicates, and others that could have come first remain."""
        return bool(self.moves and self._alike[self.moves[-1][0]] and self.duplicates())

    def _coincide(self, move: Move) -> bool:
        i, j = np.array(move)[:, None]
        return bool(self._alike[list(move)].all() and self.scaled.problem.data.are_duplicates(i, j)[0])

    def options(self) -> Options:
        close = self._shortlist()
        if len(close) <= 1:
            return Options(close, close, close)
        values = {move: self._exact_values(*(self._keys[slot] for slot in move)) for move in close}
        close.sort(key=lambda move: values[move][0])
        least = values[close[0]][0]
        limit = min(linkage + allowance for linkage, allowance in values.values())
        minimal = [move for move in close if values[move][0] == least]
        return Options(close, minimal, [move for move in close if values[move][0] - values[move][1] <= limit])

    def linkage(self, move: Move) -> Exact:
        return exact_linkage(*(self._exact_cluster(self._keys[slot]) for slot in move))

    def _work_out(self, key_a: bytes, key_b: bytes) -> tuple[Exact, Exact]:
        a, b = self._exact_cluster(key_a), self._exact_cluster(key_b)
        linkage = exact_linkage(a, b)
        return linkage, exact_allowance(self._tolerance, a, b, linkage)

    def _shortlist(self) -> list[Move]:
        if (cheapest := self._frontier.cheapest()) is None:
            return []
        a, b, _ = cheapest
        limit = self._range(a, np.array([b]))[1][0]
        moves = []
        for slot in np.flatnonzero(self._frontier.bounds <= limit).tolist():
            others, floors = self._frontier.later(slot)
            moves += [(slot, other) for other in others[floors <= limit].tolist()]
        return moves or [(a, b)]

    def _refresh(self, *slots: int) -> None:
        for slot in slots:
            if self.clusters.alive[slot]:
                members = self.clusters.members(slot)
                self._keys[slot], self._scales[slot] = members.tobytes(), self._own_scales[members].max()
        for slot in slots:
            self._frontier.changed(slot)

    def _range(self, a: int, others: IntArray) -> tuple[FloatArray, FloatArray]:
        """Each linkage, less and plus more than its allowance and its error together."""
        clusters = self.clusters
        linkages, weights = clusters.linkages(a, others), clusters.weights[others]
        absolute, reduced = np.abs(linkages), formulas.reduced_weight(clusters.weights[a], weights)
        if self.scaled.holds_similarities:
            magnitude = similarity_magnitude(reduced, self._scales[a], self._scales[others])
        else:
            mean_inertias = abs(clusters.inertias[a]) / clusters.weights[a], np.abs(clusters.inertias[others]) / weights
            magnitude = distance_magnitude(absolute, reduced, *mean_inertias)
        reach = self._scales[a] + self._scales[others] if self._dimensions else 0
        size = clusters.sizes[a] + clusters.sizes[others]
        location = np.sqrt(reduced * absolute) * reach, reduced * reach * reach
        doubt = 2 * self._doubt.allowance(size, self._dimensions, absolute, magnitude, *location) + UNDERFLOW
        return linkages - doubt, linkages + doubt
