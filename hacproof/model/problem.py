"""One clustering problem: data, weights, constraint and labels, checked against each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hacproof.model.constraint import Constraint, as_constraint
from hacproof.model.data import Data, DenseMatrix, Points, SparseMatrix
from hacproof.model.errors import InputError, LimitError, require_choice
from hacproof.model.labels import Labels, index_labels, order_by_label
from hacproof.model.matrices import EVENED_OUT, dense_matrix, sparse_matrix
from hacproof.model.numbers import ExactArray, Numbers, as_numbers, exact_array

KINDS = ("points", "dissimilarity", "kernel", "similarity")
MAX_WEIGHT_RATIO = 2.0**100


@dataclass(frozen=True, eq=False)
class Problem:
    data: Data
    kind: str
    constraint: Constraint
    weights: Numbers | None = None
    labels: Labels | None = None
    notes: tuple[str, ...] = ()  # what was assumed in reading it
    numbered: bool = False  # the data were a pandas object, whose index 0, 1, 2 ... names the objects too

    @property
    def n(self) -> int:
        return self.data.n

    @property
    def is_rounded(self) -> bool:
        """Whether a float64 program must have worked on slightly different numbers."""
        written = self.data.values.written, None if self.weights is None else self.weights.written
        return any(part is not None for part in written) or EVENED_OUT in self.notes

    def labels_to_match(self, names: Labels | None) -> Labels | None:
        """What objects called ``names`` are matched against; None if they go by position."""
        if self.labels is None and self.numbered and names is not None:
            numbers = tuple(map(str, range(self.n)))
            return numbers if set(names) == set(numbers) else None
        return self.labels

    def exact_weights(self) -> ExactArray:
        return np.full(self.n, exact_array(1), dtype=object) if self.weights is None else self.weights.exact()


def make_problem(
    data: Any,
    kind: str = "points",
    constraint: Any = None,
    weights: Any = None,
    *,
    squared: bool = False,
    labels: Sequence[Any] | None = None,
) -> Problem:
    """Check the arguments of `hacproof.cluster`. ``data`` may also be `Numbers` or a `SparseMatrix`."""
    require_choice("kind", kind, KINDS)
    if squared and kind != "dissimilarity":
        raise InputError(f"only dissimilarities can be already squared, and the kind is {kind!r}")
    if labels is not None and not hasattr(labels, "__iter__"):
        raise InputError(f"labels={labels!r} is not one name per object")
    notes: list[str] = []
    names = index_labels(data) if labels is None else tuple(map(str, labels))
    stored = _as_data(data, kind, squared, notes)
    if stored.n == 0:
        raise InputError("data has no objects")
    if names is not None and len(names) != stored.n:
        raise InputError(f"there are {len(names)} labels for {stored.n} objects")
    relation = as_constraint(constraint, stored.n, names, notes)
    problem = Problem(stored, kind, relation, None, names, tuple(notes), hasattr(data, "iloc"))
    return problem if weights is None else replace(problem, weights=_as_weights(weights, problem))


def _as_data(data: Any, kind: str, squared: bool, notes: list[str]) -> Points | DenseMatrix | SparseMatrix:
    similarities = kind in ("kernel", "similarity")
    if isinstance(data, SparseMatrix) and similarities:
        return data
    if isinstance(data, SparseMatrix) or (hasattr(data, "tocsr") and kind == "dissimilarity"):
        raise InputError(
            "in a sparse matrix absent pairs are 0, which suits similarities only; "
            "set the kind to 'similarity', or give a full matrix"
        )
    if hasattr(data, "tocsr"):
        if similarities:
            return sparse_matrix(data, notes)
        data = data.toarray()
    values = as_numbers(_frame_values(data, kind) if hasattr(data, "columns") else data, "data")
    if kind != "points":
        holds = "similarities" if similarities else "squares" if squared else "dissimilarities"
        return dense_matrix(values, holds, notes)
    if len(values.shape) > 2 or values.shape[1:] == (0,):
        raise InputError(f"data has shape {values.shape}; points need one row of coordinates each")
    return Points(values if len(values.shape) == 2 else values.reshape(values.shape[0], 1))


def _frame_values(frame: Any, kind: str) -> Any:
    """A matrix whose columns carry the rows' names in another order is put in the rows' order."""
    if kind == "points" or not hasattr(frame, "iloc") or set(frame.index) != set(frame.columns):
        return frame
    rows, columns = (tuple(map(str, names)) for names in (frame.index, frame.columns))
    return frame.iloc[:, order_by_label(columns, rows, "the header")]


def _as_weights(weights: Any, problem: Problem) -> Numbers:
    values, n, names = as_numbers(weights, "weights"), problem.n, index_labels(weights)
    if values.shape not in ((n,), (n, 1)):
        raise InputError(f"weights has shape {values.shape}, but the data has {n} objects")
    values = values.reshape(n)
    if len(bad := np.flatnonzero(values.floats <= 0)):
        raise InputError(f"weights[{bad[0]}] is {values.floats[bad[0]]:g}; weights must be positive")
    if values.floats.max() / MAX_WEIGHT_RATIO > values.floats.min():
        raise LimitError(f"the weights differ by more than the limit, a factor of {MAX_WEIGHT_RATIO:.1e}")
    return values[order_by_label(names, problem.labels_to_match(names), "weights")]
