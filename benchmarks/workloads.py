"""The data that the benchmarks run on, and the peers that they run against."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from heapq import heappop, heappush
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import pdist

from hacproof.model.formulas import linkage_from_kernel

HIC_MAP = Path(__file__).resolve().parents[2] / "shared" / "data" / "gm12878_chr20_25kb.tsv.gz"


@dataclass(frozen=True)
class Job:
    data: Any
    kind: str = "points"
    constraint: Any = None


@dataclass(frozen=True)
class PeerRun:
    result: Any
    seconds: float
    peak_megabytes: float | None = None  # for a peer in a process of its own


@dataclass(frozen=True)
class Goal:
    make: Callable[[], Job]
    peer_name: str
    peer: Callable[[Job], PeerRun]
    speed_up: float
    precision: str = "double"  # the peer's


def normal(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(shape)


def grid(rows: int, columns: int) -> Any:
    def path(n: int) -> Any:
        return sparse.diags_array([np.ones(n - 1)] * 2, offsets=[-1, 1])

    return sparse.kronsum(path(columns), path(rows), format="csr")


def band(n: int, width: int) -> Any:
    rng = np.random.default_rng(0)
    upper = sparse.diags_array([rng.standard_normal(n - k) for k in range(width + 1)], offsets=range(width + 1))
    return sparse.csr_array(upper + sparse.triu(upper, 1).T)


def _timed(function: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return function(), time.perf_counter() - start


def run_fastcluster(job: Job) -> PeerRun:
    import fastcluster

    function = fastcluster.linkage_vector if job.kind == "points" else fastcluster.linkage
    return PeerRun(*_timed(lambda: function(job.data, "ward")))


def run_higra(job: Job) -> PeerRun:
    """Building higra's graph is not timed."""
    import higra

    n = len(job.data)
    graph = higra.UndirectedGraph(n)
    ordered = isinstance(job.constraint, str)
    graph.add_edges(*((np.arange(n - 1), np.arange(1, n)) if ordered else sparse.triu(job.constraint).nonzero()))
    (tree, heights), seconds = _timed(lambda: higra.binary_partition_tree_ward_linkage(graph, job.data))
    children = np.argsort(tree.parents()[:-1], kind="stable").reshape(-1, 2)
    return PeerRun(np.column_stack([children, heights[n:]]), seconds)


_ADJCLUST = """
suppressMessages({library(Matrix); library(adjclust)})
arguments <- commandArgs(TRUE); sizes <- as.integer(arguments[2:4])
input <- file(arguments[1], "rb")
s <- new("dsCMatrix", Dim = sizes[c(1, 1)], uplo = "U", p = readBin(input, "integer", sizes[1] + 1),
         i = readBin(input, "integer", sizes[2]), x = readBin(input, "double", sizes[2]))
seconds <- system.time(fit <- suppressMessages(adjClust(s, "similarity", h = sizes[3], strictCheck = FALSE)))
peak <- as.numeric(gsub("[^0-9]", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)))
writeBin(c(seconds[["elapsed"]], peak / 1024, as.numeric(t(fit$merge))), arguments[1])
"""


def run_adjclust(job: Job) -> PeerRun:
    """Only the call to adjClust is timed, without its costly check of the diagonal."""
    upper = sparse.triu(job.data, format="csc")
    width = int(np.ptp(upper.indices[upper.indptr[-2] :]))
    with tempfile.TemporaryDirectory() as folder:
        path, script = Path(folder) / "exchange", Path(folder) / "run.R"
        parts = upper.indptr.astype(np.int32), upper.indices.astype(np.int32), upper.data
        path.write_bytes(b"".join(part.tobytes() for part in parts))
        script.write_text(_ADJCLUST)
        subprocess.run(["Rscript", script, path, *map(str, (upper.shape[0], upper.nnz, width))], check=True)
        output = np.fromfile(path)
    return PeerRun(output[2:].reshape(-1, 2), output[0], output[1])


def has_adjclust() -> bool:
    probe = ["Rscript", "-e", "library(adjclust)"]
    return bool(shutil.which("Rscript")) and subprocess.run(probe, capture_output=True).returncode == 0


