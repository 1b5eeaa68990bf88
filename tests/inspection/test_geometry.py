"""Euclidean and kernel answers. Witnesses are rechecked here with plain fractions."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from hacproof.inspection import spectrum
from hacproof.inspection.geometry import geometry_of
from hacproof.model.problem import make_problem
from hacproof.search.paper import FIGURE_4


def euclidean(data, **options):
    return geometry_of(make_problem(data, "dissimilarity", **options))[0]


def similarity(data):
    return geometry_of(make_problem(data, "similarity"))


def form_at(witness, entry):
    terms = list(zip(witness.objects, witness.coefficients, strict=True))
    return sum(a * b * entry(i, j) for i, a in terms for j, b in terms)


def assert_not_euclidean(answer, distances):
    assert answer.answer == "no"
    assert sum(answer.witness.coefficients) == 0
    assert form_at(answer.witness, lambda i, j: -(Fraction(distances[i][j]) ** 2) / 2) == answer.witness.value < 0


def assert_negative(answer, matrix):
    assert answer.answer == "no"
    assert form_at(answer.witness, lambda i, j: Fraction(float(matrix[i, j]))) == answer.witness.value < 0


def cloud(n, p, seed=0):
    return np.random.default_rng(seed).normal(size=(n, p))


def significant(values, digits):
    return np.array([float(f"{value:.{digits}g}") for value in values])


def test_a_broken_triangle():
    distances = [[0, 1, 3], [1, 0, 1], [3, 1, 0]]
    answer = euclidean(distances)
    assert_not_euclidean(answer, distances)
    assert answer.shift == pytest.approx(5 / 6)  # the form is -5 at (1, -2, 1), whose squared length is 6


def test_a_metric_need_not_be_euclidean():
    star = [[0, 1, 1, 1], [1, 0, 2, 2], [1, 2, 0, 2], [1, 2, 2, 0]]
    assert_not_euclidean(euclidean(star), star)


def test_figure_4_is_not_euclidean():
    assert geometry_of(FIGURE_4.problem)[0].answer == "no"


def test_whole_numbers_are_taken_as_written():
    assert euclidean([10**9, 2 * 10**9, 10**9]).answer == "yes"
    distances = squareform([10**9, 2 * 10**9 + 1, 10**9]).tolist()
    answer = euclidean(distances)
    assert_not_euclidean(answer, distances)
    assert answer.rounding == "whole numbers"


@pytest.mark.parametrize("seed", range(4))
def test_small_whole_matrices_agree_with_sympy(seed):
    rng, seen = np.random.default_rng(seed), set()
    for _ in range(25):
        n = int(rng.integers(2, 6))
        factor = rng.integers(-2, 3, size=(n, rng.integers(1, n + 1)))
        noise = np.triu(rng.integers(-1, 2, size=(n, n)) * (rng.random((n, n)) < 0.15))
        matrix = factor @ factor.T + noise + noise.T
        centring = n * np.eye(n, dtype=int) - 1
        for answer, tested in zip(similarity(matrix), (centring @ matrix @ centring, matrix), strict=True):
            # The roots are real, so none is negative exactly when the signs alternate.
            terms = sympy.Matrix(tested).charpoly().all_coeffs()
            assert answer.answer == ("yes" if all(t * (-1) ** k >= 0 for k, t in enumerate(terms)) else "no")
            seen.add(answer.answer)
            if answer.answer == "no":
                assert_negative(answer, matrix)
    assert seen == {"yes", "no"}


ROUNDINGS = {
    "double precision": lambda d: d,
    "single precision": lambda d: d.astype(np.float32),
    "2 decimals": lambda d: (3 * d).round(2),
    "6 decimals": lambda d: d.round(6),
    "4 significant digits": lambda d: significant(d, 4),
    "7 significant digits": lambda d: significant(d, 7),
}


@pytest.mark.parametrize("name", ROUNDINGS)
@pytest.mark.parametrize(("n", "p"), [(12, 1), (40, 3)])
def test_rounded_distances_of_real_points_raise_no_alarm(name, n, p):
    answer = euclidean(ROUNDINGS[name](pdist(cloud(n, p))))
    assert (answer.answer, answer.rounding) == ("rounding", name)


@pytest.mark.parametrize("digits", [8, 10, 12, 13, 14, 15, 17])
def test_printed_distances_raise_no_alarm(digits):
    assert euclidean([f"{value:.{digits}g}" for value in pdist(cloud(15, 2))]).answer == "rounding"


def test_the_papers_two_decimal_matrix_is_euclidean_up_to_rounding():
    assert euclidean("1.00 1.93 9.54 9.59 1.93 10.54 10.58 10.05 10.49 2.16".split()).answer == "rounding"  # noqa: SIM905


def test_distances_that_lost_digits_far_from_the_origin_raise_no_alarm():
    points = 1e4 * cloud(100, 2) + 5e6
    norms = (points**2).sum(axis=1)
    squares = squareform(norms[:, None] + norms - 2 * points @ points.T, checks=False)
    assert euclidean(np.sqrt(squares)).answer == "rounding"


def test_a_far_outlier_does_not_hide_a_violation():
    distances = squareform(pdist(np.vstack([cloud(30, 3), [1e4, 0, 0]]), "cityblock"))
    assert_not_euclidean(euclidean(distances), distances)


@pytest.mark.parametrize("decimals", [2, 3])
@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
def test_a_printed_table_of_correlations_raises_no_alarm(decimals, store):
    kernel = similarity(store(np.corrcoef(cloud(20, 4)).round(decimals)))[1]
    assert (kernel.answer, kernel.rounding) == ("rounding", f"{decimals} decimals")


def test_large_distances_to_three_digits_raise_no_alarm():
    assert euclidean(significant(1e6 * pdist(cloud(12, 2)), 3)).rounding == "3 significant digits"


def test_many_small_violations_are_not_put_down_to_rounding(shared):
    traits = np.loadtxt(shared / "data/whisky.csv", delimiter=",", skiprows=1) > 0
    distances = squareform(pdist(traits, "jaccard").round(2))
    assert_not_euclidean(euclidean(distances), distances)


def test_rounding_errors_that_line_up_raise_no_alarm():
    assert euclidean(pdist(np.arange(90)[:, None] % 30 / 3).round(2)).answer == "rounding"


def test_large_squares_in_single_precision_are_not_taken_for_counts():
    squares = (1e10 * pdist(cloud(8, 2), "sqeuclidean")).astype(np.float32)
    assert not (squares % 1).any()
    assert euclidean(squares, squared=True).answer == "rounding"


def test_decimals_are_seen_when_the_largest_entry_ends_in_zero():
    assert similarity([[17.3, 0.29], [0.29, 0]])[1].answer == "rounding"  # 0.29^2 / 17.3 rounds to 0.00


def test_one_mistyped_distance_stands_out_from_rounding():
    distances = squareform((3 * pdist(cloud(120, 2))).round(2))
    distances[7, 90] = distances[90, 7] = round(distances[7, 90] + 1, 2)
    answer = euclidean(distances)
    assert_not_euclidean(answer, distances)
    assert {7, 90} <= set(answer.witness.objects)


@pytest.mark.parametrize("metric", ["cityblock", "braycurtis", "chebyshev", "sqeuclidean"])
@pytest.mark.parametrize("power", [0, -600, 600])
def test_other_metrics_get_a_short_witness_at_any_scale(metric, power):
    distances = np.ldexp(squareform(pdist(np.abs(cloud(60, 4)), metric)), power)
    answer = euclidean(distances)
    assert_not_euclidean(answer, distances)
    assert len(answer.witness.objects) <= 8


def test_yes_is_given_for_flat_and_for_full_configurations():
    grid = np.random.default_rng(0).integers(0, 9, size=(60, 3))
    assert euclidean(pdist(grid, "sqeuclidean"), squared=True).answer == "yes"
    assert euclidean(pdist(cloud(30, 40))).answer == "yes"
    assert euclidean(["1", "sqrt(2)", "1", "1", "sqrt(2)", "1"]).answer == "yes"
    assert euclidean(np.zeros((4, 4))).answer == euclidean(np.zeros((1, 1))).answer == "yes"


def test_empty_bins_do_not_spoil_a_kernel():
    counts = np.random.default_rng(0).integers(0, 50, size=(420, 420))
    matrix = np.pad(counts + counts.T + 5_000 * np.eye(420), (3, 0))
    assert [answer.answer for answer in similarity(matrix)] == ["yes", "yes"]
    assert [answer.answer for answer in similarity(np.zeros((3, 3)))] == ["yes", "yes"]


def test_the_shift_is_enough_and_no_more():
    matrix = cloud(20, 20) + cloud(20, 20).T
    flat, kernel = similarity(matrix)
    assert kernel.shift == pytest.approx(-np.linalg.eigvalsh(matrix)[0])
    for at, shift in enumerate((flat.shift, kernel.shift)):
        assert similarity(matrix + 1.001 * shift * np.eye(20))[at].answer == "yes"
        assert similarity(matrix + 0.999 * shift * np.eye(20))[at].answer == "no"


def test_a_similarity_can_be_euclidean_and_no_kernel():
    matrix = -squareform(pdist([[0], [1], [5]], "sqeuclidean"))
    flat, kernel = similarity(matrix)
    assert flat.answer == "yes"
    assert_negative(kernel, matrix)


def test_kernels_in_floating_point_raise_no_alarm():
    points = cloud(30, 2)
    for matrix in (
        points @ points.T,
        np.exp(-squareform(pdist(points, "sqeuclidean")) / 50),
        np.corrcoef(cloud(30, 4)),
    ):
        for variant in (matrix, np.triu(matrix).round(3) + np.triu(matrix, 1).round(3).T):
            assert {answer.answer for answer in similarity(variant)} <= {"yes", "rounding"}


def band(n, *diagonals):
    offsets = range(1 - len(diagonals), len(diagonals))
    return sparse.diags_array([float(diagonals[abs(k)]) for k in offsets], offsets=offsets, shape=(n, n)).tocsr()


@pytest.mark.thorough
def test_a_large_sparse_matrix_is_answered_without_being_expanded():
    n = 4_000
    tracemalloc.start()
    dominant, definite, indefinite = (similarity(band(n, *d)) for d in ((2, -1), (3.5, 2, 1), (1, 2)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < n * n
    assert [answer.answer for answer in (*dominant, *definite)] == ["yes"] * 4
    for answer in indefinite:
        assert_negative(answer, band(n, 1, 2))
        assert answer.shift_is_lower_bound
        assert 2.9 < answer.shift <= 3


def test_past_the_bounds_the_answer_is_a_witness_or_not_settled(monkeypatch):
    monkeypatch.setattr(spectrum, "WHOLE_DENSE", 50)
    monkeypatch.setattr(spectrum, "SAMPLE", 30)
    points = cloud(450, 3)
    assert euclidean(pdist(points)).answer == "not settled"
    assert_not_euclidean(euclidean(pdist(points, "cityblock")), squareform(pdist(points, "cityblock")))
