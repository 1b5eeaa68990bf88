"""Find the table in a sheet: what is a title, what is the header, and where the rows begin."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hacproof.io.cells import Cells, Sheet
from hacproof.io.source import Source
from hacproof.io.spelling import Look, are_row_numbers, counted, counts_from, is_whole, look, names_an_id, quoted
from hacproof.model.errors import InputError

_ROWS_SEEN = 100
_COLUMNS_SEEN = 60
_ALL_QUOTED = re.compile(r'(?:"[^"]*"[\s,;|]*)++(?:"[^"]*)?')  # a long line is cut short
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

    def name(self, column: int) -> str:
        return self.header[column] if self.header and self.header[column] else f"column {column + 1}"

    def with_header(self) -> "Table":
        """The first row was the header after all."""
        return replace(self, body=self.body[1:], header=self.body[0].texts(), sheet=self.sheet[1:])

    def is_text(self, column: int) -> bool:
        """Whether a column holds words. A few among numbers are faults, so they do not count."""
        if not len(self) or all(look(cell) is Look.NUMBER for cell in self.body[[0, -1], column].texts()):
            return False
        looks = Counter(map(look, self.body[:: 1 + len(self) // 1000, column].texts()))
        return looks[Look.TEXT] > (looks[Look.NUMBER] if column == 0 else 20 * looks[Look.NUMBER])

    @cached_property
    def has_row_names(self) -> bool:
        """Whether the first column is marked as R and pandas mark row names."""
        if self.width < 2 or not len(self):
            return False
        if self.header is not None and self.header[0] in ("", "Unnamed: 0", "...1"):
            return any(self.header[1:])
        line = self.sheet.as_written(0)
        return line.startswith('"') and line.count('"') == 2


def find_table(sheet: Sheet, source: Source, header: bool | None = None) -> Table:
    """Where all columns are text, the header cannot be told from a row: the caller knows better."""
    if not len(sheet):
        raise InputError("it holds no rows")
    top = _Top(sheet)
    start = top.first_data_row()
    if header is None:
        named, start = top.header_row(start)
    else:
        wide = [index for index in range(start) if top.width - header <= sheet.counts[index] and top.used(index) > 1]
        first = wide[0] if wide else start - 1 if start and top.width - header <= 1 else start
        named, start = (first, first + 1) if header and first < len(sheet) else (None, first)
    for index in range(start):
        shown = " ".join(filter(None, top.rows[index]))
        if (index != named or top.used(index) == 1) and _SEVERAL_NUMBERS.fullmatch(shown):
            raise InputError(
                f"line {sheet.line(index)} holds numbers, but is not divided like the rows below; "
                "give --delimiter, or --skip if it is a title"
            )
        if index != named:
            source.note(f"line {sheet.line(index)} left out, as a title or a remark: {quoted(shown)}")
    names = None if named is None else sheet.row(named).texts()
    if names is not None and len(names) == top.width - 1:
        names.insert(0, "")
    table = _rectangle(sheet[start:], top.width, names, source)
    under_title = named is None and 0 < start < len(sheet) and sheet.line(start - 1) + 1 == sheet.line(start)
    return replace(table, under_title=under_title)


def _rectangle(rows: Sheet, width: int, names: list[str] | None, source: Source) -> Table:
    named_width = max((at + 1 for at, name in enumerate(names or []) if name), default=0)
    if not len(rows):
        return Table(rows.block(named_width), (names or [])[:named_width], rows)
    width = max(min(named_width, width), int(rows.used[rows.counts == width].max(initial=0))) or width
    if len(ragged := np.flatnonzero((rows.used > width) | (rows.counts < width))):
        at = int(ragged[0])
        advice = (
            "; if the commas are decimal marks, give --decimal comma" if rows.delimiter == "," and width < 3 else ""
        )
        advice += "; if it is a title, give --skip" if at == 0 and names is None else ""
        found = counted(int(max(rows.used[at], min(rows.counts[at], width))), "cell")
        raise InputError(f"line {rows.line(at)} has {found}, but other rows have {width}{advice}")
    if names is not None and not named_width <= width <= len(names):
        raise InputError(
            f"line {rows.line(0)} has {counted(width, 'cell')}, but the header has {named_width}; "
            "if that is a title, give --skip"
        )
    body = rows.block(width)
    if gaps := rows.line(-1) - rows.line(0) + 1 - len(rows):
        source.note(f"{counted(gaps, 'line')} between the rows held no row")
    names = names and names[:width]
    if not (filled := body.lengths[0] > 0).all():
        filled = body.lengths.any(axis=0) | np.array([bool(name) for name in names or [""] * width])
        if not filled.all():
            source.note(f"{counted(width - int(filled.sum()), 'empty column')} left out")
            body, names = body[:, filled], names and [name for name, kept in zip(names, filled, strict=True) if kept]
    return Table(body, names, rows)


class _Top:
    """The first rows of a sheet, each compared with the rows that surely are data."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.rows = [sheet.row(index)[:_COLUMNS_SEEN].texts() for index in range(min(len(sheet), _ROWS_SEEN))]
        self.looks = [[look(cell) for cell in row] for row in self.rows]
        seen = range(len(self.rows))
        numeric = [index for index in seen if Look.NUMBER in self.looks[index]] or list(seen)
        self.width = max(Counter(int(sheet.counts[index]) for index in reversed(numeric)).items(), key=lambda c: c[1])[
            0
        ]
        typical = [self.looks[index] for index in numeric if sheet.counts[index] == self.width]
        columns = [Counter(column) for column in zip(*typical[len(typical) // 3 :], strict=True)]
        self.numeric = [at for at, looks in enumerate(columns) if looks[Look.NUMBER] >= max(1, looks[Look.TEXT])]

    def used(self, index: int) -> int:
        return int(self.sheet.used[index])

    def _tally(self, index: int) -> Counter[Look]:
        return Counter(self.looks[index][at] for at in self.numeric if at < len(self.looks[index]))

    def _is_header(self, index: int) -> bool:
        """Whether a row has words where the others have numbers, and spans the table."""
        if self.width - 1 > self.sheet.counts[index] or (self.used(index) == 1 and len(self.numeric) > 1):
            return False
        tally = self._tally(index) if self.sheet.counts[index] >= self.width else Counter(self.looks[index])
        numbers = [cell for cell, kind in zip(self.rows[index], self.looks[index], strict=True) if kind is Look.NUMBER]
        return tally[Look.TEXT] > tally[Look.NUMBER] and all(map(is_whole, numbers))

    def first_data_row(self) -> int:
        """What lies above it is titles and headers. A faulty row must never pass for one of those."""
        seen = range(len(self.rows))
        if not self.numeric:
            return next(i for i in seen if self.sheet.counts[i] == self.width and 2 * self.used(i) > min(self.width, 2))
        shaped = (
            index
            for index in seen
            if self.sheet.counts[index] >= self.width
            and 2 * self._tally(index)[Look.NUMBER] > len(self.numeric)
            and not self._is_header(index)
        )
        end = next(shaped, len(self.rows))
        start = max((index + 1 for index in range(end) if self._is_header(index)), default=0)
        if start == 0:
            while start < end and self._is_title(start):
                start += 1
        return start

    def _is_title(self, index: int) -> bool:
        if self.looks[index][0] is not Look.TEXT:
            return False
        set_apart = index + 1 < len(self.sheet) and self.sheet.line(index + 1) > self.sheet.line(index) + 1
        if self.sheet.counts[index] == self.width and self.used(index) > 1:
            return False
        return 0 in self.numeric or self.sheet.counts[index] == 1 or (set_apart and self.used(index) == 1)

    def header_row(self, start: int) -> tuple[int | None, int]:
        """The header's row, if there is one, and the first row of the body."""
        if start + 1 < len(self.rows) and self._has_numbers_for_names(start):
            return start, start + 1
        if start == 0 or not self.numeric:
            return None, start
        last = start - 1
        if self.sheet.counts[last] >= self.width and self._is_header(last):
            if self.used(last) > self.width and self.sheet.delimiter == " ":
                return None, start
            return self._of_two_headers(last), start
        if self.sheet.counts[last] == self.width - 1 and start < len(self.rows) and self._is_short_header(last):
            return last, start
        if self.used(last) > 1 and self.sheet.delimiter != " " and self._adjacent(last):
            return last, start  # too short, which is refused with the body's width at hand
        return None, start

    def _adjacent(self, index: int) -> bool:
        return index + 1 < len(self.sheet) and self.sheet.line(index) + 1 == self.sheet.line(index + 1)

    def _first_column(self, start: int) -> list[str]:
        return [row[0] for row in self.rows[start:]]

    def _all_quoted(self, index: int) -> bool:
        return bool(_ALL_QUOTED.fullmatch(self.sheet.as_written(index)))

    def _has_numbers_for_names(self, index: int) -> bool:
        row, count, below = self.rows[index], self.sheet.counts[index], self._first_column(index + 1)
        if count not in (self.width, self.width - 1) or self.width == 1 or not self.numeric:
            return False
        names = row[1:] if count == self.width else row
        if self._all_quoted(index) and not self._all_quoted(index + 1):
            return True
        if (
            count == self.width and row[0] and not (0 in self.numeric and self.looks[index][0] is Look.TEXT)
        ) or not all(names):
            return names_an_id(row[0]) and all(map(is_whole, names)) and index == 0
        if len(set(names)) < len(names) or len(set(below)) < len(below):
            return False
        square = len(self.sheet) - index == self.width > 2
        if square and (names[: len(below)] == below[: len(names)] or set(names) == set(below)):
            return True
        if count == self.width and row[0]:
            return names_an_id(row[0])
        if 0 not in self.numeric:
            return index == 0 or not self._is_header(index - 1)
        counting = counts_from(names, 0) or (len(names) > 2 and all(map(is_whole, names)) and are_row_numbers(below))
        return counting and all(map(is_whole, below)) and (index == 0 or not self._is_header(index - 1))

    def _is_short_header(self, index: int) -> bool:
        """R's write.table gives the row names no heading. But a title can have just as many words."""
        below = self._first_column(index + 1)
        if 0 not in self.numeric or self.sheet.as_written(index + 1).startswith('"'):
            return True
        if self.width == 2 or not self._adjacent(index):
            return False
        if are_row_numbers(below) or not all(map(is_whole, below)) or len(set(below)) < len(below):
            if are_row_numbers(below) or self.sheet.delimiter == " ":
                return are_row_numbers(below)
        elif self.sheet.delimiter != " " or self._all_quoted(index):
            return True
        raise InputError(
            f"line {self.sheet.line(index)} has one cell fewer than the rows; give --header if it is a header and "
            f"the first column holds labels, or --skip {self.sheet.line(index)} if it is a title"
        )

    def _of_two_headers(self, lower: int) -> int:
        """Group names may stand above the header, and units below it."""
        upper = lower - 1
        if upper < 0 or self.width == 1 or self.sheet.delimiter == " " or not self._adjacent(upper):
            return lower
        if self.sheet.counts[upper] != self.width or self.used(upper) == 1 or not self._is_header(upper):
            return lower
        above, below = ({cell for cell in self.rows[at] if cell[:1] not in "([-"} for at in (upper, lower))
        if len(above) == len(below):
            raise InputError(
                f"lines {self.sheet.line(upper)} and {self.sheet.line(lower)} both have text where the rows have "
                f"numbers; if neither is data, give --skip {self.sheet.line(upper)}"
            )
        if len(above) > len(below) and 0 not in self.numeric and self.rows[lower][0] in below:
            raise InputError(f"line {self.sheet.line(lower)} has a label, but text where the rows have numbers")
        return upper if len(above) > len(below) else lower
