"""Find the pairs of a tree's nodes that may be cheaper than a merge, with the scan that suits the input."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hacproof.fast.core import as_hierarchy, is_large
from hacproof.fast.fallback import in_numpy, kernels_have_paid, trying_kernels
from hacproof.fast.inertia import MatrixClusters
from hacproof.fast.products import MANY_COLUMNS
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

_Search = Callable[[FloatArray], Iterable[Pairs]]
_FEWEST_OBJECTS_FOR_TUNED_CODE = 60
# Up to these sizes, NumPy ends before Numba has loaded.
_MOST_OBJECTS_BY_TABLE = 3_000
_MOST_OBJECTS_BY_REPLAY = 5_000  # under a constraint
_MOST_OBJECTS_BY_PRODUCTS = 15_000  # in few columns
_MOST_OBJECTS_BY_SMALL_TABLE = 1_500  # which beats products once it is loaded


class Engine(NamedTuple):
    suits: Callable[[Scaled], bool]
    scan: Callable[[Scaled, Tree], Scan]


def scan(scaled: Scaled, tree: Tree, compiled: bool | None = None) -> Scan:
    """The bounds hold for any tree whose merges have a linkage; the candidates, if all of them are contiguous.

    ``compiled`` forces the tuned code on or off, whatever the size.
    """
    forced = compiled is True
    is_worth_it = scaled.n >= _FEWEST_OBJECTS_FOR_TUNED_CODE or is_large(scaled.problem) or is_spreading()
    if not tree.steps or scaled.linkage.is_opaque or not (is_worth_it if compiled is None else compiled):
        return _first_that_suits(_PLAIN, scaled).scan(scaled, tree)
    plainer = _first_that_suits((_PRODUCTS, *_PLAIN), scaled)
    if _kernels_are_quicker(scaled, forced=forced):
        with trying_kernels(forced=forced):
            if (engine := _first_that_suits((*_kernels(), plainer), scaled)) is not plainer:
                found = engine.scan(scaled, tree)
                return with_exact_fractions(replace(found, candidates=partial(_with_fallback, found, plainer, forced)))
    with in_numpy():
        return with_exact_fractions(plainer.scan(scaled, tree))


def with_true_linkages(problem: Problem, tree: Tree) -> Hierarchy:
    """Any tree, right or wrong, with the linkages of its merges as floats."""
    scaled = scale(problem, seek_whole=True)
    return as_hierarchy(scaled, Tree(tree.n, np.sort(tree.children)), np.mean(scan(scaled, tree).bounds.steps, axis=0))


def _kernels() -> list[Engine]:
    """The table of compiled engines. The first that suits is taken, and `_PRODUCTS` or `_PLAIN` if none does."""
    from hacproof.fast.compiled import edge_graph, labelled, rules
    from hacproof.judge.scans.compiled import dense, edges, graph, least_by_rows, least_by_search, line, spatial, table

    def of_points(kind: str, pairs: Callable[[PointBounds, FloatArray], Iterable[Pairs]]) -> Engine:
        def scan(scaled: Scaled, tree: Tree) -> Scan:
            return _measuring(bounds := PointBounds(scaled, tree), partial(pairs, bounds))

        return Engine(lambda s: s.by_inertia and s.space.is_points and s.problem.constraint.kind == kind, scan)

    def of_a_matrix(scaled: Scaled, tree: Tree) -> Scan:
        is_dense = isinstance(scaled.problem.data, DenseMatrix)
        bounds = MatrixBounds(scaled, tree, (dense if is_dense else graph).step_across(scaled, tree))
        return _measuring(bounds, partial((dense if is_dense and _is_free(scaled) else graph).pairs, bounds))

    def is_spanning(scaled: Scaled) -> bool:
        return _is_free(scaled) and scaled.linkage.accelerator == "spanning"

    def by_updates(suits: Callable[[Scaled], bool], replay: update_scan.Replay) -> Engine:
        scan = partial(update_scan.scan, replay=replay)
        return Engine(lambda s: suits(s) and rules.row_update(s.linkage) is not None, scan)

    return [
        of_points("none", spatial.pairs),
        of_points("order", line.pairs),
        of_points("graph", graph.pairs),
        Engine(lambda s: s.by_inertia, of_a_matrix),
        Engine(lambda s: is_spanning(s) and labelled.suits(s), least_by_search.scan),
        Engine(is_spanning, least_by_rows.scan),
        by_updates(lambda s: s.problem.recipe.over == "pairs", table.replay),
        by_updates(edge_graph.suits, edges.replay),
    ]


def _kernels_are_quicker(scaled: Scaled, *, forced: bool) -> bool:
    problem = scaled.problem
    if scaled.by_centres:
        if is_spreading():
            return False
        if not scaled.by_inertia:
            return kernels_have_paid() and not forced and scaled.n <= _MOST_OBJECTS_BY_SMALL_TABLE
        columns = scaled.values.shape[1]
        is_due = forced or scaled.n > _MOST_OBJECTS_BY_PRODUCTS or (kernels_have_paid() and scaled.n > 500 << columns)
        return is_due and columns <= MANY_COLUMNS
    if forced or kernels_have_paid():
        return True
    if scaled.by_inertia and (_is_free(scaled) or isinstance(problem.data, DenseMatrix)):
        return is_large(problem)
    by_table = problem.recipe.over == "pairs" and not scaled.by_inertia
    return scaled.n > (_MOST_OBJECTS_BY_TABLE if by_table else _MOST_OBJECTS_BY_REPLAY)


def _first_that_suits(engines: Iterable[Engine], scaled: Scaled) -> Engine:
    return next(engine for engine in engines if engine.suits(scaled))


def _is_free(scaled: Scaled) -> bool:
    return scaled.problem.constraint.kind == "none"


def _with_fallback(found: Scan, instead: Engine, forced: bool, ceilings: FloatArray) -> Iterator[Candidates]:
    """Kernels compile when they are first called. A pair that is offered twice does no harm."""
    with trying_kernels(forced=forced):
        yield from found.candidates(ceilings)
        return
    again = instead.scan(found.bounds.scaled, found.bounds.tree)
    np.maximum(again.bounds.steps[1], found.bounds.steps[1], out=again.bounds.steps[1])  # `ties` may have raised them
    yield from again.candidates(ceilings)


def _by_products(scaled: Scaled, tree: Tree) -> Scan:
    bounds = PointBounds(scaled, tree) if scaled.by_inertia else CentreBounds(FloatValues(scaled, intervals=True), tree)
    return Scan(bounds, partial(product_scan.candidates, bounds))


def _by_sums(scaled: Scaled, tree: Tree) -> Scan:
    if not scaled.space.is_points:
        pairs, step_across = _every_pair(scaled, tree)
        return _measuring(MatrixBounds(scaled, tree, step_across), lambda _: [pairs])
    bounds = PointBounds(scaled, tree)
    return _measuring(bounds, lambda _: [_coexisting(tree) if _is_free(scaled) else _every_pair(scaled, tree)[0]])


_PRODUCTS = Engine(lambda s: s.by_centres, _by_products)
_PLAIN = (
    Engine(lambda s: s.by_inertia, _by_sums),
    Engine(lambda _: True, partial(update_scan.scan, replay=update_scan.replay)),
)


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
