"""Start a worker: ``python boot.py ORDER``, under our own interpreter or one that has NumPy and no hacproof.

So this file, the modules that `worker` imports and the adapters of other libraries must run on Python 3.8.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace

_PACKAGE = Path(__file__).resolve().parents[2]


class Target(SimpleNamespace):
    """What a target's file gets for `hacproof.conformance.Target`. The declaration is checked at the other end."""

    def __init__(self, cluster: object = None, *, cut: object = None, partition: object = None, **declared: object):
        super().__init__(cluster=cluster, cut=cut, partition=partition, **declared)


def _stand_in_for_hacproof() -> None:
    """Packages through which the worker's modules are found, with nothing that needs our dependencies."""
    contents: dict[str, dict[str, object]] = {
        "": dict.fromkeys(["linkage_from_update", "linkage_from_definition"], lambda name, formula: name),
        ".model": {},
        ".model.errors": {"InputError": type("InputError", (ValueError,), {})},
        ".conformance": {"Target": Target, "check": _refuse, "as_tests": lambda *given, **options: lambda: None},
    }
    for suffix, names in contents.items():
        module = sys.modules[f"hacproof{suffix}"] = ModuleType(f"hacproof{suffix}")
        vars(module).update(names, __path__=[str(_PACKAGE.joinpath(*suffix.split(".")))])
    vars(sys.modules["hacproof"])["conformance"] = sys.modules["hacproof.conformance"]


def _refuse(*given: object, **options: object) -> None:
    raise RuntimeError("the target's file runs the suite when imported; guard that with if __name__ == '__main__'")


if __name__ == "__main__":
    order = json.loads(sys.argv.pop())
    if order["foreign"]:
        sys.path[:] = [*order["path"], *(entry for entry in sys.path if entry != str(Path(__file__).resolve().parent))]
        _stand_in_for_hacproof()
    else:
        sys.path[:] = order["path"]  # hacproof is found where the run found it, even if only sys.path says where
    from hacproof.conformance.targets.worker import find, serve

    serve(lambda: find(order))
