"""Inputs on which a simpler model of errors would pass a wrong result, or fail a sound one."""

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

import hacproof
from hacproof.model.vocabulary import METHODS

NORMAL = np.random.default_rng(0).normal(size=(120, 5))
to_digits = np.vectorize(lambda value, digits: float(f"{value:.{digits}g}"))


def verdict(*given, **options):
    return hacproof.verify(*given, diagnose=False, **options).verdict


def passes(*given, **options):
    return hacproof.verify(*given, diagnose=False, **options).passed


@pytest.mark.parametrize("metric", ["cosine", "correlation", "canberra", "braycurtis"])
@pytest.mark.parametrize("method", ["average", "ward"])
def test_rounding_explains_little_between_nearly_parallel_rows(metric, method):
    x = 10 + 5 * np.arange(5) + 0.3 * NORMAL[:60]
    options = {"method": method, "metric": metric, "rounded": True}
    assert passes(x.round(2), linkage(pdist(x, metric), method), **options)
    assert not passes(x.round(2), linkage(pdist(x[::-1], metric), method)[:, :2], **options)


def test_a_column_of_years_was_not_rounded_to_four_digits():
    x = np.column_stack([2019 + 2 * (NORMAL[:, 0] > 0), NORMAL[:, 1].round(3)])
    other = np.column_stack([x[:, 0], NORMAL[:, 2]])
    assert verdict(x, linkage(other, "average")[:, :2], method="average", rounded=True) == "wrong"


def test_transposed_columns_may_have_lost_different_digits():
    table = np.column_stack([NORMAL[:5, :2].round(1), NORMAL[5:10, :].round(4)])
    merges = linkage(np.column_stack([NORMAL[:5, :2], NORMAL[5:10, :]]).T, "average")
    assert passes(table, merges, method="average", transpose=True, rounded=True)


def test_significant_digits_are_seen_in_whole_numbers_too():
    x = (5 + NORMAL[:, :2]) * 10_000
    merges = linkage(x, "ward")
    assert passes(to_digits(x, 3), merges, rounded=True)
    assert passes(x * 10, (merges[:, :2], to_digits(merges[:, 2] * 10, 3)))


@pytest.mark.parametrize("method", METHODS)
def test_an_outlier_that_is_not_quite_symmetric_excuses_nothing(method):
    matrix = np.float32([[0, 1, 1.12, 2e6], [1, 0, 1.5, 2e6], [1.12, 1.5, 0, 2e6], [2e6, 2e6, 2e6, 0]])
    matrix[3, 0] = np.nextafter(matrix[3, 0], np.float32(np.inf))
    assert verdict(matrix, [[0, 2], [1, 4], [3, 5]], "dissimilarity", method=method) == "wrong"


@pytest.mark.parametrize("beta", [-1, -0.5])
def test_a_negative_beta_magnifies_rounding(beta):
    merges = hacproof.cluster(NORMAL[:, :3], method="flexible", beta=beta).to_linkage()
    assert passes(NORMAL[:, :3].round(3), merges, method="flexible", beta=beta, rounded=True)
    merges[-1, 2] *= 1.1
    assert not passes(NORMAL[:, :3].round(3), merges, method="flexible", beta=beta, rounded=True)


def test_the_errors_of_a_long_path_do_not_excuse_a_short_branch():
    gaps = 1 + np.arange(99) / 100  # single linkage adds one point at a time

    def chain(last_branch):
        text = f"(p0:{gaps[0]:.2f},p1:{gaps[0]:.2f})"
        for leaf in range(2, 100):
            text = f"({text}:0.01,p{leaf}:{gaps[leaf - 1] if leaf < 99 else last_branch:.2f})"
        return text + ";"

    options = {"method": "single", "labels": [f"p{leaf}" for leaf in range(100)]}
    x = np.append(0, np.cumsum(gaps))
    assert passes(x, chain(gaps[-1]), **options)
    assert verdict(x, chain(gaps[-1] - 0.3), **options) == "wrong"


@pytest.mark.parametrize("method", ["ward", "centroid", "median"])
def test_two_objects_that_single_precision_holds_exactly_are_not_passed_for_being_far_away(method):
    x = np.float32([1e6, 1e6 + 0.125, 1e6 + 0.625, *(100 * NORMAL[:20, 0])])
    merges = hacproof.cluster(x, method=method).children
    assert merges[0].tolist() == [0, 1]
    swapped = x[[0, 2, 1, *range(3, 23)]]
    assert not passes(swapped, merges, method=method, precision="single")


@pytest.mark.parametrize("method", ["single", "complete"])
def test_picking_a_distance_adds_no_errors_however_large_the_clusters(method):
    groups = np.repeat([0, 1, 2], 100)
    between = np.float32([[0, 1000, 1000.375], [1000, 0, 2000], [1000.375, 2000, 0]])
    merges = hacproof.cluster(
        between[np.ix_([0, 2, 1], [0, 2, 1])][np.ix_(groups, groups)], "dissimilarity", method=method
    )
    options = {"method": method, "precision": "single"}
    assert verdict(between[np.ix_(groups, groups)], merges.children, "dissimilarity", **options) == "wrong"


def test_huge_heights_are_not_said_to_be_rounded_to_a_decimal():
    x = [[1.9325104239526e25], [1.93251042395e25], [1.9325104239523e25]]
    report = hacproof.verify(x, ([[0, 2], [1, 3]], [4.500103969368528e24, 4.0018760431491475e26]))
    assert report.verdict == "exact" and not report.notices


@pytest.mark.parametrize("method", ["average", "weighted"])
def test_ties_among_many_duplicates_are_all_worked_out(method):
    x = np.random.default_rng(0).integers(1, 6, (600, 2))
    report = hacproof.verify(x, linkage(x, method), method=method)
    assert report.passed and "ties_left" not in [finding.rule for finding in report.findings]
