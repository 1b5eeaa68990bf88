"""One chromosome of a Hi-C map, from a ``.cool`` or ``.mcool`` file."""

import os
import re
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from hacproof.io.data.dataset import Dataset
from hacproof.io.options import ReadingOptions
from hacproof.io.source import PathLike, naming
from hacproof.model.errors import Advice, InputError, import_extra
from hacproof.model.phrases import listed

if TYPE_CHECKING:
    from cooler import Cooler

SUFFIXES = (".cool", ".mcool")
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_GROUPS = re.compile(rb"chroms|pixels|resolutions")
_START = 2**16
_NAMES_SHOWN = 30
_BALANCING = ("weight", "KR", "SCALE")  # cooler multiplies by its own weights, and divides by those from Juicer


def is_cooler(path: PathLike) -> bool:
    """Whether a path, or a cooler URI such as ``map.mcool::/resolutions/10000``, is for `read_cooler`."""
    file = Path(os.fspath(path).partition("::")[0])
    if file.suffix.lower() in SUFFIXES:
        return True
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        start = stream.read(_START)
    # Other formats are built on HDF5 too. A cooler's first groups are named at the head of its file.
    return start.startswith(_HDF5_SIGNATURE) and ("::" in os.fspath(path) or bool(_GROUPS.search(start)))


def read_cooler(path: PathLike, options: ReadingOptions, notes: list[str]) -> Dataset:
    """The contacts within a chromosome or a region, with labels such as "chr1:0-2000000", in BED's coordinates.

    A bin that balancing masked has no contacts.
    """
    from scipy import sparse

    balance = options.balance
    cooler = import_extra("cooler", extra="cooler", purpose="Reading a cooler file")
    with naming(os.fspath(path)):
        try:
            source = _open(cooler, os.fspath(path), options.resolution)
            region = _region(source, options.region)
            weights = next((name for name in _BALANCING if balance and name in source.bins().columns), False)
            if balance and not weights:
                raise InputError("it has no balancing weights; run `cooler balance` on it, or use the raw counts")
            bins = source.bins()[["chrom", "start", "end"]].fetch(region)
            contacts = source.matrix(balance=weights, sparse=True, divisive_weights=weights != "weight").fetch(region)
        except (InputError, FileNotFoundError):
            raise
        except (OSError, KeyError, ValueError) as error:
            raise InputError(f"it cannot be read as a cooler file: {error}") from None
        matrix = sparse.csr_array(contacts, dtype=np.float64)
        if balance:
            matrix.data[~np.isfinite(matrix.data)] = 0
        matrix.eliminate_zeros()
        if not matrix.nnz:
            raise InputError(f"{region} has no {'balanced ' if balance else ''}contacts")
    if source.storage_mode == "symmetric-upper":
        # Balancing multiplies by the two weights in either order, so the triangles can differ in the last bit.
        matrix = sparse.csr_array(sparse.triu(matrix) + sparse.triu(matrix, 1).T)

    size = f"bins of {source.binsize:,} bp" if source.binsize else "bins of varying size"
    counts = "balanced" if balance else "raw"
    notes.append(f"{region}: {len(bins):,} {size}, {counts} counts")
    treatments = [f"The objects are {size} in {region}, with {counts} contact counts."]
    filled = np.union1d(*matrix.nonzero())  # by row or by column, since a square map may not be symmetric
    if empty := len(bins) - len(filled):
        notes.append(describe_empty_bins(empty, len(bins), kept=options.keep_empty))
        if not options.keep_empty:
            treatments.append(f"Bins with no contacts ({empty:,} of {len(bins):,}) were left out.")
            matrix, bins = matrix[filled][:, filled], bins.iloc[filled]
    labels = [f"{name}:{start}-{end}" for name, start, end in bins.itertuples(index=False)]
    return Dataset(matrix, labels, treatments=tuple(treatments))


def describe_empty_bins(empty: int, total: int, *, kept: bool) -> str:
    return f"{'kept' if kept else 'dropped'} the bins with no contacts: {empty:,} of {total:,}"


def _open(cooler: ModuleType, uri: str, resolution: int | None) -> "Cooler":
    file, named, _ = uri.partition("::")
    Path(file).stat()  # for the usual message when it is missing
    groups = [] if named else cooler.fileops.list_coolers(file)
    # The listing misses early files, which do not name their format.
    sources = [cooler.Cooler(f"{file}::{group}") for group in groups] or [cooler.Cooler(uri)]
    matching = [source for source in sources if resolution in (None, source.binsize)]
    if len(matching) == 1:
        return matching[0]
    sizes = sorted({source.binsize or 0 for source in sources})
    offered = listed([str(size or "variable") for size in sizes], _NAMES_SHOWN)
    if not matching:
        raise InputError(f"it has no resolution {resolution}, only {offered}")
    if resolution is None and len(sizes) > 1:
        raise InputError(f"it holds the resolutions {offered}", Advice("resolution"))
    raise InputError(f"it holds several maps; name one: {listed([source.uri for source in matching], _NAMES_SHOWN)}")


def _region(source: "Cooler", wanted: str | None) -> str:
    names = source.chromnames
    if wanted is None:
        if len(names) > 1:
            raise InputError(f"it holds the chromosomes {listed(names, _NAMES_SHOWN)}", Advice("region"))
        return names[0]
    if wanted not in names and wanted.partition(":")[0] not in names:
        raise InputError(f"it has no chromosome {wanted!r}, only {listed(names, _NAMES_SHOWN)}")
    try:
        source.extent(wanted)
    except ValueError as error:
        raise InputError(f"{wanted!r} is not a region of it: {error}") from None
    return wanted
