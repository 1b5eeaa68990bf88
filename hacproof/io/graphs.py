"""Read a contiguity constraint: an edge list, an adjacency matrix, GAL or GWT."""

import re
from collections.abc import Callable

import numpy as np

from hacproof.io.binary import one_array, open_source, read_arrays, read_cells
from hacproof.io.cells import Cells, Sheet
from hacproof.io.matching import Objects, as_id
from hacproof.io.matrices import read_square
from hacproof.io.matrix_market import is_matrix_market, read_matrix_market
from hacproof.io.numerals import decimal_mark, read_numbers
from hacproof.io.options import Options
from hacproof.io.source import PathLike, Source, naming
from hacproof.io.spelling import Look, are_row_numbers, counted, is_whole, listed, look, quoted
from hacproof.io.table import Table, find_table
from hacproof.model.constraint import Constraint, as_constraint
from hacproof.model.errors import InputError
from hacproof.model.numbers import IntArray

_END_HEADING = re.compile(
    r"(?i)from|to|source|target|focal|neighbou?r|origin|destination|[ijuv]|(node|id|var)[ _.]?[12ab]"
)


def read_constraint(path: PathLike, objects: Objects, options: Options, notes: list[str]) -> Constraint:
    source = open_source(path, options, notes)
    with naming(source.name):
        if (arrays := read_arrays(source)) is not None:
            return _from_array(one_array(arrays), objects, options, source)
        if is_matrix_market(source):
            size, pairs = read_matrix_market(source, "graph").values
            _require_size(size, objects)
        else:
            delimiter = " " if source.suffix in (".gal", ".gwt") else None
            sheet = read_cells(source, Options(delimiter=delimiter))
            pairs = _from_sheet(sheet, objects, options, source)
        return Constraint("graph", objects.n, pairs.astype(np.int64).reshape(-1, 2))


def _require_size(size: int, objects: Objects) -> None:
    if size != objects.n:
        raise InputError(f"it is over {counted(size, 'object')}, but the data has {objects.n:,}")


def _from_array(array: np.ndarray, objects: Objects, options: Options, source: Source) -> Constraint:
    if array.ndim == 2 and array.shape[1] == 2 != objects.n and isinstance(array, np.ndarray):
        ids, ends = np.unique(array, return_inverse=True)
        names = [as_id(str(name)) for name in ids.tolist()]
        told = options.edge_ids or (None if array.dtype.kind == "U" else "0")
        positions = objects.positions(
            names, told, source, lambda name: f"row {(ends.reshape(-1, 2) == names.index(name)).any(axis=1).argmax()}"
        )
        return Constraint("graph", objects.n, positions[ends].reshape(-1, 2))
    return as_constraint(array, objects.n, None, source.notes)


def _from_sheet(sheet: Sheet, objects: Objects, options: Options, source: Source) -> IntArray:
    if not len(sheet):
        raise InputError("it holds no rows")
    declared = _declared_size(sheet)
    if source.suffix in (".gal", ".gwt") or (
        declared is not None and sheet.delimiter in (" ", "\t") and len(sheet) > 1
    ):
        if declared is None:
            raise InputError(f"line {sheet.line(0)} is neither the number of objects, nor '0 N file variable'")
        _require_size(declared, objects)
        is_gwt = source.suffix == ".gwt" or (source.suffix != ".gal" and sheet.used[1] == 3)
        return (_from_gwt if is_gwt else _from_gal)(sheet[1:], objects, options, source)
    table = find_table(sheet, source)
    if table.header is None and _has_text_header(table, objects):
        table = table.with_header()
    if (pairs := _from_adjacency(table, objects, options, source)) is not None:
        return pairs
    return _from_edges(table, objects, options, source)


def _declared_size(sheet: Sheet) -> int | None:
    """The number of objects, if the first line is that of a GAL or GWT file."""
    cells = sheet.row(0)[: sheet.used[0]][:20].texts()
    if len(cells) == 1 and is_whole(cells[0]):
        return int(cells[0])
    geoda = len(cells) >= 4 and cells[0] == "0" and is_whole(cells[1]) and look(cells[-1]) is not Look.NUMBER
    return int(cells[1]) if geoda and not cells[2].startswith("{") else None


def _finder(cells: Cells) -> Callable[[str], str]:
    return lambda name: cells.reshape(-1).place(cells.texts().index(name))


def _positions(cells: Cells, objects: Objects, options: Options, source: Source) -> IntArray:
    number: dict[str, int] = {}
    ends = np.array([number.setdefault(name, len(number)) for name in cells.texts()], dtype=np.int64)
    return objects.positions(list(number), options.edge_ids, source, _finder(cells))[ends].reshape(cells.shape)


