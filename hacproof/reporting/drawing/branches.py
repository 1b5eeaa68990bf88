"""Draw a dendrogram as it is: a merge that is lower than its child hangs below it, and a forest stays apart."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hacproof.reporting.dendrogram import FOLDED_TIPS, Dendrogram
from hacproof.reporting.drawing.canvas import AMBER, BLUE, FAINT, GREEN, INK, RED, SHADE
from hacproof.reporting.drawing.frame import Frame, label_axes, shade_clusters

_PALE_RED = "#f3c4c8"
_WRONG = "#8e1fb0"
_REVERSALS = ("hidden_reversal", "crossover")  # their lines are thicker
# Matplotlib's properties for each sort of branch, in the order of drawing.
_LINES: dict[str, dict[str, Any]] = {
    "firm": {"color": INK, "label": "firm"},
    "tie": {"color": BLUE, "label": "depends on a tie (support)", "linestyle": (0, (2.5, 1.5))},
    "open": {"color": BLUE, "label": "not settled (support)", "linestyle": (0, (0.8, 1.4))},
    "unshared": {"color": AMBER, "label": "a cluster that the other lacks"},
    "hidden_reversal": {"color": AMBER, "label": "hidden reversal"},
    "crossover": {"color": RED, "label": "crossover"},
}


def draw_dendrogram(axes: Axes, shown: Dendrogram) -> None:
    if key := draw_branches(axes, shown):
        axes.legend(handles=key, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0, columnspacing=1.2)


def draw_branches(axes: Axes, shown: Dendrogram) -> list[Artist]:
    """All but the key, whose entries are returned."""
    if not np.abs(shown.heights).max(initial=0) < 1e300:
        steps = np.arange(1.0, shown.tree.steps + 1)
        shown = replace(shown, heights=steps, axis_title="step (the heights are too large to draw)", cheaper=None)
    frame = Frame(axes, shown)
    key = [*_branches(frame), *_folded(frame), *_fault(frame), *_cheaper(frame)]
    _numbers(frame)
    shade_clusters(frame)
    label_axes(frame)
    return key


def line_width(shown: Dendrogram) -> float:
    return 1.4 if len(shown.tips) <= 30 else 0.9 if len(shown.tips) <= FOLDED_TIPS else 0.6


def _branches(frame: Frame) -> list[Artist]:
    """Each node has a bar over its children, and a stem up to its parent."""
    shown, tree, x, y = frame.shown, frame.shown.tree, frame.shown.x, frame.levels
    reversals, width = _reversals(shown), line_width(shown)
    lines: dict[str, list[list[tuple[float, float]]]] = defaultdict(list)
    for node in x:
        step, parent = node - tree.n + 1, tree.n + int(tree.deaths[node])
        status, _ = shown.doubts.get(step, ("firm", ""))
        if step in shown.steps:
            lines[reversals.get(step, status)].append([(x[child], y[node]) for child in tree.children[step - 1]])
        if parent in x:
            hangs = step > 0 and y[node] >= y[parent] and reversals.get(parent - tree.n + 1) == "crossover"
            sort = "crossover" if hangs and status == "firm" else status
            lines[sort].append([(x[node], y[node]), (x[node], y[parent])])
        elif step <= 0:
            frame.plot([x[node]], [0.0], "o").set(color=INK, markersize=2.5 * width, clip_on=False)
    key: list[Artist] = []
    for sort, style in _LINES.items():
        if sort in lines:
            thickness, caps = width + 0.7 * (sort in _REVERSALS), "butt" if "linestyle" in style else "projecting"
            frame.add(LineCollection(lines[sort], linewidths=thickness, capstyle=caps, **style))
            if sort != "firm" or lines.keys() & {"tie", "open"}:
                key.append(Line2D([], [], linewidth=2 if sort in _REVERSALS else 1.5, **style))
    return key


def _reversals(shown: Dendrogram) -> dict[int, str]:
    return dict.fromkeys(shown.hidden_reversals, "hidden_reversal") | dict.fromkeys(shown.crossovers, "crossover")


def _numbers(frame: Frame) -> None:
    """The steps of a small tree; or the supports, of the largest clusters first, where there is room."""
    shown, tree, x, y = frame.shown, frame.shown.tree, frame.shown.x, frame.levels
    for node in sorted(x, key=lambda node: -tree.sizes[node]):
        step, parent = node - tree.n + 1, tree.n + int(tree.deaths[node])
        if shown.is_numbered and step in shown.steps and not (shown.fault and shown.fault[0] == step):
            sort = _reversals(shown).get(step)
            frame.note(str(step), x[node], y[node], _LINES[sort]["color"] if sort else FAINT, 8)
        elif (support := shown.doubts.get(step, ("", ""))[1]) and parent in x:
            is_long = len(x) < 60 or y[parent] - y[node] > 0.025 * (frame.high - frame.low)
            if is_long and frame.has_room(x[node], y[node]):
                frame.note(support, x[node], y[node], BLUE, 7)


def _folded(frame: Frame) -> list[Artist]:
    tree, x = frame.shown.tree, frame.shown.x
    if not (folded := [tip for tip in frame.shown.tips if tip >= tree.n]):
        return []
    is_crossover = np.isin(np.arange(1, tree.steps + 1), list(frame.shown.crossovers))
    fills = np.where(tree.step_sums(is_crossover.astype(np.int64))[folded] > 0, _PALE_RED, SHADE)
    triangles = [[(x[tip] - 0.38, 0), (x[tip] + 0.38, 0), (x[tip], frame.levels[tip])] for tip in folded]
    frame.add(PolyCollection(triangles, facecolors=fills, edgecolors=FAINT, linewidths=0.5))
    named = {SHADE: "folded cluster (size)", _PALE_RED: "folded, with a crossover inside"}
    return [Patch(facecolor=fill, edgecolor=FAINT, label=name) for fill, name in named.items() if fill in fills]


def _fault(frame: Frame) -> list[Artist]:
    """A ring on the merge, or on the folded cluster that it lies in."""
    shown, tree, y = frame.shown, frame.shown.tree, frame.levels
    if shown.fault is None:
        return []
    step, label = shown.fault
    node = holder = tree.n + step - 1
    while holder not in shown.x:
        if tree.deaths[holder] == tree.steps:
            return []
        holder = tree.n + int(tree.deaths[holder])
    ring = frame.plot([shown.x[holder]], [y[holder]], "o")
    ring.set(color=_WRONG, markersize=13, markerfacecolor="none", markeredgewidth=2, clip_on=False, zorder=5)
    ring.set(label=label if holder == node else f"{label} (folded away)", gid="wrong-merge")
    if step in shown.steps:
        a, b = tree.children[step - 1].tolist()
        frame.bracket(a, b, y[node], "-").set(color=_WRONG, linewidth=2.2)
    return [ring]


def _cheaper(frame: Frame) -> list[Artist]:
    if not (cheaper := frame.shown.cheaper) or not all(node in frame.shown.x for node in cheaper[:2]):
        return []
    dashes = frame.bracket(*cheaper, "--")
    dashes.set(color=GREEN, linewidth=1.8, label="cheaper merge", gid="cheaper-merge", zorder=4)
    return [dashes]
