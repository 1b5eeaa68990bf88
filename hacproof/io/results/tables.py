"""Read a table of merges or of flat labels. Which it is, and what each column holds, goes by headings first."""

import re

import numpy as np

from hacproof.io.containers.opening import read_cells
from hacproof.io.options import ReadingOptions
from hacproof.io.per_object import Naming, naming_of, one_per_object, with_header_of_words
from hacproof.io.spelling import Look, look
from hacproof.io.text.cells import Cells
from hacproof.io.text.numerals import mark_shown, read_floats
from hacproof.io.text.table import Table, find_table
from hacproof.model import headings
from hacproof.model.errors import Advice, InputError
from hacproof.model.labels import are_shuffled_rows, as_id, counts_from, is_whole
from hacproof.model.matching import Ids
from hacproof.model.numbers import FloatArray
from hacproof.model.phrases import counted, listed, quoted
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition

_ROWS_SEEN = 10_000


def from_table(table: Table, problem: Problem) -> Merges | Partition:
    if table.sheet.delimiter == " " and table.width > 1 and table.is_text(0) and not table.is_distinct(0):
        table = find_table(read_cells(table.sheet.source, ReadingOptions(delimiter="\t")))  # labels such as "Zone 1"
    if len(table) > 1:
        table = with_header_of_words(table, problem.objects, is_row_too_many=len(table) == problem.n + 1)
    if _starts_with_column_numbers(table, problem):
        table = table.with_header()
    if not len(table):
        return Merges(np.empty((0, 2)))
    if (table.options.clusters or None) in (table.header or []) or _holds_flat_labels(table, problem):
        return _partition(table, problem)
    roles = _roles(table)
    cells = table.body[:, list(roles.values())]
    values = read_floats(cells, _mark(cells, table, table.options.decimal))
    columns = dict(zip(roles, values[_order_of_steps(table, problem.n)].T, strict=True))
    return Merges(np.column_stack([columns["left"], columns["right"]]), columns.get("height"), columns.get("size"))


def _holds_flat_labels(table: Table, problem: Problem) -> bool:
    """Merges name no object by its label, have fewer rows than there are objects, and join whole numbers."""
    numeric = [at for at in range(table.width) if not table.is_text(at) and not table.is_index(at)]
    if len(table) == 1 and table.width > 1:
        return _is_row_of_labels(table, problem)
    if len(numeric) < 2:
        return True
    children = _children(
        table, [_headed(table).get(side, at) for side, at in zip(headings.MERGE_ROLES, numeric[:2], strict=False)]
    )
    is_tree = children is not None and 10 * len(np.unique(children)) >= 9 * children.size
    if {"left", "right"} <= _headed(table).keys():
        return len(table) == problem.n and not is_tree
    if any(naming_of(table, at, problem.objects) is Naming.LABELS for at in range(table.width) if table.is_text(at)):
        return True
    if any(table.heading(at) in headings.CLUSTER for at in range(table.width)) and not is_tree:
        return True
    if is_tree or len(table) == problem.n or _starts_with_row_numbers(table):
        return len(table) == problem.n and not is_tree
    # Ids beside a few clusters, with some objects missing or too many. Faulty merges are for the judge.
    few = children is not None and len(table) > 3 and 2 * len(np.unique(children[:, 1])) <= len(children) + 1
    return few and len(numeric) == 2 and table.is_distinct(numeric[0])


def _children(table: Table, columns: list[int]) -> FloatArray | None:
    try:
        values = read_floats(table.body[:_ROWS_SEEN, columns])
    except InputError:
        return None
    return None if (np.nan_to_num(values, posinf=0, neginf=0) % 1 != 0).mean() > 0.25 else values


def _is_row_of_labels(table: Table, problem: Problem) -> bool:
    """Whether a table's only row is flat labels. With up to four cells, it may also be a merge."""
    cells = [as_id(cell) for cell in table.body[0].texts()]
    if table.width != problem.n or (table.header and problem.objects.count_known(Ids(table.header)) < problem.n):
        return table.width > 5 and not _headed(table)
    if problem.constraint.merge_count == 1:
        return table.width > 4 or cells[0] == cells[1] or look(cells[0]) is Look.TEXT
    if table.width < 5 and all(map(is_whole, cells)) and cells[0] != cells[1] and cells[3:] in ([], ["2"]):
        raise InputError("its one row may be a merge or flat labels; write flat labels one per line")
    return all(look(cell) is Look.TEXT or is_whole(cell) for cell in cells)


