"""The clusters that some run may hold at one height, with the linkage of each two as an interval of floats."""

from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from hacproof.fast.scaled import Scaled
from hacproof.fast.updates import Updates
from hacproof.fast.values import FloatValues
from hacproof.judge.budget import Budget
from hacproof.judge.check.exact_nodes import FilteredSpace
from hacproof.judge.firmness.margins import Widest
from hacproof.judge.runs.walk import NO_TOLERANCE, Move
from hacproof.judge.scans.bounds import Interval
from hacproof.judge.tolerance.allowance import Allowance, Terms
from hacproof.judge.tolerance.doubt import Doubt
from hacproof.judge.tolerance.exact_allowance import ExactAllowance
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.linkages.clusters import Cluster
from hacproof.model.constraint import Constraint
from hacproof.model.errors import BudgetError
from hacproof.model.machine import require_memory
from hacproof.model.numbers import Exact, FloatArray, IntArray, to_float
from hacproof.model.progress import advance

_SPARE_SLOTS = 1_500
_TILE = 250  # rows at a time
_WORK = 100  # in each unit of the budget
_EXACTLY = 50  # the work of a short exact linkage
_PRECISE = 1e-4
_SAME = 2.0**-40  # two orders of merges whose linkages differ by no more than this share are one


class OrderMattersError(Exception):
    """Two tied merges leave other linkages if they are swapped."""


def fill(table: FloatArray, values: FloatValues) -> None:
    """Write each layer of the linkages of all pairs of objects, on both sides of the diagonal."""
    everyone = np.arange(n := values.scaled.n)
    for top in range(0, n, _TILE):
        advance("working out the distances", top, n)
        rows = everyone[top : top + _TILE]
        for left in range(top, n, 4 * _TILE):
            columns = everyone[left : left + 4 * _TILE]
            tile = values.linkages(values.block(rows, columns), rows[:, None], columns)
            table[:, left : columns[-1] + 1, top : rows[-1] + 1] = tile.transpose(0, 2, 1)
            table[:, top : rows[-1] + 1, left : columns[-1] + 1] = tile


def touching(constraint: Constraint, slots: int) -> NDArray[np.bool_] | None:
    """Which objects are contiguous or the same. None if all are."""
    if constraint.kind == "none":
        return None
    touches = np.eye(slots, dtype=bool)
    touches[tuple(constraint.edges.T)] = touches[tuple(constraint.edges.T[::-1])] = True
    return touches


