"""One clustering problem: data, recipe, weights, constraint and labels, checked against each other."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Unpack

import numpy as np

from hacproof.model.categories import with_categories
from hacproof.model.constraint import Constraint, as_constraint
from hacproof.model.data import Data, DenseMatrix, Holding, Points, SparseMatrix
from hacproof.model.errors import Advice, EntryError, InputError, LimitError, require_choice
from hacproof.model.frames import is_frame, without_column
from hacproof.model.labels import Labels, counts_from
from hacproof.model.matching import Ids, Objects, index_of
from hacproof.model.matrices import EVENED_OUT, Adjustments, dense_matrix, sparse_matrix
from hacproof.model.matrix_rounding import looks_like_distances
from hacproof.model.numbers import ExactArray, Numbers, as_numbers, exact_array, in_data, is_single
from hacproof.model.pipeline.computing import computed, is_exact
from hacproof.model.pipeline.steps import kind_after
from hacproof.model.recipe import Recipe, RecipeOptions, make_recipe
from hacproof.model.sparse_rows import full_table, sparse_points
from hacproof.model.vocabulary import KINDS, Kind, Metric

MAX_WEIGHT_RATIO = 2.0**100
PAIRWISE = Advice("missing", "pairwise", "to take each distance over the values that are there")
LOOKS_LIKE_DISTANCES = (
    "the table is square and symmetric with a zero diagonal, as distances are, but each row is taken for a point; "
    "for distances, the kind is 'dissimilarity'"
)


@dataclass(frozen=True, eq=False)
class Problem:
    """What is to be clustered, and how. ``given`` is already transposed if the recipe says so, but not prepared."""

    given: Data
    kind: Kind
    constraint: Constraint
    weights: Numbers | None = None
    labels: Labels | None = None
    notes: tuple[str, ...] = ()  # what was assumed in reading it
    treatments: tuple[str, ...] = ()  # what reading did to its numbers, as sentences for a methods section
    naming: Objects | None = None  # every way in which the data name their objects, where `labels` is not all
    recipe: Recipe = field(default_factory=Recipe)
    # Undoing a matrix's rounding changed each entry off the diagonal by at most this much, or this share of its scale.
    input_rounding: float = 0.0
    relative_rounding: float = 0.0
    whole_decimals: int = 0  # how many decimals a file wrote if all its values are whole, which keep no text
    variables: Labels | None = None  # the name of each column of `given`, if they are points
    is_single: bool = False  # the data came as float32

    @property
    def n(self) -> int:
        return self.given.n

    @cached_property
    def is_computed(self) -> bool:
        """Whether the recipe goes beyond the exact core, so that `data` were worked out in floats."""
        return not is_exact(self.given, self.recipe)

    @cached_property
    def data(self) -> Data:
        """What the core clusters. The points of a problem may have become other points, or a matrix of distances."""
        return computed(self.given, self.recipe, self.names) if self.is_computed else self.given

    @property
    def metric(self) -> Metric:
        """The core's metric between `data`, if they are points."""
        exact = self.recipe.distance.exact
        return exact if exact and isinstance(self.data, Points) else "euclidean"

    @property
    def standardises(self) -> bool:
        """Whether the core has yet to standardise `data`."""
        return self.recipe.standardise and not self.is_computed

    def names(self, *objects: int) -> str:
        """Such as "objects 3 and 5", for an error."""
        texts = [str(i + 1) if self.labels is None else repr(self.labels[i]) for i in objects]
        noun = "column" if self.recipe.transpose else "object"
        return f"{noun}s {' and '.join(texts)}" if len(texts) > 1 else f"{noun} {texts[0]}"

    @property
    def is_rounded(self) -> bool:
        """Whether a float64 program must have worked on slightly different numbers."""
        written = self.given.values.written, None if self.weights is None else self.weights.written
        return any(part is not None for part in written) or EVENED_OUT in self.notes or self.is_computed

    @cached_property
    def objects(self) -> Objects:
        """What a result, a weight vector or a graph is matched to."""
        objects = self.naming
        if objects is None or objects.n != self.n:
            objects = Objects(self.n, () if self.labels is None else (Ids(self.labels, are_words=True),))
        width = self.given.values.shape[1] if isinstance(self.given, Points) else 0
        return replace(objects, width=width, transposed=self.recipe.transpose)

    def with_weights(self, weights: object) -> "Problem":
        """A pandas object is matched by its index."""
        values = as_numbers(weights, "weights")
        if values.shape[1:] not in ((), (1,)):
            raise InputError(f"weights has shape {values.shape}, but the data has {self.n} objects")
        values = values.reshape(-1)
        if len(bad := np.flatnonzero(values.floats <= 0)):
            raise InputError(f"weights[{bad[0]}] is {values.floats[bad[0]]:g}; weights must be positive")
        values = values[self.objects.rows_in(index_of(weights), values.shape[0], "weights", "values")]
        if values.floats.max() / MAX_WEIGHT_RATIO > values.floats.min():
            raise LimitError(f"the weights differ by more than the limit, a factor of {MAX_WEIGHT_RATIO:.1e}")
        return replace(self, weights=values)

    def with_recipe(self, recipe: Recipe) -> "Problem":
        """The same objects, clustered in another way. Transposing would make them other objects."""
        assert recipe.transpose == self.recipe.transpose
        _require_suited(recipe, self.kind, self.given)
        data = self.given
        if isinstance(data, DenseMatrix) and self.kind == "dissimilarity":
            data = replace(data, holds="squares" if recipe.squared else "dissimilarities")
        return replace(self, given=data, recipe=recipe)

    def detached(self) -> "Problem":
        """A copy that shares no array with the caller, who may change theirs later."""
        data = replace(self.given, values=self.given.values.copy())
        return replace(self, given=data, weights=None if self.weights is None else self.weights.copy())

    def exact_weights(self) -> ExactArray:
        return np.full(self.n, exact_array(1), dtype=object) if self.weights is None else self.weights.exact()


