"""Lay out the figures of one run."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from hacproof.metrics import metric_and_power
from hacproof.model.data import Points
from hacproof.model.problem import Problem
from hacproof.reporting.dendrogram import Dendrogram
from hacproof.reporting.document import Picture
from hacproof.reporting.drawing.branches import draw_dendrogram
from hacproof.reporting.drawing.canvas import GREEN
from hacproof.reporting.drawing.panels import draw_heat_map, draw_points
from hacproof.reporting.shown_run import ShownRun
from hacproof.reporting.text import Text

MOST_SMALL = 12  # objects, and letters of a label, up to which the data and the dendrogram share one row
PRINT_INCHES, SCREEN_INCHES = 7.0, 10.0  # a figure's width, at which its text has a natural size
_MOST_EDGES = 30  # more are a tangle
_TIP_SHARE = 0.0107  # of the width, for each name down a sideways dendrogram


def is_small(problem: Problem) -> bool:
    return max([problem.n, *map(len, problem.labels or ())]) <= MOST_SMALL


def has_points_panel(problem: Problem) -> bool:
    """Whether a plot of the points can be read. A projection says nothing of a metric other than the Euclidean."""
    if not isinstance(problem.data, Points) or len(problem.constraint.edges) > _MOST_EDGES:
        return False
    return problem.data.values.shape[1] <= 2 or metric_and_power(problem.metric)[0].is_euclidean


def dendrogram_picture(
    shown: Dendrogram, name: str, caption: Text, height: float = 4.4, width: float = SCREEN_INCHES
) -> Picture:
    if shown.is_sideways:
        height = 0.9 + _TIP_SHARE * width * len(shown.tips)
    return Picture(name, caption, lambda figure: draw_dendrogram(figure.subplots(), shown), (width, height))


def data_picture(run: ShownRun, name: str, caption: Text) -> Picture:
    """The points if they can be read, and the heat map."""
    share = 1 if has_points_panel(run.problem) else 0.6
    return Picture(name, caption, lambda figure: _draw_data(figure, run), (share * PRINT_INCHES, 3.4), share=share)


def overview_picture(run: ShownRun, shown: Dendrogram, name: str, caption: Text, cut: float | None = None) -> Picture:
    """The data beside the dendrogram, or above it if they are not small. ``cut`` is a height to draw a line at."""

    def draw(figure: Figure) -> None:
        if is_small(run.problem):
            axes = _draw_data(figure, run, [1.2])
        else:
            upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=[3.4, 4.6])[:, 0]
            _draw_data(upper, run)
            axes = lower.subplots()
        draw_dendrogram(axes, shown)
        if cut is not None:
            axes.axhline(cut, color=GREEN, linewidth=1, linestyle="--")
            edge = ("axes fraction", "data")
            axes.annotate(f"cut at {cut:g}", (1, cut), (0, 3), edge, "offset points", ha="right", c=GREEN, size=8)

    return Picture(name, caption, draw, (9, 3.2) if is_small(run.problem) else (SCREEN_INCHES, 8))


def _draw_data(figure: FigureBase, run: ShownRun, beside: Sequence[float] = ()) -> Axes:
    """``beside`` are the widths of further panels. Returns the last panel."""
    count = 2 if has_points_panel(run.problem) else 1
    widths = [*[1] * count, *beside]
    panels = figure.subplots(1, len(widths), squeeze=False, width_ratios=widths, gridspec_kw={"wspace": 0.06})[0]
    if count == 2:
        clusters = None if run.count is None else run.tree.partition_after(run.tree.n - run.count)
        draw_points(panels[0], run.problem, run.drawn_name, clusters)
    spans = [range(run.tree.starts[node], run.tree.starts[node] + run.tree.sizes[node]) for node in run.marked_nodes]
    draw_heat_map(panels[count - 1], run.problem, run.tree.order, run.drawn_name, spans)
    return panels[-1]
