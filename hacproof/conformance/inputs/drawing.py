"""What Hypothesis generates from the public strategies, as plain lists."""

from contextlib import suppress
from functools import lru_cache

from hacproof.conformance.inputs.clouds import rows_for
from hacproof.generation.cases import Case
from hacproof.generation.drawing import examples_of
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
    return tuple(sorted(examples_of(cases_in(mode, 2, 12), seed, count), key=lambda case: case.n))
