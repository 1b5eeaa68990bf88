"""The slope heuristic (Baudry, Maugis and Michel, Statistics and Computing 22, 2012), with capushe's defaults.

Model j undoes the last j merges. Its contrast is its ESS, and its penalty has the shape log C(merges, j).
Among large models ESS falls linearly with that shape, and twice the slope is the penalty's constant.
"""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np
from scipy.special import gammaln

from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance

MIN_MERGES = 18  # gives the ten models that capushe asks for
_PLATEAU_SHARE = 0.15
_PENALTY_RATIO = 2

# Tukey's bisquare regression, with the constants and the stopping rule of R's MASS::rlm.
_BISQUARE_WIDTH = 4.685
_NORMAL_MAD = 0.6745
_MAX_ITERATIONS = 20
_ACCURACY = 1e-4
_BATCH_VALUES = 1 << 14


def slope_heuristic(linkages: FloatArray) -> int:
    """How many merges to undo: by the estimated slope, or by the dimension jump when that finds no plateau."""
    n = len(linkages) + 1
    undone = np.arange(round(min(max(100, n / math.log(n)), n / 2)))
    shape = gammaln(n) - gammaln(undone + 1) - gammaln(n - undone)
    contrast = np.cumsum(linkages)[::-1][: len(undone)]
    chosen = _plateau_choice(shape, contrast)
    return _dimension_jump(shape, contrast) if chosen is None else chosen


def _plateau_choice(shape: FloatArray, contrast: FloatArray) -> int | None:
    """Fit the slope to ever more of the largest models, until enough fits in a row choose the same model."""
    choices = (int(np.argmin(contrast + _PENALTY_RATIO * slope * shape)) for slope in _tail_slopes(shape, -contrast))
    for model, plateau in groupby(choices):
        for length, _ in enumerate(plateau, start=1):
            if length >= _PLATEAU_SHARE * (len(shape) - 1):
                return model
    return None


def _tail_slopes(x: FloatArray, y: FloatArray) -> Iterator[float]:
    """The robust slope through the last 2 points, the last 3, and so on."""
    x, y = x[::-1] - x[-1], y[::-1] - y[-1]
    rows = max(1, _BATCH_VALUES // len(x))
    for first in range(2, len(x) + 1, rows):
        advance("Fitting slopes", first, len(x))
        counts = np.arange(first, min(first + rows, len(x) + 1))
        yield from _robust_slopes(x[: counts[-1]], y[: counts[-1]], counts)


def _robust_slopes(x: FloatArray, y: FloatArray, counts: IntArray) -> FloatArray:
    """One reweighted least-squares fit per row, through the first ``counts[row]`` points."""
    used = np.arange(len(x)) < counts[:, None]
    slopes, residuals = _weighted_lines(x, y, used.astype(float))
    residuals *= used
    active = np.flatnonzero(counts > 2)
    for _ in range(_MAX_ITERATIONS):
        ranked = np.sort(np.where(used[active], np.abs(residuals[active]), np.inf))
        rows = np.arange(len(active))
        medians = (ranked[rows, (counts[active] - 1) // 2] + ranked[rows, counts[active] // 2]) / 2
        active, medians = active[medians > 0], medians[medians > 0]
        if not len(active):
            break
        before, widths = residuals[active], medians[:, None] * (_BISQUARE_WIDTH / _NORMAL_MAD)
        weights = (1 - (np.minimum(np.abs(before), widths) / widths) ** 2) ** 2 * used[active]
        slopes[active], after = _weighted_lines(x, y, weights)
        residuals[active] = after = after * used[active]
        active = active[((after - before) ** 2).sum(axis=1) > _ACCURACY**2 * (before**2).sum(axis=1)]
    return slopes


def _weighted_lines(x: FloatArray, y: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For each row of weights, the least-squares line's slope and residuals."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    x, y = (values - (weights * values).sum(axis=1, keepdims=True) for values in (x, y))
    slopes = (weights * x * y).sum(axis=1) / (weights * x * x).sum(axis=1)
    return slopes, y - slopes[:, None] * x


def _dimension_jump(shape: FloatArray, contrast: FloatArray) -> int:
    """As the constant grows the chosen model shrinks. Use twice the constant at the last of its largest jumps."""
    models, constants = [int(np.argmin(contrast))], [0.0]
    while current := models[-1]:
        break_even = (contrast[:current] - contrast[current]) / (shape[current] - shape[:current])
        models.append(int(np.argmin(break_even)))
        constants.append(float(break_even.min()))
    if len(models) == 1:
        return 0
    jumps = -np.diff(models)
    constant = constants[np.flatnonzero(jumps == jumps.max())[-1] + 1]
    return models[np.searchsorted(constants, _PENALTY_RATIO * constant, side="right") - 1]
