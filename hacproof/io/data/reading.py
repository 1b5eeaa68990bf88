"""Choose the reader for a data file, and say what kind of data it holds where the user has not."""

from dataclasses import replace

import numpy as np

from hacproof.io.containers.arrays import Array, one_array, read_arrays, require_dense
from hacproof.io.containers.opening import opened, read_cells
from hacproof.io.containers.r_files import is_r_data, r_sheet, read_r_value
from hacproof.io.data.cluster3 import is_cluster3_table, read_cluster3_points
from hacproof.io.data.cooler import is_cooler, read_cooler
from hacproof.io.data.dataset import Dataset, as_binary, lists_every_distance
from hacproof.io.data.matrices import is_condensed, read_condensed, read_square
from hacproof.io.data.matrix_market import is_matrix_market, read_matrix_market
from hacproof.io.data.points import read_points
from hacproof.io.data.r_distances import read_dist
from hacproof.io.data.triangles import read_phylip, read_triangle
from hacproof.io.data.triplets import looks_like_contacts, looks_like_pairs, read_triplets, triplet_cells
from hacproof.io.options import ReadingOptions
from hacproof.io.source import PathLike, Source
from hacproof.io.spelling import as_labels
from hacproof.io.text.cells import Sheet
from hacproof.io.text.table import Table, find_table
from hacproof.model.errors import Advice, InputError
from hacproof.model.headings import EDGE_END, PAIR_VALUE
from hacproof.model.labels import are_row_numbers
from hacproof.model.matrices import from_triangle, is_symmetric
from hacproof.model.matrix_rounding import looks_like_distances
from hacproof.model.numbers import FloatArray, Numbers, as_numbers, is_single

_MATRIX_KINDS = tuple(Advice("kind", kind) for kind in ("dissimilarity", "kernel", "similarity"))
_LIKE_DISTANCES = "it is square and symmetric with a zero diagonal, so it may be distances"


def read_data(path: PathLike, kind: str | None, options: ReadingOptions, notes: list[str]) -> Dataset:
    if is_cooler(path):
        return replace(read_cooler(path, options, notes), kind=kind or "similarity")
    with opened(path, options, notes, is_data=True) as source:
        if options.balance:
            raise InputError("--balance is for cooler files, and this is not one")
        if ":" in (options.region or ""):
            raise InputError("--region selects part of a cooler file only; here it just names the chromosome for BED")
        if (arrays := read_arrays(source)) is not None:
            dataset = _from_arrays(arrays, kind, source)
        elif is_matrix_market(source):
            dataset = read_matrix_market(source, kind)
        elif is_cluster3_table(source):
            return read_cluster3_points(source)
        elif (value := read_r_value(source, options.sheet, is_r_data)) is not None and value.is_a("dist"):
            dataset = read_dist(value, source)
        else:
            sheet = read_cells(source, options) if value is None else r_sheet(value, source)
            dataset = _from_sheet(sheet, kind)
            return as_binary(dataset) if sheet.holds_floats else dataset
        if options.columns is not None or options.labels not in (None, "none"):
            raise InputError("--columns and --labels are for tables in text files and workbooks")
        if kind is None and lists_every_distance(dataset.values):
            _ask_kind(_LIKE_DISTANCES)
        if kind is None and dataset.kind is None and isinstance(dataset.values, Numbers):
            _ask_kind(_sign_of_a_matrix(dataset.values.floats))
        return replace(dataset, kind=kind or dataset.kind or "points")


def _from_arrays(arrays: dict[str, Array], kind: str | None, source: Source) -> Dataset:
    labels = None
    if len(arrays) > 1 and "labels" in arrays and arrays["labels"].dtype.kind == "U" and arrays["labels"].ndim == 1:
        labels = as_labels(arrays.pop("labels").tolist())
    array = one_array(arrays, source.options.sheet)
    source.note(f"an array of {array.dtype}, shape {' x '.join(map(str, array.shape))}")
    is_square = array.ndim == 2 and array.shape[0] == array.shape[1]
    if not isinstance(array, np.ndarray):
        if kind == "points" or (kind is None and not is_square):
            require_dense(array.shape[0], array.shape[-1])
            return Dataset(as_numbers(array.toarray(), "data"), kind="points")
        if kind == "dissimilarity" and lists_every_distance(array):
            return Dataset(as_numbers(array.toarray(), "data"))
        return Dataset(array, kind="similarity")
    if (layout := source.options.layout) in ("lower", "upper") and is_square:
        array = array[from_triangle(len(array), layout)]
    return Dataset(as_numbers(array, "data", with_gaps=kind in (None, "points")), labels, is_single=is_single(array))


