"""Pictures of the map itself, before and after perturbation."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from hacproof.model.numbers import FloatArray
from hacproof.reporting.document import Picture
from hacproof.study.contact_map import ContactMap
from hacproof.study.perturbation import replicate_map
from hacproof.study.settings import Settings

_DETAIL_BINS = 100


def width_for(levels: Sequence[int]) -> float:
    return max(6, 0.8 + 1.6 * len(levels))


def level_title(level: int) -> str:
    return f"level {level}%" if level else "original"


def map_picture(contacts: ContactMap) -> Picture:
    caption = "The map's upper triangle, turned so that the diagonal lies along the axis."
    return Picture("map", caption, partial(_draw_map, contacts), (8, 3.9))


def perturbations_picture(contacts: ContactMap, settings: Settings) -> Picture:
    caption = (
        "The first replicate at each level, in the colours of the map. Top: all bins, averaged into pixels. "
        "Bottom: the middle of the diagonal, entry by entry."
    )
    draw = partial(_draw_perturbations, contacts, settings)
    return Picture("perturbations", caption, draw, (width_for(settings.levels), 3.6))


def _draw_map(contacts: ContactMap, figure: Figure) -> None:
    axes, n = figure.subplots(), contacts.n
    pixels, span = _averaged(contacts.matrix(), 500)
    shown = axes.imshow(pixels, extent=(0, span, span, 0), norm=_scale(contacts), cmap="Reds", interpolation="nearest")
    turn = Affine2D.from_values(0.5, 0.5, 0.5, -0.5, 0, 0)
    shown.set_transform(turn + axes.transData)
    axes.set(xlim=(0, n), ylim=(0, n / 2), yticks=[], xlabel="bin")
    axes.spines["left"].set_visible(False)
    figure.colorbar(shown, ax=axes, label="entry", shrink=0.6, extend="max")


def _draw_perturbations(contacts: ContactMap, settings: Settings, figure: Figure) -> None:
    grid = figure.subplots(2, len(settings.levels), sharex="row", sharey="row", squeeze=False)
    first = max(0, (contacts.n - _DETAIL_BINS) // 2)
    last, scale = min(contacts.n, first + _DETAIL_BINS), _scale(contacts)
    for level, (whole, detail) in zip(settings.levels, grid.T, strict=True):
        matrix = replicate_map(contacts, settings.seed, level, 1).matrix()
        pixels, span = _averaged(matrix, 200)
        whole.set_title(level_title(level))
        parts = (whole, pixels, 0, span), (detail, matrix[first:last, first:last], first, last)
        for axes, image, start, end in parts:
            axes.imshow(image, extent=(start, end, end, start), norm=scale, cmap="Reds", interpolation="nearest")
            axes.locator_params(nbins=3, integer=True)
    figure.supxlabel("bin", fontsize="medium")


def _scale(contacts: ContactMap) -> Normalize:
    """The top of the scale ignores the largest entries, two per bin, which would wash out the rest."""
    top = np.quantile(contacts.values, max(0.9, 1 - 2 * contacts.n / len(contacts.values)))
    return Normalize(min(0, contacts.values.min()), max(0, top))


def _averaged(matrix: FloatArray, pixels: int) -> tuple[FloatArray, int]:
    """Means over square blocks, and the number of bins that the blocks span."""
    side = math.ceil(len(matrix) / pixels)
    starts = np.arange(0, len(matrix), side)
    sizes = np.diff(starts, append=len(matrix))
    sums = np.add.reduceat(np.add.reduceat(matrix, starts, axis=1), starts, axis=0)
    return sums / np.outer(sizes, sizes), side * len(starts)
