"""The linkages of all pairs of objects above the diagonal."""

from typing import NamedTuple

import numpy as np

from hacproof.fast.threads import in_parallel, in_turn
from hacproof.fast.values import FloatValues
from hacproof.model.data import DenseMatrix
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

_TILE = 1 << 17  # pairs that are worked out at a time
_LEAST_FOR_THREADS = 1 << 25  # pairs times coordinates
_MOST_IN_CACHE = 3000  # objects
_SAMPLE = 64


class Triangle(NamedTuple):
    """Rows are kept in bands, each a rectangle that starts at the diagonal. What is not above the diagonal is NaN."""

    linkages: FloatArray  # one line of layers for each pair
    starts: IntArray  # the pair i < j is line ``starts[i] + j``


def row_order(values: FloatValues) -> IntArray:
    """For a table that is to be clustered. Objects with a near neighbour merge early, and in the first rows they have
    short columns. That pays once the table is larger than the cache.
    """
    scaled, objects = values.scaled, np.arange(values.scaled.n)
    if scaled.n <= _MOST_IN_CACHE or scaled.problem.constraint.kind != "none":
        return objects
    sample = objects[:: scaled.n // _SAMPLE]

    def nearest(columns: IntArray) -> FloatArray:
        return values.block(sample, columns)[0].min(axis=0, where=sample[:, None] != columns, initial=np.inf)

    parts = np.array_split(objects, 1 + scaled.n * len(sample) // _TILE)
    order = np.argsort(np.concatenate(in_parallel(nearest, parts)), kind="stable")
    # A matrix is read far sooner in a few increasing runs.
    return order if scaled.space.is_points else np.concatenate([np.sort(run) for run in np.array_split(order, 4)])


def triangle(values: FloatValues, first: int = 0, stop: int | None = None, order: IntArray | None = None) -> Triangle:
    """Of the rows from ``first`` up to ``stop``. They are those of the objects in the given ``order``."""
    scaled, n, stop = values.scaled, values.scaled.n, stop or values.scaled.n - 1
    is_matrix = isinstance(scaled.problem.data, DenseMatrix)
    # A product is quick only if both its sides are long, and a high band wastes more beside the diagonal.
    is_long = n > 4096 or scaled.numbers.stored.size > 20 * n
    height = 16 * max(1, _TILE // 16 // n) if is_matrix else 256 if is_long else 64
    width = n if is_matrix else _TILE // height
    pad = (8 + first - n) % 16  # rows of an odd number of cache lines spread a column over the whole cache
    tops = first + np.arange(stop - first) // height * height
    starts, ends = np.zeros(n, dtype=np.int64), np.cumsum(n + pad - tops)
    starts[first:stop] = ends - n
    linkages = np.empty((ends[-1] if len(ends) else 0, values.layers))
    not_above, objects = np.tri(min(height, n), dtype=bool), np.arange(n) if order is None else order

    def fill(top: int) -> None:
        rows = objects[top : min(top + height, stop)]
        band = linkages[starts[top] + top - pad : starts[top + len(rows) - 1] + n].reshape(len(rows), -1, values.layers)
        band[:, :pad], band = np.nan, band[:, pad:]
        for left in range(0, n - top, width):
            columns = objects[top + left : top + left + width]
            block = values.block(rows, columns)
            band[:, left : left + width] = values.linkages(block, rows[:, None], columns).transpose(1, 2, 0)
        band[:, : len(rows)][not_above[: len(rows), : len(rows)]] = np.nan

    bands, is_whole = range(first, stop, height), stop - first == n - 1
    work = len(linkages) * (16 + scaled.space.is_points * scaled.numbers.stored.size // n)
    in_threads = is_whole and work >= _LEAST_FOR_THREADS  # a part is some thread's task already
    for top, _ in zip(bands, (in_turn if in_threads else map)(fill, bands), strict=True):
        if is_whole:
            advance("working out the distances", n * n - (n - top) ** 2, n * n)
    return Triangle(linkages, starts)
