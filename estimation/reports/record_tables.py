"""The tables of what a result did not use, and of what it lacks."""

import re

from epmsite.text import Text, gettext_lazy, listed, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import MethodResult, RecordKind
from estimation.reports.blocks import TextTable

MAX_IDENTIFIERS_SHOWN = 3

# Results identify these records in the released format of the JSON, which has English words in it.
_IDENTIFIER_FORMATS = {
    RecordKind.EGG_DAY: {
        r"tow (?P<tow>.+) at (?P<age_h>\d+) h$": gettext_lazy("tow {tow} at {age_h} h"),
        r"tow (?P<tow>.+) before the peak$": gettext_lazy("tow {tow} before the peak"),
    },
    RecordKind.HALF_DAY: {r"around (?P<age_h>\d+) h$": gettext_lazy("around {age_h} h")},
    RecordKind.AGE_GROUP: {
        r"Eggs of (?P<ages_h>[\d.–]+) h$": gettext_lazy("Eggs of {ages_h} h"),
        r"Yolk-sac larvae$": gettext_lazy("Yolk-sac larvae"),
    },
}

RECORD_LABELS = {
    RecordKind.TOW: gettext_lazy("Tow"),
    RecordKind.TRAWL: gettext_lazy("Trawl"),
    RecordKind.FISH: gettext_lazy("Fish"),
    RecordKind.CUFES_SAMPLE: gettext_lazy("CUFES sample"),
    RecordKind.FEMALE: gettext_lazy("Female"),
}


def counted_records(record: RecordKind, count: int) -> str:
    """Write a number of records, such as "3 tows"."""
    texts = {
        RecordKind.TOW: ngettext("{count:,} tow", "{count:,} tows", count),
        RecordKind.TRAWL: ngettext("{count:,} trawl", "{count:,} trawls", count),
        RecordKind.FISH: ngettext("{count:,} fish", "{count:,} fish", count),
        RecordKind.CUFES_SAMPLE: ngettext("{count:,} CUFES sample", "{count:,} CUFES samples", count),
        RecordKind.FEMALE: ngettext("{count:,} female", "{count:,} females", count),
        RecordKind.EGG_DAY: ngettext("{count:,} egg day", "{count:,} egg days", count),
        RecordKind.HALF_DAY: ngettext("{count:,} half day", "{count:,} half days", count),
        RecordKind.TRANSECT: ngettext("{count:,} transect", "{count:,} transects", count),
        RecordKind.AGE_GROUP: ngettext("{count:,} age group", "{count:,} age groups", count),
        RecordKind.SIZE_GROUP: ngettext("{count:,} size group", "{count:,} size groups", count),
    }
    return texts[record].format(count=count)


def record_name(record: RecordKind, identifier: str) -> str:
    """Write a record's identifier for a reader. A fish is stored as "1/3", and is shown as "trawl 1, fish 3"."""
    for pattern, words in _IDENTIFIER_FORMATS.get(record, {}).items():
        if match := re.search(pattern, identifier):
            cruise_prefix = identifier[: match.start()]
            return cruise_prefix + words.format(**match.groupdict())
    # With any other number of slashes, an identifier has a slash of its own or starts with its cruise.
    if record != RecordKind.FISH or identifier.count("/") != 1:
        return identifier
    trawl, fish = identifier.split("/")
    return _("trawl {trawl}, fish {fish}").format(trawl=trawl, fish=fish)


def missing_inputs_table(result: MethodResult) -> TextTable:
    """Return the inputs that the data lack."""
    return TextTable(
        title=_("Missing inputs"),
        headings=[_("Input"), _("Consequence"), _("How to supply it")],
        rows=[[entry.input, entry.consequence, entry.remedy] for entry in result.missing],
        align="lll",
        wide=(0, 1, 2),
    )


def exclusions_table(result: MethodResult, note: Text) -> TextTable:
    """Return the records that a biologist excluded, each with its justification. `note` goes under them."""
    rows = [
        [RECORD_LABELS[entry.record], record_name(entry.record, entry.identifier), entry.reason]
        for entry in result.exclusions
    ]
    return TextTable(
        title=_("Exclusions"),
        headings=[_("Record"), _("Identifier"), _("Justification")],
        rows=rows,
        align="lll",
        note=note if rows else _("No biologist excluded any record."),
        wide=(2,),
    )


def unused_records_table(result: MethodResult) -> TextTable:
    """Return the records that some part of the estimate did not use, with the reasons."""
    rows: list[list[Text]] = []
    for entry in result.left_out:
        # There may be thousands of records, of which the list names only the first few.
        names = [record_name(entry.record, identifier) for identifier in entry.identifiers[:MAX_IDENTIFIERS_SHOWN]]
        if entry.record == RecordKind.FISH:
            # The name of a fish has a comma of its own.
            names = [f"({name})" for name in names]
        names += entry.identifiers[MAX_IDENTIFIERS_SHOWN:]
        count = counted_records(entry.record, entry.count)
        rows.append([count, entry.of, entry.reason, listed(names, MAX_IDENTIFIERS_SHOWN)])
    notes = [_("A record can be in more than one row.") if rows else _("Every record was used.")]
    if any(entry.record == RecordKind.EGG_DAY for entry in result.left_out):
        notes.append(_("An egg day is the eggs of one night of spawning in one tow."))
    return TextTable(
        title=_("Records that were not used"),
        headings=[_("Records"), _("Not used for"), _("Reason"), _("Identifiers")],
        rows=rows,
        align="llll",
        note=sentences(*notes),
        wide=(2, 3),
    )
