"""Read a matrix from rows of (object, object, value)."""

import re

import numpy as np

from hacproof.io.data.dataset import Dataset
from hacproof.io.spelling import Look, look
from hacproof.io.text.cells import Cells
from hacproof.io.text.numerals import read_floats, read_numbers
from hacproof.io.text.table import Table
from hacproof.model.data import SparseMatrix
from hacproof.model.errors import Advice, InputError
from hacproof.model.headings import PAIR_VALUE
from hacproof.model.labels import is_whole
from hacproof.model.numbers import IntArray, Numbers
from hacproof.model.phrases import counted, quoted


def triplet_cells(table: Table) -> Cells | None:
    """The three columns, value last, if the table has just three beside its row numbers."""
    if table.options.columns is not None:
        columns = table.columns_named(table.options.columns)
        return table.body[:, columns] if len(columns) == 3 else None
    first = int(table.width == 4 and table.has_row_names and len(table) != 3)
    if table.width - first != 3 or not len(table) or (table.is_text(first) and not table.is_text(first + 1)):
        return None
    if table.heading(first) in PAIR_VALUE and table.heading(first + 2) not in PAIR_VALUE:
        return table.body[:, [first + 1, first + 2, first]]
    return table.body[:, first:]


def looks_like_contacts(cells: Cells) -> bool:
    """Whether the first rows are distinct pairs of ids from one triangle, with much of the diagonal among them."""
    ids = cells[:5000, :2].texts()
    if len(cells) < 10 or not all(is_whole(cell) or re.fullmatch(r"[0-9.]+e\+[0-9]{2}", cell) for cell in ids[:200]):
        return False
    try:
        i, j = read_numbers(cells[:5000, :2]).floats.T
    except InputError:
        return False
    distinct = len(set(zip(i, j, strict=True))) == len(i) > max(len(set(i)), len(set(j)))
    diagonal = 2 * np.count_nonzero(i == j) >= min(len(set(i)), len(set(j))) and (i != j).any()
    return bool(distinct and diagonal and ((i <= j).all() or (i >= j).all()))


