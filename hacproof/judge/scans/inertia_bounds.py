"""Bounds for a linkage that is a rise in inertia, from sums over each node and with no table of pairs.

Where a linkage is a small enough fraction, both ends are its nearest float. Two such floats compare just as the
fractions do, so ties in whole-number data need no exact arithmetic.
"""

from functools import cached_property

import numpy as np
from gmpy2 import mpq

from hacproof.fast.inertia import scaled_offset
from hacproof.fast.scaled import Scaled
from hacproof.fast.values import UNDERFLOW
from hacproof.judge.scans.bounds import CHUNK, Bounds, Candidates, Interval
from hacproof.judge.scans.fractions import are_told_apart
from hacproof.judge.tolerance.rounding import U, matrix_roundings, matrix_terms
from hacproof.model import formulas
from hacproof.model.arithmetic import Value
from hacproof.model.chunks import chunks
from hacproof.model.machine import require_memory
from hacproof.model.numbers import LARGEST_WHOLE, Exact, FloatArray, IntArray
from hacproof.model.tree import Tree, followed

Pairs = tuple[IntArray, IntArray, FloatArray]  # two nodes, and the sum of a matrix's entries between them


class InertiaBounds(Bounds):
    """``across`` is the weighted sum of a matrix's entries between two nodes; points ignore it."""

    @cached_property
    def steps(self) -> Interval:
        """The linkage of each merge."""
        return self._zero_for_duplicates(self.tree.children[:, 0], self.tree.children[:, 1], self._rough_steps)

    def linkages(self, a: IntArray, b: IntArray, across: FloatArray) -> Interval:
        return self._zero_for_duplicates(a, b, self._in_chunks(self._linkages, a, b, across))

    @cached_property
    def _rough_steps(self) -> Interval:
        return self._in_chunks(self._linkages, *self.tree.children.T, self.step_across)

    @cached_property
    def _duplicate_groups(self) -> IntArray | None:
        """For each node, its highest ancestor that is made of copies of one object. None if rounding hides none."""
        (low, high), tree = self._rough_steps, self.tree
        differ = (low > 0) | (high < 0)
        if not (~differ & (low < high)).any():
            return None
        first_objects = tree.order[tree.starts[tree.children[~differ]]]
        differ[~differ] = ~self.scaled.problem.data.are_duplicates(*first_objects.T)
        alike = np.flatnonzero(~tree.subtree_max(differ))
        parents = np.arange(tree.n + tree.steps)
        parents[tree.children[alike]] = tree.n + alike[:, None]
        return followed(parents)

    def _zero_for_duplicates(self, a: IntArray, b: IntArray, linkages: Interval) -> Interval:
        if (groups := self._duplicate_groups) is None:
            return linkages
        apart = groups[a] != groups[b]
        return linkages[0] * apart, linkages[1] * apart

    def measured(self, a: IntArray, b: IntArray, across: FloatArray) -> Candidates:
        return Candidates(a, b, *self.linkages(a, b, across), across)

    def _linkages(self, a: IntArray, b: IntArray, across: FloatArray) -> Interval:
        raise NotImplementedError

    @cached_property
    def _spreads(self) -> list[FloatArray]:
        return [self.tree.step_sums(end) / self.weights for end in self.steps]

    def _interval(
        self, numerator: FloatArray, denominator: FloatArray, error: FloatArray, terms: FloatArray
    ) -> Interval:
        """``error`` is the numerator's; ``terms`` bounds every number met on the way to it."""
        value = numerator / denominator
        error = error / denominator + UNDERFLOW * ((terms > 0) | self.hides_differences)
        if self.scaled.whole:
            unrounded = (terms < LARGEST_WHOLE) & (np.abs(numerator) < LARGEST_WHOLE) & (denominator < LARGEST_WHOLE)
            error[np.flatnonzero(unrounded)[are_told_apart(numerator[unrounded], denominator[unrounded])]] = 0
        return value - error, value + error

    @cached_property
    def hides_differences(self) -> bool:
        """Whether a float sum of 0 can stand for something else: rounded points, or squares that underflow."""
        if self.scaled.inexact and (self.dimensions or self.scaled.unit > 2**100):
            return True
        if not self.scaled.squares_entries or self.scaled.whole:
            return False
        parts = (self.scaled.values[part] for part in chunks(len(self.scaled.values)))
        return any(part.min() < 2.0**-500 and ((part < 2.0**-500) & (part > 0)).any() for part in parts)


