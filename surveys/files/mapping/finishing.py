"""The last steps in making drafts, which need every row to be in place."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from epmsite.text import plural_message_type
from surveys.domain.columns import stage_names
from surveys.domain.problems import Problem
from surveys.domain.species import Species
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.fields import CALCULATED_FORMAT
from surveys.files.mapping.values import SheetValues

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


def add_measured_larvae(values: SheetValues, drafts: Sequence[Draft]) -> None:
    """Complete each tow's total of larvae, where a sheet lists the unmeasured larvae beside those of each length."""
    if not {"life_stage", "length_mm", "count"} <= values.columns.keys():
        return
    for draft in drafts:
        for key, length_class in draft.tables["larvae"].items():
            tow_code, species_key, _length_mm = key
            if species_key:
                record = draft.tables["other_counts"].get((tow_code, species_key), {})
            else:
                record = draft.tables["tows"].get((tow_code,), {})
            if "larvae" in record and draft.origins["larvae"][key].file == values.sheet.name:
                record["larvae"] += length_class["larvae"]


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
