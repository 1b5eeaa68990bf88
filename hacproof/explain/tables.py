"""The distances among a few objects under any recipe, in plain floats, with generous errors."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from hacproof.judge.tolerance.standard import ROUNDOFF, Tolerance
from hacproof.linkages.base import Linkage
from hacproof.model.data import Points
from hacproof.model.errors import InputError
from hacproof.model.formulas import squared_from_kernel
from hacproof.model.numbers import FloatArray, IntArray, largest_magnitude
from hacproof.model.pipeline import computing
from hacproof.model.pipeline.steps import kind_after, parsed
from hacproof.model.problem import Problem
from hacproof.model.recipe import Recipe

UNDEFINED = Fraction(1)
_MOST_UNSCALED_EXPONENT = 100
_MOST_CELLS_KEPT = 1 << 24
_SPREAD = 60  # objects


@dataclass(frozen=True, eq=False)
class Distances:
    """Between a sample's objects. The judge lets none move by as much as ``error``, beyond the ``relative`` share."""

    table: FloatArray
    error: float
    relative: float
    kind: str  # "similarity" and "kernel" say that the table holds those

    def values(self, linkage: Linkage, *, squared: bool) -> tuple[FloatArray, float]:
        """What enters the linkage, and its error."""
        table, error = self.table, self.error
        if self.kind == "similarity" and not linkage.on_squares:
            return 1 - table, error
        if self.kind in ("similarity", "kernel"):
            squares = squared_from_kernel(table.diagonal()[:, None], table.diagonal(), table)
            return (squares, 4 * error) if linkage.on_squares else (np.sqrt(np.abs(squares)), math.sqrt(4 * error))
        if squared or not linkage.on_squares:
            return table, error
        return table * table, error * (error + 2 * largest_magnitude(table))


class Tables:
    """The error is measured on a twin of the data, each value of which has moved by what the tolerance allows."""

    def __init__(self, problem: Problem, tolerance: Tolerance) -> None:
        self._problem = problem
        exponent = math.frexp(np.nanmax(np.abs(problem.given.values.floats), initial=0))[1]
        self._exponent = exponent if abs(exponent) > _MOST_UNSCALED_EXPONENT else 0
        self.is_scaled = self._exponent != 0
        """Whether the data were scaled, since their powers might overflow."""
        printing = tolerance.printing
        absolute = problem.input_rounding + (0.0 if printing is None else float(max(printing.absolute)))
        self._absolute = math.ldexp(absolute, -self._exponent)
        self._shift = 4 * max(tolerance.roundoff, ROUNDOFF["double"]) + tolerance.input_rounding + 2.0**-46
        self._shift += 0.0 if printing is None else float(printing.relative)
        self.relative = tolerance.relative + 2.0**10 * tolerance.roundoff + 2.0**-30
        """The share of a linkage by which it may be off, beside the error."""
        self.is_coarse = self._absolute > 0 or self._shift + tolerance.relative > 1e-9
        """Whether the tolerance allows more than the rounding of double precision."""
        self._prepared: dict[tuple[bool, tuple[str, ...]], FloatArray] = {}

    @cached_property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.whole(())).any())

    @cached_property
    def spread(self) -> IntArray:
        """Enough objects, from all over the data and without duplicates, to show what their distances are like."""
        given = self._problem.given
        objects = np.unique(np.linspace(0, given.n - 1, 4 * _SPREAD).astype(np.int64))
        if isinstance(given, Points):
            objects = np.sort(list({given.values.floats[at].tobytes(): at for at in objects.tolist()}.values()))
        return objects[:: -(-len(objects) // _SPREAD)]

    def whole(self, steps: tuple[str, ...], *, twin: bool = False) -> FloatArray:
        """The table after ``steps``. Raises `InputError` where one is undefined, as all the others here do."""
        if (key := (twin, steps)) not in self._prepared:
            if steps:
                table = computing.after(steps, self.whole(steps[:-1], twin=twin), self._problem.recipe)
            else:
                table = self._moved(computing.table_of(self._problem.given, self._problem.recipe), twin)
            if (len(self._prepared) + 1) * table.size > _MOST_CELLS_KEPT:
                self._prepared = {key: kept for key, kept in self._prepared.items() if not key[1]}
            self._prepared[key] = table
        return self._prepared[key]

    def rows(self, recipe: Recipe, objects: IntArray, *, twin: bool = False) -> FloatArray:
        steps = (*recipe.steps, *recipe.distance.steps)
        # A step of the whole table is worked out once. The others are taken for these objects alone.
        if not steps or parsed(steps[-1])[0].reach in ("variable", "table"):
            return self.whole(steps, twin=twin)[objects]
        return computing.after(steps, self.whole(steps[:-1], twin=twin), recipe, objects)

    def between(self, recipe: Recipe, x: FloatArray, y: FloatArray, *, crossed: bool = False) -> FloatArray:
        """Of prepared rows. As in Cluster 3.0, a correlation that is undefined counts as 0."""
        if recipe.undefined is None and recipe.distance.is_from_one:
            recipe = replace(recipe, undefined=UNDEFINED)
        return computing.distances(x, y, self._problem.given, recipe, crossed=crossed)

    def distances(self, recipe: Recipe, objects: IntArray) -> Distances:
        kind = kind_after(self._problem.kind, recipe.prepare)
        if kind != "points":
            table, moved = (self._block(recipe, objects, twin) for twin in (False, True))
            return Distances(table, self._error(table, moved, 1), self.relative, kind)
        rows, twins = (self.rows(recipe, objects, twin=twin) for twin in (False, True))
        table = np.triu(self.between(recipe, rows, rows, crossed=True), 1)
        if np.isnan(table).any():
            raise InputError(f"some of the {recipe.distance.title} are undefined")
        plain, moved = (self.between(recipe, x, np.roll(x, 1, axis=0)) for x in (rows, twins))
        # What jumps, as a rank or a count of equal values does, is not allowed for by the judge either.
        error = min(self._error(plain, moved, rows.shape[1]), math.inf if self._absolute else table.max() / 64)
        return Distances(table + table.T, error + 16 * self._shift * recipe.distance.is_from_one, self.relative, kind)

    def _block(self, recipe: Recipe, objects: IntArray, twin: bool) -> FloatArray:
        given = self._problem.given
        assert not isinstance(given, Points)
        block = self._moved(computing.block_of(given, objects), twin)
        for text in recipe.prepare:
            block = computing.after((text,), np.abs(block) if twin and text == "sqrt" else block, recipe)
        return block * float(recipe.factor or 1)

    def _moved(self, x: FloatArray, twin: bool) -> FloatArray:
        x = np.ldexp(x, -self._exponent) if self.is_scaled else x
        if not twin:
            return x
        return x + computing.jitter(x) * (self._absolute + self._shift * np.abs(x))

    def _error(self, plain: FloatArray, moved: FloatArray, variables: int) -> float:
        """Moves at random add up to less than the worst ones do, and equal values have moved alike."""
        gaps = np.abs(moved - plain) - self.relative / 64 * np.abs(plain)
        return 2 * math.sqrt(variables) * max(float(np.fmax.reduce(gaps, axis=None, initial=0)), self._absolute / 2)
