"""Time hacproof beside its peers, and write results.md and results.png here. Linux only; use a quiet machine.

pip install ".[benchmark]" && python benchmarks/run.py
"""

import gc
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from workloads import GOALS, HIC_MAP, SHAPES, Job, band

import hacproof

HERE = Path(__file__).parent
REPEATS = 3


@dataclass(frozen=True)
class Measure:
    seconds: float
    megabytes: float
    outcome: Any


def megabytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def reset_peak() -> None:
    gc.collect()
    Path("/proc/self/clear_refs").write_text("5")


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def measure_ours(job: Job, tree: Any = None, precision: str = "double") -> Measure:
    """`cluster`, or `verify` if given a tree. The first call gives the memory, and warms the rest."""

    def call() -> Any:
        if tree is None:
            return hacproof.cluster(job.data, job.kind, job.constraint).to_linkage()
        return hacproof.verify(job.data, tree, job.kind, job.constraint, precision=precision).verdict

    reset_peak()
    outcome, peak, times = call(), megabytes("VmHWM"), []
    for _ in range(REPEATS):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return Measure(median(times), peak, outcome)


def goal_peer(name: str) -> Measure:
    goal, job = GOALS[name], GOALS[name].make()
    reset_peak()
    first = goal.peer(job)
    peak = first.peak_megabytes or megabytes("VmHWM")
    return Measure(median([first.seconds, *(goal.peer(job).seconds for _ in range(REPEATS - 1))]), peak, first.result)


def goal_ours(name: str, tree: Any) -> Measure:
    return measure_ours(GOALS[name].make(), tree, GOALS[name].precision)


def shape_ours(name: str, n: int, tree: Any) -> Measure:
    return measure_ours(SHAPES[name][0](n), tree)


def compile_everything() -> None:
    """So that no measured process holds the compiler's working memory."""
    x = np.random.default_rng(0).normal(size=(1001, 2))
    for data, kind in ((x, "points"), (x @ x.T, "kernel"), (band(1001, 2), "similarity")):
        for constraint in (None, "order", [(0, 1)]):
            hacproof.verify(data, hacproof.cluster(data, kind, constraint), kind, constraint)


def fixed_cost() -> tuple[float, float]:
    """The seconds and megabytes that loading Numba and cached kernels adds."""
    x = np.arange(1001.0)
    hacproof.cluster(x[:10])
    before, start = megabytes("VmRSS"), time.perf_counter()
    hacproof.cluster(x)
    return time.perf_counter() - start, megabytes("VmRSS") - before


def help_seconds() -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "hacproof", "--help"], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return median(times)


def table(header: str, rows: list[list[str]]) -> str:
    lines = [header, " | ".join(["---"] * (header.count("|") + 1)), *(" | ".join(row) for row in rows)]
    return "\n".join(f"| {line} |" for line in lines)


def against(value: float, goal: float) -> str:
    return f"**{value:.1f}x** ({goal:g}x{'' if value >= goal else ', missed'})"


def plot(measured: dict[str, tuple[Measure, Measure, Measure]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4), layout="constrained")
    axes, rows = figure.subplots(), np.arange(len(measured))
    for column, (label, colour) in enumerate((("peer", "0.65"), ("cluster", "#0072b2"), ("verify", "#e69f00"))):
        seconds = [three[column].seconds for three in measured.values()]
        bars = axes.barh(rows + 0.27 * (column - 1), seconds, 0.27, label=label, color=colour)
        axes.bar_label(bars, fmt="%.2f", padding=3, fontsize=8)
    axes.set_yticks(rows, [f"{name}\n{GOALS[name].peer_name}" for name in measured], fontsize=9)
    axes.invert_yaxis()
    axes.set_xlabel("seconds")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(HERE / "results.png", dpi=110)


def goal_tables(fixed_megabytes: float) -> tuple[str, str]:
    measured, times, memory = {}, [], []
    for name, goal in GOALS.items():
        print(name, file=sys.stderr)
        peer = in_new_process(goal_peer, name)
        ours, judged = (in_new_process(goal_ours, name, tree) for tree in (None, peer.outcome))
        measured[name] = three = peer, ours, judged
        ratios = against(peer.seconds / ours.seconds, goal.speed_up), against(peer.seconds / judged.seconds, 1)
        times.append([name, goal.peer_name, *(f"{one.seconds:.2f}" for one in three), *ratios, judged.outcome])
        most = peer.megabytes + fixed_megabytes
        peaks = (f"{one.megabytes:.0f}{' (missed)' if one.megabytes > most else ''}" for one in (ours, judged))
        memory.append([name, f"{peer.megabytes:.0f}", f"{most:.0f}", *peaks])
    plot(measured)
    header = "work | peer | peer, s | `cluster`, s | `verify`, s | `cluster` speed-up (goal) | `verify` speed-up (goal)"
    return table(f"{header} | verdict on the peer", times), table(
        "work | peer | goal: that plus the fixed cost | `cluster` | `verify`", memory
    )


def shape_table() -> str:
    rows = []
    for name, (_, n) in SHAPES.items():
        if name.startswith("Hi-C") and not HIC_MAP.exists():
            continue
        print(name, file=sys.stderr)
        ours = [in_new_process(shape_ours, name, size, None) for size in (n, 10 * n)]
        judged = [in_new_process(shape_ours, name, len(one.outcome) + 1, one.outcome) for one in ours]
        cells = [f"{len(ours[0].outcome) + 1:,} / {len(ours[1].outcome) + 1:,}"]
        for small, large in (ours, judged):
            cells += [f"{small.seconds:.2f} / {large.seconds:.2f}", f"{small.megabytes:.0f} / {large.megabytes:.0f}"]
        rows.append([name, *cells, " / ".join(one.outcome for one in judged)])
    return table("shape | objects | `cluster`, s | `cluster`, MB | `verify`, s | `verify`, MB | verdict", rows)


def main() -> None:
    in_new_process(compile_everything)
    load_seconds, load_megabytes = in_new_process(fixed_cost)
    times, memory = goal_tables(load_megabytes)
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "fastcluster", "higra"))
    (HERE / "results.md").write_text(f"""# Benchmarks

Written by `python benchmarks/run.py` on {processor[0]}, {os.cpu_count()} cores, Python {platform.python_version()},
{versions}.

Each contender runs in a process of its own on the same standard normal data. A time is the median of {REPEATS}
wall-clock runs, warm and through the public API, input checks included. `verify` judges the peer's tree; for the band
at single precision, which adjclust's coefficients have. hacproof may use every core; the peers use one.

{times}

![Seconds for each row of the table](results.png)

## Peak memory

The whole process's resident megabytes, data included. Loading Numba and the cached kernels is a fixed
{load_megabytes:.0f} MB and {load_seconds:.1f} s, which inputs of up to 1,000 objects do not pay.
`hacproof --help` takes {help_seconds():.2f} s.

{memory}

## Hard shapes

Each at one size and at ten times that; `verify` judges our own tree. The photograph is scikit-image's `astronaut`
(NASA), and the Hi-C map is GM12878 chromosome 20 (Rao et al. 2014), whose entries grow faster than its bins.

{shape_table()}
""")


if __name__ == "__main__":
    main()
