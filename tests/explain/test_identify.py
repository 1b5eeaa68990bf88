"""`identify`: what it holds fixed, what it reads, and what it says when nothing fits."""

import io
import json
import sys

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

import hacproof
from hacproof import InputError, identify

CLOUD = np.random.default_rng(0).normal(size=(20, 4)) * [1, 2, 3, 4]
OPTIONS = ("method", "metric", "squared", "transpose", "standardise", "over", "beta")


def recipes(found, *names):
    return [tuple(getattr(match, name) for name in names) for match in found.matches]


def test_matches_come_plainest_first_and_pass_verify():
    tree = linkage(CLOUD, "ward")
    found = identify(CLOUD, tree)
    assert recipes(found, "metric", "squared") == [("euclidean", False), ("sqeuclidean", True)]
    assert "cannot tell them apart" in str(found)
    for match in found.matches:
        assert hacproof.verify(CLOUD, tree, **{name: getattr(match, name) for name in OPTIONS}).verdict == match.verdict
    assert json.loads(json.dumps(found.to_json(), allow_nan=False))["format_version"] == 1


@pytest.mark.thorough
def test_given_options_are_held_fixed():
    tree = linkage(np.sqrt(pdist(CLOUD)), "ward")
    assert recipes(identify(CLOUD, tree, method="ward"), "squared") == [(True,)]
    assert identify(CLOUD, tree, method="ward.D").matches[0].mistakes
    for fixed in ({"method": "ward.D2"}, {"metric": "cosine"}, {"standardise": True}, {"matrix_as_points": True}):
        found = identify(CLOUD, tree, **fixed)
        assert not found and found.nearest.verdict == "wrong"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "single", "squared": True}, "squared has no meaning"),
        ({"method": "single", "weights": np.ones(20)}, "weights do not enter"),
        ({"over": "edges"}, "over='edges'"),
        ({"method": "wart"}, "is not one of"),
        ({"budget": -1}, "budget"),
        ({"matrix_as_points": "no"}, "neither True nor False"),
        ({"squared": "no"}, "neither True nor False"),
        ({"transpose": True}, "a tree over 20 objects"),
    ],
)
def test_options_that_leave_no_recipe(options, message):
    with pytest.raises(InputError, match=message):
        identify(CLOUD, linkage(CLOUD), **options)


def test_a_result_about_other_objects_is_bad_input():
    with pytest.raises(InputError, match="over 9 objects, but the data has 20 rows and 4 columns"):
        identify(CLOUD, linkage(CLOUD[:9]))
    with pytest.raises(InputError, match="9 labels"):
        identify(CLOUD, np.arange(9))


def test_a_square_table_is_tried_both_ways():
    square = np.random.default_rng(1).normal(size=(7, 7))
    assert recipes(identify(square, linkage(square.T, "average")), "method", "transpose") == [("average", True)]


def test_a_metric_is_not_also_called_the_chebyshev_distances_of_its_rows():
    distances = pdist(CLOUD)
    assert recipes(identify(distances, linkage(distances, "average"), "dissimilarity"), "method") == [("average",)]


def test_constraints_and_weights():
    edges = [(i, j) for i in range(20) for j in (i + 1, i + 4) if j < 20]
    for over in ("pairs", "edges", "links"):
        found = identify(
            CLOUD, hacproof.cluster(CLOUD, constraint=edges, method="average", over=over), constraint=edges
        )
        assert recipes(found, "method", "over", "scipy") == [("average", over, None)]
    weights = np.arange(1, 21)
    found = identify(CLOUD, hacproof.cluster(CLOUD, weights=weights, method="average"), weights=weights)
    assert recipes(found, "method") == [("average",)]


def test_a_model_brings_its_own_connectivity():
    cluster = pytest.importorskip("sklearn.cluster")
    links = np.eye(20, k=1) + np.eye(20, k=4)
    model = cluster.AgglomerativeClustering(linkage="average", connectivity=links, compute_distances=True).fit(CLOUD)
    assert recipes(identify(CLOUD, model), "method", "over") == [("average", "links")]


@pytest.mark.thorough
def test_the_nearest_recipe_comes_with_its_diagnosis():
    tree, rounded = linkage(CLOUD, "complete", "cityblock"), CLOUD.round(3)
    nearest = identify(rounded, tree).nearest
    assert (nearest.method, nearest.metric) == ("complete", "cityblock")
    assert [finding.rule for finding in nearest.report.diagnoses] == ["rounded_input"]
    assert recipes(identify(rounded, tree, rounded=True), "method", "metric") == [("complete", "cityblock")]
    nearest = identify(CLOUD, hacproof.cluster(CLOUD, constraint="order")).nearest
    assert [finding.rule for finding in nearest.report.diagnoses] == ["order_constrained"]


@pytest.mark.parametrize(("cell", "value"), [((5, 0), 99), ((0, 0), 0.5), ((3, 2), np.nan), ((3, 3), 77)])
def test_a_malformed_tree_has_no_match(cell, value):
    tree = linkage(CLOUD, "average")
    tree[cell] = value
    found = identify(CLOUD, tree)
    assert not found and found.nearest.step == cell[0] + 1
    json.dumps(found.to_json(), allow_nan=False)


def test_one_or_two_objects():
    assert identify([[1, 2]], []).matches[0].method == "ward"
    found = identify([[1, 2], [4, 6]], [[0, 1, 7]], matrix_as_points=False)
    assert found.matches[0].metric == "cityblock" and "by chance" in str(found)


def test_the_command_reads_columns_from_standard_input(command, tmp_path, monkeypatch):
    np.savetxt(tmp_path / "tree.txt", linkage(CLOUD.T, "average", "correlation"))
    np.savetxt(table := io.BytesIO(), CLOUD)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(table.getvalue()))))
    status, document = command("identify - tree.txt --format json")
    assert (status, document["matches"][0]["flags"]) == (0, "--method average --metric correlation --transpose")
    np.savetxt("data.txt", CLOUD)
    assert command(f"verify data.txt tree.txt {document['matches'][0]['flags']}")[0] == 0
    assert command("identify data.txt tree.txt --no-transpose")[0] == 2
