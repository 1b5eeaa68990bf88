"""Objects' names, and matching by name."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from hacproof.model.errors import InputError
from hacproof.model.numbers import IntArray

Labels = tuple[str, ...]


def index_labels(values: Any) -> Labels | None:
    """The row names of a pandas object, unless they are just 0, 1, 2 ..."""
    if not hasattr(values, "iloc"):
        return None
    if values.index.dtype.kind in "iu" and np.array_equal(values.index, np.arange(len(values))):
        return None
    return tuple(map(str, values.index))


def positions_of(names: Iterable[Any], labels: Sequence[str], what: str) -> IntArray:
    """Where each of ``names`` stands in ``labels``."""
    position = {label: index for index, label in enumerate(labels)}
    if len(position) < len(labels):
        repeated = Counter(labels).most_common(1)[0][0]
        raise InputError(f"{what} cannot be matched by label: {repeated!r} names more than one object")
    try:
        return np.array([position[str(name)] for name in names], dtype=np.int64)
    except KeyError as missing:
        raise InputError(f"{what} names {missing.args[0]!r}, which is not a label of the data") from None


def order_by_label(names: Sequence[str] | None, labels: Sequence[str] | None, what: str) -> Any:
    """The index that puts rows called ``names`` in the order of ``labels``; as they are, if either is None."""
    if names is None or labels is None or tuple(names) == tuple(labels):
        return slice(None)
    positions = positions_of(names, labels, what)
    counts = np.bincount(positions, minlength=len(labels))
    if len(uneven := np.flatnonzero(counts != 1)):
        raise InputError(f"{what} has {counts[uneven[0]]} entries for {labels[uneven[0]]!r}, and needs one")
    return np.argsort(positions)
