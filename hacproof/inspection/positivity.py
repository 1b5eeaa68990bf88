"""Evidence for "yes": arguments that a form is never negative, which rounding cannot spoil."""

import math
from typing import TypeVar

import numpy as np
from gmpy2 import mpq
from scipy import linalg

from hacproof.inspection.form import Form
from hacproof.model.errors import BudgetError
from hacproof.model.numbers import ExactArray, FloatArray
from hacproof.model.pipeline.computing import block_of

EXACT_OBJECTS = 400
EXACT_SURD_OBJECTS = 6
_EXACT_WORK = 2_000_000  # operations on short fractions
_WITNESS_BITS = 3_000
_BAND_ENTRIES = 20_000_000
_EPSILON = 2.0**-52
_Block = TypeVar("_Block", FloatArray, ExactArray)


def factors_with_margin(form: Form, centred: bool) -> bool:
    """Whether Cholesky's method completes after the diagonal is lowered by more than all its errors.

    By the standard backward error bound, the computed factor is exact for a matrix within about ``(n + 1) u trace``
    of the given one, for the unit roundoff u; and each entry given is within a few u of the true one.
    """
    objects = np.arange(form.n)
    if not centred:
        # A row of zeros, such as an empty bin of a Hi-C map, adds nothing to the form, and leaves no margin.
        objects = objects[block_of(form.data, objects).any(axis=1)]
    block = _anchored(form.block(objects)) if centred else form.block(objects)
    block[np.diag_indices_from(block)] -= _margin(form.n, block.diagonal())
    return linalg.lapack.dpotrf(block, overwrite_a=True)[1] == 0


def band_factors_with_margin(form: Form) -> bool:
    """The same for a sparse matrix whose entries lie near the diagonal. False if they do not."""
    entries = form.rows.tocoo()
    lower = entries.row >= entries.col
    offsets = (entries.row - entries.col)[lower]
    width = int(offsets.max(initial=0)) + 1
    if width * form.n > _BAND_ENTRIES or 2 * width > form.n:
        return False
    band = np.zeros((width, form.n))
    band[offsets, entries.col[lower]] = entries.data[lower]
    band[0] -= _margin(width, band[0])
    return linalg.lapack.dpbtrf(band, lower=True, overwrite_ab=True)[1] == 0


def diagonal_dominates(form: Form) -> bool:
    """Gershgorin's test. Sums of small whole numbers have no error; others get a margin."""
    values = form.data.values
    exact = values.written is None and form.exponent < 30 and not (values.floats % 1).any()
    margin = 0 if exact else (form.n + 4) * _EPSILON
    tiny = 0 if exact else form.n * 2.0**-1000
    return bool((2 * form.rows.diagonal() >= abs(form.rows).sum(axis=1) * (1 + margin) + tiny).all())


def negative_direction_exactly(form: Form, centred: bool) -> ExactArray | None:
    """Decide by exact elimination: coefficients at which the form is negative, or None if there are none."""
    if form.n > EXACT_OBJECTS:
        raise BudgetError("too many objects for exact elimination")
    block = form.exact_block(np.arange(form.n))
    if form.n > EXACT_SURD_OBJECTS and not all(isinstance(entry, mpq) for entry in block.flat):
        raise BudgetError("too many square roots for exact elimination")
    vector = _eliminated(_anchored(block) if centred else block)
    if vector is None:
        return None
    return _whole(np.concatenate([[-vector.sum()], vector]) if centred else vector)


def _margin(terms: int, diagonal: FloatArray) -> float:
    return 2 * (terms + 16) * _EPSILON * (np.abs(diagonal).sum() + 16)


def _anchored(block: _Block) -> _Block:
    """The form on the differences between each object and the first."""
    return (block[1:, 1:] - block[1:, :1]) - (block[:1, 1:] - block[0, 0])


def _eliminated(block: ExactArray) -> ExactArray | None:
    vector = np.full(len(block), mpq(0), dtype=object)
    remaining, pivots, work = np.arange(len(block)), [], 0
    while len(remaining):
        diagonal = block.diagonal()
        if diagonal.min() < 0:
            vector[remaining[diagonal.argmin()]] = mpq(1)
            break
        if (pivot := diagonal.max()) == 0:
            if not len(nonzero := np.argwhere(block != 0)):
                return None
            i, j = nonzero[0]
            vector[remaining[[i, j]]] = mpq(1), mpq(-1 if block[i, j] > 0 else 1)
            break
        work += block.size * (1 + pivot.numerator.bit_length() // 64 if isinstance(pivot, mpq) else 1)
        if work > _EXACT_WORK:
            raise BudgetError("exact elimination is too long")
        at = int(diagonal.argmax())
        others = np.delete(np.arange(len(remaining)), at)
        ratios = block[at, others] / pivot
        pivots.append((remaining[at], remaining[others], ratios))
        block, remaining = block[np.ix_(others, others)] - np.outer(block[at, others], ratios), remaining[others]
    else:
        return None
    for index, later, ratios in reversed(pivots):
        vector[index] = -ratios.dot(vector[later])
    return vector


def _whole(vector: ExactArray) -> ExactArray:
    if not all(isinstance(entry, mpq) for entry in vector):
        raise BudgetError("the witness has square roots in it")
    multiple = math.lcm(*(int(entry.denominator) for entry in vector))
    whole = [int(entry * multiple) for entry in vector]
    if max(entry.bit_length() for entry in whole) > _WITNESS_BITS:
        raise BudgetError("the witness is too long to print")
    return np.array(whole, dtype=object)
