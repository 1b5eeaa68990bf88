"""Markdown with GitHub's tables."""

import re

from hacproof.model.layout import markdown_table, markdown_text
from hacproof.reporting.document import Block, Bullets, Cell, Document, Heading, Paragraph, Picture, Table, full_caption
from hacproof.reporting.notation import MARKS, footnotes
from hacproof.reporting.text import Text, one_line, render

_BLOCK_START = re.compile(r"^(\d*)([-+=.)])")


def escape(text: str) -> str:
    return markdown_text(one_line(text))


def inline(text: Text) -> str:
    return render(text, escape, "unicode")


def _paragraph(text: Text) -> str:
    return _BLOCK_START.sub(r"\1\\\2", inline(text).strip())


def table(block: Table) -> str:
    heading = [inline(column.title) for column in block.columns]
    flush_right = [at for at, column in enumerate(block.columns) if column.align == "right"]
    grid = markdown_table(heading, ([_cell(cell) for cell in row] for row in block.cells), flush_right)
    return "\n\n".join([_paragraph(full_caption(block)), grid, *map(_paragraph, footnotes(block))]) + "\n"


def document(whole: Document, image_suffix: str) -> str:
    parts = [f"# {escape(whole.title)}", *(_block(block, image_suffix).rstrip() for block in whole.blocks)]
    return "\n\n".join(parts) + "\n"


def _cell(cell: Cell) -> str:
    text = inline(cell.text)
    return f"**{text}** {MARKS[cell.mark].sign.unicode}" if cell.mark else text


def _block(block: Block, image_suffix: str) -> str:
    match block:
        case Heading():
            return f"{'#' * (block.level + 1)} {escape(block.text)}"
        case Paragraph():
            return _paragraph(block.text)
        case Bullets():
            return "\n".join(f"- {_paragraph(item)}" for item in block.items)
        case Table():
            return table(block)
        case Picture():
            return f"![{block.name}](figures/{block.name}.{image_suffix})\n\n{_paragraph(full_caption(block))}"
    raise TypeError(f"{block} exists in HTML only")
