"""The input with the highest score: climbed to, and then proved highest where the score is linear."""

from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

from hacproof.model.errors import InputError
from hacproof.model.numbers import Exact
from hacproof.search.engine import Engine
from hacproof.search.examples import Example
from hacproof.search.outcome import SearchOutcome
from hacproof.search.scope import Scope, ScopeOptions, make_scope, sizes_in_words
from hacproof.search.scores import Best, Score, checked_score
from hacproof.search.symbolic.optimising import Optimiser
from hacproof.search.symbolic.paths import Unsettled
from hacproof.search.text import naming_the_input
from hacproof.search.ties import found_with_tie_note

BUDGET = 3_000
WARM_UP = 150  # inputs to climb before exact optimisation that is expected to finish
RUNS_TO_SHARPEN = 30  # sequences of merges that are optimised exactly, where there are too many for all


def maximise(
    score: Score,
    *,
    data: str = "euclidean",
    constraint: str = "none",
    min_size: int = 2,
    max_size: int = 5,
    seed: int = 0,
    budget: int = BUDGET,
    **options: Unpack[ScopeOptions],
) -> SearchOutcome:
    """The input with the highest score that turns up, and where possible a proof that none is higher.

    Small whole-number inputs are climbed first. The score is then followed as `decide` follows a predicate, and
    optimised exactly. That works if it is linear in the data between its comparisons, or a ratio of two such. Points
    are only climbed, and proved highest only if they reach a bound that holds for their distances.

    Parameters
    ----------
    score : callable
        Given an `Example`, it returns a number; or None, or minus infinity, for an input that does not count.
    data, constraint, min_size, max_size, seed, **options
        As for `find`.
    budget : int
        The inputs to try, and then the most paths to follow.

    Returns
    -------
    SearchOutcome
        With ``example`` and ``score``; ``proved`` says whether no legal run on any input of these sizes scores
        higher. If no input had a score, the status is "not_found"; or "impossible", if it is proved that none has.

    Raises
    ------
    InputError
        If an option is not valid, or the score is not a finite number.

    Examples
    --------
    >>> def rise(example):
    ...     first, second = example.hierarchy.heights()
    ...     return first / second if second else None
    >>> best = maximise(rise, data="dissimilarity", constraint="order", min_size=3, max_size=3, budget=100)
    >>> best.score, best.proved
    (Fraction(3, 1), True)
    """
    if not callable(score):
        raise InputError("score must be a function of an Example")
    scope = make_scope(data, constraint, min_size, max_size, seed, budget, **options)
    return highest(scope, score)


def highest(
    scope: Scope,
    score: Score,
    describe: Callable[[Example, Exact], Example] | None = None,
    *,
    ignores_numbering: bool = False,
) -> SearchOutcome:
    """``ignores_numbering`` promises that renumbering the objects leaves the score as it is."""
    best = Best(naming_the_input(lambda example: checked_score(score(example))))
    optimiser = Optimiser(scope, score, ignores_numbering=ignores_numbering)
    # Where exact optimisation may do all the work, it needs only a fair start.
    first = replace(scope, budget=min(scope.budget, WARM_UP)) if optimiser.may_finish else scope
    tried, leaders = _climb(first, best)
    try:
        optimiser.raise_to_highest(best, leaders)
        proved, verdict = True, f"No {scope.in_words(scope.min_size, scope.max_size)} has a higher one."
        verdict += optimiser.follower.proviso
    except Unsettled as reason:
        proved, verdict = False, f"A higher one may exist. {reason}"
        if first.budget < scope.budget:
            tried += _climb(replace(scope, budget=scope.budget - first.budget), best)[0]
    tried += optimiser.follower.followed
    if best.example is None:
        if proved:
            message = f"No {scope.in_words(scope.min_size, scope.max_size)} has a score."
            return SearchOutcome("impossible", message, tried=tried, proved=True)
        sizes = sizes_in_words(scope.min_size, scope.max_size)
        return SearchOutcome("not_found", f"None of {tried} inputs of {sizes} had a score.", tried=tried)
    example = replace(best.example, id="highest", claim=f"The score is {best.value}.")
    if describe:
        example = describe(example, best.value)
    example = replace(example, claim=f"{example.claim} {verdict}")
    return replace(
        found_with_tie_note(example, best.is_reached_by, tried, was_followed=proved), score=best.value, proved=proved
    )


def _climb(scope: Scope, best: Best) -> tuple[int, list[Example]]:
    """Returns how many inputs were tried, and the leaders among them."""
    engine = Engine(scope, lambda example: False, best.score)
    leaders = engine.highest(RUNS_TO_SHARPEN)
    for leader in leaders:
        best.offer(leader)
    return engine.tried, leaders
