"""What is known about the clusters of one run. A set of objects is held as the bits of an integer."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from hacproof.judge.agreement import steps_in
from hacproof.model.numbers import Exact
from hacproof.model.tree import Tree

# Merges in order, each as two sets of objects in a row. It is nested, so that histories can share their beginnings.
History = tuple["History | int", ...]


@dataclass(eq=False)
class Evidence:
    """Each cluster goes by the step of ``tree`` that makes it, counted from 0."""

    tree: Tree
    trees: int = 1  # how many distinct legal trees there are at least
    all_counted: bool = False
    firm: set[int] = field(default_factory=set)
    supports: dict[int, mpq] = field(default_factory=dict)  # those that are known exactly
    plans: dict[int, History] = field(default_factory=dict)  # merges that should break a cluster up
    witnesses: dict[int, Tree] = field(default_factory=dict)  # a checked run that lacks the cluster
    cuts: dict[int, bool] = field(default_factory=dict)  # whether two runs stand apart after so many merges
    # Where they do not: the highest merge of any run so far, and the lowest that comes next if that can differ.
    levels: dict[int, tuple[Exact, Exact]] = field(default_factory=dict)
    partitions: dict[int, set[bytes]] = field(default_factory=dict)  # all that there are, as the leader of each object
    runs: dict[bytes, Tree] = field(default_factory=dict)  # those that were checked, by their shapes
    samples: list[Tree] = field(default_factory=list)  # runs that broke each tie at random

    @cached_property
    def objects(self) -> list[int]:
        """Those of each node."""
        sets = [1 << i for i in range(self.tree.n)]
        for a, b in self.tree.children.tolist():
            sets.append(sets[a] | sets[b])
        return sets

    @cached_property
    def step_of(self) -> dict[int, int]:
        return {objects: step for step, objects in enumerate(self.objects[self.tree.n :])}

    def shared_with(self, run: Tree) -> NDArray[np.bool_]:
        """Which of the clusters another run has too."""
        return steps_in(run, self.tree) >= 0


def shape_of(run: Tree) -> bytes:
    """It is the same for two runs just if they make the same clusters."""
    return run.order.tobytes() + np.sort(run.starts * (run.n + 1) + run.sizes).tobytes()
