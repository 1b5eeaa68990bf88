"""What Hypothesis generates from a strategy, as a plain list."""

import tempfile
from contextlib import suppress

import hypothesis
from hypothesis import configuration
from hypothesis import strategies as st

from hacproof.generation.cases import Case


def examples_of(strategy: st.SearchStrategy[Case], seed: int, count: int) -> list[Case]:
    """At most ``count``. There may be none, as where a metric is undefined on every input of a shape."""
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
    @hypothesis.given(strategy)
    def collect(case: Case) -> None:
        found.append(case)

    # Even with no database, Hypothesis keeps caches in the current folder unless it is told otherwise.
    before = configuration.storage_directory(intent_to_write=False)
    with tempfile.TemporaryDirectory() as scratch, suppress(hypothesis.errors.Unsatisfiable):
        configuration.set_hypothesis_home_dir(scratch)
        try:
            collect()
        finally:
            configuration.set_hypothesis_home_dir(str(getattr(before, "path", before)))
    return found
