"""What `verify` gives as the cause of a wrong result, and what it only hints at."""

from itertools import combinations, cycle

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

import hacproof
from hacproof import verify

CLOUD = np.random.default_rng(0).normal(size=(40, 3)) * [1, 2, 5]
METHODS = ["ward", "single", "complete", "average", "weighted", "centroid", "median"]


def named(findings):
    return [finding.details.get("linkage", finding.rule) for finding in findings]


def diagnoses(report):
    assert report.verdict == "wrong"
    return named(report.diagnoses)


@pytest.mark.parametrize(
    ("asked", "used"), [*(("ward", m) for m in METHODS[1:]), ("single", "ward"), ("average", "weighted")]
)
def test_another_linkage_is_named(asked, used):
    tree = linkage(CLOUD, used)
    assert diagnoses(verify(CLOUD, tree, method=asked)) == [used]
    assert diagnoses(verify(pdist(CLOUD), tree[:, :2], "dissimilarity", method=asked)) == [used]


@pytest.mark.parametrize("method", ["ward", "centroid"])
@pytest.mark.parametrize(
    ("given", "rule"),
    [
        (np.sqrt(pdist(CLOUD)), "not_squared"),
        (pdist(CLOUD) ** 2, "squared_twice"),
        (pdist(squareform(pdist(CLOUD))), "matrix_as_points"),
        (CLOUD / CLOUD.std(axis=0), "standardised"),
        (CLOUD / CLOUD.std(axis=0, ddof=1), "standardised"),
        (pdist(CLOUD, "cityblock"), "other_metric"),
    ],
)
def test_misread_input_is_named(method, given, rule):
    assert diagnoses(verify(CLOUD, linkage(given, method), method=method)) == [rule]


@pytest.mark.parametrize(
    ("data", "kind", "squared"),
    [
        (pdist(CLOUD), "dissimilarity", False),
        (pdist(CLOUD) ** 2, "dissimilarity", True),
        (CLOUD @ CLOUD.T, "kernel", False),
    ],
)
def test_the_released_rules_mean_the_same_for_every_kind_of_data(data, kind, squared):
    for tree, rule in (
        (linkage(np.sqrt(pdist(CLOUD)), "ward"), "not_squared"),
        (linkage(pdist(CLOUD) ** 2, "ward"), "squared_twice"),
        (linkage(CLOUD, "average"), "average"),
        (linkage(pdist(data if data.ndim == 2 else squareform(data)), "ward"), "matrix_as_points"),
    ):
        assert diagnoses(verify(data, tree, kind, squared=squared)) == [rule]


def test_two_changes_are_one_diagnosis():
    report = verify(CLOUD, linkage(CLOUD, "complete", "cosine"))
    assert diagnoses(report) == ["other_recipe"]
    assert report.diagnoses[0].message == "this is complete linkage on cosine distances"


@pytest.mark.parametrize("method", ["ward", "average"])
def test_the_other_usual_mistakes_are_named(method):
    def judged(result, **options):
        return diagnoses(verify(CLOUD, result, method=method, **options))

    right = linkage(CLOUD, method)
    assert judged(right, constraint="order") == ["constraint_ignored"]
    assert judged(fcluster(right, 4, "maxclust"), constraint="order") == ["constraint_ignored"]
    assert judged(hacproof.cluster(CLOUD, constraint="order", method=method)) == ["order_constrained"]
    assert judged(right, weights=np.arange(1, 41)) == ["weights_ignored"]
    assert judged(right[:, :2] + 1) == ["counted_from_one"]
    assert judged(right * [1, 1, 3, 1]) == ["heights_scaled"]
    assert judged(np.add(right, [0, 0, 3, 0])) == ["heights_shifted"]
    assert judged(linkage(np.random.default_rng(3).permutation(CLOUD), method)) == []


def test_a_run_that_was_put_in_order_afterwards():
    assert diagnoses(verify([0, 5, 1], [[0, 1, 6], [2, 3, 8]], constraint="order")) == ["sorted_by_height"]
    assert diagnoses(verify([0, 5, 1], [[1, 2, 6], [0, 3, 8]], constraint="order")) == ["heights_sorted"]
    assert diagnoses(verify([0, 1, 10, 12], [[2, 3], [0, 1], [4, 5]])) == ["out_of_order"]
    assert diagnoses(verify([0, 1, 10, 12], [[2, 3, 7], [0, 1, 1], [4, 5, 9]])) == []
    clamped = linkage(CLOUD, "centroid")
    clamped[:, 2] = np.maximum.accumulate(clamped[:, 2])
    assert diagnoses(verify(CLOUD, clamped, method="centroid")) == ["heights_clamped"]


