"""Replay a sample of a result under many tables of values at once, in plain floats."""

from typing import NamedTuple

import numpy as np

from hacproof.explain.samples import Sample
from hacproof.explain.tables import Distances
from hacproof.linkages import linkage_named
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.problem import Problem
from hacproof.model.recipe import Recipe
from hacproof.model.tree import Tree


class Replayed(NamedTuple):
    """By the steps of the tree. Where a tie left the order open, the slack is infinite."""

    linkages: FloatArray
    gaps: FloatArray  # by how much each merge misses the cheapest
    slacks: FloatArray  # more than the judge would excuse


class Batch:
    """The linkages of all pairs of a sample's clusters, and each cluster's nearest neighbour.

    The first axis of each array, and of every outcome, goes over the tables. ``linking`` gives them all their linkage.
    """

    def __init__(self, problem: Problem, linking: Recipe, tables: list[Distances], sample: Sample) -> None:
        self._rule, self._over = linkage_named(linking.method, linking.beta), linking.over
        self._relative, size, weights = tables[0].relative, len(sample.objects), problem.weights
        masses = np.ones(size) if weights is None or not self._rule.takes_weights else weights.floats[sample.objects]
        self.each, self.weights = np.arange(len(tables)), np.tile(masses, (len(tables), 1))
        both = (table.values(self._rule, squared=linking.squared) for table in tables)
        self.linkages, self._errors = map(np.array, zip(*both, strict=True))
        self._top = np.maximum(self.linkages.max(axis=(1, 2)), -self.linkages.min(axis=(1, 2)))
        self._peak = np.zeros(len(tables))
        self.linkages *= self._rule.factor(masses[:, None], masses)
        self._open = np.tile(sample.contiguous(problem.constraint), (len(tables), 1, 1))
        # The share of two clusters' pairs that are edges.
        self._masses = self._open.astype(float) if linking.over == "edges" and self._rule.averages else None
        costs = np.where(self._open, self.linkages, np.inf)
        self.least, self.partners = costs.min(axis=2), costs.argmin(axis=2)
        self.ties_commute = self._rule.ties_commute(problem.constraint)

    def costs(self, a: IntArray) -> FloatArray:
        return np.where(self._open[self.each, a], self.linkages[self.each, a], np.inf)

    def slack(self, linkages: FloatArray) -> FloatArray:
        """For comparing two linkages, of which these are the larger."""
        self._peak = np.maximum(self._peak, np.abs(linkages))
        heaviest = self.weights.max(axis=1)
        growth = np.maximum(self._rule.factor(heaviest, heaviest), self._peak / np.where(self._top, self._top, 1))
        # Where the gain depends on the size, the linkage has no weights, and so they count objects.
        return 6 * self._rule.gain(2 * heaviest) * self._errors * growth + 2 * self._relative * self._peak

    def merge(self, a: IntArray, b: IntArray) -> None:
        """The union takes the place of ``a``."""
        each = self.each
        self.linkages[each, a] = self.linkages[each, :, a] = self._joined(a, b)
        linked = self._open[each, a] | self._open[each, b]
        linked[each, a] = linked[each, b] = False
        self._open[each, a] = self._open[each, :, a] = linked
        self._open[each, b] = self._open[each, :, b] = False
        self.weights[each, a] += self.weights[each, b]
        costs = self.costs(a)
        nearer = linked & (costs <= self.least)
        stale = linked & ~nearer & ((self.partners == a[:, None]) | (self.partners == b[:, None]))
        self.least, self.partners = np.where(nearer, costs, self.least), np.where(nearer, a[:, None], self.partners)
        stale[each, a] = True
        self.least[each, b] = np.inf
        costs = np.where(self._open[stale], self.linkages[stale], np.inf)
        self.least[stale], self.partners[stale] = costs.min(axis=1), costs.argmin(axis=1)

    def _joined(self, a: IntArray, b: IntArray) -> FloatArray:
        each = self.each
        to_a, to_b = self.linkages[each, a], self.linkages[each, b]
        weight_a, weight_b = self.weights[each, a][:, None], self.weights[each, b][:, None]
        if self._masses is not None:
            share_a, share_b = self._rule.shares(weight_a, weight_b)
            mass_a, mass_b = share_a * self._masses[each, a], share_b * self._masses[each, b]
            self._masses[each, a] = self._masses[each, :, a] = (mass_a + mass_b) / (share_a + share_b)
            joined = (mass_a * to_a + mass_b * to_b) / (mass_a + mass_b)
        else:
            joined = self._rule.update(weight_a, weight_b, self.weights, to_a, to_b, to_a[each, b][:, None])
        if self._over == "pairs":
            return joined
        return np.where(self._open[each, a], np.where(self._open[each, b], joined, to_a), to_b)


def replay_tree(batch: Batch, tree: Tree, *, ordered: bool) -> Replayed:
    """Merges that have no order are made cheapest first."""
    each, shape = batch.each, (len(batch.each), tree.steps)
    first, second = tree.leaders[tree.left_to_right()].T
    missing = np.tile(np.append((tree.children >= tree.n).sum(axis=1), 1), (len(each), 1))  # children, for each step
    replayed, unsure = Replayed(np.empty(shape), np.empty(shape), np.empty(shape)), np.zeros(len(each), dtype=bool)
    for turn in range(tree.steps):
        steps = np.full(len(each), turn)
        if not ordered:
            ready = np.where(missing[:, :-1] == 0, np.nan_to_num(batch.linkages[:, first, second]), np.inf)
            steps = ready.argmin(axis=1)
            missing[each, steps] = -1
            missing[each, tree.deaths[tree.n + steps]] -= 1
        a, b = first[steps], second[steps]
        linkages, least = batch.linkages[each, a, b], batch.least.min(axis=1)
        slack = batch.slack(np.maximum(np.abs(linkages), np.abs(least)))
        replayed.linkages[each, steps], replayed.gaps[each, steps] = linkages, linkages - least
        replayed.slacks[each, steps] = np.where(unsure, np.inf, slack)
        if not ordered and not batch.ties_commute:
            unsure |= (ready <= (linkages + slack)[:, None]).sum(axis=1) > 1
        batch.merge(a, b)
    return replayed


def merges_short_of(batch: Batch, blocks: IntArray) -> tuple[IntArray, IntArray]:
    """How many merges are left when a run leaves the labels: where no tie may help it, and under one order of ties."""
    each, steps = batch.each, len(blocks) - len(np.unique(blocks))
    short, running = np.zeros(len(each), dtype=np.int64), np.ones(len(each), dtype=bool)
    is_sure = np.ones(len(each), dtype=bool)
    pieces = np.tile(np.bincount(blocks), (len(each), 1))  # how many clusters each block is in
    for step in range(steps):
        a = batch.least.argmin(axis=1)
        b, least = batch.partners[each, a], batch.least[each, a]
        limit = (least + batch.slack(least))[:, None]
        crossing = blocks[a] != blocks[b]
        tied = (~(batch.least > limit)).sum(axis=1) > 2
        if batch.ties_commute and tied.any():
            # A pair that no third cluster ties with merges in every run, unless the run ends first.
            rivals = (~(batch.costs(a) > limit)).sum(axis=1) + (~(batch.costs(b) > limit)).sum(axis=1)
            tied &= (rivals > 2) | (crossing & (pieces[each, blocks[a]] == 1) & (pieces[each, blocks[b]] == 1))
        short[running & crossing] = steps - step
        is_sure &= ~(running & tied)
        running &= ~crossing
        if not running.any():
            break
        pieces[each, blocks[a]] -= 1
        batch.merge(a, b)
    return short * is_sure, short
