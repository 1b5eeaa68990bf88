import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hacproof.reporting.notation import written_number
from hacproof.reporting.rounding import as_decimal, printed, suitable_decimals
from hacproof.reporting.text import plain, render


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        ("0.4975", 3, "0.498"),
        ("0.7475", 3, "0.748"),
        ("2.1875", 3, "2.188"),
        ("2.5", 0, "3"),
        ("-0.0001", 2, "-0.00"),
        ("sqrt(2)", 30, "1.414213562373095048801688724210"),
        ("-sqrt(3)", 2, "-1.73"),
        ("1/2 - sqrt(2)*1e-40", 0, "0"),
        ("1/2 + sqrt(2)*1e-40", 0, "1"),
    ],
)
def test_the_exact_value_is_rounded_half_up(value, decimals, text):
    assert printed(as_decimal(value), decimals) == text


@given(st.integers(-(10**9), 10**9), st.sampled_from([1, 3, 8, 200, 7 * 10**8]), st.integers(0, 50))
def test_rounding_agrees_with_fractions(top, bottom, decimals):
    value = Fraction(top, bottom)
    nearest = math.floor(abs(value) * 10**decimals + Fraction(1, 2))
    assert Fraction(printed(as_decimal(value), decimals)) == Fraction(nearest if top > 0 else -nearest, 10**decimals)


@pytest.mark.parametrize(
    ("value", "text"),
    [(Fraction(99995, 10**12), "1.000e-07"), (-(10**400), "-1.000e+400"), (0, "0"), ("sqrt(2)*1e-9", "1.414e-09")],
)
def test_scientific_notation(value, text):
    assert printed(as_decimal(value), None) == text


@pytest.mark.parametrize(
    ("square", "decimals", "text"),
    [
        ("0.0225", 1, "0.2"),
        ("0.0225 - 1e-70", 1, "0.1"),
        ("-2", 3, "-1.414"),
        ("3 + 2*sqrt(2)", 20, "2.41421356237309504880"),
        ("2", 50, "1.41421356237309504880168872420969807856967187537695"),
    ],
)
def test_a_root_is_printed_as_its_exact_value_would_be(square, decimals, text):
    assert printed(as_decimal(square, root=True), decimals) == text


def test_a_tiny_root_keeps_its_digits():
    assert printed(as_decimal("2e-300", root=True), None) == "1.414e-150"


def test_decimals_suit_the_scale():
    def decimals(values):
        return suitable_decimals(map(as_decimal, values))

    assert decimals([0, 0.5, 14]) == 3
    assert decimals([0.0123, 2]) == 4
    assert decimals([1500, 2e6]) == 0
    assert decimals([1e-9, 3e-9]) is decimals([1e20]) is None


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("0.45*sqrt(0.5)", "0.45√0.5"),
        ("-2*sqrt(2) + 3*sqrt(5)", "-2√2 + 3√5"),
        ("sqrt(3)/2", "√3/2"),
        ("1/2*sqrt(3)", "1/2*√3"),
        ("2^-3*sqrt(3)", "2^-3*√3"),
    ],
)
def test_a_typeset_root_keeps_the_numbers_meaning(written, shown):
    assert render(written_number(written), str, "unicode") == shown
    assert plain(written_number(written)) == written
