"""The ready-made searches, each with the score that guides it."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Unpack

from hacproof.model.errors import InputError, LimitError, require_choice
from hacproof.model.phrases import braced
from hacproof.model.vocabulary import DEFECTS, HEIGHTS
from hacproof.search import partitions
from hacproof.search.cases import WORDS, AtlasCase
from hacproof.search.examples import Example
from hacproof.search.finding import BUDGET, MAX_SIZE_BY_DEFAULT, hunt
from hacproof.search.outcome import SearchOutcome
from hacproof.search.scope import Scope, ScopeOptions, make_scope

_FAR = -1.0  # the lowest score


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

    def describe(example: Example) -> Example:
        claim = f"Step {shown(example)[0]} shows {defect_in_words(scope, height, defect)}."
        return replace(example.stating(defect, height), id=AtlasCase(constraint, data, height, defect).id, claim=claim)

    shown = partial(Example.steps_showing, name=defect, height=height)
    return hunt(scope, shown, partial(_nearness, height=height, defect=defect), describe)


def _relative_fall(higher: Fraction, lower: Fraction) -> float:
    """From -1 to 1, and positive when ``lower`` is indeed lower. Heights of 0 are a dead end, not a near miss."""
    return float((higher - lower) / (abs(higher) + abs(lower))) if higher else _FAR


def _nearness(example: Example, height: str, defect: str) -> float:
    """Rises through 0 as some step comes to show the defect."""
    heights, n, scores = example.hierarchy.heights(height), example.n, [_FAR]
    for step in range(1, len(heights)):
        children = [child - n for child in example.merges[step] if child >= n]
        reversal = _relative_fall(heights[step - 1], heights[step])
        crossover = max((_relative_fall(heights[child], heights[step]) for child in children), default=_FAR)
        hidden = _FAR if step - 1 in children else min(reversal, -crossover)
        scores.append({"reversal": reversal, "crossover": crossover, "hidden_reversal": hidden}[defect])
    return max(scores)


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

    def both_ess(example: Example) -> list[tuple[Fraction, Fraction]]:
        free = example.rerun(constraint="none")
        return list(zip(example.hierarchy.heights("ess"), free.hierarchy.heights("ess"), strict=False))

    def lead(example: Example) -> float:
        # Step 1 cannot win, and equal values are no nearer to a win.
        leads = (_relative_fall(theirs, ours) for ours, theirs in both_ess(example)[1:] if ours != theirs)
        return max(leads, default=_FAR)

    def describe(run: Example) -> Example:
        example = replace(run, unconstrained_merges=run.rerun(constraint="none").merges).stating("beats_unconstrained")
        step = example.facts[0].steps[0]
        ours, theirs = both_ess(run)[step - 1]
        claim = f"With {run.n - step} clusters, the ESS is {ours} {WORDS[constraint]} and {theirs} with none."
        return replace(example, id=f"{constraint}-{data}-beats-unconstrained", claim=claim)

    return hunt(scope, lambda example: any(ours < theirs for ours, theirs in both_ess(example)), lead, describe)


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
        example = example.stating("misses_best_partition")
        step = example.facts[0].steps[0]
        clusters, ess = example.n - step, example.hierarchy.heights("ess")[step - 1]
        least, blocks = partitions.best_partitions(example)[clusters]
        listed = " ".join(map(braced, blocks))
        claim = f"With {clusters} clusters, the run has the ESS {ess}, but {listed} has {least}."
        return replace(example, id=f"{constraint}-{data}-misses-best-partition", claim=claim)

    return hunt(scope, lambda example: example.steps_showing("misses_best_partition"), None, describe)


def require_height(scope: Scope, height: str) -> None:
    if require_choice("height", height, HEIGHTS) not in scope.linkage.conventions:
        raise InputError(f"{scope.linkage.title} has no height {height!r}, which is made of Ward's inertia")


def defect_in_words(scope: Scope, height: str, defect: str) -> str:
    words = f"a {WORDS[defect]} of the {WORDS[height]} of {scope.data_in_words()} {WORDS[scope.constraint]}"
    return words if scope.is_in_atlas else f"{words}, by {scope.recipe_in_words()}"
