"""How far greedy merging can fall short of the best partition."""

from dataclasses import replace
from fractions import Fraction
from typing import Unpack

from hacproof.model.numbers import Exact
from hacproof.search.cases import WORDS
from hacproof.search.examples import Example
from hacproof.search.goals import require_height
from hacproof.search.maximising import BUDGET, highest
from hacproof.search.outcome import SearchOutcome
from hacproof.search.partitions import best_partitions
from hacproof.search.scope import ScopeOptions, make_scope
from hacproof.search.symbolic.largest import largest


def find_worst_ess_ratio(
    size: int,
    *,
    data: str = "euclidean",
    constraint: str = "none",
    seed: int = 0,
    budget: int = BUDGET,
    **options: Unpack[ScopeOptions],
) -> SearchOutcome:
    """The input on which Ward's run is furthest from the best partition, found with `maximise`.

    The score is the largest ratio, over the steps, of the run's ESS to the least ESS of as many connected clusters.
    A step at which that least ESS is not positive does not count.

    Parameters
    ----------
    size : int
        The number of objects, at most 10.
    data, constraint, seed, budget, **options
        As for `maximise`.

    Returns
    -------
    SearchOutcome
        Its ``score`` is the ratio.

    Raises
    ------
    InputError
        If an option is not valid, or the method is not Ward's.

    Examples
    --------
    >>> find_worst_ess_ratio(4, budget=300).score > 1
    True
    """
    scope = make_scope(data, constraint, size, size, seed, budget, **options)
    require_height(scope, "ess")

    def describe(example: Example, ratio: Exact) -> Example:
        claim = f"On {size} objects {WORDS[constraint]}, the run's ESS comes to {ratio} times the best partition's."
        name = f"worst-ess-ratio-{constraint}-{data}-{size}"
        return replace(example.stating("misses_best_partition"), id=name, claim=claim)

    return highest(scope, ess_ratio, describe, ignores_numbering=True)


def ess_ratio(example: Example) -> Exact:
    return largest([Fraction(1), *ess_ratios(example).values()])


def ess_ratios(example: Example) -> dict[int, Exact]:
    """For each number of clusters, the run's ESS over the best partition's, where that is positive."""
    best = best_partitions(example)
    by_count = {example.n - step: ess for step, ess in enumerate(example.hierarchy.heights("ess"), start=1)}
    return {count: ess / best[count][0] for count, ess in by_count.items() if best[count][0] > 0}
