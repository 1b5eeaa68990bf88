"""Carry out a recipe in floats, as far as the exact core cannot, and state the error of doing so.

The core then takes the floats for the data. The error is measured, not proved: the same work is done on a *twin* of the
table, whose values are nudged before every step, and the two results differ by the nudge times the work's sensitivity.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from hacproof.model.data import Data, DenseMatrix, Points, Role, SparseMatrix
from hacproof.model.errors import EntryError, InputError
from hacproof.model.machine import require_memory
from hacproof.model.numbers import FloatArray, IntArray, Numbers
from hacproof.model.pipeline.pairs import Pairs
from hacproof.model.pipeline.steps import kind_after, last_of, parsed
from hacproof.model.progress import advance
from hacproof.model.recipe import Recipe
from hacproof.model.supplied import Supplied

# Covers a number that was rounded on its way from, or to, 15 digits of text.
INPUT_ROUNDING = 2.0**-47
_NUDGE = 2.0**-42
_PAIRS_AT_ONCE = 1 << 19
_SAMPLED_PAIRS = 255

_latest: WeakKeyDictionary[Data, tuple[Recipe, Data]] = WeakKeyDictionary()


def is_exact(given: Data, recipe: Recipe) -> bool:
    """Whether the core can take the data as they are."""
    if not isinstance(given, Points):
        return not recipe.prepare and recipe.factor is None
    return not (recipe.prepare or recipe.distance.steps) and _has_exact_metric(given.values, recipe)


def computed(given: Data, recipe: Recipe, names: Callable[[int, int], str]) -> Data:
    """Prepared points, if the core has their metric, and else a matrix. Recipes that only link otherwise share it."""
    if given not in _latest or _latest[given][0] != recipe.unlinked:
        _require_fitting(given, recipe.steps)
        has_rows = isinstance(given, Points) or kind_after("dissimilarity", recipe.prepare) == "points"
        with quietly():
            _latest[given] = (
                recipe.unlinked,
                _of_points(given, recipe, names) if has_rows else _of_matrix(given, recipe),
            )
    data = _latest[given][1]
    if recipe.squared and isinstance(data, DenseMatrix) and data.holds != "similarities":
        return replace(data, holds="squares")
    return data


@contextmanager
def quietly() -> Iterator[None]:
    """What is undefined shows as NaN, for the caller to name."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN|Mean of empty", RuntimeWarning)
        yield


def table_of(given: Data, recipe: Recipe) -> FloatArray:
    """What the steps start from."""
    if isinstance(given, Points):
        return _usable(given, recipe).values.floats
    require_memory(32 * given.n**2, f"a square matrix of {given.n} objects")
    return block_of(given, np.arange(given.n))


def block_of(matrix: DenseMatrix | SparseMatrix, objects: IntArray) -> FloatArray:
    """The square part of a matrix that is about these objects."""
    if isinstance(matrix, SparseMatrix):
        return matrix.to_scipy()[objects][:, objects].toarray()
    block = matrix.values.floats[matrix.positions(objects, objects)] if matrix.values.shape[0] else np.zeros((1, 1))
    return block if matrix.holds == "similarities" else block * (objects[:, None] != objects)


def prepared(given: Data, recipe: Recipe) -> FloatArray:
    """The table after the recipe's steps, and those of its metric."""
    x, steps = table_of(given, recipe), (*recipe.steps, *recipe.distance.steps)
    for done in range(len(steps)):
        x = after(steps[: done + 1], x, recipe)
    return x


def after(steps: tuple[str, ...], x: FloatArray, recipe: Recipe, objects: IntArray | None = None) -> FloatArray:
    """The table after the last of ``steps``, or only its rows for ``objects``. ``x`` has been through the others."""
    (step, numbers), text, chosen = last_of(steps), steps[-1], slice(None) if objects is None else objects
    with quietly():
        if step.reach == "pairs":
            result = step.apply(x, np.arange(len(x))[chosen], *numbers)
            if not np.isfinite(result).all():
                raise InputError(f"the matrix of the step {text} has a distance that is undefined")
            return result
        is_local = step.reach in ("value", "object")
        result = step.apply(x[chosen], *numbers) if is_local else step.apply(x, *numbers)[chosen]
    if result.shape == x[chosen].shape and (lost := ~np.isfinite(result) & ~np.isnan(x[chosen])).any():
        at = tuple(np.argwhere(lost)[0])
        fault = f"is {x[chosen][at]:g} when it comes to the step {text}, which is undefined there"
        if x.ndim != 2:
            raise InputError(f"an entry {fault}")
        raise EntryError(at[::-1] if recipe.transpose else at, fault)
    return result


