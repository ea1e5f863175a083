"""Write a cruise as files that read back unchanged."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

import tomli_w

from surveys.domain.cells import format_cell
from surveys.domain.columns import OOCYTE_CLASSES, Table, stage_names
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.species import Species, species_document
from surveys.files.sheets.delimited import write_frame
from surveys.files.sheets.workbooks import Rows, key_rows, write_workbook

PROFILE_FILE, GUIDE = "species.toml", "guide"
_MADE_IN_EPM = {"other_inside_label", "wants_second_reading"}
_VALUES = {
    "text": "text",
    "time": "as 1984-02-05 21:30",
    "yes_no": "yes or no",
    "sex": "F or M",
    "pof": "none, or whole days; blank if unread",
    "oocyte_class": ", ".join(OOCYTE_CLASSES),
}


def _header(cruise: CruiseTables, with_profile: bool) -> dict[str, Any]:
    header: dict[str, Any] = {
        "code": cruise.code,
        "name": cruise.name,
        "species": PROFILE_FILE if with_profile else cruise.species.key,
        "timezone": cruise.timezone,
        "start_date": cruise.start_date,
        "end_date": cruise.end_date,
        "weights": cruise.weights,
        "cufes_threshold_per_min": cruise.cufes_threshold_per_min,
        "simulated": cruise.simulated,
        "settings": cruise.settings,
        "truth": cruise.truth,
    }
    return {key: value for key, value in header.items() if value}


def _tables(cruise: CruiseTables, blank: bool) -> Iterator[tuple[Table, list[str]]]:
    """With the columns that have a value. Blank, the tables that people fill in, with the columns that they use."""
    for table in cruise.layout:
        frame = getattr(cruise, table.name)
        if blank and table.name != "second_readings":
            yield table, [name for name in table.names if name not in _MADE_IN_EPM]
        elif len(frame):
            yield table, [name for name in table.names if frame[name].notna().any()]


def cruise_files(cruise: CruiseTables, with_profile: bool = True, blank: bool = False) -> dict[str, bytes]:
    """The files by name. With the species profile among them, they do not depend on the built-in ones."""
    files = {"cruise.toml": tomli_w.dumps(_header(cruise, with_profile) | _to_fill(cruise, blank)).encode()}
    if with_profile:
        files[PROFILE_FILE] = tomli_w.dumps(species_document(cruise.species)).encode()
    return files | {
        table.file: write_frame(getattr(cruise, table.name)[names]) for table, names in _tables(cruise, blank)
    }


def cruise_workbook(cruise: CruiseTables, blank: bool = False) -> bytes:
    """A sheet for each file."""
    sheets: dict[str, Rows] = {"cruise": key_rows(_header(cruise, True) | _to_fill(cruise, blank))}
    for table, names in _tables(cruise, blank):
        sheets[table.name] = [names, *([_cell(row[name]) for name in names] for row in cruise.rows(table))]
    sheets["species"] = key_rows(species_document(cruise.species))
    text_names = {c.name for table in cruise.layout for c in table.columns if c.kind in ("text", "time")}
    if blank:
        sheets[GUIDE] = [("sheet", "column", "meaning", "values"), *_guide(cruise)]
    return write_workbook(sheets, text_columns=text_names)


def blank_cruise(species: Species) -> CruiseTables:
    return CruiseTables(code="", species=species, timezone="", **frames_of(species, {}))


def _to_fill(cruise: CruiseTables, blank: bool) -> dict[str, str]:
    return {"code": cruise.code, "name": cruise.name, "timezone": cruise.timezone} if blank else {}


def _guide(cruise: CruiseTables) -> Iterator[tuple[str, ...]]:
    stages = dict(zip(stage_names(len(cruise.species.stages)), cruise.species.stages, strict=True))
    for table, names in _tables(cruise, blank=True):
        for column in map(table.__getitem__, names):
            meaning = f"Eggs of stage {stages[column.name]}" if column.name in stages else column.heading
            yield (
                table.name,
                column.name,
                meaning + ", required" * column.required,
                "by length in mm, as 2.5: 0.4; 5.75: 1"
                if column.by_length
                else _VALUES.get(column.kind, column.range_text),
            )


def _cell(value: Any) -> Any:
    """A spreadsheet runs no text, so only what would be misread needs its apostrophe."""
    if value is None or isinstance(value, float) or (isinstance(value, str) and value[0] in "=+-@"):
        return value
    return format_cell(value)


def zipped(files: dict[str, bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in files.items():
            # A fixed date makes equal contents give equal bytes.
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return out.getvalue()
