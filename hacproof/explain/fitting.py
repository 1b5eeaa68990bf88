"""Solve for what no list holds: Minkowski's p, the variables' scales, a linkage's beta, and a factor.

Each answer is the shortest number that the heights allow. It is only a proposal, which must then pass the judge.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from hacproof.explain.tables import Tables
from hacproof.explain.trials import Trial, Trials
from hacproof.explain.twigs import Target, Twigs
from hacproof.judge.scans.candidate_pairs import with_true_linkages
from hacproof.linkages import linkage_named, linkage_of
from hacproof.model.errors import InputError
from hacproof.model.heights import ROOT_OF
from hacproof.model.numbers import FloatArray
from hacproof.model.problem import Problem
from hacproof.model.recipe import Recipe

_MOST_DIGITS = 12
_MOST_TRIPLES = 20
_NOISE = 1e-11  # of a height
_SIX_DIGITS = 4e-6
_NEAR = 0.05  # of a typical height: more than an exponent misses by, if it is within a tenth of the right one


def with_exponent(tables: Tables, twigs: Twigs, distance: Recipe) -> Iterator[Recipe]:
    """Minkowski's distance of the same rows, with each p near its own that fits."""
    from scipy.optimize import minimize_scalar

    rows = tables.rows(distance, twigs.objects)
    x, y = rows[twigs.first[: twigs.count]], rows[twigs.second[: twigs.count]]

    def misses(target: Target, p: FloatArray) -> FloatArray:
        return _misses(target, tables.between(replace(distance, p=Fraction(p[0])), x, y))

    def missed(log_p: float, target: Target) -> float:
        return float(np.nan_to_num(np.square(misses(target, np.exp([log_p]))).sum(), nan=1e300))

    start = np.log(float(distance.p or 2))
    for target in twigs.targets:
        if missed(start, target) <= np.square(_NEAR * target.heights / _allowed(target)).sum():
            best = minimize_scalar(missed, None, (start - 0.4, start + 0.4), (target,), options={"xatol": 1e-9}).x
            for (p,) in _shortest(np.exp([best]), partial(misses, target)):
                yield replace(distance, p=Fraction(f"{p:.{_MOST_DIGITS}g}"))


def with_scales(tables: Tables, twigs: Twigs, distance: Recipe) -> Iterator[Recipe]:
    """A squared Euclidean or a city-block distance is linear in one number for each variable, which may be 0."""
    from scipy.optimize import nnls

    rows = tables.rows(distance, twigs.objects)
    gaps = np.abs(rows[twigs.first[: twigs.count]] - rows[twigs.second[: twigs.count]])
    shares = 1 - np.isnan(gaps).mean(axis=1, keepdims=True) * (distance.missing == "pairwise")
    for metric, degree in (("euclidean", 2), ("cityblock", 1)):
        terms = np.nan_to_num(gaps**degree / shares)
        sizes = terms.max(axis=0)
        for target in twigs.targets if twigs.count > np.count_nonzero(sizes) > 0 else ():
            sums = np.abs(target.heights) ** (degree / target.power)
            if not (np.isfinite(sums).all() and sums.any()):
                continue
            weights = (np.abs(target.heights) + target.errors) ** (1 - degree / target.power) / _allowed(target)
            weights = np.nan_to_num(weights / np.nanmax(weights[sums > 0]), posinf=1).clip(0, 1)
            system = terms / np.where(sizes, sizes, 1) * weights[:, None]
            try:
                parts = nnls(system, sums * weights, maxiter=50 * len(sizes))[0]
            except RuntimeError:  # it did not converge, so it proposes nothing
                continue

            def misses(scales: FloatArray, target: Target = target, degree: int = degree) -> FloatArray:
                return _misses(target, (np.nan_to_num(gaps**degree / shares) @ scales**degree) ** (1 / degree))

            scales = (parts / np.where(sizes, sizes, 1)) ** (1 / degree)
            if np.abs(misses(scales)).max() <= 4:
                for found in _shortest(_tidied(scales, sizes > 0, misses), misses):
                    name = "sqeuclidean" if degree == target.power == 2 else metric
                    for named in dict.fromkeys((metric, name)):
                        yield replace(distance, metric=named).with_steps((*distance.steps, *_as_steps(found)))


def _tidied(scales: FloatArray, is_seen: np.ndarray, misses: Callable[[FloatArray], FloatArray]) -> FloatArray:
    """Scales that may as well be 0 are, and those that most variables share are 1. So are those that no twig shows."""
    worst = max(1, 1.5 * np.abs(misses(scales)).max())
    for at in np.flatnonzero(scales):
        trial = np.where(np.arange(len(scales)) == at, 0, scales)
        scales = trial if np.abs(misses(trial)).max() <= worst else scales
    sharing = (np.abs(scales[:, None] / scales - 1) < 0.02).sum(axis=0)
    if sharing.max() > 1 or np.count_nonzero(scales) == 1:
        scales = scales / np.median(scales[sharing == sharing.max()])
    return np.where(is_seen, scales, 1)


