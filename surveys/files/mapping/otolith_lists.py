"""Give the ages in an age reader's list to the stored fish that have its otolith numbers."""

from collections import defaultdict
from collections.abc import Mapping, Set
from dataclasses import replace

from epmsite.text import Message, message_type, quoted
from surveys.domain.columns import FISH
from surveys.domain.problems import Findings, Problem
from surveys.files.mapping.drafts import Key
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.model import KEEP_FIRST
from surveys.files.mapping.values import SheetValues

# Among a cruise's stored keys, this names the (trawl, fish, otolith) of each fish that has an otolith number.
STORED_OTOLITHS = "otoliths"

NO_OTOLITHS = message_type(
    "import.no_stored_otoliths",
    "Cruise {cruise} has no stored fish of this species with an otolith number. Import or enter those fish first.",
)
UNKNOWN_OTOLITH = message_type("import.unknown_otolith", "No stored fish has the otolith number {otolith}.")
UNKNOWN_IN_TRAWL = message_type(
    "import.unknown_otolith_in_trawl", "No stored fish of trawl {trawl} has the otolith number {otolith}."
)
SHARED_OTOLITH = message_type(
    "import.shared_otolith",
    "Several stored fish have the otolith number {otolith}. If each trawl has its own numbering, name the trawl too.",
)
READ_TWICE = message_type("import.repeated_otolith", "Otolith {otolith} is also in row {row}. Give it only one age.")


def as_fish(values: SheetValues, cruise_code: str, stored: Mapping[str, Set[Key]], findings: Findings) -> SheetValues:
    """Return a list of otoliths as rows of fish. A row that does not name exactly one stored fish is a problem."""
    file = values.sheet.name
    fish_by_otolith = defaultdict(list)
    for trawl, fish, otolith in stored.get(STORED_OTOLITHS, ()):
        fish_by_otolith[otolith.casefold()].append((trawl, fish))
    if not fish_by_otolith:
        findings.problems.append(Problem(file, NO_OTOLITHS(cruise=cruise_code), is_fatal=True))
    if not fish_by_otolith or "otolith" not in values.columns:
        return values

    keys_by_row: dict[int, Key] = {}
    first_rows: dict[Key, int] = {}
    for number, row in values.rows():
        # A row without an otolith number has a fault already.
        if "otolith" not in row:
            continue
        matches = [key for key in fish_by_otolith[row["otolith"].casefold()] if row.get("trawl", key[0]) == key[0]]
        if fault := _fault(row["otolith"], row.get("trawl"), matches, first_rows):
            findings.problems.append(Problem(file, fault, number, values.source_headings["otolith"]))
            continue
        keys_by_row[number] = matches[0]
        # With KEEP_FIRST, a repeat is skipped and noted later, as that of any other fish is.
        if values.part.repeats != KEEP_FIRST:
            first_rows[matches[0]] = number

    keys = [keys_by_row.get(number, (None, None)) for number in values.row_numbers]
    # The stored spelling of each number stays, so the column of otoliths is not passed on.
    columns = {name: cells for name, cells in values.columns.items() if name != "otolith"}
    columns |= {"trawl": [key[0] for key in keys], "fish": [key[1] for key in keys]}
    headings = dict.fromkeys(FISH.key, values.source_headings["otolith"]) | values.source_headings
    layout = Layout(FISH.name, FISH, FISH.columns, values.layout.species)
    return replace(values, layout=layout, columns=columns, source_headings=headings)


def _fault(otolith: str, trawl: str | None, matches: list[Key], first_rows: Mapping[Key, int]) -> Message | None:
    if not matches and trawl:
        return UNKNOWN_IN_TRAWL(otolith=quoted(otolith), trawl=quoted(trawl))
    if not matches:
        return UNKNOWN_OTOLITH(otolith=quoted(otolith))
    if len(matches) > 1:
        return SHARED_OTOLITH(otolith=quoted(otolith))
    if matches[0] in first_rows:
        return READ_TWICE(otolith=quoted(otolith), row=first_rows[matches[0]])
    return None