def _from_sheet(sheet: Sheet, kind: str | None) -> Dataset:
    options = sheet.options
    if options.layout is not None and kind in (None, "points"):
        raise InputError("--layout is for matrices", *_MATRIX_KINDS)
    if kind != "points" and options.layout in (None, "lower", "upper") and not (sheet.has_header and kind is None):
        if (matrix := read_phylip(sheet)) is not None:
            return replace(matrix, kind=kind or "dissimilarity")
        if (matrix := read_triangle(sheet, kind)) is not None:
            _ask_kind(None if kind else "its rows each differ in length by one cell, as in a triangle")
            return replace(matrix, kind=kind)
    table = find_table(sheet, options.header).without_last(options.footer or 0)
    if kind is None and options.weights is None and options.columns is None:
        kind = _kind_shown(table)
    if kind in (None, "points"):
        return read_points(table)
    return replace(_read_matrix(table, kind != "dissimilarity"), kind=kind)


def _read_matrix(table: Table, similarities: bool) -> Dataset:
    layout, columns = table.options.layout, table.options.columns
    if not len(table):
        raise InputError("it has a header but no rows")
    if table.options.labels is None and columns is None:
        table = table.without_remarks(keep=3)
    if layout == "condensed" or (layout is None and not similarities and is_condensed(table)):
        return read_condensed(table)
    cells = triplet_cells(table) if layout in (None, "triplets") else None
    if cells is None and (layout == "triplets" or columns is not None):
        raise InputError("a matrix has no columns to choose, and triplets have three: two ids and a value")
    if cells is not None and (layout or columns or not _is_small_square(table, similarities)):
        return read_triplets(cells, table, similarities)
    return read_square(table)


def _as_square(table: Table) -> Dataset | None:
    if abs(len(table) - table.width) > 1:
        return None
    try:
        return read_square(table.on_trial())
    except InputError:
        return None


def _is_small_square(table: Table, similarities: bool) -> bool:
    """Three columns may be a matrix. An asymmetric one is refused as such, unless its rows are clearly triplets."""
    if len(table) > 4 or table.is_text(1):
        return False
    if (square := _as_square(table)) is not None and is_symmetric(square.dense):
        return True
    if len(table) != 3 or table.heading(table.width - 1) in PAIR_VALUE or table.heading(0) in EDGE_END:
        return False
    ids = table.body[:, :2].texts()
    return not (similarities and ids == [ids[0]] * 3 + [ids[-1]] * 3)  # all the pairs of two objects


def _kind_shown(table: Table) -> str:
    if (cells := triplet_cells(table)) is not None and looks_like_contacts(cells):
        table.note("taken for similarities, since its rows are pairs of ids with a value; --kind points overrides")
        return "similarity"
    if cells is not None and looks_like_pairs(cells):
        _ask_kind("each row is a pair of objects with a value, as in a matrix")
    names = table.body[:, 0].texts() if abs(len(table) - table.width) < 3 and table.width > 2 else []
    labelled_alike = len(names) > 1 and set(names) <= set(table.header or [])
    if (square := _as_square(table)) is not None:
        floats = square.dense.floats
        # The diagonal of distances is zero, but for slips. That of contacts or correlations is not.
        if labelled_alike and is_symmetric(square.dense) and np.median(floats.diagonal()) > floats.mean() / 100:
            table.note("taken for similarities, since it is symmetric with one set of labels; --kind points overrides")
            return "similarity"
        _ask_kind(_sign_of_a_matrix(floats))
    if labelled_alike and not are_row_numbers(names):
        _ask_kind("its rows and its columns have the same labels, as in a matrix")
    return "points"


def _ask_kind(sign: str | None) -> None:
    if sign is not None:
        raise InputError(sign, *_MATRIX_KINDS, Advice("kind", "points", "if each row is a point"))


def _sign_of_a_matrix(floats: FloatArray) -> str | None:
    """What a table of numbers shows that one of points would not."""
    if looks_like_distances(floats):
        return _LIKE_DISTANCES
    if floats.ndim != 2 or not len(floats) == floats.shape[1] > 2:
        return None
    corner = floats[:200, :200]
    upper, lower = (side[np.triu_indices(len(corner), 1)] for side in (corner, corner.T))
    filled = (upper != 0) | (lower != 0)
    mirrored = np.isclose(upper, lower, 1e-3, 0)[filled]
    if not (upper.any() and lower.any()) and filled.sum() > max(2, 0.8 * len(filled)):
        return "it is square with zeros in one triangle, so it may be a matrix"
    if not corner.diagonal().any() and (upper > 0).all() and (lower > 0).all():
        return "it is square and only its diagonal is zero, so it may be distances"
    if len(np.unique(upper[filled][mirrored])) > 1 and mirrored.mean() > (0.65 if len(corner) > 3 else 0.9):
        return "it is square and symmetric, or nearly, so it may be a matrix"
    return None
