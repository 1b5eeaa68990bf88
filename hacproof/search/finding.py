"""Search for an input on which any predicate holds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from itertools import count
from typing import Any, SupportsFloat

from hacproof.io.hypothesis_cache import leaving_no_files
from hacproof.model.errors import InputError
from hacproof.search.drafts import Draft
from hacproof.search.engine import Engine, Scope, Verdict
from hacproof.search.examples import Example

BUDGET = 10_000
MAX_SIZE_BY_DEFAULT = 6
SWEEPS_AFTER_A_HIT = 2  # spent on fewer objects, or on an input with no ties

Predicate = Callable[[Example], object]
Score = Callable[[Example], SupportsFloat]


@dataclass(frozen=True)
class Outcome:
    """What a search came to. "not_found" proves nothing; "impossible" is only ever said on a proof."""

    status: str  # "found", "not_found" or "impossible"
    message: str
    example: Example | None = None
    tried: int = 0

    def __bool__(self) -> bool:
        return self.example is not None

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "hacproof-search",
            "format_version": 1,
            "status": self.status,
            "message": self.message,
            "tried": self.tried,
            "example": self.example and self.example.to_dict(),
        }


def find(
    predicate: Predicate,
    *,
    score: Score | None = None,
    data: str = "euclidean",
    constraint: str = "none",
    min_size: int = 2,
    max_size: int = MAX_SIZE_BY_DEFAULT,
    seed: int = 0,
    budget: int = BUDGET,
) -> Outcome:
    """A small whole-number input whose exact run satisfies ``predicate``, free of ties where one is found.

    ``predicate`` and ``score`` are given an `Example`. The score guides the search, and should rise towards a hit.
    ``budget`` is the number of inputs to try.

    >>> find(lambda example: example.hierarchy.reversals(), constraint="order").example.n
    3
    """
    if not callable(predicate) or not (score is None or callable(score)):
        raise InputError("predicate and score must be functions of an Example")
    scope = Scope(data=data, constraint=constraint, min_size=min_size, max_size=max_size, seed=seed, budget=budget)
    return hunt(scope, predicate, score, lambda example: replace(example, id="found", claim="The predicate holds."))


class Grade(IntEnum):
    """Of two inputs on which the predicate holds, the one with the higher grade is the better example."""

    MISS = 0
    TIED = 1
    COINCIDING = 2  # no ties, but two objects at a dissimilarity of 0
    CLEAN = 3


class _Hits:
    """Judges drafts, and remembers those on which the predicate holds."""

    def __init__(self, predicate: Predicate, score: Score | None, build: Callable[[Draft], Example]) -> None:
        self.predicate, self.score, self.build = predicate, score, build
        self.grades: dict[Draft, Grade] = {}
        self.judge = lru_cache(maxsize=4096)(self._judge)

    def _judge(self, draft: Draft) -> Verdict:
        example = self.build(draft)
        if self.predicate(example):
            tied = any(run and run.has_ties for run in (example, example.unconstrained))
            untied = Grade.COINCIDING if draft.has_coinciding_objects else Grade.CLEAN
            self.grades[draft] = Grade.TIED if tied else untied
        return Verdict(self.grades.get(draft) is Grade.CLEAN, float(self.score(example)) if self.score else None)

    def grade(self, draft: Draft) -> Grade:
        self.judge(draft)
        return self.grades.get(draft, Grade.MISS)

    def is_clean(self, draft: Draft) -> bool:
        return self.judge(draft).hit

    def best(self) -> Draft:
        return min(self.grades, key=lambda draft: (-self.grades[draft], draft.complexity))


def hunt(
    scope: Scope,
    predicate: Predicate,
    score: Score | None,
    describe: Callable[[Example], Example],
    build: Callable[[Draft], Example] = Draft.example,
) -> Outcome:
    engine, hits = Engine(scope), _Hits(predicate, score, build)
    with leaving_no_files():
        _sweep(engine, hits)
    if not hits.grades:
        return not_found(engine)
    if (grade := hits.grade(hits.best())) is not Grade.CLEAN:
        engine.polished(hits.best(), lambda draft: hits.grade(draft) >= grade)
    return found(describe(build(hits.best())), engine.tried)


def _sweep(engine: Engine, hits: _Hits) -> None:
    """Go over the sizes, smallest first, again and again. After a clean hit, only smaller sizes are of interest."""
    sweeps_left, most = SWEEPS_AFTER_A_HIT + 1, engine.scope.max_size
    for sweep in count():
        for n in range(engine.scope.min_size, most + 1):
            known = len(hits.grades)
            engine.round(n, sweep, hits.judge)
            if new := list(hits.grades)[known:]:
                clean = [draft for draft in new if hits.is_clean(draft)]
                start = min(clean or new, key=lambda draft: draft.complexity)
                if loosened := start if clean else engine.loosened(start, hits.is_clean):
                    most = engine.polished(loosened, hits.is_clean).n - 1
                    break
            if engine.is_spent:
                return
        sweeps_left -= bool(hits.grades)
        if not sweeps_left or engine.is_spent:
            return


def found(example: Example, tried: int) -> Outcome:
    example = replace(example)  # a copy, which the reference replays from its text
    example.replay()
    return Outcome("found", example.claim, example, tried)


def not_found(engine: Engine) -> Outcome:
    low, high = engine.scope.min_size, engine.scope.max_size
    sizes = f"{low} to {high}" if low < high else str(low)
    message = f"Nothing turned up among {engine.tried} inputs of {sizes} objects. That does not show that none exists."
    return Outcome("not_found", message, tried=engine.tried)
