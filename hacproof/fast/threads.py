"""Spread work that releases the interpreter's lock over the cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from hacproof.model.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")


class _BlasOnOneThread:
    """Its threads would only get in the way of ours. The limit is the whole process's, so the last user lifts it."""

    def __init__(self) -> None:
        self._lock, self._users, self._limit = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit.enter_context(_blas().limit(limits=1))
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.close()


_BLAS_ON_ONE_THREAD = _BlasOnOneThread()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def thread_count() -> int:
    if setting := os.environ.get("HACPROOF_THREADS"):
        if not setting.isdecimal() or not int(setting):
            raise InputError(f"HACPROOF_THREADS={setting!r} is not a number of threads")
        return int(setting)
    return min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def in_parallel(function: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
    tasks = list(tasks)
    return list(in_turn(function, tasks, len(tasks)))


def in_turn(function: Callable[[Task], Result], tasks: Sequence[Task], ahead: int = 0) -> Iterator[Result]:
    """While the caller works on one result, the threads work ``ahead``, by at least one task each.

    They are plain threads: unlike Numba's own pool, they survive a fork.
    """

    def limited(task: Task) -> Result:
        with _BLAS_ON_ONE_THREAD:  # not around the loop, which the caller may leave unfinished
            return function(task)

    if (threads := min(thread_count(), len(tasks))) <= 1:
        yield from map(function, tasks)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        coming = deque(pool.submit(limited, task) for task in tasks[: max(ahead, threads)])
        for task in tasks[len(coming) :]:
            coming.append(pool.submit(limited, task))
            yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
