"""Awkward labels stay text in every format."""

import csv
import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

from hacproof.reporting import write_report
from tests.reporting.pages import Page

LABELS = [
    "<script>x</script>",
    "$5 to $9",
    r"$\frac{$",
    r"\input{x} %",
    "a|b & c_d^~#",
    "=1+1",
    "*a* [b](c) `d`",
    '"q", --r',
    "Évry Łódź ð",
    "北京 λ",
    "www.a.example",
    "&amp; </svg>",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labels")
    labels = [*LABELS, "two\nlines\x00"]
    write_report(folder, [[3**i % 37, i] for i in range(len(labels))], constraint="order", labels=labels)
    return folder


@pytest.mark.thorough
def test_html(folder):
    page = Page((folder / "report.html").read_text("utf-8"))
    assert page.is_self_contained
    assert all(f"{{{label}}}" in page.text for label in LABELS)


def test_the_figure_has_each_label_as_one_piece_of_text(folder):
    assert set(LABELS) <= set(Page((folder / "figures/figure.svg").read_text("utf-8")).pieces)


def test_markdown(folder):
    page = Page(MarkdownIt().enable("table").render((folder / "tables/steps.md").read_text("utf-8")))
    assert page.tags <= {"p", "table", "thead", "tbody", "tr", "th", "td", "strong"}
    assert all(f"{{{label}}}" in page.text for label in [*LABELS, "two lines "])


def test_csv(folder):
    with (folder / "tables/steps.csv").open(encoding="utf-8", newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert {f"{{{label}}}" for label in [*LABELS, "two\nlines\x00"]} <= cells
    assert not any(cell.startswith("=") for cell in cells)


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs pdflatex and pdftotext")
def test_latex(folder):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    text = subprocess.run(["pdftotext", "-raw", "report.pdf", "-"], cwd=folder, check=True, capture_output=True).stdout
    table = re.sub(r"\s", "", text.decode().partition("The merges in")[2])
    for label in ("{<script>x</script>}", "{$5to$9}", r"{$\frac{$}", r"{\input{x}%}", "--r}", "[U+5317][U+4EAC]λ"):
        assert label in table
