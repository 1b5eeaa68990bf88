"""When Numba's kernels are worth loading; and NumPy in their place where Numba is missing or cannot compile one."""

import math
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from hacproof.metrics.folding import Term, fold_in_numpy
from hacproof.model.errors import HacproofError
from hacproof.model.numbers import FloatArray, IntArray

_SECONDS_TO_LOAD = 0.5
_FEW_TERMS = 1 << 12
_seconds_in_numpy = 0.0


@contextmanager
def in_numpy() -> Iterator[None]:
    """Around work that a kernel would do to the same effect. A first small call thus loads nothing."""
    global _seconds_in_numpy
    start = time.perf_counter()
    yield
    _seconds_in_numpy += time.perf_counter() - start


def kernels_have_paid() -> bool:
    """Whether this process has spent as long `in_numpy` as loading the kernels takes, or has loaded some."""
    return _seconds_in_numpy >= _SECONDS_TO_LOAD


def quickest_fold(term: Term, combine: np.ufunc, x: FloatArray, y: FloatArray) -> FloatArray:
    if len(x) * y.size > _FEW_TERMS and kernels_have_paid():
        with trying_kernels(forced=False):
            from hacproof.fast.compiled import folding

            return folding.fold(term, combine, x, y)
    with in_numpy():
        return fold_in_numpy(term, combine, x, y)


def quickest_roots(squares: FloatArray) -> FloatArray:
    if squares.size > _FEW_TERMS and kernels_have_paid():
        with trying_kernels(forced=False):
            from hacproof.fast.compiled import folding

            folding.take_roots(squares.reshape(-1))
            return squares
    return np.sqrt(squares, out=squares)


def quickest_entries(values: FloatArray, starts: IntArray, rows: IntArray, columns: IntArray) -> FloatArray:
    """Each row against each column, of a matrix that has the pair i < j at ``starts[i] + j``."""
    if len(rows) * len(columns) > _FEW_TERMS and kernels_have_paid():
        with trying_kernels(forced=False):
            from hacproof.fast.compiled import entries

            return entries.block(values, starts, rows, columns)
    return values.take(starts.take(np.minimum.outer(rows, columns)) + np.maximum.outer(rows, columns))


@contextmanager
def trying_kernels(*, forced: bool) -> Iterator[None]:
    """A failure leaves the block with a warning, and the code after it runs. Kernels that were ``forced`` must work."""
    global _seconds_in_numpy
    _seconds_in_numpy += _SECONDS_TO_LOAD
    try:
        yield
    except (HacproofError, MemoryError):
        raise
    except Exception as error:
        if forced:
            raise
        _seconds_in_numpy = -math.inf
        reason = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
        warnings.warn(f"the compiled code failed, so slower code takes over ({reason})", RuntimeWarning, stacklevel=3)
