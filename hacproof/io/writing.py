"""Write files whole or not at all, keep text as text, and read back our own versioned documents."""

import csv
import io
import json
import os
import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hacproof.io.guard import require_not_input
from hacproof.io.source import PathLike, naming, read_source
from hacproof.io.spelling import FORMULA_STARTS
from hacproof.model.errors import InputError

_SIGNED_NUMBER = re.compile(r"[+-]([0-9]+/[0-9]+|([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?)")


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace ``path``, making its folder if need be. After a failure, the old file is still whole."""
    if path == "-":
        raise InputError("this output cannot go to the terminal; name a file, or write ./- for one of that name")
    require_not_input(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # a pipe or a device must not be replaced by a file
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error


def _replace(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".hacproof-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which a string that a spreadsheet would run as a formula starts with an apostrophe."""
    buffer = io.StringIO()
    # With this line end, the writer quotes cells that hold either kind of line break.
    writer = csv.writer(buffer, lineterminator="\r\n")
    for row in rows:
        writer.writerow([_inert(cell) for cell in row])
        buffer.seek(buffer.tell() - 2)
        buffer.write("\n")
    buffer.truncate()
    return buffer.getvalue()


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip(" ").startswith(FORMULA_STARTS) and not _SIGNED_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def parse_json(text: str | bytes, name: str, *, numbers_as_text: bool = False) -> Any:
    number = str if numbers_as_text else None
    with naming(name):
        try:
            return json.loads(text, parse_float=number, parse_int=number)
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
        except RecursionError:
            raise InputError("the JSON is nested too deeply") from None
        except ValueError:
            raise InputError("the JSON holds a number with too many digits") from None


def require_format(document: object, name: str, format_name: str, version: int) -> None:
    """``format_name`` is the whole of the document's "format", such as "hacproof-cluster"."""
    found = document.get("format") if isinstance(document, dict) else None
    with naming(name):
        if not isinstance(document, dict) or found != format_name:
            raise InputError(f"not a {format_name} document" + (f", but {found!r}" if found else ""))
        written = document.get("format_version")
        if type(written) is not int or written < 1:
            raise InputError(f"format_version is {written!r}, not a whole number from 1")
        if written > version:
            raise InputError(
                f"format_version {written} is newer than this hacproof reads ({version}); upgrade hacproof"
            )


def read_versioned(path: PathLike, format_name: str, version: int) -> dict[str, Any]:
    """A JSON document of ours, in format ``version`` or an older one."""
    source = read_source(path)
    document = parse_json(source.text(), source.name)
    require_format(document, source.name, format_name, version)
    assert isinstance(document, dict)
    return document
