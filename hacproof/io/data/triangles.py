"""Read a matrix of which one triangle is written, and PHYLIP's distance matrices."""

import re

import numpy as np

from hacproof.io.data.dataset import Dataset
from hacproof.io.options import ReadingOptions
from hacproof.io.source import Source
from hacproof.io.spelling import Look, look
from hacproof.io.text.cells import Cells, Sheet, joined, split
from hacproof.io.text.numerals import decimal_mark, read_numbers
from hacproof.model.errors import Advice, InputError
from hacproof.model.labels import are_row_numbers, is_whole
from hacproof.model.numbers import IntArray, Numbers
from hacproof.model.phrases import quoted

_BLANKS = [b"", b"NA", b"NaN", b"nan", b"-"]
_PHYLIP_NAME = 10
_MOST_TITLES = 100


def read_triangle(sheet: Sheet, kind: str | None) -> Dataset | None:
    """None unless each row has one value more than the last, or each one fewer. The rest may be blank or NA."""
    if len(sheet) < 2 or abs(len(_filled(sheet, -1)) - len(_filled(sheet, -2))) != 1:
        return None
    lower = len(_filled(sheet, -1)) > len(_filled(sheet, -2))
    rows = [_filled(sheet, -1)]
    while len(rows) < len(sheet) and len(row := _filled(sheet, -1 - len(rows))) == len(rows[-1]) + (-1 if lower else 1):
        if len(row) > 1 and look(sheet.cells[row[1:2]].texts()[0]) is not Look.NUMBER:
            break
        rows.append(row)
    rows = [row for row in reversed(rows) if len(row)]
    start = len(sheet) - len(rows)
    if len(rows) < (2 if kind else 3) or start > _MOST_TITLES or min(len(rows[0]), len(rows[-1])) > 2:
        return None
    firsts = sheet.cells[[row[0] for row in rows]].texts()
    header = sheet.cells[_filled(sheet, start - 1)].texts() if start else []
    labelled = _is_labelled(rows, firsts, header, sheet.options)
    values = [row[1:] for row in rows] if labelled else rows
    numbered = labelled and len(set(header) - set(firsts)) <= 2
    if not _is_whole_triangle(values, lower) or any(_holds_values(sheet, at) for at in range(start - numbered)):
        return None
    edge = sheet.cells[[row[-1 if lower else 0] for row in values if len(row)]]
    mark = decimal_mark(sheet.cells[np.concatenate(values)], sheet)
    diagonal = kind in ("kernel", "similarity") or (len(edge) > 1 and not read_numbers(edge, mark).floats.any())
    labels = firsts if labelled else None
    if labels and diagonal and lower and not len(values[0]):
        labels, start = labels[1:], start + 1  # that lone word was a title
    values = [row for row in values if len(row)]
    n = len(values) + (not diagonal)
    labels = _all_labels(labels, header, n, lower)
    if labelled and labels and _is_out_of_order(header[-n:], labels, firsts):
        return None
    _leave_out(sheet, start, header_wanted=n - 1 <= len(header) <= n + 1)
    side = "lower" if lower else "upper"
    if sheet.options.layout not in (None, side):
        raise InputError(f"it holds the {side} triangle of a matrix, but --layout is {sheet.options.layout}")
    sheet.source.note(f"the {side} triangle of a {n} x {n} matrix, {'with' if diagonal else 'without'} its diagonal")
    return _from_triangle(sheet.cells, np.concatenate(values), n, lower, diagonal, mark, labels)


def _filled(sheet: Sheet, index: int) -> IntArray:
    """Where a row's values are in ``sheet.cells``."""
    return np.flatnonzero(~np.isin(sheet.row(index).tokens(), _BLANKS)) + int(sheet.firsts[index])


def _is_labelled(rows: list[IntArray], firsts: list[str], header: list[str], options: ReadingOptions) -> bool:
    if options.labels is not None:
        return options.labels != "none"
    if 2 * sum(look(first) is Look.TEXT for first in firsts) > len(firsts):
        return True
    if min(len(rows[0]), len(rows[-1])) == 2 and (are_row_numbers(firsts) or not set(firsts).isdisjoint(header)):
        return True
    if len(firsts) > 2 and (header[-len(firsts) + 1 :] == firsts[:-1] or header[-len(firsts) :] == firsts):
        return True
    if len(firsts) > 3 and are_row_numbers(firsts) and firsts[0] != "0":
        raise InputError(
            "its rows begin 1, 2, 3 ..., which may be labels or data", Advice("labels", 1), Advice("labels", "none")
        )
    return False


def _is_whole_triangle(values: list[IntArray], lower: bool) -> bool:
    """No value is missing inside a row, and the shortest row has one value at most."""
    return len(values[0 if lower else -1]) <= 1 and all(row[-1] - row[0] < len(row) for row in values if len(row))


def _holds_values(sheet: Sheet, index: int) -> bool:
    looks = [look(cell) for cell in sheet.cells[_filled(sheet, index)][:60].texts()]
    return 2 * looks.count(Look.NUMBER) >= len(looks) + (sheet.delimiter == " " and looks[:1] == [Look.TEXT])


def _leave_out(sheet: Sheet, start: int, header_wanted: bool) -> None:
    for index in range(start - header_wanted):
        cells = sheet.cells[_filled(sheet, index)].texts()
        sheet.source.note(f"line {sheet.line(index)} left out, as a title or a remark: {quoted(' '.join(cells))}")


