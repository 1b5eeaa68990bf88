"""One check of a target in one mode: try its inputs in every way, and give the result."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from hacproof.conformance import causes
from hacproof.conformance.checks import ConformanceCheck, Sighting
from hacproof.conformance.failures import Failure
from hacproof.conformance.faults import FATAL_RULES, SIDE_EFFECTS, Undecided, Vacuous
from hacproof.conformance.investigation import Investigation, Memory
from hacproof.conformance.known import Entry
from hacproof.conformance.outcome import CheckResult, Status
from hacproof.conformance.probing import Probe
from hacproof.conformance.settings import CheckSettings
from hacproof.conformance.suite import matches
from hacproof.generation.cases import Case
from hacproof.generation.shrinking import SMALL

_QUICK = 0.004  # seconds; a call this quick is made however much time its check has used
_MOST_SYMPTOMS = 4  # investigated in one check
_MOST_RESTARTS = 3  # in one check
_UNCOUNTED = (*FATAL_RULES, *SIDE_EFFECTS, "convention_changes")  # how often these show does not follow from the inputs


class Trial:
    """Each is used for one `search`, `replay` or `passes`."""

    def __init__(self, probe: Probe, check: ConformanceCheck, settings: CheckSettings, known: Sequence[Entry]) -> None:
        self.probe, self.examiner, self.check, self.settings = probe, probe.examiner, check, settings
        self.id = f"{self.examiner.mode}/{check.name}"
        self.known = [entry for entry in known if matches(entry.check, self.id)]
        self.right = dict.fromkeys(check.ways(self.examiner.client.greeting()), 0)  # the number of inputs, by way
        self.passed: list[int] = []  # the sizes of the inputs that were right in every way that settled anything
        self.doubts: dict[str, list[Undecided]] = defaultdict(list)  # by way
        self.leads: dict[tuple[str, str], Investigation] = {}  # by function and symptom
        self.rounded = False
        self.too_slow = 0
        self.after_a_stop = 0  # inputs left out, since the target had hung or ended on one no smaller
        self.digest = 0  # of the inputs tried

    @property
    def sightings(self) -> list[Sighting]:
        return [sighting for lead in self.leads.values() for sighting in lead.sightings]

    def search(self, effort: float, memory: Memory) -> CheckResult:
        client, early = self.examiner.client, self.probe.sighting
        hung = early is not None and early.fault.rule == "hang"
        if hung:
            self.probe.sighting = None
        else:
            self._try_inputs(effort, hasty=self.settings.exit_first and not self.known)
        if early and not self.leads and (self.check.name == "basic" or hung):
            self.examiner.way = client.greeting().ways[0]
            self._note(early)
        self.probe.right.update(self.right)
        self.probe.looks_single |= self.check.name == "near_ties" and any(map(causes.is_like_single, self.sightings))
        if client.pace.hurried and {symptom for _, symptom in self.leads} == {"hang"}:
            return self._result("undecided", "no prompt answer, and after one hang no other is waited out")
        return self._failed(memory) if self.leads else self._faultless()

    def passes(self, effort: float) -> bool:
        self._try_inputs(effort, hasty=True)
        return bool(self.passed) and not self.leads

    def replay(self, saved: Failure) -> CheckResult:
        """In a fresh process, and with no memory of other inputs."""
        assert saved.case is not None
        if saved.case.n < self.examiner.min_size:
            return self._result("skipped", "the input has fewer objects than the target declares")
        self.examiner = replace(self.examiner, conventions=None)
        self.examiner.client.close()
        self._try_input(saved.case, saved.earlier)
        if self.leads:
            return self._failed(None)
        doubts = [doubt for found in self.doubts.values() for doubt in found]
        is_right = self.passed and all(isinstance(doubt, Vacuous) for doubt in doubts)
        return self._result("passed") if is_right else self._result("undecided", str(doubts[0]))

    def _try_inputs(self, effort: float, *, hasty: bool) -> None:
        """A fault does not end the check: it may hide another. After a crash, only larger inputs are tried."""
        examiner, pace = self.examiner, self.examiner.client.pace
        deadline, stops = pace.allowance(self.check.seconds * max(1, self.settings.effort)), list[Sighting]()
        cases = self.check.cases(examiner.mode, self.settings.seed, effort, examiner.min_size)
        for case in filter(examiner.accepts, cases):
            is_slow = pace.expected(case.n) > max(_QUICK, deadline - pace.spent)
            if stops and (case.n <= stops[-1].case.n or len(stops) >= _MOST_RESTARTS or stops[-1].fault.rule == "hang"):
                self.after_a_stop += 1
            elif is_slow and (self.passed or self.leads or case.n > SMALL):
                self.too_slow += 1
            else:
                found = self._try_input(case)
                stops += [sighting for sighting in found if sighting.fault.rule in FATAL_RULES]
                if hasty and found and causes.has_witnesses(found[0], self.sightings):
                    break
        examiner.overlooked = frozenset()

    def _try_input(self, case: Case, earlier: Sequence[Case] = ()) -> list[Sighting]:
        """Each way by itself, so that a fault of one function hides none of another."""
        examiner, sightings, right_before = self.examiner, [], self.right.copy()
        for way in self.right:
            examiner.way = way
            try:
                sighting = self.check.attempt(examiner, case, earlier)
            except Undecided as doubt:
                self.doubts[way].append(doubt)
                continue
            if sighting is None:
                self.right[way] += 1
                self.rounded |= examiner.rounded
                continue
            self._note(sighting)
            sightings.append(sighting)
            if sighting.fault.rule in SIDE_EFFECTS:
                examiner.overlooked |= {(examiner.op, sighting.fault.rule)}
            if sighting.fault.rule == "hang":
                break
        if self.right != right_before and not sightings:
            self.passed.append(case.n)
        self.digest = zlib.crc32(case.rows.tobytes(), self.digest)
        self.probe.history.append(case)
        return sightings

    def _note(self, sighting: Sighting) -> None:
        if (key := (self.examiner.op, sighting.fault.symptom)) not in self.leads:
            self.leads[key] = Investigation(replace(self.examiner), self.check, self.probe.history.copy())
        self.leads[key].sightings.append(sighting)
        self.probe.faulted.add(self.examiner.way)

    def _result(self, status: Status, note: str = "") -> CheckResult:
        inputs, left_out = 0 if status == "skipped" else len(self.passed), self.too_slow + self.after_a_stop
        rounded = self.rounded and status == "passed"
        return CheckResult(self.id, status, inputs, note, rounded=rounded, mode=self.examiner.mode, left_out=left_out)

    def _faultless(self) -> CheckResult:
        notes = ["the target is slow, so inputs were left out; a longer --timeout lets them in"] * bool(self.too_slow)
        for way, doubts in self.doubts.items():
            unsettled = [doubt for doubt in doubts if not isinstance(doubt, Vacuous)]
            if len(unsettled) > self.right[way]:
                return self._result("undecided", str(unsettled[0]))
            notes += [f"on some inputs {doubt}" for doubt in unsettled[:1]]
        *_, last_way = self.right
        if not self.passed or (self.check.cut and not self.right[self.check.cut]):
            return self._result("skipped", str([*self.doubts[last_way], *notes, "no input suits the target"][0]))
        return self._result("passed", "; ".join(dict.fromkeys(notes)))

    def _failed(self, memory: Memory | None) -> CheckResult:
        """It shows the first new fault, and the later ones but for wrong answers that the linkage has shown."""
        leads, known = list(self.leads.values()), self.known
        counts = Counter(lead.sort for lead in leads for _ in lead.sightings)
        limits = {sort: () if sort[0] in _UNCOUNTED else (str(counts[sort]), f"{self.digest:08x}") for sort in counts}
        faults = {sort: Entry(self.id, *sort, *limits[sort]) for sort in counts}
        excuses = {sort: [one for one in known if one.excuses(faults[sort], faults[leads[0].sort])] for sort in faults}
        used = [entry for entries in excuses.values() for entry in entries]
        if new := [lead for lead in leads if not excuses[lead.sort]]:
            grown = any(entry.rule and entry.names(faults[lead.sort]) for entry in known for lead in new)
            note = "on more inputs than its entry allows" if grown else "under a rule that its entry does not excuse"
            result = self._result("failed", note if known else "")
        else:
            result = self._result("known", used[0].reason)
        first, *later = new or leads
        if first.fault.recheck and memory:
            later = [lead for lead in later if not (lead.fault.recheck and lead.fault.symptom in memory)]
        failure, *further = (
            lead.failure(self.settings.seed, memory, self.sightings, self.passed)
            for lead in [first, *later][:_MOST_SYMPTOMS]
        )
        self.examiner.client.pace.hurried |= any(lead.fault.rule == "hang" for lead in new)
        return replace(result, failure=failure, further=further, faults=list(faults.values()), excused_by=used)
