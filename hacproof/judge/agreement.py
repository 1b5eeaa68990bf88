"""Where two trees over the same objects agree."""

import numpy as np

from hacproof.judge.check.ranges import range_max
from hacproof.model.numbers import IntArray
from hacproof.model.tree import Tree


def steps_in(other: Tree, tree: Tree) -> IntArray:
    """For each merge of ``tree``, the step at which ``other`` makes the same cluster, or -1."""
    joining = _joining_steps(other, tree)
    sizes = np.append(other.sizes[other.n :], 0)
    return np.where(sizes[joining] == tree.sizes[tree.n :], joining, -1)


def agreeing_steps(first: Tree, second: Tree) -> IntArray:
    """The numbers of merges, from 0, after which the two have the same partition."""
    steps = min(first.steps, second.steps)
    # With as many clusters in each, it is enough that every cluster of one lies within a cluster of the other.
    latest = np.maximum.accumulate(_joining_steps(second, first)[:steps])
    return np.append(0, np.flatnonzero(latest <= np.arange(steps)) + 1)


def _joining_steps(other: Tree, tree: Tree) -> IntArray:
    """For each merge of ``tree``, the step by which ``other`` has joined all its objects; ``other.steps`` for never."""
    places = other.starts[: other.n]
    low = tree.fold(np.append(places, np.full(tree.steps, tree.n)), np.minimum)[tree.n :]
    high = tree.fold(np.append(places, np.zeros(tree.steps, dtype=np.int64)), np.maximum)[tree.n :]
    return range_max(other.gaps, low, high - 1)
