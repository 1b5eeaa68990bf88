"""The HTML page of `compare`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hacproof.explain.comparison import Comparison, Relation
from hacproof.explain.sides import Side
from hacproof.judge.wording import cluster_text
from hacproof.model.numbers import IntArray
from hacproof.model.phrases import as_read, counted
from hacproof.model.problem import Problem
from hacproof.reporting.dendrogram import MOST_NAMED, Dendrogram
from hacproof.reporting.document import Banner, Block, Column, Heading, Paragraph, Picture, Table, Verbatim
from hacproof.reporting.drawing.tanglegram import draw_tanglegram
from hacproof.reporting.figures import SCREEN_INCHES
from hacproof.reporting.text import sentence
from hacproof.reporting.views import html

_BANNERS: dict[Relation, tuple[str, str]] = {
    "same": ("good", "The same"),
    "tie": ("good", "A tie"),
    "different_recipe": ("open", "Different recipes"),
    "wrong": ("bad", "Wrong"),
    "undecided": ("open", "Undecided"),
}
_MOST_OVERLAPS = 40


def comparison_page(comparison: Comparison, files: Sequence[str], read: Sequence[str]) -> str:
    """``files`` names the two results, and ``read`` says what was read."""
    tone, title = _BANNERS[comparison.relation]
    blocks: list[Block] = [
        Banner(tone, title, sentence(comparison.summary)),
        Paragraph(f"A is {files[0]}, and B is {files[1]}."),
        Verbatim(str(comparison)),
    ]
    a, b = comparison.sides
    counts = [int(side.blocks.max()) + 1 for side in (a, b) if side.blocks is not None]
    if a.problem.recipe.transpose != b.problem.recipe.transpose:
        blocks.append(Paragraph("The two are about different objects, so they are not drawn."))
    elif counts:
        one, other = a.cut(counts[0]), b.cut(counts[0])
        blocks += [] if one is None or other is None else [_overlaps(a.problem, one, other)]
    else:
        blocks += _dendrograms(comparison)
    if read:
        blocks.append(Verbatim(as_read(read)))
    return html.page("hacproof compare", blocks)


def _dendrograms(comparison: Comparison) -> list[Block]:
    if not all(side.tree is not None and side.tree.steps for side in comparison.sides):
        return [Paragraph("One result has no well-formed merge to draw.")]
    steps: list[int | None] = [merge.step for merge in comparison.parting] or [None, None]
    first, second = map(_dendrogram, comparison.sides, steps)
    draw, n = partial(draw_tanglegram, first, second), first.tree.n
    inches = SCREEN_INCHES, (1.6 + max(2.0, min(0.26 * n, 2 + 0.13 * n)) if n <= MOST_NAMED else 9.0)
    caption = "A on the left and B on the right, its branches turned to follow A. A line joins each object to itself."
    return [Heading("Dendrograms"), Picture("dendrograms", caption, draw, inches)]


def _dendrogram(side: Side, parting: int | None) -> Dendrogram:
    """At the result's own heights. Without any, at its linkages or else its steps."""
    assert side.tree is not None
    choices = {"its own heights": side.heights, "linkage": side.linkages, "step": np.arange(1.0, side.tree.steps + 1)}
    title, heights = next((title, heights) for title, heights in choices.items() if heights is not None)
    names = side.problem.labels or [str(row + 1) for row in range(side.problem.n)]
    fault = None if parting is None else (parting, "where they part")
    return Dendrogram(side.tree, heights, title, names.__getitem__, fault=fault)


def _overlaps(problem: Problem, one: IntArray, other: IntArray) -> Table:
    """Flat labels have no tree to draw."""
    pairs, sizes = np.unique(np.column_stack([one, other]), axis=0, return_counts=True)
    rows = [
        [str(a + 1), str(b + 1), f"{size:,}", cluster_text(problem, np.flatnonzero((one == a) & (other == b)))]
        for (a, b), size in zip(pairs[:_MOST_OVERLAPS].tolist(), sizes.tolist(), strict=False)
    ]
    columns = [Column("Cluster of A", "right"), Column("Cluster of B", "right"), Column("Objects", "right"), Column("")]
    notes = ["Clusters are numbered in the order of their first objects."]
    if len(pairs) > len(rows):
        notes.append(f"{counted(len(pairs) - len(rows), 'more row')} are not listed.")
    return Table("overlaps", "The objects that each two clusters share", columns, rows, notes)
