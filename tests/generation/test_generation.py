"""The generator gives valid inputs, and the shrinker small ones."""

import numpy as np
import pytest
from hypothesis import find, given, settings

import hacproof
from hacproof.generation import strategies
from hacproof.generation.cases import Case
from hacproof.generation.shrinking import complexity, shrink, without_objects


@settings(max_examples=25)
@given(strategies.cases(kind="similarity", constraint="graph", weighted=True, euclidean=False, min_size=3, max_size=6))
def test_drawn_cases_are_valid_and_stay_connected_when_shrunk(case):
    tree = hacproof.cluster(case.data, exact=True, **case.arguments)
    assert 3 <= case.n <= 6 and hacproof.verify(case.data, tree, **case.arguments).verdict == "exact"
    smaller = without_objects(case, [0])
    assert smaller.n == case.n - 1 and not smaller.problem.constraint.components.any()


def test_the_strategies_find_and_shrink():
    def tied(points):
        return len(list(hacproof.outcomes(points))) > 1

    assert len(find(strategies.points(max_size=4), tied)) == 3
    assert find(strategies.edge_lists(4, connected=False), lambda edges: len(edges) > 0).shape == (1, 2)
    with pytest.raises(hacproof.InputError, match="max_size=3"):
        strategies.points(min_size=5, max_size=3)


@settings(max_examples=25)
@given(strategies.cases(method="single", metric="cosine", max_size=8))
def test_no_case_is_drawn_on_which_the_metric_is_undefined(case):
    assert case.data.any(axis=1).all()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([[1, 2], [0, 0]], {"metric": "cosine"}, "object 2 is all zeros"),
        ([[1, 2], [2, 1]], {"kind": "kernel", "method": "single"}, "no distance"),
        ([[1], [2]], {"method": "single", "weights": [1, 2]}, "weights do not enter"),
    ],
)
def test_a_case_with_no_answer_is_refused(data, options, message):
    with pytest.raises(hacproof.InputError, match=message):
        Case(data, **options)


def test_a_case_survives_json():
    case = Case([[0], [5], [1]], constraint="graph", edges=[(2, 1), (0, 1)], method="average", over="links")
    again = Case.from_json(case.to_json())
    assert again.key == case.key and again.recipe.over == "links" and again.edges.tolist() == [[2, 1], [0, 1]]


def test_a_reversal_shrinks_to_three_small_whole_numbers():
    def reverses(case):
        return bool(hacproof.cluster(case.data, exact=True, **case.arguments).reversals())

    start = Case(np.random.default_rng(0).normal(size=(14, 3)), constraint="order")
    small = shrink(start, reverses)
    assert reverses(small) and small.n == 3 and complexity(small) < complexity(start)
    assert set(small.data.flat) <= set(range(-9, 10))
