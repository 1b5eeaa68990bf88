"""Read the tables of Cluster 3.0 and Bio.Cluster: a ``.cdt`` file, or an input file with weights or orders."""

import re
from dataclasses import dataclass

import numpy as np

from hacproof.io.data.dataset import Dataset
from hacproof.io.data.points import points_of
from hacproof.io.data.roles import Roles
from hacproof.io.options import ReadingOptions
from hacproof.io.source import Source
from hacproof.io.text.delimited import read_sheet
from hacproof.io.text.numerals import mark_shown, read_floats
from hacproof.io.text.table import Table
from hacproof.model.errors import InputError

_ROW_KEYS = ("AID", "EWEIGHT", "EORDER")
_COLUMN_KEYS = ("NAME", "GWEIGHT", "GORDER")
_SIGNS = re.compile(r"\A[^\n]*\t(?:GWEIGHT|GORDER)\t|\n(?:EWEIGHT|EORDER)\t")
LEAF = re.compile(r"(?:GENE|ARRY)([0-9]{1,12})X")


@dataclass(frozen=True, eq=False)
class Cluster3Table:
    genes: Table  # their rows, in the order of the program's input
    ids: list[int]  # the columns of their ids, and perhaps their names
    arrays: list[int]  # the columns of values, in that order too
    gene_leaves: list[str] | None  # what the trees call them, such as GENE0X
    array_leaves: list[str] | None


def is_cluster3_table(source: Source) -> bool:
    return source.suffix == ".cdt" or bool(_SIGNS.search(source.start()))


def read_cluster3_table(source: Source) -> Cluster3Table:
    sheet = read_sheet(source, ReadingOptions(delimiter="\t" if "\t" in source.start() else None))
    width = int(sheet.used[0]) if len(sheet) else 0
    if len(ragged := np.flatnonzero((sheet.counts < width) | (sheet.used > width))):
        raise InputError(f"line {sheet.line(ragged[0])} does not have the header's {width} cells")
    if len(sheet) < 2 or width < 2:
        raise InputError("a Cluster 3.0 table needs a header, a column of ids and rows of values")
    cells = sheet.block(width)
    header, firsts = ([text.upper() for text in texts] for texts in (cells[0].texts(), cells[:, 0].texts()))
    is_output = int(header[0] == "GID")
    columns, rows = _values(header, _COLUMN_KEYS, is_output + 1), _values(firsts, _ROW_KEYS, 1)
    if is_output and (nameless := [at for at in rows if not LEAF.fullmatch(firsts[at])]):
        raise InputError(f"line {sheet.line(nameless[0])} does not begin with a gene's number, such as GENE0X")
    of_genes = cells[rows][:, header.index("GWEIGHT")] if "GWEIGHT" in header else None
    of_arrays = cells[firsts.index("EWEIGHT"), columns] if "EWEIGHT" in firsts else None
    for key, weights in (("GWEIGHT", of_genes), ("EWEIGHT", of_arrays)):
        if weights is not None and (read_floats(weights, mark_shown(weights, ";")) != 1).any():
            source.note(f"not used: {key}, by which Cluster 3.0 weighs the terms of its distances")
    rows, gene_leaves = _in_input_order(rows, firsts if is_output else None)
    columns, array_leaves = _in_input_order(columns, cells[firsts.index("AID")].texts() if "AID" in firsts else None)
    ids = [is_output, *(at for at in range(is_output + 1, width) if header[at] == "NAME")]
    return Cluster3Table(Table(cells[rows], cells[0].texts(), sheet), ids, columns, gene_leaves, array_leaves)


def _values(names: list[str], keys: tuple[str, ...], first: int) -> list[int]:
    """The rows or the columns of values. Any annotations stand before the weights."""
    weights = next((at for at, name in enumerate(names[:-1]) if name in ("GWEIGHT", "EWEIGHT")), 0)
    return [at for at in range(max(first, weights), len(names)) if names[at] not in keys]


def _in_input_order(places: list[int], leaves: list[str] | None) -> tuple[list[int], list[str] | None]:
    """A ``.cdt`` file lists them as the dendrogram does, but a leaf's number is its place in the input."""
    if leaves is None or not all(LEAF.fullmatch(leaves[at]) for at in places):
        return places, None
    places = sorted(places, key=lambda at: int(leaves[at][4:-1]))
    return places, [leaves[at] for at in places]


def read_cluster3_points(source: Source) -> Dataset:
    table = read_cluster3_table(source)
    source.note("a Cluster 3.0 table, in the order of the program's input")
    genes, labels, columns = table.genes, source.options.labels, source.options.columns
    ids = table.ids if labels is None else genes.label_columns()
    return points_of(genes, Roles(table.arrays if columns is None else genes.columns_named(columns), ids))
