"""What surrounds a dendrogram's branches: its axes, the names of its tips, and the shading of a cut's clusters."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from hacproof.reporting.dendrogram import Dendrogram
from hacproof.reporting.drawing.canvas import INK, MOST_VECTORS, SHADE, cluster_colour, short

_STRIP_POINTS = 13  # the thickness of the strip that holds the clusters' numbers
_CHARACTER_POINTS = 6.5


class Frame:
    """Everything is drawn at (place along the tips, height), whichever way the tree lies."""

    def __init__(self, axes: Axes, shown: Dendrogram) -> None:
        self.axes, self.shown = axes, shown
        self.levels = np.concatenate([np.zeros(shown.tree.n), shown.heights])  # of each node
        turn = Affine2D.from_values(0, 1, 1, 0, 0, 0) if shown.is_sideways else Affine2D()
        self.transform = turn + axes.transData
        self.low, self.high = self._height_range()
        # Before the figure is laid out, these are only near the truth.
        width, height = (side * 72 / axes.figure.dpi for side in (axes.bbox.width, axes.bbox.height))
        self.tip_points = (height if shown.is_sideways else width) / len(shown.tips)
        room = width if shown.is_sideways else height
        self.strip = (self.high - self.low) * _STRIP_POINTS / room if shown.shaded else 0.0
        self._height_points, self._notes = room / (self.high - self.low), list[tuple[float, float]]()

    def add(self, collection: Collection) -> None:
        collection.set(transform=self.transform, rasterized=len(self.shown.tips) > MOST_VECTORS)
        self.axes.add_collection(collection, autolim=False)

    def plot(self, places: Sequence[float], heights: Sequence[float], style: str) -> Line2D:
        return self.axes.plot(places, heights, style, transform=self.transform)[0]

    def bracket(self, a: int, b: int, height: float, style: str) -> Line2D:
        """The line that joins two nodes."""
        x, y = self.shown.x, self.levels
        return self.plot([x[a], x[a], x[b], x[b]], [y[a], height, height, y[b]], style)

    def has_room(self, place: float, height: float) -> bool:
        """Whether a note there would cover no earlier one. If so, the room is taken."""
        along, across = place * self.tip_points, height * self._height_points
        spot = (across, along) if self.shown.is_sideways else (along, across)
        if height < self.low or any(abs(spot[0] - x) < 24 and abs(spot[1] - y) < 8 for x, y in self._notes):
            return False
        self._notes.append(spot)
        return True

    def note(self, text: str, place: float, height: float, colour: str, size: float) -> None:
        """Small text beside the foot of a stem."""
        style = {"color": colour, "fontsize": size, "in_layout": False}
        self.axes.annotate(text, (place, height), (2.5, 2.5), self.transform, "offset points", **style)  # type: ignore[arg-type]

    def _height_range(self) -> tuple[float, float]:
        shown = self.shown
        levels = [0.0, *self.levels[list(shown.x)], *(shown.cheaper[2:] if shown.cheaper else ())]
        low, high = min(levels), max(levels)
        band = high - min((shown.heights[step - 1] for step in shown.steps), default=high)
        if shown.roots is None and shown.is_folded and band > 0 and low == 0:
            # The last merges of a folded tree may all lie in a narrow band, far above zero.
            low = max(low, high - 3 * band)
        span = high - low or 1.0
        return low - 0.01 * span, low + 1.07 * span


def label_axes(frame: Frame) -> None:
    """Every tip is named, or none is."""
    axes, shown = frame.axes, frame.shown
    places = (-0.6, len(shown.tips) - 0.4)
    heights = (frame.low - frame.strip, frame.high)
    along, across = (axes.yaxis, axes.xaxis) if shown.is_sideways else (axes.xaxis, axes.yaxis)
    if shown.is_sideways:
        axes.set(xlim=heights, ylim=places[::-1])
    else:
        axes.set(xlim=places, ylim=heights)
    axes.spines["left" if shown.is_sideways else "bottom"].set_visible(False)
    across.set_label_text(shown.axis_title)
    if frame.levels[list(shown.x)].min() < 0:
        frame.plot(places, [0, 0], "-").set(color=SHADE, linewidth=0.8, zorder=0)

    names = [_tip_name(shown, tip) for tip in shown.tips] if shown.is_named else []
    crowded = _CHARACTER_POINTS * 1.2 * max(map(len, names), default=0) > frame.tip_points
    along.set_ticks(range(len(names)), names, fontsize=min(9, 1.15 * frame.tip_points))
    along.set_tick_params(length=0, labelrotation=90 if crowded and not shown.is_sideways else 0)
    along.set_label_text(_tips_title(shown))


def shade_clusters(frame: Frame) -> None:
    """Each cluster is shaded up to its highest merge, and numbered on a strip at its foot."""
    shown, tree = frame.shown, frame.shown.tree
    starts = tree.starts[shown.tips].tolist()
    tops = np.concatenate([np.zeros(tree.n), tree.subtree_max(shown.heights)])
    foot = frame.low - frame.strip
    for number, node in enumerate(shown.shaded):
        colour = cluster_colour(number)
        first, last = (bisect_left(starts, tree.starts[node] + offset) for offset in (0, tree.sizes[node]))
        left, right = first - 0.45, last - 0.55
        top = max(tops[node], 0, frame.low) + 0.015 * (frame.high - frame.low)
        for bottom, ceiling, opacity in ((frame.low, top, 0.13), (foot, frame.low, 0.5)):
            corners = [(left, bottom), (right, bottom), (right, ceiling), (left, ceiling)]
            frame.add(PolyCollection([corners], facecolors=colour, alpha=opacity, linewidths=0, zorder=0))
        digits = 1.3 if shown.is_sideways else len(str(number))
        size = min(8, 1.7 * (last - first) * frame.tip_points / digits)
        if size >= 4:
            middle = ((left + right) / 2, foot + frame.strip / 2)
            frame.axes.text(
                *middle, str(number), transform=frame.transform, ha="center", va="center", fontsize=size, color=INK
            ).set_gid(f"cluster-{number}")


def _tip_name(shown: Dendrogram, tip: int) -> str:
    tree = shown.tree
    name = short(shown.name_of(int(tree.order[tree.starts[tip]])))
    return name if tip < tree.n else f"{name} … ({tree.sizes[tip]:,})"


def _tips_title(shown: Dendrogram) -> str:
    if not shown.is_named:
        title = f"{len(shown.tips):,} objects, too many to name"
    else:
        title = "first object and size of each folded cluster" if shown.is_folded else "object"
    if shown.roots is None and (left_out := sum(root not in shown.x for root in shown.tree.roots.tolist())):
        title += f"; the {left_out:,} smallest trees of the forest are not drawn"
    return title
