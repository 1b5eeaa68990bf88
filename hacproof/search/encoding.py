"""Every legal run on n objects at once, as formulas over unknown dissimilarities.

Given the merges, each linkage and each height is linear in those unknowns. So "some input of this size has a legal
run with this defect" is a question of linear arithmetic, which a solver decides.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations

import numpy as np
import z3

from hacproof.exact.reference import Pair
from hacproof.linkages import linkage_named
from hacproof.model.heights import heights_of
from hacproof.model.recipe import Recipe
from hacproof.model.tree import Tree
from hacproof.search.objects import Pairs
from hacproof.search.terms import Selectable, Term, all_of, any_of

Steps = list[tuple[Pairs, Term]]  # the merges after each next step, with the condition that it is legal

_WARD = Recipe()


@dataclass(frozen=True, eq=False)
class Group:
    weight: Term
    masses: dict[int, Term]  # how much each member counts in a mean over edges
    parts: tuple["Group", ...] = ()  # the one with the lowest object first


@dataclass(frozen=True)
class _Stage:
    """The clusters that some merges leave, by SciPy's numbers."""

    clusters: dict[int, Group]
    contiguous: dict[Pair, Term]  # the condition, for each two clusters that may be
    linkages: dict[Pair, Term]
    history: tuple[Term, ...]  # the linkage of each merge so far


