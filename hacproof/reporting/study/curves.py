"""The figures of Section 5 that are drawn from the replicates."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.artist import setp
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, NullLocator, PercentFormatter, StrMethodFormatter
from scipy.ndimage import uniform_filter1d

from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.vocabulary import HEIGHTS
from hacproof.reporting.document import Picture
from hacproof.reporting.drawing.canvas import AMBER, BLUE, FAINT, INK
from hacproof.reporting.notation import AXIS_TITLES
from hacproof.reporting.study.maps import level_title, width_for
from hacproof.study.summary import Level, Summary


class _Style(NamedTuple):
    colour: str
    width: float
    cut_line: str


# The two curves often coincide. A thin dark line on a wide pale one leaves both in view.
_STYLES = {"HAC": _Style("#ee8a80", 3.2, "-"), "OCHAC": _Style("#12457e", 0.9, "--")}
_GAMMA_NAMES = {"cophenetic": "by cophenetic distance (the paper)", "steps": "by merge step (dendextend)"}
_LARGEST_SIZE = 8


def curve_pictures(summary: Summary) -> Iterator[Picture]:
    def picture(name: str, draw: Callable[[Summary, Figure], None], height: float, caption: str) -> Picture:
        return Picture(name, caption, partial(draw, summary), (width_for(summary.settings.levels), height))

    cuts = "Vertical lines mark the mean cut that the broken stick selects."
    smoothed = f"as a moving average over {_window(summary.n)} steps"
    caption = (
        "ESS over the total inertia, and m over the level's largest, at each step. Lines are means over the "
        f"replicates, and bands run from their least to their greatest. {cuts}"
    )
    yield picture("heights", _draw_heights, 4.8, caption)
    caption = (
        "The same runs by number of clusters, on a log scale that spreads out the last merges. Below, how far "
        f"OCHAC's ESS is under HAC's, cut off at the size of the largest gain on either side. {cuts}"
    )
    yield picture("last-merges", _draw_last_merges, 4.8, caption)
    caption = "Baker's gamma between HAC and OCHAC. Boxes hold the middle half of the replicates, and whiskers all."
    yield Picture("gamma", caption, partial(_draw_gamma, summary), (7, 4))
    caption = f"For each height, the share of replicates with a reversal at each step, {smoothed}."
    yield picture("reversals", _draw_reversals, 7, f"{caption} The original map has one run. {cuts}")
    caption = f"The size of the cluster that each step makes, up to {_LARGEST_SIZE}: the mean over replicates"
    yield picture("sizes", _draw_sizes, 3, f"{caption}, {smoothed}. Vertical lines are at n/2 and 3n/4.")


def _draw_heights(summary: Summary, figure: Figure) -> None:
    steps = np.arange(1, summary.n)
    for level, (top, bottom) in _columns(figure, summary, ["ESS / total inertia", "m / largest m"], "step"):
        for name, trees in level.variants.items():
            for axes, values in ((top, trees.ess_share), (bottom, trees.linkages / _largest_linkage(level))):
                _band(axes, steps, values, _STYLES[name], name)
                _mark_cut(axes, summary.n - trees.selected.mean(), _STYLES[name])
    low = min(np.quantile(level.hac.linkages, 0.02) / _largest_linkage(level) for level in summary.levels)
    if 0 < low < 0.1:  # the last few merges dwarf the rest, and would hide every reversal
        bottom.set(yscale="log", ylim=(low / 2, 1.3))
        bottom.yaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    _legend(figure, top)


def _draw_last_merges(summary: Summary, figure: Figure) -> None:
    counts = np.arange(summary.n - 1, 0, -1)
    reach = 0.01
    for level, (top, bottom) in _columns(figure, summary, ["m / largest m", "OCHAC's gain in ESS"], "clusters left"):
        for name, trees in level.variants.items():
            _band(top, counts, trees.linkages / _largest_linkage(level), _STYLES[name], name)
            for axes in (top, bottom):
                _mark_cut(axes, trees.selected.mean(), _STYLES[name])
        _band(bottom, counts, level.gains, _Style(INK, 1.1, "-"))
        bottom.axhline(0, color=FAINT, linewidth=0.7)
        reach = max(reach, np.nan_to_num(level.gains[:, summary.n // 2 :]).max())
    bottom.set(xscale="log", xlim=(summary.n, 0.8), ylim=(-1.2 * reach, 1.2 * reach))
    decades = [10**power for power in range(len(str(summary.n)))]
    bottom.set_xticks(decades, [f"{count // 1000}k" if count >= 1000 else str(count) for count in decades])
    bottom.xaxis.set_minor_locator(NullLocator())
    bottom.yaxis.set_major_formatter(PercentFormatter(1))
    _legend(figure, top)


def _draw_gamma(summary: Summary, figure: Figure) -> None:
    axes, levels = figure.subplots(), np.array(summary.settings.levels)
    width = np.diff(levels).min(initial=15) / 4
    for (definition, name), colour, side in zip(_GAMMA_NAMES.items(), (BLUE, AMBER), (-0.6, 0.6), strict=True):
        values = [level.gamma[definition] for level in summary.levels]
        places = levels + side * width
        parts = axes.boxplot(values, positions=places, widths=width, whis=(0, 100), manage_ticks=False)
        for lines in parts.values():
            setp(lines, color=colour)
        axes.plot(places, [one.mean() for one in values], ".-", color=colour, linewidth=0.7, label=name)
    axes.axhline(0, color=FAINT, linewidth=0.7)
    axes.set(xticks=levels, xlabel="perturbation level (%)", ylabel="Baker's gamma")
    _legend(figure, axes)


def _draw_reversals(summary: Summary, figure: Figure) -> None:
    steps = np.arange(1, summary.n)
    rows = [f"{AXIS_TITLES[height]}:\nshare reversed" for height in HEIGHTS]
    for level, column in _columns(figure, summary, rows, "step", sharey="all"):
        for axes, height in zip(column, HEIGHTS, strict=True):
            for name, trees in level.variants.items():
                _curve(axes, steps, _smoothed(trees.reversed[height].mean(axis=0)), _STYLES[name], name)
                _mark_cut(axes, summary.n - trees.selected.mean(), _STYLES[name])
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    _legend(figure, axes)


def _draw_sizes(summary: Summary, figure: Figure) -> None:
    steps = np.arange(1, summary.n)
    for level, (axes,) in _columns(figure, summary, ["size of the new cluster"], "step"):
        for name, trees in level.variants.items():
            _curve(axes, steps, _smoothed(trees.sizes.mean(axis=0)), _STYLES[name], name)
        for share in (1 / 2, 3 / 4):
            axes.axvline(share * summary.n, color=FAINT, linestyle=":", linewidth=0.8, zorder=0)
    axes.set_ylim(1.8, _LARGEST_SIZE)
    _legend(figure, axes)


def _columns(
    figure: Figure, summary: Summary, rows: Sequence[str], across: str, sharey: Literal["row", "all"] = "row"
) -> Iterator[tuple[Level, list[Axes]]]:
    """Each perturbation level with its column of axes. ``rows`` and ``across`` name the axes."""
    grid = figure.subplots(len(rows), len(summary.levels), sharex=True, sharey=sharey, squeeze=False)
    figure.supxlabel(across, fontsize="medium")
    for axes, name in zip(grid[:, 0], rows, strict=True):
        axes.set_ylabel(name)
    for level, column in zip(summary.levels, grid.T, strict=True):
        column[0].set_title(level_title(level.level))
        yield level, list(column)


def _legend(figure: Figure, axes: Axes) -> None:
    handles, names = axes.get_legend_handles_labels()
    figure.legend(handles, names, loc="outside upper center", ncols=len(names))


def _band(axes: Axes, x: IntArray, values: FloatArray, style: _Style, name: str | None = None) -> None:
    low, high = values.min(axis=0), values.max(axis=0)
    axes.fill_between(x, low, high, color=style.colour, alpha=0.2, linewidth=0, rasterized=True)
    _curve(axes, x, values.mean(axis=0), style, name)


def _curve(axes: Axes, x: IntArray, y: FloatArray, style: _Style, name: str | None) -> None:
    axes.plot(x, y, color=style.colour, linewidth=style.width, label=name)


def _mark_cut(axes: Axes, place: float, style: _Style) -> None:
    axes.axvline(place, color=style.colour, linestyle=style.cut_line, linewidth=0.8, zorder=1)


def _largest_linkage(level: Level) -> float:
    return max(np.abs(trees.linkages).max() for trees in level.both) or 1.0


def _window(n: int) -> int:
    """The paper's 50 steps, or a tenth of a small map."""
    return max(1, min(50, n // 10))


def _smoothed(values: FloatArray) -> FloatArray:
    return uniform_filter1d(values, _window(len(values) + 1), mode="reflect")