class MatrixBounds(InertiaBounds):
    def __init__(self, scaled: Scaled, tree: Tree, step_across: FloatArray) -> None:
        super().__init__(scaled, tree, step_across)
        self.within = tree.fold(np.concatenate([scaled.diagonal_sums, 2 * step_across]))
        similar = scaled.holds_similarities
        self.row_scales = tree.leaf_sums(scaled.weights * scaled.row_scales) if similar else np.zeros_like(self.within)

    def unrounded_linkage(self, a: int, b: int, across: float) -> Exact | None:
        weights, sums = self.weights[[a, b]], (self.within[a], self.within[b], across)
        largest = max(weights.max() * self.row_scales[[a, b]].max(), *sums)
        if not self.scaled.whole or largest >= LARGEST_WHOLE:
            return None
        linkage = formulas.linkage_from_kernel(*map(mpq, weights), *map(mpq, sums))
        return linkage * mpq(self.scaled.kernel_factor) * self.scaled.unit

    def _linkages(self, a: IntArray, b: IntArray, across: FloatArray) -> Interval:
        weights, sums = (self.weights[a], self.weights[b]), (self.within[a], self.within[b], across)
        positive_sums: tuple[Value, Value, Value] = (0, 0, 0) if self.scaled.holds_similarities else sums
        terms = matrix_terms(*weights, *positive_sums, self.row_scales[a], self.row_scales[b])
        roundings = matrix_roundings(self.tree.sizes[a] + self.tree.sizes[b], self.scaled.whole_weights)
        factor = self.scaled.kernel_factor
        numerator = np.sign(factor) * formulas.linkage_numerator(*weights, *sums)
        return self._interval(
            numerator, formulas.linkage_denominator(*weights) / abs(factor), roundings * U * terms, terms
        )

    @cached_property
    def _spreads(self) -> list[FloatArray]:
        return [formulas.inertia_from_pairs(self.weights, self.within) / self.weights] * 2


