"""How the work of `cluster` and `verify` divides among local Dask workers. `run.py` prints it."""

import time
from collections import Counter

import numpy as np
from distributed import Client, LocalCluster, get_task_stream
from workloads import embeddings

import hacproof

OBJECTS, WORKERS = 40_000, 2


def division() -> list[list[str]]:
    """For each call: its seconds alone and shared, the processor time of the caller, and each worker's tasks."""
    x, rows = embeddings(OBJECTS).data, []
    tree = hacproof.cluster(x).to_linkage()
    calls = {
        "cluster": lambda **where: np.array_equal(hacproof.cluster(x, **where).to_linkage(), tree),
        "verify": lambda **where: hacproof.verify(x, tree, **where).verdict == "exact",
    }
    local = LocalCluster(n_workers=WORKERS, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with local, Client(local, set_as_default=False) as watcher:
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            alone, start, own = time.perf_counter() - start, time.perf_counter(), time.thread_time()
            with get_task_stream(watcher) as stream:
                is_same = call(scheduler=local.scheduler_address)
                shared, own = time.perf_counter() - start, time.thread_time() - own
            tasks, busy = Counter(task["worker"] for task in stream.data), Counter[str]()
            for task in stream.data:
                parts = [part for part in task["startstops"] if part["action"] == "compute"]
                busy[task["worker"]] += sum(part["stop"] - part["start"] for part in parts)
            workers = "; ".join(f"{busy[worker]:.1f} in {count} tasks" for worker, count in tasks.items())
            rows.append([name, f"{alone:.1f}", f"{shared:.1f}", f"{own:.1f}", workers, "yes" if is_same else "no"])
    return rows
