"""Records that a person has ruled out: failed tows, and whatever a biologist has excluded with a justification."""

from dataclasses import replace

import pandas as pd

from epmsite.text import gettext_lazy, message_type
from estimation.methods.common.results import Exclusion, RecordKind
from estimation.methods.common.warnings import WarningLog
from surveys.domain.cruise import CruiseTables

# The parts of an estimate that records are most often excluded from.
EVERYTHING = gettext_lazy("everything")
EGG_PRODUCTION = gettext_lazy("egg production")

EXCLUDED_BY_BIOLOGIST = message_type(
    "unused.by_biologist", "A biologist excluded it. The table of exclusions gives the justification."
)
FAILED_TOW = message_type("unused.failed_tow", "It is marked as failed.")
TRAWL_EXCLUDED = message_type("unused.trawl_excluded", "Its trawl is excluded.")


def exclusions_of(cruise: CruiseTables, with_cufes: bool = False) -> list[Exclusion]:
    """Return the records of a cruise that a biologist has excluded. A fish is identified as "trawl/fish"."""
    exclusions = [
        *_exclusions_in(cruise.tows, RecordKind.TOW, ["tow"]),
        *_exclusions_in(cruise.trawls, RecordKind.TRAWL, ["trawl"]),
        *_exclusions_in(cruise.fish, RecordKind.FISH, ["trawl", "fish"]),
        *_exclusions_in(cruise.fecundity_females, RecordKind.FEMALE, ["female"]),
    ]
    if with_cufes:
        exclusions += _exclusions_in(cruise.cufes, RecordKind.CUFES_SAMPLE, ["sample"])
    return exclusions


def _exclusions_in(table: pd.DataFrame, record: RecordKind, key_columns: list[str]) -> list[Exclusion]:
    if table.empty:
        return []
    rows = table.loc[table.left_out.notna(), [*key_columns, "left_out"]]
    return [
        Exclusion(record=record, identifier="/".join(key), reason=justification)
        for *key, justification in rows.itertuples(index=False)
    ]


def records_in_use(cruise: CruiseTables, warning_log: WarningLog) -> CruiseTables:
    """Return the cruise without its failed tows, and without its excluded trawls and fish. Each is logged.

    An excluded tow stays, because its station's area still counts. `densities.tow_counts` takes it as uncounted.
    """
    has_failed = cruise.tows.failed.fillna(False).astype(bool)
    warning_log.exclude(RecordKind.TOW, cruise.tows.tow[has_failed], EVERYTHING, FAILED_TOW())

    exclusions = exclusions_of(cruise)
    excluded_from = {RecordKind.TOW: EGG_PRODUCTION, RecordKind.TRAWL: EVERYTHING, RecordKind.FISH: EVERYTHING}
    for record, part in excluded_from.items():
        identifiers = [entry.identifier for entry in exclusions if entry.record == record]
        warning_log.exclude(record, identifiers, part, EXCLUDED_BY_BIOLOGIST())

    trawls = cruise.trawls[cruise.trawls.left_out.isna()]
    fish = cruise.fish[cruise.fish.left_out.isna()]
    orphans = fish[~fish.trawl.isin(trawls.trawl)]
    orphan_identifiers = map("/".join, zip(orphans.trawl, orphans.fish, strict=True))
    warning_log.exclude(RecordKind.FISH, orphan_identifiers, EVERYTHING, TRAWL_EXCLUDED())

    return replace(
        cruise,
        tows=cruise.tows[~has_failed].reset_index(drop=True),
        trawls=trawls.reset_index(drop=True),
        fish=fish.drop(orphans.index).reset_index(drop=True),
    )
