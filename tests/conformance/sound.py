"""Sound implementations that share no code with hacproof, and differ in algorithm, tie order and heights."""

import heapq

import numpy as np

from hacproof.conformance import Target


class LanceWilliams:
    """A full matrix, updated in place. The planted faults each override one of its steps."""

    kind = "points"
    constraint = "none"
    weighted = False
    dtype = np.float64

    def __call__(self, data, edges=None, weights=None):
        n = len(data)
        self.data, self.node, self.count = data, np.arange(n), np.ones(n)
        self.mass = np.ones(n, self.dtype) if weights is None else weights.astype(self.dtype)
        self.cost, self.open = self.start(data), self.neighbours(n, edges)
        self.rows = []
        while (pair := self.choose(np.where(self.open, self.cost, np.inf))) is not None:
            self.merge(*pair)
        return self.finish(np.array(self.rows, dtype=float).reshape(-1, 4))

    def squares(self, data):
        data = data.astype(self.dtype)
        if self.kind == "points":
            return sum(np.subtract.outer(x, x) ** 2 for x in data.T)
        if self.kind == "dissimilarity":
            return data**2
        return np.add.outer(data.diagonal(), data.diagonal()) - 2 * data

    def start(self, data):
        return self.squares(data) * (np.outer(self.mass, self.mass) / np.add.outer(self.mass, self.mass))

    def neighbours(self, n, edges):
        if self.constraint == "none":
            return ~np.eye(n, dtype=bool)
        allowed = np.eye(n, k=1, dtype=bool) if edges is None else np.zeros((n, n), dtype=bool)
        if edges is not None:
            allowed[tuple(edges.T)] = True
        return allowed | allowed.T

    def choose(self, cost):
        best = cost.argmin()
        return None if cost.flat[best] == np.inf else divmod(best, len(cost))

    def merge(self, a, b):
        self.rows.append((self.node[a], self.node[b], self.height(a, b), self.count[a] + self.count[b]))
        row = self.update(a, b)
        row[[a, b]] = 0
        self.cost[a] = self.cost[:, a] = row
        self.open[a] = self.open[:, a] = self.inherit(a, b)
        self.open[b] = self.open[:, b] = self.open[a, a] = False
        self.cost[b] = self.cost[:, b] = 0
        self.mass[a] += self.mass[b]
        self.count[a] += self.count[b]
        self.node[a] = len(self.node) + len(self.rows) - 1

    def update(self, a, b):
        m, cost = self.mass, self.cost
        return ((m[a] + m) * cost[a] + (m[b] + m) * cost[b] - m * cost[a, b]) / (m[a] + m[b] + m)

    def inherit(self, a, b):
        return self.open[a] | self.open[b]

    def height(self, a, b):
        return self.cost[a, b]

    def finish(self, rows):
        return rows

    def target(self, **declared):
        return Target(self, kinds=self.kind, constraints=self.constraint, weights=self.weighted, **declared)


class LastTie(LanceWilliams):
    """Takes the last of tied pairs; heights are 2m; a forest has fewer rows."""

    kind, constraint, weighted = "dissimilarity", "graph", True

    def choose(self, cost):
        pair = super().choose(cost[::-1, ::-1])
        return pair and (len(cost) - 1 - pair[0], len(cost) - 1 - pair[1])

    def height(self, a, b):
        return 2 * self.cost[a, b]


class SinglePrecision(LanceWilliams):
    dtype = np.float32


def centroid_heap(points, edges):
    """Centres its data first; heights are m / n; a forest is closed with joins at an infinite height."""
    n = len(points)
    centre, size = list(points - points.mean(axis=0)), [1] * n
    around = {i: set() for i in range(n)}
    for a, b in edges.tolist():
        around[a].add(b)
        around[b].add(a)

    def entry(a, b):
        gap = centre[a] - centre[b]
        return size[a] * size[b] / (size[a] + size[b]) * float(gap @ gap), a, b

    heap, rows = sorted(entry(a, b) for a, b in edges.tolist()), []
    while heap:
        cost, a, b = heapq.heappop(heap)
        if a in around and b in around:
            new = len(size)
            size.append(size[a] + size[b])
            centre.append((size[a] * centre[a] + size[b] * centre[b]) / size[new])
            around[new] = (around.pop(a) | around.pop(b)) - {a, b}
            for other in around[new]:
                around[other] = around[other] - {a, b} | {new}
                heapq.heappush(heap, entry(other, new))
            rows.append((a, b, cost / n))
    last, *roots = around
    for root in roots:
        rows.append((last, root, np.inf))
        last = n + len(rows) - 1
    return np.array(rows)


