"""Search for an input on which any predicate holds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count
from typing import Any, SupportsFloat

from hacproof.model.errors import InputError
from hacproof.search.drafts import Draft
from hacproof.search.engine import Engine, Scope, Verdict, leaving_no_files
from hacproof.search.examples import Example

BUDGET = 10_000
MAX_SIZE_BY_DEFAULT = 6
SWEEPS_AFTER_A_HIT = 2  # spent on fewer objects
SWEEPS_AFTER_A_TIED_HIT = 4  # spent on the same size too, for an input with no ties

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


def hunt(
    scope: Scope,
    predicate: Predicate,
    score: Score | None,
    describe: Callable[[Example], Example],
    build: Callable[[Draft], Example] = Draft.example,
) -> Outcome:
    engine = Engine(scope)

    @lru_cache(maxsize=4096)
    def assess(draft: Draft) -> tuple[bool, bool, float | None]:
        example = build(draft)
        tied = example.has_ties or (example.unconstrained is not None and example.unconstrained.has_ties)
        return bool(predicate(example)), tied, None if score is None else float(score(example))

    tied_hits: list[Draft] = []

    def judge(draft: Draft) -> Verdict:
        holds, tied, nearness = assess(draft)
        if holds and tied:
            tied_hits.append(draft)
        return Verdict(holds and not tied, nearness)

    with leaving_no_files():
        best = _sweep(engine, judge, tied_hits)
    if best is None and tied_hits:
        best = engine.polished(min(tied_hits, key=lambda draft: draft.complexity), lambda draft: assess(draft)[0])
    if best is None:
        return not_found(engine)
    return found(describe(build(best)), engine.tried)


def _sweep(engine: Engine, judge: Callable[[Draft], Verdict], tied_hits: list[Draft]) -> Draft | None:
    """Go over the sizes, smallest first, again and again. Returns the simplest hit with no ties."""
    best, last = None, None
    for sweep in count():
        for n in range(engine.scope.min_size, best.n if best else engine.scope.max_size + 1):
            if not engine.is_spent and (hit := engine.round(n, sweep, judge)):
                last = last if best else sweep + SWEEPS_AFTER_A_HIT
                best = engine.polished(hit, lambda draft: judge(draft).hit)
                break
        if last is None and tied_hits:
            last = sweep + SWEEPS_AFTER_A_TIED_HIT
        if sweep == last or engine.is_spent:
            break
    return best


def found(example: Example, tried: int) -> Outcome:
    example = replace(example)  # a copy, which the reference replays from its text
    example.replay()
    return Outcome("found", example.claim, example, tried)


def not_found(engine: Engine) -> Outcome:
    low, high = engine.scope.min_size, engine.scope.max_size
    sizes = f"{low} to {high}" if low < high else str(low)
    message = f"Nothing turned up among {engine.tried} inputs of {sizes} objects. That does not show that none exists."
    return Outcome("not_found", message, tried=engine.tried)
