"""Test distances on the merges of two single objects, with no linkage and no clustering.

Under every usual linkage and convention, the height of such a *twig* is a constant times the distance, its square or
its root. And a twig was the cheapest merge of its time, so its two objects are no further apart than any other two
that were still single. That test needs no heights.
"""

from dataclasses import dataclass

import numpy as np

from hacproof.explain.chance import bits_of
from hacproof.explain.reading import Reading
from hacproof.model.data import Points
from hacproof.model.numbers import FloatArray, IntArray, largest_magnitude
from hacproof.model.recipe import Recipe

_ENOUGH = 4  # twigs, with fewer of which the merges of two groups of duplicates count too
_SLACK = 2e-5  # of a height or a distance: it covers six digits, and single precision


@dataclass(frozen=True, eq=False)
class Target:
    """One reading of the twigs' heights: they are in proportion to this power of the distances."""

    heights: FloatArray
    errors: FloatArray
    power: float


@dataclass(frozen=True)
class Guess:
    """A distance, and how the twigs bear it out."""

    distance: Recipe
    misfit: float  # by how many bits a typical height misses
    disorder: int  # how many pairs are nearer than a twig that was merged in their place
    is_usual: bool  # the constant is that of some convention

    @property
    def fits(self) -> bool:
        return self.misfit == 0 and self.disorder == 0


