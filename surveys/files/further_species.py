"""The further species of a cruise folder.

cruise.toml lists a name for each under `further_species`. Its files or sheets have that name and a full stop before
the usual one, as in sardine.tows.csv. They hold only what is its own, and take the rest from the first species.
"""

from dataclasses import dataclass, field

from epmsite.text import message_type, quoted
from surveys.domain.cruise import SPECIES_HEADER_FIELDS, layout_for
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.species_columns import SPECIES_COLUMNS, is_species_table, species_columns
from surveys.domain.table_types import Table
from surveys.files.documents import Document
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.result import Reading

# The keys of a further species' cruise.toml.
OWN_KEYS = ("species", *SPECIES_HEADER_FIELDS, "doubtful_readings", "reading")

SHARED_KEY = message_type(
    "folder.shared_key", "{name} is not something that a further species has for itself. Give it in cruise.toml."
)
SHARED_COLUMNS = message_type(
    "folder.shared_columns", "All species share these columns, so they belong only in {file}: {columns}."
)
UNKNOWN_RECORD = message_type("folder.unknown_record", "“{record}” in row {row} is not in {file}. Add it there.")
REPEATED_SPECIES = message_type("folder.repeated_species", "The cruise has the species {species} twice.")
NO_FILES = message_type(
    "folder.no_files_of_species", "further_species lists {name}, but no file or sheet has a name like {name}.tows."
)
UNLISTED_SPECIES = message_type(
    "folder.unlisted_species",
    'By its name this is of another species. Add further_species = ["{name}"] to cruise.toml, or remove it.',
)


@dataclass
class FolderReading(Reading):
    """The reading of a folder that has several species. It has a draft for each, starting with the first."""

    notes_by_species: dict[str, list[Problem]] = field(default_factory=dict)

    def add(self, reading: Reading) -> None:
        """Add the reading of one species."""
        self.drafts += reading.drafts
        self.problems += reading.problems
        self.dependants += reading.dependants
        self.notes += reading.notes
        self.values += reading.values
        for draft in reading.drafts:
            self.notes_by_species[draft.species.key] = reading.notes


def notes_of(reading: Reading, draft: Draft) -> list[Problem]:
    """Return the notes of a reading that concern one of its drafts."""
    if isinstance(reading, FolderReading):
        return reading.notes_by_species[draft.species.key]
    return reading.notes_for(draft.code)


def further_header(name: str, own: Document | None, first: Draft) -> Document:
    """Return the whole header of a further species. Without one of its own, its name is the key of its profile."""
    own = own or Document({}, "cruise.toml")
    for key in own.content:
        if key not in OWN_KEYS:
            raise CruiseFileError([Problem(own.name, SHARED_KEY(name=quoted(key)))])
    shared = {key: value for key, value in first.header.items() if key not in SPECIES_HEADER_FIELDS and value}
    return Document({**shared, "code": first.code, "species": name, **own.content}, own.name)


def complete_from_first(further: Draft, first: Draft) -> list[Problem]:
    """Add what all species share to a further species' draft. Return the faults of rows that say more than its own."""
    problems = []
    for table in layout_for(further.species):
        if table.name == "larvae" or not is_species_table(table):
            problems += _shared_value_problems(table, further, first)
            _add_shared_rows(table, further, first)
    return problems


def _shared_value_problems(table: Table, further: Draft, first: Draft) -> list[Problem]:
    if is_species_table(table):
        return []
    own_names = {*table.key, *species_columns(table)}
    for key, row in further.tables[table.name].items():
        origin = further.origins[table.name].get(key)
        file = origin.file if origin else table.file
        if key not in first.tables[table.name]:
            message = UNKNOWN_RECORD(record=table.record_title(key), row=origin.row if origin else 0, file=table.file)
            return [Problem(file, message)]
        first_row = first.tables[table.name][key]
        # A copy of the first species' value does no harm.
        if names := [name for name, value in row.items() if name not in own_names and value != first_row.get(name)]:
            return [Problem(file, SHARED_COLUMNS(file=table.file, columns=names))]
    return []


def _add_shared_rows(table: Table, further: Draft, first: Draft) -> None:
    own_rows = further.tables[table.name]
    first_rows = first.tables[table.name]
    if "species" in table.key:
        # Both have the counts of the species that neither stages.
        others = {key: row for key, row in first_rows.items() if key[1] not in ("", further.species.key)}
        further.tables[table.name] = own_rows | {key: dict(row) for key, row in others.items()}
        return
    first_table = next(other for other in layout_for(first.species) if other.name == table.name)
    first_names = set(species_columns(first_table)) if table.name in SPECIES_COLUMNS else set()
    further.tables[table.name] = {
        key: {name: value for name, value in row.items() if name not in first_names} | own_rows.get(key, {})
        for key, row in first_rows.items()
    }
    further.columns[table.name] &= {*table.key, *species_columns(table)}
