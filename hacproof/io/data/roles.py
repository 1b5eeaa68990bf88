"""Give each column of a table of points one role: ids, weights, clusters, a variable, or none.

The user's word comes first, then the heading, then the cells. Where the cells allow two roles, it asks.
"""

import re
from dataclasses import dataclass

from hacproof.io.text.table import Table
from hacproof.model import headings
from hacproof.model.errors import Advice, InputError
from hacproof.model.labels import as_id, is_whole
from hacproof.model.phrases import listed

_ROWS_SEEN = 1000
_COLUMNS_SEEN = 100  # at either end of a wide table, which is where its ids and clusters stand
_WITH_UNIT = re.compile(r"[-+<>]?[0-9][0-9.,]*( [^\W\d_]{1,4}| ?[\xb5mck]?[mg]| ?m[lL]| ?\xb0[CF]?)(/[^\W\d_]{1,3})?")


@dataclass(frozen=True)
class Roles:
    variables: list[int]
    ids: list[int]  # the first gives the labels
    weights: int | None = None


def assign_roles(table: Table) -> Roles:
    options, told = table.options, table.label_columns()
    weights = None if options.weights is None else table.column_named(options.weights, "weights")
    chosen = None if options.columns is None else table.columns_named(options.columns)
    if weights in told or (chosen and weights in chosen) or set(told) & set(chosen or []):
        raise InputError("--labels, --columns and --weights name the same column, but a column has one role")
    free = sorted(set(range(table.width)) - {*told, *(chosen or []), weights})
    clusters = [at for at in free if table.width > 1 and _holds_clusters(table, at)]
    free = [at for at in free if at not in clusters]
    ids = [] if options.labels == "none" else told + _id_columns(table, free)
    if chosen is not None:
        return Roles(chosen, ids, weights)
    rest = [at for at in free if at not in ids]
    variables = [at for at in rest if options.categorical or not table.is_text(at)]
    texts = sorted(set(rest) - set(variables))
    if not ids and options.labels is None and texts[:1] == [0]:
        ids = [texts.pop(0)]  # names that repeat
    named = any(table.is_text(at) or not table.is_index(at) for at in ids)
    _refuse_doubts(table, variables, texts + ids[1:], named=named)
    for columns, what in ((ids[1:], "ids"), (clusters, "clusters"), (texts, "text")):
        if columns:
            table.note(f"left out, as {what}: {listed([table.name(at) for at in columns])}")
    return Roles(variables, ids, weights)


def _holds_clusters(table: Table, column: int) -> bool:
    heading = table.heading(column)
    told = (table.options.clusters or "").casefold()
    if told and (told == heading.casefold() or (table.options.holds_result and told == str(column + 1))):
        return True
    named = heading in headings.CLUSTER or (table.options.holds_result and heading in headings.PERHAPS_CLUSTER)
    return named and table.may_be_clusters(column)


def _id_columns(table: Table, free: list[int]) -> list[int]:
    """Those that surely name the rows, the likeliest first. An index that only counts them comes last."""
    if table.width == 1:
        return []
    indices = [at for at in free if table.is_index(at)]
    words = [at for at in free if table.is_text(at) and table.is_distinct(at)]

    def headed(kind: headings.Headings) -> list[int]:
        found = (at for at in free if table.heading(at) in kind and table.is_distinct(at))
        return [at for at in found if at in words or _whole_cells(table, at) is not None]

    naming = [at for at in indices if not table.counts_rows(at)]
    return list(dict.fromkeys(naming + headed(headings.ID) + words + headed(headings.CODE) + indices))


