"""The appendix and the pages for every linkage, against SciPy's trees."""

import re

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform

import hacproof
from hacproof import api
from hacproof.model.problem import make_problem
from hacproof.reporting import pages
from hacproof.reporting.appendix import example_document
from hacproof.reporting.bundle import text_files
from hacproof.reporting.drawing.panels import heat_values
from hacproof.search import Example
from tests.reporting.appendices import appendix, column, methods

POINTS = np.random.default_rng(1).normal(size=(14, 3))
WARD_ALONE = re.compile(r"ward|inertia|\bess", re.IGNORECASE)


@pytest.mark.parametrize(
    ("method", "metric", "titles"),
    [
        ("single", "cityblock", ["linkage"]),
        ("complete", "correlation", ["linkage"]),
        ("average", "cosine", ["linkage"]),
        ("weighted", "euclidean", ["linkage"]),
        ("centroid", "euclidean", ["linkage", "distance"]),
        ("median", "euclidean", ["linkage", "distance"]),
    ],
)
def test_the_table_has_scipys_heights_and_nothing_of_wards(method, metric, titles):
    tree = linkage(POINTS, method, metric)
    document = appendix(make_problem(POINTS, method=method, metric=metric), tree, decimals=8, count=2)
    steps = document.tables[-1]
    assert [one.title.plain for one in steps.columns[3:]] == titles
    np.testing.assert_allclose(np.array(column(steps, titles[-1]), float), tree[:, 2], atol=1e-8)
    assert f"{method} linkage on" in methods(document)
    assert not [name for name, text in text_files(document).items() if WARD_ALONE.search(text)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"standardise": True}, "divided by its sample standard deviation"),
        ({"transpose": True}, "3 objects (the columns of the table), each described by 14 variables"),
        ({"method": "ward.D"}, "Euclidean distances, put into the update without squaring"),
        ({"method": "average", "weights": np.arange(1, 15)}, "the weighted mean distance"),
        ({"method": "single", "constraint": "order", "over": "edges"}, "counting only pairs of neighbours"),
        ({"method": "average", "constraint": "order", "over": "links"}, "if both parts touched the third cluster"),
        ({"method": "flexible", "beta": "-1/2"}, "flexible linkage (beta -0.5)"),
        ({"method": "median", "metric": "cityblock"}, "not Euclidean, so clusters have no centres"),
    ],
)
def test_the_methods_name_each_option(options, words):
    assert words in methods(appendix(make_problem(POINTS, **options)))
    assert words not in methods(appendix(make_problem(POINTS)))


def test_the_heat_map_shows_the_distances_that_were_clustered():
    scaled = (POINTS - POINTS.mean(axis=0)) / POINTS.std(axis=0, ddof=1)
    values, title = heat_values(make_problem(POINTS, metric="sqeuclidean", standardise=True), np.arange(14))
    np.testing.assert_allclose(values, squareform(pdist(scaled, "sqeuclidean")))
    assert title == "Squared Euclidean distances"


def test_a_tree_of_another_linkage_gets_no_appendix():
    with pytest.raises(hacproof.InputError, match="is not a clustering of the data by single linkage"):
        appendix(make_problem(POINTS, method="single"), linkage(POINTS, "complete"))


def test_a_height_that_the_linkage_lacks_is_refused():
    with pytest.raises(hacproof.InputError, match=r"no meaning for average linkage, which has linkage$"):
        appendix(make_problem(POINTS, method="average"), height="ward_distance")


@pytest.mark.parametrize(("method", "height"), [("average", 4.5), ("centroid", 4.5), ("ward", 27**0.5)])
def test_the_cheaper_merge_is_drawn_at_the_height_of_the_others(monkeypatch, method, height):
    shown, draw = [], pages.dendrogram_picture
    monkeypatch.setattr(pages, "dendrogram_picture", lambda one, *rest: shown.append(one) or draw(one, *rest))
    problem, merges = make_problem([0, 1, 5, 20], method=method), [[0, 1], [2, 3], [4, 5]]
    pages.verify_page(problem, merges, api.verify_problem(problem, merges, diagnose=False))
    assert [*shown[-1].heights, shown[-1].cheaper[2]] == pytest.approx([1, 15, height])


def test_a_forbidden_merge_has_no_height_over_edges():
    problem, merges = (
        make_problem([0, 1, 5, 20], constraint="order", method="single", over="edges"),
        [[0, 1], [3, 4], [2, 5]],
    )
    assert "stops before step 2" in pages.verify_page(problem, merges, api.verify_problem(problem, merges))


def test_a_tree_from_data_that_were_rounded_later():
    tree = linkage([[0], [1.04], [2.07]], "single")[:, :2]
    problem = make_problem(["0.0", "1.0", "2.1"], method="single")
    with pytest.raises(hacproof.InputError, match="is not a clustering"):
        appendix(problem, tree)
    assert "the rounding of the data to the digits written" in methods(appendix(problem, tree, rounded=True))


def test_a_saved_example_says_its_linkage():
    example = Example.running(make_problem([[0, 0], [1, 2], [5, 5]], method="complete", metric="cityblock"))
    document = example_document(example, decimals=0)
    assert column(document.tables[-1], "linkage") == ["3", "10"]
    text = text_files(document)["report.md"]
    assert "by complete linkage on city-block (Manhattan) distances" in text and not WARD_ALONE.search(text)
