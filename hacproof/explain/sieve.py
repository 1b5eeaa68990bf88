"""Hold many chains of steps, each with many metrics, against the twigs of a tree.

Tables of one shape are prepared side by side, and a chain's last step is taken for the twigs' objects alone.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from hacproof.explain.recipes import Fixed
from hacproof.explain.tables import Tables
from hacproof.explain.twigs import Guess, Twigs
from hacproof.model.errors import InputError
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.pipeline.steps import STANDARDISE, last_of, parsed
from hacproof.model.progress import advance
from hacproof.model.recipe import Recipe

Chain = tuple[str, ...]
# Of Minkowski's distance, where it alone is tried. The nearest is then refined.
_EXPONENTS = tuple(Fraction(f"{p:.2g}") for p in np.geomspace(0.5, 10, 20))
OWN_STEPS = ("objects-rank", "variables-range", "whiten")  # those that are part of some metric that is tried
_CELLS_AT_ONCE = 1 << 18
_MOST_WHITENED = 200  # variables
_MOST_FITTING = 600
_NEAR = 4


class Sieve:
    """``root`` is the distance that the user's options alone give. Each guess has other steps, or another metric."""

    def __init__(self, tables: Tables, root: Recipe, fixed: Fixed) -> None:
        self._tables, self._root, self._fixed = tables, root, fixed
        self.chains: list[Chain] = []
        """Each of the latest call that is defined, and gave a new table."""
        self.tried = 0

    def guesses(
        self, twigs: Twigs, parents: Sequence[Chain], moves: Sequence[str], metrics: Sequence[str], work: float = np.inf
    ) -> list[Guess]:
        """Those that fit, and a few that come near, of each parent with one more move, which may be "" for none.

        Parents are taken in order, until they have cost ``work`` operations on a cell. All give tables of one shape.
        """
        formulas, found, seen = list(self._formulas(metrics)), list[Guess](), dict[float, Chain]()
        (n, width), pairs = self._tables.whole(self._root.prepare).shape, len(twigs.first)
        by_variables = sum(parsed(move)[0].reach not in ("value", "object") for move in moves if move)
        cost = width * (n * (1 + by_variables) + len(moves) * pairs * len(formulas) / 2) + 1000 * by_variables
        parents = parents[: max(1, int(min(work / cost, len(parents))))]
        at_once = max(1, _CELLS_AT_ONCE // (width * max(n, len(moves) * pairs)))
        for start in range(0, len(parents), at_once):
            advance("trying steps and metrics on pairs of objects", start, len(parents))
            if rows := dict(self._expanded(parents[start : start + at_once], moves, twigs.objects, seen)):
                found += self._scored(twigs, list(rows), np.array(list(rows.values())), formulas)
        self.chains = list(seen.values())
        return best_of(found)

    def each(self, twigs: Twigs, distances: Sequence[Recipe]) -> list[Guess]:
        """Of a few that have no chain in common."""
        found = []
        for distance in filter(self._fixed.allows, distances):
            with suppress(InputError):
                rows = self._tables.rows(distance, twigs.objects)
                scores = twigs.scores(self._tables.between(distance, rows[twigs.first], rows[twigs.second])[None])
                found.append(Guess(distance, *(score[0] for score in scores)))
        return [guess for guess in found if math.isfinite(guess.misfit)]

    def _formulas(self, metrics: Sequence[str]) -> Iterator[Recipe]:
        for metric in self._fixed.choices("metric", metrics):
            exponents = [None] if metric != "minkowski" else [Fraction(3)] if len(metrics) > 1 else _EXPONENTS
            for p in self._fixed.choices("p", exponents):
                yield (formula := replace(self._root, metric=metric, p=p))
                if self._tables.has_gaps and formula.missing == "pairwise" and formula.distance.scaled_up:
                    yield replace(formula, missing="pairwise-unscaled")

    def _expanded(
        self, parents: Sequence[Chain], moves: Sequence[str], objects: IntArray, seen: dict[float, Chain]
    ) -> Iterator[tuple[Chain, FloatArray]]:
        """Each chain with the rows of ``objects``. Of two that give the same rows, the earlier is kept."""
        tables = {}
        for parent in parents:
            with suppress(InputError):
                tables[parent] = self._tables.whole(parent)
        if not tables:
            return
        stack = np.stack(list(tables.values()))
        gaps = np.isnan(stack[:, objects])
        mixing = np.sin(np.arange(1.0, gaps[0].size + 1) ** 2)
        for move in moves:
            rows = _after((*parents[-1], move), stack, objects) if move else stack[:, objects]
            marks = np.where(gaps, 0, rows).reshape(len(rows), -1) @ mixing
            for parent, kept, mark in zip(tables, rows, marks.tolist(), strict=True):
                chain = (*parent, move) if move else parent
                # A metric's own step is never passed over, since the metric is tried only after it.
                is_own = move in OWN_STEPS and parent[-1:] != (move,)
                if math.isfinite(mark) and (seen.setdefault(float(f"{mark:.11g}"), chain) == chain or is_own):
                    yield chain, kept

    def _scored(self, twigs: Twigs, chains: list[Chain], rows: FloatArray, formulas: list[Recipe]) -> Iterator[Guess]:
        width, owners, distances = rows.shape[2], [], []
        first, second = rows[:, twigs.first], rows[:, twigs.second]
        for formula in formulas:
            own = formula.distance.steps
            chosen = [at for at, chain in enumerate(chains) if chain[-1:] == own] if own else range(len(chains))
            x, y = (ends[chosen] if own else ends for ends in (first, second))
            with suppress(InputError):
                values = self._tables.between(formula, x.reshape(-1, width), y.reshape(-1, width))
                distances.append(values.reshape(len(chosen), len(twigs.first)))
                owners += [(formula, at) for at in chosen]
        if not owners:
            return
        self.tried += len(owners)
        misfit, disorder, is_usual = twigs.scores(np.concatenate(distances))
        fitting = np.flatnonzero((misfit == 0) & (disorder == 0))
        fitting = fitting[np.argsort(~is_usual[fitting], kind="stable")[:_MOST_FITTING]]
        by_heights, by_order = np.lexsort((disorder, misfit)), np.lexsort((disorder, np.isinf(misfit)))
        for at in np.unique(np.concatenate([fitting, by_heights[: 8 * _NEAR], by_order[: 8 * _NEAR]])).tolist():
            formula, chain = owners[at][0], chains[owners[at][1]]
            distance = formula.with_steps(chain[: len(chain) - len(formula.distance.steps)])
            if np.isfinite(misfit[at]) and self._fixed.allows(distance):
                yield Guess(distance, misfit[at], disorder[at], is_usual[at])


def best_of(guesses: Sequence[Guess]) -> list[Guess]:
    """Those that fit, and the nearest of the rest by heights and by order. Equal misfits are taken for synonyms."""
    firsts: dict[tuple[object, int], Guess] = {}
    for guess in sorted((guess for guess in guesses if not guess.fits), key=lambda guess: len(guess.distance.steps)):
        firsts.setdefault((round(guess.misfit, 6) or guess.distance, guess.disorder), guess)
    by_heights = sorted(firsts.values(), key=lambda guess: (guess.misfit, guess.disorder))
    near = by_heights[:_NEAR] + sorted(firsts.values(), key=lambda guess: guess.disorder)[:_NEAR]
    return list(dict.fromkeys([*(guess for guess in guesses if guess.fits), *near]))


def _after(chain: Chain, stack: FloatArray, objects: IntArray) -> FloatArray:
    """The rows of ``objects`` in each table of a stack, after the last step. They are not finite where it fails."""
    (step, numbers), move, (count, n, width) = last_of(chain), chain[-1], stack.shape
    if step.reach in ("value", "object"):
        return step.apply(stack[:, objects].reshape(-1, width), *numbers).reshape(count, -1, width)
    if move == STANDARDISE:
        scores = _after(("variables-zscore",), stack, objects)
        return np.where(np.nanmax(stack, axis=1) == np.nanmin(stack, axis=1), np.inf, 0)[:, None] + scores
    if step.reach == "variable":
        side_by_side = step.apply(stack.transpose(0, 2, 1).reshape(-1, n).T, *numbers)
        return side_by_side[objects].reshape(-1, count, width).transpose(1, 0, 2)
    rows = np.full((count, len(objects), width), np.inf)
    for table, kept in zip(stack, rows, strict=True):
        with suppress(InputError, np.linalg.LinAlgError):
            # Whitening a table that is wider than long puts all its objects equally far apart.
            if move != "whiten" or width < min(n, _MOST_WHITENED):
                kept[:] = step.apply(table, *numbers)[objects]
    return rows
