"""Decide what a blank stage or a blank fraction sorted means. People leave out what seems too obvious to write."""

from collections.abc import Sequence
from typing import cast

from epmsite.text import plural_message_type, quoted
from surveys.domain.counts import TOLERANCE_EGGS
from surveys.domain.cruise import Row
from surveys.domain.problems import Findings, Problem
from surveys.domain.species import Species
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.missing_codes import is_count_field
from surveys.files.mapping.source_cells import has_empty_cells
from surveys.files.mapping.stages import is_stage_field
from surveys.files.mapping.values import SheetValues

PROVED_ZERO = plural_message_type(
    "import.blank_stages_proved_zero",
    "In {count:,} row, the blank stages were read as 0, because the other stages add up to the total.",
    "In {count:,} rows, the blank stages were read as 0, because the other stages add up to the total.",
)
BLANKS_AS_ZERO = plural_message_type(
    "import.blank_counts_as_zero",
    "In {count:,} row, the blank counts were read as 0.",
    "In {count:,} rows, the blank counts were read as 0.",
)
BLANK_OR_ZERO = plural_message_type(
    "ambiguous.blank_counts",
    "{count:,} row has blank counts, and the file seldom or never writes 0. "
    "A blank could mean no eggs, or not counted.",
    "{count:,} rows have blank counts, and the file seldom or never writes 0. "
    "A blank could mean no eggs, or not counted.",
)
BLANK_FRACTION = plural_message_type(
    "ambiguous.blank_fraction",
    "{count:,} tow, {tow}, has counts but no fraction sorted. A blank could mean that the whole jar was sorted.",
    "{count:,} tows, such as {tow}, have counts but no fraction sorted. "
    "A blank could mean that the whole jar was sorted.",
)
FRACTION_AS_WHOLE = plural_message_type(
    "import.blank_fraction_as_whole",
    "{count:,} tow has counts but no fraction sorted. It was read as 1: the whole jar was sorted.",
    "{count:,} tows have counts but no fraction sorted. It was read as 1: the whole jar was sorted.",
)

# The thresholds are EPM's own. With fewer counts or blanks than these, a file shows no habit.
_MIN_COUNTS = 5
_MIN_BLANK_FRACTIONS = 3
# Fewer blank fractions than this share of the tows with a catch are gaps, which the estimate names.
_MIN_BLANK_FRACTION_SHARE = 0.1

_Counts = list[float | None]


def resolve_blank_counts(values: SheetValues, species: Species, answers: Answers, findings: Findings) -> None:
    """Read a sheet's blank counts as 0 where its totals prove it or the user has said so. Ask if they may be 0."""
    stages = [field for field in values.columns if is_stage_field(field)]
    if values.layout.name not in ("tows", "cufes") or "count" in values.columns:
        return
    if values.layout.name == "tows" and stages:
        # Without a daily peak of spawning, the later stages are often not counted, and are not needed.
        needed = stages if species.has_daily_peak else [stage for stage in stages if stage == "stage_1"]
        fields = [*stages, "disintegrated"] if "disintegrated" in values.columns else stages
    elif "total_eggs" in values.columns:
        needed = fields = ["total_eggs"]
    else:
        return
    if not any(None in values.columns[field] for field in needed):
        return

    blanks = _BlankCounts(values, fields, needed)
    if "total_eggs" not in fields and answers.get("blank_beside_total") != "uncounted":
        proved_rows = blanks.rows_proved_by_total()
        blanks.set_to_zero(proved_rows)
        if proved_rows:
            findings.notes.append(Problem(values.sheet.name, PROVED_ZERO(count=len(proved_rows))))
    _resolve_unproved(blanks, answers.get("blank_counts"), findings)


