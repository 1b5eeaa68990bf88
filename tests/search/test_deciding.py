import json
import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, count, pairwise
from pathlib import Path
from random import Random

import numpy as np
import pytest
import z3

import hacproof
from hacproof import InputError
from hacproof.exact import reference
from hacproof.linkages import linkage_named
from hacproof.model.problem import make_problem
from hacproof.model.recipe import make_recipe
from hacproof.model.vocabulary import METHODS
from hacproof.search import Example, best_partitions, decide, find, largest
from hacproof.search.encoding import Runs


def reverses(example):
    return example.hierarchy.reversals()


def first_height(example):
    return example.hierarchy.heights()[0]


def changes_when_reversed(example):
    backwards = example.rerun(range(example.n)[::-1])
    return set(example.clusters) != {frozenset(example.n - 1 - i for i in cluster) for cluster in backwards.clusters}


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("options", "smallest"),
    [
        ({}, None),  # the paper's Proposition 1
        ({"constraint": "order"}, 3),  # its Figure 1
        ({"data": "similarity"}, None),
        ({"weighted": True, "max_size": 3}, None),
        ({"method": "centroid"}, 3),  # an equilateral triangle
        ({"method": "median", "data": "euclidean"}, 3),
        ({"method": "average", "data": "similarity"}, None),
        ({"method": "single", "constraint": "order"}, 3),  # the ends are close, and meet only at step 2
        ({"method": "single", "constraint": "order", "over": "edges"}, None),  # Kruskal's algorithm
        ({"method": "complete", "constraint": "graph"}, None),  # a union is no nearer than either part
    ],
)
def test_known_theorems_on_reversals(options, smallest):
    outcome = decide(reverses, **{"max_size": 4, **options})
    assert outcome.proved and outcome.status == ("found" if smallest else "impossible")
    if smallest:
        assert outcome.example.n == smallest and outcome.example.replay().reversals() and not outcome.example.has_ties


@pytest.mark.parametrize(("constraint", "height"), [("none", "inertia"), ("order", "ess"), ("graph", "mean_inertia")])
def test_the_smallest_size_is_the_atlas_s(constraint, height):
    cells = json.loads((Path(__file__).parents[2] / "reports" / "atlas.json").read_text())["cells"]
    case = {"constraint": constraint, "data": "dissimilarity", "height": height, "defect": "crossover"}
    (cell,) = (cell for cell in cells if case.items() <= cell.items())
    outcome = decide(lambda example: example.hierarchy.crossovers(height), constraint=constraint, max_size=4)
    expected = cell["smallest"] if cell["smallest"] and cell["smallest"] <= 4 else None
    assert outcome.proved and (outcome.example and outcome.example.n) == expected


def test_one_input_among_infinitely_many_is_found():
    wanted = [Fraction(1234, 567), Fraction(10**9), Fraction(10**9) + Fraction(1, 7)]
    outcome = decide(lambda example: list(example.hierarchy.heights()) == wanted)
    assert list(outcome.example.replay().heights()) == wanted


def test_points_are_not_claimed_for_what_only_a_dissimilarity_does():
    def breaks_the_triangle(example):
        d = example.dissimilarity
        return example.n == 3 and d(0, 2) > d(0, 1) + d(1, 2)

    assert decide(breaks_the_triangle, method="single", max_size=3).status == "found"
    assert decide(breaks_the_triangle, method="single", max_size=3, data="euclidean").status == "impossible"


RECIPES = [
    (method, over, constraint)
    for method in METHODS
    for over in linkage_named(method).overs
    for constraint in (["none", "graph"] if over == "pairs" else ["graph"])
]


@pytest.mark.parametrize(("method", "over", "constraint"), RECIPES)
def test_the_encoding_has_exactly_the_reference_s_runs_and_linkages(method, over, constraint):
    random, linkage, pairs = Random(f"{method} {over}"), linkage_named(method), list(combinations(range(5), 2))
    options = {"method": method, "over": over, "squared": linkage.on_squares}
    for _ in range(3):
        values = {pair: random.choice([0, 1, 1, 2, 3, 7, 12]) for pair in pairs}
        edges = [pair for pair in pairs if random.random() < 0.6]
        weights = [random.randint(1, 3) for _ in range(5)] if linkage.takes_weights else None
        relation = edges if constraint == "graph" else constraint
        problem = make_problem(list(values.values()), "dissimilarity", relation, weights, **options)
        expected = {
            tuple(map(tuple, run.children.tolist())): list(run.heights()) for run in reference.every_run(problem, 999)
        }
        runs = Runs(
            5,
            constraint,
            make_recipe(**options),
            values={pair: z3.RealVal(value) for pair, value in values.items()},
            weights=weights and list(map(z3.RealVal, weights)),
            edges={pair: z3.BoolVal(pair in edges) for pair in pairs},
        )
        encoded, waiting = {}, [()]
        while waiting:
            merges = waiting.pop()
            waiting += [longer for longer, legal in runs.next_steps(merges) if z3.is_true(z3.simplify(legal))]
            if z3.is_true(z3.simplify(runs.ends(merges))):
                encoded[merges] = [z3.simplify(term).as_fraction() for term in runs.after(merges).history]
        assert encoded == expected


