"""Families of random inputs, each aimed at one way in which implementations differ.

A family is a function of a generator, a mode and a size. Every input stays where sound code is safe: even the
fourth power of a coordinate neither overflows nor underflows in double precision, nor its square in single.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from hacproof.conformance.inputs import graphs
from hacproof.conformance.inputs.cases import Case, Mode, case_of, data_from_points, data_from_squares
from hacproof.model.numbers import FloatArray

Family = Callable[[Generator, Mode, int], Case]

DIMENSIONS = (1, 2, 3, 4, 6, 7, 8, 9, 11, 16, 17, 24, 32, 33, 51, 64, 65, 130, 260)
# Squared dissimilarities whose linkages, under the order constraint, are 18, 49/2, 145/6 and -32/3.
NEGATIVE = np.array([[0, 7, 4, 0, 1], [7, 0, 9, 0, 0], [4, 9, 0, 9, 4], [0, 0, 9, 0, 6], [1, 0, 4, 6, 0]]) ** 2


def pick(rng: Generator, choices: Sequence[Any]) -> Any:
    return choices[int(rng.integers(len(choices)))]


def _of_data(rng: Generator, mode: Mode, data: FloatArray) -> Case:
    return case_of(mode, data, graphs.connected(rng, len(data)) if mode.constraint == "graph" else None)


def _of_points(rng: Generator, mode: Mode, points: FloatArray) -> Case:
    return _of_data(rng, mode, data_from_points(mode, points))


def _cloud(rng: Generator, n: int, dimensions: int = 0) -> FloatArray:
    shape = n, dimensions or pick(rng, (1, 2, 2, 3, 5))
    match rng.integers(4):
        case 0:
            return rng.random(shape)
        case 1:
            centres = 6 * rng.normal(size=(rng.integers(2, 6), shape[1]))
            return rng.choice(centres, n) + rng.normal(size=shape)
        case 2:
            return rng.normal(size=shape) * np.exp(rng.normal(size=(n, 1)))
    return rng.normal(size=shape)


def _lattice(rng: Generator, n: int) -> FloatArray:
    """Whole numbers, on a grid with few more sites than objects: ties of every size, early and late."""
    dimensions = pick(rng, (1, 1, 2, 2, 3, 4))
    side = max(2, int(np.ceil((n * pick(rng, (0.6, 1, 1, 1.5, 3))) ** (1 / dimensions))))
    sites = rng.choice(side**dimensions, n, replace=side**dimensions < n or rng.random() < 0.25)
    if rng.random() < 0.2:
        sites.sort()
    return np.column_stack(np.unravel_index(sites, (side,) * dimensions)).astype(float)


def _clear_of_origin(rng: Generator, n: int) -> FloatArray:
    """A lattice for inexact use. Centring it costs no digits, so code that centres its data is judged fairly."""
    points = _lattice(rng, n)
    return (points + points.max() + 1) * pick(rng, (1, -1))


def _symmetric(values: FloatArray) -> FloatArray:
    upper = np.triu(values, 1)
    return upper + upper.T


def _widest_ratio(mode: Mode) -> float:
    """Between the lengths in one input. Similarities hold their squares, and so have half the digits to spare."""
    return 1e3 if mode.single or mode.kind in ("kernel", "similarity") else 1e6


def generic(rng: Generator, mode: Mode, n: int) -> Case:
    points = _cloud(rng, n)
    if mode.kind in ("kernel", "similarity") and rng.random() < 0.3:
        squares = data_from_points(Mode("dissimilarity", squared=True), points)
        return _of_data(rng, mode, np.exp(-squares / squares.mean()))
    return _of_points(rng, mode, points)


def ties(rng: Generator, mode: Mode, n: int) -> Case:
    if rng.random() < 0.06:
        return _of_points(rng, mode, np.eye(n)[:, :64] * rng.integers(1, 4))
    if rng.random() < 0.15:  # tenths tie as decimals and, once in binary, very nearly
        return _of_points(rng, mode, _clear_of_origin(rng, n) / 10)
    return _of_points(rng, mode, (_lattice(rng, n) - pick(rng, (0, 0, 2))) * pick(rng, (1, 1, 3)))


def near_ties(rng: Generator, mode: Mode, n: int) -> Case:
    """Ties broken by a relative gap from 1e-3 down to what double precision can barely see."""
    points = _clear_of_origin(rng, n)
    gap = 2.0 ** -rng.integers(8, 20 if mode.single else 46)
    return _of_points(rng, mode, points + gap * rng.uniform(-1, 1, points.shape))


def duplicates(rng: Generator, mode: Mode, n: int) -> Case:
    distinct = _cloud(rng, max(1, pick(rng, (1, 2, 3, n // 3, n // 2, n // 2, n, n))))
    if rng.random() < 0.3:
        distinct[0] = 0
    chosen = rng.integers(len(distinct), size=n)
    return _of_points(rng, mode, distinct[np.sort(chosen) if rng.random() < 0.4 else chosen])


def _rescaled(rng: Generator, mode: Mode, n: int, sign: int) -> Case:
    power = pick(rng, (2, 4, 6, 8, 10) if mode.single else (3, 5, 7, 9, 12, 16, 20, 25, 40, 60))
    return _of_points(rng, mode, pick(rng, (_cloud, _cloud, _clear_of_origin))(rng, n) * 10.0 ** (sign * power))


def small_scale(rng: Generator, mode: Mode, n: int) -> Case:
    return _rescaled(rng, mode, n, -1)


def large_scale(rng: Generator, mode: Mode, n: int) -> Case:
    return _rescaled(rng, mode, n, 1)


def mixed_scales(rng: Generator, mode: Mode, n: int) -> Case:
    """Fine structure beside coarse: tight groups, an outlier, or columns in very different units."""
    points = _cloud(rng, n)
    ratio = _widest_ratio(mode) ** rng.uniform(0.4, 1)
    match rng.integers(3):
        case 0:
            points = rng.choice(_cloud(rng, 3, points.shape[1]), n) + points / ratio
        case 1:
            points[rng.integers(n)] *= ratio
        case _:
            points = np.column_stack([ratio * rng.integers(3, size=n), points])
    return _of_points(rng, mode, points)


def far_from_origin(rng: Generator, mode: Mode, n: int) -> Case:
    points = pick(rng, (_cloud, _cloud, _lattice))(rng, n)
    offset = 10.0 ** rng.integers(2, 5 if mode.single else 11)
    if mode.kind == "points":
        return _of_data(rng, mode, points + offset * rng.choice([-1, 1, 3], points.shape[1]))
    return _of_data(rng, mode, data_from_points(mode, points) + offset)


def delicate(rng: Generator, mode: Mode, n: int, dimensions: int = 4) -> Case:
    """Near ties, off the origin, at an odd scale: for shortcuts that code takes only on its larger inputs."""
    points = _clear_of_origin(rng, n)[:, :dimensions]
    points = np.column_stack([np.zeros((n, dimensions - points.shape[1])), points])
    points += 2.0 ** (-10 if mode.single else -28) * rng.uniform(-1, 1, points.shape)
    if mode.kind == "points" and not mode.single:
        points += 2.0**14
    return _of_points(rng, mode, points * 2.0 ** (pick(rng, (-1, -1, 1)) * (20 if mode.single else 70)))


def with_dimensions(dimensions: int) -> list[Family]:
    def binary(rng: Generator, mode: Mode, n: int) -> Case:
        return _of_points(rng, mode, rng.integers(2, size=(n, dimensions)).astype(float))

    def cloud(rng: Generator, mode: Mode, n: int) -> Case:
        return _of_points(rng, mode, _cloud(rng, n, dimensions))

    return [cloud, binary, partial(delicate, dimensions=dimensions)]


def lopsided(rng: Generator, mode: Mode, n: int) -> Case:
    """Deep trees, long chains of nearest neighbours, and large clusters that meet lone objects."""
    growing = min(rng.uniform(2, 4), _widest_ratio(mode) ** (1 / n)) ** np.arange(n)
    match rng.integers(5):
        case 4 if n <= max(DIMENSIONS):  # one object on each axis: a caterpillar, however slowly they grow
            return _of_points(rng, mode, rng.permutation(np.diag(growing)))
        case 0:
            line = growing
        case 1:
            line = np.cumsum(1 + rng.uniform(0.001, 0.3) * np.arange(n))
        case 2:
            line = np.cumsum(rng.pareto(1, n))
        case _:
            line = np.sort(rng.normal(size=n) * np.where(np.arange(n) < 4, n, 1))
    return _of_points(rng, mode, pick(rng, (line, line[::-1], rng.permutation(line))))


def weighted(rng: Generator, mode: Mode, n: int) -> Case:
    case = pick(rng, (generic, generic, ties, near_ties, duplicates))(rng, mode, n)
    counts, shares = rng.integers(1, 6, n), rng.uniform(0.05, 1, n)
    choices = counts, counts * 1000, shares, shares / shares.sum(), 10 ** rng.uniform(-3, 3, n), np.full(n, 2)
    return replace(case, weights=mode.stored(pick(rng, choices)))


def non_euclidean(rng: Generator, mode: Mode, n: int) -> Case:
    whole = rng.integers(rng.integers(2), rng.integers(3, 10), (n, n)).astype(float)
    values = _symmetric(pick(rng, (whole, whole, rng.random((n, n)), rng.lognormal(size=(n, n)))))
    if mode.kind == "dissimilarity":
        return _of_data(rng, mode, values)
    if rng.random() < 0.4:  # a band of counts, as in Hi-C
        values[np.abs(np.subtract.outer(np.arange(n), np.arange(n))) > rng.integers(1, 5)] = 0
    diagonal = pick(rng, (np.zeros(n), np.full(n, values.max()), whole.diagonal()))
    return _of_data(rng, mode, values - pick(rng, (0, 0, 2)) + np.diag(diagonal))


def negative_linkages(rng: Generator, mode: Mode, n: int) -> Case:
    """Chance rarely gives dissimilarities one, so `NEGATIVE` is planted among objects that keep their distance."""
    if mode.kind == "similarity" and (mode.constraint == "none" or rng.random() < 0.5):
        return _of_data(rng, mode, _symmetric(rng.uniform(0, 4, (n, n))) + np.diag(rng.uniform(0, 1, n)))
    size = len(NEGATIVE)
    n = max(n, size)
    squares, start = rng.uniform(200, 900, (n, n)), rng.integers(n - size + 1)
    squares[start : start + size, start : start + size] = pick(rng, (NEGATIVE, NEGATIVE[::-1, ::-1]))
    squares = _symmetric(squares + rng.random((n, n))) * 10 ** rng.uniform(-2, 2)
    return case_of(mode, data_from_squares(mode, squares), graphs.path(n))


def reversals(rng: Generator, mode: Mode, n: int) -> Case:
    """Neighbours lie far apart, and neighbours' neighbours close together."""
    zigzag = np.arange(n) % rng.integers(2, 4)
    points = 5.0 * zigzag[:, None] + rng.normal(size=(n, rng.integers(1, 3)))
    return case_of(mode, data_from_points(mode, points), graphs.path(n))


