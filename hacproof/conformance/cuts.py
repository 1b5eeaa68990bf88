"""Ask a target for flat clusters. Every check asks for a few cuts; the checks of cuts ask for all of one sort."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from hacproof.api import cluster_problem, hierarchy_of, verify_problem
from hacproof.conformance.examiner import Examiner
from hacproof.conformance.faults import Fault, Undecided, Vacuous
from hacproof.conformance.replies import read_labels
from hacproof.exact import reference
from hacproof.generation.cases import Case
from hacproof.generation.shrinking import LONG, SMALL
from hacproof.model.cuts import ClaimedCut
from hacproof.model.heights import ADDING
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import FloatArray, IntArray, to_float
from hacproof.model.phrases import braced
from hacproof.model.results import Merges, Partition
from hacproof.model.tree import Tree

Place = TypeVar("Place", int, float)
_CLEAR = 1e-4  # a gap of this share of a height is clear of any rounding in the target's heights
_EVERY_CUT = 7  # an input with no more places to cut than this is cut at them all
_MANY_CUTS = 100


@dataclass(frozen=True)
class _Guide:
    """The tree that says where to cut: the one given to ``cut``, the target's own, or else ours."""

    tree: Tree
    heights: FloatArray
    source: Literal["given", "target", "wrong target", "ours"]
    is_judged: bool = True  # so a cut of it needs no verdict of its own: a wrong tree is one fault, not two


class _Cutter:
    """A check of cuts is ``strict``: it holds ``partition`` to the target's tree. Elsewhere any legal run will do."""

    def __init__(self, examiner: Examiner, case: Case, *, strict: bool) -> None:
        self.examiner, self.case = examiner, case
        if examiner.op == "cut":
            if case.component_count > 1:
                raise Vacuous("a forest has no linkage matrix to be cut")
            run = cluster_problem(case.problem, exact=True) if strict else own_run(case)
            matrix = run.to_linkage()
            self.guide = _Guide(run.tree, matrix[:, 2], "given")
            self.request = {"op": "cut", "n": case.n, "tree": matrix.tolist()}
        else:
            self.guide = _targets_tree(examiner, case) or _our_tree(examiner, case)
            self.request = examiner.request(case, "partition")
        self.is_held = self.guide.source == "given" or (strict and self.guide.source == "target")
        # Where linkages cannot fall, a slight fall in the target's heights is its own rounding, which it must bear.
        heights, is_rounding = self.guide.heights, self.guide.source == "target" and not examiner.mode.may_reverse
        self.reverses = bool((np.diff(heights) < -_CLEAR * is_rounding * np.abs(heights[1:])).any())

    def require_counts(self, counts: list[int]) -> None:
        if self.examiner.way == "count":
            return _require_each(counts, lambda count: self._require_count(self._ask(count=count), count))
        rows = self._ask(counts=counts)
        if not isinstance(rows, list) or len(rows) != len(counts):
            raise Fault("unreadable", f"it did not return one row of labels for each of {len(counts)} counts")
        _require_each(counts, lambda count: self._require_count(rows[counts.index(count)], count))

    def require_heights(self, heights: list[float]) -> None:
        _require_each(heights, self._require_height)

    def _ask(self, **where: object) -> object:
        return self.examiner.call({**self.request, **where}).get("labels")

    def _require_count(self, labels: object, count: int) -> None:
        """The partition after n - count merges; or, where heights tie, another that a legal run passes through."""
        blocks, tree = read_labels(labels, self.case), self.guide.tree
        expected = tree.partition_after(self.case.n - count)
        if self.guide.is_judged and np.array_equal(blocks, expected):
            return
        if (found := int(blocks.max()) + 1) != count:
            raise Fault("cut_count", f"asked for {count} clusters, it gave {found}", self._evidence(blocks, expected))
        if not self.is_held:
            self.examiner.judge(self.case, Partition(blocks))
            return
        if np.array_equal(blocks, _subtrees_within(tree, blocks)):
            with suppress(Fault):
                self.examiner.judge(self.case, Partition(blocks))
                return
        message = f"the {count} clusters are not the tree's own"
        raise Fault("cut_off_the_tree", message, self._evidence(blocks, expected))

    def _require_height(self, height: float) -> None:
        heights, at_height = self.guide.heights, self.examiner.client.greeting().support.at_height
        fair = readings(self.guide.tree, heights <= height if at_height == "merged" else heights < height)
        blocks = read_labels(self._ask(height=height), self.case)
        if any(np.array_equal(blocks, reading) for reading in fair):
            if not self.guide.is_judged and _is_clear(heights, height):
                self.examiner.judge(self.case, Partition(blocks))
        elif self.is_held or not self._follows_another_run(blocks, height):
            nearest = np.sort(np.argsort(np.abs(heights - height))[:12])
            evidence = [f"heights   {', '.join(f'{h:.6g}' for h in heights[nearest])}"]
            evidence += self._evidence(blocks, fair[0])
            if height in heights:
                evidence.append(f"a merge at that very height is declared to be {at_height}")
            raise Fault("cut_height", f"the cut at height {height:.6g} disagrees with the tree", evidence)

    def _follows_another_run(self, blocks: IntArray, height: float) -> bool:
        """Raises `Fault` if no legal run reaches the labels at all."""
        examiner, convention, fault = self.examiner, self.examiner.cut_convention, None
        # A merge of that run may lie at the very height, and go to either side. The judge takes no cut at a sum.
        cuts = [ClaimedCut(at=height * side, height=convention) for side in (1 + 1e-9, 1 - 1e-9)]
        for cut in [None] if convention in ADDING else cuts:
            try:
                examiner.judge(self.case, Partition(blocks), cut)
            except Fault as found:
                if (fault := found).rule != "wrong_cut":
                    break
            else:
                if cut is not None:
                    return True
        if (examiner.may_cut_across_runs or fault is None) and _is_close_call(self.case):
            raise Undecided("merges tie, and the judge knows no such way to cut a tree")
        if fault is not None and fault.rule != "wrong_cut":
            raise fault
        return False

    def _evidence(self, blocks: IntArray, expected: IntArray) -> list[str]:
        right = "one right" if self.guide.source == "ours" else "the tree "
        return [f"returned  {_written(blocks)}", f"{right} {_written(expected)}"]


