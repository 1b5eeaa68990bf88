"""A file's cells as offsets into its text, so that a million rows need no Python object each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hacproof.io.options import ReadingOptions
from hacproof.io.source import Source
from hacproof.io.spelling import clean_labels
from hacproof.model.errors import LimitError
from hacproof.model.numbers import IntArray

MAX_CELLS = 2**27
WIDEST_TOKEN = 48
BREAK = b"\x1f"  # what separates cells here, whatever did in the file
_BLOCK = 2**18
_BATCH = 2**14

AxisIndex = int | slice | list[int] | IntArray | NDArray[np.bool_]
Index = AxisIndex | tuple[AxisIndex, ...]


@dataclass(frozen=True, eq=False)
class Cells:
    """An array of cells, of any shape. Line k of ``text`` is line k of the file, so an offset is a place."""

    text: bytes
    starts: IntArray
    lengths: IntArray

    @property
    def shape(self) -> tuple[int, ...]:
        return self.starts.shape

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: Index) -> "Cells":
        return Cells(self.text, self.starts[index], self.lengths[index])

    def reshape(self, *shape: int) -> "Cells":
        return Cells(self.text, self.starts.reshape(shape), self.lengths.reshape(shape))

    def raw(self) -> Iterator[bytes]:
        starts, lengths = self.starts.ravel(), self.lengths.ravel()
        for at in range(0, len(starts), _BATCH):
            spans = zip(starts[at : at + _BATCH].tolist(), lengths[at : at + _BATCH].tolist(), strict=True)
            yield from [self.text[start : start + length] for start, length in spans]

    def texts(self) -> list[str]:
        """Every cell as a label, row by row."""
        return clean_labels(b"\n".join(self.raw()).decode(errors="replace")) if self.starts.size else []

    def tokens(self) -> NDArray[np.bytes_]:
        """Every cell as fixed-width bytes, cut off at `WIDEST_TOKEN`."""
        width = int(np.clip(self.lengths.max(initial=1), 1, WIDEST_TOKEN))
        windows = np.ndarray(len(self.text) - width + 1, f"S{width}", self.text, strides=(1,))
        masks = np.array([b"\xff" * length for length in range(width + 1)])
        tokens = windows[self.starts.ravel()]
        tokens.view(np.uint8)[:] &= masks.take(self.lengths.ravel(), mode="clip").view(np.uint8)
        return tokens.reshape(self.shape)

    def line(self, *index: int) -> int:
        return self.text.count(b"\n", 0, self.starts[index]) + 1

    def place(self, *index: int) -> str:
        start = self.starts[index]
        column = self.text.count(BREAK, self.text.rfind(b"\n", 0, start) + 1, start) + 1
        return f"line {self.line(*index)}, column {column}"


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows that hold anything. They may differ in length."""

    source: Source
    cells: Cells
    firsts: IntArray  # where each row begins in ``cells``
    counts: IntArray
    delimiter: str | None = None  # None in a workbook
    head: tuple[str, ...] = ()  # the first lines as written, for their quotes
    comment: tuple[str, ...] = ()  # the cells of a comment just above the first row
    has_header: bool | None = None  # where the format itself says so
    holds_floats: bool = False  # the file holds binary floats, and a cell is the shortest decimal for one

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, rows: slice) -> "Sheet":
        return replace(self, firsts=self.firsts[rows], counts=self.counts[rows])

    @property
    def options(self) -> ReadingOptions:
        return self.source.options

    def row(self, index: int) -> Cells:
        return self.cells[self.firsts[index] : self.firsts[index] + self.counts[index]]

    def line(self, index: int) -> int:
        return self.cells.line(self.firsts[index])

    def as_written(self, index: int) -> str:
        line = self.line(index)
        return self.head[line - 1].strip() if line <= len(self.head) else ""

    @cached_property
    def used(self) -> IntArray:
        """Each row's length without the empty cells at its end."""
        if not len(self) or self.cells.lengths[self.firsts + self.counts - 1].all():
            return self.counts
        ends = np.arange(1, len(self.cells) + 1, dtype=self.firsts.dtype) * (self.cells.lengths > 0)
        return np.maximum.accumulate(ends)[self.firsts + self.counts - 1] - self.firsts

    def block(self, width: int) -> Cells:
        """The first ``width`` cells of each row."""
        if len(self) and (np.diff(self.firsts) == width).all():
            return self.cells[self.firsts[0] : self.firsts[0] + width * len(self)].reshape(len(self), width)
        return self.cells[self.firsts[:, None] + np.arange(width, dtype=self.firsts.dtype)]


def joined(rows: Iterable[Iterable[str]]) -> bytes:
    """Rows of strings in the form that `split` takes."""
    text = bytearray()
    for row in rows:
        text += "\x1f".join(row).replace("\n", " ").encode(errors="replace") + b"\n"
    return bytes(text)


def split(text: bytes, source: Source, delimiter: str | None = None) -> Sheet:
    """``text`` has a line for each line of the file, with `BREAK` between cells."""
    if b" " in (text := squeezed(text)):
        text = text.replace(BREAK + b" ", BREAK).replace(b" " + BREAK, BREAK)
    text += b"\n" + bytes(WIDEST_TOKEN)
    if len(text) > MAX_CELLS and text.count(BREAK) + text.count(b"\n") > MAX_CELLS:
        raise LimitError(f"it has more than the limit of {MAX_CELLS:,} cells; save the array with numpy.save")
    characters = np.frombuffer(text, np.uint8)
    offset: type[np.signedinteger] = np.int32 if len(text) < 2**31 else np.int64
    blocks = ((at, characters[at : at + _BLOCK]) for at in range(0, len(text), _BLOCK))
    ends = np.concatenate(
        [(np.flatnonzero((b == ord(BREAK)) | (b == ord("\n"))) + at).astype(offset) for at, b in blocks]
    )
    starts = np.concatenate([np.zeros(1, offset), ends[:-1] + 1])
    lasts = np.flatnonzero(characters[ends] == ord("\n")).astype(offset)
    firsts = np.concatenate([np.zeros(1, offset), lasts[:-1] + 1])
    counts = lasts - firsts + 1
    filled = ends[lasts] - starts[firsts] >= counts
    ends -= starts
    return Sheet(source, Cells(text, starts, ends), firsts[filled], counts[filled], delimiter)


def squeezed(text: bytes) -> bytes:
    """With single spaces for tabs, NULs and runs of spaces, and none at either end of a line."""
    for blank in (b"\t", b"\0"):
        text = text.replace(blank, b" ")
    if b" " not in text:
        return text
    for run in (b" " * 64, b" " * 4, b"  "):
        while run in text:
            text = text.replace(run, b" ")
    return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