class Twigs:
    """Up to ``most`` of them. Their pairs, ``first`` and ``second``, index ``objects``; those with heights lead."""

    def __init__(self, reading: Reading, most: int, *, rivals: bool = True) -> None:
        problem, tree, merges = reading.problem, reading.tree, reading.merges
        assert tree is not None and merges is not None
        self._reading, self._problem, self._tree, self._merges = reading, problem, tree, merges
        self._is_twig = tree.sizes == 2
        if merges.inner is not None:
            self._is_twig[tree.n :] &= ~merges.inner[: tree.steps]
        self._has_any_constant = merges.height_form == "relative" or problem.weights is not None
        steps = _spread(self._with_heights(), most)
        self.count = len(steps)
        self.targets = self._targets(steps) if self.count else []
        tests = self._rivals(most) if rivals and problem.weights is None else np.empty((0, 3, 2), dtype=np.int64)
        compared, places = np.unique(tests.reshape(-1, 2), axis=0, return_inverse=True)
        self._tests = places.reshape(-1, 3).T + self.count
        pairs = np.concatenate([tree.leaders[tree.children[steps]], compared])
        self.objects, ends = np.unique(pairs, return_inverse=True)
        self.first, self.second = ends.reshape(-1, 2).T

    def bits(self, is_usual: bool = False) -> float:
        """What the heights say of a distance. One of them is spent on the constant, unless that is a usual one."""
        bits = np.sort(bits_of(self.targets[0].heights, self.targets[0].errors)) if self.count else np.zeros(0)
        return float(bits.sum() if is_usual and not self._has_any_constant else bits[:-1].sum())

    def scores(self, distances: FloatArray) -> tuple[FloatArray, IntArray, np.ndarray]:
        """The fields of a `Guess` for each row of ``distances``, which has a column for each pair."""
        one, other, rival = (distances[:, at] for at in self._tests)
        least = np.minimum(one, other)
        disorder = (least - rival > _SLACK * np.abs(least) + 1e-12).sum(axis=1)
        misfit, is_usual = np.full(len(distances), np.inf if self.count else 0), np.full(len(distances), not self.count)
        for target in self.targets:
            missed, usual = self._against(target, distances[:, : self.count] ** target.power)
            misfit, is_usual = np.fmin(misfit, missed), is_usual | (usual & (missed == 0))
        return np.where(np.isnan(distances).any(axis=1), np.inf, misfit), disorder, is_usual

    def _against(self, target: Target, values: FloatArray) -> tuple[FloatArray, np.ndarray]:
        heights = target.heights
        allowed = target.errors + _SLACK * np.abs(heights) + 1e-7 * (largest_magnitude(heights) or 1)
        # The three surest heights give the constant, so that one spoiled height does not hide the distance.
        surest = np.argsort(allowed / np.abs(heights))[: 3 if np.count_nonzero(heights) > 2 else 1]
        doubt = (allowed / np.abs(heights))[surest].max()
        if not doubt < 1:
            surest, doubt = surest[:1], (allowed / np.abs(heights))[surest[0]]
        if not doubt < 1:
            return np.zeros(len(values)), np.ones(len(values), dtype=bool)
        constants = np.sort(heights[surest] / values[:, surest], axis=1)[:, len(surest) // 2, None]
        gaps = np.abs(constants * values - heights) / (allowed + 2 * doubt * (np.abs(heights) + allowed))
        n = self._problem.n
        usual = np.abs(constants / [1, 2, 1 / 2, 1 / 4, 1 / 8, 1 / (2 * n), 1 / (4 * n)] - 1).min(axis=1) <= 2 * doubt
        misfit = np.where(constants[:, 0] > 0, np.log2(np.maximum(gaps, 1)).mean(axis=1), np.inf)
        return misfit, usual | self._has_any_constant

    def _with_heights(self) -> IntArray:
        """The steps, from the lowest. Duplicates say nothing of a distance, and equal heights little more than one."""
        tree, heights, given = self._tree, self._reading.heights, self._problem.given
        if heights is None:
            return np.empty(0, dtype=np.int64)
        is_alike = np.arange(tree.n + tree.steps) < tree.n  # the node's objects are all one point
        if isinstance(given, Points):
            left, right = tree.leaders[tree.children].T
            rows = given.values.floats
            differs = (rows[left] != rows[right]) & ~(np.isnan(rows[left]) & np.isnan(rows[right]))
            is_alike = tree.step_sums(differs.any(axis=1).astype(np.int64)) == 0
        steps = np.flatnonzero(is_alike[tree.children].all(axis=1) & ~is_alike[tree.n :])
        if len(single := steps[self._is_twig[tree.n + steps]]) >= _ENOUGH or self._merges.inner is not None:
            steps = single
        distinct = np.unique(heights[steps], return_index=True)[1]
        return steps[distinct if len(distinct) >= 2 * _ENOUGH else np.argsort(heights[steps], kind="stable")]

    def _targets(self, steps: IntArray) -> list[Target]:
        tree, weights, heights, errors = self._tree, self._problem.weights, self._reading.heights, self._reading.errors
        assert heights is not None
        found = [Target(heights[steps], errors[steps], power) for power in (1, 2, 0.5)]
        # Ward's linkage has a factor for the two weights, and its heights may be running sums.
        masses = tree.leaf_sums(np.ones(tree.n) if weights is None else weights.floats)[tree.children[steps]]
        factors = 2 * masses.prod(axis=1) / masses.sum(axis=1)
        if (factors != 1).any():
            for root, power in ((1, 1), (1, 2), (0.5, 1), (0.5, 0.5)):
                found.append(Target(heights[steps] / factors**root, errors[steps] / factors**root, power))
        rises, order = np.empty(len(heights)), np.argsort(heights, kind="stable")
        rises[order] = np.diff(heights[order], prepend=0)
        rise_errors = 2 * (errors[steps] + 1e-6 * np.abs(heights[steps]))
        if (np.diff(rises[order]) >= -2 * (errors.max() + 1e-6 * heights[order][1:]) * 2).all():
            found += [Target(rises[steps] / factors, rise_errors / factors, power) for power in (1, 2)]
        return found

    def _rivals(self, most: int) -> IntArray:
        """Triples of pairs: one of the first two was merged while the objects of the third were single."""
        tree, n = self._tree, self._tree.n
        steps, tests = _spread(np.flatnonzero(self._is_twig[n:]), most), []
        twigs = tree.children[steps]
        if self._merges.ordered:
            tests.append(np.stack([twigs[:-1], twigs[:-1], twigs[1:]], axis=1))
        if self._problem.constraint.kind == "none" and self._merges.inner is None:
            steps = steps[tree.deaths[n + steps] < tree.steps]
            twigs, siblings = tree.children[steps], tree.children[tree.deaths[n + steps]].sum(axis=1) - n - steps
            # For each node, the step of some twig within it.
            latest = tree.fold(np.where(tree.sizes == 2, np.arange(-n, tree.steps), 0), np.maximum)
            is_leaf = (siblings < n)[:, None]
            others = np.where(is_leaf, twigs, tree.children[latest[siblings]])
            nearby = np.where(is_leaf, siblings[:, None], others)
            tests += [
                np.stack([twigs, others, np.column_stack([twigs[:, at], nearby[:, at]])], axis=1) for at in (0, 1)
            ]
        return np.concatenate([np.empty((0, 3, 2), dtype=np.int64), *tests])


def _spread(items: IntArray, most: int) -> IntArray:
    return items[np.linspace(0, len(items) - 1, min(most, len(items))).astype(np.int64)]
