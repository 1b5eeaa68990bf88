"""What every command shares. Commands import the library inside their bodies, to keep ``--help`` quick."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum, StrEnum
from typing import Annotated, Protocol

import typer

from hacproof.cli.printing import emit
from hacproof.io.json_writer import json_text
from hacproof.model.phrases import as_read
from hacproof.model.progress import listening


class Status(IntEnum):
    RIGHT = 0
    WRONG = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERNAL_ERROR = 4


class Format(StrEnum):
    text = "text"
    json = "json"


FormatOption = Annotated[Format, typer.Option("--format", metavar="text|json", help="How to print the outcome.")]


class Result(Protocol):
    """``str`` gives it in words."""

    def to_json(self) -> Mapping[str, object]: ...


def print_json(document: Mapping[str, object]) -> None:
    emit(json_text(document))


def show(
    found: Result,
    output: Format,
    read: Sequence[str] = (),
    also: Mapping[str, Result] | None = None,
    *,
    read_first: bool = False,
    by_rows: bool = False,
) -> None:
    """Print a result, with the lines that say what was ``read``. ``also`` has further results, by their JSON keys."""
    others = also or {}
    if output is Format.json:
        extra = {name: other.to_json() for name, other in others.items()}
        return emit(json_text({**found.to_json(), **({"read": read} if read else {}), **extra}, by_rows=by_rows))
    parts = [f"{one}\n" for one in (found, *others.values())]
    parts.insert(0 if read_first else 1, read_text(read, parts[0]))
    emit("".join(parts))


def read_text(read: Sequence[str], said: str = "") -> str:
    """A verdict gives the notes that bear on it, so those in ``said`` are left out."""
    return as_read(line for line in read if line not in said) + "\n" if read else ""


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal, draw a bar for whatever the library reports through `model.progress.advance`."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", visible=False)

        def show(name: str, done: int, total: int) -> None:
            bar.update(task, description=escape(name), completed=done, total=total, visible=True)

        with listening(show):
            yield
