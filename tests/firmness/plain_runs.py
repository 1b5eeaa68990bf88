"""Legal runs on tens or hundreds of objects, from the textbook updates in floats. It uses nothing of hacproof."""

from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist, squareform

ON_SQUARES = ("ward", "centroid", "median")
UPDATES = {
    "single": lambda ac, bc, ab, a, b, c: np.minimum(ac, bc),
    "complete": lambda ac, bc, ab, a, b, c: np.maximum(ac, bc),
    "average": lambda ac, bc, ab, a, b, c: (a * ac + b * bc) / (a + b),
    "weighted": lambda ac, bc, ab, a, b, c: (ac + bc) / 2,
    "ward": lambda ac, bc, ab, a, b, c: ((a + c) * ac + (b + c) * bc - c * ab) / (a + b + c),
    "centroid": lambda ac, bc, ab, a, b, c: (a * ac + b * bc) / (a + b) - a * b * ab / (a + b) ** 2,
    "median": lambda ac, bc, ab, a, b, c: (ac + bc) / 2 - ab / 4,
    "flexible": lambda ac, bc, ab, a, b, c: 0.625 * (ac + bc) - ab / 4,
}


class Partition(NamedTuple):
    method: str
    over: str
    linkages: np.ndarray
    masses: np.ndarray  # of the edges between two clusters; 0 where they do not touch
    weights: np.ndarray
    members: tuple

    def cheapest(self):
        costs = np.where(self.masses > 0, self.linkages, np.inf)
        least = costs.min()
        pairs = np.argwhere(costs <= least + 1e-12 * abs(least) + 1e-14).tolist() if least < np.inf else []
        return [(a, b) for a, b in pairs if a < b]

    def merged(self, a, b):
        d, masses, weights = self.linkages.copy(), self.masses.copy(), self.weights.copy()
        row, mass = UPDATES[self.method](d[a], d[b], d[a, b], weights[a], weights[b], weights), masses[a] + masses[b]
        if self.over == "edges" and self.method in ("average", "weighted"):
            row = (masses[a] * d[a] + masses[b] * d[b]) / np.where(mass > 0, mass, 1)
            mass /= 2 if self.method == "weighted" else 1
        if self.over != "pairs":
            row = np.where(masses[a] == 0, d[b], np.where(masses[b] == 0, d[a], row))
        d[a] = d[:, a] = row
        masses[a] = masses[:, a] = mass
        masses[b] = masses[:, b] = masses[a, a] = 0
        weights[a] += weights[b]
        members = list(self.members)
        members[a], members[b] = members[a] | members[b], None
        return self._replace(linkages=d, masses=masses, weights=weights, members=tuple(members))


def start_of(data, options):
    method, is_matrix = options["method"], options.get("kind") == "dissimilarity"
    d = squareform(data if is_matrix else pdist(data, options.get("metric", "euclidean"))).astype(float)
    n, edges = len(d), options.get("constraint")
    weights = np.asarray(options.get("weights", np.ones(n)), dtype=float)
    d = d * d if method in ON_SQUARES else d
    if method == "ward":
        d *= np.outer(weights, weights) / np.add.outer(weights, weights)
    touches = 1 - np.eye(n)
    if edges is not None:
        touches[:] = 0
        touches[tuple(edges.T)] = touches[tuple(edges.T[::-1])] = 1
    members = tuple(frozenset([i]) for i in range(n))
    return Partition(method, options.get("over", "pairs"), d, touches * np.outer(weights, weights), weights, members)


def random_run(partition, rng):
    """The clusters, in the order in which they are made."""
    made = []
    while pairs := partition.cheapest():
        a, b = pairs[rng.integers(len(pairs))]
        partition = partition.merged(a, b)
        made.append(partition.members[a])
    return made


def cuts_of(runs):
    """After each number of merges, whether two of the runs stand apart."""
    partitions = [list(accumulate(run, _after, initial=frozenset())) for run in runs]
    return [len(set(seen)) > 1 for seen in zip(*partitions, strict=True)]


def _after(clusters, union):
    return frozenset(cluster for cluster in clusters if not cluster < union) | {union}


def every_tree(start, most):
    """The trees, each cluster's chance, and `cuts_of` all runs. None past so many partitions."""
    by_order = start.method == "flexible" or start.over == "links"
    layer, trees, supports, cuts = {None: (start, 1.0, frozenset())}, set(), defaultdict(float), []
    while layer:
        earlier, layer = layer, {}
        cuts.append(len({partition.members for partition, _, _ in earlier.values()}) > 1)
        for partition, chance, made in earlier.values():
            if not (pairs := partition.cheapest()):
                trees.add(made)
            if (most := most - len(pairs)) < 0:
                return None
            for a, b in pairs:
                after = partition.merged(a, b)
                supports[union := after.members[a]] += chance / len(pairs)
                key = made | {union}, by_order and after.linkages[after.masses > 0].round(12).tobytes()
                layer[key] = after, layer.get(key, (None, 0))[1] + chance / len(pairs), key[0]
    return trees, supports, cuts


def drawn_case(seed, sizes):
    """Data with a few ties or with many, narrow or wide, and options for them."""
    rng = np.random.default_rng(seed)
    n, method = int(rng.choice(sizes)), str(rng.choice(list(UPDATES)))
    columns, options = int(rng.choice([1, 2, 2, 3, 6, 20, 40])), {"method": method}
    top = max(2, int(rng.choice([0.5, 2, 8]) * n ** (1 / columns) * (4 if columns < 3 else 2)))
    data = rng.integers(1, top + 1, (n, columns)) + rng.choice([0, 0, 5 * top]) * rng.integers(0, 3, (n, 1))
    if rng.random() < 0.3:
        data[rng.integers(n, size=3)] = data[0]
    if rng.random() < 0.25:
        data, options["kind"] = pdist(data, "cityblock") + rng.integers(0, 2, n * (n - 1) // 2), "dissimilarity"
    elif method not in ON_SQUARES:
        metrics = ["euclidean", "cityblock", "sqeuclidean", "chebyshev", "braycurtis", "canberra"]
        options["metric"] = str(rng.choice(metrics + ["cosine"] * (columns > 2)))
    if rng.random() < 0.5:
        steps = [(1,), (1, 7), (2, 5, 6)][rng.integers(3)]
        options["constraint"] = np.array([(i, i + step) for step in steps for i in range(n - step)])
        if method in ("single", "complete", "average", "weighted"):
            options["over"] = str(rng.choice(["pairs", "edges", "links"]))
    if method in ("ward", "average", "centroid") and rng.random() < 0.3:
        options["weights"] = rng.integers(1, 3, n)
    return data / rng.choice([1, 1, 4]), options
