"""The work that the benchmarks time: cells drawn from a grid, and some fixed inputs beside it."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from peers import Job
from scipy import sparse
from scipy.spatial.distance import pdist

METHODS = ("ward", "single", "complete", "average", "weighted", "centroid", "median")
METRICS = ("euclidean", "euclidean", "cosine", "correlation", "cityblock", "braycurtis")
COLUMNS, OBJECTS = (2, 10, 50, 400), (200, 1_000, 3_000, 8_000, 50_000)
CONSTRAINTS = (None, None, None, "order", "grid")
_ON_SQUARES, _IN_HIGRA = ("ward", "centroid", "median"), ("ward", "single", "complete", "average")


@dataclass(frozen=True)
class Cell:
    method: str
    metric: str
    columns: int
    n: int
    constraint: str | None
    tied: bool
    seed: int

    @property
    def has_peer(self) -> bool:
        """One that computes the same thing, in a few gigabytes and a few seconds."""
        if self.metric != "euclidean" and (self.method in _ON_SQUARES or self.constraint or self.columns == 2):
            return False
        if self.constraint:
            return self.method in _IN_HIGRA and self.n * self.columns <= 2_500_000
        if self.n > 8_000:
            return self.metric == "euclidean" and self.method in (*_ON_SQUARES, "single") and self.columns == 2
        return self.metric in ("euclidean", "cosine") or self.n * self.columns <= 1_200_000

    def __call__(self) -> Job:
        rng, shape = np.random.default_rng(self.seed), (self.n, self.columns)
        data = rng.integers(1, 6, shape).astype(float) if self.tied else rng.standard_normal(shape)
        recipe = {"method": self.method, "metric": self.metric}
        if self.constraint and self.method != "ward":
            recipe["over"] = "edges"
        constraint = grid(self.n // 40, 40) if self.constraint == "grid" else self.constraint
        return Job(np.abs(data) if self.metric == "braycurtis" else data, "points", constraint, recipe)

    def __str__(self) -> str:
        extras = [*filter(None, [self.constraint]), *["tied"] * self.tied]
        return ", ".join([self.method, self.metric, f"{self.n:,} x {self.columns}", *extras])


def drawn_cells(seed: int, count: int) -> list[Cell]:
    rng, cells = random.Random(seed), []
    while len(cells) < count:
        choices = map(rng.choice, (METHODS, METRICS, COLUMNS, OBJECTS, CONSTRAINTS, (False, True)))
        if (cell := Cell(*choices, rng.getrandbits(32))).has_peer:
            cells.append(cell)
    return cells


def normal(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(shape)


def grid(rows: int, columns: int) -> sparse.csr_array:
    def path(n: int) -> sparse.csr_array:
        return sparse.diags_array([np.ones(n - 1)] * 2, offsets=[-1, 1])

    return sparse.kronsum(path(columns), path(rows), format="csr")


def points(n: int, columns: int, constraint: object = None, **recipe: str) -> Job:
    return Job(normal(n, columns), "points", constraint, recipe)


def embeddings(n: int, **recipe: str) -> Job:
    """Unit vectors of 384 columns in 50 loose groups."""
    rng = np.random.default_rng(0)
    x = 1.5 * rng.standard_normal((n, 384)) + rng.standard_normal((50, 384))[rng.integers(50, size=n)]
    return Job(x / np.linalg.norm(x, axis=1, keepdims=True), recipe=recipe)


def abundances(n: int, columns: int) -> Job:
    return Job(np.abs(normal(n, columns)), recipe={"method": "average", "metric": "braycurtis"})


def condensed(method: str) -> Job:
    return Job(pdist(normal(10_000, 10)), "dissimilarity", recipe={"method": method})


def image(**recipe: str) -> Job:
    return points(512 * 512, 3, grid(512, 512), **recipe)


FIXED: dict[str, Callable[[], Job]] = {
    "ward, 1,000 x 8": partial(points, 1_000, 8),
    "average, 1,500 x 8": partial(points, 1_500, 8, method="average"),
    "complete, 6,000 x 200": partial(points, 6_000, 200, method="complete"),
    "average, 6,000 x 200": partial(points, 6_000, 200, method="average"),
    "single, cosine, 6,000 x 200": partial(points, 6_000, 200, method="single", metric="cosine"),
    "complete, 8,000 x 10": partial(points, 8_000, 10, method="complete"),
    "average, cityblock, 8,000 x 10": partial(points, 8_000, 10, method="average", metric="cityblock"),
    "average, braycurtis, 8,000 x 10": partial(abundances, 8_000, 10),
    **{
        f"{method}, condensed 10,000": partial(condensed, method) for method in ("ward", "single", "complete", "median")
    },
    "ward, 20,000 x 10": partial(points, 20_000, 10),
    "ward, embeddings 10,000 x 384": partial(embeddings, 10_000),
    "single, 1,000,000 x 3": partial(points, 1_000_000, 3, method="single"),
    "ward, 1,000,000 x 10, order": partial(points, 1_000_000, 10, "order"),
    "ward, image 512 x 512 x 3": image,
    "complete over edges, image 512 x 512 x 3": partial(image, method="complete", over="edges"),
    "ward, embeddings 100,000 x 384": partial(embeddings, 100_000),
}
