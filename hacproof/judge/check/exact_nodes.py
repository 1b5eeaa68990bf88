"""Exact linkages of the nodes of a large tree, for the few pairs that floats leave open."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from gmpy2 import mpq

from hacproof.fast.scaled import Scaled
from hacproof.fast.values import FloatValues
from hacproof.judge.budget import Budget
from hacproof.linkages.clusters import Cluster
from hacproof.metrics.space import Masses, Space
from hacproof.model.chunks import chunks
from hacproof.model.numbers import LARGEST_WHOLE, Exact, ExactArray, FloatArray, IntArray, exact_array
from hacproof.model.roots import weighted_sum
from hacproof.model.tree import Tree

_FEW_PAIRS = 12  # up to here, floats would take longer than they save
_NUMBERS_PER_UNIT = 40  # of a budget


class FilteredSpace(Space):
    """The same exact answers as a `Space`, with floats to skip the pairs that cannot matter or that are alike."""

    budget: Budget | None = None
    """What pays for the exact numbers that are read. It may run out in the midst of a long sum."""

    def __init__(self, scaled: Scaled) -> None:
        super().__init__(scaled.problem, on_squares=scaled.linkage.on_squares)
        self._scaled = scaled
        self.standardised = scaled.space.standardised
        self._by_square: dict[float, Exact] = {}  # floats hold the squared distances of small whole numbers

    def coordinates(self, objects: IntArray | int) -> ExactArray:
        rows = super().coordinates(objects)
        self.spend(rows.size)
        return rows

    def moments(self, objects: IntArray, masses: Masses) -> tuple[ExactArray, Exact]:
        scaled, size = self._scaled, len(objects) * self._scaled.numbers.shape[1]
        is_plain = scaled.whole and masses is None and self.sparse is None
        if not is_plain or size * scaled.numbers.magnitude**2 >= LARGEST_WHOLE / 2:
            return super().moments(objects, masses)
        x = scaled.values[objects]  # whole numbers whose sums are never rounded
        self.spend(x.shape[1] + size // _NUMBERS_PER_UNIT)
        return exact_array(x.sum(axis=0)) * scaled.data_unit, mpq(float(np.vdot(x, x))) * scaled.data_unit**2

    def values(self, rows: IntArray, columns: IntArray) -> ExactArray:
        self.spend(len(rows) * len(columns))
        return super().values(rows, columns)

    def _between_points(self, i: int, j: int) -> Exact:
        self.spend(20 + (self.problem.data.values.shape[1] if self.sparse is None else 100))
        if not (self.metric.is_euclidean and self.sparse is None and self._floats.gives_points):
            return super()._between_points(i, j)
        gap = self._scaled.values[i] - self._scaled.values[j]
        if (square := float(gap @ gap)) not in self._by_square:
            self._by_square[square] = super()._between_points(i, j)
        return self._by_square[square]

    def spend(self, numbers: int) -> None:
        if self.budget is not None:
            self.budget.spend(numbers / _NUMBERS_PER_UNIT)

    def extreme(self, rows: IntArray, columns: IntArray, *, largest: bool) -> Exact:
        if len(rows) * len(columns) <= _FEW_PAIRS:
            return super().extreme(rows, columns, largest=largest)
        limit = np.inf
        pairs: list[tuple[float, int, int]] = []
        for part, intervals in self._blocks(rows, columns):
            low, high = -intervals[::-1] if largest else intervals
            limit = min(limit, high.min())
            at = self._distinct(rows[part], columns, low, high, low <= limit)
            pairs += zip(low[at], rows[part][at[0]].tolist(), columns[at[1]].tolist(), strict=True)
        values = [self.value(i, j) for floor, i, j in pairs if floor <= limit]
        return max(values) if largest else min(values)

    def total(self, rows: IntArray, row_masses: Masses, columns: IntArray, column_masses: Masses) -> Exact:
        if len(rows) * len(columns) > _FEW_PAIRS:
            rows, row_masses = self._without_twins(rows, row_masses)
            columns, column_masses = self._without_twins(columns, column_masses)
        if len(rows) * len(columns) <= _FEW_PAIRS or not self._scaled.whole:
            return super().total(rows, row_masses, columns, column_masses)
        (of_rows, row_kinds), (of_columns, column_kinds) = _kinds(rows, row_masses), _kinds(columns, column_masses)
        sums = []
        for part, (low, high) in self._blocks(rows, columns):
            if (low != high).any():
                masses = None if row_masses is None else row_masses[part]
                sums.append((super().total(rows[part], masses, columns, column_masses), mpq(1)))
                continue
            # One exact product for all the pairs that agree in their value and their two masses.
            i, j = np.nonzero(rows[part, None] != columns)
            kinds = np.unique(low[i, j], return_inverse=True)[1] * len(of_rows) + row_kinds[part][i]
            _, firsts, counts = np.unique(
                kinds * len(of_columns) + column_kinds[j], return_index=True, return_counts=True
            )
            i, j = part.start + i[firsts], j[firsts]
            values = map(self.value, rows[i].tolist(), columns[j].tolist())
            sums += zip(
                values, of_rows[row_kinds[i]] * of_columns[column_kinds[j]] * counts.astype(object), strict=True
            )
        return weighted_sum(sums)

    def _without_twins(self, objects: IntArray, masses: Masses) -> tuple[IntArray, Masses]:
        """Points that are written alike count as one, with all their masses."""
        firsts, at = np.unique(self._scaled.space.twins[objects] if self.is_points else objects, return_inverse=True)
        if len(firsts) == len(objects):
            return objects, masses
        sums = np.full(len(firsts), mpq(0))
        np.add.at(sums, at, 1 if masses is None else masses)
        return firsts, sums

    @cached_property
    def _floats(self) -> FloatValues:
        return FloatValues(self._scaled, intervals=True)

    def _blocks(self, rows: IntArray, columns: IntArray) -> Iterator[tuple[slice, FloatArray]]:
        for part in chunks(len(rows), len(columns)):
            yield part, self._floats.block(rows[part], columns)

    def _distinct(
        self, rows: IntArray, columns: IntArray, low: FloatArray, high: FloatArray, wanted: np.ndarray
    ) -> tuple[IntArray, IntArray]:
        """The positions of the wanted pairs, but only one of any that are known to be equal."""
        i, j = np.nonzero(wanted)
        if (low[i, j] == high[i, j]).all():
            kept = np.unique(low[i, j], return_index=True)[1]
        elif self.is_points:
            twins = self._scaled.space.twins
            kept = np.unique(twins[rows[i]] * len(twins) + twins[columns[j]], return_index=True)[1]
        else:
            return i, j
        return i[kept], j[kept]


class TreeLinkages:
    """Gives each node as a `Cluster`, whose parts are made when they are first needed."""

    def __init__(self, scaled: Scaled, tree: Tree) -> None:
        self.space, self.tree, self._rule = FilteredSpace(scaled), tree, scaled.linkage
        # Where a linkage has no closed form, the clusters remember what was worked out on the way to it.
        remembering = scaled.linkage.dependence(scaled.problem.recipe.over) == "order"
        self.cluster = lru_cache(None if remembering else 1 << 14)(self._cluster)
        self.linkage = lru_cache(1 << 16)(self._linkage)

    def _cluster(self, node: int) -> Cluster:
        return _Node(self, node)

    def _linkage(self, a: int, b: int) -> Exact:
        return self._rule.exact(self.cluster(a), self.cluster(b))


class _Node(Cluster):
    def __init__(self, nodes: TreeLinkages, node: int) -> None:
        super().__init__(nodes.space, nodes.tree.members(node), max(node - nodes.tree.n, -1))
        self._nodes = nodes

    @cached_property
    def parts(self) -> tuple[Cluster, ...]:
        return () if self.step < 0 else tuple(map(self._nodes.cluster, self._nodes.tree.children[self.step].tolist()))

    def depths(self) -> list[int]:
        tree = self._nodes.tree
        if self.step < 0:
            return [0]
        return (tree.levels[self.members] - tree.levels[tree.n + self.step]).tolist()


def _kinds(objects: IntArray, masses: Masses) -> tuple[ExactArray, IntArray]:
    """The distinct masses, and which of them each object has."""
    if masses is None:
        return np.array([mpq(1)], dtype=object), np.zeros_like(objects)
    return np.unique(masses, return_inverse=True)
