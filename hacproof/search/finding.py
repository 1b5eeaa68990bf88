"""Search for an input on which any predicate holds."""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

from hacproof.model.errors import InputError
from hacproof.model.numbers import Exact
from hacproof.search.engine import Engine
from hacproof.search.examples import Example
from hacproof.search.outcome import SearchOutcome
from hacproof.search.scope import Scope, ScopeOptions, make_scope, sizes_in_words
from hacproof.search.scores import Predicate, Score, checked_score
from hacproof.search.text import naming_the_input
from hacproof.search.ties import found_with_tie_note, is_tied

BUDGET = 10_000
MAX_SIZE_BY_DEFAULT = 6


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
    **options: Unpack[ScopeOptions],
) -> SearchOutcome:
    """A small whole-number input with a legal run that satisfies ``predicate``, free of ties where one is found.

    Parameters
    ----------
    predicate : callable
        Given an `Example`, it says whether that is what you seek. An error that it raises is passed on.
    score : callable, optional
        Given an `Example`, a number that rises towards a hit, or None. It guides the search.
    data : {"euclidean", "dissimilarity", "similarity"}
        Points, or any symmetric matrix of that kind.
    constraint : {"none", "order", "graph"}
        Under "graph", the graph is searched for too.
    min_size, max_size : int
        The numbers of objects, from 2 to 12.
    seed : int
        The same seed repeats a search.
    budget : int
        The inputs to try.
    **options
        ``weighted`` gives the objects weights, which are searched for too. ``dimensions`` fixes the number of
        coordinates of points, which is otherwise from 1 to 4. The rest are the recipe, as for `hacproof.cluster`; its
        distances must be exact. Unless ``squared`` is given, a linkage on squares takes dissimilarities as squared.

    Returns
    -------
    SearchOutcome
        "found", with a shrunk example; or "not_found", which proves nothing.

    Raises
    ------
    InputError
        If an option is not valid.

    Examples
    --------
    >>> find(lambda example: example.hierarchy.reversals(), constraint="order").example.n
    3
    """
    if not callable(predicate) or not (score is None or callable(score)):
        raise InputError("predicate and score must be functions of an Example")
    scope = make_scope(data, constraint, min_size, max_size, seed, budget, **options)
    guide = None if score is None else naming_the_input(lambda example: _guidance(score(example)))
    return hunt(
        scope,
        naming_the_input(predicate),
        guide,
        lambda example: replace(example, id="found", claim="The predicate holds."),
    )


def _guidance(value: object) -> Exact | None:
    """A guide is never reported, so unlike a score it may be infinite, and NaN counts as None."""
    if isinstance(value, float) and not math.isfinite(value):
        return sys.float_info.max if value > 0 else None
    return checked_score(value)


def hunt(
    scope: Scope, predicate: Predicate, score: Score | None, describe: Callable[[Example], Example]
) -> SearchOutcome:
    """`find`, for a scope that is already checked. ``describe`` gives the example its id, claim and facts."""
    engine = Engine(scope, predicate, score)
    if (example := engine.best_hit()) is None:
        return not_found(scope, engine.tried, engine.undefined)
    example = describe(example)
    predicate(example)  # the copy has made no reruns yet, and their ties count too
    if is_tied(example):
        example = replace(example, note="No example without ties turned up.")
    return found_with_tie_note(example, predicate, engine.tried)


def not_found(scope: Scope, tried: int, undefined: int = 0) -> SearchOutcome:
    sizes = sizes_in_words(scope.min_size, scope.max_size)
    message = f"Nothing turned up among {tried} inputs of {sizes}. That does not show that none exists."
    left_out = f" The linkage has no value on {undefined} of them." if undefined else ""
    return SearchOutcome("not_found", message + left_out, tried=tried)
