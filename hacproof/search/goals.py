"""The ready-made searches, each with the score that guides it."""

from dataclasses import replace
from fractions import Fraction
from typing import Unpack

from hacproof.model.errors import InputError, LimitError, require_choice
from hacproof.model.vocabulary import DEFECTS, HEIGHTS
from hacproof.search import partitions
from hacproof.search.cases import WORDS, AtlasCase
from hacproof.search.example_files import Fact
from hacproof.search.examples import Example
from hacproof.search.finding import BUDGET, MAX_SIZE_BY_DEFAULT, hunt
from hacproof.search.nearness import FAR, nearness, relative_fall
from hacproof.search.outcome import SearchOutcome
from hacproof.search.scope import Scope, ScopeOptions, make_scope
from hacproof.search.text import braced


def find_defect(
    height: str = "linkage",
    defect: str = "reversal",
    *,
    data: str = "euclidean",
    constraint: str = "none",
    min_size: int = 3,
    max_size: int = MAX_SIZE_BY_DEFAULT,
    seed: int = 0,
    budget: int = BUDGET,
    **options: Unpack[ScopeOptions],
) -> SearchOutcome:
    """An input whose run shows a defect of one height.

    Parameters
    ----------
    height : {"linkage", "ess", "inertia", "mean_inertia"}
        All but the first are for Ward's linkage.
    defect : {"reversal", "crossover", "hidden_reversal"}
        A step lower than the one before; a merge lower than one that it joins; or the first without the second.
    data, constraint, min_size, max_size, seed, budget, **options
        As for `find`.

    Returns
    -------
    SearchOutcome
        As from `find`.

    Raises
    ------
    InputError
        If an option is not valid.

    Examples
    --------
    >>> find_defect(constraint="order").example.hierarchy.reversals()
    [2]
    """
    require_choice("defect", defect, DEFECTS)
    scope = make_scope(data, constraint, min_size, max_size, seed, budget, **options)
    require_height(scope, height)
    name = AtlasCase(constraint, data, height, defect).id

    def describe(example: Example) -> Example:
        steps = example.steps_showing(defect, height)
        claim = f"Step {steps[0]} shows {defect_in_words(scope, height, defect)}."
        return replace(example, id=name, claim=claim, facts=(Fact(defect, height, steps),))

    return hunt(
        scope,
        lambda example: example.steps_showing(defect, height),
        lambda example: nearness(example, height, defect),
        describe,
    )


def find_constraint_win(
    *,
    data: str = "euclidean",
    constraint: str = "order",
    min_size: int = 4,
    max_size: int = MAX_SIZE_BY_DEFAULT,
    seed: int = 0,
    budget: int = BUDGET,
    **options: Unpack[ScopeOptions],
) -> SearchOutcome:
    """An input on which the constrained run has, at some step, a lower ESS than the unconstrained one.

    Parameters
    ----------
    data, constraint, min_size, max_size, seed, budget, **options
        As for `find`.

    Returns
    -------
    SearchOutcome
        As from `find`.

    Raises
    ------
    InputError
        If an option is not valid, the method is not Ward's, or there is no constraint.

    Examples
    --------
    >>> find_constraint_win(max_size=4).example.facts
    (Fact(name='beats_unconstrained', height='ess', steps=(2,)),)
    """
    require_choice("constraint", constraint, ("order", "graph"))
    scope = make_scope(data, constraint, min_size, max_size, seed, budget, **options)
    require_height(scope, "ess")

    def with_unconstrained_run(example: Example) -> Example:
        return replace(example, unconstrained_merges=example.rerun(constraint="none").merges)

    def both_ess(example: Example) -> list[tuple[Fraction, Fraction]]:
        free = example.unconstrained or example
        return list(zip(example.hierarchy.heights("ess"), free.hierarchy.heights("ess"), strict=False))

    def lead(example: Example) -> float:
        # Step 1 cannot win, and equal values are no nearer to a win.
        return max(
            (relative_fall(theirs, ours) for ours, theirs in both_ess(example)[1:] if ours != theirs), default=FAR
        )

    def describe(example: Example) -> Example:
        steps = example.steps_showing("beats_unconstrained")
        ours, theirs = both_ess(example)[steps[0] - 1]
        claim = f"With {example.n - steps[0]} clusters, the ESS is {ours} {WORDS[constraint]} and {theirs} with none."
        facts = (Fact("beats_unconstrained", "ess", steps),)
        return replace(example, id=f"{constraint}-{data}-beats-unconstrained", claim=claim, facts=facts)

    return hunt(
        scope, lambda example: example.steps_showing("beats_unconstrained"), lead, describe, with_unconstrained_run
    )


def find_missed_partition(
    *,
    data: str = "euclidean",
    constraint: str = "none",
    min_size: int = 4,
    max_size: int = MAX_SIZE_BY_DEFAULT,
    seed: int = 0,
    budget: int = BUDGET,
    **options: Unpack[ScopeOptions],
) -> SearchOutcome:
    """An input on which the run misses the partition of least ESS, among those whose clusters are connected.

    Parameters
    ----------
    data, constraint, min_size, max_size, seed, budget, **options
        As for `find`.

    Returns
    -------
    SearchOutcome
        As from `find`.

    Raises
    ------
    InputError
        If an option is not valid, the method is not Ward's, or ``max_size`` is past 10.

    Examples
    --------
    >>> find_missed_partition().example.n
    4
    """
    scope = make_scope(data, constraint, min_size, max_size, seed, budget, **options)
    require_height(scope, "ess")
    if max_size > partitions.MAX_OBJECTS:
        raise LimitError(f"{max_size} objects are past the limit of {partitions.MAX_OBJECTS} for this search")

    def describe(example: Example) -> Example:
        steps = example.steps_showing("misses_best_partition")
        clusters, ess = example.n - steps[0], example.hierarchy.heights("ess")[steps[0] - 1]
        least, blocks = partitions.best_partitions(example)[clusters]
        listed = " ".join(map(braced, blocks))
        claim = f"With {clusters} clusters, the run has the ESS {ess}, but {listed} has {least}."
        facts = (Fact("misses_best_partition", "ess", steps),)
        return replace(example, id=f"{constraint}-{data}-misses-best-partition", claim=claim, facts=facts)

    return hunt(scope, lambda example: example.steps_showing("misses_best_partition"), None, describe)


def require_height(scope: Scope, height: str) -> None:
    if require_choice("height", height, HEIGHTS) not in scope.linkage.conventions:
        raise InputError(f"{scope.linkage.title} has no height {height!r}, which is made of Ward's inertia")


def defect_in_words(scope: Scope, height: str, defect: str) -> str:
    words = f"a {WORDS[defect]} of the {WORDS[height]} of {scope.data_in_words()} {WORDS[scope.constraint]}"
    return words if scope.is_in_atlas else f"{words}, by {scope.recipe_in_words()}"
