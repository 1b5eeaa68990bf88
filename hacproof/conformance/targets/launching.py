"""From what the user names to a way of starting it."""

import json
import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from hacproof.conformance.adapters import ALIASES, BUILT_INS, BuiltIn
from hacproof.conformance.targets import worker
from hacproof.conformance.targets.declaration import Function, Target
from hacproof.conformance.targets.loading import import_place
from hacproof.conformance.targets.process import Process
from hacproof.conformance.targets.programs import Program
from hacproof.conformance.targets.protocol import Message
from hacproof.io.source import PathLike
from hacproof.model.errors import InputError

_POSIX_CALLS = ("fork", "setsid", "killpg")
_MODULE_REFERENCE = re.compile(r"[\w.]+:[\w.]+")
_FILE_REFERENCE = re.compile(r".+\.py:[\w.]+", re.DOTALL)

TargetLike = Target | Function | str | Sequence[str]


@dataclass(frozen=True)
class Launcher:
    name: str
    starts: Sequence[Callable[[], Process]]  # the first that gives a working process is used
    command: Sequence[str] = ()  # of a user's own program, whose failure to say hello is a finding
    references: dict[str, str] = field(default_factory=dict)  # where a reproduction finds the Python functions
    is_python: bool = True
    in_hand: Message = field(default_factory=dict)  # the description of a Python object, which needs no process
    built_in: BuiltIn | None = None


def launcher_for(target: TargetLike, python: PathLike | None) -> Launcher:
    if os.name != "posix" or not all(hasattr(os, name) for name in _POSIX_CALLS) or not find_spec("resource"):
        raise InputError(
            "check needs a POSIX system, such as Linux, macOS or WSL, to stop a target that hangs. "
            "Elsewhere, use verify, or the fixed vectors of `hacproof check --export`"
        )
    if worker.serving:
        raise InputError("the target's file runs the suite when imported; guard that with if __name__ == '__main__'")
    if python is not None and not shutil.which(python):
        raise InputError(f"python={os.fspath(python)!r} is not a program that can be run")
    launcher = _launcher(target, python)
    if python is not None and not launcher.is_python:
        raise InputError(f"python is for a Python target, and {launcher.name} is a program")
    return launcher


def _launcher(target: TargetLike, python: PathLike | None) -> Launcher:
    if isinstance(target, Target) or callable(target):
        return _for_object(target, python)
    if isinstance(target, list | tuple) and target:
        return _for_command([os.fspath(part) for part in target])
    if not isinstance(target, str) or not target.strip():
        raise InputError(f"target={target!r} is not a function, a Target, a name or a command")
    if built_in := BUILT_INS.get(ALIASES.get(target, target)):
        is_python = built_in.language == "Python"
        start = _worker({"adapter": built_in.source}, python) if is_python else Program(built_in).start
        return Launcher(target, [start], is_python=is_python, built_in=built_in)
    path = target.rpartition(":")[0]
    if _FILE_REFERENCE.fullmatch(target) and not Path(path).is_file():
        if " " not in target or not shutil.which(target.split()[0]):
            raise InputError(f"{path}: no such file")
    elif _FILE_REFERENCE.fullmatch(target) or _MODULE_REFERENCE.fullmatch(target):
        return Launcher(target, [_worker({"reference": target}, python)], references={"": target})
    try:
        return _for_command([target] if Path(target).is_file() else shlex.split(target))
    except ValueError as error:
        raise error if isinstance(error, InputError) else InputError(f"{target}: {error}") from None


def _for_command(command: list[str]) -> Launcher:
    program = command[0]
    if not shutil.which(program):
        if program.endswith(".py"):
            raise InputError(f"name the function too, as in {program}:ward")
        close = "".join(f" (did you mean {name}?)" for name in get_close_matches(program, BUILT_INS, 1))
        raise InputError(
            f"{program!r} is not a built-in target{close}, module:function, file.py:function or a program that can "
            "be run; `hacproof check --list` names the built-in ones"
        )
    return Launcher(shlex.join(command), [partial(Process.spawn, command)], command, is_python=False)


def _for_object(target: Target | Function, python: PathLike | None) -> Launcher:
    """A fresh interpreter is safer than a fork, which thread pools such as OpenMP's do not survive."""
    functions, declared_name = worker.functions_of(target), None if callable(target) else target.name
    name = declared_name or getattr(next(iter(functions.values())), "__name__", "function")
    references = {op: where for op, function in functions.items() if (where := _reference(function))}
    starts = []
    if len(references) == len(functions):
        files = (getattr(sys.modules[function.__module__], "__file__", None) for function in functions.values())
        own = [str(import_place(Path(file))[0]) for file in files if file and "-packages" not in file]
        starts.append(_worker({"functions": references, "path": own}, python))
    if python is None:
        starts.append(partial(Process.fork, partial(worker.serve, lambda: target)))
    elif not starts:
        raise InputError(f"another Python cannot import {name}; define it in a file, and name it as file.py:function")
    return Launcher(name, starts, references=references, in_hand=worker.description_of(target))


def _reference(function: Function) -> str | None:
    module, name = getattr(function, "__module__", None), getattr(function, "__qualname__", "")
    importable = module not in (None, "__main__") and getattr(sys.modules.get(str(module)), name, None) is function
    return f"{module}:{name}" if importable else None


def _worker(order: Message, python: PathLike | None) -> Callable[[], Process]:
    """Another interpreter keeps its own libraries: it gets only the ``path`` that the order holds."""
    path = order.get("path", []) if python else [os.path.abspath(entry) for entry in sys.path]
    order = {**order, "path": path, "foreign": python is not None}
    # -B: importing a user's file must leave no __pycache__ beside it.
    command = [os.fspath(python or sys.executable), "-B", str(Path(__file__).with_name("boot.py")), json.dumps(order)]
    return partial(Process.spawn, command)
