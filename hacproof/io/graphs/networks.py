"""Read GraphML and GML, through NetworkX."""

import re
import warnings
from xml.etree.ElementTree import ParseError

import numpy as np

from hacproof.io.containers.damage import as_damage
from hacproof.io.graphs.neighbours import note_one_way
from hacproof.io.source import Source
from hacproof.io.spelling import as_labels
from hacproof.model.errors import InputError
from hacproof.model.labels import are_shuffled_rows, counts_from
from hacproof.model.matching import Ids, Objects
from hacproof.model.numbers import IntArray

_GRAPHML = re.compile(r"\s*<(?:[?!]|graphml[\s>])")
_GML = re.compile(r'\s*+(?:#[^\n]*+\s*+|(?:Creator|Version)\s++(?:"[^"]*+"|\S++)\s*+)*+graph\s*+\[')


def read_network(source: Source, objects: Objects) -> IntArray | None:
    """Pairs of rows; None unless the file is GraphML or GML."""
    is_graphml = source.suffix == ".graphml" or bool(_GRAPHML.match(source.start()))
    if not (is_graphml or source.suffix == ".gml" or _GML.match(source.start())):
        return None
    import networkx

    text, name = source.text().decode(), "GraphML" if is_graphml else "GML"
    if is_graphml and "<!ENTITY" in text:
        raise InputError("it declares XML entities, which are not read")
    faults = networkx.NetworkXException, ParseError, AttributeError
    with as_damage(name, *faults), warnings.catch_warnings(action="ignore"):
        if is_graphml:
            graph = networkx.parse_graphml(text)
        else:
            # NetworkX refuses an edge that is given twice, unless the file declares a multigraph.
            declared = "multigraph" in text
            graph = networkx.parse_gml(
                text if declared else re.sub(r"graph\s*\[", r"\g<0> multigraph 1 ", text, count=1), label=None
            )
    objects.require_count(len(graph), "it")
    source.note(f"a {name} graph; each edge counts, whatever its weight")
    names = [[node.get(key) for node in graph.nodes.values()] for key in ("name", "label")]
    named = [as_labels(column) for column in names if None not in column]
    # A GML node's id is only its place in the file; a GraphML node's id may well be its name.
    candidates = [as_labels(graph.nodes), *named] if is_graphml else [*named, as_labels(graph.nodes)]
    row_of = dict(zip(graph.nodes, _rows(candidates, objects).tolist(), strict=True))
    pairs = np.array([(row_of[a], row_of[b]) for a, b in graph.edges()], dtype=np.int64).reshape(-1, 2)
    return note_one_way(pairs, objects.n, source) if graph.is_directed() else pairs


def _rows(candidates: list[list[str]], objects: Objects) -> IntArray:
    """The row of each node. ``candidates`` are the ways in which the nodes are named, the likeliest first."""
    distinct = [Ids(_as_numbers(names) or names) for names in candidates if len(set(names)) == len(names)]
    by_name = objects.labels is not None and objects.told in (None, "labels")

    def fit(ids: Ids) -> tuple[bool, bool]:
        # Names that are not the data's are a mistake, which falling back on numbers would hide.
        are_numbers = are_shuffled_rows(list(ids.names))
        return by_name and objects.count_known(ids) == objects.n and not ids.count_rows, are_numbers != by_name

    ids = max(distinct, key=fit, default=Ids(candidates[0]))
    return objects.match(ids, "it", each_once=True, listed=objects.told == "order", place=lambda at: f"node {at + 1}")


def _as_numbers(names: list[str]) -> list[str] | None:
    """igraph and yEd number their nodes n0, n1 ..."""
    numbers = [name.removeprefix("n") for name in names]
    return numbers if counts_from(numbers, 0) else None
