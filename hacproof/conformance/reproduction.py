"""A few lines of code that repeat a failing call without hacproof."""

import json
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hacproof.conformance.targets.client import HELLO, Client, Greeting
from hacproof.conformance.targets.worker import import_place

Request = Mapping[str, Any]
_CUT_OPTIONS = ("count", "counts", "height")


def code_for(client: Client, requests: Sequence[Request]) -> str:
    greeting = client.greeting()
    if greeting.language == "r" and greeting.source:
        return "\n".join([greeting.source.strip(), *(_r_call(request) for request in requests)])
    if not client.launcher.command:
        return _python(client, greeting, requests)
    lines = (json.dumps({"id": number, **request}) for number, request in enumerate([HELLO, *requests]))
    command = shlex.join(client.launcher.command)
    return "\n".join([f"{command} <<'END'", *lines, "END"])


def _python(client: Client, greeting: Greeting, requests: Sequence[Request]) -> str:
    lines = ["import numpy as np"]
    for op in dict.fromkeys(request["op"] for request in requests):
        lines += _definition(op, client, greeting)
    for request in requests:
        arrays = {name: request.get(name) for name in ("tree", "data", "edges", "weights")}
        arguments = [name if name != "weights" else "weights=weights" for name in arrays if arrays[name] is not None]
        for name, values in arrays.items():
            if values is not None:
                lines.append(f"{name} = " + (f"np.array({values})" if values else "np.empty((0, 2), dtype=int)"))
        several = [name for name in ("kind", "constraint") if len(getattr(greeting.support, f"{name}s")) > 1]
        arguments += [f"{name}={request[name]!r}" for name in (*several, *_CUT_OPTIONS) if name in request]
        lines.append(f"print({request['op']}({', '.join(arguments)}))")
    return "\n".join(lines)


def _definition(op: str, client: Client, greeting: Greeting) -> list[str]:
    if greeting.source:
        return [part for part in greeting.source.split("\n\n\n") if part.startswith(f"def {op}(")]
    references = client.launcher.references
    if not (reference := references.get(op) or references.get("")):
        return [f"{op} = ...  # your function"]
    where, _, name = reference.rpartition(":")
    name += f".{op}" if greeting.declares_itself and op not in references else ""
    first = name.partition(".")[0]
    lines = []
    if where.endswith(".py"):
        root, where = import_place(Path(where))
        lines = [f"import sys; sys.path.insert(0, {str(root)!r})"] * (root != Path())
    if all(part.isidentifier() for part in where.split(".")):
        return [*lines, f"from {where} import {first}", *[f"{op} = {name}"] * (op != name)]
    return [*lines, "from importlib import import_module", f"{op} = import_module({where!r}).{name}"]


def _r_call(request: Request) -> str:
    def written(value: Any) -> str:
        if not isinstance(value, list):
            return repr(value)
        return f"{'rbind' if value and isinstance(value[0], list) else 'c'}({', '.join(map(written, value))})"

    names = ("tree", "data", "edges", "weights", *_CUT_OPTIONS)
    arguments = (f"{name} = {written(request[name])}" for name in names if request.get(name) is not None)
    call = f"{request['op']}({', '.join(arguments)})"
    return f'print(unclass({call})[c("merge", "height")])' if request["op"] == "cluster" else f"print({call})"
