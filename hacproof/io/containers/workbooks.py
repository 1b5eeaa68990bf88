"""Read a sheet of an Excel workbook."""

import io
import re
import warnings
import zipfile

from hacproof.io.containers.damage import ZIP, as_damage, open_archive
from hacproof.io.options import ReadingOptions
from hacproof.io.source import Source
from hacproof.io.text.cells import Sheet, joined, split
from hacproof.model.errors import Advice, InputError, LimitError, import_extra
from hacproof.model.phrases import listed, quoted

MAX_WORKBOOK_CELLS = 2 * 10**7
_XLS = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def is_workbook(source: Source) -> bool:
    return source.content.startswith((ZIP, _XLS))


def read_workbook(source: Source, options: ReadingOptions) -> Sheet:
    if source.content.startswith(ZIP):
        _require_workbook(open_archive(source))
    calamine = import_extra("python_calamine", extra="excel", purpose=f"Reading the workbook {source.name}")
    with as_damage("a workbook", calamine.CalamineError), warnings.catch_warnings(action="ignore"):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        if options.sheet is not None and options.sheet not in book.sheet_names:
            raise InputError(f"it has no sheet {quoted(options.sheet)}, only {listed(book.sheet_names, 12)}")
        names = [name for name in book.sheet_names if options.sheet in (None, name)]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    # Smaller sheets of remarks and results often stand beside the data. Any other may as well be the one that is meant.
    sizes = {
        name: sum(isinstance(v, float | int) for row in rows for v in row) for name, rows in sheets.items() if rows
    }
    if not sizes:
        raise InputError("it holds no rows")
    name, *later = [name for name, size in sizes.items() if size] or list(sizes)[:1]
    if rivals := [other for other in later if sizes[other] >= sizes[name]]:
        fault = f"the sheets {listed([name, *rivals], 12)} may each be the one that is meant; save that one alone"
        raise InputError(fault, Advice("sheet", None, "to name it"))
    if len(book.sheet_names) > 1:
        source.note(f"sheet {quoted(name)} of {len(book.sheet_names)}")
    rows = sheets[name]
    mark = "," if options.decimal == "comma" else "."
    rows[: options.skip] = [[]] * min(options.skip, len(rows))
    return split(joined([_spelled(value, mark) for value in row] for row in rows), source)


def _spelled(value: object, mark: str) -> str:
    """A workbook keeps floats, and the shortest decimal for one is what was typed."""
    return repr(value).removesuffix(".0").replace(".", mark) if isinstance(value, float) else str(value)


def _require_workbook(archive: zipfile.ZipFile) -> None:
    """The workbook reader fills in the whole rectangle up to the farthest cell, so measure that first."""
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("this archive is neither .xlsx nor .npz; unpack it, or save the sheet as .xlsx or CSV")
    with as_damage("a workbook"):
        for name in archive.namelist():
            content = archive.read(name)
            rows = max(map(int, re.findall(rb"row\s[^<>]*?\br=[\"']([0-9]{1,12})", content)), default=0)
            letters = set(re.findall(rb"\sr=[\"']([A-Z]{1,7})[0-9]", content))
            columns = max((sum((c - 64) * 26**at for at, c in enumerate(word[::-1])) for word in letters), default=0)
            if rows * columns > MAX_WORKBOOK_CELLS:
                raise LimitError(
                    f"a sheet spans {rows:,} x {columns:,} cells, past the limit of {MAX_WORKBOOK_CELLS:,}"
                )
