"""Tell titles and headers from data, in the first rows of a sheet."""

import re
from collections import Counter
from itertools import pairwise

from hacproof.io.spelling import TRUTH_VALUES, Look, look
from hacproof.io.text.cells import Sheet
from hacproof.model import headings
from hacproof.model.errors import Advice, InputError
from hacproof.model.labels import are_row_numbers, counts_from, is_whole

_ROWS_SEEN = 100
_COLUMNS_SEEN = 60
_ALL_QUOTED = re.compile(r'(?:"[^"]*"[\s,;|]*)++(?:"[^"]*)?')  # a long line is cut short


class SheetTop:
    """The first rows of a sheet, each compared with the rows that surely are data."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.rows = [sheet.row(index)[:_COLUMNS_SEEN].texts() for index in range(min(len(sheet), _ROWS_SEEN))]
        self.looks = [[look(cell) for cell in row] for row in self.rows]
        seen = range(len(self.rows))
        numeric = [index for index in seen if Look.NUMBER in self.looks[index]] or list(seen)
        [(self.width, _)] = Counter(int(sheet.counts[index]) for index in reversed(numeric)).most_common(1)
        typical = [self.looks[index] for index in numeric if sheet.counts[index] == self.width]
        columns = [Counter(column) for column in zip(*typical[len(typical) // 3 :], strict=True)]
        self.numeric = [at for at, looks in enumerate(columns) if looks[Look.NUMBER] >= max(1, looks[Look.TEXT])]

    def require_table_in_sight(self) -> None:
        """Titles are only looked for in the first rows, so a table that begins below them would be misread."""
        if self.numeric or len(self.sheet) <= _ROWS_SEEN:
            return
        last = [look(cell) for cell in self.sheet.row(len(self.sheet) - 1)[:_COLUMNS_SEEN].texts()]
        if 2 * last.count(Look.NUMBER) >= len(last):
            raise InputError(
                f"its first {_ROWS_SEEN} rows hold no table of numbers, and that is the limit for titles",
                Advice("skip", None, "with the number of lines above the table"),
            )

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

    def _first_data_row(self) -> int:
        """The first row below the titles and headers. A faulty row of data must never pass for one of those."""
        seen = range(len(self.rows))
        if not self.numeric:
            full = (i for i in seen if self.sheet.counts[i] == self.width and self.used(i) >= min(self.width, 2))
            return next(full, 0)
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
        elif start < end and self.width > 1 and set(self.rows[start]) <= {"", "-"}:
            start += 1  # a row of units, for columns that have none
        return start

    def _is_title(self, index: int) -> bool:
        if self.looks[index][0] is not Look.TEXT:
            return False
        set_apart = index + 1 < len(self.sheet) and self.sheet.line(index + 1) > self.sheet.line(index) + 1
        if self.sheet.counts[index] == self.width and self.used(index) > 1:
            return False
        return 0 in self.numeric or self.sheet.counts[index] == 1 or (set_apart and self.used(index) == 1)

    def header_row(self, told: bool | None) -> tuple[int | None, int]:
        """The header's row, if there is one, and the first row of the body."""
        start = self._first_data_row()
        if told is None:
            return self._header_shown(start)
        spanning = (i for i in range(start) if self.sheet.counts[i] >= self.width - told and self.used(i) > 1)
        first = next(spanning, start - 1 if start and self.width - told <= 1 else start)
        return (first, first + 1) if told and first < len(self.sheet) else (None, first)

    def _header_shown(self, start: int) -> tuple[int | None, int]:
        if start + 1 < len(self.rows) and self._has_numbers_for_names(start):
            return start, start + 1
        if start == 0 or not self.numeric:
            return None, start
        last = start - 1 - (start > 1 and set(self.rows[start - 1]) <= {"", "-"})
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
        """Whether a row of numbers is the header. It must not be a row whose first value is missing or spoiled."""
        row, count, below = self.rows[index], self.sheet.counts[index], self._first_column(index + 1)
        if count not in (self.width, self.width - 1) or self.width == 1 or not self.numeric:
            return False
        if self._all_quoted(index) and not self._all_quoted(index + 1):
            return True
        corner, names = (row[0], row[1:]) if count == self.width else ("", row)
        if not all(names) or len(set(names)) < len(names) or (index and self._is_header(index - 1)):
            return False
        if 0 not in self.numeric:
            return not corner
        if look(corner) is Look.NUMBER or not all(map(is_whole, names + below)) or len(set(below)) < len(below):
            return False
        counting = counts_from(names, 0) or (len(names) > 2 and are_row_numbers(below))
        return (counting and not corner) or self._repeats_first_column(index, names, below)

    def _repeats_first_column(self, index: int, names: list[str], below: list[str]) -> bool:
        """Whether a row repeats the first column because both hold a matrix's ids.

        The first row of any symmetric matrix repeats its first column too. But ids may be headed as such, rise evenly,
        or be unlike the values, which then have decimals or are only 0 and 1.
        """
        if not len(self.sheet) - index == self.width > 2:
            return False
        if names[: len(below)] != below[: len(names)]:
            return set(names) == set(below)
        even = len({int(b) - int(a) for a, b in pairwise(names)}) == 1 and (are_row_numbers(names) or len(names) > 3)
        values = {cell for row in self.rows[index + 1 :] for cell in row[1:]}
        is_binary = len(names) > 3 and values <= {"0", "1", *TRUTH_VALUES}
        return even or is_binary or self.rows[index][0] in headings.ID or any("." in v or "," in v for v in values)

    def _is_short_header(self, index: int) -> bool:
        """Whether a row one cell short is a header of R's write.table, and not a title of just as many words."""
        below = self._first_column(index + 1)
        if 0 not in self.numeric or self.sheet.as_written(index + 1).startswith('"'):
            return True
        if not self._adjacent(index):
            return False
        if self.width == 2:
            return self.sheet.delimiter == "\t" and " " not in self.rows[index][0] and counts_from(below, 1)
        if are_row_numbers(below) or not all(map(is_whole, below)) or len(set(below)) < len(below):
            if are_row_numbers(below) or self.sheet.delimiter == " ":
                return are_row_numbers(below)
        elif self.sheet.delimiter != " " or self._all_quoted(index):
            return True
        raise InputError(
            f"line {self.sheet.line(index)} has one cell fewer than the rows",
            Advice("header", True, "if it is a header and the first column holds labels"),
            Advice("skip", self.sheet.line(index), "if it is a title"),
        )

    def _of_two_headers(self, lower: int) -> int:
        """Which of this row and the one above is the header. Group names may stand above it, and units below."""
        upper = lower - 1
        if upper < 0 or self.width == 1 or self.sheet.delimiter == " " or not self._adjacent(upper):
            return lower
        if self.sheet.counts[upper] != self.width or self.used(upper) == 1 or not self._is_header(upper):
            return lower
        if any(self.rows[lower][-1] in kind for kind in (headings.CLUSTER, headings.WEIGHT)):
            return lower
        above, below = ({cell for cell in self.rows[at] if cell[:1] not in "([-"} for at in (upper, lower))
        if len(above) == len(below):
            raise InputError(
                f"lines {self.sheet.line(upper)} and {self.sheet.line(lower)} both have text above the numbers",
                Advice("skip", self.sheet.line(upper), "if neither is data"),
            )
        if len(above) > len(below) and 0 not in self.numeric and self.rows[lower][0] in below:
            raise InputError(f"line {self.sheet.line(lower)} has a label, but text where the rows have numbers")
        return upper if len(above) > len(below) else lower
