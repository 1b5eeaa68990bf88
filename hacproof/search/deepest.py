"""The deepest reversal at one size."""

from dataclasses import replace
from itertools import pairwise
from typing import Unpack

from hacproof.model.numbers import Exact
from hacproof.search.cases import AtlasCase
from hacproof.search.examples import Example
from hacproof.search.finding import not_found
from hacproof.search.goals import defect_in_words, require_height
from hacproof.search.maximising import BUDGET, highest
from hacproof.search.outcome import SearchOutcome
from hacproof.search.scope import ScopeOptions, make_scope
from hacproof.search.symbolic.largest import largest


def find_deepest_reversal(
    size: int,
    height: str = "linkage",
    *,
    data: str = "euclidean",
    constraint: str = "none",
    seed: int = 0,
    budget: int = BUDGET,
    **options: Unpack[ScopeOptions],
) -> SearchOutcome:
    """The deepest reversal that turns up on ``size`` objects, found with `maximise`.

    Depth is the fall in height over the largest dissimilarity, squared if the linkage works on squares. So it does
    not depend on the scale.

    Parameters
    ----------
    size : int
        The number of objects.
    height : {"linkage", "ess", "inertia", "mean_inertia"}
        All but the first are for Ward's linkage.
    data, constraint, seed, budget, **options
        As for `maximise`.

    Returns
    -------
    SearchOutcome
        Its ``score`` is the depth, and ``proved`` says whether none is deeper. If no reversal turned up, the status is
        "not_found"; or "impossible", if it is proved that there is none.

    Raises
    ------
    InputError
        If an option is not valid.

    Examples
    --------
    >>> find_deepest_reversal(3, data="dissimilarity", constraint="order", budget=100).score
    Fraction(1, 3)
    """
    scope = make_scope(data, constraint, size, size, seed, budget, **options)
    require_height(scope, height)
    words = defect_in_words(scope, height, "reversal")
    unit = "squared dissimilarity" if scope.linkage.on_squares else "dissimilarity"

    def describe(example: Example, depth: Exact) -> Example:
        name = f"deepest-{AtlasCase(constraint, data, height, 'reversal').id}-{size}"
        claim = f"This is {words}, on {size} objects. Its score is its depth, a fall of {depth} of the largest {unit}."
        return replace(example.stating("reversal", height), id=name, claim=claim)

    outcome = highest(scope, lambda example: reversal_depth(example, height), describe, ignores_numbering=True)
    if outcome.score is not None and outcome.score > 0:
        return outcome
    if outcome.proved:
        return SearchOutcome("impossible", f"No {size} objects show {words}.", tried=outcome.tried, proved=True)
    return not_found(scope, outcome.tried)


def reversal_depth(example: Example, height: str) -> Exact | None:
    """Negative if every step rises, which tells a search how near it is. None if there is nothing to compare."""
    falls = [before - after for before, after in pairwise(example.hierarchy.heights(height))]
    values = example.pair_values().values()
    unit = largest(map(abs, values) if example.kind == "similarity" else values)
    return largest(falls) / unit if falls and unit else None
