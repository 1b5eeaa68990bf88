"""Sums over the variables that two objects share, for many pairs at once. Distances are written in these."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hacproof.model.chunks import chunks
from hacproof.model.data import Role
from hacproof.model.numbers import FloatArray

Term = Callable[[FloatArray, FloatArray], np.ndarray]


def ranks(x: FloatArray, rounding: float = 0) -> FloatArray:
    """Along the last axis, from 1. Equal values share their mean rank, as do those that only ``rounding`` parts.

    That is a share of their size. In a line that may have been centred, the size of what cancelled counts too.
    """
    order = np.argsort(x, axis=-1)
    ordered, places = np.take_along_axis(x, order, -1), np.arange(x.shape[-1])
    starts = ~(np.diff(ordered, prepend=np.nan) <= rounding * (np.abs(ordered) - np.minimum(ordered[..., :1], 0)))
    first = np.maximum.accumulate(np.where(starts, places, 0), axis=-1)
    last = np.minimum.accumulate(np.where(np.roll(starts, -1, -1), places, len(places))[..., ::-1], axis=-1)[..., ::-1]
    result = np.empty(x.shape)
    np.put_along_axis(result, order, (first + last) / 2 + 1, -1)
    return np.where(np.isnan(x), np.nan, result)


def quantiles(x: FloatArray, *shares: float) -> list[FloatArray]:
    """Of each row, as columns. NumPy's own take one row at a time where values may be missing."""
    ordered, last = np.sort(x, axis=1), np.maximum(np.sum(~np.isnan(x), axis=1, keepdims=True) - 1, 0)
    found = []
    for places in (share * last for share in shares):
        low, high = (np.take_along_axis(ordered, end(places).astype(int), 1) for end in (np.floor, np.ceil))
        found.append(np.where(low == high, low, low * (1 - places % 1) + high * (places % 1)))
    return found


@dataclass(frozen=True, eq=False)
class Pairs:
    """Each row of ``x`` with each row of ``y``, or, if not ``crossed``, with its own. NaN is a missing value."""

    x: FloatArray
    y: FloatArray
    crossed: bool = True
    roles: tuple[Role, ...] = ()  # of the variables; none if all are numbers
    makes_good: bool = True  # whether `scaled_up` makes good the terms that are missing
    p: float = 2.0  # Minkowski's

    def of(self, change: Callable[[FloatArray], FloatArray]) -> "Pairs":
        return replace(self, x=change(self.x), y=change(self.y))

    def only(self, role: Role) -> "Pairs":
        kept = np.array(self.roles or ("number",) * self.x.shape[1]) == role
        return self.of(lambda rows: rows[:, kept])

    @cached_property
    def is_complete(self) -> bool:
        return not (np.isnan(self.x).any() or np.isnan(self.y).any())

    @cached_property
    def count(self) -> FloatArray:
        """How many variables the two share."""
        return self.sums(np.ones_like)[0]

    def scaled_up(self, total: FloatArray) -> FloatArray:
        """A sum, as if every variable had given a term. It is undefined if none did."""
        return total * ((self.x.shape[1] if self.makes_good else self.count) / self.count)

    def products(self, left: Callable[[FloatArray], np.ndarray], right: Callable[..., np.ndarray]) -> FloatArray:
        """The sum of ``left(x) * right(y)``."""
        x, y = (np.where(np.isnan(rows), 0.0, term(rows)) for term, rows in ((left, self.x), (right, self.y)))
        return x @ y.T if self.crossed else np.einsum("ij,ij->i", x, y)

    def sums(self, term: Callable[[FloatArray], np.ndarray] = np.positive) -> tuple[FloatArray, FloatArray]:
        """Those of ``term(x)`` and of ``term(y)``."""
        if not self.is_complete:
            return self.products(term, np.ones_like), self.products(np.ones_like, term)
        left, right = (term(rows).sum(axis=1, dtype=float) for rows in (self.x, self.y))
        return (left[:, None] if self.crossed else left), right

    def gaps(self, power: float = 1) -> FloatArray:
        """The sum of ``abs(x - y) ** power``."""
        if not (self.crossed and self.is_complete and self.x.shape[1] and power in (1, 2)):
            return self.sum(lambda x, y: np.abs(x - y) ** power)
        from scipy.spatial.distance import cdist

        return cdist(self.x, self.y, "cityblock" if power == 1 else "sqeuclidean")

    def sum(self, term: Term) -> FloatArray:
        """Of any term that is NaN where a value is, or where it should not count."""
        return self.along(lambda x, y: np.nansum(term(x, y), axis=-1))

    def along(self, formula: Term) -> FloatArray:
        """``formula`` takes two arrays that broadcast, and removes their last axis: the variables."""
        if not self.crossed:
            return formula(self.x, self.y)
        return np.concatenate([formula(self.x[at, None], self.y) for at in chunks(len(self.x), self.y.size)])

    def one_by_one(self, distance: Callable[[FloatArray, FloatArray], float]) -> FloatArray:
        """For a function of two rows, which sees only the variables that they share."""

        def of_shared(x: FloatArray, y: FloatArray) -> float:
            shared = ~np.isnan(x + y)
            return distance(x[shared], y[shared])

        measure = distance if self.is_complete else of_shared
        if self.crossed:
            return np.array([[measure(x, y) for y in self.y] for x in self.x], dtype=float)
        return np.array([measure(x, y) for x, y in zip(self.x, self.y, strict=True)], dtype=float)
