"""Many queries on ranges at once. A range is ``first`` to ``last``, both included, and never empty."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree


def shared_steps(tree: Tree, a: IntArray, b: IntArray) -> tuple[IntArray, IntArray]:
    """The first and the last step at which both nodes exist, but for their own merge. With none, the first is later."""
    death_a, death_b = tree.deaths[a], tree.deaths[b]
    last = np.minimum(np.minimum(death_a, death_b) - (death_a == death_b), tree.steps - 1)
    return np.maximum(np.maximum(a, b) - tree.n + 1, 0), last


def _levels(first: IntArray, last: IntArray) -> IntArray:
    """For each range, the level such that two runs of length ``2 ** level`` cover it."""
    return np.frexp(last - first + 1)[1] - 1


def range_max(values: NDArray[Any], first: IntArray, last: IntArray) -> NDArray[Any]:
    levels = _levels(first, last)
    answers = np.empty(len(first), dtype=values.dtype)
    for level in range(levels.max(initial=-1) + 1):
        if level:
            half = 1 << (level - 1)
            values = np.maximum(values[:-half], values[half:])
        at = np.flatnonzero(levels == level)
        answers[at] = np.maximum(values[first[at]], values[last[at] - (1 << level) + 1])
    return answers


def least_covering(length: int, first: IntArray, last: IntArray, values: FloatArray) -> FloatArray:
    """For each position, the least value of a range that covers it; infinity if none does."""
    levels = _levels(first, last)
    least = np.full(length, np.inf)
    for level in range(levels.max(initial=-1), -1, -1):
        at = np.flatnonzero(levels == level)
        np.minimum.at(least, first[at], values[at])
        np.minimum.at(least, last[at] - (1 << level) + 1, values[at])
        if level:
            half = 1 << (level - 1)
            least[half:] = np.minimum(least[half:], least[:-half])
    return least
