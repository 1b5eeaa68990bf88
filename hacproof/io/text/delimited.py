"""Split text into cells: find its delimiter, and deal with quotes and comments."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace

from hacproof.io.options import ReadingOptions
from hacproof.io.source import Source
from hacproof.io.spelling import SPELLINGS, SPREADSHEET_ERROR, is_expression
from hacproof.io.text.cells import BREAK, Sheet, joined, split, squeezed
from hacproof.model.errors import Advice, InputError
from hacproof.model.phrases import counted

_HEAD_LINES = 120
_HEAD_WIDTH = 2000
_RUN_TOGETHER = re.compile(r"[0-9] +[-+.]?[0-9]")
_TOP_COMMENT = re.compile(rf"(?!{SPREADSHEET_ERROR})(?:#(?![0-9])|% |%%|```)".encode())
# Further down, "#3" or "#tag" may well be a label.
_COMMENT = re.compile(rb"\n(?:#[ #][^\n]*+|#[A-Za-z_ ]*+(?=\n|\Z)|```(?=\n|\Z))")


def read_sheet(source: Source, options: ReadingOptions) -> Sheet:
    text, comment = _without_comments(_skipped(source.text(), options.skip), source)
    delimiter = options.separator
    if declared := re.match(rb'"?sep=([!-~\t])"?[,;\t ]*\n', text):
        text, delimiter = text[declared.end() - 1 :], delimiter or declared[1].decode()
    head = tuple(_head(text))
    delimiter = delimiter or _find_delimiter([line for line in head if line.strip()][-_HEAD_LINES:], options.decimal)
    text = text.replace(BREAK, b" ")
    if delimiter == " ":
        text = squeezed(text)
    text = joined(_quoted_rows(text, delimiter)) if b'"' in text else text.replace(delimiter.encode(), BREAK)
    names = tuple(cell.strip() for cell in _cells(comment, delimiter))
    return replace(split(text, source, delimiter), head=head, comment=names)


def _skipped(text: bytes, count: int) -> bytes:
    """Lines that are left out become empty, so that the rest keep their numbers."""
    lines = io.BytesIO(text)
    for _ in range(count):
        if not lines.readline():
            raise InputError(f"it has fewer than the {count} lines to skip")
    return b"\n" * count + lines.read() if count else text


def _without_comments(text: bytes, source: Source) -> tuple[bytes, str]:
    """The text with its comment lines emptied, and the last comment above the first row."""
    if not any(mark in text for mark in (b"#", b"%", b"`")):
        return text, ""
    top, count, last = 0, 0, b""
    for line in re.finditer(rb"[^\n]+", text):
        if not _TOP_COMMENT.match(line[0]):
            break
        top, count, last = line.end(), count + 1, line[0]
    else:
        return text, ""  # every line starts with the mark, so it is part of the labels
    rest, later = _COMMENT.subn(b"\n", text[top:])
    if count + later:
        source.note(f"{counted(count + later, 'comment line')} left out")
    return b"\n" * text.count(b"\n", 0, top) + rest, last[1:_HEAD_WIDTH].decode(errors="replace")


def _head(text: bytes) -> Iterator[str]:
    lines, filled = io.BytesIO(text), 0
    for _ in range(100 * _HEAD_LINES):
        if filled == _HEAD_LINES or not (line := lines.readline()):
            return
        filled += bool(line.strip())
        yield line[:_HEAD_WIDTH].decode(errors="replace").rstrip("\n")


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.replace("\t", " ").strip(" ") if delimiter == " " else line
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _find_delimiter(lines: list[str], decimal: str | None) -> str:
    """Of the marks that are in most rows, the one that yields the most numbers, and leaves the fewest run together."""
    top, lines = lines[:1], lines[len(lines) // 3 :][-30:]
    candidates = ["\t", ";", ",", "|", " "]
    if decimal == "comma" and not any('","' in line or ',"' in line for line in lines):
        candidates.remove(",")
    rows = {mark: [_cells(line, mark) for line in lines] for mark in candidates}
    present = [mark for mark in candidates if 2 * sum(len(row) > 1 for row in rows[mark]) >= max(1, len(lines))]
    if present == [",", " "] and decimal is None and _may_be_name_and_decimal(rows[" "]):
        if len(_cells(top[0], ",")) == 1:
            return " "  # the header has no comma
        if _may_be_name_and_decimal([_cells(top[0], " ")]):
            raise InputError(
                f"in {lines[0]!r}, the comma may be a decimal mark or part the cells",
                Advice("decimal", "comma"),
                Advice("decimal", "point"),
            )
    if " " in present and len(present) > 1:
        # Spaces within labels are common; spaces between numbers are not.
        cells = [cell for row in rows[present[0]] for cell in row[present[0] != "," and len(row) > 1 :]]
        if present[0] == ";" or sum(bool(_RUN_TOGETHER.search(cell)) for cell in cells) < len(lines) / 2:
            present.remove(" ")

    def fit(mark: str) -> tuple[int, int]:
        numbers = [_is_one_number(cell) for row in rows[mark] for cell in row]
        return sum(numbers), -sum(bool(_RUN_TOGETHER.search(cell)) for row in rows[mark] for cell in row[1:])

    return present[0] if len(present) == 1 else max(present, key=fit, default=";" if "," not in candidates else ",")


def _may_be_name_and_decimal(rows: list[list[str]]) -> bool:
    """Whether rows such as "Alder 2,5" read as well at the space. "Site 2,5" and "Site 3,5" do not."""
    is_pair = all(len(row) == 2 and re.fullmatch(r"-?[0-9]+(,[0-9]+)?", row[1]) for row in rows)
    return is_pair and len({row[0] for row in rows}) == len(rows) and not any("," in row[0] for row in rows)


def _is_one_number(cell: str) -> bool:
    cell = cell.strip()
    return not cell.endswith(",") and (any(form.fullmatch(cell) for form in SPELLINGS.values()) or is_expression(cell))


def _quoted_rows(text: bytes, delimiter: str) -> Iterator[list[str]]:
    mark = re.escape(delimiter.encode())
    if delimiter != " ":
        text = re.sub(rb'" ++(?=%s|\n|\Z)' % mark, b'"', text)
        text = re.sub(rb"\n ++(?=\n|\Z)", b"\n", text).lstrip(b" ")
    lines = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", errors="replace", newline="\n")
    # R's write.table puts a backslash before a quote within a label.
    escape = "\\" if re.search(rb'\\"[^"\n%s]' % mark, text) else None
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True, escapechar=escape)
    done = 0
    try:
        for row in reader:
            # This is how pandas writes a missing value in a single column.
            yield ["NA"] if row == [""] else row
            for _ in range(done + 1, reader.line_num):
                yield []
            done = reader.line_num
    except csv.Error as error:
        raise InputError(f"line {done + 1}: a quote is not closed where its cell ends ({error})") from None
