"""The data itself: points with their constraint, and a heat map."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Rectangle

from hacproof.inspection.distances import float_coordinates, float_distances
from hacproof.model.data import Points
from hacproof.model.numbers import FloatArray, IntArray, largest_magnitude
from hacproof.model.pipeline.computing import block_of
from hacproof.model.problem import Problem
from hacproof.reporting.definitions import values_title
from hacproof.reporting.drawing.canvas import BLUE, FAINT, INK, MOST_VECTORS, cluster_colour, short
from hacproof.reporting.text import capitalized

_MOST_NAMED = 20
_MOST_VALUES = 8
_MOST_ROWS = 400
_MOST_POINTS = 20_000


def draw_points(
    axes: Axes, problem: Problem, name_of: Callable[[int], str], clusters: IntArray | None = None
) -> FloatArray:
    """Returns the places drawn. More than two coordinates are projected on their principal axes."""
    places, titles = _plane(float_coordinates(problem))
    few, edges = problem.n <= _MOST_NAMED, problem.constraint.edges
    if len(edges):
        axes.add_collection(LineCollection(list(places[edges]), colors=FAINT, zorder=1, linewidths=1.1 if few else 0.5))
    drawn = places[:: (stride := -(-problem.n // _MOST_POINTS))]
    colours = BLUE if clusters is None else list(map(cluster_colour, clusters[::stride].tolist()))
    dots = axes.scatter(drawn[:, 0], drawn[:, 1], s=26 if few else 6, color=colours, linewidths=0, zorder=3)
    dots.set_rasterized(len(drawn) > MOST_VECTORS)
    if few:
        _name_points(axes, places, edges, name_of)
    margin = 0.08 * np.ptp(places, axis=0).max()
    axes.update_datalim([places.min(axis=0) - margin, places.max(axis=0) + margin])
    axes.locator_params(nbins=5)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(title="Points, neighbours joined" if len(edges) else "Points", xlabel=titles[0], ylabel=titles[1])
    if not titles[1]:
        axes.set_yticks([])
    return places


def draw_heat_map(
    axes: Axes, problem: Problem, order: IntArray, name_of: Callable[[int], str], spans: Sequence[range] = ()
) -> None:
    """Rows come in the dendrogram's order. A large matrix is shown by evenly spaced rows, never whole.

    ``spans`` are the places in ``order`` of each cluster to outline.
    """
    stride = -(-problem.n // _MOST_ROWS)
    objects = order[::stride]
    values, title = heat_values(problem, objects)
    low, high = min(values.min(), 0), values.max() if len(objects) <= _MOST_NAMED else np.quantile(values, 0.99)
    high = high if high > low else max(values.max(), low + 1)
    norm = Normalize(low, high)
    if len(objects) <= _MOST_NAMED:
        edges = np.arange(len(objects) + 1) - 0.5
        cells: ScalarMappable = axes.pcolormesh(edges, edges, values, ec="white", lw=0.8, cmap="Blues", norm=norm)
        axes.set(aspect="equal", anchor="N", ylim=edges[[-1, 0]])
        names = [short(name_of(index), 12) for index in objects.tolist()]
        axes.set_xticks(range(len(names)), names, rotation=90 if max(map(len, names)) * len(names) > 24 else 0)
        axes.set_yticks(range(len(names)), names)
    else:
        cells = axes.imshow(values, interpolation="none", cmap="Blues", norm=norm)
        shown = "objects" if stride == 1 else f"one object in {stride}"
        axes.set(xticks=[], yticks=[], xlabel=f"{shown}, in the dendrogram's order", ylabel="the same objects")
    for number, span in enumerate(spans):
        corner, side, colour = span.start / stride - 0.5, len(span) / stride, cluster_colour(number)
        axes.add_patch(Rectangle((corner, corner), side, side, fill=False, color=colour, linewidth=1.6, clip_on=False))
    if len(objects) <= _MOST_VALUES and 0.1 <= largest_magnitude(values) < 100:
        # A third decimal, where two would make different values look alike.
        decimals = 3 if len(np.unique(values.round(2))) < len(np.unique(values.round(3))) and len(objects) < 7 else 2
        if not (values % 1).any():
            decimals = 0
        for (row, column), value in np.ndenumerate(values):
            ink = "white" if value - low > 0.55 * (high - low) else INK
            size = 8.5 if len(objects) < 5 else 7.5 if len(objects) < 7 else 6
            axes.text(column, row, f"{value:.{decimals}f}", ha="center", va="center", fontsize=size, color=ink)
    else:
        strip, extend = axes.inset_axes((1.03, 0, 0.04, 1)), "max" if values.max() > high else "neither"
        axes.figure.colorbar(cells, cax=strip, extend=extend).outline.set_visible(False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_title(title)


def _name_points(axes: Axes, places: FloatArray, edges: IntArray, name_of: Callable[[int], str]) -> None:
    """Each name goes on the side that is furthest from the point's edges, and from its nearest other point."""
    together: dict[tuple[float, float], list[int]] = {}
    for index, (x, y) in enumerate(places.tolist()):
        together.setdefault((x, y), []).append(index)
    sides = np.radians([90, 270, 0, 180, 45, 135, 225, 315])
    for spot, members in together.items():
        offsets = places - spot
        lengths = np.hypot(*offsets.T)
        nearest = np.where(lengths > 0, lengths, np.inf).argmin()
        crowding = np.append(edges[np.isin(edges, members).any(axis=1)], nearest)
        taken = np.arctan2(*offsets[crowding[lengths[crowding] > 0]].T[::-1])
        side = sides[np.cos(sides[:, None] - taken).max(axis=1, initial=-0.6).argmin()]
        dx, dy = round(np.cos(side)), round(np.sin(side))
        axes.annotate(
            short(", ".join(map(name_of, members)), 16),
            spot,
            xytext=(5 * np.cos(side), 5 * np.sin(side)),
            textcoords="offset points",
            ha=("right", "center", "left")[dx + 1],
            va=("top", "center", "bottom")[dy + 1],
            zorder=4,
        )


def _plane(coordinates: FloatArray) -> tuple[FloatArray, tuple[str, str]]:
    """The places, and the titles of the two axes."""
    if (columns := coordinates.shape[1]) <= 2:
        titles = ("coordinate 1", "coordinate 2") if columns == 2 else ("coordinate", "")
        return np.pad(coordinates, ((0, 0), (0, 2 - columns))), titles
    centred = coordinates - coordinates.mean(axis=0)
    directions = np.linalg.svd(centred[:: -(-len(centred) // 2_000)], full_matrices=False)[2][:2]
    places = np.pad(centred @ directions.T, ((0, 0), (0, 2 - len(directions))))
    return places, ("first principal axis", "second principal axis")


def heat_values(problem: Problem, objects: IntArray) -> tuple[FloatArray, str]:
    title = capitalized(values_title(problem))
    if isinstance(problem.data, Points):
        return np.ldexp(*float_distances(problem, objects)), title
    return block_of(problem.data, objects), title
