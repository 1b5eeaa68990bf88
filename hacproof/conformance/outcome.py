"""What a run of the suite found, as data. Text, JSON and JUnit are views of it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from textwrap import fill, indent
from typing import Any

from hacproof.conformance.failures import Failure

FORMAT_VERSION = 1
STATUSES = ("passed", "failed", "known", "undecided", "skipped")


@dataclass(frozen=True)
class CheckResult:
    id: str  # such as "points/none/ties"
    status: str  # one of STATUSES; "known" is a failure that the known-failures file expects
    inputs: int = 0  # that passed
    note: str = ""
    failure: Failure | None = None
    rounded: bool = False

    def to_json(self) -> dict[str, Any]:
        return {"id": self.id, "status": self.status, "inputs": self.inputs, "note": self.note}


@dataclass(frozen=True)
class Outcome:
    """What `check` returns. It is true when the run passed, and ``str(outcome)`` is the report in words."""

    target: str
    version: str | None
    seed: int
    results: Sequence[CheckResult]
    conventions: Mapping[str, Sequence[str]] = field(default_factory=dict)  # for each mode, those that always fit
    notes: Sequence[str] = ()
    stale: Sequence[str] = ()  # entries of the known-failures file that no longer apply

    @property
    def failures(self) -> list[Failure]:
        """Those that are not known, the smallest input first."""
        found = [result.failure for result in self.results if result.failure and result.status == "failed"]
        return sorted(found, key=lambda failure: failure.case.n if failure.case else 0)

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter(result.status for result in self.results)
        return {status: counted[status] for status in STATUSES}

    @property
    def verdict(self) -> str:
        """As for `hacproof.verify`. A known failure is still wrong, though the run may pass."""
        counts = self.counts
        if counts["failed"] or counts["known"]:
            return "wrong"
        if counts["undecided"] or not counts["passed"]:
            return "undecided"
        return "rounding" if any(result.rounded for result in self.results) else "exact"

    @property
    def passed(self) -> bool:
        counts = self.counts
        return not counts["failed"] and not counts["undecided"] and counts["passed"] + counts["known"] > 0

    @property
    def heights(self) -> str | None:
        """The convention that the heights follow in every mode, if there is one."""
        fitting = list(self.conventions.values())
        common = (name for name in (fitting[0] if fitting else ()) if all(name in names for names in fitting))
        return next((name for name in common if name != "none"), None)

    def __bool__(self) -> bool:
        return self.passed

    def to_json(self) -> dict[str, Any]:
        return {
            "format": "hacproof-check",
            "format_version": FORMAT_VERSION,
            "verdict": self.verdict,
            "passed": self.passed,
            "target": self.target,
            "version": self.version,
            "seed": self.seed,
            "heights": self.heights,
            "conventions": {mode: list(names) for mode, names in self.conventions.items()},
            "counts": self.counts,
            "failures": [failure.to_json() for failure in self.failures],
            "known_failures": [r.failure.to_json() for r in self.results if r.failure and r.status == "known"],
            "stale": list(self.stale),
            "checks": [result.to_json() for result in self.results],
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        return "\n".join([*self._failure_lines(), *self._other_lines(), self._summary()])

    def _failure_lines(self) -> list[str]:
        """One fault shows in many checks, so each rule is shown in full only once."""
        by_rule: dict[str, list[Failure]] = {}
        for failure in self.failures:
            name = failure.check.rpartition("/")[2]  # each check of cuts aims at a fault of its own
            by_rule.setdefault(failure.rule + name * name.startswith("cut_"), []).append(failure)
        lines = []
        for alike in by_rule.values():
            shown = next((failure for failure in alike if failure.reproducible), alike[0])
            lines += [f"FAILED {shown.check}", indent(str(shown), "  ")]
            if others := [failure.check for failure in alike if failure is not shown]:
                lines.append(_wrapped(f"  the same rule fails in: {', '.join(others)}"))
            lines.append("")
        return lines

    def _other_lines(self) -> list[str]:
        grouped: dict[tuple[str, str], list[str]] = {}
        several = len({result.id.rpartition("/")[0] for result in self.results} - {""}) > 1
        for result in self.results:
            if result.status != "failed" and (result.note or result.status == "known"):
                name = result.id if several and result.status != "skipped" else result.id.rpartition("/")[2]
                grouped.setdefault((result.status, result.note), []).append(name)
        lines = [
            _wrapped(f"{status}: {', '.join(dict.fromkeys(names))}" + f" ({note})" * bool(note))
            for (status, note), names in grouped.items()
        ]
        return lines + [f"stale known failure: {entry}" for entry in self.stale] + [f"note: {n}" for n in self.notes]

    def _summary(self) -> str:
        counts = ", ".join(f"{count} {status}" for status, count in self.counts.items() if count or status == "passed")
        inputs = sum(result.inputs for result in self.results)
        name = " ".join(filter(None, [self.target, self.version]))
        heights = f"; heights: {self.heights}" if self.heights and self.counts["passed"] else ""
        verdict = "only known failures" if self.passed and self.verdict == "wrong" else self.verdict
        if verdict == "undecided" and not self.counts["undecided"]:
            verdict = "undecided, as nothing was checked"
        return f"{verdict}: {name}, seed {self.seed}: {counts}; {inputs} inputs right{heights}"


def _wrapped(text: str) -> str:
    return fill(text, 110, subsequent_indent="    ")
