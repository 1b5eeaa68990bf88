"""Draws inputs, assesses their legal runs, and climbs from the best. What is sought is up to the caller."""

import math
from collections.abc import Callable
from enum import IntEnum
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from hacproof.generation.cases import Case
from hacproof.generation.shrinking import complexity, shrink
from hacproof.model.numbers import Exact
from hacproof.model.progress import advance
from hacproof.search.examples import Example
from hacproof.search.inputs import enlarged, fresh_inputs, moved, rounded, with_rows
from hacproof.search.objects import Pairs
from hacproof.search.scope import Scope, leaving_out_undefined
from hacproof.search.scores import Predicate, Score
from hacproof.search.ties import is_tied, legal_runs

ROUND_LENGTH = 300  # inputs of one size in a row
DRAWN_SHARE = 0.5  # of the budget. With no hit by then, the rest goes to climbing from the leaders, if there are any
SWEEPS_AFTER_A_HIT = 2  # spent on fewer objects, or on an input with no ties
RUNS = 12  # the most legal runs of a tied input that are assessed
POLISH = 1_500  # tries that shrinking spends on lowering whole numbers
SHAKES = 150  # moves that try to break a hit's ties
CONTESTANTS = 16  # leaders that climb
SHORTEST_CLIMB = 80  # inputs of the budget for each of them
COARSEST = 30  # the best of them are rounded to whole numbers up to each bound below this


class Grade(IntEnum):
    """Of two inputs on which a predicate holds, the one with the higher grade is the better example."""

    MISS = 0
    OTHER_RUN = 1  # it holds on a legal run, but not on the tie rule's
    TIED = 2
    COINCIDING = 3  # no ties, but two objects at a dissimilarity of 0
    CLEAN = 4


def _grade_of_hit(example: Example) -> Grade:
    if is_tied(example):
        return Grade.TIED
    apart = all(example.squared_dissimilarity(i, j) for i, j in combinations(range(example.n), 2))
    return Grade.CLEAN if apart else Grade.COINCIDING


class Assessment(NamedTuple):
    """Of an input, by its best run."""

    grade: Grade = Grade.MISS
    score: Exact | None = None  # higher is better, and any is better than none
    merges: Pairs = ()

    @property
    def rank(self) -> tuple[Grade, bool, Exact]:
        return self.grade, self.score is not None, self.score or 0


