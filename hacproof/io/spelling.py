"""What one cell looks like: a number, a missing value, or text."""

import re
import unicodedata
from collections.abc import Iterable
from enum import Enum

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Look(Enum):
    NUMBER = 1
    MISSING = 2
    TEXT = 3


SPREADSHEET_ERROR = r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)"
INFINITY = re.compile(r"[+-]?(?i:inf|infinity)")
_MISSING = re.compile(
    rf"|NA|na|<NA>|N/A|n/a|n\.a\.|n\.d\.|[+-]?(?i:nan)|NULL|null|None|[-?.\u2013\u2014]|{SPREADSHEET_ERROR}"
)
TRUTH_VALUES = {
    word: digit for digit, words in (("1", "TRUE True true"), ("0", "FALSE False false")) for word in words.split()
}

# Generous on purpose: a column of 12% or $5 must be refused, not left out as text.
_DIGITS = r"[.,]?[0-9][0-9.,'\u2019]*+(?: [0-9]{3}(?![0-9])[0-9.,]*+)*+"
_NUMBER = re.compile(rf"[(<>]?[+-]?[$€£¥]? ?[+-]?{_DIGITS}(?:[eEdD][+-]?[0-9]+)?[-)]?(?: ?[%$€£])?")
_PLAIN = re.compile(r"-?[0-9]++(?:\.[0-9]++(?:e[-+][0-9]++)?)?")
_DATE = re.compile(r"[0-9]+([-/.])[0-9]+\1[0-9]{1,2}|[0-9]{1,2}([-/.])[0-9]{1,2}\2[0-9]{4}")
_UNCLEAN = re.compile(r"[^\n!-&(-~]")  # blanks, controls and apostrophes
_ARITHMETIC = re.compile(r"(?:[-+*/^() 0-9.]|sqrt|(?<=[0-9.])[eE])++")


def _spelling(point: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}'\u2019\xa0\u202f\u2009][0-9]{{3}})+"
    return re.compile(rf"([+-]?(?=[{point}]?[0-9])(?:{whole}))(?:[{point}]([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?")


SPELLINGS = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}


def ascii_spelling(cell: str) -> str:
    """Full-width digits, typographic minus signs and no-break spaces as ASCII. Superscripts are left alone."""
    if cell.isascii():
        return cell
    narrow = (unicodedata.normalize("NFKC", c) if "\uff00" <= c <= "\uff5e" or c.isspace() else c for c in cell)
    return "".join(narrow).replace("\u2212", "-").strip()


def is_expression(cell: str) -> bool:
    """``3/7`` and ``sqrt(2)`` are; the range ``10-20`` and the date ``1/2/2024`` are not."""
    return bool(_ARITHMETIC.fullmatch(cell) and re.search(r"[0-9)] *[*/^]|sqrt", cell) and not _DATE.fullmatch(cell))


def look(cell: str) -> Look:
    if _PLAIN.fullmatch(cell):
        return Look.NUMBER
    cell = ascii_spelling(cell)
    if _MISSING.fullmatch(cell) or INFINITY.fullmatch(cell):
        return Look.MISSING
    if (_NUMBER.fullmatch(cell) and not _DATE.fullmatch(cell)) or is_expression(cell) or cell in TRUTH_VALUES:
        return Look.NUMBER
    return Look.TEXT


def clean_labels(lines: str) -> list[str]:
    """One label per line, spelled so that the same name from two programs is equal, and is safe to print."""
    if lines.isascii() and not _UNCLEAN.search(lines):
        return lines.split("\n")
    lines = re.sub(r"\x1b\[[0-9;]*m|\ufeff", "", unicodedata.normalize("NFC", lines))
    lines = re.sub(r"[\0-\t\x0b-\x1f\x7f-\xa0]", " ", lines)
    lines = re.sub(rf"(?m)^'(?=[{re.escape(''.join(FORMULA_STARTS))}])", "", lines)
    return [" ".join(line.split()) for line in lines.split("\n")] if " " in lines else lines.split("\n")


def as_labels(names: Iterable[object]) -> list[str]:
    """`clean_labels`, for names that do not come from cells."""
    lines = [str(name).replace("\n", " ") for name in names]
    return clean_labels("\n".join(lines)) if lines else []
