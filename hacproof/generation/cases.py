"""One input, and the ways of deriving another from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from hacproof.linkages import space_of
from hacproof.linkages.stored_recipe import read_recipe, stored_recipe
from hacproof.model.constraint import Constraint
from hacproof.model.errors import InputError, require_choice
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.problem import Problem, make_problem
from hacproof.model.recipe import Recipe, RecipeOptions
from hacproof.model.vocabulary import CONSTRAINT_KINDS, METRICS, ConstraintKind, Kind

if TYPE_CHECKING:
    from hypothesis.vendor.pretty import RepresentationPrinter


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Case:
    """One input to a clustering, as the float arrays that other programs take.

    Parameters
    ----------
    data : array_like
        A row of coordinates per object, or a square matrix.
    kind : {"points", "dissimilarity", "kernel", "similarity"}
        What ``data`` holds.
    constraint : {"none", "order", "graph"}
        Which objects may merge.
    edges : array_like, optional
        Under ``"graph"``: 0-based pairs, each edge once, either way round, with no loops.
    weights : array_like, optional
        One positive number per object.
    **recipe
        As for `hacproof.cluster`, but only what is exact: the metrics that SciPy shares, and no steps.

    Raises
    ------
    InputError
        If the arguments do not describe a problem, or a distance is undefined on the data.

    Examples
    --------
    >>> import hacproof
    >>> case = Case([[0], [5], [1]], constraint="order")
    >>> hacproof.cluster(case.data, **case.arguments).children.tolist()
    [[1, 2], [0, 3]]
    """

    problem: Problem

    def __init__(
        self,
        data: ArrayLike,
        kind: str = "points",
        constraint: str = "none",
        edges: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        **recipe: Unpack[RecipeOptions],
    ) -> None:
        values = np.array(data, dtype=np.float64, order="C")
        if values.ndim != 2:
            raise InputError("an input's data is a list of rows of numbers")
        n = values.shape[1] if recipe.get("transpose") else len(values)
        relation = Constraint(require_choice("constraint", constraint, CONSTRAINT_KINDS), n)
        if constraint == "graph":
            pairs = np.array([] if edges is None else edges, dtype=np.int64).reshape(-1, 2)
            if ((pairs < 0) | (pairs >= n)).any():
                raise InputError(f"an input's edges join objects 0 to {n - 1}")
            relation = Constraint("graph", n, pairs)
        masses = None if weights is None else np.array(weights, dtype=np.float64)
        object.__setattr__(self, "problem", make_problem(values, kind, relation, masses, **recipe))
        if self.problem.is_computed:
            raise InputError(f"an input needs a recipe that is exact: no steps, and one of {', '.join(METRICS)}")
        self._require_defined()

    @property
    def n(self) -> int:
        """The number of objects."""
        return self.problem.n

    @property
    def rows(self) -> FloatArray:
        """The data with one row per object, even if the recipe clusters the columns."""
        return self.problem.data.values.floats.reshape(self.n, -1)

    @property
    def data(self) -> FloatArray:
        """The data as a program is given them."""
        return np.ascontiguousarray(self.rows.T) if self.recipe.transpose else self.rows

    @property
    def kind(self) -> Kind:
        return self.problem.kind

    @property
    def constraint(self) -> ConstraintKind:
        return self.problem.constraint.kind

    @property
    def edges(self) -> IntArray | None:
        return self.problem.constraint.pairs

    @property
    def weights(self) -> FloatArray | None:
        return None if self.problem.weights is None else self.problem.weights.floats

    @property
    def recipe(self) -> Recipe:
        return self.problem.recipe

    @property
    def squared(self) -> bool:
        return self.recipe.squared

    @property
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that describe this input to `hacproof.cluster` and `hacproof.verify`."""
        relation = self.constraint if self.edges is None else self.problem.constraint
        return {"kind": self.kind, "constraint": relation, "weights": self.weights, **self._chosen_options()}

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Equal for two cases exactly when they are the same input."""
        arrays = (None if part is None else part.tobytes() for part in (self.rows, self.edges, self.weights))
        return (self.kind, self.constraint, self.recipe, self.rows.shape, *arrays)

    @property
    def component_count(self) -> int:
        return self.n - self.problem.constraint.merge_count

    def is_euclidean(self) -> bool:
        """Up to the rounding of single precision. A kernel must also be positive semidefinite as it stands.

        Points are, whatever metric is then taken between them.
        """
        if self.kind == "points":
            return True
        gram = self.rows / (np.abs(self.rows).max() or 1)
        if self.kind == "dissimilarity":
            squares = gram if self.squared else gram**2
            gram = squares[0] + squares[:, :1] - squares
        return bool(np.linalg.eigvalsh(gram)[0] >= -1e-7 * self.n)

    def changed(
        self,
        *,
        rows: ArrayLike | None = None,
        constraint: ConstraintKind | None = None,
        edges: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        **options: Unpack[RecipeOptions],
    ) -> "Case":
        """A case that differs from this one in the given parts."""
        recipe: RecipeOptions = {**self.recipe.options(), **options}
        values = self.rows if rows is None else np.asarray(rows)
        return Case(
            values.T if recipe["transpose"] else values,
            self.kind,
            constraint or self.constraint,
            self.edges if edges is None else edges,
            self.weights if weights is None else weights,
            **recipe,
        )

    def picked(self, objects: IntArray, edges: IntArray | None) -> "Case":
        """The given objects, in that order and perhaps repeated, with ``edges`` between their new numbers."""
        rows = self.rows[objects] if self.kind == "points" else self.rows[np.ix_(objects, objects)]
        return self.changed(rows=rows, edges=edges, weights=None if self.weights is None else self.weights[objects])

    def to_json(self) -> dict[str, Any]:
        """The input as JSON values. Options of the recipe that have their defaults are left out."""
        return {
            "kind": self.kind,
            "constraint": self.constraint,
            "n": self.n,
            "data": self.data.tolist(),
            **self._chosen_options(),
            **{name: value for name, value in stored_recipe(self.recipe).items() if name == "own_linkage"},
            "edges": None if self.edges is None else self.edges.tolist(),
            "weights": None if self.weights is None else self.weights.tolist(),
        }

    @classmethod
    def from_json(cls, record: Mapping[str, Any], method: str | None = None) -> "Case":
        """Read what `to_json` wrote. A linkage of one's own is stored by name, and ``method`` gives it again."""
        constraint, data = record["constraint"], record["data"]
        options = read_recipe(record, method, "give it again as the method")
        edges = record["edges"] if constraint == "graph" else None
        case = cls(data, record["kind"], constraint, edges, record.get("weights"), **options)
        if case.n < 2:
            raise InputError("an input has at least two objects")
        return case

    def __repr__(self) -> str:
        given = self.to_json().items()
        parts = (f"{name}={value!r}" for name, value in given if name not in ("n", "own_linkage") and value is not None)
        return f"Case({', '.join(parts)})"

    def _repr_pretty_(self, printer: "RepresentationPrinter", cycle: bool) -> None:
        """Hypothesis would print the fields of the problem, which no constructor takes."""
        printer.text(repr(self))

    def _chosen_options(self) -> RecipeOptions:
        defaults = Recipe().options()
        chosen = {name: value for name, value in self.recipe.options().items() if value != defaults.get(name)}
        return cast(RecipeOptions, {"squared": self.squared, **chosen})

    def _require_defined(self) -> None:
        """Raise `InputError` if an option has no meaning for the linkage, or two objects have no distance."""
        space = space_of(self.problem)
        space.require_defined()
        if self.kind == "kernel" and not space.is_kernel:
            halves = self.rows.diagonal() / 2
            for i, j in np.argwhere(np.triu(np.add.outer(halves, halves) <= self.rows, 1)).tolist():
                space.value(i, j)
