"""The functions that a search is given, and the highest that a score has reached."""

import math
from collections.abc import Callable
from numbers import Real

import numpy as np

from hacproof.model.errors import InputError
from hacproof.model.numbers import Exact, to_exact, to_public
from hacproof.search.examples import Example

Predicate = Callable[[Example], object]
Score = Callable[[Example], Exact | None]


def checked_score(value: object) -> Exact | None:
    """A float, an exact number, or None for an input that does not count."""
    if value is None:
        return None
    if isinstance(value, float | np.floating):
        if value == -math.inf:
            return None
        if not math.isfinite(value):
            raise InputError(f"the score is {value}; return None for an input that does not count")
        return float(value)
    if not isinstance(value, Real | np.bool_) and not hasattr(value, "_sympy_"):
        raise InputError(f"the score is {value!r}, neither a number nor None")
    return to_public(to_exact(value))


class Best:
    """The highest score so far, and the first example that reached it."""

    def __init__(self, score: Score) -> None:
        self.score = score
        self.example: Example | None = None
        self.value: Exact = None

    def offer(self, example: Example) -> Exact | None:
        value = self.score(example)
        if value is not None and (self.example is None or value > self.value):
            self.example, self.value = example, value
        return value

    def is_reached_by(self, example: Example) -> bool:
        value = self.score(example)
        return value is not None and value >= self.value
