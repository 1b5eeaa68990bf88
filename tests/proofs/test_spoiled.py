"""`prove` must notice when one of its own tools is broken."""

from dataclasses import replace

import pytest
import z3
from typer.testing import CliRunner

from hacproof.cli.main import app
from hacproof.exact import reference
from hacproof.linkages import flexible, single
from hacproof.proofs import atlas, prover, self_checks
from hacproof.search import corpus
from hacproof.search.cases import AtlasCase
from hacproof.search.encoding import Runs


def complaints(*claims):
    result = CliRunner().invoke(app, ["prove", *claims, "--no-cvc5"])
    assert result.exit_code == 1, result.output
    return " ".join(result.stdout.split())


def test_a_reference_that_ignores_weights(monkeypatch):
    start = reference.State.start
    monkeypatch.setattr(reference.State, "start", lambda problem: start(replace(problem, weights=None)))
    said = complaints("figure-3-cut")
    assert "figure-3-cut: failed" in said and "weighted-heights" in said and "weighted-average" in said


def test_a_replay_that_accepts_any_contiguous_merge(monkeypatch):
    def along(problem, merges):
        yield (state := reference.State.start(problem))
        for merge in merges:
            if merge not in state.linkages:
                return
            state.merge(merge)
            yield state

    monkeypatch.setattr(reference, "along", along)
    assert "only-legal-merges" in complaints("crossover-needs-a-reversal")


def test_a_reference_that_forgets_ties(monkeypatch):
    cheapest = reference.State.cheapest
    monkeypatch.setattr(reference.State, "cheapest", lambda self: cheapest(self)[:1])
    assert "every-tie" in complaints("crossover-needs-a-reversal")


@pytest.mark.parametrize(("module", "noticed"), [(single, "follows-single-update"), (flexible, "flexible-heights")])
def test_a_wrong_update(module, noticed, monkeypatch):
    monkeypatch.setattr(module.Rule, "update", lambda self, a, b, c, ac, bc, ab: (ac + bc) / 2)
    assert noticed in complaints("crossover-needs-a-reversal")


@pytest.mark.parametrize("cell", ["order-euclidean-linkage-reversal", "order-dissimilarity-ess-reversal"])
def test_a_formula_for_all_runs_that_is_always_false(cell, monkeypatch):
    monkeypatch.setattr(Runs, "shows", lambda *arguments: z3.BoolVal(False))
    assert f"atlas-{cell}: failed" in complaints(f"atlas-{cell}")


def test_a_never_cell_that_a_stored_witness_contradicts(monkeypatch):
    case, right = AtlasCase("order", "dissimilarity", "ess", "reversal"), atlas.theorem_against
    monkeypatch.setattr(atlas, "theorem_against", lambda c: "euclidean-ess-is-monotone" if c == case else right(c))
    said = complaints(atlas.atlas_id(case))
    assert "No stored example shows a reversal of the ESS" in said and "The Coq sources state atlas_order" in said


def test_a_stored_run_that_is_not_legal(monkeypatch):
    stored = corpus()
    stored["figure-1"] = replace(stored["figure-1"], merges=((1, 2), (0, 3)))
    monkeypatch.setattr(prover, "corpus", lambda: stored)
    assert "stored-examples-replay" in complaints("crossover-needs-a-reversal")


def test_an_admitted_proof_is_seen_without_coq(monkeypatch):
    monkeypatch.setattr(self_checks, "sources", lambda: {"Runs": "Theorem wish : 0 = 1.\nProof. Admitted.\n"})
    assert "crossover-needs-a-reversal: failed" in complaints("crossover-needs-a-reversal")
