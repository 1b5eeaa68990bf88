"""The partition of a random run, read a whole row at a time. A row is infinite where two clusters cannot merge."""

import numpy as np

from hacproof.fast.scaled import Scaled
from hacproof.fast.singletons import runs_on_a_table, singletons
from hacproof.fast.updates import Updates
from hacproof.fast.values import FloatValues
from hacproof.judge.firmness.table import fill, touching
from hacproof.model.machine import require_memory
from hacproof.model.numbers import FloatArray


class FloatRows:
    """For any problem. Each run begins with `start`."""

    def __init__(self, scaled: Scaled) -> None:
        self.scaled = scaled

    def start(self) -> None:
        self._clusters = singletons(self.scaled)

    def row(self, a: int, first: int = 0) -> FloatArray:
        """The linkages to the slots from ``first`` on."""
        row, others = np.full(self.scaled.n - first, np.inf), self._clusters.neighbours(a)
        others = others[others >= first]
        row[others - first] = self._clusters.linkages(a, others)
        return row

    def merge(self, a: int, b: int) -> float:
        """Into the slot ``a``. It returns their linkage."""
        linkage = self._clusters.linkages(a, np.array([b]))[0]
        self._clusters.merge(a, b)
        return float(linkage)


class _TableRows(FloatRows):
    """Over all pairs. The distances are worked out once for all the runs."""

    def __init__(self, scaled: Scaled) -> None:
        super().__init__(scaled)
        require_memory(16 * scaled.n**2, f"random runs on {scaled.n} objects")
        self._updates = Updates(values := FloatValues(scaled, intervals=False))
        self._first, self._table = np.empty((2, 1, scaled.n, scaled.n))
        fill(self._first, values)
        np.fill_diagonal(self._first[0], 0)

    def start(self) -> None:
        self._table[:], self._weights = self._first, self.scaled.weights.copy()
        self._gone = np.zeros(self.scaled.n)  # infinite for an empty slot
        self._touches = touching(self.scaled.problem.constraint, self.scaled.n)

    def row(self, a: int, first: int = 0) -> FloatArray:
        row = self._table[0, a, first:] + self._gone[first:]
        if a >= first:
            row[a - first] = np.inf
        return row if self._touches is None else np.where(self._touches[a, first:], row, np.inf)

    def merge(self, a: int, b: int) -> float:
        table, weights, inner = self._table, self._weights, self._table[:, a, b].copy()
        table[:, a] = self._updates.joined((weights[a], weights[b], weights), table[:, a], table[:, b], inner, 0)
        weights[a], self._gone[b] = weights[a] + weights[b], np.inf
        living = (self._gone == 0).nonzero()[0]
        table[0, :, a][living] = table[0, a].take(living)
        if self._touches is not None:
            self._touches[a] = self._touches[:, a] = self._touches[a] | self._touches[b]
        return float(inner[0])


def rows_for_many_runs(scaled: Scaled) -> FloatRows:
    return _TableRows(scaled) if runs_on_a_table(scaled) else FloatRows(scaled)
