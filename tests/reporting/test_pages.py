"""The pages of `verify` and `inspect`."""

import numpy as np
import pytest

import hacproof
from hacproof import api
from hacproof.model.problem import make_problem
from hacproof.reporting import inspect_page, verify_page
from tests.reporting.pages import Page

DATA = [0, 1, 5, 20]
LABELS = ["<b>a</b>", "$b$", "c & d", "<script>"]


def page_for(result, data=DATA, labels=LABELS, **options):
    problem = make_problem(data, labels=labels, **options)
    report = api.verify_problem(problem, result, diagnose=False)
    page = Page(verify_page(problem, result, report))
    assert page.is_self_contained and "b" not in page.tags
    assert len(set(page.ids)) == len(page.ids)
    assert str(report) in page.text
    return page


def marks(page):
    return {name for name in ("wrong-merge", "cheaper-merge") if any(id.endswith(name) for id in page.ids)}


def test_a_right_tree_has_no_mark():
    page = page_for([[0, 1], [2, 4], [3, 5]])
    assert "svg" in page.tags and not marks(page)
    assert set(LABELS) <= set(page.pieces)


def test_a_wrong_merge_is_marked_beside_the_cheaper_one():
    page = page_for([[0, 1], [2, 3], [4, 5]])
    assert marks(page) == {"wrong-merge", "cheaper-merge"}
    assert "wrong merge, step 2" in page.pieces


def test_a_forbidden_merge_is_marked():
    assert "wrong merge, step 1" in page_for([[0, 2], [1, 4], [3, 5]], constraint="order").pieces


def test_a_wrong_merge_deep_in_a_large_tree_gets_a_close_up():
    data = np.random.default_rng(0).normal(size=(400, 2))
    merges = hacproof.cluster(data).children
    data[merges[0, 0]] += 0.5
    page = page_for(merges, data, None)
    assert {"wrong merge, step 1 (folded away)", "wrong merge, step 1"} <= set(page.pieces)


@pytest.mark.parametrize(
    ("result", "words"),
    [
        ([[0, 1], [0, 2], [3, 5]], "stops before step 2"),
        ([[0, np.nan], [2, 4], [3, 5]], "no well-formed merge"),
        ([[0, 1, 1], [2, 4, np.nan], [3, 5, 9]], "first fault, step 2"),
        (np.empty((0, 2)), "no well-formed merge"),
        ([0, 0, 1, 1], "Named in the finding"),
        (["x", "x", "x", "y"], "flat labels, with 2 clusters"),
    ],
)
def test_malformed_trees_and_flat_labels(result, words):
    assert words in page_for(result).text


def test_the_inspection_page_ends_with_advice_and_offers_ess_where_branches_cross():
    found = hacproof.inspect([0, 5, 1], constraint="order", labels=LABELS[:3])
    page = Page(inspect_page(found))
    assert page.is_self_contained and "b" not in page.tags
    assert {"dendrogram", "dendrogram-ess"} <= set(page.ids)
    assert page.text.strip().endswith(found.advice[-1])
