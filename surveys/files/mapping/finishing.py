"""The last steps in making drafts, which need every row to be in place."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

from epmsite.text import message_type, plural_message_type, quoted
from surveys.domain.columns import stage_names
from surveys.domain.cruise import Row
from surveys.domain.problems import Findings, Problem
from surveys.domain.species import Species
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.fields import CALCULATED_FORMAT
from surveys.files.mapping.records import CountId, RecordId
from surveys.files.mapping.values import SheetValues

COUNT_NOT_LISTED = message_type("ambiguous.unlisted", "There is no row for {column} of tow {tow}.")
UNLISTED_AS_ZERO = plural_message_type(
    "import.unlisted_as_zero",
    "{count:,} count that has no row was taken as zero.",
    "{count:,} counts that have no row were taken as zero.",
)
UNCOUNTED_STAGES = plural_message_type(
    "import.uncounted_stages",
    "This file has no column for {stages}, so that stage is taken as not counted.",
    "This file has no columns for {stages}, so those stages are taken as not counted.",
)

# For these yes-or-no columns, EPM stores "no" as a blank.
_FLAGS = ("failed", "wants_second_reading", "is_settled")
_TABLES_WITH_FLAGS = ("tows", "second_readings")


def share_station_areas(values: SheetValues, drafts: Sequence[Draft]) -> None:
    """Divide each station area equally among the tows of a cruise that have the same cell under `Part.share_by`."""
    if not values.area_groups:
        return
    group_of_row = dict(zip(values.row_numbers, values.area_groups, strict=True))
    for draft in drafts:
        tows_by_group = defaultdict(list)
        for key, origin in draft.origins["tows"].items():
            tow = draft.tables["tows"][key]
            if origin.file == values.sheet.name and group_of_row[origin.row] and "station_area_km2" in tow:
                tows_by_group[group_of_row[origin.row]].append(tow)
        for tows in tows_by_group.values():
            for tow in tows:
                share_km2 = tow["station_area_km2"] / len(tows)
                tow["station_area_km2"] = float(format(share_km2, CALCULATED_FORMAT))


def drop_false_flags(draft: Draft) -> None:
    """Make "no" the same as a blank, in the columns where it means the same."""
    for table_name in _TABLES_WITH_FLAGS:
        for record in draft.tables[table_name].values():
            for flag in _FLAGS:
                if record.get(flag) is False:
                    del record[flag]


def uncounted_stage_notes(all_values: Sequence[SheetValues], species: Species) -> Iterator[Problem]:
    """Yield a note if the tows have their stages as columns, but lack a stage that the estimate needs."""
    tow_sheets = [values for values in all_values if values.layout.name == "tows" and values.row_numbers]
    fields = {name for values in tow_sheets for name in values.columns}
    stages = stage_names(len(species.stages))
    is_long_format = "count" in fields or "species" in fields
    has_only_totals = "total_eggs" in fields and fields.isdisjoint(stages)
    if not tow_sheets or is_long_format or has_only_totals:
        return
    # Without a daily peak of spawning, egg production comes from the first stage alone.
    needed_stages = stages if species.has_daily_peak else stages[:1]
    absent_stages = [stage for stage in needed_stages if stage not in fields]
    if absent_stages:
        yield Problem(tow_sheets[0].sheet.name, UNCOUNTED_STAGES(count=len(absent_stages), stages=absent_stages))


class _UnlistedCount(NamedTuple):
    draft: Draft
    tow: Row
    column: str


@dataclass(frozen=True)
class UnlistedCounts:
    """Deals with the counts that have no row in a file in long format.

    A list of catches omits the zeros, but so does a list that is unfinished. Only the user knows which it is.
    """

    drafts: Sequence[Draft]
    stage_columns: Sequence[str]
    faulty_records: Set[RecordId]
    # The counts that do have a row, even if it is blank.
    listed_counts: Set[CountId]

    def resolve(self, values: SheetValues, answers: Answers, findings: Findings) -> None:
        """Set a sheet's unlisted counts to zero if the user has said so, or ask if the user has not answered."""
        unlisted = list(self._find(self._listed_columns(values)))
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

    def _listed_columns(self, values: SheetValues) -> Sequence[str]:
        """Return the columns of the tows that a sheet lists by row. There are none if it is not such a list."""
        fields = values.columns
        if values.layout.name != "tows" or "life_stage" in fields:
            return []
        if "stage" in fields and "count" in fields:
            return self.stage_columns
        if "species" in fields and "length_mm" not in fields:
            count_columns = [name for name in (*self.stage_columns, "total_eggs", "larvae") if name in fields]
            return count_columns or ["total_eggs"]
        return []

    def _find(self, columns: Sequence[str]) -> Iterator[_UnlistedCount]:
        if not columns:
            return
        for draft in self.drafts:
            for key, tow in draft.tables["tows"].items():
                if (draft.code, "tows", key) in self.faulty_records or _is_still_to_be_staged(tow, columns):
                    continue
                for column in columns:
                    if column not in tow and (draft.code, "tows", key, column) not in self.listed_counts:
                        yield _UnlistedCount(draft, tow, column)


def _is_still_to_be_staged(tow: Row, columns: Sequence[str]) -> bool:
    """Return whether a tow has a total, but none of the several counts that the file lists."""
    return len(columns) > 1 and "total_eggs" in tow and not any(column in tow for column in columns)
