"""Checks of cut functions. Each tries every count, or a height in every gap, on one tree."""

from typing import Any

import numpy as np

from hacproof.api import cluster_problem
from hacproof.conformance.examiner import Examiner, read_result
from hacproof.conformance.faults import Fault, Vacuous
from hacproof.conformance.inputs.cases import Case
from hacproof.conformance.relations import tree_of
from hacproof.model.numbers import IntArray
from hacproof.model.results import Merges, Partition
from hacproof.model.tree import Tree


class _Cutter:
    """A ``cut`` function is given the exact reference's tree. ``partition`` is held to the target's own."""

    def __init__(self, examiner: Examiner, case: Case, reversals: bool = False) -> None:
        self.examiner, self.case = examiner, case
        reference = cluster_problem(case.problem, exact=True)
        if reference.reversals() and not reversals:
            raise Vacuous("the tree has a reversal, which other checks cover")
        if "cut" in examiner.client.greeting().ops:
            matrix = reference.to_linkage()
            self.tree, self.heights = Tree(case.n, reference.children), matrix[:, 2]
            self.request = {"op": "cut", "n": case.n, "tree": matrix.tolist()}
            return
        merges = examiner.cluster(case).result
        if not isinstance(merges, Merges) or len(merges.children) < case.n - 1:
            raise Vacuous("the target gives no whole tree to hold its cuts to")
        self.tree, self.heights = tree_of(merges, case.n), merges.heights  # type: ignore[assignment]
        self.request = {"op": "partition", **examiner.request(case)}

    def ask(self, **where: Any) -> dict[str, Any]:
        return self.examiner.call({**self.request, **where})

    def blocks(self, labels: Any) -> IntArray:
        partition = read_result({"labels": labels}, self.case)
        assert isinstance(partition, Partition)
        return partition.blocks

    def require_count(self, blocks: IntArray, count: int) -> None:
        """The partition after n - count merges; or, where heights tie, another that a legal run passes through."""
        expected = self.tree.partition_after(self.case.n - count)
        if np.array_equal(blocks, expected):
            return
        evidence = _evidence(blocks, expected)
        if (found := int(blocks.max()) + 1) != count:
            raise Fault("cut_count", f"asked for {count} clusters, it gave {found}", evidence)
        off_the_tree = Fault("cut_off_the_tree", f"the {count} clusters are not the tree's own", evidence)
        if not np.array_equal(blocks, self.tree.partition(self._steps_within(blocks))):
            raise off_the_tree
        try:
            self.examiner.judge(self.case, Partition(blocks))
        except Fault:
            raise off_the_tree from None

    def require_height(self, height: float) -> None:
        """Through a reversal there are three fair readings of a cut. Anywhere else they agree."""
        inclusive = self.examiner.client.greeting().support.at_height == "merged"
        below = self.heights <= height if inclusive else self.heights < height
        wholly_below = ~self.tree.subtree_max(~below)
        before_first_above = np.logical_and.accumulate(below)
        under_one_below = below.copy()
        for step in range(self.tree.steps - 1, -1, -1):
            inner = self.tree.children[step][self.tree.children[step] >= self.case.n] - self.case.n
            under_one_below[inner] |= under_one_below[step]
        readings = [self.tree.partition(kept) for kept in (wholly_below, before_first_above, under_one_below)]
        blocks = self.blocks(self.ask(height=height).get("labels"))
        if not any(np.array_equal(blocks, reading) for reading in readings):
            evidence = [f"heights   {', '.join(f'{h:.6g}' for h in self.heights)}", *_evidence(blocks, readings[0])]
            if height in self.heights:
                evidence.append(f"a merge at that very height is declared to be {'merged' if inclusive else 'split'}")
            raise Fault("cut_height", f"the cut at height {height:.6g} disagrees with the tree", evidence)

    def levels(self) -> list[float]:
        if self.heights is None:
            raise Vacuous("the target gives no heights to hold its cuts to")
        return np.unique(self.heights).tolist()

    def _steps_within(self, blocks: IntArray) -> Any:
        """Which steps make a node that lies inside one block."""
        block_of = blocks.tolist()
        for left, right in self.tree.children.tolist():
            block_of.append(block_of[left] if block_of[left] == block_of[right] else -1)
        return np.array(block_of[self.case.n :]) >= 0


def by_count(examiner: Examiner, case: Case, *, reversals: bool = False) -> None:
    cutter = _Cutter(examiner, case, reversals)
    for count in range(1, case.n + 1):
        cutter.require_count(cutter.blocks(cutter.ask(count=count).get("labels")), count)


def by_several_counts(examiner: Examiner, case: Case) -> None:
    cutter = _Cutter(examiner, case)
    for counts in ([case.n - 1, case.n], list(range(1, case.n + 1)), list(range(case.n, 0, -1))):
        rows = cutter.ask(counts=counts).get("labels")
        if not isinstance(rows, list) or len(rows) != len(counts):
            raise Fault("unreadable", f"it did not return one row of labels for each of {len(counts)} counts")
        for labels, count in zip(rows, counts, strict=True):
            cutter.require_count(cutter.blocks(labels), count)


def between_heights(examiner: Examiner, case: Case, *, reversals: bool = False) -> None:
    cutter = _Cutter(examiner, case, reversals)
    levels = [0.0, *(level for level in cutter.levels() if level > 0)]
    for low, high in zip(levels, [*levels[1:], 2 * levels[-1] + 1], strict=True):
        if high - low > 1e-4 * high:  # clear of any rounding in the target's heights
            cutter.require_height((low + high) / 2)


def at_heights(examiner: Examiner, case: Case) -> None:
    cutter = _Cutter(examiner, case)
    for level in cutter.levels():
        if level > 0:
            cutter.require_height(level)


def _evidence(blocks: IntArray, expected: IntArray) -> list[str]:
    return [f"returned  {_clusters(blocks)}", f"the tree  {_clusters(expected)}"]


def _clusters(blocks: IntArray) -> str:
    """Text counts objects from 1, as the judge's does."""
    members = ((np.flatnonzero(blocks == block) + 1).tolist() for block in range(blocks.max() + 1))
    return " ".join("{" + ",".join(map(str, cluster)) + "}" for cluster in members)
