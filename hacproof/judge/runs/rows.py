"""A partition that keeps one row of linkages for each merge, and no table. A search near one object needs few rows."""

from functools import lru_cache

import numpy as np

from hacproof.fast.clusters import FloatClusters
from hacproof.fast.updates import Updates
from hacproof.fast.values import FloatValues
from hacproof.model.machine import require_memory
from hacproof.model.numbers import FloatArray, IntArray

_MOST_OBJECTS_AT_ONCE = 2_000  # a metric gives one large block much sooner than many rows
_MOST_REMEMBERED = 1 << 23  # pairs of objects


class RowClusters(FloatClusters):
    """For linkages over all pairs. Two clusters have their linkage in the row of the younger, so no row changes."""

    def __init__(self, values: FloatValues) -> None:
        super().__init__(values.scaled)
        n = self.scaled.n
        self._values, self._updates = values, Updates(values)
        self._births = np.full(n, -1)  # the step that made each cluster
        self._state.append(self._births)
        self._rows = np.empty((0, values.layers, n))
        self._height = n if n <= _MOST_OBJECTS_AT_ONCE else 1
        self._block = lru_cache(max(_MOST_REMEMBERED // (self._height * n), 1))(self._of_objects)

    def linkages(self, a: int, others: IntArray) -> FloatArray:
        return self._row(a, others)[0]

    def intervals(self, a: int, others: IntArray) -> tuple[FloatArray, FloatArray]:
        row = self._row(a, others)
        return row[0], row[-1]

    def _absorb(self, a: int, b: int) -> None:
        step, others = len(self._log) - 1, np.flatnonzero(self.alive)
        if step == len(self._rows):
            shape = (min(4 * step + 256, self.scaled.n), *self._rows.shape[1:])
            require_memory(8 * int(np.prod(shape)), "a search of the legal runs")
            earlier, self._rows = self._rows, np.empty(shape)
            self._rows[:step] = earlier
        to_a, to_b = self._row(a, others), self._row(b, others)
        inner, rest = to_a[:, np.searchsorted(others, b)], np.flatnonzero((others != a) & (others != b))
        weights = self.weights[a], self.weights[b], self.weights[others[rest]]
        joined = self._updates.joined(weights, to_a.take(rest, 1), to_b.take(rest, 1), inner, int(self.sizes.max()))
        self._rows[step][:, others[rest]], self._births[a] = joined, step

    def _row(self, a: int, others: IntArray) -> FloatArray:
        birth, births = self._births[a], self._births[others]
        own = self._rows[birth] if birth >= 0 else self._block(a // self._height)[:, a % self._height]
        row, younger = own.take(others, axis=1), np.flatnonzero(births > birth)
        row[:, younger] = self._rows[births[younger], :, a].T
        return row

    def _of_objects(self, block: int) -> FloatArray:
        everyone = np.arange(self.scaled.n)
        rows = everyone[block * self._height : (block + 1) * self._height]
        return self._values.linkages(self._values.block(rows, everyone), rows[:, None], everyone)
