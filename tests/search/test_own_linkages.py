import json
import math
import statistics
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from random import Random

import numpy as np
import pytest
import z3

from hacproof import InputError, linkage_from_definition, linkage_from_update
from hacproof.model.problem import make_problem
from hacproof.model.recipe import make_recipe
from hacproof.reporting import write_example_report
from hacproof.search import Example, decide, find, find_deepest_reversal, maximise
from hacproof.search.symbolic.own_runs import OwnRuns
from hacproof.search.ties import legal_runs

MEAN = linkage_from_update("mean", lambda ac, bc, ab, na, nb, nc: (na * ac + nb * bc) / (na + nb))
HALVES = linkage_from_update("halves", lambda ac, bc, ab, na, nb, nc: 0.5 * ac + 0.5 * bc - 0.25 * ab)
HARMONIC = linkage_from_update("harmonic", lambda ac, bc, ab, na, nb, nc: (na + nb) / (na / ac + nb / bc))
LOPSIDED = linkage_from_update("lopsided", lambda ac, bc, ab, na, nb, nc: ac if ac > 2 * ab else abs(bc - ab) * nc)
FURTHEST = linkage_from_definition("furthest", lambda a, b, d: max(d(i, j) for i in a for j in b))
MIDDLE = linkage_from_definition("middle", lambda a, b, d: statistics.median([d(a[0], j) for j in b[:3]]))


def reverses(example):
    return example.hierarchy.reversals()


@pytest.mark.parametrize("constraint", ["none", "graph"])
@pytest.mark.parametrize("method", [HALVES, HARMONIC, LOPSIDED, MIDDLE, "within", "minimax", "gaverage"], ids=str)
def test_a_formula_on_unknowns_has_the_reference_s_runs(method, constraint):
    random, pairs, summaries = Random(f"{method} {constraint}"), list(combinations(range(4), 2)), {}
    for _ in range(6):
        values = {pair: random.choice([0, 1, 1, 2, 3, 7, 12]) for pair in pairs}
        edges = [pair for pair in pairs if constraint == "none" or random.random() < 0.6]
        problem = make_problem(list(values.values()), "dissimilarity", edges, method=method)
        expected = {run.merges: list(run.hierarchy.heights()) for run in legal_runs(problem)}
        terms = {pair: z3.RealVal(value) for pair, value in values.items()}
        known = {pair: z3.BoolVal(pair in edges) for pair in pairs}
        runs = OwnRuns(4, constraint, make_recipe(method=method), values=terms, edges=known).share(summaries)
        encoded, waiting = {}, [()]
        while waiting:
            if z3.is_true(z3.simplify(runs.is_defined(merges := waiting.pop()))):
                waiting += [longer for longer, legal in runs.next_steps(merges) if z3.is_true(z3.simplify(legal))]
                if z3.is_true(z3.simplify(runs.ends(merges))):
                    encoded[merges] = [z3.simplify(term).as_fraction() for term in runs.after(merges).history]
        assert encoded == expected


@pytest.mark.parametrize(
    ("method", "constraint", "smallest"),
    [
        # The atlas has these for average, median and complete linkage; Bien and Tibshirani have minimax.
        (MEAN, "none", None),
        (MEAN, "order", 3),
        (MEAN, "graph", 3),
        (HALVES, "none", 3),
        (FURTHEST, "order", None),
        ("minimax", "none", None),
    ],
    ids=str,
)
def test_reversals_are_decided(method, constraint, smallest):
    outcome = decide(reverses, method=method, constraint=constraint, max_size=4)
    assert outcome.proved and (outcome.example and outcome.example.n) == smallest


def test_a_rerun_takes_a_linkage_of_ones_own():
    def differs(example):
        return list(example.rerun(method=FURTHEST).hierarchy.heights()) != list(example.hierarchy.heights())

    assert decide(differs, method="complete", ties=False, max_size=4).status == "impossible"
    assert decide(differs, method="average", ties=False).example.n == 3


def test_depth_is_maximised_as_for_the_built_in_twin():
    outcome = find_deepest_reversal(3, method=HALVES, data="dissimilarity", budget=40)
    assert (outcome.score, outcome.proved) == (Fraction(1, 4), True)


def test_a_formula_that_depends_on_the_scale_is_maximised():
    taxed = linkage_from_update("taxed", lambda ac, bc, ab, na, nb, nc: min(ac, bc) - min(ab, Fraction(1, 3)))
    sizes = {"min_size": 3, "max_size": 3, "budget": 40}
    outcome = maximise(lambda e: -np.diff(e.hierarchy.heights())[0], method=taxed, data="dissimilarity", **sizes)
    assert (outcome.score, outcome.proved) == (Fraction(1, 3), True)


def test_inputs_on_which_the_linkage_has_no_value_are_left_out_and_said_to_be():
    assert "has no value on" in find(reverses, method=HARMONIC, max_size=3, budget=60).message
    outcome = decide(reverses, method=HARMONIC, max_size=3)
    assert outcome.status == "impossible" and "has no value do not count" in outcome.message


@pytest.mark.parametrize(
    ("update", "words"),
    [
        (lambda ac, bc, *_: math.sqrt(ac * bc), "test_own_linkages.py, line"),
        (lambda ac, bc, *_: (ac * bc) ** 0.5, "not whole"),
        (lambda ac, bc, *_: np.mean([ac, bc]), "rounds"),
    ],
)
def test_a_formula_that_cannot_be_followed_proves_nothing(update, words):
    def hides_it(example):
        with suppress(Exception):
            return reverses(example.rerun(method=method))

    method = linkage_from_update("rough", update)
    for outcome in (decide(reverses, method=method), decide(hides_it, method="single")):
        assert outcome.status == "not_found" and "rough linkage" in outcome.message and words in outcome.message


def test_a_broken_formula_is_an_error_and_no_empty_search():
    with pytest.raises(InputError, match="broken linkage raised ValueError"):
        find(reverses, method=linkage_from_update("broken", lambda ac, *_: math.log(-ac)))


def test_the_centroid_of_rows_is_searched_on_points():
    assert find(reverses, method="centroid-rows", max_size=3, budget=300).example.replay().reversals() == [2]
    with pytest.raises(InputError, match="needs the objects' rows"):
        decide(reverses, method="centroid-rows")


def test_a_stored_example_names_its_linkage_and_asks_for_it(tmp_path):
    outcome = decide(reverses, method=MEAN, constraint="order")
    assert "the run of mean linkage" in str(outcome)
    outcome.example.save(path := tmp_path / "found.json")
    opened = Example.load(path)
    assert opened == outcome.example and (opened.n, opened.to_json()["own_linkage"]) == (3, "mean")
    with pytest.raises(InputError, match=r"names the linkage 'mean'.*--method FILE.py:NAME"):
        opened.replay()
    for other in (HALVES, "average"):
        with pytest.raises(InputError, match="named 'mean'"):
            Example.load(path, method=other)
    write_example_report(tmp_path, Example.load(path, method=MEAN))
    assert "mean linkage" in (tmp_path / "report.md").read_text()


def test_a_stored_name_neither_runs_a_file_nor_passes_for_a_built_in(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("open('ran', 'w')")
    document = Example.of([[0], [5], [1]], "points", "order", method=MEAN).to_json()
    for change in ({"method": "mine.py:mean"}, {"method": "average"}, {"method": "mine.py:f", "own_linkage": None}):
        (tmp_path / "found.json").write_text(json.dumps(document | change))
        with pytest.raises(InputError):
            Example.load("found.json").replay()
    assert not (tmp_path / "ran").exists()
