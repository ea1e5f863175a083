"""Put the rows of all the sheets together into drafts of cruises.

A row with a fault is excluded, and so is every row that depends on it.
"""

from collections import Counter, defaultdict
from functools import cached_property

from epmsite.text import Message, as_message, gettext_lazy, listed, message_type, quoted, sentences
from surveys.domain.cruise import Row
from surveys.domain.problems import Findings, Problem
from surveys.files.mapping import finishing
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.blank_counts import resolve_blank_fractions
from surveys.files.mapping.checks import INCOMPLETE_POSITION, DraftChecker
from surveys.files.mapping.counts import SPECIES_WITHOUT_LETTERS, UNKNOWN_LIFE_STAGE, CountSorter
from surveys.files.mapping.cruise_dates import CruiseDates
from surveys.files.mapping.destinations import CruiseNote, Destinations
from surveys.files.mapping.drafts import Draft, Origin, StoredKeys
from surveys.files.mapping.failed_tows import fail_repeated_tows
from surveys.files.mapping.grid_sharing import GridSharing
from surveys.files.mapping.layouts import CRUISE_DATES, TRAWL_PREFIX
from surveys.files.mapping.records import CountId, FieldError, RecordBuilder, RecordId
from surveys.files.mapping.result import Reading
from surveys.files.mapping.reviewing import review_values
from surveys.files.mapping.survey_years import adult_year_notes, years_of_tows
from surveys.files.mapping.unlisted import UnlistedCounts, resolve_absent_species
from surveys.files.mapping.unlisted_blocks import unlisted_block_notes
from surveys.files.mapping.values import SheetValues, setting_of

NO_CRUISE = message_type("import.no_cruise", "The row names no cruise.")
TOW_HAS_FAULT = message_type("import.tow_has_fault", "Another row of tow {tow} has a fault.")
PARENT_HAS_FAULT = message_type("import.parent_has_fault", "{record} has a fault.")
TOW_NOT_DESCRIBED = message_type("import.tow_not_described", "There is no tow {tow} in {files}.")
TOW_IN_OTHER_CASE = message_type("import.tow_in_other_case", "There is a tow {tow}, but capital letters must agree.")
SEVERAL_COMPONENTS = message_type(
    "import.several_components", "The rows of cruise {code} name several components, so it has none: {components}."
)
NO_ROWS = message_type("import.no_rows_under_headings", "This file has no rows under its headings.")
THE_TOWS = gettext_lazy("The tows")
THE_COUNTS = gettext_lazy("The counts")


def assemble(
    reading: Reading, template: Draft, answers: Answers, stored_keys: StoredKeys | None, destinations: Destinations
) -> None:
    """Fill in the drafts of a reading from its values, and add to its problems, dependants and notes.

    Each draft has the species and the header of `template`, whose code is used for rows that name no cruise.
    """
    findings = Findings(reading.problems, reading.notes)
    for values in reading.values:
        review_values(values, template, answers, findings)
    if any(problem.is_fatal for problem in reading.problems):
        return
    # Excluding one row can leave others without their parent, so start again until no new fault is found.
    while True:
        faults_before = len(reading.problems) + len(reading.dependants)
        attempt = _Attempt(reading, template, answers, destinations)
        attempt.add_rows()
        attempt.check_records(stored_keys)
        if len(reading.problems) + len(reading.dependants) == faults_before:
            attempt.finish(stored_keys)
            return


