from fractions import Fraction
from itertools import combinations

import pytest

from hacproof import BudgetError, InputError
from hacproof.search import Example, extremes, find_deepest_reversal, find_worst_ess_ratio, maximise
from hacproof.search.deepest import reversal_depth
from hacproof.search.ess_ratio import ess_ratio

THREE = {"min_size": 3, "max_size": 3, "budget": 60}


def test_the_deepest_reversal_on_three_points():
    # With d12 = d23 = 1 and d13 = 0, the linkage falls from 1/2 to 1/6; (4 d12^2 - 2 d23^2 - 2 d13^2) / 6 is no more.
    outcome = find_deepest_reversal(3, constraint="order", budget=150)
    assert outcome.proved and outcome.score == reversal_depth(outcome.example, "linkage") == Fraction(1, 3)


@pytest.mark.parametrize("contest", [extremes.DEPTHS[0], extremes.DEPTHS[1]], ids=["order", "graph"])
def test_following_the_score_and_asking_about_all_runs_agree(contest):
    outcome = find_deepest_reversal(4, data="dissimilarity", constraint=contest.constraint, budget=40)
    assert outcome.proved and outcome.score == reversal_depth(outcome.example, "linkage")
    assert extremes.is_deepest(contest, 4, outcome.score)
    assert not extremes.is_deepest(contest, 4, outcome.score - Fraction(1, 10**9))


@pytest.mark.parametrize(
    ("method", "constraint", "size", "depth"),
    [
        # A union is at (a + b) / 2 - c / 4 from a third object, and c is at most a and b.
        ("median", "none", 4, Fraction(1, 4)),
        # The last object is at 1 from its neighbour and at 0 from the n - 2 others, which all merge at 1.
        ("average", "order", 4, Fraction(2, 3)),
    ],
)
def test_depths_derived_by_hand(method, constraint, size, depth):
    outcome = find_deepest_reversal(size, method=method, data="dissimilarity", constraint=constraint, budget=40)
    assert (outcome.score, outcome.proved) == (depth, True)


def test_no_reversal_is_proved_where_there_is_none():
    assert find_deepest_reversal(4, data="dissimilarity", budget=40).status == "impossible"


def test_a_peak_that_no_small_whole_numbers_reach_is_found_exactly():
    def score(example):
        first, second = example.hierarchy.heights()
        return 5 - abs(first - Fraction(1000, 7)) - abs(second - 4321)

    outcome = maximise(score, data="dissimilarity", **THREE)
    assert (outcome.score, outcome.proved) == (5, True)
    assert list(outcome.example.hierarchy.heights()) == [Fraction(1000, 7), 4321]


@pytest.mark.parametrize(
    "score",
    [
        lambda example: example.hierarchy.heights()[0],  # no bound
        lambda example: height if (height := example.hierarchy.heights()[0]) < 7 else None,  # a bound, never reached
        lambda example: -abs(float(example.hierarchy.heights()[0]) - 0.123),  # cannot be followed
    ],
)
def test_highest_is_not_claimed_without_a_proof(score):
    outcome = maximise(score, data="dissimilarity", **THREE)
    assert (outcome.status, outcome.proved, outcome.score) == ("found", False, score(outcome.example))
    assert "A higher one may exist" in outcome.message


def test_a_score_that_nothing_has():
    assert maximise(lambda example: None, data="dissimilarity", **THREE).status == "impossible"


@pytest.mark.parametrize("value", [float("nan"), "3", [1]])
def test_a_score_must_be_a_number(value):
    with pytest.raises(InputError, match="the score is"):
        maximise(lambda example: value, **THREE)


@pytest.mark.thorough
def test_the_worst_ratio_on_four_points_is_that_of_an_even_line():
    # On 0, 1, 2, 3 the middle may merge first. Two clusters then have the ESS 2, where the two halves have 1.
    assert ess_ratio(Example.of([[0], [1], [2], [3]], "points", "none", start=((1, 2),))) == 2
    outcome = find_worst_ess_ratio(4, budget=300)
    assert 1 < outcome.score <= 2 and outcome.proved == (outcome.score == 2)


def test_the_ratio_has_no_bound_on_dissimilarities():
    for far in (4, 1000):
        rows = [[min(abs(i - j), 1) if abs(i - j) < 2 else far for j in range(4)] for i in range(4)]
        example = Example.of(rows, "dissimilarity", "none", squared=True, start=((1, 2),))
        assert ess_ratio(example) == Fraction(far + 2, 3)


@pytest.mark.parametrize("contest", extremes.RATIOS, ids=lambda contest: contest.constraint)
def test_each_stored_ratio_is_what_the_coordinates_give(contest):
    from sympy.utilities.iterables import multiset_partitions

    def ess(blocks):
        squares = (
            Fraction(sum((a - b) ** 2 for a, b in zip(points[i], points[j], strict=True)), len(block))
            for block in blocks
            for i, j in combinations(block, 2)
        )
        return sum(squares)

    for size in extremes.RATIO_SIZES:
        example = extremes.worst_known(contest, size)
        points, ratios = [list(map(int, row)) for row in example.data], []
        for count in range(1, size):
            allowed = multiset_partitions(list(range(size)), count)
            if contest.constraint == "order":
                allowed = (blocks for blocks in allowed if all(block[-1] - block[0] < len(block) for block in blocks))
            if least := min(map(ess, allowed)):
                ratios.append(ess(example.hierarchy.cut(count).clusters) / least)
        assert contest.score(example) == max(ratios)


def test_a_stored_reversal_that_is_not_the_deepest_is_not_reported(tmp_path, monkeypatch):
    contest = extremes.DEPTHS[0]
    shallow = Example.of([[0, 4, 1], [4, 0, 5], [1, 5, 0]], "dissimilarity", "order", squared=True)
    assert 0 < contest.score(shallow) < Fraction(1, 3)
    shallow.save(tmp_path / extremes.SUBFOLDER / contest.file_name(3))
    monkeypatch.setattr(extremes, "corpus_folder", lambda: tmp_path)
    for size in (3, 4):  # the second has no file
        with pytest.raises(BudgetError, match="not the deepest"):
            extremes.proved_depth.__wrapped__(contest, size)


def test_rebuilding_the_records_finds_a_missing_one(tmp_path, monkeypatch):
    for name, value in {"DEPTHS": extremes.DEPTHS[:1], "RATIOS": (), "DEPTH_SIZES": [3]}.items():
        monkeypatch.setattr(extremes, name, value)
    monkeypatch.setattr(extremes, "corpus_folder", lambda: tmp_path / "empty")
    name = "deepest-linkage-ward-order-dissimilarity-3"
    assert list(extremes.improve_extremes(tmp_path, seed=0, budget=30)) == [f"{name}: 1/3 (new)"]
    assert list(extremes.improve_extremes(tmp_path, seed=0, budget=30)) == [f"{name}: 1/3"]
