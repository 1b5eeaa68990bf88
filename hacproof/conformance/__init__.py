"""Judge an implementation of Ward's method. docs/conformance.md is the manual."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hacproof.conformance.failures import Failure
    from hacproof.conformance.outcome import Outcome
    from hacproof.conformance.runner import check
    from hacproof.conformance.targets.declaration import Target
    from hacproof.conformance.testing import as_tests

__all__ = ["Failure", "Outcome", "Target", "as_tests", "check"]

# Loaded on first use: a target's own process needs only the declaration, and is started often.
_HOMES = {
    "Failure": "failures",
    "Outcome": "outcome",
    "Target": "targets.declaration",
    "as_tests": "testing",
    "check": "runner",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