def test_sorted_heights_on_other_merges_are_no_diagnosis():
    own, other = (hacproof.cluster(x, constraint="order") for x in (CLOUD, CLOUD[::-1]))
    assert own.reversals()
    assert diagnoses(verify(CLOUD, (other.children, np.sort(own.heights())), constraint="order")) == []


def test_heights_that_contradict_a_linkage_leave_only_a_hint():
    tree = linkage(CLOUD, "average")
    tree[20:, 2] *= 1.1
    report = verify(CLOUD, tree)
    assert (diagnoses(report), named(report.hints)) == ([], ["average"])
    assert str(report.hints[0]).startswith("perhaps this is average linkage")


def test_what_could_be_chance_is_a_hint():
    # Average, weighted, centroid and median linkage all give these heights on a line.
    assert diagnoses(verify([0, 1, 5], [[0, 1, 1], [2, 3, 4.5]])) == []
    report = verify([0, 10, 1, 30], [[0, 2], [1, 4], [3, 5]], constraint="order")
    assert (diagnoses(report), named(report.hints)) == ([], ["constraint_ignored"])


def test_labels_must_be_many_to_name_another_linkage():
    x = np.random.default_rng(6).normal(size=(120, 3))
    few, many = (verify(part, fcluster(linkage(part, "complete"), 6, "maxclust")) for part in (x[:60], x))
    assert (diagnoses(few), named(few.hints), diagnoses(many)) == ([], ["complete"], ["complete"])


@pytest.mark.thorough
def test_random_results_get_no_diagnosis_but_that_of_their_order():
    rng = np.random.default_rng(5)
    for n in [3, 4, 5, 6, 8]:
        x, other = rng.normal(size=(2, n, 2))
        tree = linkage(other, "ward")
        for result in (tree, tree[:, :2], fcluster(tree, 2, "maxclust")):
            assert set(named(verify(x, result).diagnoses)) <= {"out_of_order"}


def greedy(x, cost):
    clusters, merges = {i: [i] for i in range(len(x))}, []
    while len(clusters) > 1:
        a, b = min(combinations(clusters, 2), key=lambda pair: cost(x[clusters[pair[0]]], x[clusters[pair[1]]]))
        clusters[len(x) + len(merges)] = clusters.pop(a) + clusters.pop(b)
        merges.append((a, b))
    return merges


def by_expansion(a, b):
    u, v = a.mean(axis=0), b.mean(axis=0)
    return len(a) * len(b) / (len(a) + len(b)) * (u @ u + v @ v - 2 * u @ v)


def test_a_formula_that_cancels_is_named_only_if_it_explains_every_merge():
    far = CLOUD[:20] + 1e8
    assert diagnoses(verify(far, greedy(far, by_expansion))) == ["lost_precision"]
    assert diagnoses(verify(far, linkage(CLOUD[20:], "ward")[:, :2])) == []


def test_single_precision_is_advised_only_if_the_result_then_passes():
    x, merges = [0, 1, 2 - 2**-30], [[0, 1], [2, 3]]
    assert "single precision; declare it" in verify(x, merges).diagnoses[0].message
    wrong_heights = (merges, [1, 7])
    assert verify(x, wrong_heights, precision="single").verdict == "wrong"
    assert "declare it" not in str(verify(x, wrong_heights))


@pytest.mark.thorough
@pytest.mark.parametrize(("method", "decimals"), list(zip(METHODS, cycle([3, 4]))))
def test_data_that_were_rounded_afterwards(method, decimals):
    tree = linkage(CLOUD, method)
    for data, kind in ((CLOUD, "points"), (pdist(CLOUD), "dissimilarity")):
        report = verify(data.round(decimals), tree, kind, method=method)
        assert diagnoses(report) == ["rounded_input"]
        assert f"{decimals} decimals" in str(report) and "--rounded" in str(report)


def test_rounding_is_not_blamed_where_the_heights_show_that_the_program_saw_these_digits():
    x = CLOUD.round(3)
    tree = linkage(x, "ward")
    tree[5, 2] += 2e-4
    assert verify(x, tree, rounded=True).passed
    report = verify(x, tree)
    assert (diagnoses(report), report.hints) == ([], ())


def test_small_heights_are_not_taken_for_those_of_distances_that_are_all_zero():
    """Cosine puts all positive numbers at 0, and the root of its rounding error is as large as these heights."""
    line = np.array([[1], [2], [4], [8], [16]]) * 1e-4
    tree = [[0, 4, 1e-9, 2], [1, 3, 2e-9, 2], [2, 5, 3e-9, 3], [6, 7, 4e-9, 5]]
    assert diagnoses(verify(line, tree)) == []
    found = hacproof.identify(line, tree)
    assert not found.matches and found.nearest is not None


def test_a_small_tree_gets_no_hint_of_two_changes():
    assert "other_recipe" not in named(verify([0, 10, 19, 50], [[0, 1], [2, 4], [3, 5]]).hints)
