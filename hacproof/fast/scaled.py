"""A problem as float64 arrays, in units that keep squares clear of overflow and underflow."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from hacproof.fast.whole import as_whole, shifted
from hacproof.linkages import linkage_of, space_of
from hacproof.linkages.base import Linkage
from hacproof.metrics import standardising
from hacproof.metrics.base import ROUNDOFF
from hacproof.metrics.space import Space
from hacproof.model.data import DenseMatrix, Points, SparseMatrix
from hacproof.model.numbers import (
    LARGEST_WHOLE,
    Exact,
    FloatArray,
    IntArray,
    Numbers,
    to_exact,
    to_float,
)
from hacproof.model.problem import Problem
from hacproof.model.roots import exact_root
from hacproof.model.sparse_rows import SparseNumbers

MANY_COLUMNS = 16  # past so many, a k-d tree prunes too little to beat matrix products
# With weights between 1 and 2 ** 127, no product in a linkage of values below 2 ** 400 passes 2 ** 1000.
_TOP_VALUE_EXPONENT = 400
_LOWEST_UNSCALED_VALUE_EXPONENT = -200
_TOP_RATIO_EXPONENT = 900  # for a metric that does not grow with the data


@dataclass(frozen=True, eq=False)
class Scaled:
    space: Space
    linkage: Linkage
    numbers: Numbers  # coordinates, standardised if the recipe says so, or a matrix's entries
    weights: FloatArray  # none below 1
    data_unit: Exact  # what 1 in ``values`` stands for
    weight_unit: Exact
    whole: bool  # values and weights are whole numbers, and exact
    whole_weights: bool
    roundings: int  # how many stand between each of ``values`` and the truth
    # A scan by updates raises the upper end of each merge by this share and this amount, and so lists its ties too.
    lift: tuple[float, float] = (0.0, 0.0)

    @property
    def problem(self) -> Problem:
        return self.space.problem

    @property
    def values(self) -> FloatArray:
        """For sparse points this makes their full table, so code that can do without it asks `is_sparse` first."""
        return self.numbers.floats

    @property
    def is_sparse(self) -> bool:
        return isinstance(self.numbers, SparseNumbers)

    @property
    def inexact(self) -> bool:
        return self.roundings > 0

    @property
    def by_inertia(self) -> bool:
        """Whether the tuned code for sums of squares applies. If not, linkages come from their updates."""
        fits = not self.is_sparse and (self.space.has_centres or not self.space.is_points)
        return fits and self.linkage.accelerator == "inertia"

    @property
    def by_centres(self) -> bool:
        """Whether every pair of clusters is contiguous, and their centres give the linkage."""
        embedding = self.space.metric.accelerator
        fits = self.space.is_points and embedding is not None and embedding.power == self.space.power
        fits = fits and not self.is_sparse
        return fits and self.linkage.accelerator in ("inertia", "centres") and self.problem.constraint.kind == "none"

    @property
    def suits_kd_tree(self) -> bool:
        return self.space.is_points and self.space.metric.is_euclidean and self.numbers.shape[1] <= MANY_COLUMNS

    @cached_property
    def distance_unit(self) -> Exact:
        """What a distance of 1 here stands for; for similarities, a squared distance."""
        return self.data_unit**self.space.metric.degree

    @cached_property
    def value_unit(self) -> Exact:
        power = self.space.power
        return self.distance_unit ** int(power) if power.denominator == 1 else exact_root(self.distance_unit)

    @cached_property
    def unit(self) -> Exact:
        """What a linkage of 1 here stands for."""
        factor, one = self.linkage.factor, mpq(1)
        return self.value_unit * factor(self.weight_unit, self.weight_unit) / factor(one, one)

    @cached_property
    def origin(self) -> FloatArray | float:
        """`Space.origin`, in these units."""
        origin = self.space.origin
        return 0.0 if origin is None else np.array([to_float(value / self.data_unit) for value in origin])

    def shifts(self, objects: IntArray | slice) -> FloatArray:
        """How far each coordinate of these points may be from the truth."""
        return self.roundings * ROUNDOFF * (1 + 2.0**-10) * (np.abs(self.values[objects]) + self.origin)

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
    def diagonal(self) -> FloatArray:
        data = self.problem.data
        if isinstance(data, SparseMatrix):
            return SparseMatrix(Numbers(self.values), data.n, data.indptr, data.indices).to_scipy().diagonal()
        return self.values[:: self.n + 1] if self.holds_similarities else np.zeros(self.n)

    @cached_property
    def diagonal_sums(self) -> FloatArray:
        """Each object's sum over its own pairs: its diagonal entry, times its weight twice."""
        return self.diagonal * self.weights**2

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
    space, numbers = space_of(problem), problem.data.values
    sparse, found = space.sparse, None
    if sparse is not None and not _safe_shift(space, sparse):
        numbers = Numbers(sparse.stored)
    else:
        sparse = None
    if space.metric.is_discrete:
        found = _codes(space), mpq(1)
    elif seek_whole and space.standardised is None and space.power.denominator == 1:
        found = as_whole(numbers)
        if space.is_complement and found is not None and not _is_small_whole(1 / found[1]):
            found = None
    if found is not None:
        (values, unit), roundings = found, 0
    elif space.standardised is not None:
        values, unit, roundings = space.standardised.floats, mpq(1), standardising.ROUNDINGS
    else:
        shift = _safe_shift(space, numbers)
        values, unit = shifted(numbers.floats, shift)
        # Scaling down can round the smallest values.
        roundings = int(
            numbers.written is not None or (shift > 0 and (np.ldexp(values, shift) != numbers.floats).any())
        )
    weights, weight_unit, whole_weights = _scale_weights(problem)
    whole = found is not None and whole_weights
    scaled = Numbers(values) if sparse is None else sparse.with_stored(values)
    return Scaled(space, linkage_of(problem), scaled, weights, unit, weight_unit, whole, whole_weights, roundings)


