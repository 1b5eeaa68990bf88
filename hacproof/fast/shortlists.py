"""The few columns that may be nearest to each query, and a lower bound on all the rest, from tiles of products."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hacproof.fast.products import REACH, SQUARE, Rows
from hacproof.fast.scaled import MANY_COLUMNS
from hacproof.model.chunks import chunks
from hacproof.model.numbers import IntArray

LENGTH = 8  # of a shortlist
GROUP = 256  # columns, of which at most one is listed. A table is padded to whole groups.
FAR = 2.0**70  # beyond every scaled square
_TILE = 1 << 20  # products at a time


class Shortlists(NamedTuple):
    """One row for each query. The bounds are on its linkages, in the units of `Frame.scaled`."""

    bounds: Rows
    places: IntArray
    rest: Rows

    def of(self, rows: IntArray | slice) -> "Shortlists":
        return Shortlists(self.bounds[rows], self.places[rows], self.rest[rows])

    @classmethod
    def joined(cls, parts: Sequence["Shortlists"]) -> "Shortlists":
        """Over different columns."""
        bounds, places = np.hstack([part.bounds for part in parts]), np.hstack([part.places for part in parts])
        rest = np.min([part.rest for part in parts], axis=0)
        if bounds.shape[1] <= LENGTH:
            return cls(bounds, places, rest)
        order = np.argsort(bounds, axis=1, kind="stable")[:, : LENGTH + 1]
        bounds, places = np.take_along_axis(bounds, order, 1), np.take_along_axis(places, order, 1)
        return cls(bounds[:, :-1], places[:, :-1], np.minimum(rest, bounds[:, -1]))


class Queries(NamedTuple):
    rows: Rows
    reaches: Rows
    places: IntArray  # of their own columns


def lower_bounds(queries: Queries, columns: Rows, first: int) -> Rows:
    """Against columns that start at the place ``first``. Its own column is infinitely far from a query."""
    bounds, reaches = queries.rows @ columns.T, np.ascontiguousarray(columns[:, REACH])
    if reaches.min() == reaches.max() and queries.reaches.min() == queries.reaches.max():
        bounds /= reaches[0] + queries.reaches[0]
    else:
        for part in chunks(*bounds.shape):
            bounds[part] /= queries.reaches[part, None] + reaches
    own = np.flatnonzero((queries.places >= first) & (queries.places < first + len(columns)))
    bounds[own, queries.places[own] - first] = np.inf
    return bounds


def shortlisted(
    table: Rows, queries: Queries, first: int, is_dead: NDArray[np.bool_], mirrors: bool = False
) -> tuple[Shortlists, Shortlists | None]:
    """Among the columns from ``first`` on, one for each of ``is_dead``. A worker's table does not know of deaths.

    If it ``mirrors``, the same products also give each of those columns its nearest among the queries.
    """
    across, down = [], []
    tile = _TILE if table.shape[1] > 4 * MANY_COLUMNS else _TILE // 4  # for thin products, the cache counts
    width = max(tile // len(queries.rows) // GROUP, 1) * GROUP
    for start in range(0, len(is_dead), width):
        dead = is_dead[start : start + width]
        columns = table[first + start : first + start + len(dead)]
        if (columns[dead, SQUARE] < FAR).any():
            columns = columns.copy()
            columns[dead, SQUARE] = FAR
        bounds = lower_bounds(queries, columns, first + start)
        if mirrors:
            down.append(_down_columns(bounds, queries.places))
        across.append(_along_rows(bounds, first + start))
    return Shortlists.joined(across), Shortlists(*map(np.concatenate, zip(*down, strict=True))) if mirrors else None


def _along_rows(bounds: Rows, first: int) -> Shortlists:
    groups = bounds.reshape(-1, GROUP)
    best = groups.argmin(axis=1) + np.arange(0, bounds.size, GROUP)
    least = bounds.take(best)
    bounds.put(best, np.inf)
    rows = len(bounds)
    return Shortlists(least.reshape(rows, -1), first + best.reshape(rows, -1) % bounds.shape[1], bounds.min(axis=1))


def _down_columns(bounds: Rows, places: IntArray) -> Shortlists:
    """NumPy's argmin is slow down columns, and its minimum is not."""
    least, rows = bounds.min(axis=0), np.zeros(bounds.shape[1], dtype=np.int64)
    found = np.flatnonzero(bounds == least)
    rows[found % len(rows)] = found // len(rows)
    best = rows * len(rows) + np.arange(len(rows))
    bounds.put(best, np.inf)
    rest = bounds.min(axis=0)
    bounds.put(best, least)
    return Shortlists(least[:, None], places[rows, None], rest)
