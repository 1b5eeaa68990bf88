"""A linkage's update on layers of floats: one of plain values, or the two ends of intervals.

An update never falls when one of the two linkages that it joins rises, so it maps ends to ends. They are then widened
by its roundings, as a share of its terms made positive.
"""

import numpy as np

from hacproof.fast.values import UNDERFLOW, FloatValues, snapped, widened
from hacproof.metrics.base import ROUNDOFF
from hacproof.model.arithmetic import Value
from hacproof.model.numbers import FloatArray, IntArray

_ROUNDINGS = 10  # of any one term of any update


class Updates:
    def __init__(self, values: FloatValues) -> None:
        self._linkage, self._slop = values.scaled.linkage, values.slop
        self._snaps, self._whole_weights = values.snaps, values.scaled.whole_weights
        self.falls_with_inner = self._linkage.update(1.0, 1.0, 1.0, 0.0, 0.0, 1.0) < 0

    def joined(
        self,
        weights: tuple[float, float, FloatArray],
        to_a: FloatArray,
        to_b: FloatArray,
        inner: FloatArray,
        size: int,
    ) -> FloatArray:
        """The linkages of a union to others. ``size`` bounds the number of objects behind any of the ``weights``."""
        update = self._linkage.update
        values = update(*weights, to_a, to_b, inner[::-1, None] if self.falls_with_inner else inner[:, None])
        if self._snaps:
            return snapped(values, weights[0] + weights[1], weights[2])
        if len(values) == 1 or self._linkage.selects:
            return values
        largest = np.abs(inner).max()
        terms = update(*weights, _sizes(to_a), _sizes(to_b), -largest if self.falls_with_inner else largest)
        return self._rounded(values, weight_error(size, self._whole_weights) * terms, terms, to_a, to_b)

    def mean(self, mass_a: FloatArray, mass_b: FloatArray, to_a: FloatArray, to_b: FloatArray, size: int) -> FloatArray:
        """For masses that were each rounded a few times for each of ``size`` objects. The larger is near 1."""
        values = (mass_a * to_a + mass_b * to_b) / (mass_a + mass_b)
        if len(values) == 1:
            return values
        share_a, share_b = mass_a / (mass_a + mass_b), mass_b / (mass_a + mass_b)
        apart = np.maximum(to_a[1] - to_b[0], to_b[1] - to_a[0])
        share_errors = (16 * size * ROUNDOFF * np.minimum(share_a, share_b) + UNDERFLOW) * apart
        return self._rounded(values, share_errors, share_a * _sizes(to_a) + share_b * _sizes(to_b), to_a, to_b)

    def _rounded(
        self, values: FloatArray, errors: FloatArray, terms: FloatArray, to_a: FloatArray, to_b: FloatArray
    ) -> FloatArray:
        values = widened(values, update_margin(errors, terms, self._slop, to_a[1], to_b[1]))
        if self._linkage.averages:
            same_point = is_same_point(*to_a, *to_b)
            values[:, same_point] = to_a[:, same_point]
        return values


def weight_error(size: Value, whole_weights: bool) -> Value:
    """What the rounding of sums of so many weights does to an update, relative to its terms."""
    return 0.0 if whole_weights else 6 * size * ROUNDOFF


def update_margin(errors: Value, terms: Value, slop: float, high_a: Value, high_b: Value) -> Value:
    """A point's slop counts twice: in the terms, and for comparing the result with another point.

    Terms of 0 may have underflowed, unless the two linkages that were joined are 0 as well.
    """
    return errors + (_ROUNDINGS * ROUNDOFF + 2 * slop) * terms + UNDERFLOW * ((terms > 0) | (high_a > 0) | (high_b > 0))


def mean_drift(depths: IntArray, sizes: IntArray, whole_weights: bool) -> FloatArray:
    """What share of a mean of values that are not negative may be lost in the updates that made some clusters."""
    return depths * (_ROUNDINGS * ROUNDOFF + weight_error(sizes, whole_weights))


def is_same_point(low_a: Value, high_a: Value, low_b: Value, high_b: Value) -> Value:
    return (low_a == high_a) & (low_a == low_b) & (low_a == high_b)


def _sizes(intervals: FloatArray) -> FloatArray:
    return np.maximum(-intervals[0], intervals[1])
