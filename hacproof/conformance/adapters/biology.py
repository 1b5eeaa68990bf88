"""Targets for Python libraries of bioinformatics."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from hacproof.conformance.adapters.declaring import adapter

if TYPE_CHECKING:
    from hacproof.model.numbers import FloatArray

Node = TypeVar("Node")
_of_distances = partial(adapter, "cluster", kinds="dissimilarity", form="square", methods="average")


def _newick(node: Node, read: Callable[[Node], tuple[Sequence[Node], object, float | None]]) -> str:
    """With every digit. ``read`` gives a node's children, its name, and the length of the branch above it."""
    children, name, length = read(node)
    parts = []
    for child in children:  # a comprehension would double the depth of the recursion
        parts.append(_newick(child, read)[:-1])
    return f"({','.join(parts)}):{float(length or 0)!r};" if parts else f"{name}:{float(length or 0)!r};"


@_of_distances()
def biopython_upgma(data: FloatArray) -> object:
    from Bio.Phylo.TreeConstruction import DistanceMatrix, DistanceTreeConstructor

    lower = [row[: at + 1] for at, row in enumerate(data.tolist())]
    tree = DistanceTreeConstructor().upgma(DistanceMatrix([str(i) for i in range(len(data))], lower))
    return _newick(tree.root, lambda node: (node.clades, node.name, node.branch_length))


def _treecluster(data: FloatArray, kind: str, method: str, metric: str) -> object:
    from Bio.Cluster import treecluster

    letter = {"single": "s", "complete": "m", "average": "a", "centroid": "c"}[method]
    if kind == "dissimilarity":
        return treecluster(None, distancematrix=data.copy(), method=letter)  # it is documented to shuffle the matrix
    return treecluster(data, method=letter, dist={"cityblock": "b", "correlation": "c", "cosine": "u"}.get(metric, "e"))


def _treecluster_labels(data: FloatArray, kind: str, method: str, metric: str, count: int) -> object:
    return _treecluster(data, kind, method, metric).cut(count)  # type: ignore[attr-defined]


@adapter(
    "cluster",
    partition=_treecluster_labels,
    kinds=("points", "dissimilarity"),
    form="square",
    methods=("single", "complete", "average", "centroid"),
    metrics=dict.fromkeys(("single", "complete", "average"), ("sqeuclidean", "cityblock", "correlation", "cosine")),
    skip={"dissimilarity/*/centroid/*": "centroid linkage is documented for points only"},
)
def biopython_cluster(data: FloatArray, kind: str, method: str, metric: str) -> object:
    tree, n = _treecluster(data, kind, method, metric), len(data)
    # Its "Euclidean" and city-block distances are documented as means over the columns, with no root.
    columns = data.shape[1] if kind == "points" and metric not in ("correlation", "cosine") else 1
    rows = np.array([[node.left, node.right, node.distance * columns] for node in tree[:]])  # type: ignore[index]
    return np.where(rows[:, :2] < 0, n - 1 - rows[:, :2], rows[:, :2]), rows[:, 2]


@_of_distances(methods=("average", "weighted"))
def scikit_bio(data: FloatArray, method: str) -> object:
    from skbio import DistanceMatrix
    from skbio.tree import upgma

    tree = upgma(DistanceMatrix(data), weighted=method == "weighted")
    return _newick(tree, lambda node: (node.children, node.name, node.length))


@_of_distances(precision="single")  # its branch lengths are float32
def biotite(data: FloatArray) -> object:
    from biotite.sequence.phylo import upgma

    tree = upgma(data)
    if hasattr(tree, "root"):  # before version 2
        return _newick(tree.root, lambda node: (node.children or (), node.index, node.distance))
    lengths = {child: length for _, child, length in tree.edges(data="distance")}
    return _newick(max(tree), lambda node: (list(tree[node]), node, lengths.get(node)))


@_of_distances()
def cogent3(data: FloatArray) -> object:
    from cogent3.cluster.UPGMA import upgma

    pairs = {(str(i), str(j)): value for (i, j), value in np.ndenumerate(data) if i != j}
    return _newick(upgma(pairs), lambda node: (node.children, node.name, node.length))


@_of_distances()
def dendropy(data: FloatArray) -> object:
    import io

    import dendropy

    text = "\n".join(",".join(map(repr, [at, *row])) for at, row in enumerate(data.tolist()))
    matrix = dendropy.PhylogeneticDistanceMatrix.from_csv(io.StringIO(text), is_first_row_column_names=False)
    root = matrix.upgma_tree().seed_node
    return _newick(root, lambda node: (node.child_nodes(), node.taxon and node.taxon.label, node.edge_length))
