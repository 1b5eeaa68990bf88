"""All inputs of one size, as unknowns; and the real input that a solver's values for them describe."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product

import z3

from hacproof.exact.reference import Pair
from hacproof.linkages import linkage_named
from hacproof.linkages.base import Linkage
from hacproof.model.arithmetic import Value
from hacproof.model.data import Holding
from hacproof.model.formulas import squared_from_kernel
from hacproof.model.problem import Problem
from hacproof.model.recipe import Recipe
from hacproof.model.vocabulary import Kind
from hacproof.search.encoding import Runs
from hacproof.search.examples import Example
from hacproof.search.scope import Scope
from hacproof.search.symbolic.numbers import Ratio, Unknown
from hacproof.search.symbolic.own_runs import OwnRuns, Summary
from hacproof.search.symbolic.paths import Paths, Unsettled
from hacproof.search.symbolic.roots import Root
from hacproof.search.terms import Term


class Entries:
    """A symmetric matrix of terms, and what a linkage takes from it."""

    def __init__(self, kind: Kind, holds: Holding, rows: list[list[Term]]) -> None:
        self.kind, self.holds, self.rows = kind, holds, rows
        self.picked, self.ranked = cache(self._picked), cache(self._ranked)

    def squared(self, i: int, j: int, linkage: Linkage) -> Term:
        if self.holds == "similarities" and linkage.on_squares:
            return squared_from_kernel(self.rows[i][i], self.rows[j][j], self.rows[i][j])
        return self.rows[i][j] if self.holds == "squares" else self._plain(i, j) * self._plain(i, j)

    def unsquared(self, i: int, j: int, linkage: Linkage, paths: Paths) -> Unknown:
        if self.holds == "similarities" and linkage.on_squares:
            paths.refuse("it takes the root of a squared dissimilarity, which similarities can make negative")
        entry = Unknown(paths, Ratio(self._plain(i, j)))
        return Root(entry) if self.holds == "squares" else entry

    def values(self, linkage: Linkage, paths: Paths | None = None) -> dict[Pair, Term]:
        """What each two objects put into a linkage. One that only selects can work on the squares, in their order."""
        pairs = combinations(range(len(self.rows)), 2)
        if linkage.on_squares:
            return {pair: self.squared(*pair, linkage) for pair in pairs}
        if self.holds == "squares" and not linkage.selects:
            assert paths is not None
            return {pair: self.unsquared(*pair, linkage, paths).ratio.top for pair in pairs}
        return {pair: self._plain(*pair) for pair in pairs}

    def _plain(self, i: int, j: int) -> Term:
        if self.holds != "similarities":
            return self.rows[i][j]
        return z3.RealVal(0) if i == j else 1 - self.rows[i][j]

    def _picked(self, kept: tuple[int, ...]) -> "Entries":
        return Entries(self.kind, self.holds, [[self.rows[i][j] for j in kept] for i in kept])

    def _ranked(self, on_squares: bool) -> "Entries":
        upper = [x for i, row in enumerate(self.rows) for x in row[i + 1 :]]

        def rank(y: Term) -> Term:
            return z3.Sum(z3.RealVal(0), *(z3.If(z3.And(x > 0, x <= y), z3.RealVal(1), 0) for x in upper))

        rows = [list(map(rank, row)) for row in self.rows]
        return Entries("dissimilarity", "squares" if on_squares else "dissimilarities", rows)


class Domain:
    """There is one unknown for each pair of objects: its dissimilarity, the square of that, or its similarity.

    Points are covered by way of their distances, together with some dissimilarities that no points have.
    Without ``ties``, the inputs on which a run has one are left out.
    ``ignores_numbering`` is for a function whose answer stays the same when the objects are renumbered. Of the runs
    that differ only in that way, one is then followed; but a formula of the user's may go by the numbers itself.
    """

    def __init__(self, scope: Scope, n: int, *, ties: bool = True, ignores_numbering: bool = False) -> None:
        if scope.data == "euclidean" and (scope.recipe.standardise or scope.recipe.squared):
            raise Unsettled("Points cannot be followed with standardise or squared; try dissimilarities.")
        self.scope, self.n, self.ties = scope, n, ties
        is_anonymous = scope.constraint != "order" and scope.recipe.over == "pairs" and not scope.linkage.is_opaque
        self.is_symmetric = ignores_numbering and is_anonymous
        holds: Holding = "squares" if scope.of_matrices().recipe.squared else "dissimilarities"
        places = (combinations_with_replacement if scope.data == "similarity" else combinations)(range(n), 2)
        self.entries = {(i, j): z3.Real(f"entry_{i}_{j}") for i, j in places}
        rows = _square(n, self.entries, z3.RealVal(0))
        self.matrix = Entries(scope.kind, "similarities" if scope.data == "similarity" else holds, rows)
        self.weights = [z3.Real(f"weight_{i}") for i in range(n)] if scope.weighted else []
        self.known_runs: dict[object, Runs] = {}  # every path must be given the very same terms
        self._summaries: dict[object, Summary] = {}
        self.runs = self.new_runs(n, scope.constraint, scope.recipe, self.matrix.values(scope.linkage), self.weights)

    def new_runs(
        self,
        n: int,
        constraint: str,
        recipe: Recipe,
        values: dict[Pair, Term],
        weights: list[Term],
        edges: dict[Pair, Term] | None = None,
    ) -> Runs:
        if linkage_named(recipe.method, recipe.beta).is_opaque:
            return OwnRuns(n, constraint, recipe, values=values, edges=edges).share(self._summaries)
        return Runs(n, constraint, recipe, values=values, weights=weights, edges=edges)

    @property
    def run_count(self) -> int:
        """About how many sequences of merges must be followed."""
        return math.factorial(self.n - 1) // 2 if self.is_symmetric else self.runs.count

    def runs_on(self, paths: Paths) -> Runs:
        """A linkage over edges or links is linear only once the graph is known."""
        runs, recipe = self.runs, self.scope.recipe
        if recipe.over == "pairs" or runs.constraint != "graph":
            return runs
        graph = tuple(map(paths.holds, runs.edges.values()))
        if graph not in self.known_runs:
            edges = dict(zip(runs.edges, map(z3.BoolVal, graph), strict=True))
            self.known_runs[graph] = self.new_runs(self.n, "graph", recipe, runs.values, runs.weights, edges)
        return self.known_runs[graph]

    def like(self, example: Example) -> list[Term]:
        """The conditions for an input to have the example's graph, and for its merges to be legal."""
        runs = self.runs
        edges = {pair: z3.BoolVal(example.are_contiguous(*pair)) for pair in runs.edges}
        known = self.new_runs(self.n, runs.constraint, self.scope.recipe, runs.values, runs.weights, edges)
        starts = (example.merges[:step] for step in range(1, len(example.merges) + 1))
        legal = [dict(known.next_steps(start[:-1]))[start] for start in starts]
        return legal + [runs.edges[pair] == edge for pair, edge in edges.items()]

    def assumptions(self) -> list[Term]:
        assumed = [weight > 0 for weight in self.weights]
        if self.scope.data != "similarity":
            assumed += [entry >= 0 for entry in self.entries.values()]
        if self.scope.data == "euclidean" and self.scope.recipe.metric == "euclidean":
            assumed += self._true_of_points()
        return assumed

    def _true_of_points(self) -> Iterator[Term]:
        if self.matrix.holds != "squares":
            rows = self.matrix.rows
            yield from (rows[i][j] <= rows[i][k] + rows[k][j] for i, j, k in permutations(range(self.n), 3))
            return
        # Two groups with no object in common have centroids whose squared distance is not negative.
        for sides in product((0, 1, -1), repeat=self.n):
            one, other = sides.count(1), sides.count(-1)
            if one and other and one + other > 2 and sides.index(1) < sides.index(-1):
                shares = [{0: 0, 1: other, -1: -one}[side] for side in sides]
                yield z3.Sum([shares[i] * shares[j] * entry for (i, j), entry in self.entries.items()]) <= 0

    def apart(self) -> list[Term]:
        """No two objects coincide."""
        return [value != 0 for value in self.runs.values.values()]

    def whole_up_to(self, largest: int) -> list[Term]:
        unknowns = [*self.entries.values(), *self.weights]
        return [z3.And(x == z3.ToReal(z3.Int(f"whole_{x}")), -largest <= x, x <= largest) for x in unknowns]

    def problem_at(self, values: z3.ModelRef, *, rescaled: bool = False) -> Problem | None:
        """None if the values are irrational. ``rescaled`` multiplies the entries up to the least whole numbers."""
        found = [values.eval(x, model_completion=True) for x in (*self.entries.values(), *self.weights)]
        if not all(map(z3.is_rational_value, found)):
            return None
        numbers = [value.as_fraction() for value in found]
        entries, weights = numbers[: len(self.entries)], numbers[len(self.entries) :]
        if rescaled and any(entries):
            factor = Fraction(math.lcm(*(x.denominator for x in entries)), math.gcd(*(x.numerator for x in entries)))
            entries = [entry * factor for entry in entries]
        edges = [pair for pair, edge in self.runs.edges.items() if z3.is_true(values.eval(edge, model_completion=True))]
        rows = _square(self.n, dict(zip(self.entries, entries, strict=True)), 0)
        return self.scope.of_matrices().problem(rows, tuple(edges), weights or None)


def _square(n: int, upper: dict[Pair, Value], zero: Value) -> list[list[Value]]:
    return [[upper.get((min(i, j), max(i, j)), zero) for j in range(n)] for i in range(n)]
