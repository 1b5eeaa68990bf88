"""A table as CSV. Marks, which CSV cannot draw, go in a last column."""

from hacproof.io.writing import csv_text
from hacproof.reporting.document import Table, plain
from hacproof.reporting.notation import MARKS


def table(block: Table) -> str:
    titles = [plain(column.title) for column in block.columns]
    rows = [[plain(cell.text) for cell in row] for row in block.cells]
    marks = [
        "; ".join(
            f"{title}: {MARKS[cell.mark].sign.plain}" for title, cell in zip(titles, row, strict=True) if cell.mark
        )
        for row in block.cells
    ]
    if any(marks):
        titles, rows = [*titles, "marks"], [[*row, mark] for row, mark in zip(rows, marks, strict=True)]
    return csv_text([titles, *rows])
