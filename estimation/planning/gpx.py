"""A cruise plan as a GPX file, for a ship's chart plotter."""

from collections.abc import Sequence
from xml.etree import ElementTree

from estimation.reports.data_tables import DataRow

_NAMESPACE = "http://www.topografix.com/GPX/1/1"


def plan_gpx(title: str, stations: Sequence[DataRow], track: Sequence[DataRow]) -> bytes:
    """Return the stations as waypoints, and the track with its turning points as a route.

    Every row has `latitude` and `longitude`. A station also has its number, as `station`.
    """
    root = ElementTree.Element("gpx", version="1.1", creator="EPM", xmlns=_NAMESPACE)
    for station in stations:
        _add_point(root, "wpt", station, name=station["station"])
    route = ElementTree.SubElement(root, "rte")
    # XML cannot hold control characters.
    ElementTree.SubElement(route, "name").text = "".join(filter(str.isprintable, title))
    names_by_position = {(station["latitude"], station["longitude"]): station["station"] for station in stations}
    for place in track:
        _add_point(route, "rtept", place, name=names_by_position.get((place["latitude"], place["longitude"])))
    ElementTree.indent(root)
    content: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return content


def _add_point(parent: ElementTree.Element, tag: str, place: DataRow, name: str | None) -> None:
    point = ElementTree.SubElement(parent, tag, lat=f"{place['latitude']:.5f}", lon=f"{place['longitude']:.5f}")
    if name:
        ElementTree.SubElement(point, "name").text = name
