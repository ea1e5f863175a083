"""Warn of the blocks of tows that a list of catches lacks, where a format takes a tow with no row for an empty one.

Empty tows are scattered among the others. A whole country or ship, or a long run of tows, may never have been listed.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from epmsite.text import Message, message_type, quoted
from surveys.domain.problems import Problem
from surveys.domain.species import Species
from surveys.files.mapping.catch_keys import catch_keys
from surveys.files.mapping.drafts import Draft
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
RUN_NOT_LISTED = message_type(
    "doubtful_reading.run_not_listed",
    "No row is of any of the {tows:,} tows from {first} to {last} in {tows_file}, so all were taken as empty. "
    "The other runs of empty tows are far shorter. Check that their rows were not lost.",
)
STAGE_NOT_LISTED = message_type(
    "doubtful_reading.stage_not_listed",
    "From tow {first} to tow {last}, {tows:,} tows have staged eggs, but none has a row for stage {stage}. "
    "It was taken as zero, although it is common in the other tows. Check that those rows were not lost.",
)

_GROUP_HEADINGS = ("Country", "Ship")
# The thresholds are EPM's own. A block is doubtful if tows that were empty as often as the others would give it
# less often than this.
_MAX_CHANCE = 0.001
_MIN_TOWS_OF_GROUP = 5
# Empty tows come in runs, so the last run must also be this long, and this many times as long as any other.
_MIN_TOWS_OF_RUN = 10
_MIN_RUN_RATIO = 2
# Elsewhere in a table, a run must stand out more. In the mackerel egg survey of 2019, a ship's longest run was up to
# 2.3 times its next, and 4.2 times where nearly all its tows were empty.
_MIN_TOWS_OF_INNER_RUN = 15
_MIN_INNER_RUN_RATIO = 3
_MIN_LISTED_SHARE = 1 / 3
# Up to this many long runs do not hide each other.
_MAX_LOST_RUNS = 3
_FIRST_STAGES = ("1", "1A", "1B", "1C")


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
                continue
            for run in _outstanding_runs(has_row):
                first, last = (quoted(str(values.columns["tow"][index])) for index in (run[0], run[-1]))
                notes.append(RUN_NOT_LISTED(tows=len(run), first=first, last=last, tows_file=values.sheet.name))
    yield from (Problem(lists[0].sheet.name, note) for note in notes)


def unlisted_stage_notes(values: SheetValues, drafts: Sequence[Draft], species: Species) -> Iterator[Problem]:
    """Yield a note for each long run of tows that have staged eggs, but no row for the first stage or a part of it.

    With no daily peak, the estimate rests on that stage, and it is found at every hour.
    """
    if species.has_daily_peak or not {"tow", "stage", "count"} <= values.columns.keys():
        return
    stages_by_tow = defaultdict(set)
    for key in catch_keys(values, species):
        if key.stage and not key.species:
            stages_by_tow[key.cruise, key.tow].add(key.stage)
    listed_stages = set().union(*stages_by_tow.values()).intersection(_FIRST_STAGES)
    for draft in drafts:
        cruise = draft.code if "cruise" in values.columns else None
        origins = draft.origins["tows"]
        tows = [tow for (tow,) in sorted(origins, key=origins.__getitem__) if (cruise, tow) in stages_by_tow]
        for stage in sorted(listed_stages):
            # Some laboratories split the stage, and others do not.
            counted_as = _FIRST_STAGES if stage == "1" else ("1", stage)
            for run in _outstanding_runs([not stages_by_tow[cruise, tow].isdisjoint(counted_as) for tow in tows]):
                first, last = (quoted(str(tows[index])) for index in (run[0], run[-1]))
                yield Problem(values.sheet.name, STAGE_NOT_LISTED(tows=len(run), first=first, last=last, stage=stage))


def _outstanding_runs(has_row: list[bool]) -> list[list[int]]:
    """Return the indices of each run of tows with no row that is far longer than the other runs."""
    runs = [list(run) for is_listed, run in groupby(range(len(has_row)), has_row.__getitem__) if not is_listed]
    runs.sort(key=len, reverse=True)
    lengths = [*map(len, runs), 0]
    if not any(has_row):
        return []
    for count in range(min(_MAX_LOST_RUNS, len(runs)), 0, -1):
        shortest = lengths[count - 1]
        listed_share = sum(has_row) / (len(has_row) - sum(lengths[:count]))
        stands_out = shortest >= max(_MIN_TOWS_OF_INNER_RUN, _MIN_INNER_RUN_RATIO * lengths[count])
        is_unlikely = (1 - listed_share) ** shortest < _MAX_CHANCE
        if stands_out and is_unlikely and listed_share >= _MIN_LISTED_SHARE and sum(has_row) >= _MIN_TOWS_OF_RUN:
            return sorted(runs[:count])
    return []


def _long_last_run(has_row: list[bool]) -> int:
    """Return the number of tows with no row at the end of a table, or 0 if that run does not stand out."""
    if not has_row or has_row[-1]:
        return 0
    *other_runs, last_run = [len(list(run)) for is_listed, run in groupby(has_row) if not is_listed]
    return last_run if last_run >= max(_MIN_TOWS_OF_RUN, _MIN_RUN_RATIO * max(other_runs, default=0)) else 0