def on_graph(shape: Callable[[Generator, int], Any]) -> Family:
    def family(rng: Generator, mode: Mode, n: int) -> Case:
        return replace(pick(rng, (generic, generic, ties))(rng, mode, n), edges=shape(rng, n))

    return family


def scrambled_edges(rng: Generator, mode: Mode, n: int) -> Case:
    return replace(generic(rng, mode, n), edges=graphs.scrambled(rng, graphs.connected(rng, n)))


def mixtures(rng: Generator, mode: Mode, n: int) -> Case:
    """Several hazards at once: a lattice, perhaps jittered, repeated, padded with columns, moved and scaled."""
    points = _clear_of_origin(rng, n)
    if rng.random() < 0.4:
        points += 2.0 ** -rng.integers(2, 16 if mode.single else 36) * rng.normal(size=points.shape)
    if rng.random() < 0.4:
        points = rng.choice(points, n)
    if rng.random() < 0.4:
        padding = np.tile(rng.integers(2, size=rng.integers(1, 40)), (n, 1))
        points = rng.permutation(np.column_stack([padding, points]), axis=1)
    if rng.random() < 0.4:
        points += np.sign(points) * 2.0 ** rng.integers(3, 8 if mode.single else 20)
    reach = 20 if mode.single else 120
    return _of_points(rng, mode, points * 2.0 ** pick(rng, (0, int(rng.integers(-reach, reach)))))
