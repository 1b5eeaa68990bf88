"""Whether a table's first row names its columns though it holds numbers, and whether its last row sums up the rest."""

import re
from dataclasses import replace

import numpy as np

from hacproof.io.spelling import Look, look
from hacproof.io.text.cells import Cells
from hacproof.io.text.numerals import decimal_mark, mark_shown, read_floats
from hacproof.io.text.table import Table
from hacproof.model import headings
from hacproof.model.errors import Advice, InputError
from hacproof.model.labels import counts_from, is_whole
from hacproof.model.numbers import FloatArray
from hacproof.model.phrases import listed

_ROWS_SEEN = _COLUMNS_SEEN = 60
_SUMMARY = re.compile(r"(?i)((grand|column) )?(totals?|sums?|summe|gesamt|all|overall|means?|averages?|avg):?")


def with_settled_header(table: Table) -> Table:
    """A first row of numbers is an object unless it stands apart from the rest. Then it is the header, or a doubt."""
    if table.options.header is not None or table.sheet.has_header is not None or len(table) < 2:
        return table
    names = list(table.sheet.comment)
    if table.header is None and len(names) == table.width and Look.NUMBER not in map(look, names):
        return replace(table, header=names)
    below = replace(table, body=table.body[1:_ROWS_SEEN, :_COLUMNS_SEEN])
    first = table.body[0, :_COLUMNS_SEEN].texts()
    words = [at for at, cell in enumerate(first) if look(cell) is Look.TEXT or (at == 0 and not cell)]
    numeric = [at for at in range(below.width) if at not in words and not below.is_text(at)]
    titled = [at for at in words if _is_title(first[at], below.body[:, at].texts())]
    if table.header is not None and not (titled and numeric):
        return table
    if not numeric:  # categories alone, where a heading is not one of its column's values
        is_new = all(cell not in below.body[:, at].texts() for at, cell in enumerate(first))
        return table.with_header() if table.options.categorical and is_new else table
    cells = table.body[:_ROWS_SEEN, numeric]
    if _may_be_one_decimal(table):
        raise InputError(
            f"line {table.body.line(0, 0)}: {','.join(first)} may be two numbers or one",
            Advice("decimal", "point", "for two"),
            Advice("decimal", "comma", "for one"),
        )
    try:
        values = read_floats(cells, decimal_mark(cells, table.sheet))
    except InputError:
        return table  # the fault is reported when the data are read
    if len(set(values[0])) < len(numeric) or not np.isfinite(values[0]).all():
        return table
    apart = _stands_apart(np.array(cells.texts()).reshape(cells.shape), values, labelled=bool(words))
    rising = len(numeric) > 1 and bool((np.diff(values[0]) > 0).all())
    if table.header is not None:  # the words above may only group the columns
        return table.with_header() if apart else table
    # It takes two signs to be sure. One alone may be a slip, or an object that is unlike the rest.
    above_numbers = not all(map(below.is_text, words))
    if (titled and rising) or sum([bool(titled), apart, above_numbers]) > 1:
        return table.with_header()
    if titled or apart or (rising and any(_is_odd_name(first[at], below.body[:, at].texts()) for at in words)):
        raise InputError(
            f"line {table.body.line(0, 0)} holds {listed(first, 4)}, which may be names or data",
            Advice("header", True, "if they name the columns"),
            Advice("header", False, "if they are an object"),
        )
    return table


def _may_be_one_decimal(table: Table) -> bool:
    if table.width != 2 or table.sheet.delimiter != "," or table.options.decimal or table.options.delimiter:
        return False
    wholes, fractions = (table.body[:_ROWS_SEEN, at].texts() for at in (0, 1))
    is_likely = table.under_title or any(len(cell) > 1 and cell[0] == "0" for cell in fractions)
    return is_likely and all(is_whole(cell.lstrip("-")) for cell in wholes) and all(map(is_whole, fractions))


def _is_title(cell: str, below: list[str]) -> bool:
    """Whether a word such as "gene" stands above cells that are not such words themselves."""
    kinds = (headings.ID, headings.CODE, headings.THING, headings.CLUSTER)
    return any(cell in kind and not any(other in kind for other in below) for kind in kinds)


def _is_odd_name(cell: str, below: list[str]) -> bool:
    """Whether it alone among the names lacks a digit, or a capital."""
    marks = (re.compile("[0-9]"), re.compile("[A-Z]"))
    return len(below) > 2 and any(not mark.search(cell) and all(map(mark.search, below)) for mark in marks)


