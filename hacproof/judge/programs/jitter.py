"""SciPy's run with its ties broken at random, and broken anew near each place where it mixes two labels.

It finds the run behind labels whose order of ties is not known, as when the rows were sorted or rounded after
clustering. Other labels have no part in a mix, so most tries are made on the objects of just two or three.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hacproof.judge.budget import Budget
from hacproof.judge.programs.arithmetic import R_UPDATES
from hacproof.judge.programs.inputs import Given
from hacproof.judge.programs.joins import Joins, joins_of
from hacproof.judge.tolerance.digits import PrintingErrors
from hacproof.model.errors import BudgetError
from hacproof.model.numbers import FloatArray, IntArray, to_float
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

MOST_OBJECTS = 3_000
_LEAST_JITTER = 1e-11  # relative to a distance: far above its rounding, and far below most real gaps
_WIDEST_NEIGHBOURHOOD = 20  # times the size of a cluster
_SETBACKS = 0.02  # the share of changes for the worse that are kept, which leads out of a local optimum
_PATIENCE = 200  # tries in a row that leave the first mix as it is, before it starts again
_SMALL_CHANGES = 0.8  # the share that are made near one object, and so keep most of a large cluster
_WORTH_A_PART = 3  # how many times cheaper its tries must be


class _Try(NamedTuple):
    seeds: FloatArray  # one for each object. Those of two objects give the noise in their distance.
    children: IntArray
    mixes: list[int]  # the steps that merge two clusters which each have one label, but not the same

    @property
    def badness(self) -> int:
        return sum((len(self.children) - step) ** 2 for step in self.mixes)


def jittered_runs(given: Given, labels: IntArray, printing: PrintingErrors | None, budget: Budget) -> Iterator[Joins]:
    """One that passes through the labels. For data that were rounded, distances move by most of what that excuses."""
    from scipy.spatial.distance import squareform

    problem, n = given.problem, given.problem.n
    if problem.constraint.kind != "none" or problem.recipe.method not in R_UPDATES or n > MOST_OBJECTS:
        return
    if budget.left < 2 * _work(n) or not np.isfinite(table := squareform(given.for_scipy)).all():
        return
    jitter = _LEAST_JITTER * (np.abs(table) + np.abs(table).mean() / 1000)
    if printing is not None:
        jitter += math.hypot(*map(to_float, printing.absolute)) + to_float(printing.relative) * np.abs(table)
    # A tie between a pair within a label and a pair across two goes to the first.
    table += 2 * jitter * (labels[:, None] != labels)
    random, ends = np.random.default_rng(0), set[bytes]()
    search = _Search(problem.recipe.method, table, jitter, labels, random, budget)
    with suppress(BudgetError):
        while (found := search.best(random.random(n), math.inf)).mixes:
            if found.children.tobytes() in ends:
                return  # there are no ties to speak of
            ends.add(found.children.tobytes())
        yield joins_of(Tree(n, found.children))


class _Search:
    def __init__(
        self,
        method: str,
        table: FloatArray,
        jitter: FloatArray,
        labels: IntArray,
        random: np.random.Generator,
        budget: Budget,
    ) -> None:
        self._method, self._table, self._jitter, self._labels = method, table, jitter, labels
        self._random, self._budget, self._n = random, budget, len(labels)
        self._upper = np.triu(np.ones(table.shape, dtype=bool), 1)
        self._condensed = table[self._upper], jitter[self._upper]

    def best(self, seeds: FloatArray, tries: float) -> _Try:
        kept, budget = self._try(seeds), self._budget
        since = budget.spent
        while kept.mixes and budget.spent < since + _PATIENCE * _work(self._n) and (tries := tries - 1) >= 0:
            advance("trying other orders of ties", budget.limit - budget.left, budget.limit)
            tried = self._try(self._changed(kept))
            if tried.badness <= kept.badness or self._random.random() < _SETBACKS:
                kept, since = tried, since if tried.mixes[:1] == kept.mixes[:1] else budget.spent
        return kept

    def _try(self, seeds: FloatArray) -> _Try:
        from scipy.cluster.hierarchy import linkage

        self._budget.spend(_work(self._n))
        (distances, jitter), noise = self._condensed, 7919 * np.add.outer(seeds, seeds)[self._upper]
        matrix = linkage(distances + jitter * (noise - np.floor(noise)), self._method)
        children = matrix[: self._n - len(set(of_nodes := self._labels.tolist())), :2].astype(np.int64)
        mixes = []
        for step, (a, b) in enumerate(children.tolist()):
            one, other = of_nodes[a], of_nodes[b]
            of_nodes.append(one if one == other else -1)
            if one != other and one >= 0 and other >= 0:
                mixes.append(step)
        return _Try(seeds, children, mixes)

    def _changed(self, kept: _Try) -> FloatArray:
        """The seeds, with new ones near a mix: mostly an early one, which the later ones may follow from."""
        random, labels, seeds = self._random, self._labels, kept.seeds.copy()
        step = kept.mixes[int(len(kept.mixes) * random.random() ** 3)]
        sides = [self._members(kept, node) for node in kept.children[step].tolist()]
        if all(np.count_nonzero(labels == labels[side[0]]) == len(side) for side in sides):
            # Both are whole, so it is some other label that is late.
            sides.append(self._members(kept, random.choice(_late_nodes(kept, step, labels))))
        part = np.flatnonzero(np.isin(labels, [labels[side[0]] for side in sides]))
        if (saving := _work(self._n) / _work(len(part))) > _WORTH_A_PART:
            table, jitter = (whole[part][:, part] for whole in (self._table, self._jitter))
            search = _Search(self._method, table, jitter, labels[part], random, self._budget)
            seeds[part] = search.best(seeds[part], 2 * saving).seeds
            if (seeds != kept.seeds).any():
                return seeds
        members = sides[-1] if len(sides) > 2 else sides[random.integers(2)]
        if random.random() < _SMALL_CHANGES:
            members = [members[random.integers(len(members))]]
        own = np.flatnonzero(labels == labels[members[0]])
        count = int((len(members) + 1) * _WIDEST_NEIGHBOURHOOD ** random.random()) + 1
        near = own[np.argsort(self._table[members].sum(axis=0)[own], kind="stable")[:count]]
        seeds[near] = random.random(len(near))
        return seeds

    def _members(self, kept: _Try, node: int) -> list[int]:
        """Quicker than `Tree.members` for one small node of a tree that is soon thrown away."""
        nodes = [node]
        for node in nodes:
            nodes += kept.children[node - self._n].tolist() if node >= self._n else []
        return [node for node in nodes if node < self._n]


def _late_nodes(kept: _Try, step: int, labels: IntArray) -> IntArray:
    """The clusters at this step that are not a whole label."""
    tree = Tree(len(labels), kept.children[:step])
    roots = tree.roots
    late = roots[tree.sizes[roots] != np.bincount(labels)[labels[tree.leaders[roots]]]]
    return late if len(late) else roots


def _work(n: int) -> float:
    """Of one try, in units of the budget."""
    return 3 + n * n * (n + 900) / 10**7