class _BlankCounts:
    """The count columns of one sheet, and their cells in which nothing is written."""

    def __init__(self, values: SheetValues, fields: Sequence[str], needed_fields: Sequence[str]) -> None:
        self.values = values
        self.columns = {field: cast(_Counts, values.columns[field]) for field in fields}
        self.is_empty = {field: has_empty_cells(values, field) for field in fields}
        row_count = len(values.row_numbers)
        self.totals = cast(_Counts, values.columns.get("total_eggs", [None] * row_count))
        self.has_counts = [any(count is not None for count in row) for row in zip(*self.columns.values(), strict=True)]
        # A column that is blank throughout was not counted, whatever the blanks of the others mean.
        self.needed = [field for field in needed_fields if any(count is not None for count in self.columns[field])]
        self.written_zeros = sum(self.columns[field].count(0) for field in self.needed)
        self.written_counts = sum(row_count - self.columns[field].count(None) for field in self.needed)

    def blank_fields(self, index: int) -> list[str]:
        """Return the fields that have no value in a row, because nothing is written there."""
        return [
            field for field, column in self.columns.items() if column[index] is None and self.is_empty[field][index]
        ]

    def rows_proved_by_total(self) -> list[int]:
        """Return the rows with blank stages whose others add up to the total, with or without the disintegrated."""
        proved_rows = []
        for index, total in enumerate(self.totals):
            if total is None or not any(map(is_stage_field, self.blank_fields(index))):
                continue
            counts = {field: column[index] or 0 for field, column in self.columns.items()}
            all_eggs = sum(counts.values())
            staged_eggs = all_eggs - counts.get("disintegrated", 0)
            if min(abs(all_eggs - total), abs(staged_eggs - total)) <= TOLERANCE_EGGS and (total or not all_eggs):
                proved_rows.append(index)
        # Every estimate takes a jar with a total of 0 as empty, so by themselves such rows need no change.
        return proved_rows if any(self.has_counts[index] for index in proved_rows) else []

    def open_rows(self) -> list[int]:
        """Return the rows with a blank in a needed count, but for those that were sorted and are still to be staged."""
        return [
            index
            for index, total in enumerate(self.totals)
            if (self.has_counts[index] or total is None)
            and any(self.columns[field][index] is None and self.is_empty[field][index] for field in self.needed)
        ]

    def seem_to_be_zeros(self, rows: Sequence[int]) -> bool:
        """Return whether the file has more blanks beside counts than zeros, or has many counts and no zero at all."""
        counted_rows = [index for index in rows if self.has_counts[index]]
        blank_count = sum(field in self.needed for index in counted_rows for field in self.blank_fields(index))
        if blank_count > self.written_zeros:
            return True
        has_empty_jars = 0 in self.totals
        return not self.written_zeros and not has_empty_jars and self.written_counts >= _MIN_COUNTS

    def set_to_zero(self, rows: Sequence[int]) -> None:
        """Write 0 in the blank counts of some rows."""
        for index in rows:
            for field in self.blank_fields(index):
                self.columns[field][index] = 0.0


def _resolve_unproved(blanks: _BlankCounts, answer: str | None, findings: Findings) -> None:
    if answer == "uncounted":
        return
    file = blanks.values.sheet.name
    rows = blanks.open_rows()
    if answer == "zero_if_counted":
        rows = [index for index in rows if blanks.has_counts[index]]
    if rows and answer:
        blanks.set_to_zero(rows)
        findings.notes.append(Problem(file, BLANKS_AS_ZERO(count=len(rows))))
    elif rows and blanks.seem_to_be_zeros(rows):
        heading = blanks.values.source_headings[blanks.blank_fields(rows[0])[0]]
        first_row = blanks.values.row_numbers[rows[0]]
        findings.problems.append(Problem(file, BLANK_OR_ZERO(count=len(rows)), first_row, heading, "blank_counts"))


def resolve_blank_fractions(
    all_values: Sequence[SheetValues], drafts: Sequence[Draft], answers: Answers, findings: Findings
) -> None:
    """Give the counted tows with no fraction one of 1, if it is written only for split jars. Ask if it may be."""
    sheets = [values for values in all_values if values.layout.name == "tows" and "fraction_sorted" in values.columns]
    answer = answers.get("blank_fraction")
    if not sheets or answer == "unknown":
        return
    tows = [tow for draft in drafts for tow in draft.tables["tows"].values()]
    fractions = [tow["fraction_sorted"] for tow in tows if "fraction_sorted" in tow]
    blank_tows = [tow for tow in tows if "fraction_sorted" not in tow and any(map(is_count_field, tow))]
    # Every estimate takes an empty jar as a density of 0, whatever its fraction.
    blank_catches = [tow for tow in blank_tows if _has_catch(tow)]
    if not fractions or not blank_catches:
        return

    whole_count = fractions.count(1)
    is_only_for_splits = not whole_count and len(blank_tows) >= max(len(fractions), _MIN_BLANK_FRACTIONS)
    is_common = len(blank_catches) >= max(_MIN_BLANK_FRACTIONS, _MIN_BLANK_FRACTION_SHARE * sum(map(_has_catch, tows)))
    file = sheets[0].sheet.name
    heading = sheets[0].source_headings["fraction_sorted"]
    if answer or (is_only_for_splits and not any(map(_marks_a_fraction_as_missing, sheets))):
        for tow in blank_tows:
            tow["fraction_sorted"] = 1.0
        findings.notes.append(Problem(file, FRACTION_AS_WHOLE(count=len(blank_tows)), column=heading))
    elif is_common or (not whole_count and len(blank_tows) + len(fractions) >= _MIN_COUNTS):
        question = BLANK_FRACTION(count=len(blank_catches), tow=quoted(blank_catches[0]["tow"]))
        findings.problems.append(Problem(file, question, column=heading, setting="blank_fraction"))


def _has_catch(tow: Row) -> bool:
    return any(value for field, value in tow.items() if is_count_field(field))


def _marks_a_fraction_as_missing(values: SheetValues) -> bool:
    """Return whether any fraction is missing though something, such as NA, is written in its cell."""
    fractions = zip(values.columns["fraction_sorted"], has_empty_cells(values, "fraction_sorted"), strict=True)
    return any(fraction is None and not is_empty for fraction, is_empty in fractions)