def _partition(table: Table, problem: Problem) -> Partition:
    def choose(candidates: list[int]) -> int:
        # With one column to take, the option may be meant for a column of the data.
        if table.options.clusters is not None and (
            len(candidates) > 1 or table.options.clusters in (table.header or [])
        ):
            return table.column_named(table.options.clusters, "clusters")
        possible = [at for at in range(table.width) if table.may_be_clusters(at)]
        headed = [at for at in possible if table.heading(at) in headings.CLUSTER]
        repeating = [at for at in possible if at in candidates]
        grouped = [at for at in repeating if table.heading(at) in headings.PERHAPS_CLUSTER]
        if len(found := headed or (repeating if grouped else candidates)) == 1:
            return found[0]
        if table.width == 2 and not headed and table.counts_rows(0):
            return 1
        raise InputError(
            "it has a row for each object, so it holds flat labels, but it does not say which column holds the "
            f"clusters: {listed([table.name(at) for at in headed or candidates])}",
            Advice("clusters", None, "to name that column"),
        )

    cells = one_per_object(table, problem.objects, choose, "labels")
    labels = [as_id(label) for label in cells.texts()]
    for label in dict.fromkeys(labels):
        is_measure = re.fullmatch(r"[-+]?[0-9]*[.,][0-9]*[1-9][0-9]*([eE].*)?", label) and labels.count(label) == 1
        if look(label) is Look.MISSING or (is_measure and len(set(labels)) == len(labels)):
            what = "a measure" if is_measure else "a missing value"
            raise InputError(f"{cells.place(labels.index(label))}: {quoted(label)} is {what}, not a cluster")
    return Partition.of(labels)


def _starts_with_column_numbers(table: Table, problem: Problem) -> bool:
    """pandas heads a bare array with 0, 1, 2, 3. That is no merge if the rows below are a whole result without it."""
    if table.header is not None or not 2 <= table.width <= 4 or len(table) != problem.constraint.merge_count + 1:
        return False
    children = [as_id(cell) for cell in table.body[1:, :2].texts()] if counts_from(table.body[0].texts(), 0) else []
    return {"0", "1"} <= set(children) and len(set(children)) == len(children)


def _mark(cells: Cells, table: Table, told: str | None) -> str:
    """The result's decimal mark. What its numbers show comes first, since it need not be the data's."""
    try:
        return mark_shown(cells, table.sheet.delimiter)
    except InputError:
        if told is None:
            raise
        return told


def _starts_with_row_numbers(table: Table) -> bool:
    """Unmarked row numbers show where there is a column too many, or where the next two hold each node once."""
    if table.width < 3 or not table.counts_rows(0):
        return False
    nodes = [as_id(cell) for cell in table.body[:, 1:3].texts()]
    return (table.width == 5 and not table.header) or (len(table) > 1 and are_shuffled_rows(nodes) and "0" in nodes)


def _headed(table: Table) -> dict[str, int]:
    return headings.merge_columns(["" if table.is_text(at) else table.heading(at) for at in range(table.width)])


def _roles(table: Table) -> dict[str, int]:
    """Columns go by their headings where those are known, and the rest by position."""
    roles = _headed(table)
    free = [at for at in range(table.width) if at not in roles.values() and not table.is_text(at)]
    free = [
        at
        for at in free
        if not (table.is_index(at) or any(table.heading(at) in kind for kind in (headings.STEP, headings.ID)))
    ]
    if 0 in free and (_starts_with_row_numbers(table) or (table.width == 5 and table.counts_rows(0))):
        free.remove(0)
    if not {"left", "right", "height"} <= roles.keys():
        for role in headings.MERGE_ROLES:
            if role not in roles and free:
                roles[role] = free.pop(0)
        if free or not {"left", "right"} <= roles.keys() or _children(table, [roles["left"], roles["right"]]) is None:
            raise InputError(
                f"line {table.body.line(0, 0)} has {counted(table.width, 'cell')}, which are not a merge: that is "
                "two numbered children, then perhaps a height and a size, or columns named left, right, height, size"
            )
    if unused := [table.name(at) for at in range(int(table.has_row_names), table.width) if at not in roles.values()]:
        table.note(f"not used: {listed(unused)}")
    return roles


def _order_of_steps(table: Table, n: int) -> np.ndarray | slice:
    """A column of steps or new nodes outranks the order of the rows. BERTopic lists the root first."""
    for at in range(table.width):
        cells = [as_id(cell) for cell in table.body[:, at].texts()] if table.heading(at) in headings.STEP else [""]
        if all(map(is_whole, cells)) and any(counts_from(sorted(cells, key=int), first) for first in (0, 1, n, n + 1)):
            return np.argsort([int(cell) for cell in cells])
    return slice(None)
