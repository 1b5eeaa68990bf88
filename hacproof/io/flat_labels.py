"""Read one cluster label per object."""

import re

from hacproof.io.binary import read_cells
from hacproof.io.cells import Cells
from hacproof.io.matching import Objects, as_id
from hacproof.io.options import Options
from hacproof.io.source import Source
from hacproof.io.spelling import Look, are_row_numbers, counted, is_whole, look, quoted
from hacproof.io.table import Table, find_table
from hacproof.model.errors import InputError
from hacproof.model.problem import Problem
from hacproof.model.results import Partition, as_partition

_CLUSTER_HEADING = re.compile(r"(?i)(cluster|group|class|membership)s?([ _.]?(id|label))?")
_HEADING = re.compile(r"(?i)x|labels?|id|object|name|species")


def read_flat_labels(table: Table, problem: Problem, source: Source) -> Partition | None:
    """None if the table is not shaped like flat labels: one column, one row, or ids beside labels."""
    n, objects = problem.n, Objects(problem.n, problem.labels)
    if table.sheet.delimiter == " " and table.width > 1 and table.is_text(0) and not _distinct(table.body[:, 0]):
        table = find_table(read_cells(source, Options(delimiter="\t")), source)  # labels such as "Zone 1"
    if table.header is None and len(table) > 1 and _starts_with_header(table, objects):
        table = table.with_header()
    if not len(table):
        return None
    if table.width == 1:
        return _partition(table.body[:, 0], None, problem, source)
    one_merge = problem.constraint.merge_count == 1 and table.width <= 4 and table.width != n
    if len(table) == 1 and not one_merge and (table.width > 4 or (table.width == n and _is_no_merge(table, problem))):
        if table.width == n or table.header is None:
            return _partition(table.body[0], table.header, problem, source)
    named = [at for at in range(table.width) if _CLUSTER_HEADING.fullmatch(table.name(at))]
    if len(named) == 1 and (table.width == 2 or len(table) == n):
        clusters = named[0]
    elif table.width == 2 and (
        table.has_row_names or table.is_text(0) or table.is_text(1) or _lists_objects(table, objects)
    ):
        clusters = int(not table.is_text(1) or table.is_text(0) or not _lists_objects(table, objects, 1))
    else:
        return None
    others = [at for at in range(table.width) if at != clusters]
    naming = [
        at
        for at in others
        if table.width == 2
        or (at == 0 and table.has_row_names)
        or table.is_text(at)
        or _HEADING.fullmatch(table.name(at))
        and table.name(at) != "x"
    ]
    naming = [at for at in naming if table.width == 2 or _distinct(table.body[:, at])]
    return _partition(table.body[:, clusters], table.body[:, naming[0]].texts() if naming else None, problem, source)


def _distinct(cells: Cells) -> bool:
    return len(set(cells.raw())) == len(cells)


def _starts_with_header(table: Table, objects: Objects) -> bool:
    first = table.body[0].texts()
    if first[:1] == [""] and table.width == 2:
        return True
    if table.width == 1 and (_CLUSTER_HEADING.fullmatch(first[0]) or _HEADING.fullmatch(first[0])):
        return len(table) != objects.n or first[0] not in table.body[1:].texts()
    if len(table) != objects.n + 1:
        return False
    words = all(look(cell) is Look.TEXT for cell in first) and first[0] not in table.body[1:, 0].texts()
    return words and not objects.labelled(first[:1])


def _is_no_merge(table: Table, problem: Problem) -> bool:
    """For one row as wide as the data is long, where that is four or fewer."""
    cells = table.body[0].texts()
    if problem.constraint.merge_count != 1:
        return all(look(cell) is Look.TEXT or is_whole(as_id(cell)) for cell in cells)
    return cells[0] == cells[1] or look(cells[0]) is Look.TEXT


def _lists_objects(table: Table, objects: Objects, column: int = 0) -> bool:
    """Merges are always fewer than objects."""
    if len(table) != objects.n:
        return False
    ids = [as_id(cell) for cell in table.body[:, column].texts()]
    numbered = all(map(is_whole, ids)) and are_row_numbers(sorted(ids, key=int))
    return numbered or (objects.labelled(ids) is not None and len(set(ids)) == len(ids))


def _partition(cells: Cells, ids: list[str] | None, problem: Problem, source: Source) -> Partition:
    labels = [as_id(label) for label in cells.texts()]
    if len(labels) != problem.n:
        advice = "; if the first line is a header, remove it or make it a word" if len(labels) == problem.n + 1 else ""
        raise InputError(
            f"it has {counted(len(labels), 'label')}, but the data has {counted(problem.n, 'object')}{advice}"
        )
    for label in dict.fromkeys(labels):
        if look(label) is Look.MISSING:
            raise InputError(f"{cells.place(labels.index(label))}: {quoted(label)} is a missing value, not a cluster")
    rows = range(problem.n) if ids is None else Objects(problem.n, problem.labels).order(ids, source).tolist()
    return as_partition([labels[row] for row in rows], problem)
