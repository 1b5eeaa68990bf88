"""Which objects are contiguous."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hacproof.model.errors import InputError
from hacproof.model.matching import Ids, Objects, index_of
from hacproof.model.numbers import IntArray, as_numbers
from hacproof.model.vocabulary import ConstraintKind


@dataclass(frozen=True, eq=False)
class Constraint:
    kind: ConstraintKind
    n: int
    pairs: IntArray | None = None  # a graph's edges as given: any order, perhaps with loops and repeats

    @cached_property
    def adjacency(self) -> tuple[IntArray, IntArray]:
        """Compressed rows ``(indptr, indices)`` of the symmetric relation. Empty under no constraint."""
        if self.kind == "order":
            both_sides = (np.arange(self.n)[:, None] + np.array([-1, 1])).ravel()
            return np.clip(2 * np.arange(self.n + 1) - 1, 0, 2 * self.n - 2), both_sides[1:-1]
        if self.pairs is None:
            return np.zeros(self.n + 1, dtype=np.int64), np.empty(0, dtype=np.int64)
        from scipy.sparse import csr_array

        i, j = self.pairs.T
        one_way = csr_array((i != j, (i, j)), shape=(self.n, self.n))
        both_ways = one_way + one_way.T
        both_ways.eliminate_zeros()
        both_ways.sort_indices()
        return both_ways.indptr.astype(np.int64), both_ways.indices.astype(np.int64)

    @cached_property
    def edges(self) -> IntArray:
        """Each edge once, lower index first, sorted. Empty under no constraint."""
        indptr, indices = self.adjacency
        rows = np.repeat(np.arange(self.n), np.diff(indptr))
        upper = rows < indices
        return np.column_stack([rows[upper], indices[upper]])

    @cached_property
    def components(self) -> IntArray:
        """The connected component of each object."""
        if self.kind != "graph":
            return np.zeros(self.n, dtype=np.int64)
        from scipy.sparse import csgraph, csr_array

        indptr, indices = self.adjacency
        graph = csr_array((np.ones(len(indices)), indices, indptr), shape=(self.n, self.n))
        return csgraph.connected_components(graph, directed=False)[1].astype(np.int64)

    @property
    def merge_count(self) -> int:
        """How many merges a full run makes."""
        return self.n - 1 - int(self.components.max())


def as_constraint(constraint: object, objects: Objects) -> Constraint:
    n = objects.n
    if isinstance(constraint, Constraint):
        objects.require_count(constraint.n, "the constraint")
        return constraint
    if constraint is None or (isinstance(constraint, str) and constraint in ("none", "order")):
        if constraint == "order":
            objects.require_order("the order constraint")
        return Constraint("order" if constraint == "order" else "none", n)
    if hasattr(constraint, "to_W") and not hasattr(constraint, "neighbors"):
        constraint = constraint.to_W(silence_warnings=True)  # libpysal's thin weights
    neighbours = getattr(constraint, "neighbors", constraint)
    if hasattr(constraint, "edges") and hasattr(constraint, "nodes"):
        pairs = _named_graph(list(constraint.nodes), constraint.edges(), objects, each_once=True)
    elif isinstance(neighbours, Mapping) and not isinstance(neighbours, Set):  # NetworkX's edges are both
        links = _links(neighbours)
        order = getattr(constraint, "id_order", getattr(constraint, "unique_ids", None))  # libpysal's
        nodes = dict.fromkeys([*(neighbours if order is None else order), *(link[1] for link in links)])
        pairs = _named_graph(list(nodes), links, objects, listed=order is not None)
    elif hasattr(constraint, "tocoo"):
        entries = constraint.tocoo()
        if len(entries.shape) != 2:
            raise InputError(f"constraint has shape {entries.shape}, and is not a {n} x {n} adjacency matrix")
        for side in entries.shape:
            objects.require_count(side, "the constraint")
        stored = as_numbers(entries.data, "constraint.data").floats != 0
        pairs = np.column_stack([entries.row[stored], entries.col[stored]])
    else:
        pairs = _from_table(constraint, objects)
    return Constraint("graph", n, pairs.astype(np.int64).reshape(-1, 2))


def _links(neighbours: Mapping[object, object]) -> list[tuple[object, object]]:
    links: list[tuple[object, object]] = []
    for node, others in neighbours.items():
        if not isinstance(others, Iterable):
            raise InputError(f"constraint[{node!r}] is {others!r}, not a list of neighbours")
        links += [(node, other) for other in others]
    return links


def _named_graph(
    nodes: list[object], links: Iterable[tuple[object, object]], objects: Objects, **naming: bool
) -> IntArray:
    """Weights of libpysal have their nodes ``listed`` by row. Other graphs have them as they were added."""
    position = dict(zip(nodes, _rows(nodes, objects, **naming).tolist(), strict=True))
    return np.array([(position[a], position[b]) for a, b in links])


def _rows(nodes: list[object], objects: Objects, *, each_once: bool = False, listed: bool = False) -> IntArray:
    ids = Ids([str(node) for node in nodes], are_words=all(isinstance(node, str) for node in nodes))
    return objects.match(ids, "the constraint", each_once=each_once, listed=listed, firsts=(int(objects.told == "1"),))


def _from_table(table: object, objects: Objects) -> IntArray:
    n = objects.n
    if isinstance(table, str) or not hasattr(table, "__iter__"):
        raise InputError(f"constraint={table!r} is not None, 'order', edges, a graph or a matrix")
    try:
        array = np.asarray(table if hasattr(table, "__array__") else list(table))
    except ValueError:
        raise InputError("constraint has rows of unequal length; an edge is a pair") from None
    if array.size == 0:
        return np.empty((0, 2), dtype=np.int64)
    named = bool(objects.known) and any(isinstance(end, str) for end in array.flat[:2])
    if array.shape == (n, n) and not named and (n != 2 or np.isin(array, (0, 1)).all()):
        matrix = as_numbers(array, "constraint").floats
        if (index := index_of(table)) is not None and (header := index_of(getattr(table, "T", None))) is not None:
            if set(header.names) == set(index.names):  # other columns are in the rows' order
                matrix = matrix[:, np.argsort(index.rows_of(header.names))]
            rows = objects.rows_in(index, n, "the constraint")
            matrix = matrix[rows][:, rows]
        return np.argwhere(matrix)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(
            f"constraint has shape {array.shape}: neither a list of pairs nor a {n} x {n} adjacency matrix"
        )
    numbers = array.astype(str) if named else as_numbers(array, "constraint").floats
    if not named and objects.labels is None and objects.told is None:  # a million edges need no names
        if (bad := (numbers < 0) | (numbers >= n) | (numbers % 1 != 0)).any():
            hint = "; subtract 1 if yours count from 1" if numbers.max() == n and numbers.min() >= 1 else ""
            raise InputError(f"the constraint names object {numbers[bad][0]:g}, but they are 0 to {n - 1}{hint}")
        return numbers.astype(np.int64)
    nodes, ends = np.unique(numbers, return_inverse=True)
    return _rows(nodes.tolist(), objects)[ends]
