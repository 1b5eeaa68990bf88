"""Open a file of any format, and get the cells of one that holds a table."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from hacproof.io.containers.arrays import NPY
from hacproof.io.containers.foreign import refuse_foreign
from hacproof.io.containers.json_tables import is_json, read_json_table
from hacproof.io.containers.parquet import is_parquet, read_parquet
from hacproof.io.containers.r_files import r_sheet, read_r_value
from hacproof.io.containers.workbooks import is_workbook, read_workbook
from hacproof.io.options import ReadingOptions
from hacproof.io.source import PathLike, Source, name_of, naming, read_source
from hacproof.io.text.cells import Sheet
from hacproof.io.text.delimited import read_sheet
from hacproof.model.errors import InputError


@contextmanager
def opened(path: PathLike, options: ReadingOptions, notes: list[str], *, is_data: bool = False) -> Iterator[Source]:
    """As `read_source`, and errors name the file. An ``.npy`` file on disk stays there, and so may have any size."""
    with naming(name := name_of(path), is_data=is_data):
        start = b""
        if path != "-" and os.path.isfile(path) and os.access(path, os.R_OK):
            with open(path, "rb") as file:
                refuse_foreign(start := file.read(1024))  # before its size can be what is refused
        source = Source(name, NPY, options, notes, True) if start.startswith(NPY) else read_source(path, options, notes)
        refuse_foreign(source.content[:1024])
        yield source


def read_cells(source: Source, options: ReadingOptions) -> Sheet:
    """The cells of a workbook's sheet, a Parquet or JSON table, an R object, or delimited text."""
    if is_workbook(source):
        return read_workbook(source, options)
    if (value := read_r_value(source, options.sheet)) is not None:
        return r_sheet(value, source)
    if options.sheet is not None:
        raise InputError("--sheet is for workbooks and for .npz, .mat and .RData files, and this is none of them")
    if is_parquet(source):
        return read_parquet(source)
    if is_json(source):
        return read_json_table(source)
    return read_sheet(source, options)
