"""The one search of legal runs. At each choice it first makes a merge, and on coming back goes on without it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hacproof.fast.plain import Frontier
from hacproof.judge.runs.levels import Levels
from hacproof.judge.runs.walk import Move, Walk, takes_the_least, ties_commute
from hacproof.judge.tolerance.standard import Tolerance
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.progress import advance
from hacproof.model.tree import Tree

Choice = tuple[Move, bool]  # a merge, and whether a run may do without it


@dataclass(frozen=True)
class DeadEnd:
    """After ``moves``, the cheapest merge that the goal allows is dearer than one that it does not."""

    moves: list[Move]
    needed: Move
    cheaper: Move
    is_in_order: bool  # whether the moves are the start of a run of all the objects


class Search(ABC):
    """Depth first, from the start of a walk. A subclass chooses the merges.

    Unless it is to see ``every_run``, it also leaves out those that arrive only if another does.
    """

    def __init__(self, walk: Walk, *, every_run: bool = False) -> None:
        self.walk = walk
        self.dead_end: DeadEnd | None = None
        self.barred = frozenset[Move]()
        """The merges that this branch does without."""
        self._untried: list[tuple[int, frozenset[Move]]] = []
        self._visited: set[tuple[int, frozenset[Move]]] = set()
        # Under single linkage, a merge that the goal allows makes no other dearer, and no rival cheaper.
        self._never_regrets = takes_the_least(walk.problem) and not every_run

    def runs(self) -> Iterator[Tree]:
        """Those that reach the goal, but for any that differ from an earlier one in nothing that matters."""
        return (self.walk.run for _ in self.positions() if len(self.walk.moves) == self.walk.goal.steps)

    def positions(self) -> Iterator[None]:
        """The walk stands at each new position until the next is asked for."""
        walk = self.walk
        while True:
            choice = None
            if (place := (walk.places[-1], self.barred)) not in self._visited:
                self._visited.add(place)
                choice = self._choose() if len(walk.moves) < walk.goal.steps else None
                yield
            if choice is not None:
                move, is_optional = choice
                if is_optional and not self._never_regrets:
                    self._untried.append((len(walk.moves), self.barred | {move}))
                    walk.is_free = False
                self._merge(move)
                advance("searching the legal runs", len(walk.moves), walk.goal.steps)
            elif self._untried:
                depth, self.barred = self._untried.pop()
                self._back_to(depth)
            else:
                return

    @abstractmethod
    def _choose(self) -> Choice | None:
        """A merge that the goal allows, that is not barred, and that may be legal. None if no run arrives from here."""

    @abstractmethod
    def _merge(self, move: Move) -> None:
        """Make it, and lift the bars that it outdates."""

    def _back_to(self, depth: int) -> None:
        self.walk.back_to(depth)


class InOrder(Search):
    """It makes the merges in the order of a run, and so suits any linkage and constraint.

    With a ``tolerance``, exact arithmetic says which merges are legal. Without, it takes all whose ranges overlap the
    cheapest: if none of those runs arrives then no legal one does, but one that arrives is still to be checked.
    """

    def __init__(
        self, walk: Walk, tolerance: Tolerance | None = None, levels: Levels | None = None, *, every_run: bool = False
    ) -> None:
        super().__init__(walk, every_run=every_run)
        self._tolerance = tolerance
        self._crossings = set() if levels is None else set(levels.crossings.tolist())
        self._ties_commute = ties_commute(walk.problem)
        self._rivals = Frontier(walk.clusters, lambda a, others: walk.ranges(a, others)[0])
        self._allowed = Frontier(walk.clusters, self._allowed_costs)
        self._stale: set[int] = set()
        self._cheapest: Move | None = None  # under a tolerance, the exactly cheapest pair

    def completed(self, moves: list[Move]) -> Tree:
        """After these merges, always the cheapest that the goal allows, legal or not."""
        for move in moves:
            self.walk.merge(move)
            self._allowed.bounds[move[1]] = np.inf
        while (cheapest := self._allowed.cheapest()) is not None:
            self.walk.merge(cheapest[:2])
            for slot in reversed(cheapest[:2]):
                self._allowed.changed(slot)
        return self.walk.run

    def _cheapest_pair(self) -> Move | None:
        """In floats, whether or not the goal allows it."""
        for slot in sorted(self._stale, key=self.walk.clusters.alive.__getitem__):
            self._rivals.changed(slot)
            self._allowed.changed(slot)
        self._stale.clear()
        cheapest = self._rivals.cheapest()
        return cheapest and cheapest[:2]

    def _choose(self) -> Choice | None:
        walk, rival, needed = self.walk, self._cheapest_pair(), self._allowed.cheapest()
        if rival is None or needed is None:
            return None
        limit = np.inf if walk.standard.exact and self._tolerance else walk.ranges(rival[0], np.array(rival[1:]))[1][0]
        if needed[2] <= 0 and self._is_idle(needed[:2], limit):
            return needed[:2], False
        moves = self._within(self._allowed, limit) if self._tolerance is None else self._exactly_legal(limit)
        if options := list(islice((move for move in moves if move not in self.barred), 2)):
            return options[0], len(options) > 1 and not (self._tolerance is None and walk.is_in_a_knot(options[0][0]))
        if not self.barred:
            self._is_stuck(needed[:2], self._cheapest or rival)
        return None

    def _is_stuck(self, needed: Move, cheaper: Move) -> None:
        walk = self.walk
        if self.dead_end is None or len(walk.moves) > len(self.dead_end.moves):
            is_whole = len(walk.moves) + walk.clusters.alive.sum() == walk.scaled.n
            self.dead_end = DeadEnd(walk.moves.copy(), needed, cheaper, bool(is_whole))

    def _is_idle(self, move: Move, limit: float) -> bool:
        """Whether only merges of duplicates come next. All orders of those end alike, so one will do."""
        walk = self.walk
        if not walk.ignores_duplicates or walk.ranges(move[0], np.array(move[1:]))[0][0] > limit:
            return False
        if walk.is_metric or not walk.coincide(move):
            return walk.coincide(move)
        # Elsewhere a linkage of 0 need not be the least, nor mean that two clusters are alike, or were before rounding.
        close = self._within(self._rivals, limit) if limit < np.inf else self._close_exactly(limit)
        return all(map(walk.coincide, close))

    def _within(self, frontier: Frontier, limit: float) -> Iterator[Move]:
        """The pairs whose lower end is at most ``limit``."""
        slots = np.flatnonzero((frontier.bounds <= limit) & (frontier.bounds < np.inf))
        for slot in slots[np.argsort(frontier.bounds[slots], kind="stable")].tolist():
            others, lower = frontier.later(slot)
            others, lower = others[lower <= limit], lower[lower <= limit]
            yield from ((slot, other) for other in others[np.argsort(lower, kind="stable")].tolist())

    def _exactly_legal(self, limit: float) -> Iterator[Move]:
        assert self._tolerance is not None
        walk, close = self.walk, self._close_exactly(limit)
        self._cheapest = close[0]
        moves = [move for move in self._tolerated(close, self._tolerance) if walk.progress.allows(*move)]
        if self._ties_commute and len(moves) > 1:
            return iter(self._standing_for_all(moves, close))
        return iter(moves)

    def _close_exactly(self, limit: float) -> list[Move]:
        """The pairs within the wide tolerance of the cheapest, cheapest first."""
        close = self._tolerated(sorted(self._within(self._rivals, limit)), self.walk.standard.tolerance.widened())
        return sorted(close, key=self.walk.linkage) if len(close) > 1 else close

    def _tolerated(self, moves: list[Move], tolerance: Tolerance) -> list[Move]:
        if len(moves) == 1:
            return moves
        first = self.walk.linkage(moves[0])
        if all(self.walk.linkage(move) == first for move in moves[1:]):
            return moves
        ranges = [self.walk.exact_range(move, tolerance) for move in moves]
        limit = min(upper for _, upper in ranges)
        return [move for move, (lower, _) in zip(moves, ranges, strict=True) if lower <= limit]

    def _standing_for_all(self, moves: list[Move], close: list[Move]) -> list[Move]:
        """The moves that a chain of close pairs ties to the first. The others commute with these, and so can wait."""
        walk, least = self.walk, self.walk.linkage(close[0])
        if walk.linkage(moves[0]) > least:
            return moves  # the cheapest pair may yet be broken up, and then more merges come within the tolerance
        chained = set(moves[0])
        while further := [pair for pair in close if len(chained.intersection(pair)) == 1]:
            chained.update(*further)
        tied = [move for move in moves if move[0] in chained]
        # Under Ward's linkage, a merge that misses the cheapest can bring a cluster nearer by a part of its miss.
        may_miss_widely = walk.standard.tolerance.relative or walk.standard.tolerance.printing is not None
        return moves if may_miss_widely and walk.rule.on_squares and walk.linkage(tied[-1]) > least else tied

    def _allowed_costs(self, a: int, others: IntArray) -> FloatArray:
        return np.where(self.walk.progress.allows(a, others), self.walk.ranges(a, others)[0], np.inf)

    def _merge(self, move: Move) -> None:
        self.walk.merge(move)
        self.barred = frozenset()
        self._stale.update(move)
        if len(self.walk.moves) in self._crossings:
            self._untried.clear()

    def _back_to(self, depth: int) -> None:
        self._stale.update(slot for move in self.walk.moves[depth:] for slot in move)
        super()._back_to(depth)
