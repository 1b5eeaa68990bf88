"""Time the perturbation study, and measure the memory of all its processes.

    python benchmarks/study.py gm12878_chr20_25kb.tsv.gz

runs the study on that map, on two workers, then single replicates of a synthetic map with
the paper's 4,864 bins, and writes benchmarks/study.md. It needs psutil, which the ``dask`` extra brings.
"""

import argparse
import json
import os
import platform
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from hacproof.model.layout import markdown_table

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
    start = time.process_time()
    run_replicate(contacts, 0, Task(90, number))
    print(time.process_time() - start)

trees = [cluster(np.random.default_rng(0).normal(size=(5000, 2)), constraint=one) for one in (None, "order")]
start = time.process_time()
study.bakers_gamma(*trees), study.normalized_mutual_information(*(tree.cut(100) for tree in trees))
print(time.process_time() - start)
"""


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measured(arguments: list[str], **environment: str) -> tuple[str, float, float]:
    """What Python prints, and the CPU time and the peak in GB of the resident memory of it and its children."""
    with tempfile.TemporaryFile("w+") as printed:
        start, peak = children_seconds(), 0
        process = psutil.Popen([sys.executable, *arguments], stdout=printed, env=os.environ | environment)
        while process.poll() is None:
            try:
                peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.05)
        seconds = children_seconds() - start
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        printed.seek(0)
        return printed.read(), seconds, peak / 1e9


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("map", type=Path, help="a Hi-C map of raw counts")
    parser.add_argument("--replicates", default="50", help="at each level")
    parser.add_argument("--report", type=Path, default=Path(__file__).with_suffix(".md"))
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as out:
        command = ["simulate", str(options.map), "--log1p", "--workers", "2", "--out", out, "--format", "json"]
        printed, seconds, memory = measured(["-m", "hacproof", *command, "--replicates", options.replicates])
    summary = json.loads(printed)
    trees = sum(summary["verdicts"].values())
    study = f"the study and its control on {summary['bins']:,} bins, {trees:,} trees made and verified, two workers"
    printed, _, replicate_memory = measured(["-c", REPLICATE], HACPROOF_THREADS="1")
    first, later, gamma = map(float, printed.split())
    replicate = f"one replicate at level 90 of a synthetic map, {PAPER_BINS:,} bins, one core"

    rows = [
        (f"{study}: time", seconds, 900 if options.replicates == "50" else None, "s"),
        ("its peak memory, all processes", memory, 4, "GB"),
        (f"{replicate}: a process's first, which loads the compiled code", first, 15, "s"),
        ("the next replicate", later, 15, "s"),
        ("that process's peak memory", replicate_memory, None, "GB"),
        ("Baker's gamma and NMI between two trees of 5,000 objects", gamma, None, "s"),
    ]
    cells = [
        (what, f"{value:.3g} {unit}", f"under {limit} {unit}" if limit else "none") for what, value, limit, unit in rows
    ]
    lines = [
        "# The study's time and memory",
        "",
        f"From `python benchmarks/study.py {options.map.name} --replicates {options.replicates}`, on "
        f"{platform.system()} {platform.machine()} with {os.cpu_count()} cores and Python {platform.python_version()}. "
        "Times are CPU times, summed over processes; the study's runs from reading the map to the last figure. "
        "Memory is the sum of resident sets, sampled every 50 ms.",
        "",
        markdown_table(["what", "measured", "target"], cells, [1, 2]),
    ]
    options.report.write_text("\n".join(lines) + "\n")
    print(*lines, sep="\n")
    return int(any(limit and value >= limit for _, value, limit, _ in rows))


if __name__ == "__main__":
    sys.exit(main())
