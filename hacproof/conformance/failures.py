"""A failure as data: saved as JSON, and read back to be replayed."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from hacproof.conformance.faults import symptom_of
from hacproof.conformance.suite import BY_NAME
from hacproof.conformance.targets.declaration import Support, own_linkages
from hacproof.conformance.targets.protocol import Message
from hacproof.generation.cases import Case
from hacproof.io.json_writer import json_text
from hacproof.io.source import PathLike
from hacproof.io.writing import read_versioned, write_atomically
from hacproof.linkages import space_of
from hacproof.linkages.stored_recipe import kind_since_complements
from hacproof.model.errors import InputError, require_choice

# Version 2 is written only where it matters: a linkage that is not on squares takes 1 - s of similarities. In
# version 1 it takes the distances of a kernel.
FORMAT, FORMAT_VERSION = "hacproof-failure", 2
Size = Literal["last_digits", "beyond_rounding"]
_KEYS = {"case": "input", "earlier": "earlier_inputs", "original_size": "shrunk_from"}  # where JSON has another name
_SHOWN = 12  # objects; a larger input is left to the saved file


@dataclass(frozen=True)
class Failure:
    """A shrunk input on which a target fails, and the evidence. `check` makes these, and ``str`` gives one in words.

    Attributes
    ----------
    check : str
        The check's id, such as ``"points/none/ties"`` or ``"points/order/average/ties"``.
    rule, message : str
        What is wrong: a stable name, and a sentence.
    evidence : sequence of str
        Lines that a reader can check by hand.
    case : Case or None
        The input. None if the target failed before it was given any.
    earlier : sequence of Case
        Inputs that the same process must be given first.
    reproducible : bool or None
        Whether it failed again in a fresh process. None if that was not tried.
    call, report : mapping or None
        The failing request with its reply, and the exact reference's report on the result.
    diagnoses : sequence of str
        Causes that also explain the target's answers on larger inputs, and advice.
    code : str
        Lines that make the failing call without hacproof.
    target, seed, precision, form
        Those of the run.
    original_size : int
        The number of objects before shrinking.
    script, language : str
        ``code`` with the target's own source, where that can be quoted, and the language that both are in.
    output : str
        What the failing call returned, as the target gave it.
    convention : str or None
        That of the target's heights, where it is known.
    size : {"last_digits", "beyond_rounding"} or None
        Whether all the check's wrong answers would pass in single precision, or many would still be wrong.
    gap : float or None
        In the first case, the widest relative miss.

    Examples
    --------
    >>> from hacproof.conformance import check
    >>> failure = check(lambda points: [], only="basic").failures[0]
    >>> failure.rule, failure.case.n
    ('incomplete', 2)
    """

    check: str
    rule: str
    message: str
    evidence: Sequence[str] = ()
    case: Case | None = None
    earlier: Sequence[Case] = ()
    reproducible: bool | None = None
    call: Mapping[str, object] | None = None
    report: Message | None = None
    diagnoses: Sequence[str] = ()
    code: str = ""
    target: str = ""
    seed: int = 0
    original_size: int = 0
    precision: str = "double"
    form: str = "square"
    script: str = ""
    language: str = ""
    output: str = ""
    convention: str | None = None
    size: Size | None = None
    gap: float | None = None

    @property
    def request(self) -> Message:
        request = (self.call or {}).get("request")
        return request if isinstance(request, dict) else {}

    @property
    def function(self) -> str:
        """Which of the target's functions failed."""
        return str(self.request.get("op", ""))

    @property
    def check_name(self) -> str:
        """The check, without its mode."""
        return self.check.rpartition("/")[2]

    @property
    def symptom(self) -> str:
        return symptom_of(self.rule, self.message)

    def to_json(self) -> Message:
        """The ``hacproof-failure`` document, as JSON values."""
        version = FORMAT_VERSION if self.case and space_of(self.case.problem).is_complement else 1
        parts = {_KEYS.get(name, name): _strict(value) for name, value in vars(self).items()}
        return {"format": FORMAT, "format_version": version, **parts}

    def save(self, folder: PathLike) -> Path:
        """Write a file that `check` can replay. Its name follows its content, so it replaces no other failure.

        Parameters
        ----------
        folder : path
            It is made if need be.

        Returns
        -------
        Path
            The file.

        Raises
        ------
        InputError
            If it cannot be written.
        """
        document = self.to_json()
        digest = hashlib.sha256(json.dumps([self.target, self.rule, document["input"]]).encode()).hexdigest()[:8]
        path = Path(folder) / f"{self.check.replace('/', '-')}-{digest}.json"
        write_atomically(path, json_text(document, by_rows=True))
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
        origin = f", from {self.original_size}" if self.original_size > self.case.n else ""
        lines.append(f"shrunk input: {self.case.n} objects{origin}")
        if max(case.n for case in (self.case, *self.earlier)) <= _SHOWN and self.case.data.size <= _SHOWN**2:
            lines += [f"    {line}" for line in self.code.splitlines()]
        return "\n".join(lines)


