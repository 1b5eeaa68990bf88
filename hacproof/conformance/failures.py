"""A failure as data: saved as JSON, and read back to be replayed."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hacproof.conformance.inputs.cases import Case
from hacproof.conformance.suite import BY_NAME
from hacproof.conformance.targets.declaration import Support
from hacproof.io.source import PathLike
from hacproof.io.writing import read_versioned, write_atomically
from hacproof.model.errors import InputError, require_choice

FORMAT, FORMAT_VERSION = "hacproof-failure", 1
_SHOWN = 12  # objects; a larger input is left to the saved file


@dataclass(frozen=True)
class Failure:
    """A shrunk input on which a target fails, and the evidence."""

    check: str  # such as "points/none/ties"
    rule: str
    message: str
    evidence: Sequence[str] = ()
    case: Case | None = None  # None if the target failed before it was given any
    earlier: Sequence[Case] = ()  # inputs that the same process must be given first
    reproducible: bool | None = None  # in a fresh process; None if that was not tried
    call: Mapping[str, Any] | None = None  # the failing request and its reply
    report: Mapping[str, Any] | None = None  # of the exact reference, where the fault lies in a result
    diagnoses: Sequence[str] = ()
    code: str = ""  # makes the failing call without hacproof
    target: str = ""
    seed: int = 0
    original_size: int = 0
    precision: str = "double"
    form: str = "square"

    @property
    def identity(self) -> tuple[Any, ...]:
        return self.rule, self.case and self.case.key

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "check": self.check,
            "rule": self.rule,
            "message": self.message,
            "evidence": list(self.evidence),
            "diagnoses": list(self.diagnoses),
            "input": self.case and self.case.to_json(),
            "earlier_inputs": [case.to_json() for case in self.earlier],
            "shrunk_from": self.original_size,
            "reproducible": self.reproducible,
            "call": _strict(self.call),
            "report": _strict(self.report),
            "code": self.code,
            "target": self.target,
            "seed": self.seed,
            "precision": self.precision,
            "form": self.form,
        }

    def save(self, folder: PathLike) -> Path:
        """The name follows the content, so that a later run replaces no other failure."""
        document = self.to_json()
        digest = hashlib.sha256(json.dumps([self.target, self.rule, document["input"]]).encode()).hexdigest()[:8]
        path = Path(folder) / f"{self.check.replace('/', '-')}-{digest}.json"
        lines = (f" {json.dumps(name)}: {json.dumps(value, allow_nan=False)}" for name, value in document.items())
        write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")
        return path

    def __str__(self) -> str:
        lines = [f"{self.rule}: {self.message}", *(f"  {line}" for line in self.evidence)]
        lines += [f"diagnosis: {diagnosis}" for diagnosis in self.diagnoses]
        if self.case is None:
            return "\n".join(lines)
        if self.earlier:
            lines.append(f"it fails only after {len(self.earlier)} earlier call(s) in the same process")
        if self.reproducible is False:
            lines.append("it did not fail again in a fresh process: it depends on chance, or on many earlier calls")
        lines.append(
            f"shrunk input: {self.case.n} objects" + f", from {self.original_size}" * (self.original_size > self.case.n)
        )
        if max(case.n for case in (self.case, *self.earlier)) <= _SHOWN and self.case.data.size <= _SHOWN**2:
            lines += [f"    {line}" for line in self.code.splitlines()]
        return "\n".join(lines)


@dataclass(frozen=True)
class Saved:
    """What a replay needs of a failure's file. Nothing in the file is run."""

    check: str
    case: Case
    earlier: Sequence[Case]
    declared: Mapping[str, Any]  # how a plain function was called, as fields of `Support`


def load_saved(paths: Sequence[PathLike]) -> list[Saved]:
    files: list[Path] = []
    for path in map(Path, paths):
        if path.is_dir() and not any(path.glob("*.json")):
            raise InputError(f"{path}: the folder holds no saved failure")
        files += sorted(path.glob("*.json")) if path.is_dir() else [path]
    return [_load(path) for path in files]


def _load(path: Path) -> Saved:
    document = read_versioned(path, FORMAT, FORMAT_VERSION)
    try:
        name = document["check"].rpartition("/")[2]
        require_choice("check", name, BY_NAME)
        case = Case.from_json(document["input"])
        declared = {"kinds": case.kind, "constraints": case.constraint, "squared": case.squared}
        declared |= {"precision": document.get("precision"), "form": document.get("form")}
        Support.from_json(declared)
        declared = {field: value for field, value in declared.items() if value is not None}
        return Saved(name, case, [*map(Case.from_json, document.get("earlier_inputs", []))], declared)
    except KeyError as missing:
        raise InputError(f"{path}: the failure has no {missing.args[0]!r}") from None
    except (ValueError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"{path}: not a failure that can be replayed: {error}") from None


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity. Timings go too: they would make two runs with one seed differ."""
    if isinstance(value, Mapping):
        return {name: _strict(item) for name, item in value.items() if name not in ("seconds", "id")}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
