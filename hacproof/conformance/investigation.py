"""From a failing input to a `Failure`: shrink it, repeat it in a fresh process, and recheck it exactly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hacproof.conformance.examiner import Examiner
from hacproof.conformance.failures import Failure
from hacproof.conformance.faults import Fault, Undecided
from hacproof.conformance.inputs.cases import Case
from hacproof.conformance.reproduction import code_for
from hacproof.conformance.shrinking import SMALL, shrink
from hacproof.conformance.suite import Check
from hacproof.judge.report import Finding, Report

# What one shrink may cost, by whether it is thorough and whether the input is already small:
# tries, restarts of the target, and seconds of its time.
_LIMITS = {
    (True, False): (900, 24, 15.0),
    (True, True): (600, 5, 8.0),
    (False, False): (360, 6, 4.0),
    (False, True): (80, 0, 1.0),
}
_HINTS = {
    "disconnected": "if disconnected graphs are not supported, pass --skip disconnected",
    "negative_linkages": "if only Euclidean data are supported, pass --skip negative_linkages --skip non_euclidean",
}


@dataclass(frozen=True)
class Sighting:
    case: Case
    fault: Fault
    calls: Sequence[Mapping[str, Any]]
    earlier: Sequence[Case] = ()
    earlier_calls: Sequence[Mapping[str, Any]] = ()


def attempt(examiner: Examiner, check: Check, case: Case, earlier: Sequence[Case] = ()) -> Sighting | None:
    """Raises `Undecided`. What the target makes of the ``earlier`` inputs does not matter."""
    examiner.calls, examiner.rounded = [], False
    for other in earlier:
        try:
            examiner.cluster(other)
        except (Fault, Undecided):
            continue
    before, examiner.calls = examiner.calls, []
    try:
        check.examine(examiner, case)
    except Fault as fault:
        return Sighting(fault.case or case, fault, examiner.calls, earlier, before)
    return None


class Investigation:
    """The first failure of each rule gets a thorough one. Its echoes in other checks are shrunk only briefly."""

    def __init__(self, examiner: Examiner, check: Check, sighting: Sighting, *, thorough: bool) -> None:
        self.examiner, self.check, self.sighting, self.thorough = examiner, check, sighting, thorough
        self.reproducible: bool | None = None
        self._unshrunk = sighting

    def shrink(self, after: Sequence[Case] = ()) -> None:
        """With ``after``, each try is made in a fresh process that has had those inputs."""
        client, tries = self.examiner.client, 0
        generation, spent = client.generation, client.pace.spent

        def fails(case: Case) -> bool:
            nonlocal tries
            tries += 1
            if not after:
                return self._repeats(replace(self.examiner), case)
            client.close()
            return self._repeats(replace(self.examiner, conventions=None), case, after)

        def exhausted() -> bool:
            limits = _LIMITS[self.thorough, self.sighting.case.n <= SMALL]
            lost = self.sighting.fault.rule in ("hang", "crash", "rubbish")  # so the next try needs a restart
            costs = tries, client.generation - generation + lost, client.pace.spent - spent
            return any(cost > limit for cost, limit in zip(costs, limits, strict=True))

        hurried = client.pace.hurried
        client.pace.hurried |= self.sighting.fault.rule == "hang"
        shrink(self.sighting.case, self.examiner.mode, fails, exhausted)
        client.pace.hurried = hurried

    def confirm(self, history: Sequence[Case]) -> None:
        """Find which earlier calls, if any, a fresh process needs before it fails too."""
        for case in dict.fromkeys([self.sighting.case, self._unshrunk.case]):
            alike = [other for other in history if other.data.shape == case.data.shape and other.key != case.key]
            witness = [self.examiner.witness] if self.examiner.witness else []
            tried = set()
            for earlier in ([], witness, [case], alike[:1], alike[-1:], history[:1], history[:2], history[-1:]):
                if (key := tuple(other.key for other in earlier)) not in tried:
                    tried.add(key)
                    self.examiner.client.close()
                    if self._repeats(replace(self.examiner, conventions=None), case, earlier):
                        self.reproducible = True
                        if earlier and case.n > SMALL:
                            self.shrink(after=earlier)
                        return
        self.reproducible = False

    def confirm_hang(self) -> None:
        """Shrinking waited only briefly for each answer; what is reported was waited out."""
        if self.sighting is not self._unshrunk:
            self.reproducible = self._repeats(replace(self.examiner), self.sighting.case) or None
            if not self.reproducible:
                self.sighting = self._unshrunk

    def failure(self, seed: int, general: Sequence[Finding] = ()) -> Failure:
        """``general`` diagnoses the target's answer on ordinary data, where chance agreement is unlikely."""
        sighting, client = self.sighting, self.examiner.client
        fault, report = sighting.fault, None
        if fault.recheck is not None:
            report = fault.recheck()
            if report.verdict != "wrong":
                raise AssertionError(f"the exact reference disagrees with the judge on {sighting.calls[-1]}")
        diagnoses = [] if report is None else list(map(str, general)) or self._lasting(report)
        if fault.rule in ("error", "height_not_finite", "not_contiguous") and self.check.name in _HINTS:
            diagnoses.append(_HINTS[self.check.name])
        if fault.rule == "hang":
            diagnoses.append("if the target is merely slow, raise --timeout")
        stateful = self.check.name == "repeated_calls" or fault.rule == "result_overwritten"
        calls = [*sighting.earlier_calls, *(sighting.calls if stateful else sighting.calls[-1:])]
        earlier = sighting.earlier
        if fault.rule == "convention_changes" and not earlier and not self.reproducible and self.examiner.witness:
            earlier = [self.examiner.witness]
        return Failure(
            f"{self.examiner.mode}/{self.check.name}",
            fault.rule,
            fault.message,
            tuple(fault.evidence),
            sighting.case,
            tuple(earlier),
            self.reproducible,
            sighting.calls[-1],
            None if report is None else report.to_json(),
            tuple(diagnoses),
            code_for(client, [call["request"] for call in calls]),
            client.launcher.name,
            seed,
            self._unshrunk.case.n,
            self.examiner.mode.precision,
            self.examiner.form,
        )

    def _lasting(self, report: Report) -> list[str]:
        """On a few objects many mistakes look alike, so a diagnosis must have held before shrinking too."""
        found, recheck = report.diagnoses, self._unshrunk.fault.recheck
        if found and recheck is not None and self.sighting is not self._unshrunk:
            before = {finding.message for finding in recheck(exact=False).diagnoses}
            found = tuple(finding for finding in found if finding.message in before)
        return list(map(str, found))

    def _repeats(self, examiner: Examiner, case: Case, earlier: Sequence[Case] = ()) -> bool:
        try:
            sighting = attempt(examiner, self.check, case, earlier) if examiner.accepts(case) else None
        except Undecided:
            return False
        if sighting is None or sighting.case.key != case.key:
            return False
        if _signature(sighting.fault) != _signature(self.sighting.fault):
            return False
        self.sighting = sighting
        return True


def _signature(fault: Fault) -> str:
    """An error must stay of its own type, or shrinking would slide to, say, a refusal of tiny inputs."""
    return fault.message.partition(":")[0][:40] if fault.rule == "error" and ":" in fault.message else fault.rule
