"""Make an input small and plain, while it keeps a property.

This works on the input itself, not on how it was drawn, so fixed vectors and replayed files shrink too. An input of
small whole numbers stays one, and gains no negative entry.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product

import numpy as np

from hacproof.generation import graphs, plainer
from hacproof.generation.cases import Case
from hacproof.generation.modes import stored
from hacproof.model.errors import InputError
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.vocabulary import Precision

SMALL = 8  # objects; above this, shrinking tries harder
LONG = 48  # objects, columns or edges; above this, too many to try one by one

Change = Callable[[], Case]  # raises `InputError` if it leads to no valid input


class _Spent(Exception):
    pass


def shrink(
    case: Case,
    keeps: Callable[[Case], bool],
    *,
    min_size: int = 2,
    precision: Precision = "double",
    polish: int = 1_500,
    exhausted: Callable[[], bool] = lambda: False,
) -> Case:
    """The simplest input found for which ``keeps`` holds, as it must for ``case``. No input is offered twice.

    ``polish`` is the number of tries spent on lowering numbers that are already small and whole. ``exhausted`` is
    asked before each try, and ends the search.
    """
    shrinker = _Shrinker(case, keeps, min_size, precision, polish, exhausted, {case.key})
    with suppress(_Spent):
        shrinker.run()
    return shrinker.best


def complexity(case: Case) -> tuple[float, ...]:
    """A sort key that puts the simpler input first: fewer objects, fewer columns, plainer numbers, fewer edges."""
    weights = () if case.weights is None else plainer.burden(case.weights)
    return *case.rows.shape, *plainer.burden(case.rows), 0 if case.edges is None else len(case.edges), *weights


@dataclass
class _Shrinker:
    best: Case
    keeps: Callable[[Case], bool]
    min_size: int
    precision: Precision
    polish: int
    exhausted: Callable[[], bool]
    tried: set[object]

    def run(self) -> None:
        before = None
        while self.best is not before:
            before = self.best
            self._drop_runs(lambda case: case.n, without_objects)
            if self.best.n > SMALL and any(map(self._offer, _regrouped(self.best))):
                continue
            if self.best.kind == "points":
                self._drop_runs(lambda case: case.rows.shape[1], _without_columns)
            self._drop_runs(lambda case: 0 if case.edges is None else len(case.edges), _without_edges)
            if self.best.n <= LONG:
                self._simplify_weights()
                self._simplify_rows()
            if self.best is before:
                self._lower_whole_numbers()

    def _offer(self, change: Change) -> bool:
        try:
            case = change()
        except InputError:
            return False
        if case.n < self.min_size or case.key in self.tried:
            return False
        self.tried.add(case.key)
        if self.exhausted():
            raise _Spent
        if kept := self.keeps(case):
            self.best = case
        return kept

    def _drop_runs(self, length: Callable[[Case], int], without: Callable[[Case, IntArray], Case]) -> None:
        """Delta debugging: halves, then quarters, and so on. Of a long input, only a few runs of each width."""
        width = length(self.best) + 1
        while width > 1:
            width, start, misses = (min(width, length(self.best)) + 1) // 2, 0, 0
            while start < (size := length(self.best)) and misses < (LONG if size <= LONG else 4):
                if not self._offer(partial(without, self.best, np.arange(start, min(size, start + width)))):
                    start, misses = start + width, misses + 1

    def _offer_rows(self, rows: FloatArray) -> bool:
        rows = stored(rows, self.precision) + 0.0  # the sum turns -0 into 0
        is_plainer = plainer.burden(rows) < plainer.burden(self.best.rows)
        return is_plainer and self._offer(partial(self.best.changed, rows=rows))

    def _offer_weights(self, weights: FloatArray) -> bool:
        assert self.best.weights is not None
        weights = stored(weights, self.precision)
        is_plainer = plainer.burden(weights) < plainer.burden(self.best.weights)
        return is_plainer and self._offer(partial(self.best.changed, weights=weights))

    def _simplify_weights(self) -> None:
        if self.best.weights is None or self._offer_weights(np.ones(self.best.n)):
            return
        any(map(self._offer_weights, plainer.rounded(self.best.weights, movable=False)))
        for at in range(self.best.n):
            any(map(self._offer_weights, plainer.with_shorter_entry(self.best.weights, [(at,)])))

    def _simplify_rows(self) -> None:
        any(map(self._offer_rows, plainer.rounded(self.best.rows, movable=self.best.kind == "points")))
        if self.best.rows.size <= SMALL**2:
            for place in _places(self.best):
                any(map(self._offer_rows, plainer.with_shorter_entry(self.best.rows, place)))

    def _lower_whole_numbers(self) -> None:
        lowering = plainer.are_small_and_whole(self.best.rows)
        while lowering:
            lowering = False
            for rows in plainer.lowered(self.best.rows, _places(self.best)):
                if self.polish <= 0:
                    return
                tried = len(self.tried)
                lowering = self._offer_rows(rows)
                self.polish -= len(self.tried) - tried
                if lowering:
                    break


def _places(case: Case) -> list[plainer.Place]:
    if case.kind == "points":
        return [[index] for index in np.ndindex(case.rows.shape)]
    rows, columns = np.triu_indices(case.n, 1 if case.kind == "dissimilarity" else 0)
    return [[(i, j), (j, i)] for i, j in zip(rows.tolist(), columns.tolist(), strict=True)]


def without_objects(case: Case, dropped: IntArray) -> Case:
    """In a graph, a dropped object hands its edges to one neighbour, so that nothing falls apart."""
    kept = np.delete(np.arange(case.n), dropped)
    if case.edges is None:
        return case.picked(kept, None)
    number = np.full(case.n, -1)
    number[kept] = np.arange(len(kept))
    ends = number[case.edges]
    induced = case.picked(kept, ends[(ends >= 0).all(axis=1)])
    if induced.component_count <= case.component_count:
        return induced
    while len(loose := np.flatnonzero((ends < 0).sum(axis=1) == 1)):
        number[case.edges[loose, ends[loose].argmin(axis=1)]] = ends[loose].max(axis=1)
        ends = number[case.edges]
    first = np.unique(np.sort(ends, axis=1), axis=0, return_index=True)[1]
    ends = ends[np.sort(first)]
    return induced.changed(edges=ends[ends[:, 0] != ends[:, 1]])


def _without_columns(case: Case, dropped: IntArray) -> Case:
    return case.changed(rows=np.delete(case.rows, dropped, axis=1))


def _without_edges(case: Case, dropped: IntArray) -> Case:
    return case.changed(edges=np.delete(np.asarray(case.edges), dropped, axis=0))


def _regrouped(case: Case) -> Iterator[Change]:
    """Where no one object can go, often a few can go together, or at another scale."""

    def on_a_path(dropped: IntArray) -> Case:
        return without_objects(case, dropped).changed(edges=graphs.path(case.n - len(dropped)))

    def rescaled(power: int, dropped: IntArray) -> Case:
        return without_objects(case.changed(rows=np.ldexp(case.rows, power)), dropped)

    if case.n <= LONG // 2:
        rng = np.random.default_rng(case.n)
        for pair in rng.permutation(list(combinations(range(case.n), 2)))[:60]:
            yield partial(without_objects, case, pair)
        for _ in range(60):
            dropped = rng.choice(case.n, case.n - rng.integers(4, SMALL + 1), replace=False)
            yield partial(without_objects, case, dropped)
            if case.edges is not None:
                yield partial(on_a_path, dropped)
    if case.n <= LONG and not plainer.are_small_and_whole(case.rows):
        # A fault with an absolute threshold may need many objects at one scale, and few at another.
        for power, quarter in product((1, -1, 3, -3, 6, -6), np.array_split(np.arange(case.n), 4)):
            yield partial(rescaled, power, quarter)
