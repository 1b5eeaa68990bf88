"""Draw a dendrogram as it is: a merge that is lower than its child hangs below it, and a forest stays apart."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hacproof.reporting.dendrogram import MOST_LABELLED, Dendrogram
from hacproof.reporting.drawing.canvas import AMBER, FAINT, GREEN, INK, RED, SHADE, short
from hacproof.reporting.drawing.layout import Layout, lay_out

_MOST_NUMBERED = 16
_PALE_RED = "#f3c4c8"
_WRONG = "#8e1fb0"


def draw_dendrogram(axes: Any, shown: Dendrogram) -> None:
    tree = shown.tree
    if not np.abs(shown.heights).max(initial=0) < 1e300:
        steps = np.arange(1.0, tree.steps + 1)
        shown = replace(shown, heights=steps, axis_title="step (the heights are too large to draw)", cheaper=None)
    layout = lay_out(tree, tree.roots if shown.roots is None else shown.roots, shown.tip_limit)
    y = np.concatenate([np.zeros(tree.n), shown.heights])
    key = [*_merges(axes, shown, layout, y), *_folded(axes, shown, layout, y), *_fault(axes, shown, layout, y)]
    _tip_labels(axes, shown, layout)
    low, high = _height_range(shown, layout, y)
    axes.set(xlim=(-0.6, len(layout.tips) - 0.4), ylim=(low, high))
    axes.set_ylabel(shown.axis_title)
    axes.spines["bottom"].set_visible(False)
    if y[list(layout.x)].min() < 0:
        axes.axhline(0, color=SHADE, linewidth=0.8, zorder=0)
    if key:
        axes.legend(handles=key, loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0, columnspacing=1.2)


def _height_range(shown: Dendrogram, layout: Layout, y: Any) -> tuple[float, float]:
    levels = [0.0, *y[list(layout.x)], *(shown.cheaper[2:] if shown.cheaper else ())]
    low, high = min(levels), max(levels)
    merges = y[shown.tree.n :][layout.steps]
    if shown.roots is None and max(layout.tips) >= shown.tree.n and (band := high - merges.min(initial=high)) > 0:
        # The last merges of a folded tree may all lie in a narrow band, far above zero.
        low = max(low, high - 3 * band) if low == 0 else low
    span = high - low or 1.0
    return low - 0.02 * span, low + 1.08 * span


def _merges(axes: Any, shown: Dendrogram, layout: Layout, y: Any) -> list[Any]:
    tree, x = shown.tree, layout.x
    width = 1.4 if len(layout.tips) <= 30 else 1.0 if len(layout.tips) <= MOST_LABELLED else 0.6
    crossovers, hidden = set(shown.crossovers), set(shown.hidden_reversals)
    lines: dict[str, list[Any]] = {INK: [], AMBER: [], RED: []}
    for step in layout.steps:
        node, children = tree.n + step, tree.children[step].tolist()
        colour = RED if step + 1 in crossovers else AMBER if step + 1 in hidden else INK
        lines[colour].append([(x[child], y[node]) for child in children])
        for child in children:
            descends = colour == RED and child >= tree.n and y[child] >= y[node]
            lines[RED if descends else INK].append([(x[child], y[child]), (x[child], y[node])])
        if len(layout.steps) <= _MOST_NUMBERED and not (shown.fault and shown.fault[0] == step + 1):
            place = {"xytext": (3, 2.5), "textcoords": "offset points", "fontsize": 8}
            axes.annotate(str(step + 1), (x[node], y[node]), color=FAINT if colour == INK else colour, **place)
    for colour, segments in lines.items():
        thickness = width if colour == INK else width + 0.7
        axes.add_collection(LineCollection(segments, colors=colour, linewidths=thickness, capstyle="projecting"))
    if alone := [x[tip] for tip in layout.tips if tip < tree.n and tree.deaths[tip] == tree.steps]:
        axes.plot(alone, np.zeros(len(alone)), "o", color=INK, markersize=2.5 * width, clip_on=False)
    named = {RED: "crossover", AMBER: "hidden reversal"}
    return [Line2D([], [], color=colour, linewidth=2, label=name) for colour, name in named.items() if lines[colour]]


def _folded(axes: Any, shown: Dendrogram, layout: Layout, y: Any) -> list[Any]:
    tree = shown.tree
    folded = [tip for tip in layout.tips if tip >= tree.n]
    if not folded:
        return []
    crossed = np.zeros(tree.steps, dtype=np.int64)
    crossed[np.array(list(shown.crossovers), dtype=np.int64) - 1] = 1
    inside = tree.step_sums(crossed)[folded] > 0
    triangles = [[(layout.x[tip] - 0.38, 0), (layout.x[tip] + 0.38, 0), (layout.x[tip], y[tip])] for tip in folded]
    fills = np.where(inside, _PALE_RED, SHADE)
    axes.add_collection(PolyCollection(triangles, facecolors=fills, edgecolors=FAINT, linewidths=0.5))
    named = {SHADE: "folded cluster (size)", _PALE_RED: "folded, with a crossover inside"}
    return [Patch(facecolor=fill, edgecolor=FAINT, label=name) for fill, name in named.items() if fill in fills]


def _fault(axes: Any, shown: Dendrogram, layout: Layout, y: Any) -> list[Any]:
    tree, x, key = shown.tree, layout.x, []
    if shown.fault is not None:
        step, label = shown.fault
        node = tree.n + step - 1
        if (holder := layout.holder(tree, node)) is not None:
            label += " (folded away)" * (holder != node)
            ring = {"markersize": 13, "markerfacecolor": "none", "markeredgewidth": 2, "clip_on": False}
            key += axes.plot(x[holder], y[holder], "o", color=_WRONG, label=label, gid="wrong-merge", zorder=5, **ring)
        if step - 1 in layout.steps:
            a, b = tree.children[step - 1].tolist()
            axes.plot([x[a], x[a], x[b], x[b]], [y[a], y[node], y[node], y[b]], color=_WRONG, linewidth=2.2)
    if shown.cheaper and all(node in x for node in shown.cheaper[:2]):
        a, b, level = shown.cheaper
        dashes = {"color": GREEN, "linewidth": 1.8, "label": "cheaper merge", "gid": "cheaper-merge", "zorder": 4}
        key += axes.plot([x[a], x[a], x[b], x[b]], [y[a], level, level, y[b]], "--", **dashes)
    return key


def _tip_labels(axes: Any, shown: Dendrogram, layout: Layout) -> None:
    tree, stride = shown.tree, -(-len(layout.tips) // MOST_LABELLED)
    labels = []
    for tip in layout.tips[::stride]:
        name = short(shown.name_of(int(tree.order[tree.starts[tip]])))
        labels.append(name if tip < tree.n else f"{name} … ({tree.sizes[tip]:,})")
    upright = max(map(len, labels)) * len(labels) > 9 * axes.bbox.width / axes.figure.dpi
    size = 9.5 if len(labels) <= 30 else 7.5 if len(labels) <= 60 else 6.5
    axes.set_xticks(range(0, len(layout.tips), stride), labels, rotation=90 * upright, fontsize=size)
    axes.tick_params(axis="x", length=2 * (stride > 1))
    notes = [f"one object in {stride} is named"] * (stride > 1)
    if layout.left_out:
        notes.append(f"the {layout.left_out:,} smallest trees of the forest are not drawn")
    axes.set_xlabel("; ".join(notes), color=FAINT)


def draw_cut(axes: Any, level: float) -> None:
    axes.axhline(level, color=GREEN, linewidth=1, linestyle="--")
    place = {"xycoords": ("axes fraction", "data"), "xytext": (0, 3), "textcoords": "offset points", "ha": "right"}
    axes.annotate(f"cut at {level:g}", (1, level), color=GREEN, fontsize=8, **place)
