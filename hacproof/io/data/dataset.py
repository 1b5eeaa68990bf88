"""What a reader hands back, whatever the file's format."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hacproof.io.text.cells import Cells
from hacproof.model.data import Points, Role, SparseMatrix
from hacproof.model.digits import digits_written
from hacproof.model.matching import Ids
from hacproof.model.numbers import LARGEST_WHOLE, Numbers

if TYPE_CHECKING:
    from scipy.sparse import sparray


@dataclass(frozen=True, eq=False)
class Dataset:
    values: "Numbers | SparseMatrix | sparray"
    labels: list[str] | None = None
    place: Callable[..., str] | None = None  # where an index of ``values`` stands in the file
    weights: Numbers | None = None
    headings: list[str] | None = None
    kind: str | None = None  # what the format itself says that it holds
    cells: Cells | None = None  # those that hold the values, in a text file
    ids: tuple[Ids, ...] = ()  # each column that names the rows, in a table of points
    ordered: bool = True  # False where the file does not say which object is the first
    is_single: bool = False  # the values are float32
    roles: tuple[Role, ...] = ()  # of each variable, unless all are numbers
    treatments: tuple[str, ...] = ()  # as in `Problem`

    def given(self) -> object:
        return Points(self.dense, self.roles) if self.roles else self.values

    @property
    def dense(self) -> Numbers:
        """The values, from a reader that never gives sparse ones."""
        assert isinstance(self.values, Numbers)
        return self.values

    def whole_decimals(self) -> int:
        """The decimals that a file of whole numbers has, such as 3 for "2.000". Other numbers keep their text."""
        if self.cells is None or not isinstance(self.values, Numbers) or self.values.written is not None:
            return 0
        first = self.cells[: 1 + 1000 // max(1, math.prod(self.cells.shape[1:]))]
        digits = digits_written(text.replace(",", ".") for text in first.texts())
        return (digits and digits.decimals) or 0


def as_binary(dataset: Dataset) -> Dataset:
    """The cells were the shortest decimals for a file's floats, so the numbers meant are those floats."""
    if isinstance(matrix := dataset.values, SparseMatrix):
        return replace(dataset, values=replace(matrix, values=_binary(matrix.values)))
    return replace(
        dataset, values=_binary(dataset.dense), cells=None, weights=dataset.weights and _binary(dataset.weights)
    )


def _binary(values: Numbers) -> Numbers:
    """A whole number too large for a float stays as it was written."""
    large = values.as_given[np.abs(values.floats) >= LARGEST_WHOLE]
    if values.written is not None and any(text.lstrip(b"-").isdigit() for text in large.tolist()):
        return values
    return Numbers(values.floats)


def lists_every_distance(matrix: object) -> bool:
    """Whether a sparse matrix has a zero diagonal and an entry for every pair, none of them negative."""
    if isinstance(matrix, SparseMatrix):
        matrix = matrix.to_scipy()
    if not hasattr(matrix, "tocoo") or (entries := matrix.tocoo()).ndim != 2 or entries.dtype.kind not in "iuf":
        return False
    n, apart = entries.shape[0], entries.row != entries.col
    if entries.shape != (n, n) or n < 2 or entries.data[~apart].any() or (entries.data < 0).any():
        return False
    # Made from a full matrix, it has no entry for two objects that are the same. Their rows then agree.
    if np.count_nonzero(apart) < n * (n - 1) * 3 / 4:
        return False
    full = entries.toarray()
    twins = np.unique(full, axis=0, return_inverse=True)[1].ravel()
    stored = np.zeros((n, n), dtype=bool)
    stored[entries.row, entries.col] = True
    return bool((stored | (twins[:, None] == twins)).all())