def chain_merges(points, allowed=None):
    """Reciprocal nearest neighbours, in the order found: (object, object, linkage)."""
    n = len(points)
    centre, size, alive = points.copy(), np.ones(n), np.ones(n, dtype=bool)
    floor, chain, found = np.zeros(n), [], []
    while len(found) < n - 1:
        chain = chain or [int(alive.argmax())]
        a = chain[-1]
        cost = size[a] * size / (size[a] + size) * ((centre - centre[a]) ** 2).sum(axis=1)
        cost[~(alive if allowed is None else allowed(a, alive))] = cost[a] = np.inf
        b = int(cost.argmin())
        if len(chain) > 1 and (cost[chain[-2]] <= cost[b] or b in chain):
            b = chain[-2]
            del chain[-2:]
            a, b = sorted((a, b))
            # Rounding must not put a parent below its child.
            floor[a] = max(floor[a], floor[b], cost[a], cost[b], key=lambda x: x if x < np.inf else 0)
            found.append((a, b, floor[a]))
            centre[a] = (size[a] * centre[a] + size[b] * centre[b]) / (size[a] + size[b])
            size[a], alive[b] = size[a] + size[b], False
        else:
            chain.append(b)
    return found


def numbered(found, n):
    node, rows = list(range(n)), []
    for a, b, cost in found:
        rows.append((node[a], node[b], np.sqrt(2 * cost)))
        node[a] = n + len(rows) - 1
    return np.array(rows)


def neighbour_chain(points):
    """Heights are sqrt(2m)."""
    return numbered(sorted(chain_merges(points), key=lambda merge: merge[2]), len(points))


def block_sums(similarity):
    """Adjacent blocks of a similarity, by equation (10). Ties fall at random; R's numbering; heights are ESS."""
    sums, size = similarity.copy(), np.ones(len(similarity))
    node, merges, costs = list(-1 - np.arange(len(size))), [], []
    rng = np.random.default_rng(len(size))
    while len(size) > 1:
        within, left, right = sums.diagonal(), size[:-1], size[1:]
        means = within[:-1] / left**2 + within[1:] / right**2 - 2 * sums.diagonal(1) / (left * right)
        cost = left * right / (left + right) * means
        at = rng.choice(np.flatnonzero(cost == cost.min()))
        merges.append(node[at : at + 2])
        costs.append(cost[at])
        node[at : at + 2] = [len(merges)]
        sums[at] += sums[at + 1]
        sums[:, at] += sums[:, at + 1]
        size[at] += size[at + 1]
        kept = np.arange(len(size)) != at + 1
        sums, size = sums[kept][:, kept], size[kept]
    return {"merge": np.array(merges), "height": np.cumsum(costs)}


def from_the_definition(points):
    """Runs of points, each linkage a difference of three inertias. It returns children alone, as lists."""

    def inertia(start, stop):
        return float(((points[start:stop] - points[start:stop].mean(axis=0)) ** 2).sum())

    def cost(at):
        start, middle, stop = bounds[at : at + 3]
        return inertia(start, stop) - inertia(start, middle) - inertia(middle, stop)

    n = len(points)
    bounds, node, children = list(range(n + 1)), list(range(n)), []
    costs = [cost(at) for at in range(n - 1)]
    while costs:
        at = costs.index(min(costs))
        children.append(node[at : at + 2])
        node[at : at + 2] = [n + len(children) - 1]
        del bounds[at + 1], costs[at]
        for near in {at - 1, at} & set(range(len(costs))):
            costs[near] = cost(near)
    return children


def labels_after(tree, steps):
    n = len(tree) + 1
    root = np.arange(2 * n - 1)
    for step in sorted(steps, reverse=True):
        root[tree[step, :2].astype(int)] = root[n + step]
    return root[:n]


def cut(tree, count=None, counts=None, height=None):
    """By height, it stops at the first merge that is too high."""
    if counts:
        return [cut(tree, count) for count in counts]
    steps = len(tree) + 1 - count if count else np.logical_and.accumulate(tree[:, 2] <= height).sum()
    return labels_after(tree, range(steps))


def three_clusters(points):
    if len(points) < 3:
        raise ValueError("three clusters need three points")
    return [f"cluster {label}" for label in cut(neighbour_chain(points), 3)]


def cutter(function):
    return Target(cut=function, constraints=("none", "order"), cuts=("count", "counts", "height"))


SOUND = {
    "lance_williams": LastTie().target(),
    "centroid_heap": Target(centroid_heap, constraints="graph"),
    "neighbour_chain": Target(neighbour_chain),
    "block_sums": Target(block_sums, kinds="similarity", constraints="order"),
    "from_the_definition": Target(from_the_definition, constraints="order"),
    "single_precision": SinglePrecision().target(precision="single"),
    "cut": cutter(cut),
}
