"""The constant that adjclust adds to a similarity's diagonal, so that no squared dissimilarity is negative.

Where objects have no weights it changes no merge, and adds itself to every linkage (Section 3.3 of the paper).
"""

import numpy as np

from hacproof.model import formulas
from hacproof.model.chunks import chunks
from hacproof.model.data import DenseMatrix, SparseMatrix
from hacproof.model.problem import Problem

_MARGIN = 1.01


def diagonal_shift(problem: Problem) -> float:
    """1.01 times the size of the most negative ``s_ii + s_jj - 2 s_ij``; 0 if none is negative."""
    data = problem.data
    if isinstance(data, SparseMatrix):
        lowest = _lowest_sparse(data)
    elif isinstance(data, DenseMatrix) and data.holds == "similarities":
        lowest = _lowest_dense(data)
    else:
        lowest = 0.0
    return -_MARGIN * float(lowest) if lowest < 0 else 0.0


def _lowest_dense(data: DenseMatrix) -> float:
    matrix = data.values.floats.reshape(data.n, data.n)
    diagonal = matrix.diagonal().copy()
    return min(
        formulas.squared_from_kernel(diagonal[rows, None], diagonal[rows.start :], matrix[rows, rows.start :]).min()
        for rows in chunks(data.n, data.n)
    )


def _lowest_sparse(data: SparseMatrix) -> float:
    diagonal, counts = data.to_scipy().diagonal(), np.diff(data.indptr)
    stored = formulas.squared_from_kernel(np.repeat(diagonal, counts), diagonal[data.indices], data.values.floats)
    lowest = stored.min(initial=0.0)
    # An absent pair can be negative only through a negative diagonal entry; its best partner has the lowest one.
    ascending = np.argsort(diagonal)
    for i in np.flatnonzero(diagonal < 0):
        taken = np.append(data.indices[data.indptr[i] : data.indptr[i + 1]], i)
        partners = np.setdiff1d(ascending[: len(taken) + 1], taken)
        lowest = min(lowest, diagonal[i] + diagonal[partners].min(initial=np.inf))
    return lowest
