"""A figure as SVG or PNG for print, drawn by matplotlib."""

import io
import threading
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import StrMethodFormatter

from estimation.reports.figures.shapes import AXIS_LINE, GRID, INK, Area, Axis, Figure, Label, Line, Points
from estimation.reports.renderers.drawn_figures import DrawnFigures

_MAP_SIZE_INCHES = (6.7, 4.6)
_GRAPH_SIZE_INCHES = (6.7, 2.55)
_MARKERS = {"circle": "o", "diamond": "D", "triangle": "^", "cross": "x"}
_STYLE: dict = {
    "font.size": 8,
    "text.color": INK,
    # Users' text stays text, even with dollar signs in it.
    "text.parse_math": False,
    "axes.edgecolor": AXIS_LINE,
    "axes.axisbelow": True,
    "svg.fonttype": "none",
    # Makes the same figure give the same bytes.
    "svg.hashsalt": "epm",
}
# matplotlib's settings are global, and the server draws in several threads.
_DRAWING = threading.Lock()
_DRAWN = DrawnFigures()


def svg_figure(figure: Figure) -> str:
    """Return a figure as SVG, whose text can be selected and searched."""
    return _file_of(figure, format="svg", metadata={"Date": None}).decode()


def png_figure(figure: Figure) -> bytes:
    """Return a figure as PNG, for Word."""
    return _file_of(figure, format="png", dpi=200)


def _file_of(figure: Figure, **file_options: Any) -> bytes:
    with _DRAWING:
        return _DRAWN.file_of(figure, file_options["format"], lambda: _draw(figure, file_options))


def _draw(figure: Figure, file_options: dict[str, Any]) -> bytes:
    content = io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # A region's name may be in a script that the font lacks. The caption and the tables still show it.
        warnings.filterwarnings("ignore", "Glyph")
        _canvas_of(figure).savefig(content, **file_options, bbox_inches="tight", pad_inches=0.03)
    return content.getvalue()


def _canvas_of(figure: Figure) -> Canvas:
    canvas = Canvas(figsize=_MAP_SIZE_INCHES if figure.aspect else _GRAPH_SIZE_INCHES, layout="constrained")
    axes = canvas.add_subplot()
    for zorder, layer in enumerate(figure.layers, start=1):
        match layer:
            case Area():
                _draw_area(axes, layer, zorder)
            case Line():
                _draw_line(axes, layer, zorder)
            case Points():
                _draw_points(axes, layer, zorder)
    for label in figure.labels:
        _draw_label(axes, label)
    _label_axis(axes.xaxis, figure.x)
    _label_axis(axes.yaxis, figure.y)
    if figure.x.range:
        axes.set_xlim(*figure.x.range)
    if figure.y.range:
        axes.set_ylim(*figure.y.range)
    axes.grid(color=GRID, linewidth=0.5)
    if figure.aspect:
        axes.set_aspect(figure.aspect)
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=7)
    else:
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False, borderaxespad=0.1)
    return canvas


def _label_axis(drawn: DrawnAxis, axis: Axis) -> None:
    drawn.set_label_text(str(axis.title))
    drawn.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    if axis.ticks:
        drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()))


def _draw_label(axes: Axes, label: Label) -> None:
    background = {"facecolor": "white", "edgecolor": "none", "pad": 2}
    axes.text(label.x, label.y, str(label.text), ha="center", va="center", bbox=background, weight="bold", zorder=100)


def _draw_area(axes: Axes, area: Area, zorder: int) -> None:
    closed_rings = [Path([*ring, ring[0]], closed=True) for ring in area.rings]
    path = Path.make_compound_path(*closed_rings)
    patch = PathPatch(
        path,
        facecolor=area.colour,
        edgecolor=area.edge or "none",
        linewidth=0.5,
        alpha=area.opacity,
        label=str(area.name) if area.in_legend else "",
        zorder=zorder,
    )
    # `add_patch` would find the limits one segment at a time, which is slow for a coast.
    axes.add_artist(patch)
    axes.update_datalim(path.vertices)


def _draw_line(axes: Axes, line: Line, zorder: int) -> None:
    # None becomes NaN, which breaks the line.
    axes.plot(
        np.array(line.x, dtype=float),
        np.array(line.y, dtype=float),
        linestyle="--" if line.dashed else "-",
        color=line.colour,
        linewidth=1.4,
        label=str(line.name) if line.in_legend else "",
        zorder=zorder,
    )


def _draw_points(axes: Axes, points: Points, zorder: int) -> None:
    is_outlined = points.marker in ("triangle", "cross")
    axes.plot(
        points.x,
        points.y,
        linestyle="none",
        marker=_MARKERS[points.marker],
        markersize=points.size * 0.75,
        color=points.colour,
        markerfacecolor="none" if is_outlined else points.colour,
        markeredgewidth=0.6 if is_outlined else 0,
        alpha=points.opacity,
        label=str(points.name),
        zorder=zorder,
    )
