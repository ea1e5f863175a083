"""The warnings that tell which rows, tows, trawls and fish a study did not use."""

from epmsite.text import Message, listed, plural_message_type
from estimation.methods.common.results import RecordKind, UnusedRecords
from estimation.methods.common.warnings import IN_CRUISE, WarningLog
from surveys.domain.wording import listed_fish

EXCLUDED_ROWS = plural_message_type(
    "study_excluded.rows",
    "{count:,} row is excluded ({names}): {reason}",
    "{count:,} rows are excluded ({names}): {reason}",
)
_EXCLUDED_RECORDS = {
    RecordKind.TOW: plural_message_type(
        "study_excluded.tows",
        "{count:,} tow is excluded ({names}): {reason}",
        "{count:,} tows are excluded ({names}): {reason}",
    ),
    RecordKind.TRAWL: plural_message_type(
        "study_excluded.trawls",
        "{count:,} trawl is excluded ({names}): {reason}",
        "{count:,} trawls are excluded ({names}): {reason}",
    ),
    RecordKind.FISH: plural_message_type(
        "study_excluded.fish",
        "{count:,} fish is excluded ({names}): {reason}",
        "{count:,} fish are excluded ({names}): {reason}",
    ),
}


def warn_of_cruise(study_log: WarningLog, cruise_code: str, cruise_log: WarningLog) -> None:
    """Add a cruise's warnings to a study's log, and one more for each group of its records that was not used."""
    messages = [warning.message for warning in cruise_log.warnings]
    messages += map(_exclusion_warning, cruise_log.left_out)
    for message in messages:
        study_log.warn(IN_CRUISE(cruise=cruise_code, message=message))


def _exclusion_warning(unused: UnusedRecords) -> Message:
    return _EXCLUDED_RECORDS[unused.record](count=unused.count, names=_names(unused), reason=unused.reason)


def _names(unused: UnusedRecords) -> Message:
    # A fish is identified as "trawl/fish". If a code has a slash of its own, the two cannot be told apart.
    keys = [identifier.split("/") for identifier in unused.identifiers]
    if unused.record == RecordKind.FISH and all(len(key) == 2 for key in keys):
        return listed_fish((trawl, fish) for trawl, fish in keys)
    return listed(unused.identifiers)
