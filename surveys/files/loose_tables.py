"""Read tables that come without a cruise.toml, with options in its place. Nothing is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from epmsite.text import message_type
from surveys.domain.clock import zone_named
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.species import Species
from surveys.domain.table_types import IDENTIFIER_LENGTH
from surveys.files.folder import cruises_of, is_folder, read_loose_tables
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.model import FileMapping
from surveys.files.sheets.uploads import files_at, is_table, unpacked

MAPPING_DOES_NOT_FIT = message_type(
    "loose_tables.mapping_does_not_fit", "No file has the headings that the mapping recognises its tables by."
)
NEEDS_OPTIONS = message_type(
    "loose_tables.needs_options",
    "This is neither a cruise folder nor a known layout. Give a mapping (--mapping). "
    "Or, if the tables have EPM's own headings, give --species and --timezone.",
)
UNKNOWN_HEADINGS = message_type(
    "loose_tables.unknown_headings",
    "EPM does not know these headings. Give a mapping (--mapping), which the Import page can make.",
)
KEEP_NEEDS_MAPPING = message_type(
    "loose_tables.keep_needs_mapping", "This option needs a built-in layout or a mapping (--mapping)."
)
BAD_CODE = message_type("loose_tables.bad_code", "A code has at most {limit} characters, on one line.")

_MAX_FILE_LIST_LENGTH = 200


@dataclass(frozen=True)
class TableOptions:
    """How to read loose tables. What is left empty comes from the mapping."""

    species: Species | None = None
    # By default, each file is read by the built-in format that fits it, or else by EPM's own headings.
    mapping: FileMapping | None = None
    # Pairs of a heading and a filter.
    keep: Sequence[tuple[str, str]] = ()
    timezone: str = ""
    # The one cruise that every row goes into. By default the tables name their cruises, or `name_of` does.
    code: str = ""


def is_loose_table(path: Path) -> bool:
    """Return whether a path is one table, and not a cruise's folder, zip or workbook. Raises CruiseFileError."""
    if not (path.is_file() and is_table(path.name)):
        return False
    return not is_folder(unpacked(files_at([path])))


def read_loose(paths: Sequence[Path], answers: Mapping[str, object], options: TableOptions) -> list[CruiseTables]:
    """Return the cruises in some tables, or in one folder or zip of them. Raises CruiseFileError."""
    # Imported here, so that reading a cruise folder does not wait for it.
    from surveys.files.mapped import UNKNOWN_LAYOUT, read_tables

    _check(options)
    files = unpacked(files_at(paths))
    default_code = name_of(paths)
    try:
        return read_tables(
            files,
            answers,
            options.keep,
            options.species,
            chosen=options.mapping,
            code=options.code,
            default_code=default_code,
            timezone=options.timezone,
        )
    except CruiseFileError as error:
        if not UNKNOWN_LAYOUT.matches(error.problems[0].message):
            raise
    return _read_by_headings(files, answers, options, options.code or default_code)


def name_of(paths: Sequence[Path]) -> str:
    """Return the name of one table or folder, or that of the folder that several tables are in."""
    first = paths[0].resolve()
    name = first.parent.name if len(paths) > 1 else ""
    return (name or (first.name if first.is_dir() else first.stem))[:IDENTIFIER_LENGTH]


def _check(options: TableOptions) -> None:
    if len(options.code) > IDENTIFIER_LENGTH or not options.code.isprintable():
        raise CruiseFileError([Problem("--code", BAD_CODE(limit=IDENTIFIER_LENGTH))])
    try:
        zone_named(options.timezone or "UTC")
    except ValueError as error:
        raise CruiseFileError([Problem("--timezone", error)]) from None


def _read_by_headings(
    files: Mapping[str, bytes], answers: Mapping[str, object], options: TableOptions, code: str
) -> list[CruiseTables]:
    names = ", ".join(files)[:_MAX_FILE_LIST_LENGTH]
    if options.mapping:
        raise CruiseFileError([Problem(names, MAPPING_DOES_NOT_FIT())])
    if not (options.species and options.timezone):
        raise CruiseFileError([Problem(names, NEEDS_OPTIONS())])
    if options.keep:
        raise CruiseFileError([Problem("--keep", KEEP_NEEDS_MAPPING())])
    template = Draft(code, options.species, {"timezone": options.timezone})
    reading = read_loose_tables(files, template, answers, may_split=not options.code)
    if reading is None:
        raise CruiseFileError([Problem(names, UNKNOWN_HEADINGS())])
    return cruises_of(reading)