def examine(examiner: Examiner, case: Case) -> None:
    """Ask in the examiner's way: for the tree, or for a few cuts. Those in ties and reversals have their own checks."""
    if examiner.way == "cluster":
        return examiner.cluster(case)
    cutter = _Cutter(examiner, case, strict=False)
    heights, labels_alone = cutter.guide.heights, examiner.client.greeting().ops == ("partition",)
    # Near the ends of a gap, a cut also shows heights that are only a little off.
    clear = [
        height for height in gaps(heights, (0.05, 0.95) if case.n > SMALL else (0.5,)) if _is_clear(heights, height)
    ]
    if examiner.way != "height" and labels_alone:
        made: Sequence[int] = range(len(heights))
    elif cutter.reverses and not examiner.takes_reversals:
        raise Vacuous("the tree has a reversal, and cuts through those are skipped")
    else:
        made = sorted({int((heights < height).sum()) for height in clear})
    if examiner.way == "height":
        cutter.require_heights(_some(clear, labels_alone))
    elif counts := [case.n - steps for steps in made if 0 < steps < len(heights)]:
        cutter.require_counts(_some(counts, labels_alone))
    else:
        raise Vacuous("labels that undo every merge, or none, are right for any data")


def exhaustively(examiner: Examiner, case: Case, *, reversals: bool = False, at_merges: bool = False) -> None:
    """Ask for every cut of the examiner's sort. Heights lie in the gaps, or ``at_merges``."""
    cutter, n = _Cutter(examiner, case, strict=True), case.n
    heights, counts = cutter.guide.heights, list(range(1, n + 1))
    if cutter.reverses and not reversals:
        raise Vacuous("the tree has a reversal, which other checks cover")
    if at_merges and not cutter.is_held:
        raise Vacuous("the target gives no heights to be cut at")
    if examiner.way == "height":
        cutter.require_heights(np.unique(heights[heights > 0]).tolist() if at_merges else gaps(heights))
    else:
        for some in [counts] if examiner.way == "count" else [[n - 1, n], counts, counts[::-1]]:
            cutter.require_counts(some)


def gaps(heights: FloatArray, shares: Sequence[float] = (0.5,)) -> list[float]:
    """Heights at these shares of each gap between two of them, and of a gap below and above."""
    lows = [0.0, *np.unique(heights[heights > 0]).tolist()]
    noise = 1e-12 * lows[-1]  # what rounding leaves of a height of 0
    ends = zip(lows, [*lows[1:], 2 * lows[-1] or 1], strict=True)
    wide = [(low, high) for low, high in ends if high - low > max(_CLEAR * high, noise)]
    return [low + share * (high - low) for low, high in wide for share in shares]


