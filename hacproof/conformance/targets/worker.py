"""Serve Python functions over the protocol, in a process of their own, which may hang or crash."""

import ast
import base64
import importlib.util
import inspect
import json
import os
import resource
import sys
import textwrap
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial, reduce
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from hacproof.conformance.targets.declaration import Target
from hacproof.model.errors import HacproofError, InputError
from hacproof.model.problem import make_problem
from hacproof.model.results import Partition, as_result

PROTOCOL_VERSION = 1
# Set in a worker. A target's file may itself call the suite, which must not then start another worker.
serving = False


def load(reference: str) -> Any:
    """The object named by ``module:name`` or ``file.py:name``."""
    where, _, name = reference.rpartition(":")
    module = _load_file(Path(where).resolve()) if where.endswith(".py") else importlib.import_module(where)
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        raise InputError(f"{where} has no function {name!r}") from None


def import_place(path: Path) -> tuple[Path, str]:
    """The folder to import a file from, and its name there. Inside a package, relative imports must work."""
    root, name = path.parent, path.stem
    while (root / "__init__.py").exists():
        root, name = root.resolve().parent, f"{root.resolve().name}.{name}"
    return root, name


def _load_file(path: Path) -> Any:
    root, name = import_place(path)
    sys.path.insert(0, str(root))
    sys.path.append(str(path.parent))
    spec = importlib.util.spec_from_file_location(f"{name}_target" if name in sys.modules else name, path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def as_target(found: Any, declared: dict[str, Any]) -> Target:
    """``declared`` describes a plain function. A `Target` describes itself."""
    if isinstance(found, Target):
        return found
    if not callable(found):
        raise InputError(f"the target is {type(found).__name__}, neither a function nor a Target")
    return Target(found, **declared)


def _build(recipe: dict[str, Any], about: dict[str, Any]) -> Target:
    """``about`` gains what a reproduction needs to know."""
    if "adapter" in recipe:
        target = load(recipe["adapter"])()
        about["source"] = "\n\n\n".join(map(_bare_source, target.functions.values()))
        return target
    if "functions" in recipe:
        return Target(**{role: load(where) for role, where in recipe["functions"].items()}, **recipe["declared"])
    sys.path.insert(0, os.getcwd())  # as under python -m
    found = load(recipe["reference"])
    about["declares_itself"] = isinstance(found, Target)
    return as_target(found, recipe["declared"])


def _bare_source(function: Callable[..., Any]) -> str:
    """Without annotations, which would need imports."""
    tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    for node in ast.walk(tree):
        for part in ("annotation", "returns"):
            if hasattr(node, part):
                setattr(node, part, None)
    return ast.unparse(tree)


class _Server:
    target: Target

    def __init__(self, build: Callable[[dict[str, Any]], Target]) -> None:
        self.build = build
        self.earlier: tuple[Any, bytes] | None = None  # the last array returned, and what it then held

    def hello(self) -> dict[str, Any]:
        about = {"format_version": PROTOCOL_VERSION}
        try:
            self.target = self.build(about)
            self._require_signature()
        except BaseException as error:
            return {"error": str(error) if isinstance(error, HacproofError) else _describe(error)}
        return {**about, "ops": list(self.target.functions), **self.target.declared()}

    def _require_signature(self) -> None:
        """Forgetting ``--constraint graph`` is bad usage, and no fault of the function."""
        if self.target.cluster is None:
            return
        for constraint in self.target.constraints:
            names = ["data", "edges"] if constraint == "graph" else ["data"]
            keywords = self._keywords("", constraint) | ({"weights": None} if self.target.weights else {})
            try:
                inspect.signature(self.target.cluster).bind(*names, **keywords)
            except ValueError:
                return  # a compiled function may have no signature
            except TypeError as error:
                call = ", ".join([*names, *(f"{name}=..." for name in keywords)])
                raise InputError(f"under constraint {constraint!r} it is called as f({call}): {error}") from None

    def _keywords(self, kind: str, constraint: str) -> dict[str, Any]:
        several = {"kind": len(self.target.kinds) > 1, "constraint": len(self.target.constraints) > 1}
        return {name: value for name, value in (("kind", kind), ("constraint", constraint)) if several[name]}

    def answer(self, request: dict[str, Any]) -> dict[str, Any]:
        arrays: dict[str, Any]
        keywords: dict[str, Any] = {name: request[name] for name in ("count", "counts", "height") if name in request}
        if request["op"] == "cut":
            arrays = {"tree": np.array(request["tree"], dtype=np.float64)}
        else:
            arrays = {"data": _unpacked(request["data"])}
            if request["edges"] is not None:
                arrays["edges"] = np.array(request["edges"], dtype=np.int64).reshape(-1, 2)
            keywords |= self._keywords(request["kind"], request["constraint"])
        positional = list(arrays.values())
        if request.get("weights") is not None:
            keywords["weights"] = arrays["weights"] = np.array(request["weights"], dtype=np.float64)
        before = {name: array.copy() for name, array in arrays.items()}
        started = time.process_time()
        try:
            result = self.target.functions[request["op"]](*positional, **keywords)
        except BaseException as error:  # sys.exit and KeyboardInterrupt too
            return {"error": _describe(error)}
        reply: dict[str, Any] = {"seconds": time.process_time() - started}
        reply["altered"] = [name for name, array in arrays.items() if not np.array_equal(array, before[name])]
        reply["overwrote"] = self.earlier is not None and self.earlier[0].tobytes() != self.earlier[1]
        self.earlier = (result, result.tobytes()) if isinstance(result, np.ndarray) else None
        try:
            return reply | _plain(result, request)
        except Exception as error:
            return reply | {"unreadable": str(error)}


def packed(data: Any) -> dict[str, Any]:
    """Between two Python processes, a large matrix need not be written out in decimals."""
    array = np.array(data, dtype=np.float64)
    return {"shape": array.shape, "bytes": base64.b64encode(array.tobytes()).decode()}


def _unpacked(data: dict[str, Any]) -> Any:
    return np.frombuffer(base64.b64decode(data["bytes"])).reshape(data["shape"]).copy()


def _plain(result: Any, request: dict[str, Any]) -> dict[str, Any]:
    problem = make_problem(np.zeros(request["n"]))
    if "counts" in request:
        return {"labels": [_plain(row, {"n": request["n"]})["labels"] for row in result]}
    if request.get("op") != "cluster":
        result = getattr(result, "labels_", result)
    read = as_result(result, problem)
    if isinstance(read, Partition):
        return {"labels": read.blocks.tolist()}
    parts = {"merges": read.children, "heights": read.heights, "sizes": read.sizes}
    parts["labels"] = read.partition.blocks if read.partition else None  # type: ignore[assignment]
    return {name: part.tolist() for name, part in parts.items() if part is not None}


def _describe(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
    frames = [frame for frame in frames if not frame.filename.startswith("<frozen")]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


def _die_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def serve(build: Callable[[dict[str, Any]], Target]) -> NoReturn:
    """Answer on the standard streams, after moving them out of the target's reach."""
    global serving
    serving = True
    try:
        requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdin = os.fdopen(0, closefd=False)
        sys.stdout = sys.stderr = os.fdopen(2, "w", 1, errors="backslashreplace", closefd=False)
        warnings.filters[:] = [rule for rule in warnings.filters if rule[0] != "error"]  # type: ignore[index]
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash must leave no core file behind
        threading.Thread(target=_die_with_parent, args=(os.getppid(),), daemon=True).start()
        server = _Server(build)
        for line in requests:
            request = json.loads(line)
            reply = server.hello() if request["op"] == "hello" else server.answer(request)
            replies.write(json.dumps({"id": request["id"], **reply}).encode() + b"\n")
            replies.flush()
    except BaseException:
        with suppress(Exception):
            traceback.print_exc()
    finally:
        os._exit(0)


def main() -> None:
    recipe = json.loads(sys.argv.pop())
    serve(partial(_build, recipe))