SQUARES = [[0, 9, 1], [9, 0, 4], [1, 4, 0]]
QUANTITIES = {
    "signs": lambda e: (3 - first_height(e)) / -e.squared_dissimilarity(0, 1) - abs(1 - e.squared_dissimilarity(1, 2)),
    "powers": lambda e: first_height(e) ** -2 + e.dissimilarity(0, 1) ** 2 + Fraction(1, 3) / first_height(e),
    "numpy": lambda e: np.diff(e.hierarchy.heights("ess")).sum() + e.hierarchy.cophenetic().max() * np.int64(2),
    "roots": lambda e: -2 * e.dissimilarity(0, 1) / e.dissimilarity(1, 2) * (6 / -e.dissimilarity(0, 1)),
    "sum of roots": lambda e: e.dissimilarity(0, 1) - e.dissimilarity(1, 2) + abs(-e.dissimilarity(0, 2)),
    "largest root": lambda e: largest([1, e.dissimilarity(1, 2), -e.dissimilarity(0, 1)]),
    "largest ratio": lambda e: largest([1, *(b / a for a, b in pairwise([2, *e.hierarchy.heights()]))]),
    "distance": lambda e: e.hierarchy.heights("ward_distance")[0],
    "floats": lambda e: (e.dissimilarity(0, 1) > 2.5) + (first_height(e) == 0.5) + (first_height(e) < math.inf),
    "single": lambda e: e.rerun(method="single").hierarchy.heights()[1],
    "average": lambda e: e.rerun(method="average", constraint="none").hierarchy.heights()[1],
    "repeated": lambda e: e.rerun([0, 1, 1, 2]).hierarchy.heights()[-1],
    "ranks": lambda e: e.rerun([2, 0, 1, 1], ranks=True, method="average").hierarchy.heights()[-1],
    "linkages": lambda e: sum(e.linkages[0].values()) + e.rerun(method="single").linkages[1][0, 3] ** 2,
    "partition": lambda e: best_partitions(e)[2][0],
    "cut": lambda e: e.hierarchy.cut(at=1).count + len(e.data) + len(e.legal_merges[0]) + e.has_ties,
}


@pytest.mark.thorough
@pytest.mark.parametrize("name", QUANTITIES)
def test_unknowns_compute_what_real_numbers_do(name):
    quantity = QUANTITIES[name]
    expected = quantity(Example.of(SQUARES, "dissimilarity", "order", squared=True))

    def status(compare):
        def predicate(example):
            pinned = all(example.squared_dissimilarity(i, j) == SQUARES[i][j] for i, j in combinations(range(3), 2))
            return pinned and compare(quantity(example))

        return decide(predicate, constraint="order", min_size=3, max_size=3).status

    assert status(lambda value: value != expected or value < expected or value > expected) == "impossible"
    assert status(lambda value: expected <= value <= expected) == "found"


def hides_the_refusal(example):
    with suppress(BaseException):
        return float(first_height(example)) == 12345
    return False


def hides_a_changed_copy(example):
    with suppress(Exception):
        return first_height(replace(example, claim="a copy")) == 12345
    return False


def remembers(memory):
    return lambda example: memory.setdefault(example.merges, first_height(example)) == 12345


def remembers_the_answer(memory):
    def predicate(example):
        if example.merges not in memory:
            memory[example.merges] = first_height(example) == 12345
        return memory[example.merges]

    return predicate


def counts_up(example):
    return next(whole for whole in count() if whole >= first_height(example)) == 12345


# Each holds on two objects whose squared dissimilarity is 24690, and not on what a solver would try first.
UNFOLLOWABLE = {
    "float": lambda e: float(first_height(e)) == 12345,
    "int": lambda e: int(first_height(e)) == 12345,
    "round": lambda e: round(first_height(e)) == 12345,
    "text": lambda e: str(first_height(e)) == "12345",
    "format": lambda e: f"{first_height(e)!r}" == "Fraction(12345, 1)",
    "set": lambda e: first_height(e) in {12345},
    "modulo": lambda e: first_height(e) % 12346 == 12345,
    "floor": lambda e: first_height(e) // 12345 == 1,
    "numerator": lambda e: first_height(e).numerator == 12345,
    "fraction": lambda e: Fraction(first_height(e)) == 12345,
    "rounding": lambda e: first_height(e) * 0.1 == 1234.5,
    "exponent": lambda e: 1 ** first_height(e) and first_height(e) == 12345,
    "sqrt": lambda e: 111 < math.sqrt(first_height(e)) < 112,
    "isclose": lambda e: math.isclose(first_height(e), 12345),
    "astype": lambda e: e.hierarchy.heights().astype(float)[0] == 12345,
    "export": lambda e: e.hierarchy.to_linkage("linkage")[0, 2] == 12345,
    "data": lambda e: e.data[0][1] == "24690",
    "rows": lambda e: np.array(e.data, dtype=float).max() == 24690,
    "same rows": lambda e: e.data == (("0", "24690"), ("24690", "0")),
    "mirror": lambda e: e.data != e.data[::-1] and first_height(e) == 12345,
    "json": lambda e: "24690" in str(e.to_json()),
    "floats": lambda e: e.problem.data.values.floats.max() == 24690,
    "cluster": lambda e: hacproof.cluster(e.data, e.kind, squared=True).heights()[0] == 12345,
    "hidden": hides_the_refusal,
    "copy": hides_a_changed_copy,
}


