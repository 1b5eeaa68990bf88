"""Every legal run on n objects at once, as one formula over unknown squared dissimilarities.

Given the merges, each linkage and each height is linear in those unknowns. So "some input of this size has a legal
run with this defect" is a question of linear arithmetic, which a solver decides.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations

import numpy as np
import z3

from hacproof.model import formulas
from hacproof.model.heights import heights_of
from hacproof.model.tree import Tree
from hacproof.proofs.smt import Term, all_of, any_of

Members = frozenset[int]
Merges = tuple[tuple[int, int], ...]


class Runs:
    """The runs on ``n`` objects of weight 1. Under "graph", each edge is an unknown too."""

    def __init__(self, n: int, constraint: str) -> None:
        self.n, self.constraint = n, constraint
        pairs = list(combinations(range(n), 2))
        self.squared = {(i, j): z3.Real(f"squared_{i}_{j}") for i, j in pairs}
        self.edges = {(i, j): z3.Bool(f"edge_{i}_{j}") for i, j in pairs}
        self.inertia = cache(self._inertia)
        self.linkage = cache(self._linkage)

    def shows(self, height: str, defect: str, merges: Merges = ()) -> Term:
        """Some legal steps after ``merges`` end in the defect. Any legal start extends to a full run."""
        return any_of(
            z3.And(legal, z3.Or(self._ends_in(height, defect, longer), self.shows(height, defect, longer)))
            for longer, legal in self.next_steps(merges)
        )

    def _inertia(self, members: Members) -> Term:
        pair_sum = sum((2 * self.squared[pair] for pair in combinations(sorted(members), 2)), z3.RealVal(0))
        return formulas.inertia_from_pairs(len(members), pair_sum)

    def _linkage(self, a: Members, b: Members) -> Term:
        return z3.simplify(formulas.linkage_from_inertia(self.inertia(a | b), self.inertia(a), self.inertia(b)))

    def _members(self, merges: Merges) -> list[Members]:
        members = [frozenset([i]) for i in range(self.n)]
        for a, b in merges:
            members.append(members[a] | members[b])
        return members

    def _candidates(self, merges: Merges) -> Iterator[tuple[tuple[int, int], Term, Term]]:
        """Each pair of clusters that may be contiguous, the condition that it is, and its linkage."""
        members = self._members(merges)
        alive = [node for node in range(len(members)) if not any(node in merge for merge in merges)]
        for a, b in combinations(alive, 2):
            across = sorted((min(i, j), max(i, j)) for i in members[a] for j in members[b])
            if self.constraint == "graph":
                yield (a, b), any_of(self.edges[pair] for pair in across), self.linkage(members[a], members[b])
            elif self.constraint == "none" or any(j == i + 1 for i, j in across):
                yield (a, b), z3.BoolVal(True), self.linkage(members[a], members[b])

    def next_steps(self, merges: Merges) -> list[tuple[Merges, Term]]:
        """Each next merge, with the condition that it is legal. A tie makes several legal."""
        candidates = list(self._candidates(merges))
        steps = []
        for pair, contiguous, linkage in candidates:
            cheapest = [z3.Implies(offered, linkage <= rival) for other, offered, rival in candidates if other != pair]
            steps.append(((*merges, pair), all_of([contiguous, *cheapest])))
        return steps

    def _heights(self, height: str, merges: Merges) -> list[Term]:
        members = self._members(merges)
        linkages = np.array([self.linkage(members[a], members[b]) for a, b in merges], dtype=object)
        return list(heights_of(height, Tree(self.n, np.array(merges)), linkages, np.ones(self.n, dtype=object)))

    def _ends_in(self, height: str, defect: str, merges: Merges) -> Term:
        if len(merges) < 2:
            return z3.BoolVal(False)
        heights = self._heights(height, merges)
        reversal = heights[-1] < heights[-2]
        crossover = any_of(heights[-1] < heights[child - self.n] for child in merges[-1] if child >= self.n)
        hidden = z3.And(reversal, z3.Not(crossover))
        return {"reversal": reversal, "crossover": crossover, "hidden_reversal": hidden}[defect]
