"""Find the pairs of a tree's nodes that may be cheaper than a merge, with the scan that suits the input."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from hacproof.fast.core import as_hierarchy
from hacproof.fast.edges import suits_kernels
from hacproof.fast.fallback import in_numpy, kernels_have_paid, trying_kernels
from hacproof.fast.inertia import MatrixClusters
from hacproof.fast.scaled import Scaled, scale
from hacproof.fast.singletons import singletons
from hacproof.fast.values import FloatValues
from hacproof.fast.workers import is_spreading
from hacproof.judge.scans import product_scan, update_scan
from hacproof.judge.scans.bounds import Candidates, Scan
from hacproof.judge.scans.centre_bounds import CentreBounds
from hacproof.judge.scans.fractions import with_exact_fractions
from hacproof.judge.scans.inertia_bounds import InertiaBounds, MatrixBounds, Pairs, PointBounds
from hacproof.model.data import DenseMatrix
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import FloatArray
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree

_Engine = Callable[[Scaled, Tree], Scan]
_Search = Callable[[FloatArray], Iterable[Pairs]]
_FEWEST_OBJECTS_FOR_TUNED_CODE = 60
_FEWEST_OPERATIONS_FOR_TUNED_CODE = 10**8
# Up to these sizes, NumPy ends before Numba has loaded.
_MOST_OBJECTS_BY_SUMS = 1_000
_MOST_OBJECTS_BY_TABLE = 1_500
_MOST_OBJECTS_BY_REPLAY = 5_000  # under a constraint
_MOST_OBJECTS_BY_PRODUCTS = 8_000  # in few columns
_MOST_OBJECTS_BY_SMALL_TABLE = 1_500  # which beats products once it is loaded


def scan(scaled: Scaled, tree: Tree, compiled: bool | None = None) -> Scan:
    """The bounds hold for any tree whose merges have a linkage; the candidates, if all of them are contiguous.

    ``compiled`` forces the tuned code on or off, whatever the size.
    """
    forced, is_heavy = compiled is True, scaled.n * scaled.numbers.stored.size > _FEWEST_OPERATIONS_FOR_TUNED_CODE
    is_worth_it = scaled.n >= _FEWEST_OBJECTS_FOR_TUNED_CODE or is_heavy or is_spreading()
    if not tree.steps or scaled.linkage.is_opaque or not (is_worth_it if compiled is None else compiled):
        return _plain(scaled, tree)
    plainer = _by_products if scaled.by_centres else _plain
    if kernel := _due_kernel(scaled, forced=forced):
        with trying_kernels(forced=forced):
            if found := kernel(scaled, tree):
                return with_exact_fractions(replace(found, candidates=partial(_with_fallback, found, plainer, forced)))
    with in_numpy():
        return with_exact_fractions(plainer(scaled, tree))


def with_true_linkages(problem: Problem, tree: Tree) -> Hierarchy:
    """Any tree, right or wrong, with the linkages of its merges as floats."""
    scaled = scale(problem, seek_whole=True)
    return as_hierarchy(scaled, Tree(tree.n, np.sort(tree.children)), np.mean(scan(scaled, tree).bounds.steps, axis=0))


def _due_kernel(scaled: Scaled, *, forced: bool) -> Callable[[Scaled, Tree], Scan | None] | None:
    """The first engine in this table that suits, if it is quicker than NumPy.

    Each has the number of objects past which it is worth loading, and whether it is quicker once it is loaded.
    """
    n, is_free, is_dense = scaled.n, _is_free(scaled), isinstance(scaled.problem.data, DenseMatrix)
    by_centres, by_inertia = scaled.by_centres, scaled.by_inertia
    if by_centres and (is_spreading() or (by_inertia and not scaled.suits_kd_tree)):
        return None
    prunes_well = forced or (scaled.suits_kd_tree and n > 500 << scaled.numbers.shape[1])
    engines = (
        (by_centres and by_inertia, _of_points, _MOST_OBJECTS_BY_PRODUCTS, prunes_well),
        (by_centres, _by_updates, math.inf, not forced and n <= _MOST_OBJECTS_BY_SMALL_TABLE),
        (by_inertia and scaled.space.is_points, _of_points, _MOST_OBJECTS_BY_REPLAY, True),
        (by_inertia, _of_a_matrix, _MOST_OBJECTS_BY_SUMS if is_free or is_dense else _MOST_OBJECTS_BY_REPLAY, True),
        (is_free and scaled.linkage.accelerator == "spanning", _by_least, _MOST_OBJECTS_BY_TABLE, True),
        (scaled.problem.recipe.over == "pairs", _by_updates, _MOST_OBJECTS_BY_TABLE, True),
        (suits_kernels(scaled), _by_updates, _MOST_OBJECTS_BY_REPLAY, True),
    )
    for suits, engine, most_in_numpy, is_quicker in engines:
        if suits:
            return engine if n > most_in_numpy or (is_quicker and (forced or kernels_have_paid())) else None
    return None


def _of_points(scaled: Scaled, tree: Tree) -> Scan:
    from hacproof.judge.scans.compiled import graph, line, spatial

    module = {"none": spatial, "order": line, "graph": graph}[scaled.problem.constraint.kind]
    return _measuring(bounds := PointBounds(scaled, tree), partial(module.pairs, bounds))


def _of_a_matrix(scaled: Scaled, tree: Tree) -> Scan:
    from hacproof.judge.scans.compiled import dense, graph

    is_dense = isinstance(scaled.problem.data, DenseMatrix)
    bounds = MatrixBounds(scaled, tree, (dense if is_dense else graph).step_across(scaled, tree))
    return _measuring(bounds, partial((dense if is_dense and _is_free(scaled) else graph).pairs, bounds))


def _by_least(scaled: Scaled, tree: Tree) -> Scan:
    from hacproof.judge.scans.compiled import least_by_rows, least_by_search

    return (least_by_search if scaled.suits_kd_tree else least_by_rows).scan(scaled, tree)


def _by_updates(scaled: Scaled, tree: Tree) -> Scan | None:
    from hacproof.fast.compiled import rules
    from hacproof.judge.scans.compiled import edges, table

    if rules.row_update(scaled.linkage) is None:
        return None
    return update_scan.scan(scaled, tree, (table if scaled.problem.recipe.over == "pairs" else edges).replay)


def _is_free(scaled: Scaled) -> bool:
    return scaled.problem.constraint.kind == "none"


def _with_fallback(found: Scan, instead: _Engine, forced: bool, ceilings: FloatArray) -> Iterator[Candidates]:
    """Kernels compile when they are first called. A pair that is offered twice does no harm."""
    with trying_kernels(forced=forced):
        yield from found.candidates(ceilings)
        return
    again = instead(found.bounds.scaled, found.bounds.tree)
    np.maximum(again.bounds.steps[1], found.bounds.steps[1], out=again.bounds.steps[1])  # `ties` may have raised them
    yield from again.candidates(ceilings)


def _by_products(scaled: Scaled, tree: Tree) -> Scan:
    bounds = PointBounds(scaled, tree) if scaled.by_inertia else CentreBounds(FloatValues(scaled, intervals=True), tree)
    return Scan(bounds, partial(product_scan.candidates, bounds))


def _plain(scaled: Scaled, tree: Tree) -> Scan:
    if not scaled.by_inertia:
        return update_scan.scan(scaled, tree, update_scan.replay)
    if not scaled.space.is_points:
        pairs, step_across = _every_pair(scaled, tree)
        return _measuring(MatrixBounds(scaled, tree, step_across), lambda _: [pairs])
    bounds = PointBounds(scaled, tree)
    return _measuring(bounds, lambda _: [_coexisting(tree) if _is_free(scaled) else _every_pair(scaled, tree)[0]])


def _measuring(bounds: InertiaBounds, search: _Search) -> Scan:
    return Scan(bounds, lambda ceilings: (bounds.measured(*pairs) for pairs in search(ceilings)))


def _coexisting(tree: Tree) -> Pairs:
    nodes = np.arange(tree.n + tree.steps)
    a, b = np.nonzero((nodes[:, None] < nodes) & (tree.deaths[:, None] > nodes - tree.n))
    return a, b, np.zeros(len(a))


def _every_pair(scaled: Scaled, tree: Tree) -> tuple[Pairs, FloatArray]:
    """Replay the merges in NumPy, and list each contiguous pair when it dies. Also each merge's sum across."""
    clusters = singletons(scaled)
    slots = list(range(tree.n))  # by node
    nodes = np.arange(tree.n)  # by slot
    found: list[Pairs] = []
    step_across = np.zeros(tree.steps)

    def retire(slot: int) -> FloatArray:
        across = clusters.across(slot) if isinstance(clusters, MatrixClusters) else np.zeros(tree.n)
        others = clusters.neighbours(slot)
        found.append((np.full(len(others), nodes[slot]), nodes[others], across[others]))
        clusters.alive[slot] = False
        return across

    for step, pair in enumerate(tree.children.tolist()):
        a, b = sorted(slots[node] for node in pair)
        step_across[step] = retire(b)[a]
        retire(a)
        clusters.merge(a, b)
        clusters.alive[a], nodes[a] = True, tree.n + step
        slots.append(a)
    for root in tree.roots.tolist():
        retire(slots[root])
    left, right, across = (np.concatenate(column) for column in zip(*found, strict=True))
    return (left, right, across), step_across
