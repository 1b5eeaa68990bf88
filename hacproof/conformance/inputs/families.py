"""Families of random inputs, each aimed at a way in which implementations of any linkage go wrong.

A family is a function of a generator, a mode and a size. Every input stays where sound code is safe: even the
fourth power of a coordinate neither overflows nor underflows in double precision, nor its square in single.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from hacproof.conformance.inputs.clouds import (
    case_of_points,
    case_of_rows,
    clear_of_origin,
    cloud,
    lattice,
    pick,
    safe_exponent,
    symmetric,
    widest_ratio,
)
from hacproof.generation import graphs
from hacproof.generation.cases import Case
from hacproof.generation.modes import Mode, squared_distances, stored
from hacproof.model.numbers import IntArray

Family = Callable[[Generator, Mode, int], Case]

DIMENSIONS = (1, 2, 3, 4, 6, 7, 8, 9, 11, 16, 17, 24, 32, 33, 51, 64, 65, 130, 260)


def generic(rng: Generator, mode: Mode, n: int) -> Case:
    points = cloud(rng, n)
    if mode.kind in ("kernel", "similarity") and rng.random() < 0.3:
        squares = squared_distances(points)
        return case_of_rows(rng, mode, np.exp(-squares / squares.mean()))
    return case_of_points(rng, mode, points)


def ties(rng: Generator, mode: Mode, n: int) -> Case:
    if rng.random() < 0.06:
        return case_of_points(rng, mode, np.eye(n)[:, :64] * rng.integers(1, 4))
    if rng.random() < 0.15:  # tenths tie as decimals and, once in binary, very nearly
        return case_of_points(rng, mode, clear_of_origin(rng, n) / 10)
    return case_of_points(rng, mode, (lattice(rng, n) - pick(rng, (0, 0, 2))) * pick(rng, (1, 1, 3)))


def near_ties(rng: Generator, mode: Mode, n: int) -> Case:
    """Ties broken by a relative gap from 1e-3 down to what double precision can barely see."""
    points = clear_of_origin(rng, n)
    gap = 2.0 ** -rng.integers(8, 20 if mode.in_single_precision else 46)
    return case_of_points(rng, mode, points + gap * rng.uniform(-1, 1, points.shape))


def duplicates(rng: Generator, mode: Mode, n: int) -> Case:
    distinct = cloud(rng, max(1, pick(rng, (1, 2, 3, n // 3, n // 2, n // 2, n, n))))
    if rng.random() < 0.3:
        distinct[0] = 0
    chosen = rng.integers(len(distinct), size=n)
    return case_of_points(rng, mode, distinct[np.sort(chosen) if rng.random() < 0.4 else chosen])


def rescaled(sign: int) -> Family:
    """Far up, or with -1 far down."""

    def family(rng: Generator, mode: Mode, n: int) -> Case:
        power = pick(rng, (2, 4, 6, 8, 10) if mode.in_single_precision else (3, 5, 7, 9, 12, 16, 20, 25, 40, 60))
        scale = 10.0 ** safe_exponent(mode, sign * power)
        return case_of_points(rng, mode, pick(rng, (cloud, cloud, clear_of_origin))(rng, n) * scale)

    return family


def mixed_scales(rng: Generator, mode: Mode, n: int) -> Case:
    """Fine structure beside coarse: tight groups, an outlier, or columns in very different units."""
    points = cloud(rng, n)
    ratio = widest_ratio(mode) ** rng.uniform(0.4, 1)
    match rng.integers(3):
        case 0:
            points = rng.choice(cloud(rng, 3, points.shape[1]), n) + points / ratio
        case 1:
            points[rng.integers(n)] *= ratio
        case _:
            points = np.column_stack([ratio * rng.integers(3, size=n), points])
    return case_of_points(rng, mode, points)


def far_from_origin(rng: Generator, mode: Mode, n: int) -> Case:
    points = pick(rng, (cloud, cloud, lattice))(rng, n)
    offset = 10.0 ** rng.integers(2, 5 if mode.in_single_precision else 11)
    if mode.kind == "points":
        return case_of_rows(rng, mode, points + offset * rng.choice([-1, 1, 3], points.shape[1]))
    return case_of_rows(rng, mode, mode.rows_from_points(points) + offset)


def delicate(rng: Generator, mode: Mode, n: int, dimensions: int = 4) -> Case:
    """Near ties, off the origin, at an odd scale: for shortcuts that code takes only on its larger inputs."""
    points = clear_of_origin(rng, n)[:, :dimensions]
    points = np.column_stack([np.zeros((n, dimensions - points.shape[1])), points])
    points += 2.0 ** (-10 if mode.in_single_precision else -28) * rng.uniform(-1, 1, points.shape)
    if mode.kind == "points" and not mode.in_single_precision:
        points += 2.0**14
    exponent = pick(rng, (-1, -1, 1)) * (20 if mode.in_single_precision else 70)
    return case_of_points(rng, mode, points * 2.0 ** safe_exponent(mode, exponent))


def with_dimensions(dimensions: int) -> list[Family]:
    def binary(rng: Generator, mode: Mode, n: int) -> Case:
        return case_of_points(rng, mode, rng.integers(2, size=(n, dimensions)).astype(float))

    def spread(rng: Generator, mode: Mode, n: int) -> Case:
        return case_of_points(rng, mode, cloud(rng, n, dimensions))

    return [spread, binary, partial(delicate, dimensions=dimensions)]


def lopsided(rng: Generator, mode: Mode, n: int) -> Case:
    """Deep trees, long chains of nearest neighbours, and large clusters that meet lone objects."""
    growing = min(rng.uniform(2, 4), widest_ratio(mode) ** (1 / n)) ** np.arange(n)
    match rng.integers(5):
        case 4 if n <= max(DIMENSIONS):  # one object on each axis: a caterpillar, however slowly they grow
            return case_of_points(rng, mode, rng.permutation(np.diag(growing)))
        case 0:
            line = growing
        case 1:
            line = np.cumsum(1 + rng.uniform(0.001, 0.3) * np.arange(n))
        case 2:
            line = np.cumsum(rng.pareto(1, n))
        case _:
            line = np.sort(rng.normal(size=n) * np.where(np.arange(n) < 4, n, 1))
    return case_of_points(rng, mode, pick(rng, (line, line[::-1], rng.permutation(line))))


def weighted(rng: Generator, mode: Mode, n: int) -> Case:
    case = pick(rng, (generic, generic, ties, near_ties, duplicates))(rng, mode, n)
    counts, shares = rng.integers(1, 6, n), rng.uniform(0.05, 1, n)
    choices = counts, counts * 1000, shares, shares / shares.sum(), 10 ** rng.uniform(-3, 3, n), np.full(n, 2)
    return case.changed(weights=stored(pick(rng, choices), mode.precision))


def non_euclidean(rng: Generator, mode: Mode, n: int) -> Case:
    whole = rng.integers(rng.integers(2), rng.integers(3, 10), (n, n)).astype(float)
    values = symmetric(pick(rng, (whole, whole, rng.random((n, n)), rng.lognormal(size=(n, n)))))
    if mode.kind == "dissimilarity":
        return case_of_rows(rng, mode, values)
    if rng.random() < 0.4:  # a band of counts, as in Hi-C
        values[np.abs(np.subtract.outer(np.arange(n), np.arange(n))) > rng.integers(1, 5)] = 0
    diagonal = pick(rng, (np.zeros(n), np.full(n, values.max()), whole.diagonal()))
    return case_of_rows(rng, mode, values - pick(rng, (0, 0, 2)) + np.diag(diagonal))


def on_graph(shape: Callable[[Generator, int], IntArray]) -> Family:
    def family(rng: Generator, mode: Mode, n: int) -> Case:
        return pick(rng, (generic, generic, ties))(rng, mode, n).changed(edges=shape(rng, n))

    return family


def scrambled_edges(rng: Generator, mode: Mode, n: int) -> Case:
    return generic(rng, mode, n).changed(edges=graphs.scrambled(rng, graphs.connected(rng, n)))


def mixtures(rng: Generator, mode: Mode, n: int) -> Case:
    """Several hazards at once: a lattice, perhaps jittered, repeated, padded with columns, moved and scaled."""
    points = clear_of_origin(rng, n)
    if rng.random() < 0.4:
        points += 2.0 ** -rng.integers(2, 16 if mode.in_single_precision else 36) * rng.normal(size=points.shape)
    if rng.random() < 0.4:
        points = rng.choice(points, n)
    if rng.random() < 0.4:
        padding = np.tile(rng.integers(2, size=rng.integers(1, 40)), (n, 1))
        points = rng.permutation(np.column_stack([padding, points]), axis=1)
    if rng.random() < 0.4:
        points += np.sign(points) * 2.0 ** rng.integers(3, 8 if mode.in_single_precision else 20)
    reach = safe_exponent(mode, 20 if mode.in_single_precision else 120)
    return case_of_points(rng, mode, points * 2.0 ** pick(rng, (0, int(rng.integers(-reach, reach)))))
