"""Read the neighbours files of GeoDa, PySAL and spdep: GAL and GWT."""

import numpy as np

from hacproof.io.source import Source
from hacproof.io.spelling import Look, look
from hacproof.io.text.cells import Cells, Sheet
from hacproof.model.errors import InputError
from hacproof.model.labels import is_whole
from hacproof.model.matching import Ids, Objects
from hacproof.model.numbers import IntArray
from hacproof.model.phrases import counted, quoted


def read_neighbours(sheet: Sheet, objects: Objects, variables: list[str]) -> IntArray | None:
    """Pairs of rows; None unless the file's name or its first line is that of one of these formats."""
    declared = _declared_size(sheet, objects.n)
    if sheet.source.suffix not in (".gal", ".gwt") and (
        declared is None or sheet.delimiter not in (" ", "\t") or len(sheet) < 2
    ):
        return None
    if declared is None:
        raise InputError(f"line {sheet.line(0)} is neither the number of objects, nor '0 N file variable'")
    objects.require_count(declared, "it")
    heading = sheet.row(0)[sheet.used[0] - 1 : sheet.used[0]].texts()[0] if sheet.used[0] > 3 else ""
    if heading.casefold() in map(str.casefold, variables):
        fault = f"its first line says that {heading} holds the ids, but the data's column of that name is a coordinate"
        raise InputError(f"{fault}; give --labels {heading}, or name the coordinates with --columns")
    if sheet.source.suffix == ".gal" or (sheet.source.suffix != ".gwt" and sheet.used[1] != 3):
        return _from_gal(sheet[1:], heading, objects)
    # The third column of GWT is often a distance, so a 0 there is a link too.
    if len(ragged := np.flatnonzero(sheet.used[1:] != 3)):
        raise InputError(f"line {sheet.line(ragged[0] + 1)} is not two ids and a weight")
    sheet.source.note("each line is an edge, whatever its weight")
    return note_one_way(edge_ends(sheet[1:].block(2), objects, heading), objects.n, sheet.source)


def _declared_size(sheet: Sheet, n: int) -> int | None:
    """The number of objects, if the first line is that of a GAL or GWT file."""
    cells = sheet.row(0)[: sheet.used[0]][:20].texts()
    if len(cells) == 1 and is_whole(cells[0]):
        return int(cells[0])
    if len(cells) < 4 and cells[:2] == ["0", str(n)]:
        return n  # no edge joins objects 0 and n
    if len(cells) < 4 or not is_whole(cells[1]) or look(cells[-1]) is Look.NUMBER or cells[2].startswith("{"):
        return None
    # The first cell is a flag, nearly always 0. Unlike a row of an edge list, the line is longer than the next.
    flagged = cells[0] == "1" and int(cells[1]) == n and len(sheet) > 1 and sheet.used[1] < 4
    return int(cells[1]) if cells[0] == "0" or flagged else None


def edge_ends(cells: Cells, objects: Objects, heading: str = "") -> IntArray:
    number: dict[str, int] = {}
    ends = np.array([number.setdefault(name, len(number)) for name in cells.texts()], dtype=np.int64)

    def place(at: int) -> str:
        return cells.reshape(-1).place(int(np.argmax(ends == at)))

    return objects.match(Ids(list(number), heading), "it", place=place)[ends].reshape(cells.shape)


def _from_gal(rows: Sheet, heading: str, objects: Objects) -> IntArray:
    """Each object has a line with its id and its number of neighbours, then a line with those."""
    firsts, used = rows.firsts.tolist(), rows.used.tolist()
    owners, pairs, at = [], [], 0
    while at < len(rows):
        cells = rows.row(at)[:2].texts()
        if used[at] != 2 or not is_whole(cells[1]):
            raise InputError(f"line {rows.line(at)} is not an id followed by its number of neighbours")
        count, owner = int(cells[1]), firsts[at]
        if count and (found := used[at + 1] if at + 1 < len(rows) else 0) != count:
            raise InputError(f"line {rows.line(at)} announces {counted(count, 'neighbour')}, but the next has {found}")
        owners.append(owner)
        pairs += [(owner, firsts[at + 1] + offset) for offset in range(count)]
        at += 2 if count else 1
    ids, links = rows.cells[owners].texts(), rows.cells[np.array(pairs, dtype=np.int64).reshape(-1, 2)]
    record = {name: index for index, name in enumerate(ids)}
    placed = objects.match(Ids(ids, heading), "it", listed=True, place=rows.cells[owners].place)
    names = links.texts()
    if strays := [at for at, name in enumerate(names) if name not in record]:
        place = links.reshape(-1).place(strays[0])
        raise InputError(f"{place}: the neighbour {quoted(names[strays[0]])} has no entry of its own")
    return note_one_way(placed[[record[name] for name in names]].reshape(-1, 2), objects.n, rows.source)


def note_one_way(pairs: IntArray, n: int, source: Source) -> IntArray:
    i, j = pairs.T
    if count := np.count_nonzero(~np.isin(j * n + i, i * n + j)):
        source.note(f"{counted(count, 'link')} given one way only, and taken both ways")
    return pairs
