"""The example that a user's function is given in place of a real one. Whatever it lacks is refused, never guessed."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NoReturn, TypeVar, cast

import numpy as np
import z3

from hacproof.exact.reference import Pair
from hacproof.generation.modes import Mode
from hacproof.linkages import linkage_named
from hacproof.model.constraint import Constraint
from hacproof.model.heights import ROOT_OF
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import Exact, ExactArray
from hacproof.model.problem import Problem
from hacproof.model.recipe import Recipe
from hacproof.model.tree import Tree
from hacproof.model.vocabulary import ConstraintKind
from hacproof.search.encoding import Runs
from hacproof.search.examples import Example
from hacproof.search.objects import Candidate, Pairs, Scored, TextRows, of_matrix
from hacproof.search.symbolic.domain import Domain, Entries
from hacproof.search.symbolic.largest import largest
from hacproof.search.symbolic.numbers import Ratio, Unknown
from hacproof.search.symbolic.paths import Paths, Unsettled
from hacproof.search.symbolic.roots import Root
from hacproof.search.terms import Term

_ADVICE = "Ask the example instead: for dissimilarity(i, j), squared_dissimilarity(i, j), weights or rerun(...)."

Whole = TypeVar("Whole")


def _part_of(whole: type[Whole], paths: Paths, name: str, **members: object) -> Whole:
    """An object that has these members, and refuses every other use."""

    def refuse(*_: object) -> NoReturn:
        paths.refuse(f"it reads {name}, and that is not known yet", _ADVICE)

    def member(_: object, key: str) -> object:
        if key == "__class__":  # for isinstance
            return whole
        return members[key] if key in members else refuse()

    uses = "repr str format eq ne lt le gt ge hash bool len iter reversed contains getitem add radd mul rmul"
    methods = {f"__{use}__": refuse for use in uses.split()}
    return cast(Whole, type("StandIn", (), {**methods, "__getattribute__": member})())


class UnknownHierarchy(Hierarchy):
    def unscaled_heights(self, height: str) -> ExactArray:
        multiple = next((multiple for name, multiple in ROOT_OF.items() if name == height), None)
        if multiple is None or height not in self.conventions:
            return super().unscaled_heights(height)
        return np.array([Root(multiple * linkage) for linkage in self.linkages], dtype=object)


class UnknownExample(Example):
    """Its merges are known, and its numbers are not."""

    paths: Paths
    domain: Domain
    matrix: Entries
    runs: Runs

    def __init__(self, *, problem: Problem, **changes: object) -> None:
        """Only `dataclasses.replace` comes here. A copy needs the data, and reading them is refused."""
        _ = problem.data

    @classmethod
    def with_merges(
        cls, paths: Paths, domain: Domain, matrix: Entries, runs: Runs, recipe: Recipe, merges: Pairs
    ) -> "UnknownExample":
        constraint = _part_of(Constraint, paths, "the constraint", kind=runs.constraint)
        problem = _part_of(Problem, paths, "the data", n=runs.n, kind=matrix.kind, recipe=recipe, constraint=constraint)
        example = object.__new__(cls)
        Example.__init__(example, problem=problem, merges=merges)
        example.paths, example.domain, example.matrix, example.runs = paths, domain, matrix, runs
        if not z3.is_true(defined := runs.is_defined(merges)) and not paths.holds(defined):
            paths.is_left_out = paths.met_undefined = True
        if not domain.ties:
            paths.leave_out_unless(example.untied)
        return example

    @classmethod
    def on_any_run(cls, paths: Paths, domain: Domain, start: Pairs) -> "UnknownExample":
        """Each legal sequence of merges that begins with ``start`` gets a path of its own."""
        runs, merges = domain.runs_on(paths), start
        next_steps = runs.unlike_steps if domain.is_symmetric and not start else runs.next_steps
        while steps := next_steps(merges):
            options = [legal for _, legal in steps]
            chosen = paths.choose([*options, runs.ends(merges)] if runs.constraint == "graph" else options)
            if chosen == len(steps):
                break
            merges = steps[chosen][0]
        return cls.with_merges(paths, domain, domain.matrix, runs, domain.scope.recipe, merges)

    def _number(self, term: Term) -> Unknown:
        return Unknown(self.paths, Ratio(term))

    def _linkage_number(self, term: Term) -> Unknown:
        """A linkage that only selects has worked on the squares, if the entries are those."""
        number = self._number(term)
        return Root(number) if self.linkage.selects and self.matrix.holds == "squares" else number

    @cached_property
    def data(self) -> TextRows:
        """Only its length is known. The rows are distinct objects, since a tuple takes identical ones for equal."""
        return tuple(_part_of(tuple, self.paths, "the data") for _ in range(self.n))

    @cached_property
    def constraint(self) -> str | Pairs:
        if self.runs.constraint != "graph":
            return self.runs.constraint
        return tuple(pair for pair in self.runs.edges if self.are_contiguous(*pair))

    @cached_property
    def weights(self) -> tuple[Exact, ...]:
        return tuple(map(self._number, self.runs.weights)) if self.domain.scope.weighted else (Fraction(1),) * self.n

    def dissimilarity(self, i: int, j: int) -> Exact:
        return self.matrix.unsquared(self._checked(i), self._checked(j), self.linkage, self.paths)

    def squared_dissimilarity(self, i: int, j: int) -> Exact:
        return self._number(self.matrix.squared(self._checked(i), self._checked(j), self.linkage))

    def are_contiguous(self, i: int, j: int) -> bool:
        edge = self.runs.contiguity(i, j)
        return z3.is_true(edge) or (not z3.is_false(edge) and self.paths.holds(edge))

    def least(self, candidates: list[Candidate]) -> Scored:
        """Knowing which partition is best would take a path for each."""
        return -largest(-ess for ess, _, _ in candidates), _part_of(tuple, self.paths, "which partition is best")

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return UnknownHierarchy(
            Tree(self.n, np.array(self.merges, dtype=np.int64).reshape(-1, 2)),
            np.array(list(map(self._linkage_number, self.runs.after(self.merges).history)), dtype=object),
            np.array(self.weights, dtype=object),
            exact=True,
            recipe=self.problem.recipe,
            conventions=self.linkage.conventions,
            scipy_convention=self.linkage.scipy_convention,
        )

    @cached_property
    def legal_merges(self) -> tuple[Pairs, ...]:
        offers = (self.runs.by_tie_rule(self.merges[:step]) for step in range(len(self.merges)))
        return tuple(tuple(longer[-1] for longer, legal in steps if self.paths.holds(legal)) for steps in offers)

    @cached_property
    def linkages(self) -> tuple[dict[Pair, Exact], ...]:
        return tuple(
            {
                pair: self._linkage_number(stage.linkages[pair])
                for pair, contiguous in stage.contiguous.items()
                if z3.is_true(contiguous) or self.paths.holds(contiguous)
            }
            for stage in (self.runs.after(self.merges[:step]) for step in range(len(self.merges)))
        )

    @property
    def has_ties(self) -> bool:
        return not self.paths.holds(self.untied)

    @property
    def untied(self) -> Term:
        return self.runs.untied(self.merges)

    def _run_on(self, kept: Sequence[int], constraint: ConstraintKind, recipe: Recipe, ranks: bool) -> Example:
        paths, domain = self.paths, self.domain
        if recipe.squared != self.problem.recipe.squared:
            paths.refuse("it reads the same numbers both as dissimilarities and as their squares")
        linkage, matrix = linkage_named(recipe.method, recipe.beta), self.matrix.picked(tuple(kept))
        recipe = replace(recipe, squared=recipe.squared and linkage.on_squares)
        if ranks:
            matrix, recipe = matrix.ranked(linkage.on_squares), of_matrix(recipe)
        Mode(matrix.kind, constraint, recipe).require_valid(weighted=domain.scope.weighted)
        values = matrix.values(linkage, paths)
        edges = {(a, b): self.runs.contiguity(kept[a], kept[b]) for a, b in values}
        if constraint == "graph" and recipe.over != "pairs":
            edges = {(a, b): z3.BoolVal(self.are_contiguous(kept[a], kept[b])) for a, b in values}
        key = self.runs, matrix, constraint, recipe, tuple(map(z3.is_true, edges.values()))
        if key not in domain.known_runs:
            masses = [self.runs.weights[i] for i in kept]
            domain.known_runs[key] = domain.new_runs(len(kept), constraint, recipe, values, masses, edges)
        runs = domain.known_runs[key]
        merges: Pairs = ()
        try:
            while chosen := next((longer for longer, legal in runs.by_tie_rule(merges) if paths.holds(legal)), None):
                merges = chosen
        except Unsettled as failure:  # a formula that cannot be followed, which the function must not get past
            paths.fail(failure)
        return self.with_merges(paths, domain, matrix, runs, recipe, merges)
