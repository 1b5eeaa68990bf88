"""Make a failing input small and plain, while it still fails in the same way.

This works on the input itself, not on how it was drawn, so fixed vectors and replayed files shrink too.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, combinations, product
from typing import Any

import numpy as np

from hacproof.conformance.inputs import graphs
from hacproof.conformance.inputs.cases import Case, Mode, case_of, data_from_points

SMALL = 8  # objects; above this, shrinking tries harder
_LONG = 48  # objects, columns or edges; above this, too many to try one by one


class _Spent(Exception):
    pass


def shrink(case: Case, mode: Mode, fails: Callable[[Case], bool], exhausted: Callable[[], bool]) -> Case:
    shrinker = _Shrinker(case, mode, fails, exhausted)
    with suppress(_Spent):
        shrinker.run()
    return shrinker.best


class _Shrinker:
    def __init__(self, case: Case, mode: Mode, fails: Callable[[Case], bool], exhausted: Callable[[], bool]) -> None:
        self.best, self._mode, self._fails, self._exhausted = case, mode, fails, exhausted
        self._tried = {case.key}
        # An input must not turn into one that the target never claimed to handle.
        self._connected, self._euclidean = case.component_count == 1, case.is_euclidean()
        self._distinct = _is_distinct(case)  # nor gain duplicates, which a reader would take for the cause

    def run(self) -> None:
        if self.best.n > _LONG and self.best.weights is None and self._connected:
            self._offer(_line_with_outliers(self._mode, self.best.n))
        before = None
        while self.best is not before:
            before = self.best
            self._drop_runs(lambda case: case.n, without_objects)
            if self.best.n > SMALL and any(map(self._offer, chain(_regrouped(self.best), _rescaled(self.best)))):
                continue
            if self.best.kind == "points":
                self._drop_runs(lambda case: case.data.shape[1], _without_columns)
            if self.best.edges is not None:
                self._drop_runs(lambda case: len(case.edges), _without_edges)  # type: ignore[arg-type]
            for part in ("weights", "data"):
                self._simplify(part)

    def _offer(self, case: Case | None) -> bool:
        if case is None or case.key in self._tried:
            return False
        self._tried.add(case.key)
        if (self._connected and case.component_count > 1) or (self._euclidean and not case.is_euclidean()):
            return False
        if self._distinct and not _is_distinct(case):
            return False
        if self._exhausted():
            raise _Spent
        if failed := self._fails(case):
            self.best = case
        return failed

    def _drop_runs(self, length: Callable[[Case], int], without: Callable[[Case, Any], Case | None]) -> None:
        """Delta debugging: halves, then quarters, and so on. Of a long input, only a few runs of each width."""
        width = length(self.best)
        while width > 1:
            width, start, misses = (min(width, length(self.best)) + 1) // 2, 0, 0
            while start < (size := length(self.best)) and misses < (_LONG if size <= _LONG else 4):
                if not self._offer(without(self.best, np.arange(start, min(size, start + width)))):
                    start, misses = start + width, misses + 1

    def _simplify(self, part: str) -> None:
        def offer(values: Any) -> bool:
            changed = replace(self.best, **{part: self._mode.stored(values) + 0.0})  # type: ignore[arg-type]
            return _length(getattr(changed, part)) < _length(getattr(self.best, part)) and self._offer(changed)

        if getattr(self.best, part) is None or self.best.n > _LONG:
            return
        if part == "weights":
            offer(np.ones(self.best.n))
        any(map(offer, _plainer(getattr(self.best, part), part == "data" and self.best.kind == "points")))
        if getattr(self.best, part).size > 64:
            return
        symmetric = part == "data" and self.best.kind != "points"
        for index in np.ndindex(getattr(self.best, part).shape):
            values = getattr(self.best, part).copy()
            for value in _shorter(float(values[index]), allow_zero=part == "data"):
                values[index] = values[index[::-1] if symmetric else index] = value
                if offer(values):
                    break


def _line_with_outliers(mode: Mode, n: int) -> Case:
    """A fault that only needs size shows here too, and dropping objects leaves this tree's shape alone."""
    return case_of(mode, data_from_points(mode, [*range(n - 2), n * n, 3 * n * n]), graphs.path(n))


def _is_distinct(case: Case) -> bool:
    return len({row.tobytes() for row in case.data}) == case.n


def without_objects(case: Case, dropped: Any) -> Case | None:
    """In a graph, a dropped object hands its edges to one neighbour, so that nothing falls apart."""
    kept = np.delete(np.arange(case.n), dropped)
    if len(kept) < 2:
        return None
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
    return replace(induced, edges=ends[ends[:, 0] != ends[:, 1]])


def _without_columns(case: Case, dropped: Any) -> Case | None:
    data = np.ascontiguousarray(np.delete(case.data, dropped, axis=1))
    return replace(case, data=data) if data.size else None


def _without_edges(case: Case, dropped: Any) -> Case:
    return replace(case, edges=np.delete(np.asarray(case.edges), dropped, axis=0))


def _regrouped(case: Case) -> Iterator[Case | None]:
    """Where no one object can go, often a few can go together."""
    if case.n > 24:
        return
    rng = np.random.default_rng(case.n)
    for pair in rng.permutation(list(combinations(range(case.n), 2)))[:60]:
        yield without_objects(case, pair)
    for _ in range(60):
        smaller = without_objects(case, rng.choice(case.n, case.n - rng.integers(4, SMALL + 1), replace=False))
        yield smaller
        if smaller is not None and smaller.edges is not None:
            yield replace(smaller, edges=graphs.path(smaller.n))


def _rescaled(case: Case) -> Iterator[Case | None]:
    """A fault with an absolute threshold may need many objects at one scale, and few at another."""
    quarters = np.array_split(np.arange(case.n), 4)
    for power, dropped in product((1, -1, 3, -3, 6, -6) if case.n <= _LONG else (), quarters):
        yield without_objects(replace(case, data=np.ldexp(case.data, power)), dropped)


def _plainer(values: Any, movable: bool) -> Iterator[Any]:
    """Whole numbers if the fault allows it; otherwise, few digits at the scale that it needs."""
    starts = [values - values.min(axis=0), values] if movable else [values]
    for digits in (1, 2, 3, 5, 8, 11, 14):
        for start in starts:
            if (largest := np.abs(start).max()) == 0:
                yield start
                continue
            exponent = int(np.floor(np.log10(largest))) + 1 - digits
            whole = np.round(start / 10.0**exponent)
            if not whole[start != 0].all() and values.ndim == 1:
                continue  # weights stay positive
            if digits <= 3:
                yield np.round(start / np.abs(start[start != 0]).min(), digits - 1)
                yield whole
            yield np.array([float(f"{entry:.0f}e{exponent}") for entry in whole.flat]).reshape(start.shape)


def _shorter(value: float, *, allow_zero: bool) -> Iterator[float]:
    if allow_zero:
        yield 0.0
    for digits in (1, 2, 4, 8, 12):
        yield float(f"{value:.{digits}g}")


def _length(values: Any) -> tuple[int, int]:
    """What shrinking lowers: the characters that a reader must take in, then the entries that are not zero."""
    written = (repr(value).removesuffix(".0") for value in values.ravel().tolist())
    return sum(map(len, written)), int(np.count_nonzero(values))
