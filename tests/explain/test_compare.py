"""`compare`: the relation, the parting, the cuts that agree, and the page."""

import json

import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, fcluster, linkage
from scipy.stats import spearmanr

import hacproof
from hacproof import compare
from hacproof.judge.agreement import agreeing_steps, steps_in

CLOUD = np.random.default_rng(0).normal(size=(20, 4)) * [1, 2, 3, 4]
GRID = np.random.default_rng(1).integers(0, 4, (14, 3)).astype(float)


def in_another_row_order(x, method, seed):
    order = np.random.default_rng(seed).permutation(len(x))
    tree = linkage(x[order], method)
    leaves = tree[:, :2] < len(x)
    tree[:, :2][leaves] = order[tree[:, :2][leaves].astype(int)]
    return tree


def clusters(tree):
    return [frozenset(tree.members(tree.n + step).tolist()) for step in range(tree.steps)]


def test_shared_clusters_and_cuts_against_sets():
    for seed in range(20):
        one, other = (
            hacproof.cluster(GRID + 1e-3 * np.random.default_rng([seed, at]).random(GRID.shape)).tree for at in (0, 1)
        )
        other = other.prefix(other.steps - seed % 3)
        theirs = clusters(other)
        assert steps_in(other, one).tolist() == [theirs.index(c) if c in theirs else -1 for c in clusters(one)]
        same = [t for t in range(other.steps + 1) if (one.partition_after(t) == other.partition_after(t)).all()]
        assert agreeing_steps(one, other).tolist() == same


def test_rotation_order_and_height_convention_leave_it_the_same():
    tree, own = linkage(CLOUD, "ward"), hacproof.cluster(CLOUD)
    for other in (tree[:, [1, 0, 2, 3]], own.to_hclust("ess"), own.to_newick(), fcluster(tree, 3, "maxclust")):
        found = compare(CLOUD, tree, other, metric="euclidean")
        assert (found.relation, found.step, bool(found), found.notes) == ("same", None, True, ())


@pytest.mark.thorough
def test_the_same_wrong_tree_is_not_called_right():
    tree = linkage(CLOUD[::-1])
    found = compare(CLOUD, tree, tree)
    assert found.relation == "same" and "does not make them right" in str(found)


@pytest.mark.parametrize("method", ["ward", "average", "median"])
def test_a_tie_shows_two_merges_of_one_linkage(method):
    ties = 0
    for seed in range(4):
        a, b = linkage(GRID, method), in_another_row_order(GRID, method, seed)
        found = compare(GRID, a, b, method=method, metric="euclidean")
        assert found.relation in ("same", "tie")
        if found.relation == "tie":
            ties += 1
            one, other = found.parting
            assert one.text != other.text and one.linkage == pytest.approx(other.linkage)
            assert a[one.step - 1, 2] == pytest.approx(b[other.step - 1, 2])
    assert ties


def test_a_near_tie_and_tied_labels():
    found = compare([0.1, 0.2, 0.3, 9], [[0, 1], [2, 4], [3, 5]], [[1, 2], [0, 4], [3, 5]], method="ward")
    assert (found.relation, found.step) == ("tie", 1) and "near tie" in found.summary
    found = compare([0, 1, 2, 9], list("aabc"), list("abbc"), metric="euclidean")
    assert (found.relation, [merge.text for merge in found.parting]) == ("tie", ["{1} + {2}", "{2} + {3}"])


@pytest.mark.thorough
def test_a_recipe_that_few_labels_share_is_not_stated_as_fact():
    x = [[0, 0], [0, 1], [1, 0], [9, 9], [9, 8], [8, 9]]
    line = next(line for line in str(compare(x, list("aaabbb"), list("bbbaaa"))).split("\n") if line.startswith("both"))
    assert line.startswith("both: perhaps Ward's linkage") and line.endswith("other recipes)")


def test_different_recipes():
    a, b = linkage(CLOUD, "ward"), linkage(CLOUD, "complete", "cosine")
    found = compare(CLOUD, a, b)
    assert (found.relation, bool(found), found.b.matches[0].metric) == ("different_recipe", False, "cosine")
    assert found.agreement["bakers_gamma"] == pytest.approx(spearmanr(cophenet(a), cophenet(b))[0])
    assert compare(CLOUD, a, linkage(CLOUD.T)).notes == ("one clusters the rows and the other the columns",)
    assert compare(CLOUD, a, b, method="ward").relation == "wrong"
    cuts = compare(CLOUD, fcluster(a, 3, "maxclust"), fcluster(a, 5, "maxclust"), method="ward", metric="euclidean")
    assert cuts.relation == "different_recipe" and "3 clusters and the other into 5" in cuts.summary


@pytest.mark.thorough
def test_the_same_clusters_at_other_heights_are_not_the_same_tree():
    x = [0, 1, 5, 20]
    single, complete = (linkage(np.c_[x], method) for method in ("single", "complete"))
    assert compare(x, single, complete).relation == "different_recipe"
    assert compare(x, single, single * [1, 1, 7, 1]).relation == "wrong"


def test_labels_that_were_not_settled_are_undecided():
    x = np.random.default_rng(4).integers(0, 2, (40, 8))
    options = {"method": "complete", "metric": "hamming", "standardise": False, "matrix_as_points": False}
    right = hacproof.cluster(x, method="complete", metric="hamming").cut(3).labels
    assert compare(x, right, np.roll(right, 1), budget=0, **options).relation == "undecided"


def test_the_command_and_its_page(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"x.csv": "name,v\n<b>a</b>,0\n$b$,1\nc,2\nd,9\n", "a.csv": "0,1\n2,4\n3,5\n", "b.csv": "1,2\n0,4\n3,5\n"}
    for name, text in (files | {"broken.csv": "0,1\n2,4\n3,9\n", "labels.txt": "1\n2\n2\n3\n"}).items():
        (tmp_path / name).write_text(text)
    line = "compare x.csv a.csv {} --method ward --no-matrix-as-points --format json --html {}"
    status, document = command(line.format("b.csv", "page.html"))
    assert (status, document["relation"], document["step"], document["agreeing_counts"]) == (0, "tie", 1, [1, 2, 4])
    json.dumps(document, allow_nan=False)
    page = (tmp_path / "page.html").read_text()
    assert "parting-A" in page and "parting-B" in page and "&lt;b&gt;a" in page and "<b>a" not in page
    assert command(line.format("labels.txt", "page.html"))[1]["relation"] == "tie"
    assert "Cluster of A" in (tmp_path / "page.html").read_text()
    assert command(line.format("broken.csv", "page.html"))[0] == 1
    assert command(line.format("b.csv", "b.csv"))[0] == 2
    assert (tmp_path / "b.csv").read_text() == files["b.csv"]
