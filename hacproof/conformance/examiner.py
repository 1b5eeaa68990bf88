"""Call a target on one input, and judge its answer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from hacproof.api import verify_problem
from hacproof.conformance.faults import Fault, Undecided, Vacuous, shortened
from hacproof.conformance.inputs.cases import Case, Mode
from hacproof.conformance.targets.client import Client
from hacproof.judge.report import Report
from hacproof.model.errors import InputError
from hacproof.model.results import Merges, Partition, as_partition, as_result

NO_HEIGHTS = ("none",)


@dataclass(frozen=True)
class Answer:
    result: Merges | Partition
    report: Report


@dataclass
class Examiner:
    """One target in one mode. It remembers the height conventions that have fitted every answer so far."""

    client: Client
    mode: Mode
    form: str = "square"
    block_count: int = 0  # of a target that always returns this many flat clusters
    conventions: tuple[str, ...] | None = None
    witness: Case | None = None  # the input that last narrowed ``conventions``
    calls: list[dict[str, Any]] = field(default_factory=list)  # requests and replies, for the input in hand
    rounded: bool = False  # whether one of them missed the minimum by rounding

    def accepts(self, case: Case) -> bool:
        """Code that cuts into a fixed number of clusters cannot be asked for an impossible one."""
        return not self.block_count or case.component_count <= self.block_count < case.n

    def request(self, case: Case) -> dict[str, Any]:
        request = case.to_json()
        if case.kind == "dissimilarity" and self.form == "condensed":
            request["data"] = case.data[np.triu_indices(case.n, 1)].tolist()
        return request

    def call(self, request: Mapping[str, Any]) -> dict[str, Any]:
        call: dict[str, Any] = {"request": request, "reply": None}
        self.calls.append(call)
        call["reply"] = reply = self.client.call(request)
        if reply.get("error"):
            raise Fault("error", f"it raised {shortened(reply['error'])}")
        if reply.get("altered"):
            altered = reply["altered"]
            what = ", ".join(map(str, altered)) if isinstance(altered, list) else "input"
            raise Fault("input_altered", f"it changed the caller's {shortened(what)}")
        if reply.get("overwrote"):
            raise Fault("result_overwritten", "it changed the array that the call before had returned")
        if reply.get("unreadable"):
            raise Fault("unreadable", f"it returned no result that can be read: {shortened(reply['unreadable'])}")
        return reply

    def cluster(self, case: Case) -> Answer:
        result = read_result(self.call({"op": "cluster", **self.request(case)}), case)
        report = self.judge(case, result)
        if isinstance(result, Merges):
            self._narrow_conventions(case, result, report)
        elif not case.component_count < result.blocks.max() + 1 < case.n:
            raise Vacuous("labels that undo every merge, or none, are right for any data")
        return Answer(result, report)

    def judge(self, case: Case, result: Merges | Partition) -> Report:
        budget = 100 + 4 * case.n  # small inputs settle what a long search on a large one would
        verify = partial(verify_problem, case.problem, result, precision=self.mode.precision, budget=budget)
        try:
            report = verify(diagnose=False)
        except InputError as error:
            raise Fault("wrong_object_count", str(error)) from None
        if report.verdict == "undecided":
            raise Undecided("the search for a run that reaches the labels ran out of budget")
        if report.verdict == "wrong":
            first = report.findings[0]
            raise Fault(first.rule, first.message, first.evidence, partial(verify, exact=True))
        self.rounded |= report.verdict == "rounding"
        return report

    def _narrow_conventions(self, case: Case, merges: Merges, report: Report) -> None:
        if not len(merges.children):
            return
        fitting = report.conventions or NO_HEIGHTS
        common = tuple(name for name in self.conventions or fitting if name in fitting)
        if not common:
            evidence = f"here: {' or '.join(fitting)}", f"on earlier inputs: {' or '.join(self.conventions or ())}"
            raise Fault("convention_changes", "the heights do not follow one convention on every input", evidence)
        if common != self.conventions:
            self.conventions, self.witness = common, case


def read_result(reply: Mapping[str, Any], case: Case) -> Merges | Partition:
    try:
        labels = None if reply.get("labels") is None else as_partition(reply["labels"], case.problem)
        if reply.get("merges") is None:
            if labels is None:
                raise InputError('the reply has neither "merges" nor "labels"')
            return labels
        merges = as_result(_floats(reply["merges"]), case.problem)
        if isinstance(merges, Partition):
            raise InputError('"merges" is not a list of pairs')
        columns = {name: _floats(reply[name]).ravel() for name in ("heights", "sizes") if reply.get(name) is not None}
        for name, column in columns.items():
            if len(column) != len(merges.children):
                raise InputError(f"there are {len(merges.children)} merges but {len(column)} {name}")
    except (ValueError, TypeError, OverflowError) as error:
        raise Fault("unreadable", f"it returned no result that can be read: {shortened(error)}") from None
    return _without_padding(replace(merges, **{"partition": labels, **columns}), case)


def _floats(values: Any) -> Any:
    """JSON has no NaN or infinity; programs write null, or a word."""
    array = np.array(values, dtype=object)
    array[array == "NA"] = None
    return array.astype(np.float64)


def _without_padding(merges: Merges, case: Case) -> Merges:
    """A forest may fill n - 1 rows: with joins at an infinite height, or with rows whose children are blank."""
    needed = case.n - case.component_count
    if not needed < len(merges.children) == case.n - 1:
        return merges
    extra = merges.children[needed:]
    padding = (np.isnan(extra) | (extra == -1)).all(axis=1)
    if merges.heights is not None:
        padding |= merges.heights[needed:] == math.inf
    if not padding.all():
        return merges
    heights, sizes = (None if column is None else column[:needed] for column in (merges.heights, merges.sizes))
    return replace(merges, children=merges.children[:needed], heights=heights, sizes=sizes)