def distances(x: FloatArray, y: FloatArray, given: Data, recipe: Recipe, *, crossed: bool = True) -> FloatArray:
    """Between `prepared` rows of ``given``, as `Pairs` pairs them. NaN where there is none."""
    with np.errstate(all="ignore"):
        pairs = Pairs(
            x, y, crossed, roles_of(given, recipe), recipe.missing != "pairwise-unscaled", float(recipe.p or 2)
        )
        values = recipe.distance.formula(pairs)
    # As vegan does, a formula that falls below 0 gives 0.
    least = -math.inf if recipe.distance.is_signed else 0
    stand_in = math.nan if recipe.undefined is None else float(recipe.undefined)
    values = np.where(np.isfinite(values), np.maximum(values, least), stand_in)
    return values if recipe.factor is None else values * float(recipe.factor)


def roles_of(given: Data, recipe: Recipe) -> tuple[Role, ...]:
    """Those of the `prepared` variables. After a step, all are numbers."""
    return _usable(given, recipe).roles if isinstance(given, Points) and given.roles and not recipe.steps else ()


def _has_exact_metric(values: Numbers, recipe: Recipe) -> bool:
    distance = recipe.distance
    if distance.exact is None or recipe.factor is not None or recipe.undefined is not None:
        return False
    return not math.isnan(values.magnitude) and (distance.exact_with_negatives or values.extremes[0] >= 0)


def _usable(points: Points, recipe: Recipe) -> Points:
    if recipe.missing != "complete":
        return points
    if not len(kept := np.flatnonzero(~np.isnan(points.values.floats).any(axis=0))):
        raise InputError("missing='complete' leaves no variable, since each lacks a value")
    return Points(points.values[:, kept], points.roles and tuple(points.roles[at] for at in kept))


def _require_fitting(given: Data, steps: Iterable[str]) -> None:
    """Each step takes points, or some kind of matrix."""
    holds = "points" if isinstance(given, Points) else "similarities" if given.holds == "similarities" else "distances"
    for text in steps:
        step, numbers = parsed(text)
        takes = {
            "value": (holds,),
            "similarities": ("similarities",),
            "pairs": ("points",) if numbers else ("similarities", "distances"),
        }.get(step.reach, ("points",))
        if holds not in takes:
            raise InputError(f"the step {text} applies to {' or '.join(takes)}, and the data are {holds}")
        holds = {"similarities": "distances", "pairs": "points"}.get(step.reach, holds)


def jitter(x: FloatArray) -> FloatArray:
    """From -1 to 1 by a hash of each value, so that equal values move alike."""
    hashes = np.ascontiguousarray(x).view(np.uint64)
    for shift in (32, 29):
        hashes = (hashes ^ hashes >> np.uint64(shift)) * np.uint64(0x9E3779B97F4A7C15)
    return hashes / 2.0**63 - 1


def _nudged(x: FloatArray) -> FloatArray:
    return x * (1 + _NUDGE * jitter(x))


def _of_points(given: Data, recipe: Recipe, names: Callable[[int, int], str]) -> Data:
    x = table_of(given, recipe)
    twin = np.where(x == np.rint(x), x, _nudged(x))
    steps = (*recipe.steps, *recipe.distance.steps)
    for done, text in enumerate(steps, 1):
        step, numbers = parsed(text)
        x, before = after(steps[:done], x, recipe), _nudged(twin)
        objects = [np.arange(len(x))] if step.reach == "pairs" else []
        # Whitening is free to turn the axes, which changes no distance but would pass for an error.
        twin = x if step.is_discrete else _nudged(x) if text == "whiten" else step.apply(before, *objects, *numbers)
    values = Numbers(np.ascontiguousarray(x))
    # What is in proportion to a value itself is covered as for any rounded input.
    origin = np.fmax.reduce(np.abs(twin - x) / _NUDGE - 2 * len(steps) * np.abs(x), axis=0, initial=0.0)
    if origin.max() * INPUT_ROUNDING > 2.0**-8 * np.nanmax(np.abs(x), initial=0):
        raise InputError(f"the steps {', '.join(steps)} leave little but rounding errors of these data")
    if _has_exact_metric(values, recipe):
        return Points(values, origin=origin)
    return _matrix(x, twin, given, recipe, names)