def make_problem(
    data: object,
    kind: str = "points",
    constraint: object = None,
    weights: object = None,
    *,
    labels: Collection[object] | None = None,
    place: Callable[..., str] | None = None,
    **options: Unpack[RecipeOptions],
) -> Problem:
    """Check the arguments of `hacproof.cluster`. ``data`` may also be `Numbers`, `Points` or a `SparseMatrix`.

    ``place`` says where an index of ``data`` stands in its file.
    """
    kind, recipe = require_choice("kind", kind, KINDS), make_recipe(**options)
    _require_suited(recipe, kind, None)
    if labels is not None and not hasattr(labels, "__iter__"):
        raise InputError(f"labels={labels!r} is not one name per object")
    if without_column(data, weights) is not data:
        raise InputError("the weights are also a column of the data; drop it, or for both roles give them as an array")
    adjustments = Adjustments() if place is None else Adjustments(place=place)
    stored = _as_data(data, kind, recipe, adjustments)
    _require_suited(recipe, kind, stored, adjustments.place)
    if stored.n == 0:
        raise InputError("data has no objects")
    rows = data.T if recipe.transpose and is_frame(data) else data
    index, variables = index_of(rows), tuple(map(str, rows.columns)) if hasattr(rows, "columns") else None
    names = None if labels is None else tuple(map(str, labels))
    if names is not None and len(names) != stored.n:
        raise InputError(f"there are {len(names)} labels for {stored.n} objects")
    known = [] if names is None else [Ids(names, are_words=True)]
    if index is not None:
        known.append(index)
        names = names or (None if counts_from(index.names, 0) and not index.are_words else tuple(index.names))
    objects = Objects(stored.n, tuple(known))
    problem = Problem(
        stored,
        kind,
        as_constraint(constraint, objects),
        labels=names,
        notes=tuple(adjustments.notes),
        naming=None if index is None else objects,
        recipe=recipe,
        input_rounding=adjustments.largest_change,
        relative_rounding=adjustments.largest_relative_change,
        variables=variables if kind == "points" else None,
        is_single=is_single(data),
    )
    if recipe.prepare:
        try:
            _ = problem.data  # a value that a step cannot take is a fault of the input
        except EntryError as error:
            raise InputError(f"{adjustments.place(*error.index)} {error.rest}") from None
    return problem if weights is None else problem.with_weights(weights)


