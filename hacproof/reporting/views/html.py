"""One self-contained page: its style and its figures are inside it, and it has no script."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from html import escape

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from hacproof.reporting.document import Block, Heading, Picture, full_caption
from hacproof.reporting.drawing.canvas import images
from hacproof.reporting.notation import MARKS, footnotes
from hacproof.reporting.text import Text, one_line, render


def page(title: str, blocks: Sequence[Block], drawn: Mapping[str, bytes] | None = None) -> str:
    """``drawn`` has the SVG of each picture by name, if they are drawn already."""
    if drawn is None:
        drawn = {block.name: images(block, ["svg"])["svg"] for block in blocks if isinstance(block, Picture)}
    sections = [block for block in blocks if isinstance(block, Heading) and block.level == 1]
    return _template().render(
        title=title, blocks=blocks, sections=sections, drawn=drawn, marks=MARKS, footnotes=footnotes
    )


def _inline(text: Text) -> Markup:
    return Markup(render(text, lambda part: escape(one_line(part)), "html"))


def _svg(image: bytes, name: str) -> Markup:
    """Ids must be unique in a page, so those of a figure start with its name. Labels lie outside the tags."""

    def renamed(tag: re.Match[str]) -> str:
        return re.sub(r' id="|href="#|url\(#', lambda start: f"{start[0]}{name}-", tag[0])

    text = re.sub(r'<g id="[\w.]+_\d+"', "<g", image.decode())
    return Markup(re.sub(r"<[^>]*>", renamed, text[text.index("<svg") :]))


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("hacproof.reporting.views", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "inline": _inline,
        "caption": lambda block: _inline(full_caption(block)),
        "words": lambda text: render(text, one_line, "unicode"),
        "svg": _svg,
        "kind": lambda block: type(block).__name__,
        "anchor": lambda heading: re.sub(r"\W+", "-", heading.text.lower()).strip("-") + "-section",
        "lines": lambda text: "\n".join(map(one_line, text.splitlines())),
    }
    return environment.get_template("page.html")