def _all_labels(labels: list[str] | None, header: list[str], n: int, lower: bool) -> list[str] | None:
    """R prints no row for the first object, and no column for the last."""
    if labels is None:
        return header if len(header) == n else None
    if len(labels) == n:
        return labels
    if len(header) < max(1, n - 1) or len(labels) != n - 1:
        raise InputError(f"its triangle is that of {n} objects, but it names {len(labels)}")
    if not lower:
        return [*labels, header[-1]]
    has_last = header[-1] == labels[-1] and len(header) >= n
    return [header[1 - n - has_last], *labels]


def _is_out_of_order(headings: list[str], labels: list[str], of_rows: list[str]) -> bool:
    """Whether the last headings put an object in another place than the rows do."""
    if len(labels) > len(of_rows) and set(labels) == set(of_rows):
        return True  # the object that has no row would be one that has
    if sorted(headings) == sorted(labels):
        return headings != labels
    known, runs = set(labels), (labels[:0:-1], labels[-2::-1])  # from the right, with no column for one of the ends
    return all(any(a != b and a in known for a, b in zip(headings[::-1], run, strict=False)) for run in runs)


def _from_triangle(
    cells: Cells, written: IntArray, n: int, lower: bool, diagonal: bool, mark: str, labels: list[str] | None
) -> Dataset:
    """``written`` lists the triangle's cells row by row."""
    rows, columns = np.tril_indices(n, diagonal - 1) if lower else np.triu_indices(n, 1 - diagonal)
    where = np.zeros((n, n), dtype=cells.starts.dtype)
    where[rows, columns] = where[columns, rows] = np.arange(len(written))
    order = where if diagonal else where[np.triu_indices(n, 1)]
    triangle = cells[written]
    values: Numbers = read_numbers(triangle, mark)
    return Dataset(values[order], labels, lambda *index: triangle.place(order[index]), cells=triangle)


def read_phylip(sheet: Sheet) -> Dataset | None:
    """None unless a count of objects is followed by that many named rows: square or triangular, perhaps wrapped."""
    if len(sheet) < 3 or sheet.delimiter not in (" ", "\t") or len(first := _filled(sheet, 0)) != 1:
        return None
    if not is_whole(count := sheet.cells[first].texts()[0]) or (n := int(count)) < 2 or sheet.counts[1:].max() == 1:
        return None
    found, free = None, sheet
    if n < len(sheet) and n * (n + 1) // 2 <= len(sheet.cells) + n and (found := _phylip_rows(sheet, n)) is None:
        sheet = _with_fixed_names(sheet.source, sheet.line(0))
        found = _phylip_rows(sheet, n)
    if found is None:
        _refuse_miscounted(free, n)
        return None
    shape, names, written = found
    sheet.source.note(f"a PHYLIP matrix of {n} objects")
    labels, mark = sheet.cells[names].texts(), decimal_mark(sheet.cells[written], sheet)
    if shape != "square":
        return _from_triangle(sheet.cells, written, n, "lower" in shape, "diagonal" in shape, mark, labels)
    cells = sheet.cells[written].reshape(n, n)
    return Dataset(read_numbers(cells, mark), labels, cells.place, cells=cells)


def _refuse_miscounted(sheet: Sheet, n: int) -> None:
    """A count above a row of a name and numbers is PHYLIP, even if the rest does not suit it."""
    name, *values = map(look, sheet.row(1)[:60].texts())
    if name is not Look.TEXT or Look.TEXT in values:
        return
    named = sum(look(first) is Look.TEXT for first in sheet.cells[sheet.firsts[1:]].texts())
    found = f"but it has {named:,}" if named != n else "but its rows are neither a square nor a triangle of numbers"
    raise InputError(
        f"line {sheet.line(0)} announces {n:,} objects, as in PHYLIP, {found}",
        Advice("skip", sheet.line(0), "if that line is a title"),
    )


def _phylip_rows(sheet: Sheet, n: int) -> tuple[str, IntArray, IntArray] | None:
    """The shape in which every name begins a line, and where the names and the values are."""
    rows = sheet[1:]
    cells = np.flatnonzero(sheet.cells.lengths)
    cells = cells[cells >= rows.firsts[0]]
    index = np.arange(n)
    shapes = {"square": np.full(n, n), "lower": index, "upper": index[::-1]}
    shapes |= {"lower with diagonal": index + 1, "upper with diagonal": index[::-1] + 1}
    for shape, counts in shapes.items():
        names = np.cumsum(counts + 1) - counts - 1
        if counts.sum() + n == len(cells) and np.isin(cells[names], rows.firsts).all():
            values = np.delete(cells, names)
            if Look.TEXT not in map(look, sheet.cells[values[:: 1 + len(values) // 500]].texts()):
                return shape, cells[names], values
    return None


def _with_fixed_names(source: Source, count_line: int) -> Sheet:
    """In strict PHYLIP a name is ten characters, which may hold spaces or touch the first value."""

    def cells(number: int, line: str) -> list[str]:
        if number <= count_line or re.match(r"\s|$", line):
            return line.split() if number >= count_line else []
        return [line[:_PHYLIP_NAME], *line[_PHYLIP_NAME:].split()]

    lines = source.text().decode(errors="replace").split("\n")
    return split(joined(cells(number, line) for number, line in enumerate(lines, 1)), source, " ")
