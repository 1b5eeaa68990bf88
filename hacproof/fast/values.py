"""The values of pairs of objects in floats, alone or as intervals that surely hold them.

An interval whose ends are equal is a *point*. It may be `FloatValues.slop` away from the truth, but two points compare
just as their true values do. So ties in counts and short decimals need no exact arithmetic.
"""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hacproof.fast.fallback import quickest_entries, quickest_fold, quickest_roots
from hacproof.fast.scaled import Scaled
from hacproof.metrics.base import ROUNDOFF, Blocks
from hacproof.metrics.norms import Euclidean
from hacproof.metrics.sparse_forms import most_entries
from hacproof.model.arithmetic import Value
from hacproof.model.chunks import chunks
from hacproof.model.data import DenseMatrix, SparseMatrix
from hacproof.model.formulas import linkage_denominator, squared_from_kernel
from hacproof.model.numbers import FloatArray, IntArray, Numbers
from hacproof.model.sparse_rows import SparseNumbers

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# More than all that underflow can add to a linkage, and to a distance that is the root of a sum of squares.
UNDERFLOW = 2.0**-900
DISTANCE_UNDERFLOW = 2.0**-500
ENTRY_ERROR = 6 * ROUNDOFF
_WIDEST_SHARED_MARGIN = 2.0**-32
_PAIRS_AT_ONCE = 48
_EXACTLY_SQUARED = 2.0**26


class Margin(NamedTuple):
    """The error of a plain linkage, as `share_of` reads it. The error is concave, so it holds for their means too."""

    share: float
    slack: float = 0.0
    exponent: float = 1.0


