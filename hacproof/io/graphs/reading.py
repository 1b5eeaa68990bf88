"""Read a contiguity constraint: an edge list, an adjacency matrix, a neighbours file, GraphML or GML."""

from dataclasses import replace

import numpy as np

from hacproof.io.containers.arrays import one_array, read_arrays
from hacproof.io.containers.opening import opened, read_cells
from hacproof.io.data.matrices import read_square
from hacproof.io.data.matrix_market import is_matrix_market, read_matrix_market
from hacproof.io.graphs.neighbours import edge_ends, note_one_way, read_neighbours
from hacproof.io.graphs.networks import read_network
from hacproof.io.options import ReadingOptions
from hacproof.io.per_object import with_header_of_words
from hacproof.io.source import PathLike
from hacproof.io.text.cells import Sheet
from hacproof.io.text.table import Table, find_table
from hacproof.model.constraint import Constraint, as_constraint
from hacproof.model.errors import InputError
from hacproof.model.headings import EDGE_END, QUANTITY, WEIGHT
from hacproof.model.labels import are_row_numbers, as_id, counts_from, is_whole
from hacproof.model.matching import Ids, Objects
from hacproof.model.numbers import IntArray, Numbers
from hacproof.model.phrases import counted, listed


def read_constraint(
    path: PathLike, objects: Objects, variables: list[str], options: ReadingOptions, notes: list[str]
) -> Constraint:
    """``variables`` are the headings of the data's coordinates, which cannot be a graph's ids too."""
    with opened(path, options, notes) as source:
        objects = replace(objects, option="edge_ids", told=options.edge_ids, note=source.note)
        if (arrays := read_arrays(source)) is not None:
            return as_constraint(one_array(arrays), objects)
        if is_matrix_market(source):
            matrix = read_matrix_market(source, "graph").values
            return as_constraint(matrix.floats if isinstance(matrix, Numbers) else matrix, objects)
        if (pairs := read_network(source, objects)) is None:
            delimiter = " " if source.suffix in (".gal", ".gwt") else None
            sheet = read_cells(source, ReadingOptions(delimiter=delimiter))
            pairs = _from_sheet(sheet, objects, variables)
        return Constraint("graph", objects.n, pairs.astype(np.int64).reshape(-1, 2))


def _from_sheet(sheet: Sheet, objects: Objects, variables: list[str]) -> IntArray:
    if not len(sheet):
        raise InputError("it holds no rows")
    if (pairs := read_neighbours(sheet, objects, variables)) is not None:
        return pairs
    table = with_header_of_words(find_table(sheet), objects, is_row_too_many=True)
    square = table.without_remarks(keep=3) if table.width > 4 else table
    if (pairs := _from_adjacency(square, objects)) is not None:
        return pairs
    return _from_edges(_without_column_numbers(table, objects), objects)


def _without_column_numbers(table: Table, objects: Objects) -> Table:
    """pandas heads unnamed columns with 0, 1. That is also how a sorted list of edges often begins."""
    if table.header is not None or table.sheet.has_header is not None or len(table) < 2 or table.width < 2:
        return table
    if not counts_from(table.body[0].texts(), 0):
        return table
    ids = Ids(list(set(table.body[1:, :2].texts())))
    line = table.body.line(0, 0)
    are_rows = all(is_whole(name) and int(name) < objects.n for name in map(as_id, ids.names))
    if not are_rows and objects.count_known(ids) == len(ids.names) and objects.count_known(Ids(["0", "1"])) < 2:
        table.note(f"line {line} is taken for the column numbers that pandas writes, since the other ids are labels")
        return replace(table, body=table.body[1:], sheet=table.sheet[1:])
    table.note(f"line {line} is taken for an edge between 0 and 1; if it is a header from pandas, remove it")
    return table


def _from_adjacency(table: Table, objects: Objects) -> IntArray | None:
    """None if the table is no matrix. With up to four columns, it may be a few edges that happen to form a square."""
    is_square = abs(len(table) - table.width) <= 1 < table.width
    if not is_square or table.is_text(1) or (table.width < 7 and len(_named_ends(table)) == 2):
        return None
    try:
        matrix = read_square(trial := table.on_trial())
    except InputError:
        if table.width > 4:
            raise
        return None
    linked = matrix.dense.floats != 0
    if len(linked) < 4:
        symmetric = np.array_equal(linked, linked.T) and not linked.diagonal().any()
        binary = np.isin(matrix.dense.floats, (0, 1)).all()
        if not ((len(linked) == objects.n and (symmetric or binary)) or (len(linked) == 3 and binary)):
            return None
    objects.require_count(len(linked), "it")
    table.sheet.source.notes += trial.sheet.source.notes
    pairs = note_one_way(np.argwhere(linked), objects.n, table.sheet.source)
    ids = None if matrix.labels is None else Ids(matrix.labels)
    return np.argsort(np.arange(objects.n)[objects.rows_in(ids, objects.n, "it")])[pairs]


def _named_ends(table: Table) -> list[int]:
    return [column for column in range(table.width) if table.heading(column) in EDGE_END]


def _lists_neighbours(table: Table, column: int, objects: Objects) -> bool:
    """Whether a further column holds objects too, as in a table of nearest neighbours."""
    cells = table.body[:, column].texts()
    if table.is_text(column):
        return objects.count_known(Ids(cells)) == len(cells)
    if table.heading(column) in WEIGHT or not all(map(is_whole, cells)):
        return False
    return len(table) == objects.n and are_row_numbers(table.body[:, 0].texts()) and len(set(cells)) > 2


def _from_edges(table: Table, objects: Objects) -> IntArray:
    columns = list(range(int(table.has_row_names and table.width > 2 and table.header is not None), table.width))
    if not len(table):
        return np.empty((0, 2), dtype=np.int64)
    if len(columns) < 2:
        raise InputError(f"line {table.body.line(0, 0)} has one cell, but an edge has two ends")
    named = _named_ends(table)
    measures = [at for at in columns if len(name := table.heading(at)) > 1 and (name in WEIGHT or name in QUANTITY)]
    ends = named if len(named) == 2 else sorted(columns, key=lambda at: at in measures)[:2]
    others = [column for column in columns if column not in ends]
    numeric = [column for column in others if not table.is_text(column)]
    if len(named) != 2 and (len(numeric) > 1 or any(_lists_neighbours(table, at, objects) for at in others)):
        raise InputError(
            f"it has {counted(len(table), 'row')} and {table.width} columns: neither a list of edges nor a "
            f"{objects.n} x {objects.n} adjacency matrix; call the columns of an edge's ends 'from' and 'to'"
        )
    cells = table.body[:, ends]
    if not cells.lengths.all():
        raise InputError(f"{cells.place(*np.argwhere(cells.lengths == 0)[0])}: the cell is empty: a missing value")
    pairs = edge_ends(cells, objects)
    if others:
        table.note(f"not used: {listed([table.name(column) for column in others])}")
    for column in numeric:
        if table.heading(column) in WEIGHT or not table.heading(column):
            weights = table.body[:, column]
            linked = table.numbers(weights).floats != 0
            if not linked.all():
                table.note(f"{counted(np.count_nonzero(~linked), 'row')} with 0 in {table.name(column)}: no edge")
            return pairs[linked]
    return pairs
