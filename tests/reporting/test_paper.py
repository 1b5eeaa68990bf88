"""The generated tables against the paper's own LaTeX."""

import re
from functools import cache

import numpy as np
import pytest

from hacproof.inspection.guarantees import guarantees_for
from hacproof.model.problem import make_problem
from hacproof.proofs import prove
from hacproof.reporting import theory
from hacproof.reporting.document import Table
from hacproof.reporting.drawing.panels import heat_values
from hacproof.reporting.paper import example_section
from hacproof.reporting.text import plain
from hacproof.search import paper

# The paper leaves these two reversals unmarked; the errata say so.
UNMARKED = {("figure-2-steps-ochac", 3, 5), ("figure-2-steps-ochac", 3, 6)}


@cache
def step_tables():
    return [block for block in example_section() if isinstance(block, Table) and "-steps" in block.name]


@pytest.fixture(scope="module")
def source(shared):
    return (shared / "paper.tex").read_text("utf-8")


@pytest.fixture(scope="module")
def printed(source):
    """Each appendix table, as rows of (text, colour)."""
    tables = []
    for line in source[source.index("Step-by-step description") :].splitlines():
        if match := re.match(r"\s*(\d) &", line):
            tables += [[]] * (match[1] == "1")
            cells = []
            for cell in line.strip().removesuffix("\\\\").split("&"):
                coloured = re.fullmatch(r"\\textcolor\{(\w+)\}\{(.*)\}", cell.strip())
                cells.append((re.sub(r"[\s$_\\]", "", coloured[2] if coloured else cell), coloured and coloured[1]))
            tables[-1].append(cells)
    return tables


def test_every_printed_cell_of_the_appendix_is_generated(printed):
    assert [len(rows) for rows in printed] == [2, 6, 6, 4, 5, 4]
    for table, rows in zip(step_tables(), printed, strict=True):
        ours = [[plain(cell.text).replace(" ", "") for cell in row] for row in table.cells]
        assert ours == [[text for text, _ in row] for row in rows], table.name


def test_the_marks_are_the_papers_and_the_two_that_it_missed(printed):
    colours = {None: None, "compared": "green", "crossover": "red", "hidden_reversal": "red"}
    differing = {
        (table.name, step, column)
        for table, rows in zip(step_tables(), printed, strict=True)
        for step, (ours, theirs) in enumerate(zip(table.cells, rows, strict=True), start=1)
        for column, (cell, (_, colour)) in enumerate(zip(ours, theirs, strict=True))
        if colours[cell.mark] != colour
    }
    assert differing == UNMARKED


def test_the_heat_maps_show_the_printed_distances(source):
    matrices = re.findall(r"D \\approx.*?\{ccccc\}(.*?)\\end", source, re.DOTALL)
    for example, matrix in zip((paper.FIGURE_3, paper.FIGURE_11), matrices, strict=True):
        values, _ = heat_values(example.problem, np.arange(5))
        assert [f"{value:.2f}" for value in values.flat] == re.findall(r"[\d.]+", matrix)


def test_figure_2_shows_its_ties():
    (note,) = step_tables()[1].notes
    assert "Step 1 ties with {x2} + {x3}, {x5} + {x6}, {x6} + {x7}." in plain(note)
    assert "Step 3 ties with {x5} + {x6}." in plain(note)


@pytest.fixture(scope="module")
def table_1():
    methods, data = ("hac", "cchac"), ("euclidean", "dissimilarity")
    heights = ("linkage", "ess", "inertia", "mean-inertia")
    return prove(*(f"table-1-{m}-{d}-{h}" for m in methods for d in data for h in heights))


def test_table_1_has_the_printed_ticks_and_crosses(source, table_1):
    ours = [plain(cell.text).split()[0] for row in theory.table_1(table_1).cells for cell in row[2:]]
    assert ours == [{"51": "yes", "53": "no"}[sign] for sign in re.findall(r"\\ding\{(\d+)\}", source)]


def test_inspect_promises_what_is_proved(table_1):
    assert len(table_1.table_1) == 16
    for cell in table_1.table_1:
        euclidean = "yes" if cell.data == "euclidean" else "no"
        problem = make_problem([0, 1], constraint="order" if cell.method == "CCHAC" else None)
        assert guarantees_for(problem, euclidean)[cell.height].holds == cell.monotone
