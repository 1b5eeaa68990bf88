"""Time the perturbation study, and measure the memory of all its processes.

    python benchmarks/study.py gm12878_chr20_25kb.tsv.gz

runs the full study on that map (50 replicates, two workers), then single replicates of a synthetic map with
the paper's 4,864 bins, and writes benchmarks/study.md. It needs psutil, which the ``dask`` extra brings.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

PAPER_BINS = 4864
REPLICATE = f"""
import time
import numpy as np
from hacproof import cluster, study
from hacproof.study.replicate import run_replicate
from hacproof.study.settings import Task
from hacproof.study.synthetic import synthetic_map

contacts = synthetic_map({PAPER_BINS})
for number in (1, 2):
    start = time.perf_counter()
    run_replicate(contacts, 0, Task(90, number))
    print(time.perf_counter() - start)

trees = [cluster(np.random.default_rng(0).normal(size=(5000, 2)), constraint=one) for one in (None, "order")]
start = time.perf_counter()
study.bakers_gamma(*trees), study.normalized_mutual_information(*(tree.cut(100) for tree in trees))
print(time.perf_counter() - start)
"""


def measured(arguments: list[str], **environment: str) -> tuple[str, float, float]:
    """What Python prints, its wall time, and the peak in GB of the resident memory of it and its children."""
    with tempfile.TemporaryFile("w+") as printed:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, *arguments], stdout=printed, env=os.environ | environment)
        while process.poll() is None:
            try:
                peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.05)
        seconds = time.perf_counter() - start
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        printed.seek(0)
        return printed.read(), seconds, peak / 1e9


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("map", type=Path, help="a Hi-C map of raw counts")
    parser.add_argument("--report", type=Path, default=Path(__file__).with_suffix(".md"))
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as out:
        command = ["simulate", str(options.map), "--log1p", "--workers", "2", "--out", out, "--format", "json"]
        printed, seconds, memory = measured(["-m", "hacproof", *command])
    study = f"full study of `{options.map.name}`, {json.loads(printed)['bins']:,} bins, two workers"
    printed, _, replicate_memory = measured(["-c", REPLICATE], HACPROOF_THREADS="1")
    first, later, gamma = map(float, printed.split())
    replicate = f"one replicate at level 90 of a synthetic map, {PAPER_BINS:,} bins, one core"

    rows = [
        (f"{study}: time", seconds, 900, "s"),
        ("its peak memory, all processes", memory, 4, "GB"),
        (f"{replicate}: a process's first, which loads the compiled code", first, 15, "s"),
        ("the next replicate", later, 15, "s"),
        ("that process's peak memory", replicate_memory, None, "GB"),
        ("Baker's gamma and NMI between two trees of 5,000 objects", gamma, None, "s"),
    ]
    lines = [
        "# The study's time and memory",
        "",
        f"From `python benchmarks/study.py {options.map.name}`, on {platform.system()} {platform.machine()} with "
        f"{os.cpu_count()} cores and Python {platform.python_version()}. Times are wall times; the full study's runs "
        "from reading the map to the last figure. Memory is the sum of resident sets, sampled every 50 ms.",
        "",
        "| what | measured | target |",
        "| --- | ---: | ---: |",
        *(
            f"| {what} | {value:.3g} {unit} | {f'under {limit} {unit}' if limit else 'none'} |"
            for what, value, limit, unit in rows
        ),
    ]
    options.report.write_text("\n".join(lines) + "\n")
    print(*lines, sep="\n")
    return int(any(limit and value >= limit for _, value, limit, _ in rows))


if __name__ == "__main__":
    sys.exit(main())