def readings(tree: Tree, below: NDArray[np.bool_]) -> list[IntArray]:
    """The three fair readings of a cut through a reversal. The last goes from the top down. Elsewhere they agree."""
    wholly_below = ~tree.subtree_max(~below)
    before_first_above = np.logical_and.accumulate(below)
    under_one_below = below.copy()
    for step in range(tree.steps - 1, -1, -1):
        inner = tree.children[step][tree.children[step] >= tree.n] - tree.n
        under_one_below[inner] |= under_one_below[step]
    return [tree.partition(kept) for kept in (wholly_below, before_first_above, under_one_below)]


@lru_cache(maxsize=2)
def own_run(case: Case) -> Hierarchy:
    return cluster_problem(case.problem)


@lru_cache(maxsize=2)
def _own_run_is_exact(case: Case) -> bool:
    return verify_problem(case.problem, Merges(own_run(case).children.astype(float)), diagnose=False).verdict == "exact"


def _our_tree(examiner: Examiner, case: Case) -> _Guide:
    if examiner.way == "height" and examiner.cut_convention == "linkage_per_object" and case.weights is not None:
        raise Vacuous("its heights are divided by a number that weights leave open")
    run = own_run(case)
    heights = run.to_linkage(examiner.cut_convention if examiner.way == "height" else None)[:, 2]
    return _Guide(run.tree, heights, "ours", _own_run_is_exact(case))


def _targets_tree(examiner: Examiner, case: Case) -> _Guide | None:
    """None unless it is whole, and for a cut by height has heights."""
    merges, is_right = examiner.tree(case)
    source: Literal["target", "wrong target"] = "target" if is_right else "wrong target"
    if merges is None or len(merges.children) < case.n - case.component_count:
        return None
    if merges.heights is not None:
        return _Guide(Tree(case.n, merges.children.astype(np.int64)), merges.heights, source)
    if examiner.way == "height":
        return None
    run = hierarchy_of(case.problem, merges)
    return _Guide(run.tree, run.to_linkage()[:, 2], source)


def _is_close_call(case: Case) -> bool:
    """Whether rounding could make a sound program take another merge at some step. A large input is taken to be one."""
    if case.n > LONG:
        return True
    for state in reference.along(case.problem, own_run(case).children):
        least, *dearer = sorted(map(to_float, state.linkages.values())) or [0.0]
        if dearer and dearer[0] - least <= 10 * _CLEAR * abs(dearer[0]):
            return True
    return False


def _require_each(places: list[Place], require: Callable[[Place], None]) -> None:
    """An input is undecided only if every cut of it is."""
    doubts = []
    for place in places:
        try:
            require(place)
        except Undecided as doubt:
            doubts.append(doubt)
    if len(doubts) == len(places):
        raise doubts[0] if doubts else Vacuous("the tree has no height to be cut at")


def _is_clear(heights: FloatArray, height: float) -> bool:
    """Whether the merges below the height all come before those above it."""
    below = heights < height
    return bool((below[1:] <= below[:-1]).all())


def _some(places: list[Place], labels_alone: bool) -> list[Place]:
    """From the lowest, as later merges can hide a wrong early one, to the top. More where nothing else is seen."""
    count = len(places)
    if count <= (_EVERY_CUT if labels_alone else _EVERY_CUT // 2):
        return places
    chosen = [0, count // 2, -3]
    if labels_alone or count > _MANY_CUTS:
        chosen += [1, 2, -round(count**0.5), -1]  # the first two heights may both lie below every merge
    if count > _MANY_CUTS:
        chosen += [-5, -4, -2]
    return [places[at] for at in sorted({at % count for at in chosen})]


def _subtrees_within(tree: Tree, blocks: IntArray) -> IntArray:
    """The partition into the largest subtrees that lie inside one block."""
    block_of = blocks.tolist()
    for left, right in tree.children.tolist():
        block_of.append(block_of[left] if block_of[left] == block_of[right] else -1)
    return tree.partition(np.array(block_of[tree.n :]) >= 0)


def _written(blocks: IntArray) -> str:
    return " ".join(braced(np.flatnonzero(blocks == block)) for block in range(blocks.max() + 1))
