"""Rounds of Hypothesis that climb a score, then shrinking. What is sought is up to the caller."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral
from random import Random

import hypothesis
from hypothesis import Phase

from hacproof.model.errors import InputError, LimitError, require_choice
from hacproof.model.progress import advance
from hacproof.search.cases import CONSTRAINTS, DATA
from hacproof.search.drafts import LARGEST, Draft, drafts

MAX_SIZE = 12
RANDOM_DRAWS = 100  # Hypothesis starts to climb half-way through these
ROUND_LENGTH = 300  # a climb that is this long has usually stalled
POLISH_TRIALS = 1_500
SHAKES = 150
# The dimensions and the largest entry of successive sweeps over the sizes.
SHAPES = ((2, 30), (1, 30), (2, 9), (3, 30), (2, LARGEST), (4, 9), (3, 3), (1, LARGEST))


@dataclass(frozen=True, kw_only=True)
class Scope:
    """Where to search, and for how many inputs."""

    data: str
    constraint: str
    min_size: int
    max_size: int
    seed: int
    budget: int

    def __post_init__(self) -> None:
        require_choice("data", self.data, DATA)
        require_choice("constraint", self.constraint, CONSTRAINTS)
        for name, least in (("min_size", 2), ("max_size", self.min_size), ("seed", 0), ("budget", 1)):
            if not isinstance(value := getattr(self, name), Integral) or value < least:
                raise InputError(f"{name}={value!r} is not a whole number of at least {least}")
        if self.max_size > MAX_SIZE:
            raise LimitError(f"{self.max_size} objects are past the limit of {MAX_SIZE} for a search")


@dataclass(frozen=True)
class Verdict:
    hit: bool
    score: float | None  # higher is nearer to a hit


class _Hit(Exception):
    """Hypothesis shrinks whatever raises this."""


class _RoundOver(BaseException):
    """Passes through Hypothesis, whose own count of examples does not bound a climb."""


class Engine:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.tried = 0  # not counting those that shrinking tries

    @property
    def is_spent(self) -> bool:
        return self.tried >= self.scope.budget

    def round(self, n: int, sweep: int, judge: Callable[[Draft], Verdict]) -> None:
        """Draw inputs of ``n`` objects, climb from the best, and shrink the first hit. ``judge`` sees each input."""
        scope = self.scope
        shrinking = False
        dimensions, largest = SHAPES[sweep % len(SHAPES)]
        last = min(self.tried + ROUND_LENGTH, scope.budget)

        @hypothesis.seed(f"{scope.seed} {n} {sweep}")
        @hypothesis.settings(
            hypothesis.settings.get_profile("default"),
            max_examples=RANDOM_DRAWS,
            phases=[Phase.generate, Phase.target, Phase.shrink],
            database=None,
            deadline=None,
            report_multiple_bugs=False,
            verbosity=hypothesis.Verbosity.quiet,
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(
            drafts(n, scope.data, scope.constraint, dimensions=dimensions, largest=largest, trees=sweep % 3 != 1)
        )
        def attempt(draft: Draft) -> None:
            nonlocal shrinking
            if not shrinking:
                if self.tried >= last:
                    raise _RoundOver
                self.tried += 1
            try:
                verdict = judge(draft)
            except Exception as error:
                raise _RoundOver(error) from None  # the caller's own error, which is nothing to shrink
            if verdict.hit:
                shrinking = True
                raise _Hit
            if verdict.score is not None:
                hypothesis.target(_finite(verdict.score))

        failure = None
        try:
            with suppress(_Hit):
                attempt()
        except _RoundOver as over:
            failure = next(iter(over.args), None)
        if failure is not None:
            raise failure
        advance("searching", self.tried, scope.budget)

    def loosened(self, draft: Draft, keeps: Callable[[Draft], bool]) -> Draft | None:
        """An input of nearly the same shape, scaled up and shaken to part what is equal."""
        random = Random(self.scope.seed)
        return next(filter(keeps, (draft.shaken(random) for _ in range(SHAKES))), None)

    def polished(self, draft: Draft, keeps: Callable[[Draft], bool]) -> Draft:
        """Go on from Hypothesis's shrinking with moves that it lacks, such as rescaling all the entries."""
        seen = {draft}
        while True:
            for simpler in draft.neighbours(self.scope.min_size):
                if len(seen) > POLISH_TRIALS:
                    return draft
                if simpler not in seen and simpler.complexity < draft.complexity:
                    seen.add(simpler)
                    if keeps(simpler):
                        draft = simpler
                        break
            else:
                return draft


def _finite(score: float) -> float:
    return max(-1e300, min(score, 1e300)) if not math.isnan(score) else -1e300
