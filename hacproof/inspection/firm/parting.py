"""The tie at which two legal runs part, on the way to a cluster that only one of them has."""

from collections.abc import Iterator

import numpy as np

from hacproof.judge.agreement import steps_in
from hacproof.model.numbers import IntArray
from hacproof.model.tree import Tree


class Parting:
    def __init__(self, ours: Tree, theirs: Tree, *, commutes: bool) -> None:
        self._trees, self._commutes = (ours, theirs), commutes
        self._matches = _alike(ours, theirs), _alike(theirs, ours)

    def tie(self, step: int) -> tuple[int, int]:
        """A step of each run, whose merges are tied.

        Where ties commute, two merges that each run prefers for a cluster that they share are tied, since neither can
        be the cheaper. Failing such a pair near the cluster, it is the first step at which the runs differ.
        """
        side, seen = 0, set[tuple[int, int]]()
        while self._commutes and (side, step) not in seen:
            seen.add((side, step))
            step = self._lowest_difference(side, step)
            rival = self._rival(side, step)
            if self._is_lowest(1 - side, rival) and self._rival(1 - side, rival) == step:
                return (rival, step) if side else (step, rival)
            side, step = 1 - side, rival
        ours = self._trees[0]
        first = int((self._matches[0][ours.n :] != ours.n + np.arange(ours.steps)).argmax())
        return first, first

    def _is_lowest(self, side: int, step: int) -> bool:
        return not any(self._differing(side, step))

    def _differing(self, side: int, step: int) -> Iterator[int]:
        return (child for child in self._trees[side].children[step].tolist() if self._matches[side][child] < 0)

    def _lowest_difference(self, side: int, step: int) -> int:
        while child := next(self._differing(side, step), None):
            step = child - self._trees[side].n
        return step

    def _rival(self, side: int, step: int) -> int:
        """The first merge of the other run that takes one of the two clusters."""
        return int(self._trees[1 - side].deaths[self._matches[side][self._trees[side].children[step]]].min())


def _alike(tree: Tree, other: Tree) -> IntArray:
    """For each node of ``tree``, the node of ``other`` that has the same subtree, or -1."""
    steps = steps_in(other, tree)
    matches = np.append(np.arange(tree.n), np.where(steps < 0, -1, tree.n + steps))
    return np.where(tree.fold(matches.copy(), np.minimum) < 0, -1, matches)
