"""A figure as the data and layout that plotly.js draws."""

from html import escape
from typing import Any, TypeAlias

from epmsite.text import Text
from estimation.reports.figures.shapes import AXIS_LINE, GRID, INK, Area, Axis, Figure, Label, Layer, Line, Points

# Nested options, with the keys that plotly.js documents.
PlotlyJson: TypeAlias = dict[str, Any]

PIXELS_PER_POINT = 1.2
_SYMBOLS = {"circle": "circle", "diamond": "diamond", "triangle": "triangle-up-open", "cross": "x"}


def plotly_figure(figure: Figure) -> PlotlyJson:
    """Return the `data` and the `layout` for `Plotly.newPlot`."""
    layout: PlotlyJson = {
        "xaxis": _axis(figure.x),
        "yaxis": _axis(figure.y),
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "margin": {"l": 60, "r": 12, "t": 8, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hovermode": "closest",
        "showlegend": True,
        "annotations": [_annotation(label) for label in figure.labels],
    }
    if figure.aspect:
        layout["yaxis"] |= {"scaleanchor": "x", "scaleratio": figure.aspect}
        for axis in ("xaxis", "yaxis"):
            layout[axis] |= {"constrain": "domain", "mirror": True}
    return {"data": [_trace(layer) for layer in figure.layers], "layout": layout}


def _escaped(text: Text) -> str:
    """Keep users' text as text. plotly.js would read tags in it."""
    return escape(str(text), quote=False)


def _annotation(label: Label) -> PlotlyJson:
    return {
        "text": _escaped(label.text),
        "x": label.x,
        "y": label.y,
        "showarrow": False,
        "bgcolor": "#fff",
        "font": {"size": 14, "weight": 700},
    }


def _axis(axis: Axis) -> PlotlyJson:
    options: PlotlyJson = {
        "title": {"text": _escaped(axis.title), "standoff": 8},
        "gridcolor": GRID,
        "zeroline": False,
        "showline": True,
        "linecolor": AXIS_LINE,
        "automargin": True,
        "tickformat": ",~f",
    }
    if axis.range:
        options["range"] = list(axis.range)
    if axis.ticks:
        options["tickvals"] = list(axis.ticks)
        options["ticktext"] = list(axis.ticks.values())
    return options


def _trace(layer: Layer) -> PlotlyJson:
    trace: PlotlyJson = {"type": "scatter", "name": _escaped(layer.name)}
    match layer:
        case Area():
            return trace | _area_options(layer)
        case Line():
            return trace | _line_options(layer)
        case Points():
            return trace | _points_options(layer)


def _area_options(area: Area) -> PlotlyJson:
    x: list[float | None] = []
    y: list[float | None] = []
    for ring in area.rings:
        # A None ends each ring.
        x += [*(corner[0] for corner in ring), None]
        y += [*(corner[1] for corner in ring), None]
    return {
        "mode": "lines",
        "x": x,
        "y": y,
        "fill": "toself",
        "fillcolor": area.colour,
        "opacity": area.opacity,
        "line": {"color": area.edge, "width": 0.7 if area.edge else 0},
        "hoverinfo": "skip",
        "showlegend": area.in_legend,
    }


def _line_options(line: Line) -> PlotlyJson:
    return {
        "mode": "lines",
        "x": list(line.x),
        "y": list(line.y),
        "line": {"color": line.colour, "width": 2, "dash": "dash" if line.dashed else "solid"},
        "hoverinfo": "skip",
        "showlegend": line.in_legend,
    }


def _points_options(points: Points) -> PlotlyJson:
    return {
        "mode": "markers",
        "x": list(points.x),
        "y": list(points.y),
        "marker": {
            "color": points.colour,
            "size": points.size * PIXELS_PER_POINT,
            "symbol": _SYMBOLS[points.marker],
            "opacity": points.opacity,
        },
        "text": [_escaped(text) for text in points.hover],
        "hoverinfo": "text",
        "customdata": list(points.records),
    }
