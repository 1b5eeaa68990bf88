"""The one place where a path becomes bytes, and bytes become text."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from hacproof.io.options import ReadingOptions
from hacproof.model.errors import Advice, InputError, LimitError

PathLike = str | os.PathLike[str]

MAX_BYTES = 2**30
MAX_EXPANSION = 250  # how many times its packed size a file may unpack to ...
ALWAYS_UNPACKED = 2**27  # ... once it is larger than this

_UNPACKERS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_UNPACKERS |= {b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)}
_BINARY = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1\x15", b"X\n\0", b"RDX")  # workbooks, Parquet and R's files
# The other options for reading hold for every file of a command.
_FOR_DATA_ALONE = ("skip", "footer", "delimiter", "header", "labels", "columns", "sheet", "layout", "kind")
_START = 2**12
_EXAMPLES = Path(__file__).parents[1] / "examples"


@dataclass
class Source:
    """A file's unpacked content, the user's word on it, and what was assumed in reading it."""

    name: str
    content: bytes
    options: ReadingOptions = field(default_factory=ReadingOptions)
    notes: list[str] = field(default_factory=list)
    on_disk: bool = False  # if so, ``content`` is only how the file begins

    @property
    def suffix(self) -> str:
        return split_name(self.name)[1].lower()

    def note(self, text: str) -> None:
        if (line := f"{os.path.basename(self.name)}: {text}") not in self.notes:
            self.notes.append(line)

    def text(self) -> bytes:
        """The content as UTF-8, with no byte-order mark and one kind of line end."""
        with naming(self.name):
            return self._text

    def start(self) -> str:
        """How the text begins, to tell its format by. It is empty for the binary formats."""
        return "" if self.content.startswith(_BINARY) else self.text()[:_START].decode(errors="replace")

    @cached_property
    def _text(self) -> bytes:
        from charset_normalizer import from_bytes

        # With no sample to weigh, the first of these in which the bytes are valid is taken.
        encodings = ["utf_8", "utf_16", "utf_32", self.options.encoding or "cp1252"]
        found = from_bytes(self.content, 1, 1, 100.0, encodings, preemptive_behaviour=False).best()
        text = str(found).removeprefix("\ufeff").rstrip("\0").encode()
        if found is None or re.search(rb"[\x00-\x06\x0e-\x19\x1c-\x1f]", text[:_START]):
            raise InputError(
                "this is neither text nor one of the binary formats that hacproof reads; save text as UTF-8",
                Advice("encoding", None, "for a code page other than Western"),
            )
        if not found.encoding.startswith("utf"):
            self.note(f"not UTF-8, so read as {found.encoding}; if labels look wrong, give --encoding")
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        # Pasted from Markdown. The lines keep their numbers.
        return re.sub(rb"\A```\w*|\n```\s*\Z", b"", text) if text.startswith(b"```") else text


def read_source(path: PathLike, options: ReadingOptions | None = None, notes: list[str] | None = None) -> Source:
    """``-`` is standard input, and ``example:NAME`` is bundled. gzip, bzip2 and xz are known by their content."""
    with naming(name := name_of(path)):
        try:
            content = _read(path)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None
        for magic, unpacker in _UNPACKERS.items():
            if content.startswith(magic):
                try:
                    packed = io.BytesIO(content)
                    content = _bounded(unpacker(packed), packed)
                except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                    raise InputError(f"the compressed data is damaged or cut short ({error})") from None
                break
        if not content:
            raise InputError("the file is empty")
    return Source(name, content, options or ReadingOptions(), [] if notes is None else notes)


def split_name(name: str) -> tuple[str, str]:
    """The stem and the suffix, whether or not the file is compressed."""
    return os.path.splitext(re.sub(r"(?i)\.(gz|bz2|xz)$", "", name))


def name_of(path: PathLike) -> str:
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def _read(path: PathLike) -> bytes:
    if os.fspath(path) == "-":
        if sys.stdin is None:
            raise InputError("it is closed")
        return _bounded(sys.stdin.buffer)
    if (name := os.fspath(path)).startswith("example:") and not os.path.exists(path):
        return _example(name.removeprefix("example:"))
    require_size(os.path.getsize(path))
    with open(path, "rb") as file:
        return _bounded(file)


def rewind_standard_input() -> None:
    """Call it before each reading, to read standard input more than once."""
    if sys.stdin is not None:
        kept = sys.stdin.buffer.getvalue() if isinstance(sys.stdin.buffer, io.BytesIO) else _bounded(sys.stdin.buffer)
        sys.stdin = io.TextIOWrapper(io.BytesIO(kept))


def _example(name: str) -> bytes:
    examples = {file.name: file for file in _EXAMPLES.iterdir() if file.suffix in (".csv", ".R")}
    if name not in examples:
        raise InputError(f"there is no such example; they are {', '.join(sorted(examples))}")
    return examples[name].read_bytes()


def require_size(size: int, packed: int | None = None) -> None:
    """``packed`` is how many compressed bytes gave these."""
    if size > MAX_BYTES:
        raise LimitError(f"its content is larger than the limit of {MAX_BYTES >> 20} MiB")
    if packed is not None and size > max(ALWAYS_UNPACKED, MAX_EXPANSION * packed):
        raise LimitError(f"it unpacks to more than the limit of {MAX_EXPANSION} times its size; unpack it first")


def _bounded(stream: BinaryIO | io.BufferedIOBase, packed: io.BytesIO | None = None) -> bytes:
    content = io.BytesIO()
    while block := stream.read(2**22):
        require_size(content.tell() + len(block), None if packed is None else packed.tell())
        content.write(block)
    return content.getvalue()


@contextmanager
def naming(name: str, *, is_data: bool = True) -> Iterator[None]:
    """Say which file the input errors raised within are about."""
    try:
        yield
    except InputError as error:
        error.file = error.file or name
        error.advice = tuple(advice for advice in error.advice if is_data or advice.option not in _FOR_DATA_ALONE)
        raise
