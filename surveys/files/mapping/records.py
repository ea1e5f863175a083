"""Add the rows of one sheet to the records of a draft, and deal with rows that describe the same record."""

from collections import Counter
from collections.abc import Iterator
from itertools import count, repeat
from typing import NamedTuple

from epmsite.text import Message, listed, message_type, plural_message_type, quoted
from surveys.domain.cells import format_value
from surveys.domain.columns import IDENTIFIER_LENGTH, Table
from surveys.domain.cruise import Row, layout_for
from surveys.domain.species import Species
from surveys.files.mapping.checks import describe_key
from surveys.files.mapping.counts import Count, CountSorter, is_cruise_species
from surveys.files.mapping.drafts import Draft, Key, Origin
from surveys.files.mapping.female_rows import reconcile_female
from surveys.files.mapping.layouts import FISH_AND_TRAWLS, LONG_FORMAT_NAMES, TRAWL_PREFIX
from surveys.files.mapping.model import ADD_COUNTS, KEEP_FIRST, NUMBER_REPEATS
from surveys.files.mapping.stages import is_stage_field
from surveys.files.mapping.values import SheetValues

REPEATED_IDENTIFIER = message_type(
    "import.repeated_identifier", "The identifier is repeated: {record} is also in row {row}."
)
DIFFERS_IN_ROW = message_type("import.differs_in_row", "{record} has a different value, {value}, in row {row}.")
DIFFERS_IN_FILE = message_type(
    "import.differs_in_file", "{record} has a different value, {value}, in row {row} of {file}."
)
REPEATED_COUNT = message_type("import.repeated_count", "This count of tow {tow} is also in row {row}.")
COUNT_DIFFERS = message_type("import.count_differs", "This count of tow {tow} is different in {file}, row {row}.")
REPEATS_NUMBERED = plural_message_type(
    "import.repeats_numbered",
    "A repeated identifier was numbered in {count:,} row.",
    "A repeated identifier was numbered in {count:,} rows.",
)
REPEATS_SKIPPED = plural_message_type(
    "import.repeats_skipped",
    "{count:,} row was skipped, because it repeats an identifier.",
    "{count:,} rows were skipped, because they repeat an identifier.",
)
FIRST_VALUE_KEPT = plural_message_type(
    "import.first_value_kept",
    "In {count:,} row, “{label}” differs from an earlier row of the same record in {table}. The first value was kept.",
    "In {count:,} rows, “{label}” differs from an earlier row of the same record in {table}. The first value was kept.",
)
PARTLY_BLANK = plural_message_type(
    "doubtful_reading.partly_blank_count",
    "A count of tow {tows} is the sum of several rows, and one of them has no number. It was taken as not counted.",
    "Counts of tows {tows} are sums of several rows, and some of those have no number. They were taken as not counted.",
)

# A key that ends in one of these does not end in an identifier, so its repeats cannot be numbered.
_DESCRIPTIVE_KEY_COLUMNS = ("species", "length_mm")
# A repeated identifier is shortened to leave room for its number.
_MAX_NUMBERED_LENGTH = IDENTIFIER_LENGTH - len(" (99999)")

# Identifies one record: the code of its cruise, its table and its key.
RecordId = tuple[str, str, Key]
# Identifies one count: the same three, and `Count.source_column`.
# Both are plain tuples, because a large file has hundreds of thousands of them.
CountId = tuple[str, str, Key, str]


class FieldError(ValueError):
    """A fault in one field of a row."""

    def __init__(self, field: str, message: Message) -> None:
        super().__init__(message)
        self.field = field


class _ColumnReference(NamedTuple):
    table: str
    column: str


