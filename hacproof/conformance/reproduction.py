"""A few lines of code that repeat a failing call without hacproof, in the target's own language."""

import json
import shlex
from collections.abc import Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import TypedDict

import numpy as np

from hacproof.conformance.examiner import Call
from hacproof.conformance.targets.client import Client
from hacproof.conformance.targets.greeting import Greeting
from hacproof.conformance.targets.loading import import_place, load
from hacproof.conformance.targets.programs import Program
from hacproof.conformance.targets.protocol import ARRAYS, CUTS, HELLO, Message
from hacproof.conformance.targets.quoting import function_sources, standalone_source

_EVERY_DIGIT = 17
_JAVA = """\
{imports}

class Reproduction {{
    public static void main(String[] arguments) throws Exception {{
{calls}
    }}
}}

class {classes}"""  # run as a source file, it starts in the first class
_JAVA_CALL = (
    "        System.out.println(java.util.Arrays.deepToString(Clustering.cluster(new double[][] {braced}, {choices})));"
)
_CPP_CALL = '  for (auto row : cluster({braced}, {choices})) std::printf("%g %g %.17g\\n", row[0], row[1], row[2]);'
# For a built-in adapter: the language as Markdown names it, one call of ``cluster``, and the whole script.
_OF_ADAPTERS = {
    "Java": ("java", _JAVA_CALL, _JAVA),
    "C++": ("cpp", _CPP_CALL, "#include <cstdio>\n\n{adapter}\n\nint main() {{\n{calls}\n}}"),
    "Octave": ("octave", "format long\ndisp(cluster([{rows}], {choices}))", "{adapter}\n\n{calls}"),
}


class Reproduction(TypedDict):
    language: str  # as a Markdown code block names it
    code: str  # short, for a terminal
    script: str  # it runs as it stands, from any folder where that can be done


def output_of(call: Call) -> str:
    """What came back, in the target's own numbering and with its own heights."""
    reply = call["reply"] or {}
    if "returned" in reply:
        returned = reply["returned"]
        with np.printoptions(precision=_EVERY_DIGIT):
            return " ".join(map(str, vars(returned).values() if isinstance(returned, SimpleNamespace) else [returned]))
    shown = (name for name in ("merges", "heights", "labels") if reply.get(name) is not None)
    return "\n".join(f"{name}: {json.dumps(reply[name])}".replace('"', "") for name in shown)


def reproduction_of(client: Client, calls: Sequence[Call]) -> Reproduction:
    greeting, launcher, requests = client.greeting(), client.launcher, [call["request"] for call in calls]
    if launcher.is_python:
        return _in_python(client, calls)
    if greeting.language == "r" and greeting.source:
        code = "\n".join([greeting.source.strip(), *(_r_call(request, greeting) for request in requests)])
        return Reproduction(language="r", code=code, script=code)
    if greeting.language == "javascript" and greeting.source:
        code = "\n".join(["(async () => {", *map(_javascript_call, requests), "})();"])
        return Reproduction(language="javascript", code=code, script=f"{greeting.source.strip()}\n\n{code}")
    if launcher.built_in:
        return _of_adapter(Program(launcher.built_in), requests)
    lines = (json.dumps({"id": number, **request}) for number, request in enumerate([HELLO, *requests]))
    code = "\n".join([f"{shlex.join(launcher.command)} <<'END'", *lines, "END"])
    return Reproduction(language="sh", code=code, script=code)


