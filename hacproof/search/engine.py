"""Draws inputs, assesses their legal runs, and remembers the best. What is sought is up to the caller."""

from collections.abc import Callable
from contextlib import suppress
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

import hypothesis
import numpy as np
from hypothesis import Phase
from hypothesis import strategies as st

from hacproof.generation.cases import Case
from hacproof.generation.shrinking import shrink
from hacproof.generation.strategies import LARGEST, whole_number_cases
from hacproof.model.errors import InputError
from hacproof.model.numbers import Exact, FloatArray, to_float
from hacproof.model.progress import advance
from hacproof.search.examples import Example
from hacproof.search.objects import Pairs
from hacproof.search.scope import Scope, leaving_out_undefined
from hacproof.search.small_inputs import small_inputs
from hacproof.search.ties import legal_runs

RANDOM_DRAWS = 100  # Hypothesis starts to climb half-way through these
ROUND_LENGTH = 400  # a climb that is this long has usually stalled
SMALL_SHARE = 0.4  # of a round on points
RUNS = 12  # the most legal runs of a tied input that are assessed
POLISH = 1_500  # tries that shrinking spends on lowering whole numbers
SHAKES = 150  # tries at breaking an input's ties
SHAKE = 3  # the most that one of them adds to an entry
HEAVIEST = 9  # of the weights that are drawn
# The dimensions and the largest entry of successive sweeps over the sizes.
SHAPES = ((2, 30), (1, 30), (3, 9), (2, LARGEST), (4, 9), (2, 9), (3, 30), (1, LARGEST))


class Grade(IntEnum):
    """Of two inputs on which a predicate holds, the one with the higher grade is the better example."""

    MISS = 0
    OTHER_RUN = 1  # it holds on a legal run, but not on the tie rule's
    TIED = 2
    COINCIDING = 3  # no ties, but two objects at a dissimilarity of 0
    CLEAN = 4


class Assessment(NamedTuple):
    """Of an input, by its best run."""

    grade: Grade = Grade.MISS
    score: Exact | None = None  # higher is better, and any is better than none
    merges: Pairs = ()

    @property
    def rank(self) -> tuple[Grade, bool, Exact]:
        return self.grade, self.score is not None, self.score or 0


class _RoundOver(BaseException):
    """Passes through Hypothesis, whose own count of examples does not bound a climb."""


