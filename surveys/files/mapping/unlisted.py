"""Deal with the counts that have no row, in files that list catches by species, stage or length.

A list of catches omits the zeros, but so does a list that is unfinished. Only the user knows which it is.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

from epmsite.text import Message, listed, message_type, plural_message_type, quoted
from surveys.domain.cruise import Row
from surveys.domain.problems import Findings, Problem
from surveys.domain.species import Species
from surveys.domain.species_names import is_species
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.counts import is_cruise_species, life_stage_of
from surveys.files.mapping.drafts import Draft, StoredKeys
from surveys.files.mapping.missing_codes import is_count_field
from surveys.files.mapping.records import CountId, RecordId
from surveys.files.mapping.unlisted_blocks import unlisted_stage_notes
from surveys.files.mapping.values import SheetValues

COUNT_NOT_LISTED = message_type("ambiguous.unlisted", "There is no row for {column} of tow {tow}.")
UNLISTED_AS_ZERO = plural_message_type(
    "import.unlisted_as_zero",
    "{count:,} count that has no row was taken as zero.",
    "{count:,} counts that have no row were taken as zero.",
)
SPECIES_NOT_LISTED = message_type(
    "ambiguous.absent_species",
    "No row is of the cruise's species, {species}. The species in this file are {names}. "
    "If one of them is meant, choose its profile instead (--species). If EPM has none for it, give a profile file.",
)
SPECIES_ABSENT = message_type(
    "import.species_absent", "No row is of the cruise's species, {species}. The species in this file are {names}."
)
NONE_CAUGHT = message_type(
    "doubtful_reading.species_absent",
    "No row is of the cruise's species, {species}, so its counts were taken as zero. "
    "The species in this file are {names}.",
)
SPECIES_NUMBERS = message_type(
    "doubtful_reading.species_numbers",
    "EPM does not know these species numbers, so it read their rows as other species: {names}. "
    "If one of them is {species}, replace it with the name.",
)
NAME_READ_AS_SPECIES = message_type("import.name_read_as_species", "The rows of {name} were read as {species}.")
NAME_LIKE_SPECIES = message_type(
    "doubtful_reading.name_like_species",
    "The rows of {name} were read as another species. If that is a misspelling of {species}, correct it.",
)
NAME_OF_GROUP = message_type(
    "doubtful_reading.name_of_group",
    "The rows of {name} were read as another species, but that name includes {species}. They count {count:,.0f}, "
    "and the rows of {species} count {own_count:,.0f}. If they are {species}, replace the name.",
)
STORED_TOWS_NOT_LISTED = plural_message_type(
    "doubtful_reading.stored_tows_not_listed",
    "{count:,} stored tow has no row in this list of catches, and was not set to zero. "
    "If it was empty, import the list together with the file of tows.",
    "{count:,} stored tows have no row in this list of catches, and were not set to zero. "
    "If they were empty, import the list together with the file of tows.",
)

# How alike two names must be, from 0 to 1. It allows a wrong letter or two, but not another word.
_MISSPELLING_SIMILARITY = 0.88
# Such as an AphiaID.
_BARE_NUMBER = re.compile(r"\d+(\.0)?")
_MAX_NUMBERS_SHOWN = 20
# A genus or a family, as in "Scomber sp." or "Scombridae".
_GROUP_NAME = re.compile(r"(?P<group>[a-z]+)(?:[ _]+(?:spp?|species|indet|unid))?\.?")
_FAMILY_ENDING = re.compile(r"i[dn]ae$")
# A family's name starts as its type genus does, apart from this many last letters: Scomber, Scombr-idae.
_GENUS_ENDING_LENGTH = 2
# A few specimens are always left unidentified. From this share of the species' own count, they could matter.
_MIN_GROUP_SHARE = 0.05


def resolve_absent_species(
    all_values: Sequence[SheetValues], species: Species, answers: Answers, findings: Findings
) -> bool:
    """Ask if the counts name their species, and none is the cruise's. Return whether unlisted counts may be zeros."""
    tow_sheets = [values for values in all_values if values.layout.name == "tows"]
    count_sheets = [values for values in tow_sheets if any(map(is_count_field, values.columns))]
    names: Counter[str] = Counter()
    totals: dict[str, float] = defaultdict(float)
    for values in count_sheets:
        count_columns = [column for field, column in values.columns.items() if is_count_field(field)]
        row_species = values.columns.get("species", [None] * len(values.row_numbers))
        for name, *counts in zip(row_species, *count_columns, strict=True):
            if name is not None:
                names[str(name)] += 1
                totals[str(name)] += sum(count for count in counts if isinstance(count, int | float))
            elif any(count is not None for count in counts):
                return True
    if not names:
        return True
    file = next(values.sheet.name for values in count_sheets if "species" in values.columns)
    if any(is_cruise_species(species, name) for name in names):
        findings.notes += [Problem(file, note) for note in _notes_about_names(species, names)]
        findings.notes += [Problem(file, note) for note in _notes_about_groups(species, totals)]
        return True

    details = {"species": species.name, "names": listed(quoted(name) for name, _ in names.most_common())}
    if "absent_species" in answers:
        declaration = NONE_CAUGHT if answers["absent_species"] == "none_caught" else SPECIES_ABSENT
        findings.notes.append(Problem(file, declaration(**details)))
    else:
        findings.problems.append(Problem(file, SPECIES_NOT_LISTED(**details), setting="absent_species"))
    return answers.get("absent_species") == "none_caught"


