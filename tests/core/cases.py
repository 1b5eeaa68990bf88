"""Small problems of every kind, heavy in ties, and an oracle that shares no code with the package."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

import numpy as np
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import squareform

from hacproof.model.problem import make_problem

FORMS = ("points", "condensed", "square", "squared", "similarity", "sparse")
CONSTRAINTS = ("none", "order", "graph")


@dataclass(frozen=True)
class Case:
    form: str
    values: np.ndarray  # coordinates, or a full symmetric matrix
    constraint: object
    weights: object

    @property
    def n(self):
        return len(self.values)

    @property
    def data(self):
        if self.form == "condensed":
            return self.values[np.triu_indices(self.n, 1)]
        return sparse.csr_array(self.values) if self.form == "sparse" else self.values

    @property
    def options(self):
        kind = {"points": "points", "similarity": "similarity", "sparse": "similarity"}.get(self.form, "dissimilarity")
        return {"kind": kind, "constraint": self.constraint, "weights": self.weights, "squared": self.form == "squared"}

    def problem(self):
        return make_problem(self.data, **self.options)

    def squared(self, i, j):
        v = self.values
        if self.form == "points":
            return sum((Fraction(a) - Fraction(b)) ** 2 for a, b in zip(v[i], v[j], strict=True))
        if self.form in ("similarity", "sparse"):
            return Fraction(v[i, i]) + Fraction(v[j, j]) - 2 * Fraction(v[i, j])
        return Fraction(v[i, j]) ** (1 if self.form == "squared" else 2)

    def inertia(self, members):
        w = {i: Fraction(1 if self.weights is None else self.weights[i]) for i in members}
        return sum(w[i] * w[j] * self.squared(i, j) for i, j in combinations(members, 2)) / sum(w.values())

    def linkage(self, a, b):
        return self.inertia(a + b) - self.inertia(a) - self.inertia(b)

    def contiguous(self, a, b):
        if self.constraint is None:
            return True
        edges = [(i, i + 1) for i in range(self.n - 1)] if self.constraint == "order" else self.constraint
        return any((i in a and j in b) or (i in b and j in a) for i, j in edges)

    def legal_runs(self, clusters=None, made=()):
        clusters = clusters or {i: (i,) for i in range(self.n)}
        costs = {
            (a, b): self.linkage(clusters[a], clusters[b])
            for a, b in combinations(clusters, 2)
            if self.contiguous(clusters[a], clusters[b])
        }
        if not costs:
            yield made
        for pair, cost in costs.items():
            if cost == min(costs.values()):
                yield from self.legal_runs(joined(clusters, pair, self.n + len(made)), (*made, pair))


def joined(clusters, pair, node):
    rest = {key: members for key, members in clusters.items() if key not in pair}
    return {**rest, node: clusters[pair[0]] + clusters[pair[1]]}


def all_sequences(n, steps):
    """Every sequence of so many merges, legal or not."""

    def extend(nodes, made):
        if len(made) == steps:
            yield made
            return
        for pair in combinations(nodes, 2):
            yield from extend([*(node for node in nodes if node not in pair), n + len(made)], (*made, pair))

    return extend(list(range(n)), ())


def labels_after(n, merges):
    clusters = {i: (i,) for i in range(n)}
    for step, pair in enumerate(merges):
        clusters = joined(clusters, pair, n + step)
    blocks = sorted(clusters.values(), key=min)
    return tuple(next(at for at, block in enumerate(blocks) if i in block) for i in range(n))


def symmetric(form, upper, diagonal):
    matrix = squareform(np.asarray(upper, dtype=float), checks=False)
    return matrix + np.diag(diagonal) if form in ("similarity", "sparse") else np.abs(matrix)


@st.composite
def cases(draw, form, constraint, max_size):
    n = draw(st.integers(2, max_size))
    small = st.integers(0, draw(st.sampled_from([1, 2, 5])))

    def numbers(count):
        return draw(st.lists(small, min_size=count, max_size=count))

    if form == "points":
        values = np.array(numbers(n * draw(st.integers(1, 2))), dtype=float).reshape(n, -1)
    else:
        values = symmetric(form, numbers(n * (n - 1) // 2), numbers(n))
    edges = [pair for pair in combinations(range(n), 2) if constraint == "graph" and draw(st.booleans())]
    weights = draw(st.none() | st.lists(st.integers(1, 3), min_size=n, max_size=n))
    return Case(form, values, {"none": None, "order": "order", "graph": edges}[constraint], weights)


def awkward_case(rng, form, constraint, n):
    """Ties, near ties, duplicates, offsets, extreme scales and uneven weights, mixed at random."""
    shape = (n, rng.choice([1, 2, 3, 9])) if form == "points" else (n * (n + 1) // 2,)
    values = rng.integers(-2, rng.choice([1, 3, 40]), shape).astype(float)
    match rng.integers(7):
        case 0:
            values = rng.normal(size=shape)
        case 1:
            values *= 0.1
        case 2:
            values += rng.normal(size=shape) * 10.0 ** -rng.integers(11, 17)
        case 3:
            values = values * 0.3 + 10.0 ** rng.integers(2, 13)
        case 4:
            values *= 10.0 ** rng.integers(-12, 12, shape)
        case 5:
            values *= rng.choice([rng.integers(1, 10**6), rng.random()])
    values = np.ldexp(values, rng.choice([0, 0, 0, -700, 700]))
    if form != "points":
        values = symmetric(form, values[n:], values[:n])
    density = rng.choice([1.0, 3.0, n]) / n
    edges = [pair for pair in combinations(range(n), 2) if rng.random() < density]
    weights = [None, None, rng.integers(1, 4, n).tolist(), (10.0 ** rng.uniform(-3, 3, n)).tolist()][rng.integers(4)]
    return Case(form, values, {"none": None, "order": "order", "graph": edges}[constraint], weights)
