"""How a claim of the paper is set beside a measurement."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hacproof.model.numbers import FloatArray
from hacproof.study.summary import Level, mean

Comparison = Callable[[FloatArray, list[int]], ArrayLike]


@dataclass(frozen=True)
class Trial:
    """A test of one or more figures at each of some levels.

    ``measure`` gives each figure as its values in the replicates, with NaN in those that do not define it, or as one
    value for them all. ``holds`` is given the means that are defined, in order, and the levels that were run. It says
    which comparisons pass.
    """

    levels: Container[int]
    measure: Callable[[Level], Sequence[ArrayLike]]
    holds: Comparison
    spec: str = ".1%"

    def on(self, levels: Sequence[Level]) -> tuple[str, str]:
        """The figures in words, and the verdict."""
        figures = {
            level.level: [np.broadcast_to(one, level.replicates) for one in self.measure(level)]
            for level in levels
            if level.level in self.levels
        }
        words = "; ".join(f"level {level}: {', '.join(map(self._text, some))}" for level, some in figures.items())
        every = [values for some in figures.values() for values in some]
        means = np.array([mean(values) for values in every if not np.isnan(values).all()])
        passes = np.asarray(self.holds(means, list(figures)) if len(means) else [])
        if not passes.size:
            return words or "no such level was run", "not measured"
        if passes.all():
            return words, "agrees where measured" if any(np.isnan(values).any() for values in every) else "agrees"
        return words, "agrees in part" if passes.any() else "differs"

    def _text(self, values: FloatArray) -> str:
        count = np.sum(~np.isnan(values))
        return f"{mean(values):z{self.spec}} ({count})" if count else "n/a (0)"


@dataclass(frozen=True)
class Claim:
    name: str
    paper: str  # what it says, in our words
    test: str  # the trial, in words
    trial: Trial


def within(low: float, high: float) -> Comparison:
    return lambda means, _: (low <= means) & (means <= high)


def under(limit: float) -> Comparison:
    return lambda means, _: means < limit


def over(limit: float) -> Comparison:
    return lambda means, _: means > limit
