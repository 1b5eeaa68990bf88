"""Go through many rows a few at a time, so that what is worked out of them stays small."""

from collections.abc import Iterator

IN_CACHE = 1 << 16  # numbers


def chunks(count: int, width: int = 1, most: int = IN_CACHE) -> Iterator[slice]:
    """Of ``count`` rows of ``width`` numbers. Each has at most ``most`` numbers, or else one row."""
    rows = max(1, most // max(width, 1))
    return (slice(start, min(start + rows, count)) for start in range(0, count, rows))