@pytest.mark.parametrize("name", UNFOLLOWABLE)
def test_what_cannot_be_followed_is_refused_with_its_line(name):
    assert UNFOLLOWABLE[name](Example.of([[0, 24690], [24690, 0]], "dissimilarity", "none", squared=True))
    outcome = decide(UNFOLLOWABLE[name], max_size=3)
    assert (outcome.status, outcome.proved) == ("not_found", False)
    assert "cannot be followed" in outcome.message and "test_deciding.py, line" in outcome.message


@pytest.mark.parametrize(
    ("predicate", "words"),
    [
        (remembers({}), "keeps a number"),
        (remembers_the_answer({}), "keeps a cache"),
        (cache(lambda example: first_height(example) == 12345), "cannot be followed"),
        (lambda example: type(first_height(example)) is Fraction, "answers otherwise on real numbers"),
        (lambda example: example.hierarchy.heights()[1] > 0, "raises IndexError"),
        (lambda example: 1 / first_height(example) < 0, "raises ZeroDivisionError"),
        (lambda example: first_height(example) ** 2 == 2, "irrational"),
        (lambda example: first_height(example) > 10**400, "too extreme"),
    ],
)
def test_other_obstacles_settle_nothing(predicate, words):
    outcome = decide(predicate, max_size=3)
    assert outcome.status == "not_found" and words in outcome.message


def test_a_clustering_that_is_written_on_the_dissimilarities_is_followed():
    def first_merge_differs(example):
        return min(example.dissimilarity(i, j) for i, j in combinations(range(example.n), 2)) != first_height(example)

    assert decide(first_merge_differs, method="average", max_size=3).status == "impossible"


def test_a_spent_budget_settles_only_the_sizes_that_were_finished():
    outcome = decide(reverses, budget=10)
    assert outcome.status == "not_found" and outcome.message.startswith("4 objects were not settled")
    assert "no dissimilarity of 2 to 3 objects" in outcome.message
    assert decide(counts_up, budget=20).status == "not_found"


def test_a_larger_example_is_not_called_smallest_when_a_smaller_size_is_unsettled():
    outcome = decide(lambda example: example.n == 3 or float(first_height(example)) == 12345)
    assert (outcome.status, outcome.example) == ("not_found", None)


def test_an_example_that_needs_the_tie_rule_says_so():
    for outcome in (decide(changes_when_reversed), find(changes_when_reversed, min_size=3, max_size=3, budget=30)):
        assert outcome.example.n == 3 and outcome.needs_tie_rule
        assert "only by our tie rule" in outcome.message and "only by our tie rule" in outcome.example.note
    assert decide(changes_when_reversed, ties=False, max_size=3).status == "impossible"


def test_leaving_out_ties_leaves_out_nothing_else():
    def thin_slice(example):
        # It divides by 0 on ties alone.
        a, b, c = sorted(example.dissimilarity(i, j) for i, j in combinations(range(3), 2))
        return example.rerun(method="single").hierarchy.heights()[1] / (b - a) == 77 and c == 1000

    options = {"method": "average", "min_size": 3, "max_size": 3}
    assert "ZeroDivisionError" in decide(lambda example: thin_slice(example) and False, **options).message
    example = decide(thin_slice, ties=False, **options).example
    assert thin_slice(example) and not example.has_ties


def test_ties_that_do_not_matter_are_not_blamed():
    outcome = decide(lambda example: example.has_ties)
    assert not outcome.needs_tie_rule and "holds on every legal run" in outcome.message


def test_a_run_that_the_tie_rule_never_takes_is_covered():
    outcome = decide(lambda example: example.merges[0] != example.legal_merges[0][0])
    assert outcome.example.n == 3 and "one way to break a tie" in outcome.message


@pytest.mark.parametrize(
    "options",
    [
        {"method": "single", "weighted": True},
        {"method": "average", "squared": True},
        {"over": "edges", "constraint": "order"},
        {"metric": "cosine"},
        {"transpose": True, "data": "euclidean"},
        {"method": "wald"},
    ],
)
def test_options_that_do_not_go_together_are_refused(options):
    with pytest.raises(InputError):
        decide(reverses, **options)


def test_similarities_are_linked_on_one_less_each_unless_the_linkage_is_on_squares():
    def pinned(example):
        # Only 1 - s can be negative; and with s = 3, the square of 7 fixes the diagonal.
        return first_height(example) == -2 and first_height(example.rerun(method="centroid")) == 7

    (a, s), (_, b) = (map(int, row) for row in decide(pinned, data="similarity", method="average").example.data)
    assert (s, a + b - 2 * s) == (3, 7)
