"""A flat clustering read off a hierarchy, with the reasons to distrust it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, SupportsFloat, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hacproof.model.numbers import IntArray
from hacproof.model.tree import Tree


@dataclass(frozen=True)
class ClaimedCut:
    """Where flat labels are said to cut their tree: at so many clusters, or at a height."""

    count: int | None = None
    at: SupportsFloat | str | None = None
    height: str | None = None  # the convention of ``at``, where it is known
    strict: bool = False  # a merge at that very height is undone, as in scikit-learn


class Cut:
    """Flat clusters read off a tree, with any reason to distrust them. `Hierarchy.cut` makes these.

    A cut also converts to its array of labels.

    Attributes
    ----------
    labels : numpy.ndarray
        The cluster of each object, numbered from 0 by first appearance.
    in_sequence : bool
        Whether the algorithm passed through this partition. A cut by height may not, where the tree has reversals.

    Examples
    --------
    >>> import hacproof
    >>> cut = hacproof.cluster([0, 1, 2]).cut(2)
    >>> cut.labels.tolist(), cut.depends_on_tie
    ([0, 0, 1], True)
    """

    def __init__(
        self, tree: Tree, below: NDArray[np.bool_], tie_test: Callable[[int], bool | None] | None, is_settled: bool
    ) -> None:
        """``below`` marks the steps at or below the cut, and ``tie_test`` takes a number of clusters."""
        kept = ~tree.subtree_max(~below)
        self.labels = tree.partition(kept)
        self.in_sequence = bool(kept[: kept.sum()].all())
        self._crosses = bool((below != kept).any())
        self._tie_test = tie_test
        self._is_settled = is_settled

    @property
    def count(self) -> int:
        """The number of clusters."""
        return int(self.labels.max()) + 1

    @property
    def clusters(self) -> list[list[int]]:
        """The objects of each cluster."""
        by_label = np.argsort(self.labels, kind="stable")
        return [part.tolist() for part in np.split(by_label, np.cumsum(np.bincount(self.labels))[:-1])]

    @cached_property
    def depends_on_tie(self) -> bool | None:
        """Whether another legal run cuts differently. None if that was not settled. Worked out on first use."""
        return self._tie_test(self.count) if self.in_sequence and self._tie_test else None

    @property
    def notes(self) -> list[str]:
        """In words, each reason to distrust the cut."""
        notes = []
        if not self.in_sequence:
            notes.append(
                "this is not one of the algorithm's partitions: it keeps a later merge and undoes an earlier one"
            )
        if self._crosses:
            notes.append("the cut passes through a crossover: a merge below it is undone, because its child is above")
        if not self._is_settled:
            notes.append("a merge lies within rounding of the cut, and floating point chose its side")
        if self.depends_on_tie:
            notes.append("the cut depends on a tie: another legal run gives other clusters")
        elif self.depends_on_tie is None and self.in_sequence:
            notes.append("whether the cut depends on a tie was not settled")
        return notes

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.labels, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[np.signedinteger]:
        return iter(self.labels)

    @overload
    def __getitem__(self, index: int | np.integer) -> np.signedinteger: ...

    @overload
    def __getitem__(self, index: slice | Sequence[int] | NDArray[np.integer | np.bool_]) -> IntArray: ...

    def __getitem__(self, index: Any) -> np.signedinteger | IntArray:
        return self.labels[index]

    def __repr__(self) -> str:
        return "; ".join([f"<Cut into {self.count} clusters: {self.labels}", *self.notes]) + ">"
