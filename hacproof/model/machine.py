"""What this machine has. A job that cannot fit in its memory is refused before it starts."""

import os
from pathlib import Path

from hacproof.model.errors import LimitError

_ALWAYS_FITS = 1 << 28
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(needed: int, purpose: str) -> None:
    """``needed`` is in bytes, and ``purpose`` completes "... needs"."""
    if needed > _ALWAYS_FITS and (total := total_memory()) is not None and needed > 0.9 * total:
        raise LimitError(f"{purpose} needs {needed / 1e9:.1f} GB of memory, past this machine's {total / 1e9:.1f} GB")


def total_memory() -> int | None:
    try:
        limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    except (AttributeError, ValueError, OSError):
        return None
    for path in map(Path, _CONTAINER_LIMITS):
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdecimal():
            limits.append(int(text))
    return min(limits)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
