"""The merges up to one height, from any partition of a few clusters. A set of slots is the bits of an integer."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from hacproof.judge.budget import Budget
from hacproof.judge.firmness.table import Table
from hacproof.judge.runs.walk import Move
from hacproof.judge.tolerance.doubt import ONCE

Path = tuple[Move, ...]


def slots_in(slots: int) -> Iterator[int]:
    while slots:
        yield (lowest := slots & -slots).bit_length() - 1
        slots ^= lowest


class Way(NamedTuple):
    """All the ways to one partition."""

    chance: mpq
    forests: set[int]  # each as bits that stand for the clusters made on the way
    path: Path  # one of them


@dataclass
class Outcomes:
    ends: dict[int, Way] = field(default_factory=dict)
    made: dict[int, mpq] = field(default_factory=dict)  # the chance of each cluster
    paths: dict[Move, Path] = field(default_factory=dict)  # a way to each merge
    lone: list[int] = field(default_factory=list)  # numbers of merges after which there is one partition


class Window:
    """It holds the merges whose range reaches down to ``top``. A range is a linkage, less and plus its allowance.

    ``floor`` is the top of the window before. Two clusters from then whose range lies below it are in no one partition.
    """

    def __init__(self, table: Table, floor: float, top: float, margin: float) -> None:
        self._table, self._floor, self.top, self._margin = table, floor, top, margin
        self.near: dict[int, int] = {}
        """For each cluster that was looked at, those that may come within reach."""
        self.due: dict[int, float] = {}
        """And its least linkage among those that may yet merge after this window."""
        self.is_straddled = False
        """Whether some merge may be made either in this window or later."""
        self.has_ties = False
        self._ranges: dict[Move, tuple[float, float]] = {}
        self._legal: dict[tuple[Move, ...], list[Move]] = {}
        self.outcomes: dict[int, Outcomes] = {}
        """From each partition that was explored."""
        self._scanned, self._made = 0, set[int]()

    def scan(self, slot: int) -> int:
        if not self._scanned >> slot & 1:
            self._scanned |= 1 << slot
            low, high = self._table.row(slot)
            near = ((low <= self.top + self._margin) & (low < np.inf)).nonzero()[0]
            uppers = high[near] + self._margin
            low[near[uppers <= self.top]] = np.inf
            self.due[slot], self.near[slot] = low.min(), self.near.get(slot, 0)
            for other in (near if slot in self._made else near[uppers > self._floor]).tolist():
                self.near[slot] |= 1 << other
                self.near[other] = self.near.get(other, 0) | 1 << slot
            self._table.work.note(len(near))
        return self.near[slot]

    def explore(self, start: int, work: Budget) -> Outcomes:
        if start not in self.outcomes:
            self.outcomes[start] = self._explored(start, work)
        return self.outcomes[start]

    def _explored(self, start: int, work: Budget) -> Outcomes:
        found, layer, bits = Outcomes(), {start: Way(mpq(1), {0}, ())}, dict[int, int]()
        while layer:
            if len(layer) == 1 and not found.ends:
                found.lone.append(len(next(iter(layer.values())).path))
            earlier, layer = layer, {}
            for state, way in earlier.items():
                moves, may_stop = self._options(state, work)
                chance = way.chance / (len(moves) + may_stop)
                if may_stop:
                    found.ends[state] = way._replace(chance=chance)
                work.spend(len(moves) * (len(way.forests) // 4))
                for a, b in moves:
                    union, path = self._table.union(a, b), (*way.path, (a, b))
                    if union not in self._made:  # even if another run made it in an earlier window
                        self._made.add(union)
                        self._scanned &= ~(1 << union)
                    found.made[union] = found.made.get(union, 0) + chance
                    found.paths.setdefault((a, b), path)
                    bit = bits.setdefault(self._table.objects[union], 1 << len(bits))
                    known = layer.get(after := state ^ (1 << a | 1 << b | 1 << union)) or Way(mpq(0), set(), path)
                    known.forests.update(forest | bit for forest in way.forests)
                    layer[after] = Way(known.chance + chance, known.forests, known.path)
        return found

    def _options(self, state: int, work: Budget) -> tuple[list[Move], bool]:
        """The legal merges, and whether a run may leave the window here."""
        for slot in slots_in(state & ~self._scanned):
            self.scan(slot)
        pairs, rest = list[Move](), state
        while rest:
            rest ^= 1 << (b := rest.bit_length() - 1)
            if earlier := self.near[b] & rest:
                pairs += [(a, b) for a in slots_in(earlier)]
        pairs.sort()
        self._table.work.note(10 + state.bit_count() + len(pairs))
        ranges = self._ranges_of(pairs)
        limit = min((upper for _, upper in ranges), default=np.inf)
        moves = [pair for pair, (lower, _) in zip(pairs, ranges, strict=True) if lower <= min(limit, self.top)]
        self.is_straddled |= bool(moves) and limit > self.top
        work.spend(8 * len(moves))
        if len(moves) > 1:
            if (key := tuple(moves)) not in self._legal:
                self._legal[key] = self._table.legal(moves)
            moves, self.has_ties = self._legal[key], True
        return moves, limit > self.top or not moves

    def _ranges_of(self, pairs: list[Move]) -> list[tuple[float, float]]:
        if new := [pair for pair in pairs if pair not in self._ranges]:
            a, b = np.array(new).T
            low, high = self._table.between(a, b)
            # Most often the widest margin settles everything, and no pair needs its own.
            is_clear = high.max() + self._margin <= self.top and self._table.is_precise
            margins = self._margin if is_clear else ONCE * self._table.doubt(a, b, (low, high))
            ends = zip((low - margins).tolist(), (high + margins).tolist(), strict=True)
            self._ranges.update(zip(new, ends, strict=True))
        return [self._ranges[pair] for pair in pairs]

    def is_one_tie(self) -> bool:
        """Whether any two of the window's merges whose ranges overlap are tied, so that chances multiply."""
        chains: list[list[Move]] = []
        reach = -np.inf
        moves = {move for found in self.outcomes.values() for move in found.paths}
        for move in sorted(moves, key=self._ranges.__getitem__):
            if self._ranges[move][0] > reach:
                chains.append([])
            chains[-1].append(move)
            reach = max(reach, self._ranges[move][1])
        return all(len(chain) == 1 or self._table.legal(chain) == chain for chain in chains)
