"""The formula that stands for every run, held to the exact reference."""

from itertools import combinations, product
from random import Random

import pytest
import z3

import hacproof
from hacproof.model.vocabulary import CONSTRAINT_KINDS, DEFECTS, HEIGHTS
from hacproof.proofs import smt
from hacproof.proofs.atlas import atlas_id, theorem_against
from hacproof.proofs.rebuild import rebuild_atlas
from hacproof.search import corpus, stored
from hacproof.search.cases import CASES, AtlasCase
from hacproof.search.encoding import Runs


def assigned(runs, squared, edges):
    values = [(runs.values[pair], z3.RealVal(value)) for pair, value in squared.items()]
    return values + [(edge, z3.BoolVal(pair in edges)) for pair, edge in runs.edges.items()]


def holds(term, values):
    return z3.is_true(z3.simplify(z3.substitute(term, *values)))


def shown_by_reference(squared, constraint):
    runs = list(hacproof.outcomes(list(squared.values()), "dissimilarity", constraint, squared=True))
    pairs = product(HEIGHTS, DEFECTS)
    return {(height, defect) for height, defect in pairs if any(getattr(run, f"{defect}s")(height) for run in runs)}


@pytest.mark.parametrize(("n", "constraint"), [(4, "graph"), (5, "order")])
def test_the_formula_agrees_with_the_reference_on_given_inputs(n, constraint):
    runs, random = Runs(n, constraint), Random(n)
    formulas = {(height, defect): runs.shows(height, defect) for height, defect in product(HEIGHTS, DEFECTS)}
    inputs = [{pair: random.choice([0, 1, 1, 2, 3, 4, 9]) for pair in runs.values} for _ in range(40)]
    witnesses = [example for example in corpus().values() if example.n == n and example.squared]
    inputs += [{(i, j): int(example.data[i][j]) for i, j in runs.values} for example in witnesses]
    seen = set()
    for squared in inputs:
        edges = [pair for pair in runs.edges if random.random() < 0.5]
        values = assigned(runs, squared, edges)
        shown = {key for key, term in formulas.items() if holds(term, values)}
        assert shown == shown_by_reference(squared, edges if constraint == "graph" else constraint)
        seen |= shown
    assert len(seen) == {"graph": 4, "order": 10}[constraint]


@pytest.mark.parametrize("constraint", CONSTRAINT_KINDS)
def test_the_legal_sequences_are_those_of_the_reference(constraint):
    runs, random = Runs(4, constraint), Random(0)

    def full_runs(merges, values):
        steps = [longer for longer, legal in runs.next_steps(merges) if holds(legal, values)]
        return {run for longer in steps for run in full_runs(longer, values)} or {merges}

    for _ in range(12):
        squared = {pair: random.randrange(4) for pair in runs.values}
        edges = [pair for pair in runs.edges if random.random() < 0.5]
        relation = edges if constraint == "graph" else constraint
        expected = hacproof.outcomes(list(squared.values()), "dissimilarity", relation, squared=True)
        found = full_runs((), assigned(runs, squared, edges))
        assert found == {tuple(map(tuple, run.children.tolist())) for run in expected}


@pytest.mark.thorough
@pytest.mark.parametrize("case", [case for case in CASES if theorem_against(case)], ids=lambda case: case.id)
def test_a_case_that_a_theorem_rules_out_does_not_occur_at_a_small_size(case):
    """By a route that shares no lemma with the theorems. Five objects are enough for every case that does occur."""
    n = 5 if case.constraint == "order" else 4
    runs = Runs(n, case.constraint)
    assumed = [squared >= 0 for squared in runs.values.values()]
    if case.data == "euclidean":

        def inertia(members):
            return sum(runs.values[pair] for pair in combinations(sorted(members), 2)) / z3.RealVal(len(members))

        sets = [frozenset(some) for size in range(1, n) for some in combinations(range(n), size)]
        assumed += [inertia(a | b) >= inertia(a) + inertia(b) for a, b in combinations(sets, 2) if not a & b]
    assert smt.ask_z3(smt.script([*assumed, runs.shows(case.height, case.defect)], linear=True))[0] == "unsat"


def test_no_stored_example_shows_a_case_that_a_theorem_rules_out():
    ruled_out = [case for case in CASES if theorem_against(case)]
    assert len(ruled_out) == 28
    assert not [(case, name) for name, example in corpus().items() for case in ruled_out if case.is_shown_by(example)]


@pytest.mark.thorough
def test_rebuilding_keeps_good_witnesses_and_replaces_a_bad_one(tmp_path, monkeypatch):
    before, name = corpus(), atlas_id(AtlasCase("order", "euclidean", "linkage", "reversal"))
    monkeypatch.setattr("hacproof.proofs.rebuild.corpus", lambda: before | {name: before["erratum-proposition-2"]})
    rebuild_atlas(tmp_path)
    folder = stored.corpus_folder()
    written = {path.name: path.read_text() for path in (tmp_path / "counterexamples").iterdir()}
    assert set(written) == {path.name for path in folder.glob("*.json")}
    assert {file for file, text in written.items() if text != (folder / file).read_text()} <= {f"{name}.json"}
    assert (tmp_path / "reports" / "atlas.json").read_text() == (folder.parent / "reports" / "atlas.json").read_text()
