"""What a report is made of, apart from any format. Each module in `views` renders these blocks."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Symbol:
    """Notation of ours, spelled for each format. A plain ``str`` is never markup: every view escapes it."""

    plain: str
    latex: str
    html: str
    unicode: str


Text = str | Symbol | Sequence["Text"]


def render(text: Text, escape: Callable[[str], str], spelling: str) -> str:
    """``spelling`` names the field of `Symbol` to use."""
    if isinstance(text, str):
        return escape(text)
    if isinstance(text, Symbol):
        return getattr(text, spelling)
    return "".join(render(part, escape, spelling) for part in text)


def plain(text: Text) -> str:
    return render(text, str, "plain")


def one_line(text: str) -> str:
    """Line breaks and control characters, which no format can hold in a cell, become spaces."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", " ", text)


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    return capitalized(text) + "." * (not text.endswith("."))


def joined(parts: Iterable[Text], separator: str = ", ") -> Text:
    return tuple(piece for part in parts for piece in (separator, part))[1:]


@dataclass(frozen=True)
class Cell:
    text: Text
    mark: str | None = None  # a key of `notation.MARKS`


@dataclass(frozen=True)
class Column:
    title: Text
    align: str = "left"  # or "right"
    share: float = 0  # the part of a printed line that it takes, if its text must wrap


@dataclass(frozen=True)
class Table:
    name: str  # for its files and its anchor
    caption: Text
    columns: Sequence[Column]
    rows: Sequence[Sequence[Text | Cell]]
    notes: Sequence[Text] = ()

    @property
    def cells(self) -> list[list[Cell]]:
        return [[cell if isinstance(cell, Cell) else Cell(cell) for cell in row] for row in self.rows]


@dataclass(frozen=True)
class Picture:
    name: str
    caption: Text
    draw: Callable[[Any], None]  # fills an empty Matplotlib figure; called only when the image is wanted
    inches: tuple[float, float]


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]


@dataclass(frozen=True)
class Banner:
    """The outcome, first on the page. ``tone`` is "good", "bad" or "open"."""

    tone: str
    title: str
    text: str


@dataclass(frozen=True)
class Verbatim:
    """Lines whose alignment matters."""

    text: str


Block = Heading | Paragraph | Bullets | Table | Picture
PageBlock = Block | Banner | Verbatim  # the last two exist in HTML only


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def pictures(self) -> list[Picture]:
        return [block for block in self.blocks if isinstance(block, Picture)]
