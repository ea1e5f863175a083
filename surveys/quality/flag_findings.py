"""The flags of the plausibility checks as findings: each with its record's notes, and the page that corrects it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from epmsite.text import Message, as_message, gettext_lazy, message_type, sentences
from surveys.domain.fecundity_columns import COUNT_COLUMNS, STEREOLOGY_COLUMNS
from surveys.domain.plausibility.checking import check_cruise
from surveys.domain.plausibility.flags import Flag
from surveys.domain.shoreline import on_land
from surveys.quality.digests import digest_of_flag
from surveys.quality.findings import Finding, Records
from surveys.stored_tables import cruise_tables, records_of

STAGERS_NOTE = message_type("quality.stagers_note", "Stager's note: {note}")
TOW_NOTE = message_type("quality.tow_note", "Note: {note}")

# The subject of a flag that has no single record, by the name of its table.
_WHOLE_TABLES = {
    "tows": gettext_lazy("All tows"),
    "gears": gettext_lazy("All gears"),
    "trawls": gettext_lazy("All trawls"),
    "fish": gettext_lazy("All fish"),
    "ovary_samples": gettext_lazy("All ovary samples"),
    "larvae": gettext_lazy("All larvae"),
    "cufes": gettext_lazy("All CUFES samples"),
}
_WHOLE_CRUISE = gettext_lazy("The cruise")
# The URL name of the page where a table's records are typed, and of those where some of its columns are.
_ROUTES = {
    "tows": "tow",
    "other_counts": "sort",
    "larvae": "measure",
    "second_readings": "settle",
    "gears": "gear",
    "cufes": "cufessample",
    "trawls": "trawl",
    "fish": "fish",
    "ovary_samples": "ovary",
    "fecundity_females": "fecundityfemale",
}
_COLUMN_ROUTES = {
    "tows": {"fraction_sorted": "sort", "total_eggs": "sort", "larvae": "sort", "disintegrated": "stage"},
    "fish": dict.fromkeys(("oocyte_class", "hydrated", "pof", "follicle_stage", "atretic_state"), "slide")
    | {"batch_fecundity": "ovary"},
    "fecundity_females": dict.fromkeys((*COUNT_COLUMNS, "oocyte_diameter_p95_um"), "oocyte-count")
    | dict.fromkeys(STEREOLOGY_COLUMNS, "atresia"),
}


class FlagFindings:
    """Runs the plausibility checks on a stored cruise."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self.cruise = records.cruise

    def __iter__(self) -> Iterator[Finding]:
        for flag in check_cruise(cruise_tables(self.cruise), on_land):
            if flag.key is None:
                yield self._finding_on_table(flag)
            elif record := self._record_of(flag.table, flag.key):
                # A record that was added while the checks ran is not known here, and is left for the next time.
                yield self._finding_on_record(flag, record)

    def _finding_on_table(self, flag: Flag) -> Finding:
        has_list = flag.table in _WHOLE_TABLES
        return Finding(
            check=flag.check,
            digest=digest_of_flag(flag),
            subject=as_message(_WHOLE_TABLES.get(flag.table, _WHOLE_CRUISE)),
            message=flag.message,
            route="records" if has_list else "cruise",
            route_arguments=(self.cruise.pk, flag.table) if has_list else (self.cruise.pk,),
            bears_on_estimate=flag.affects_estimate,
            table=flag.table,
            is_on_one_record=False,
        )

    def _finding_on_record(self, flag: Flag, record: Any) -> Finding:
        assert flag.subject
        return Finding(
            check=flag.check,
            digest=digest_of_flag(flag),
            subject=flag.subject,
            message=sentences(flag.message, _note_on(flag, record)),
            route=_route_of(flag),
            route_arguments=(record.pk,),
            bears_on_estimate=flag.affects_estimate,
            table=flag.table,
        )

    def _record_of(self, table_name: str, key: tuple[Any, ...]) -> Any:
        """Return the record on whose pages a row of a table is typed, or None."""
        if table_name in ("fish", "ovary_samples"):
            return self._records_by_key["fish"].get(key)
        records = self._records_by_key.get(table_name, self._records_by_key["tows"])
        return records.get(key[0])

    @cached_property
    def _records_by_key(self) -> dict[str, dict[Any, Any]]:
        return {
            "tows": {tow.code: tow for tow in self.records.all_tows},
            "trawls": {trawl.code: trawl for trawl in self.records.trawls},
            "fish": {(fish.trawl.code, fish.code): fish for fish in self.records.fish},
            "fecundity_females": {female.code: female for female in records_of(self.cruise, "fecundity_females")},
            "gears": {gear.code: gear for gear in self.cruise.gears.all()},
            "cufes": {sample.code: sample for sample in self.cruise.cufes.only("code", "cruise")},
        }


def _route_of(flag: Flag) -> str:
    column = flag.columns[0] if flag.columns else ""
    if flag.table == "tows" and (flag.check == "counts" or column.startswith("stage_")):
        return "stage"
    return _COLUMN_ROUTES.get(flag.table, {}).get(column, _ROUTES[flag.table])


def _note_on(flag: Flag, record: Any) -> Message | None:
    """Return the note with which an entry screen let a flagged tow be saved, if there is one."""
    if flag.table != "tows":
        return None
    if flag.check == "counts" and record.counts[0].staging_note:
        return STAGERS_NOTE(note=record.counts[0].staging_note)
    if flag.check == "tows" and record.note:
        return TOW_NOTE(note=record.note)
    return None
