"""A document as LaTeX. It needs the packages amssymb, booktabs, graphicx, longtable and xcolor."""

from hacproof.reporting.document import Block, Bullets, Cell, Document, Heading, Paragraph, Picture, Table
from hacproof.reporting.notation import MARKS, footnotes
from hacproof.reporting.text import plain, render
from hacproof.reporting.views.latex_text import escape, inline

_UNBROKEN_ROWS = 15  # a shorter table stays on one page
_MOST_FLOATING_LINES = 30
_NARROW_LINE = 70  # characters
_TALLEST = r"\dimexpr\textheight-11\baselineskip\relax"  # leaves room for a caption
_DIGIT_EMS = 0.53
_WORD_EMS = 7  # the least for a column that wraps
_MOST_FIXED_EMS = 42  # past this, no line has room to share

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amssymb,booktabs,graphicx,longtable,xcolor}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\sloppy
"""


def table(block: Table) -> str:
    """A float if it is numbered and short. Otherwise a long table, which can run over pages."""
    cells = block.cells
    marked = [any(row[at].mark for row in cells) for at in range(len(block.columns))]
    header = _row([Cell(column.title) for column in block.columns], block, marked)
    after_row = r" \addlinespace[3pt]" if block.is_prose else "*" if len(cells) < _UNBROKEN_ROWS else ""
    rows = [_row(row, block, marked) + after_row for row in cells]
    sizes, columns = _widths(block)
    words, notes = inline(block.caption), " ".join(map(inline, footnotes(block)))
    if _runs_on(block):
        words, notes = f"{words} {notes}".rstrip(), ""  # its foot may be pages away
    caption, small_notes = rf"\caption{{{words}}}\label{{tab:{block.name}}}", rf"{{\footnotesize {notes}\par}}"
    if block.number is not None and not _runs_on(block):
        lines = [
            r"\begin{table}[!htbp]\centering" + sizes,
            caption + r"\medskip",
            rf"\begin{{tabular}}{{{columns}}}",
            rf"\toprule {header} \midrule",
            *rows,
            r"\bottomrule \end{tabular}",
            *([r"\par\smallskip" + small_notes] if notes else []),
            r"\end{table}",
        ]
    else:
        lines = [
            r"\begingroup" + sizes + r"\setlength{\LTcapwidth}{\linewidth}",
            rf"\begin{{longtable}}{{{columns}}}",
            caption + r"\\",
            rf"\toprule {header}* \midrule \endfirsthead",
            r"\caption[]{(continued)}\\",
            rf"\toprule {header}* \midrule \endhead",
            r"\bottomrule \endfoot",
            *rows,
            r"\end{longtable}",
            *([r"\nopagebreak\vspace{-\LTpost}\noindent" + small_notes] if notes else []),
            r"\endgroup",
        ]
    return "\n".join(lines) + "\n"


def body(whole: Document) -> str:
    """The blocks alone, with no title or preamble."""
    return "\n\n".join(_block(block).rstrip() for block in whole.blocks) + "\n"


def document(whole: Document) -> str:
    title = rf"\begin{{center}}\LARGE {escape(whole.title)}\end{{center}}"
    return f"{_PREAMBLE}\\begin{{document}}\n{title}\n\n{body(whole)}\n\\end{{document}}\n"


def _runs_on(block: Table) -> bool:
    """Whether a table is numbered, and may not fit on a page."""
    lengths = [max(1, int(_NARROW_LINE * (column.share or 1))) for column in block.columns]
    lines = 0
    for row in block.cells:
        lines += 1 + max(len(plain(cell.text)) // length for cell, length in zip(row, lengths, strict=True))
    return block.number is not None and lines > _MOST_FLOATING_LINES


def _figure(block: Picture) -> str:
    path = f"figures/{block.name}.pdf"
    if block.number is None:
        image = rf"\includegraphics[width=\linewidth]{{{path}}}"
        return rf"\begin{{minipage}}{{\linewidth}}{image}\par\small {inline(block.caption)}\end{{minipage}}"
    lines = [
        r"\begin{figure}[!htbp]\centering",
        rf"\includegraphics[width={block.share:g}\linewidth,height={_TALLEST},keepaspectratio]{{{path}}}",
        rf"\caption{{{inline(block.caption)}}}\label{{fig:{block.name}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines)


def _widths(block: Table) -> tuple[str, str]:
    """The size of type, and the columns. An author's line may have any width, so LaTeX does the sums.

    The columns that wrap share what the others leave. Where that is little, the type is smaller.
    """
    fixed, shares = 0.0, sum(column.share for column in block.columns)
    for column, cells in zip(block.columns, zip(*block.cells, strict=True), strict=False):
        if not column.share:
            texts = [column.title, *(cell.text for cell in cells)]
            fixed += _DIGIT_EMS * max(len(render(text, str, "unicode")) for text in texts)
            fixed += 0.5 if any(cell.mark for cell in cells) else 0
    needed = fixed + sum(_WORD_EMS + 0.8 if column.share else 0.8 for column in block.columns)
    smaller = "".join(rf"\ifdim\linewidth<{needed:.1f}em\{size}\fi" for size in ("footnotesize", "scriptsize"))
    left = rf"\dimexpr\linewidth-{fixed:.1f}em-{2 * len(block.columns) - 2}\tabcolsep\relax"
    if fixed > _MOST_FIXED_EMS:
        left = rf"\dimexpr{shares:g}\linewidth\relax"
    columns = (
        rf"p{{{int(1000 * one.share / shares) / 1000}{left}}}" if one.share else one.align[0] for one in block.columns
    )
    return rf"\small{smaller}\setlength{{\tabcolsep}}{{0.4em}}", f"@{{}}{''.join(columns)}@{{}}"


def _row(cells: list[Cell], block: Table, marked: list[bool]) -> str:
    parts = []
    for cell, column, has_marks in zip(cells, block.columns, marked, strict=True):
        text = inline(cell.text)
        if column.align == "right" and text.startswith("-"):
            text = f"$-${text[1:]}"
        if cell.mark:
            mark = MARKS[cell.mark]
            colour = "red!80!black" if mark.alarming else "green!45!black"
            text = rf"\textcolor{{{colour}}}{{{text}\rlap{{{mark.sign.latex}}}}}"
        if column.share:
            text = rf"\raggedright {text}"
        parts.append(rf"{text}\enspace" if has_marks else text)
    return " & ".join(parts) + r" \tabularnewline"


def _block(block: Block) -> str:
    match block:
        case Heading():
            return rf"\{'sub' * (block.level - 1)}section*{{{escape(block.text)}}}"
        case Paragraph():
            return inline(block.text)
        case Bullets():
            items = (rf"\item {inline(item)}" for item in block.items)
            return "\n".join([r"\begin{itemize}", *items, r"\end{itemize}"])
        case Table():
            # A long table ignores floats, so those that are waiting must be placed first.
            return "\\clearpage\n" + table(block) if _runs_on(block) else table(block)
        case Picture():
            return _figure(block)
    raise TypeError(f"{block} exists in HTML only")
