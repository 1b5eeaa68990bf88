"""What a metric must say about itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hacproof.metrics.folding import Fold, fold_in_numpy
from hacproof.model.arithmetic import Value
from hacproof.model.numbers import Exact, ExactArray, FloatArray, IntArray
from hacproof.model.vocabulary import Metric as MetricName

if TYPE_CHECKING:
    from scipy.sparse import csr_array

ROUNDOFF = 2.0**-53
Block = Callable[[FloatArray, FloatArray], FloatArray]  # the distance of each row of one table to each of another
Blocks = Callable[[IntArray, IntArray], FloatArray]  # the same for rows of one table, by their numbers
SparseBlock = Callable[["csr_array", "csr_array"], tuple[FloatArray, FloatArray]]


class Embedding(NamedTuple):
    """The metric to this ``power`` is ``factor`` times the squared distance between the rows of ``place``."""

    power: int
    factor: float
    place: Callable[[FloatArray], FloatArray] | None  # None if the rows stay as they are
    radii: Callable[[FloatArray, FloatArray], FloatArray]  # from rows and their shifts: how far each may be misplaced


class Metric(ABC):
    """A distance between rows of coordinates, as SciPy defines it."""

    name: MetricName
    degree = 1
    """Scaling the data by c scales the distance by ``c ** degree``."""
    is_euclidean = False
    """Whether the distances are always those of some points in a Euclidean space."""
    root_is_euclidean = False
    """The same for their square roots."""
    is_discrete = False
    """Whether it only asks which coordinates are equal, so that no rounding of them is small."""
    moves_loosely = False
    """Whether `movement` may be far above the truth for most pairs, so that it should not excuse a large miss."""
    divides_sums = False
    """Whether it divides by a sum of coordinates, or takes its root, which sums of square roots do not survive."""
    is_one_when_disjoint = False
    """Whether rows that are nowhere both present are exactly 1 apart, as most pairs of texts and of sites are."""
    is_norm = False
    """Whether it is a norm of the difference of two rows."""

    def __init__(self, fold: Fold = fold_in_numpy) -> None:
        self.fold = fold

    @property
    def accelerator(self) -> Embedding | None:
        """What lets matrix products and k-d trees stand in for it."""
        return None

    @property
    def sparse_floats(self) -> SparseBlock | None:
        """Distances between sparse rows, and their errors. Columns of zeros must not change the `definition`."""
        return None

    @abstractmethod
    def definition(self, x: ExactArray, y: ExactArray) -> Exact:
        """The exact distance of two rows."""

    def squared(self, x: ExactArray, y: ExactArray) -> Exact:
        distance = self.definition(x, y)
        return distance * distance

    @abstractmethod
    def movement(self, x: Value, shifts: Value) -> Value:
        """For each row, how far any distance to it can move when its coordinates move by at most ``shifts``."""

    def change(self, distance: Value, movement: Value) -> Value:
        """How far a distance moves, given the `movement` of its two rows together. It is concave in the distance."""
        return movement

    def cancellation(self, dimensions: int) -> int:
        """The size of the terms that cancel in a distance, however small it is, for a typical program."""
        return 0

    def suspects(self, x: FloatArray) -> list[tuple[int, int]]:
        """At least one pair of rows whose distance is undefined, if there is any; `definition` confirms it."""
        return []

    def canonical(self, rows: NDArray[np.generic], nonzero: NDArray[np.bool_]) -> NDArray[np.generic]:
        """Rows that are equal here are equally far from everything."""
        return rows

    @abstractmethod
    def floats(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """The distance of each row of one table to each of another."""

    def blocks(self, x: FloatArray) -> Blocks:
        """`floats` among the rows of one table, with whatever can be worked out once for them all."""
        return lambda rows, columns: self.floats(x.take(rows, 0), x.take(columns, 0))

    def relative_error(self, dimensions: int) -> float:
        """The part of `errors` that is a share of the distance."""
        return (2 * dimensions + 8) * ROUNDOFF

    def slacks(self, x: FloatArray, shifts: FloatArray) -> FloatArray:
        """For each row, the most that it adds to `errors`."""
        return np.asarray(self.movement(x, shifts))

    def errors(
        self, distances: FloatArray, x: FloatArray, y: FloatArray, shifts: tuple[FloatArray, FloatArray]
    ) -> FloatArray:
        """How far `floats` may be from the truth, when each coordinate is within ``shifts`` of its own."""
        slacks = self.slacks(x, shifts[0])[:, None] + self.slacks(y, shifts[1])
        return self.relative_error(x.shape[1]) * distances + slacks

    def largest(self, low: float, high: float) -> float:
        """What `faithful` is told of numbers between these two, which have 0 between them."""
        return max(-low, high)

    def faithful(self, largest: float, dimensions: int) -> Block | None:
        """For whole numbers up to ``largest``: floats that compare just as the exact distances do, if there is a way.

        They are within four roundings of the truth, and distinct distances differ by more than 2 ** -46 of their size.
        With `sparse_floats`, it must take sparse rows too.
        """
        return None


class UndefinedDistanceError(ArithmeticError):
    """Raised by a definition. ``side`` is 0 or 1 if one row alone is at fault."""

    def __init__(self, reason: str, side: int | None = None) -> None:
        super().__init__(reason)
        self.side = side
