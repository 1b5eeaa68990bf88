"""Run checks on a target."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from hacproof.conformance.check_run import CheckRun, Memory
from hacproof.conformance.checks import ConformanceCheck
from hacproof.conformance.examiner import Examiner, named
from hacproof.conformance.failures import Failure
from hacproof.conformance.faults import Fault
from hacproof.conformance.known import Entry, read_known
from hacproof.conformance.modes import TargetMode, modes_of
from hacproof.conformance.outcome import CheckResult, Outcome
from hacproof.conformance.patterns import could_apply, matches
from hacproof.conformance.settings import CheckSettings
from hacproof.conformance.suite import BY_NAME, CHECKS
from hacproof.conformance.targets.client import Client
from hacproof.conformance.targets.greeting import Greeting, of_python
from hacproof.conformance.targets.launching import TargetLike, launcher_for
from hacproof.conformance.targets.protocol import Message
from hacproof.model.errors import InputError
from hacproof.model.progress import advance, listening
from hacproof.model.recipe import method_named, metric_named
from hacproof.model.vocabulary import CONSTRAINT_KINDS, KINDS

# A target that has never answered is given up after this many restarts.
_HANGS, _CRASHES = 3, 12
_WHOLE_EFFORTS = 2.5  # that the linkages of one run share, so that all seven of SciPy's take under a minute
_SINGLE = "single precision explains every failure: the checks that failed pass with --precision single"


@dataclass(frozen=True)
class PlannedCheck:
    mode: TargetMode
    check: ConformanceCheck

    @property
    def id(self) -> str:
        return f"{self.mode}/{self.check.name}"


class Run:
    """One target under one set of settings. ``assumed`` describes the target, where they and it do not."""

    def __init__(self, target: TargetLike, settings: CheckSettings, assumed: Message) -> None:
        self.settings, described = settings, {**assumed, **settings.described}
        self.known = read_known(settings.known_failures)
        self.client = Client(launcher_for(target, settings.python), settings.timeout, described)
        self._excused_blindly: set[TargetMode] = set()  # by an entry that names no rule
        self._check_runs: dict[TargetMode, CheckRun] = {}
        self._memories: dict[tuple[str, bool], Memory] = {}

    @cached_property
    def greeting(self) -> Greeting:
        """A `Target` in hand is not started just to be asked."""
        in_hand = self.client.launcher.in_hand
        greeting = of_python(in_hand, self.client.described) if in_hand else self.client.greeting()
        for name in ("weights", "form", "squared", "min_size", "beta"):
            if (given := getattr(self.settings, name)) and given != getattr(greeting.support, name):
                raise InputError(f"{name}={given!r} describes a plain function, but this target declares itself")
        if self.settings.squared and not any(mode.recipe.squared for mode in modes_of(greeting.support)):
            raise InputError(f"squared has no meaning for {', '.join(greeting.support.method_names)}")
        return greeting

    @cached_property
    def steps(self) -> list[PlannedCheck]:
        """Every check that applies to a declared mode. A metric that is asked for by name is checked in full."""
        modes, asked = modes_of(self.greeting.support), [metric_named(name) for name in self.settings.metric]
        if len(asked) == 1:
            modes = [
                replace(mode, is_further_metric=False) if [mode.recipe.metric] == asked else mode for mode in modes
            ]
        return [PlannedCheck(mode, check) for mode, check in product(modes, CHECKS) if check.applies(mode)]

    @cached_property
    def selected(self) -> list[PlannedCheck]:
        steps = [step for step in self.steps if self.settings.selects(step.mode)]
        return [step for step in steps if any(matches(pattern, step.id) for pattern in self.settings.only or ["*"])]

    @cached_property
    def share(self) -> float:
        """The part of the effort that each linkage gets. It does not depend on which checks are run."""
        linkages = {step.mode.linkage_name for step in self.steps if self.settings.selects(step.mode)}
        return min(1, _WHOLE_EFFORTS / max(1, len(linkages)))

    def reason_to_skip(self, step: PlannedCheck) -> str | None:
        reasons = {**self.greeting.support.skip, **dict.fromkeys(self.settings.skip, "on request")}
        given = (reason or "declared" for pattern, reason in reasons.items() if matches(pattern, step.id))
        return step.check.unsupported(self.greeting, step.mode) or next(given, None)

    def stale(self, entry: Entry, results: Sequence[CheckResult]) -> str | None:
        """An entry is stale if it names no check, or if all that it names have run without its fault."""
        ids = {step.id for step in self.steps if matches(entry.check, step.id) and not self.reason_to_skip(step)}
        if not ids:
            return None if could_apply(entry.check) else f"{entry} names no check"
        ran = [result for result in results if result.id in ids and result.status in ("passed", "known")]
        still_fails = any(entry.names(fault) for result in ran for fault in result.faults)
        return None if len(ran) < len(ids) or still_fails else f"{entry} passes now"

    def has_been_right(self, step: PlannedCheck) -> bool:
        """Whether each way in which the step asks has had a right answer in its mode."""
        run = self._check_runs.get(step.mode)
        return run is not None and all(run.right[way] for way in step.check.ways(self.greeting))

    def untested(self) -> dict[TargetMode, str]:
        """The modes that cannot pass, as some function was not once right there, and the reason.

        Only entries that name its faults excuse that, and only if the function was right in another mode.
        """
        runs, reasons = self._check_runs, {}
        for mode, run in runs.items():
            for way in (way for way, right in run.right.items() if not right):
                function = "cluster" if way == "cluster" else f"{self.greeting.op_of(way)} by {way}"
                if way not in run.faulted:
                    reasons[mode] = f"{function} was not judged on any input"
                elif mode in self._excused_blindly or not any(other.right[way] for other in runs.values()):
                    reasons[mode] = f"{function} was right on no input, which no known failure excuses"
        return reasons

    def everything(self) -> Outcome:
        try:
            self.client.greeting()
        except Fault as fault:
            return self._no_greeting(fault)
        results: list[CheckResult] = []
        stopped = False
        for done, step in enumerate(self.selected):
            advance(step.id, done, len(self.selected))
            if stopped:
                results.append(CheckResult(step.id, "skipped", note="the run stopped at a failure", mode=step.mode))
            else:
                results.append(self.one(step))
                stopped = self.settings.exit_first and results[-1].status == "failed"
        stale = [found for entry in self.known if (found := self.stale(entry, results))]
        notes = [_SINGLE] * self._single_precision_explains(results)
        if self.share < 1:
            notes.append(f"each linkage got {self.share:.0%} of the random inputs; --method gives one of them all")
        if self._excused_blindly:
            notes.append("some known failures name no rule; --write-known-failures writes entries that do")
        outcome = self._outcome([*self._held_to_a_test(results), *self._undeclared()])
        return replace(outcome, stale=stale, notes=[*outcome.notes, *notes])

    def replay(self, failures: Sequence[Failure]) -> Outcome:
        try:
            modes = [replace(mode, is_further_metric=False) for mode in modes_of(self.client.greeting().support)]
        except Fault as fault:
            return self._no_greeting(fault)
        results = []
        for done, saved in enumerate(failures):
            advance("replaying", done, len(failures))
            check, case = BY_NAME[saved.check_name], saved.case
            mode = next((mode for mode in modes if case and mode.fits(case) and check.applies(mode)), None)
            if mode is None:
                results.append(CheckResult(saved.check, "undecided", note="the target does not take this input"))
            elif reason := check.unsupported(self.greeting, mode):
                results.append(CheckResult(saved.check, "undecided", note=reason, mode=mode))
            else:
                results.append(self._noted(self._check_run(mode).replay(check, saved), mode))
        if not any(result.inputs for result in results):
            results = [_unexcused(result, "no input was right, which no known failure excuses") for result in results]
        return self._outcome(results)

    def one(self, step: PlannedCheck) -> CheckResult:
        reason = self.reason_to_skip(step)
        if not self.client.answers and self.client.generation > (_HANGS if self.client.pace.hurried else _CRASHES):
            reason = reason or "the target has not answered any call"
        if reason:
            return CheckResult(step.id, "skipped", note=reason, mode=step.mode)
        with listening(None):  # the judge's own progress would only flicker
            return self._noted(self._check_run(step.mode).search(step.check), step.mode)

    def _noted(self, result: CheckResult, mode: TargetMode) -> CheckResult:
        if result.status == "failed" and any(failure.rule == "hang" for failure in result.failures):
            self.client.pace.hurried = True
        if not all(entry.rule for entry in result.excused_by):
            self._excused_blindly.add(mode)
        return replace(result, mode=mode)

    def _held_to_a_test(self, results: list[CheckResult]) -> list[CheckResult]:
        """In a mode that is `untested`, known failures fail after all. If nothing fails, it is undecided."""
        for mode, note in self.untested().items():
            results = [_unexcused(result, note) if result.mode == mode else result for result in results]
            if all(result.status in ("passed", "skipped") for result in results if result.mode == mode):
                results.append(CheckResult(f"{mode}/something_checked", "undecided", note=note, mode=mode))
        return results

    def _single_precision_explains(self, results: Sequence[CheckResult]) -> bool:
        """There must be a sign of it, since its inputs are tamer, and would let other faults pass too."""
        ids = {result.id for result in results if result.status == "failed"}
        failed = [step for step in self.selected if step.id in ids]
        if self.greeting.support.precision == "single" or not any(self._check_run(s.mode).looks_single for s in failed):
            return False
        runs = {step.mode: self._new_run(replace(step.mode, precision="single")) for step in failed}
        with listening(None):
            return all(runs[step.mode].passes(step.check) for step in failed)

    def _check_run(self, mode: TargetMode) -> CheckRun:
        if mode not in self._check_runs:
            self._check_runs[mode] = self._new_run(mode)
        return self._check_runs[mode]

    def _new_run(self, mode: TargetMode) -> CheckRun:
        """A sort of cut that is skipped, or known to fail under any rule, is asked for in no check."""
        support, settings = self.greeting.support, self.settings
        patterns = [*support.skip, *settings.skip, *(entry.check for entry in self.known if not entry.rule)]
        skipped = (name for name in BY_NAME if any(matches(pattern, f"{mode}/{name}") for pattern in patterns))
        examiner = Examiner(self.client, mode, support.form or "square", frozenset(skipped))
        memory = self._memories.setdefault((mode.linkage_name, mode.is_further_metric), Memory())
        return CheckRun(examiner, settings, settings.effort * self.share, self.known, memory)

    def _undeclared(self) -> list[CheckResult]:
        """Every kind and constraint that it lacks, and every method and metric that was asked for in vain."""
        support, recipes = self.greeting.support, [step.mode.recipe for step in self.steps]
        ids = [f"kind={kind}" for kind in KINDS if kind not in support.kinds]
        ids += [f"constraint={name}" for name in CONSTRAINT_KINDS if name not in support.constraints]
        methods, metrics = {recipe.method for recipe in recipes}, {recipe.metric for recipe in recipes}
        ids += [f"method={name}" for name in self.settings.method if method_named(name) not in methods]
        ids += [f"metric={name}" for name in self.settings.metric if metric_named(name) not in metrics]
        return [CheckResult(check_id, "skipped", note="not declared") for check_id in ids]

    def _no_greeting(self, fault: Fault) -> Outcome:
        name, seed = self.client.launcher.name, self.settings.seed
        message = f"asked to say hello, {fault.message}"
        failure = Failure("protocol", fault.rule, message, fault.evidence, target=name, seed=seed)
        return Outcome(name, None, seed, [CheckResult("protocol", "failed", failure=failure)])

    def _outcome(self, results: list[CheckResult]) -> Outcome:
        greeting, runs = self.client.greeting(), self._check_runs
        found = {str(mode): run.examiner.conventions for mode, run in runs.items()}
        conventions = {mode: named(names) for mode, names in found.items() if names}
        notes = list(dict.fromkeys(note for run in runs.values() for note in run.notes))
        name, version = greeting.support.name or self.client.launcher.name, greeting.support.version
        if self.client.launcher.built_in:
            version = version or next(iter(greeting.libraries.values()), None)
        about: Message = {"runtime": greeting.runtime, "libraries": greeting.libraries}
        return Outcome(name, version, self.settings.seed, results, conventions, notes, **about)


def _unexcused(result: CheckResult, note: str) -> CheckResult:
    return replace(result, status="failed", note=note) if result.status == "known" else result
