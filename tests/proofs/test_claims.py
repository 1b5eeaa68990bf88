import json
import re
import subprocess
import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest
import z3
from typer.testing import CliRunner

from hacproof import HacproofError, InputError
from hacproof.cli.main import app
from hacproof.model import formulas
from hacproof.model.vocabulary import HEIGHTS
from hacproof.proofs import identities, lemmas, prove, smt
from hacproof.proofs.checking import check
from hacproof.proofs.obligations import Identity, Lemma, Outline, Replay
from hacproof.proofs.prover import prove_with
from hacproof.proofs.settling import settle
from hacproof.proofs.text import proofs_text, summary_text
from hacproof.search import Fact, corpus, paper

ROOT = Path(__file__).resolve().parents[2]
LEMMAS = [part for module in (identities, lemmas) for part in vars(module).values() if isinstance(part, Lemma)]
FORMULAS = [name for name, value in vars(formulas).items() if getattr(value, "__module__", "") == formulas.__name__]


def outline(*obligations, id="claim", **fields):
    return Outline(id=id, place="", statement="", assumptions=(), obligations=obligations, **fields)


@pytest.mark.thorough
def test_every_claim_is_settled_and_every_lemma_is_used(proofs):
    assert [claim.id for claim in proofs.claims if not claim.is_settled] == []
    assert {lemma.id for lemma in LEMMAS} <= {part.id for part in proofs.checks}
    for claim in proofs.claims:
        assert claim.place and claim.statement
        assert (claim.status == "checked") == (claim.up_to is not None)
        assert claim.witnesses or claim.status != "refuted"
        assert claim.coq or claim.status != "proved"
        assert not (claim.coq and claim.argument)
        if claim.status == "proved":
            assert {proofs.claim(used).status for used in claim.uses} <= {"proved"}
            assert "reference" not in {part.method for part in claim.checks}


@pytest.mark.thorough
def test_each_erratum_is_refuted_and_mended(proofs):
    assert sorted(claim.erratum for claim in proofs.errata) == ["argument"] + 4 * ["false"] + 4 * ["slip"]
    for claim in proofs.errata:
        assert claim.status == "refuted" and claim.mended
        assert proofs.claim(claim.mended_by).status == ("checked" if claim.id == "figure-2-marks" else "proved")


@pytest.mark.thorough
def test_table_1_is_the_printed_one(proofs, shared):
    table = (shared / "paper.tex").read_text().partition(r"{\normalsize HAC}")[2].partition(r"\bottomrule")[0]
    printed = [mark == "51" for mark in re.findall(r"\\ding\{(5[13])\}", table)]
    order = list(product(["HAC", "CCHAC"], ["euclidean", "dissimilarity"], HEIGHTS))
    assert [(cell.method, cell.data, cell.height) for cell in proofs.table_1] == order
    assert [cell.monotone for cell in proofs.table_1] == printed


@pytest.mark.thorough
def test_the_committed_atlas_is_current(proofs):
    assert (ROOT / "reports" / "atlas.json").read_text() == proofs.atlas_json()
    cells = json.loads(proofs.atlas_json())["cells"]
    assert len({(cell["constraint"], cell["data"], cell["height"], cell["defect"]) for cell in cells}) == 72
    for cell in cells:
        witness = cell["witness"] and json.loads((ROOT / cell["witness"]).read_text())
        assert cell["smallest"] == (witness and len(witness["data"]))
        assert cell["proof"]["status"] == ("checked" if witness else "proved")


@pytest.mark.thorough
def test_text_and_json_list_every_claim(proofs):
    assert [claim["id"] for claim in json.loads(json.dumps(proofs.to_json()))["claims"]] == [
        claim.id for claim in proofs.claims
    ]
    text = proofs_text(proofs)
    assert all(f"{claim.id}: {claim.status_text}" in text for claim in proofs.claims if claim.place != "Atlas")
    assert "order       dissimilarity  3 / 3 / -  5 / 5 / -" in text


