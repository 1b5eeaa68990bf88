"""Turn cells into numbers that are the decimals as written: plain ones in bulk, the rest one by one."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hacproof.io.spelling import INFINITY, SPELLINGS, TRUTH_VALUES, Look, ascii_spelling, is_expression, look
from hacproof.io.text.cells import WIDEST_TOKEN, Cells, Sheet
from hacproof.model.errors import Advice, InputError, LimitError
from hacproof.model.expressions import parse_number, parse_rounded
from hacproof.model.numbers import LARGEST_WHOLE, FloatArray, IntArray, Numbers, to_float
from hacproof.model.phrases import quoted

Reading = Literal["data", "with gaps", "as reported"]
Flags = NDArray[np.bool_]
Advise = Callable[[int], Sequence[Advice]]

MAX_EXPRESSIONS_WITH_ROOTS = 10_000
_CHUNK = 2**14
_SAFE_DIGITS = 15  # two decimals this short never round to the same float
# A type of float, the digits that it holds, and the largest power of ten that it holds
_DOUBLE: tuple[type[np.floating], int, int] = (np.float64, _SAFE_DIGITS, 22)
_EXTENDED = (np.longdouble, 19, 27) if np.finfo(np.longdouble).nmant in (63, 112) else _DOUBLE
_IN_A_DECIMAL = np.zeros(256, dtype=bool)
_IN_A_DECIMAL[list(b"\0000123456789+-.eE")] = True


def decimal_mark(cells: Cells, sheet: Sheet) -> str:
    """The point or the comma: what the user said, or else what the cells show."""
    return sheet.options.decimal or mark_shown(cells, sheet.delimiter)


def mark_shown(cells: Cells, delimiter: str | None) -> str:
    """A workbook has no delimiter."""
    if b"," not in cells.text and delimiter != ";":
        return "point"
    flat, unsure, bare = cells.reshape(-1), None, False
    for begin in range(0, len(flat), _CHUNK):
        characters = _characters(flat[begin : begin + _CHUNK].tokens())
        marked = ((characters == ord(",")) | (characters == ord("."))).any(axis=1)
        bare = bare or not marked.all()
        for at in (np.flatnonzero(marked) + begin).tolist():
            cell = _text(flat, at)
            fitting = [mark for mark, spelling in SPELLINGS.items() if spelling.fullmatch(cell)]
            if fitting == ["comma"] and delimiter is None:
                raise InputError(f"{flat.place(at)}: {quoted(cell)} is text", Advice("decimal", "comma", "to read it"))
            if len(fitting) == 1:
                return fitting[0]
            if fitting and (unsure is None or ("," in cell and "," not in _text(flat, unsure))):
                unsure = at
    if unsure is None:
        return "point"
    cell = _text(flat, unsure)
    # Semicolons go with decimal commas. Thousands would also leave smaller numbers with no mark at all.
    if "," in cell and delimiter == ";":
        return "comma"
    if "." in cell and not (delimiter == ";" and bare):
        return "point"
    raise InputError(
        f"{flat.place(unsure)}: {quoted(cell)} may be {cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}",
        Advice("decimal", "comma"),
        Advice("decimal", "point"),
    )


def read_numbers(
    cells: Cells, mark: str = "point", advise: Advise = lambda at: (), reading: Reading = "data"
) -> Numbers:
    """``advise`` says what may settle an error about the cell at a flat index. Any gaps are NaN."""
    flat = cells.reshape(-1)
    written: NDArray[np.generic]
    written = tokens = _with_points(flat.tokens(), mark)
    floats, all_whole, roots = np.empty(len(flat)), True, 0
    respelled: dict[int, bytes] = {}
    known: dict[str, tuple[float, bytes, bool]] = {}
    for begin in range(0, len(flat), _CHUNK):
        chunk = slice(begin, begin + _CHUNK)
        floats[chunk], settled, all_whole = _read_plain(tokens[chunk], flat.lengths[chunk], all_whole)
        for at in (np.flatnonzero(~settled) + begin).tolist():
            if (cell := _text(flat, at)) not in known:
                try:
                    if (roots := roots + ("sqrt" in cell and reading != "as reported")) > MAX_EXPRESSIONS_WITH_ROOTS:
                        raise LimitError(f"past the limit of {MAX_EXPRESSIONS_WITH_ROOTS} different square roots")
                    known[cell] = _read_one(cell, mark, reading)
                except InputError as error:
                    raise type(error)(f"{flat.place(at)}: {error.fault}", *error.advice, *advise(at)) from None
            floats[at], respelled[at], whole = known[cell]
            all_whole = all_whole and whole
    if all_whole or reading == "as reported" or np.isnan(floats).any():
        return Numbers(floats.reshape(cells.shape))
    if respelled:
        width = max(written.itemsize, *map(len, respelled.values()))
        written = written.astype(object if width > 4 * WIDEST_TOKEN else f"S{width}")
        written[list(respelled)] = list(respelled.values())
    return Numbers(floats.reshape(cells.shape), written.reshape(cells.shape))


def read_floats(cells: Cells, mark: str = "point") -> FloatArray:
    """Numbers as a program reported them, where NA and infinity are for the judge to refuse."""
    return read_numbers(cells, mark, reading="as reported").floats


def _text(flat: Cells, at: int) -> str:
    start = int(flat.starts[at])
    return flat.text[start : start + int(flat.lengths[at])].decode(errors="replace").strip()


def _characters(tokens: NDArray[np.bytes_]) -> NDArray[np.uint8]:
    return tokens.view(np.uint8).reshape(len(tokens), tokens.itemsize)


def _with_points(tokens: NDArray[np.bytes_], mark: str) -> NDArray[np.bytes_]:
    """Swap the two marks in place, if the decimal one is the comma."""
    if mark == "comma":
        characters = _characters(tokens)
        characters[(characters == ord(",")) | (characters == ord("."))] ^= ord(",") ^ ord(".")
    return tokens


def _read_plain(tokens: NDArray[np.bytes_], lengths: IntArray, ask_whole: bool) -> tuple[FloatArray, Flags, bool]:
    """The values, which of them are settled, and (if asked) whether all those are whole and below 2 ** 53."""
    characters = np.ascontiguousarray(_characters(tokens).T)  # a row for each place, which suits NumPy
    values, settled = _read_decimals(characters, lengths)
    rest = np.flatnonzero(~settled & (lengths <= WIDEST_TOKEN))
    rest = rest[_IN_A_DECIMAL.take(characters.take(rest, 1)).all(axis=0) & (lengths[rest] > 1)]
    with suppress(ValueError), np.errstate(over="ignore", under="ignore"):
        values[rest] = tokens[rest].astype(np.float64)
        # A float may have lost these to overflow or underflow. Exponents of two digits cannot do that.
        lost = rest[np.isinf(values[rest]) | (values[rest] == 0)]
        exponent_at = ((characters[:, lost] | 32) == ord("e")).argmax(axis=0)
        settled[rest] = True
        settled[lost] = (exponent_at == 0) | ((lengths[lost] - exponent_at <= 4) & (values[lost] == 0))
    if not ask_whole or ((values != np.rint(values)) | (np.abs(values) >= LARGEST_WHOLE))[settled].any():
        return values, settled, False
    if tokens.itemsize > _SAFE_DIGITS:
        nonzero = (characters - np.uint8(ord("1")) < 9) & ~np.logical_or.accumulate((characters | 32) == ord("e"))
        span = tokens.itemsize - nonzero[::-1].argmax(axis=0) - nonzero.argmax(axis=0)
        settled &= (span <= _SAFE_DIGITS) | ~nonzero.any(axis=0)
    return values, settled, True


def _read_decimals(characters: NDArray[np.uint8], lengths: IntArray) -> tuple[FloatArray, Flags]:
    """The nearest floats to numerals such as -12.5 or 1.25e-01, and which cells those are. It beats NumPy's parser.

    The digits and a power of ten are held exactly, so their quotient is rounded once. If that takes extended precision,
    rounding again to a float is right too, unless the quotient lies halfway between two.
    """
    digits = characters - np.uint8(ord("0"))
    is_digit, is_point, is_negative = digits < 10, characters == ord("."), characters[0] == ord("-")
    places = np.zeros(len(lengths), dtype=np.int16)
    if len(at := np.flatnonzero((characters == ord("e")).any(axis=0) & (lengths > 4) & (lengths <= len(characters)))):
        mark, sign, tens, units = ((lengths[at] - back, at) for back in (4, 3, 2, 1))
        signs = (characters[sign] == ord("-")).astype(np.int16) - (characters[sign] == ord("+"))
        fits = (characters[mark] == ord("e")) & (signs != 0) & is_digit[tens] & is_digit[units]
        places[at] = signs * (10 * digits[tens] + digits[units])
        is_digit[tens] = is_digit[units] = False
        lengths = lengths.copy()
        lengths[at] -= 4 * fits
    count, points = is_digit.sum(axis=0, dtype=np.uint8), is_point.sum(axis=0, dtype=np.uint8)
    whole, is_past_point = np.zeros(len(lengths), dtype=np.uint64), np.zeros(len(lengths), dtype=bool)
    for digit, counts, point in zip(digits * is_digit, is_digit, is_point, strict=True):
        whole *= counts * np.uint8(9) + np.uint8(1)
        whole += digit
        is_past_point |= point
        places += counts & is_past_point
    kind, most_digits, most_places = _DOUBLE if count.max() <= _SAFE_DIGITS else _EXTENDED
    settled = (count + points + is_negative == lengths) & (points < 2) & (count > 0) & (count <= most_digits)
    settled &= (places >= 0) & (places <= most_places)
    values = quotients = whole.astype(kind) / np.cumprod([1] + [10] * most_places, dtype=kind).take(places, mode="clip")
    if kind is np.longdouble:
        values = quotients.astype(np.float64)
        mirrored = 2 * quotients - values
        settled &= (quotients == values) | (mirrored != mirrored.astype(np.float64))
    return np.copysign(values, 0.5 - is_negative), settled


def _read_one(cell: str, mark: str, reading: Reading) -> tuple[float, bytes, bool]:
    """The nearest float, the plain spelling, and whether that float is whole and exact."""
    # A no-break space may group thousands, but an ordinary one may also part two numbers.
    plain = "\xa0".join(ascii_spelling(part) for part in re.split("[\xa0\u202f\u2009]", cell))
    as_reported = reading == "as reported"
    if look(plain) is Look.MISSING:
        if as_reported or (reading == "with gaps" and not INFINITY.fullmatch(plain)):
            return (float(plain) if INFINITY.fullmatch(plain) else math.nan), b"", False
        cause = "is not finite" if INFINITY.fullmatch(plain) else "is a missing value"
        raise InputError(f"{quoted(cell)} {cause}" if cell else "the cell is empty: a missing value")
    if match := SPELLINGS[mark].fullmatch(plain):
        whole, fraction, exponent = match.groups()
        plain = (
            re.sub(r"[^-0-9]", "", whole) + (f".{fraction}" if fraction else "") + (f"e{exponent}" if exponent else "")
        )
    elif plain in TRUTH_VALUES:
        plain = TRUTH_VALUES[plain]
    elif not is_expression(plain):
        mixed = any(spelling.fullmatch(plain) for spelling in SPELLINGS.values())
        advice = f" where the decimal mark is the {mark}; see --decimal" if mixed else ""
        raise InputError(f"{quoted(cell)} is not a number{advice}")
    value = parse_rounded(plain) if as_reported else parse_number(plain)
    nearest = to_float(value)
    if not as_reported and (math.isinf(nearest) or (nearest == 0 and value != 0)):
        raise LimitError(f"{quoted(cell)} is outside the limits of float64, 5e-324 to 1.7e308")
    return nearest, plain.encode(), abs(nearest) < LARGEST_WHOLE and nearest.is_integer() and value == int(nearest)