def _require_suited(recipe: Recipe, kind: Kind, given: Data | None, place: Callable[..., str] = in_data) -> None:
    kind = kind_after(kind, recipe.prepare)
    if recipe.squared and kind in ("kernel", "similarity"):
        raise InputError(f"only points and dissimilarities can go in without being squared, and the kind is {kind!r}")
    for_points = {
        f"metric={recipe.metric!r}": recipe.metric != "euclidean",
        "transpose": recipe.transpose,
        "standardise": recipe.standardise,
        "missing": recipe.missing is not None,
        "undefined": recipe.undefined is not None,
    }
    for option, is_chosen in for_points.items():
        if is_chosen and kind != "points":
            raise InputError(f"{option} applies to points, and the kind is {kind!r}")
    if recipe.factor is not None and kind in ("kernel", "similarity"):
        raise InputError(f"factor applies to distances, and the kind is {kind!r}")
    if not isinstance(given, Points):
        return
    if "category" in given.roles and (recipe.steps or not recipe.distance.takes_categories):
        variable = given.roles.index("category") + 1
        raise InputError(f"variable {variable} holds categories, so it needs metric='gower' or 'hamming', and no step")
    if recipe.missing is None and math.isnan(given.values.magnitude):
        at = tuple(np.argwhere(np.isnan(given.values.floats))[0])
        raise InputError(f"{place(*(at[::-1] if recipe.transpose else at))} is missing", PAIRWISE)


def _as_data(data: object, kind: Kind, recipe: Recipe, adjustments: Adjustments) -> Data:
    similarities = kind in ("kernel", "similarity")
    if isinstance(data, SparseMatrix) and similarities:
        return data
    if isinstance(data, SparseMatrix) or (hasattr(data, "tocsr") and kind == "dissimilarity"):
        raise InputError(
            "in a sparse matrix absent pairs are 0, which suits similarities only, so distances need a full matrix",
            Advice("kind", "similarity", "if it holds those"),
        )
    if hasattr(data, "tocsr"):
        if similarities:
            return sparse_matrix(data, adjustments)
        if (sparse := sparse_points(data, transpose=recipe.transpose)) is not None:
            return Points(sparse)
        data = full_table(data)
    if recipe.distance.takes_categories and not isinstance(data, Points | Numbers):
        data = with_categories(data) or data
    roles = data.roles if isinstance(data, Points) else ()
    if recipe.transpose and "category" in roles:
        raise InputError("a table that holds categories cannot be transposed")
    data = data.values if isinstance(data, Points) else _frame_values(data, kind)
    try:
        values = as_numbers(data, "data")
    except InputError:  # looking for gaps costs a pass, which a clean table is spared
        values = as_numbers(data, "data", with_gaps=kind == "points")
    if kind != "points":
        holds: Holding = "similarities" if similarities else "squares" if recipe.squared else "dissimilarities"
        return dense_matrix(values, holds, adjustments)
    if len(values.shape) > 2 or values.shape[1:] == (0,):
        raise InputError(f"data has shape {values.shape}; points need one row of coordinates each")
    if len(values.shape) == 1:
        if recipe.transpose:
            raise InputError("transpose needs a table of points, and data has one dimension")
        values = values.reshape(values.shape[0], 1)
    if values.shape[0] > 2 and looks_like_distances(values.floats):
        adjustments.notes.append(LOOKS_LIKE_DISTANCES)
    return Points(values.transposed()) if recipe.transpose else Points(values, roles)


def _frame_values(frame: object, kind: str) -> object:
    """A matrix whose columns carry the rows' names in another order is put in the rows' order."""
    if kind == "points" or not is_frame(frame) or set(frame.index) != set(frame.columns):
        return frame
    rows, columns = (Ids(tuple(map(str, names)), are_words=True) for names in (frame.index, frame.columns))
    return frame.iloc[:, Objects(len(rows.names), (rows,)).rows_in(columns, len(columns.names), "the header")]
