"""Real libraries, run live: their trees pass, and fail once a merge is spoiled."""

import numpy as np
import pytest
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

import hacproof
from hacproof.io import load_problem

DATA_SETS = ["iris.csv", "abernethy_pollen.csv", "estuary.csv", "whisky.csv"]


def scipy_tree(x):
    return hierarchy.linkage(x, "ward")


def fastcluster_tree(x):
    return pytest.importorskip("fastcluster").linkage_vector(x, "ward")


def sklearn_tree(x, connectivity=None):
    ward_tree = pytest.importorskip("sklearn.cluster").ward_tree
    children, *_, heights = ward_tree(x, connectivity=connectivity, return_distance=True)
    return np.column_stack([children, heights])


def swapped(merges, n, step):
    """Merges ``step`` and ``step + 1``, counted from 0, made the other way round."""
    children = merges[:, :2].astype(int)
    numbers = np.arange(2 * n - 1)
    numbers[[n + step, n + step + 1]] = n + step + 1, n + step
    children[[step, step + 1]] = children[[step + 1, step]]
    return numbers[children]


def closest_call(merges, n, least_gap):
    """The step in the middle half whose successor is independent of it and the least higher."""
    gaps = np.diff(merges[:, 2]) / np.maximum(merges[1:, 2], 1e-300)
    independent = merges[1:, :2].max(axis=1) != n + np.arange(len(gaps))
    middle = np.abs(np.arange(len(gaps)) - len(gaps) / 2) < len(gaps) / 4
    return int(np.where(independent & middle & (gaps > least_gap), gaps, np.inf).argmin())


def assert_passes_until_spoiled(data, merges, n, **options):
    report = hacproof.verify(data, merges, **options)
    assert report.passed
    assert "ward_distance" in report.conventions
    step = closest_call(merges, n, 1e-9)
    spoiled = hacproof.verify(data, swapped(merges, n, step), diagnose=False, **options)
    assert (spoiled.verdict, spoiled.findings[0].rule, spoiled.findings[0].step) == ("wrong", "not_minimal", step + 1)


@pytest.mark.parametrize("name", DATA_SETS)
@pytest.mark.parametrize("peer", [scipy_tree, fastcluster_tree, sklearn_tree])
def test_real_data(shared, name, peer):
    x = load_problem(shared / "data" / name, kind="points").data.values.floats
    assert_passes_until_spoiled(x, peer(x), len(x))


@pytest.mark.parametrize(("name", "graph"), [("estuary.csv", "estuary.gal"), ("whisky.csv", "whisky_edges.csv")])
def test_real_data_under_a_graph(shared, name, graph):
    problem = load_problem(shared / "data" / name, kind="points", constraint=shared / "data" / graph)
    x, edges = problem.data.values.floats, problem.constraint.edges
    adjacency = sparse.csr_matrix((np.ones(len(edges)), edges.T), shape=(len(x), len(x)))
    assert_passes_until_spoiled(x, sklearn_tree(x, adjacency), len(x), constraint=adjacency)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "x",
    [
        np.random.default_rng(0).normal(size=(3000, 2)),
        np.random.default_rng(1).normal(size=(1500, 20)),
        np.random.default_rng(2).integers(0, 12, (2500, 3)).astype(float),
        np.random.default_rng(3).integers(0, 12, (1500, 3)) / 10,
        np.cumsum(np.random.default_rng(4).exponential(size=(1500, 1)), axis=0) ** 2,
    ],
    ids=["plane", "twenty dimensions", "ties", "near ties", "sorted"],
)
def test_sizes_that_use_the_compiled_paths(x):
    theirs, distances = scipy_tree(x), pdist(x)
    assert_passes_until_spoiled(x, theirs, len(x))
    assert_passes_until_spoiled(distances, theirs, len(x), kind="dissimilarity")
    for data, kind in ((x, "points"), (distances, "dissimilarity")):
        ours = hacproof.cluster(data, kind).to_linkage()
        assert hierarchy.is_valid_linkage(ours)
        assert_passes_until_spoiled(data, ours, len(x), kind=kind)
        if len(np.unique(distances)) == len(distances):
            np.testing.assert_allclose(ours, theirs, rtol=1e-9)


@pytest.mark.parametrize("form", ["points", "dissimilarity", "kernel"])
def test_a_grid_agrees_with_scikit_learn(form):
    x = np.random.default_rng(5).normal(size=(40 * 40, 3))
    grid = pytest.importorskip("sklearn.feature_extraction.image").grid_to_graph(40, 40)
    data = {"points": x, "dissimilarity": squareform(pdist(x)), "kernel": x @ x.T}[form]
    theirs = sklearn_tree(x, grid)
    assert_passes_until_spoiled(data, theirs, len(x), kind=form, constraint=grid)
    ours = hacproof.cluster(data, form, grid).to_linkage()
    np.testing.assert_array_equal(ours[:, :2], np.sort(theirs[:, :2]))
    np.testing.assert_allclose(ours[:, 2], theirs[:, 2], rtol=1e-8)


@pytest.mark.parametrize("constraint", [None, "order"])
def test_a_sparse_band_gives_the_tree_of_its_dense_form(constraint):
    rng, n = np.random.default_rng(6), 1500
    upper = sparse.diags_array([rng.normal(size=n - k) for k in range(30)], offsets=range(30))
    band = upper + upper.T
    tree, dense = (hacproof.cluster(matrix, "similarity", constraint) for matrix in (band, band.toarray()))
    np.testing.assert_array_equal(tree.children, dense.children)
    assert hacproof.verify(band, dense, "similarity", constraint).verdict == "exact"


@pytest.mark.thorough
def test_a_near_tie_spoiled_deep_in_a_million_objects_is_caught_at_its_step():
    x = np.random.default_rng(7).normal(size=(1_000_000, 1))
    merges = hacproof.cluster(x, constraint="order").to_linkage()
    step = closest_call(merges, len(x), 1e-12)
    report = hacproof.verify(x, swapped(merges, len(x), step), constraint="order")
    assert (report.verdict, report.findings[0].step) == ("wrong", step + 1)
    assert report.findings[0].details["relative_gap"] < 1e-9


@pytest.mark.thorough
@pytest.mark.parametrize("name", DATA_SETS)
@pytest.mark.parametrize("count", [2, 3, 7, 20])
def test_flat_labels_of_real_data(shared, name, count):
    x = load_problem(shared / "data" / name, kind="points").data.values.floats
    model = pytest.importorskip("sklearn.cluster").AgglomerativeClustering(count).fit(x)
    assert hacproof.verify(x, model).passed
    assert hacproof.verify(x, model.labels_).passed
    spoiled, distances = model.labels_.copy(), squareform(pdist(x))
    centre = int(np.bincount(spoiled).argmax())
    moved = np.flatnonzero(spoiled == centre)[0]
    spoiled[moved] = spoiled[np.where(spoiled != centre, distances[moved], -1).argmax()]
    assert hacproof.verify(x, spoiled).verdict == "wrong"


def test_scipys_labels_pass_without_a_search_however_many_ties():
    x = np.random.default_rng(0).integers(0, 2, (300, 8)).astype(float)
    labels = hierarchy.fcluster(scipy_tree(x), 5, "maxclust")
    assert hacproof.verify(x, labels, budget=0).verdict == "exact"
    assert hacproof.verify(squareform(pdist(x)), labels, "dissimilarity", budget=0).passed
