"""Read a table as one point per row."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hacproof.io.data.dataset import Dataset
from hacproof.io.data.margins import with_settled_header, without_footer
from hacproof.io.data.roles import Roles, assign_roles
from hacproof.io.data.weights import positive
from hacproof.io.spelling import INFINITY, TRUTH_VALUES, Look, look
from hacproof.io.text.numerals import decimal_mark, read_numbers
from hacproof.io.text.table import Table
from hacproof.model.categories import with_categories
from hacproof.model.data import Points
from hacproof.model.errors import Advice, InputError
from hacproof.model.labels import as_id
from hacproof.model.phrases import counted, listed, quoted
from hacproof.model.problem import PAIRWISE

# Among categories, "None" and "-" are ordinary ones.
_VALUES = {"": None, "NA": None} | {word: digit == "1" for word, digit in TRUTH_VALUES.items()}


def read_points(table: Table) -> Dataset:
    table = without_footer(with_settled_header(table))
    if not len(table):
        raise InputError("it has a header but no rows")
    return points_of(table, assign_roles(table))


def points_of(table: Table, roles: Roles) -> Dataset:
    columns = roles.variables
    if not columns:
        fault = f"no column holds numbers (the first cell is {quoted(table.body[-1:, 0].texts()[0])})"
        raise InputError(f"line {table.body.line(-1, 0)}: {fault}", Advice("delimiter", None, "if it is split wrongly"))
    words = [at for at in columns if table.options.categorical and (table.is_text(at) or _is_logical(table, at))]
    numeric = [at for at in columns if at not in words]
    cells = table.columns(numeric)
    marked = cells if roles.weights is None else table.body[:, [*numeric, roles.weights]]
    mark = decimal_mark(marked, table.sheet)

    def advise(at: int) -> Sequence[Advice]:
        row, column = divmod(at, len(numeric))
        if look(cell := cells[row, column : column + 1].texts()[0]) is not Look.TEXT:
            return [PAIRWISE] * (look(cell) is Look.MISSING and not INFINITY.fullmatch(cell))
        if row == 0 and table.header is None:
            return [Advice("header", True, "if that line is the header")]
        return [Advice("labels", numeric[column] + 1, "if that column names the rows"), Advice("columns")]

    points = Points(read_numbers(cells, mark, advise, "with gaps" if table.options.with_gaps else "data"))
    if words:
        mixed = np.empty(table.body.shape, dtype=object)
        mixed[:, numeric] = points.values.floats
        for at in words:
            mixed[:, at] = [_VALUES.get(cell, cell) for cell in table.body[:, at].texts()]
        points = with_categories(mixed[:, columns]) or points
    variables = table.header and [table.name(at) for at in columns]
    named = f": {listed(variables)}" if variables else ", with no header"
    table.note(counted(len(columns), "column") + named + ("; decimal commas" if mark == "comma" else ""))
    ids = [table.ids(at) for at in roles.ids]
    if ids:
        table.note(f"labels from {table.name(roles.ids[0])}")
    labels = None if not ids else list(ids[0].names if table.is_text(roles.ids[0]) else map(as_id, ids[0].names))
    # A result or a graph may name the objects by any column that is no variable.
    unused = [at for at in sorted(set(range(table.width)) - {*columns, *roles.ids})[:20] if table.heading(at)]
    ids += [replace(table.ids(at), incidental=True) for at in unused if table.is_distinct(at)]
    weights = None
    if roles.weights is not None:
        weights = positive(read_numbers(table.body[:, roles.weights], mark), table.body[:, roles.weights].place)
    place = table.columns(columns).place if words else cells.place
    return Dataset(points.values, labels, place, weights, variables, "points", cells, tuple(ids), roles=points.roles)


def _is_logical(table: Table, column: int) -> bool:
    return set(table.body[:, column].texts()) <= _VALUES.keys()
