"""Choose among the sheets that hold the same table: the legs of a cruise, an old copy, or something else altogether."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from epmsite.text import Message, listed, message_type, plural_message_type, quoted
from surveys.domain.problems import Findings, Problem
from surveys.domain.questions.numbers import ALL_STAGES, column_setting
from surveys.domain.species import Species
from surveys.files.mapping.preparing.editing import SheetEditor, rule_headings
from surveys.files.mapping.preparing.legs import Leg, are_legs
from surveys.files.mapping.preparing.stated_species import text_of_other_species
from surveys.files.mapping.rows import MappedSheet, SheetRows
from surveys.files.mapping.sheet_words import telling_words, words_of
from surveys.files.mapping.stages import is_stage_field

MAY_NOT_BELONG = message_type(
    "ambiguous.other_sheets",
    "This has headings of the table {table}, but its name does not show that it is a part of this cruise.",
)
NAMES_OTHER_SPECIES = message_type(
    "ambiguous.stated_species", "The text {text} names another species than that of the cruise, which is {species}."
)
SHARES_IDENTIFIERS = message_type(
    "ambiguous.overlapping_sheets",
    "This has the same headings as {others}, and {shared:,} of its {total:,} identifiers are there too, such as "
    "{example}. One of them may be an old copy, or the records may have been numbered anew.",
)
SHEET_IS_HIDDEN = message_type(
    "ambiguous.hidden_sheets", "This sheet is hidden, but it holds records of {table} that no visible sheet has."
)
HIDDEN_COPY_SKIPPED = message_type(
    "import.hidden_copy_skipped", "This sheet is a hidden copy of {others}, so it was not read."
)
HIDDEN_COPY_HAS_MORE = plural_message_type(
    "doubtful_reading.hidden_copy",
    "This sheet is a hidden copy of {others}, so it was not read. But only it has the record {examples}.",
    "This sheet is a hidden copy of {others}, so it was not read. But only it has these records: {examples}.",
)
COPY_SKIPPED = message_type("import.copy_skipped", "This adds nothing to {others}, so it was not read.")
SKIPPED_BY_ANSWER = message_type("import.skipped_by_answer", "This was not read, as the reading settings say.")
READ_FROM = message_type("import.read_from", "This table was read from {sheets}.")
LACKS_COLUMNS = plural_message_type(
    "doubtful_reading.sheet_lacks_columns",
    "No column here was read as {names}, which {other} has. Those values are blank here.",
    "No columns here were read as these, which {other} has: {names}. Those values are blank here.",
)
NUMBERED_APART = message_type(
    "import.numbered_apart", "“{suffix}” was added to each {field} here, to tell it from those of the other sheets."
)
UNKNOWN_NUMBERING = message_type(
    "import.unknown_numbering",
    "Several sheets number each {field} anew, and EPM cannot tell which of them this one refers to. "
    "Divide this table in the same way, or give each {field} an identifier of its own.",
)

# Two sheets have the same headings if they share this much of the fields of the wider one.
_MIN_SHARED_FIELDS = 0.6
# A hidden sheet is an old copy if the visible ones have this share of its records.
_MIN_SHARE_IN_COPY = 0.8
_MAX_NAMES_SHOWN = 20
# In the name of a sheet of females for realised fecundity, these say only which analysis it holds.
_FECUNDITY_WORDS = frozenset(
    {"atresia", "counts", "fecundity", "females", "histology", "oocyte", "oocytes", "sizes", "stereology"}
)
# If one part of a table has such a field, an estimate needs it from the other parts too.
_NEEDED_FIELD = re.compile(r"fraction_sorted|stage_\d+|disintegrated|temperature_c|station_area_km2|sex|weight_g|pof")


class _Candidate:
    """A sheet of records, with what it is compared by."""

    def __init__(self, editor: SheetEditor, lookups: Sequence[MappedSheet]) -> None:
        self.editor = editor
        self.sheet = editor.sheet
        self.fields = set(editor.part.rules)
        self._lookups = lookups
        # Which numbering its identifiers are in: 1 unless it has been numbered apart from another sheet.
        self.numbering = 1

    @cached_property
    def _rows(self) -> SheetRows:
        rows = SheetRows(self.sheet, self._lookups, Findings())
        rows.apply_filters(self.editor.part.keep)
        return rows

    def _cells(self, fields: Sequence[str]) -> list[tuple[str, ...]]:
        columns: list[list[str]] = []
        for rule in filter(None, map(self.editor.part.rules.get, fields)):
            headings = list(filter(self._rows.has_column, rule_headings(rule)))
            columns += map(self._rows.column, headings) if headings else [[rule.source] * len(self._rows)]
        return list(zip(*columns, strict=True))

    @cached_property
    def keys(self) -> dict[tuple[str, ...], None]:
        """The cells that identify each row, in order. A spreadsheet may have made 007 into 7, so those are the same."""
        if not self.fields.issuperset(self.editor.key_fields[:1]):
            return {}
        keys = self._cells(["cruise", "life_stage", *self.editor.key_fields])
        return dict.fromkeys(tuple(cell.lstrip("0") or cell for cell in key) for key in keys if any(key))

    @cached_property
    def records(self) -> set[tuple[str, ...]]:
        """The cells that are read from each row."""
        return set(self._cells(sorted(self.fields)))

    def as_leg(self, shared_words: frozenset[str]) -> Leg:
        """Return what shows whether a sheet of hauls is a leg. `shared_words` are in the names of all the sheets."""
        name_words = telling_words(self.sheet.grid.stem) - shared_words
        return Leg(name_words, [key[-1] for key in self.keys], self._cells(["latitude", "longitude"]))

    def has_headings_of(self, other: "_Candidate") -> bool:
        """Return whether two sheets say the same things about their records, and do not complete each other."""
        shared = self.fields & other.fields
        is_alike = len(shared) >= _MIN_SHARED_FIELDS * max(len(self.fields), len(other.fields))
        return is_alike and self.editor.key_fields == other.editor.key_fields

    def overlaps(self, other: "_Candidate") -> bool:
        """Return whether two sheets with the same headings have an identifier in common."""
        return self.has_headings_of(other) and not self.keys.keys().isdisjoint(other.keys)

    def keys_not_in(self, others: Sequence["_Candidate"]) -> list[tuple[str, ...]]:
        """Return the identifiers that none of some other sheets has."""
        other_keys = set().union(*(other.keys for other in others))
        return [key for key in self.keys if key not in other_keys]


def choose_sheets(
    editors: Sequence[SheetEditor], lookups: Sequence[MappedSheet], species: Species, findings: Findings
) -> list[SheetEditor]:
    """Return the sheets that are to be read, in order. A sheet about which a question is open is left out."""
    groups: dict[str, list[_Candidate]] = defaultdict(list)
    for editor in editors:
        # Grids are alternatives and not parts of one table, so `grid_sharing` chooses among the visible ones.
        is_alternative = editor.layout.name == "grid" and not editor.sheet.grid.is_hidden
        group_name = f"grid {len(groups)}" if is_alternative else editor.layout.table.name
        groups[group_name].append(_Candidate(editor, lookups))
    leg_words = _names_of_legs(groups.get("tows", [])) | _names_of_legs(groups.get("trawls", []))
    chosen = {name: _Chooser(species, leg_words, findings).choose(group) for name, group in groups.items()}
    _number_apart(chosen, findings)
    chosen_editors = [candidate.editor for group in chosen.values() for candidate in group]
    return [editor for editor in editors if editor in chosen_editors]


def _names_of_legs(group: Sequence[_Candidate]) -> set[str]:
    """Return the words that name some sheets of hauls, if their cells show them to be the legs of one survey."""
    visible = [one for one in group if not one.sheet.grid.is_hidden and "latitude" in one.fields]
    if len(visible) < 2 or any(one.sheet.is_certain or len(one.editor.key_fields) > 1 for one in visible):
        return set()
    shared_words = frozenset.intersection(*(telling_words(one.sheet.grid.stem) for one in visible))
    legs = [one.as_leg(shared_words) for one in visible]
    return {word for leg in legs for word in leg.name_words} if are_legs(legs) else set()


class _Chooser:
    """Goes through the sheets of one table, the most certain first, and keeps those that are to be read."""

    def __init__(self, species: Species, leg_words: set[str], findings: Findings) -> None:
        self.findings = findings
        self.kept: list[_Candidate] = []
        self._species = species
        self._leg_words = leg_words
        self._species_words = set(words_of(f"{species.key} {species.name} {species.scientific_name}"))

    def choose(self, group: list[_Candidate]) -> list[_Candidate]:
        """Return the sheets to read."""
        visible = [candidate for candidate in group if not candidate.sheet.grid.is_hidden]
        # A word that all the names have, such as the name of the ship, sets none of them apart.
        names = {candidate: self._name_words(candidate) for candidate in group}
        shared_words = frozenset.intersection(*(names[candidate] for candidate in visible or group))
        is_odd = {candidate: bool(names[candidate] - shared_words) for candidate in group}
        for candidate in sorted(group, key=lambda one: (one not in visible, not one.sheet.is_certain, is_odd[one])):
            if len(group) > 1 and not candidate.sheet.is_certain and not any(candidate.editor.filled_rows()):
                continue
            if self._is_read(candidate, is_odd=is_odd[candidate]):
                self.kept.append(candidate)
        if not all(candidate.sheet.is_certain for candidate in self.kept):
            table = self.kept[0].editor.layout.table.name
            kept_names = [candidate.sheet.name for candidate in self.kept]
            self.findings.notes.append(Problem(table, READ_FROM(sheets=listed(kept_names, _MAX_NAMES_SHOWN))))
            for candidate in self.kept:
                self._warn_of_lacking_fields(candidate)
        return self.kept

    def _warn_of_lacking_fields(self, candidate: _Candidate) -> None:
        for other in filter(candidate.has_headings_of, self.kept):
            lacking = sorted(filter(_NEEDED_FIELD.fullmatch, other.fields - candidate.fields))
            lacking = [field for field in lacking if not _is_read_by_answer(candidate.editor, field)]
            if lacking:
                self._note(candidate, LACKS_COLUMNS(count=len(lacking), names=listed(lacking), other=other.sheet.name))
                return

    def _name_words(self, candidate: _Candidate) -> frozenset[str]:
        is_told_apart_by_cells = not candidate.fields.isdisjoint(("cruise", "species"))
        if candidate.sheet.is_certain or is_told_apart_by_cells:
            return frozenset()
        words = telling_words(candidate.sheet.grid.stem) - self._species_words - self._leg_words
        return words - _FECUNDITY_WORDS if candidate.editor.layout.name == "fecundity_females" else words

    def _is_read(self, candidate: _Candidate, *, is_odd: bool) -> bool:
        table = candidate.editor.layout.table.name
        overlapping = [other for other in self.kept if candidate.overlaps(other)]
        if candidate.sheet.grid.is_hidden:
            if self._is_hidden_copy(candidate, overlapping):
                return False
            if self._answer(candidate, "hidden_sheets", SHEET_IS_HIDDEN(table=table)) != "read":
                return False
            is_odd = False
        if text := text_of_other_species(candidate.editor, self._species):
            question = NAMES_OTHER_SPECIES(text=quoted(text), species=self._species.name)
            if self._answer(candidate, "other_sheets", question) != "read":
                return False
        if overlapping:
            return self._resolve_overlap(candidate, overlapping)
        if self.kept and not candidate.sheet.is_certain and not any(map(candidate.has_headings_of, self.kept)):
            has_new_fields = bool(candidate.fields.difference(*(other.fields for other in self.kept)))
            if candidate.keys and not has_new_fields and not candidate.keys_not_in(self.kept):
                self._note(candidate, COPY_SKIPPED(others=_names(self.kept)))
                return False
            # Each analysis of the females for realised fecundity usually has a sheet of its own.
            is_another_analysis = table == "fecundity_females" and has_new_fields
            has_same_key = candidate.editor.key_fields == self.kept[0].editor.key_fields
            is_odd = is_odd or (has_same_key and not is_another_analysis)
        return not is_odd or self._answer(candidate, "other_sheets", MAY_NOT_BELONG(table=table)) == "read"

    def _is_hidden_copy(self, candidate: _Candidate, overlapping: list[_Candidate]) -> bool:
        if not any(candidate.editor.filled_rows()):
            return True
        if not overlapping or candidate.editor.given_answer("hidden_sheets") == "read":
            return False
        own_keys = candidate.keys_not_in(overlapping)
        if len(own_keys) > (1 - _MIN_SHARE_IN_COPY) * len(candidate.keys):
            return False
        others = _names(overlapping)
        if own_keys and not candidate.editor.given_answer("hidden_sheets"):
            examples = listed(map(_quoted_key, own_keys))
            self._note(candidate, HIDDEN_COPY_HAS_MORE(count=len(own_keys), others=others, examples=examples))
        else:
            self._note(candidate, HIDDEN_COPY_SKIPPED(others=others))
        return True

    def _resolve_overlap(self, candidate: _Candidate, overlapping: list[_Candidate]) -> bool:
        has_same_fields = all(other.fields == candidate.fields for other in overlapping)
        if has_same_fields and candidate.records == set().union(*(other.records for other in overlapping)):
            self._note(candidate, COPY_SKIPPED(others=_names(overlapping)))
            return False
        own_keys = set(candidate.keys_not_in(overlapping))
        question = SHARES_IDENTIFIERS(
            others=_names(overlapping),
            shared=len(candidate.keys) - len(own_keys),
            total=len(candidate.keys),
            example=_quoted_key(next(key for key in candidate.keys if key not in own_keys)),
        )
        answer = self._answer(candidate, "overlapping_sheets", question)
        if answer == "replace":
            for other in overlapping:
                self.kept.remove(other)
                self._note(other, SKIPPED_BY_ANSWER())
        elif answer == "separate":
            candidate.numbering = 1 + max(other.numbering for other in self.kept)
        return answer in ("replace", "merge", "separate")

    def _answer(self, candidate: _Candidate, topic: str, question: Message) -> str:
        answer = candidate.editor.given_answer(topic)
        if not answer:
            self.findings.problems.append(candidate.editor.question(topic, question))
        elif answer == "skip":
            self._note(candidate, SKIPPED_BY_ANSWER())
        return answer

    def _note(self, candidate: _Candidate, message: Message) -> None:
        self.findings.notes.append(Problem(candidate.sheet.name, message))


def _is_read_by_answer(editor: SheetEditor, field: str) -> bool:
    """Return whether a reading setting makes one of a sheet's columns hold a field."""
    table = editor.layout.table.name
    answers = editor.answers
    if is_stage_field(field):
        stage_settings = [name for name in answers if re.fullmatch(rf"column\.{table}\..+\.{ALL_STAGES}", name)]
        if any(answers[name] == "read" for name in stage_settings):
            return True
    headings = editor.sheet.headings
    if field == "fraction_sorted":
        splits = [answers.get(column_setting("split", table, heading)) for heading in headings]
        if set(splits) - {None, "ignore"}:
            return True
    return any(answers.get(column_setting("column", table, heading, field)) == "read" for heading in headings)