def _as_steps(scales: FloatArray) -> Iterator[str]:
    if not scales.all():
        yield "without=" + ":".join(map(str, np.flatnonzero(scales == 0) + 1))
    if (scales[scales != 0] != 1).any():
        yield "times=" + ":".join(f"{scale:.{_MOST_DIGITS}g}" for scale in scales[scales != 0])


def _allowed(target: Target) -> FloatArray:
    return target.errors + _SIX_DIGITS * np.abs(target.heights) + _NOISE * np.abs(target.heights).max()


def _misses(target: Target, distances: FloatArray) -> FloatArray:
    """In units of what is allowed, under the best constant."""
    allowed = _allowed(target)
    values, heights = distances**target.power / allowed, target.heights / allowed
    return values * (values @ heights) / (values @ values) - heights


def _shortest(best: FloatArray, misses: Callable[[FloatArray], FloatArray]) -> Iterator[FloatArray]:
    """With as few digits as fit nearly as well as any. Rounded heights leave a doubt, so then with one more too."""
    least = np.abs(misses(best)).max()
    if not least <= 4:
        return
    for digits in range(1, _MOST_DIGITS + 1):
        rounded = [np.array([float(f"{value:.{kept}g}") for value in best]) for kept in (digits, digits + 1)]
        if np.abs(misses(rounded[0])).max() <= max(3 * least, 1e-5, least > 0.1):
            yield from rounded[: 1 + (least > 0.01)]
            return


def betas(trials: Trials, distance: Recipe) -> list[Fraction]:
    """Of two decimals. An object joins a twig at 1 - beta times its mean distance to it, plus beta times the twig's.

    In a tree where none does, the usual values are tried.
    """
    tree, heights = trials.tree, trials.heights
    assert tree is not None and heights is not None
    triples = np.flatnonzero((tree.sizes[tree.n :] == 3) & (heights != 0))[-_MOST_TRIPLES:]
    if not len(triples):
        return [Fraction(twentieths, 20) for twentieths in range(-10, 6) if twentieths]
    thirds, twigs = np.sort(tree.children[triples]).T
    objects, places = np.unique([*tree.children[twigs - tree.n].T, thirds], return_inverse=True)
    a, b, c = places.reshape(3, -1)
    table = trials.tables.distances(distance, objects).values(linkage_named("flexible"), squared=False)[0]
    inner, outer = table[a, b], (table[a, c] + table[b, c]) / 2
    # A height is (1 - beta) * constant * outer + beta * constant * inner, and a twig's is constant * inner.
    system = np.block([[outer[:, None], (inner - outer)[:, None]], [inner[:, None], 0 * inner[:, None]]])
    if not np.isfinite(system).all():
        return []
    constant, product = np.linalg.lstsq(system, heights[np.append(triples, twigs - tree.n)], rcond=None)[0]
    if not -1.005 < (beta := product / constant) < 0.995:
        return []
    near = Fraction(round(100 * beta), 100), Fraction(round(20 * beta), 20)
    return [value for value in dict.fromkeys(near) if value and abs(value - beta) < 0.02 and value < 1]


def with_factor(trials: Trials, recipe: Recipe) -> Trial | None:
    """The trial, if the result passes with some other factor on the distances."""
    with suppress(InputError):
        if (factor := _factor(trials, trials.problem_for(recipe))) and factor != 1:
            return trials.passing(replace(recipe, factor=factor * (recipe.factor or 1)))
    return None


def _factor(trials: Trials, problem: Problem) -> Fraction | None:
    merges, given = trials.merges, trials.heights
    assert trials.tree is not None and merges is not None and given is not None
    linkage, true = linkage_of(problem), with_true_linkages(problem, trials.tree)
    noise = _NOISE * (np.abs(given) + np.abs(given).max())
    for errors in (noise, noise + trials.errors, trials.errors + _SIX_DIGITS * np.abs(given)):
        found = []
        for convention in {linkage.scipy_convention, "linkage", "twice_linkage"}.intersection(true.conventions):
            expected = true.heights(convention)
            is_clear = np.abs(expected) > 1e-7 * np.abs(expected).max()
            ends = np.sort(np.array([given - errors, given + errors])[:, is_clear] / expected[is_clear], axis=0)
            low, high = ends[0].max(initial=0), ends[1].min(initial=np.inf)
            degree = (2 if linkage.on_squares and not problem.recipe.squared else 1) / (1 + (convention in ROOT_OF))
            for whole in (1, 2) if merges.height_form == "branch" else (1,):
                if 0 < low <= high < np.inf:
                    text = _simplest((whole * low) ** (1 / degree), (whole * high) ** (1 / degree))
                    found.append((len(text), convention != linkage.scipy_convention, whole, text))
        if found:
            return Fraction(min(found)[-1])
    return None


def _simplest(low: float, high: float) -> str:
    middle = (low + high) / 2
    texts = [f"{middle:.{digits}g}" for digits in range(1, 18)] + [f"1/{max(round(1 / middle), 1)}"]
    return min((text for text in texts if low <= float(Fraction(text)) <= high), key=len)
