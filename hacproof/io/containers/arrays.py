"""Read the arrays of NumPy's and MATLAB's files."""

import io
import math
import warnings
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hacproof.io.containers.damage import ZIP, as_damage, open_archive
from hacproof.io.source import Source
from hacproof.io.text.cells import MAX_CELLS
from hacproof.model.errors import Advice, InputError, LimitError
from hacproof.model.phrases import listed

if TYPE_CHECKING:
    from scipy.sparse import sparray

Array: TypeAlias = "NDArray[np.generic] | sparray"

MAX_DECLARED_OBJECTS = 10**7  # a sparse file can claim any size in a few bytes
NPY = b"\x93NUMPY"


def read_arrays(source: Source) -> dict[str, Array] | None:
    """The arrays of an ``.npy``, ``.npz`` or ``.mat`` file by name, sparse ones included; None for other files."""
    if source.content.startswith(b"MATLAB 5.0 MAT-file"):
        return _read_mat(source)
    if source.content.startswith(NPY):
        with as_damage("a NumPy array"):
            if source.on_disk:
                return {"": np.array(np.load(source.name, mmap_mode="r", allow_pickle=False))}
            return {"": np.load(io.BytesIO(source.content), allow_pickle=False)}
    if not source.content.startswith(ZIP) or not all(name.endswith(".npy") for name in open_archive(source).namelist()):
        return None
    with as_damage("an .npz file"), np.load(io.BytesIO(source.content), allow_pickle=False) as archive:
        if not {"format", "shape", "data"} <= set(archive):
            return {name: np.asarray(archive[name]) for name in archive}
        from scipy import sparse

        require_declared(int(archive["shape"].max()))
        matrix = sparse.load_npz(io.BytesIO(source.content))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return {"": matrix}


def _read_mat(source: Source) -> dict[str, Array]:
    """The variables that hold numbers. MATLAB has no vectors, so a single row or column is taken for one."""
    from scipy import io as scipy_io

    with as_damage("a MATLAB file", scipy_io.matlab.MatReadError, Warning), warnings.catch_warnings(action="error"):
        variables = scipy_io.whosmat(io.BytesIO(source.content))
        numeric = [name for name, _, kind in variables if kind not in ("char", "cell", "struct", "object", "function")]
        for _, shape, kind in variables:
            require_declared(max(shape, default=0))
            if kind != "sparse":
                require_dense(math.prod(shape[:-1]), shape[-1])
        loaded = scipy_io.loadmat(io.BytesIO(source.content), mat_dtype=True, variable_names=numeric)
    if not numeric:
        raise InputError("it holds no matrix of numbers; save the matrix itself, not a table, a struct or a cell array")
    arrays = {name: loaded[name] for name in numeric}
    for name, array in arrays.items():
        if not isinstance(array, np.ndarray):
            with as_damage("a MATLAB file"):
                array.check_format(full_check=True)
        elif array.ndim == 2 and 1 in array.shape:
            arrays[name] = array.ravel()
    return arrays


def require_declared(objects: int) -> None:
    if objects > MAX_DECLARED_OBJECTS:
        raise LimitError(f"it declares {objects:,} rows or columns, past the limit of {MAX_DECLARED_OBJECTS:,}")


def require_dense(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise LimitError(f"in full it has {rows:,} x {columns:,} cells, past the limit of {MAX_CELLS:,}")


def one_array(arrays: dict[str, Array], wanted: str | None = None) -> Array:
    if wanted is None and len(arrays) == 1:
        return next(iter(arrays.values()))
    if wanted not in arrays:
        raise InputError(
            f"it holds the arrays {listed(list(arrays), 12)}, and one is needed", Advice("sheet", None, "to name it")
        )
    return arrays[wanted]
