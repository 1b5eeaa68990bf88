"""A user's own functions on the command line: ``hacproof search FILE.py:FUNCTION``."""

import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hacproof.cli.help_pages import PlainGroup
from hacproof.cli.options import grouped
from hacproof.cli.own_code import loaded
from hacproof.cli.search_options import Asked, MaxSize, MinSize, chosen_sizes
from hacproof.model.errors import InputError

if TYPE_CHECKING:
    from typer._click import Context

    from hacproof.model.numbers import Exact
    from hacproof.search import SearchOutcome

Function = Callable[..., "Exact"]

_REFERENCE = re.compile(r"(?!--).+\.py(:.*)?|[\w.]+:[\w.]+")
_OTHER_FILES = ("--save", "--method", "--metric")


class ConjectureGroup(PlainGroup):
    """A function where the goal should stand selects the subcommand that takes one."""

    COMMAND = "conjecture"

    def parse_args(self, ctx: "Context", args: list[str]) -> list[str]:
        values = (value for before, value in zip(["", *args], args, strict=False) if before not in _OTHER_FILES)
        if not set(args) & set(self.commands) and any(map(_REFERENCE.fullmatch, values)):
            args = [self.COMMAND, *args]
        return super().parse_args(ctx, args)


@grouped
def conjecture(
    function: Annotated[str, typer.Argument(metavar="FILE.py:FUNCTION", help="A function of an Example.")],
    asked: Asked,
    decide: Annotated[bool, typer.Option("--decide", help="Settle it for all inputs up to --max-size.")] = False,
    maximise: Annotated[bool, typer.Option("--maximise", help="The function is a score: find its highest.")] = False,
    score: Annotated[str | None, typer.Option(metavar="FILE.py:FUNCTION", help="It rises towards a hit.")] = None,
    no_ties: Annotated[bool, typer.Option("--no-ties", help="With --decide, leave out inputs with ties.")] = False,
    min_size: MinSize = 2,
    max_size: MaxSize = None,
) -> None:
    """Find, decide or maximise your own function.

    The word "conjecture" may be left out: hacproof search FILE.py:FUNCTION [OPTIONS].
    """
    from hacproof import search as library

    if decide and maximise:
        raise InputError("--decide takes a predicate and --maximise a score; give one of them")
    if score and (decide or maximise):
        raise InputError("--score guides a plain search, and has no use with --decide or --maximise")
    if no_ties and not decide:
        raise InputError("--no-ties needs --decide")
    asked.inputs.protect(asked.save, *(reference.rpartition(":")[0] for reference in (function, score or "")))
    own, guide = _load_function(function), _load_function(score) if score else None
    run: Callable[..., SearchOutcome] = partial(library.find, own, score=guide)
    if decide or maximise:
        run = partial(library.decide, own, ties=not no_ties) if decide else partial(library.maximise, own)
    with _blaming(own, guide):
        asked.run(run, **chosen_sizes(min_size, max_size, 5 if decide or maximise else 6))


def _load_function(reference: str) -> Function:
    if not callable(function := loaded(reference)):
        raise InputError(f"{reference} is not a function")
    return function


@contextmanager
def _blaming(*functions: Function | None) -> Iterator[None]:
    """An error that came through the file of one of these functions is bad input, and no fault of hacproof's."""
    files = {getattr(sys.modules.get(getattr(one, "__module__", "")), "__file__", None) for one in functions}
    try:
        yield
    except Exception as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in files]
        if not frames:
            raise
        what = " ".join([f"{type(error).__name__}: {error}.", *getattr(error, "__notes__", [])])
        raise InputError(f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}: {what}") from None