def _matrix(
    x: FloatArray, twin: FloatArray, given: Data, recipe: Recipe, names: Callable[[int, int], str]
) -> DenseMatrix:
    n = len(x)
    require_memory(4 * n * n, f"a matrix of {recipe.distance.title} between {n} objects")
    condensed, filled = np.empty(n * (n - 1) // 2), 0
    rows = 1 if isinstance(recipe.metric, Supplied) else max(1, min(_PAIRS_AT_ONCE // n, n // 8 + 16))
    for start in range(0, n - 1, rows):
        advance("working out the distances", start, n)
        for i, row in enumerate(distances(x[start : start + rows], x[start + 1 :], given, recipe), start):
            condensed[filled : filled + n - 1 - i] = row = row[i - start :]
            filled += len(row)
            if np.isnan(row).any():
                raise InputError(
                    f"the {recipe.metric} distance is undefined for {names(i, i + 1 + int(np.isnan(row).argmax()))}; "
                    "the option undefined gives such pairs a distance, as Cluster 3.0 gives them 1"
                )
    error = _error(x, twin, given, recipe) if n > 1 else 0
    if recipe.distance.is_signed and (condensed < 0).any():
        from scipy.spatial.distance import squareform

        return _signed(squareform(condensed), error)
    return DenseMatrix(Numbers(condensed), n, False, "dissimilarities", error)


def _signed(square: FloatArray, error: float = 0.0) -> DenseMatrix:
    """The core takes negative values only as one less a similarity."""
    return DenseMatrix(Numbers(1 - square.reshape(-1)), len(square), True, "similarities", max(error, INPUT_ROUNDING))


def _error(x: FloatArray, twin: FloatArray, given: Data, recipe: Recipe) -> float:
    """That of a typical distance, beyond what is in proportion to it. So a far object excuses nothing elsewhere."""
    first = np.unique(np.linspace(0, len(x) - 2, _SAMPLED_PAIRS).astype(int))
    plain, moved = (distances(rows[first], rows[first + 1], given, recipe, crossed=False) for rows in (x, twin))
    typical = max(float(np.median(plain)), recipe.distance.is_from_one * float(recipe.factor or 1))
    # The cap is for a distance that jumps, which no rounding of the data explains.
    sensitivity = min(4 * float(np.median(np.nan_to_num(np.abs(moved - plain)))) / _NUDGE, 2.0**30 * typical)
    return INPUT_ROUNDING * (sensitivity + typical * (1 + math.sqrt(x.shape[1]) / 4))


def _of_matrix(matrix: Data, recipe: Recipe) -> Data:
    assert not isinstance(matrix, Points)
    makes_distances = kind_after("similarity", recipe.prepare) == "dissimilarity"
    values = table_of(matrix, recipe) if makes_distances else matrix.values.floats
    if isinstance(matrix, DenseMatrix) and matrix.square:
        values = values.reshape(matrix.n, matrix.n)
    keeps_zeros = matrix.holds != "similarities" or (isinstance(matrix, SparseMatrix) and not makes_distances)
    for text in recipe.prepare:
        step, numbers = parsed(text)
        if keeps_zeros and step.apply(np.zeros(1), *numbers)[0] != 0:
            raise InputError(f"the step {text} does not keep the zeros of this matrix; log1p does")
        values, keeps_zeros = after((text,), values, recipe), keeps_zeros or step.reach == "similarities"
    values = values * float(recipe.factor or 1)
    if matrix.holds != "similarities" and (values < 0).any():
        raise InputError(f"the steps {', '.join(recipe.prepare)} make dissimilarities negative")
    if not makes_distances:
        return replace(matrix, values=Numbers(values.reshape(-1)))
    if (values < 0).any():
        return _signed(values)
    return DenseMatrix(
        Numbers(values.reshape(-1)), matrix.n, True, "dissimilarities", INPUT_ROUNDING * np.median(values)
    )
