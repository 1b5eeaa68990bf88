"""A problem as float64 arrays, in units that keep squares clear of overflow and underflow."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from hacproof.model.data import DenseMatrix, Points, SparseMatrix
from hacproof.model.numbers import LARGEST_WHOLE, Exact, FloatArray, Numbers, largest_magnitude, to_exact
from hacproof.model.problem import Problem

# With weights between 1 and 2 ** 127, no product in a linkage of such values passes 2 ** 1000.
_TOP_EXPONENT = 200
_LOWEST_UNSCALED_EXPONENT = -100
_MOST_DISTINCT_TOKENS = 100_000
_CHUNK = 1 << 16


@dataclass(frozen=True, eq=False)
class Scaled:
    problem: Problem
    values: FloatArray
    weights: FloatArray  # none below 1
    unit: Exact  # what a linkage of 1 here stands for
    weight_unit: Exact
    whole: bool  # values and weights are whole numbers, and exact
    whole_weights: bool
    inexact: bool  # each value may be one rounding away from the truth

    @property
    def n(self) -> int:
        return self.problem.n

    @property
    def squares_entries(self) -> bool:
        data = self.problem.data
        return not isinstance(data, Points) and data.holds == "dissimilarities"

    @property
    def holds_similarities(self) -> bool:
        data = self.problem.data
        return not isinstance(data, Points) and data.holds == "similarities"

    @property
    def kernel_factor(self) -> float:
        """Squared dissimilarities are similarities too, after this factor."""
        return 1.0 if self.holds_similarities else -0.5

    @cached_property
    def diagonal_sums(self) -> FloatArray:
        """Each object's sum over its own pairs: its diagonal entry, times its weight twice."""
        data = self.problem.data
        if isinstance(data, SparseMatrix):
            return (
                SparseMatrix(Numbers(self.values), data.n, data.indptr, data.indices).to_scipy().diagonal()
                * self.weights**2
            )
        return self.values[:: self.n + 1] * self.weights**2 if self.holds_similarities else np.zeros(self.n)

    @cached_property
    def row_scales(self) -> FloatArray:
        """The largest magnitude in each object's row of similarities."""
        data = self.problem.data
        starts = data.indptr if isinstance(data, SparseMatrix) else np.arange(self.n + 1) * self.n
        filled = np.flatnonzero(np.diff(starts))
        scales = np.zeros(self.n)
        if len(filled):
            at = starts[filled]
            scales[filled] = np.maximum(np.maximum.reduceat(self.values, at), -np.minimum.reduceat(self.values, at))
        return scales

    def split_unit(self) -> tuple[float, int]:
        """``unit`` as a factor near 1 times an even power of two, since it may be out of a float's range."""
        exponent = (self.unit.numerator.bit_length() - self.unit.denominator.bit_length()) // 2 * 2
        return float(self.unit / mpq(2) ** exponent), exponent

    def row(self, i: int) -> FloatArray:
        """Row ``i`` of a dense matrix, as similarities or squared dissimilarities."""
        data = self.problem.data
        assert isinstance(data, DenseMatrix)
        if data.square:
            row = self.values[i * self.n : (i + 1) * self.n]
        else:
            above, start = self.values[data.row_starts[:i] + i], data.row_starts[i]
            row = np.concatenate([above, [0.0], self.values[start + i + 1 : start + self.n]])
        return row * row if self.squares_entries else row


def scale(problem: Problem, *, seek_whole: bool) -> Scaled:
    """``seek_whole`` looks for a unit in which the data are whole numbers, where floats settle ties exactly."""
    numbers = problem.data.values
    found = _as_whole(numbers) if seek_whole else None
    if found is None:
        exponent = math.frexp(largest_magnitude(numbers.floats))[1]
        shift = 0 if _LOWEST_UNSCALED_EXPONENT <= exponent <= _TOP_EXPONENT else exponent - _TOP_EXPONENT
        values, unit = _shifted(numbers.floats, shift)
        # Scaling down can round the smallest values.
        inexact = numbers.written is not None or (shift > 0 and (np.ldexp(values, shift) != numbers.floats).any())
    else:
        (values, unit), inexact = found, False
    if isinstance(problem.data, Points) or problem.data.holds == "dissimilarities":
        unit *= unit
    weights, weight_unit, whole_weights = _scale_weights(problem)
    whole = found is not None and whole_weights
    return Scaled(problem, values, weights, unit * weight_unit, weight_unit, whole, whole_weights, bool(inexact))


