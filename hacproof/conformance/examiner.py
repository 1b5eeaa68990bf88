"""Call a target on one input, and judge its answer."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TypedDict

import numpy as np

from hacproof.api import verify_claim, verify_problem
from hacproof.conformance.faults import WRONG_VALUES, Fault, Undecided, Vacuous, shortened
from hacproof.conformance.modes import TargetMode
from hacproof.conformance.replies import as_reply, read_result
from hacproof.conformance.targets.client import Client
from hacproof.conformance.targets.protocol import Message
from hacproof.generation.cases import Case
from hacproof.judge.report import Report
from hacproof.judge.structure import in_order_of
from hacproof.model.cuts import ClaimedCut
from hacproof.model.errors import InputError
from hacproof.model.results import Merges, Partition
from hacproof.model.tree import Tree

NO_HEIGHTS = "none"
# The heights are linkages, and an input without weights is taken to have the weight 1/n for each object.
SHARED_WEIGHT = "linkage, with weights of 1/n unless given"
_MOST_WITH_A_FORMULA = 60  # objects, under a linkage that the judge can only work out by its exact formula
_DOUBTS = {
    "budget": "the search for a run that reaches the answer ran out of budget",
    "wrong_cut": "too many merges tie to tell whether a cut by height stopped at the right one",
    "too_coarse": "the declared precision cannot tell a right answer from a wrong one",
}


class Call(TypedDict):
    request: Message
    reply: Message | None


@dataclass
class Examiner:
    """One target in one mode, asked in one ``way`` at a time. It remembers what its answers so far have shown."""

    client: Client
    mode: TargetMode
    form: str = "square"
    skipped: frozenset[str] = frozenset()  # checks whose sort of cut is asked for in no other check either
    way: str = "cluster"
    block_count: int = 0  # of a target that always returns this many flat clusters
    cut_convention: str | None = None  # of the heights that ``partition`` takes
    cuts_top_down: bool = False  # through a reversal, it keeps every node below the height with all that it holds
    conventions: tuple[str, ...] | None = None  # those that have fitted every tree
    witness: Case | None = None  # the input that last narrowed ``conventions``
    overlooked: frozenset[tuple[str, str]] = frozenset()  # by op, reported side effects that would hide the answer
    latest: tuple[Case, Merges | None, bool] | None = None  # the last input to ``cluster``, its tree, and if right
    calls: list[Call] = field(default_factory=list)  # for the input in hand
    rounded: bool = False  # whether one of them missed the minimum by rounding

    @property
    def min_size(self) -> int:
        return max(2, self.client.greeting().support.min_size or 2)

    @property
    def op(self) -> str:
        return self.client.greeting().op_of(self.way)

    @property
    def form_is_open(self) -> bool:
        return self.mode.kind == "dissimilarity" and self.client.greeting().support.form is None

    @property
    def takes_reversals(self) -> bool:
        return ("cut_height_reversals" if self.way == "height" else "cut_count_reversals") not in self.skipped

    @property
    def may_cut_across_runs(self) -> bool:
        """Whether a fair cut by height may give clusters that no run has all at one time."""
        return self.cuts_top_down or self.cut_convention in ("inertia", "mean_inertia") or not self.takes_reversals

    def accepts(self, case: Case) -> bool:
        """Code that cuts into a fixed number of clusters cannot be asked for an impossible one."""
        if self.mode.linkage.is_opaque and case.n > _MOST_WITH_A_FORMULA:
            return False
        return case.n >= self.min_size and (not self.block_count or case.component_count <= self.block_count < case.n)

    def request(self, case: Case, op: str) -> Message:
        request = {"op": op, **case.to_json(), "method": self.mode.method_word, "metric": self.mode.metric_word}
        request["over"] = case.recipe.over
        if (beta := self.mode.linkage.beta) is not None:
            request["beta"] = float(beta)
        if case.kind == "dissimilarity" and self.form == "condensed":
            request["data"] = case.data[np.triu_indices(case.n, 1)].tolist()
        return request

    def call(self, request: Message) -> Message:
        call: Call = {"request": request, "reply": None}
        self.calls.append(call)
        call["reply"] = reply = as_reply(self.client.call(request), request)
        if not self.client.greeting().support.ordered:
            reply["ordered"] = False
        if reply.get("error"):
            raise Fault("error", f"it raised {shortened(reply['error'])}")
        if (altered := reply.get("altered")) and (request["op"], "input_altered") not in self.overlooked:
            what = ", ".join(map(str, altered)) if isinstance(altered, list) else "input"
            raise Fault("input_altered", f"it changed the caller's {shortened(what)}")
        if reply.get("overwrote") and (request["op"], "result_overwritten") not in self.overlooked:
            raise Fault("result_overwritten", "it changed the array that the call before had returned")
        if reply.get("unreadable"):
            raise Fault("unreadable", f"it returned no result that can be read: {shortened(reply['unreadable'])}")
        return reply

    def cluster(self, case: Case) -> None:
        self.latest = case, None, False
        result = read_result(self.call(self.request(case, "cluster")), case)
        try:
            report = self.judge(case, result)
        except Fault as fault:
            if fault.run is not None and isinstance(result, Merges):
                self.latest = case, _in_order(fault.run, result), False
            raise
        if isinstance(result, Merges) and report.run is not None:
            self._narrow_conventions(case, result, report)
            self.latest = case, _in_order(report.run, result), True
        elif isinstance(result, Partition) and not case.component_count < result.blocks.max() + 1 < case.n:
            raise Vacuous("labels that undo every merge, or none, are right for any data")

    def tree(self, case: Case) -> tuple[Merges | None, bool]:
        """That of ``cluster`` for a cut to be compared with, and whether it is right. Its faults have their turn."""
        if "cluster" in self.client.greeting().ops and (self.latest is None or self.latest[0] is not case):
            with suppress(Fault, Undecided):
                self.cluster(case)
        return self.latest[1:] if self.latest else (None, False)

    def judge(self, case: Case, result: Merges | Partition, cut: ClaimedCut | None = None) -> Report:
        budget = 2_000 + 30 * case.n  # small inputs settle what a long search on a large one would
        judge: Callable[..., Report] = verify_problem if cut is None else partial(verify_claim, cut=cut)
        verify = partial(judge, case.problem, result, precision=self.mode.precision, budget=budget)
        try:
            report = verify(diagnose=False)
        except InputError as error:
            if self.mode.linkage.is_opaque:  # its formula failed
                raise
            raise Fault("wrong_object_count", str(error)) from None
        if isinstance(result, Merges) and not self.mode.in_single_precision and _is_rounded(result, report):
            raise Fault("height_mismatch", "the heights were rounded to fewer than six digits")
        if report.verdict == "undecided":
            raise Undecided(_DOUBTS.get(report.findings[0].rule, _DOUBTS["too_coarse"]))
        if report.verdict == "wrong":
            first = report.findings[0]
            run = report.run if {finding.rule for finding in report.findings} <= set(WRONG_VALUES) else None
            raise Fault(first.rule, first.message, first.evidence, verify, first.details.get("relative_gap"), run)
        self.rounded |= report.verdict == "rounding"
        return report

    def _narrow_conventions(self, case: Case, merges: Merges, report: Report) -> None:
        if not len(merges.children):
            return
        fitting: tuple[str, ...] = report.conventions or (NO_HEIGHTS,)
        if self.mode.takes_weights and ("linkage_per_object" if case.weights is None else "linkage") in fitting:
            fitting += (SHARED_WEIGHT,)
        common = tuple(name for name in self.conventions or fitting if name in fitting)
        if not common:
            here, earlier = (" or ".join(named(names)) for names in (fitting, self.conventions or ()))
            evidence = f"here: {here}", f"on earlier inputs: {earlier}"
            raise Fault("convention_changes", "the heights do not follow one convention on every input", evidence)
        if common != self.conventions:
            self.conventions, self.witness = common, case


def _in_order(run: Tree, merges: Merges) -> Merges:
    return Merges(run.children.astype(float), in_order_of(run, merges).heights)


def _is_rounded(merges: Merges, report: Report) -> bool:
    """`verify` allows for that, as it reads what people saved. A program has no such excuse."""
    if report.verdict == "undecided" and report.findings[0].rule == "too_coarse" and report.findings[0].step is None:
        return merges.heights is not None and bool((merges.heights % 1 == 0).all())
    return any(notice.rule == "heights_rounded" for notice in report.notices) and (report.height_accuracy or 0) > 1e-5


def named(conventions: tuple[str, ...]) -> tuple[str, ...]:
    """Without `SHARED_WEIGHT`, which on inputs without weights is ``linkage_per_object``."""
    return tuple(name for name in conventions if name != SHARED_WEIGHT) or ("linkage_per_object",)