class FloatValues:
    """Results have a leading axis of layers: one of plain floats, or with ``intervals`` the low and the high ends."""

    def __init__(self, scaled: Scaled, *, intervals: bool) -> None:
        self.scaled, self.space, self.layers = scaled, scaled.space, 2 if intervals else 1
        self._metric, self._faithful = type(self.space.metric)(quickest_fold), None
        if self.space.is_points and scaled.whole:
            numbers = scaled.numbers
            axes = most_entries(numbers.matrix) if isinstance(numbers, SparseNumbers) else numbers.shape[1]
            self._faithful = self._metric.faithful(self._metric.largest(*numbers.extremes), axes)
        self.slop = 5 * float(self.space.power) * ROUNDOFF if self._faithful else 0.0
        """The relative error of a point."""
        self._small_whole = scaled.whole and scaled.numbers.magnitude < _EXACTLY_SQUARED
        exact_entries = self._small_whole or (self.space.power == 1 and not scaled.inexact)
        self.gives_points = bool(
            self._faithful if self.space.is_points else exact_entries and not self.space.is_similarity
        )
        """Whether every value is a point."""
        is_whole_norm = self._metric.is_norm and (self.space.power % 2 == 0 or not self._metric.is_euclidean)
        self.are_whole = scaled.whole and self.gives_points and (is_whole_norm or not self.space.is_points)
        """Whether every true value is also a whole number."""
        self.hides_values = scaled.inexact and scaled.data_unit > 2**100
        """Whether an entry of 0 may stand for something else."""
        self.snaps = scaled.whole and scaled.by_inertia and not intervals
        """Whether linkages are to be `snapped`."""
        self.may_share_margin = (
            self.space.is_points and not scaled.is_sparse and self._has_errors and not self._may_be_disjoint
        )
        """Whether `shared_margin` is worth asking for."""
        if isinstance(data := scaled.problem.data, SparseMatrix):
            self._sparse = SparseMatrix(Numbers(scaled.values), data.n, data.indptr, data.indices).to_scipy()

    def block(self, rows: IntArray, columns: IntArray) -> FloatArray:
        """Each row against each column. An object against itself gives no meaningful number."""
        if self.space.is_points:
            return self._of_points(rows, columns)
        return self._of_entries(self.entries(rows, columns), rows[:, None], columns)

    def entries(self, rows: IntArray, columns: IntArray) -> FloatArray:
        """As `block`, for a matrix's own numbers."""
        data = self.scaled.problem.data
        if not isinstance(data, DenseMatrix):
            return self._sparse[rows][:, columns].toarray()
        if not len(self.scaled.values):
            return np.zeros((len(rows), len(columns)))
        return quickest_entries(self.scaled.values, data.row_starts, rows, columns)

    def shared_margin(self, linkages: FloatArray, objects: IntArray, rows: int) -> float:
        """A share of each plain linkage that covers its error, or infinity.

        They are those of each of the first ``rows`` of some points to the points after it.
        """
        twins = self.space.twins[objects]
        if (least := np.fmin.reduce(linkages)) <= 0:
            if np.count_nonzero(linkages <= 0) > _equal_pairs(twins) - _equal_pairs(twins[rows:]):
                return np.inf
            least = linkages.min(where=linkages > 0, initial=np.inf)
        share = share_of(self.margin, least)
        return share if share * self.margin.exponent < 2 * _WIDEST_SHARED_MARGIN else np.inf

    @cached_property
    def margin(self) -> Margin:
        """For points, it holds wherever `shared_margin` is finite."""
        if not self.space.is_points:
            return Margin(ENTRY_ERROR)
        scaled, power, heaviest = self.scaled, float(self.space.power), self.scaled.weights.max()
        axes, parts = scaled.values.shape[1], chunks(*scaled.values.shape)
        slack = 2 * max(self._metric.slacks(scaled.values[part], scaled.shifts(part)).max() for part in parts)
        slack += DISTANCE_UNDERFLOW + UNDERFLOW ** (1 / power)
        slack *= scaled.linkage.factor(heaviest, heaviest) ** (1 / power)
        share = self._metric.relative_error(axes) + 16 * ROUNDOFF
        return Margin(2 * power * share, float(2 * power * slack), 1 / power)

    def pairs(self, first: IntArray, second: IntArray) -> FloatArray:
        if not self.space.is_points:
            return self._of_entries(self._entries(first, second), first, second)
        if self._metric.is_norm and not self.scaled.is_sparse:
            parts = chunks(max(len(first), 1), self.scaled.values.shape[1])
            return np.concatenate([self._of_differences(first[part], second[part]) for part in parts], axis=1)
        # A metric gives whole blocks only, and the diagonals of small ones waste little.
        values = np.empty((self.layers, len(first)))
        for part in chunks(len(first), most=_PAIRS_AT_ONCE):
            values[:, part] = self._of_points(first[part], second[part]).diagonal(axis1=1, axis2=2)
        return values

    def linkages(self, values: FloatArray, first: IntArray, second: IntArray) -> FloatArray:
        """Those of single objects, from their values."""
        is_weighted = self.scaled.problem.weights is not None
        weights = (self.scaled.weights[first], self.scaled.weights[second]) if is_weighted else (1.0, 1.0)
        factors = self.scaled.linkage.factor(*weights)
        linkages = values if np.ndim(factors) == 0 and factors == 1 else factors * values
        if self.snaps:
            return snapped(linkages, *weights)
        if self.layers == 1 or np.ndim(factors) == 0:
            return linkages
        return widened(linkages, (8 * ROUNDOFF + 2 * self.slop) * np.abs(linkages).max(axis=0))

    def of_distances(self, distances: FloatArray, errors: FloatArray | float) -> FloatArray:
        """The values of points, from float distances and `Metric.errors`. Both ends rise with the distance."""
        power = int(self.space.power)
        if self.are_whole and power == 2:
            return self._points(np.rint(distances**2))  # the same as if no root had been taken
        if self._faithful or self.layers == 1:
            return self._points(distances**power if power > 1 else distances)
        errors = errors + (DISTANCE_UNDERFLOW + 4 * ROUNDOFF * distances)
        values = np.stack([np.maximum(distances - errors, 0), distances + errors])
        if power > 1:
            values = values**power
            values[0] = np.maximum(values[0] - UNDERFLOW, 0)
            values[1] += UNDERFLOW
        return values

    def _of_points(self, rows: IntArray, columns: IntArray) -> FloatArray:
        scaled = self.scaled
        if isinstance(scaled.numbers, SparseNumbers):
            values = self._of_sparse_rows(scaled.numbers.matrix[rows], scaled.numbers.matrix[columns])
        else:
            values = self._of_dense_rows(rows, columns)
        are_zero_already = self._faithful or (self.layers == 1 and self._metric.is_norm and not scaled.is_sparse)
        if not are_zero_already and self._has_twins:
            values[:, self.space.twins[rows, None] == self.space.twins[columns]] = 0
        return values

    @cached_property
    def _has_twins(self) -> bool:
        return bool((self.space.twins != np.arange(self.scaled.n)).any())

    def _of_sparse_rows(self, x: "csr_array", y: "csr_array") -> FloatArray:
        if self._faithful:
            return self.of_distances(self._faithful(x, y), 0.0)
        assert self._metric.sparse_floats is not None
        distances, errors = self._metric.sparse_floats(x, y)
        values = self.of_distances(distances, errors)
        values[:, (errors == 0) & (distances == 1)] = 1
        return values

    def _of_differences(self, first: IntArray, second: IntArray) -> FloatArray:
        scaled, zero = self.scaled, np.zeros((1, self.scaled.values.shape[1]))
        gaps = scaled.values.take(first, 0) - scaled.values.take(second, 0)
        distances = self._metric.floats(zero, gaps)
        if not self._has_errors:
            return self.of_distances(distances[0], 0.0)
        errors = self._metric.errors(distances, zero, gaps, (zero, scaled.shifts(first) + scaled.shifts(second)))
        values = self.of_distances(distances[0], errors[0])
        if len(at := np.flatnonzero(values[0] == 0)):
            values[:, at[self.space.twins[first[at]] == self.space.twins[second[at]]]] = 0
        return values

    def _of_dense_rows(self, rows: IntArray, columns: IntArray) -> FloatArray:
        if isinstance(self._metric, Euclidean) and self.space.power == 2 and not self._has_errors:
            return self._points(self._squares(rows, columns))  # which spares a root and a square
        distances = self._distances(rows, columns)
        if not self._has_errors:
            return self.of_distances(distances, 0.0)
        x, y = self.scaled.values[rows], self.scaled.values[columns]
        shifts = self.scaled.shifts(rows), self.scaled.shifts(columns)
        values = self.of_distances(distances, self._metric.errors(distances, x, y, shifts))
        if self._may_be_disjoint and (distances == 1).any():
            values[:, (x != 0).astype(np.float32) @ (y != 0).astype(np.float32).T == 0] = 1
        return values

    @cached_property
    def _squares(self) -> Blocks:
        assert isinstance(self._metric, Euclidean)
        return self._metric.squared_blocks(self.scaled.values)

    @cached_property
    def _distances(self) -> Blocks:
        x, faithful = self.scaled.values, self._faithful
        if isinstance(self._metric, Euclidean):
            return lambda rows, columns: quickest_roots(self._squares(rows, columns))
        if faithful is None or faithful == self._metric.floats:
            return self._metric.blocks(x)
        return lambda rows, columns: faithful(x[rows], x[columns])

    @cached_property
    def _may_be_disjoint(self) -> bool:
        """One of two such rows lacks at least half of the variables."""
        scaled = self.scaled
        if not self._metric.is_one_when_disjoint or scaled.data_unit > 1:  # scaling down may have lost values
            return False
        return bool(2 * np.count_nonzero(scaled.values, axis=1).min() <= scaled.values.shape[1])

    @property
    def _has_errors(self) -> bool:
        return self.layers == 2 and not self._faithful

    def _of_entries(self, entries: FloatArray, first: IntArray, second: IntArray) -> FloatArray:
        if self.space.is_complement:
            return self._of_complements(entries)
        if self.space.is_similarity:
            return self._of_similarities(entries, first, second)
        return self.of_dissimilarities(entries)

    def of_dissimilarities(self, entries: FloatArray) -> FloatArray:
        values = entries * entries if self.space.power == 2 else entries
        if self.layers == 1 or self.gives_points:
            return self._points(values)
        return widened(self._points(values), entry_margin(entries, values, ENTRY_ERROR, self.hides_values))

    def _of_complements(self, entries: FloatArray) -> FloatArray:
        one = float(1 / self.scaled.data_unit)
        values = one - entries
        if self.layers == 1 or self._small_whole:
            return self._points(values)
        # What the subtraction lost, by Knuth's two-sum.
        taken = one - values
        lost = (one - (values + taken)) + (taken - entries)
        is_exact = (entries == 0) & (not self.hides_values) if self.scaled.inexact else lost == 0
        return widened(self._points(values), np.where(is_exact, 0, 4 * ROUNDOFF * (one + np.abs(entries))))

    def _of_similarities(self, entries: FloatArray, first: IntArray, second: IntArray) -> FloatArray:
        scaled = self.scaled
        own, other = scaled.diagonal[first], scaled.diagonal[second]
        squares = squared_from_kernel(own, other, entries)
        if self.layers == 1 and self.space.is_kernel:
            return self._points(squares)
        errors = 6 * ROUNDOFF * (np.abs(own) + np.abs(other) + 2 * np.abs(entries)) + UNDERFLOW
        if self._small_whole:
            errors = np.zeros_like(errors)
        elif not scaled.inexact:
            errors[(own == entries) & (other == entries)] = 0
        values = self._points(squares) if self.layers == 1 else np.stack([squares - errors, squares + errors])
        if self.space.is_kernel:
            return values
        doubtful = (squares < errors) & (first != second)
        for i, j in zip(*(np.broadcast_to(end, squares.shape)[doubtful] for end in (first, second)), strict=True):
            self.space.value(int(i), int(j))  # raises if the square is negative
        roots = np.sqrt(np.maximum(values, 0))
        return roots if self.layers == 1 else widened(roots, 2 * ROUNDOFF * roots[1])

    def _entries(self, first: IntArray, second: IntArray) -> FloatArray:
        data = self.scaled.problem.data
        if isinstance(data, DenseMatrix):
            return self.scaled.values[data.row_starts[np.minimum(first, second)] + np.maximum(first, second)]
        return self._sparse[first, second] if len(first) else np.empty(0)

    def _points(self, values: FloatArray) -> FloatArray:
        return values[None] if self.layers == 1 else np.broadcast_to(values, (2, *values.shape))


def share_of(margin: Margin, linkage: float) -> float:
    """What share of a linkage its error may be."""
    return margin.share + margin.slack / max(linkage, UNDERFLOW) ** margin.exponent


def entry_margin(entry: Value, value: Value, share: float, hides_values: bool) -> Value:
    """For a value that is a rounded dissimilarity, or its square."""
    return share * value + UNDERFLOW * ((entry != 0) | hides_values)


def snapped(linkage: Value, weight_a: Value, weight_b: Value) -> Value:
    """On whole numbers, Ward's linkage has a known denominator. Rounding to it keeps ties exact."""
    denominator = 2 * linkage_denominator(weight_a, weight_b)
    return np.rint(linkage * denominator) / denominator


def _equal_pairs(groups: IntArray) -> int:
    counts = np.bincount(groups)
    return int(counts @ (counts - 1)) // 2


def widened(intervals: FloatArray, margins: FloatArray) -> FloatArray:
    return np.stack([intervals[0] - margins, intervals[1] + margins])
