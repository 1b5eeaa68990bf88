"""Cluster in floating point, with the algorithm that suits the input."""

from dataclasses import replace

import numpy as np

from hacproof.fast import plain, rounds
from hacproof.fast.fallback import in_numpy, kernels_have_paid, trying_kernels
from hacproof.fast.products import MANY_COLUMNS
from hacproof.fast.scaled import Scaled, scale
from hacproof.fast.singletons import singletons
from hacproof.fast.table import TableClusters
from hacproof.fast.values import FloatValues
from hacproof.fast.workers import is_spreading
from hacproof.linkages import hierarchy_from, linkage_of
from hacproof.model.data import DenseMatrix, Points, SparseMatrix
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import FloatArray, IntArray, Numbers
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree

MOST_UNCOMPILED_OBJECTS = 1000
_MOST_UNCOMPILED_OPERATIONS = 10**8
_MOST_OBJECTS_BY_TABLE = 2000  # with no constraint
_MOST_MODEST_OBJECTS = 6000
_UNDERFLOW_EXPONENT = -900


def is_large(problem: Problem) -> bool:
    free_points = isinstance(problem.data, Points) and problem.constraint.kind == "none"
    operations = problem.n * problem.data.values.stored.size if free_points else 0
    return problem.n > MOST_UNCOMPILED_OBJECTS or operations > _MOST_UNCOMPILED_OPERATIONS


def cluster(problem: Problem, compiled: bool | None = None) -> Hierarchy | None:
    """None if the data span more magnitudes than a float's square can."""
    forced, linkage = compiled is True, linkage_of(problem)
    is_inertia, free = linkage.accelerator == "inertia", problem.constraint.kind == "none"
    if compiled is None:
        by_table = free and linkage.accelerator != "spanning"
        compiled = problem.n > (_MOST_OBJECTS_BY_TABLE if by_table else MOST_UNCOMPILED_OBJECTS)
    compiled = compiled and problem.n > 1 and not linkage.is_opaque
    # Another unit costs a rounding, so heights that should be entries of the matrix would not be.
    scaled = scale(problem, seek_whole=is_inertia and not compiled)
    centred = _without_common_part(scaled)
    children, linkages = _tuned(centred, forced=forced) if compiled else _small(centred)
    if _may_have_underflowed(scaled, linkages):
        return None
    children = np.column_stack([np.minimum(*children.T), np.maximum(*children.T)])
    if problem.constraint.kind == "none" and scaled.linkage.never_falls:
        # The true linkages never fall, so a fall here is rounding, which would show as a reversal.
        linkages = np.maximum.accumulate(linkages)
    return as_hierarchy(scaled, Tree(problem.n, children), linkages)


def as_hierarchy(scaled: Scaled, tree: Tree, linkages: FloatArray) -> Hierarchy:
    factor, exponent = scaled.split_unit()
    problem = scaled.problem
    weights = scaled.weights if problem.weights is None else problem.weights.floats.copy()
    # Adding 0.0 turns -0.0 into 0.0.
    return hierarchy_from(problem, tree, linkages * factor + 0.0, weights, exponent=exponent)


def _without_common_part(scaled: Scaled) -> Scaled:
    """No linkage sees a constant in every similarity, but sums that hold it lose digits."""
    if not (scaled.holds_similarities and scaled.by_inertia and isinstance(scaled.problem.data, DenseMatrix)):
        return scaled
    common = scaled.values[0]
    # Within a factor of two, a difference of floats is exact. The first row spares most matrices a whole pass.
    least, most = sorted((common / 2, common * 2))
    if all(least <= part.min() and part.max() <= most for part in (scaled.row(0), scaled.values)):
        return replace(scaled, numbers=Numbers(scaled.values - common))
    return scaled


