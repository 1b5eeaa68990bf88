"""Read a table with one value for each object, such as a cluster or a weight, in the order of the data."""

from collections.abc import Callable
from enum import IntEnum

from hacproof.io.spelling import Look, look
from hacproof.io.text.cells import Cells
from hacproof.io.text.table import Table
from hacproof.model import headings
from hacproof.model.labels import are_shuffled_rows, as_id
from hacproof.model.matching import Ids, Objects
from hacproof.model.phrases import listed


class Naming(IntEnum):
    """How surely a column names the objects."""

    NOT = 0
    WORDS = 1  # distinct ones, where the data have none to match them to; or labels that repeat
    ROW_NUMBERS = 2
    INDEX = 3
    HEADED = 4
    LABELS = 5


def naming_of(table: Table, column: int, objects: Objects) -> Naming:
    ids, is_text = table.ids(column), table.is_text(column)
    if not (is_text or table.is_index(column) or table.is_distinct(column)):
        return Naming.NOT
    named = objects.by_name(ids)
    is_known = named is not None and 2 * (named[1] >= 0).sum() > len(table)
    if is_text and not table.is_distinct(column) and (named is None or tuple(named[0].names) != tuple(ids.names)):
        return Naming.INDEX if table.is_index(column) else Naming.WORDS if is_known else Naming.NOT
    are_rows = not is_text and are_shuffled_rows([as_id(name) for name in ids.names])
    if named is not None and is_known and (named[0].is_headed(ids.heading) or not (are_rows or named[0].count_rows)):
        return Naming.LABELS
    has_words = objects.labels is not None and look(objects.labels.names[0]) is Look.TEXT
    if is_text and not has_words:
        return Naming.WORDS
    if is_text or any(ids.heading in kind for kind in headings.OF_IDS):
        return Naming.HEADED
    return Naming.INDEX if table.is_index(column) else Naming.ROW_NUMBERS if are_rows else Naming.NOT


def with_header_of_words(table: Table, objects: Objects, *, is_row_too_many: bool) -> Table:
    """Above words, a header shows by naming no object, and by what it says or by being a row too many."""
    if table.header is not None or table.sheet.has_header is not None or not len(table):
        return table
    first = table.body[0].texts()
    if len(table) == objects.n + 1 and first[1:] == ["0"] and look(first[0]) is not Look.NUMBER:
        ids = Ids(table.body[1:, 0].texts(), first[0])  # pandas heads a series that has no name with 0
        if objects.count_known(ids) == objects.n or (objects.labels is None and ids.count_rows):
            return table.with_header()
    if any(look(cell) is Look.NUMBER or cell in table.body[1:, at].texts() for at, cell in enumerate(first)):
        return table
    if objects.count_known(Ids(first)):
        return table
    kinds = (*headings.OF_IDS, *headings.OF_CLUSTERS)
    says_so = any(cell in kind for cell in first for kind in kinds) or (first[0] == "" and table.width > 1)
    return table.with_header() if says_so or is_row_too_many else table


def one_per_object(table: Table, objects: Objects, choose: Callable[[list[int]], int], noun: str) -> Cells:
    """``choose`` picks the column of values, given those that are least like ids."""
    if len(table) == 1 and table.width > 1 and (objects.n > 1 or table.width > 2):
        first = int(table.has_row_names)
        ids = None if table.header is None else Ids(table.header[first:])
        return table.body[0, first:][objects.rows_in(ids, table.width - first, "it", noun)]
    naming = [naming_of(table, at, objects) for at in range(table.width)] if table.width > 1 else [Naming.NOT]
    values = choose([at for at, level in enumerate(naming) if level == min(naming)])
    others = [at for at in range(table.width) if at != values]
    named = max(others, key=lambda at: (naming[at], not table.counts_rows(at)), default=None)
    if named is not None and naming[named] is Naming.NOT and table.width > 2:
        named = None
    if unused := [table.name(at) for at in others if at != named and not table.is_index(at)]:
        table.note(f"not used: {listed(unused)}")
    return table.body[:, values][objects.rows_in(None if named is None else table.ids(named), len(table), "it", noun)]
