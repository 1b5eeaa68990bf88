"""Read an R ``dist`` object, which holds the same pairs in the same order as SciPy's condensed matrix."""

import numpy as np

from hacproof.io.containers.r_values import RValue
from hacproof.io.data.dataset import Dataset
from hacproof.io.source import Source
from hacproof.io.spelling import as_labels
from hacproof.io.text.cells import joined, split
from hacproof.io.text.numerals import read_numbers
from hacproof.model.errors import InputError
from hacproof.model.numbers import Numbers


def read_dist(value: RValue, source: Source) -> Dataset:
    floats, size = value.floats("vector of distances").ravel(), value.attribute("Size").floats("Size")
    if size.shape != (1,) or size[0] * (size[0] - 1) / 2 != len(floats) or not len(floats):
        raise InputError(f"the dist object has {len(floats):,} values, which does not suit its Size")
    labels = as_labels(value.attribute("Labels").texts()) or None

    def place(at: int) -> str:
        pair = [int(axis[at]) for axis in np.triu_indices(int(size[0]), 1)]
        return f"the distance between objects {pair[0] + 1} and {pair[1] + 1}"

    if len(missing := np.flatnonzero(~np.isfinite(floats))):
        raise InputError(f"{place(missing[0])} is missing or not finite")
    source.note("an R dist object")
    values = Numbers(floats) if value.numerals is None else read_numbers(split(joined([value.numerals]), source).row(0))
    return Dataset(values, labels, place, kind="dissimilarity")