def run_band_baseline(job: Job) -> PeerRun:
    """Stands in for adjclust: a heap over neighbours in Python, with block sums of the band in NumPy."""
    start, n, upper = time.perf_counter(), job.data.shape[0], sparse.triu(job.data, 1, format="coo")
    width = int((upper.col - upper.row).max())
    running = np.zeros((n, width + 1))
    running[upper.row, upper.col - upper.row] = upper.data
    running = running.cumsum(axis=1)
    runs = {i: (i, i + 1, within) for i, within in enumerate(job.data.diagonal().tolist())}
    starting, ending, heap, merges = {i: i for i in range(n)}, {i + 1: i for i in range(n)}, [], []

    def push(a: int, b: int) -> None:
        (first, middle, within_a), (_, stop, within_b) = runs[a], runs[b]
        rows = np.arange(max(first, middle - width), middle)
        across = (running[rows, np.minimum(stop - 1 - rows, width)] - running[rows, middle - 1 - rows]).sum()
        heappush(heap, (linkage_from_kernel(middle - first, stop - middle, within_a, within_b, across), a, b, across))

    for i in range(n - 1):
        push(i, i + 1)
    while heap:
        _, a, b, across = heappop(heap)
        if a in runs and b in runs:
            (first, _, within_a), (_, stop, within_b), node = runs.pop(a), runs.pop(b), n + len(merges)
            runs[node], starting[first], ending[stop] = (first, stop, within_a + within_b + 2 * across), node, node
            merges.append((a, b))
            if first > 0:
                push(ending[first], node)
            if stop < n:
                push(node, starting[stop])
    return PeerRun(np.array(merges), time.perf_counter() - start)


BAND_PEER = ("adjclust", run_adjclust) if has_adjclust() else ("a Python heap (no adjclust)", run_band_baseline)

GOALS = {
    "20,000 points x 10": Goal(lambda: Job(normal(20_000, 10)), "fastcluster linkage_vector", run_fastcluster, 3),
    "50,000 points x 2": Goal(lambda: Job(normal(50_000, 2)), "fastcluster linkage_vector", run_fastcluster, 10),
    "condensed, 10,000 objects": Goal(
        lambda: Job(pdist(normal(10_000, 10)), "dissimilarity"), "fastcluster linkage", run_fastcluster, 1.5
    ),
    "order, 1,000,000 x 10": Goal(lambda: Job(normal(1_000_000, 10), constraint="order"), "higra", run_higra, 5),
    "grid 512 x 512 x 3": Goal(lambda: Job(normal(512 * 512, 3), constraint=grid(512, 512)), "higra", run_higra, 4),
    "band, 100,000 x 100": Goal(lambda: Job(band(100_000, 100), "similarity", "order"), *BAND_PEER, 5, "single"),
}


def photograph(n: int, *, as_floats: bool = False) -> Job:
    """A centred crop of scikit-image's astronaut (NASA, public domain)."""
    from skimage.data import astronaut

    side = round(n**0.5)
    edge = (512 - side) // 2
    pixels = astronaut()[edge : edge + side, edge : edge + side].reshape(-1, 3)
    return Job(pixels / 255 if as_floats else pixels, constraint=grid(side, side))


def hic(n: int) -> Job:
    from hacproof.io import load_problem

    counts = load_problem(HIC_MAP, kind="similarity").data.to_scipy()
    return Job(counts[:n, :n], "similarity", "order")


def blobs(n: int) -> Job:
    return Job(normal(n, 10) + 1000 * normal(20, 10)[np.arange(n) % 20])


def star(n: int) -> Job:
    return Job(normal(n, 3), constraint=np.column_stack([np.zeros(n - 1, dtype=int), np.arange(1, n)]))


# By name: how to make it, and the smaller size. Each also runs at ten times that.
SHAPES: dict[str, tuple[Callable[[int], Job], int]] = {
    "photograph, 8-bit, grid": (photograph, 26_214),
    "photograph over 255, grid": (partial(photograph, as_floats=True), 26_214),
    "photograph's colours, no constraint": (lambda n: Job(photograph(n).data), 26_214),
    "Hi-C counts, order": (hic, 238),
    "separated blobs x 10": (blobs, 10_000),
    "identical points": (lambda n: Job(np.full((n, 3), 0.1)), 100_000),
    "identical points, grid": (lambda n: Job(np.full((n, 3), 0.1), constraint=grid(n // 250, 250)), 25_000),
    "sorted, growing gaps": (lambda n: Job(np.arange(n) ** 1.5), 100_000),
    "sorted, equal gaps, order": (lambda n: Job(np.arange(n), constraint="order"), 100_000),
    "star graph": (star, 2_000),
    "normal points x 2": (lambda n: Job(normal(n, 2)), 100_000),
}
