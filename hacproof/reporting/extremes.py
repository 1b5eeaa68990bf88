"""Two tables of extremes: the deepest reversals, and how far Ward's run can fall short of the best partition."""

from hacproof.linkages import linkage_named
from hacproof.model.phrases import braced
from hacproof.reporting.document import Block, Column, Heading, Paragraph, Table
from hacproof.reporting.examples import data_in_words
from hacproof.reporting.notation import HEIGHT_SYMBOLS
from hacproof.reporting.rounding import as_decimal, printed
from hacproof.reporting.text import Text
from hacproof.search import extremes
from hacproof.search.ess_ratio import ess_ratios
from hacproof.search.examples import Example
from hacproof.search.partitions import best_partitions

_INTRODUCTION = (
    "These two tables go past the paper too. All weights are 1, and ties may be broken in any way. "
    "Each witness was replayed by the exact reference, and is stored with its run in counterexamples/extremes/."
)
_DEPTH = (
    "Depth is the fall in height from one step to the next, over the largest dissimilarity. "
    "That is squared for Ward's, centroid and median linkage, whose heights are on the scale of squares."
)
_DEPTH_PROOF = (
    "Each number has a witness, and Z3 proves that no legal run on any dissimilarity of that size falls further. "
    "None means that Z3 proves that there is no reversal. Euclidean data may not reach these depths."
)
_RATIO = (
    "The best partition has the least ESS of all with as many clusters; under the order constraint, of all whose "
    "clusters are intervals. These are the worst that a search found, and worse may exist."
)
_UNBOUNDED = (
    "For dissimilarities that are not Euclidean there is no bound. Take four objects in a row, with the squared "
    "dissimilarity 1 between neighbours and M between the others, for a large M. If the middle two merge first, two "
    "clusters have (M + 2) / 3 times the best ESS."
)


def extremes_section() -> list[Block]:
    return [Heading("Extremes"), Paragraph(_INTRODUCTION), deepest_table(), ess_ratio_table()]


def deepest_table() -> Table:
    rows: list[list[Text]] = []
    for contest in extremes.DEPTHS:
        depths = (extremes.proved_depth(contest, size) for size in extremes.DEPTH_SIZES)
        title, height = linkage_named(contest.method).title, HEIGHT_SYMBOLS[str(contest.height)]
        rows.append([title, contest.constraint, height, *(str(depth or "none") for depth in depths)])
    columns = [*map(Column, ("Method", "Constraint", "Height"))]
    columns += [Column(f"n = {size}", "right") for size in extremes.DEPTH_SIZES]
    caption = "The depth of the deepest reversal on n objects, over all dissimilarities"
    return Table("deepest-reversals", caption, columns, rows, [_DEPTH, _DEPTH_PROOF])


def ess_ratio_table() -> Table:
    rows: list[list[Text]] = []
    for contest in extremes.RATIOS:
        for size in extremes.RATIO_SIZES:
            ratio = contest.score(example := extremes.worst_known(contest, size))
            rows.append([contest.constraint, str(size), str(ratio), printed(as_decimal(ratio), 3), *_witness(example)])
    columns = [Column("Constraint"), *(Column(title, "right") for title in ("n", "Ratio", "Rounded"))]
    columns += [Column("Witness", share=0.26), Column("Ward's clusters", share=0.17), Column("The best", share=0.17)]
    caption = "The worst ratio found of the ESS of Ward's run to that of the best partition, on n Euclidean points"
    return Table("worst-ess-ratios", caption, columns, rows, [_RATIO, _UNBOUNDED])


def _witness(example: Example) -> list[Text]:
    """The data, and the two partitions at the worst step."""
    ratios = ess_ratios(example)
    count = max(ratios, key=ratios.__getitem__)
    partitions = example.hierarchy.cut(count).clusters, best_partitions(example)[count][1]
    return [data_in_words(example), *(" ".join(map(braced, clusters)) for clusters in partitions)]
