"""What a report is made of, apart from any format. Each module in `views` renders these blocks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Literal

from matplotlib.figure import Figure

from hacproof.reporting.text import Symbol, Text


@dataclass(frozen=True)
class Cell:
    text: Text
    mark: str | None = None  # a key of `notation.MARKS`


@dataclass(frozen=True)
class Column:
    title: Text
    align: Literal["left", "right"] = "left"
    share: float = 0  # the part of a printed line that it takes, if its text must wrap


def wrapping(shares: Mapping[str, float]) -> list[Column]:
    """Columns of sentences, by their titles."""
    return [Column(title, share=share) for title, share in shares.items()]


@dataclass(frozen=True)
class Table:
    name: str  # for its files and its anchor
    caption: Text
    columns: Sequence[Column]
    rows: Sequence[Sequence[Text | Cell]]
    notes: Sequence[Text] = ()
    number: int | None = None  # see `numbered`

    @property
    def is_prose(self) -> bool:
        """Whether it is mostly sentences, which wrap."""
        return sum(column.share for column in self.columns) > 0.6

    @property
    def cells(self) -> list[list[Cell]]:
        return [[cell if isinstance(cell, Cell) else Cell(cell) for cell in row] for row in self.rows]


@dataclass(frozen=True)
class Picture:
    name: str
    caption: Text
    draw: Callable[[Figure], object]  # fills an empty Matplotlib figure; called only when the image is wanted
    inches: tuple[float, float]
    number: int | None = None  # see `numbered`
    share: float = 1  # of a printed line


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
    """The outcome, first on the page."""

    tone: str  # "good", "bad" or "open"
    title: str
    text: str


@dataclass(frozen=True)
class Verbatim:
    """Lines whose alignment matters."""

    text: str


Block = Heading | Paragraph | Bullets | Table | Picture | Banner | Verbatim  # the last two exist in HTML only


def numbered(blocks: Iterable[Block]) -> list[Block]:
    """The blocks, with the tables and the pictures each counted from 1."""
    counts = {Table: count(1), Picture: count(1)}
    return [
        replace(block, number=next(counts[type(block)])) if isinstance(block, Table | Picture) else block
        for block in blocks
    ]


def reference(block: Table | Picture) -> Symbol:
    """Such as "Table 2". LaTeX finds the number itself, since an author's document has other floats."""
    word, prefix = ("Table", "tab") if isinstance(block, Table) else ("Figure", "fig")
    title = f"{word} {block.number}"
    return Symbol(title, rf"{word}~\ref{{{prefix}:{block.name}}}", f'<a href="#{block.name}">{title}</a>', title)


def full_caption(block: Table | Picture) -> Text:
    """With its number, if it has one."""
    return block.caption if block.number is None else (f"{reference(block).plain}. ", block.caption)


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]
    is_appendix: bool = False  # its body is also written alone, for an author's own LaTeX document

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def pictures(self) -> list[Picture]:
        return [block for block in self.blocks if isinstance(block, Picture)]
