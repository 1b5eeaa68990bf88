"""From failing inputs to a `Failure`: shrink one, repeat it in a fresh process, and recheck it exactly."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from hacproof.conformance import causes
from hacproof.conformance.checks import ConformanceCheck, Sighting
from hacproof.conformance.examiner import NO_HEIGHTS, Examiner, named
from hacproof.conformance.failures import Failure
from hacproof.conformance.faults import FATAL_RULES, Fault, Undecided
from hacproof.conformance.inputs.clouds import rows_for
from hacproof.conformance.reproduction import output_of, reproduction_of
from hacproof.generation import graphs
from hacproof.generation.cases import Case
from hacproof.generation.shrinking import LONG, SMALL, shrink

# The symptoms that a linkage has shown, each with whether it is known to need no earlier call.
Memory = dict[str, bool]
# What one shrink may cost, while the input is large and once it is small: tries, restarts, and the target's seconds.
Limits = Sequence[tuple[int, int, float]]
_THOROUGH: Limits = ((900, 24, 15.0), (250, 5, 8.0))  # for a first failure
_BRIEF: Limits = ((360, 6, 4.0), (60, 0, 1.0))  # for another try at it
_ECHO: Limits = ((12, 0, 1.0), (6, 0, 0.5))  # for the same symptom in a later check
_POLISH = 60  # tries at lowering small whole numbers, in a thorough shrink
_SECOND_CHANCES = 4  # further failing inputs that are shrunk when the first stalls


@dataclass
class Investigation:
    """All the sightings of one symptom of one function in one check, and how things stood at the first."""

    examiner: Examiner
    check: ConformanceCheck
    history: Sequence[Case]
    sightings: list[Sighting] = field(default_factory=list)

    @property
    def fault(self) -> Fault:
        return self.sightings[0].fault

    @property
    def sort(self) -> tuple[str, str, str]:
        """The rule, the function, and what was raised: not where, as lines move."""
        rule, raised, *_ = [*self.fault.symptom.split(), ""]
        return rule, self.examiner.op, raised

    def failure(self, seed: int, memory: Memory | None, others: Sequence[Sighting], passed: Sequence[int]) -> Failure:
        """``others`` are all the check's sightings, and ``passed`` its right sizes. A replay has no ``memory``."""
        examiner, check, is_first = self.examiner, self.check, self.fault.symptom not in (memory or {})
        start, found, reproducible = self._pursue(memory)
        fault, report = found.fault, None
        if fault.recheck is not None:
            report = fault.recheck(exact=found.case.n <= LONG or is_first, diagnose=False)
            if report.passed:
                raise AssertionError(f"the exact reference disagrees with the judge on {found.calls[-1]}")
            if (exact := report.findings[0]).rule == fault.rule:  # the judge's own figures may be rough
                fault = replace(fault, message=exact.message, evidence=exact.evidence)
        only_tiny = check.name == "basic" and max(one.case.n for one in self.sightings) < min(passed, default=0)
        said = causes.confirmed_diagnoses(others) if is_first and fault.recheck else []
        said += causes.advice(check.name, found, larger_inputs_pass=only_tiny)
        if is_first and fault.recheck and causes.is_right_when_condensed(examiner, check, found.case):
            said.append("given a condensed matrix it is right; if it takes no other form, pass --form condensed")
        size, gap = causes.size_of(others, len(passed) + len(others)) if fault.recheck else (None, None)
        stateful = check.name == "repeated_calls" or fault.rule == "result_overwritten"
        calls = [*found.earlier_calls, *(found.calls if stateful else found.calls[-1:])]
        earlier, convention = found.earlier, named(examiner.conventions or (NO_HEIGHTS,))[0]
        if fault.rule == "convention_changes" and not earlier and not reproducible and examiner.witness:
            earlier = [examiner.witness]
        return Failure(
            f"{examiner.mode}/{check.name}",
            fault.rule,
            fault.message,
            tuple(fault.evidence),
            found.case,
            tuple(earlier),
            reproducible,
            found.calls[-1],
            None if report is None else report.to_json(),
            tuple(said),
            target=examiner.client.launcher.name,
            seed=seed,
            original_size=start.case.n,
            precision=examiner.mode.precision,
            form=examiner.form,
            output=output_of(found.calls[-1]),
            convention=examiner.cut_convention if convention == NO_HEIGHTS else convention,
            size=size,
            gap=gap,
            **reproduction_of(examiner.client, calls),
        )

    def _pursue(self, memory: Memory | None) -> tuple[Sighting, Sighting, bool | None]:
        """The sighting that shrank best, what it shrank to, and whether that failed again if it was tried."""
        symptom, start = self.fault.symptom, self.sightings[0]
        if memory is None:
            return start, start, True
        limits = _ECHO if symptom in memory else _THOROUGH
        is_plain = memory.setdefault(symptom, False)
        best = start if symptom == "hang" and not self.examiner.client.answers else self._shrunk(start, limits)
        if symptom == "hang":  # shrinking waits only briefly for each answer; what is reported was waited out
            again = None if best is start else self._again(best.case)
            return start, again or start, True if again else None
        for other in self.sightings[1 : 1 + _SECOND_CHANCES] if limits is _THOROUGH else ():
            has_stalled = best.case.n > SMALL and self.check.name != "large"
            if has_stalled and (shrunk := self._shrunk(other, _BRIEF)).case.n < best.case.n:
                start, best = other, shrunk
        if is_plain:
            return start, best, None
        if not (again := self._afresh(best.case) or (None if start is best else self._afresh(start.case))):
            return start, best, False
        memory[symptom] = not again.earlier
        return start, self._shrunk(again, limits) if again.earlier and again.case.n > SMALL else again, True

    def _shrunk(self, start: Sighting, limits: Limits) -> Sighting:
        """If it needs earlier inputs, each try is made in a fresh process that has had those."""
        client, mode, best, tries, n = self.examiner.client, self.examiner.mode, start, 0, start.case.n
        generation, spent, promises = client.generation, client.pace.spent, _promises(start.case)

        def fails(case: Case) -> bool:
            nonlocal best, tries
            if not promises <= _promises(case):
                return False
            tries += 1
            best = (found := self._again(case, start.earlier or None)) or best
            return found is not None

        def exhausted() -> bool:
            lost = self.fault.rule in FATAL_RULES  # so the next try needs a restart
            costs = tries, client.generation - generation + lost, client.pace.spent - spent
            return any(cost > limit for cost, limit in zip(costs, limits[best.case.n <= SMALL], strict=True))

        hurried = client.pace.hurried
        client.pace.hurried |= self.fault.rule == "hang"
        if n > LONG and start.case.weights is None and start.case.component_count == 1:
            # A fault that only needs size shows here too, and dropping objects leaves this tree's shape alone.
            fails(mode.case(rows_for(mode, [*range(n - 2), n**2, 3 * n**2]), graphs.path(n)))
        shrink(best.case, fails, precision=mode.precision, polish=_POLISH * (limits is _THOROUGH), exhausted=exhausted)
        client.pace.hurried = hurried
        return best

    def _afresh(self, case: Case) -> Sighting | None:
        """In a fresh process, after whichever earlier calls it needs."""
        history, witness = self.history, [self.examiner.witness] if self.examiner.witness else []
        alike = [other for other in history if other.data.shape == case.data.shape and other.key != case.key]
        preludes = [[], witness, [case], alike[:1], alike[-1:], history[:1], history[:2], history[-1:]]
        distinct = {tuple(other.key for other in earlier): earlier for earlier in preludes}
        return next(filter(None, (self._again(case, earlier) for earlier in distinct.values())), None)

    def _again(self, case: Case, earlier: Sequence[Case] | None = None) -> Sighting | None:
        """The same symptom on this input. With ``earlier`` inputs, even none, the process is a fresh one."""
        examiner = replace(self.examiner)
        if earlier is not None:
            examiner.client.close()
            examiner.conventions = examiner.latest = None
        try:
            found = self.check.attempt(examiner, case, earlier or ()) if examiner.accepts(case) else None
        except Undecided:
            return None
        if found is None or found.case.key != case.key or bool(found.fault.recheck) != bool(self.fault.recheck):
            return None
        return found if found.fault.symptom == self.fault.symptom else None


def _promises(case: Case) -> set[str]:
    """What shrinking must keep true.

    An input must not turn into one that the target never claimed to handle, nor gain duplicates, which a reader
    would take for the cause.
    """
    rows, plain_metric = case.rows, case.recipe.metric == "euclidean"
    holding = {
        "connected": case.component_count == 1,
        "euclidean": case.is_euclidean(),
        "distinct": len({row.tobytes() for row in rows}) == case.n,
        "positive": not plain_metric and (rows > 0).all(),
        "binary": not plain_metric and ((rows == 0) | (rows == 1)).all(),
        "no row of zeros": not plain_metric and rows.any(axis=1).all(),
    }
    return {name for name, holds in holding.items() if holds}
