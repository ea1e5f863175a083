"""The flags of the plausibility checks, as the warnings of an estimate. They change no number."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from epmsite.text import Message, listed, message_type, plural_message_type, sentences
from estimation.methods.common.results import ResultWarning
from estimation.methods.common.warnings import IN_CRUISE
from surveys.domain.cruise import CruiseTables
from surveys.domain.plausibility.checking import check_cruise
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.registry import CHECKS
from surveys.domain.wording import listed_fish

# So many flags of one check are given in words. The records of the next ones are only named.
MAX_FLAGS_IN_WORDS = 3

TOW_TABLES = ("gears", "tows")
ADULT_TABLES = ("trawls", "fish", "ovary_samples")

ABOUT_RECORD = message_type("flags.about_record", "{record}: {message}")
MORE_RECORDS = plural_message_type(
    "flags.more_records",
    "The same check flags {count:,} more record ({names}).",
    "The same check flags {count:,} more records ({names}).",
)
MORE_FLAGS = plural_message_type(
    "flags.more", "The same check has {count:,} more flag.", "The same check has {count:,} more flags."
)


@dataclass(frozen=True)
class DataUsed:
    """The part of a cruise that a method's result depends on."""

    # None stands for every table.
    tables: Collection[str] | None = None
    unused_columns: Collection[str] = ()

    @property
    def unused_samples(self) -> frozenset[str]:
        """The tables of tows and of adults that the result does not depend on."""
        if self.tables is None:
            return frozenset()
        return frozenset((*TOW_TABLES, *ADULT_TABLES)).difference(self.tables)

    def includes(self, flag: Flag) -> bool:
        """Whether the flagged values may change the result."""
        if self.tables is not None and flag.table not in self.tables:
            return False
        return not (flag.columns and flag.columns[0] in self.unused_columns)


class _CruiseFlag(NamedTuple):
    # The cruise's code, or empty if it is the only cruise.
    cruise: str
    flag: Flag


def flag_warnings(cruises: Sequence[CruiseTables], data_used: DataUsed) -> list[ResultWarning]:
    """Return one warning for each plausibility check that flags data which are used."""
    flags_by_check: dict[str, list[_CruiseFlag]] = {}
    for cruise in cruises:
        code = cruise.code if len(cruises) > 1 else ""
        for flag in check_cruise(cruise):
            if flag.affects_estimate and data_used.includes(flag):
                flags_by_check.setdefault(flag.check, []).append(_CruiseFlag(code, flag))
    return [
        ResultWarning(code=CHECKS[key].warning_code, message=_message(CHECKS[key], flags))
        for key, flags in flags_by_check.items()
    ]


def _message(check: Check, flags: list[_CruiseFlag]) -> Message:
    is_of_records = all(entry.flag.key and not entry.cruise for entry in flags)
    if check.released_warning and is_of_records:
        return check.released_warning(count=len(flags), names=_names([entry.flag for entry in flags]))
    # A flag on a whole column says more than those on its records.
    flags = sorted(flags, key=lambda entry: entry.flag.key is not None)
    shown = [_in_words(entry) for entry in flags[:MAX_FLAGS_IN_WORDS]]
    others = flags[MAX_FLAGS_IN_WORDS:]
    if others and all(entry.flag.key and not entry.cruise for entry in others):
        shown.append(MORE_RECORDS(count=len(others), names=_names([entry.flag for entry in others])))
    elif others:
        shown.append(MORE_FLAGS(count=len(others)))
    return sentences(*shown)


def _in_words(entry: _CruiseFlag) -> Message:
    flag = entry.flag
    message = ABOUT_RECORD(record=flag.subject, message=flag.message) if flag.key else flag.message
    return IN_CRUISE(cruise=entry.cruise, message=message) if entry.cruise else message


def _names(flags: list[Flag]) -> Message:
    """Return the flags' records as a list for use inside a sentence."""
    keys = [flag.key for flag in flags if flag.key]
    if all(flag.table in ("fish", "ovary_samples") for flag in flags):
        return listed_fish((key[0], key[1]) for key in keys)
    if len({flag.table for flag in flags}) == 1:
        return listed(str(key[0]) for key in keys)
    return listed(flag.subject for flag in flags if flag.subject)
