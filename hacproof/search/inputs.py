"""The whole-number inputs that a search tries: fresh ones, and those near a given one.

None stands for an input on which the metric is undefined, as the correlation is in one dimension.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations_with_replacement, count, cycle, product, repeat

import numpy as np
from numpy.random import Generator

from hacproof.generation import graphs
from hacproof.generation.cases import Case
from hacproof.generation.drawing import examples_of
from hacproof.generation.strategies import LARGEST, whole_number_cases
from hacproof.model.errors import InputError
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.search.scope import Scope

_BOUNDS = (30, 9, LARGEST, 3)  # of the entries of drawn inputs
_DRAWN_AT_ONCE = 40
_STEPS = (1, 1, 2, 4, 8, 16)  # how far an entry may move at once
_TURNS = (1, 2, 1, 2, 1, 3, 1, 2, 4)  # the dimensions of successive inputs
_GRIDS_FIRST = 80  # sets of points that come before any is drawn
_WIDEST = 12
_MOST_LISTED = 4_000  # sets of points on one grid
_WITH_DUPLICATES = 0.15  # the share of moves that put one point on another


def fresh_inputs(scope: Scope, n: int, random: Generator) -> Iterator[Case | None]:
    """Without end. Points begin on the smallest grids, which then take turns with chance until they are used up."""
    fewest = scope.mode.dimensions[0]
    turns = [scope.dimensions or max(turn, fewest) for turn in _TURNS] if scope.kind == "points" else [1]
    grids = {dimensions: _on_grids(n, dimensions, random) for dimensions in turns if scope.kind == "points"}
    drawn = {dimensions: _drawn(scope, n, dimensions, random) for dimensions in turns}
    for turn, dimensions in enumerate(cycle(turns)):
        if (rows := next(grids.get(dimensions, iter(())), None)) is not None:
            yield _case(scope, rows, graphs.path(n), random)
            if scope.constraint != "none":
                yield _case(scope, random.permutation(rows), graphs.connected(random, n), random)
        if rows is None or turn >= _GRIDS_FIRST:
            yield next(drawn[dimensions])


def _on_grids(n: int, dimensions: int, random: Generator) -> Iterator[IntArray]:
    """Sorted points, rich in ties and duplicates. Extremes tend to lie there, and chance misses them.

    Of sets that differ only by a shift, a factor or a half turn, one comes.
    """
    for width in range(_WIDEST + 1):
        if math.comb((width + 1) ** dimensions + n - 1, n) > _MOST_LISTED:
            return
        places = product(range(width + 1), repeat=dimensions)
        for rows in random.permutation(np.array(list(combinations_with_replacement(places, n)))):
            is_new = not rows.min(axis=0).any() and rows.max() == width and np.gcd.reduce(rows, axis=None) <= 1
            if is_new and rows.tolist() <= (rows.max(axis=0) - rows)[::-1].tolist():
                yield rows


def _drawn(scope: Scope, n: int, dimensions: int, random: Generator) -> Iterator[Case | None]:
    """From Hypothesis, without end. Mostly on a tree, which leaves the fewest rivals to each merge."""
    for turn in count():
        largest, trees = _BOUNDS[turn % len(_BOUNDS)], turn % 3 != 1
        strategy = whole_number_cases(n, scope.mode, dimensions=dimensions, largest=largest, trees=trees)
        cases = examples_of(strategy, int(random.integers(1 << 32)), _DRAWN_AT_ONCE)
        yield from (_weighed(scope, case, random) for case in cases) if cases else repeat(None, _DRAWN_AT_ONCE)


def _weighed(scope: Scope, case: Case, random: Generator) -> Case:
    return case.changed(weights=random.integers(1, 10, case.n)) if scope.weighted else case


def _case(scope: Scope, rows: IntArray | FloatArray, edges: IntArray, random: Generator) -> Case | None:
    with suppress(InputError):
        return _weighed(scope, scope.mode.case(rows, edges), random)
    return None


def _tidied(rows: IntArray | FloatArray, kind: str) -> FloatArray:
    """Of a matrix, the upper triangle counts."""
    values = np.clip(rows, 0, LARGEST).astype(np.float64)
    return values if kind == "points" else np.triu(values, 1 if kind == "dissimilarity" else 0) + np.triu(values, 1).T


def with_rows(case: Case, rows: FloatArray) -> Case | None:
    with suppress(InputError):
        return case.changed(rows=_tidied(rows, case.kind))
    return None


def enlarged(case: Case) -> Case | None:
    """So that a step of 1 is a small one, and points have room on every side."""
    margin = _STEPS[-1] // 2
    rows = case.rows * max(1, (LARGEST - 2 * margin) // max(1, case.rows.max()))
    return with_rows(case, rows + margin if case.kind == "points" else rows)


def rounded(case: Case, bound: int) -> Case | None:
    """Much the same shape, in whole numbers up to ``bound``."""
    rows = case.rows - case.rows.min(axis=0) if case.kind == "points" else case.rows
    return with_rows(case, np.round(rows * bound / max(1, rows.max())))


def moved(case: Case, random: Generator) -> Case | None:
    """One entry moves, or many, since the way up often runs along a tie. Points that coincide may move together."""
    step = min(random.choice(_STEPS), 1 + int(case.rows.max()) // 4)
    share = random.choice([0, 0, 0.5, 1])

    def shaken(values: FloatArray) -> FloatArray:
        changes = random.choice([-1, 1], values.shape) * random.integers(1, step + 1, values.shape)
        draws = random.random(values.shape)
        return values + changes * (draws <= max(share, draws.min()))

    if case.weights is not None and random.random() < 0.5:
        case = case.changed(weights=np.clip(shaken(case.weights), 1, LARGEST))
    if case.kind != "points" or random.random() < 0.5:
        return with_rows(case, shaken(case.rows))
    places, place_of = np.unique(case.rows, axis=0, return_inverse=True)
    if random.random() < _WITH_DUPLICATES:
        place_of[random.integers(case.n)] = random.choice(place_of)
    else:
        places = shaken(places)
    return with_rows(case, places[place_of.ravel()])