class RecordBuilder:
    """Adds the rows of one sheet to drafts.

    `count_origins` is shared by the builders of all the sheets. It holds the first row that gave each count.
    """

    def __init__(self, values: SheetValues, sorter: CountSorter, count_origins: dict[CountId, Origin]) -> None:
        self.sorter = sorter
        self.count_origins = count_origins
        self.layout = values.layout
        self.table = values.layout.table
        self.repeats = values.part.repeats
        self._tables = {table.name: table for table in layout_for(sorter.species)}

        self._fields = list(values.columns)
        self.is_long_format = self.layout.name == "tows" and not LONG_FORMAT_NAMES.isdisjoint(self._fields)
        self.table_columns = set(self._fields) & set(self.table.names)
        self._extra_stages = [name for name in self._fields if is_stage_field(name) and name not in self.table_columns]
        self._trawl_fields = [name for name in self._fields if name.startswith(TRAWL_PREFIX)]
        self._has_count_field = "count" in self._fields
        self._has_stage_field = "stage" in self._fields
        self._has_stages = _has_stages(values, sorter.species)

        # The counts that have a row with no number, and the tows in which other rows of such a count have one.
        self._blank_counts: set[CountId] = set()
        self._partly_blank_tows: dict[str, None] = {}
        self._reconciliations: list[Message] = []
        self._numbered_rows = 0
        self._skipped_rows = 0
        self._ignored_values: Counter[_ColumnReference] = Counter()

    def add_row(self, draft: Draft, row: Row, origin: Origin) -> None:
        """Add one row's values to a draft. Raises ValueError, which is a FieldError if the field is known."""
        if self.is_long_format:
            self._add_long_format_row(draft, row, origin)
            return
        self.sorter.move_extra_stages(row, self._extra_stages)
        if self.layout.name == FISH_AND_TRAWLS:
            self._take_trawl(draft, row, origin)
        self._add_record(draft, row, origin)

    def notes(self) -> Iterator[Message]:
        """Yield a note for each way in which repeats have been dealt with."""
        for (table_name, column), rows in self._ignored_values.items():
            table = self._tables[table_name]
            yield FIRST_VALUE_KEPT(count=rows, label=table[column].label_message, table=table.name)
        yield from self._reconciliations
        if tows := self._partly_blank_tows:
            yield PARTLY_BLANK(count=len(tows), tows=listed(map(quoted, tows)))
        if self._numbered_rows:
            yield REPEATS_NUMBERED(count=self._numbered_rows)
        if self._skipped_rows:
            yield REPEATS_SKIPPED(count=self._skipped_rows)

    def _take_trawl(self, draft: Draft, fish: Row, origin: Origin) -> None:
        """Move the trawl's details from a fish's row to the trawl's record."""
        trawl = {"trawl": fish["trawl"]}
        draft.columns["trawls"].add("trawl")
        for field in self._trawl_fields:
            column = field.removeprefix(TRAWL_PREFIX)
            draft.columns["trawls"].add(column)
            if field in fish:
                trawl[column] = fish.pop(field)
        trawls = self._tables["trawls"]
        self._merge(draft, trawls, trawls.key_of(trawl), trawl, origin)

    def _add_record(self, draft: Draft, row: Row, origin: Origin) -> None:
        """Add a row that is one whole record. Another file may describe that record too, but this file should not."""
        table = self.table
        if table.name == "larvae" and draft.species.is_called(row.get("species", "")):
            del row["species"]
        key = table.key_of(row)
        if not table.key:
            key += origin
        first_origin = draft.origins[table.name].get(key)
        if first_origin is None or first_origin.file != origin.file:
            if first_origin and table.name == "fecundity_females":
                self._reconciliations += reconcile_female(draft.tables[table.name][key], row, first_origin, origin)
            self._merge(draft, table, key, row, origin)
        elif self.repeats == NUMBER_REPEATS and table.key[-1] not in _DESCRIPTIVE_KEY_COLUMNS:
            numbered_key = _numbered_key(key, taken_keys=draft.origins[table.name])
            row[table.key[-1]] = numbered_key[-1]
            self._numbered_rows += 1
            self._merge(draft, table, numbered_key, row, origin)
        elif self.repeats == ADD_COUNTS and table.name == "larvae":
            draft.tables[table.name][key]["larvae"] += row["larvae"]
        elif self.repeats == KEEP_FIRST:
            self._skipped_rows += 1
        else:
            raise FieldError(table.key[-1], REPEATED_IDENTIFIER(record=describe_key(table, key), row=first_origin.row))

    def _add_long_format_row(self, draft: Draft, row: Row, origin: Origin) -> None:
        counts = self.sorter.take_counts(
            row,
            has_count_field=self._has_count_field,
            has_stage_field=self._has_stage_field,
            has_stages=self._has_stages,
        )
        self._merge(draft, self.table, self.table.key_of(row), row, origin)
        for one_count in counts:
            self._add_count(draft, one_count, origin)

    def _add_count(self, draft: Draft, new: Count, origin: Origin) -> None:
        """Add a count to its record. A second file may repeat a count, but must agree with the first."""
        table = self._tables[new.table]
        key = table.key_of(new.record)
        record = self._merge(draft, table, key, dict(new.record), origin)
        count_id = (draft.code, new.table, key, new.source_column)
        first_origin = self.count_origins.setdefault(count_id, origin)
        if first_origin.file == origin.file:
            if first_origin != origin and self.repeats != ADD_COUNTS:
                raise FieldError("count", REPEATED_COUNT(tow=quoted(record["tow"]), row=first_origin.row))
            if new.value is not None:
                record[new.column] = record.get(new.column, 0) + new.value
            elif new.table == "tows":
                self._blank_counts.add(count_id)
            # The rest of a sum would pass for the whole of it.
            if first_origin != origin and count_id in self._blank_counts and new.column in record:
                del record[new.column]
                self._partly_blank_tows[record["tow"]] = None
        elif new.value is not None and record.get(new.column, new.value) != new.value:
            message = COUNT_DIFFERS(tow=quoted(record["tow"]), file=first_origin.file, row=first_origin.row)
            raise FieldError("count", message)
        draft.columns[new.table].update(new.record, [new.column])

    def _merge(self, draft: Draft, table: Table, key: Key, row: Row, origin: Origin) -> Row:
        """Make a row into a new record, or add its values to the record that has its key. Return that record.

        Raises FieldError if the record already has a different value, unless the mapping says to keep the first.
        """
        record = draft.tables[table.name].setdefault(key, row)
        if record is row:
            draft.origins[table.name][key] = origin
            return record
        brings_position = "latitude" in row and "latitude" not in record
        for column, value in row.items():
            # Spellings of a species that give the same key are the same species.
            if record.setdefault(column, value) == value or column == "species":
                continue
            if not self._keeps_first_value(table):
                first_origin = draft.origins[table.name][key]
                declaration = DIFFERS_IN_ROW if first_origin.file == origin.file else DIFFERS_IN_FILE
                first_value = quoted(format_value(record[column]))
                message = declaration(record=table.record_title(key), value=first_value, **first_origin._asdict())
                raise FieldError(column, message)
            self._ignored_values[_ColumnReference(table.name, column)] += 1
        if brings_position:
            # This row describes the record, though a list of its counts came first.
            draft.origins[table.name][key] = origin
        return record

    def _keeps_first_value(self, table: Table) -> bool:
        # Only the sheet's own records are numbered. The others, such as the trawls of its fish, keep their first value.
        return self.repeats == KEEP_FIRST or (self.repeats == NUMBER_REPEATS and table.name != self.table.name)


def _has_stages(values: SheetValues, species: Species) -> bool:
    """Return whether any row gives a stage for the cruise's species."""
    stages = values.columns.get("stage", [])
    names = {name for name, stage in zip(values.columns.get("species", repeat(None)), stages, strict=False) if stage}
    return any(name is None or is_cruise_species(species, str(name)) for name in names)


def _numbered_key(key: Key, taken_keys: dict[Key, Origin]) -> Key:
    """Return the first free key whose identifier is that of `key` with a number: "12 (2)", then "12 (3)"."""
    *parent_key, identifier = key
    candidates = ((*parent_key, f"{identifier[:_MAX_NUMBERED_LENGTH]} ({number})") for number in count(2))
    return next(candidate for candidate in candidates if candidate not in taken_keys)
