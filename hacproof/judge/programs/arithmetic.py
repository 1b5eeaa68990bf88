"""The linkages of a guessed run. They equal ours on paper, but each rounds in the order that its program does."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import isqrt

import numpy as np

from hacproof.linkages.base import Linkage
from hacproof.model.numbers import FloatArray, IntArray

# The sizes of A, B and C, then the linkages AC, BC and AB. A is the earlier of the two that merge.
Update = Callable[[float, float, FloatArray, FloatArray, FloatArray, float], FloatArray]

R_UPDATES: dict[str, Update] = {
    "ward": lambda a, b, c, ac, bc, ab: ((a + c) * ac + (b + c) * bc - c * ab) / (a + b + c),
    "complete": lambda a, b, c, ac, bc, ab: np.maximum(ac, bc),
    "average": lambda a, b, c, ac, bc, ab: (a * ac + b * bc) / (a + b),
    "weighted": lambda a, b, c, ac, bc, ab: (ac + bc) / 2,
    "centroid": lambda a, b, c, ac, bc, ab: (a * ac + b * bc - a * b * ab / (a + b)) / (a + b),
    "median": lambda a, b, c, ac, bc, ab: (ac + bc) / 2 - ab / 4,
}
FASTCLUSTER_UPDATES: dict[str, Update] = {
    **R_UPDATES,
    "ward": lambda a, b, c, ac, bc, ab: ((a + c) * ac - c * ab + (b + c) * bc) / (a + b + c),
    "average": lambda a, b, c, ac, bc, ab: a / (a + b) * ac + b / (a + b) * bc,
    "centroid": lambda a, b, c, ac, bc, ab: a / (a + b) * ac - a / (a + b) * (b / (a + b)) * ab + b / (a + b) * bc,
}
# These work on distances that are not squared.
AGNES_UPDATES: dict[str, Update] = {
    **{method: FASTCLUSTER_UPDATES[method] for method in ("complete", "average", "weighted")},
    "ward": lambda a, b, c, ac, bc, ab: np.sqrt(
        (a + c) / (a + b + c) * ac * ac + (b + c) / (a + b + c) * bc * bc - c / (a + b + c) * ab * ab
    ),
}


def agnes_flexible(beta: float) -> Update:
    alpha = (1 - beta) / 2
    return lambda a, b, c, ac, bc, ab: alpha * ac + alpha * bc + (1 - 2 * alpha) * ab


class Slots(ABC):
    """Each cluster lives in the slot of one of its objects."""

    def __init__(self, n: int) -> None:
        self.n, self.sizes, self.living = n, np.ones(n), np.arange(n)

    @abstractmethod
    def linkages(self, a: int, others: IntArray) -> FloatArray: ...

    @abstractmethod
    def _combine(self, a: int, b: int, kept: int) -> None: ...

    def merge(self, a: int, b: int, kept: int) -> None:
        """The union takes the slot ``kept``, which is one of the two."""
        self._combine(a, b, kept)
        self.sizes[kept] = self.sizes[a] + self.sizes[b]
        self.living = self.living[self.living != a + b - kept]

    def later(self, a: int) -> IntArray:
        return self.living[np.searchsorted(self.living, a, side="right") :]

    def earlier(self, a: int) -> IntArray:
        return self.living[: np.searchsorted(self.living, a)]

    def nearest(self, a: int, others: IntArray) -> tuple[int, float]:
        """The first of the nearest."""
        if not len(others):
            return a, np.inf
        linkages = self.linkages(a, others)
        at = linkages.argmin()
        return int(others[at]), float(linkages[at])


class TableSlots(Slots):
    """It overwrites the condensed ``values``."""

    def __init__(self, values: FloatArray, update: Update) -> None:
        super().__init__(isqrt(2 * len(values)) + 1)
        self._values, self._update = values, update
        rows = np.arange(self.n)
        self._starts = rows * (2 * self.n - rows - 3) // 2 - 1

    def linkages(self, a: int, others: IntArray) -> FloatArray:
        return self._values.take(self._places(a, others))

    def _combine(self, a: int, b: int, kept: int) -> None:
        others = self.living[(self.living != a) & (self.living != b)]
        sizes = self.sizes[a], self.sizes[b], self.sizes[others]
        linkages = self.linkages(a, others), self.linkages(b, others), self.linkages(a, np.array([b]))[0]
        self._values[self._places(kept, others)] = self._update(*sizes, *linkages)

    def _places(self, a: int, others: IntArray) -> IntArray:
        """``others`` are in increasing order."""
        split = np.searchsorted(others, a)
        return np.concatenate([self._starts[others[:split]] + a, self._starts[a] + others[split:]])


class CentreSlots(Slots):
    """As fastcluster's ``linkage_vector`` keeps them."""

    def __init__(self, points: FloatArray, rule: Linkage) -> None:
        super().__init__(len(points))
        self._centres, self._rule = np.array(points, order="C"), rule

    def linkages(self, a: int, others: IntArray) -> FloatArray:
        from scipy.spatial.distance import cdist

        squares = cdist(self._centres[a : a + 1], self._centres.take(others, axis=0), "sqeuclidean")[0]
        if self._rule.accelerator != "inertia":
            return squares
        own, sizes = self.sizes[a], self.sizes[others]
        # The size of the earlier cluster is multiplied in first.
        return np.where(others < a, squares * sizes * own, squares * own * sizes) / (own + sizes)

    def _combine(self, a: int, b: int, kept: int) -> None:
        share_a, share_b = self._rule.shares(self.sizes[a], self.sizes[b])
        self._centres[kept] = (self._centres[a] * share_a + self._centres[b] * share_b) / (share_a + share_b)
