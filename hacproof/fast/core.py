"""Cluster in floating point, with the algorithm that suits the input."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hacproof.fast import plain, rounds
from hacproof.fast.fallback import in_numpy, kernels_have_paid, trying_kernels
from hacproof.fast.scaled import Scaled, scale
from hacproof.fast.singletons import runs_on_a_table, singletons
from hacproof.fast.workers import is_spreading
from hacproof.linkages import hierarchy_from, linkage_of
from hacproof.model.chunks import chunks
from hacproof.model.data import DenseMatrix
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import FloatArray, IntArray, Numbers
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree

Merges = tuple[IntArray, FloatArray]  # the children and the linkage of each step

# Up to these sizes, NumPy ends before Numba has loaded.
_MOST_SMALL_OBJECTS = 1000
_MOST_OBJECTS_BY_TABLE = 2000  # with no constraint
_MOST_OBJECTS_BY_ROUNDS = 6000
_UNDERFLOW_EXPONENT = -900


def cluster(problem: Problem, compiled: bool | None = None) -> Hierarchy | None:
    """None if the data span more magnitudes than a float's square can."""
    forced, linkage = compiled is True, linkage_of(problem)
    is_inertia, free = linkage.accelerator == "inertia", problem.constraint.kind == "none"
    if compiled is None:
        by_table = free and linkage.accelerator != "spanning"
        compiled = problem.n > (_MOST_OBJECTS_BY_TABLE if by_table else _MOST_SMALL_OBJECTS)
    compiled = compiled and problem.n > 1 and not linkage.is_opaque
    # Another unit costs a rounding, so heights that should be entries of the matrix would not be.
    scaled = scale(problem, seek_whole=is_inertia and not compiled)
    centred = _without_common_part(scaled)
    children, linkages = _in_rising_order(scaled, *_tuned(centred, forced=forced)) if compiled else _small(centred)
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


def _small(scaled: Scaled) -> Merges:
    """NumPy at first, and the kernel that gives the very same tree once it has paid for itself."""
    by_table = runs_on_a_table(scaled)
    if scaled.linkage.is_opaque or scaled.n == 1:
        return plain.cluster(singletons(scaled))
    if kernels_have_paid():
        with trying_kernels(forced=False):
            from hacproof.fast.compiled import by_edges, condensed

            if merges := condensed.cluster(scaled) if by_table else by_edges.cluster(scaled, is_small=True):
                return merges
    with in_numpy():
        return plain.on_a_table(scaled) if by_table else plain.cluster(singletons(scaled))


def _tuned(scaled: Scaled, *, forced: bool) -> Merges:
    """The first way that suits the problem and does not fail."""
    by_products = scaled.by_centres and (is_spreading() or _suits_products(scaled, forced=forced))
    if by_products and (merges := rounds.cluster(scaled)):
        return merges
    with trying_kernels(forced=forced):
        if merges := _kernel_for(scaled)(scaled):
            return merges
    if scaled.by_centres and not by_products and (merges := rounds.cluster(scaled)):
        return merges
    by_table = runs_on_a_table(scaled) and not scaled.by_inertia  # sums take less memory
    return plain.on_a_table(scaled) if by_table else plain.cluster(singletons(scaled))


def _in_rising_order(scaled: Scaled, children: IntArray, linkages: FloatArray) -> Merges:
    """Where the linkage allows it, mutual nearest neighbours were merged as they were found."""
    if not scaled.linkage.ties_commute(scaled.problem.constraint) or (linkages[1:] >= linkages[:-1]).all():
        return children, linkages
    tree = Tree(scaled.n, children)
    order = np.argsort(tree.subtree_max(linkages), kind="stable")
    return tree.reordered(order).children, linkages[order]


def _suits_products(scaled: Scaled, *, forced: bool) -> bool:
    is_modest = not forced and scaled.n <= _MOST_OBJECTS_BY_ROUNDS
    suits_tree = scaled.space.has_centres and scaled.suits_kd_tree
    if scaled.linkage.is_reducible:
        # A k-d tree prunes little until each corner has some points.
        return is_modest or not suits_tree or (not forced and scaled.n < 4 << scaled.values.shape[1])
    # With one merge to a round, the table is far quicker while it is small.
    return not suits_tree and not is_modest


def _kernel_for(scaled: Scaled) -> Callable[[Scaled], Merges | None]:
    """The first in this table that suits."""
    from hacproof.fast.compiled import by_edges, condensed, graph, line, mutual, spanning, spatial

    constraint, is_dense = scaled.problem.constraint.kind, isinstance(scaled.problem.data, DenseMatrix)
    kernels = (
        (spatial, scaled.by_centres and scaled.space.has_centres and (scaled.by_inertia or scaled.suits_kd_tree)),
        (line, scaled.by_inertia and constraint == "order" and not is_dense),
        (graph, scaled.by_inertia and (constraint != "none" or not is_dense)),
        (spanning, scaled.linkage.accelerator == "spanning" and constraint == "none"),
        (mutual, scaled.linkage.ties_commute(scaled.problem.constraint)),
        (condensed, scaled.problem.recipe.over == "pairs"),
        (by_edges, True),
    )
    return next(module.cluster for module, suits in kernels if suits)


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
    return any(((np.abs(values[part]) < tiny) & (given[part] != 0)).any() for part in chunks(len(values)))
