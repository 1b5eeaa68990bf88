"""Time `verify` on ordinary kinds of data that are awkward for floating point or full of ties.

Each kind is clustered by SciPy with each linkage, and judged as a tree, as Newick and as labels, right and spoiled.
Times are processor times, in units of SciPy's Ward's linkage on 3,000 x 10 points. A right result should pass within
10 units, and a spoiled one be answered within 30, its diagnosis included. A reordered one is right, but was made with
the rows in another order, so that no program's order of ties helps; it too should be answered within 30.

    python benchmarks/cliffs.py [--rows 1200] [--kinds likert binary] [--methods ward] [--forms labels] [--all]
"""

import argparse
import signal
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

import hacproof
from hacproof.api import cluster_problem, verify_problem
from hacproof.model.problem import make_problem

METHODS = ("ward", "single", "complete", "average", "weighted", "centroid", "median")
FORMS = ("tree", "newick", "labels")
TARGETS = {"right": 10, "spoiled": 30, "reordered": 30}
_CLUSTERS = 8


@dataclass(frozen=True)
class Sample:
    x: np.ndarray  # what SciPy clusters
    given: object = None  # what `verify` gets, if that differs
    options: dict[str, object] = field(default_factory=dict)


Generator = np.random.Generator


def blobs(rng: Generator, n: int, columns: int) -> np.ndarray:
    return rng.normal(size=(n, columns)) + 2 * rng.normal(size=(_CLUSTERS, columns))[rng.integers(_CLUSTERS, size=n)]


def words(rng: Generator, n: int) -> Sample:
    """TF-IDF rows of short texts, most pairs of which share no word."""
    counts = np.zeros((n, 2000))
    np.add.at(counts, (np.repeat(np.arange(n), 6), rng.integers(2000, size=6 * n)), 1)
    x = counts * np.log((1 + n) / (1 + (counts > 0).sum(axis=0)))
    return Sample(x / np.linalg.norm(x, axis=1, keepdims=True), options={"metric": "cosine"})


def sparse_words(rng: Generator, n: int) -> Sample:
    dense = words(rng, n)
    return Sample(dense.x, sparse.csr_array(dense.x), dense.options)


def timestamps(rng: Generator, n: int) -> Sample:
    return Sample(np.column_stack([1.6e9 + rng.integers(86_400, size=n), rng.normal(size=(n, 3))]))


def outlier(rng: Generator, n: int) -> Sample:
    return Sample(np.concatenate([blobs(rng, n - 1, 6), np.full((1, 6), 1e8)]))