class Engine:
    """One search, made at once. `best_hit` and `highest` then give what it came to."""

    def __init__(self, scope: Scope, predicate: Predicate, score: Score | None = None) -> None:
        self.scope, self._predicate, self._score = scope, predicate, score
        self.tried = 0  # not counting those that shrinking tries
        self.undefined = 0  # inputs on which the linkage has no value
        self._random = np.random.default_rng(scope.seed)
        self._fresh = {n: fresh_inputs(scope, n, self._random) for n in scope.sizes}
        self._assessed: dict[object, Assessment] = {}
        self._hits: list[Case] = []
        self._leaders: dict[object, Case] = {}  # for each sweep, graph and sequence of merges
        self._sweep = 0
        self._search()

    def _search(self) -> None:
        """Go over the sizes, smallest first, again and again. After a clean hit, only smaller sizes are of interest."""
        scope = self.scope
        length = min(ROUND_LENGTH, math.ceil(scope.budget / len(scope.sizes)))
        sweeps_left, most, has_competed = SWEEPS_AFTER_A_HIT + 1, scope.max_size, False
        while sweeps_left:
            for n in range(scope.min_size, most + 1):
                known = len(self._hits)
                self._round(n, length)
                is_due = self.tried >= scope.budget * DRAWN_SHARE and (self._sweep or n == most)
                if is_due and not self._hits and not has_competed:
                    has_competed = True
                    self._compete()
                if (new := self._hits[known:]) and (clean := self._loosened(self._plainest(new))):
                    most = self._shrunk(clean, self._is_clean).n - 1
                    break
                if self.tried >= scope.budget:
                    return
            self._sweep += 1
            sweeps_left -= any(self._assessment(case).grade > Grade.OTHER_RUN for case in self._hits)

    def best_hit(self) -> Example | None:
        """Of the highest grade, and shrunk."""
        if not self._hits:
            return None
        if (grade := self._assessment(start := self._plainest(self._hits)).grade) is not Grade.CLEAN:
            self._shrunk(start, lambda case: self._assessment(case).grade >= grade)
        return self._example(self._plainest(self._hits))

    def highest(self, count: int) -> list[Example]:
        """The best inputs for many sequences of merges, highest first. The first is shrunk."""
        if not (leaders := self._ranked_leaders()):
            return []
        top = self._rank(leaders[0])
        plainest = self._plainest([case for case in leaders if self._rank(case) == top])
        shrunk = self._shrunk(plainest, lambda case: self._rank(case) == top)
        return list(map(self._example, [shrunk, *leaders[:count]]))

    def _assessment(self, case: Case) -> Assessment:
        if case.key not in self._assessed:
            runs: list[Assessment] = []
            for run in islice(legal_runs(case.problem, twins_in_any_order=False), RUNS):
                with leaving_out_undefined():
                    grade = _grade_of_hit(run) if self._predicate(run) else Grade.MISS
                    score = self._score(run) if self._score else None
                    runs.append(Assessment(min(grade, Grade.OTHER_RUN) if runs else grade, score, run.merges))
            self.undefined += not runs
            best = self._assessed[case.key] = max(runs, key=lambda run: run.rank, default=Assessment())
            if best.grade:
                self._hits.append(case)
            if best.score is not None:
                kind = self._sweep, None if case.edges is None else case.edges.tobytes(), best.merges
                self._leaders[kind] = max(self._leaders.get(kind, case), case, key=self._rank)
        return self._assessed[case.key]

    def _rank(self, case: Case) -> tuple[Grade, bool, Exact]:
        return self._assessment(case).rank

    def _is_clean(self, case: Case) -> bool:
        return self._assessment(case).grade is Grade.CLEAN

    def _example(self, case: Case) -> Example:
        return Example.running(case.problem, self._assessment(case).merges)

    def _ranked_leaders(self) -> list[Case]:
        return sorted(self._leaders.values(), key=self._rank, reverse=True)

    def _plainest(self, cases: list[Case]) -> Case:
        return min(cases, key=lambda case: (-self._assessment(case).grade, complexity(case)))

    def _better(self, case: Case, other: Case | None) -> Case:
        """The other one, unless it is worse: a climb must be able to cross a plain."""
        return max(other or case, case, key=self._rank)

    def _round(self, n: int, length: int) -> None:
        """Try fresh inputs until a clean hit. If some have a score, the second half climbs from the best."""
        best, last = None, min(self.tried + length, self.scope.budget)
        while self.tried < last and not (best and self._is_clean(best)):
            if best and last - self.tried < length // 2 and self._assessment(best).score is not None:
                best = self._climbed(best, last - self.tried)
            else:
                self.tried += 1
                case = next(self._fresh[n])
                best = self._better(best, case) if best else case
        advance("searching", self.tried, self.scope.budget)

    def _climbed(self, case: Case, length: int) -> Case:
        """By random steps, until a clean hit. A step that gains is taken again."""
        onward = None
        for _ in range(length):
            if self._is_clean(case):
                break
            self.tried += 1
            before, case = case, self._better(case, onward or moved(case, self._random))
            onward = with_rows(case, 2 * case.rows - before.rows) if self._rank(case) > self._rank(before) else None
        advance("searching", self.tried, self.scope.budget)
        return case

    def _compete(self) -> None:
        """The leaders climb in turn until the budget is spent, and after each round the lower half drops out."""
        left = self.scope.budget - self.tried
        unlike = {(case.rows.shape, self._rank(case)): case for case in self._ranked_leaders()}
        contestants = islice(unlike.values(), min(CONTESTANTS, 1 + left // SHORTEST_CLIMB))
        field = [self._better(case, enlarged(case)) for case in contestants]
        share = left // max(1, len(field).bit_length())
        dropped: list[Case] = []
        while field:
            field = sorted((self._climbed(case, share // len(field)) for case in field), key=self._rank, reverse=True)
            if self._is_clean(field[0]):
                return
            field, dropped = field[: len(field) // 2], field[len(field) // 2 :] + dropped
        # An extreme tends to lie on ties among small numbers, where the run that led to it is one of several.
        for case in dropped[: CONTESTANTS // 4]:
            for bound in range(1, min(COARSEST, 3 + self.scope.budget // 20)):
                self._better(case, rounded(case, bound))

    def _loosened(self, hit: Case) -> Case | None:
        """A clean hit of nearly the same shape. Like shrinking, this is not charged to the budget."""
        if self._is_clean(hit):
            return hit
        tried = self.tried
        case, self.tried = self._climbed(self._better(hit, enlarged(hit)), SHAKES), tried
        return case if self._is_clean(case) else None

    def _shrunk(self, case: Case, keeps: Callable[[Case], bool]) -> Case:
        def is_kept(smaller: Case) -> bool:
            return self.scope.dimensions in (None, smaller.rows.shape[1]) and keeps(smaller)

        return shrink(case, is_kept, min_size=self.scope.min_size, polish=min(POLISH, self.scope.budget))
