"""`inspect` and `report` take every tree that `verify` does. One with no order of merges is shown in a legal one."""

import json

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage, to_tree
from typer.testing import CliRunner

import hacproof
from hacproof import api
from hacproof.cli.main import app
from hacproof.model.problem import make_problem
from hacproof.reporting import bundle, pages
from tests.reporting.appendices import appendix, column

POINTS = np.random.default_rng(3).normal(size=(14, 2))
NAMES = [f"n{i}" for i in range(14)]
FLAT_LABELS = ("r-cutree-binary", "labels-false-order-diagnosis")


def nested(node):
    return NAMES[node.id] if node.is_leaf() else [nested(node.right), nested(node.left)]


def newick(node):
    if node.is_leaf():
        return NAMES[node.id]
    return "({})".format(",".join(f"{newick(part)}:{(node.dist - part.dist) / 2}" for part in (node.right, node.left)))


@pytest.mark.parametrize("method", ["ward", "average", "centroid"])
@pytest.mark.parametrize("form", [lambda root: root, nested, lambda root: newick(root) + ";"])
def test_an_unordered_tree_is_shown_in_the_order_of_its_run(method, form):
    tree = linkage(POINTS, method)
    result = form(to_tree(tree))
    found = hacproof.inspect(POINTS, result, method=method, labels=NAMES)
    assert found.tree_is_result
    np.testing.assert_allclose(found.tree.to_linkage(), tree)
    steps = appendix(make_problem(POINTS, method=method, labels=NAMES), result, decimals=8).tables[-1]
    np.testing.assert_allclose(np.array(column(steps, found.tree.scipy_convention), float), tree[:, 2], atol=1e-8)


def test_an_unordered_tree_keeps_its_own_side_of_a_tie():
    found = hacproof.inspect([0, 1, 2, 9], [[["b", "c"], "a"], "d"], labels=list("abcd"))
    assert found.tree.children.tolist() == [[1, 2], [0, 4], [3, 5]]


def test_the_page_marks_the_merge_that_the_verdict_on_an_unordered_tree_names(monkeypatch):
    shown, draw = [], pages.dendrogram_picture
    monkeypatch.setattr(pages, "dendrogram_picture", lambda one, *rest: shown.append(one) or draw(one, *rest))
    problem, result = make_problem([0, 10, 11, 40, 40.5], labels=list("abcde")), [[["a", "b"], "c"], ["d", "e"]]
    pages.verify_page(problem, result, api.verify_problem(problem, result, diagnose=False))
    assert len(shown) == 2
    for dendrogram in shown:
        assert dendrogram.tree.members(problem.n + dendrogram.fault[0] - 1).tolist() == [0, 1]
    assert [shown[-1].tree.members(node).tolist() for node in shown[-1].cheaper[:2]] == [[1], [2]]


@pytest.mark.thorough
def test_each_tree_of_the_public_questions_gets_the_verdict_of_verify(shared, tmp_path, monkeypatch):
    monkeypatch.setattr(bundle, "images", lambda picture, suffixes: dict.fromkeys(suffixes, b"<svg/>"))
    runs = [
        (question["folder"], run["command"].split()[1:], run["status"])
        for question in json.loads((shared / "questions/questions.json").read_text("utf-8"))
        for run in question["runs"]
        if run["command"].startswith("verify") and question["folder"] not in FLAT_LABELS
    ]
    assert len(runs) > 10
    for folder, arguments, status in runs:
        monkeypatch.chdir(shared / "questions" / folder)
        done = CliRunner().invoke(app, ["inspect", *arguments, "--format", "json"])
        assert done.exit_code == status, (folder, arguments)
        assert json.loads(done.stdout)["tree"] == ("hacproof" if status else "result")
        done = CliRunner().invoke(app, ["report", *arguments, "--out", str(tmp_path)])
        assert done.exit_code == status, (folder, arguments)
        assert ("no report was written" if status else "wrote") in done.stdout