class _Attempt:
    """One pass over the rows that have no known fault. It adds the faults that it finds to the reading."""

    def __init__(self, reading: Reading, template: Draft, answers: Answers, destinations: Destinations) -> None:
        self.reading = reading
        self.destinations = destinations
        self.template = template
        self.answers = answers
        self.bad_rows = reading.bad_rows
        self.faulty_records = self._records_of_bad_rows()
        self.drafts: dict[str, Draft] = {}
        # The cells of each grid that names no cruise, by its file.
        self.grids: dict[str, Draft] = {}
        # The components that the rows of each cruise name.
        self.components: dict[str, Counter[str]] = defaultdict(Counter)
        # The cruise of the rows that name none.
        self.default_code = template.code
        self.sorter = CountSorter(template.species, answers)
        self.count_origins: dict[CountId, Origin] = {}
        self.notes: list[Problem] = []

    def _records_of_bad_rows(self) -> set[RecordId]:
        records: set[RecordId] = set()
        if not self.bad_rows:
            return records
        for values in self.reading.values:
            table = values.layout.table
            for number, row in values.rows():
                if (values.sheet.name, number) in self.bad_rows:
                    records.add((row.get("cruise", self.template.code), table.name, table.key_of(row)))
        return records

    def add_rows(self) -> None:
        """Add every row that has no known fault to the draft of its cruise."""
        sheets = [values for values in self.reading.values if values.layout.name != CRUISE_DATES]
        # The sheets that name their cruises come first, because the others join a cruise that is the only one.
        for values in sorted(sheets, key=lambda values: not self.template.code and "cruise" not in values.columns):
            file = values.sheet.name
            builder = RecordBuilder(values, self.sorter, self.count_origins)
            for number, row in values.rows():
                origin = Origin(file, number)
                if origin in self.bad_rows:
                    continue
                try:
                    draft = self._draft_for(row, values)
                    self._add_row(builder, draft, row, origin)
                except ValueError as error:
                    column = _column_at_fault(error, values)
                    self.reading.problems.append(Problem(file, error, number, column, setting=setting_of(error)))
            self.notes += [Problem(file, note) for note in builder.notes()]

    def _draft_for(self, row: Row, values: SheetValues) -> Draft:
        """Return the draft that a row belongs in, and take the details of its cruise out of the row."""
        if "cruise" in values.columns:
            code = row.pop("cruise", "")
        elif values.layout.name == "grid":
            return self.grids.setdefault(values.sheet.name, Draft("", self.template.species, {}))
        else:
            only_code = next(iter(self.drafts)) if len(self.drafts) == 1 else ""
            code = self.default_code = self.default_code or only_code or self.destinations.default_code
        if component := row.pop("component", None):
            self.components[code][component] += 1
        return self._draft(code)

    def _draft(self, code: str) -> Draft:
        if not code:
            raise FieldError("cruise", NO_CRUISE())
        if code not in self.drafts:
            self.drafts[code] = Draft(code, self.template.species, self.template.header.copy())
        return self.drafts[code]

    def _add_row(self, builder: RecordBuilder, draft: Draft, row: Row, origin: Origin) -> None:
        draft.columns[builder.table.name] |= builder.table_columns
        # A tow that has lost one of its counts would seem to have fewer eggs, so all of its rows are excluded.
        if builder.is_long_format and (draft.code, "tows", (row["tow"],)) in self.faulty_records:
            self.reading.dependants.append(Problem(origin.file, TOW_HAS_FAULT(tow=quoted(row["tow"])), origin.row))
        else:
            builder.add_row(draft, row, origin)

    def check_records(self, stored_keys: StoredKeys | None) -> None:
        """Check the rules that span records. A record whose parent has a fault is a dependant, not a new problem."""
        source_headings = {values.sheet.name: values.source_headings for values in self.reading.values}
        has_gears_file = any(values.layout.name == "gears" and values.row_numbers for values in self.reading.values)
        for draft in self.drafts.values():
            stored = stored_keys(draft.code) if stored_keys else {}
            checker = DraftChecker(
                draft, stored, has_gears_file=has_gears_file, may_lack_times="blank_times" in self.answers
            )
            for origin, fault in checker.faults():
                parent = fault.missing_record
                if parent and (draft.code, parent.table, parent.key) in self.faulty_records:
                    message = PARENT_HAS_FAULT(record=checker.tables[parent.table].record_title(parent.key))
                    self.reading.dependants.append(Problem(origin.file, message, origin.row))
                elif INCOMPLETE_POSITION.matches(fault.message) and (unknown_tow := self._unknown_tow(origin)):
                    column = source_headings[origin.file].get("tow")
                    self.reading.problems.append(Problem(origin.file, unknown_tow, origin.row, column))
                else:
                    column = source_headings[origin.file].get(fault.field, fault.field)
                    self.reading.problems.append(Problem(origin.file, fault.message, origin.row, column))

    def _unknown_tow(self, origin: Origin) -> Message | None:
        """Return the fault of a row of counts whose tow is not in the tables of tows, or None for any other row."""
        tow = self._tows_of_count_rows.get(origin)
        if tow is None or not self._sheets_with_positions:
            return None
        files = listed(values.sheet.name for values in self._sheets_with_positions)
        other_spelling = self._described_tows.get(tow.casefold())
        if other_spelling == tow:
            return None
        hint = TOW_IN_OTHER_CASE(tow=quoted(other_spelling)) if other_spelling else None
        return sentences(TOW_NOT_DESCRIBED(tow=quoted(tow), files=files), hint)

    @cached_property
    def _sheets_with_positions(self) -> list[SheetValues]:
        return [values for values in self.reading.values if values.layout.name == "tows" and _has_positions(values)]

    @cached_property
    def _described_tows(self) -> dict[str, str]:
        tows = (str(tow) for values in self._sheets_with_positions for tow in values.columns["tow"])
        return {tow.casefold(): tow for tow in tows}

    @cached_property
    def _tows_of_count_rows(self) -> dict[Origin, str]:
        return {
            Origin(values.sheet.name, number): str(tow)
            for values in self.reading.values
            if values.layout.name == "tows" and not _has_positions(values)
            for number, tow in zip(values.row_numbers, values.columns["tow"], strict=True)
        }

    def finish(self, stored_keys: StoredKeys | None) -> None:
        """Do what needs every row to be in place, and give the drafts and the notes to the reading."""
        reading = self.reading
        findings = Findings(reading.problems, reading.notes)
        self._add_details_of_cruises(findings)
        reading.drafts = list(self.drafts.values())
        species = self.template.species
        may_be_zeros = resolve_absent_species(reading.values, species, self.answers, findings)
        unlisted_counts = UnlistedCounts(
            reading.drafts,
            species,
            self.sorter.stage_columns,
            self.faulty_records,
            self.count_origins.keys(),
            stored_keys,
        )
        for values in reading.values:
            finishing.share_station_areas(values, reading.drafts)
            finishing.add_measured_larvae(values, reading.drafts)
            if may_be_zeros:
                unlisted_counts.resolve(values, self.answers, findings)
        if may_be_zeros and self.answers.get("unlisted") == "zero":
            reading.notes += unlisted_block_notes(reading.values)
        resolve_blank_fractions(reading.values, reading.drafts, self.answers, findings)
        for draft in reading.drafts:
            reading.notes += fail_repeated_tows(reading.values, draft)
            finishing.drop_false_flags(draft)
            if draft.code == self.default_code:
                reading.notes += adult_year_notes(reading.values, draft.code, years_of_tows(draft))
        reading.notes += self.notes
        reading.notes += [Problem(THE_COUNTS, note) for note in self.sorter.notes()]
        reading.notes += finishing.uncounted_stage_notes(reading.values, species)

    def _add_details_of_cruises(self, findings: Findings) -> None:
        """Give the drafts their components, dates and grids. That may add drafts for stored cruises."""
        for code, components in self.components.items():
            if len(set(map(str.casefold, components))) == 1:
                self.drafts[code].header["component"] = components.most_common(1)[0][0]
            else:
                note = SEVERAL_COMPONENTS(code=code, components=listed(components))
                findings.notes.append(CruiseNote(THE_TOWS, note, [code]))
        named_code = self.template.code
        for values in self.reading.values:
            # A cruise folder may have an empty table, but a file that was added to others should say something.
            if not (named_code or values.part.needs_a_cruise or values.row_numbers):
                findings.problems.append(Problem(values.sheet.name, NO_ROWS()))
        if date_sheets := [values for values in self.reading.values if values.layout.name == CRUISE_DATES]:
            dates = CruiseDates(date_sheets, findings)
            if named_code:
                dates.apply_to_named_cruise(self._draft(named_code))
            else:
                dates.apply_to(self.drafts, self.destinations)
        if filled_grids := {file: draft for file, draft in self.grids.items() if draft.tables["grid"]}:
            by_centres = {values.sheet.name for values in self.reading.values if "west" not in values.part.rules}
            grids = GridSharing(filled_grids, by_centres, self.destinations, findings)
            if named_code:
                grids.give_to_named_cruise(self._draft(named_code))
            else:
                grids.share_among(self.drafts, self.template.species)


def _has_positions(values: SheetValues) -> bool:
    return "latitude" in values.columns or "calcofi_line" in values.columns


def _column_at_fault(error: ValueError, values: SheetValues) -> str | None:
    """Return the heading, as the file has it, of the column that an error is about."""
    headings = values.source_headings
    if isinstance(error, FieldError):
        return headings.get(error.field) or headings.get(TRAWL_PREFIX + error.field) or error.field
    # Any other error comes from sorting the counts.
    fields = {UNKNOWN_LIFE_STAGE.code: "life_stage", SPECIES_WITHOUT_LETTERS.code: "species"}
    return headings.get(fields.get(as_message(error).code, "stage"))
