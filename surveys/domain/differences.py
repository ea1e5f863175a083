"""What differs between two versions of a cruise, in the reader's language."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy
from surveys.domain.cells import format_value
from surveys.domain.cruise import CruiseTables, Row
from surveys.domain.cufes import THRESHOLD
from surveys.domain.table_types import RecordKey, Table
from surveys.domain.value_labels import shown_value

# What an estimate can depend on, beside the tables and the species profile.
HEADER_LABELS = {
    "timezone": gettext_lazy("Time zone"),
    "weights": gettext_lazy("Weights"),
    "start_date": gettext_lazy("First day"),
    "end_date": gettext_lazy("Last day"),
    "component": gettext_lazy("Component"),
    "season_start": gettext_lazy("First day of spawning"),
    "season_end": gettext_lazy("Last day of spawning"),
    THRESHOLD.name: THRESHOLD.heading,
}


@dataclass(frozen=True)
class Difference:
    """One value that differs between two versions, or one record that only one of them has."""

    # What sort of record it is, such as "Tow".
    kind: str
    # Which record it is. Empty for the cruise itself and for its species profile.
    code: str
    # The heading of the value. Empty if the whole record is in only one version.
    field: str
    first: str
    second: str


def differences(first: CruiseTables, second: CruiseTables) -> list[Difference]:
    """Return every difference between two versions of a cruise."""
    result = [*_header_differences(first, second), *_profile_differences(first, second)]
    for table in first.layout:
        result.extend(_table_differences(table, first, second))
    return result


def differences_of_sets(first: Iterable[CruiseTables], second: Iterable[CruiseTables]) -> list[Difference]:
    """Return every difference between two versions of a set of cruises. Each record's code begins with its cruise's."""
    first_cruises = {cruise.code: cruise for cruise in first}
    second_cruises = {cruise.code: cruise for cruise in second}
    result = []
    for code in first_cruises | second_cruises:
        if code not in first_cruises or code not in second_cruises:
            result.append(_only_in_one(_("Cruise"), code, is_in_first=code in first_cruises))
            continue
        for difference in differences(first_cruises[code], second_cruises[code]):
            result.append(replace(difference, code=f"{code}/{difference.code}".rstrip("/")))
    return result


def grouped(all_differences: list[Difference]) -> list[tuple[Difference, list[str]]]:
    """Return each distinct difference once, with the codes of the records that have it.

    This keeps a redrawn region, which changes many records in one way, from hiding one changed count.
    """
    codes_by_difference: dict[Difference, list[str]] = defaultdict(list)
    for difference in all_differences:
        codes_by_difference[replace(difference, code="")].append(difference.code)
    return list(codes_by_difference.items())


def rows_by_key(table: Table, rows: Iterable[Row]) -> dict[RecordKey, Row]:
    """Return a table's rows by their keys, for comparison.

    An ovary sample has no identifier, so all of one fish's samples become one row, with one text.
    """
    if table.key:
        return {table.key_of(row): row for row in rows}
    samples_by_fish: dict[RecordKey, list[str]] = defaultdict(list)
    for row in rows:
        # It has no words, because an import's preview stores it.
        text = f"{format_value(row['hydrated_oocytes'])} / {format_value(row['sample_weight_g'])} g"
        samples_by_fish[table.key_of(row)].append(text)
    return {key: {"hydrated_oocytes": "; ".join(sorted(samples))} for key, samples in samples_by_fish.items()}


def _header_differences(first: CruiseTables, second: CruiseTables) -> Iterator[Difference]:
    for name, label in HEADER_LABELS.items():
        first_value = getattr(first, name)
        second_value = getattr(second, name)
        if first_value != second_value:
            yield Difference(_("Cruise"), "", str(label), str(first_value or ""), str(second_value or ""))


def _profile_differences(first: CruiseTables, second: CruiseTables) -> Iterator[Difference]:
    for field in fields(first.species):
        first_value = getattr(first.species, field.name)
        second_value = getattr(second.species, field.name)
        if first_value != second_value:
            yield Difference(_("Species profile"), "", field.name, str(first_value), str(second_value))


def _table_differences(table: Table, first: CruiseTables, second: CruiseTables) -> Iterator[Difference]:
    first_rows = rows_by_key(table, first.rows(table))
    second_rows = rows_by_key(table, second.rows(table))
    kind = str(table.label)
    headings = {column.name: str(column.heading) for column in table.columns}
    for key in first_rows | second_rows:
        first_row = first_rows.get(key)
        second_row = second_rows.get(key)
        if first_row == second_row:
            continue
        code = _record_code(table, key)
        if first_row is None or second_row is None:
            yield _only_in_one(kind, code, is_in_first=first_row is not None)
            continue
        for name, first_value in first_row.items():
            second_value = second_row.get(name)
            if first_value != second_value:
                first_text = shown_value(table[name].kind, first_value)
                second_text = shown_value(table[name].kind, second_value)
                yield Difference(kind, code, headings[name], first_text, second_text)


def _only_in_one(kind: str, code: str, is_in_first: bool) -> Difference:
    present = _("present")
    absent = _("(no such record)")
    if is_in_first:
        return Difference(kind, code, "", present, absent)
    return Difference(kind, code, "", absent, present)


def _record_code(table: Table, key: RecordKey) -> str:
    """Return what follows the table's label to name a record: "12" for a tow, or "3 (trawl 1)" for a fish."""
    if table.name in ("fish", "ovary_samples"):
        trawl, fish = key
        return _("{fish} (trawl {trawl})").format(fish=fish, trawl=trawl)
    parts = [f"{part:g}" if isinstance(part, float) else part for part in key if part]
    return "/".join(parts)
