"""Proven limits on the rounding of our own float linkages. They only decide when exact arithmetic is needed.

On points, a cluster is an anchor x and the weighted sum S of the others' offsets from it. Ward's linkage is |V|^2 / D,
with V = wA wB (x_A - x_B) + wB S_A - wA S_B. A term of S is rounded twice when it is formed, twice for each level of
the cluster's subtree, and three times on its way into V. If V is off by E, its square is off by (2 |V| + E) E.

On a matrix, the numerator is made of sums of entries, row by row. For k objects a term goes through at most 2k
additions and 14 other roundings; 5k + 18 in all if the weights are not whole.

If every intermediate is a whole number below 2^53, numerator and denominator are exact. Two fractions whose numerator
times denominator is below 2^50 differ by more than 2^-50 of their size, or not at all, so their nearest floats compare
as they do. That is why counts and short decimals need almost no exact arithmetic.

NumPy runs these on arrays, and the compiled scans on single numbers.
"""

from hacproof.model import formulas
from hacproof.model.arithmetic import Value
from hacproof.model.numbers import FloatArray

# A little over the unit roundoff, which absorbs second-order terms and the rounding of the bounds themselves.
U = 2.0**-53 * (1 + 2.0**-10)
# A share of a value that covers the slop of an interval that is a point, and the rounding of a few sums besides.
_CLEARANCE = 2.0**-47


def above(values: FloatArray) -> FloatArray:
    return values + abs(values) * _CLEARANCE


def below(values: FloatArray) -> FloatArray:
    return values - abs(values) * _CLEARANCE


def matrix_terms(
    weight_a: Value,
    weight_b: Value,
    within_a: Value,
    within_b: Value,
    across: Value,
    row_scales_a: Value,
    row_scales_b: Value,
) -> Value:
    """A bound on `formulas.linkage_numerator` with every term of every sum made positive.

    For similarities, the sums are passed as 0 and ``row_scales`` is each cluster's weighted sum of row scales.
    For squared dissimilarities it is the other way round.
    """
    from_sums = formulas.linkage_numerator(weight_a, weight_b, within_a, within_b, -across)
    return from_sums + 2 * weight_a * weight_b * (weight_b * row_scales_a + weight_a * row_scales_b)


def matrix_roundings(size: Value, whole_weights: bool) -> Value:
    """The most roundings that any one term of a matrix linkage goes through."""
    return 2 * size + 14 if whole_weights else 5 * size + 18