def _in_python(client: Client, calls: Sequence[Call]) -> Reproduction:
    greeting, lines = client.greeting(), []
    for call in calls:
        request, returned = call["request"], (call["reply"] or {}).get("returned")
        arrays = {name: request[name] for name in ARRAYS if request.get(name) is not None}
        for name, values in arrays.items():
            lines.append(f"{name} = " + (f"np.array({values})" if values else "np.empty((0, 2), dtype=int)"))
        arguments = [name if name != "weights" else "weights=weights" for name in arrays]
        arguments += [f"{name}={value!r}" for name, value in greeting.options(request).items()]
        result = f"{request['op']}({', '.join(arguments)})"
        if isinstance(returned, SimpleNamespace):
            lines.append(f"model = {result}")
            result = ", ".join(f"model.{name}" for name in vars(returned))
        lines.append(f"print({result})")
    ops = list(dict.fromkeys(call["request"]["op"] for call in calls))

    def defined(*, anywhere: bool) -> list[str]:
        definitions = (line for op in ops for line in _definition(op, client, anywhere))
        return ["import numpy as np", *dict.fromkeys(definitions)]

    path, _, name = client.launcher.references.get("", "").rpartition(":")
    names = {op: (greeting.declared_names or {}).get(op, name) for op in ops}
    whole = defined(anywhere=True)
    if path.endswith(".py") and (quoted := standalone_source(Path(path), names)):
        whole = [quoted] if whole[0] in quoted.splitlines() else [quoted, whole[0]]
    script = "\n".join([*whole, f"np.set_printoptions(precision={_EVERY_DIGIT})", *lines])
    return Reproduction(language="python", code="\n".join([*defined(anywhere=False), *lines]), script=script)


def _definition(op: str, client: Client, anywhere: bool) -> list[str]:
    launcher = client.launcher
    if launcher.built_in:
        return function_sources(getattr(load(launcher.built_in.source), op), op)
    if not (reference := launcher.references.get(op) or launcher.references.get("")):
        return [f"{op} = ...  # your function"]
    where, _, name = reference.rpartition(":")
    if client.greeting().declared_names and op not in launcher.references:
        name += f".{op}"
    root = None
    if where.endswith(".py"):
        root, where = import_place(Path(where))
    elif any(Path().glob(f"{where.partition('.')[0]}*")):
        root = Path()
    lines = []
    if root is not None and (anywhere or root != Path()):
        lines.append(f"import sys; sys.path.insert(0, {str(root.resolve() if anywhere else root)!r})")
    if not all(part.isidentifier() for part in where.split(".")):
        return [*lines, "from importlib import import_module", f"{op} = import_module({where!r}).{name}"]
    lines.append(f"from {where} import {name.partition('.')[0]}")
    return lines if op == name else [*lines, f"{op} = {name}"]


def _r_call(request: Message, greeting: Greeting) -> str:
    def written(value: object) -> str:
        if not isinstance(value, list):
            return json.dumps(value)
        if not value:
            return "matrix(integer(0), ncol = 2)"
        return f"{'rbind' if isinstance(value[0], list) else 'c'}({', '.join(map(written, value))})"

    given = {name: request[name] for name in ARRAYS if request.get(name) is not None} | greeting.options(request)
    call = f"{request['op']}({', '.join(f'{name} = {written(value)}' for name, value in given.items())})"
    if request["op"] != "cluster":
        return f"print({call})"
    return f"tree <- {call}\nif (is.list(tree)) print(cbind(tree$merge, tree$height), digits = 15) else print(tree)"


def _javascript_call(request: Message) -> str:
    named = ("kind", "constraint", "edges", "weights", "over", "beta", *CUTS)
    rest = json.dumps({name: request[name] for name in named if request.get(name) is not None})
    return f"  console.log(await {request['op']}({json.dumps(request['data'])}, {_choices(request)}, {rest}));"


def _of_adapter(program: Program, requests: Sequence[Message]) -> Reproduction:
    (language, call, script), adapter = _OF_ADAPTERS[program.built_in.language], program.own_part.strip()
    lines = []
    for request in requests:
        data = json.dumps(request["data"])
        braced, rows = data.replace("[", "{").replace("]", "}"), data.replace("], [", "; ").strip("[]")
        lines.append(call.format(braced=braced, rows=rows, choices=_choices(request)))
    calls, (imports, _, classes) = "\n".join(lines), adapter.partition("class ")
    whole = script.format(adapter=adapter, calls=calls, imports=imports.strip(), classes=classes)
    return Reproduction(language=language, code=calls.strip(), script=whole)


def _choices(request: Message) -> str:
    return f'"{request["method"]}", "{request["metric"]}"'
