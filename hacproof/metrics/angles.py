"""One minus the cosine of the angle between two rows, as they are or centred."""

import numpy as np

from hacproof.metrics import sparse_forms
from hacproof.metrics.base import ROUNDOFF, Block, Blocks, Embedding, Metric, SparseBlock, UndefinedDistanceError
from hacproof.model.arithmetic import Value, norms, root_above, whole_root
from hacproof.model.numbers import Exact, ExactArray, FloatArray
from hacproof.model.roots import exact_root
from hacproof.model.vocabulary import Metric as MetricName

_SMALL_SQUARED_NORM = 2.0**11
_FARTHEST = 2.0


class Cosine(Metric):
    name: MetricName = "cosine"
    root_is_euclidean = is_one_when_disjoint = True
    degree = 0
    _without_direction = "is all zeros"

    @property
    def accelerator(self) -> Embedding:
        return Embedding(1, 0.5, self._units, self._unit_errors)

    @property
    def sparse_floats(self) -> SparseBlock | None:
        return sparse_forms.cosine

    def _directions(self, rows: Value) -> Value:
        return rows

    def definition(self, x: ExactArray, y: ExactArray) -> Exact:
        x, y = self._directions(x), self._directions(y)
        squared_norms = x.dot(x), y.dot(y)
        if 0 in squared_norms:
            raise UndefinedDistanceError(self._without_direction, squared_norms.index(0))
        return 1 - x.dot(y) / exact_root(squared_norms[0] * squared_norms[1])

    def movement(self, x: Value, shifts: Value) -> Value:
        """A unit vector moves by at most twice the shift over the length."""
        return 2 * norms(shifts) / norms(self._directions(x))

    def change(self, distance: Value, movement: Value) -> Value:
        """The distance is half the square of the chord between two unit vectors. `movement` is twice what they need."""
        chord = movement / 2 * (1 + movement * movement / 4)
        return np.minimum(chord * (root_above(2 * distance) + chord / 2), movement)

    def cancellation(self, dimensions: int) -> int:
        return 4 + whole_root(dimensions)

    def suspects(self, x: FloatArray) -> list[tuple[int, int]]:
        return [(row, row) for row in np.flatnonzero(~x.any(axis=1)).tolist()]

    def floats(self, x: FloatArray, y: FloatArray) -> FloatArray:
        return _between_units(self._units(x), self._units(y))

    def blocks(self, x: FloatArray) -> Blocks:
        units = self._units(x)
        return lambda rows, columns: _between_units(units.take(rows, 0), units.take(columns, 0))

    def relative_error(self, dimensions: int) -> float:
        return 0.0

    def slacks(self, x: FloatArray, shifts: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return np.minimum((x.shape[1] + 12) * ROUNDOFF + self.movement(x, self._own_shifts(x, shifts)), _FARTHEST)

    def faithful(self, largest: float, dimensions: int) -> Block | None:
        return _from_whole_products if largest * largest * dimensions <= _SMALL_SQUARED_NORM else None

    def _own_shifts(self, x: FloatArray, shifts: FloatArray) -> FloatArray:
        """With what `_directions` adds in floats."""
        return shifts

    def _units(self, rows: FloatArray) -> FloatArray:
        # Centring again removes the rounding of the first mean, which would swamp a nearly constant row.
        directions = self._directions(self._directions(rows))
        # Brought near 1 first, so that no length overflows or loses digits.
        largest = np.abs(directions).max(axis=1, keepdims=True)
        directions = directions / np.where(largest > 0, largest, 1)
        return directions / np.sqrt(np.maximum(np.einsum("ij,ij->i", directions, directions), 1))[:, None]

    def _unit_errors(self, x: FloatArray, shifts: FloatArray) -> FloatArray:
        shifts = self._own_shifts(x, shifts)
        with np.errstate(divide="ignore", invalid="ignore"):
            moved = self.movement(x, shifts) if shifts.any() else np.zeros(len(x))
        return np.fmin(moved, _FARTHEST) + (x.shape[1] / 2 + 6) * ROUNDOFF


class Correlation(Cosine):
    name = "correlation"
    divides_sums = True
    is_one_when_disjoint = False
    _without_direction = "is constant"

    @property
    def sparse_floats(self) -> None:
        return None

    def _directions(self, rows: Value) -> Value:
        return rows - rows.sum(axis=-1, keepdims=True) / rows.shape[-1]

    def suspects(self, x: FloatArray) -> list[tuple[int, int]]:
        high, low = x.max(axis=1), x.min(axis=1)
        return [(row, row) for row in np.flatnonzero(high / 2 - low / 2 <= 2.0**-20 * np.abs(high)).tolist()]

    def largest(self, low: float, high: float) -> float:
        """No standard deviation is above half the range."""
        return (high - low) / 2

    def faithful(self, largest: float, dimensions: int) -> Block | None:
        if (largest * dimensions) ** 2 > _SMALL_SQUARED_NORM:
            return None
        return lambda x, y: _from_whole_products(x, y, centred=True)

    def _own_shifts(self, x: FloatArray, shifts: FloatArray) -> FloatArray:
        return shifts + ROUNDOFF * (2 * np.abs(x) + 6 * np.abs(x).sum(axis=1, keepdims=True))


def _between_units(x: FloatArray, y: FloatArray) -> FloatArray:
    cosines = x @ y.T
    return np.clip(np.subtract(1, cosines, out=cosines), 0, _FARTHEST, out=cosines)


def _from_whole_products(x: FloatArray, y: FloatArray, *, centred: bool = False) -> FloatArray:
    """A function of the squared cosine alone, which is a small fraction, in a form in which nothing cancels."""
    products, squares = x @ y.T, [(rows * rows).sum(axis=1) for rows in (x, y)]
    products = products.toarray() if hasattr(products, "toarray") else products
    if centred:
        dimensions, sums = x.shape[1], (x.sum(axis=1), y.sum(axis=1))
        products = dimensions * products - np.outer(*sums)
        squares = [dimensions * square - total * total for square, total in zip(squares, sums, strict=True)]
    both = np.outer(squares[0], squares[1])
    one_plus_cosine = 1 + np.sqrt(products * products / both)
    return np.where(products > 0, (both - products * products) / both / one_plus_cosine, one_plus_cosine)
