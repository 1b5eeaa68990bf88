"""What Hypothesis generates from the public strategies, as plain lists."""

import tempfile
from contextlib import suppress
from functools import lru_cache

import hypothesis
from hypothesis import configuration

from hacproof.conformance.inputs.clouds import rows_for
from hacproof.generation.cases import Case
from hacproof.generation.modes import Mode
from hacproof.generation.strategies import cases_in
from hacproof.model.errors import InputError


def drawn(mode: Mode, seed: int, count: int) -> list[Case]:
    """Smallest first. Every kind and linkage gets the same points, which are slow to draw."""
    cases = []
    for points in _drawn_points(Mode("points", mode.constraint, precision=mode.precision), seed, count):
        with suppress(InputError):
            cases.append(mode.case(rows_for(mode, points.rows), points.edges))
    return cases


@lru_cache(maxsize=16)
def _drawn_points(mode: Mode, seed: int, count: int) -> tuple[Case, ...]:
    found: list[Case] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=count,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(cases_in(mode, 2, 12))
    def collect(case: Case) -> None:
        found.append(case)

    # Even with no database, Hypothesis keeps caches in the current folder unless it is told otherwise.
    before = configuration.storage_directory(intent_to_write=False)
    with tempfile.TemporaryDirectory() as scratch:
        configuration.set_hypothesis_home_dir(scratch)
        try:
            collect()
        finally:
            configuration.set_hypothesis_home_dir(str(getattr(before, "path", before)))
    return tuple(sorted(found, key=lambda case: case.n))
