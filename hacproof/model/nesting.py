"""Trees that are given as nodes within nodes, which do not say in which order the merges were made."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Integral, Real
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hacproof.model.errors import InputError
from hacproof.model.numbers import FloatArray, IntArray

_NAME_KEYS = ("name", "label", "index", "id", "node_id", "value")
_HEIGHT_KEYS = ("height", "distance", "dist")
_LENGTH_KEYS = ("branch_length", "length")


@dataclass(eq=False, repr=False, slots=True)
class Node:
    children: list["Node"] = field(default_factory=list)
    name: str | None = None
    naming: Literal["name", "row", "number"] = "name"  # a bare number may be a label or a row
    height: float | None = None
    length: float | None = None  # of the branch above it
    length_error: float = 0.0


class Nesting:
    """The leaves and the merges of some trees, children first. A node with one child is only a longer branch.

    One with more than two becomes several merges, in no particular order, that all have its height.
    """

    def __init__(self, roots: Sequence[Node]) -> None:
        self._nodes = _children_first(roots)
        self._leaves = [node for node in self._nodes if not node.children]
        self._merges = [node for node in self._nodes for _ in node.children[1:]]
        self.names = [leaf.name or "" for leaf in self._leaves]
        self.namings = {leaf.naming for leaf in self._leaves}
        if "" in self.names:
            raise InputError(f"leaf {self.names.index('') + 1} of the result has no name")

    def children(self, objects: IntArray) -> FloatArray:
        """The merges in SciPy's numbering, given the object of each leaf."""
        number = dict(zip(self._leaves, objects.tolist(), strict=True))
        pairs: list[list[int]] = []
        for node in self._nodes:
            if node.children:
                number[node] = number[node.children[0]]
            for child in node.children[1:]:
                pairs.append([number[node], number[child]])
                number[node] = len(self._leaves) + len(pairs) - 1
        return np.array(pairs, dtype=np.float64).reshape(-1, 2)

    def inner(self) -> NDArray[np.bool_] | None:
        """Which merges make only a part of their node. None if every node has two children."""
        inner = np.array([node is following for node, following in pairwise([*self._merges, None])], dtype=bool)
        return inner if inner.any() else None

    def heights(self) -> FloatArray | None:
        """The heights that the nodes state. One that is missing is NaN, for the judge to name."""
        if all(node.height is None for node in self._merges):
            return None
        return np.array([np.nan if node.height is None else node.height for node in self._merges])

    def branches(self) -> tuple[FloatArray, FloatArray, FloatArray] | None:
        """For each merge, the longest and the shortest path down to a leaf, and their error. None without lengths."""
        given = [child.length is not None for node in self._nodes for child in node.children]
        if not any(given):
            return None
        if not all(given):
            raise InputError(
                f"the result has no length for {given.count(False)} of its {len(given)} branches; give all or none"
            )
        sums = dict.fromkeys(self._leaves, _Paths(0.0, 0.0, 0.0, 0.0))
        for node in self._nodes:
            if node.children:
                longest, shortest, least, most = zip(*(sums[one].extended(one) for one in node.children), strict=True)
                sums[node] = _Paths(max(longest, key=_nan_first), min(shortest), max(least), min(most))
        if len(children := self._nodes[-1].children) == 3:
            low, middle, high = sorted((sums[one].extended(one) for one in children), key=lambda path: path.longest)
            if middle.least <= low.most and middle.most < high.least:
                raise InputError(
                    "the result looks unrooted: its root has three children, and one lies further away than the other "
                    "two; export it rooted, or root it at its midpoint"
                )
        far, near, floor, ceiling = np.array([sums[node] for node in self._merges]).reshape(-1, 4).T
        # Each path has errors of its own, so a long one must not excuse a short one.
        return far, near, np.maximum(far - floor, ceiling - near)


class _Paths(NamedTuple):
    """From a node down to its leaves: the extreme sums as written, and the limits that they set on its height."""

    longest: float
    shortest: float
    least: float
    most: float

    def extended(self, child: Node) -> "_Paths":
        length = child.length or 0.0
        # A length is the difference of two heights, and we add it to one of them: both round.
        error = child.length_error + 4 * math.ulp(1) * (abs(self.longest) + abs(length))
        return _Paths(
            self.longest + length, self.shortest + length, self.least + length - error, self.most + length + error
        )


def _nan_first(value: float) -> tuple[bool, float]:
    return value != value, value


def _children_first(roots: Sequence[Node]) -> list[Node]:
    """Every node, each after its children. It uses a stack, because a lopsided tree is too deep to recurse."""
    nodes, stack = [], list(roots)
    while stack:
        nodes.append(node := stack.pop())
        stack += node.children
    return nodes[::-1]


def is_node_object(value: object) -> bool:
    """Whether it is SciPy's ``ClusterNode``, or a mapping whose children are nested in it."""
    if not isinstance(value, Mapping):
        return hasattr(value, "get_left") and hasattr(value, "get_id")
    if "left" in value and "right" in value:
        return not any(isinstance(value[side], list | np.ndarray) for side in ("left", "right"))
    children = value.get("children")
    return isinstance(children, list | tuple) and any(isinstance(child, Mapping) for child in children)


def as_node(tree: object) -> Node:
    """From lists within lists, mappings within mappings, or SciPy's ``ClusterNode``."""
    root = Node()
    stack, seen = [(tree, root)], set()
    while stack:
        value, node = stack.pop()
        parts = _fill(node, value)
        if parts and id(value) in seen:
            raise InputError("the result holds the same node twice, so it is not a tree")
        seen.add(id(value))
        node.children = [Node() for _ in parts]
        stack += zip(parts, node.children, strict=True)
    return root


def _fill(node: Node, value: object) -> Sequence[object]:
    """Copy what ``value`` says of itself to ``node``, and return its children."""
    if isinstance(value, list | tuple):
        return value
    if from_scipy := hasattr(value, "get_left"):
        value = vars(value)
    if not isinstance(value, Mapping):
        _set_name(node, value)
        return ()
    node.height, node.length = _number(value, _HEIGHT_KEYS), _number(value, _LENGTH_KEYS)
    children = value.get("children") or [value[side] for side in ("left", "right") if value.get(side) is not None]
    if not isinstance(children, list | tuple):
        raise InputError("the 'children' of a node of the result must be a list")
    if not children and (key := next((key for key in _NAME_KEYS if value.get(key) not in (None, "")), None)):
        _set_name(node, value[key])
        if node.naming == "number" and (from_scipy or key == "index"):
            node.naming = "row"
    return children


def _set_name(leaf: Node, value: object) -> None:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, str | Integral):
        raise InputError(f"a leaf of the result is {value!r:.40}, but it must be a label or a row number")
    leaf.name, leaf.naming = str(value), "name" if isinstance(value, str) else "number"


def _number(node: Mapping[str, object], keys: Sequence[str]) -> float | None:
    for key in keys:
        if (value := node.get(key)) is not None:
            try:
                if isinstance(value, Real | str):
                    return float(value)
            except (ValueError, OverflowError):
                pass
            raise InputError(f"the {key!r} of a node of the result is {value!r:.40}, which is not a number")
    return None
