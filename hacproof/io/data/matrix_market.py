"""Read the Matrix Market exchange format."""

import re

import numpy as np

from hacproof.io.containers.arrays import require_declared, require_dense
from hacproof.io.data.dataset import Dataset
from hacproof.io.data.triplets import complete_matrix, require_mirrored, symmetric_matrix, whole_numbers
from hacproof.io.options import ReadingOptions
from hacproof.io.source import Source
from hacproof.io.text.delimited import read_sheet
from hacproof.io.text.numerals import mark_shown, read_numbers
from hacproof.model.errors import InputError
from hacproof.model.labels import is_whole
from hacproof.model.numbers import IntArray, Numbers
from hacproof.model.phrases import counted, quoted

_BANNER = re.compile(rb"(?i)\s*%%?MatrixMarket\s+matrix\s+(\S+)\s+(\S+)\s+(\S+)")


def is_matrix_market(source: Source) -> bool:
    return source.suffix == ".mtx" or "%matrixmarket" in source.start()[:100].lower()


def read_matrix_market(source: Source, kind: str | None) -> Dataset:
    """SciPy's reader would round the decimals. For the ``kind`` "graph", a link may be given one way."""
    if not (banner := _BANNER.match(source.text())):
        raise InputError("line 1 is not '%%MatrixMarket matrix', then a layout, a number type and a symmetry")
    layout, field, symmetry = (word.decode(errors="replace").lower() for word in banner.groups())
    known = layout in ("coordinate", "array") and field in ("real", "double", "integer", "pattern", "unsigned-integer")
    if not known or symmetry not in ("general", "symmetric") or (layout, field) == ("array", "pattern"):
        raise InputError(
            f"line 1: only real matrices, general or symmetric, are read, not {quoted(f'{layout} {field} {symmetry}')}"
        )
    comments = len(re.findall(rb"\n", re.match(rb"(?:\s*+%[^\n]*+)*+\n?", source.text())[0]))  # type: ignore[index]
    sheet = read_sheet(source, ReadingOptions(delimiter=" ", skip=comments))
    sizes = sheet.row(0).texts() if len(sheet) else []
    if len(sizes) != 2 + (layout == "coordinate") or not all(map(is_whole, sizes)):
        raise InputError(f"line {sheet.line(0) if len(sheet) else comments} does not give the matrix's size")
    height, width = int(sizes[0]), int(sizes[1])
    require_declared(max(height, width))
    if height != width and (symmetry == "symmetric" or kind not in (None, "points")):
        raise InputError(f"line {sheet.line(0)}: the matrix is {height} x {width}, not square")
    in_array = height * (height + 1) // 2 if symmetry == "symmetric" else height * width
    count, columns = (int(sizes[2]), 3 - (field == "pattern")) if layout == "coordinate" else (in_array, 1)
    rows = sheet[1:]
    if len(ragged := np.flatnonzero(rows.counts != columns)):
        raise InputError(f"line {rows.line(ragged[0])} has {counted(rows.counts[ragged[0]], 'cell')}, not {columns}")
    if len(rows) != count:
        raise InputError(f"line {sheet.line(0)} announces {count:,} entries, but {len(rows):,} follow")
    cells = rows.block(columns)
    values = Numbers(np.ones(count))
    if field != "pattern":
        values = read_numbers(cells[:, -1], mark_shown(cells[:, -1], " "))
    source.note(f"a {height} x {width} Matrix Market {'array' if layout == 'array' else 'matrix; the rest are 0'}")
    if layout == "array":
        by_column = np.triu_indices(height) if symmetry == "symmetric" else np.divmod(np.arange(count), max(1, height))
        pairs = np.column_stack(by_column[::-1])
    else:
        pairs = whole_numbers(cells[:, :2]) - 1
        if len(outside := np.flatnonzero(((pairs < 0) | (pairs >= [height, width])).any(axis=1))):
            raise InputError(f"line {rows.line(outside[0])}: the entry is outside the {height} x {width} matrix")
    if layout == "coordinate" and kind == "graph":
        from scipy.sparse import coo_array

        return Dataset(coo_array((values.floats != 0, pairs.T), (height, width)))
    if layout == "array" or height != width or kind == "points":
        return Dataset(_dense(pairs, values, (height, width), symmetry == "symmetric"))
    if symmetry == "general" and len({*np.sign(pairs[:, 0] - pairs[:, 1]).tolist()} - {0}) == 2:
        require_mirrored(pairs, values, height, cells)
    matrix = symmetric_matrix(pairs, values, height, cells)
    if kind == "dissimilarity":
        return Dataset(complete_matrix(matrix, [str(row + 1) for row in range(height)]))
    return Dataset(matrix, kind="similarity")


def _dense(pairs: IntArray, values: Numbers, shape: tuple[int, int], symmetric: bool) -> Numbers:
    require_dense(*shape)
    where = np.full(shape, len(pairs), dtype=np.int32)
    for i, j in (pairs.T[::-1], pairs.T) if symmetric else (pairs.T,):
        where[i, j] = np.arange(len(pairs))
    if (where[tuple(pairs.T)] != np.arange(len(pairs))).any():
        raise InputError("it gives the same entry twice")
    written = None if values.written is None else np.append(values.written, b"0")
    return Numbers(np.append(values.floats, 0.0), written)[where]
