"""The rectangular table in a sheet, with its header."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hacproof.io.options import ReadingOptions
from hacproof.io.spelling import Look, look
from hacproof.io.text.cells import Cells, Sheet
from hacproof.io.text.header_detection import SheetTop
from hacproof.io.text.numerals import Advise, decimal_mark, read_numbers
from hacproof.model import headings
from hacproof.model.errors import Advice, InputError
from hacproof.model.labels import are_row_numbers, as_id, is_whole
from hacproof.model.matching import Ids
from hacproof.model.numbers import Numbers
from hacproof.model.phrases import counted, listed, quoted

_SEVERAL_NUMBERS = re.compile(r"(?:[-+]?[0-9.]++(?:[eE][-+]?[0-9]+)?[\s,;|]++)++[-+]?[0-9.][-+0-9.eE]*+")


@dataclass(frozen=True, eq=False)
class Table:
    body: Cells  # rows x columns
    header: list[str] | None
    sheet: Sheet  # the body's rows
    under_title: bool = False  # whether a title stands on the line above the body, where a header might

    @property
    def width(self) -> int:
        return self.body.shape[1]

    def __len__(self) -> int:
        return len(self.body)

    @property
    def options(self) -> ReadingOptions:
        return self.sheet.options

    def note(self, text: str) -> None:
        self.sheet.source.note(text)

    def on_trial(self) -> "Table":
        """The same, but what is noted in reading it is kept apart."""
        return replace(self, sheet=replace(self.sheet, source=replace(self.sheet.source, notes=[])))

    def numbers(self, cells: Cells, advise: Advise = lambda at: ()) -> Numbers:
        return read_numbers(cells, decimal_mark(cells, self.sheet), advise)

    def heading(self, column: int) -> str:
        return self.header[column] if self.header else ""

    def name(self, column: int) -> str:
        return self.heading(column) or f"column {column + 1}"

    def ids(self, column: int) -> Ids:
        return Ids(self.body[:, column].texts(), "" if self.is_index(column) else self.heading(column))

    def column_named(self, wanted: str, option: str) -> int:
        """By name, or else by number from 1."""
        names = self.header or []
        for spell in (str, str.casefold):
            if len(found := [at for at, name in enumerate(names) if spell(name) == spell(wanted.strip())]) == 1:
                return found[0]
        if is_whole(wanted.strip()) and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        known = f"{listed([name for name in names if name], 12)}, or " if names else ""
        also = "no file and " if option == "weights" else ""
        raise InputError(f"--{option} {quoted(wanted)} names {also}no one column; they are {known}1 to {self.width}")

    def label_columns(self) -> list[int]:
        """The one that the user named, if any."""
        return [] if (name := self.options.labels) is None or name == "none" else [self.column_named(name, "labels")]

    def columns_named(self, wanted: str) -> list[int]:
        """Such as "depth,ph,5-9"."""
        columns: list[int] = []
        for part in wanted.split(","):
            span = re.fullmatch(r"\s*([0-9]+)-([0-9]+)\s*", part) if part not in (self.header or []) else None
            first, last = (self.column_named(end, "columns") for end in (span.groups() if span else (part, part)))
            if last < first or not set(columns).isdisjoint(range(first, last + 1)):
                raise InputError(f"--columns {quoted(part)} runs backwards, or names a column twice")
            columns += range(first, last + 1)
        return columns

    def with_header(self) -> "Table":
        """The first row was the header after all."""
        return replace(self, body=self.body[1:], header=self.body[0].texts(), sheet=self.sheet[1:])

    def columns(self, chosen: list[int]) -> Cells:
        """A run of columns is a slice, which copies nothing."""
        is_run = chosen and chosen == list(range(chosen[0], chosen[-1] + 1))
        return self.body[:, slice(chosen[0], chosen[-1] + 1) if is_run else chosen]

    def without_last(self, rows: int) -> "Table":
        return replace(self, body=self.body[: max(0, len(self) - rows)])

    def without_remarks(self, keep: int) -> "Table":
        """Without the columns of remarks at its right, leaving at least ``keep`` columns."""
        width = self.width
        while self.header and width > keep and self.is_text(width - 1):
            if not set(self.header).isdisjoint(self.body[:2, width - 1].texts()):
                break  # it holds the labels of a matrix
            width -= 1
        if self.header is None or width == self.width:
            return self
        self.note(f"{counted(self.width - width, 'column')} of text left out: {listed(self.header[width:])}")
        return replace(self, body=self.body[:, :width], header=self.header[:width])

    def is_text(self, column: int) -> bool:
        """Whether a column holds words. A few among numbers are faults, so they do not count."""
        if column not in self._texts:
            looks = Counter(map(look, self.body[:: 1 + len(self) // 1000, column].texts()))
            self._texts[column] = looks[Look.TEXT] > (looks[Look.NUMBER] if column == 0 else 20 * looks[Look.NUMBER])
        return self._texts[column]

    @cached_property
    def _texts(self) -> dict[int, bool]:
        """What is known of each column. To begin with, that one with a number at both ends holds no words."""
        ends = zip(*(map(look, self.body[row].texts()) for row in (0, -1) if len(self)), strict=True)
        return {column: False for column, looks in enumerate(ends) if looks == (Look.NUMBER, Look.NUMBER)}

    @cached_property
    def has_row_names(self) -> bool:
        """Whether the first column is marked as R and pandas mark row names."""
        if self.width < 2 or not len(self):
            return False
        if self.header is not None and self.header[0] in ("", "Unnamed: 0", "...1"):
            return any(self.header[1:])
        line = self.sheet.as_written(0)
        return line.startswith('"') and line.count('"') == 2

    def is_index(self, column: int) -> bool:
        """Whether a column holds such row names. A frame that was saved twice has two."""
        if column == 0 and self.has_row_names:
            return True
        heading = self.heading(column)
        is_unnamed = any(self.header or []) and (
            not heading or heading in headings.NO_NAME or heading.startswith("...")
        )
        is_renamed = heading == "X" and column == int(self.has_row_names) == 1  # by R, which read it as a column
        return (is_unnamed or is_renamed) and self.is_distinct(column) and self.may_be_clusters(column)

    def is_distinct(self, column: int) -> bool:
        return all(len(set((cells := self.body[:rows, column]).raw())) == len(cells) for rows in (50, None))

    def may_be_clusters(self, column: int) -> bool:
        """Whether a column holds words or whole numbers."""
        cells = self.body[:100, column].texts()
        return self.is_text(column) or all(is_whole(as_id(c.lstrip("-"))) or look(c) is Look.MISSING for c in cells)

    def counts_rows(self, column: int) -> bool:
        """Whether a column runs 0, 1, 2 ... or 1, 2, 3 ... A look at its top rules most out."""
        return all(are_row_numbers(map(as_id, self.body[rows, column].texts())) for rows in (slice(3), slice(None)))


def find_table(sheet: Sheet, header: bool | None = None) -> Table:
    """Where all columns are text, the header cannot be told from a row: the caller knows better."""
    if not len(sheet):
        raise InputError("it holds no rows")
    if sheet.has_header is not None:
        names = sheet.row(0).texts() if sheet.has_header or header else None
        return _rectangle(sheet[int(names is not None) :], int(sheet.counts[0]), names)
    top = SheetTop(sheet)
    top.require_table_in_sight()
    named, start = top.header_row(header)
    for index in range(start):
        shown = " ".join(filter(None, top.rows[index]))
        if (index != named or top.used(index) == 1) and _SEVERAL_NUMBERS.fullmatch(shown):
            raise InputError(
                f"line {sheet.line(index)} holds numbers, but is not divided like the rows below",
                Advice("delimiter"),
                Advice("skip", sheet.line(index), "if it is a title"),
            )
        if index != named:
            sheet.source.note(f"line {sheet.line(index)} left out, as a title or a remark: {quoted(shown)}")
    names = None if named is None else sheet.row(named).texts()
    if names is not None and len(names) == top.width - 1:
        names.insert(0, "")
    table = _rectangle(sheet[start:], top.width, names)
    under_title = named is None and 0 < start < len(sheet) and sheet.line(start - 1) + 1 == sheet.line(start)
    return replace(table, under_title=under_title)


def _rectangle(rows: Sheet, width: int, names: list[str] | None) -> Table:
    named_width = max((at + 1 for at, name in enumerate(names or []) if name), default=0)
    if not len(rows):
        return Table(rows.block(named_width), (names or [])[:named_width], rows)
    width = max(min(named_width, width), int(rows.used[rows.counts == width].max(initial=0))) or width
    if len(ragged := np.flatnonzero((rows.used > width) | (rows.counts < width))):
        at = int(ragged[0])
        advice = [Advice("decimal", "comma", "if the commas are decimal marks")] * (rows.delimiter == "," and width < 3)
        advice += [Advice("skip", rows.line(0), "if it is a title")] * (at == 0 and names is None)
        found = counted(int(max(rows.used[at], min(rows.counts[at], width))), "cell")
        raise InputError(f"line {rows.line(at)} has {found}, but other rows have {width}", *advice)
    if names is not None and not named_width <= width <= len(names):
        raise InputError(
            f"line {rows.line(0)} has {counted(width, 'cell')}, but the header has {named_width}",
            Advice("skip", None, "if that is a title"),
        )
    body = rows.block(width)
    if gaps := rows.line(-1) - rows.line(0) + 1 - len(rows):
        rows.source.note(f"{counted(gaps, 'line')} between the rows held no row")
    names = names and names[:width]
    if not (filled := body.lengths[0] > 0).all():
        filled = body.lengths.any(axis=0) | np.array([bool(name) for name in names or [""] * width])
        if not filled.all():
            rows.source.note(f"{counted(width - int(filled.sum()), 'empty column')} left out")
            body, names = body[:, filled], names and [name for name, kept in zip(names, filled, strict=True) if kept]
    return Table(body, names, rows)
