"""Fixed inputs with stable names, each aimed at a known fault."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from hacproof.conformance.inputs.clouds import rows_for
from hacproof.conformance.inputs.linkage_families import NEGATIVE
from hacproof.generation import graphs
from hacproof.generation.cases import Case
from hacproof.generation.modes import Mode


@dataclass(frozen=True)
class Vector:
    """``check`` names the check that runs it. It is made for every mode to which that check applies."""

    name: str
    check: str
    aim: str
    points: ArrayLike | None = None
    squares: ArrayLike = ()  # squared dissimilarities, where there are no points
    edges: ArrayLike | None = None  # a path, if not given
    weights: ArrayLike | None = None

    def case(self, mode: Mode) -> Case:
        if self.points is None:
            rows = mode.rows_from_squares(self.squares)
        elif self.check == "signs_and_zeros":
            rows = np.array(self.points, dtype=float)
        else:
            rows = rows_for(mode, self.points)
        return mode.case(rows, graphs.path(len(rows)) if self.edges is None else self.edges, self.weights)


_LINE = [0, 7, 9, 15, 26, 27.5]
_PLANE = [[0, 1], [9, 4], [2, 0], [7, 7], [3, 12], [8, 2], [14, 3], [1, 6]]
_AXES = 3 * np.eye(4)
_FINE_GAPS = [0, 1 + 2**-30, 5, 6, 11, 12 + 2**-29]
_SIGNS = [[3, 0, -1, 2], [1, 0, 4, 0], [-2, 0, 5, 1], [0, 7, 0, -3], [2, 1, 0, 0]]
# The first two are each other's nearest, until the last two merge and their centre comes nearer.
_LATE_NEIGHBOUR = [[0, 37], [0, 18], [-8, 0], [8, 0]]
_STAR = [[0, 4, 9, 16], [4, 0, 100, 121], [9, 100, 0, 144], [16, 121, 144, 0]]

VECTORS = (
    Vector("two_objects", "basic", "the smallest input", [0, 3]),
    Vector("three_objects", "basic", "the first update of a linkage", [0, 1, 5]),
    Vector("size_factor", "basic", "a centroid update, or a missing size factor", [0, 1, 6, 20, 26]),
    Vector("squares", "basic", "updates made on plain distances instead of their squares", [0, 4, 9, 15.3]),
    Vector("plane", "basic", "a metric other than the Euclidean", _PLANE),
    Vector("like_a_matrix", "basic", "points mistaken for distances", [[0, 1, 5], [1, 0, 9], [5, 9, 0]]),
    Vector("one_column", "basic", "a column mistaken for a condensed matrix", _LINE),
    Vector("mean_of_squares", "basic", "squared distances averaged, where distances should be", [0, 8, 13, 40, 50.625]),
    Vector("subtracted", "basic", "the wrong sign in the update of centroid or median", [0, 4, 9, 16.25]),
    Vector("even_line", "ties", "one cluster in two tied pairs", list(range(7))),
    Vector("square", "ties", "a cycle of tied nearest neighbours", [[0, 0], [0, 1], [1, 1], [1, 0]]),
    Vector("cube", "ties", "ties at every level", list(product((0, 1), repeat=3))),
    Vector("grid", "ties", "tied pairs that are merged together in one step", list(product(range(3), repeat=2))),
    Vector("simplex", "ties", "parents level with their children, which sorting by height can put out of order", _AXES),
    Vector("gap_1e-4", "near_ties", "a coarse tolerance in comparisons", [0, 1 + 2**-13, 5, 6, 11, 12 + 2**-12]),
    Vector("gap_1e-9", "near_ties", "single precision, or a tolerance in comparisons", _FINE_GAPS),
    Vector("all_equal", "duplicates", "a division by zero, or a search that needs a positive distance", [2] * 5),
    Vector("all_zero", "duplicates", "scaling by the largest value", [[0, 0]] * 3),
    Vector("repeated_pairs", "duplicates", "zero used to mark a pair as absent", [0, 0, 4, 4, 4, 11]),
    Vector("tiny", "small_scale", "an absolute epsilon", [x * 2.0**-40 for x in _LINE]),
    Vector("huge", "large_scale", "a finite number standing for infinity", [x * 2.0**40 for x in _LINE]),
    Vector("timestamps", "far_from_origin", "distances from |x|^2 + |y|^2 - 2xy", [x + 2**32 for x in _LINE]),
    Vector("outlier", "mixed_scales", "distances from |x|^2 + |y|^2 - 2xy, after centring", [0, 3, 2, 2**30]),
    Vector("three_and_one", "unequal_sizes", "parts that count by size, or alike, the wrong way", [0, 1, 4, 12, 22]),
    Vector("long_link_first", "chains", "a spanning tree's edges, in the order found", [0, 9, 11, 16, 17]),
    Vector("chained", "chains", "the merges of a spanning tree, for a linkage other than single", [0, 3, 7, 12]),
    Vector("signs", "signs_and_zeros", "negative values, or columns in which both rows are 0", _SIGNS),
    Vector("caterpillar", "lopsided", "a chain of nearest neighbours", [3**i for i in range(7, -1, -1)]),
    Vector("heavy_end", "weights", "weights left out of the first linkages", [0, 4, 9, 15], weights=[9, 9, 0.5, 1]),
    Vector("hub", "non_euclidean", "an embedding that drops negative eigenvalues", squares=_STAR),
    Vector("negative", "negative_linkages", "a square root, or a clamp at zero", squares=NEGATIVE),
    Vector("crossover", "reversals", "merges sorted by height, or a reversal taken for an error", [0, 5, 1]),
    Vector("interleaved", "reversals", "a nearest-neighbour chain under a constraint", [0, 10, 1, 100, 109.5]),
    Vector("triangle", "reversals", "an inversion that is sorted away or clamped", [[0, 0], [8, 0], [4, 7]]),
    Vector("late_neighbour", "reversals", "a nearest-neighbour chain for centroid or median", _LATE_NEIGHBOUR),
    Vector("inherited_edge", "graph_shapes", "neighbours not inherited", [0, 1, 3, 9], edges=[(0, 1), (0, 3), (1, 2)]),
    Vector("backward_edges", "edge_order", "edges read as directed", [0, 1, 3, 9], edges=[(3, 2), (1, 0), (2, 1)]),
    Vector("islands", "disconnected", "components that are joined", [0, 5, 1, 7], edges=[(0, 1), (2, 3)]),
    Vector("lone_object", "disconnected", "an object that no edge names", [0, 5, 1], edges=[(0, 1)]),
    Vector("no_edges", "disconnected", "a run with no merges", [0, 1], edges=[]),
)
# Single precision or a Gram matrix would round away what these aim at.
_DELICATE = ("gap_1e-9", "timestamps", "outlier")


def vectors_for(check: str, mode: Mode) -> list[Vector]:
    rounds = mode.in_single_precision or mode.kind in ("kernel", "similarity")
    return [vector for vector in VECTORS if vector.check == check and not (rounds and vector.name in _DELICATE)]