class PointBounds(InertiaBounds):
    """Each node is an anchor and a sum of offsets, as in `fast.inertia.scaled_offset`."""

    def __init__(self, scaled: Scaled, tree: Tree) -> None:
        super().__init__(scaled, tree, np.zeros(tree.steps))
        x, n = scaled.values, tree.n
        require_memory(32 * x.size, f"a check of {n} points of {self.dimensions} columns")
        left, right = tree.children.T
        heavy = np.where(self.weights[left] >= self.weights[right], left, right)
        light = left + right - heavy
        self.anchors = followed(np.concatenate([np.arange(n), heavy]))
        self.sums = np.zeros((n + tree.steps, self.dimensions))
        self._term_sums = np.zeros(n + tree.steps)  # the 1-norms of all the terms of a sum
        for part in chunks(tree.steps, self.dimensions, CHUNK):
            terms = x.take(self.anchors[light[part]], 0) - x.take(self.anchors[heavy[part]], 0)
            terms *= self.weights[light[part], None]
            self.sums[n:][part], self._term_sums[n:][part] = terms, _row_sums(np.abs(terms))
        tree.fold(self.sums)
        tree.fold(self._term_sums)
        depths = tree.subtree_depths
        self._weight_roundings = np.zeros_like(depths) if scaled.whole_weights else depths + 1
        # In the 1-norm, for a centroid's offset from its anchor; the three roundings of its use included.
        roundings = 2 * depths + 7 + scaled.roundings + 2 * self._weight_roundings
        self._offset_errors = roundings * U * self._term_sums / self.weights

    def unrounded_linkage(self, a: int, b: int, across: float) -> Exact | None:
        if not self.scaled.whole or max(self._term_sums[a], self._term_sums[b]) >= LARGEST_WHOLE:
            return None
        x, weight_a, weight_b = self.scaled.values, int(self.weights[a]), int(self.weights[b])
        rows = (row.tolist() for row in (x[self.anchors[a]], x[self.anchors[b]], self.sums[a], self.sums[b]))
        numerator = sum(
            scaled_offset(weight_a, weight_b, int(x_a) - int(x_b), int(sum_a), int(sum_b)) ** 2
            for x_a, x_b, sum_a, sum_b in zip(*rows, strict=True)
        )
        return mpq(numerator, formulas.linkage_denominator(weight_a, weight_b)) * self.scaled.unit

    @cached_property
    def radii(self) -> FloatArray:
        """How far each node's true centroid may be from its anchor plus its offset, with room for a few roundings."""
        radii = 2 * self._offset_errors
        if self.scaled.inexact:
            radii += _row_sums(self.scaled.shifts(slice(None)))[self.anchors]
        return radii

    @property
    def places(self) -> FloatArray:
        return self.scaled.values

    def least_spreads(self, nodes: IntArray) -> FloatArray:
        return np.zeros(len(nodes))

    def centroids(self, nodes: IntArray, origin: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Centroids as seen from ``origin``, and how far each may be from the true one."""
        anchors = self.scaled.values[self.anchors[nodes]] - origin
        radii = self.radii[nodes] + 2 * U * _row_sums(np.abs(anchors))
        return anchors + self.sums[nodes] / self.weights[nodes, None], radii

    def _offsets(self, a: IntArray, b: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """`scaled_offset`, a bound on its error in the 1-norm apart from the input's, and on its terms."""
        x, weight_a, weight_b = self.scaled.values, self.weights[a], self.weights[b]
        gaps = x.take(self.anchors[a], 0) - x.take(self.anchors[b], 0)
        offsets = scaled_offset(weight_a[:, None], weight_b[:, None], gaps, self.sums.take(a, 0), self.sums.take(b, 0))
        between = weight_a * weight_b * _row_sums(np.abs(gaps))
        terms = between + weight_b * self._term_sums[a] + weight_a * self._term_sums[b]
        error = 4 * U * between + weight_a * weight_b * (self._offset_errors[a] + self._offset_errors[b])
        return offsets, error + (self._weight_roundings[a] + self._weight_roundings[b]) * U * terms, terms

    def _input_errors(self, a: IntArray, b: IntArray) -> FloatArray:
        return self.scaled.shifts(self.anchors[a]) + self.scaled.shifts(self.anchors[b])

    def _linkages(self, a: IntArray, b: IntArray, across: FloatArray) -> Interval:
        offsets, drift, terms = self._offsets(a, b)
        numerator = np.einsum("ij,ij->i", offsets, offsets)
        error = (2 * np.sqrt(numerator) + drift) * drift
        if self.scaled.inexact:
            moved = self._input_errors(a, b) * (self.weights[a] * self.weights[b])[:, None]
            error += np.einsum("ij,ij->i", 2 * (np.abs(offsets) + drift[:, None]) + moved, moved)
        roundings = self.dimensions + 6 + 2 * (self._weight_roundings[a] + self._weight_roundings[b])
        denominator = formulas.linkage_denominator(self.weights[a], self.weights[b])
        low, high = self._interval(numerator, denominator, error + roundings * U * numerator, terms)
        return np.maximum(low, 0), high

    def _between_centres(self, a: IntArray, b: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        x, product = self.scaled.values, (self.weights[a] * self.weights[b])[:, None]
        offsets, drift, _ = self._offsets(a, b)
        gap = np.abs(offsets) / product
        reach = np.abs(x[self.anchors[a]] + self.sums[a] / self.weights[a, None])
        reach += np.abs(x[self.anchors[b]] + self.sums[b] / self.weights[b, None])
        return gap, reach, drift[:, None] / product + (self._input_errors(a, b) if self.scaled.inexact else 0)


def _row_sums(values: FloatArray) -> FloatArray:
    return np.einsum("ij->i", values)  # several times quicker than sum(axis=1) on short rows
