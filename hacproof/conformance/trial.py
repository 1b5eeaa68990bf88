"""The checks of one target in one mode: learn how to call it, then search for a failing input."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from hacproof.conformance.examiner import Examiner, read_result
from hacproof.conformance.failures import Saved
from hacproof.conformance.faults import Fault, Undecided, Vacuous
from hacproof.conformance.inputs import families
from hacproof.conformance.inputs.cases import Case, Mode
from hacproof.conformance.investigation import Investigation, Sighting, attempt
from hacproof.conformance.options import Options
from hacproof.conformance.outcome import CheckResult
from hacproof.conformance.shrinking import SMALL
from hacproof.conformance.suite import BY_NAME, Check
from hacproof.conformance.targets.client import Client
from hacproof.judge.report import Finding
from hacproof.model.results import Merges, Partition

_QUICK = 0.004  # seconds; a call this quick is made however much time its check has used
_PROBE_SIZES = (12, 17)
_FURTHER_INPUTS = 150  # tried when a failure will not shrink: another may


class _Try(NamedTuple):
    result: Merges | Partition | None
    sighting: Sighting | None


class Trial:
    def __init__(self, client: Client, mode: Mode, options: Options) -> None:
        self.client, self.mode, self.options = client, mode, options
        self.examiner = Examiner(client, mode, client.greeting().support.form or "square")
        self.notes: list[str] = []
        self._diagnoses: Sequence[Finding] = ()
        self._early: Sighting | None = None  # a fault may show on the first few calls alone
        self._history: list[Case] = []
        self._plain_rules: set[str] = set()  # whose first failure needed no earlier call
        self._seen_rules: set[str] = set()
        self._probed = "cluster" not in client.greeting().ops

    def search(self, check: Check) -> CheckResult:
        name, pace = f"{self.mode}/{check.name}", self.client.pace
        if hang := self._probe():
            return self._failed(check, hang, 0, iter(()))
        deadline = pace.spent + check.seconds * max(1, self.options.effort)
        passed, rounded, too_slow, doubts = 0, False, 0, []
        cases = filter(self.examiner.accepts, check.cases(self.mode, self.options.seed, self.options.effort))
        for case in cases:
            if pace.expected(case.n) > max(_QUICK, deadline - pace.spent) and (passed or case.n > SMALL):
                too_slow += 1
                continue
            try:
                if sighting := attempt(self.examiner, check, case):
                    return self._failed(check, sighting, passed, cases)
            except Undecided as doubt:
                doubts.append(doubt)
            else:
                passed, rounded = passed + 1, rounded or self.examiner.rounded
            self._history.append(case)
        unsettled = [doubt for doubt in doubts if not isinstance(doubt, Vacuous)]
        if len(unsettled) > passed:
            return CheckResult(name, "undecided", passed, str(unsettled[0]))
        notes = ["the target is slow, so the larger inputs were left out"] * bool(too_slow)
        notes += [f"on some inputs {doubt}" for doubt in unsettled[:1]]
        if check.name == "basic" and self._early:
            return self._failed(check, self._early, passed, iter(()))
        if not passed:
            return CheckResult(name, "skipped", note=str([*doubts, *notes, "no input suits the target"][0]))
        return CheckResult(name, "passed", passed, "; ".join(notes), rounded=rounded)

    def replay(self, check: Check, saved: Saved) -> CheckResult:
        """In a fresh process, and with no memory of other inputs."""
        name = f"{self.mode}/{check.name}"
        self._probe()
        self.client.close()
        examiner = replace(self.examiner, conventions=None)
        try:
            sighting = attempt(examiner, check, saved.case, saved.earlier)
        except Undecided as doubt:
            return CheckResult(name, "undecided", note=str(doubt))
        if sighting is None:
            return CheckResult(name, "passed", 1, rounded=examiner.rounded)
        failure = Investigation(examiner, check, sighting, thorough=False).failure(self.options.seed)
        return CheckResult(name, "failed", failure=replace(failure, reproducible=True))

    def _probe(self) -> Sighting | None:
        """Does it need a condensed matrix, and does it always cut into the same number of clusters?

        A hang is returned, as it is too slow to find twice. Any other fault is kept for "basic" to report.
        """
        if self._probed:
            return None
        self._probed = True
        rng = np.random.default_rng(0)
        probes = [next(BY_NAME["basic"].cases(self.mode, 0, 1))]
        probes += [families.generic(rng, self.mode, n) for n in _PROBE_SIZES]
        tries = []
        for case in probes:
            tries.append(tried := self._try(self.examiner, case))
            if tried.sighting and tried.sighting.fault.rule == "hang":
                return tried.sighting
        if self._form_is_open and all(tried.result is None for tried in tries[1:]):
            condensed = replace(self.examiner, form="condensed")
            others = [self._try(condensed, case) for case in probes]
            if all(tried.result is not None for tried in others[1:]):
                self.examiner, tries = condensed, others
                self.notes.append("the target refuses a square matrix, so it was given condensed ones")
        counts = {int(tried.result.blocks.max()) + 1 for tried in tries[1:] if isinstance(tried.result, Partition)}
        if len(counts) == 1:
            self.examiner.block_count = counts.pop()
        sightings = (tried.sighting for tried in tries if tried.sighting)
        self._early = next((sighting for sighting in sightings if self.examiner.accepts(sighting.case)), None)
        if (ordinary := tries[1].sighting) and ordinary.fault.recheck:
            self._diagnoses = ordinary.fault.recheck(exact=False).diagnoses
        return None

    @property
    def _form_is_open(self) -> bool:
        return self.mode.kind == "dissimilarity" and self.client.greeting().support.form is None

    def _try(self, examiner: Examiner, case: Case) -> _Try:
        examiner.calls, result = [], None
        self._history.append(case)
        try:
            result = read_result(examiner.call({"op": "cluster", **examiner.request(case)}), case)
            with suppress(Undecided):
                examiner.judge(case, result)
        except Fault as fault:
            return _Try(result, Sighting(case, fault, examiner.calls))
        return _Try(result, None)

    def _failed(self, check: Check, sighting: Sighting, passed: int, further: Iterator[Case]) -> CheckResult:
        name, rule = f"{self.mode}/{check.name}", sighting.fault.rule
        if rule == "hang" and self.client.pace.hurried:
            return CheckResult(name, "undecided", passed, "no prompt answer, and after one hang no other is waited out")
        thorough = rule not in self._seen_rules
        self._seen_rules.add(rule)
        found = Investigation(self.examiner, check, sighting, thorough=thorough)
        if rule != "hang" or self.client.answers:
            found.shrink()
        if rule == "hang":
            found.confirm_hang()
        else:
            found = self._smallest(found, further) if thorough and check.name != "large" else found
            if rule not in self._plain_rules:
                found.confirm(self._history)
                if found.reproducible and not found.sighting.earlier:
                    self._plain_rules.add(rule)
        failure = found.failure(self.options.seed, self._diagnoses)
        if thorough and self._right_when_condensed(found):
            hint = "given a condensed matrix it is right; if that is the only form it takes, pass --form condensed"
            failure = replace(failure, diagnoses=(*failure.diagnoses, hint))
        return CheckResult(name, "failed", passed, failure=failure)

    def _smallest(self, best: Investigation, further: Iterator[Case]) -> Investigation:
        """Shrinking can stall. A few more of the check's failing inputs then get their turn."""
        turns, spent = 4, self.client.pace.spent
        for case in islice(further, _FURTHER_INPUTS):
            if best.sighting.case.n <= SMALL or not turns or self.client.pace.spent - spent > 10:
                break
            examiner = replace(self.examiner)
            try:
                sighting = attempt(examiner, best.check, case)
            except Undecided:
                continue
            if sighting and sighting.fault.rule == best.sighting.fault.rule:
                other, turns = Investigation(examiner, best.check, sighting, thorough=False), turns - 1
                other.shrink()
                best = min(best, other, key=lambda found: found.sighting.case.n)
        return best

    def _right_when_condensed(self, found: Investigation) -> bool:
        if not self._form_is_open or self.examiner.form != "square" or found.sighting.fault.recheck is None:
            return False
        try:
            condensed = replace(self.examiner, form="condensed", conventions=None)
            return attempt(condensed, found.check, found.sighting.case) is None
        except Undecided:
            return False
