"""Date the stop of a CUFES sample that runs past midnight, in a file that has one date for both of its ends."""

from datetime import datetime, timedelta

from epmsite.text import plural_message_type
from surveys.domain.problems import Findings, Problem
from surveys.files.mapping.source_cells import headings_of
from surveys.files.mapping.values import SheetValues

STOPS_NEXT_DAY = plural_message_type(
    "import.stops_next_day",
    "{count:,} sample runs past midnight, so its stop was read as on the next day.",
    "{count:,} samples run past midnight, so their stops were read as on the next day.",
)

_DAY = timedelta(days=1)
# A stop that would make a sample longer than this is more likely a slip, and is left as a fault.
_MAX_DURATION = timedelta(hours=6)


def move_stops_past_midnight(values: SheetValues, findings: Findings) -> None:
    """Add a day to each stop that shares the date of its start, and would then come soon after it."""
    if not {"time", "stop_time"} <= values.columns.keys():
        return
    shared_headings = set(headings_of(values, "time")) & set(headings_of(values, "stop_time"))
    if not shared_headings:
        return
    stops = values.columns["stop_time"]
    count = 0
    for index, (start, stop) in enumerate(zip(values.columns["time"], stops, strict=True)):
        if not (isinstance(start, datetime) and isinstance(stop, datetime)):
            continue
        if stop < start < stop + _DAY <= start + _MAX_DURATION:
            stops[index] = stop + _DAY
            count += 1
    if count:
        heading = values.source_headings["stop_time"]
        findings.notes.append(Problem(values.sheet.name, STOPS_NEXT_DAY(count=count), column=heading))
