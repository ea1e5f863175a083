"""An outcome as JSON data, so that a saved study is shown as it was calculated.

Each text is stored as its message's code and values. Release 1 stored the same structure with plain English in those
places, which `Message.from_stored` keeps word for word.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, TypeAlias

from epmsite.text import LazyText, Message, Text, as_message
from epmsite.text.messages import StoredMessage
from estimation.reports.blocks import KeyFigure, Paragraph, Paragraphs, TextTable
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.shapes import Area, Axis, Figure, Label, Layer, Line, Points
from estimation.studies.outcome import Outcome, StudyBlock

Json: TypeAlias = dict[str, Any]

# The keys are stored.
_LAYER_CLASSES: dict[str, type[Layer]] = {"Area": Area, "Line": Line, "Points": Points}
_LAYER_KINDS = {layer_class: kind for kind, layer_class in _LAYER_CLASSES.items()}


def outcome_to_stored(outcome: Outcome) -> Json:
    """Return an outcome as data that JSON can hold, which `outcome_from_stored` reads."""
    return {
        "figures": [_stored_texts(figure) for figure in outcome.figures],
        "points": [_stored_texts(point) for point in outcome.points],
        "blocks": [_stored_block(block) for block in outcome.blocks],
        "data": _stored_data(outcome.data),
        "profile": dict(outcome.profile),
        "warnings": _stored_texts(outcome.warnings),
        **({"checks": _stored_texts(outcome.checks)} if outcome.checks else {}),
    }


def outcome_from_stored(stored: Json) -> Outcome:
    """Return the outcome that this release, or an earlier one, stored."""
    return Outcome(
        figures=[key_figure_from_stored(figure) for figure in stored["figures"]],
        points=[Paragraph(*_read_texts(point)) for point in stored["points"]],
        blocks=[_read_block(kind, content) for kind, content in stored["blocks"]],
        data={name: _read_rows(columns, rows) for name, columns, rows in stored["data"]},
        profile=stored["profile"],
        warnings=_read_texts(stored["warnings"]),
        checks=_read_texts(stored.get("checks", ())),
    )


def key_figure_from_stored(stored: Sequence[StoredMessage]) -> KeyFigure:
    """Return one item of a stored outcome's `figures`."""
    return KeyFigure(*_read_texts(stored))


def _stored_text(text: Text) -> StoredMessage:
    # Most cells of a table are numbers that are already text, and they need no message.
    return as_message(text).to_stored() if isinstance(text, Message | LazyText) else str(text)


def _read_text(stored: StoredMessage) -> Text:
    return stored if isinstance(stored, str) else Message.from_stored(stored)


def _stored_texts(texts: Iterable[Text]) -> list[StoredMessage]:
    return [_stored_text(text) for text in texts]


def _read_texts(stored: Iterable[StoredMessage]) -> list[Text]:
    return [_read_text(text) for text in stored]


def _stored_data(data: Mapping[str, Sequence[DataRow]]) -> list[list[object]]:
    """Return each sheet as its name, its columns and its rows. PostgreSQL would reorder the keys of dictionaries."""
    return [[name, list(rows[0]), [list(row.values()) for row in rows]] for name, rows in data.items() if rows]


def _read_rows(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> list[DataRow]:
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _stored_block(block: StudyBlock) -> list[object]:
    match block:
        case Figure():
            return ["figure", _stored_figure(block)]
        case TextTable():
            return ["table", _stored_table(block)]
        case Paragraphs():
            return ["paragraphs", [_stored_texts(paragraph) for paragraph in block.items]]


def _read_block(kind: str, content: Any) -> StudyBlock:
    if kind == "figure":
        return _read_figure(content)
    if kind == "table":
        return _read_table(content)
    return Paragraphs([Paragraph(*_read_texts(paragraph)) for paragraph in content])


def _stored_table(table: TextTable) -> Json:
    return {
        "title": _stored_text(table.title),
        "headings": _stored_texts(table.headings),
        "rows": [_stored_texts(row) for row in table.rows],
        "align": table.align,
        "note": _stored_text(table.note),
        "last_is_total": table.last_is_total,
        "wide": list(table.wide),
    }


def _read_table(stored: Json) -> TextTable:
    return TextTable(
        title=_read_text(stored["title"]),
        headings=_read_texts(stored["headings"]),
        rows=[_read_texts(row) for row in stored["rows"]],
        align=stored["align"],
        note=_read_text(stored["note"]),
        last_is_total=stored["last_is_total"],
        wide=tuple(stored["wide"]),
    )


def _stored_figure(figure: Figure) -> Json:
    return {
        "key": figure.key,
        "title": _stored_text(figure.title),
        "caption": _stored_text(figure.caption),
        "x": _stored_axis(figure.x),
        "y": _stored_axis(figure.y),
        "kinds": [_LAYER_KINDS[type(layer)] for layer in figure.layers],
        "layers": [_stored_layer(layer) for layer in figure.layers],
        "labels": [{"text": _stored_text(label.text), "x": label.x, "y": label.y} for label in figure.labels],
        "aspect": figure.aspect,
    }


def _read_figure(stored: Json) -> Figure:
    return Figure(
        key=stored["key"],
        title=_read_text(stored["title"]),
        caption=_read_text(stored["caption"]),
        x=_read_axis(stored["x"]),
        y=_read_axis(stored["y"]),
        layers=[_read_layer(kind, layer) for kind, layer in zip(stored["kinds"], stored["layers"], strict=True)],
        labels=[Label(_read_text(label["text"]), label["x"], label["y"]) for label in stored["labels"]],
        aspect=stored["aspect"],
    )


def _stored_axis(axis: Axis) -> Json:
    # The ticks are pairs, because a key in JSON cannot be a number.
    return {"title": _stored_text(axis.title), "range": axis.range, "ticks": list(axis.ticks.items())}


def _read_axis(stored: Json) -> Axis:
    return Axis(_read_text(stored["title"]), stored["range"], dict(stored["ticks"]))


def _stored_layer(layer: Layer) -> Json:
    stored = {declared.name: getattr(layer, declared.name) for declared in fields(layer)}
    stored["name"] = _stored_text(layer.name)
    if isinstance(layer, Points):
        stored["hover"] = _stored_texts(layer.hover)
    return stored


def _read_layer(kind: str, stored: Json) -> Layer:
    values = stored | {"name": _read_text(stored["name"])}
    if "hover" in stored:
        values["hover"] = _read_texts(stored["hover"])
    return _LAYER_CLASSES[kind](**values)
