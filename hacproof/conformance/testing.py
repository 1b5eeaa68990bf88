"""The suite as parametrised pytest tests."""

import atexit
import warnings
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cache

from hacproof.conformance.faults import Fault
from hacproof.conformance.known import Entry
from hacproof.conformance.runner import PlannedCheck, Run
from hacproof.conformance.settings import CheckSettings
from hacproof.conformance.suite import matches
from hacproof.conformance.targets import worker
from hacproof.conformance.targets.launching import TargetLike
from hacproof.io.source import PathLike
from hacproof.model.errors import InputError


def as_tests(
    target: TargetLike,
    *,
    kind: str | None = None,
    constraint: str | None = None,
    method: str | Collection[str] = (),
    metric: str | Collection[str] = (),
    over: str | Collection[str] = (),
    beta: float | str | Fraction | None = None,
    weights: bool = False,
    precision: str | None = None,
    form: str | None = None,
    squared: bool = False,
    min_size: int | None = None,
    python: PathLike | None = None,
    seed: int = 0,
    effort: float = 1.0,
    timeout: float = 10.0,
    only: str | Collection[str] = (),
    skip: str | Collection[str] = (),
    known_failures: PathLike | None = None,
) -> Callable[..., None]:
    """The conformance suite as pytest tests, one for each check.

    Parameters
    ----------
    target, kind, constraint, method, metric, over, beta, weights, precision, form, squared, min_size, python
        What to test, as for `check`.
    seed, effort, timeout, only, skip, known_failures
        How to test it, as for `check`. A known failure is an xfail, and a stale entry is a warning.

    Returns
    -------
    callable
        A parametrised test. Assign it to a name that starts with ``test_``.

    Raises
    ------
    InputError
        As `check` does, and if a program does not answer ``hello``.

    Examples
    --------
    >>> from scipy.cluster.hierarchy import average
    >>> test_average = as_tests(average, method="average")
    """
    if worker.serving:  # the target lives in the test file, which its own process is now importing
        return lambda: None
    given = {name: value for name, value in locals().items() if name != "target"}
    settings = CheckSettings(**given)
    import pytest

    run = Run(target, settings, {})
    atexit.register(run.client.close)
    try:
        steps = run.selected
    except Fault as fault:
        raise InputError("; ".join([fault.message, *fault.evidence])) from None
    finally:
        run.client.close()  # collection may be all that is wanted
    result_of = cache(run.one)

    def test(check: PlannedCheck | Entry | None) -> None:
        if check is None:
            for step in steps:
                if not run.has_been_right(step):
                    result_of(step)
            untested = [f"{mode}: {note}" for mode, note in run.untested().items()]
            if untested or not any(map(run.has_been_right, steps)):
                pytest.fail("\n".join(untested) or "nothing was checked", pytrace=False)
        elif isinstance(check, Entry):
            if stale := run.stale(check, [result_of(step) for step in steps if matches(check.check, step.id)]):
                warnings.warn(f"stale known failure: {stale}", stacklevel=1)
        elif (result := result_of(check)).status == "skipped":
            pytest.skip(result.note)
        elif result.status == "known":
            pytest.xfail(result.note)
        elif result.status != "passed":
            lines = filter(None, [*map(str, result.failures), result.note])
            pytest.fail("\n".join([*lines, f"seed: {settings.seed}"]), pytrace=False)

    parameters = [pytest.param(step, id=step.id.replace("/", "-")) for step in steps]
    parameters += [pytest.param(entry, id=f"still-known-{entry}".replace(" ", "-")) for entry in run.known]
    return pytest.mark.parametrize("check", [*parameters, pytest.param(None, id="something-checked")])(test)
