"""Targets for Python libraries that cluster under a constraint."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from hacproof.conformance.adapters.declaring import adapter

if TYPE_CHECKING:
    from hacproof.model.numbers import FloatArray, IntArray


def _edge_list(n: int, edges: IntArray | None, constraint: str) -> IntArray:
    if edges is not None:
        return edges
    return np.column_stack((range(n - 1), range(1, n)) if constraint == "order" else np.triu_indices(n, 1))


@adapter(
    "cluster",
    constraints=("none", "order", "graph"),
    methods=("ward", "single", "complete", "average"),
    over="edges",
    weights="ward",
    skip={"disconnected": "higra builds one tree, and raises an error on a disconnected graph"},
)
def higra(data: FloatArray, edges: IntArray | None = None, weights: FloatArray | None = None, **told: str) -> object:
    import higra

    n, edges, method = len(data), _edge_list(len(data), edges, told["constraint"]), told["method"]
    graph = higra.UndirectedGraph(n)
    graph.add_edges(*edges.T)
    if method == "ward":
        tree, heights = higra.binary_partition_tree_ward_linkage(graph, data, weights)
    else:
        lengths = np.linalg.norm(data[edges[:, 0]] - data[edges[:, 1]], axis=1)
        build = getattr(higra, f"binary_partition_tree_{method}_linkage")
        tree, heights = build(graph=graph, edge_weights=lengths)
    return [tree.children(node) for node in range(n, tree.num_vertices())], heights[n:]


@adapter("partition", constraints=("order", "graph"), methods=("ward", "single", "complete", "average"))
def pygeoda(data: FloatArray, edges: IntArray | None = None, *, constraint: str, method: str, count: int) -> object:
    import tempfile

    import pygeoda

    n, edges = len(data), _edge_list(len(data), edges, constraint)
    with tempfile.NamedTemporaryFile("w", suffix=".gal") as file:
        print(0, n, "points", "id", file=file)
        for i in range(n):
            neighbours = sorted(edges[(edges == i).any(axis=1)].sum(axis=1) - i)
            print(i, len(neighbours), file=file)
            print(*neighbours, file=file, flush=True)
        graph = pygeoda.read_gal(file.name, [str(i) for i in range(n)])
    return pygeoda.schc(count, graph, data.T.tolist(), method, scale_method="raw")["Clusters"]


@adapter("cluster", constraints=("order", "graph"), methods="ward")
def nipy(data: FloatArray, edges: IntArray | None = None, *, constraint: str) -> object:
    from nipy.algorithms.clustering.hierarchical_clustering import ward
    from nipy.algorithms.graph import WeightedGraph

    n, edges = len(data), _edge_list(len(data), edges, constraint)
    both_ways = np.vstack([edges, edges[:, ::-1]])
    tree = ward(WeightedGraph(n, both_ways, np.ones(len(both_ways))), data)
    children = [np.flatnonzero(tree.parents[:node] == node) for node in range(n, tree.V)]
    return children, tree.height[n:]


@adapter("partition", constraints="order")
def ruptures(data: FloatArray, count: int | None = None, height: float | None = None) -> object:
    from ruptures import BottomUp

    ends = BottomUp("l2", min_size=1, jump=1).fit_predict(data, n_bkps=count and count - 1, pen=height)
    return np.searchsorted(ends, range(len(data)), side="right")
