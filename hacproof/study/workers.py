"""Run the replicates that a study lacks: on the local cores, or on a Dask cluster.

Workers only compute. Each record comes back to this process to be saved, so they need no shared disk.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator
from concurrent import futures
from contextlib import closing

from threadpoolctl import threadpool_limits

from hacproof.fast.workers import connected
from hacproof.model.errors import HacproofError
from hacproof.model.machine import core_count, total_memory
from hacproof.model.progress import advance, listening
from hacproof.study.contact_map import ContactMap
from hacproof.study.records import Records
from hacproof.study.replicate import Record, run_replicate
from hacproof.study.settings import Task

RESUME = "Finished replicates are saved; run the same command again to resume"
_ONE_THREAD = dict.fromkeys(["HACPROOF_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_BYTES_PER_CELL = 32  # a replicate's peak, with room to spare, over n squared

Results = Generator[Record, None, None]
_worker_map: ContactMap


def complete(
    records: Records, *, workers: int | None = None, scheduler: str | None = None, title: str = "Replicates"
) -> None:
    """``title`` is that of the progress bar."""
    contacts, settings = records.contacts, records.settings
    tasks, total = records.missing, len(settings.tasks)
    if not tasks:
        return
    workers = min(workers or default_workers(contacts.n), len(tasks))
    if scheduler is not None:
        results = _on_dask(contacts, settings.seed, tasks, scheduler)
    elif workers > 1:
        results = _on_processes(contacts, settings.seed, tasks, workers)
    else:
        results = (_quietly(contacts, settings.seed, task) for task in tasks)
    advance(title, total - len(tasks), total)
    with closing(results):
        for done, record in enumerate(results, start=total - len(tasks) + 1):
            records.save(record)
            advance(title, done, total)


def default_workers(bins: int) -> int:
    """One per core, as far as half of the machine's memory allows."""
    if (memory := total_memory()) is None:
        return core_count()
    return max(1, min(core_count(), memory // 2 // (_BYTES_PER_CELL * bins**2 + 2**28)))


def _quietly(contacts: ContactMap, seed: int, task: Task) -> Record:
    with listening(None):
        return run_replicate(contacts, seed, task)


def _on_processes(contacts: ContactMap, seed: int, tasks: list[Task], workers: int) -> Results:
    pool = futures.ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker, (contacts,))
    try:
        for future in futures.as_completed([pool.submit(_in_worker, seed, task) for task in tasks]):
            yield future.result()
    except futures.BrokenExecutor:
        raise HacproofError(f"a worker died; if memory ran out, use fewer workers. {RESUME}") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(contacts: ContactMap) -> None:
    global _worker_map
    _worker_map = contacts
    os.environ.update(_ONE_THREAD | os.environ)  # for what is loaded later
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it at once, with no traceback
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """A pool's workers would otherwise wait for ever once their parent is killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _in_worker(seed: int, task: Task) -> Record:
    return run_replicate(_worker_map, seed, task)


def _on_dask(contacts: ContactMap, seed: int, tasks: list[Task], address: str) -> Results:
    with connected(address, RESUME) as workers:
        from distributed import as_completed

        shared = workers.share(contacts)
        running = [workers.client.submit(run_replicate, shared, seed, task, pure=False) for task in tasks]
        for future in as_completed(running, loop=workers.client.loop):
            yield future.result()
