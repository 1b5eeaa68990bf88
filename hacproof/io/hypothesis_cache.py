"""Even with no database, Hypothesis keeps caches in the current folder unless it is told otherwise."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from hypothesis import configuration


@contextmanager
def leaving_no_files() -> Iterator[None]:
    before = configuration.storage_directory(intent_to_write=False)
    with tempfile.TemporaryDirectory() as scratch:
        configuration.set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(str(getattr(before, "path", before)))
