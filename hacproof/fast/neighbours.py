"""The centres of the living clusters as columns of products, from which any cluster's nearest are shortlisted."""

from collections.abc import Iterator

import numpy as np

from hacproof.fast.centres import Centres, reaches
from hacproof.fast.products import REACH, SQUARE, Frame, Rows
from hacproof.fast.scaled import MANY_COLUMNS
from hacproof.fast.shortlists import FAR, GROUP, LENGTH, Queries, Shortlists, lower_bounds, shortlisted
from hacproof.fast.workers import current_workers
from hacproof.model.chunks import chunks
from hacproof.model.numbers import IntArray
from hacproof.model.progress import advance

_QUERIES = 2 * GROUP  # at a time
_MOST_DEAD = 0.15  # of the columns
_LEAST_TO_SHARE = 1 << 30  # multiplications


class Neighbours:
    """A new cluster's column goes at the end, so those that workers were given stay as they are, but for deaths."""

    _shared: object
    _settled: int  # how many columns are shared

    def __init__(self, centres: Centres, living: IntArray) -> None:
        self._centres, self._workers = centres, current_workers()
        self.frame = Frame.around(centres.places)
        self._places = np.empty(len(centres.weights), dtype=np.int64)  # by node
        # Shuffled, near points fall into different groups of columns even where the rows are sorted.
        self._lay_out(np.random.default_rng(0).permutation(living))

    @property
    def living(self) -> IntArray:
        return self._nodes[: self._used][~self._is_dead[: self._used]]

    def in_double(self) -> None:
        self.frame = self.frame.in_double()
        self._lay_out(self.living)

    def replace(self, parts: IntArray, unions: IntArray) -> None:
        self._is_dead[self._places[parts]], self._columns[self._places[parts], SQUARE] = True, FAR
        if self._used + len(unions) > len(self._nodes):
            kept = np.flatnonzero(~self._is_dead)
            self._lay_out(self._nodes[kept], self._columns[kept], len(unions))
        self._append(unions)

    def shortlists(self, nodes: IntArray) -> Iterator[tuple[IntArray, Shortlists]]:
        """Some of the nodes at a time. Their lists name nodes, and not places."""
        if len(nodes) == self._used > 4 * _QUERIES and len(self.frame.origin) > MANY_COLUMNS:
            found = iter([(self.living, self._of_all())])
        else:
            found = ((some, self._of(some)) for some in np.array_split(nodes, -(-len(nodes) // _QUERIES)))
        return ((some, lists._replace(places=self._nodes[lists.places])) for some, lists in found)

    def all_below(self, nodes: IntArray, limits: Rows) -> Iterator[tuple[IntArray, IntArray]]:
        """Positions in ``nodes``, each with a node whose linkage to it may be below its limit."""
        for part in chunks(len(nodes), self._used, 1 << 22):
            bounds = lower_bounds(self._queries(nodes[part]), self._columns[: self._used], 0)
            at, places = np.divmod(np.flatnonzero(bounds < limits[part, None]), self._used)
            yield part.start + at, self._nodes[places]

    def _of(self, nodes: IntArray) -> Shortlists:
        queries, parts, first = self._queries(nodes), [], 0
        if self._workers.width > 1 and queries.rows.size * self._settled >= _LEAST_TO_SHARE:
            first, width = self._settled, _whole_groups(4 * self._settled // self._workers.width)
            tasks = [(queries, at, self._is_dead[at : min(at + width, first)]) for at in range(0, first, width)]
            parts = [lists for lists, _ in self._workers.run(shortlisted, self._shared_columns(), tasks)]
        if first < self._used:
            parts.append(
                shortlisted(self._columns, queries, first, self._is_dead[first : _whole_groups(self._used)])[0]
            )
        return Shortlists.joined(parts)

    def _of_all(self) -> Shortlists:
        """Each pair is multiplied once, for both of its clusters."""
        count, stop = self._used, _whole_groups(self._used)
        blank = np.full(count, np.inf, dtype=self._columns.dtype)
        lists = Shortlists(np.tile(blank, (LENGTH, 1)).T.copy(), np.zeros((count, LENGTH), dtype=np.int64), blank)
        starts = range(0, count, _QUERIES)
        for done in range(0, len(starts), self._workers.width):
            advance("finding neighbours", count**2 - (count - starts[done]) ** 2, count**2)
            some = starts[done : done + self._workers.width]
            blocks = [self._queries(self._nodes[start : min(start + _QUERIES, count)]) for start in some]
            tasks = [(block, at, self._is_dead[at:stop], True) for block, at in zip(blocks, some, strict=True)]
            for start, (across, down) in zip(
                some, self._workers.run(shortlisted, self._shared_columns(), tasks), strict=True
            ):
                assert down is not None
                middle = start + len(across.rest)
                _add(lists, np.arange(start, middle), across)
                _add(lists, np.arange(middle, count), down.of(slice(middle - start, count - start)))
        return lists

    def _shared_columns(self) -> object:
        if self._shared is None:
            self._shared = self._workers.share(self._columns[: self._settled + GROUP])
        return self._shared

    def _queries(self, nodes: IntArray) -> Queries:
        columns = self._columns[self._places[nodes]]
        return Queries(self.frame.queries(columns), columns[:, REACH].copy(), self._places[nodes])

    def _lay_out(self, nodes: IntArray, columns: Rows | None = None, more: int = 0) -> None:
        """Leave room for so many new columns that, when it is used up, the dead are worth dropping."""
        room = _whole_groups(len(nodes) + more + int(_MOST_DEAD / 2 * len(nodes))) + GROUP
        self._columns, self._shared = self.frame.empty(room), None
        self._columns[len(nodes) :], self._columns[len(nodes) :, SQUARE] = 0, FAR
        self._columns[len(nodes) :, REACH] = reaches(self._centres.scaled, np.ones(1))
        self._nodes, self._is_dead, self._used = np.full(room, nodes[0] if len(nodes) else 0), np.ones(room, bool), 0
        self._append(nodes, columns)
        self._settled = self._used // GROUP * GROUP

    def _append(self, nodes: IntArray, columns: Rows | None = None) -> None:
        places = self._used + np.arange(len(nodes))
        self._places[nodes], self._nodes[places], self._is_dead[places] = places, nodes, False
        self._used += len(nodes)
        if columns is not None:
            self._columns[places] = columns
            return
        centres, frame = self._centres, self.frame
        for part in chunks(len(nodes), len(frame.origin)):
            some = nodes[part]
            seen, reach = centres.seen_from(frame.origin, some), reaches(centres.scaled, centres.weights[some])
            self._columns[places[part]] = frame.columns(seen, np.zeros(len(some)), centres.spreads[some], reach)


def _whole_groups(count: int) -> int:
    return -(-count // GROUP) * GROUP


def _add(lists: Shortlists, rows: IntArray, more: Shortlists) -> None:
    """Most of what is offered is beyond the rest already, and changes nothing."""
    lists.rest[rows] = np.minimum(lists.rest[rows], more.rest)
    at = np.flatnonzero(more.bounds.min(axis=1) < lists.rest[rows])
    joined = Shortlists.joined([lists.of(rows[at]), more.of(at)])
    lists.bounds[rows[at]], lists.places[rows[at]], lists.rest[rows[at]] = joined
