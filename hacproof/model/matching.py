"""Match the objects of a result, a weight vector or a graph to those of the data.

Ids can be read as the data's labels, as row numbers from 0 or from 1, or as names that say nothing, so that only their
order counts. `Objects.match` lists the readings that fit. If they agree it takes them, and if they differ it asks.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hacproof.model.errors import Advice, InputError
from hacproof.model.labels import are_row_numbers, as_id, is_whole, plain_name
from hacproof.model.numbers import IntArray
from hacproof.model.phrases import quoted

_READINGS = {
    "labels": "the data's labels",
    "order": "in the data's order",
    "0": "row numbers, from 0",
    "1": "row numbers, from 1",
}


@dataclass(frozen=True, eq=False)
class Ids:
    """A column of names."""

    names: Sequence[str]
    heading: str = ""
    are_words: bool = False  # they came as strings where numbers could have, so digits are no row numbers
    incidental: bool = False  # a column that names the objects only for a file that gives its heading

    @cached_property
    def count_rows(self) -> bool:
        return are_row_numbers(map(as_id, self.names[:3])) and are_row_numbers(map(as_id, self.names))

    @cached_property
    def _rows(self) -> dict[str, int]:
        """Without the names that stand twice, and so tell nothing."""
        counts = Counter(self.names)
        return {name: row for row, name in enumerate(self.names) if counts[name] == 1}

    @cached_property
    def _respelled(self) -> "Ids":
        return Ids([plain_name(name) for name in self.names])

    def rows_of(self, names: Sequence[str]) -> IntArray:
        """Where each name stands, or -1."""
        if len(names) == len(self.names) and tuple(names) == tuple(self.names):
            return np.arange(len(names))
        rows = (
            self._rows[name] if name in self._rows else self._respelled._rows.get(plain_name(name), -1)
            for name in names
        )
        return np.fromiter(rows, np.int64, len(names))

    def is_headed(self, heading: str) -> bool:
        return bool(heading) and heading.casefold() == self.heading.casefold()


def index_of(values: object) -> Ids | None:
    """The row names of a pandas object; None for anything else."""
    if not (hasattr(values, "iloc") and hasattr(values, "index")):
        return None
    index = values.index
    heading = "" if index.name is None else str(index.name)
    return Ids(tuple(map(str, index)), heading, are_words=index.dtype.kind not in "iuf")


@dataclass(frozen=True, eq=False)
class Objects:
    """The data's objects, as something else may name them."""

    n: int
    known: tuple[Ids, ...] = ()  # each way in which the data name them
    ordered: bool = True  # False where the data do not say which object is the first
    option: str | None = None  # the one that settles a doubt. Python has none, since its types can.
    told: str | None = None  # its value
    note: Callable[[str], None] | None = None
    width: int = 0  # how many variables the data have, if they are points
    transposed: bool = False

    @property
    def labels(self) -> Ids | None:
        """The first column that does more than count the rows."""
        return next((ids for ids in self.known if not ids.incidental and not ids.count_rows), None)

    def by_name(self, ids: Ids) -> tuple[Ids, IntArray] | None:
        """The data's column that these names are likeliest to come from, and their rows in it, or -1."""
        found = [
            (known, known.rows_of(ids.names))
            for known in self.known
            if known.is_headed(ids.heading) or not known.incidental
        ]

        def fit(pair: tuple[Ids, IntArray]) -> tuple[int, bool, bool]:
            known, rows = pair
            return int((rows >= 0).sum()), known.heading.casefold() == ids.heading.casefold(), not known.count_rows

        return max(found, key=fit, default=None)

    def count_known(self, ids: Ids) -> int:
        """How many of these are labels of the data."""
        return 0 if (named := self.by_name(ids)) is None else int(np.count_nonzero(named[1] >= 0))

    def match(
        self,
        ids: Ids,
        what: str,
        *,
        each_once: bool = False,
        listed: bool = False,
        firsts: tuple[int, ...] = (0, 1),
        place: Callable[[int], str] | None = None,
    ) -> IntArray:
        """The row of the data that each id stands for.

        With ``each_once``, they must name every object once. If they are ``listed``, their order may also be that of
        the data, as a table's is and a tree's is not. Row numbers may count from any of ``firsts``. Errors call the
        ids ``what``, and ``place`` finds one in its file.
        """
        each_once |= listed
        readings = self._readings(ids, each_once, listed, firsts)
        if self.told in readings:
            readings = {self.told: readings[self.told]}
        elif self.told == "order" and listed and len(ids.names) == self.n and list(readings) != ["labels"]:
            readings = {"order": np.arange(self.n)}
        elif self.told is not None and self.option == "edge_ids":
            readings = {}
        if not readings:
            raise self._misfit(ids, what, each_once, firsts, place)
        distinct: dict[bytes, str] = {}
        for reading, rows in readings.items():
            distinct.setdefault(rows.tobytes(), reading)
        if len(distinct) > 1:
            raise self._question(ids, what, list(distinct.values()))
        [reading] = distinct.values()
        if reading != "labels":
            self.require_order(what)
        if self.note is not None:
            self.note(f"its objects are taken to be {_READINGS[reading]}")
        return readings[reading]

    def rows_in(self, ids: Ids | None, count: int, what: str, entries: str = "entries") -> IntArray | slice:
        """Which of ``count`` entries belongs to each object. Without ids, they come in the data's order."""
        if ids is not None:
            return np.argsort(self.match(ids, what, listed=True))
        if count != self.n:
            raise InputError(f"{what} has {count:,} {entries}, but the data has {self.n:,} objects", *self._turn(count))
        self.require_order(what)
        return slice(None)

    def require_count(self, count: int, what: str, over: str = "over") -> None:
        if count != self.n:
            raise InputError(f"{what} is {over} {count:,} objects, but the data has {self.n:,}", *self._turn(count))

    def _turn(self, count: int) -> list[Advice]:
        """What has an entry for each variable may be about the table the other way round."""
        purpose = f"if it is about the data's {'rows' if self.transposed else 'columns'}"
        return [Advice("transpose", not self.transposed, purpose)] if count == self.width > 2 else []

    def require_order(self, what: str) -> None:
        if not self.ordered:
            raise InputError(
                f"{what} goes by the order of the objects, but the data's pairs are listed in no order",
                Advice("ids", "order", "to take the objects as they first appear"),
            )

    def _readings(self, ids: Ids, each_once: bool, listed: bool, firsts: tuple[int, ...]) -> dict[str, IntArray]:
        def fits(rows: IntArray) -> bool:
            inside = bool(((rows >= 0) & (rows < self.n)).all())
            return inside and (not each_once or len(rows) == len(np.unique(rows)) == self.n)

        by_row = {}
        if all(is_whole(as_id(name)) for name in ids.names):
            numbers = np.array([int(as_id(name)) for name in ids.names], dtype=np.int64)
            by_row = {str(first): numbers - first for first in firsts if fits(numbers - first)}
        if (named := self.by_name(ids)) is not None and fits(named[1]):
            known, rows = named
            agreeing = [np.arange(self.n)] * listed + ([] if known.count_rows else list(by_row.values()))
            is_code = any(len(name) > 1 and name[0] == "0" and is_whole(name) for name in ids.names)
            sure = ids.are_words or is_code or known.is_headed(ids.heading)
            if self.told is None and (sure or any(np.array_equal(rows, other) for other in agreeing)):
                return {"labels": rows}
            return {"labels": rows, **by_row}
        if not listed or len(ids.names) != self.n:
            return by_row
        in_order = {"order": np.arange(self.n)}
        if self.option is None and not self.known:
            return in_order  # beside a bare array, as in NumPy, an index means nothing
        # The index of a sorted frame holds the row numbers that its rows once had.
        same_column = any(known.is_headed(ids.heading) for known in self.known)
        says_nothing = self.labels is None and not same_column and len(set(ids.names)) == self.n
        return by_row | in_order if by_row or says_nothing else {}

    def _question(self, ids: Ids, what: str, readings: list[str]) -> InputError:
        shown = ", ".join(ids.names[:3]) + (" ..." if len(ids.names) > 3 else "")
        ways = " or ".join(_READINGS[reading] for reading in readings)
        fault = f"{what} names the objects {shown}, which may be {ways}, and the two differ"
        if self.option is None:
            return InputError(f"{fault}; for labels, use strings on both sides, and for rows, data.to_numpy()")
        return InputError(fault, *(Advice(self.option, reading) for reading in readings))

    def _misfit(
        self, ids: Ids, what: str, each_once: bool, firsts: tuple[int, ...], place: Callable[[int], str] | None
    ) -> InputError:
        """Say what is wrong under the reading that comes nearest."""
        tried = [] if self.told in ("0", "1") or (named := self.by_name(ids)) is None else [named]
        if self.told != "labels":
            for first in [int(self.told)] if self.told in ("0", "1") else firsts:
                counting = Ids([str(first + row) for row in range(self.n)])
                tried.append((counting, counting.rows_of(ids.names)))
        if not tried:
            return InputError(f"{what} cannot be matched by label, since the data has no labels")
        known, rows = max(tried, key=lambda pair: (int((pair[1] >= 0).sum()), 0 in pair[1]))
        count = f"has {len(rows):,} objects, but the data has {self.n:,}: it " * (each_once and len(rows) != self.n)
        if (rows >= 0).all():
            entries = np.bincount(rows, minlength=self.n)
            at = int(entries.argmax() if entries.max() > 1 else entries.argmin())
            return InputError(f"{what} {count}has {entries[at] or 'no'} entries for {quoted(known.names[at])}")
        name = ids.names[at := int(rows.argmin())]
        advice = self._turn(len(rows)) if each_once else []
        if name in known.names:
            cause = "is the label of more than one object"
        elif not known.count_rows:
            cause = "is not a label of the data"
        else:
            cause = f"is none of the rows {known.names[0]} to {known.names[-1]}"
            cause += ", and the data has no labels" if not self.known else ""
            if each_once and not count and self.option == "edge_ids":
                advice.append(Advice("edge_ids", "order", "if its nodes come in the data's order"))
            if self.option is None and self.labels is None and not is_whole(name):
                advice.append(Advice("labels", None, "with a name for each row"))
        if place is not None:
            return InputError(f"{place(at)}: {quoted(name)} {cause}", *advice)
        return InputError(f"{what} {count}names {quoted(name)}, which {cause}", *advice)