def _scale_weights(problem: Problem) -> tuple[FloatArray, Exact, bool]:
    if problem.weights is None:
        return np.ones(problem.n), mpq(1), True
    found = _as_whole(problem.weights)
    if found is not None and found[0].sum() < LARGEST_WHOLE:
        return np.ascontiguousarray(found[0]), found[1], True
    weights, unit = _shifted(problem.weights.floats, math.frexp(problem.weights.floats.min())[1] - 1)
    return np.ascontiguousarray(weights), unit, False


def _shifted(floats: FloatArray, exponent: int) -> tuple[FloatArray, Exact]:
    return (np.ldexp(floats, -exponent) if exponent else floats), mpq(2) ** exponent


def _as_whole(numbers: Numbers) -> tuple[FloatArray, Exact] | None:
    """Whole numbers below 2 ** 53 and the unit that they count, if the values have such a form."""
    if numbers.written is not None:
        return _whole_from_written(numbers)
    factor = _common_odd_factor(numbers.floats.reshape(-1))
    found = _whole_from_binary(numbers.floats if factor == 1 else numbers.floats / factor)
    return found and (found[0], found[1] * factor)


def _common_odd_factor(flat: FloatArray) -> int:
    """Of the mantissas. It turns a matrix full of 0.1 into one of ones."""
    factor = 0
    for start in (0, *range(64, len(flat), _CHUNK)):
        chunk = flat[start : start + _CHUNK if start else 64]
        factor = math.gcd(factor, int(np.gcd.reduce((np.frexp(chunk)[0] * LARGEST_WHOLE).astype(np.int64))))
        if factor and (factor := factor // (factor & -factor)) == 1:
            break
    return factor or 1


def _whole_from_binary(floats: FloatArray) -> tuple[FloatArray, Exact] | None:
    flat = floats.reshape(-1)
    lowest, highest = math.inf, -math.inf  # exponents of the lowest and highest set bits so far
    for start in range(0, len(flat), _CHUNK):
        chunk = flat[start : start + _CHUNK]
        if not (largest := largest_magnitude(chunk)):
            continue
        highest = max(highest, math.frexp(largest)[1])
        if lowest != 0 or (np.rint(chunk) != chunk).any():
            fractions, exponents = np.frexp(chunk[chunk != 0])
            mantissas = (fractions * LARGEST_WHOLE).astype(np.int64)
            lowest = min(lowest, int((exponents + np.frexp(mantissas & -mantissas)[1]).min()) - 54)
        if highest - lowest > 53:
            return None
    return _shifted(floats, 0 if lowest >= 0 and highest <= 16 else int(lowest))


def _whole_from_written(numbers: Numbers) -> tuple[FloatArray, Exact] | None:
    assert numbers.written is not None
    flat = numbers.written.reshape(-1)
    # Below this, a value's rounding and the product's leave rint no doubt.
    most = 2.0**50 / max(largest_magnitude(numbers.floats), 2.0**-900)
    seen: set[object] = set()
    denominator = 1
    for start in range(0, len(flat), _CHUNK):
        fresh = set(flat[start : start + _CHUNK].tolist()) - seen
        seen |= fresh
        for value in map(to_exact, fresh):
            if not isinstance(value, mpq) or len(seen) > _MOST_DISTINCT_TOKENS:
                return None
            if (denominator := math.lcm(denominator, int(value.denominator))) > most:
                return None
    return np.rint(numbers.floats * float(denominator)), mpq(1, denominator)
