"""Ties among means of whole numbers are settled in floats, and as exact arithmetic would settle them."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

import hacproof
from hacproof.fast import fallback
from hacproof.fast.scaled import scale
from hacproof.judge.check.exact_nodes import TreeLinkages
from hacproof.judge.scans.candidate_pairs import scan
from hacproof.model.problem import make_problem
from hacproof.model.tree import Tree

RECIPES = [("average", "cityblock"), ("weighted", "sqeuclidean"), ("centroid", "euclidean"), ("median", "euclidean")]


@pytest.mark.parametrize(("method", "metric"), RECIPES)
@pytest.mark.parametrize("top", [3, 3000, 10**6])
@pytest.mark.parametrize(
    "seconds", [-np.inf, pytest.param(np.inf, marks=pytest.mark.thorough)], ids=["numpy", "kernel"]
)
def test_points_compare_as_their_exact_linkages_do(monkeypatch, method, metric, top, seconds):
    monkeypatch.setattr(fallback, "_seconds_in_numpy", seconds)
    rng = np.random.default_rng(top)
    x = rng.choice(rng.integers(top, size=4), size=(70, 3)).astype(float)
    tree = Tree(70, linkage(pdist(x + rng.normal(size=x.shape) / 9, metric), method)[:, :2].astype(int))
    scaled = scale(make_problem(x, method=method, metric=metric), seek_whole=True)
    found, exact = scan(scaled, tree), TreeLinkages(scaled, tree)
    batches = [(*tree.children.T, *found.bounds.steps), *found.candidates(np.full(69, np.inf))]
    pairs = [pair for batch in batches for pair in zip(*(part.tolist() for part in batch[:4]), strict=True)][:200]
    known = [(low, high, exact.linkage(a, b)) for a, b, low, high in pairs]
    for (low, high, value), (other_low, other_high, other) in combinations(known, 2):
        assert low < other_high or value >= other
        assert other_low < high or other >= value
        assert not low == high == other_low == other_high or value == other


@pytest.mark.parametrize(("method", "metric"), RECIPES)
def test_tied_scores_need_little_exact_arithmetic(monkeypatch, method, metric):
    x, asked = np.random.default_rng(0).integers(1, 6, (400, 5)).astype(float), []
    exactly = TreeLinkages._linkage
    monkeypatch.setattr(TreeLinkages, "_linkage", lambda *pair: asked.append(pair) or exactly(*pair))
    report = hacproof.verify(x, hacproof.cluster(x, method=method, metric=metric), method=method, metric=metric)
    assert report.passed and len(asked) < 10


@pytest.mark.parametrize("top", [5, 2**21, 2**27, 2**52])
@pytest.mark.parametrize("written", [float, lambda whole: whole / 8, lambda whole: f"{whole}e-3"])
def test_sums_of_whole_points_are_exact_at_any_size(top, written):
    rows = [list(map(written, row)) for row in np.random.default_rng(top).integers(-top, top, (40, 3)).tolist()]
    scaled = scale(make_problem(rows, method="centroid"), seek_whole=True)
    space = TreeLinkages(scaled, Tree(40, np.array([[0, 1]]))).space
    first, second = space.moments(np.arange(40), None)
    assert first.tolist() == [sum(map(Fraction, column)) for column in zip(*rows, strict=True)]
    assert second == sum(Fraction(value) ** 2 for row in rows for value in row)
