"""Read one weight per object."""

from collections.abc import Callable
from dataclasses import replace

from hacproof.io.containers.arrays import one_array, read_arrays
from hacproof.io.containers.opening import opened, read_cells
from hacproof.io.options import ReadingOptions
from hacproof.io.per_object import one_per_object, with_header_of_words
from hacproof.io.source import PathLike
from hacproof.io.text.table import find_table
from hacproof.model import headings
from hacproof.model.errors import InputError
from hacproof.model.matching import Objects
from hacproof.model.numbers import Numbers, as_numbers
from hacproof.model.phrases import listed


def read_weights(path: PathLike, objects: Objects, options: ReadingOptions, notes: list[str]) -> Numbers:
    """One column or one row of numbers, perhaps beside ids."""
    with opened(path, options, notes) as source:
        objects = replace(objects, option="ids", told=options.ids, note=source.note)
        if (arrays := read_arrays(source)) is not None:
            weights = as_numbers(one_array(arrays), "weights").reshape(-1)
            return positive(weights, lambda at: f"entry {at}")[objects.rows_in(None, weights.shape[0], "it", "weights")]
        table = with_header_of_words(find_table(read_cells(source, options)), objects, is_row_too_many=False)
        if table.body.shape == (objects.n + 1, 1) and table.body[:1].texts() == ["0"]:
            table = table.with_header()  # pandas heads an unnamed column with 0, which cannot be a weight

        def choose(candidates: list[int]) -> int:
            numeric = [at for at in range(table.width) if not table.is_text(at) and not table.is_index(at)]
            headed = [at for at in numeric if table.heading(at) in headings.WEIGHT]
            for found in (headed, numeric, [at for at in candidates if at in numeric]):
                if len(found) == 1:
                    return found[0]
            if table.width == 2 and table.counts_rows(0):
                return 1
            names = listed([table.name(at) for at in range(table.width)])
            raise InputError(f"it does not say which column holds the weights: {names}; head that one 'weight'")

        cells = one_per_object(table, objects, choose, "weights")
        return positive(table.numbers(cells), cells.place)


def positive(weights: Numbers, place: Callable[[int], str]) -> Numbers:
    if (bad := weights.floats <= 0).any():
        raise InputError(f"{place(int(bad.argmax()))}: the weight is {weights.floats[bad][0]:g}, but must be positive")
    return weights