def load_saved(paths: Sequence[PathLike], own: Mapping[str, str]) -> list[Failure]:
    """With what a replay needs of each. Nothing in a file is run: ``own`` are the linkages that it may name."""
    files: list[Path] = []
    for path in map(Path, paths):
        if path.is_dir() and not any(path.glob("*.json")):
            raise InputError(f"{path}: the folder holds no saved failure")
        files += sorted(path.glob("*.json")) if path.is_dir() else [path]
    return [_load(path, own) for path in files]


def described_by(saved: Sequence[Failure]) -> Message:
    """How a plain function was called when it failed so, as fields of `Support`. A request has its own words."""
    first, cases = saved[0], [failure.case for failure in saved if failure.case]
    told: list[Message] = [{**case.recipe.options(), **one.request} for case, one in zip(cases, saved, strict=True)]
    own = own_linkages([case.recipe.method for case in cases])
    described: Message = {"kinds": cases[0].kind, "constraints": cases[0].constraint, "beta": cases[0].recipe.beta}
    described |= {"precision": first.precision, "form": first.form, "squared": any(case.squared for case in cases)}
    described["weights"] = any(BY_NAME[failure.check_name].weights for failure in saved)
    for name, key in (("methods", "method"), ("metrics", "metric"), ("over", "over")):
        described[name] = list(dict.fromkeys(own.get(one[key], one[key]) for one in told))
    return described


def _load(path: Path, own: Mapping[str, str]) -> Failure:
    document = read_versioned(path, FORMAT, FORMAT_VERSION)
    try:
        require_choice("check", document["check"].rpartition("/")[2], BY_NAME)
        records = [document["input"], *document.get("earlier_inputs", [])]
        case, *earlier = (_case(record, document["format_version"], own) for record in records)
        given = {name: document[name] for name in ("call", "precision", "form") if document.get(name)}
        failure = Failure(document["check"], "", "", case=case, earlier=earlier, **given)
        Support.from_json(described_by([failure]))
    except KeyError as missing:
        raise InputError(f"{path}: the failure has no {missing.args[0]!r}") from None
    except (ValueError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"{path}: not a failure that can be replayed: {error}") from None
    return failure


def _case(record: Message, version: int, own: Mapping[str, str]) -> Case:
    if (name := record.get("own_linkage")) and name not in own:
        raise InputError(f"{name!r} is a linkage of your own; give it again as the method")
    if version == 1 and not name and "kind" in record:
        record = {**record, "kind": kind_since_complements(record["kind"], record.get("method", "ward"))}
    return Case.from_json(record, own.get(name or ""))


def _strict(value: object) -> object:
    """JSON has no NaN or infinity, and no Python objects. Timings would make two runs with one seed differ."""
    if isinstance(value, Case):
        return value.to_json()
    if isinstance(value, Mapping):
        return {name: _strict(item) for name, item in value.items() if name not in ("seconds", "id", "returned")}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
