"""Clusters in exact arithmetic, with the sums that the definitions of linkages are written in."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from hacproof.metrics.space import Masses, Space, by_masses
from hacproof.model import formulas
from hacproof.model.numbers import Exact, ExactArray, IntArray
from hacproof.model.roots import weighted_sum


class _Sums(NamedTuple):
    """Over a mixture's objects, each times its mass. Which are kept depends on the data."""

    mass: Exact
    first: ExactArray | Exact = 0  # points with centres: the coordinates
    second: Exact = 0  # and their squared norms; for a kernel, the diagonal
    pairs: Exact = 0  # any other data: the values, or the similarities, of all ordered pairs


class Mixture:
    """Objects with positive masses. Each sum is worked out when it is first needed."""

    def __init__(self, space: Space, members: IntArray, masses: Masses) -> None:
        self.space, self.members, self.masses = space, members, masses

    @cached_property
    def mass(self) -> Exact:
        return mpq(len(self.members)) if self.masses is None else self.masses.sum()

    @cached_property
    def centre(self) -> ExactArray:
        return self._sums.first / self.mass

    @cached_property
    def inertia(self) -> Exact:
        """The sum of each mass times its squared distance to the centre, even where no coordinates give one."""
        return self._inertia(self._sums)

    def inertia_with(self, other: "Mixture") -> Exact:
        return self._inertia(self._sums_with(other))

    def squared_gap(self, other: "Mixture") -> Exact:
        """The squared distance between the two centres."""
        if self.space.has_centres:
            difference = self.centre - other.centre
            return difference.dot(difference)
        return self.mean_to(other) - self.inertia / self.mass - other.inertia / other.mass

    def mean_to(self, other: "Mixture") -> Exact:
        """The mean value between two mixtures, over the pairs that the recipe counts."""
        space = self.space
        if space.problem.recipe.over != "pairs":
            edges = space.edges_between(self.members, other.members)
            masses = [self._mass_at(row) * other._mass_at(column) for row, column in edges]
            values = (space.value(int(self.members[row]), int(other.members[column])) for row, column in edges)
            return weighted_sum(zip(values, masses, strict=True)) / sum(masses)
        mean = self._across(other) / (self.mass * other.mass)
        if space.is_kernel:
            return formulas.squared_from_kernel(self._sums.second / self.mass, other._sums.second / other.mass, mean)
        return mean

    def take_sums(self, a: "Mixture", b: "Mixture") -> None:
        """Where this is the union of two mixtures that have their sums, add those rather than start again."""
        if "_sums" in vars(a) and "_sums" in vars(b):
            self._sums = a._sums_with(b)

    def weighted(self, values: ExactArray) -> Exact:
        """The sum of ``values``, one for each member, times their masses."""
        return by_masses(values, self.masses)

    @cached_property
    def _sums(self) -> _Sums:
        space = self.space
        if space.is_kernel:
            return _Sums(self.mass, second=self.weighted(space.diagonal(self.members)), pairs=self._across(self))
        if not space.has_centres:
            return _Sums(self.mass, pairs=self._across(self) if len(self.members) > 1 else 0)
        return _Sums(self.mass, *space.moments(self.members, self.masses))

    def _sums_with(self, other: "Mixture") -> _Sums:
        ours, theirs = self._sums, other._sums
        across = 0 if self.space.has_centres else self._across(other)
        pairs = formulas.joined_pair_sum(ours.pairs, theirs.pairs, across)
        return _Sums(ours.mass + theirs.mass, ours.first + theirs.first, ours.second + theirs.second, pairs)

    def _inertia(self, sums: _Sums) -> Exact:
        if self.space.has_centres:
            return formulas.inertia_from_moments(sums.mass, sums.second, sums.first.dot(sums.first))
        if self.space.is_kernel:
            return formulas.inertia_from_moments(sums.mass, sums.second, sums.pairs)
        return formulas.inertia_from_pairs(sums.mass, sums.pairs)

    def _across(self, other: "Mixture") -> Exact:
        if len(other.members) < len(self.members):
            return other._across(self)
        total = self.space.similarity_total if self.space.is_kernel else self.space.total
        return total(self.members, self.masses, other.members, other.masses)

    def _mass_at(self, position: int) -> Exact:
        return mpq(1) if self.masses is None else self.masses[position]


class Cluster:
    """A set of objects, and how it came about: its two ``parts``, joined at ``step``. An object has neither."""

    def __init__(self, space: Space, members: IntArray, step: int = -1) -> None:
        self.space, self.step = space, step
        self.members = members
        """In increasing order."""
        self.known: dict[Cluster, Exact] = {}
        """Linkages to older clusters, where they can only be had through the updates."""

    @classmethod
    def singleton(cls, space: Space, i: int) -> "Cluster":
        return cls(space, np.array([i]))

    def joined(self, other: "Cluster", step: int) -> "Cluster":
        union = Cluster(self.space, np.sort(np.concatenate([self.members, other.members])), step)
        union.parts = self, other
        return union

    def forget_parts(self) -> None:
        """Free them, where a linkage needs the members alone. Their sums are taken over first."""
        _ = self.by_weight
        self.parts = ()

    @cached_property
    def parts(self) -> "tuple[Cluster, ...]":
        return ()

    @property
    def weight(self) -> Exact:
        return self.by_weight.mass

    @property
    def inertia(self) -> Exact:
        return self.by_weight.inertia

    @cached_property
    def by_weight(self) -> Mixture:
        """Each object counts by its weight."""
        weights = self.space.problem.weights
        mixture = Mixture(self.space, self.members, None if weights is None else weights[self.members].exact())
        if (parts := vars(self).get("parts")) and all("by_weight" in vars(part) for part in parts):
            mixture.take_sums(*(part.by_weight for part in parts))
        return mixture

    @cached_property
    def by_halves(self) -> Mixture:
        """At each merge, the two parts count alike: an object under d merges has the mass ``2 ** -d``."""
        return Mixture(self.space, self.members, np.array([mpq(1, 1 << d) for d in self.depths()], dtype=object))

    def depths(self) -> list[int]:
        """For each member, the number of merges above it."""
        depths, waiting = {}, [(self, 0)]
        while waiting:
            cluster, depth = waiting.pop()
            waiting += [(part, depth + 1) for part in cluster.parts]
            if not cluster.parts:
                depths[int(cluster.members[0])] = depth
        return [depths[i] for i in self.members.tolist()]

    def extreme_to(self, other: "Cluster", *, largest: bool) -> Exact:
        """The least or the largest value between two clusters, over the pairs that the recipe counts."""
        space = self.space
        if space.problem.recipe.over == "pairs":
            return space.extreme(self.members, other.members, largest=largest)
        edges = space.edges_between(self.members, other.members)
        values = [space.value(int(self.members[row]), int(other.members[column])) for row, column in edges]
        return max(values) if largest else min(values)
