"""Products, tables, edge graphs and spanning trees: held to the exact reference, and at size to the plain paths."""

import os
import tracemalloc

import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import pdist

import hacproof
from hacproof.api import cluster_problem, verify_problem
from hacproof.fast import rounds
from hacproof.fast.products import Frame
from hacproof.fast.scaled import MANY_COLUMNS, scale
from hacproof.judge.check.exact_nodes import TreeLinkages
from hacproof.judge.scans import product_scan
from hacproof.judge.scans.candidate_pairs import scan
from hacproof.linkages import space_of
from hacproof.model import machine
from hacproof.model.errors import InputError, LimitError
from hacproof.model.numbers import to_exact
from hacproof.model.problem import make_problem
from hacproof.model.results import Merges, Partition
from hacproof.model.tree import Tree
from tests.core.cases import awkward_case
from tests.core.test_fast_paths import nearly_greedy

pytestmark = pytest.mark.thorough  # they compile most kernels
ROUNDS = int(os.environ.get("HACPROOF_TEST_ROUNDS", "3"))
WIDE = MANY_COLUMNS + 2
# The form of the data, and the recipe.
PATHS = {
    "ward-wide": ("wide", {}),
    "ward-cosine": ("narrow", {"metric": "cosine", "squared": True}),
    "centroid-narrow": ("narrow", {"method": "centroid"}),
    "centroid-wide": ("wide", {"method": "centroid"}),
    "median-narrow": ("narrow", {"method": "median"}),
    "average-cosine": ("wide", {"method": "average", "metric": "cosine"}),
    "average-sqeuclidean": ("narrow", {"method": "average", "metric": "sqeuclidean"}),
    "weighted-correlation": ("wide", {"method": "weighted", "metric": "correlation"}),
    "single-narrow": ("narrow", {"method": "single"}),
    "single-sqeuclidean": ("narrow", {"method": "single", "metric": "sqeuclidean"}),
    "single-cityblock": ("narrow", {"method": "single", "metric": "cityblock"}),
    "single-condensed": ("condensed", {"method": "single"}),
    "complete-narrow": ("narrow", {"method": "complete"}),
    "average-condensed": ("condensed", {"method": "average"}),
    "median-condensed": ("condensed", {"method": "median"}),
    "flexible-condensed": ("condensed", {"method": "flexible"}),
    "average-edges": ("grid", {"method": "average", "over": "edges"}),
    "complete-edges": ("grid", {"method": "complete", "over": "edges"}),
    "weighted-links": ("grid", {"method": "weighted", "over": "links"}),
    "average-pairs": ("grid", {"method": "average", "over": "pairs"}),
    "single-pairs": ("grid", {"method": "single", "over": "pairs"}),
    "centroid-pairs": ("grid", {"method": "centroid"}),
    "complete-wide": ("wide", {"method": "complete"}),
    "flexible-cityblock": ("narrow", {"method": "flexible", "metric": "cityblock"}),
}
every_path = pytest.mark.parametrize("path", PATHS)


def awkward_points(rng, path, n):
    """With ties, duplicates, offsets and extreme scales; and a function that makes the problem from such points."""
    form, options = PATHS[path]
    while True:
        case = awkward_case(rng, "points", "none", n)
        x = case.values[:, rng.integers(case.values.shape[1], size=WIDE)] if form == "wide" else case.values
        extra = {"weights": case.weights} if options.get("method", "ward") in ("ward", "average", "centroid") else {}
        if form == "grid":
            extra["constraint"] = [(i, i + step) for step in (1, 7) for i in range(n - step) if rng.random() < 0.9]

        as_text = rng.random() < 0.15

        def problem_of(x, extra=extra, as_text=as_text):
            data = pdist(x, "cityblock") if form == "condensed" else x
            kind = "dissimilarity" if form == "condensed" else "points"
            return make_problem(data.astype(str) if as_text else data, kind, **options, **extra)

        try:
            space_of(problem_of(x)).require_defined()
        except InputError:
            continue
        return x, problem_of


def outline(report):
    return report.verdict, [finding.step for finding in report.findings if report.verdict == "wrong"]


@every_path
def test_the_tuned_judge_agrees_with_the_exact_one(path):
    rng = np.random.default_rng([list(PATHS).index(path), 0])
    for _ in range(ROUNDS):
        x, problem_of = awkward_points(rng, path, int(rng.integers(3, 10)))
        problem = problem_of(x)
        assert verify_problem(problem, cluster_problem(problem, compiled=True), exact=True, diagnose=False).passed
        merges = nearly_greedy(rng, problem)
        options = {"diagnose": False, **[{}, {"precision": "single"}, {"tolerance": 0}][rng.integers(3)]}
        exact, tuned = (
            verify_problem(problem, merges, **options, **way) for way in ({"exact": True}, {"compiled": True})
        )
        assert outline(tuned) == outline(exact)