def _stands_apart(texts: np.ndarray, values: FloatArray, *, labelled: bool) -> bool:
    """Whether the first row has a trait of times, doses or numbered columns that the other rows lack."""
    values = np.where(np.isfinite(values), values, np.nan)
    first, below = values[0], values[1:]
    count, width = below.shape
    decimals = np.vectorize(_decimals)(texts)
    if width == 1:  # pandas heads an unnamed column with 0, and writes the number as 0.0
        return texts[0, 0] == "0" and count > 4 and bool(decimals[1:].all() and (np.diff(values[:, 0]) < 0).any())
    whole, numbered = all(map(is_whole, texts[0])), counts_from(texts[0], 0) or (labelled and counts_from(texts[0], 1))
    steps = np.diff(values)
    rising = np.asarray((steps > 0).all(axis=1))
    with np.errstate(all="ignore"):
        ratios = values[:, 2:] / values[:, 1:-1]
        traits = [
            rising & (width > 5),
            rising & (np.ptp(steps, axis=1) == 0) & (width > 3 or (width > 2 and numbered)),
            rising & (values % 5 == 0).all(axis=1) & (width > 2),
            rising & (np.log10(values) % 1 == 0).all(axis=1) & (width > 2),
            rising & (ratios == ratios[:, :1]).all(axis=1) & (width > 3),
            rising & ((values >= 1800) & (values <= 2100) & (values % 1 == 0)).all(axis=1),
        ]
    if any(trait[0] and trait[1:].mean() < 0.1 for trait in traits):
        return True
    if decimals[0].max() <= 3 and (decimals[1:] > decimals[0]).mean() >= 0.8:
        return numbered or (count > 1 and width > 2) or (count > 2 and whole and (rising[0] or labelled))
    low, high = below.min(axis=0), below.max(axis=0)
    if numbered and count > 3 and (np.diff(below[:, 0]) < 0).any() and (first < low - 1).any():
        return True
    outside = (first > 2 * high - low) | (first < 2 * low - high)
    return bool(count > 2 and (width > 2 or labelled) and (whole or rising[0]) and outside.mean() > 0.5)


def without_footer(table: Table) -> Table:
    """Last rows are left out if they are called totals or means, and are that in every column. Less is a doubt."""
    if table.options.footer is not None or len(table) < 3:
        return table
    count = next((count for count in range(3) if not _is_called_a_summary(table, -1 - count)), 0)
    if count and len(table) - count > 1:
        rest = table.without_last(count)
        agreement = np.concatenate([_agreement(table, row, rest.body) for row in range(-count, 0)])
        if agreement.size and agreement.all():
            table.note(f"line {table.body.line(-count, 0)} left out, with any below: the totals or means of the rest")
            return rest
        if agreement.any() or "total" in table.body[-count:, :1].texts()[0].casefold():
            raise _may_sum_up(table, -count)
    elif len(table) > 3 and (table.is_text(0) or not table.body.lengths[-1, 0]):
        for row, others in ((-1, table.body[:-1]), (0, table.body[1:])):
            if (agreement := _agreement(table, row, others, sums_only=True)).size > 1 and agreement.all():
                raise _may_sum_up(table, row)
    return table


def _may_sum_up(table: Table, row: int) -> InputError:
    line, shown = table.body.line(row, 0), listed(table.body[row, :3].texts())
    fault = f"line {line} holds {shown} ..., which may be an object or sum up the other rows"
    return InputError(
        fault, *[Advice("footer", -row, "to leave it out")] * (row < 0), Advice("footer", 0, "to keep it")
    )


def _is_called_a_summary(table: Table, row: int) -> bool:
    """By its first word, if no other row has that word there."""
    cells = table.body[row, :_COLUMNS_SEEN].texts()
    at = next((at for at, cell in enumerate(cells) if look(cell) is Look.TEXT), 0)
    return bool(_SUMMARY.fullmatch(cells[at])) and table.body[:, at].texts().count(cells[at]) == 1


def _agreement(table: Table, row: int, others: Cells, *, sums_only: bool = False) -> np.ndarray:
    """For each column, whether the row holds the sum or the mean of the others. Columns of zeros tell nothing."""
    texts = table.body[row, :_COLUMNS_SEEN].texts()
    columns = [at for at, cell in enumerate(texts) if look(cell) is Look.NUMBER and not table.is_text(at)]
    try:
        mark = mark_shown(table.body[[*range(len(table))[:_ROWS_SEEN], row]][:, columns], table.sheet.delimiter)
        own = read_floats(table.body[row, columns], mark)
        if sums_only and (own < read_floats(others[:_ROWS_SEEN, columns], mark)).any():
            return np.zeros(0, dtype=bool)  # a look at the top spares most tables a second reading
        values = np.nan_to_num(read_floats(others[:, columns], mark))
    except InputError:
        return np.zeros(0, dtype=bool)  # the fault is reported when the data are read
    places = np.array([_decimals(texts[at]) for at in columns])
    sums, slack = values.sum(axis=0), np.where(places > 0, 0.5001 * 10.0**-places, 0)
    agrees = np.isclose(own, sums, 1e-3, slack) | (np.isclose(own, sums / len(values), 1e-3, slack) & (not sums_only))
    return agrees[(np.count_nonzero(values, axis=0) > 1) | ~agrees]


def _decimals(numeral: str) -> int:
    return len(numeral.replace(",", ".").lower().partition(".")[2].partition("e")[0])
