"""A result beside its problem, and what it shows whatever the recipe."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hacproof.judge import structure
from hacproof.judge.heights.printed_heights import printings
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition
from hacproof.model.tree import Tree


@dataclass(frozen=True, eq=False)
class Reading:
    problem: Problem
    claim: Merges | Partition
    notes: tuple[str, ...] = ()  # on how the result was read

    @property
    def merges(self) -> Merges | None:
        return self.claim if isinstance(self.claim, Merges) else None

    @property
    def blocks(self) -> IntArray | None:
        return self.claim.blocks if isinstance(self.claim, Partition) else None

    @property
    def count(self) -> int | None:
        """Of the clusters of flat labels."""
        return None if self.blocks is None else int(self.blocks.max()) + 1

    @cached_property
    def tree(self) -> Tree | None:
        """The well-formed merges."""
        return None if self.merges is None else structure.well_formed_part(self.merges, self.problem.n)[0]

    @cached_property
    def heights(self) -> FloatArray | None:
        """Those of the well-formed merges, if they can be used."""
        if self.merges is None or self.merges.heights is None or self.tree is None:
            return None
        heights = self.merges.heights[: self.tree.steps]
        return heights if len(heights) and np.isfinite(heights).all() else None

    @cached_property
    def errors(self) -> FloatArray:
        """For each of `heights`, the most that any way of printing it explains."""
        assert self.merges is not None and self.heights is not None
        return np.max([printing.errors for printing in printings(self.merges)], axis=0)[: len(self.heights)]

    @property
    def is_broken(self) -> bool:
        return self.merges is not None and self.tree is not None and self.tree.steps < len(self.merges.children)

    @property
    def is_whole(self) -> bool:
        """Whether the result covers just these objects."""
        if isinstance(self.claim, Partition):
            return len(self.claim.blocks) == self.problem.n
        may_stop = self.claim.partition is not None
        return not self.is_broken and (may_stop or len(self.claim.children) >= self.problem.constraint.merge_count)

    @cached_property
    def is_malformed(self) -> bool:
        """Whether the merges have a fault that no recipe can mend."""
        if self.merges is None or self.tree is None:
            return False
        not_finite = self.merges.heights is not None and not np.isfinite(self.merges.heights).all()
        wrong_size = structure.first_wrong_size(self.problem, self.tree, self.merges.sizes)
        return not self.is_whole or not_finite or bool(wrong_size or structure.first_forbidden(self.problem, self.tree))