def _refuse_doubts(table: Table, variables: list[int], texts: list[int], *, named: bool) -> None:
    def doubt(column: int, roles: str, *advice: Advice) -> InputError:
        shown = listed([as_id(cell) for cell in table.body[:3, column].texts()])
        fault = f"{table.name(column)} holds {shown} ..., which may be {roles}"
        return InputError(fault, *advice, Advice("columns", None, "to name the variables"))

    for at in texts:
        if all(map(_WITH_UNIT.fullmatch, table.body[:_ROWS_SEEN, at].texts())):
            raise doubt(at, "text, or a variable whose unit must be taken out of its cells")
    numeric = [at for at in variables if not table.is_text(at)]
    if len(variables) < 2 or len(table) < 3:
        return
    for at in numeric[:_COLUMNS_SEEN] + numeric[_COLUMNS_SEEN:][-_COLUMNS_SEEN:]:
        heading = table.heading(at)
        grouping = heading in headings.PERHAPS_CLUSTER or heading in headings.LABEL
        if grouping and table.may_be_clusters(at) and not table.is_distinct(at):
            raise doubt(at, "clusters or data", Advice("clusters", heading, "if they are clusters"))
        if table.options.labels != "none" and _may_be_ids(table, at, numeric, named=named):
            as_labels = Advice("labels", at + 1, "if they name the rows")
            raise doubt(at, "ids or data", as_labels, *[Advice("labels", "none", "if they are data")] * (not named))


def _whole_cells(table: Table, column: int) -> list[str] | None:
    for rows in (3, _ROWS_SEEN):
        if not all(map(is_whole, cells := [as_id(cell) for cell in table.body[:rows, column].texts()])):
            return None
    return cells


def _may_be_ids(table: Table, column: int, numeric: list[int], *, named: bool) -> bool:
    """Whether a column's heading suggests ids, or its numbers have a trait of ids that the other columns lack."""
    heading = table.heading(column)
    if heading in headings.ID and heading.casefold() != "index":
        return True
    if (cells := _whole_cells(table, column)) is None:
        return False
    if heading in headings.CODE or heading in headings.BATCH or any(len(cell) > 1 and cell[0] == "0" for cell in cells):
        return True
    if len(set(cells)) < len(cells):
        return False
    others = [at for at in numeric[:20] if at != column]
    stem = heading.rstrip("0123456789")
    if heading == "x" or any(heading != stem == table.heading(at).rstrip("0123456789") for at in others):
        return False  # one of a series, such as v1, v2 ...
    if heading in headings.PERHAPS_ID or heading in headings.LABEL:
        return True
    is_first = column == numeric[0]
    wholes = [found for at in others if (found := _whole_cells(table, at)) is not None]
    own = _traits(cells)
    traits = own.difference(*map(_traits, wholes))
    if "counts up" in own and is_first:
        # Small whole coordinates often count up too, as along a line or a grid.
        return len(wholes) < len(others) or (len(cells) > 5 and (table.header is not None or len(others) > 1))
    if heading in headings.QUANTITY:
        return False
    least, others_most = min(map(int, cells)), max((int(cell) for found in wholes for cell in found), default=0)
    is_long = len(set(map(len, cells))) == 1 and len(cells[0]) > max(3, len(str(others_most)))
    if is_long and (len(cells[0]) > 4 or (not named and (is_first or len(cells) > 5))):
        return True
    if named or not is_first:
        return "has no gaps" in traits and len(cells) > (5 if least < 2 else 8)
    if not wholes:
        is_bare = is_whole(table.body[:1, column].texts()[0])  # and not 5.0, as a measure may be written
        return "has no gaps" in traits or (is_bare and (bool(heading) or least > 99 or len(cells) > 19))
    is_orderly = len(cells) > 5 and bool(traits - {"never repeats"} if table.header is None else traits)
    return (least > 10 * others_most or is_orderly) and (bool(heading) or len(others) > 1)


def _traits(cells: list[str]) -> set[str]:
    numbers = [int(cell) for cell in cells]
    if len(set(numbers)) < len(numbers):
        return set()
    rises, has_no_gaps = numbers == sorted(numbers), max(numbers) - min(numbers) == len(numbers) - 1
    held = {
        "rises": rises,
        "has no gaps": has_no_gaps,
        "counts up": rises and has_no_gaps,
        "never repeats": len(numbers) > 11,
    }
    return {trait for trait, holds in held.items() if holds}
