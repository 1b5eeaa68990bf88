"""Parts of a result that must be right on their own, whatever the recipe.

Leaving out objects only takes rivals away. So the merges within one cluster of a right tree are a legal run on that
cluster's objects, and some of the clusters of right labels are right labels for their objects.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hacproof.explain.reading import Reading
from hacproof.model.constraint import Constraint
from hacproof.model.numbers import IntArray
from hacproof.model.results import Partition
from hacproof.model.tree import Tree

BoolArray = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Sample:
    objects: IntArray  # in increasing order
    shape: Tree | IntArray  # over these objects: their merges, or their labels
    steps: IntArray  # of the whole tree, for each merge

    @property
    def merge_count(self) -> int:
        return len(self.steps) if isinstance(self.shape, Tree) else len(self.shape) - len(np.unique(self.shape))

    def contiguous(self, constraint: Constraint) -> BoolArray:
        if constraint.kind == "none":
            return ~np.eye(len(self.objects), dtype=bool)
        places = np.full(constraint.n, -1)
        places[self.objects] = np.arange(len(self.objects))
        ends = places[constraint.edges]
        first, second = ends[(ends >= 0).all(axis=1)].T
        contiguous = np.zeros((len(self.objects),) * 2, dtype=bool)
        contiguous[first, second] = contiguous[second, first] = True
        return contiguous


def samples_of(reading: Reading, sizes: Sequence[int]) -> list[Sample]:
    """Of at most so many objects each, where some part of that size says anything."""
    tree, claim = reading.tree, reading.claim
    if isinstance(claim, Partition):
        samples = [_smallest_blocks(claim.blocks, most) for most in sizes]
    else:
        samples = [_largest_cluster(tree, most, claim.inner) for most in sizes if tree is not None]
    return list({len(sample.objects): sample for sample in samples if sample is not None}.values())


def _largest_cluster(tree: Tree, most: int, inner: BoolArray | None) -> Sample | None:
    """``inner`` marks the merges that stand for a part of a node with more children, and were not made as such."""
    is_sound = tree.step_sums(np.zeros(tree.steps) if inner is None else 1.0 * inner[: tree.steps]) == 0
    if tree.steps and tree.n <= most and is_sound.all():
        return Sample(np.arange(tree.n), tree, np.arange(tree.steps))
    if (top := int(np.where((tree.sizes <= most) & is_sound, tree.sizes, 0).argmax())) < tree.n:
        return None
    offsets = tree.starts[: top + 1] - tree.starts[top]
    nodes = np.flatnonzero((offsets >= 0) & (offsets < tree.sizes[top]))
    objects, steps = nodes[nodes < tree.n], nodes[nodes >= tree.n] - tree.n
    return Sample(objects, Tree(len(objects), np.searchsorted(nodes, tree.children[steps])), steps)


def _smallest_blocks(blocks: IntArray, most: int) -> Sample | None:
    sizes = np.bincount(blocks)
    # Objects that stay alone make no merge, so they come last.
    by_size = np.argsort(np.where(sizes > 1, sizes, len(blocks)), kind="stable")
    by_size = by_size[sizes[by_size] <= most]
    chosen = by_size[np.cumsum(sizes[by_size]) <= most]
    objects = np.flatnonzero(np.isin(blocks, chosen))
    if not 1 < len(chosen) < len(objects):
        return None
    return Sample(objects, blocks[objects], np.empty(0, dtype=np.int64))