def _small(scaled: Scaled) -> tuple[IntArray, FloatArray]:
    """NumPy at first, and the kernel that gives the very same tree once it has paid for itself."""
    problem = scaled.problem
    by_sums = scaled.by_inertia and problem.constraint.kind != "none"  # there an update would lose digits
    by_table = problem.recipe.over == "pairs" and not by_sums
    if scaled.linkage.is_opaque or scaled.n == 1:
        return plain.cluster(singletons(scaled))
    if kernels_have_paid():
        with trying_kernels(forced=False):
            from hacproof.fast.compiled import by_edges, condensed

            if merges := condensed.cluster(scaled) if by_table else by_edges.cluster(scaled, is_small=True):
                return merges
    with in_numpy():
        return plain.cluster(TableClusters(FloatValues(scaled, intervals=False)) if by_table else singletons(scaled))


def _tuned(scaled: Scaled, *, forced: bool) -> tuple[IntArray, FloatArray]:
    """The first way that suits the problem and does not fail."""
    by_products = scaled.by_centres and (is_spreading() or _suits_products(scaled, forced=forced))
    if by_products and (merges := rounds.cluster(scaled)):
        return merges
    with trying_kernels(forced=forced):
        if merges := _compiled(scaled):
            return merges
    if scaled.by_centres and not by_products and (merges := rounds.cluster(scaled)):
        return merges
    return plain.cluster(singletons(scaled))


def _suits_products(scaled: Scaled, *, forced: bool) -> bool:
    columns = scaled.values.shape[1]
    suits_tree = scaled.space.has_centres and columns <= MANY_COLUMNS
    is_modest = not forced and scaled.n <= _MOST_MODEST_OBJECTS
    if scaled.linkage.is_reducible:
        # A modest run ends before Numba has loaded, and a tree prunes little until each corner has some points.
        return is_modest or not suits_tree or (not forced and scaled.n < 4 << columns)
    # With one merge to a round, the table is far quicker while it is small.
    return not suits_tree and not is_modest


def _compiled(scaled: Scaled) -> tuple[IntArray, FloatArray] | None:
    if scaled.by_inertia:
        return _by_inertia(scaled)
    from hacproof.fast.compiled import by_edges, condensed, spanning, spatial

    if scaled.problem.constraint.kind == "none" and scaled.linkage.accelerator == "spanning":
        return spanning.cluster(scaled)
    if scaled.by_centres and scaled.space.has_centres and scaled.values.shape[1] <= MANY_COLUMNS:
        return spatial.cluster(scaled)
    return condensed.cluster(scaled) if scaled.problem.recipe.over == "pairs" else by_edges.cluster(scaled)


def _by_inertia(scaled: Scaled) -> tuple[IntArray, FloatArray] | None:
    from hacproof.fast.compiled import condensed, graph, line, spatial

    match scaled.problem.data, scaled.problem.constraint.kind:
        case Points(), "none":
            return spatial.cluster(scaled)
        case Points() | SparseMatrix(), "order":
            return line.cluster(scaled)
        case DenseMatrix(), "none":
            return condensed.cluster(scaled)
    return graph.cluster(scaled)


def _may_have_underflowed(scaled: Scaled, linkages: FloatArray) -> bool:
    space = scaled.space
    if space.metric.degree == 0 or space.standardised is not None:
        return False
    # The highest power of the data that is ever formed.
    power = max(float(space.power), 2 if space.is_points else 1)
    if not (np.abs(linkages) < 2.0 ** (_UNDERFLOW_EXPONENT * float(space.power) / power)).any():
        return False
    # Two floats that are 2 ** 60 times a number differ by more than it, or not at all.
    tiny = 2.0 ** (_UNDERFLOW_EXPONENT / power + (60 if power > 1 else 0))
    numbers = scaled.problem.data.values
    values, given = (
        scaled.numbers.stored.reshape(-1),
        (numbers.stored if scaled.is_sparse else numbers.floats).reshape(-1),
    )
    chunks = (slice(start, start + (1 << 16)) for start in range(0, len(values), 1 << 16))
    return any(((np.abs(values[chunk]) < tiny) & (given[chunk] != 0)).any() for chunk in chunks)
