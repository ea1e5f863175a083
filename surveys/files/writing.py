"""Write a cruise as a folder or a workbook that reads back unchanged, or as a template for people to fill in."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
import tomli_w

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy
from surveys.domain.cells import Value, format_cell
from surveys.domain.columns import OOCYTE_CLASSES, Column, Table, stage_names
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.profile_document import species_document
from surveys.domain.species import Species
from surveys.domain.species_columns import species_columns
from surveys.files.as_written import PROFILE_FILE
from surveys.files.carried_doubts import doubt_texts
from surveys.files.further_species import OWN_KEYS
from surveys.files.sheets.delimited import write_frame
from surveys.files.sheets.workbooks import Rows, key_rows, write_workbook

# The sheet of a template that explains its columns.
GUIDE_SHEET = "guide"
# The key `format` of an export. Without it, the files would pass for release 1's, whose cells are not questioned.
EXPORT_FORMAT = 2

# A template omits these, because only EPM's laboratory pages fill them in.
_TABLES_MADE_IN_EPM = ("second_readings",)
_COLUMNS_MADE_IN_EPM = ("other_inside_label", "wants_second_reading")
_MAX_SHEET_NAME_LENGTH = 31
_FORMULA_SIGNS = ("=", "+", "-", "@")
# What the guide says a column may hold, for each kind of column that has no range.
_ALLOWED_VALUES = {
    "text": gettext_lazy("Any text"),
    "time": gettext_lazy("A date and time, such as 1984-02-05 21:30"),
    # Translators: yes and no are what the file must hold, so keep them in English.
    "yes_no": gettext_lazy("yes or no"),
    # Translators: F and M are what the file must hold, so keep them.
    "sex": gettext_lazy("F or M"),
    # Translators: none is what the file must hold, so keep it in English.
    "pof": gettext_lazy("The POF age in whole days, or none. Leave it blank if the slide has not been read."),
    "oocyte_class": ", ".join(OOCYTE_CLASSES),
}


class _WrittenTable(NamedTuple):
    """A table, and the names of those of its columns that are written."""

    table: Table
    names: list[str]


def cruise_files(cruise: CruiseTables, with_profile: bool = True, blank: bool = False) -> dict[str, bytes]:
    """Return the files of a cruise folder, by name.

    Args:
        cruise: The cruise to write.
        with_profile: Whether to include the species profile, so that the folder does not depend on the built-in ones.
        blank: Whether this is a template, which also has the tables and columns that are empty.
    """
    header = _export_header(cruise, with_profile=with_profile, is_template=blank)
    return _all_files(cruise, header, with_profile=with_profile, is_template=blank)


def run_input_files(cruise: CruiseTables) -> dict[str, bytes]:
    """Return the files of a cruise as a run keeps them. They need no reading settings: see `as_written`."""
    return _files(cruise, _header_document(cruise, with_profile=True, is_template=False))


def _export_header(cruise: CruiseTables, *, with_profile: bool, is_template: bool) -> dict[str, Any]:
    """Return the keys of an export's cruise.toml, with the [reading] table that it needs to read back unchanged."""
    # Imported here, because the reader imports this module.
    from surveys.files.needed_answers import needed_answers

    header = _header_document(cruise, with_profile=with_profile, is_template=is_template)
    if is_template:
        return header
    if cruise.further:
        header["further_species"] = list(_further_parts(cruise))
    marked_header = header | {"format": EXPORT_FORMAT}
    answers = needed_answers(_all_files(cruise, marked_header | {"species": PROFILE_FILE, "doubtful_readings": []}))
    return (marked_header if with_profile else header) | ({"reading": answers} if answers else {})


def _all_files(
    cruise: CruiseTables, header: dict[str, Any], *, with_profile: bool = True, is_template: bool = False
) -> dict[str, bytes]:
    """Return the files of every species."""
    files = _files(cruise, header, with_profile=with_profile, is_template=is_template)
    for name, part in _further_parts(cruise).items():
        part_files = _files(part, _further_header(name, part), is_further=True)
        files |= {f"{name}.{file}": content for file, content in part_files.items()}
    return files


def _further_parts(cruise: CruiseTables) -> dict[str, CruiseTables]:
    """Return what is each further species' own, by the name that its files begin with."""
    parts = {}
    for number, further in enumerate(cruise.further, 2):
        part = replace(further, **{table.name: _own_frame(further, table) for table in further.layout})
        key = further.species.key
        longest = max(["species", *(table.name for table in part.layout if len(getattr(part, table.name)))], key=len)
        fits = re.fullmatch(r"[a-z0-9-]+", key) and len(f"{key}.{longest}") <= _MAX_SHEET_NAME_LENGTH
        parts[key if fits else f"species_{number}"] = part
    return parts


def _own_frame(further: CruiseTables, table: Table) -> pd.DataFrame:
    """Return the rows of a table in which a further species has a value, with blanks for what all species share."""
    frame = getattr(further, table.name)
    if table.name == "larvae":
        return frame[frame.species.isna()]
    own_names = species_columns(table)
    own_rows = frame[frame[own_names].notna().any(axis=1)]
    return own_rows.assign(**{name: None for name in table.names if name not in (*table.key, *own_names)})