class Table:
    """A cluster has a *slot*; object i starts in slot i. Two clusters that overlap have the linkage NaN."""

    def __init__(self, scaled: Scaled, tolerance: Tolerance, budget: int) -> None:
        self.scaled, self._rule, self._tolerance, n = scaled, scaled.linkage, tolerance, scaled.n
        self.slots, self._over = n + min(_SPARE_SLOTS, 4 ** min(n, 9)), scaled.problem.recipe.over
        self.work, self.work_of_a_union = Budget(_WORK * budget), 150 + n // 12
        """One unit is about the work of looking at one cluster of a partition."""
        require_memory(17 * self.slots**2, f"following the ties among {n} objects")
        self.dependence = self._rule.dependence(self._over)
        self._has_updates = self._over == "pairs" and not self._rule.is_opaque
        self.doubt, space = Doubt(scaled, tolerance, self.slots), FilteredSpace(scaled)
        self._floats = Allowance(tolerance, scaled.space, self._rule, scaled)
        self._allowance = ExactAllowance(tolerance, space, self._rule)
        self._exact_ranges: dict[tuple[Cluster, Cluster], tuple[Exact, Exact]] = {}
        self.is_precise = tolerance.printing is None and tolerance.relative < _PRECISE
        """Whether allowances are so small that few ranges overlap unless they are tied."""
        self.objects = {i: 1 << i for i in range(n)}
        self.parts: dict[int, Move] = {}
        self.young: list[int] = []
        """The clusters made at this height, whose order is not known."""
        self._clusters = {i: Cluster.singleton(space, i) for i in range(n)}
        self._keys: dict[int, object] = dict(self.objects)
        self._slot_of = {key: slot for slot, key in self._keys.items()}
        self._free, self._top, self._made = list(range(n, self.slots)), n, 0
        self._unused = np.where(np.arange(self.slots) < n, 0, np.inf)
        self._touches = touching(scaled.problem.constraint, self.slots)  # or overlaps
        self._ends = np.zeros((2, self.slots, self.slots))
        self._fill()
        self.least = np.array([self.row(i)[0].min() for i in range(n)])
        """The least linkage of each object."""

    def _fill(self) -> None:
        n, ends, everyone = self.scaled.n, self._ends, np.arange(self.scaled.n)
        if self._rule.is_opaque:
            for i in range(n):
                self._write(i, self._from_exact(i, np.empty((2, i)), everyone[:i]))
            return
        self._updates = Updates(values := FloatValues(self.scaled, intervals=True))
        if self._has_updates:
            fill(ends, values)
        else:
            a, b = self.scaled.problem.constraint.edges.T
            ends[:, a, b] = ends[:, b, a] = values.linkages(values.pairs(a, b), a, b)
        ends[:, everyone, everyone] = np.nan

    def row(self, slot: int) -> Interval:
        """The two ends of its linkage to each slot. The lower is a copy, and infinite where the two cannot merge."""
        low, high = self._ends[:, slot, : self._top]
        low = np.fmin(low + self._unused[: self._top], np.inf)  # in place of NaN too
        return low if self._touches is None else np.where(self._touches[slot, : self._top], low, np.inf), high

    def coinciding(self, widest: Widest) -> list[IntArray]:
        """The groups of objects that may be 0 apart, if they all merge before any others. Ask before any `union`."""
        if self._touches is not None or self.dependence == "order" or self._rule.is_opaque:
            return []
        low, high = self._ends[:, : self.scaled.n, : self.scaled.n]
        sizes = (np.abs(high[i, low[i] <= 0]).max() for i in np.flatnonzero(self.least <= 0))
        reach, groups = 4 * widest(max(sizes, default=0.0)), dict[int, IntArray]()
        for i in np.flatnonzero(self.least <= reach).tolist():
            near = np.flatnonzero(~(low[i] > reach))  # with itself
            is_group = near[0] == i or np.array_equal(near, groups.get(near[0], ()))
            if not is_group or self.least[i] < -reach or (low[i, near] > 0).any():
                return []
            groups[near[0]] = near
        return list(groups.values()) if sum(map(len, groups.values())) == np.sum(self.least <= reach) else []

    def between(self, a: IntArray, b: IntArray) -> FloatArray:
        return self._ends[:, a, b]

    def union(self, a: int, b: int) -> int:
        """Its slot, which is new unless a cluster with the same linkages has one."""
        objects = self.objects[a] | self.objects[b]
        key = objects if self.dependence == "members" else frozenset((self._keys[a], self._keys[b]))
        if key in self._slot_of:
            return self._slot_of[key]
        if not self._free:
            raise BudgetError("too many clusters may exist at one height")
        slot, inner = heappop(self._free), self._ends[:, a, b]
        self._top, self._made = max(self._top, slot + 1), self._made + 1
        self.objects[slot], self.parts[slot], self._keys[slot], self._slot_of[key] = objects, (a, b), key, slot
        self._clusters[slot] = self._clusters[a].joined(self._clusters[b], self._made)
        self.doubt.join(a, b, slot, np.abs(inner).max())
        self.work.note(self.work_of_a_union)
        if self._touches is not None:
            self._touches[slot] = self._touches[:, slot] = self._touches[a] | self._touches[b]
        ends = self._updated(a, b, slice(self._top)) if self._has_updates else self._without_updates(a, b, slot)
        self._write(slot, np.where(self._unused[: self._top], np.nan, ends))
        self._unused[slot] = 0
        if self.dependence == "order":
            self._require_any_order(slot)
        self.young.append(slot)
        return slot

    def release(self, slot: int) -> None:
        self._unused[slot] = np.inf
        del self._slot_of[self._keys[slot]], self._clusters[slot]
        heappush(self._free, slot)

    def legal(self, moves: list[Move]) -> list[Move]:
        """Those of some merges that the tolerance lets pass beside all the others."""
        a, b = np.array(moves).T
        (low, high), weights, sizes = self._ends[:, a, b], self.doubt.weights, self.doubt.sizes
        if low.min() < high.max():
            size, factor = np.maximum(low, 0), self._rule.factor(weights[a], weights[b])
            least = 0.99 * self._floats(Terms(sizes[a] + sizes[b], factor, size, size, divisor=np.abs(high)))
            if not (high - least).max() <= (low + least).min():
                ranges = list(map(self._exact_range, moves))
                limit = min(upper for _, upper in ranges)
                return [move for move, (lower, _) in zip(moves, ranges, strict=True) if lower <= limit]
        return moves

    def _exact_range(self, move: Move) -> tuple[Exact, Exact]:
        pair = self._clusters[move[0]], self._clusters[move[1]]
        if pair not in self._exact_ranges:
            self.work.note(_EXACTLY + self.scaled.numbers.stored.size // self.scaled.n)
            linkage = self._rule.exact(*pair)
            allowance = 0 if self._tolerance == NO_TOLERANCE else self._allowance(*pair, linkage)
            self._exact_ranges[pair] = linkage - allowance, linkage + allowance
        return self._exact_ranges[pair]

    def _updated(self, a: int, b: int, others: slice | IntArray) -> FloatArray:
        weights, ends = self.doubt.weights, self._ends
        joined = (weights[a], weights[b], weights[others]), ends[:, a, others], ends[:, b, others], ends[:, a, b]
        return self._updates.joined(*joined, self.scaled.n)

    def _without_updates(self, a: int, b: int, slot: int) -> FloatArray:
        """Over edges or links, a cluster that touches only one of the two parts keeps its linkage."""
        ends, changes = self._ends[:, a, : self._top].copy(), self._unused[: self._top] == 0
        if self._touches is not None and self._over != "pairs":
            to_a, to_b = self._touches[[a, b], : self._top]
            ends[:, to_b], changes = self._ends[:, b, np.flatnonzero(to_b)], changes & to_a & to_b
        return self._from_exact(slot, ends, np.flatnonzero(changes))

    def _from_exact(self, slot: int, ends: FloatArray, others: IntArray) -> FloatArray:
        ends[:, others] = np.nan
        for other in self._apart(slot, others.tolist()):
            self.work.note(_EXACTLY)
            linkage = self._rule.exact(self._clusters[slot], self._clusters[other]) / self.scaled.unit
            value = to_float(linkage)
            ends[:, other] = value if value == linkage else np.nextafter(value, [-np.inf, np.inf])
        return ends

    def _apart(self, slot: int, others: list[int]) -> list[int]:
        """Those that share no object with it, and that have a linkage to it."""
        if self._touches is not None and self._over != "pairs":
            others = [other for other in others if self._touches[slot, other]]
        return [other for other in others if not self.objects[other] & self.objects[slot]]

    def _require_any_order(self, slot: int) -> None:
        """Its linkage to each young cluster must be the same if that one is taken to be the later."""
        for other in self._apart(slot, self.young):
            self.work.note(_EXACTLY)
            a, b = self.parts[other]
            if self._has_updates:
                ends = np.append(self._updated(a, b, np.array([slot])), self._ends[:, slot, other])
                self._ends[:, slot, other] = self._ends[:, other, slot] = ends.min(), ends.max()
                is_same = np.ptp(ends) <= _SAME * np.abs(ends).max() + _SAME**20
            else:
                ours, later = self._clusters[slot], self._clusters[a].joined(self._clusters[b], self._made + 1)
                is_same = self._rule.exact(ours, later) == self._rule.exact(ours, self._clusters[other])
            if not is_same:
                raise OrderMattersError

    def _write(self, slot: int, ends: FloatArray) -> None:
        self._ends[:, slot, : ends.shape[1]], others = ends, (self._unused[: ends.shape[1]] == 0).nonzero()[0]
        for layer, row in zip(self._ends, ends, strict=True):
            layer[:, slot][others] = row.take(others)
        self._ends[:, slot, slot] = np.nan
