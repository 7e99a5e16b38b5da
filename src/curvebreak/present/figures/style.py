"""What all figures share. Nothing here changes Matplotlib's global settings."""

import textwrap
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure, SubplotParams
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import Bbox, offset_copy

from curvebreak.present.figures.fonts import families
from curvebreak.present.plain import printable

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
BLUE, ORANGE, GREEN = PALETTE[:3]
INK, GREY, PALE = "#1A1A1A", "#767676", "#D0D0D0"
DIVERGING = "RdBu_r"
SEQUENTIAL: Colormap = ListedColormap(mpl.colormaps["viridis"](np.linspace(0, 0.85, 256)))
MARKERS = "os^Dv<"
SIZE = (6.4, 3.8)  # inches
_LANE_GAP = 0.12  # of a lane's height

Entries = list[tuple[Any, str]]  # of a key: something drawn, and its name


def new_figure(size: tuple[float, float] = SIZE) -> Figure:
    """A figure that pyplot knows of, so that ``plt.show()`` and notebooks display it."""
    from matplotlib import pyplot

    layout = ConstrainedLayoutEngine(w_pad=0.08, h_pad=0.08)
    return pyplot.figure(figsize=size, layout=layout, subplotpars=rough_margins(size[0]))


def rough_margins(width: float) -> SubplotParams:
    """Keys are fitted before the layout runs, so the axes must start near their final width."""
    return SubplotParams(left=0.6 / width, right=1 - 0.1 / width, wspace=0.22)


def canvas(ax: Axes | None) -> Axes:
    """The axes to draw on: the caller's, or those of a new figure."""
    ax = new_figure().add_subplot() if ax is None else ax
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def lanes(ax: Axes, count: int) -> list[Axes]:
    """The axes cut into so many, one above another, for things that each have their own unit."""
    if count == 1:
        return [ax]
    ax.set_axis_off()
    pitch = 1 / (count - _LANE_GAP)
    strips = [
        canvas(ax.inset_axes((0, number * pitch, 1, (1 - _LANE_GAP) * pitch)))
        for number in reversed(range(count))
    ]
    for strip in strips:
        strip.tick_params(axis="y", labelsize="small")
        strip.yaxis.label.set_fontsize("small")
    for strip in strips[:-1]:
        strip.tick_params(labelbottom=False)
        strip.sharex(strips[-1])
    return strips


def literal(text: str, most: int = 60) -> str:
    """Users' text, cut to a length that fits, in a form that Matplotlib will not typeset."""
    text = printable(text)
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


def wrapped(text: str, width: int) -> str:
    """Users' text in full, on as many lines as it takes."""
    return textwrap.fill(printable(text), width).replace("$", r"\$")


def axis_label(name: str, unit: str | None = None) -> str:
    # Only plain words get a capital: "pH" and "tas" are not "PH" and "Tas".
    if name.islower() and " " in name:
        name = name[0].upper() + name[1:]
    label = f"{name:.60} ({unit:.30})" if unit else f"{name:.60}"
    return wrapped(label, 32 if len(label) <= 32 or len(label) > 42 else 26)  # no orphaned unit


def name_axis(axis: Axis, name: str, unit: str | None = None) -> None:
    label = axis_label(name, unit)
    axis.set_label_text(label, fontfamily=families(label))


def ordered_colours(count: int) -> list[Any]:
    """Dark to light, for things that have an order, such as ridges."""
    return [BLUE] if count == 1 else list(SEQUENTIAL(np.linspace(0, 0.85, count)))


def series_look(number: int) -> dict[str, Any]:
    """A colour and a marker, so that series differ in black and white too."""
    return {"color": PALETTE[number % len(PALETTE)], "marker": MARKERS[number % len(MARKERS)]}


def halo(width: float) -> dict[str, Any]:
    """Line options that keep a line of this width visible on a busy ground."""
    return {
        "linewidth": width,
        "path_effects": [withStroke(linewidth=width + 1.6, foreground="white")],
    }


def legend(ax: Axes, entries: Entries, title: str | None = None, lift: float = 0) -> None:
    """A key above the axes, where it hides no data, in as few rows as fit.

    ``lift`` leaves so many points free beneath it.
    """
    entries = [(drawn, name) for name, drawn in {name: drawn for drawn, name in entries}.items()]
    font = {"family": families(title or "", *(name for _, name in entries)), "size": "small"}
    anchor = offset_copy(ax.transAxes, ax.figure.figure, y=lift, units="points")
    for columns in range(len(entries), 0, -1):
        key = ax.legend(
            *zip(*entries, strict=True),
            title=title,
            title_fontproperties=font,
            alignment="left",
            loc="lower left",
            bbox_to_anchor=(0, 1),
            bbox_transform=anchor,
            ncols=columns,
            frameon=False,
            prop=font,
            borderaxespad=0.3,
            borderpad=0.1,
            columnspacing=1.2,
            handlelength=1.6,
            handletextpad=0.5,
            labelspacing=0.25,
        )
        if key.get_window_extent().width <= ax.bbox.width:
            break
    if entries:
        for text in (key.get_title(), *key.get_texts()):
            _fold(text, 0.9 * ax.bbox.width)
        key.set_in_layout(False)
        ax.add_artist(_Headroom()).set_clip_on(False)


def _fold(text: Text, pixels: float) -> None:
    if (width := text.get_window_extent().width) > pixels:
        letters = max(12, int(len(text.get_text()) * pixels / width))
        text.set_text(textwrap.fill(text.get_text(), letters, break_long_words=False))


class _Headroom(Artist):
    """Claims the key's height in the layout, but not its width.

    Layout would narrow the axes to make room for a key that overhangs them, whereupon it
    overhangs more, until nothing is left of them.
    """

    def get_tightbbox(self, renderer: Any = None) -> Bbox:
        ax: Any = self.axes
        key = ax.get_legend()
        top = key.get_window_extent(renderer).y1 if key else ax.bbox.y1
        return Bbox.from_extents(ax.bbox.x0, ax.bbox.y0, ax.bbox.x1, top)
