"""An example: a problem, one legal run on it, and what that run shows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Unpack

from hacproof.exact import reference
from hacproof.model.errors import InputError, require_choice
from hacproof.model.heights import defect_steps
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import Exact, to_public
from hacproof.model.problem import Problem
from hacproof.model.recipe import Recipe, RecipeOptions, make_recipe
from hacproof.model.vocabulary import CONSTRAINT_KINDS, DEFECTS, HEIGHTS, ConstraintKind
from hacproof.search.example_files import ExampleRecord, Fact, problem_from_text, require_exact
from hacproof.search.objects import Pairs
from hacproof.search.partitions import best_partitions

# Beside the defects, a fact may compare the run's ESS with something else.
COMPARISONS = ("beats_unconstrained", "misses_best_partition")


class _Step(NamedTuple):
    linkages: dict[reference.Pair, Exact]
    legal: Pairs


class Example(ExampleRecord):
    """An input with one legal run on it: what a predicate is given, and what a search returns.

    Objects count from 0, and merges use SciPy's numbers for clusters.

    Parameters
    ----------
    id, claim, place, note : str
        A name, what the example shows in words, where in the paper it stands, and any remark.
    merges : tuple of (int, int)
        A full legal run.
    problem : Problem
        The input, with its recipe, constraint and weights. `of` makes an example from plain data.
    facts : tuple of Fact
        What `replay` rechecks.
    unconstrained_merges : tuple of (int, int), optional
        A run on the same data with no constraint, to compare with.

    Examples
    --------
    >>> example = Example.of([[0], [5], [1]], "points", "order")
    >>> example.merges, example.hierarchy.reversals()
    (((1, 2), (0, 3)), [2])
    """

    @classmethod
    def of(
        cls,
        data: Iterable[Iterable[object]],
        kind: str,
        constraint: str | Pairs,
        *,
        start: Pairs = (),
        **recipe: Unpack[RecipeOptions],
    ) -> "Example":
        """Cluster exactly, and make an example of it that claims nothing yet.

        Parameters
        ----------
        data : rows of exact numbers
            Points, or a square matrix.
        kind, constraint, **recipe
            As for `hacproof.cluster`.
        start : tuple of (int, int)
            The first merges. After them, ties go by the tie rule: to the clusters with the lowest objects.

        Returns
        -------
        Example

        Raises
        ------
        InputError
            If the input is malformed, or a merge of ``start`` is not legal.

        Examples
        --------
        >>> Example.of([[0], [1], [2]], "points", "none", start=((1, 2),)).merges
        ((1, 2), (0, 3))
        """
        return cls.running(problem_from_text(data, kind, constraint, **recipe), start)

    @classmethod
    def running(cls, problem: Problem, start: Pairs = ()) -> "Example":
        """As `of`, for a problem."""
        require_exact(problem)
        steps: list[_Step] = []

        def merges() -> Iterator[reference.Pair]:
            while legal := steps[-1].legal:
                yield start[len(steps) - 1] if len(steps) <= len(start) else legal[0]

        for state in reference.along(problem, merges()):
            steps.append(_Step(state.linkages.copy(), tuple(state.cheapest())))
        if steps.pop().legal:
            a, b = sorted(start[len(steps)])
            raise InputError(f"step {len(steps) + 1}, which joins nodes {a} and {b}, is not a legal merge")
        example = Example(problem=problem, merges=tuple(pair for pair, _ in state.history))
        vars(example).update(_run=(state.hierarchy(), steps))
        return example

    @cached_property
    def _run(self) -> tuple[Hierarchy, list[_Step]]:
        run = Example.running(self.problem, self.merges)
        if (needed := len(run.merges)) != len(self.merges):
            raise InputError(f"example {self.id!r} has {len(self.merges)} merges, but a full run makes {needed}")
        return run._run

    @property
    def hierarchy(self) -> Hierarchy:
        """The exact run. Raises unless every merge is legal and none is missing."""
        return self._run[0]

    @property
    def clusters(self) -> tuple[frozenset[int], ...]:
        """The cluster that each step makes."""
        return tuple(frozenset(self.hierarchy.members(self.n + step)) for step in range(len(self.merges)))

    @property
    def legal_merges(self) -> tuple[Pairs, ...]:
        """At each step, every merge that was legal, in the order of the tie rule. Several make a tie."""
        return tuple(step.legal for step in self._run[1])

    @property
    def linkages(self) -> tuple[dict[reference.Pair, Exact], ...]:
        """At each step, the linkage of every two contiguous clusters, by their numbers with the lower first."""
        return tuple({pair: to_public(value) for pair, value in step.linkages.items()} for step in self._run[1])

    @property
    def has_ties(self) -> bool:
        """Whether some step had more than one legal merge."""
        return any(len(legal) > 1 for legal in self.legal_merges)

    def rerun(
        self,
        objects: Iterable[int] | None = None,
        *,
        constraint: str | None = None,
        method: str | None = None,
        beta: float | str | Fraction | None = None,
        over: str | None = None,
        ranks: bool = False,
    ) -> "Example":
        """Cluster the same data again with something changed. Ties go by the tie rule.

        Parameters
        ----------
        objects : iterable of int, optional
            The objects to keep, in their new order: object k of the result is ``objects[k]``. One may come twice.
        constraint : {"none", "order", "graph"}, optional
            "graph" keeps two objects contiguous if they are so now.
        method, beta, over : optional
            As for `hacproof.cluster`.
        ranks : bool
            Whether to put for each dissimilarity the number of positive ones that are no larger. A linkage on squares
            takes these as squared.

        Returns
        -------
        Example

        Raises
        ------
        InputError
            If there is no such object, or the options have no meaning together.

        Examples
        --------
        >>> example = Example.of([[0], [5], [1]], "points", "order")
        >>> example.rerun(constraint="none").merges, example.rerun([1, 2]).data
        (((0, 2), (1, 3)), (('5',), ('1',)))
        """
        kept = tuple(range(self.n) if objects is None else map(self._checked, objects))
        if not kept:
            raise InputError("rerun needs at least one object")
        relation = require_choice("constraint", constraint or self.problem.constraint.kind, CONSTRAINT_KINDS)
        options = self.problem.recipe.options()
        if method is not None:
            options |= {"method": method, "beta": None}
        if beta is not None:
            options["beta"] = beta
        if over is not None or relation == "none":
            options["over"] = over or "pairs"
        if ranks and self.kind not in ("points", "dissimilarity"):
            raise InputError(f"ranks are for points and dissimilarities, and the kind is {self.kind!r}")
        key = kept, relation, make_recipe(**options), bool(ranks)
        if key not in self._reruns:
            self._reruns[key] = self._run_on(*key)
        return self._reruns[key]

    @cached_property
    def _reruns(self) -> dict[object, "Example"]:
        return {}

    def _run_on(self, kept: Sequence[int], constraint: ConstraintKind, recipe: Recipe, ranks: bool) -> "Example":
        return Example.running(self._selection(kept, constraint, recipe, ranks=ranks))

    def runs_made(self) -> list["Example"]:
        """This run, the one to compare with, and each `rerun` so far."""
        others = [*self._reruns.values(), *filter(None, [self.unconstrained])]
        return [self, *(run for other in others for run in other.runs_made())]

    @cached_property
    def unconstrained(self) -> "Example | None":
        """The run to compare with, as an example of its own."""
        if self.unconstrained_merges is None:
            return None
        return Example(
            id=f"{self.id}-unconstrained",
            claim="The same data with no constraint.",
            problem=self._selection(range(self.n), "none", replace(self.problem.recipe, over="pairs")),
            merges=self.unconstrained_merges,
            place=self.place,
        )

    def steps_showing(self, name: str, height: str = "ess") -> tuple[int, ...]:
        """Find the steps at which the exact run shows something.

        Parameters
        ----------
        name, height : str
            As in a `Fact`.

        Returns
        -------
        tuple of int
            Steps, counted from 1.

        Raises
        ------
        InputError
            If the linkage has no such height, or there is no run to compare with.

        Examples
        --------
        >>> Example.of([[0], [5], [1]], "points", "order").steps_showing("crossover", "linkage")
        (2,)
        """
        require_choice("name", name, DEFECTS + COMPARISONS)
        require_choice("height", height, HEIGHTS if name in DEFECTS else ["ess"])
        heights = self.hierarchy.heights(height)
        if name in DEFECTS:
            return tuple(defect_steps(name, self.hierarchy.tree, heights))
        if name == "misses_best_partition":
            best = best_partitions(self)
            return tuple(step for step, ess in enumerate(heights, start=1) if ess > best[self.n - step][0])
        if self.unconstrained is None:
            raise InputError(f"example {self.id!r} has no unconstrained run to compare with")
        unconstrained = self.unconstrained.hierarchy.heights("ess")
        return tuple(step for step, ess in enumerate(heights, start=1) if ess < unconstrained[step - 1])

    def stating(self, name: str, height: str = "ess") -> "Example":
        """A copy whose one fact is the `steps_showing` this."""
        return replace(self, facts=(Fact(name, height, self.steps_showing(name, height)),))

    def replay(self) -> Hierarchy:
        """Recheck the merges and every fact in exact arithmetic.

        Returns
        -------
        Hierarchy
            The run.

        Raises
        ------
        InputError
            If a merge is not legal or is missing, or a fact is false.

        Examples
        --------
        >>> Example.of([[0], [5], [1]], "points", "order").replay().crossovers()
        [2]
        """
        for fact in self.facts:
            if (steps := self.steps_showing(fact.name, fact.height)) != fact.steps:
                raise InputError(
                    f"example {self.id!r} states {fact.name} of {fact.height} at steps {list(fact.steps)}, "
                    f"but the steps are {list(steps)}"
                )
        if self.unconstrained is not None:
            self.unconstrained.replay()
        return self.hierarchy
