"""A linkage's own update as a C function over rows, so that one compiled kernel serves every linkage."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple, Protocol, cast

import numba
import numpy as np

from hacproof.fast.compiled.jit import compiled, inlined, share_with_kernels
from hacproof.fast.updates import Updates, is_same_point, update_margin, weight_error
from hacproof.fast.values import FloatValues
from hacproof.linkages.base import Linkage
from hacproof.model.numbers import FloatArray

share_with_kernels(is_same_point, update_margin, weight_error)

RowUpdate = Callable[..., None]  # the arguments of `Linkage.update`, with rows as pointers; then the output and a count
_NUMBER, _ROW = numba.types.float64, numba.types.CPointer(numba.types.float64)
_LARGEST_TERM = 1 << 62

# Rows of the scratch array that `join` works in. A low end is followed by its high end, and by a row for the caller.
TO_A, TO_B, JOINED, WEIGHTS, _SIZES_A, _SIZES_B, _TERMS, SCRATCH_ROWS = 0, 3, 6, 9, 10, 11, 12, 13


class _CFunction(Protocol):
    ctypes: RowUpdate


class _Ratio(NamedTuple):
    numerator: int
    denominator: int


class _Parameters(NamedTuple):
    """Stands in for the linkage itself."""

    beta: _Ratio


class Rule(NamedTuple):
    """What `fast.updates.Updates` knows."""

    layers: int
    selects: bool
    averages: bool
    falls_with_inner: bool
    whole_weights: bool
    slop: float


def new_rule(values: FloatValues, *, plain: bool = False) -> Rule:
    linkage = values.scaled.linkage
    layers = 1 if plain or (linkage.selects and values.gives_points) else values.layers
    flags = linkage.selects, linkage.averages, Updates(values).falls_with_inner, values.scaled.whole_weights
    return Rule(layers, *flags, values.slop)


def row_update(linkage: Linkage, *, of_many_unions: bool = False) -> RowUpdate | None:
    """From one union to many clusters, or the other way round. None if its parameter is too long a fraction."""
    beta = linkage.beta or Fraction(0)
    if max(abs(beta.numerator), beta.denominator) >= _LARGEST_TERM:
        return None
    own = _Parameters(_Ratio(int(beta.numerator), int(beta.denominator)))
    return _compiled_update(type(linkage), own, of_many_unions).ctypes


@cache
def _compiled_update(kind: type[Linkage], own: _Parameters, of_many_unions: bool) -> _CFunction:
    update: Callable[..., float] = _shared(kind.update)

    def of_one(
        a: float,
        b: float,
        c: FloatArray,
        to_a: FloatArray,
        to_b: FloatArray,
        inner: float,
        joined: FloatArray,
        count: int,
    ) -> None:
        for at in range(count):
            joined[at] = update(own, a, b, c[at], to_a[at], to_b[at], inner)

    def of_many(
        a: FloatArray,
        b: FloatArray,
        c: float,
        to_a: FloatArray,
        to_b: FloatArray,
        inner: FloatArray,
        joined: FloatArray,
        count: int,
    ) -> None:
        for at in range(count):
            joined[at] = update(own, a[at], b[at], c, to_a[at], to_b[at], inner[at])

    function, of_unions, of_others = (of_many, _ROW, _NUMBER) if of_many_unions else (of_one, _NUMBER, _ROW)
    signature = numba.types.void(of_unions, of_unions, of_others, _ROW, _ROW, of_unions, _ROW, numba.types.int64)
    function.__qualname__ = f"{kind.name}_{function.__name__}"
    return cast(_CFunction, compiled(function, partial(numba.cfunc, signature)))


_shared = cache(inlined)


@inlined
def apply(
    update: RowUpdate,
    scratch: FloatArray,
    weights: tuple[float, float],
    rows: tuple[int, int, int],
    inner: float,
    first: int,
    count: int,
) -> None:
    to_a, to_b, joined = scratch[rows[0], first:], scratch[rows[1], first:], scratch[rows[2], first:]
    others = scratch[WEIGHTS, first:]
    update(weights[0], weights[1], others.ctypes, to_a.ctypes, to_b.ctypes, inner, joined.ctypes, count)


@inlined
def join(
    rule: Rule,
    update: RowUpdate,
    scratch: FloatArray,
    weights: tuple[float, float],
    inner: tuple[float, float],
    size: int,
    first: int,
    count: int,
) -> None:
    """`Updates.joined` on ``count`` columns of the scratch array, from ``first`` on."""
    for layer in range(rule.layers):
        end = inner[rule.layers - 1 - layer if rule.falls_with_inner else layer]
        apply(update, scratch, weights, (TO_A + layer, TO_B + layer, JOINED + layer), end, first, count)
    if rule.layers == 1 or rule.selects:
        return
    low_a, high_a = scratch[TO_A, first:], scratch[TO_A + 1, first:]
    low_b, high_b = scratch[TO_B, first:], scratch[TO_B + 1, first:]
    low, high, terms = scratch[JOINED, first:], scratch[JOINED + 1, first:], scratch[_TERMS, first:]
    error, slop = weight_error(size, rule.whole_weights), rule.slop
    if rule.averages:
        for at in range(count):
            # The size of a mean's terms is the mean, plus twice that of its negative terms.
            size_of_terms = high[at] + 2 * max(-low_a[at], -low_b[at], 0.0)
            margin = update_margin(error * size_of_terms, size_of_terms, slop, high_a[at], high_b[at])
            same = is_same_point(low_a[at], high_a[at], low_b[at], high_b[at])
            low[at], high[at] = low_a[at] if same else low[at] - margin, low_a[at] if same else high[at] + margin
        return
    sizes_a, sizes_b, largest = scratch[_SIZES_A, first:], scratch[_SIZES_B, first:], max(-inner[0], inner[1])
    for at in range(count):
        sizes_a[at], sizes_b[at] = max(-low_a[at], high_a[at]), max(-low_b[at], high_b[at])
    end = -largest if rule.falls_with_inner else largest
    apply(update, scratch, weights, (_SIZES_A, _SIZES_B, _TERMS), end, first, count)
    for at in range(count):
        margin = update_margin(error * terms[at], terms[at], slop, high_a[at], high_b[at])
        low[at], high[at] = low[at] - margin, high[at] + margin


def new_scratch(columns: int) -> FloatArray:
    return np.zeros((SCRATCH_ROWS, columns))
