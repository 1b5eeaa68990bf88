"""Running text, apart from any format: strings, symbols, and sequences of them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Symbol:
    """Notation of ours, spelled for each format. A plain ``str`` is never markup: every view escapes it."""

    plain: str
    latex: str
    html: str
    unicode: str


Text = str | Symbol | Sequence["Text"]


def render(text: Text, escape: Callable[[str], str], spelling: Literal["plain", "latex", "html", "unicode"]) -> str:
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
    return capitalized(text).removesuffix(".") + "."


def joined(parts: Iterable[Text], separator: str = ", ") -> Text:
    pieces: list[Text] = []
    for part in parts:
        pieces += [separator, part] if pieces else [part]
    return tuple(pieces)


def substituted(text: str, pattern: re.Pattern[str], symbol: Callable[[re.Match[str]], Text]) -> Text:
    """The text, with a symbol in the place of each match."""
    parts: list[Text] = []
    at = 0
    for found in pattern.finditer(text):
        parts += [text[at : found.start()], symbol(found)]
        at = found.end()
    return (*parts, text[at:])
