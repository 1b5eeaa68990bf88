"""The known-failures file. A line is ``CHECK RULE``, then perhaps ``name=value`` limits, and a reason after ``#``.

In version 1 a line is only a check. It cannot say what was known, so it excuses the first sort of fault that it meets.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from hacproof.conformance.faults import NO_ANSWER
from hacproof.conformance.suite import matches
from hacproof.io.source import PathLike, read_source
from hacproof.io.writing import write_atomically
from hacproof.model.errors import InputError
from hacproof.model.layout import aligned

FORMAT, FORMAT_VERSION = "hacproof-known-failures", 2
_LIMITS = {"function": "function", "raises": "raises", "at-most": "at_most", "inputs": "inputs"}


@dataclass(frozen=True)
class Entry:
    """A fault that a run found, or a line that excuses some. What a line leaves out may be anything."""

    check: str  # an id; in a line, also a name or a pattern
    rule: str = ""
    function: str = ""
    raises: str = ""  # an error's type, or its first words
    at_most: str = ""  # the number of wrong answers
    inputs: str = ""  # a digest of the inputs that were tried. On other inputs that number says nothing.
    reason: str = ""

    def names(self, fault: "Entry") -> bool:
        pairs = (self.rule, fault.rule), (self.function, fault.function), (self.raises, fault.raises)
        return matches(self.check, fault.check) and all(own in ("", found) for own, found in pairs)

    def excuses(self, fault: "Entry", first: "Entry") -> bool:
        """``first`` is the first fault of the same check."""
        if not self.rule:
            return self.names(fault) and _sort(fault) == _sort(first)
        counted = self.at_most and fault.at_most and self.inputs in ("", fault.inputs)
        return self.names(fault) and not (counted and int(fault.at_most) > int(self.at_most))

    def __str__(self) -> str:
        return " ".join(filter(None, [self.check, self.rule]))


def read_known(path: PathLike | None) -> list[Entry]:
    text = "" if path is None else read_source(path).text().decode()
    versions = re.findall(rf"^# {FORMAT} (\d+)", text, re.MULTILINE)
    if (version := max(map(int, versions), default=1)) > FORMAT_VERSION:
        raise InputError(f"{path}: version {version} of the known-failures file needs a newer hacproof")
    entries = []
    for number, line in enumerate(text.splitlines(), 1):
        words, _, reason = line.partition("#")
        if not words.strip():
            continue
        if entry := _entry(words.split()):
            entries.append(replace(entry, reason=reason.strip()))
        elif versions:
            raise InputError(f"{path}, line {number}: write CHECK RULE, and then any of {'=, '.join(_LIMITS)}=")
        else:
            entries.append(Entry(words.strip()))  # it names no check, and is reported as stale
    return entries


def write_known(path: Path, faults: Mapping[str, Sequence[Entry]], renewing: PathLike | None = None) -> None:
    """Excuse the faults of these checks. Of an old file it keeps the reasons, and the lines for other checks."""
    earlier = read_known(renewing)
    entries = [entry for entry in earlier if not any(matches(entry.check, check_id) for check_id in faults)]
    for fault in chain(*faults.values()):
        reasons = (entry.reason for entry in earlier if entry.reason and entry.names(fault))
        entries.append(replace(fault, reason=next(reasons, "")))
    rows = []
    for entry in entries:
        limits = (f"{word}={getattr(entry, name)}" for word, name in _LIMITS.items() if getattr(entry, name))
        rows.append([entry.check, entry.rule, " ".join(limits), entry.reason and f"# {entry.reason}"])
    write_atomically(path, "\n".join([f"# {FORMAT} {FORMAT_VERSION}", *aligned(rows, 60), ""]))


def _entry(words: Sequence[str]) -> Entry | None:
    limits = [word.partition("=")[::2] for word in words[2:]]
    if "=" in "".join(words[:2]) or not all(name in _LIMITS and value for name, value in limits):
        return None
    entry = Entry(*words[:2], **{_LIMITS[name]: value for name, value in limits})
    return entry if (entry.at_most or "0").isdecimal() else None


def _sort(fault: Entry) -> tuple[str, ...]:
    """One mistake gives wrong answers under several rules."""
    return (fault.rule, fault.raises, fault.function) if fault.rule in NO_ANSWER else ()
