"""A cruise's own facts and its species, from cruise.toml or from a workbook's sheets of keys and values."""

import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Any

from epmsite.text import quoted
from surveys.domain.built_in_species import built_in_species
from surveys.domain.clock import zone_named
from surveys.domain.cufes import THRESHOLD
from surveys.domain.keys import Keys, is_number
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.questions import QUESTIONS, parse_answer
from surveys.domain.species import Species, parse_species
from surveys.files.sheets.delimited import decode
from surveys.files.sheets.grids import Grid

HEADER, MAX_PROFILE_BYTES = "cruise.toml", 2**20
# A name without its ending -> that document and what messages call it, if there is one.
Documents = Callable[[str], tuple[dict[str, Any], str] | None]
_LISTS = ("stages", "stage_key", "stage_age_sd_h", "follicle_classes")
_TEXTS = ("code", "name", "stages", "stage_key", "follicle_classes")


def read_toml(content: bytes, name: str, findings: Findings) -> dict[str, Any]:
    return _parse_toml("\n".join(decode(content, name, findings).replace("\r\n", "\n").split("\r")), name)


def read_profile(name: str, content: bytes) -> Species:
    """A profile file by itself. Raises CruiseFileError."""
    if len(content) > MAX_PROFILE_BYTES:
        raise CruiseFileError([Problem(name, "It is far too large to be a species profile.")])
    return parse_species(read_toml(content, name, Findings()), name)


def _parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        message = f'It is not valid TOML: {error}. Each line should read like code = "8402".'
        raise CruiseFileError([Problem(name, message)]) from None


def read_key_sheet(grid: Grid) -> dict[str, Any]:
    """Rows of a key and its values; or keys across the top with one row of values; or lines of TOML."""
    rows = [cells for row in grid.rows if (cells := [_typed(cell) for cell in row if cell != ""])]
    if rows and all(len(row) == 1 for row in rows) and any("=" in str(row[0]) for row in rows):
        return _parse_toml("\n".join(str(row[0]) for row in rows), grid.name)
    if len(rows) == 2 and len(rows[0]) > 2:
        top, values = (row for row in grid.rows if any(cell != "" for cell in row))
        rows = [[key, _typed(value)] for key, value in zip(top, values, strict=False) if key != "" and value != ""]
    document: dict[str, Any] = {}
    for name, *values in rows:
        table, _, key = str(name).strip().lower().rpartition(".")
        if [str(value).lower() for value in values] == ["value"] or (not values and not table):
            continue
        target = document.setdefault(table, {}) if table else document
        if not isinstance(target, dict) or key in target:
            raise CruiseFileError([Problem(grid.name, f"Key {quoted(name)} is there twice.")])
        values = [str(value) for value in values] if key in _TEXTS else values
        target[key] = values if key in _LISTS or len(values) > 1 else values[0] if values else ""
        if key.endswith("_date"):
            with suppress(ValueError, TypeError):
                target[key] = date.fromisoformat(target[key])
    return document


def _typed(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return cell.date() if isinstance(cell, datetime) else cell


def read_header(
    documents: Documents, findings: Findings, stored: Mapping[str, Species]
) -> tuple[dict[str, Any], dict[str, str]]:
    """The fields of `CruiseTables` that are not tables, and the reading settings."""
    found = documents("cruise")
    if not found:
        raise CruiseFileError(
            [Problem(HEADER, "This file is missing. It names the cruise, its species and its time zone.")]
        )
    keys = Keys(*found)
    header: dict[str, Any] = {
        "code": keys.text("code", required=True),
        "name": keys.text("name", longest=200),
        "timezone": keys.text("timezone", required=True),
        "start_date": keys.day("start_date"),
        "end_date": keys.day("end_date"),
        "weights": keys.choice("weights", ("live", "preserved"), default="live"),
        "cufes_threshold_per_min": keys.number("cufes_threshold_per_min", THRESHOLD.low, THRESHOLD.high),
        "simulated": keys.flag("simulated"),
        "settings": keys.scalars("settings"),
        "truth": keys.scalars("truth"),
    }
    answers = {name: header["settings"].pop(name) for name in QUESTIONS if name in header["settings"]}
    answers |= keys.scalars("reading")
    for name, value in answers.items():
        try:
            answers[name] = parse_answer(name, value)
        except ValueError as error:
            keys.fail(f"reading.{quoted(name)[1:-1]}", str(error))
    if not all(is_number(value) for value in header["truth"].values()):
        keys.fail("truth", "should hold numbers only.")
    try:
        zone_named(header["timezone"] or "UTC")
    except ValueError as error:
        keys.fail("timezone", str(error))
    species = header["species"] = _find_species(keys, documents, {**stored, **built_in_species()})
    if species and header["weights"] == "preserved" and species.preservation_gain is None:
        keys.fail(
            "weights",
            f"is preserved, but the profile of {species.name} has no preservation_gain. "
            "Give live weights, or a profile file with the gain that you measured.",
        )
    keys.finish(refuse_unread=False)
    findings.notes += [Problem(keys.file, f"Key {quoted(key)} is not known and was not read.") for key in keys.unread()]
    return header, answers


def _find_species(keys: Keys, documents: Documents, known: Mapping[str, Species]) -> Species | None:
    name = keys.text("species", required=True, longest=200)
    if found := documents(name.lower().removesuffix(".toml")):
        return parse_species(*found)
    if name and name not in known:
        names = ", ".join(key for key in known if "/" not in key)
        keys.fail("species", f"is {quoted(name)}, but should be {names} or a profile file beside it.")
    return known.get(name)