def _further_header(name: str, part: CruiseTables) -> dict[str, Any]:
    header = _header_document(part, with_profile=True, is_template=False)
    return {key: value for key, value in header.items() if key in OWN_KEYS} | {"species": f"{name}.{PROFILE_FILE}"}


def _files(
    cruise: CruiseTables,
    header: dict[str, Any],
    *,
    with_profile: bool = True,
    is_template: bool = False,
    is_further: bool = False,
) -> dict[str, bytes]:
    files = {"cruise.toml": tomli_w.dumps(header).encode()}
    if with_profile:
        files[PROFILE_FILE] = tomli_w.dumps(species_document(cruise.species)).encode()
    for table, names in _written_tables(cruise, is_template=is_template, is_further=is_further):
        files[table.file] = write_frame(getattr(cruise, table.name)[names])
    return files


def cruise_workbook(cruise: CruiseTables, blank: bool = False) -> bytes:
    """Return an xlsx workbook with a sheet for each file of `cruise_files`. A `blank` template also has a guide."""
    header = _export_header(cruise, with_profile=True, is_template=blank)
    sheets = _sheets(cruise, header, is_template=blank)
    for name, part in _further_parts(cruise).items():
        part_sheets = _sheets(part, _further_header(name, part), is_further=True)
        sheets |= {f"{name}.{sheet}": rows for sheet, rows in part_sheets.items()}
    if blank:
        sheets[GUIDE_SHEET] = [("sheet", "column", "meaning", "values"), *_guide_rows(cruise)]
    all_columns = [column for table in cruise.layout for column in table.columns]
    text_columns = {column.name for column in all_columns if column.kind in ("text", "time")}
    return write_workbook(sheets, text_columns=text_columns)


def _sheets(
    cruise: CruiseTables, header: dict[str, Any], *, is_template: bool = False, is_further: bool = False
) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {"cruise": key_rows(header)}
    for table, names in _written_tables(cruise, is_template=is_template, is_further=is_further):
        rows = [[_workbook_cell(row[name]) for name in names] for row in cruise.rows(table)]
        sheets[table.name] = [names, *rows]
    sheets["species"] = key_rows(species_document(cruise.species))
    return sheets


def blank_cruise(species: Species) -> CruiseTables:
    """Return a cruise with no code and no records, from which to write a template."""
    return CruiseTables(code="", species=species, timezone="", **frames_of(species, {}))


def _header_document(cruise: CruiseTables, *, with_profile: bool, is_template: bool) -> dict[str, Any]:
    all_keys = {
        "code": cruise.code,
        "name": cruise.name,
        "species": PROFILE_FILE if with_profile else cruise.species.key,
        "timezone": cruise.timezone,
        "start_date": cruise.start_date,
        "end_date": cruise.end_date,
        "component": cruise.component,
        "season_start": cruise.season_start,
        "season_end": cruise.season_end,
        "weights": cruise.weights,
        "cufes_threshold_per_min": cruise.cufes_threshold_per_min,
        "simulated": cruise.simulated,
        "fish_only": len(cruise.fish) > 0 and cruise.tows.empty and cruise.cufes.empty,
        "doubtful_readings": doubt_texts(cruise.notes),
        "settings": cruise.settings,
        "truth": cruise.truth,
    }
    document = {key: value for key, value in all_keys.items() if value}
    if is_template:
        # These are written even if they are empty, to show what must be filled in.
        document.update(code=cruise.code, name=cruise.name, timezone=cruise.timezone)
    return document


def _written_tables(cruise: CruiseTables, *, is_template: bool, is_further: bool = False) -> Iterator[_WrittenTable]:
    """Yield the tables and columns that have any value or, for a template, those that people fill in."""
    for table in cruise.layout:
        frame = getattr(cruise, table.name)
        if is_template and table.name not in _TABLES_MADE_IN_EPM:
            yield _WrittenTable(table, [name for name in table.names if name not in _COLUMNS_MADE_IN_EPM])
        elif len(frame):
            # The reader refuses tows that are aged by the time of day if they have no column for it.
            needs_time = table.name == "tows" and cruise.species.has_daily_peak and not is_further
            names = [name for name in table.names if frame[name].notna().any() or (needs_time and name == "time")]
            yield _WrittenTable(table, names)


def _workbook_cell(value: Value) -> str | float | None:
    if value is None or isinstance(value, float):
        return value
    # A workbook never runs a text cell, so text like a formula needs no apostrophe. Text such as NA still does.
    if isinstance(value, str) and value.startswith(_FORMULA_SIGNS):
        return value
    return format_cell(value)


def _guide_rows(cruise: CruiseTables) -> Iterator[tuple[str, ...]]:
    stages = cruise.species.stages
    stage_of_column = dict(zip(stage_names(len(stages)), stages, strict=True))
    for table, names in _written_tables(cruise, is_template=True):
        for name in names:
            column = table[name]
            if name in stage_of_column:
                meaning = _("Eggs of stage {stage}").format(stage=stage_of_column[name])
            elif column.required:
                meaning = _("{heading}, required").format(heading=column.heading)
            else:
                meaning = str(column.heading)
            yield table.name, name, meaning, _allowed_values(column)


def _allowed_values(column: Column) -> str:
    if column.by_length:
        return _("A value for each length in mm, such as 2.5: 0.4; 5.75: 1")
    return str(_ALLOWED_VALUES.get(column.kind) or column.range_text)
