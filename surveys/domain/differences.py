"""What differs between two versions of a cruise."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from surveys.domain.cells import format_value
from surveys.domain.columns import Table
from surveys.domain.cruise import CruiseTables, Row
from surveys.domain.cufes import THRESHOLD

ABSENT, PRESENT = "(no such record)", "present"
# What an estimate can depend on, beside the tables.
HEADER_LABELS = {
    "timezone": "Time zone",
    "weights": "Weights",
    "start_date": "First day",
    "end_date": "Last day",
    THRESHOLD.name: THRESHOLD.heading,
}


@dataclass(frozen=True)
class Difference:
    kind: str
    code: str
    field: str
    first: str
    second: str


def differences(first: CruiseTables, second: CruiseTables) -> list[Difference]:
    return [*_of_header(first, second), *(d for table in first.layout for d in _of_table(table, first, second))]


def differences_of_sets(first: Iterable[CruiseTables], second: Iterable[CruiseTables]) -> list[Difference]:
    ours, theirs = ({cruise.code: cruise for cruise in cruises} for cruises in (first, second))
    found = []
    for code in ours | theirs:
        if code in ours and code in theirs:
            found += [replace(d, code=f"{code}/{d.code}".rstrip("/")) for d in differences(ours[code], theirs[code])]
        else:
            found.append(
                Difference("Cruise", code, "", *(PRESENT if code in side else ABSENT for side in (ours, theirs)))
            )
    return found


def grouped(found: list[Difference]) -> list[tuple[Difference, list[str]]]:
    """Records that differ in the same way are one row, so that a redrawn region does not bury a changed count."""
    groups: dict[Difference, list[str]] = {}
    for difference in found:
        groups.setdefault(replace(difference, code=""), []).append(difference.code)
    return list(groups.items())


def _of_header(first: CruiseTables, second: CruiseTables) -> Iterator[Difference]:
    for name, label in HEADER_LABELS.items():
        if getattr(first, name) != getattr(second, name):
            yield Difference("Cruise", "", label, *(str(getattr(cruise, name) or "") for cruise in (first, second)))
    for name, value in vars(first.species).items():
        if value != (other := getattr(second.species, name)):
            yield Difference("Species profile", "", name, str(value), str(other))


def rows_by_key(table: Table, rows: Iterable[Row]) -> dict[tuple[Any, ...], Row]:
    if table.key:
        return {table.key_of(row): row for row in rows}
    # A tissue sample has no identifier, so each fish's are compared together.
    samples: dict[tuple[Any, ...], list[str]] = {}
    for row in rows:
        text = f"{format_value(row['hydrated_oocytes'])} in {format_value(row['sample_weight_g'])} g"
        samples.setdefault(table.key_of(row), []).append(text)
    return {key: {"hydrated_oocytes": "; ".join(sorted(texts))} for key, texts in samples.items()}


def _of_table(table: Table, first: CruiseTables, second: CruiseTables) -> Iterator[Difference]:
    ours, theirs = (rows_by_key(table, cruise.rows(table)) for cruise in (first, second))
    for key in ours | theirs:
        if (a := ours.get(key)) == (b := theirs.get(key)):
            continue
        record = table.title(()).strip(), table.title(key)[len(table.noun) + 1 :]
        if a is None or b is None:
            yield Difference(*record, "", *(ABSENT if row is None else PRESENT for row in (a, b)))
            continue
        for name in (name for name in a if a[name] != b.get(name)):
            yield Difference(*record, table[name].heading, format_value(a[name]), format_value(b.get(name)))
