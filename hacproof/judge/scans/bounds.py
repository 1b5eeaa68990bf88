"""Float intervals that surely hold the linkage of each merge of a tree, and the allowance of any two of its nodes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hacproof.fast.scaled import Scaled
from hacproof.fast.values import UNDERFLOW
from hacproof.judge.tolerance.allowance import Allowance, Terms
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.model.chunks import chunks
from hacproof.model.numbers import Exact, FloatArray, IntArray, Numbers
from hacproof.model.tree import Tree

Interval = tuple[FloatArray, FloatArray]
CHUNK = 1 << 15  # numbers per temporary, so that they stay in cache
_MARGIN = 2.0**-20  # far more than the relative rounding of an allowance


class Candidates(NamedTuple):
    """Pairs of nodes that are contiguous if they ever exist together, with the ends of their linkages."""

    a: IntArray
    b: IntArray
    low: FloatArray
    high: FloatArray
    across: FloatArray  # for `Bounds.unrounded_linkage`


class Bounds:
    """A subclass gives the linkage of each merge, and what the allowance needs to know of each node."""

    def __init__(self, scaled: Scaled, tree: Tree, step_across: FloatArray) -> None:
        self.scaled, self.tree, self.step_across = scaled, tree, step_across
        self.dimensions = scaled.numbers.shape[1] if scaled.space.is_points else 0
        self.weights = tree.sizes.astype(float) if scaled.problem.weights is None else tree.leaf_sums(scaled.weights)
        self._allowances: dict[Tolerance, tuple[Allowance, FloatArray | None]] = {}

    @cached_property
    def steps(self) -> Interval:
        """The linkage of each merge."""
        raise NotImplementedError

    @cached_property
    def _spreads(self) -> list[FloatArray]:
        """The least and the greatest `Linkage.spread` of each node."""
        raise NotImplementedError

    def unrounded_linkage(self, a: int, b: int, across: float) -> Exact | None:
        """The exact linkage, in the problem's own units, if float sums that were never rounded give it."""
        return None

    def allowances(self, tolerance: Tolerance, a: IntArray, b: IntArray, linkages: Interval) -> Interval:
        return self._in_chunks(lambda *parts: self._allowances_of(tolerance, *parts), a, b, *linkages)

    def step_allowances(self, tolerance: Tolerance, steps: IntArray | slice) -> Interval:
        (low, high), children = self.steps, self.tree.children[steps]
        return self.allowances(tolerance, children[:, 0], children[:, 1], (low[steps], high[steps]))

    def _between_centres(self, a: IntArray, b: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For each coordinate of the two centres: their gap, the sum of their sizes, and the error in either."""
        raise NotImplementedError

    def _node_means(self, values: FloatArray) -> FloatArray:
        """The mean of one value for each object, over each node's `Linkage.mixture`."""
        return self.tree.leaf_sums(self.scaled.weights * values) / self.weights

    @cached_property
    def _similarity_sizes(self) -> Interval:
        """The mean size of each node's diagonal entries, and the mean of the largest in each of its rows."""
        return self._node_means(np.abs(self.scaled.diagonal)), self._node_means(self.scaled.row_scales)

    def _allowances_of(
        self, tolerance: Tolerance, a: IntArray, b: IntArray, low: FloatArray, high: FloatArray
    ) -> Interval:
        allowance, movements = self._allowance(tolerance)
        linkage, space = self.scaled.linkage, self.scaled.space
        size, factor = self.tree.sizes[a] + self.tree.sizes[b], linkage.factor(self.weights[a], self.weights[b])
        sizes = np.maximum(np.maximum(low, -high), 0), np.maximum(high, -low)
        if space.is_kernel:
            diagonals, rows = (factor * (means[a] + means[b]) for means in self._similarity_sizes)
            magnitudes = [2 * diagonals + sizes[0], 2 * diagonals + 2 * rows]
        else:
            ends = zip((low, high), self._spreads, strict=True)
            magnitudes = [
                np.maximum(linkage.magnitude(end, factor, spreads[a], spreads[b]), 0) for end, spreads in ends
            ]
        sway, blur = (0, 0) if movements is None else (movements[a] + movements[b]).T
        terms = [
            Terms(size, factor, sizes[end], magnitudes[end], sway=sway, blur=blur, divisor=sizes[1 - end])
            for end in (0, 1)
        ]
        if space.has_centres and tolerance.roundoff:
            gaps, reaches, errors = self._between_centres(a, b)
            for end, sign in enumerate((-1, 1)):
                gap = np.maximum(gaps + sign * errors, 0)
                reach = np.maximum(reaches + sign * errors, 0) + 2 * allowance.origin
                slope, position = (factor * np.einsum("ij,ij->i", other, reach) for other in (gap, reach))
                terms[end] = replace(terms[end], slope=slope, position=position)
        least, most = map(allowance, terms)
        return np.maximum(least * (1 - _MARGIN) - UNDERFLOW, 0), most * (1 + _MARGIN) + UNDERFLOW * (most > 0)

    def _allowance(self, tolerance: Tolerance) -> tuple[Allowance, FloatArray | None]:
        """With the largest `Allowance.movements` in each node, if there are any."""
        if tolerance not in self._allowances:
            scaled, movements = self.scaled, None
            allowance = Allowance(tolerance, scaled.space, scaled.linkage, scaled)
            if allowance.has_movements:
                own = object_movements(allowance, scaled)
                movements = self.tree.fold(np.concatenate([own, np.zeros((self.tree.steps, 2))]), np.maximum)
            self._allowances[tolerance] = allowance, movements
        return self._allowances[tolerance]

    def _in_chunks(self, function: Callable[..., Interval], *columns: IntArray | FloatArray) -> Interval:
        low, high = np.empty(count := len(columns[0])), np.empty(count)
        for part in chunks(count, max(0 if self.scaled.is_sparse else self.dimensions, 4), CHUNK):
            low[part], high[part] = function(*(column[part] for column in columns))
        return low, high


@dataclass(frozen=True)
class Scan:
    bounds: Bounds
    candidates: Callable[[FloatArray], Iterable[Candidates]]
    """Given the ceilings, at least every rival below its own. The caller may lower them between batches."""
    is_lifted: bool = False
    """Whether it has listed its rivals already, by `Scaled.lift`. If not, it reads `Bounds.steps` when asked."""


def object_movements(allowance: Allowance, scaled: Scaled) -> FloatArray:
    """`Allowance.movements`, as one row for each object."""
    rows = scaled.numbers if scaled.space.is_points else Numbers(scaled.diagonal[:, None])
    parts = (rows[part].floats for part in chunks(*rows.shape))
    return np.concatenate([np.column_stack(allowance.movements(part)) for part in parts])
