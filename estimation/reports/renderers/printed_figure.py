"""A figure as SVG or PNG for print, drawn by matplotlib."""

import io
import threading
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import StrMethodFormatter

from estimation.reports.figures.shapes import GRID, INK, Area, Figure, Line, Points

_MARKERS = {"circle": "o", "diamond": "D", "triangle": "^", "cross": "x"}
_STYLE: dict = {
    "font.size": 8,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": "#9aa7b1",
    "axes.axisbelow": True,
    "svg.fonttype": "none",
    "svg.hashsalt": "epm",
}
# matplotlib's settings are global, and the server draws in several threads.
_DRAWING = threading.Lock()


def svg_figure(figure: Figure) -> str:
    return _drawn(figure, format="svg", metadata={"Date": None}).decode()


def png_figure(figure: Figure) -> bytes:
    return _drawn(figure, format="png", dpi=200)


def _drawn(figure: Figure, **file: Any) -> bytes:
    with _DRAWING, mpl.rc_context(_STYLE):
        canvas = Canvas(figsize=(6.7, 4.6 if figure.aspect else 2.55), layout="constrained")
        axes = canvas.add_subplot()
        for order, layer in enumerate(figure.layers, 1):
            _draw(axes, layer, order)
        for label in figure.labels:
            box = {"facecolor": "white", "edgecolor": "none", "pad": 2}
            axes.text(label.x, label.y, label.text, ha="center", va="center", bbox=box, weight="bold", zorder=100)
        for drawn, axis, set_range in ((axes.xaxis, figure.x, axes.set_xlim), (axes.yaxis, figure.y, axes.set_ylim)):
            drawn.set_label_text(axis.title)
            drawn.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
            if axis.ticks:
                drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()))
            if axis.range:
                set_range(*axis.range)
        axes.grid(color=GRID, linewidth=0.5)
        if figure.aspect:
            axes.set_aspect(figure.aspect)
            axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=7)
        else:
            axes.spines[["top", "right"]].set_visible(False)
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False, borderaxespad=0.1)
        out = io.BytesIO()
        with warnings.catch_warnings():
            # A region's name may be in a script that the font lacks. The caption and tables still show it.
            warnings.filterwarnings("ignore", "Glyph")
            canvas.savefig(out, **file, bbox_inches="tight", pad_inches=0.03)
        return out.getvalue()


def _draw(axes: Axes, layer: Points | Line | Area, order: int) -> None:
    if isinstance(layer, Area):
        path = Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in layer.rings))
        patch = PathPatch(path, fc=layer.colour, ec=layer.edge or "none", lw=0.5, alpha=layer.opacity, zorder=order)
        patch.set_label(layer.name if layer.in_legend else "")
        axes.add_artist(patch)
        axes.update_datalim(path.vertices)
    elif isinstance(layer, Line):
        x, y = np.array([layer.x, layer.y], dtype=float)
        label, style = layer.name if layer.in_legend else "", "--" if layer.dashed else "-"
        axes.plot(x, y, style, color=layer.colour, linewidth=1.4, label=label, zorder=order)
    else:
        outlined = layer.marker in ("triangle", "cross")
        axes.plot(
            layer.x,
            layer.y,
            linestyle="none",
            marker=_MARKERS[layer.marker],
            markersize=layer.size * 0.75,
            color=layer.colour,
            markerfacecolor="none" if outlined else layer.colour,
            markeredgewidth=0.6 if outlined else 0,
            alpha=layer.opacity,
            label=layer.name,
            zorder=order,
        )
