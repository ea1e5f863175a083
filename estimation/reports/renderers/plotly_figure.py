"""A figure as the data and layout that plotly.js draws."""

from html import escape
from typing import Any

from estimation.reports.figures.shapes import GRID, INK, Area, Axis, Figure, Line, Points

_SYMBOLS = {"circle": "circle", "diamond": "diamond", "triangle": "triangle-up-open", "cross": "x"}
PIXELS_PER_POINT = 1.2


def _text(text: str) -> str:
    """plotly.js reads tags in labels."""
    return escape(text, quote=False)


def plotly_figure(figure: Figure) -> dict[str, Any]:
    layout: dict[str, Any] = {
        "xaxis": _axis(figure.x),
        "yaxis": _axis(figure.y),
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "margin": {"l": 60, "r": 12, "t": 8, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hovermode": "closest",
        "showlegend": True,
        "annotations": [
            {
                "text": _text(label.text),
                "x": label.x,
                "y": label.y,
                "showarrow": False,
                "bgcolor": "#fff",
                "font": {"size": 14, "weight": 700},
            }
            for label in figure.labels
        ],
    }
    if figure.aspect:
        layout["yaxis"] |= {"scaleanchor": "x", "scaleratio": figure.aspect}
        for axis in ("xaxis", "yaxis"):
            layout[axis] |= {"constrain": "domain", "mirror": True}
    return {"data": [_trace(layer) for layer in figure.layers], "layout": layout}


def _axis(axis: Axis) -> dict[str, Any]:
    drawn = {
        "title": {"text": _text(axis.title), "standoff": 8},
        "gridcolor": GRID,
        "zeroline": False,
        "showline": True,
        "linecolor": "#9aa7b1",
        "automargin": True,
        "tickformat": ",~f",
    }
    if axis.range:
        drawn["range"] = list(axis.range)
    if axis.ticks:
        drawn |= {"tickvals": list(axis.ticks), "ticktext": list(axis.ticks.values())}
    return drawn


def _trace(layer: Points | Line | Area) -> dict[str, Any]:
    trace: dict[str, Any] = {"type": "scatter", "name": _text(layer.name), "hoverinfo": "skip", "mode": "lines"}
    if isinstance(layer, Area):
        corners: list[Any] = [corner for ring in layer.rings for corner in (*ring, (None, None))]
        return trace | {
            "x": [corner[0] for corner in corners],
            "y": [corner[1] for corner in corners],
            "fill": "toself",
            "fillcolor": layer.colour,
            "opacity": layer.opacity,
            "line": {"color": layer.edge, "width": 0.7 if layer.edge else 0},
            "showlegend": layer.in_legend,
        }
    trace |= {"x": list(layer.x), "y": list(layer.y)}
    if isinstance(layer, Line):
        line = {"color": layer.colour, "width": 2, "dash": "dash" if layer.dashed else "solid"}
        return trace | {"line": line, "showlegend": layer.in_legend}
    return trace | {
        "mode": "markers",
        "marker": {
            "color": layer.colour,
            "size": layer.size * PIXELS_PER_POINT,
            "symbol": _SYMBOLS[layer.marker],
            "opacity": layer.opacity,
        },
        "text": [_text(text) for text in layer.hover],
        "hoverinfo": "text",
        "customdata": list(layer.records),
    }
