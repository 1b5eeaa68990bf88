"""Read a table from JSON: rows, records, columns, or a frame as pandas splits it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from hacproof.io.source import Source
from hacproof.io.text.cells import Sheet, joined, split
from hacproof.io.writing import parse_json
from hacproof.model.errors import InputError

_START = re.compile(r"""\s*(?:\[\s*[\[{(]|\[[^\[\]\n]*,\s*\[|\{\s*["}]|\[\s*(?:[-0-9"'][^\]]*)?(?:\]\s*)?\Z)""")
_NO_TABLE = "the JSON is not a table: give a list of rows, a list of records, or an object of columns"


def is_json(source: Source) -> bool:
    return source.suffix == ".json" or bool(_START.match(source.start()))


def read_json_table(source: Source) -> Sheet:
    """Numbers keep the digits that they were written with."""
    header, rows = _table(parse_json(source.text(), source.name, numbers_as_text=True))
    lines = [*([] if header is None else [header]), *rows]
    source.note("a JSON table, in which a line means a row")
    return replace(split(joined(map(_cell, line) for line in lines), source), has_header=header is not None)


def _table(document: object) -> tuple[Sequence[object] | None, Iterable[Sequence[object]]]:
    if isinstance(document, dict):
        if isinstance(document.get("data"), list) and isinstance(document.get("columns"), list):
            return _with_index(document["columns"], document["data"], document.get("index"))
        return _from_columns(document)
    if not isinstance(document, list):
        raise InputError(_NO_TABLE)
    if document and all(isinstance(row, dict) for row in document):
        names = list(dict.fromkeys(name for record in document for name in record))
        # R's jsonlite calls the row names "_row".
        names.sort(key=lambda name: name != "_row")
        rows = ([record.get(name) for name in names] for record in document)
        return ["" if name == "_row" else name for name in names], rows
    return None, (row if isinstance(row, list) else [row] for row in document)


def _from_columns(document: Mapping[str, object]) -> tuple[Sequence[object], Iterable[Sequence[object]]]:
    lists = [column for column in document.values() if isinstance(column, list)]
    if lists and len(lists) == len(document) and len({len(column) for column in lists}) == 1:
        return list(document), zip(*lists, strict=True)
    named = [column for column in document.values() if isinstance(column, dict)]
    if named and len(named) == len(document):
        index = list(dict.fromkeys(row for column in named for row in column))
        return _with_index(list(document), [[column.get(row) for column in named] for row in index], index)
    if lists or named or not document:
        raise InputError(_NO_TABLE)
    return ["", "value"], document.items()


def _with_index(
    header: Sequence[object], rows: Sequence[object], index: object
) -> tuple[Sequence[object], Iterable[Sequence[object]]]:
    lists = [row for row in rows if isinstance(row, list)]
    if len(lists) < len(rows):
        raise InputError(_NO_TABLE)
    if not isinstance(index, list) or len(index) != len(rows):
        return header, lists
    return ["", *header], ([name, *row] for name, row in zip(index, lists, strict=True))


def _cell(value: object) -> str:
    if isinstance(value, list | dict):
        raise InputError(_NO_TABLE)
    return "NA" if value is None else str(value)
