"""Targets for other Python libraries of data mining."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from hacproof.conformance.adapters.declaring import SCIPY_METHODS, adapter

if TYPE_CHECKING:
    from hacproof.model.numbers import FloatArray


@adapter("cluster", kinds="dissimilarity", form="square", methods=SCIPY_METHODS)
def constrained_linkage(data: FloatArray, method: str) -> object:
    from constrained_linkage import constrained_linkage

    return constrained_linkage(data, method)


@adapter("partition", methods=("single", "complete", "average", "centroid"))
def pyclustering(data: FloatArray, method: str, count: int) -> object:
    from pyclustering.cluster.agglomerative import agglomerative, type_link

    model = agglomerative(data.tolist(), count, type_link[f"{method.upper()}_LINK"])
    labels = np.full(len(data), -1)
    for label, members in enumerate(model.process().get_clusters()):
        labels[members] = label
    return labels


@adapter("cluster", methods=("single", "complete", "average"), ordered=False)
def python_cluster(data: FloatArray, method: str) -> object:
    import math

    from cluster import HierarchicalClustering

    # Each point carries its number, so that it can be told from its duplicates.
    points = [(*point, at) for at, point in enumerate(data.tolist())]
    model = HierarchicalClustering(points, lambda x, y: math.dist(x[:-1], y[:-1]), linkage=method)
    model.cluster()
    rows: list[list[float]] = []

    def walk(node: object) -> int:
        if isinstance(node, tuple):
            return int(node[-1])
        rows.append([*map(walk, vars(node)["items"]), vars(node)["level"]])
        return len(data) + len(rows) - 1

    walk(model.data[0])
    return rows


@adapter("partition", methods="average", metrics="cosine")
def nltk(data: FloatArray, count: int) -> object:
    from nltk.cluster import GAAClusterer

    model = GAAClusterer()
    model.cluster(list(data))
    # The dendrogram holds copies of the vectors, so equal ones are told apart in order.
    labels = np.full(len(data), -1)
    for label, vectors in enumerate(model.dendrogram().groups(count)):
        for vector in vectors:
            labels[((data == vector).all(axis=1) & (labels < 0)).argmax()] = label
    return labels


@adapter("cluster", methods="single", metrics=("euclidean", "manhattan"))
def hdbscan(data: FloatArray, metric: str) -> object:
    from hdbscan import HDBSCAN

    # With one neighbour, mutual reachability is no more than the distance along a spanning tree.
    model = HDBSCAN(min_cluster_size=2, min_samples=1, metric=metric, approx_min_span_tree=False)
    return model.fit(data).single_linkage_tree_.to_numpy()


@adapter("cluster", methods="single", metrics=("euclidean", "manhattan", "cosine"))
def genieclust(data: FloatArray, metric: str) -> object:
    from genieclust import Genie

    model = Genie(1, gini_threshold=1, metric=metric).fit(data)  # documented to be single linkage
    return model.children_, model.distances_


@adapter("partition", methods="average", metrics=("euclidean", "cosine"))
def racplusplus(data: FloatArray, metric: str, height: float) -> object:
    from racplusplus import rac

    return rac(data, height, None, 0, 1, metric)
