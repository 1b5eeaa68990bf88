"""Time hacproof beside its fastest peer, and write results.md here. Linux only; use a quiet machine.

pip install ".[benchmark]" && python benchmarks/run.py [SEED [CELLS]]
"""

import os
import pickle
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

import numpy as np
from peers import Job, PeerRun, peers_of
from scheduler import OBJECTS, WORKERS, division
from scipy import sparse
from workloads import FIXED, Cell, drawn_cells

import hacproof
from hacproof.model.layout import markdown_table

LONG_SECONDS = 5  # a longer call runs once
MOST_FOR_QUESTIONS = 8_000  # objects on which `identify` and `ties` are timed
CALLS = ("cluster", "verify", "identify", "ties")
# A script that does the work of `hacproof cluster`: read the file, run the peer, and write the tree.
PEER_SCRIPT = """import pickle, sys, numpy, dataclasses
job, peer = pickle.loads(open("job", "rb").read())
numpy.savetxt("theirs.csv", peer(dataclasses.replace(job, data=numpy.loadtxt("data.csv", delimiter=","))).result)
"""
Result = TypeVar("Result")


def in_new_process(function: Callable[..., Result], *arguments: object) -> Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def warm(seconds_of: Callable[[], float]) -> float:
    """The least of three calls, after calls for a second, which let small inputs reach their kernels.

    On a virtual machine, memory that is touched for the first time can make a call several times slower.
    """
    start, first = time.perf_counter(), seconds_of()
    if first > LONG_SECONDS:
        return first
    while time.perf_counter() - start < 1:
        seconds_of()
    return min(seconds_of() for _ in range(3))


def timed(function: Callable[..., object], *arguments: object, **options: object) -> float:
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def fastest_peer(make: Callable[[], Job]) -> tuple[str, PeerRun] | None:
    job, results = make(), {}

    def seconds_of(name: str) -> float:
        run = peers_of(job)[name](job)
        results[name] = run.result
        return run.seconds

    seconds = {name: warm(partial(seconds_of, name)) for name in peers_of(job)}
    runs = {name: PeerRun(results[name], seconds[name]) for name in seconds}
    return min(runs.items(), key=lambda run: run[1].seconds, default=None)


def from_python(make: Callable[[], Job], tree: np.ndarray | None) -> tuple[dict[str, float], str, int]:
    """The seconds of each call, the verdict on ``tree`` (or else on our own), and the peak megabytes."""
    job, kept = make(), {}
    options = {"kind": job.kind, "constraint": job.constraint, **job.recipe}
    seconds = {"cluster": warm(lambda: timed(lambda: kept.update(own=hacproof.cluster(job.data, **options))))}
    tree = kept["own"].to_linkage() if tree is None else tree
    seconds["verify"] = warm(lambda: timed(lambda: kept.update(report=hacproof.verify(job.data, tree, **options))))
    if isinstance(make, Cell) and len(job.data) <= MOST_FOR_QUESTIONS:
        seconds["identify"] = timed(hacproof.identify, job.data, tree, constraint=job.constraint)
        seconds["ties"] = timed(hacproof.ties, job.data, tree, **options)
    peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) // 1024
    return seconds, kept["report"].verdict, peak


def as_commands(job: Job, peer_name: str, tree: np.ndarray) -> dict[str, float]:
    """One run of each whole command on a CSV file, and of a script around the peer."""
    with tempfile.TemporaryDirectory() as name:
        folder, constraint = Path(name), []
        np.savetxt(folder / "data.csv", job.data, "%.17g", ",")
        np.savetxt(folder / "tree.csv", tree, "%.17g", ",")
        (folder / "job").write_bytes(pickle.dumps((replace(job, data=None), peers_of(job)[peer_name])))
        if isinstance(job.constraint, str):
            constraint = ["--constraint", job.constraint]
        elif job.constraint is not None:
            np.savetxt(folder / "edges.csv", np.transpose(sparse.triu(job.constraint).nonzero()), "%d", ",")
            constraint = ["--constraint", "edges.csv"]
        ours = [sys.executable, "-m", "hacproof"]
        recipe = [word for option, value in job.recipe.items() for word in (f"--{option}", value)]
        commands = {
            "peer": [sys.executable, "-c", PEER_SCRIPT],
            "cluster": [*ours, "cluster", "data.csv", "--format", "scipy", "-o", "ours.csv", *recipe, *constraint],
            "verify": [*ours, "verify", "data.csv", "tree.csv", *recipe, *constraint],
        }
        if len(job.data) <= MOST_FOR_QUESTIONS:
            commands["identify"] = [*ours, "identify", "data.csv", "tree.csv", *constraint]
            commands["ties"] = [*ours, "ties", "data.csv", "tree.csv", *recipe, *constraint]
        environment = {**os.environ, "PYTHONPATH": str(Path(__file__).resolve().parent)}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode

        def run(command: list[str]) -> None:
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
            assert done.returncode in (0, 1, 3) and "Traceback" not in done.stderr, done.stderr

        return {name: timed(run, command) for name, command in commands.items()}


