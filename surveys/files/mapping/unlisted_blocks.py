"""Warn of the blocks of tows that a list of catches lacks, where a format takes a tow with no row for an empty one.

Empty tows are scattered among the others. A whole country or ship, or the end of the table, may never have been listed.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from epmsite.text import Message, message_type, quoted
from surveys.domain.problems import Problem
from surveys.files.mapping.source_cells import cells_under
from surveys.files.mapping.values import SheetValues

GROUP_NOT_LISTED = message_type(
    "doubtful_reading.group_not_listed",
    "No row is of any of the {tows:,} tows whose {heading} is {cell}, so all were taken as empty. "
    "If their rows are missing, add them, or leave those tows out.",
)
END_NOT_LISTED = message_type(
    "doubtful_reading.end_not_listed",
    "No row is of any of the last {tows:,} tows of {tows_file}, from tow {tow} on, so all were taken as empty. "
    "This list may be cut short.",
)

_GROUP_HEADINGS = ("Country", "Ship")
# The thresholds are EPM's own. A block is doubtful if tows that were empty as often as the others would give it
# less often than this.
_MAX_CHANCE = 0.001
_MIN_TOWS_OF_GROUP = 5
# Empty tows come in runs, so the last run must also be this long, and this many times as long as any other.
_MIN_TOWS_OF_RUN = 10
_MIN_RUN_RATIO = 2


def unlisted_block_notes(all_values: Sequence[SheetValues]) -> Iterator[Problem]:
    """Yield a note for each block of tows that has no row of any species in the lists of catches."""
    tow_sheets = [values for values in all_values if values.layout.name == "tows" and "tow" in values.columns]
    lists = [values for values in tow_sheets if "life_stage" in values.columns]
    listed_tows = {tow for values in lists for tow in values.columns["tow"]}
    hauls = [values for values in tow_sheets if "count" not in values.columns]
    has_rows = [[tow in listed_tows for tow in values.columns["tow"]] for values in hauls]
    listed_count = sum(map(sum, has_rows))
    tow_count = sum(map(len, has_rows))
    if not listed_count:
        return

    def is_unlikely(block_size: int) -> bool:
        empty_share = 1 - listed_count / (tow_count - block_size)
        return empty_share**block_size < _MAX_CHANCE

    notes: list[Message] = []
    for heading in _GROUP_HEADINGS:
        groups = defaultdict(list)
        for values, has_row in zip(hauls, has_rows, strict=True):
            for cell, is_listed in zip(cells_under(values, heading), has_row, strict=True):
                groups[cell].append(is_listed)
        notes = notes or [
            GROUP_NOT_LISTED(tows=len(group), heading=heading, cell=quoted(cell))
            for cell, group in groups.items()
            if cell and not any(group) and len(group) >= _MIN_TOWS_OF_GROUP and is_unlikely(len(group))
        ]
    if not notes:
        for values, has_row in zip(hauls, has_rows, strict=True):
            run_length = _long_last_run(has_row)
            if run_length and is_unlikely(run_length):
                first_tow = quoted(str(values.columns["tow"][-run_length]))
                notes.append(END_NOT_LISTED(tows=run_length, tows_file=values.sheet.name, tow=first_tow))
    yield from (Problem(lists[0].sheet.name, note) for note in notes)


def _long_last_run(has_row: list[bool]) -> int:
    """Return the number of tows with no row at the end of a table, or 0 if that run does not stand out."""
    if not has_row or has_row[-1]:
        return 0
    *other_runs, last_run = [len(list(run)) for is_listed, run in groupby(has_row) if not is_listed]
    return last_run if last_run >= max(_MIN_TOWS_OF_RUN, _MIN_RUN_RATIO * max(other_runs, default=0)) else 0
