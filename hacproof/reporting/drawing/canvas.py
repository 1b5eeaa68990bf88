"""Turn a `Picture` into an image, whatever the user's Matplotlib settings, and without changing them."""

import io
import warnings
from collections.abc import Iterable

import matplotlib.style
from matplotlib.figure import Figure

from hacproof.reporting.document import Picture
from hacproof.reporting.text import one_line

INK, FAINT, SHADE = "#26323d", "#8793a0", "#dde3e9"
BLUE, RED, AMBER, GREEN = "#1f66b0", "#c8202f", "#c77700", "#1a7f46"
MOST_VECTORS = 400  # marks, past which they are stored as pixels, to keep a file small
_CLUSTER_COLOURS = ("#1f77b4", "#ff7f0e", "#2ca02c", "#9467bd", "#e377c2", "#17becf", "#8c564b", "#bcbd22", "#d62728")

_SETTINGS: dict[str, object] = {
    "text.parse_math": False,  # a label such as "$5 to $9" is text
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.edgecolor": FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK),
    **dict.fromkeys(("xtick.color", "ytick.color"), FAINT),
    "svg.fonttype": "none",  # the viewer's fonts cover every script, and the labels can be searched
    "svg.hashsalt": "hacproof",
    "pdf.fonttype": 42,  # journals refuse Type 3
}
_UNDATED: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
    "png": {},
}


def images(picture: Picture, suffixes: Iterable[str]) -> dict[str, bytes]:
    """A suffix is "svg", "pdf" or "png"."""
    made = {}
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font|Matplotlib currently does not support")
        figure = Figure(figsize=picture.inches, layout="constrained")
        picture.draw(figure)
        figure.draw_without_rendering()
        figure.set_layout_engine(None)  # laid out once, for every format
        for suffix in suffixes:
            figure.savefig(buffer := io.BytesIO(), format=suffix, dpi=160, metadata=_UNDATED[suffix])
            made[suffix] = buffer.getvalue()
    return made


def cluster_colour(number: int) -> str:
    return _CLUSTER_COLOURS[number % len(_CLUSTER_COLOURS)]


def short(label: str, length: int = 28) -> str:
    """Long labels often share their start or their end, so it is the middle that goes."""
    label = one_line(label)
    return label if len(label) <= length else f"{label[: length // 2 - 1]}…{label[-(length // 2) :]}"
