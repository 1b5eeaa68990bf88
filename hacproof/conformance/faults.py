"""What is wrong with a target's behaviour on one input."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from hacproof.conformance.inputs.cases import Case
from hacproof.judge.report import Report


@dataclass(eq=False)
class Fault(Exception):
    """``rule`` is one of `hacproof.verify`'s, or one that docs/conformance.md lists."""

    rule: str
    message: str
    evidence: Sequence[str] = ()
    recheck: Callable[..., Report] | None = None  # the same judgement, by the exact reference and with a diagnosis
    case: Case | None = None  # the input that fails, if it was derived from the one under examination


class Undecided(Exception):
    """An input that settles nothing, either way."""


class Vacuous(Undecided):
    """An input on which there was nothing to judge."""


def shortened(value: Any, limit: int = 300) -> str:
    """Text from a target, on one line and with nothing in it that a terminal would obey."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value)[: limit + 1])
    return text if len(text) <= limit else f"{text[:limit]}..."
