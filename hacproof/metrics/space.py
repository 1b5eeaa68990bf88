"""The exact value of each pair of objects, as it enters a linkage: a dissimilarity, or its square."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from hacproof.metrics import metric_and_power
from hacproof.metrics.base import UndefinedDistanceError
from hacproof.metrics.standardising import Standardised
from hacproof.metrics.twins import first_alike, first_alike_sparse
from hacproof.model.chunks import IN_CACHE, chunks
from hacproof.model.data import DenseMatrix, Points, SparseMatrix
from hacproof.model.errors import InputError
from hacproof.model.formulas import squared_from_kernel
from hacproof.model.numbers import Exact, ExactArray, IntArray, exact_array
from hacproof.model.pipeline.steps import kind_after
from hacproof.model.problem import Problem
from hacproof.model.roots import exact_root, weighted_sum
from hacproof.model.sparse_rows import SparseNumbers

_MOST_REMEMBERED = 1 << 19

Masses = ExactArray | None  # one per object; None if all are 1


class Space:
    """A problem's objects, with the exact value of any pair. ``on_squares`` asks for squared dissimilarities."""

    def __init__(self, problem: Problem, *, on_squares: bool) -> None:
        self.problem, data = problem, problem.data
        self.metric, power = metric_and_power(problem.metric)
        self.is_points = isinstance(data, Points)
        self.is_similarity = not isinstance(data, Points) and data.holds == "similarities"
        self.power = Fraction(power * (2 if on_squares and not problem.recipe.squared else 1))
        """A value is this power of the metric, of a stored dissimilarity, or of the square that similarities give."""
        kind = kind_after(problem.kind, problem.recipe.prepare)
        self.is_complement = self.is_similarity and not on_squares and kind != "kernel"
        """Whether a value is one less a similarity."""
        if self.is_similarity and on_squares and kind in ("points", "dissimilarity"):
            raise InputError("some of these distances are negative, so a linkage on squares cannot take them")
        if self.is_similarity and not self.is_complement:
            self.power /= 2
        self.has_centres = self.is_points and on_squares and self.metric.is_euclidean and self.power == 2
        """Whether clusters have centres among the coordinates, whose squared distances the linkage uses."""
        stays_sparse = self.metric.sparse_floats is not None and not problem.standardises
        self.sparse = data.values if stays_sparse and isinstance(data.values, SparseNumbers) else None
        """The points, if they are sparse and the recipe can take them so."""
        self.is_kernel = self.is_similarity and on_squares
        """Whether sums of the values follow from sums of the similarities."""
        self._remembered: dict[tuple[int, int], Exact] = {}
        self._rows: dict[int, ExactArray] = {}

    @cached_property
    def standardised(self) -> Standardised | None:
        if not self.problem.standardises:
            return None
        return Standardised(self.problem.data.values, rational=self.metric.divides_sums)

    @cached_property
    def origin(self) -> ExactArray | None:
        """For each variable, the size of what cancelled in preparing it. Its rounding goes by that too."""
        if self.standardised is not None:
            return self.standardised.origin
        data = self.problem.data
        return exact_array(data.origin) if isinstance(data, Points) and data.origin is not None else None

    def require_defined(self) -> None:
        """Raise `InputError` if some distance between points is undefined."""
        if not self.is_points:
            return
        if self.sparse is not None:
            for i in np.flatnonzero(np.diff(self.sparse.matrix.indptr) == 0)[:1].tolist():
                self.value(i, i)
            return
        x = self.problem.data.values.floats if self.standardised is None else self.standardised.floats
        for i, j in self.metric.suspects(x):
            self.value(i, j)

    def coordinates(self, objects: IntArray | int) -> ExactArray:
        if self.standardised is None:
            return self.problem.data.values[objects].exact()
        return self.standardised.exact(objects)

    def moments(self, objects: IntArray, masses: Masses) -> tuple[ExactArray, Exact]:
        """The sums of some points, and of their squared norms, each times its mass."""
        if self.sparse is not None:
            return self.sparse.exact_moments(objects, masses)
        first, second = np.zeros(1, dtype=object), 0
        for part in chunks(len(objects), self.problem.data.values.shape[1]):
            x, own = self.coordinates(objects[part]), _part(masses, part)
            first, second = first + by_masses(x, own), second + by_masses((x * x).sum(axis=1), own)
        return first, second

    @cached_property
    def twins(self) -> IntArray:
        """For each point, the first that is written just like it."""
        if self.sparse is not None:
            return first_alike_sparse(self.sparse.matrix)
        values = self.problem.data.values
        rows = values.as_given
        if self.standardised is None:
            rows = self.metric.canonical(rows, values.floats != 0)
        return first_alike(rows)

    def value(self, i: int, j: int) -> Exact:
        """The value of two distinct objects."""
        if not self.is_points:
            return self.values(np.array([i]), np.array([j]))[0, 0]
        key = min(i, j), max(i, j)
        if key not in self._remembered:
            if len(self._remembered) > _MOST_REMEMBERED:
                self._remembered.clear()
                self._rows.clear()
            self._remembered[key] = self._between_points(*key)
        return self._remembered[key]

    def values(self, rows: IntArray, columns: IntArray) -> ExactArray:
        data = self.problem.data
        if isinstance(data, Points):
            block = np.empty((len(rows), len(columns)), dtype=object)
            for line, i in zip(block, rows.tolist(), strict=True):
                line[:] = [self.value(i, j) if i != j else 0 for j in columns.tolist()]
            return block
        block = data.exact_entries(rows, columns)
        if not self.is_similarity:
            return block * block if self.power == 2 else block
        if self.is_complement:
            return 1 - block
        squares = squared_from_kernel(self.diagonal(rows)[:, None], self.diagonal(columns), block)
        if self.is_kernel:
            return squares
        for i, j in np.argwhere(squares < 0)[:1]:
            raise InputError(
                f"the similarity of {self.problem.names(rows[i], columns[j])} exceeds the mean of their diagonal "
                f"entries, so they have no distance for {self.problem.recipe.method} linkage; "
                "to link on the similarities themselves, set the kind to 'similarity'"
            )
        return np.frompyfunc(exact_root, 1, 1)(squares)

    def diagonal(self, objects: IntArray) -> ExactArray:
        """Each object's similarity to itself."""
        data = self.problem.data
        assert not isinstance(data, Points)
        if isinstance(data, DenseMatrix):
            return data.values[objects * (data.n + 1)].exact()
        return np.array([data.exact_entries(i, i)[0, 0] for i in objects[:, None]], dtype=object)

    def total(self, rows: IntArray, row_masses: Masses, columns: IntArray, column_masses: Masses) -> Exact:
        """The sum of the values between two sets of objects, each times the masses of its two."""
        totals = (
            _weighted_total(self.values(rows[part], columns), _part(row_masses, part), column_masses)
            for part in chunks(len(rows), len(columns))
        )
        return weighted_sum((total, 1) for total in totals)

    def similarity_total(
        self, rows: IntArray, row_masses: Masses, columns: IntArray, column_masses: Masses, *, absolute: bool = False
    ) -> Exact:
        """As `total`, for the similarities themselves. ``columns`` is in increasing order."""
        data, total = self.problem.data, 0
        assert not isinstance(data, Points)
        for part in chunks(len(rows), IN_CACHE if isinstance(data, SparseMatrix) else len(columns)):
            kept: IntArray | slice = slice(None)
            if isinstance(data, SparseMatrix):
                stored = data.indices[data.indptr[rows[part.start]] : data.indptr[rows[part.start] + 1]]
                nearest = np.minimum(np.searchsorted(columns, stored), len(columns) - 1)
                kept = nearest[columns[nearest] == stored]
            block = data.exact_entries(rows[part], columns[kept])
            block = abs(block) if absolute else block
            total += _weighted_total(block, _part(row_masses, part), _part(column_masses, kept))
        return total

    def extreme(self, rows: IntArray, columns: IntArray, *, largest: bool) -> Exact:
        """The least or the largest value between two sets of objects."""
        pick = max if largest else min
        return pick(pick(self.values(rows[part], columns).ravel().tolist()) for part in chunks(len(rows), len(columns)))

    def edges_between(self, rows: IntArray, columns: IntArray) -> list[tuple[int, int]]:
        """The edges of the constraint from one set of objects to another, as positions in the two."""
        if len(columns) < len(rows):
            return [(row, column) for column, row in self.edges_between(columns, rows)]
        indptr, indices = self.problem.constraint.adjacency
        edges = []
        for row, i in enumerate(rows.tolist()):
            ends = indices[indptr[i] : indptr[i + 1]]
            nearest = np.minimum(np.searchsorted(columns, ends), len(columns) - 1)
            edges += [(row, column) for column in nearest[columns[nearest] == ends].tolist()]
        return edges

    def _row(self, i: int) -> ExactArray:
        if i not in self._rows:
            self._rows[i] = self.coordinates(i)
        return self._rows[i]

    def _between_points(self, i: int, j: int) -> Exact:
        x, y = map(self._row, (i, j)) if self.sparse is None else self.sparse.pair(i, j).exact()
        try:
            if self.power == 1:
                return self.metric.definition(x, y)
            squared = self.metric.squared(x, y)
        except UndefinedDistanceError as error:
            culprits = (i, j) if error.side is None else ((i, j)[error.side],)
            when = " once standardised" if self.problem.standardises else " once prepared" * self.problem.is_computed
            raise InputError(
                f"the {self.metric.name} distance is undefined: {self.problem.names(*culprits)} {error}{when}"
            ) from None
        return squared if self.power == 2 else squared * squared


def by_masses(values: ExactArray, masses: Masses) -> Exact:
    """The sum of ``values``, one number or row for each object, times their masses."""
    return values.sum(axis=0) if masses is None else masses.dot(values)


def _part(masses: Masses, part: IntArray | slice) -> Masses:
    return None if masses is None else masses[part]


def _weighted_total(block: ExactArray, row_masses: Masses, column_masses: Masses) -> Exact:
    if row_masses is None and column_masses is None:
        return weighted_sum((value, 1) for value in block.flat)
    masses = np.ones(block.shape, dtype=object)
    if row_masses is not None:
        masses = masses * row_masses[:, None]
    if column_masses is not None:
        masses = masses * column_masses
    return weighted_sum(zip(block.flat, masses.flat, strict=True))
