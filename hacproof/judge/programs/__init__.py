"""Runs that well-known programs would make, down to their orders of ties and their rounding.

On tied data a search for the run behind some labels can take very long, but most labels come from these programs.
Nothing here is trusted: a guess is judged as any other tree is.
"""

from collections.abc import Iterator

import numpy as np

from hacproof.judge.programs import edge_heap, heap_order, list_order
from hacproof.judge.programs.arithmetic import (
    AGNES_UPDATES,
    FASTCLUSTER_UPDATES,
    R_UPDATES,
    CentreSlots,
    TableSlots,
    agnes_flexible,
)
from hacproof.judge.programs.inputs import Given
from hacproof.judge.programs.joins import Joins, joins_of
from hacproof.model.errors import LimitError
from hacproof.model.machine import require_memory
from hacproof.model.tree import Tree

MOST_OBJECTS_WITH_A_TABLE = 30_000
MOST_OBJECTS_WITH_CENTRES = 100_000
MOST_OBJECTS_FOR_AGNES = 5_000  # its time grows with the cube


def guessed_runs(inputs: list[Given]) -> Iterator[Joins]:
    """Each is worked out only as far as it is read. Read it with NumPy's warnings off: a program may overflow."""
    for given in inputs:
        sorts_its_merges = given.problem.constraint.kind == "none" and given.rule.never_falls
        for joins in _runs(given):
            yield joins if sorts_its_merges else ((a, b, step) for step, (a, b, _) in enumerate(joins))


def _runs(given: Given) -> Iterator[Joins]:
    problem, method = given.problem, given.problem.recipe.method
    if problem.constraint.kind != "none":
        yield edge_heap.scikit_learn(given)
        return
    if method in R_UPDATES and _table_fits(problem.n):
        yield _scipy(given)
        yield list_order.neighbour_list(TableSlots(given.values(), R_UPDATES[method]))
        order = list_order.neighbour_chain if given.rule.is_reducible else heap_order.later_neighbours
        yield order(TableSlots(given.values(), FASTCLUSTER_UPDATES[method]))
    if method in R_UPDATES and given.has_centres and problem.n <= MOST_OBJECTS_WITH_CENTRES:
        order_of_centres = heap_order.later_neighbours if given.rule.is_reducible else heap_order.earlier_neighbours
        yield order_of_centres(CentreSlots(given.points, given.rule))
    if problem.n <= MOST_OBJECTS_FOR_AGNES and not problem.recipe.squared:
        beta = given.rule.beta
        if update := AGNES_UPDATES.get(method) if beta is None else agnes_flexible(float(beta)):
            yield list_order.last_pair(TableSlots(given.distances.copy(), update))


def _scipy(given: Given) -> Joins:
    """scikit-learn calls it too, where there is no constraint."""
    from scipy.cluster.hierarchy import linkage

    try:
        matrix = linkage(given.for_scipy, given.problem.recipe.method)
    except ValueError:  # some distance is not finite
        return
    yield from joins_of(Tree(given.problem.n, matrix[:, :2].astype(np.int64)))


def _table_fits(n: int) -> bool:
    try:
        require_memory(16 * n * n, "a guess")
    except LimitError:
        return False
    return n <= MOST_OBJECTS_WITH_A_TABLE
