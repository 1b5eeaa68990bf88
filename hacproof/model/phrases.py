"""How counts, names and sets of objects read in a message."""

from collections.abc import Iterable, Sequence
from typing import SupportsInt

_LONGEST_NAME = 40


def counted(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str) -> str:
    """A user's text: in quotes, and cut short if it is long."""
    return repr(_clipped(text))


def listed(names: Sequence[str], most: int = 6) -> str:
    return ", ".join(map(_clipped, names[:most])) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def braced(members: Iterable[int]) -> str:
    """Text counts objects from 1."""
    return "{" + ",".join(str(member + 1) for member in members) + "}"


def as_read(lines: Iterable[str]) -> str:
    """The lines that say what was read, under their heading."""
    return "read: " + "\n  ".join(lines)


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 3] + "..."
