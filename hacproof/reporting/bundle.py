"""Write a document into a folder, in every format."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from hacproof.io.guard import protect
from hacproof.io.writing import write_atomically
from hacproof.model.progress import advance
from hacproof.reporting.document import Document
from hacproof.reporting.drawing.canvas import images
from hacproof.reporting.views import csv, html, latex, markdown

_LINKED_SUFFIXES = ("svg", "pdf")  # from report.md and report.tex
_SVG = re.compile(r"<svg.*?</svg>\n?", re.DOTALL)


def text_files(document: Document) -> dict[str, str]:
    """Everything that has no image in it, by path. The same document always gives the same text."""
    files = {"report.md": markdown.document(document, "svg"), "report.tex": latex.document(document)}
    if document.is_appendix:
        files["appendix.tex"] = latex.body(document)
    for table in document.tables:
        for suffix, view in (("md", markdown), ("csv", csv), ("tex", latex)):
            files[f"tables/{table.name}.{suffix}"] = view.table(table)
    return files


def image_files(document: Document, suffixes: Sequence[str]) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for done, picture in enumerate(document.pictures):
        advance("Drawing figures", done, len(document.pictures))
        files |= {f"figures/{picture.name}.{suffix}": image for suffix, image in images(picture, suffixes).items()}
    return files


def stale_files(document: Document, folder: Path) -> list[Path]:
    """The files that are missing, differ from the document, or belong to none of its tables.

    Images differ from one Matplotlib to the next, so they need only exist, and the page is compared without them.
    """
    blank = dict.fromkeys((picture.name for picture in document.pictures), b"<svg></svg>")
    wanted = text_files(document) | {"report.html": html.page(document.title, document.blocks, blank)}
    stale = [path for path in sorted(folder.glob("tables/*")) if f"tables/{path.name}" not in wanted]
    for name, text in wanted.items():
        path = folder / name
        found = path.read_text("utf-8", "replace") if path.is_file() else ""
        if (_SVG.sub("<svg></svg>", found) if name == "report.html" else found) != text:
            stale.append(path)
    images = (folder / "figures" / f"{name}.{suffix}" for name in blank for suffix in _LINKED_SUFFIXES)
    return stale + [path for path in images if not path.is_file()]


def write_document(document: Document, folder: Path) -> list[Path]:
    figures = image_files(document, [*_LINKED_SUFFIXES, "png"])
    drawn = {picture.name: figures[f"figures/{picture.name}.svg"] for picture in document.pictures}
    page = html.page(document.title, document.blocks, drawn)
    return write_files(folder, {**text_files(document), **figures, "report.html": page})


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> list[Path]:
    """Nothing is written until everything is made. Other files in the folder are left alone."""
    protect((), [folder / name for name in files])
    for name, content in files.items():
        write_atomically(folder / name, content)
    return [folder / name for name in files]
