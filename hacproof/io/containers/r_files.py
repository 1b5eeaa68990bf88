"""Read an R object from ``dput``, ``saveRDS`` or ``save``, and get the cells of one that is a table."""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hacproof.io.containers.damage import as_damage
from hacproof.io.containers.dput import is_dput, parse_dput
from hacproof.io.containers.r_values import RValue
from hacproof.io.source import Source
from hacproof.io.text.cells import Sheet, joined, split
from hacproof.model.errors import Advice, InputError, import_extra
from hacproof.model.phrases import listed

if TYPE_CHECKING:
    from rdata.parser import RObject

_SERIALISED = re.compile(rb"(RD[XA][23]\r?\n)?(?:X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n[0-9]{6}\r?\n[0-9]{6}\r?\n)")


def read_r_value(
    source: Source, name: str | None = None, suits: Callable[[RValue], bool] = lambda value: True
) -> RValue | None:
    """None unless the file is from R. Of several objects, or a plain list, take the one so named or that ``suits``."""
    if serialised := _SERIALISED.match(source.content):
        parser = import_extra("rdata.parser", extra="r", purpose=f"Reading the R file {source.name}")
        with as_damage("an R file", AssertionError, AttributeError), warnings.catch_warnings(action="ignore"):
            try:
                stored = parser.parse_data(source.content).object
                objects = _pairs(stored) if serialised[1] else {"": _converted(stored)}
            except RecursionError:
                raise InputError("the R object is nested too deeply; for a dendrogram, save as.hclust(tree)") from None
    elif is_dput(source.start()):
        objects = {"": parse_dput(source.text().decode())}
    else:
        return None
    found = {inner: part for outer, value in objects.items() for inner, part in _opened(outer, value)}
    chosen = [key for key, value in found.items() if (suits(value) if name is None else key in (name, ""))]
    if len(found) > 1 and len(chosen) == 1:
        source.note(f"the object {chosen[0]}, of {listed(list(found), 12)}")
    elif len(found) != 1 or (name is not None and not chosen):
        raise InputError(
            f"it holds the objects {listed(chosen or list(found), 12)}; save the one that is meant with saveRDS",
            Advice("sheet", None, "to name it"),
        )
    return found[(chosen or list(found))[0]]


def _opened(name: str, value: RValue) -> Iterator[tuple[str, RValue]]:
    """An object, or all that a list without a class holds. A tree's parts stay together."""
    names = value.attribute("names").texts()
    if value.parts and len(names) == len(value) and "class" not in value.attributes and not is_r_tree(value):
        for inner, part in zip(names, value.parts, strict=True):
            yield from _opened(inner, part)
    else:
        yield name, value


def is_r_tree(value: RValue) -> bool:
    return value.is_a("dendrogram") or (len(value.part("merge")) > 0 and not value.is_a("data.frame"))


def is_r_data(value: RValue) -> bool:
    return value.is_a("data.frame") or value.is_a("dist") or "dim" in value.attributes


def _converted(stored: "RObject") -> RValue:
    """rdata's own converter builds pandas objects, and drops the attributes that say what a vector is."""
    kind = stored.info.type.name
    attributes = {} if stored.attributes is None else _pairs(stored.attributes)
    if kind in ("LGL", "INT", "REAL"):
        return RValue(np.ma.filled(np.ma.asarray(stored.value).astype(np.float64), np.nan), attributes=attributes)
    if kind == "STR":
        return RValue(strings=[_text(string) for string in stored.value], attributes=attributes)
    if kind == "VEC":
        return RValue(parts=[_converted(part) for part in stored.value], attributes=attributes)
    return RValue(attributes=attributes)


def _pairs(stored: "RObject") -> dict[str, RValue]:
    """The named values of one of R's linked lists."""
    named = {}
    while stored.info.type.name == "LIST" and stored.tag is not None:
        symbol = stored.tag.referenced_object or stored.tag
        first, stored = stored.value
        named[_text(symbol.value)] = _converted(first)
    return named


def _text(string: "RObject") -> str:
    if string.value is None:
        return "NA"
    try:
        return str(string.value.decode())
    except UnicodeDecodeError:
        return str(string.value.decode("cp1252", errors="replace"))


def r_sheet(value: RValue, source: Source) -> Sheet:
    """A data frame, a matrix or a vector, laid out as R's ``write.csv`` would."""
    columns, header, row_names = _columns(value)
    if not columns or not all(len(column) == len(columns[0]) > 0 for column in columns):
        classes = value.attribute("class").texts()
        what = f"an R object of class {classes[0]}" if classes else "an R object"
        raise InputError(f"it holds {what}, which is not a data frame, a matrix or a vector of plain values")
    if len(row_names) == len(columns[0]):
        header = ["", *(header or [f"V{number}" for number in range(1, len(columns) + 1)])]
        columns = [row_names, *columns]
    rows = [*([header] if header else []), *zip(*columns, strict=True)]
    vectors = value.parts or [value]
    binary = all(vector.numerals is None for vector in vectors)
    return replace(split(joined(rows), source), has_header=bool(header), holds_floats=binary)


def _columns(value: RValue) -> tuple[list[list[str]], list[str], list[str]]:
    if value.is_a("data.frame"):
        row_names = value.attribute("row.names")
        # R stores the row names 1 to n as NA followed by -n.
        automatic = row_names.numbers is not None and np.isnan(row_names.numbers).any()
        columns = [part.texts() for part in value.parts or []]
        return columns, value.attribute("names").texts(), [] if automatic else row_names.texts()
    texts = value.texts()
    if "dim" not in value.attributes:
        return [texts], [], value.attribute("names").texts()
    height, width = value.floats("matrix").shape
    row_names, header, *_ = *(value.attribute("dimnames").parts or []), RValue(), RValue()
    return [texts[at * height : (at + 1) * height] for at in range(width)], header.texts(), row_names.texts()
