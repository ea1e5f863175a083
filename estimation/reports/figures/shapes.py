"""The parts that a figure is described with. Their texts may be messages or lazy labels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from epmsite.text import Text

INK = "#1d2b36"
BLUE = "#1b6390"
ORANGE = "#b4500f"
GREY = "#7b8994"
PALE_BLUE = "#cfe3f0"
PALE_GREY = "#eef1f3"
LAND = "#e6dfcf"
SHORE = "#a39a84"
GRID = "#e3e8eb"
AXIS_LINE = "#9aa7b1"

Marker: TypeAlias = Literal["circle", "diamond", "triangle", "cross"]


@dataclass(frozen=True)
class Points:
    """Markers of one kind, with one entry in the legend."""

    name: Text
    x: Sequence[float]
    y: Sequence[float]
    colour: str
    # The diameter in points.
    size: float = 5
    marker: Marker = "circle"
    opacity: float = 1
    # What each point says when the pointer is over it.
    hover: Sequence[Text] = ()
    # What each point stands for, as ("tow", "12"), so that a click can open it.
    records: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class Line:
    """A line through some points. A None among them breaks it into pieces."""

    name: Text
    x: Sequence[float | None]
    y: Sequence[float | None]
    colour: str
    dashed: bool = False
    in_legend: bool = True


@dataclass(frozen=True)
class Area:
    """A filled shape, made of closed rings of (x, y). A hole winds against its outer ring."""

    name: Text
    rings: Sequence[Sequence[Sequence[float]]]
    colour: str
    # The colour of its outline, if it has one.
    edge: str | None = None
    opacity: float = 1
    in_legend: bool = True


Layer: TypeAlias = Points | Line | Area


@dataclass(frozen=True)
class Label:
    """A text that is centred on a place in the figure."""

    text: Text
    x: float
    y: float


@dataclass(frozen=True)
class Axis:
    """An axis. Without a range, it spans the data."""

    title: Text
    range: tuple[float, float] | None = None
    # The text at each position, where the positions are not the values that the reader should see.
    ticks: dict[float, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Figure:
    """A figure, described once. plotly.js draws it on the screen, and matplotlib in print."""

    # Its id on a page.
    key: str
    title: Text
    caption: Text
    x: Axis
    y: Axis
    # From the bottom to the top.
    layers: Sequence[Layer]
    labels: Sequence[Label] = ()
    # For a map: the length of a unit of y divided by that of a unit of x.
    aspect: float | None = None