@pytest.mark.thorough
def test_the_summary_is_short_and_counts_distinct_results(proofs):
    text = summary_text(proofs)
    cited = [claim for claim in proofs.claims if claim.status == "proved" and claim.id.startswith(("table-", "atlas-"))]
    distinct = sum(claim.status == "proved" for claim in proofs.claims) - len(cited)
    assert len(cited) == 5 + 28 and f"results: {distinct} proved for every n" in text
    assert len(text.splitlines()) < 25 and "not rechecked: the " in text


def test_a_named_claim_shows_its_theorem():
    shown = CliRunner().invoke(app, ["prove", "crossover-needs-a-reversal", "--no-cvc5"]).stdout
    assert "forall h run, free_of reversal h run -> free_of crossover h run" in shown


@pytest.mark.thorough
def test_errata_quote_the_paper(proofs, shared):
    source = " ".join((shared / "paper.tex").read_text().split())
    for claim in proofs.errata:
        assert claim.quote and claim.right_elsewhere
        for passage in re.split(r"\[[.\d]+\]", claim.quote):
            # A formula may be cut from a display, which has no dollar signs.
            assert passage.strip() in source or passage.strip(" $") in source, claim.id
    assert len([claim for claim in proofs.errata if claim.inference]) == 3


@pytest.mark.thorough
def test_which_linkages_reverse(proofs):
    """Centroid and median are known to invert. Of the rest, only complete meets Ferligoj and Batagelj's condition."""
    assert len(proofs.linkages) == 8 * 3 + 4 * 2 * 2
    for cell in proofs.linkages:
        constrained = cell.constraint != "none" and cell.over == "pairs" and cell.method != "complete"
        assert cell.smallest == (3 if constrained or cell.method in ("centroid", "median") else None)
        assert cell.proof.coq
        if cell.points:
            rows = "; ".join(f"[{'; '.join(map(str, point))}]" for point in cell.points)
            assert f"[{rows}]" in cell.proof.coq_statement


@pytest.mark.thorough
def test_cvc5_confirms_each_exported_lemma(proofs):
    pytest.importorskip("cvc5", reason="the extra cvc5 is not installed")
    scripts = {part.id: part.smtlib.removesuffix("(check-sat)\n") for part in proofs.checks if part.smtlib}
    quick = [name for name in scripts if not re.fullmatch(r"absent-(none|graph).*-4", name)]
    assert {name: smt.ask_cvc5(scripts[name]) for name in quick} == dict.fromkeys(quick, "unsat")
    assert smt.ask_cvc5(smt.script([z3.Real("x") > 0])) == "sat"


@pytest.mark.parametrize("name", FORMULAS)
def test_a_spoiled_formula_breaks_an_identity(name, monkeypatch):
    right = getattr(formulas, name)
    monkeypatch.setattr(formulas, name, lambda *values: right(*values) + values[0] / 1000)
    assert any(any(part.residues()) for part in LEMMAS if isinstance(part, Identity))


def test_a_spoiled_formula_fails_whatever_rests_on_it(monkeypatch):
    monkeypatch.setattr(formulas, "lance_williams", lambda a, b, c, ac, bc, ab: (ac + bc) / 2 - ab / 4)
    result = CliRunner().invoke(app, ["prove", "table-1-hac-euclidean-linkage", "--no-cvc5", "--format", "json"])
    claims = {claim["id"]: claim for claim in json.loads(result.stdout)["claims"]}
    assert result.exit_code == 1
    assert claims["table-1-hac-euclidean-linkage"]["status"] == claims["lance-williams"]["status"] == "failed"
    assert claims["unconstrained-linkage-is-monotone"]["checks"][0]["detail"].startswith("false at")
    assert claims["inertia-by-pairs"]["status"] == "proved"


