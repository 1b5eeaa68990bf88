"""A table as CSV. Its marks and its notes, which CSV has no place for, get a column each."""

from hacproof.io.writing import csv_text
from hacproof.reporting.document import Table
from hacproof.reporting.notation import MARKS
from hacproof.reporting.text import plain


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
    if block.notes and rows:
        notes = " ".join(plain(note).strip() for note in block.notes)
        titles, rows = [*titles, "notes"], [[*row, "" if at else notes] for at, row in enumerate(rows)]
    return csv_text([titles, *rows])
