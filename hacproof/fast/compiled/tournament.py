"""A priority queue over fixed positions: a tree of minima, eight to a node, which is one cache line."""

from typing import NamedTuple

import numpy as np

from hacproof.fast.compiled.jit import inlined, kernel, unsigned
from hacproof.model.numbers import FloatArray, IntArray


class Tournament(NamedTuple):
    keys: FloatArray  # level after level; the first level is the queue's own keys, and the last key the least
    levels: IntArray  # where each level starts


def new_tournament(size: int) -> Tournament:
    levels = [0]
    while size > 1 or len(levels) == 1:
        size = -(-size // 8)
        levels.append(levels[-1] + 8 * size)
    padded = np.full(levels[-1] + 9, np.inf)
    aligned = -padded.ctypes.data // 8 % 8
    return Tournament(padded[aligned : aligned + levels[-1] + 1], np.array(levels))


@inlined
def _least_of_eight(keys: FloatArray, start: int) -> float:
    at = unsigned(start)
    one = min(min(keys[at], keys[at + unsigned(1)]), min(keys[at + unsigned(2)], keys[at + unsigned(3)]))
    at += unsigned(4)
    two = min(min(keys[at], keys[at + unsigned(1)]), min(keys[at + unsigned(2)], keys[at + unsigned(3)]))
    return min(one, two)


@kernel
def rebuild(queue: Tournament) -> None:
    """After writing straight to the first level."""
    keys, levels = queue
    for level in range(len(levels) - 1):
        for group in range((levels[level + 1] - levels[level]) // 8):
            keys[levels[level + 1] + group] = _least_of_eight(keys, levels[level] + 8 * group)


@inlined
def set_key(queue: Tournament, position: int, key: float) -> None:
    keys, levels = queue
    keys[position] = key
    for level in range(len(levels) - 1):
        position >>= 3
        least = _least_of_eight(keys, levels[level] + 8 * position)
        if keys[levels[level + 1] + position] == least:
            return
        keys[levels[level + 1] + position] = least


@inlined
def winner(queue: Tournament) -> int:
    """The first position with the least key, or -1 if all are infinite."""
    keys, levels = queue
    least, position = keys[len(keys) - 1], 0
    if least == np.inf:
        return -1
    for level in range(len(levels) - 2, -1, -1):
        start, first = levels[level] + 8 * position, 7
        for lane in range(6, -1, -1):
            first = lane if keys[unsigned(start + lane)] == least else first
        position = 8 * position + first
    return position