def _notes_about_names(species: Species, names: Collection[str]) -> Iterator[Message]:
    """Yield a note for each other name that was read as the cruise's species, and for each that may misspell it."""
    own_names = [species.name.lower(), species.scientific_name.lower()]
    numbers = [name for name in names if _BARE_NUMBER.fullmatch(name) and is_species(species, name) is None]
    if numbers:
        yield SPECIES_NUMBERS(names=listed(map(quoted, numbers), max_shown=_MAX_NUMBERS_SHOWN), species=species.name)
    for name in names:
        if species.is_called(name):
            continue
        verdict = is_species(species, name)
        if verdict:
            yield NAME_READ_AS_SPECIES(name=quoted(name), species=species.name)
        elif verdict is None and get_close_matches(name.lower(), own_names, cutoff=_MISSPELLING_SIMILARITY):
            yield NAME_LIKE_SPECIES(name=quoted(name), species=species.name)


def _notes_about_groups(species: Species, totals: Mapping[str, float]) -> Iterator[Message]:
    """Yield a note for each name of the species' genus or family that has enough of the catch to matter."""
    own_names = {name for name in totals if is_cruise_species(species, name)}
    own_count = sum(totals[name] for name in own_names)
    for name, count in totals.items():
        if name not in own_names and count > _MIN_GROUP_SHARE * own_count and _is_group_of(species, name):
            yield NAME_OF_GROUP(name=quoted(name), species=species.name, count=count, own_count=own_count)


def _is_group_of(species: Species, name: str) -> bool:
    genus = (species.scientific_name or species.name).lower().partition(" ")[0]
    parts = _GROUP_NAME.fullmatch(name.lower())
    if not parts:
        return False
    stem, is_family = _FAMILY_ENDING.subn("", parts["group"])
    if not is_family:
        return stem == genus
    return stem.startswith(genus[:-_GENUS_ENDING_LENGTH]) and len(stem) <= len(genus)


class _UnlistedCount(NamedTuple):
    draft: Draft
    tow: Row
    column: str


