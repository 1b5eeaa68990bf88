"""The list of checks, and the patterns that name them in ``--only``, ``--skip`` and the known-failures file."""

from fnmatch import fnmatchcase
from functools import partial

from hacproof.conformance import cuts, relations
from hacproof.conformance.checks import SIZES, ConformanceCheck
from hacproof.conformance.inputs import families, linkage_families
from hacproof.generation import graphs
from hacproof.generation.modes import Mode
from hacproof.model.vocabulary import KINDS


def _on_a_graph(mode: Mode) -> bool:
    return mode.constraint == "graph"


def _may_reverse(mode: Mode) -> bool:
    return mode.may_reverse


def _may_be_negative(mode: Mode) -> bool:
    """Dissimilarities need a constraint for that. The family's are made for Ward's linkage, which adds up inertia."""
    if mode.kind == "dissimilarity":
        return mode.constraint != "none" and mode.linkage.has_inertia
    return mode.kind == "similarity"


def _has_an_origin(mode: Mode) -> bool:
    """And one that does not enter the distances."""
    return mode.kind != "dissimilarity" and not mode.is_complement and mode.metric.degree > 0


def _has_a_scale(mode: Mode) -> bool:
    return not mode.metric.is_discrete and not mode.is_complement


_TINY = (3, 4, 5, 6, 7, 8, 10)
_GENERIC = (families.generic,)
_REVERSING = (linkage_families.reversals,)
_BY_DIMENSION = [family for count in families.DIMENSIONS for family in families.with_dimensions(count)]
_BY_SHAPE = [families.on_graph(shape) for shape in graphs.SHAPES.values()]
_AT_SIZE = (families.generic, families.delicate, families.ties, families.duplicates, families.lopsided)
_LARGE = (*[48] * 5, *[64] * 3, *[75] * 2, 128, *[135] * 4, 205, 256, *[261] * 3, 520, 520)
_CUT_TIES = (families.ties, families.ties, families.duplicates)

_check = ConformanceCheck
_metric_check = partial(ConformanceCheck, tests_metric=True)
_relation = partial(ConformanceCheck, count=11)
_cut = partial(ConformanceCheck, count=14, sizes=_TINY, examine=cuts.exhaustively)
_cut_in_reversals = partial(
    _cut, examine=partial(cuts.exhaustively, reversals=True), vectors="reversals", where=_may_reverse
)

