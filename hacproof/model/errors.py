"""Every error that hacproof raises on purpose."""

import shlex
from collections.abc import Collection
from dataclasses import dataclass
from importlib import import_module
from numbers import Integral
from types import ModuleType
from typing import TypeVar

Choice = TypeVar("Choice", bound=str)


class HacproofError(Exception):
    """The root of hacproof's errors."""


@dataclass(frozen=True)
class Advice:
    """An option that settles an error. Whoever shows the error words it, as a flag or as a keyword."""

    option: str
    value: object = None  # None leaves it to the user
    purpose: str = ""

    def as_flag(self) -> str:
        name = self.option.replace("_", "-")
        if self.value is None or isinstance(self.value, bool):
            return f"--no-{name}" if self.value is False else f"--{name}"
        return f"--{name} {shlex.quote(str(self.value))}"

    def as_keyword(self) -> str:
        return f"{self.option}={'...' if self.value is None else repr(self.value)}"


class InputError(HacproofError, ValueError):
    """An argument or a file cannot be used as given.

    Attributes
    ----------
    fault : str
        What is wrong.
    advice : tuple
        The options that would settle it, each with its ``option``, ``value`` and ``purpose``.
    file : str or None
        The file that it is about. The options for a file are worded as on the command line.
    """

    def __init__(self, fault: str, *advice: Advice) -> None:
        super().__init__(fault, *advice)
        self.fault, self.advice = fault, advice
        self.file: str | None = None

    def worded(self, *, as_flags: bool, without: Collection[str] = ()) -> str:
        """``without`` are the options that the reader cannot give."""
        ways = [
            f"{advice.as_flag() if as_flags else advice.as_keyword()} {advice.purpose}".rstrip()
            for advice in self.advice
            if advice.option not in without
        ]
        place = "" if self.file is None else f"{self.file}: "
        joint = ", or " if any(advice.purpose for advice in self.advice) else " or "
        return place + self.fault + (f"; give {joint.join(ways)}" if ways else "")

    def __str__(self) -> str:
        return self.worded(as_flags=self.file is not None)


class EntryError(InputError):
    """One entry of the data is at fault. Whoever knows the file can say where it stands."""

    def __init__(self, index: tuple[int, ...], rest: str) -> None:
        super().__init__(f"data[{', '.join(map(str, index))}] {rest}")
        self.args, self.index, self.rest = (index, rest), index, rest


class ResultError(InputError):
    """The result does not belong to the data. Whoever knows its file can name it."""


class LimitError(InputError):
    """The input is past one of the limits in docs/limits.md."""


class BudgetError(HacproofError):
    """A search used up its budget before it finished."""


class MissingExtraError(HacproofError, ImportError):
    """An optional dependency is not installed."""


def import_extra(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}, part of the extra '{extra}'. "
            f'Install it from a clone of hacproof with: pip install ".[{extra}]"'
        ) from error


def require_choice(name: str, value: object, choices: Collection[Choice]) -> Choice:
    """``value``, now known to be of the choices' own type."""
    for choice in choices:
        if isinstance(value, str) and value == choice:
            return choice
    raise InputError(f"{name}={value!r} is not one of {', '.join(map(repr, choices))}")


def require_whole(name: str, value: object, least: int = 0) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name}={value!r} is not a whole number of at least {least}")
    return int(value)
