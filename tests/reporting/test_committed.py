"""The tables in reports/ are what the code gives today, and their LaTeX compiles."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from hacproof import HacproofError, __version__
from hacproof.proofs import prove
from hacproof.reporting.bundle import stale_files
from hacproof.reporting.notation import typeset
from hacproof.reporting.paper import paper_document
from hacproof.reporting.text import plain, render

REPORTS = Path(__file__).resolve().parents[2] / "reports"


@pytest.mark.thorough
def test_the_committed_tables_are_not_stale():
    assert stale_files(paper_document(), REPORTS) == [], "run `hacproof report`, and commit reports/"


@pytest.mark.parametrize("name", ["tables/errata.md", "tables/errata.csv", "tables/errata.tex", "report.html"])
def test_errata_say_that_the_journal_version_was_not_compared(name):
    assert "was not compared" in (REPORTS / name).read_text("utf-8")


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (REPORTS.parent / "CITATION.cff").read_text("utf-8")


def test_nothing_is_reported_while_a_claim_is_unsettled():
    proofs = prove("inertia-by-moments")
    spoiled = replace(proofs, claims=(replace(proofs.claims[0], status="undecided"),))
    with pytest.raises(HacproofError, match="not settled: inertia-by-moments"):
        paper_document(spoiled)


def test_formulas_are_set_and_words_are_left_alone():
    statement = "Z3: d_lw^2 >= n - 1 for x1, by lance_williams and a non-decreasing lambda"
    assert plain(typeset(statement)) == statement
    expected = r"Z3: $d_{lw}$$^2$ $\geq$ n $-$ 1 for $x_{1}$, by lance_williams and a non-decreasing $\lambda$"
    assert render(typeset(statement), str, "latex") == expected


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_with_nothing_past_the_margin(tmp_path):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"-output-directory={tmp_path}", "report.tex"]
    done = subprocess.run(command, cwd=REPORTS, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull \\hbox" not in done.stdout
