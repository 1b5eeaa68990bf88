"""Settle a predicate for all inputs up to a size."""

from dataclasses import replace
from typing import Unpack

from hacproof.model.errors import InputError
from hacproof.search.engine import Engine
from hacproof.search.examples import Example
from hacproof.search.outcome import SearchOutcome
from hacproof.search.scope import ScopeOptions, make_scope, sizes_in_words
from hacproof.search.scores import Predicate
from hacproof.search.symbolic.domain import Domain
from hacproof.search.symbolic.following import Follower
from hacproof.search.symbolic.paths import Unsettled, cannot_follow
from hacproof.search.text import input_in_words
from hacproof.search.ties import found_with_tie_note, is_tied, legal_runs

BUDGET = 100_000
POINTS_BUDGET = 5_000


def decide(
    predicate: Predicate,
    *,
    data: str = "dissimilarity",
    constraint: str = "none",
    min_size: int = 2,
    max_size: int = 5,
    ties: bool = True,
    seed: int = 0,
    budget: int = BUDGET,
    **options: Unpack[ScopeOptions],
) -> SearchOutcome:
    """Find a smallest input that satisfies ``predicate``, or prove that there is none up to a size.

    The predicate is run on unknown numbers, once for each legal run and each way in which its comparisons can come
    out. It must depend on its example alone, and keep to exact arithmetic.

    Parameters
    ----------
    predicate : callable
        Given an `Example`, it says whether that is what you seek.
    data : {"dissimilarity", "similarity", "euclidean"}
        What is impossible for dissimilarities is so for points, but points that satisfy it are left to `find`.
    constraint : {"none", "order", "graph"}
        "graph" covers every graph, connected or not.
    min_size, max_size : int
        The numbers of objects.
    ties : bool
        False leaves out the inputs on which a run has a tie.
    seed : int
        For the search for points.
    budget : int
        The most paths to follow.
    **options
        As for `find`.

    Returns
    -------
    SearchOutcome
        "found", with an example that no smaller size from ``min_size`` on has; "impossible"; or "not_found", whose
        message says why the question was not settled, as when the predicate calls ``float`` or raises an error.

    Raises
    ------
    InputError
        If an option is not valid.

    Examples
    --------
    >>> def reverses(example):
    ...     return example.hierarchy.reversals()
    >>> decide(reverses, constraint="order").example.n, decide(reverses, max_size=4).status
    (3, 'impossible')
    """
    if not callable(predicate):
        raise InputError("predicate must be a function of an Example")
    scope = make_scope(data, constraint, min_size, max_size, seed, budget, **options)
    follower = following(predicate, budget)
    least, untied = scope.min_size, "" if ties else ", unless it has ties"
    for n in scope.sizes:
        below = f"It holds on no {scope.in_words(least, n - 1)}{untied}.{follower.proviso}" if n > least else ""
        try:
            example = example_in(follower, Domain(scope, n, ties=ties))
        except Unsettled as reason:
            message = f"{n} objects were not settled. {reason} {below}"
            return SearchOutcome("not_found", message.strip(), tried=follower.followed)
        if example is not None:
            example = replace(example, id="decided", claim=f"The predicate holds on {n} objects. {below}".strip())
            return replace(found_with_tie_note(example, predicate, follower.followed, was_followed=True), proved=True)
    runs = "on any legal run" if ties else "without ties"
    message = f"The predicate holds on no {scope.in_words(least, scope.max_size)}, {runs}.{follower.proviso}"
    return SearchOutcome("impossible", message, tried=follower.followed, proved=True)


def following(predicate: Predicate, budget: int) -> Follower[bool]:
    return Follower(lambda example: bool(predicate(example)), lambda ours, real, _: ours == real, budget)


def example_in(follower: Follower[bool], domain: Domain) -> Example | None:
    """None if it is proved that the domain holds no example. Raises `Unsettled` if that stays open."""
    return (_points if domain.scope.data == "euclidean" else _matrix)(follower, domain)


def _matrix(follower: Follower[bool], domain: Domain) -> Example | None:
    """An example with no ties, if this size has one."""
    tied: Example | None = None
    try:
        for region in follower.regions(domain):
            if not region.answer:
                continue
            if example := region.plainest(region.untied, *domain.apart()) or region.plainest(region.untied):
                return _rechecked(example, follower)
            if tied is None and (example := region.plainest(*domain.apart()) or region.plainest()):
                tied = _rechecked(example, follower)
    except Unsettled:
        if tied is None or follower.paths.failure:
            raise
        return tied
    if tied is None:
        return None
    return replace(tied, note=f"Every example of {sizes_in_words(domain.n, domain.n)} has ties.")


def _rechecked(example: Example, follower: Follower[bool]) -> Example:
    if not follower.on(example):
        raise cannot_follow(f"it answers otherwise on real numbers, such as {input_in_words(example)}")
    by_tie_rule = next(legal_runs(example.problem), example)
    return by_tie_rule if follower.on(by_tie_rule) else example


def _points(follower: Follower[bool], domain: Domain) -> Example | None:
    """None if no dissimilarity that points might have satisfies the predicate. Otherwise points are searched for."""

    def holds(example: Example) -> bool:
        return follower.on(example) and (domain.ties or not is_tied(example))

    if not any(region.answer for region in follower.regions(domain)):
        return None
    scope = replace(domain.scope, min_size=domain.n, max_size=domain.n, budget=POINTS_BUDGET)
    if (example := Engine(scope, holds).best_hit()) is None:
        raise Unsettled("It holds on a dissimilarity, but a search found no points on which it does.")
    return example