# fmt: off
CHECKS = (
    _metric_check("basic", "ordinary data, at every size from 2 to 40", _GENERIC, 52, (*range(2, 41), *range(2, 15))),
    _check("reversals", "true reversals, crossovers and inversions", _REVERSING, where=_may_reverse),
    _check("unequal_sizes", "clusters of very different sizes", (linkage_families.unequal_sizes,), 11),
    _check("chains", "walks with steps of many lengths", (linkage_families.chains,), 11),
    _check("edge_order", "edges in any order, either way round", (families.scrambled_edges,), where=_on_a_graph),
    _check("disconnected", "graphs in several pieces, which give a forest",
           (families.on_graph(graphs.disconnected),), 44, where=_on_a_graph),
    _check("negative_linkages", "linkages below zero", (linkage_families.negative_linkages,), where=_may_be_negative),
    _check("non_euclidean", "matrices that no points give", (families.non_euclidean,), 77,
           where=lambda mode: mode.kind in ("dissimilarity", "similarity")),
    _check("weights", "whole, fractional and very unequal weights", (families.weighted,), 77, weights=True),
    _metric_check("signs_and_zeros", "negative values and shared zeros, where definitions of a metric part",
                  (linkage_families.signs_and_zeros,), where=lambda mode: mode.recipe.metric != "euclidean"),
    _metric_check("ties", "whole numbers on small grids", (families.ties,), 44),
    _metric_check("duplicates", "repeated objects, up to all of them", (families.duplicates,), 66, (2, 3, *SIZES)),
    _check("near_ties", "ties broken by gaps from 1e-3 to 1e-14", (families.near_ties,), 110,
           where=lambda mode: not mode.metric.is_discrete),
    _metric_check("small_scale", "lengths from 1e-3 down to 1e-60", (families.rescaled(-1),), where=_has_a_scale),
    _metric_check("large_scale", "lengths from 1e3 up to 1e60", (families.rescaled(1),), where=_has_a_scale),
    _check("mixed_scales", "tight groups, outliers and columns in different units", (families.mixed_scales,),
           where=_has_a_scale),
    _metric_check("far_from_origin", "data moved by 1e2 to 1e10 times its spread", (families.far_from_origin,), 44,
                  where=_has_an_origin),
    _metric_check("dimensions", "1 to 260 dimensions, also more than there are objects", _BY_DIMENSION, 57,
                  (5, 8, 14, 24)),
    _check("repeated_calls", "the same input twice, then another of its shape", _GENERIC, 8,
           variants=relations.repeated_calls),
    _check("lopsided", "deep trees and long chains of nearest neighbours", (families.lopsided,), 44),
    _check("graph_shapes", "paths, cycles, stars, trees, grids, barbells, and sparse to complete graphs", _BY_SHAPE,
           70, (5, 6, 7, 8, 12, 20, 36), where=_on_a_graph),
    _check("large", "48 to 520 objects, with and without ties", _AT_SIZE, len(_LARGE), _LARGE, seconds=20),
    _check("rare_ties", "many more grids, for faults that need one pattern of ties", (families.ties,), 297, seconds=4),
    _check("mixtures", "several of the hazards above at once", (families.mixtures,), 88),
    _check("hypothesis", "what Hypothesis draws from hacproof.strategies.cases", (), 60),

    _relation("relabelling", "the objects in another order", variants=relations.relabelling),
    _relation("scaling", "the data times a power of two", count=6, variants=relations.scaling, where=_has_a_scale),
    _relation("translation", "the data moved", variants=relations.translation, where=_has_an_origin),
    _relation("diagonal_shift", "a constant added to the diagonal", variants=relations.diagonal_shift,
              where=lambda mode: mode.kind in ("kernel", "similarity") and mode.linkage.has_inertia),
    _relation("added_constant", "a constant added to every dissimilarity", variants=relations.added_constant,
              where=lambda mode: mode.kind == "dissimilarity" and (mode.linkage.selects or mode.linkage.averages)),
    _relation("ranks", "the dissimilarities replaced by their ranks", variants=relations.ranks,
              where=lambda mode: mode.kind == "dissimilarity" and mode.linkage.selects),
    _relation("complete_graph", "the complete graph against no constraint", variants=relations.complete_graph,
              where=_on_a_graph),
    _check("repeated_point", "a weight against copies", _GENERIC, 14, _TINY, variants=relations.repeated_point,
           weights=True, where=lambda mode: mode.recipe.over == "pairs"),

    _cut("cut_count", "every count from 1 to n", _GENERIC, sizes=(2, *_TINY), cut="count"),
    _cut("cut_count_ties", "every count, where heights tie", _CUT_TIES, count=21, cut="count", vectors="ties"),
    _cut_in_reversals("cut_count_reversals", "every count, through reversals", _REVERSING, cut="count"),
    _cut("cut_counts", "several counts in one call", _GENERIC, count=7, cut="counts"),
    _cut("cut_height", "a height in every gap", cut="height", vectors="ties"),
    _cut("cut_at_height", "the very height of a merge", count=21, cut="height",
         examine=partial(cuts.exhaustively, at_merges=True)),
    _cut_in_reversals("cut_height_reversals", "a height in every gap, through reversals", _REVERSING, cut="height"),
)
# fmt: on
BY_NAME = {check.name: check for check in CHECKS}


def matches(pattern: str, check_id: str) -> bool:
    """A pattern without a slash names a check in every mode. One with ``/ward/`` also names the ids that omit it."""
    *mode, name = check_id.split("/")
    if "/" not in pattern:
        return fnmatchcase(name, pattern)
    spelled_out = "/".join([*mode, "ward", name]) if len(mode) == 2 else check_id
    return fnmatchcase(check_id, pattern) or fnmatchcase(spelled_out, pattern)


def could_apply(pattern: str) -> bool:
    """Whether it may name a check of some target. One file may serve the runs for several."""
    *mode, name = pattern.split("/")
    has_kind = not mode or any(fnmatchcase(kind, mode[0]) for kind in KINDS)
    return has_kind and any(fnmatchcase(check, name) for check in BY_NAME)
