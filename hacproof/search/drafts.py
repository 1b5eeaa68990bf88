"""Small whole-number inputs: how Hypothesis draws them, and what simpler ones lie near each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product
from random import Random
from typing import Any

from hypothesis import strategies as st

from hacproof.search.examples import Example, Pairs

# Past 100, Hypothesis mixes in constants from the user's source files, and a seed would not repeat a run.
LARGEST = 99
SHAKE = 3

Rows = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Draft:
    """``rows`` holds points, or a symmetric matrix of squared dissimilarities. No entry is negative."""

    rows: Rows
    euclidean: bool
    constraint: str | Pairs

    @property
    def n(self) -> int:
        return len(self.rows)

    @property
    def complexity(self) -> tuple[int, ...]:
        entries = [entry for row in self.rows for entry in row]
        return self.n, len(self.rows[0]), max(entries), sum(entries), len(self.constraint)

    @property
    def has_coinciding_objects(self) -> bool:
        if self.euclidean:
            return len(set(self.rows)) < self.n
        return not all(self.rows[i][j] for i, j in self._places())

    def example(self) -> Example:
        kind = "points" if self.euclidean else "dissimilarity"
        return Example.of(self.rows, kind, self.constraint, squared=not self.euclidean)

    def neighbours(self, min_size: int) -> Iterator["Draft"]:
        """Inputs that are much like this one, the boldest changes first. Not all are simpler."""
        if self.n > min_size:
            yield from map(self._without_object, range(self.n))
        if self.euclidean:
            columns = list(zip(*self.rows, strict=True))
            for kept in combinations(columns, max(len(columns) - 1, 1)):
                yield replace(self, rows=tuple(zip(*kept, strict=True)))
            shifted = [[x - min(column) for x in column] for column in columns]
            yield replace(self, rows=tuple(zip(*shifted, strict=True)))
        top = max(map(max, self.rows))
        for lower, half in product(range(1, top), (top // 2, 0, top - 1)):
            yield replace(self, rows=tuple(tuple((x * lower + half) // top for x in row) for row in self.rows))
        if not isinstance(self.constraint, str):
            for edge in self.constraint:
                yield replace(self, constraint=tuple(other for other in self.constraint if other != edge))
        yield from self.nudged((-top, -1))
        for lowered in self.nudged((-1,)):
            yield from lowered.nudged((-1, 1))

    def nudged(self, changes: tuple[int, ...]) -> Iterator["Draft"]:
        """One entry changed by each amount."""
        for (i, j), change in product(self._places(), changes):
            yield self._with({(i, j): self.rows[i][j] + change})

    def shaken(self, random: Random) -> "Draft":
        factor = (LARGEST - SHAKE) // max(1, *map(max, self.rows)) or 1
        return self._with({(i, j): self.rows[i][j] * factor + random.randint(0, SHAKE) for i, j in self._places()})

    def _places(self) -> Iterable[tuple[int, int]]:
        return product(range(self.n), range(len(self.rows[0]))) if self.euclidean else combinations(range(self.n), 2)

    def _with(self, entries: dict[tuple[int, int], int]) -> "Draft":
        rows = [list(row) for row in self.rows]
        for (i, j), value in entries.items():
            rows[i][j] = min(max(value, 0), LARGEST)
            if not self.euclidean:
                rows[j][i] = rows[i][j]
        return replace(self, rows=tuple(map(tuple, rows)))

    def _without_object(self, gone: int) -> "Draft":
        kept = [i for i in range(self.n) if i != gone]
        rows = tuple(self.rows[i] if self.euclidean else tuple(self.rows[i][j] for j in kept) for i in kept)
        if isinstance(self.constraint, str):
            return replace(self, rows=rows)
        edges = tuple((kept.index(i), kept.index(j)) for i, j in self.constraint if gone not in (i, j))
        return replace(self, rows=rows, constraint=edges)


def drafts(
    n: int, data: str, constraint: str, *, dimensions: int, largest: int, trees: bool
) -> st.SearchStrategy[Draft]:
    """Each number is a choice of its own, so that `hypothesis.target` can climb one entry at a time.

    With ``trees``, a graph has as few edges as connect it, which leaves the fewest rivals to each merge.
    """
    entries = st.integers(0, largest)
    pairs = list(combinations(range(n), 2))

    def matrix(values: tuple[int, ...]) -> Rows:
        entry = dict(zip(pairs, values, strict=True))
        return tuple(tuple(entry.get((min(i, j), max(i, j)), 0) for j in range(n)) for i in range(n))

    def edges(chosen: tuple[bool, ...]) -> Pairs:
        return tuple(pair for pair, present in zip(pairs, chosen, strict=True) if present)

    euclidean = data == "euclidean"
    rows = _several(_several(entries, dimensions), n) if euclidean else _several(entries, len(pairs)).map(matrix)
    relation: st.SearchStrategy[str | Pairs] = st.just(constraint)
    if constraint == "graph" and trees:
        links = (st.tuples(st.integers(0, later - 1), st.just(later)) for later in range(1, n))
        relation = st.tuples(*links).map(lambda tree: tuple(sorted(tree)))
    elif constraint == "graph":
        relation = _several(st.booleans(), len(pairs)).map(edges)
    return st.builds(Draft, rows, st.just(euclidean), relation)


def _several(strategy: st.SearchStrategy[Any], count: int) -> st.SearchStrategy[tuple[Any, ...]]:
    return st.tuples(*[strategy] * count)
