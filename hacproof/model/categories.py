"""A table from Python whose variables are not all numbers."""

from collections.abc import Iterable

import numpy as np

from hacproof.model.data import Points, Role
from hacproof.model.errors import InputError
from hacproof.model.frames import is_frame
from hacproof.model.numbers import FloatArray, Numbers, as_numbers, is_gap


def with_categories(table: object) -> Points | None:
    """None if every variable is a number. An ordered pandas category counts by its code, as in R's daisy."""
    if is_frame(table):
        columns = [table.iloc[:, at] for at in range(len(table.columns))]
    elif isinstance(table, np.ndarray) and table.dtype.kind in "iuf":
        return None
    else:
        cells = np.array(table, dtype=object)
        columns = list(cells.T) if cells.ndim == 2 else []
    variables = [_variable(column) for column in columns]
    if not any(hasattr(column, "cat") for column in columns) and all(role == "number" for role, _ in variables):
        return None
    roles, values = zip(*variables, strict=True)
    return Points(Numbers(np.column_stack(values)), roles)


def _variable(column: Iterable[object]) -> tuple[Role, FloatArray]:
    if hasattr(column, "cat"):
        codes = np.asarray(column.cat.codes, dtype=float)
        return "number" if column.cat.ordered else "category", np.where(codes < 0, np.nan, codes)
    cells = [None if is_gap(cell) else cell for cell in column]
    try:
        numbers = as_numbers(np.array(cells, dtype=object), "data", with_gaps=True).floats
    except InputError:
        if not all(isinstance(cell, str | None) for cell in cells):
            raise
        seen: dict[object, int] = {}
        return "category", np.array([np.nan if cell is None else seen.setdefault(cell, len(seen)) for cell in cells])
    return "logical" if all(isinstance(cell, bool | np.bool_ | None) for cell in cells) else "number", numbers
