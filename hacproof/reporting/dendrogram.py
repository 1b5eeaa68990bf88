"""What a dendrogram shows, and where. A large tree shows its last merges. `drawing.branches` draws it."""

import heapq
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.tree import Tree

MOST_UNFOLDED = 320  # objects
FOLDED_TIPS = 80  # what a larger tree is folded to
MOST_NAMED = 120  # tips whose names fit down a page. With more, none is named.
_MOST_NAMED_ACROSS = 56
_MOST_NUMBERED = 16  # merges that each get their step beside them


@dataclass(frozen=True, eq=False)
class Dendrogram:
    """Steps count from 1."""

    tree: Tree
    heights: FloatArray
    axis_title: str
    name_of: Callable[[int], str]
    crossovers: Collection[int] = ()
    hidden_reversals: Collection[int] = ()
    fault: tuple[int, str] | None = None  # a step to mark, and its line in the key
    cheaper: tuple[int, int, float] | None = None  # two nodes that should have been merged, and at what height
    roots: Sequence[int] | None = None  # None: the whole forest
    most_tips: int | None = None  # None: whatever stays readable
    clusters: Sequence[int] = ()  # the nodes to shade, in the order of their numbers
    doubts: Mapping[int, tuple[str, str]] = field(default_factory=dict)  # the status and support of those not firm
    places: IntArray | None = None  # of the objects, for a tree that faces another, and so is whole and on its side

    @cached_property
    def tips(self) -> list[int]:
        """From left to right: objects, and clusters that are folded. The last merges are opened while there is room."""
        tree = self.tree
        if self.places is not None:
            return self.places.argsort().tolist()
        most = self.most_tips or (MOST_UNFOLDED if tree.n <= MOST_UNFOLDED else FOLDED_TIPS)
        roots = sorted(map(int, tree.roots if self.roots is None else self.roots), key=lambda root: -tree.sizes[root])
        # Half of the room is kept for the branches, unless everything fits.
        room = most if tree.sizes[roots].sum() <= most or len(roots) == tree.n else most // 2
        latest = sorted(-root for root in roots[:room])
        while len(latest) < most and -latest[0] >= tree.n:
            for child in tree.children[-heapq.heappop(latest) - tree.n].tolist():
                heapq.heappush(latest, -child)
        return sorted((-node for node in latest), key=lambda node: tree.starts[node])

    @cached_property
    def x(self) -> dict[int, float]:
        """The place along the tips of every node that is drawn."""
        x = {node: float(at) for at, node in enumerate(self.tips)}
        for node, (a, b) in enumerate(self.tree.children.tolist(), start=self.tree.n):
            if a in x and b in x:
                x[node] = (x[a] + x[b]) / 2
        return x

    @cached_property
    def steps(self) -> set[int]:
        """The merges that are drawn."""
        return {node - self.tree.n + 1 for node in self.x.keys() - self.tips}

    @property
    def is_named(self) -> bool:
        return len(self.tips) <= MOST_NAMED

    @property
    def is_sideways(self) -> bool:
        """Whether the tips run down the page, to have room for their names."""
        return self.places is not None or (self.is_named and len(self.tips) > _MOST_NAMED_ACROSS)

    @property
    def is_numbered(self) -> bool:
        """Whether each merge has its step beside it. Supports would take that place."""
        return 0 < len(self.steps) <= _MOST_NUMBERED and not any(support for _, support in self.doubts.values())

    @property
    def is_folded(self) -> bool:
        return max(self.tips) >= self.tree.n

    @property
    def shaded(self) -> Sequence[int]:
        """All the clusters, or none if some are folded away."""
        return self.clusters if all(node in self.x for node in self.clusters) else ()

    def first(self, steps: int) -> "Dendrogram":
        """The forest that the first merges make."""
        return replace(self, tree=self.tree.prefix(steps), heights=self.heights[:steps])