def shown(seconds: float | None) -> str:
    return "" if seconds is None else f"{seconds:.2g}" if seconds < 10 else f"{seconds:.0f}"


def grid_tables(cells: list[Cell]) -> tuple[str, str]:
    rows, gains = [], {}
    for cell in cells:
        name, peer = in_new_process(fastest_peer, cell)
        ours, verdict, _ = in_new_process(from_python, cell, peer.result)
        whole = as_commands(cell(), name, peer.result)
        for call in ("cluster", "verify"):
            gains.setdefault(f"`{call}`, from Python", []).append((peer.seconds / ours[call], str(cell)))
            gains.setdefault(f"`{call}`, as a command", []).append((whole["peer"] / whole[call], str(cell)))
        both = [{"peer": peer.seconds, **ours}, whole]
        times = [" / ".join(filter(None, (shown(way.get(call)) for way in both))) for call in ("peer", *CALLS)]
        rows.append([str(cell), name, *times, verdict])
        print(*rows[-1], sep=" | ", file=sys.stderr)
    summary = []
    for call, found in gains.items():
        ranked = sorted(found)
        marks = (f"{gain:.2g}x: {cell}" for gain, cell in (ranked[0], ranked[len(ranked) // 2], ranked[-1]))
        summary.append([call, *marks, *(str(sum(gain >= least for gain, _ in found)) for least in (1, 2))])
    return (
        markdown_table(["speed-up", "worst", "median", "best", "cells at 1x or more", "at 2x or more"], summary),
        markdown_table(["cell", "fastest peer", "peer", *CALLS, "verdict on the peer"], rows),
    )


def fixed_table() -> str:
    rows = []
    for title, make in FIXED.items():
        name, peer = in_new_process(fastest_peer, make) or ("none fits in memory", None)
        ours, verdict, peak = in_new_process(from_python, make, peer and peer.result)
        times = [shown(time) + (f" ({peer.seconds / time:.1f}x)" if peer else "") for time in ours.values()]
        rows.append([title, name, shown(peer and peer.seconds), *times, verdict, str(peak)])
        print(*rows[-1], sep=" | ", file=sys.stderr)
    return markdown_table(["work", "fastest peer", "peer", "cluster", "verify", "verdict", "peak MB"], rows)


def main(seed: int = 9, count: int = 30) -> None:
    summary, cells = grid_tables(drawn_cells(seed, count))
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    packages = "numpy", "numba", "fastcluster", "higra", "scikit-learn", "quitefastmst"
    page = Path(__file__).with_name("results.md")
    page.write_text(f"""# Benchmarks

Written by `python benchmarks/run.py {seed} {count}` on {processor[0]}, {os.cpu_count()} cores,
Python {platform.python_version()}, {", ".join(f"{name} {version(name)}" for name in packages)}.

The cells are drawn from a grid of linkage, metric, columns, objects, constraint and ties, among those that a peer can
run. Data are standard normal, or if *tied* whole numbers from 1 to 5. Under a constraint, linkages other than Ward's
are over edges. Each contender has a process of its own, and hacproof's kernels are already cached. hacproof,
quitefastmst and matrix products use every core; the other peers use one. `verify`, `identify` and `ties` are given the
peer's tree. A speed-up below 1x means that the peer wins.

{summary}

## The cells

Seconds from Python / as a whole command on a CSV file. The first is the least of three warm calls with their input
checks, for the peer too; a long call, `identify`, `ties` and each command run once. The peer's command is a script that
reads the file with `numpy.loadtxt`.

`identify` and `ties` are timed on up to {MOST_FOR_QUESTIONS:,} objects only.

{cells}
""")
    headings = ["call", "alone", "shared", "caller", "each worker", "same result"]
    page.write_text(f"""{page.read_text()}
## Fixed inputs

Seconds from Python, with the speed-up. The memory is our whole process's, data included. The embeddings are unit
vectors in 50 loose groups.

{fixed_table()}

## On Dask workers

Seconds for Ward's linkage on {OBJECTS:,} embeddings, with {WORKERS} local workers of one thread. They share this
machine's cores, so the table shows how the work divides, and no gain. The caller's part is its processor time.

{markdown_table(headings, division())}
""")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
