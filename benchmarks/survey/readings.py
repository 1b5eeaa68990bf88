"""What each library's own documentation makes of its failures. The readings themselves are in readings.toml."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal

from hacproof.conformance.suite import matches
from hacproof.conformance.targets.protocol import Message


@dataclass(frozen=True)
class Reading:
    """It covers the failures of ``checks``, of any rule unless ``rules`` names some, that no earlier one has taken."""

    standing: Literal["defect", "documented", "limit", "unexamined"]
    title: str
    text: str
    checks: Sequence[str] = ("*",)
    rules: Sequence[str] = ()
    tracker: str = ""  # the repository whose issues were searched
    known: Sequence[str] = ()  # the threads there that report it
    elsewhere: str = ""  # a thread in another tracker that may mean it, so that it is not counted as new

    @property
    def upstream(self) -> Literal["known", "elsewhere", "new", "unsearched"]:
        return "known" if self.known else "elsewhere" if self.elsewhere else "new" if self.tracker else "unsearched"

    def covers(self, failure: Message) -> bool:
        named = any(matches(pattern, failure["check"]) for pattern in self.checks)
        return named and (not self.rules or failure["rule"] in self.rules)


@dataclass(frozen=True)
class Finding:
    target: str
    reading: Reading
    failures: list[Message] = field(default_factory=list)

    @property
    def shown(self) -> Message:
        """A wrong merge says more than a wrong height, and a small input more than a large one."""

        def obscurity(failure: Message) -> tuple[bool, bool, int]:
            wrong_merge = failure["rule"] in ("not_minimal", "labels_unreachable")
            return not failure["reproducible"], not wrong_merge, len(str(failure["input"]))

        return min(self.failures, key=obscurity)


_UNEXAMINED = Reading("unexamined", "other failures", "These have not been compared with the documentation.")


def findings_of(target: str, outcome: Message) -> list[Finding]:
    groups = [Finding(target, reading) for reading in (*_readings().get(target, ()), _UNEXAMINED)]
    for failure in (*outcome["failures"], *(defect["failure"] for defect in outcome["defects"])):
        next(group for group in groups if group.reading.covers(failure)).failures.append(failure)
    return [group for group in groups if group.failures]


@cache
def _readings() -> dict[str, list[Reading]]:
    tables = tomllib.loads(Path(__file__).with_name("readings.toml").read_text(encoding="utf-8"))
    return {target: [Reading(**entry) for entry in entries] for target, entries in tables.items()}
