import math

import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet
from scipy.stats import spearmanr

import hacproof
from hacproof.study import bakers_gamma, normalized_mutual_information


def joined_at(tree, heights):
    """For each pair, the height of the first cluster that holds both; infinite if none does."""
    members, matrix = [[i] for i in range(tree.n)], np.full((tree.n, tree.n), np.inf)
    for (left, right), height in zip(tree.children, heights, strict=True):
        matrix[np.ix_(members[left], members[right])] = matrix[np.ix_(members[right], members[left])] = height
        members.append(members[left] + members[right])
    return matrix[np.triu_indices(tree.n, 1)]


@pytest.mark.parametrize("constraint", ["order", [(i, i + 1) for i in range(24) if i % 9]], ids=["tree", "forest"])
@pytest.mark.parametrize("seed", range(4))
def test_gamma_is_spearman_over_all_pairs_with_ties_and_reversals(constraint, seed):
    points = np.random.default_rng(seed).integers(4, size=(25, 2))
    trees = hacproof.cluster(points), hacproof.cluster(points, constraint=constraint)
    for height in ("linkage", "mean_inertia"):
        expected = spearmanr(*(joined_at(tree, tree.heights(height)) for tree in trees)).statistic
        assert bakers_gamma(*trees, height=height) == pytest.approx(expected)
    expected = spearmanr(*(joined_at(tree, range(len(tree.children))) for tree in trees)).statistic
    assert bakers_gamma(*trees, definition="steps") == pytest.approx(expected)
    assert bakers_gamma(*trees[::-1], definition="steps") == pytest.approx(expected)


def test_the_definitions_agree_when_heights_rise():
    trees = [hacproof.cluster(np.random.default_rng(seed).normal(size=(60, 2))) for seed in (0, 1)]
    expected = spearmanr(*(cophenet(tree.to_linkage()) for tree in trees)).statistic
    assert bakers_gamma(*trees) == pytest.approx(expected)
    assert bakers_gamma(*trees, definition="steps") == pytest.approx(expected)


def test_gamma_takes_exact_trees():
    tree = hacproof.cluster(["0", "1/3", "2", "9"], exact=True)
    assert bakers_gamma(tree, tree) == pytest.approx(1)


@pytest.mark.parametrize("points", [[0], [0, 1], [5, 5, 5]])
def test_gamma_is_undefined_when_all_pairs_tie(points):
    assert math.isnan(bakers_gamma(hacproof.cluster(points), hacproof.cluster(points)))


def test_trees_of_other_objects_are_refused():
    with pytest.raises(hacproof.InputError, match="3 and 4 objects"):
        bakers_gamma(hacproof.cluster([0, 1, 5]), hacproof.cluster([0, 1, 5, 7]))
    with pytest.raises(hacproof.InputError, match="labels"):
        bakers_gamma(*(hacproof.cluster([0, 1, 5], labels=list(names)) for names in ("abc", "bac")))


@pytest.mark.parametrize("counts", [(1, 1), (1, 4), (3, 7), (40, 40)])
def test_nmi_agrees_with_scikit_learn(counts):
    metrics = pytest.importorskip("sklearn.metrics")
    labels = [np.random.default_rng(seed).integers(count, size=50) for seed, count in enumerate(counts)]
    assert normalized_mutual_information(*labels) == pytest.approx(metrics.normalized_mutual_info_score(*labels))


def test_nmi_takes_cuts_and_ignores_the_names_of_clusters():
    cut = hacproof.cluster([0, 1, 5, 6, 20]).cut(3)
    assert normalized_mutual_information(cut, list("zzaab")) == 1
    with pytest.raises(hacproof.InputError, match="one label per object"):
        normalized_mutual_information(cut, [0, 1])
