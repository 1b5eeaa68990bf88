"""Run checks on a target."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from hacproof.conformance.checks import ConformanceCheck
from hacproof.conformance.examiner import Examiner, named
from hacproof.conformance.failures import Failure
from hacproof.conformance.faults import Fault
from hacproof.conformance.investigation import Memory
from hacproof.conformance.known import Entry, read_known
from hacproof.conformance.modes import TargetMode, modes_of
from hacproof.conformance.outcome import CheckResult, Outcome
from hacproof.conformance.probing import Probe, probe
from hacproof.conformance.settings import CheckSettings
from hacproof.conformance.suite import BY_NAME, CHECKS, could_apply, matches
from hacproof.conformance.targets.client import Client
from hacproof.conformance.targets.greeting import Greeting, of_python
from hacproof.conformance.targets.launching import TargetLike, launcher_for
from hacproof.conformance.targets.protocol import Message
from hacproof.conformance.trial import Trial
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
        self._probes: dict[TargetMode, Probe] = {}
        self._memories: dict[tuple[str, bool], Memory] = defaultdict(dict)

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
        found = self._probes.get(step.mode)
        return found is not None and all(found.right[way] for way in step.check.ways(self.greeting))

    def untested(self) -> dict[TargetMode, str]:
        """The modes that cannot pass, as some function was not once right there, and the reason.

        Only entries that name its faults excuse that, and only if the function was right in another mode.
        """
        reasons = {}
        for mode, found in self._probes.items():
            for way in (way for way, right in found.right.items() if not right):
                function = "cluster" if way == "cluster" else f"{self.greeting.op_of(way)} by {way}"
                if way not in found.faulted:
                    reasons[mode] = f"{function} was not judged on any input"
                elif mode in self._excused_blindly or not any(other.right[way] for other in self._probes.values()):
                    reasons[mode] = f"{function} was right on no input, which no known failure excuses"
        return reasons

    def outcome(self, saved: Sequence[Failure]) -> Outcome:
        """Of replaying these failures, or without any, of every selected check."""
        name, seed = self.client.launcher.name, self.settings.seed
        try:
            greeting = self.client.greeting()
        except Fault as fault:
            failure = Failure("protocol", fault.rule, fault.message, fault.evidence, target=name, seed=seed)
            return Outcome(name, None, seed, [CheckResult("protocol", "failed", failure=failure)])
        results, stale, notes = (self._replayed(saved), [], []) if saved else self._everything()
        fitting = {str(mode): found.examiner.conventions for mode, found in self._probes.items()}
        conventions = {mode: named(names) for mode, names in fitting.items() if names}
        notes = [*dict.fromkeys(note for found in self._probes.values() for note in found.notes), *notes]
        name, version, libraries = greeting.support.name or name, greeting.support.version, greeting.libraries
        if self.client.launcher.built_in and libraries:
            version = version or next(iter(libraries.values()))
        return Outcome(name, version, seed, results, conventions, notes, stale, greeting.runtime, libraries)

    def one(self, step: PlannedCheck) -> CheckResult:
        reason, mode = self.reason_to_skip(step), step.mode
        if not self.client.answers and self.client.generation > (_HANGS if self.client.pace.hurried else _CRASHES):
            reason = reason or "the target has not answered any call"
        if reason:
            return CheckResult(step.id, "skipped", note=reason, mode=mode)
        memory = self._memories[mode.linkage_name, mode.is_further_metric]
        with listening(None):  # the judge's own progress would only flicker
            result = self._trial(mode, step.check, self._probes).search(self.settings.effort * self.share, memory)
        if not all(entry.rule for entry in result.excused_by):
            self._excused_blindly.add(mode)
        return result

    def _everything(self) -> tuple[list[CheckResult], list[str], list[str]]:
        """The results, the stale entries, and notes."""
        results, stopped = [], False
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
        return [*self._held_to_a_test(results), *self._undeclared()], stale, notes

    def _replayed(self, failures: Sequence[Failure]) -> list[CheckResult]:
        modes = [replace(mode, is_further_metric=False) for mode in modes_of(self.client.greeting().support)]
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
                results.append(self._trial(mode, check, self._probes).replay(saved))
        if not any(result.inputs for result in results):
            return [_unexcused(result, "no input was right, which no known failure excuses") for result in results]
        return results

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
        if self.greeting.support.precision == "single" or not any(self._probes[s.mode].looks_single for s in failed):
            return False
        probes: dict[TargetMode, Probe] = {}
        trials = (self._trial(replace(step.mode, precision="single"), step.check, probes) for step in failed)
        with listening(None):
            return all(trial.passes(self.settings.effort * self.share) for trial in trials)

    def _trial(self, mode: TargetMode, check: ConformanceCheck, probes: dict[TargetMode, Probe]) -> Trial:
        """A sort of cut that is skipped, or known to fail under any rule, is asked for in no check."""
        if mode not in probes:
            support = self.greeting.support
            patterns = [*support.skip, *self.settings.skip, *(entry.check for entry in self.known if not entry.rule)]
            skipped = (name for name in BY_NAME if any(matches(pattern, f"{mode}/{name}") for pattern in patterns))
            probes[mode] = probe(Examiner(self.client, mode, support.form or "square", frozenset(skipped)))
        return Trial(probes[mode], check, self.settings, self.known)

    def _undeclared(self) -> list[CheckResult]:
        """Every kind and constraint that it lacks, and every method and metric that was asked for in vain."""
        support, recipes = self.greeting.support, [step.mode.recipe for step in self.steps]
        ids = [f"kind={kind}" for kind in KINDS if kind not in support.kinds]
        ids += [f"constraint={name}" for name in CONSTRAINT_KINDS if name not in support.constraints]
        methods, metrics = {recipe.method for recipe in recipes}, {recipe.metric for recipe in recipes}
        ids += [f"method={name}" for name in self.settings.method if method_named(name) not in methods]
        ids += [f"metric={name}" for name in self.settings.metric if metric_named(name) not in metrics]
        return [CheckResult(check_id, "skipped", note="not declared") for check_id in ids]


def _unexcused(result: CheckResult, note: str) -> CheckResult:
    return replace(result, status="failed", note=note) if result.status == "known" else result