def _from_gal(rows: Sheet, objects: Objects, options: Options, source: Source) -> IntArray:
    """Each object has a line with its id and its number of neighbours, then a line with those."""
    firsts, used = rows.firsts.tolist(), rows.used.tolist()
    owners, pairs, at = [], [], 0
    while at < len(rows):
        cells = rows.row(at)[:2].texts()
        if used[at] != 2 or not is_whole(cells[1]):
            raise InputError(f"line {rows.line(at)} is not an id followed by its number of neighbours")
        count, owner = int(cells[1]), firsts[at]
        if count and (found := used[at + 1] if at + 1 < len(rows) else 0) != count:
            raise InputError(f"line {rows.line(at)} announces {counted(count, 'neighbour')}, but the next has {found}")
        owners.append(owner)
        pairs += [(owner, firsts[at + 1] + offset) for offset in range(count)]
        at += 2 if count else 1
    if len(owners) != objects.n:
        raise InputError(f"it announces {counted(objects.n, 'object')}, but lists {len(owners):,}")
    ids, links = rows.cells[owners].texts(), rows.cells[np.array(pairs, dtype=np.int64).reshape(-1, 2)]
    record = {name: index for index, name in enumerate(ids)}
    if len(record) < len(ids):
        index = next(index for index, name in enumerate(ids) if record[name] != index)
        raise InputError(f"line {rows.cells.line(owners[record[ids[index]]])} lists {quoted(ids[index])} again")
    try:
        ends = np.array([record[name] for name in links.texts()], dtype=np.int64).reshape(-1, 2)
    except KeyError as unknown:
        name = unknown.args[0]
        raise InputError(f"{_finder(links)(name)}: the neighbour {quoted(name)} has no entry of its own") from None
    _note_one_way(ends, objects.n, source)
    numbered = all(map(is_whole, ids)) and are_row_numbers(sorted(ids, key=int))
    if objects.names is None and not numbered and options.edge_ids is None:
        source.note("the data has no labels, so its rows are taken in the order of this file's entries")
        return ends
    positions = objects.positions(ids, options.edge_ids, source, _finder(rows.cells[owners]))
    return positions[ends]


def _from_gwt(rows: Sheet, objects: Objects, options: Options, source: Source) -> IntArray:
    """The third column is often a distance, so a 0 there is a link too."""
    if len(ragged := np.flatnonzero(rows.used != 3)):
        raise InputError(f"line {rows.line(ragged[0])} is not two ids and a weight")
    source.note("each line is an edge, whatever its weight")
    return _note_one_way(_positions(rows.block(2), objects, options, source), objects.n, source)


def _note_one_way(pairs: IntArray, n: int, source: Source) -> IntArray:
    i, j = pairs.T
    if count := np.count_nonzero(~np.isin(j * n + i, i * n + j)):
        source.note(f"{counted(count, 'link')} given one way only, and taken both ways")
    return pairs


def _has_text_header(table: Table, objects: Objects) -> bool:
    first = table.body[0, :3].texts() if len(table) else []
    if not first or any(look(cell) is Look.NUMBER for cell in first):
        return False
    return not any(objects.labelled([cell]) for cell in first) and (
        all(map(_END_HEADING.fullmatch, first[:2])) or set(first).isdisjoint(table.body[1:, :3].texts())
    )


def _from_adjacency(table: Table, objects: Objects, options: Options, source: Source) -> IntArray | None:
    n = objects.n
    if not (len(table) - table.width in (-1, 0, 1) and table.width > 1) or table.is_text(1):
        return None
    if table.width <= 4 and table.header and sum(bool(_END_HEADING.fullmatch(name)) for name in table.header) == 2:
        return None
    trial = Source(source.name, b"")
    try:
        matrix = read_square(table, trial, options)
    except InputError:
        if table.width > 4:
            raise
        return None
    floats = matrix.values.floats
    if table.width <= 4 and not (
        len(floats) == n
        and (
            np.isin(floats, (0, 1)).all()
            or n == 4
            or (n == 3 and np.array_equal(floats > 0, floats.T > 0) and not floats.diagonal().any())
        )
    ):
        if len(floats) == table.width == 4:
            _require_size(len(floats), objects)
        return None
    _require_size(len(floats), objects)
    source.notes += trial.notes
    pairs = _note_one_way(np.argwhere(floats), n, source)
    return pairs if matrix.labels is None else np.argsort(objects.order(matrix.labels, source))[pairs]


def _from_edges(table: Table, objects: Objects, options: Options, source: Source) -> IntArray:
    columns = list(range(int(table.has_row_names and table.width > 2 and table.header is not None), table.width))
    if not len(table):
        return np.empty((0, 2), dtype=np.int64)
    if len(columns) < 2:
        raise InputError(f"line {table.body.line(0, 0)} has one cell, but an edge has two ends")
    named = [column for column in columns if _END_HEADING.fullmatch(table.name(column))]
    ends = named if len(named) == 2 else columns[:2]
    others = [column for column in columns if column not in ends]
    numeric = [column for column in others if not table.is_text(column)]
    if len(named) != 2 and len(numeric) > 1:
        raise InputError(
            f"it has {counted(len(table), 'row')} and {table.width} columns: neither a list of edges nor a "
            f"{objects.n} x {objects.n} adjacency matrix; call the columns of an edge's ends 'from' and 'to'"
        )
    cells = table.body[:, ends]
    if not cells.lengths.all():
        raise InputError(f"{cells.place(*np.argwhere(cells.lengths == 0)[0])}: the cell is empty: a missing value")
    pairs = _positions(cells, objects, options, source)
    for column in numeric:
        if re.fullmatch(r"(?i)weights?|w|value|freq|adjacent|column \d+", table.name(column)):
            weights = table.body[:, column]
            linked = (
                read_numbers(
                    weights,
                    "comma"
                    if table.sheet.delimiter == ";" and b"," in weights.text
                    else decimal_mark(weights, " ", options.decimal),
                ).floats
                != 0
            )
            if not linked.all():
                source.note(f"{counted(np.count_nonzero(~linked), 'row')} with a 0 in {table.name(column)}: no edge")
            source.note(f"the weights in {table.name(column)} are not used")
            return pairs[linked]
    if others:
        source.note(f"not used: {listed([table.name(column) for column in others])}")
    return pairs
