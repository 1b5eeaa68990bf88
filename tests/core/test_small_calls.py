"""Small inputs start in NumPy and move to a kernel, which must not show in any result."""

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import cdist, pdist

import hacproof
from hacproof.api import verify_problem
from hacproof.fast import fallback, threads
from hacproof.fast.compiled import folding
from hacproof.metrics import metric_and_power
from hacproof.metrics.norms import Euclidean
from hacproof.model.problem import make_problem
from tests.core.recipes import SETTINGS, awkward_problem, generator, tied_problem


def in_numpy_and_compiled(monkeypatch, data, options):
    for seconds in (-np.inf, np.inf):
        monkeypatch.setattr(fallback, "_seconds_in_numpy", seconds)
        yield hacproof.cluster(data, **options)


@pytest.mark.thorough
@pytest.mark.filterwarnings("error:the compiled code failed")
@pytest.mark.parametrize("setting", SETTINGS, ids="-".join)
def test_the_kernel_gives_the_very_same_tree(monkeypatch, setting):
    rng = generator(setting, 7)
    for draw in (tied_problem, tied_problem, awkward_problem):
        data, options = draw(rng, setting, int(rng.integers(2, 90 if draw is tied_problem else 14)))
        first, later = in_numpy_and_compiled(monkeypatch, data, options)
        np.testing.assert_array_equal(first.to_linkage(), later.to_linkage())


@pytest.mark.thorough
@pytest.mark.parametrize("method", ["average", "centroid"])
@pytest.mark.parametrize("kind", ["points", "dissimilarity", "kernel"])
def test_a_table_with_its_rows_in_another_order_gives_a_right_tree(monkeypatch, method, kind):
    monkeypatch.setattr("hacproof.fast.triangle._MOST_IN_CACHE", 0)
    monkeypatch.setattr("hacproof.fast.triangle._SAMPLE", 8)
    rng = np.random.default_rng(0)
    points = rng.integers(0, 4, (40, 3))
    data = {"points": points, "dissimilarity": pdist(points, "cityblock"), "kernel": points @ points.T}[kind]
    options = {"kind": kind, "method": method, "weights": rng.integers(1, 4, 40)}
    first, later = in_numpy_and_compiled(monkeypatch, data, options)
    np.testing.assert_array_equal(first.to_linkage(), later.to_linkage())
    assert hacproof.verify(data, first, exact=True, **options).passed


def test_ward_keeps_the_ties_of_whole_numbers(monkeypatch):
    points = np.random.default_rng(0).integers(0, 5, (120, 3))
    reference = hacproof.cluster(points, exact=True)
    for tree in in_numpy_and_compiled(monkeypatch, points, {}):
        np.testing.assert_array_equal(tree.children, reference.children)


@pytest.mark.parametrize("far", [0, 3, 1e4, 1e9])
def test_distances_by_products_keep_their_stated_error(far):
    rng = np.random.default_rng(1)
    points = rng.normal(size=(150, 40)) + far * rng.normal(size=(6, 40))[rng.integers(6, size=150)] + 100 * far
    points[5], points[6] = points[100], points[101] * (1 + 1e-13)
    truth = np.sqrt(((points[:60, None] - points.astype(np.longdouble)) ** 2).sum(axis=2))
    objects = np.arange(60), np.arange(150)
    distances = np.sqrt(Euclidean().squared_blocks(points)(*objects))
    assert (np.abs(distances - truth) <= Euclidean().relative_error(40) * truth).all()
    whole = np.rint(points / (1 + far / 100))
    np.testing.assert_array_equal(Euclidean().squared_blocks(whole)(*objects), cdist(whole[:60], whole, "sqeuclidean"))


@pytest.mark.thorough
@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "cosine", "braycurtis"])
def test_one_margin_for_all_pairs_hides_no_miss(metric):
    points = np.random.default_rng(2).random((60, 30))
    points[7] = points[8]
    # The second pair is dearer than the first by a share of about 1e-10.
    points[1] = points[0] * np.tile([1.1, 0.9], 15)
    points[2], points[3] = points[0, ::-1], (points[0] + (points[1] - points[0]) * (1 + 1e-10))[::-1]
    for method in ("complete", "single"):
        problem = make_problem(points.astype(str), method=method, metric=metric)
        right = linkage(pdist(points, metric), method)[:, :2]
        assert right[1:3].tolist() == [[0, 1], [2, 3]]
        swapped = np.where(np.isin(right, (61, 62)), 123 - right, right)[[0, 2, 1, *range(3, 59)]]
        verdicts = [verify_problem(problem, tree, compiled=True, diagnose=False).verdict for tree in (right, swapped)]
        assert verdicts == ["exact", "wrong"]


@pytest.mark.parametrize("name", ["euclidean", "cityblock", "chebyshev", "braycurtis", "canberra", "hamming"])
def test_compiled_distances_have_the_bits_of_numpys_and_the_values_of_scipys(name):
    metric, rng = metric_and_power(name)[0], np.random.default_rng(3)
    for rows, columns, axes in ((1, 2, 300), (2, 1, 37), (3, 700, 1), (70, 259, 19), (5, 40, 3000)):
        x, y = (rng.normal(size=(count, axes)).round(1) + 0.01 * (axes == 1) for count in (rows, columns))
        np.testing.assert_allclose(metric.floats(x, y), cdist(x, y, name), rtol=1e-12)
        np.testing.assert_array_equal(type(metric)(folding.fold).floats(x, y), metric.floats(x, y))


@pytest.mark.thorough
@pytest.mark.filterwarnings("error:the compiled code failed")
@pytest.mark.parametrize("recipe", [{}, {"method": "average", "over": "edges"}, {"method": "average", "over": "links"}])
@pytest.mark.parametrize("digits", [1, 17])
def test_the_kernel_over_edges_keeps_every_bit_of_wide_weighted_data(monkeypatch, recipe, digits):
    rng = np.random.default_rng(digits)
    edges = [(i, i + step) for step in (1, 9) for i in range(120 - step) if rng.random() < 0.8]
    options = {"constraint": edges, "weights": rng.random(120) + 0.1, **recipe}
    points = rng.normal(size=(40, 33)).round(digits)[rng.integers(40, size=120)]
    first, later = in_numpy_and_compiled(monkeypatch, points, options)
    np.testing.assert_array_equal(first.children, later.children)
    np.testing.assert_array_equal(first.linkages, later.linkages)


def test_wide_distances_have_the_same_bits_on_any_number_of_threads(monkeypatch):
    points, trees = np.random.default_rng(0).normal(size=(600, 300)), []
    for count in ("1", "3"):
        monkeypatch.setenv("HACPROOF_THREADS", count)
        trees.append(hacproof.cluster(points, method="average").to_linkage())
    np.testing.assert_array_equal(*trees)


def test_the_blas_has_one_thread_beside_ours_and_gets_its_own_back(monkeypatch):
    def counts(_=None):
        return {pool["num_threads"] for pool in threads._blas().info()}

    monkeypatch.setenv("HACPROOF_THREADS", "2")
    with threads._blas().limit(limits=2):
        before = counts()
        nested = threads.in_parallel(lambda _: threads.in_parallel(counts, range(2)), range(4))
        assert all(seen <= {1} for some in nested for seen in some) and counts() == before
        for seen in threads.in_turn(counts, range(9)):
            assert seen <= {1}
            break
        assert counts() == before
