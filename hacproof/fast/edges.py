"""A partition whose linkages are taken over the edges of the constraint, or over its links."""

import numpy as np

from hacproof.fast.clusters import FloatClusters
from hacproof.fast.scaled import Scaled
from hacproof.fast.updates import Updates
from hacproof.fast.values import FloatValues
from hacproof.model.numbers import FloatArray, IntArray


def suits_kernels(scaled: Scaled) -> bool:
    """Not where every merge changes the shares of all of a cluster's edges."""
    over = scaled.problem.recipe.over
    return over == "links" or (over == "edges" and scaled.linkage.depends_on == "members")


class EdgeClusters(FloatClusters):
    """Two contiguous clusters keep their linkage in the place of one of their edges. Only if ``reversible``, unmerge.

    For a mean over edges, that place also has the *mass* of all their edges: how much they count. It is held as a
    fraction and an exponent, since each merge may halve it.
    """

    def __init__(self, values: FloatValues, *, reversible: bool) -> None:
        super().__init__(values.scaled)
        first, second = self.scaled.problem.constraint.edges.T
        self._updates = Updates(values)
        self._values = np.array(values.linkages(values.pairs(first, second), first, second))
        self._fractions, self._exponents = np.frexp(self.weights[first] * self.weights[second])
        self._by_mass = self.scaled.linkage.averages and self.scaled.problem.recipe.over == "edges"
        self._places: list[dict[int, int]] = [{} for _ in range(self.scaled.n)]
        for place, (i, j) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
            self._places[i][j] = self._places[j][i] = place
        self._undo: list[tuple[list[int], IntArray, list[np.ndarray]]] | None = [] if reversible else None

    def linkages(self, a: int, others: IntArray) -> FloatArray:
        return self._values[0, self._at(a, others.tolist())]

    def intervals(self, a: int, others: IntArray) -> tuple[FloatArray, FloatArray]:
        values = self._values[:, self._at(a, others.tolist())]
        return values[0], values[-1]

    def unmerge(self) -> tuple[int, int]:
        assert self._undo is not None
        a, b = super().unmerge()
        only_b, changed, saved = self._undo.pop()
        self._values[:, changed], self._fractions[changed], self._exponents[changed] = saved
        for other in only_b:
            del self._places[a][other], self._places[other][a]
        for other, place in self._places[b].items():
            self._places[other][b] = place
        return a, b

    def _absorb(self, a: int, b: int) -> None:
        of_a, of_b = self._places[a], self._places[b]
        shared = [other for other in of_b if other in of_a]
        only_b = [other for other in of_b if other not in of_a and other != a]
        from_a, from_b = (np.fromiter(places.values(), np.int64) for places in (of_a, of_b))
        if self._undo is not None:
            changed = np.concatenate([from_a, from_b])
            saved = [self._values[:, changed], self._fractions[changed], self._exponents[changed]]
            self._undo.append((only_b, changed, saved))
        if self._by_mass and self.scaled.linkage.depends_on != "members":
            shares = self.scaled.linkage.shares(self.weights[a], self.weights[b])
            for places, share in zip((from_a, from_b), shares, strict=True):
                self._set_mass(places, self._fractions[places] * (share / sum(shares)), self._exponents[places])
        if shared:
            self._combine(a, b, shared)
        for other in of_b:
            del self._places[other][b]
        for other in only_b:
            of_a[other] = self._places[other][a] = of_b[other]

    def _combine(self, a: int, b: int, shared: list[int]) -> None:
        kept, dropped = self._at(a, shared), self._at(b, shared)
        to_a, to_b = self._values[:, kept], self._values[:, dropped]
        size = int(self.sizes[a] + self.sizes[b] + self.sizes[shared].max())
        if self._by_mass:
            top = np.maximum(self._exponents[kept], self._exponents[dropped])
            mass_a, mass_b = (np.ldexp(self._fractions[at], self._exponents[at] - top) for at in (kept, dropped))
            self._values[:, kept] = self._updates.mean(mass_a, mass_b, to_a, to_b, size)
            self._set_mass(kept, mass_a + mass_b, top)
        else:
            weights = self.weights[a], self.weights[b], self.weights[shared]
            self._values[:, kept] = self._updates.joined(weights, to_a, to_b, np.zeros(len(to_a)), size)

    def _set_mass(self, places: IntArray, factors: FloatArray, exponents: IntArray) -> None:
        self._fractions[places], more = np.frexp(factors)
        self._exponents[places] = exponents + more

    def _at(self, a: int, others: list[int]) -> IntArray:
        places = self._places[a]
        return np.array([places[other] for other in others], dtype=np.int64)