def near_duplicates(rng: Generator, n: int) -> Sample:
    x = rng.normal(size=(n // 10, 5))[rng.integers(n // 10, size=n)]
    return Sample(x + 1e-15 * rng.normal(size=x.shape))


def rounded(rng: Generator, n: int) -> Sample:
    x = blobs(rng, n, 12)
    return Sample(x, x.round(2), {"rounded": True})


def as_text(x: np.ndarray) -> Sample:
    return Sample(x, x.astype(str))


def as_matrix(x: np.ndarray) -> Sample:
    return Sample(x, pdist(x), {"kind": "dissimilarity"})


KINDS: dict[str, Callable[[Generator, int], Sample]] = {
    "normal": lambda rng, n: Sample(blobs(rng, n, 10)),
    "ninths": lambda rng, n: Sample(rng.integers(10, size=(n, 6)) / 9),
    "words": words,
    "sparse-words": sparse_words,
    "timestamps": timestamps,
    "outlier": outlier,
    "one-decimal": lambda rng, n: Sample(blobs(rng, n, 4).round(1)),
    "one-decimal-text": lambda rng, n: as_text(blobs(rng, n, 4).round(1)),
    "likert": lambda rng, n: Sample(rng.integers(1, 6, size=(n, 8)).astype(float)),
    "likert-scaled": lambda rng, n: _standardised(rng.integers(1, 6, size=(n, 6)).astype(float)),
    "likert-matrix": lambda rng, n: as_matrix(rng.integers(1, 6, size=(n, 8)).astype(float)),
    "binary": lambda rng, n: Sample((rng.random((n, 20)) < 0.3).astype(float)),
    "jaccard": lambda rng, n: Sample((rng.random((n, 30)) < 0.4).astype(float), options={"metric": "jaccard"}),
    "counts": lambda rng, n: Sample(rng.poisson(2, size=(n, 4)).astype(float)),
    "manhattan": lambda rng, n: Sample(rng.integers(11, size=(n, 5)) / 10, options={"metric": "cityblock"}),
    "near-duplicates": near_duplicates,
    "rounded": rounded,
}


def _standardised(x: np.ndarray) -> Sample:
    return Sample((x - x.mean(axis=0)) / x.std(axis=0, ddof=1), x, {"standardise": True})


def newick(matrix: np.ndarray) -> str:
    n = len(matrix) + 1
    texts, heights = [str(i) for i in range(n)], [0.0] * n
    for a, b, height, _ in matrix.tolist():
        texts.append("(" + ",".join(f"{texts[int(node)]}:{height - heights[int(node)]!r}" for node in (b, a)) + ")")
        heights.append(height)
    return texts[-1] + ";"


def with_two_leaves_swapped(rng: Generator, matrix: np.ndarray) -> np.ndarray:
    """Both are merged in the later half of the merges that take a single object."""
    steps, sides = np.nonzero(matrix[:, :2] <= len(matrix))
    first, second = rng.choice(np.arange(len(steps) // 2, len(steps)), 2, replace=False)
    spoiled, places = matrix.copy(), (steps[[first, second]], sides[[first, second]])
    spoiled[places] = matrix[places][::-1]
    return spoiled


def labels_of(matrix: np.ndarray, count: int) -> np.ndarray:
    """The clusters after all but the last merges, in the order in which they were made."""
    by_step = np.column_stack([matrix[:, :2], np.arange(len(matrix)), matrix[:, 3]])
    return hierarchy.fcluster(by_step, count, "maxclust")


def with_one_label_moved(rng: Generator, labels: np.ndarray) -> np.ndarray:
    moved, at = labels.copy(), rng.choice(np.flatnonzero(np.bincount(labels)[labels] > 1))
    moved[at] = rng.choice(np.setdiff1d(labels, [labels[at]]))
    return moved


def tree_of(sample: Sample, method: str, rows: np.ndarray) -> np.ndarray:
    """SciPy's, made with the rows in the given order."""
    matrix = hierarchy.linkage(pdist(sample.x[rows], sample.options.get("metric", "euclidean")), method)
    children = matrix[:, :2]
    children[children < len(rows)] = rows[children[children < len(rows)].astype(int)]
    return matrix


def results(rng: Generator, sample: Sample, method: str) -> Iterator[tuple[str, str, object]]:
    matrix = tree_of(sample, method, np.arange(len(sample.x)))
    spoiled, labels = with_two_leaves_swapped(rng, matrix), labels_of(matrix, _CLUSTERS)
    yield from (("tree", "right", matrix), ("tree", "spoiled", spoiled))
    yield from (("newick", "right", newick(matrix)), ("newick", "spoiled", newick(spoiled)))
    yield from (("labels", "right", labels), ("labels", "spoiled", with_one_label_moved(rng, labels)))
    reordered = tree_of(sample, method, rng.permutation(len(sample.x)))
    yield from (("newick", "reordered", newick(reordered)), ("labels", "reordered", labels_of(reordered, _CLUSTERS)))


def unit_seconds() -> float:
    x, times = np.random.default_rng(0).normal(size=(3000, 10)), []
    for _ in range(5):
        start = time.process_time()
        hierarchy.linkage(x, "ward")
        times.append(time.process_time() - start)
    return float(np.median(times))


class _TimeIsUp(BaseException):
    pass


def timed_verdict(data: object, result: object, options: dict[str, object], seconds: float) -> tuple[str, float]:
    def stop(*_: object) -> None:
        raise _TimeIsUp

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    start = time.process_time()
    try:
        verdict = hacproof.verify(data, result, **options).verdict
    except _TimeIsUp:
        verdict = "no answer"
    signal.setitimer(signal.ITIMER_PROF, 0)
    return verdict, time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rows", type=int, default=1200)
    parser.add_argument("--seed", type=int, default=0)
    for name, choices in (("kinds", KINDS), ("methods", METHODS), ("forms", FORMS), ("states", TARGETS)):
        parser.add_argument(f"--{name}", nargs="+", choices=list(choices), default=list(choices))
    parser.add_argument("--give-up", type=float, default=60, help="after so many units")
    parser.add_argument("--no-diagnosis", action="store_true")
    parser.add_argument("--all", action="store_true", help="list the calls that met their target too")
    asked = parser.parse_args()
    unit, tally = unit_seconds(), Counter[str]()
    for method in asked.methods:  # so that no call below waits for Numba
        x = blobs(np.random.default_rng(0), asked.rows, 4)
        for metric in ("euclidean", "cityblock"):
            tree = cluster_problem(problem := make_problem(x, method=method, metric=metric), compiled=True)
            verify_problem(problem, tree, compiled=True)
    print(f"one unit is {unit:.3f} s")
    for kind, method in product(asked.kinds, asked.methods):
        rng = np.random.default_rng([asked.seed, list(KINDS).index(kind)])
        sample = KINDS[kind](rng, asked.rows)
        data = sample.x if sample.given is None else sample.given
        options = {**sample.options, "method": method, "diagnose": not asked.no_diagnosis}
        for form, state, result in results(rng, sample, method):
            if form in asked.forms and state in asked.states:
                verdict, seconds = timed_verdict(data, result, options, asked.give_up * unit)
                slow = seconds > TARGETS[state] * unit
                fails = state != "spoiled" and verdict not in ("exact", "rounding")
                tally.update([f"{state}: {verdict}", *[f"{state}: too slow"] * slow])
                if asked.all or slow or fails or verdict == "undecided":
                    print(f"{kind:17}{method:9}{form:7}{state:10}{verdict:10}{seconds / unit:6.1f}", flush=True)
    print(*(f"{count:4} {name}" for name, count in sorted(tally.items())), sep="\n")


if __name__ == "__main__":
    main()
