"""Find the rows of a table that are written alike."""

from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hacproof.model.chunks import chunks
from hacproof.model.numbers import IntArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_FEW_ROWS = 256


def first_alike(rows: NDArray[np.generic]) -> IntArray:
    """For each row, the first with the same contents."""
    if rows.dtype != np.float64 or len(rows) <= _FEW_ROWS:
        return _by_keys(rows)
    # Digests spare a second copy of a large table.
    bits = np.ascontiguousarray(rows).view(np.uint64)
    factors = np.random.default_rng(0).integers(1 << 63, size=rows.shape[1], dtype=np.uint64) | np.uint64(1)
    digests = np.concatenate([(bits[part] ^ (bits[part] >> np.uint64(32))) @ factors for part in chunks(*bits.shape)])
    _, firsts, groups = np.unique(digests, return_index=True, return_inverse=True)
    twins = firsts[groups]
    copies = np.flatnonzero(twins != np.arange(len(rows)))
    parts = (copies[part] for part in chunks(len(copies), rows.shape[1]))
    return twins if all(np.array_equal(bits[part], bits[twins[part]]) for part in parts) else _by_keys(rows)


def first_alike_sparse(rows: "csr_array") -> IntArray:
    parts = (slice(start, stop) for start, stop in pairwise(rows.indptr.tolist()))
    return _firsts((rows.indices[part].tobytes(), rows.data[part].tobytes()) for part in parts)


def _by_keys(rows: NDArray[np.generic]) -> IntArray:
    return _firsts(tuple(row) if rows.dtype == object else row.tobytes() for row in rows)


def _firsts(keys: Iterable[Hashable]) -> IntArray:
    first: dict[Hashable, int] = {}
    return np.array([first.setdefault(key, at) for at, key in enumerate(keys)], dtype=np.int64)
