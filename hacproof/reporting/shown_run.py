"""One run, ready to be shown: the names of its clusters, its step table and its dendrogram."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

from hacproof.exact.reference import Pair
from hacproof.inspection.defects import Defects, defects_of
from hacproof.inspection.firm.facts import Findings
from hacproof.inspection.firm.wording import support_text
from hacproof.inspection.guarantees import compared_heights
from hacproof.linkages import linkage_of
from hacproof.model.heights import ROOT_OF
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.problem import Problem
from hacproof.model.tree import Tree
from hacproof.model.vocabulary import Convention
from hacproof.reporting.dendrogram import Dendrogram
from hacproof.reporting.document import Cell, Column, Table
from hacproof.reporting.notation import AXIS_TITLES, HEIGHT_SYMBOLS, object_symbol
from hacproof.reporting.rounding import as_decimal, printed, suitable_decimals
from hacproof.reporting.text import Text, joined, plain, render

if TYPE_CHECKING:
    from hacproof.search.examples import Example

_MOST_LISTED = 6  # objects of a cluster
_MOST_CHARACTERS = 70
_MOST_UNWRAPPED = 24  # characters
_MOST_TIED = 4  # other merges that a note names
_MOST_SUBSCRIPTED = 20  # objects. With more, the names are drawn too small for subscripts.
_PAPER_TITLES = ("Merger", "cluster 1", "cluster 2")


@dataclass(frozen=True, eq=False)
class ShownRun:
    problem: Problem
    hierarchy: Hierarchy
    merges: Sequence[Pair] | None = None  # each pair in the order in which to print it; None: left to right
    legal_merges: Sequence[Sequence[Pair]] | None = None  # at each step, where known
    by_row: bool = False  # name unlabelled objects 1, 2 ... as findings do, and not x1, x2 ...
    count: int | None = None  # the number of clusters to mark
    ties: Findings | None = None  # with it, the clusters that are not firm are marked

    @classmethod
    def of_example(cls, example: "Example") -> "ShownRun":
        return cls(example.problem, example.replay(), example.merges, example.legal_merges)

    @property
    def tree(self) -> Tree:
        return self.hierarchy.tree

    @cached_property
    def defects(self) -> dict[Convention, Defects]:
        return {height: defects_of(self.hierarchy, height) for height in compared_heights(linkage_of(self.problem))}

    @cached_property
    def marked_nodes(self) -> list[int]:
        """The clusters of the cut, by their first objects, as `Hierarchy.cut` numbers them."""
        if self.count is None:
            return []
        roots = self.tree.prefix(self.tree.n - self.count).roots.tolist()
        return sorted(roots, key=lambda root: self.tree.order[self.tree.starts[root]])

    def name(self, index: int) -> Text:
        if self.problem.labels is not None:
            return self.problem.labels[index]
        return str(index + 1) if self.by_row else object_symbol(index)

    def drawn_name(self, index: int) -> str:
        return render(self.name(index), str, "unicode" if self.tree.n <= _MOST_SUBSCRIPTED else "plain")

    def cluster(self, node: int) -> Text:
        """Its objects if they are few; otherwise the step that made it."""
        return self._listed(node) or f"step {node - self.tree.n + 1} ({self.tree.sizes[node]:,} objects)"

    @property
    def names_by_step(self) -> bool:
        """Whether the step table names any cluster by the step that made it."""
        return any(self._listed(node) is None for node in self.tree.children[::-1].ravel().tolist())

    def table_heights(self, drawn: Convention) -> list[Convention]:
        """The table has every height that can reverse on its own, and the one that is drawn."""
        return list(dict.fromkeys([*self.defects, drawn]))

    def step_table(
        self,
        name: str,
        caption: Text,
        drawn: Convention = "linkage",
        *,
        decimals: int | None = None,
        compared: int | None = None,
        titles: Sequence[Text] = _PAPER_TITLES,
    ) -> Table:
        """``compared`` is a step whose ESS the text refers to. ``titles`` are those of the first three columns."""
        heights = {height: self._values(height) for height in self.table_heights(drawn)}
        if decimals is None:
            decimals = suitable_decimals(value for values in heights.values() for value in values)
        marks = {("ess", compared): "compared"}
        for height in heights:
            defects = self._defects_of(height)
            marks |= {(height, step): "hidden_reversal" for step in defects.hidden_reversals}
            marks |= {(height, step): "crossover" for step in defects.crossovers}
        rows: list[list[Text | Cell]] = []
        for step, pair in enumerate(self._pairs(), start=1):
            numbers = [Cell(printed(heights[h][step - 1], decimals), marks.get((h, step))) for h in heights]
            rows.append([str(step), *map(self.cluster, pair), *numbers])
        longest = max((len(plain(self.cluster(node))) for node in self.tree.children.ravel().tolist()), default=0)
        share = 0.22 if longest > _MOST_UNWRAPPED else 0
        columns = [
            Column(titles[0], "right"),
            *(Column(title, share=share) for title in titles[1:]),
            *(Column(HEIGHT_SYMBOLS[height], "right") for height in heights),
        ]
        return Table(name, caption, columns, rows, self._notes())

    def dendrogram(self, height: Convention) -> Dendrogram:
        defects = self._defects_of(height)
        return Dendrogram(
            self.tree,
            self.hierarchy.to_linkage(height)[:, 2],
            AXIS_TITLES[height],
            self.drawn_name,
            defects.crossovers,
            defects.hidden_reversals,
            clusters=self.marked_nodes,
            doubts={
                cluster.step: (cluster.status, support_text(cluster))
                for cluster in (() if self.ties is None else self.ties.every_cluster)
                if cluster.status != "firm"
            },
        )

    def _listed(self, node: int) -> Text | None:
        size = self.tree.sizes[node]
        if size > _MOST_LISTED:
            return None
        listed = ("{", joined(map(self.name, self.tree.members(node).tolist())), "}")
        return listed if size == 1 or len(plain(listed)) <= _MOST_CHARACTERS else None

    def _defects_of(self, height: Convention) -> Defects:
        return self.defects["linkage" if height in ROOT_OF else height]

    def _values(self, height: Convention) -> list[Decimal]:
        if height in ROOT_OF and self.hierarchy.exact:
            return [as_decimal(ROOT_OF[height] * linkage, root=True) for linkage in self.hierarchy.linkages]
        return [as_decimal(value) for value in self.hierarchy.heights(height).tolist()]

    def _pairs(self) -> Sequence[Sequence[int]]:
        return self.tree.left_to_right().tolist() if self.merges is None else self.merges

    def _notes(self) -> list[Text]:
        notes: list[Text] = []
        for step, legal in enumerate(self.legal_merges or (), start=1):
            made = tuple(self.tree.children[step - 1].tolist())
            if tied := [sorted(pair, key=self.tree.starts.__getitem__) for pair in legal if pair != made]:
                named = [joined(map(self.cluster, pair), " + ") for pair in tied[:_MOST_TIED]]
                more = f", and {len(tied) - _MOST_TIED} more" if len(tied) > _MOST_TIED else ""
                notes.append((f"Step {step} ties with ", joined(named), more, ". "))
        return [tuple(notes)] if notes else []
