"""The lowest eigenvalue of a form, in floats. It guides the search for evidence, and settles nothing itself.

With ``centred``, only coefficients that add up to zero count.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import lobpcg

from hacproof.inspection.form import Form
from hacproof.model.numbers import FloatArray, IntArray

WHOLE_DENSE = 3_000  # objects up to which a dense matrix gets a full decomposition
BLOCK = 400  # the most objects of a sparse matrix that are ever laid out densely
SAMPLE = 1_000
_ITERATION_WORK = 2e9
# No lowest eigenvalue of a scaled form passes 2, so this puts the constant vector out of the way.
_ASIDE = 3.0


@dataclass(frozen=True, eq=False)
class Direction:
    objects: IntArray
    vector: FloatArray  # of length 1
    value: float  # the form at that vector
    is_lowest: bool = False  # otherwise the lowest eigenvalue is only known to be at most ``value``


def lowest_direction(form: Form, centred: bool) -> Direction:
    if form.n <= (BLOCK if form.is_sparse else WHOLE_DENSE):
        return lowest_among(form, np.arange(form.n), centred)
    if form.data.holds == "similarities":
        return _iterated(form.rows, centred)
    return lowest_among(form, np.sort(np.random.default_rng(0).choice(form.n, SAMPLE, replace=False)), centred)


def lowest_among(form: Form, objects: IntArray, centred: bool) -> Direction:
    block = form.block(objects)
    if centred:
        block -= block.mean(axis=0)
        block -= block.mean(axis=1)[:, None] - _ASIDE * np.abs(block).max() / len(objects)
    values, vectors = linalg.eigh(block, subset_by_index=(0, 0), overwrite_a=True, check_finite=False)
    return Direction(objects, vectors[:, 0], float(values[0]), is_lowest=len(objects) == form.n)


def _iterated(rows: Any, centred: bool) -> Direction:
    def apply(vectors: FloatArray) -> FloatArray:
        if not centred:
            return rows @ vectors
        image = rows @ (vectors - vectors.mean(axis=0))
        return image - image.mean(axis=0) + _ASIDE * vectors.mean(axis=0)

    n = rows.shape[0]
    rounds = int(np.clip(_ITERATION_WORK / (2 * rows.size + 200 * n), 10, 400))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns when the rounds run out, and returns its best
        start = np.random.default_rng(0).standard_normal((n, 2))
        values, vectors = lobpcg(apply, start, largest=False, maxiter=rounds, tol=1e-9)
    return Direction(np.arange(n), vectors[:, values.argmin()], float(values.min()))