def looks_like_pairs(cells: Cells) -> bool:
    """Whether the first two columns are distinct pairs from one set of objects: names, or all pairs of some ids."""
    if len(cells) < 3 or look(cells[-1:, 2].texts()[0]) is not Look.NUMBER:
        return False
    if all(look(name) is Look.TEXT for name in cells[0, :2].texts()):
        firsts, seconds = (cells[:5000, side].texts() for side in (0, 1))
        fewer = min(len(set(firsts)), len(set(seconds)))
        shared = len(set(firsts) & set(seconds))
        return len(set(zip(firsts, seconds, strict=True))) == len(firsts) and 2 * shared >= fewer
    if len(cells) < 10 or not all(map(is_whole, cells[:100, :2].texts())):
        return False
    i, j = read_floats(cells[:, :2]).T
    count = len(np.union1d(i, j))
    # Every pair with both diagonal and mirror images would just as well be the points of a grid.
    if (i == j).any() or len(cells) not in (count * (count - 1) // 2, count * (count - 1)):
        return False
    return len(np.unique(np.sort([i, j], axis=0), axis=1)[0]) == count * (count - 1) // 2


def read_triplets(cells: Cells, table: Table, similarities: bool) -> Dataset:
    if Table(cells, None, table.sheet).is_text(0):
        names = cells[:, :2].texts()
        if "" in names:
            raise InputError(f"{cells.place(*divmod(names.index(''), 2))}: the cell is empty: a missing label")
        labels, pairs, ordered = _named_pairs(names)
        order = "in the order of the matrix that it lists" if ordered else "as they first appear"
    else:
        ordered = True
        ids = whole_numbers(cells[:, :2], Advice("kind", "points", "if the three columns are coordinates"))
        distinct = np.union1d(np.unique(ids[:, 0]), np.unique(ids[:, 1]))
        labels, pairs = list(map(str, distinct.tolist())), np.searchsorted(distinct, ids)
        order = "in increasing order"
    values = table.numbers(cells[:, 2])
    matrix = symmetric_matrix(pairs, values, len(labels), cells)
    absent = "; absent pairs are 0" if similarities else ""
    table.note(f"{counted(len(cells), 'triplet')}; the objects are their distinct ids, {order}{absent}")
    return Dataset(matrix if similarities else complete_matrix(matrix, labels), labels, ordered=ordered)


def _named_pairs(names: list[str]) -> tuple[list[str], IntArray, bool]:
    """The objects, the pairs, and whether those run through a matrix of the objects by rows or by columns.

    In a lower triangle the first object first appears in the second column. A shuffled list gives no order at all,
    unless the names first appear in their own order.
    """
    readings = []
    for appearing in (names, [names[at ^ 1] for at in range(len(names))]):
        number = {name: at for at, name in enumerate(dict.fromkeys(appearing))}
        pairs = np.array([number[name] for name in names]).reshape(-1, 2)
        if any((np.diff(major * len(number) + minor) >= 0).all() for major, minor in (pairs.T, pairs.T[::-1])):
            return list(number), pairs, True
        readings.append((list(number), pairs, list(number) == sorted(number)))
    return max(readings, key=lambda reading: reading[2])


def whole_numbers(cells: Cells, *advice: Advice) -> IntArray:
    numbers = read_numbers(cells, advise=lambda at: advice)
    if numbers.written is not None:
        odd = (numbers.floats != np.rint(numbers.floats)) | (np.abs(numbers.floats) >= 2**53)
        at = np.unravel_index(odd.argmax(), odd.shape)
        cell = cells.reshape(-1)[[odd.argmax()]].texts()[0]
        raise InputError(f"{cells.place(*map(int, at))}: {quoted(cell)} is not a whole number, so not an id", *advice)
    return numbers.floats.astype(np.int64)


def symmetric_matrix(pairs: IntArray, values: Numbers, n: int, cells: Cells) -> SparseMatrix:
    i, j = pairs.T
    matrix = SparseMatrix.from_triplets(i, j, values, n, lambda row: f"line {cells.line(row, 0)}")
    given = np.count_nonzero(i != j)
    stored = len(matrix.indices) - (len(i) - given)
    if given < stored < 2 * given:
        require_mirrored(pairs, values, n, cells)
    return matrix


def require_mirrored(pairs: IntArray, values: Numbers, n: int, cells: Cells) -> None:
    i, j = pairs.T
    if (one_way := ~np.isin(j * n + i, i * n + j) & (values.floats != 0)).any():
        raise InputError(
            f"the matrix is not symmetric: the entry of line {cells.line(int(one_way.argmax()), 0)} has no mirror image"
        )


def complete_matrix(matrix: SparseMatrix, labels: list[str]) -> Numbers:
    """Dissimilarities in condensed form. No pair may be absent, since that would make two objects the same."""
    n = matrix.n
    rows = np.repeat(np.arange(n), np.diff(matrix.indptr))
    if len(own := np.flatnonzero((rows == matrix.indices) & (matrix.values.floats != 0))):
        raise InputError(
            f"{quoted(labels[rows[own[0]]])} is at {matrix.values.floats[own[0]]:g} from itself, but dissimilarities "
            "have a zero diagonal",
            Advice("kind", "similarity", "for similarities"),
        )
    if len(short := np.flatnonzero(np.bincount(rows[rows != matrix.indices], minlength=n) < n - 1)):
        i = int(short[0])
        j = int(np.setdiff1d(np.arange(n), [i, *matrix.indices[rows == i]])[0])
        raise InputError(f"the dissimilarity of {quoted(labels[i])} and {quoted(labels[j])} is missing")
    return matrix.values[rows < matrix.indices]
