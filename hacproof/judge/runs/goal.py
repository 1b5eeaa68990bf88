"""The clusters that a run must make. Flat labels ask for a few, and a tree for one at each of its nodes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hacproof.judge.programs.joins import Join, Joins, by_lowest_objects, tree_from
from hacproof.judge.structure import last_merges
from hacproof.model.numbers import IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

NOWHERE = -1


@dataclass(frozen=True, eq=False)
class Goal:
    """A forest of *nodes*, each with two children or more. A run may merge the children of a node in any way."""

    homes: IntArray  # the node that each object is a child of
    parents: IntArray  # the same for each node
    roots: IntArray  # for each object, a number that tells its tree from the others; NOWHERE if it takes no part
    tree: Tree | None = None  # for a result that is a tree, one way to make its nodes

    @classmethod
    def of_labels(cls, blocks: IntArray) -> "Goal":
        sizes = np.bincount(blocks)
        return cls(np.where(sizes[blocks] > 1, blocks, NOWHERE), np.full(len(sizes), NOWHERE), blocks)

    @classmethod
    def of_tree(cls, tree: Tree, inner: NDArray[np.bool_] | None = None) -> "Goal":
        """A node goes by its last merge. The ``inner`` merges are no nodes of their own."""
        steps, nodes = np.arange(tree.steps), last_merges(tree, inner)
        above = np.append(nodes, NOWHERE)[tree.deaths]
        parents = np.where(nodes == steps, above[tree.n :], NOWHERE)
        return cls(above[: tree.n], parents, tree.partition_after(tree.steps), tree)

    @cached_property
    def merges(self) -> IntArray:
        """How many each node takes."""
        above = np.concatenate([self.homes, self.parents])
        return np.maximum(np.bincount(above[above != NOWHERE], minlength=len(self.parents)) - 1, 0)

    @cached_property
    def steps(self) -> int:
        return int(self.merges.sum())

    @property
    def is_binary(self) -> bool:
        """Whether it is a tree that leaves only the order of its merges open."""
        return self.tree is not None and bool((self.merges == 1).all())

    def narrowed(self, labels: IntArray) -> "Goal":
        """These clusters of flat labels, with the others left out.

        The others only add rivals, so a legal run without their merges is a legal run to this goal.
        """
        kept = np.isin(self.roots, labels)
        return replace(self, homes=np.where(kept, self.homes, NOWHERE), roots=np.where(kept, self.roots, NOWHERE))

    def run_within(self, joins: Joins) -> Tree | None:
        """The merges of another run that make the nodes, by height. None as soon as it breaks one up."""
        progress, made = Progress(self), list[Join]()
        for a, b, height in by_lowest_objects(len(self.homes), joins):
            advance("guessing the run", len(made), self.steps)
            if progress.allows(a, b):
                progress.merge(a)
                made.append((a, b, height))
                if len(made) == self.steps:
                    return tree_from(len(self.homes), made)
            elif max(progress.homes[a], progress.homes[b]) != NOWHERE:
                break
        return None


class Progress:
    """How far a run has come. Each cluster goes by one of its objects."""

    def __init__(self, goal: Goal) -> None:
        self._parents, self._missing = goal.parents, goal.merges.copy()
        self.homes = goal.homes.copy()
        """The node within which each cluster has to merge next."""
        self._before: list[tuple[int, int]] = []

    def allows(self, a: int, others: IntArray | int) -> NDArray[np.bool_]:
        return (self.homes[others] == self.homes[a]) & (self.homes[a] != NOWHERE)

    def merge(self, kept: int) -> None:
        home = self.homes[kept]
        self._before.append((kept, home))
        self._missing[home] -= 1
        if not self._missing[home]:
            self.homes[kept] = self._parents[home]

    def unmerge(self) -> None:
        kept, self.homes[kept] = self._before.pop()
        self._missing[self.homes[kept]] += 1
