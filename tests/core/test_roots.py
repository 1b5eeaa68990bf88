"""Sums of square roots, held to SymPy."""

import math

import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import hacproof
from hacproof.model.expressions import parse_number
from hacproof.model.numbers import to_exact
from hacproof.model.roots import exact_root, weighted_sum

terms = st.lists(st.tuples(st.sampled_from([1, 2, 3, 6, 8, 12, 18, 50]), st.integers(-3, 3)), max_size=4)


def both(pairs):
    ours = weighted_sum((exact_root(mpq(radicand, 4)), mpq(factor)) for radicand, factor in pairs)
    return ours, sum((factor * sympy.sqrt(radicand) / 2 for radicand, factor in pairs), sympy.Integer(0))


@settings(max_examples=60)
@given(terms, terms)
def test_sums_and_products_compare_as_in_sympy(one, other):
    (a, true_a), (b, true_b) = both(one), both(other)
    for ours, true in ((a - b, true_a - true_b), (a * b - a, sympy.expand(true_a * true_b - true_a))):
        assert (ours > 0, ours == 0) == (bool(true > 0), true == 0)
        assert float(ours) == float(sympy.N(true, 40))
    assert (a < b) == bool(true_a < true_b)


@settings(max_examples=40)
@given(terms, terms)
def test_roots_under_roots_and_divisors(one, other):
    (a, true_a), (b, true_b) = ((abs(ours) + 1, abs(true) + 1) for ours, true in (both(one), both(other)))
    ours, true = exact_root(a) / (1 + exact_root(b)), sympy.sqrt(true_a) / (1 + sympy.sqrt(true_b))
    assert float(ours) == float(sympy.N(true, 40))
    assert ours == to_exact(true) == to_exact(str(ours))
    assert exact_root(a * b) == exact_root(a) * exact_root(b) < exact_root(a * b) + mpq(1, 10**90)
    assert exact_root(a * a) == a / b * b == a


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        ("sqrt(3+2*sqrt(2)) - sqrt(2) - 1", 0),  # (1 + sqrt(2))^2 = 3 + 2 sqrt(2)
        ("sqrt(2+sqrt(3)) + sqrt(2-sqrt(3)) - sqrt(6)", 0),  # the square of the sum is 4 + 2
        ("1/(sqrt(2)+sqrt(3)) - sqrt(3) + sqrt(2)", 0),
        ("sqrt(3+2*sqrt(2)+1e-200) - sqrt(2) - 1", 1),
        ("1/(sqrt(2)+sqrt(3)+1e-200) - sqrt(3) + sqrt(2)", -1),
    ],
)
def test_a_zero_hidden_under_roots(text, sign):
    value = parse_number(text)
    assert (value > 0) - (value < 0) == sign


def test_sums_that_agree_to_hundreds_of_digits_are_told_apart():
    # The root is concave, so the middle one is the greater, by about 1e-300 of its size.
    big = mpq(10**150)
    assert exact_root(big + 1) + exact_root(big + 3) < 2 * exact_root(big + 2)


def test_a_tie_between_unlike_roots_gives_two_outcomes():
    # After the first merge, (sqrt(2) + sqrt(18)) / 2 from {0, 1} to 2 is set against sqrt(8) from 3 to 4.
    distances = [["0" if i == j else "9" for j in range(5)] for i in range(5)]
    for (i, j), value in {(0, 1): "1", (0, 2): "sqrt(2)", (1, 2): "sqrt(18)", (3, 4): "sqrt(8)"}.items():
        distances[i][j] = distances[j][i] = value
    seconds = [tree.children[1].tolist() for tree in hacproof.outcomes(distances, "dissimilarity", method="average")]
    assert seconds == [[2, 5], [3, 4]]
    points = [[0, 0], [1, 1], [3, 3], [20, 0], [22.5, 2.5]]  # (sqrt(18) + sqrt(8)) / 2 against sqrt(12.5)
    assert len(list(hacproof.outcomes(points, method="average"))) == 2


def test_a_root_of_any_length_can_be_printed():
    assert str(exact_root(mpq(8)) + 1) == "1 + 2*sqrt(2)"
    assert str(1 - exact_root(mpq(10**400 + 1))) == f"-1*sqrt({10**400 + 1}) + 1"


@pytest.mark.parametrize(("method", "height"), [("average", "linkage"), ("ward", "ward_distance")])
def test_a_root_lies_between_the_infinities(method, height):
    points = [[0, 0], [1, 1], [5, 2], [7, 7]]
    tree = hacproof.cluster(points, method=method, exact=True)
    assert tree.cut(at=math.inf, height=height).count == 1
    assert tree.cut(at=-math.inf, height=height).count == 4
    forest = hacproof.cluster(points, constraint=[(0, 1), (2, 3)], method=method, exact=True)
    assert forest.cophenetic(height).max() == math.inf
    root = tree.heights(height)[0]  # of 2
    assert (root < math.nan, root >= math.nan, root == math.nan, root != math.nan) == (False, False, False, True)
    with pytest.raises(OverflowError):
        root + math.inf


def test_a_sum_of_roots_has_only_whole_powers():
    assert exact_root(mpq(2)) ** 4 == 4
    with pytest.raises(TypeError):
        exact_root(mpq(2)) ** 0.5
