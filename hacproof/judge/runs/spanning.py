"""Labels under single linkage need no search: a merge inside a cluster never spoils another.

Each cluster must be joined up along a least spanning tree, and a pair across two clusters never grows dearer. So if the
run that does this passes over such a pair, every run does. For the points 0, 10, 11, 30 labelled a, a, b, b, the first
cluster needs a merge at 10, while the pair of 10 and 11 waits at 1.
"""

import numpy as np

from hacproof.fast.scaled import Scaled
from hacproof.fast.values import FloatValues
from hacproof.judge.check.misses import Miss
from hacproof.judge.programs.joins import Join, by_lowest_objects, tree_from
from hacproof.model.numbers import FloatArray, IntArray, to_exact
from hacproof.model.progress import advance

_MOST_OBJECTS_AT_ONCE = 3_000


class SpanningRun:
    """It goes by the low ends of the values, so that no run can join the blocks up more cheaply."""

    def __init__(self, scaled: Scaled, blocks: IntArray) -> None:
        self._scaled, self._blocks = scaled, blocks
        find = _along_edges if scaled.problem.constraint.kind != "none" else _among_all
        joins = find(scaled, blocks)
        self.tree, self._floors = tree_from(scaled.n, joins), sorted(floor for _, _, floor in joins)

    def dooms_every_run(self, miss: Miss) -> bool:
        """Whether the rival joins two blocks, and the merge is no accident of our floats."""
        one, other = self._blocks[self.tree.leaders[list(miss.rival)]]
        doubt = miss.linkage - to_exact(self._floors[miss.step]) * self._scaled.unit
        return bool(one != other and 16 * doubt < miss.gap)


def _along_edges(scaled: Scaled, blocks: IntArray) -> list[Join]:
    """Kruskal's algorithm."""
    edges = scaled.problem.constraint.edges
    first, second = edges[blocks[edges[:, 0]] == blocks[edges[:, 1]]].T
    floors = FloatValues(scaled, intervals=True).pairs(first, second)[0]
    order = np.argsort(floors, kind="stable")
    joins = zip(first[order].tolist(), second[order].tolist(), floors[order].tolist(), strict=True)
    return list(by_lowest_objects(scaled.n, joins))


def _among_all(scaled: Scaled, blocks: IntArray) -> list[Join]:
    """Prim's algorithm, in each block."""
    values, joins = FloatValues(scaled, intervals=True), list[Join]()
    for members in np.split(np.argsort(blocks, kind="stable"), np.cumsum(np.bincount(blocks))[:-1]):
        # A metric gives one block much sooner than many rows, where the rows are wide.
        table = values.block(members, members)[0] if len(members) <= _MOST_OBJECTS_AT_ONCE else None
        newest, outside = 0, np.arange(1, len(members))
        floors: FloatArray = np.full(len(outside), np.inf)
        partners = np.full(len(outside), newest)
        while len(outside):
            advance("joining up the clusters", len(joins), scaled.n)
            row = values.block(members[[newest]], members[outside])[0, 0] if table is None else table[newest, outside]
            partners[row < floors] = newest
            np.minimum(floors, row, out=floors)
            at = floors.argmin()
            newest = int(outside[at])
            joins.append((int(members[partners[at]]), int(members[newest]), float(floors[at])))
            outside[at], floors[at], partners[at] = outside[-1], floors[-1], partners[-1]
            outside, floors, partners = outside[:-1], floors[:-1], partners[:-1]
    return joins
