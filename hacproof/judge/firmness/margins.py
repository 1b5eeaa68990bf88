"""How near two float linkages must be before they may count as tied."""

import math
from functools import lru_cache

from hacproof.fast.scaled import Scaled
from hacproof.judge.tolerance.doubt import ONCE, Doubt
from hacproof.judge.tolerance.standard import Tolerance

_LEAST = 2.0**-40
_DOUBLINGS = 600


class Widest:
    """A bound on the allowance of any two clusters that could tie, while no merge has been larger than some size."""

    def __init__(self, scaled: Scaled, tolerance: Tolerance) -> None:
        self.tolerance, self._doubt, self._n = tolerance, Doubt(scaled, tolerance, scaled.n), scaled.n
        self._factor = scaled.linkage.factor(half := scaled.weights.sum() / 2, half)
        self._below = lru_cache(None)(self._worked_out)

    def __call__(self, size: float) -> float:
        return self._below(2.0 ** min(math.frexp(size)[1], 1000) if size else 0.0)

    def _worked_out(self, size: float) -> float:
        """A pair that ties is itself larger by two allowances, so the size must grow until it holds them."""
        for _ in range(_DOUBLINGS):
            spread = self._n * size / self._factor  # no merge adds more to an inertia than its linkage
            margin = ONCE * self._doubt.at_most(2 * size, self._factor, spread)
            if 2 * margin <= size or not math.isfinite(margin):
                return max(margin, _LEAST * size) if 2 * margin <= size else math.inf
            size = 4 * margin
        return math.inf
