"""One input, and the ways of deriving another from it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hacproof.model.constraint import Constraint
from hacproof.model.errors import InputError, require_choice
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.problem import Problem, make_problem

CONSTRAINTS = ("none", "order", "graph")
PRECISIONS = ("double", "single")


@dataclass(frozen=True)
class Mode:
    """One way of calling a target, for which inputs are made."""

    kind: str = "points"
    constraint: str = "none"
    squared: bool = False
    precision: str = "double"

    def __str__(self) -> str:
        return f"{self.kind}/{self.constraint}"

    @property
    def single(self) -> bool:
        return self.precision == "single"

    def stored(self, values: Any) -> FloatArray:
        """As float64, but with values that the target's own precision holds exactly."""
        return np.ascontiguousarray(np.asarray(values, np.float32 if self.single else np.float64), np.float64)


@dataclass(frozen=True, eq=False)
class Case:
    """An input: ``data`` has a row of coordinates per object, or is a square matrix."""

    data: FloatArray
    kind: str = "points"
    constraint: str = "none"
    edges: IntArray | None = None  # under "graph": each edge once, either way round, with no loops
    weights: FloatArray | None = None
    squared: bool = False

    @property
    def n(self) -> int:
        return len(self.data)

    @property
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that describe this input to `hacproof.cluster` and `hacproof.verify`."""
        relation = self.constraint if self.edges is None else Constraint("graph", self.n, self.edges)
        return {"kind": self.kind, "constraint": relation, "weights": self.weights, "squared": self.squared}

    @cached_property
    def problem(self) -> Problem:
        return make_problem(self.data, **self.arguments)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        arrays = (None if part is None else part.tobytes() for part in (self.data, self.edges, self.weights))
        return (self.kind, self.constraint, self.data.shape, *arrays)

    @cached_property
    def component_count(self) -> int:
        if self.edges is None:
            return 1
        leader = list(range(self.n))

        def find(i: int) -> int:
            while leader[i] != i:
                leader[i] = i = leader[leader[i]]
            return i

        for a, b in self.edges.tolist():
            leader[find(a)] = find(b)
        return sum(i == first for i, first in enumerate(leader))

    def is_euclidean(self) -> bool:
        """Up to the rounding of single precision. A kernel must also be positive semidefinite as it stands."""
        if self.kind == "points":
            return True
        gram = self.data / (np.abs(self.data).max() or 1)
        if self.kind == "dissimilarity":
            squares = gram if self.squared else gram**2
            gram = squares[0] + squares[:, :1] - squares
        return bool(np.linalg.eigvalsh(gram)[0] >= -1e-7 * self.n)

    def picked(self, objects: Any, edges: IntArray | None) -> "Case":
        """The given objects, in that order and perhaps repeated, with ``edges`` between their new numbers."""
        data = self.data[objects] if self.kind == "points" else self.data[np.ix_(objects, objects)]
        weights = None if self.weights is None else self.weights[objects]
        return replace(self, data=np.ascontiguousarray(data), edges=edges, weights=weights)

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "constraint": self.constraint,
            "n": self.n,
            "data": self.data.tolist(),
            "squared": self.squared,
            "edges": None if self.edges is None else self.edges.tolist(),
            "weights": None if self.weights is None else self.weights.tolist(),
        }

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> "Case":
        constraint, weights = record["constraint"], record.get("weights")
        require_choice("constraint", constraint, CONSTRAINTS)
        data = np.array(record["data"], dtype=np.float64)
        if data.ndim != 2 or len(data) < 2:
            raise InputError("an input's data is a list of at least two rows of numbers")
        edges = np.array(record["edges"], dtype=np.int64).reshape(-1, 2) if constraint == "graph" else None
        if edges is not None and ((edges < 0) | (edges >= len(data))).any():
            raise InputError(f"an input's edges join objects 0 to {len(data) - 1}")
        masses = None if weights is None else np.array(weights, dtype=np.float64)
        case = cls(data, record["kind"], constraint, edges, masses, bool(record.get("squared")))
        make_problem(case.data, **case.arguments)
        return case


def case_of(mode: Mode, data: Any, edges: Any = None, weights: Any = None) -> Case:
    """``data`` is already of the mode's kind. ``edges`` count only under a graph constraint."""
    pairs = np.array(edges, dtype=np.int64).reshape(-1, 2) if mode.constraint == "graph" else None
    masses = None if weights is None else mode.stored(weights)
    return Case(mode.stored(data), mode.kind, mode.constraint, pairs, masses, mode.squared)


def data_from_points(mode: Mode, points: Any) -> FloatArray:
    """Sums run column by column, so that equal points give equal entries and no BLAS has a say."""
    points = np.asarray(points, dtype=np.float64).reshape(len(points), -1)
    if mode.kind == "points":
        return points
    if mode.kind == "dissimilarity":
        return data_from_squares(mode, sum(np.subtract.outer(x, x) ** 2 for x in points.T))
    return np.asarray(sum(np.outer(x, x) for x in points.T))


def data_from_squares(mode: Mode, squares: Any) -> FloatArray:
    """A matrix of the mode's kind that stands for the given squared dissimilarities."""
    squares = np.asarray(squares, dtype=np.float64)
    if mode.kind == "dissimilarity":
        return squares if mode.squared else np.sqrt(squares)
    return (squares.max() - squares) / 2
