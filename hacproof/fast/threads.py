"""Spread work that releases the interpreter's lock over the cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from hacproof.model.errors import InputError
from hacproof.model.machine import core_count

Task = TypeVar("Task")
Result = TypeVar("Result")

_LIMITING = threading.Lock()


def thread_count() -> int:
    if setting := os.environ.get("HACPROOF_THREADS"):
        if not setting.isdecimal() or not int(setting):
            raise InputError(f"HACPROOF_THREADS={setting!r} is not a number of threads")
        return int(setting)
    return min(8, core_count())


def in_parallel(function: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
    tasks = list(tasks)
    return list(in_turn(function, tasks, len(tasks)))


def in_turn(function: Callable[[Task], Result], tasks: Sequence[Task], ahead: int = 0) -> Iterator[Result]:
    """While the caller works on one result, the threads work ``ahead``, by at least one task each.

    They are plain threads: unlike Numba's own pool, they survive a fork. Those of the BLAS would get in their way, and
    would round its products in another way than where we have several.
    """
    if (threads := min(thread_count(), len(tasks))) <= 1:
        with _blas_on_one_thread() if len(tasks) > 1 else nullcontext():
            yield from map(function, tasks)
        return
    with _blas_on_one_thread(), ThreadPoolExecutor(threads) as pool:
        coming = deque(pool.submit(function, task) for task in tasks[: max(ahead, threads)])
        try:
            for task in tasks[len(coming) :]:
                coming.append(pool.submit(function, task))
                yield coming.popleft().result()
            while coming:
                yield coming.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def _blas_on_one_thread() -> Iterator[None]:
    """The limit is the whole process's, so of two callers at a time only the first sets it and lifts it."""
    with ExitStack() as stack:
        if _LIMITING.acquire(blocking=False):
            stack.callback(_LIMITING.release)
            stack.enter_context(_blas().limit(limits=1))
        yield


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
