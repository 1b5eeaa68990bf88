"""What `hacproof.inspect` finds, as plain data. The advice, the text and the JSON are all made from it."""

from collections.abc import Mapping
from dataclasses import dataclass

from hacproof.inspection.answers import Answer
from hacproof.inspection.defects import Defects
from hacproof.inspection.guarantees import Guarantee
from hacproof.judge.report import Report
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.problem import Problem
from hacproof.model.vocabulary import ConstraintKind


@dataclass(frozen=True)
class Connectivity:
    kind: ConstraintKind
    edges: int | None
    component_sizes: tuple[int, ...]  # largest first
    isolated: tuple[int, ...]  # objects with no neighbour

    @property
    def connected(self) -> bool:
        return len(self.component_sizes) == 1


@dataclass(frozen=True)
class Ties:
    """Each cut goes by its number of clusters."""

    dependent: tuple[int, ...]  # another legal run gives other clusters
    not_settled: tuple[int, ...]
    clusters: int
    firm_clusters: int  # those that are proved to be in every legal tree


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Facts:
    """`Inspection` says what each is."""

    euclidean: Answer
    kernel: Answer | None
    constraint: Connectivity
    report: Report | None
    tree: Hierarchy | None
    tree_is_result: bool
    guarantees: Mapping[str, Guarantee]
    defects: Mapping[str, Defects]  # empty if there is no tree
    ties: Ties | None
    notes: tuple[str, ...]
    problem: Problem
    label_count: int | None  # the number of clusters, if the result is flat labels
