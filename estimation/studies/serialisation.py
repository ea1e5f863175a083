"""An outcome as JSON, so that a saved study is shown as it was made; and the files that it downloads as."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any
from xml.etree import ElementTree

from estimation.reports.blocks import Summary, TextTable
from estimation.reports.document import Document, ReviewStatus, printed_blocks
from estimation.reports.figures.shapes import Area, Axis, Figure, Label, Line, Points
from estimation.reports.legacy import Block, Rows, as_block
from estimation.reports.renderers.pdf import document_pdf
from estimation.studies.tool import Outcome
from surveys.files.sheets.workbooks import write_workbook

_LAYERS: dict[str, Any] = {kind.__name__: kind for kind in (Area, Line, Points)}
SIMULATED = "Simulated data. Nothing was measured."


def _in_words(block: Block) -> Block:  # TEMPORARY: store messages as codes with values
    kind, content = block
    return (kind, replace(content, caption=str(content.caption))) if kind == "figure" else block


def outcome_as_json(outcome: Outcome) -> dict[str, Any]:
    found = json.loads(json.dumps(asdict(replace(outcome, blocks=[_in_words(b) for b in outcome.blocks]))))
    for (kind, content), (_, plain) in zip(outcome.blocks, found["blocks"], strict=True):
        if kind == "figure":
            plain["kinds"] = [type(layer).__name__ for layer in content.layers]
            for axis in "xy":
                plain[axis]["ticks"] = list(getattr(content, axis).ticks.items())
    # PostgreSQL would reorder the keys, which are the sheets' and the columns' names.
    found["data"] = [
        (name, list(rows[0]), [list(row.values()) for row in rows]) for name, rows in outcome.data.items() if rows
    ]
    return found


def data_in(saved: dict[str, Any]) -> dict[str, Rows]:
    return {name: [dict(zip(columns, row, strict=True)) for row in rows] for name, columns, rows in saved["data"]}


def blocks_in(saved: dict[str, Any], settings: Sequence[Sequence[str]]) -> list[Block]:
    blocks: list[Block] = [("bullets", [("", warning) for warning in saved["warnings"]])] * bool(saved["warnings"])
    for kind, content in saved["blocks"]:
        blocks.append(
            (kind, _figure(content) if kind == "figure" else TextTable(**content) if kind == "table" else content)
        )
    table = TextTable("Settings", ["Setting", "Value"], list(map(list, settings)), "ll", wide=(0, 1))
    return blocks + [("table", table)] * bool(settings)


def _figure(plain: dict[str, Any]) -> Figure:
    x, y = (Axis(axis["title"], axis["range"], dict(axis["ticks"])) for axis in (plain["x"], plain["y"]))
    layers = [_LAYERS[kind](**layer) for kind, layer in zip(plain["kinds"], plain["layers"], strict=True)]
    labels = [Label(**label) for label in plain["labels"]]
    return Figure(plain["key"], plain["title"], plain["caption"], x, y, layers, labels, plain["aspect"])


def summary_in(saved: dict[str, Any], basis: str, simulated: bool) -> Summary:
    return Summary(basis, saved["figures"], saved["points"], SIMULATED * simulated, [])


def study_pdf(title: str, subtitle: str, summary: Summary, blocks: list[Block], footer: str) -> bytes:
    marks = ["SIMULATED DATA"] * bool(summary.simulation_notice)
    return document_pdf(
        Document(
            title, subtitle, summary, ReviewStatus(statement=""), marks, footer, printed_blocks(map(as_block, blocks))
        )
    )


def study_workbook(saved: dict[str, Any], summary: Summary, settings: Sequence[Sequence[str]]) -> bytes:
    notes = [("Warning", warning) for warning in saved["warnings"]]
    sheets: dict[str, Any] = {
        "summary": [("Item", "Value"), ("Basis", summary.survey), *summary.figures, *summary.points, *notes, *settings]
    }
    sheets |= {name: [columns, *rows] for name, columns, rows in saved["data"]}
    return write_workbook(sheets, "SIMULATED DATA" * bool(summary.simulation_notice))


def plan_gpx(title: str, data: dict[str, Rows]) -> bytes:
    """The stations as waypoints, and the track with its turning points as a route."""
    root = ElementTree.Element("gpx", version="1.1", creator="EPM", xmlns="http://www.topografix.com/GPX/1/1")

    def add(parent: ElementTree.Element, tag: str, place: dict[str, Any], name: str | None) -> None:
        point = ElementTree.SubElement(parent, tag, lat=f"{place['latitude']:.5f}", lon=f"{place['longitude']:.5f}")
        if name:
            ElementTree.SubElement(point, "name").text = name

    names = {(station["latitude"], station["longitude"]): station["station"] for station in data["stations"]}
    for station in data["stations"]:
        add(root, "wpt", station, station["station"])
    route = ElementTree.SubElement(root, "rte")
    ElementTree.SubElement(route, "name").text = "".join(filter(str.isprintable, title))
    for place in data["track"]:
        add(route, "rtept", place, names.get((place["latitude"], place["longitude"])))
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)