class Engine:
    def __init__(self, scope: Scope, assess: Callable[[Example], tuple[Grade, Exact | None]]) -> None:
        self.scope, self._assess = scope, assess
        self.random = np.random.default_rng(scope.seed)
        self.tried = 0  # not counting those that shrinking tries
        self.hits: list[Case] = []
        self.undefined = 0  # inputs on which the linkage has no value
        self._assessed: dict[object, Assessment] = {}
        self._leaders: dict[object, Case] = {}  # for each sweep, graph and sequence of merges
        self._small = {n: small_inputs(scope, n) for n in scope.sizes if scope.kind == "points"}
        self._sweep = 0

    @property
    def is_spent(self) -> bool:
        return self.tried >= self.scope.budget

    def assessed(self, case: Case) -> Assessment:
        if case.key not in self._assessed:
            runs: list[Assessment] = []
            for run in islice(legal_runs(case.problem, twins_in_any_order=False), RUNS):
                with leaving_out_undefined():
                    grade, score = self._assess(run)
                    runs.append(Assessment(min(grade, Grade.OTHER_RUN) if runs else grade, score, run.merges))
            self.undefined += not runs
            best = self._assessed[case.key] = max(runs, key=lambda run: run.rank, default=Assessment())
            if best.grade:
                self.hits.append(case)
            if best.score is not None:
                kind = self._sweep, None if case.edges is None else case.edges.tobytes(), best.merges
                self._leaders[kind] = max(self._leaders.get(kind, case), case, key=self.rank)
        return self._assessed[case.key]

    def rank(self, case: Case) -> tuple[Grade, bool, Exact]:
        return self.assessed(case).rank

    def is_clean(self, case: Case) -> bool:
        return self.assessed(case).grade is Grade.CLEAN

    def example(self, case: Case) -> Example:
        return Example.running(case.problem, self.assessed(case).merges)

    def leaders(self) -> list[Case]:
        """Inputs of many kinds that have a score, highest first."""
        return sorted(self._leaders.values(), key=self.rank, reverse=True)

    def round(self, n: int, sweep: int, length: int) -> None:
        """Try inputs of ``n`` objects until a clean hit: the next of the smallest, and then some from Hypothesis."""
        self._sweep, first, last = sweep, self.tried, min(self.tried + length, self.scope.budget)
        for case in islice(self._small.get(n, ()), int((last - first) * SMALL_SHARE)):
            self.tried += 1
            if case and self.is_clean(case):
                return
        self._draw(n, sweep, last)
        self.tried = max(self.tried, first + 1)
        advance("searching", self.tried, self.scope.budget)

    def _draw(self, n: int, sweep: int, last: int) -> None:
        """Hypothesis draws inputs, and climbs from the best."""

        @hypothesis.seed(f"{self.scope.seed} {n} {sweep}")
        @hypothesis.settings(
            hypothesis.settings.get_profile("default"),
            max_examples=RANDOM_DRAWS,
            phases=[Phase.generate, Phase.target],
            database=None,
            deadline=None,
            verbosity=hypothesis.Verbosity.quiet,
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(self._cases(n, sweep))
        def attempt(case: Case) -> None:
            if self.tried >= last:
                raise _RoundOver
            self.tried += 1
            try:
                grade, score, _ = self.assessed(case)
            except Exception as error:
                raise _RoundOver(error) from None  # the caller's own error, which Hypothesis would run again
            if grade is Grade.CLEAN:
                raise _RoundOver
            if score is not None:
                hypothesis.target(max(-1e300, min(to_float(score), 1e300)))

        failure = None
        try:
            # A metric may be undefined on every input of a shape, as the correlation is in one dimension.
            with suppress(hypothesis.errors.Unsatisfiable):
                attempt()
        except _RoundOver as over:
            failure = next(iter(over.args), None)
        if failure is not None:
            raise failure

    def _cases(self, n: int, sweep: int) -> st.SearchStrategy[Case]:
        dimensions, largest = SHAPES[sweep % len(SHAPES)]
        dimensions = self.scope.dimensions or dimensions
        cases = whole_number_cases(n, self.scope.mode, dimensions=dimensions, largest=largest, trees=sweep % 3 != 1)
        if not self.scope.weighted:
            return cases
        weights = st.tuples(*[st.integers(1, HEAVIEST)] * n)
        return st.builds(lambda case, masses: case.changed(weights=masses), cases, weights)

    def loosened(self, case: Case) -> Case | None:
        """A clean hit of nearly the same shape, scaled up and shaken to part what is equal."""
        scaled = case.rows * max(1, (LARGEST - SHAKE) // max(1, case.rows.max()))
        for attempt in range(SHAKES):
            # A predicate may depend on the scale.
            rows = case.rows if attempt % 3 == 2 else scaled
            noise = self.random.integers(0, SHAKE + 1, rows.shape)
            if (shaken := with_rows(case, rows + noise)) and self.is_clean(shaken):
                return shaken
        return None

    def shrunk(self, case: Case, keeps: Callable[[Case], bool]) -> Case:
        def is_kept(smaller: Case) -> bool:
            return self.scope.dimensions in (None, smaller.rows.shape[1]) and keeps(smaller)

        return shrink(case, is_kept, min_size=self.scope.min_size, polish=min(POLISH, self.scope.budget))


def with_rows(case: Case, rows: FloatArray) -> Case | None:
    """Of a matrix, the upper triangle counts. None if the metric is undefined there."""
    rows = np.clip(rows, 0, LARGEST)
    if case.kind != "points":
        rows = np.triu(rows, 1 if case.kind == "dissimilarity" else 0) + np.triu(rows, 1).T
    try:
        return case.changed(rows=rows)
    except InputError:
        return None
