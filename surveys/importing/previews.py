"""The preview of an import: what it would do, for its page and for the terminal."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, GetPydanticSchema

from epmsite.text import Message, as_message, gettext_lazy, listed, plural_message_type
from surveys.domain.cells import Value
from surveys.domain.problems import Problem, StoredProblem, is_doubtful_reading
from surveys.domain.value_labels import value_label
from surveys.files.mapping.assembly import Reading
from surveys.history.labels import field_label
from surveys.importing.flags import FlagGroup, flag_groups
from surveys.importing.plans import TABLE_TITLES, ChangedValue, Plan
from surveys.models import Import

# The download of the rows with problems is not limited in this way.
MAX_STORED_PROBLEMS = 20_000
MAX_STORED_DIFFERENCES = 2000
SAMPLE_ROW_COUNT = 5
SAMPLE_DECIMALS = 4
# A digest names these only if they gain rows, so that it can equal the one that release 1 gave.
_TABLES_AFTER_RELEASE_1 = ("fecundity_females", "grid")

# The place of a problem that is in no file.
THE_CRUISE = gettext_lazy("The cruise")
_CRUISE = gettext_lazy("Cruise")
_NEW_SPECIES = plural_message_type(
    "import.new_species_note",
    "{species} becomes a further species of cruise {cruises}. The counts and the fish of its other species stay.",
    "{species} becomes a further species of cruises {cruises}. The counts and the fish of their other species stay.",
)
_STORED_SPECIES = plural_message_type(
    "import.stored_species_note",
    "Cruise {cruises} has several species. These counts and fish are of {species}.",
    "Cruises {cruises} have several species. These counts and fish are of {species}.",
)
# Makes pydantic check that a field is a list, without looking at its items.
_ITEMS_UNCHECKED = GetPydanticSchema(lambda _type, schema_of: schema_of(list))


class FileCounts(NamedTuple):
    """What became of the rows of one file or sheet."""

    name: Message
    read: int
    filtered_out: int
    with_problems: int


class TableCounts(NamedTuple):
    """How the rows of one table compare with the stored records."""

    title: Message
    new: int
    changed: int
    unchanged: int
    only_stored: int


class Difference(NamedTuple):
    """One stored value that the import would overwrite. A blank value is empty text."""

    cruise: str
    record: Message
    field: Message
    stored: Message
    imported: Message


class TableSample(BaseModel):
    """The first rows of one table, as EPM reads them."""

    model_config = ConfigDict(defer_build=True)

    title: Message
    headings: list[Message]
    rows: list[list[Message]]


class Preview(BaseModel):
    """What an import would do. It is stored in `Import.preview`, where release 1 had plain text for each message."""

    model_config = ConfigDict(defer_build=True)

    # Whether nothing can be imported, even if the rows with problems are set aside.
    blocked: bool
    has_changes: bool
    # Identifies what a person agrees to by pressing Import. See `digest_of`.
    digest: str
    # Whether this preview replaced the one that the person had agreed to.
    is_new: bool = False

    # The ambiguities that the person has to resolve.
    questions: list[Problem]
    # There may be many thousands, so only those on the page that is shown are read with `Problem.from_stored`.
    problems: Annotated[list[StoredProblem], _ITEMS_UNCHECKED]
    problem_count: int
    # The number of rows that would be set aside.
    bad_rows: int
    notes: list[Message]
    # What the plausibility checks find in the cruises as they would be afterwards.
    flag_groups: list[FlagGroup] = []

    files: list[FileCounts]
    new_cruises: list[str]
    stored_cruises: list[str]
    counts: list[TableCounts]
    differences: list[Difference]
    difference_count: int
    # The number of stored values that are kept although their cells are blank.
    kept_values: int
    samples: list[TableSample]

    @property
    def can_be_imported(self) -> bool:
        """Whether there is something to import, and nothing in its way."""
        return self.has_changes and not self.blocked

    @property
    def doubtful_notes(self) -> list[Message]:
        """The notes about readings that may change the result."""
        return [note for note in self.notes if is_doubtful_reading(note)]

    @property
    def ordinary_notes(self) -> list[Message]:
        """The other notes."""
        return [note for note in self.notes if not is_doubtful_reading(note)]

    @property
    def has_doubts(self) -> bool:
        """Whether a reading or a value that bears on the estimate is in doubt."""
        return bool(self.doubtful_notes) or any(group.bears_on_estimate for group in self.flag_groups)

    def to_stored(self) -> dict[str, Any]:
        """Return the preview as JSON data, for `Import.preview`."""
        stored = self.model_dump(mode="json", exclude={"problems"})
        return stored | {"problems": self.problems}


def stored_preview(record: Import) -> Preview | None:
    """Return an import's latest preview, or None if its files have not been checked yet."""
    return Preview.model_validate(record.preview) if record.preview else None


def build_preview(reading: Reading, plans: list[Plan]) -> Preview:
    """Return the preview of some files that have been read, given the plan for each of their cruises."""
    obstacles = [Problem(THE_CRUISE, plan.obstacle) for plan in plans if plan.obstacle]
    problems = obstacles + [problem for problem in reading.problems if not problem.setting]
    listed_problems = (problems + reading.dependants)[:MAX_STORED_PROBLEMS]
    blocked = is_blocked(reading, plans)
    return Preview(
        blocked=blocked,
        has_changes=any(plan.has_changes for plan in plans),
        digest=digest_of(plans),
        questions=[problem for problem in reading.problems if problem.setting],
        problems=[problem.to_stored() for problem in listed_problems],
        problem_count=len(problems),
        bad_rows=len(reading.bad_rows),
        notes=[*_species_notes(plans), *(note.to_message() for note in reading.notes)],
        # Files that are only partly read would give flags that are not true of them.
        flag_groups=[] if blocked else flag_groups(plans),
        files=_file_counts(reading),
        new_cruises=[plan.draft.code for plan in plans if not plan.cruise and not plan.is_further],
        stored_cruises=[plan.draft.code for plan in plans if plan.cruise and not plan.is_further],
        counts=_table_counts(plans),
        differences=list(islice(_differences(plans), MAX_STORED_DIFFERENCES)),
        difference_count=sum(len(plan.changed_values) for plan in plans),
        kept_values=sum(plan.kept_value_count for plan in plans),
        samples=_samples(plans[0]) if plans else [],
    )