@every_path
def test_a_tuned_scan_offers_every_cheaper_rival_in_an_interval_that_holds_it(path):
    rng = np.random.default_rng([list(PATHS).index(path), 1])
    for _ in range(ROUNDS):
        x, problem_of = awkward_points(rng, path, int(rng.integers(3, 10)))
        problem = problem_of(x)
        tree = Tree(problem.n, nearly_greedy(rng, problem).children.astype(int))
        if not tree.steps:
            continue
        scaled = scale(problem, seek_whole=True)
        found, exact, offered = scan(scaled, tree, compiled=True), TreeLinkages(scaled, tree), set()
        batches = [
            (*tree.children.T, *found.bounds.steps),
            *found.candidates(np.maximum.accumulate(found.bounds.steps[1])),
        ]
        for batch in batches:
            for a, b, low, high in zip(*(column.tolist() for column in batch[:4]), strict=True):
                slop = to_exact(abs(low)) / 2**48 * (low == high)
                assert (
                    (to_exact(low) - slop) * scaled.unit <= exact.linkage(a, b) <= (to_exact(high) + slop) * scaled.unit
                )
                offered.add(frozenset((a, b)))
        for step, pair in enumerate(tree.children.tolist()):
            living = np.flatnonzero(tree.deaths[: tree.n + step] >= step).tolist()
            for a, b in ((a, b) for a in living for b in living if a < b):
                free = problem.constraint.kind == "none"
                if free or exact.space.edges_between(tree.members(a), tree.members(b)):
                    assert frozenset((a, b)) in offered or exact.linkage(a, b) >= exact.linkage(*pair)


