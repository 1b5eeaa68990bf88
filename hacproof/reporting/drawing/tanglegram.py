"""Two dendrograms of the same objects, face to face, with the clusters that only one of them has in colour."""

from dataclasses import replace

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from hacproof.judge.agreement import steps_in
from hacproof.model.numbers import IntArray
from hacproof.model.tree import Tree
from hacproof.reporting.dendrogram import Dendrogram
from hacproof.reporting.drawing.branches import draw_branches, line_width
from hacproof.reporting.drawing.canvas import FAINT, MOST_VECTORS


def draw_tanglegram(first: Dendrogram, second: Dendrogram, figure: Figure) -> None:
    left, middle, right = figure.subplots(1, 3, width_ratios=[3, 1, 3], gridspec_kw={"wspace": 0})
    here = first.tree.starts[: first.tree.n]
    there = np.argsort(second.tree.walk(_turned_towards(second.tree, here)))
    key = {}
    for name, axes, shown, places, other in (("A", left, first, here, second), ("B", right, second, there, first)):
        own = np.flatnonzero(steps_in(other.tree, shown.tree) < 0) + 1
        shown = replace(shown, places=places, doubts=dict.fromkeys(own.tolist(), ("unshared", "")))
        for entry in draw_branches(axes, shown):
            entry.set_gid(entry.get_gid() and f"parting-{name}")
            key[entry.get_label()] = entry
        axes.set(xlabel=f"{name}: {axes.get_xlabel()}", ylabel="")
    left.invert_xaxis()
    left.yaxis.tick_right()
    links = [[(0, start), (1, end)] for start, end in zip(here.tolist(), there.tolist(), strict=True)]
    lines = LineCollection(
        links, colors=FAINT, linewidths=0.7 * line_width(shown), rasterized=len(links) > MOST_VECTORS
    )
    middle.add_collection(lines)
    middle.set(xlim=(0, 1), ylim=left.get_ylim())
    middle.set_axis_off()
    if key:
        figure.legend(handles=list(key.values()), loc="outside upper center", ncols=2)


def _turned_towards(tree: Tree, places: IntArray) -> IntArray:
    """Of two siblings, the one whose objects come earlier in the other tree leads."""
    means = tree.leaf_sums(places) / tree.sizes
    swapped = means[tree.children[:, 0]] > means[tree.children[:, 1]]
    return np.where(swapped[:, None], tree.children[:, ::-1], tree.children)