def _is_small_whole(number: Exact) -> bool:
    return number.denominator == 1 and number < LARGEST_WHOLE / 2


def _safe_shift(space: Space, numbers: Numbers) -> int:
    """The even power of two to divide the data by."""
    exponent = math.frexp(max(numbers.magnitude, space.is_complement))[1]
    power = max(2, int(space.power))
    top = _TOP_VALUE_EXPONENT // power if space.metric.degree else _TOP_RATIO_EXPONENT
    if _LOWEST_UNSCALED_VALUE_EXPONENT // power <= exponent <= top:
        return 0
    return exponent - top + (exponent - top) % 2


def _codes(space: Space) -> FloatArray:
    """Whole numbers that are equal, and zero, just where the coordinates are."""
    numbers = space.problem.data.values
    if numbers.written is None:
        codes = np.unique(numbers.floats, return_inverse=True)[1].reshape(numbers.shape)
    else:
        tokens = numbers.written.ravel().tolist()
        by_value: dict[Exact, int] = {}
        by_token = {token: by_value.setdefault(to_exact(token), len(by_value)) for token in set(tokens)}
        codes = np.array([by_token[token] for token in tokens]).reshape(numbers.shape)
    floats = numbers.floats if space.standardised is None else space.standardised.floats
    return np.where(floats == 0, 0.0, codes + 1.0)


def _scale_weights(problem: Problem) -> tuple[FloatArray, Exact, bool]:
    if problem.weights is None:
        return np.ones(problem.n), mpq(1), True
    found = as_whole(problem.weights)
    if found is not None and found[0].sum() < LARGEST_WHOLE:
        return np.ascontiguousarray(found[0]), found[1], True
    weights, unit = shifted(problem.weights.floats, math.frexp(problem.weights.floats.min())[1] - 1)
    return np.ascontiguousarray(weights), unit, False