@every_path
def test_the_tuned_paths_agree_with_the_plain_ones_on_many_blocks(path, monkeypatch):
    """A tree for slightly moved data is right, nearly right or wrong, according to how far they moved."""
    for name, value in (("_ROWS", 16), ("_COLUMNS", 24), ("_MOST_PAIRS", 40)):
        monkeypatch.setattr(product_scan, name, value)
    monkeypatch.setattr("hacproof.fast.compiled.source._STRIP", 1)
    monkeypatch.setattr("hacproof.fast.triangle._TILE", 64 * 64)
    rng = np.random.default_rng([list(PATHS).index(path), 2])
    for _ in range(max(1, ROUNDS // 3)):
        n = int(rng.integers(70, 130))
        x = rng.normal(size=(n, WIDE if PATHS[path][0] == "wide" else 3))
        x = [x, x[rng.integers(n, size=n)], x + 1e7 * (np.arange(n) % 2)[:, None], np.rint(9 * x) + 0.5][
            rng.integers(4)
        ]
        problem_of = awkward_points(rng, path, n)[1]
        problem = problem_of(x)
        assert verify_problem(problem, cluster_problem(problem, compiled=True), compiled=False, diagnose=False).passed
        moved = problem_of(x + rng.normal(size=x.shape) * 10.0 ** -rng.choice([1, 2, 3, 15]))
        tree = cluster_problem(moved, compiled=True).tree
        tree = tree.prefix(tree.steps - rng.choice([0, 20]))
        merges = Merges(tree.children.astype(float), partition=Partition(tree.partition_after(tree.steps)))
        plain, tuned = (verify_problem(problem, merges, compiled=flag, diagnose=False) for flag in (False, True))
        assert outline(tuned) == outline(plain)


@pytest.mark.parametrize("method", ["average", "weighted", "complete"])
@pytest.mark.parametrize("form", ["decimals", "near copies", "tiny entries", "tiny decimals"])
def test_plain_rows_give_intervals_that_hold_the_merges_of_a_deep_wrong_tree(method, form, monkeypatch):
    """Near copies that die last have no common margin, so the replay starts again. Means of tiny entries underflow."""
    monkeypatch.setattr("hacproof.fast.compiled.source._STRIP", 1)
    x = 1000 * np.random.default_rng(0).random((n := 80, 3))
    if form.startswith("tiny"):
        x = np.zeros(n * (n - 1) // 2)
        x[: n - 1], x[-1] = 5e-324, 1
        problem = make_problem(x.astype(str) if form == "tiny decimals" else x, "dissimilarity", method=method)
    else:
        x[-1] = x[-2] + 1e-9 if form == "near copies" else x[-1]
        problem = make_problem(x.astype(str), method=method, metric="cityblock")
    tree = Tree(n, np.column_stack([[0, *range(n, 2 * n - 2)], np.arange(1, n)]))
    scaled = scale(problem, seek_whole=True)
    exact = TreeLinkages(scaled, tree)
    for compiled in (True, False):
        steps = scan(scaled, tree, compiled=compiled).bounds.steps
        for pair, low, high in zip(tree.children.tolist(), *steps, strict=True):
            assert to_exact(low) * scaled.unit <= exact.linkage(*pair) <= to_exact(high) * scaled.unit
            assert high - low <= 1e-11 * high + 1e-200


@pytest.mark.parametrize("metric", ["cityblock", "cosine"])
def test_single_linkage_breaks_its_ties_alike_on_any_number_of_threads(metric, monkeypatch):
    monkeypatch.setattr("hacproof.fast.compiled.source._STRIP", 1)
    x = np.random.default_rng(0).integers(1, 5, (301, 4)).astype(float)
    trees = []
    for threads in ("1", "2", "7"):
        monkeypatch.setenv("HACPROOF_THREADS", threads)
        trees.append(cluster_problem(make_problem(x, method="single", metric=metric), compiled=True).to_linkage())
        np.testing.assert_array_equal(trees[-1], trees[0])
    np.testing.assert_allclose(cophenet(trees[0]), cophenet(linkage(x, "single", metric)), atol=1e-14)


@pytest.mark.parametrize("double", [False, True])
def test_a_product_is_negative_for_every_pair_below_its_limit(double):
    rng = np.random.default_rng(0)
    x = rng.integers(-9, 10, (40, 300)) * rng.choice([1, 2**20], (40, 1)) + 2**24 * (np.arange(40) % 2)[:, None]
    squares = ((x[:, None] - x) ** 2).sum(axis=2)
    frame = Frame.around(x.astype(float))
    frame = frame.in_double() if double else frame
    columns = frame.columns(x - frame.origin, np.zeros(40), np.zeros(40), np.full(40, 0.5))
    for partner in range(40):
        limits = np.nextafter(squares[:, partner].astype(float), np.inf)
        assert (frame.queries(columns, limits) @ columns[partner] < 0).all()
    assert (frame.queries(columns, np.ones(40)) @ columns.T < 0).sum() < 40 * 20


def test_products_give_way_where_nearly_everything_ties():
    problem = make_problem(np.eye(120), method="average", metric="cosine")
    assert rounds.cluster(scale(problem, seek_whole=False)) is None
    np.testing.assert_allclose(cluster_problem(problem, compiled=True).heights(), 1)


@pytest.mark.parametrize(("method", "metric"), [("ward", "euclidean"), ("average", "cosine")])
def test_embeddings_match_scipy(method, metric):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(9, 40))[rng.integers(9, size=1100)] + rng.normal(size=(1100, 40))
    theirs = linkage(x, method, metric)
    np.testing.assert_allclose(hacproof.cluster(x, method=method, metric=metric).to_linkage(), theirs, rtol=1e-9)
    assert hacproof.verify(x, theirs, method=method, metric=metric).verdict == "exact"


def test_verifying_cosines_takes_far_less_memory_than_their_matrix():
    x, options = np.random.default_rng(0).normal(size=(4000, 20)), {"method": "average", "metric": "cosine"}
    tree = hacproof.cluster(x, **options)
    tracemalloc.start()
    try:
        assert hacproof.verify(x, tree, **options)
        assert tracemalloc.get_traced_memory()[1] < 4000**2 * 4 / 3
    finally:
        tracemalloc.stop()


def test_a_table_that_cannot_fit_is_refused_before_it_is_filled(monkeypatch):
    monkeypatch.setattr(machine, "total_memory", lambda: 10**9)
    x, pairs = np.arange(40_000.0), np.arange(79_998).reshape(-1, 2)
    for call in (lambda: hacproof.cluster(x, method="complete"), lambda: hacproof.verify(x, pairs, method="complete")):
        with pytest.raises(LimitError, match="complete linkage on 40000 objects needs"):
            call()


@pytest.mark.parametrize("compiled", [False, True])
def test_a_nearly_constant_row_keeps_its_correlations(compiled):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(5, 18))
    x[2] = -2 + 2.0**-51 * rng.integers(9, size=18)
    problem = make_problem(x, method="average", metric="correlation")
    exact = cluster_problem(problem, exact=True).heights().astype(float)
    np.testing.assert_allclose(cluster_problem(problem, compiled=compiled).heights(), exact, rtol=1e-12)


@pytest.mark.parametrize("recipe", [{}, {"method": "average", "metric": "cosine"}, {"method": "median"}])
@pytest.mark.parametrize("shape", ["groups", "whole", "copies", "far apart"])
def test_rounds_over_many_groups_of_columns_give_a_right_tree(recipe, shape, monkeypatch):
    monkeypatch.setattr("hacproof.fast.neighbours._QUERIES", 256)
    rng = np.random.default_rng(3)
    n = 500 if recipe.get("method") == "median" else 1300
    x = rng.normal(size=(n, WIDE)) + 3 * rng.normal(size=(5, WIDE))[np.arange(n) * 5 // n]
    x = {"groups": x, "whole": np.rint(x / 2), "copies": x[rng.integers(n, size=n)]}.get(shape, x)
    x[::2] += 1e5 * (shape == "far apart")
    problem = make_problem(x, **recipe)
    assert verify_problem(problem, cluster_problem(problem, compiled=True), diagnose=False).passed
