"""What `hacproof.inspect` finds, as data. Text, JSON and HTML are views of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hacproof.inspection.defects import Defects
from hacproof.inspection.geometry import Answer
from hacproof.inspection.guarantees import Guarantee
from hacproof.judge.report import Report
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import to_exact
from hacproof.model.problem import Problem

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Connectivity:
    kind: str  # "none", "order" or "graph"
    edges: int | None
    component_sizes: tuple[int, ...]  # largest first
    isolated: tuple[int, ...]  # objects with no neighbour

    @property
    def connected(self) -> bool:
        return len(self.component_sizes) == 1


@dataclass(frozen=True)
class Ties:
    """Each cut goes by its number of clusters."""

    dependent: tuple[int, ...]
    """Another legal run gives other clusters."""
    not_settled: tuple[int, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Inspection:
    """What `hacproof.inspect` returns. ``str(inspection)`` is the same in words."""

    euclidean: Answer
    kernel: Answer | None
    """None unless the data is a kernel or a similarity."""
    constraint: Connectivity
    report: Report | None
    """The verdict on the result, if one was given."""
    tree: Hierarchy | None
    """The result if it is a right, full tree, and otherwise hacproof's own. None if the data is past a limit."""
    tree_is_result: bool
    guarantees: Mapping[str, Guarantee]
    defects: Mapping[str, Defects]
    """For each height. Empty if there is no tree."""
    ties: Ties | None
    notes: tuple[str, ...] = ()
    _problem: Problem = field(repr=False)
    _label_count: int | None = field(default=None, repr=False)  # of the result's flat labels

    @property
    def advice(self) -> list[str]:
        from hacproof.inspection.advice import advice_for

        return advice_for(self)

    def to_json(self) -> dict[str, Any]:
        heights: dict[str, Any] = {}
        for height, guarantee in self.guarantees.items():
            found = _lists(self.defects[height]) if self.defects else {}
            heights[height] = {
                "guaranteed": guarantee.holds,
                "up_to_rounding": guarantee.up_to_rounding,
                "reason": guarantee.reason,
                **found,
            }
        return {
            "format": "hacproof-inspect",
            "format_version": FORMAT_VERSION,
            "objects": self._problem.n,
            "kind": self._problem.kind,
            "euclidean": self._answer_json(self.euclidean),
            "kernel": self.kernel and self._answer_json(self.kernel),
            "constraint": {"connected": self.constraint.connected, **_lists(self.constraint)},
            "verify": None if self.report is None else self.report.to_json(),
            "tree": None if self.tree is None else "result" if self.tree_is_result else "hacproof",
            "heights": heights,
            "heights_compared_exactly": self.tree is not None and self.tree.exact,
            "ties": self.ties and _lists(self.ties),
            "notes": list(self.notes),
            "advice": self.advice,
        }

    def __str__(self) -> str:
        from hacproof.inspection.wording import as_text

        return as_text(self)

    def __repr__(self) -> str:
        return f"<Inspection of {self._problem.n} objects>"

    def _answer_json(self, answer: Answer) -> dict[str, Any]:
        if (witness := answer.witness) is None:
            return dict(vars(answer))
        labels = self._problem.labels
        names = labels and [labels[index] for index in witness.objects]
        return vars(answer) | {"witness": _lists(witness) | {"value": str(to_exact(witness.value)), "labels": names}}


def _lists(record: Any) -> dict[str, Any]:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in vars(record).items()}
