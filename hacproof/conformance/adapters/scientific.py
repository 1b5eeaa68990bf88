"""Targets for SciPy, fastcluster and scikit-learn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from hacproof.conformance.adapters.declaring import SCIPY_METHODS, adapter

if TYPE_CHECKING:
    from hacproof.model.numbers import FloatArray, IntArray

_BOTH_KINDS = ("points", "dissimilarity")
_NORMS = ("euclidean", "sqeuclidean", "cityblock", "chebyshev")
_METRICS = (*_NORMS, "cosine", "correlation", "hamming", "jaccard", "braycurtis", "canberra")
_AT_MOST = "maxclust is documented to give at most that many clusters, by a cut at one height"


@adapter("cluster", kinds=_BOTH_KINDS, form="condensed", methods=SCIPY_METHODS, metrics=_METRICS)
def scipy_linkage(data: FloatArray, kind: str, method: str, metric: str) -> object:
    import scipy
    from scipy.cluster.hierarchy import linkage

    if metric == "jaccard" and np.lib.NumpyVersion(scipy.__version__) < "1.15.0":
        data = np.sign(np.abs(data))  # until then it is documented for booleans, and compares other values
    return linkage(data, method, metric)


@adapter(
    "cut",
    constraints=("none", "order"),
    methods=SCIPY_METHODS,
    cuts=("count", "counts", "height"),
    at_height="split",
    skip={"cut_height_reversals": "a cut by height is documented for ultrametric trees only"},
)
def scipy_cut_tree(
    tree: FloatArray, count: int | None = None, counts: list[int] | None = None, height: float | None = None
) -> object:
    from scipy.cluster.hierarchy import cut_tree

    labels = cut_tree(tree, n_clusters=counts or count, height=height).T
    return labels if counts else labels[0]


@adapter("cut", constraints=("none", "order"), methods=SCIPY_METHODS, skip={"cut_count_*": _AT_MOST})
def scipy_fcluster(tree: FloatArray, count: int | None = None, height: float | None = None) -> object:
    from scipy.cluster.hierarchy import fcluster

    return fcluster(tree, count, "maxclust") if count else fcluster(tree, height, "distance")


@adapter("cluster", kinds=_BOTH_KINDS, form="condensed", methods=SCIPY_METHODS)
def fastcluster_linkage(data: FloatArray, kind: str, method: str) -> object:
    import fastcluster

    return fastcluster.linkage(data, method)


@adapter("cluster", methods=("ward", "single", "centroid", "median"), metrics=_METRICS)
def fastcluster_vector(data: FloatArray, method: str, metric: str) -> object:
    import fastcluster

    return fastcluster.linkage_vector(data, method, metric.replace("chebyshev", "chebychev"))


def _fitted(data: FloatArray, edges: IntArray | None, choices: dict[str, str], **options: object) -> dict[str, object]:
    from sklearn.cluster import AgglomerativeClustering

    n, linkage, metric = len(data), choices["method"], choices["metric"]
    graph = np.eye(n, k=1) if choices["constraint"] == "order" else None
    if edges is not None:
        graph = np.zeros((n, n))
        graph[tuple(edges.T)] = 1
    return vars(AgglomerativeClustering(linkage=linkage, metric=metric, connectivity=graph, **options).fit(data))


def _scikit_learn_labels(
    data: FloatArray, edges: IntArray | None = None, count: int | None = None, height: float | None = None, **told: str
) -> object:
    return _fitted(data, edges, told, n_clusters=count, distance_threshold=height)["labels_"]


@adapter(
    "cluster",
    partition=_scikit_learn_labels,
    constraints=("none", "order", "graph"),
    methods=("ward", "single", "complete", "average"),
    metrics=("euclidean", "manhattan", "cosine"),
    over={"single": "edges", "complete": "edges", "average": "links"},
    at_height="split",
)
def scikit_learn(data: FloatArray, edges: IntArray | None = None, **told: str) -> object:
    model = _fitted(data, edges, told, n_clusters=1, compute_distances=True)
    return model["children_"], model["distances_"]
