"""What a target is and how it is called: from a program's answer to ``hello``, or from Python signatures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from inspect import Parameter, Signature

from hacproof.conformance.faults import shortened
from hacproof.conformance.targets.declaration import Support, listed, own_linkages, require_ops
from hacproof.conformance.targets.protocol import CUTS, PROTOCOL_VERSION, Message
from hacproof.model.errors import InputError, require_choice

_CHOICES = ("kind", "constraint", "method", "metric", "over", "beta")


@dataclass(frozen=True)
class Greeting:
    """``ways`` are those in which it can be asked: "cluster", and each sort of cut that it makes."""

    support: Support
    ops: tuple[str, ...]
    ways: tuple[str, ...]
    keywords: Mapping[str, Sequence[str]]  # by op, the choices that it is told
    runtime: str | None = None
    libraries: Mapping[str, str] = field(default_factory=dict)  # that it calls, with their versions
    language: str | None = None
    source: str | None = None  # code that defines the functions named in ``ops``
    declared_names: Mapping[str, str] | None = None  # of the functions of a Python `Target`

    def op_of(self, way: str) -> str:
        return way if way == "cluster" else "cut" if "cut" in self.ops else "partition"

    def options(self, request: Message) -> Message:
        """What a function is told of a request, beside the arrays."""
        return {name: request[name] for name in (*self.keywords.get(request["op"], ()), *CUTS) if name in request}


def of_program(reply: Message, described: Message) -> Greeting:
    """``described`` is what the run's options say of the target, as fields of `Support`."""
    if reply.get("format_version") != PROTOCOL_VERSION:
        raise InputError(
            f"its format_version is {shortened(reply.get('format_version'))}, "
            f"and this hacproof speaks version {PROTOCOL_VERSION} of the protocol"
        )
    ops = require_ops(listed(reply.get("ops") or "cluster"))
    name, version, language, runtime, source = (
        str(reply[key]) if reply.get(key) else None for key in ("name", "version", "language", "runtime", "source")
    )
    support = _support({**reply, "name": name, "version": version, "skip": reply.get("skip") or {}}, described)
    # A partition alone has no heights of its own to be cut at, unless it says so.
    ways = _ways(support, ops, ["count"] if ops == ("partition",) else ["count", "height"])
    told, libraries = reply.get("keywords"), reply.get("libraries")
    keywords = {op: listed(names) for op, names in told.items()} if isinstance(told, dict) else {}
    libraries = {name: str(number) for name, number in libraries.items()} if isinstance(libraries, dict) else {}
    return Greeting(support, ops, ways, keywords, runtime, libraries, language, source)


def of_python(reply: Message, described: Message) -> Greeting:
    """``reply`` is a `worker.description_of` the target. A plain function is all that ``described`` says."""
    declared, parameters = reply["declared"], reply["parameters"]
    for name in declared or ():
        require_choice("a field of Target", name, [part.name for part in fields(Support)])
    support = Support(**described) if declared is None else _support(declared, described)
    required = {op: {name for name, _, is_required in some if is_required} for op, some in parameters.items()}
    cutter = parameters.get("cut", parameters.get("partition", ()))
    cuts = [way for way in ("count", "height") if any(name == way or kind == "VAR_KEYWORD" for name, kind, _ in cutter)]
    if declared is None:
        cuts = [way for way in cuts if way in required["partition"]]
    told = {op: [name for name in _CHOICES if name in {*support.keywords(), *required[op]}] for op in parameters}
    ops, names = require_ops(parameters), None if declared is None else reply["names"]
    ways, keywords = _ways(support, ops, cuts), {op: [] if op == "cut" else told[op] for op in ops}
    runtime, libraries = reply.get("runtime"), reply.get("libraries", {})
    greeting = Greeting(support, ops, ways, keywords, runtime, libraries, declared_names=names)
    for way in ways:
        _require_callable(greeting, way, parameters[greeting.op_of(way)])
    return greeting


def _require_callable(greeting: Greeting, way: str, parameters: Sequence[tuple[str, str, bool]]) -> None:
    """A call that the function cannot take is bad usage, such as a forgotten ``--constraint graph``, and no fault."""
    op, support, default = greeting.op_of(way), greeting.support, {True: Parameter.empty, False: None}
    told = [*greeting.keywords[op], *["weights"] * (bool(support.weights) and op != "cut"), *[way] * (way in CUTS)]
    taken = [Parameter(name, getattr(Parameter, kind), default=default[needed]) for name, kind, needed in parameters]
    for constraint in support.constraints:
        arrays = ["tree"] if op == "cut" else ["data", "edges"] if constraint == "graph" else ["data"]
        try:
            Signature(taken).bind(*arrays, **dict.fromkeys(told))
        except TypeError as error:
            call = ", ".join([*arrays, *(f"{name}=..." for name in told)])
            raise InputError(f"under constraint {constraint!r} it is called as f({call}): {error}") from None


def _support(declared: Message, described: Message) -> Support:
    """A declaration takes from ``described`` only what it leaves open, and the formulas of the linkages it names."""
    own = own_linkages(described.get("methods", ()))
    if own and declared.get("methods") is not None:
        declared = {**declared, "methods": [own.get(str(name), name) for name in listed(declared["methods"])]}
    return Support.from_json(declared).completed(described)


def _ways(support: Support, ops: Sequence[str], usual_cuts: Sequence[str]) -> tuple[str, ...]:
    if not (cutters := [op for op in ops if op != "cluster"]):
        return ("cluster",)
    if not (cuts := usual_cuts if support.cuts is None else listed(support.cuts)):
        raise InputError(f"{cutters[0]} could never be called: it takes, or declares, no cut by count or height")
    return ("cluster", *cuts) if "cluster" in ops else tuple(cuts)
