"""Which heights of a run in fact reverse. Two tied linkages must not pass for a reversal because of rounding."""

from dataclasses import dataclass, replace

import numpy as np

from hacproof.exact.reference import Inertia
from hacproof.model import formulas
from hacproof.model.data import Points
from hacproof.model.heights import DEFECTS, defect_steps
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree

EXACT_MATRIX_OBJECTS = 1_000
EXACT_COORDINATES = 300_000
_EXACT_MEMBERSHIPS = 20_000_000
LEAST_FLOAT_DROP = 1e-9  # as a share of the height
_FLOAT_FLOOR = 1e-14  # as a share of the largest height


@dataclass(frozen=True)
class Defects:
    """Steps, counted from 1."""

    reversals: tuple[int, ...]
    crossovers: tuple[int, ...]
    hidden_reversals: tuple[int, ...]


def tree_of(run: Hierarchy) -> Tree:
    return Tree(run.n, run.children)


def is_exact_affordable(problem: Problem, run: Hierarchy) -> bool:
    """Whether `exact_linkages_of` takes no more than seconds."""
    if run.sizes.sum() > _EXACT_MEMBERSHIPS:
        return False
    if isinstance(problem.data, Points):
        return problem.data.values.floats.size + 4 * problem.n <= EXACT_COORDINATES
    return problem.n <= EXACT_MATRIX_OBJECTS


def exact_linkages_of(problem: Problem, run: Hierarchy) -> Hierarchy:
    """The same merges, with their linkages worked out by the exact reference."""
    inertia, linkages = Inertia(problem), []
    clusters = {i: inertia.singleton(i) for i in range(problem.n)}
    for node, children in enumerate(run.children.tolist(), start=problem.n):
        a, b = map(clusters.pop, children)
        clusters[node] = inertia.union(a, b)
        linkages.append(formulas.linkage_from_inertia(clusters[node].inertia, a.inertia, b.inertia))
    return replace(run, _linkages=np.array(linkages, dtype=object), _weights=inertia.weights, exact=True, _exponent=0)


def defects_of(run: Hierarchy, height: str) -> Defects:
    if run.exact:
        steps = run.reversals(height), run.crossovers(height), run.hidden_reversals(height)
        return Defects(*map(tuple, steps))
    tree, levels = tree_of(run), _levels(run._stored(height))
    return Defects(*(tuple(defect_steps(defect, tree, levels)) for defect in DEFECTS))


def _levels(heights: FloatArray) -> IntArray:
    """Ranks, shared by heights that are too close for floats to tell apart."""
    values, place = np.unique(heights, return_inverse=True)
    sizes = np.abs(values)
    apart = np.diff(values) > LEAST_FLOAT_DROP * sizes[1:] + _FLOAT_FLOOR * sizes.max(initial=0)
    return np.concatenate([[0], np.cumsum(apart)])[place]