class Runs:
    """The runs on ``n`` objects.

    Unless they are given, weights are 1, and there is an unknown for each pair's *value*: its dissimilarity, squared
    if the linkage works on squares. Under "graph", each edge is an unknown too, except that a linkage over edges or
    links must be given edges that are true or false.
    """

    def __init__(
        self,
        n: int,
        constraint: str,
        recipe: Recipe = _WARD,
        *,
        values: dict[Pair, Term] | None = None,
        weights: list[Term] | None = None,
        edges: dict[Pair, Term] | None = None,
    ) -> None:
        self.n, self.constraint, self.over = n, constraint, recipe.over
        self.linkage = linkage_named(recipe.method, recipe.beta)
        pairs = list(combinations(range(n), 2))
        name = "squared" if self.linkage.on_squares else "dissimilarity"
        self.values = values or {(i, j): z3.Real(f"{name}_{i}_{j}") for i, j in pairs}
        self.weights = weights or [z3.RealVal(1)] * n
        self.edges = edges or {(i, j): z3.Bool(f"edge_{i}_{j}") for i, j in pairs}
        self.after = cache(self._after)
        self.next_steps = cache(self._next_steps)
        self.untied = cache(self._untied)

    @property
    def count(self) -> int:
        """How many sequences of merges can join all the objects."""
        return math.prod(k - 1 if self.constraint == "order" else math.comb(k, 2) for k in range(2, self.n + 1))

    def contiguity(self, i: int, j: int) -> Term:
        if self.constraint == "graph":
            return z3.BoolVal(False) if i == j else self.edges[min(i, j), max(i, j)]
        return z3.BoolVal(self.constraint == "none" or abs(i - j) == 1)

    def _next_steps(self, merges: Pairs) -> Steps:
        """Each next merge, with the condition that it is legal. A tie makes several legal."""
        stage = self.after(merges)
        linkages, steps = stage.linkages, []
        for pair, contiguous in stage.contiguous.items():
            others = (item for item in stage.contiguous.items() if item[0] != pair)
            cheapest = [_given(offered, linkages[pair] <= linkages[other]) for other, offered in others]
            steps.append(((*merges, pair), all_of(cheapest if z3.is_true(contiguous) else [contiguous, *cheapest])))
        return steps

    def by_tie_rule(self, merges: Pairs) -> Steps:
        """`next_steps`, in the order of the lowest objects of the two clusters."""
        clusters = self.after(merges).clusters
        return sorted(self.next_steps(merges), key=lambda step: sorted(min(clusters[c].masses) for c in step[0][-1]))

    def unlike_steps(self, merges: Pairs) -> Steps:
        """`next_steps`, but only one of those that differ just in the numbers of objects that are still alone."""
        alone = sorted(node for node in self.after(merges).clusters if node < self.n)

        def takes_the_first(pair: Pair) -> bool:
            taken = [node for node in pair if node < self.n]
            return taken == alone[: len(taken)]

        return [(longer, legal) for longer, legal in self.next_steps(merges) if takes_the_first(longer[-1])]

    def ends(self, merges: Pairs) -> Term:
        """The condition that no two clusters are contiguous after ``merges``."""
        return z3.Not(any_of(self.after(merges).contiguous.values()))

    def is_defined(self, merges: Pairs) -> Term:
        """The condition that every linkage that the run compares has a value."""
        return z3.BoolVal(True)

    def _untied(self, merges: Pairs) -> Term:
        """The condition that no other merge was legal at any step."""
        if not merges:
            return z3.BoolVal(True)
        others = [legal for longer, legal in self.next_steps(merges[:-1]) if longer != merges]
        return z3.And(self.untied(merges[:-1]), z3.Not(any_of(others)))

    def shows(self, height: str, defect: str, merges: Pairs = ()) -> Term:
        """Some legal steps after ``merges`` end in the defect. Any legal start extends to a full run."""
        return _leading_to(partial(self._ends_in, height, defect), self.next_steps, merges)

    def falls_by_more(self, height: str, depth: Term) -> Term:
        """Some legal steps end in a fall of more than ``depth``, for some numbering of the objects."""

        def falls(merges: Pairs) -> Term:
            *_, before, last = self.heights(height, merges)
            return before - last > depth

        return _leading_to(falls, self.next_steps if self.constraint == "order" else self.unlike_steps, ())

    def heights(self, height: str, merges: Pairs) -> list[Term]:
        linkages, weights = np.array(self.after(merges).history, dtype=object), np.array(self.weights, dtype=object)
        return list(map(_tidied, heights_of(height, Tree(self.n, np.array(merges)), linkages, weights)))

    def _ends_in(self, height: str, defect: str, merges: Pairs) -> Term:
        heights = self.heights(height, merges)
        reversal = heights[-1] < heights[-2]
        crossover = any_of(heights[-1] < heights[child - self.n] for child in merges[-1] if child >= self.n)
        hidden = z3.And(reversal, z3.Not(crossover))
        return {"reversal": reversal, "crossover": crossover, "hidden_reversal": hidden}[defect]

    def _after(self, merges: Pairs) -> _Stage:
        if merges:
            return self._merged(self.after(merges[:-1]), merges[-1])
        clusters = {i: Group(weight, {i: z3.RealVal(1)}) for i, weight in enumerate(self.weights)}
        contiguous = {pair: edge for pair in self.values if not z3.is_false(edge := self.contiguity(*pair))}
        linkages = {(i, j): _tidied(self._of_objects(clusters[i], clusters[j], x)) for (i, j), x in self.values.items()}
        return _Stage(clusters, contiguous, linkages, ())

    def _of_objects(self, a: Group, b: Group, value: Term) -> Term:
        return self.linkage.of_objects(a.weight, b.weight, value)

    def _updated(self, union: Group, c: Group, linkages: list[Term]) -> Term:
        """``linkages`` are those of the union's parts to ``c``, and then to each other."""
        a, b = union.parts
        return self.linkage.update(a.weight, b.weight, c.weight, *map(Selectable, linkages))

    def _merged(self, before: _Stage, pair: Pair) -> _Stage:
        node = self.n + len(before.history)
        parts = sorted(pair, key=lambda part: min(before.clusters[part].masses))
        union = self._union(*(before.clusters[part] for part in parts))
        clusters = {other: group for other, group in before.clusters.items() if other not in pair}
        contiguous, linkages = (
            {two: term for two, term in table.items() if two[0] in clusters and two[1] in clusters}
            for table in (before.contiguous, before.linkages)
        )
        for other, c in clusters.items():
            to_parts = [(min(part, other), max(part, other)) for part in parts]
            links = [two for two in to_parts if two in before.contiguous]
            if links:
                conditions = [before.contiguous[two] for two in links]
                contiguous[other, node] = next(filter(z3.is_true, conditions), any_of(conditions))
            if self.over == "edges" and self.linkage.averages and links:
                linkages[other, node] = _tidied(self._mean_over_edges(union, c))
            elif self.over == "pairs" or len(links) == 2:
                known = [before.linkages[two] for two in (*to_parts, pair)]
                linkages[other, node] = _tidied(self._updated(union, c, known))
            elif links:
                linkages[other, node] = before.linkages[links[0]]
        return _Stage(clusters | {node: union}, contiguous, linkages, (*before.history, before.linkages[pair]))

    def _union(self, a: Group, b: Group) -> Group:
        masses = a.masses | b.masses
        if self.over == "edges":
            shares = self.linkage.shares(a.weight, b.weight)
            parts = zip((a, b), shares, strict=True)
            masses = {i: mass * share / sum(shares) for part, share in parts for i, mass in part.masses.items()}
        return Group(z3.simplify(a.weight + b.weight), masses, (a, b))

    def _mean_over_edges(self, a: Group, b: Group) -> Term:
        edges = [(i, j) for i in a.masses for j in b.masses if z3.is_true(self.contiguity(i, j))]
        masses = {(min(i, j), max(i, j)): a.masses[i] * b.masses[j] for i, j in edges}
        return sum(mass * self.values[pair] for pair, mass in masses.items()) / sum(masses.values())


def _leading_to(goal: Callable[[Pairs], Term], steps: Callable[[Pairs], Steps], merges: Pairs) -> Term:
    """Some legal steps after ``merges`` meet the goal, which compares two merges at least."""
    return any_of(
        z3.And(legal, z3.Or(goal(longer) if merges else False, _leading_to(goal, steps, longer)))
        for longer, legal in steps(merges)
    )


def _given(condition: Term, consequence: Term) -> Term:
    return consequence if z3.is_true(condition) else z3.Implies(condition, consequence)


def _tidied(term: Term) -> Term:
    """As a sum of multiples of the unknowns, so that equal linkages are one term."""
    return z3.simplify(term, som=True, sort_sums=True)