def proposition_2_as_printed(v):
    step = lemmas.Step(v)
    mean = lemmas.mean_linkage(step.a, step.b, step.c, step.ac, step.bc)
    return (step.offered < step.merged) == z3.And(step.takes_newest, step.merged >= mean)


def constrained_linkage_rises(v):
    step = lemmas.Step(v)
    return step.offered >= step.merged


def untouched_pairs_are_never_on_offer(v):
    return lemmas.Step(v).takes_newest


def divides_by_zero(v):
    (x,) = v.reals("x")
    return x * (1 / x) == 1


@pytest.mark.parametrize(
    "build", [proposition_2_as_printed, constrained_linkage_rises, untouched_pairs_are_never_on_offer, divides_by_zero]
)
def test_a_false_lemma_fails_in_both_forms(build):
    lemma = Lemma("spoiled", "", build)
    assert check(lemma).outcome == "failed"
    assert smt.ask_z3(lemma.scripts().polynomial)[0] == "sat"


def test_no_lemma_has_contradictory_assumptions():
    assert {smt.ask_z3(lemma.scripts().assumptions)[0] for lemma in LEMMAS} == {"sat"}

    def vacuous(v):
        (x,) = v.weights("x")
        v.assume(x < 0)
        return x == 7

    found = check(Lemma("vacuous", "", vacuous))
    assert (found.outcome, found.detail) == ("failed", "its assumptions contradict each other")


def test_unknown_is_never_a_pass(monkeypatch):
    monkeypatch.setattr(smt, "Z3_EFFORT", 1)
    result = CliRunner().invoke(app, ["prove", "proposition-2", "--no-cvc5"])
    assert result.exit_code == 3
    assert "proposition-2: undecided" in result.stdout and "proved" not in result.stdout


@pytest.mark.parametrize(
    ("answer", "outcome", "second"), [("sat", "failed", "failed"), ("unknown", "passed", "unknown")]
)
def test_the_second_solver_confirms_only_with_unsat(answer, outcome, second, monkeypatch):
    monkeypatch.setattr(smt, "ask_cvc5", lambda text: answer)
    found = check(lemmas.heights_chain, cvc5=True)
    assert (found.outcome, found.cvc5) == (outcome, second)


def test_a_claim_needs_grounds():
    spoiled = replace(paper.FIGURE_3, facts=(Fact("crossover", "inertia", (3,)),))
    claims, _ = settle(
        [
            outline(id="empty", status="checked"),
            outline(id="no-such-theorem"),
            outline(id="wrong-witness", status="refuted", witnesses=(spoiled,)),
            outline(Replay("shown", "", lambda: True), id="refuted", status="refuted"),
            outline(id="rests-on-a-refuted-claim", status="checked", uses=("refuted",)),
        ]
    )
    assert [claim.status for claim in claims.values()] == ["undecided", "failed", "failed", "refuted", "failed"]


@pytest.mark.parametrize("witness", [None, paper.FIGURE_4, paper.FIGURE_1], ids=["missing", "too large", "irrelevant"])
def test_a_cell_with_a_bad_witness_is_not_settled(witness):
    name = "atlas-order-dissimilarity-ess-reversal"
    witnesses = {key: example for key, example in (corpus() | {name: witness}).items() if example}
    found = prove_with(witnesses, [name])
    assert found.claim(name).status == "failed" and not found.atlas
    with pytest.raises(HacproofError, match="settled"):
        found.atlas_json()


@pytest.mark.thorough
def test_the_command_exports_scripts_that_stand_alone(tmp_path):
    command = [sys.executable, "-m", "hacproof", "prove", "lance-williams", "--no-cvc5", "--smtlib", "out"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "lance-williams: proved for every n" in done.stdout
    solver = z3.Solver()
    solver.from_file(str(tmp_path / "out" / "lance-williams-update.smt2"))
    assert len(solver.assertions()) == 4 and solver.check() == z3.unsat


def test_an_unknown_claim_is_named():
    with pytest.raises(InputError, match="nearest are proposition-"):
        prove("proposition1")
