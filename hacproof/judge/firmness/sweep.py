"""Follow all legal runs at once, from the lowest merges up, one `Window` of heights at a time.

Stop a run before its first merge that is above the window. The sweep holds every partition that this can leave, as a
product: clusters that are certain, and *regions*, each with the partitions of its objects. Within a window, a *knot*
is a set of clusters that no cluster outside comes within reach of, even by way of their unions. So it merges apart from
the rest, under any linkage and constraint, and a choice at random among all ties is one among its own. A knot joins the
regions that it touches. A region whose partitions come together again leaves only a factor in the count.

A region with too many partitions becomes *fog*: all that is kept is that its clusters are unions of known pieces. Where
ties commute, such a union is no nearer than its nearest piece, so clusters out of reach of every piece go on as before.
Under other linkages the sweep ends there.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import product, takewhile
from operator import and_, or_
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from hacproof.judge.budget import Budget
from hacproof.judge.firmness.evidence import Evidence, History
from hacproof.judge.firmness.margins import Widest
from hacproof.judge.firmness.table import OrderMattersError, Table
from hacproof.judge.firmness.window import Outcomes, Path, Window, slots_in
from hacproof.judge.runs.walk import takes_the_least, ties_commute
from hacproof.model.errors import BudgetError
from hacproof.model.numbers import IntArray
from hacproof.model.progress import advance

_STATES = 60  # partitions of a region, times the number of objects, for each unit of the budget
_FEWEST_STATES = 32  # what is left of that when the work is spent
_WORK_IN_A_KNOT = 40  # for each partition that there is room for


class State(NamedTuple):
    forests: int
    chance: mpq
    history: History


_NO_WAY = State(0, mpq(0), ())


@dataclass(eq=False)
class Region:
    slots: int  # all that are in any of its partitions
    states: dict[int, State]


class Sweep:
    def __init__(self, table: Table, widest: Widest, evidence: Evidence, budget: int) -> None:
        self._table, self._widest, self._evidence, self._tree = table, widest, evidence, evidence.tree
        n, problem = self._tree.n, table.scaled.problem
        self._work, self._most_states = table.work, max(_STATES * budget // n, _FEWEST_STATES)
        self._commutes, self._takes_the_least = ties_commute(problem), takes_the_least(problem)
        self._certain, self._fog, self._regions = (1 << n) - 1, 0, list[Region]()
        self._due = np.full(table.slots, np.inf)  # each pair that may yet merge is no lower, for one of its two slots
        self._due[:n] = table.least
        self._top, self._size, self._highest = -np.inf, 0.0, -1e308
        self._most_work = 1.5 * self._work.limit + 3 * n * table.work_of_a_union
        self._chances: dict[int, mpq] = {}
        self._unfinished: set[int] = set()  # clusters that may have been made where the sweep did not follow
        self._factor, self._is_counting, self._is_complete, self._has_chances = 1, True, True, True

    def run(self, twins: list[IntArray]) -> None:
        """It adds to the evidence as it goes, so an interruption loses nothing."""
        for group in twins:
            self._join_twins(group.tolist())
        try:
            while self._due.min() < np.inf:
                self._pass(self._next_window())
                advance("following the ties", len(self._chances), self._tree.steps)
        except (BudgetError, OrderMattersError):
            self._lose(self._present)
        else:
            self._note_progress()
        evidence = self._evidence
        evidence.all_counted = self._is_complete and self._is_counting
        if self._has_chances:
            steps = set(range(self._tree.steps)) - self._unfinished
            evidence.supports.update({step: self._chances[step] for step in steps & set(self._chances)})

    @property
    def _present(self) -> int:
        return reduce(or_, (region.slots for region in self._regions), self._certain)

    @property
    def _room(self) -> int:
        """For partitions. When the work is spent, a little more goes on the ties that are few."""
        if self._work.spent > self._most_work:
            raise BudgetError("too many ties")
        return self._most_states if self._work.left else _FEWEST_STATES

    def _join_twins(self, group: list[int]) -> None:
        """Any tree over k duplicates is legal. At random they merge as in Kingman's coalescent."""
        k, tree = len(group), self._tree
        self._factor *= math.prod(range(1, 2 * k - 2, 2))
        self._contract(group)
        is_inside = (tree.sizes[tree.n :] < k).__getitem__
        for step in {step for twin in group for step in takewhile(is_inside, self._above(1 << twin))}:
            j = int(tree.sizes[tree.n + step])
            self._chances[step] = mpq(2 * k, j * (j + 1) * math.comb(k, j))

    def _contract(self, slots: list[int]) -> None:
        """Certain clusters become one in every run, and it does not matter how."""
        table, waiting = self._table, deque(slots)
        self._certain &= ~sum(1 << slot for slot in slots)
        while len(waiting) > 1:
            waiting.append(table.union(a := waiting.popleft(), b := waiting.popleft()))
            self._release(1 << a | 1 << b)
        self._certain |= 1 << (union := waiting[0])
        self._due[union] = table.row(union)[0].min()
        self._made(union, mpq(1))

    def _next_window(self) -> Window:
        table, due, floor = self._table, self._due, self._top
        self._note_progress()
        while True:
            low, high = table.row(slot := int(due.argmin()))
            low[high + self._widest(self._size) <= self._top] = np.inf
            if (least := low[other := int(low.argmin())]) <= due[slot] or (least == np.inf == due[slot]):
                break
            due[slot] = least
        if least == np.inf:
            return Window(table, floor, floor, 0.0)
        self._size = max(self._size, abs(least), abs(high[other]))
        margin = self._widest(self._size)
        self._top = max(high[other] + 2 * margin * table.is_precise, self._top + margin / 4)
        if not math.isfinite(self._top):
            raise BudgetError("the tolerance has no bound")
        self._size = max(self._size, abs(self._top))
        return Window(table, floor, self._top, self._widest(self._size))

    def _note_progress(self) -> None:
        table, evidence = self._table, self._evidence
        table.young.clear()
        if self._is_counting:
            counts = (sum(state.forests for state in region.states.values()) for region in self._regions)
            evidence.trees = max(evidence.trees, math.prod(counts, start=self._factor))
        if not self._fog and all(len(region.states) < _FEWEST_STATES for region in self._regions):
            sets = {table.objects[slot] for region in self._regions for slot in slots_in(region.slots)}
            if sum(sets) == reduce(or_, sets, 0):
                evidence.cuts[depth := self._tree.n - self._certain.bit_count() - len(sets)] = False
                if self._is_counting and (table.dependence == "members" or not self._regions):
                    evidence.levels[depth] = mpq(self._highest) * table.scaled.unit, math.inf

    def _pass(self, window: Window) -> None:
        before, was_certain = self._tree.n - self._certain.bit_count(), not (self._regions or self._fog)
        knots = self._knots(window)
        if not (all(knots.values()) or self._commutes or self._takes_the_least):
            raise BudgetError("a union that was not explored may reach into any other knot")
        self._is_counting &= not window.is_straddled
        if window.is_straddled and self._table.dependence == "order":
            raise OrderMattersError
        # Under a wide tolerance, a merge elsewhere may hold back some of a knot's ties and not others.
        is_unseen = (self._fog or not all(knots.values())) and not self._table.is_precise
        if window.is_straddled or (window.has_ties and (is_unseen or (len(knots) > 1 and not window.is_one_tie()))):
            self._has_chances = False
        if was_certain and list(knots.values()) == [True]:
            lone = window.outcomes[sum(knots) & self._certain].lone
            self._evidence.cuts.update({before + depth: False for depth in lone})
        self._due[list(window.due)] = list(window.due.values())
        touched = reduce(or_, (1 << slot for slot in self._table.young), self._present)
        too_hard = [knot for knot, is_solved in knots.items() if not (is_solved and self._untie(window, knot))]
        kept = self._present | self._fog
        self._release(touched & ~kept)
        for knot in too_hard:
            self._give_up(window, knot & kept)  # its other slots are free, and may soon hold other clusters

    def _knots(self, window: Window) -> dict[int, bool]:
        """Each with whether all the ways through it are known."""
        knots, present, done = dict[int, bool](), self._present, 0
        for slot in np.flatnonzero(self._due <= window.top + self._widest(self._size)).tolist():
            if done >> slot & 1 or not window.scan(slot):
                continue
            knot, explored, is_solved = 0, -1, True
            waiting = 1 << slot
            while waiting:
                knot |= waiting
                reached = reduce(or_, map(window.scan, slots_in(waiting)), waiting)
                for other in [other for other in knots if other & reached] if reached & done else ():
                    reached, is_solved = reached | other, knots.pop(other) and is_solved
                is_solved &= not reached & self._fog
                if not (waiting := reached & ~knot & ~self._fog) and is_solved and knot & present != explored:
                    explored, made = knot & present, self._unions(window, knot & present)
                    waiting, is_solved = (0, False) if made is None else (made, True)
            knots[knot], done = is_solved, done | knot
        return knots

    def _unions(self, window: Window, knot: int) -> int | None:
        """All that its merges make, or None if that is too much work."""
        parts = [{state & knot for state in region.states} for region in self._regions if region.slots & knot]
        made, work = 0, Budget(_WORK_IN_A_KNOT * self._room, whole=self._work)
        if math.prod(map(len, parts)) > self._room:
            return None
        try:
            for start in product(*parts):
                outcomes = window.explore(sum(start) | knot & self._certain, work)
                made = reduce(or_, (1 << slot for slot in outcomes.made), made)
        except BudgetError:
            return None
        return made

    def _untie(self, window: Window, knot: int) -> bool:
        """Join its regions and make its merges, unless that leaves too many partitions."""
        regions = [region for region in self._regions if region.slots & knot]
        if math.prod(len(region.states) for region in regions) > self._room:
            return False
        states, certain = regions[0].states if regions else {0: State(1, mpq(1), ())}, knot & self._certain
        for region in regions[1:]:
            states = {
                ours | theirs: State(a.forests * b.forests, a.chance * b.chance, (a.history, b.history))
                for ours, a in states.items()
                for theirs, b in region.states.items()
            }
        by_start: dict[int, list[int]] = defaultdict(list)
        for state in states:
            by_start[state & knot].append(state)
        outcomes = {start: window.outcomes[start | certain] for start in by_start}
        self._work.note(2 * len(states))
        if not any(found.made for found in outcomes.values()):
            return True
        if sum(len(by_start[start]) * len(found.ends) for start, found in outcomes.items()) > 2 * self._room:
            return False
        after = {
            state | certain: states[state]
            for start in by_start
            if not outcomes[start].made
            for state in by_start[start]
        }
        for start, found in outcomes.items():
            if found.made:
                self._follow(found, {state ^ start: states[state] for state in by_start[start]}, after)
        common = reduce(and_, after)
        self._certain = self._certain & ~knot | common
        self._regions = [region for region in self._regions if region not in regions]
        if len(after) > 1:
            after = {state ^ common: known for state, known in after.items()} if common else after
            self._regions.append(Region(reduce(or_, after), after))
        else:
            self._factor *= after[common].forests
        return True

    def _follow(self, found: Outcomes, rests: dict[int, State], after: dict[int, State]) -> None:
        """``rests`` are what else there is in the partitions from which a knot has these outcomes."""
        chance, history = sum(known.chance for known in rests.values()), next(iter(rests.values())).history
        for union, share in found.made.items():
            self._made(union, chance * share)
        self._highest = max(self._highest, self._table.between(*np.array(list(found.paths)).T)[0].max())
        for move, path in found.paths.items():
            for step in self._broken_by(*(self._table.objects[slot] for slot in move)):
                if step not in self._evidence.plans:
                    self._evidence.plans[step] = history, self._in_objects(path)
        for end, way in found.ends.items():
            merges = self._in_objects(way.path)
            for rest, known in rests.items():
                earlier = after.get(rest | end, _NO_WAY)
                forests, chance = known.forests * len(way.forests), known.chance * way.chance
                after[rest | end] = State(earlier.forests + forests, earlier.chance + chance, (known.history, merges))
            self._work.note(3 * len(rests))

    def _give_up(self, window: Window, knot: int) -> None:
        table, slots = self._table, list(slots_in(knot & self._certain))
        if not (self._commutes or self._takes_the_least):
            raise BudgetError("too many partitions")
        # Under single linkage, clusters that are joined by a chain of ties all end as one.
        is_alone = not any(window.near[slot] & (self._fog | self._present & ~self._certain) for slot in slots)
        is_closed = all(window.due[slot] > window.top + self._widest(self._size) for slot in slots)
        if self._takes_the_least and slots and is_alone and is_closed and table.is_precise:
            self._lose(knot & self._certain, sum(table.objects[slot] for slot in slots).bit_count())
            self._highest = max(self._highest, *(table.row(slot)[0].min() for slot in slots))
            self._contract(slots)
            return
        lost = knot & self._certain
        for region in [region for region in self._regions if region.slots & knot]:
            self._regions.remove(region)
            self._factor *= sum(state.forests for state in region.states.values())
            lost |= region.slots
        self._lose(lost)
        self._certain, self._fog = self._certain & ~lost, self._fog | lost
        for slot in slots_in(lost):
            low = table.row(slot)[0]
            self._due[: len(low)] = np.minimum(self._due[: len(low)], low)
        in_fog = np.frombuffer(self._fog.to_bytes(table.slots // 8 + 1, "little"), np.uint8)
        self._due[np.flatnonzero(np.unpackbits(in_fog, bitorder="little"))] = np.inf

    def _lose(self, slots: int, size: int | None = None) -> None:
        """The merges of these clusters are not followed, or not until they have made one of this size."""
        self._is_complete = False
        for slot in slots_in(slots):
            for step in self._above(self._table.objects[slot]):
                if self._tree.sizes[self._tree.n + step] == size or step in self._unfinished:
                    break
                self._unfinished.add(step)

    def _made(self, slot: int, chance: mpq) -> None:
        """Every run has a chance above 0, so a cluster with the chance 1 is in all of them."""
        if (step := self._evidence.step_of.get(self._table.objects[slot])) is not None:
            self._chances[step] = self._chances.get(step, 0) + chance
            if self._chances[step] == 1:
                self._evidence.firm.add(step)

    def _broken_by(self, a: int, b: int) -> Iterator[int]:
        sets, n = self._evidence.objects, self._tree.n
        if a | b not in self._evidence.step_of:
            for part, other in ((a, b), (b, a)):
                for step in self._above(part):
                    if not other & ~sets[n + step]:
                        break
                    yield step

    def _above(self, objects: int) -> Iterator[int]:
        """The steps of the tree whose clusters hold these objects and more, from the lowest up."""
        tree, sets, step = self._tree, self._evidence.objects, self._evidence.step_of.get(objects)
        node = objects.bit_length() - 1 if step is None else tree.n + step
        while (step := int(tree.deaths[node])) < tree.steps:
            if not objects & ~sets[node := tree.n + step]:
                yield step

    def _in_objects(self, path: Path) -> History:
        return tuple(self._table.objects[slot] for move in path for slot in move)

    def _release(self, slots: int) -> None:
        for slot in slots_in(slots):
            self._table.release(slot)
            self._due[slot] = np.inf