def _names(candidates: Sequence[_Candidate]) -> Message:
    return listed(candidate.sheet.name for candidate in candidates)


def _quoted_key(key: tuple[str, ...]) -> str:
    return quoted(", ".join(key))


def _number_apart(chosen: dict[str, list[_Candidate]], findings: Findings) -> None:
    """Change the identifiers that were numbered anew, both in their own sheets and in those that refer to them."""
    renamed_fields = set()
    for field, table in (("trawl", "trawls"), ("tow", "tows")):
        parents = [candidate for candidate in chosen.get(table, []) if candidate.editor.key_fields == (field,)]
        if all(parent.numbering == 1 for parent in parents):
            continue
        renamed_fields.add(field)
        for group in chosen.values():
            children = [one for one in group if one not in parents and one.editor.key_fields[0] == field]
            if children and len(children) != len(parents):
                findings.problems += [Problem(child.sheet.name, UNKNOWN_NUMBERING(field=field)) for child in children]
            for child, parent in zip(children, parents, strict=False):
                child.numbering = parent.numbering
    for group in chosen.values():
        for candidate in group:
            if candidate.numbering > 1:
                first_field, *_ = candidate.editor.key_fields
                is_own_fish = candidate.editor.layout.name == "fish" and first_field not in renamed_fields
                _add_suffix(candidate.editor, "fish" if is_own_fish else first_field, f"({candidate.numbering})")


def _add_suffix(editor: SheetEditor, field: str, suffix: str) -> None:
    rule = editor.part.rules.get(field)
    if rule:
        source = " | ".join(f"{formula.strip()} {suffix}" for formula in rule.source.split("|"))
        editor.part.rules[field] = replace(rule, source=source)
        editor.note(NUMBERED_APART(suffix=suffix, field=field))
