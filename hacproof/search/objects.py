"""What a conjecture may ask about its input, in exact numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from numbers import Integral

from hacproof.exact.reference import Pair
from hacproof.linkages import linkage_named
from hacproof.linkages.base import Linkage
from hacproof.metrics.space import Space
from hacproof.model.data import DenseMatrix, Points
from hacproof.model.errors import InputError
from hacproof.model.numbers import Exact, Numbers, to_exact, to_public
from hacproof.model.problem import Problem, make_problem
from hacproof.model.recipe import Recipe
from hacproof.model.roots import exact_root
from hacproof.model.vocabulary import ConstraintKind, Kind

Pairs = tuple[Pair, ...]
TextRows = tuple[tuple[str, ...], ...]
Blocks = tuple[tuple[int, ...], ...]
Scored = tuple[Exact, Blocks]  # a partition's ESS, and its clusters
Candidate = tuple[Exact, tuple[int, ...], Blocks]  # the same, with the first cluster apart


def of_matrix(recipe: Recipe) -> Recipe:
    """The same linkage on a matrix of dissimilarities, which go in as they are."""
    on_squares = linkage_named(recipe.method, recipe.beta).on_squares
    return Recipe(method=recipe.method, beta=recipe.beta, over=recipe.over, squared=on_squares)


def as_written(values: Numbers) -> tuple[str, ...]:
    return tuple(map(str, values.exact() if values.written is None else values.written))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Objects:
    """The part of an `Example` that needs no run."""

    problem: Problem

    @property
    def n(self) -> int:
        """The number of objects."""
        return self.problem.n

    @property
    def kind(self) -> Kind:
        """What ``data`` holds, as for `hacproof.cluster`."""
        return self.problem.kind

    @property
    def squared(self) -> bool:
        """Whether the dissimilarities go into the update as they are."""
        return self.problem.recipe.squared

    @property
    def kind_in_words(self) -> str:
        """Such as "squared dissimilarities"."""
        plurals = {"dissimilarity": "dissimilarities", "similarity": "similarities", "kernel": "kernel values"}
        return "squared " * (self.squared and self.kind != "points") + plurals.get(self.kind, self.kind)

    @property
    def is_plain_ward(self) -> bool:
        """Whether it is Ward's method as the paper has it, with weights of 1."""
        plain = Recipe(squared=self.squared and self.kind != "points")
        return self.problem.weights is None and self.problem.recipe == plain

    @cached_property
    def linkage(self) -> Linkage:
        return linkage_named(self.problem.recipe.method, self.problem.recipe.beta)

    @cached_property
    def data(self) -> TextRows:
        """A row for each object, as exact text such as "0.45*sqrt(0.5)"."""
        data = self.problem.data
        if not isinstance(data, Points) and not (isinstance(data, DenseMatrix) and data.square):
            raise InputError("an example holds points or a full square matrix")
        return tuple(as_written(data.values.reshape(self.n, -1)[i]) for i in range(self.n))

    @cached_property
    def constraint(self) -> str | Pairs:
        """The text "none" or "order", or a graph's edges."""
        if self.problem.constraint.pairs is None:
            return self.problem.constraint.kind
        return tuple((i, j) for i, j in self.problem.constraint.pairs.tolist())

    @cached_property
    def weights(self) -> tuple[Exact, ...]:
        """One for each object. All are 1 if the problem has none."""
        return tuple(map(to_public, self.problem.exact_weights()))

    def dissimilarity(self, i: int, j: int) -> Exact:
        """Between objects ``i`` and ``j``: a fraction or an exact root. A linkage not on squares takes ``1 - s``."""
        if self.squared or (self.kind == "similarity" and self.linkage.on_squares):
            if (square := self._value(self._squares, i, j)) < 0:
                raise InputError(f"objects {i} and {j} have no dissimilarity, since its square is {square}")
            return to_public(exact_root(square))
        return to_public(self._value(self._unsquared, i, j))

    def squared_dissimilarity(self, i: int, j: int) -> Exact:
        """The square of `dissimilarity`. On squares, similarities give ``s_ii + s_jj - 2 s_ij``, even if negative."""
        if self.kind == "similarity" and not self.linkage.on_squares:
            return self.dissimilarity(i, j) ** 2
        return to_public(self._value(self._squares, i, j))

    def _value(self, space: Space, i: int, j: int) -> Exact:
        i, j = self._checked(i), self._checked(j)
        return to_exact(0) if i == j else space.value(i, j)

    def pair_values(self) -> dict[Pair, Exact]:
        """What each two objects put into the linkage: their dissimilarity, or its square."""
        value = self.squared_dissimilarity if self.linkage.on_squares else self.dissimilarity
        return {pair: value(*pair) for pair in combinations(range(self.n), 2)}

    @cached_property
    def _squares(self) -> Space:
        return Space(self.problem, on_squares=True)

    @cached_property
    def _unsquared(self) -> Space:
        return Space(self.problem, on_squares=False)

    def are_contiguous(self, i: int, j: int) -> bool:
        """Whether the constraint lets these two objects merge."""
        if isinstance(self.constraint, str):
            return self.constraint == "none" or abs(i - j) == 1
        return (i, j) in self.constraint or (j, i) in self.constraint

    def least(self, candidates: list[Candidate]) -> Scored:
        # For `best_partitions`. It is a method because `decide` finds the least in another way.
        ess, first, others = min(candidates, key=lambda candidate: candidate[0])
        return ess, (first, *others)

    def _selection(
        self, kept: Sequence[int], constraint: ConstraintKind, recipe: Recipe, *, ranks: bool = False
    ) -> Problem:
        """The problem of these objects in this order. Under "graph", they keep the edges between them."""
        problem, rows, kind = self.problem, list(kept), self.problem.kind
        recipe = replace(recipe, transpose=False)  # the problem's rows are already its objects
        data: Numbers | list[list[Exact]]
        if isinstance(problem.data, Points):
            data = problem.data.values[rows]
        else:
            data = problem.data.values.reshape(self.n, self.n)[rows][:, rows]
        if ranks:
            squares = [self.squared_dissimilarity(i, j) for i, j in combinations(kept, 2)]
            data = [[sum(0 < x <= self.squared_dissimilarity(i, j) for x in squares) for j in kept] for i in kept]
            kind, recipe = "dissimilarity", of_matrix(recipe)
        elif recipe.squared and not linkage_named(recipe.method, recipe.beta).on_squares:
            recipe = replace(recipe, squared=False)
            if kind != "points":
                data = [[self.dissimilarity(i, j) for j in kept] for i in kept]
        edges = [(a, b) for b, j in enumerate(kept) for a, i in enumerate(kept[:b]) if self.are_contiguous(i, j)]
        weights = None if problem.weights is None else problem.weights[rows]
        relation = edges if constraint == "graph" else constraint
        return make_problem(data, kind, relation, weights, **recipe.options())

    def _checked(self, index: object) -> int:
        if not isinstance(index, Integral) or not 0 <= int(index) < self.n:
            raise InputError(f"object {index!r} is not one of 0 to {self.n - 1}")
        return int(index)
