"""A generous bound on how far a float linkage may be from any that the wide tolerance would let pass for it."""

import numpy as np

from hacproof.fast.scaled import Scaled
from hacproof.fast.values import UNDERFLOW
from hacproof.judge.scans.bounds import Interval, object_movements
from hacproof.judge.tolerance.allowance import Allowance, Terms
from hacproof.judge.tolerance.standard import INPUT_ROUNDING, ROUNDOFF, Tolerance
from hacproof.model.arithmetic import Value
from hacproof.model.numbers import FloatArray, IntArray

ONCE = 0.501  # of a `Doubt`, which is twice a bound on the allowance


class Doubt:
    """For clusters in so many slots, of which object i starts in slot i. It needs no centres.

    With ``likely`` it goes by the allowance that passes, and is only a close guess.
    """

    def __init__(self, scaled: Scaled, tolerance: Tolerance, slots: int, *, likely: bool = False) -> None:
        self._space, self._rule = scaled.space, scaled.linkage
        tolerances = [tolerance if likely else tolerance.widened()]
        if scaled.by_inertia and not likely:
            # Where our own floats are not intervals, they are sound float64 code on rounded input.
            tolerances.append(Tolerance(ROUNDOFF["double"], 2 * INPUT_ROUNDING, extent="worst"))
        self._allowances = [Allowance(each, scaled.space, scaled.linkage, scaled) for each in tolerances]
        self.weights, self.sizes = np.resize(scaled.weights, slots), np.ones(slots, dtype=np.int64)
        self.spreads, self.extremes = np.zeros(slots), np.zeros((slots, 3))
        """The largest among a cluster's objects of the norm or the row's scale, the sway, and the blur."""
        if scaled.space.has_centres:
            self.extremes[: scaled.n, 0] = np.linalg.norm(np.abs(scaled.values) + scaled.origin, axis=1)
        elif scaled.space.is_kernel:
            self.extremes[: scaled.n, 0] = scaled.row_scales
        if self._allowances[0].has_movements:
            self.extremes[: scaled.n, 1:] = object_movements(self._allowances[0], scaled)

    def join(self, a: int, b: int, union: int, size: float) -> None:
        """``size`` bounds that of their linkage."""
        weights, spreads = self.weights, self.spreads
        spreads[union] = self._rule.joined_spread(weights[a], weights[b], spreads[a], spreads[b], size)
        self.extremes[union] = np.maximum(self.extremes[a], self.extremes[b])
        weights[union], self.sizes[union] = weights[a] + weights[b], self.sizes[a] + self.sizes[b]

    def __call__(self, a: IntArray | int, b: IntArray, linkages: Interval, count: int = 0) -> FloatArray:
        """For pairs of slots, which have ``count`` objects together if that is given."""
        factor, spreads = self._rule.factor(self.weights[a], self.weights[b]), (self.spreads[a], self.spreads[b])
        extremes = self.extremes[a] + self.extremes.take(b, axis=0)
        return self._of(linkages, count or self.sizes[a] + self.sizes[b], factor, spreads, extremes)

    def at_most(self, linkage: float, factor: float, spread: float) -> float:
        """For any two clusters whose terms are no larger than these."""
        ends, extremes = (np.zeros(1), np.array([linkage])), 2 * self.extremes.max(axis=0)
        return float(self._of(ends, self._space.problem.n, factor, (spread, spread), extremes)[0])

    def _of(
        self, linkages: Interval, count: Value, factor: Value, spreads: tuple[Value, Value], extremes: FloatArray
    ) -> FloatArray:
        """``count`` and ``extremes`` are the sums over the two."""
        space, (low, high), (reach, sway, blur) = self._space, linkages, extremes.T
        size = np.maximum(-low, high)
        magnitude = 4 * factor * reach if space.is_kernel else self._rule.magnitude(size, factor, *spreads)
        slope, position = (np.sqrt(factor * size) * reach, factor * reach * reach) if space.has_centres else (0, 0)
        terms = Terms(count, factor, size, magnitude, slope, position, sway, blur, np.maximum(low, 0))
        return 2 * sum(allowance(terms) for allowance in self._allowances) + size * 2.0**-48 + UNDERFLOW
