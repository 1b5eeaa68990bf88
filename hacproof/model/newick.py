"""Write a tree in the Newick format."""

import re

from hacproof.model.labels import Labels
from hacproof.model.numbers import FloatArray
from hacproof.model.tree import Tree


def newick(tree: Tree, heights: FloatArray, labels: Labels | None) -> str:
    level = [0.0] * tree.n + heights.tolist()
    children, pieces = tree.left_to_right().tolist(), []
    # A stack, because lopsided trees are deeper than Python's recursion limit.
    stack: list[int | str] = []
    for root in sorted(tree.roots.tolist(), key=lambda node: -tree.starts[node]):
        stack += [";\n", root]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif item < tree.n:
            pieces.append(str(item) if labels is None else _quoted(labels[item]))
        else:
            left, right = children[item - tree.n]
            stack += [
                f":{level[item] - level[right]!r})",
                right,
                f":{level[item] - level[left]!r},",
                left,
                "(",
            ]
    return "".join(pieces).rstrip("\n")


def _quoted(label: str) -> str:
    # An underscore needs quotes too: readers turn a bare one into a space.
    return label if re.fullmatch(r"[A-Za-z0-9.\-]+", label) else "'" + label.replace("'", "''") + "'"
