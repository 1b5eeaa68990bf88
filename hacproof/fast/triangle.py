"""The linkages of all pairs of objects above the diagonal."""

from typing import NamedTuple

import numpy as np

from hacproof.fast.threads import in_parallel, thread_count
from hacproof.fast.values import FloatValues
from hacproof.model.data import DenseMatrix
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

_TILE = 1 << 17  # pairs that are worked out at a time
_LEAST_FOR_THREADS = 1 << 19


class Triangle(NamedTuple):
    """Rows are kept in bands, each a rectangle that starts at the diagonal. What is not above the diagonal is NaN."""

    linkages: FloatArray  # one line of layers for each pair
    starts: IntArray  # the pair i < j is line ``starts[i] + j``


def triangle(values: FloatValues, first: int = 0, stop: int | None = None, order: IntArray | None = None) -> Triangle:
    """Of the rows from ``first`` up to ``stop``. The objects of a dense matrix cannot be given another ``order``."""
    scaled, n, stop = values.scaled, values.scaled.n, stop or values.scaled.n - 1
    is_matrix = isinstance(scaled.problem.data, DenseMatrix)
    # A product is quick only if both its sides are long, and a high band wastes more beside the diagonal.
    is_long = n > 4096 or scaled.numbers.stored.size > 20 * n
    height = max(1, _TILE // 2 // n) if is_matrix else 256 if is_long else 64
    width = n if is_matrix else _TILE // height
    tops = first + np.arange(stop - first) // height * height
    starts, ends = np.zeros(n, dtype=np.int64), np.cumsum(n - tops)
    starts[first:stop] = ends - n
    linkages = np.empty((ends[-1] if len(ends) else 0, values.layers))
    not_above = np.tri(height, dtype=bool)

    def fill(corner: tuple[int, int]) -> None:
        top, left = corner
        rows, columns = np.arange(top, min(top + height, stop)), np.arange(left, min(left + width, n))
        band = linkages[starts[top] + top : starts[rows[-1]] + n].reshape(len(rows), n - top, -1)
        if order is not None:
            rows, columns = order[rows], order[columns]
        block = values.rows_after(rows) if is_matrix else values.block(rows, columns)
        band[:, left - top : left - top + width] = values.linkages(block, rows[:, None], columns).transpose(1, 2, 0)
        if left == top:
            band[:, : len(rows)][not_above[: len(rows), : len(rows)]] = np.nan

    tiles = [(top, left) for top in range(first, stop, height) for left in range(top, n, width)]
    at_once = 32 * thread_count() if len(linkages) >= _LEAST_FOR_THREADS else 1
    for done in range(0, len(tiles), at_once):
        if stop - first == n - 1:
            advance("working out the distances", done, len(tiles))
        in_parallel(fill, tiles[done : done + at_once])
    return Triangle(linkages, starts)