def _species_notes(plans: list[Plan]) -> Iterator[Message]:
    """Say which species the records are of, for the cruises that have several."""
    codes_by_note = defaultdict(list)
    for plan in plans:
        if plan.adds_species or (plan.cruise and plan.cruise.further):
            codes_by_note[plan.adds_species, plan.draft.species.name].append(plan.draft.code)
    for (is_new, species), codes in codes_by_note.items():
        note = _NEW_SPECIES if is_new else _STORED_SPECIES
        yield note(species=species, cruises=listed(codes), count=len(codes))


def unreadable_preview(problems: Iterable[Problem]) -> Preview:
    """Return the preview of files that could not be read at all."""
    reading = Reading(drafts=[], problems=list(problems), dependants=[], notes=[], values=[])
    preview = build_preview(reading, plans=[])
    preview.blocked = True
    return preview


def is_blocked(reading: Reading, plans: list[Plan]) -> bool:
    """Whether nothing can be imported, even if the rows with problems are set aside."""
    return reading.is_blocked or any(plan.obstacle for plan in plans)


def digest_of(plans: list[Plan]) -> str:
    """Return a digest of what a person agrees to: the values that would be overwritten, and how much would be added.

    It is the same in every language. If nothing would be overwritten, it is also the digest that release 1 gave, so
    that an import which was agreed to before an upgrade still goes ahead.
    """
    overwritten = []
    for plan in plans:
        for value in plan.changed_values:
            table_name = value.table.name if value.table else ""
            overwritten.append((plan.draft.code, table_name, value.key, value.column, value.stored, value.imported))
    added = [
        [title.english, _new_row_count(plans, name)]
        for name, title in TABLE_TITLES.items()
        if name not in _TABLES_AFTER_RELEASE_1 or _new_row_count(plans, name)
    ]
    are_stored = [plan.cruise is not None for plan in plans]
    new_species = [(plan.draft.code, plan.draft.species.key) for plan in plans if plan.adds_species]
    return hashlib.sha256(repr((overwritten, added, are_stored, *new_species)).encode()).hexdigest()


def _new_row_count(plans: list[Plan], table_name: str) -> int:
    return sum(plan.added_count(table_name) for plan in plans)


def _file_counts(reading: Reading) -> list[FileCounts]:
    bad_row_counts = Counter(file for file, _row in reading.bad_rows)
    return [
        FileCounts(
            name=as_message(values.sheet.name),
            read=len(values.row_numbers),
            filtered_out=values.filtered_out,
            with_problems=bad_row_counts[values.sheet.name],
        )
        for values in reading.values
    ]


def _table_counts(plans: list[Plan]) -> list[TableCounts]:
    """Return the counts of each table that has any rows."""
    table_counts = []
    for name, title in TABLE_TITLES.items():
        own_plans = [plan for plan in plans if plan.reports_on(name)]
        counts = TableCounts(
            title=as_message(title),
            new=_new_row_count(plans, name),
            changed=sum(plan.changed_rows[name] for plan in plans),
            unchanged=sum(plan.unchanged_rows[name] for plan in own_plans),
            only_stored=sum(plan.rows_not_in_files[name] for plan in own_plans),
        )
        if counts.new or counts.changed or counts.unchanged or counts.only_stored:
            table_counts.append(counts)
    return table_counts


def _differences(plans: list[Plan]) -> Iterator[Difference]:
    for plan in plans:
        for value in plan.changed_values:
            yield _difference(plan.cruise.label if plan.cruise else plan.draft.code, value)


def _difference(cruise_code: str, value: ChangedValue) -> Difference:
    if value.table is None:
        record = as_message(_CRUISE)
        field = field_label("surveys.cruise", value.column)
        kind = "text"
    else:
        record = value.table.record_title(value.key)
        field = value.table[value.column].heading_message
        kind = value.table[value.column].kind
    stored = as_message(value_label(kind, value.stored))
    imported = as_message(value_label(kind, value.imported))
    return Difference(cruise_code, record, field, stored, imported)


def _samples(plan: Plan) -> list[TableSample]:
    samples = []
    for table in plan.tables:
        rows = list(islice(plan.draft.tables[table.name].values(), SAMPLE_ROW_COUNT))
        if not (rows and plan.draft.columns[table.name]):
            continue
        filled_names = {name for row in rows for name in row}
        columns = [column for column in table.columns if column.name in filled_names]
        sample = TableSample(
            title=as_message(TABLE_TITLES[table.name]),
            headings=[column.heading_message for column in columns],
            rows=[[_sample_cell(column.kind, row.get(column.name)) for column in columns] for row in rows],
        )
        samples.append(sample)
    return samples


def _sample_cell(kind: str, value: Value) -> Message:
    if isinstance(value, float):
        value = round(value, SAMPLE_DECIMALS)
    return as_message(value_label(kind, value))
