"""Read a square or a condensed matrix from a table."""

import numpy as np

from hacproof.io.data.dataset import Dataset
from hacproof.io.source import Source
from hacproof.io.text.cells import Cells
from hacproof.io.text.table import Table
from hacproof.model.errors import Advice, InputError
from hacproof.model.headings import ID
from hacproof.model.labels import are_row_numbers
from hacproof.model.matching import Ids
from hacproof.model.matrices import from_triangle
from hacproof.model.phrases import counted, quoted


def read_square(table: Table) -> Dataset:
    """With --layout lower or upper, the other triangle is not looked at."""
    labelling = _label_column(table)
    columns = [column for column in range(table.width) if column != labelling]
    if table.header is None and table.options.header is None and len(table) == len(columns) + 1:
        first = table.body[0, columns].texts()
        if are_row_numbers(first) or (labelling is not None and first == table.body[1:, labelling].texts()):
            table = table.with_header()
    if len(table) != len(columns) or not columns:
        size = f"{counted(len(table), 'row')} and {counted(len(columns), 'column')}"
        fault = f"it has {size} of numbers, so it is not a square matrix"
        names = table.body[:, labelling].texts() if labelling is not None and len(table) == len(columns) + 1 else []
        for row, name in enumerate(names):
            if table.header and name not in table.header:
                raise InputError(f"{fault}; line {table.body.line(row, 0)}, {quoted(name)}, has no column of that name")
        raise InputError(fault, Advice("kind", "points", "for one row of coordinates per object"))
    labels = None if labelling is None else table.body[:, labelling].texts()
    headings = table.header and [table.header[column] for column in columns]
    if labels and headings and labels != headings:
        columns = [columns[at] for at in _in_row_order(headings, labels, table.sheet.source)]
    elif not labels and headings and all(headings) and not are_row_numbers(name.lstrip("VX") for name in headings):
        labels = headings
    cells = table.columns(columns)
    if (side := table.options.layout or _side_filled(cells)) in ("lower", "upper"):
        cells = cells[from_triangle(len(cells), side)]
        table.note(f"only its {side} triangle is used")
    unnamed = table.header is None and labelling is None
    advice = [Advice("header", True, "if the first row and column are labels")] * unnamed
    values = table.numbers(cells, lambda at: advice * (at == 0))
    table.note(f"a {len(cells)} x {len(cells)} matrix")
    return Dataset(values, labels, cells.place, headings=headings, cells=cells)


def _side_filled(cells: Cells) -> str | None:
    """The one triangle that holds anything. It may show only once the columns are in order, and remarks are gone."""
    if len(cells) < 3 or (cells.lengths[0, -1] and cells.lengths[-1, 0]):
        return None
    return "lower" if not np.triu(cells.lengths, 1).any() else None if np.tril(cells.lengths, -1).any() else "upper"


def _label_column(table: Table) -> int | None:
    if table.options.labels is not None:
        return next(iter(table.label_columns()), None)
    if table.width > 1 and (table.is_text(0) or table.has_row_names):
        return 0
    if table.width != len(table) + 1 or not len(table):
        return None
    first = table.body[:, 0].texts()
    if (are_row_numbers(first) and table.width > 3) or table.heading(0) in ID or first == (table.header or [""])[1:]:
        return 0
    return table.width - 1 if table.is_text(table.width - 1) else None


def _in_row_order(headings: list[str], labels: list[str], source: Source) -> list[int]:
    for spell in (str, str.casefold):
        columns = Ids(list(map(spell, headings))).rows_of(list(map(spell, labels))).tolist()
        if sorted(columns) == list(range(len(labels))):
            return columns
    source.note("the header does not repeat the row labels, so the columns are taken to be in the rows' order")
    return list(range(len(labels)))


def is_condensed(table: Table) -> bool:
    """One row or one column of values, the latter perhaps after row numbers."""
    if table.width == 2 and table.has_row_names:
        return len(table) > 1
    if table.body.shape == (1, 1):
        return table.body.texts() != ["0"]  # which is the square matrix of one object
    return min(table.body.shape) == 1 and not table.is_text(0)


def read_condensed(table: Table) -> Dataset:
    cells = (table.body[:, 1:] if table.has_row_names else table.body).reshape(-1)
    table.note("a condensed matrix: the pairs (1, 2), (1, 3) ... (2, 3) ..., as in SciPy's pdist and R's dist")
    values = table.numbers(cells)
    return Dataset(values, None, cells.place, cells=cells)
