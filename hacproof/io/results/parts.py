"""Read a result that comes in named parts: from JSON, from an ``.npz`` or ``.mat`` file, or from R."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hacproof.io.containers.arrays import Array
from hacproof.io.source import Source
from hacproof.io.spelling import Look, as_labels, look
from hacproof.io.writing import require_format
from hacproof.model.declarations import declaration_of
from hacproof.model.errors import InputError
from hacproof.model.expressions import parse_rounded
from hacproof.model.nested_results import nested_roots
from hacproof.model.numbers import to_float
from hacproof.model.phrases import listed
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition, as_partition, as_result, from_nodes

CLUSTER_FORMAT, CLUSTER_VERSION = "hacproof-cluster", 1
_CHILDREN = ("merge", "children", "children_")
_HEIGHTS = ("height", "heights", "distances", "distances_")


def from_arrays(arrays: Mapping[str, Array], problem: Problem, source: Source) -> Merges | Partition:
    if any(name in arrays for name in _CHILDREN):
        _note_unused(arrays, source)
        return from_parts(arrays, problem)
    # A saved workspace holds the data too, but only a linkage matrix has a row for each merge.
    shapes = [(problem.n - 1, 3), (problem.n - 1, 4)]
    names = list(arrays) if len(arrays) == 1 else [name for name, array in arrays.items() if array.shape in shapes]
    if len(names) != 1 or not isinstance(arrays[names[0]], np.ndarray):
        raise InputError(
            f"it holds {listed(list(arrays))}, but a result is one linkage matrix, one array of labels, "
            "or 'children' and 'distances'"
        )
    if len(arrays) > 1:
        source.note(f"the array {names[0]}; not used: {listed([name for name in arrays if name not in names])}")
    return as_result(arrays[names[0]], problem)


def _first_key(parts: Mapping[str, object], keys: tuple[str, ...]) -> str:
    return next((key for key in keys if key in parts), "")


def _note_unused(parts: Mapping[str, object], source: Source) -> None:
    used = {_first_key(parts, _CHILDREN), _first_key(parts, _HEIGHTS), "labels_"}
    if "merge" in parts:
        used |= {"labels", "order", "method", "dist.method", "call"}
    if unused := [name for name in parts if name not in used]:
        source.note(f"not used: {listed(unused)}")


def from_parts(parts: Mapping[str, object], problem: Problem) -> Merges:
    """R's hclust, or scikit-learn's children."""
    children, heights = (_reported(parts.get(_first_key(parts, keys))) for keys in (_CHILDREN, _HEIGHTS))
    names = parts.get("labels") if "merge" in parts else None
    labels = as_labels(names) or None if isinstance(names, list | np.ndarray) else names or None
    merges = as_result({**parts, "merge": children, "height": heights, "labels": labels, "children": None}, problem)
    assert isinstance(merges, Merges)
    return replace(merges, partition=as_partition(parts["labels_"], problem)) if "labels_" in parts else merges


def _reported(value: object, depth: int = 0) -> object:
    """JSON's strings as floats: R's writers spell a missing number as one, and --exact a fraction or a surd."""
    if isinstance(value, list) and depth < 2:
        return [_reported(item, depth + 1) for item in value]
    if isinstance(value, list | dict):
        raise InputError("its merges and heights must be lists of numbers")
    if not isinstance(value, str):
        return value
    return np.nan if look(value) is Look.MISSING else to_float(parse_rounded(value))


def from_json(document: object, problem: Problem, source: Source) -> Merges | Partition:
    if (roots := nested_roots(_as_tuple_if_balanced(document, problem), problem)) is not None:
        source.note("a nested tree")
        return from_nodes(roots, problem, typed=True)
    if isinstance(document, list):
        if not any(isinstance(item, list | dict) for item in document):
            return as_result(document, problem)
        document = {"merges": document} if isinstance(document[0], dict) else {"children": document}
    if not isinstance(document, dict):
        raise InputError("the JSON is neither merges nor flat labels")
    if "format" in document:
        require_format(document, source.name, CLUSTER_FORMAT, CLUSTER_VERSION)
    if _first_key(document, _CHILDREN):
        _note_unused(document, source)
        return from_parts(document, problem)
    if not isinstance(merges := document.get("merges"), list):
        raise InputError("the JSON has no 'merges' (hacproof), 'merge' (R) or 'children' (scikit-learn)")
    for step, merge in enumerate(merges, 1):
        if not isinstance(merge, dict) or not {"left", "right"} <= merge.keys():
            raise InputError(f"merge {step} has no 'left' and 'right'")
    given = set().union(*merges)
    height = next((key for key in ("linkage", "height", "distance") if key in given), "")
    rows = [[merge.get(key) for key in ("left", "right", height, "size")] for merge in merges]
    result = from_parts({"merge": rows, "labels": document.get("labels")}, problem)
    if isinstance(recipe := document.get("recipe"), dict):
        result = replace(result, declaration=declaration_of(recipe))
    return replace(result, heights=result.heights if height else None, sizes=result.sizes if "size" in given else None)


def _as_tuple_if_balanced(document: object, problem: Problem) -> object:
    """JSON has no tuples to mark [[0, 1], [2, 3]] as a whole tree of four objects, so it is taken for one."""
    if problem.n == 4 and isinstance(document, list) and len(document) == 2:
        leaves = [str(leaf) for pair in document if isinstance(pair, list) for leaf in pair]
        if sorted(leaves) in (list("0123"), list("1234")):
            return tuple(document)
    return document
