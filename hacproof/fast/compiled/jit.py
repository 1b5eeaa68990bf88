"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import ArrayLike, DTypeLike

from hacproof.model import formulas

Function = TypeVar("Function", bound=Callable[..., object])

# About how many numbers a kernel handles before it returns: a few tenths of a second.
WORK_PER_CALL = 1 << 26

# An unsigned index spares Numba's test for a negative one, which would stop a loop from being vectorised.
unsigned = cast(Callable[[int], int], np.uint64)
unsigned32 = cast(Callable[[int], int], np.uint32)
# Numba compiles a function anew for each constant, and each width of integer, that it is called with.
signed = cast(Callable[[int], int], np.int64)
flag = cast(Callable[[bool], bool], np.bool_)

_PACKAGE = Path(__file__).parents[2]
_PATTERNS = (
    "fast/**/*.py",
    "judge/scans/compiled/*.py",
    "judge/tolerance/rounding.py",
    "linkages/*.py",
    "metrics/folding.py",
)
SOURCES = sorted({Path(formulas.__file__), *(path for pattern in _PATTERNS for path in _PACKAGE.glob(pattern))})
"""Every file whose functions or constants may end up in a kernel."""
_FINGERPRINT = hashlib.sha256(b"".join(path.read_bytes() for path in SOURCES if path.is_file())).hexdigest()[:12]


def compiled(function: Function, compiler: Callable[..., Callable[[Function], object]], **options: object) -> Function:
    """Numba watches a kernel's own file alone, but names its cache after the kernel. So the name covers the rest."""
    function.__qualname__ += f"_{_FINGERPRINT}"
    try:
        return cast(Function, compiler(cache=True, error_model="numpy", **options)(function))
    except (RuntimeError, OSError):  # no folder can be written to
        return cast(Function, compiler(error_model="numpy", **options)(function))


def works(probe: Callable[[], bool]) -> bool:
    """For features that Numba does not promise to keep. There is no telling what their absence will raise."""
    try:
        return probe()
    except Exception:
        return False


def _improve_caches() -> bool:
    """For our own kernels alone. Numba raises on a cache file that it cannot read, and never writes it again.

    It also readies its whole compiler before it loads one, which takes longer than most commands. Its runtime will do.
    """
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    load, load_alone, start_runtime = FunctionCache.load_overload, FunctionCache._load_overload, rtsys.initialize

    def load_or_forget(cache: FunctionCache, signature: object, context: object) -> object:
        if _FINGERPRINT not in cache._py_func.__qualname__:
            return load(cache, signature, context)
        try:
            start_runtime(context)
            return load_alone(cache, signature, context)
        except Exception:
            return cache.flush()

    FunctionCache.load_overload = load_or_forget  # type: ignore[method-assign, assignment]
    return True


def _succeed() -> bool:
    return True


works(_improve_caches)
# Kernels allocate nothing, so they can do without reference counts, which would cost more than most of their loops.
_OPTIONS = {"nogil": True, "_nrt": False}
if not works(lambda: compiled(_succeed, numba.njit, **_OPTIONS)()):
    del _OPTIONS["_nrt"]


def kernel(function: Function) -> Function:
    return compiled(function, numba.njit, **_OPTIONS)


def called(function: Function) -> Function:
    """For a function that only kernels call. It needs no entry from Python, which is slow to compile."""
    return cast(Function, register_jitable(error_model="numpy", **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """The same for one that is short."""
    return cast(Function, register_jitable(error_model="numpy", forceinline=True, **_OPTIONS)(function))


def summing(function: Function) -> Function:
    """The same for sums that may be taken in any order, which lets them use vector instructions."""
    options = {"fastmath": {"reassoc", "contract"}, **_OPTIONS}
    return cast(Function, register_jitable(error_model="numpy", forceinline=True, **options)(function))


def share_with_kernels(*functions: Callable[..., object]) -> None:
    """Let kernels call plain Python functions, which stay as they are for everyone else."""
    for function in functions:
        inlined(function)


share_with_kernels(
    formulas.joined_pair_sum,
    formulas.lance_williams,
    formulas.linkage_denominator,
    formulas.linkage_from_kernel,
    formulas.linkage_numerator,
    formulas.reduced_weight,
    formulas.squared_from_kernel,
)


def frozen(array: ArrayLike, dtype: DTypeLike = np.float64) -> np.ndarray:
    """Numba compiles anew for each layout and for read-only arrays, so all inputs are given one form."""
    view = np.ascontiguousarray(array, dtype=dtype).view()
    view.flags.writeable = False
    return view
