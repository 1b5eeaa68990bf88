"""A partition with a table of the linkages of all pairs, kept by the linkage's update."""

import numpy as np

from hacproof.fast.clusters import FloatClusters
from hacproof.fast.triangle import triangle
from hacproof.fast.updates import Updates
from hacproof.fast.values import FloatValues
from hacproof.model.machine import require_memory
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

_STRIP = 1 << 22  # pairs at a time. A small input is one strip, and so is rounded as it is for the kernel.


class TableClusters(FloatClusters):
    """It cannot unmerge. With no constraint, it can number the objects in another ``order``."""

    def __init__(self, values: FloatValues, order: IntArray | None = None) -> None:
        super().__init__(values.scaled)
        if order is not None:
            self.weights[:] = self.weights[order]
        n, title = self.scaled.n, self.scaled.linkage.title
        require_memory(n * n * 8 * values.layers, f"{title} on {n} objects")
        self._updates = Updates(values)
        # The layers of a pair lie side by side, so that writing a column touches each row once.
        self._table = np.zeros((n, n, values.layers))
        for first in range(0, n - 1, rows := max(_STRIP // n, 256)):
            advance("working out the distances", first, n)
            pairs, starts = triangle(values, first, stop := min(first + rows, n - 1), order)
            for i in range(first, stop):
                self._table[i, i + 1 :] = self._table[i + 1 :, i] = pairs[starts[i] + i + 1 : starts[i] + n]

    def linkages(self, a: int, others: IntArray) -> FloatArray:
        return self._table[a, :, 0].take(others)

    def intervals(self, a: int, others: IntArray) -> tuple[FloatArray, FloatArray]:
        row = self._row(a, others)
        return row[0], row[-1]

    def _absorb(self, a: int, b: int) -> None:
        others = np.flatnonzero(self.alive)
        others = others[(others != a) & (others != b)]
        to_a = self._row(a, others)
        weights = self.weights[a], self.weights[b], self.weights[others]
        joined = self._updates.joined(weights, to_a, self._row(b, others), self._table[a, b], int(self.sizes.max()))
        self._write(a, others, joined)

    def _row(self, a: int, others: IntArray) -> FloatArray:
        return np.ascontiguousarray(self._table[a].take(others, axis=0).T)

    def _write(self, a: int, others: IntArray, row: FloatArray) -> None:
        for layer, values in enumerate(row):
            self._table[a, :, layer][others] = values
            self._table[:, a, layer][others] = values
