"""A matrix of any storage, in one form for the kernels."""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled.intrinsics import AHEAD, prefetch
from hacproof.fast.compiled.jit import frozen, inlined, kernel, unsigned
from hacproof.fast.scaled import Scaled
from hacproof.model.data import DenseMatrix, SparseMatrix
from hacproof.model.machine import require_memory
from hacproof.model.numbers import FloatArray, IntArray

ABSENT, SQUARE, CONDENSED, SPARSE = range(4)


class Entries(NamedTuple):
    storage: int  # ABSENT for points
    values: FloatArray
    starts: IntArray  # of each row
    columns: IntArray  # sparse only
    weights: FloatArray
    to_be_squared: bool
    factor: float  # makes them similarities


def new_entries(scaled: Scaled) -> Entries:
    data, none = scaled.problem.data, np.empty(0)
    if isinstance(data, SparseMatrix):
        storage, values, starts, columns = SPARSE, scaled.values, data.indptr, data.indices
    elif isinstance(data, DenseMatrix):
        storage, values, starts, columns = SQUARE if data.square else CONDENSED, scaled.values, data.row_starts, none
    else:
        storage, values, starts, columns = ABSENT, none, none, none
    arrays = frozen(values), frozen(starts, np.int64), frozen(columns, np.int32), frozen(scaled.weights)
    return Entries(storage, *arrays, scaled.squares_entries, scaled.kernel_factor)


@inlined
def entry(matrix: Entries, position: int) -> float:
    """A similarity, or a squared dissimilarity."""
    value = matrix.values[unsigned(position)]
    return value * value if matrix.to_be_squared else value


def triangle(n: int) -> tuple[FloatArray, IntArray]:
    """Room for a condensed matrix, and its rows' starts."""
    require_memory(8 * n * n, f"a matrix of {n} objects, with its copy,")
    rows = np.arange(n)
    return np.empty(n * (n - 1) // 2), rows * n - (rows + 1) * (rows + 2) // 2


def row_batches(n: int) -> list[tuple[int, int]]:
    """A small matrix is one batch, which starts no thread."""
    rows = n if n <= 1024 else min(-(-n // 16), max(1, (1 << 22) // n))
    return [(start, min(start + rows, n)) for start in range(0, n, rows)]


@inlined
def index(starts: IntArray, one: int, other: int) -> int:
    """Of a pair in a triangle."""
    return starts[unsigned(min(one, other))] + max(one, other)


def block(values: FloatArray, starts: IntArray, rows: IntArray, columns: IntArray) -> FloatArray:
    found = np.empty((len(rows), len(columns)))
    _gather(frozen(values), frozen(starts, np.int64), frozen(rows, np.int64), frozen(columns, np.int64), found)
    return found


@kernel
def _gather(values: FloatArray, starts: IntArray, rows: IntArray, columns: IntArray, found: FloatArray) -> None:
    for row, i in enumerate(rows):
        for column in range(len(columns)):
            prefetch(values, index(starts, i, columns[unsigned(min(column + AHEAD, len(columns) - 1))]))
            # A condensed matrix has no diagonal, and the first object's index to itself is -1.
            found[row, column] = values[unsigned(max(index(starts, i, columns[column]), 0))]


@inlined
def any_below(values: FloatArray, start: int, barriers: FloatArray, first: int, least: float, length: int) -> bool:
    """With its barrier added. A count compiles to vector instructions, where a minimum does not."""
    count = 0
    for at in range(length):
        count += values[unsigned(start + at)] + barriers[unsigned(first + at)] < least
    return count > 0


@inlined
def position_among(living: IntArray, count: int, slot: int) -> int:
    """The first of ``count`` increasing numbers that is not below ``slot``."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if living[middle] < slot else (low, middle)
    return low


@inlined
def remove_at(living: IntArray | FloatArray, count: int, position: int) -> None:
    for at in range(position, count - 1):
        living[unsigned(at)] = living[unsigned(at + 1)]
