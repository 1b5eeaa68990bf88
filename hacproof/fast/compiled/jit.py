"""How kernels are compiled and spread over the cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
import numpy as np

from hacproof.model import formulas
from hacproof.model.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])

# About how many numbers a kernel handles before it returns: a few tenths of a second.
WORK_PER_CALL = 1 << 26

# An unsigned index spares Numba's test for a negative one, which would stop a loop from being vectorised.
unsigned: Any = np.uint64
unsigned32: Any = np.uint32

# Kernels allocate nothing, so they can do without reference counts, which would cost more than most of their loops.
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False}


def kernel(function: Function) -> Function:
    return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def summing(function: Function) -> Function:
    """For sums that may be taken in any order, which lets them use vector instructions."""
    return cast(Function, numba.njit(forceinline=True, fastmath={"reassoc", "contract"}, **_OPTIONS)(function))


def share_with_kernels(*functions: Callable[..., Any]) -> None:
    """Let kernels call plain Python functions, which stay as they are for everyone else."""
    for function in functions:
        numba.extending.register_jitable(error_model="numpy", forceinline=True)(function)


share_with_kernels(
    formulas.joined_pair_sum,
    formulas.lance_williams,
    formulas.linkage_denominator,
    formulas.linkage_from_centroids,
    formulas.linkage_from_kernel,
    formulas.linkage_numerator,
    formulas.reduced_weight,
    formulas.squared_from_kernel,
)


def frozen(array: Any, dtype: Any = np.float64) -> Any:
    """Numba compiles anew for each layout and for read-only arrays, so all inputs are given one form."""
    view = np.ascontiguousarray(array, dtype=dtype).view()
    view.flags.writeable = False
    return view


def thread_count() -> int:
    if setting := os.environ.get("HACPROOF_THREADS"):
        if not setting.isdecimal() or not int(setting):
            raise InputError(f"HACPROOF_THREADS={setting!r} is not a number of threads")
        return int(setting)
    return min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def in_parallel(function: Callable[[Any], Any], tasks: Iterable[Any]) -> list[Any]:
    """Plain threads: unlike Numba's own pool, they survive a fork."""
    tasks = list(tasks)
    if (threads := min(thread_count(), len(tasks))) <= 1:
        return [function(task) for task in tasks]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, tasks))
