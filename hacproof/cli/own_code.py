"""``FILE.py:NAME`` on the command line. Only there does a name run code: in a stored file it never does."""

import sys
from functools import cache
from pathlib import Path

from hacproof.model.errors import InputError
from hacproof.model.supplied import Supplied


def loaded(reference: str) -> object:
    """What ``FILE.py:NAME`` or ``MODULE:NAME`` holds."""
    from hacproof.conformance.targets.loading import load

    where, _, name = reference.rpartition(":")
    if not where or not name:
        raise InputError(f"{reference!r} does not name a function; write FILE.py:FUNCTION or MODULE:FUNCTION")
    if where.endswith(".py") and not Path(where).is_file():
        raise InputError(f"{where}: cannot be read: no such file")
    sys.path.append(str(Path.cwd()))
    try:
        return load(reference)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"{where}: running it raised {type(error).__name__}: {error}") from error


@cache
def own_or_named(text: str) -> str:
    """What ``FILE.py:NAME`` holds, going by that text. Any other text stays as it is."""
    if text.endswith(".py"):
        raise InputError(f"{text} is a file; say what to take from it, as in {text}:NAME")
    if not text.rpartition(":")[0].endswith(".py"):
        return text
    found = loaded(text)
    return Supplied(text, found.thing if isinstance(found, Supplied) else found)
