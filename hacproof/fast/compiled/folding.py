"""`metrics.folding` in vector instructions. Each pair has a lane of its own, so the bits are the same."""

from collections.abc import Callable
from functools import cache

import numpy as np

from hacproof.fast.compiled.jit import frozen, inlined, kernel, unsigned
from hacproof.metrics.folding import Term
from hacproof.model.numbers import FloatArray

_AXES, _LANES = 16, 256  # of a tile, which stays in the nearest cache


def fold(term: Term, combine: np.ufunc, x: FloatArray, y: FloatArray) -> FloatArray:
    totals = np.empty((len(x), len(y)))
    _kernel_for(term, combine)(frozen(x), frozen(y), totals, np.empty((_AXES, _LANES)))
    return totals


@kernel
def take_roots(squares: FloatArray) -> None:
    """NumPy's are the same, but use narrower vectors."""
    for at in range(len(squares)):
        squares[at] = np.sqrt(squares[at])


@cache
def _kernel_for(plain_term: Term, combine: np.ufunc) -> Callable[..., None]:
    term = inlined(plain_term)

    def by_tiles(x: FloatArray, y: FloatArray, totals: FloatArray, tile: FloatArray) -> None:
        for first in range(0, len(y), _LANES):
            lanes = unsigned(min(_LANES, len(y) - first))
            for start in range(0, x.shape[1], _AXES):
                axes = min(_AXES, x.shape[1] - start)
                for j in range(lanes):
                    for axis in range(axes):
                        tile[axis, j] = y[first:][j, unsigned(start + axis)]
                for i in range(len(x)):
                    row, total = x[i, start:], totals[i, first:]
                    for j in range(lanes if start == 0 else unsigned(0)):
                        total[j] = 0
                    for axis in range(0, axes - 3, 4):  # four at a time, so that a total is stored less often
                        a, b, c, d = row[axis], row[axis + 1], row[axis + 2], row[axis + 3]
                        for j in range(lanes):
                            half = combine(combine(total[j], term(a, tile[axis, j])), term(b, tile[axis + 1, j]))
                            total[j] = combine(combine(half, term(c, tile[axis + 2, j])), term(d, tile[axis + 3, j]))
                    for axis in range(axes - axes % 4, axes):
                        a = row[axis]
                        for j in range(lanes):
                            total[j] = combine(total[j], term(a, tile[axis, j]))

    by_tiles.__qualname__ = f"{combine.__name__}_{plain_term.__name__}"
    return kernel(by_tiles)
