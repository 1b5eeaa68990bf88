"""Where values are whole numbers, a mean of them is a fraction whose denominator the tree gives.

Each object's share in a node is a multiple of one over the node's *base*: its weight, or 2 to its depth if parts count
alike. A mean between two nodes is then a multiple of one over the product of their bases, and the squared gap between
their centres of one over its square. An interval that holds just one such multiple becomes its nearest float, a point.
So ties in counts and scores need no exact arithmetic.
"""

from dataclasses import replace

import numpy as np

from hacproof.fast.values import FloatValues
from hacproof.judge.scans.bounds import Candidates, Interval, Scan
from hacproof.judge.tolerance.rounding import above, below
from hacproof.model.numbers import LARGEST_WHOLE, FloatArray, IntArray


def with_exact_fractions(found: Scan) -> Scan:
    bounds, scaled, tree = found.bounds, found.bounds.scaled, found.bounds.tree
    is_mean = scaled.linkage.accelerator == "centres" and scaled.problem.recipe.over == "pairs"
    if not (is_mean and scaled.whole and FloatValues(scaled, intervals=True).are_whole) or any(scaled.lift):
        return found
    bases = bounds.weights if scaled.linkage.depends_on == "members" else 2.0 ** np.minimum(tree.subtree_depths, 60)

    def sharpened(a: IntArray, b: IntArray, low: FloatArray, high: FloatArray) -> Interval:
        # A point is the value of two objects.
        denominators = np.where(low == high, 1, (bases[a] * bases[b]) ** (1 + scaled.linkage.on_squares))
        least, most = below(low), above(high)
        numerators = np.ceil(least * denominators)
        is_known = (numerators == np.floor(most * denominators)) & (denominators < LARGEST_WHOLE)
        is_known[is_known] = are_told_apart(numerators[is_known], denominators[is_known])
        # A point that stays would not compare truly with the new ones.
        low, high = np.where(low == high, (least, most), (low, high))
        points = numerators / denominators + 0.0
        return np.where(is_known, points, low), np.where(is_known, points, high)

    def of_pairs(pairs: Candidates) -> Candidates:
        return Candidates(pairs.a, pairs.b, *sharpened(pairs.a, pairs.b, pairs.low, pairs.high), pairs.across)

    bounds.steps = sharpened(tree.children[:, 0], tree.children[:, 1], *bounds.steps)
    return replace(found, candidates=lambda ceilings: map(of_pairs, found.candidates(ceilings)))


def are_told_apart(numerators: FloatArray, denominators: FloatArray) -> np.ndarray:
    """Distinct fractions have distinct nearest floats, if their lowest terms multiply to less than 2 ** 50."""
    heights = np.abs(numerators) * denominators
    if len(large := np.flatnonzero(heights >= 2.0**50)):
        heights[large] /= np.gcd(numerators[large].astype(np.int64), denominators[large].astype(np.int64)) ** 2.0
    return heights < 2.0**50
