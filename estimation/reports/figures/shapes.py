"""The parts that a figure is described with."""

from collections.abc import Sequence
from dataclasses import dataclass, field

Numbers = Sequence[float]

INK, BLUE, ORANGE, GREY = "#1d2b36", "#1b6390", "#b4500f", "#7b8994"
PALE_BLUE, PALE_GREY, LAND, SHORE, GRID = "#cfe3f0", "#eef1f3", "#e6dfcf", "#a39a84", "#e3e8eb"


@dataclass(frozen=True)
class Points:
    name: str
    x: Numbers
    y: Numbers
    colour: str
    # Diameter in points.
    size: float = 5
    marker: str = "circle"
    opacity: float = 1
    hover: Sequence[str] = ()
    # What each point stands for, as ("tow", "12"), so that a click can open it.
    records: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class Line:
    """None breaks it into pieces."""

    name: str
    x: Sequence[float | None]
    y: Sequence[float | None]
    colour: str
    dashed: bool = False
    in_legend: bool = True


@dataclass(frozen=True)
class Area:
    """Closed rings of (x, y); a hole winds against its outer ring."""

    name: str
    rings: Sequence[Sequence[Sequence[float]]]
    colour: str
    edge: str | None = None
    opacity: float = 1
    in_legend: bool = True


@dataclass(frozen=True)
class Label:
    text: str
    x: float
    y: float


@dataclass(frozen=True)
class Axis:
    title: str
    range: tuple[float, float] | None = None
    # Position -> text, where the positions are not the values shown.
    ticks: dict[float, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Figure:
    key: str
    title: str
    caption: str
    x: Axis
    y: Axis
    layers: Sequence[Points | Line | Area]
    labels: Sequence[Label] = ()
    # For a map: the length of a unit of y over that of a unit of x.
    aspect: float | None = None
