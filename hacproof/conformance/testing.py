"""The suite as parametrised pytest tests."""

import atexit
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

from hacproof.conformance.faults import Fault
from hacproof.conformance.known import matches
from hacproof.conformance.options import Options
from hacproof.conformance.runner import Run, Step
from hacproof.conformance.targets import worker
from hacproof.conformance.targets.launching import TargetLike
from hacproof.model.errors import InputError


def as_tests(target: TargetLike, **options: Any) -> Callable[..., None]:
    """Assign the result to a name that starts with ``test_``: pytest then runs one test for each check.

    It takes the options of `check`. A known failure is an xfail, and a stale entry is a warning.
    """
    if worker.serving:  # the target lives in the test file, which its own process is now importing
        return lambda: None
    import pytest

    settings = Options(**options)
    if callable(target):
        target = worker.as_target(target, settings.declared)
    run = Run(target, settings, {})
    atexit.register(run.client.close)
    try:
        steps = run.selected
    except Fault as fault:
        raise InputError("; ".join([f"asked to say hello, {fault.message}", *fault.evidence])) from None
    finally:
        run.client.close()  # collection may be all that is wanted
    result_of = cache(run.one)

    def test(check: Step | str | None) -> None:
        if check is None:
            if not any(result_of(step).status != "skipped" for step in steps):
                pytest.fail("nothing was checked", pytrace=False)
        elif isinstance(check, str):
            if stale := run.stale(check, [result_of(step) for step in steps if matches(check, step.id)]):
                warnings.warn(f"stale known failure: {stale}", stacklevel=1)
        elif (result := result_of(check)).status == "skipped":
            pytest.skip(result.note)
        elif result.status == "known":
            pytest.xfail(result.note)
        elif result.status != "passed":
            pytest.fail(f"{result.failure or result.note}\nseed: {settings.seed}", pytrace=False)

    parameters = [pytest.param(step, id=step.id.replace("/", "-")) for step in steps]
    parameters += [pytest.param(pattern, id=f"still-known-{pattern}") for pattern in run.known]
    return pytest.mark.parametrize("check", [*parameters, pytest.param(None, id="something-checked")])(test)
