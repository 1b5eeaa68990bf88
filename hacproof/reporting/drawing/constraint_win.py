"""Figure 2: a constrained run against the unconstrained one, on the same data."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.spatial import ConvexHull

from hacproof.model.data import Points
from hacproof.model.numbers import FloatArray
from hacproof.reporting.drawing.branches import draw_dendrogram
from hacproof.reporting.drawing.canvas import BLUE, GREEN, RED
from hacproof.reporting.drawing.panels import draw_heat_map, draw_points
from hacproof.reporting.notation import AXIS_TITLES
from hacproof.reporting.shown_run import ShownRun


def draw_constraint_win(constrained: ShownRun, free: ShownRun, step: int, figure: Figure) -> None:
    """Compares the partitions that ``step`` leaves."""
    problem, count = constrained.problem, constrained.problem.n - step
    method = "OCHAC" if problem.constraint.kind == "order" else "CCHAC"
    runs = [(method, constrained, RED, "o-"), ("HAC", free, BLUE, "s--")]
    upper, middle, lower = figure.subfigures(3, 1, squeeze=False, height_ratios=[3, 2.4, 2.6])[:, 0]
    panels = upper.subplots(1, 3 if isinstance(problem.data, Points) else 1, squeeze=False)[0]
    draw_heat_map(panels[-1], problem, np.arange(problem.n), constrained.drawn_name)
    for axes, (name, run, colour, _) in zip(panels[:-1], runs, strict=False):
        places = draw_points(axes, run.problem, run.drawn_name)
        for members in run.hierarchy.cut(count).clusters:
            _outline(axes, places[members], 0.09 * np.ptp(places, axis=0).max(), colour)
        ess = run.hierarchy.to_linkage("ess")[step - 1, 2]
        axes.set_title(f"{name}: {count} clusters, ESS {ess:.4g}")
    for axes, height in zip(middle.subplots(1, 2), ("linkage", "ess"), strict=True):
        for name, run, colour, style in runs:
            values = run.hierarchy.to_linkage(height)[:, 2]
            axes.plot(np.arange(len(values)) + 1, values, style, color=colour, label=name, markersize=4, linewidth=1.3)
        axes.axvline(step, color=GREEN, linewidth=1, label=f"{count} clusters", zorder=0)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="step", ylabel=AXIS_TITLES[height])
        axes.legend(loc="upper left")
    for axes, (name, run, _, _) in zip(lower.subplots(1, 2), runs, strict=True):
        draw_dendrogram(axes, run.dendrogram("linkage").first(step))
        axes.set_title(f"{name}, up to step {step}")


def _outline(axes: Axes, places: FloatArray, radius: float, colour: str) -> None:
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    rims = (places[:, None] + (radius or 1) * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(-1, 2)
    axes.fill(*rims[ConvexHull(rims).vertices].T, facecolor=(colour, 0.16), linewidth=0, zorder=0)