@dataclass(frozen=True)
class UnlistedCounts:
    """Finds the counts of the cruise's species that have no row."""

    drafts: Sequence[Draft]
    species: Species
    stage_columns: Sequence[str]
    faulty_records: Set[RecordId]
    # The counts that do have a row, even if it is blank.
    listed_counts: Set[CountId]
    stored_keys: StoredKeys | None

    def resolve(self, values: SheetValues, answers: Answers, findings: Findings) -> None:
        """Set a sheet's unlisted counts to zero if the user has said so, or ask if the user has not answered."""
        if answers.get("absent_species") == "none_caught" and not self._lists_own_species(values):
            answers = {"unlisted": "zero", **answers}
        column_groups = self._listed_columns(values)
        if column_groups and answers.get("unlisted") == "zero":
            findings.notes += self._stored_tow_notes(values)
            findings.notes += unlisted_stage_notes(values, self.drafts, self.species)
        unlisted = [count for columns in column_groups for count in self._find(columns)]
        if not unlisted:
            return
        if "unlisted" not in answers:
            message = COUNT_NOT_LISTED(column=unlisted[0].column, tow=quoted(unlisted[0].tow["tow"]))
            findings.problems.append(Problem(values.sheet.name, message, setting="unlisted"))
        elif answers["unlisted"] == "zero":
            for draft, tow, column in unlisted:
                tow[column] = 0.0
                draft.columns["tows"].add(column)
                if column in self.stage_columns and "disintegrated" in draft.columns["tows"]:
                    tow.setdefault("disintegrated", 0.0)
            findings.notes.append(Problem(values.sheet.name, UNLISTED_AS_ZERO(count=len(unlisted))))

    def _lists_own_species(self, values: SheetValues) -> bool:
        names = set(values.columns.get("species", ()))
        return any(name is not None and is_cruise_species(self.species, str(name)) for name in names)

    def _stored_tow_notes(self, values: SheetValues) -> Iterator[Problem]:
        """Yield a note if the list comes without its tows. Those that are stored may have counts from another list."""
        for draft in self.drafts:
            stored_tows = self.stored_keys(draft.code).get("tows", set()) if self.stored_keys else set()
            absent_count = len(stored_tows - draft.tables["tows"].keys())
            if absent_count and "latitude" not in draft.columns["tows"]:
                yield Problem(values.sheet.name, STORED_TOWS_NOT_LISTED(count=absent_count))

    def _listed_columns(self, values: SheetValues) -> list[Sequence[str]]:
        """Return the columns of the tows that a sheet lists by row, in groups that are counted together."""
        fields = values.columns
        if values.layout.name != "tows":
            return []
        if "life_stage" in fields:
            return self._columns_of_life_stages(values)
        if "stage" in fields and "count" in fields:
            return [self.stage_columns]
        if "species" in fields and "length_mm" not in fields:
            count_columns = [name for name in (*self.stage_columns, "total_eggs", "larvae") if name in fields]
            return [count_columns or ["total_eggs"]]
        return []

    def _columns_of_life_stages(self, values: SheetValues) -> list[Sequence[str]]:
        """A survey of larvae says nothing of eggs, so only the life stages that the sheet has are listed."""
        blanks = [None] * len(values.row_numbers)
        columns = [values.columns.get(field, blanks) for field in ("species", "life_stage", "stage", "length_mm")]
        rows = set(zip(*columns, strict=True))
        own_names = {name for name in set(columns[0]) if name is None or is_cruise_species(self.species, str(name))}
        own_rows = {row for row in rows if row[0] in own_names}
        groups: dict[str, Sequence[str]] = {}
        for _name, life_stage, stage, length_mm in own_rows or rows:
            try:
                is_larva = life_stage_of(life_stage, length_mm) == "larvae"
            except ValueError:
                continue
            if is_larva:
                groups["larvae"] = ["larvae"]
            elif stage is not None:
                groups["eggs"] = self.stage_columns
            elif life_stage is not None:
                groups.setdefault("eggs", ["total_eggs"])
        return [groups[life_stage] for life_stage in sorted(groups)]

    def _find(self, columns: Sequence[str]) -> Iterator[_UnlistedCount]:
        for draft in self.drafts:
            measured_tows = {row["tow"] for row in draft.tables["larvae"].values() if "species" not in row}
            for key, tow in draft.tables["tows"].items():
                if (draft.code, "tows", key) in self.faulty_records or _is_still_to_be_staged(tow, columns):
                    continue
                for column in columns:
                    has_row = column in tow or (draft.code, "tows", key, column) in self.listed_counts
                    if not has_row and not (column == "larvae" and tow["tow"] in measured_tows):
                        yield _UnlistedCount(draft, tow, column)


def _is_still_to_be_staged(tow: Row, columns: Sequence[str]) -> bool:
    """Return whether a tow has a total, but none of the several counts that the file lists."""
    return len(columns) > 1 and "total_eggs" in tow and not any(column in tow for column in columns)
