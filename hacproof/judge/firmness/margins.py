"""How near two float linkages must be before they may count as tied."""

import math
from functools import lru_cache

import numpy as np

from hacproof.fast.scaled import Scaled
from hacproof.judge.scans.bounds import Interval
from hacproof.judge.tolerance.allowance import Allowance
from hacproof.judge.tolerance.doubt import Doubt
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.model.numbers import FloatArray, IntArray

_ONCE = 0.501  # of a `Doubt`, which is twice a bound on the allowance
_LEAST = 2.0**-40
_DOUBLINGS = 600


class _LikelyDoubt(Doubt):
    """From the allowance that passes, and not from the wide one."""

    def __init__(self, scaled: Scaled, tolerance: Tolerance) -> None:
        super().__init__(scaled, tolerance)
        self._allowances = [Allowance(tolerance, scaled.space, scaled.linkage, scaled)]


class Widest:
    """A bound on the allowance of any two clusters that could tie, while no merge has been larger than some size."""

    def __init__(self, scaled: Scaled, tolerance: Tolerance) -> None:
        self.tolerance, self._doubt, self._n = tolerance, Doubt(scaled, tolerance), scaled.n
        self._extremes = 2 * self._doubt.extremes().max(axis=0)
        self._factor = scaled.linkage.factor(half := scaled.weights.sum() / 2, half)
        self._below = lru_cache(None)(self._worked_out)

    def __call__(self, size: float) -> float:
        return self._below(2.0 ** min(math.frexp(size)[1], 1000) if size else 0.0)

    def _worked_out(self, size: float) -> float:
        """A pair that ties is itself larger by two allowances, so the size must grow until it holds them."""
        for _ in range(_DOUBLINGS):
            spread = self._n * size / self._factor  # no merge adds more to an inertia than its linkage
            ends = np.zeros(1), np.array([2 * size])
            margin = _ONCE * float(self._doubt(ends, self._n, self._factor, (spread, spread), self._extremes)[0])
            if 2 * margin <= size or not math.isfinite(margin):
                return max(margin, _LEAST * size) if 2 * margin <= size else math.inf
            size = 4 * margin
        return math.inf


class Margins:
    """The allowances of pairs of clusters, each in a slot: a bound on them, or with ``likely`` a close guess."""

    def __init__(self, scaled: Scaled, tolerance: Tolerance, slots: int, *, likely: bool = False) -> None:
        self._doubt = (_LikelyDoubt if likely else Doubt)(scaled, tolerance)
        self._share, self._rule = 1 - _ONCE if likely else _ONCE, scaled.linkage
        self.weights, self.sizes = np.resize(scaled.weights, slots), np.ones(slots, dtype=np.int64)
        self._extremes, self._spreads = np.resize(self._doubt.extremes(), (slots, 3)), np.zeros(slots)

    def join(self, a: int, b: int, union: int, size: float) -> None:
        """``size`` bounds that of their linkage."""
        weights, spreads = self.weights, self._spreads
        spreads[union] = self._rule.joined_spread(weights[a], weights[b], spreads[a], spreads[b], size)
        self._extremes[union] = np.maximum(self._extremes[a], self._extremes[b])
        weights[union], self.sizes[union] = weights[a] + weights[b], self.sizes[a] + self.sizes[b]

    def __call__(self, a: IntArray | int, b: IntArray, linkages: Interval) -> FloatArray:
        factor, spreads = self._rule.factor(self.weights[a], self.weights[b]), (self._spreads[a], self._spreads[b])
        count, extremes = self.sizes[a] + self.sizes[b], self._extremes[a] + self._extremes[b]
        return self._share * self._doubt(linkages, count, factor, spreads, extremes)
