"""Distances that set differences against sizes, as ecologists do."""

import math

import numpy as np

from hacproof.metrics.base import Block, Metric, UndefinedDistanceError
from hacproof.metrics.folding import gap, relative_gap
from hacproof.model.arithmetic import Value
from hacproof.model.numbers import Exact, ExactArray, FloatArray
from hacproof.model.roots import weighted_sum

_UNKNOWN = 2.0**100  # the error of a ratio whose divisor may be zero


class BrayCurtis(Metric):
    """``sum |x - y| / sum |x + y|``."""

    name = "braycurtis"
    degree = 0
    divides_sums = is_one_when_disjoint = True

    def definition(self, x: ExactArray, y: ExactArray) -> Exact:
        if (size := abs(x + y).sum()) == 0:
            raise UndefinedDistanceError("add up to zero in every coordinate")
        return abs(x - y).sum() / size

    def movement(self, x: Value, shifts: Value) -> Value:
        """For rows without negative values. `errors` holds for any."""
        sizes = abs(x).sum(axis=1)
        return 2 * shifts.sum(axis=1) / np.where(sizes > 0, sizes, 1)

    def suspects(self, x: FloatArray) -> list[tuple[int, int]]:
        seen: dict[bytes, int] = {}
        found = []
        # With no negative values, only zeros are opposite.
        for at in range(len(x)) if x.min(initial=0) < 0 else np.flatnonzero(~x.any(axis=1)).tolist():
            row = x[at]
            # Adding 0.0 turns -0.0 into 0.0.
            if (opposite := seen.get((0.0 - row).tobytes())) is not None:
                found.append((opposite, at))
            seen[(row + 0.0).tobytes()] = at
        return found

    def floats(self, x: FloatArray, y: FloatArray) -> FloatArray:
        distances = self.fold(gap, np.add, x, y)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            distances /= self._sizes(x, y)
        return distances if np.isfinite(distances.sum()) else np.nan_to_num(distances, posinf=_UNKNOWN)

    def _sizes(self, x: FloatArray, y: FloatArray) -> FloatArray:
        if min(x.min(initial=0), y.min(initial=0)) < 0:
            return self.fold(gap, np.add, x, -y)
        return x.sum(axis=1)[:, None] + y.sum(axis=1)

    def slacks(self, x: FloatArray, shifts: FloatArray) -> FloatArray:
        moves = 2 * self.movement(x, shifts)
        return np.where((moves < 1) & (x >= 0).all(axis=1) & x.any(axis=1), moves, _UNKNOWN * shifts.any())

    def errors(
        self, distances: FloatArray, x: FloatArray, y: FloatArray, shifts: tuple[FloatArray, FloatArray]
    ) -> FloatArray:
        errors = self.relative_error(x.shape[1]) * distances
        if (moved := shifts[0].sum(axis=1)[:, None] + shifts[1].sum(axis=1)).any():
            sizes = self._sizes(x, y)
            clear = sizes > 2 * moved
            errors += np.where(clear, 2 * (1 + distances) * moved / np.where(clear, sizes, 1), _UNKNOWN)
        return errors

    def faithful(self, largest: float, dimensions: int) -> Block | None:
        return self.floats if 2 * largest * dimensions < 2**22 else None


class Canberra(Metric):
    """``sum |x - y| / (|x| + |y|)``, without the coordinates in which both are zero."""

    name = "canberra"
    moves_loosely = True
    degree = 0

    def definition(self, x: ExactArray, y: ExactArray) -> Exact:
        return weighted_sum((abs(a - b) / (abs(a) + abs(b)), 1) for a, b in zip(x, y, strict=True) if a != b)

    def movement(self, x: Value, shifts: Value) -> Value:
        """A term is steepest where the two coordinates are equal. A zero is taken to be exact."""
        shares = shifts * (x != 0) / np.where(x != 0, abs(x), 1)
        return (shares / 2 + shares * shares).sum(axis=1)

    def floats(self, x: FloatArray, y: FloatArray) -> FloatArray:
        return self.fold(relative_gap, np.add, x, y)

    def faithful(self, largest: float, dimensions: int) -> Block | None:
        denominator = math.lcm(*range(1, int(min(2 * largest, 40)) + 1))
        if denominator * dimensions**2 > 2**44:
            return None
        return lambda x, y: np.rint(self.floats(x, y) * denominator) / denominator
