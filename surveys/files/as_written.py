"""Recognise the files that EPM wrote as the inputs of a run, which are read exactly as they stand.

A run's inputs must give the same numbers in every version. So the rules that repair or question what people type, such
as reading a blank stage as zero, are turned off for them by the `as_written` answer of each question.
"""

import codecs
import re
from collections.abc import Mapping
from typing import Any

from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import layout_for
from surveys.domain.problems import CruiseFileError, Findings
from surveys.domain.questions import QUESTIONS
from surveys.domain.questions.blanks import codes_questions
from surveys.files.documents import read_toml
from surveys.files.sheets.uploads import is_table

HEADER_FILE = "cruise.toml"
PROFILE_FILE = "species.toml"
# A run's cruise.toml and a table's header are far shorter than this.
_MAX_HEADER_BYTES = 20_000
_STAGE_NUMBER = re.compile(r"stage_\d+$")


def as_written_answers() -> dict[str, str]:
    """Return the reading settings that take every cell exactly as it stands."""
    questions = QUESTIONS | codes_questions()
    return {name: question.as_written for name, question in questions.items() if question.as_written}


def answers_for_run_inputs(files: Mapping[str, bytes], *, is_in_bundle: bool = False) -> dict[str, str]:
    """Return `as_written_answers` if these files of a cruise folder are a run's inputs, and otherwise no answers.

    A run's cruise.toml names species.toml and has no [reading] table. That of a daily run also has a preset. Any other
    run keeps its settings in the analysis.toml of a bundle.
    """
    header = _header_of(files)
    settings = header.get("settings")
    has_preset = isinstance(settings, dict) and "preset" in settings
    has_run_header = header.get("species") == PROFILE_FILE and "reading" not in header and (has_preset or is_in_bundle)
    if has_run_header and all(_is_written_table(name, files[name]) for name in files if is_table(name)):
        return as_written_answers()
    return {}


def _header_of(files: Mapping[str, bytes]) -> dict[str, Any]:
    """Return the keys of cruise.toml, or none if it has a fault, which reading the folder will report."""
    content = files.get(HEADER_FILE, b"")
    if len(content) > _MAX_HEADER_BYTES:
        return {}
    try:
        return read_toml(content, HEADER_FILE, Findings())
    except CruiseFileError:
        return {}


def _is_written_table(name: str, content: bytes) -> bool:
    """Return whether a file has the name of one of a cruise's tables, and only that table's own headings."""
    tables = {table.file: table for table in layout_for(built_in_species()["northern-anchovy"])}
    if name not in tables:
        return False
    first_line = content[:_MAX_HEADER_BYTES].removeprefix(codecs.BOM_UTF8).partition(b"\n")[0]
    headings = first_line.decode(errors="replace").removesuffix("\r").split(",")
    # Species differ in their number of stages, so every stage is compared as the first.
    return all(_STAGE_NUMBER.sub("stage_1", heading) in tables[name].names for heading in headings)
