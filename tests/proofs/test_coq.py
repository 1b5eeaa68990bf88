"""`prove --coq`: the theory builds, assumes nothing of its own, and is about the formulas that Python runs."""

import json
import shutil

import pytest
from typer.testing import CliRunner

from hacproof import InputError, MissingExtraError
from hacproof.cli.main import app
from hacproof.linkages import average, median
from hacproof.model import formulas
from hacproof.model.vocabulary import METHODS
from hacproof.proofs import prove
from hacproof.proofs.coq import rechecking, sources
from hacproof.proofs.coq.running import failures_among, find_compiler
from hacproof.proofs.coq.tracing import formulas_to_trace
from hacproof.search import corpus

needs_coq = pytest.mark.usefixtures("compiler")


@pytest.fixture
def prebuilt(built_theory, monkeypatch):
    monkeypatch.setattr(rechecking, "build_theory", lambda folder: shutil.copy(built_theory, folder) and None)


@pytest.mark.thorough
def test_coq_accepts_every_theorem_formula_and_example(prebuilt):
    result = CliRunner().invoke(app, ["prove", "proposition-2-as-printed", "--coq", "--no-cvc5", "--format", "json"])
    document = json.loads(result.stdout)
    assert [check for check in document["self_checks"] if check["outcome"] != "passed"] == []
    assert result.exit_code == 0 and document["ran_coq"]
    by_coq = [check["id"] for check in document["self_checks"] if check["method"] == "coq"]
    assert sum(id.startswith("coq-legal_") for id in by_coq) == len(corpus())
    assert sum(id.startswith("coq-python_") for id in by_coq) == 12 + 2 * len(METHODS)
    assert all(claim["checks"][-1]["method"] == "coq" for claim in document["claims"])


def test_every_formula_has_a_theorem_and_every_source_is_built():
    stated = sources.theorems_in((sources.FOLDER / "Formulas.v").read_text())
    assert {f"python_{name}" for name, _, _ in formulas_to_trace()} == set(stated)
    assert {path.stem for path in sources.FOLDER.glob("*.v")} == {*sources.sources(), "Formulas"}


@pytest.mark.thorough
def test_each_theorem_is_some_claims(proofs):
    unnamed = set(sources.theorems()) - {claim.coq for claim in proofs.claims}
    assert unnamed == {"the_checker_is_right", "centroid_by_centres", "a_reversal_takes_three_objects"}


@pytest.mark.thorough
def test_spoiled_formulas_fail_and_the_rest_pass(prebuilt, monkeypatch):
    monkeypatch.setattr(median.Rule, "update", lambda self, a, b, c, ac, bc, ab: (ac + bc) / 2 - ab / 5)
    monkeypatch.setattr(average.Rule, "update", lambda self, a, b, c, ac, bc, ab: ac if a == b else bc)
    monkeypatch.setattr(formulas, "novel", lambda x: x, raising=False)
    failed = {check.id: check.detail for check in rechecking.recheck([]).formulas if check.outcome != "passed"}
    assert failed.pop("coq-python_median_update").startswith("Coq rejects it")
    assert failed == {
        "coq-python_average_update": "it cannot be run on symbols: it compares a symbol",
        "coq-python_novel": "Formulas.v has no theorem python_novel",
    }


@needs_coq
@pytest.mark.parametrize(
    ("preamble", "proof", "assumed"),
    [("", "Admitted.", "wish"), ("Axiom magic : False.", "Proof. destruct magic. Qed.", "magic")],
)
def test_the_audit_finds_what_was_not_proved(preamble, proof, assumed, tmp_path):
    failures = failures_among(tmp_path, preamble, {"wish": f"Theorem wish : 0 = 1. {proof}"}, [])
    assert failures == {"": f"a theorem assumes {assumed}"}


@needs_coq
def test_a_theory_that_does_not_build_fails_its_claims(monkeypatch):
    broken = {"Runs": "From Coq Require Import Bool.\nTheorem proposition_1 : 0 = 1.\nProof. reflexivity. Qed.\n"}
    monkeypatch.setattr(
        sources, "sources", lambda: broken | {"Checker": "Theorem the_checker_is_right : True.\nProof."}
    )
    result = CliRunner().invoke(app, ["prove", "proposition-1", "--coq", "--no-cvc5"])
    assert result.exit_code == 1
    assert "proposition-1: failed" in result.stdout and "Coq rejects proposition_1" in " ".join(result.stdout.split())


def test_without_coq_the_option_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MissingExtraError, match="neither coqc nor rocq is on the PATH"):
        prove("proposition-1", coq=True)


def test_rocq_is_found_where_there_is_no_coqc(monkeypatch):
    monkeypatch.setattr(shutil, "which", {"rocq": "/bin/rocq"}.get)
    assert find_compiler() == ["/bin/rocq", "compile"]


def test_an_irrational_example_of_another_linkage_is_not_stated_as_wards():
    example = corpus()["figure-1"]
    assert "ward unit_weights" in rechecking._legality_proof("legal", example)
    with pytest.raises(InputError, match="only for Ward's method"):
        rechecking._legality_proof("legal", example.rerun(method="average"))
