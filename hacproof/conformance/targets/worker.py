"""Call Python functions on request, in a process of their own, which may hang or crash. `boot` starts it."""

from __future__ import annotations

import base64
import importlib
import inspect
import json
import os
import platform
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from hacproof.conformance.targets.libraries import modules_used, versions_of
from hacproof.conformance.targets.loading import load
from hacproof.conformance.targets.outputs import flattened
from hacproof.model.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from hacproof.conformance.targets.protocol import Message

OPS = ("cluster", "cut", "partition")
# Set in a worker. A target's file may itself call the suite, which must not then start another worker.
serving = False


def functions_of(target: object) -> dict[str, Callable[..., object]]:
    """By op. A plain function that needs a cut gives only labels."""
    if callable(target):
        needs_cut = any(name in ("count", "height") and is_required for name, _, is_required in _parameters(target))
        return {"partition" if needs_cut else "cluster": target}
    if not all(hasattr(target, op) for op in OPS):
        raise InputError(f"the target is {type(target).__name__}, neither a function nor a Target")
    return {op: getattr(target, op) for op in OPS if getattr(target, op) is not None}


def description_of(target: object) -> Message:
    """What a function or a `Target` declares, and how its functions are called."""
    functions = functions_of(target)
    declared = None if callable(target) else {name: value for name, value in vars(target).items() if name not in OPS}
    return {
        "declared": declared,
        "has_own_linkage": any(hasattr(name, "thing") for name in (declared or {}).get("methods") or ()),
        "parameters": {op: _parameters(function) for op, function in functions.items()},
        "names": {op: getattr(function, "__qualname__", "") for op, function in functions.items()},
    }


class _Server:
    def __init__(self, find: Callable[[], object]) -> None:
        self.find = find
        self.functions: dict[str, Callable[..., object]] = {}
        self.earlier: tuple[NDArray[np.generic], bytes] | None = None  # the last array returned, and what it held

    def hello(self, request: Message) -> Message:
        """A target that is started again need not describe itself again."""
        try:
            self.functions = functions_of(target := self.find())
            if not request["describe"]:
                return {}
            runtime = f"Python {platform.python_version()}, NumPy {np.__version__}"
            libraries = versions_of(modules_used(self.functions.values()))
            return {**description_of(target), "runtime": runtime, "libraries": libraries}
        except BaseException as error:
            return {"error": str(error) if isinstance(error, InputError) else _describe(error)}

    def answer(self, request: Message) -> Message:
        arrays: dict[str, NDArray[np.generic]] = {}
        for name, array in request["arrays"].items():
            arrays[name] = np.frombuffer(base64.b64decode(array["bytes"]), array["type"]).reshape(array["shape"])
        given = {name: array.copy() for name, array in arrays.items()}
        weights = {"weights": given["weights"]} if "weights" in given else {}
        positional = [array for name, array in given.items() if name != "weights"]
        function, started = self.functions[request["op"]], time.process_time()
        try:
            result = function(*positional, **weights, **request["keywords"])
        except BaseException as error:  # sys.exit and KeyboardInterrupt too
            return {"error": _describe(error)}
        reply: Message = {"seconds": time.process_time() - started}
        reply["altered"] = [name for name, array in arrays.items() if not np.array_equal(array, given[name])]
        reply["overwrote"] = self.earlier is not None and self.earlier[0].tobytes() != self.earlier[1]
        self.earlier = (result, result.tobytes()) if isinstance(result, np.ndarray) else None
        try:
            return {**reply, "returned": flattened(result)}
        except Exception as error:
            return {**reply, "unreadable": str(error)}


def _parameters(function: Callable[..., object]) -> list[tuple[str, str, bool]]:
    """The name of each, its kind, and whether it has no default."""
    if not callable(function):
        raise InputError(f"{function!r} is not a function")
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a compiled function may have no signature
        return _parameters(lambda *given, **options: None)
    return [(one.name, one.kind.name, one.default is one.empty) for one in parameters]


def _describe(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
    frames = [frame for frame in frames if not frame.filename.startswith("<frozen")]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    text = str(error)
    return f"{type(error).__name__}: {text if len(text) <= 200 else text[:200] + '...'}{place}"


def _as_json(value: object) -> object:
    """Of what a declaration may hold: a set of names, or a fraction."""
    return sorted(value, key=str) if isinstance(value, (set, frozenset)) else str(value)


def _die_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def serve(find: Callable[[], object]) -> NoReturn:
    """Answer on the standard streams, after moving them out of the target's reach."""
    import resource  # only POSIX systems have it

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
        server = _Server(find)
        for line in requests:
            request = json.loads(line)
            reply = server.hello(request) if request["op"] == "hello" else server.answer(request)
            replies.write(json.dumps({"id": request["id"], **reply}, default=_as_json).encode() + b"\n")
            replies.flush()
    except BaseException:
        with suppress(Exception):
            traceback.print_exc()
    finally:
        os._exit(0)


def find(order: Message) -> object:
    """``order`` names a built-in ``adapter``, the ``functions`` of a `Target`, or a user's ``reference``."""
    if "functions" in order:
        return SimpleNamespace(**{op: order["functions"].get(op) and load(order["functions"][op]) for op in OPS})
    if "reference" in order:
        sys.path.insert(0, os.getcwd())  # as under python -m
        return load(order["reference"])
    target = load(order["adapter"])
    for module in modules_used(functions_of(target).values()):
        try:
            importlib.import_module(module)
        except ImportError as error:  # that is bad usage, and no failure
            raise InputError(f"{module} is not installed, or cannot be imported: {error}") from None
    return target
