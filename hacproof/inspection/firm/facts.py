"""What `hacproof.ties` finds, as plain data. The text, the JSON and the page are all made from it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from hacproof import api
from hacproof.inspection.firm.cores import Cores
from hacproof.inspection.firm.parting import Parting
from hacproof.judge.firmness.evidence import Evidence
from hacproof.judge.report import Report
from hacproof.judge.runs.walk import ties_commute
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.problem import Problem
from hacproof.model.results import Merges
from hacproof.model.tree import Tree

_MOST_TREES = 10**4_000  # Python reads and writes no whole number much longer


@dataclass(frozen=True, eq=False)
class ClusterStatus:
    """What is known of one cluster. ``step`` is the merge that makes it, counted from 1."""

    step: int
    status: Literal["firm", "tie", "open"]
    support: float | None  # None if no run was sampled
    support_is_exact: bool
    _tree: Tree = field(repr=False)

    @property
    def members(self) -> list[int]:
        return self._tree.members(self._tree.n + self.step - 1).tolist()


class Tie(NamedTuple):
    """The objects of the two clusters that this tree merges at ``step``, and of two that tie with them."""

    step: int
    merged: list[list[int]]
    instead: list[list[int]]


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    problem: Problem
    evidence: Evidence
    report: Report | None
    is_result: bool
    own: Hierarchy | None = None
    cut: Cores | None = None
    is_flat: bool = False
    interrupted: bool = False

    @property
    def trees(self) -> int:
        """The number of distinct legal trees, or a lower bound."""
        return min(self.evidence.trees, _MOST_TREES)

    @property
    def all_counted(self) -> bool:
        """Whether `trees` is all of them."""
        return self.evidence.all_counted and self.evidence.trees <= _MOST_TREES

    @cached_property
    def tree(self) -> Hierarchy:
        """The tree that this is about."""
        return self.own or self._hierarchy(self.evidence.tree)

    @cached_property
    def every_cluster(self) -> tuple[ClusterStatus, ...]:
        """One for each merge of `tree`."""
        evidence, tree, found = self.evidence, self.evidence.tree, []
        sampled = np.mean(list(map(evidence.shared_with, evidence.samples)), axis=0) if evidence.samples else None
        for step in range(tree.steps):
            exact = 1 if step in evidence.firm else evidence.supports.get(step)
            support = float(exact) if exact is not None else None if sampled is None else float(sampled[step])
            status = "firm" if step in evidence.firm else "tie" if step in evidence.witnesses else "open"
            found.append(ClusterStatus(step + 1, status, support, exact is not None, tree))  # type: ignore[arg-type]
        return tuple(found)

    @cached_property
    def clusters(self) -> tuple[ClusterStatus, ...]:
        """Those of the result, or of hacproof's own tree."""
        if not (self.is_flat and self.cut):
            return self.every_cluster
        tree = self.evidence.tree
        roots = tree.prefix(tree.n - self.cut.count).roots
        return tuple(self.every_cluster[root - tree.n] for root in roots[roots >= tree.n].tolist())

    def tie_of(self, cluster: ClusterStatus) -> Tie | None:
        """The tie at which `tree_without` parts from this tree."""
        if (run := self.evidence.witnesses.get(cluster.step - 1)) is None:
            return None
        if run not in self._partings:
            self._partings[run] = Parting(self.evidence.tree, run, commutes=ties_commute(self.problem))
        steps = self._partings[run].tie(cluster.step - 1)
        merged, instead = (
            sorted(tree.members(child).tolist() for child in tree.children[step])
            for tree, step in zip((self.evidence.tree, run), steps, strict=True)
        )
        return Tie(steps[0] + 1, merged, instead)

    @cached_property
    def _partings(self) -> dict[Tree, Parting]:
        return {}

    def _hierarchy(self, run: Tree) -> Hierarchy:
        return api.hierarchy_of(self.problem, Merges(run.children.astype(float)))
