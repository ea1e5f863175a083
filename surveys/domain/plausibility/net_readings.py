"""Checks of the flowmeter, the wire and the speed of each tow."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, message_type, sentences
from surveys.domain.nets import tow_faults
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import FloatArray, where
from surveys.domain.plausibility.released_wording import identity_of
from surveys.domain.plausibility.survey import Survey

_READINGS = ("flowmeter_start", "flowmeter_end")
_NET_COLUMNS = ("wire_angle_deg", "wire_out_m", "depth_m", "haul_time_s", *_READINGS)
# This many tows that did not roll over show how far the meter usually turns.
MIN_ORDINARY_TOWS = 3

SWAPPED = message_type(
    "flowmeter.swapped",
    "The flowmeter readings look swapped: “Meter start” (flowmeter_start) is {start:.10g}, and “Meter end” "
    "(flowmeter_end) is {end:.10g}. As they stand, they count as a rollover of {rolled:,.10g} revolutions. "
    "Swapped, they give {swapped:,.10g}.",
)
DID_NOT_TURN = message_type(
    "flowmeter.did_not_turn", "“Meter start” (flowmeter_start) and “Meter end” (flowmeter_end) are both {start:.10g}."
)


def _swapped_readings(survey: Survey) -> Iterator[Flag]:
    """Flag each end reading that is below its start, if a swap explains it better than a rollover."""
    tows = survey.tows
    start = tows["flowmeter_start"]
    end = tows["flowmeter_end"]
    is_read = np.isfinite(start + end)
    if not is_read.any():
        return
    rolled = survey.flowmeter_turns
    swapped = start - end
    expected = _expected_turns(survey)
    is_nearer_swapped = np.abs(np.log(swapped / expected)) < np.abs(np.log(rolled / expected))
    is_swapped = (end < start) & np.where(np.isnan(expected), swapped < rolled, is_nearer_swapped)
    flags = []
    for index in where(is_swapped | (end == start)):
        declaration = SWAPPED if is_swapped[index] else DID_NOT_TURN
        message = declaration(start=start[index], end=end[index], rolled=rolled[index], swapped=swapped[index])
        is_used = "flowmeter_end" in survey.area_columns(index)
        flags.append(tows.flag(index, _READINGS[::-1], message, affects_estimate=is_used))
    yield from survey.one_or_each(flags, is_read.sum())


def _expected_turns(survey: Survey) -> FloatArray:
    """Return about how far each tow's meter should have turned: as in its gear's other tows, or else by its wire."""
    tows = survey.tows
    turns = tows["flowmeter_end"] - tows["flowmeter_start"]
    usual = survey.median_of_gear(np.where(turns > 0, turns, np.nan), MIN_ORDINARY_TOWS)
    # If most readings run backward, those that do not are the rollovers of swapped columns.
    if (turns < 0).sum() > (turns > 0).sum():
        usual[:] = np.nan
    wire_m = np.where(survey.of_gear("vertical") == 1, np.fmax(tows["wire_out_m"], tows["depth_m"]), np.nan)
    return np.where(np.isnan(usual), wire_m / survey.of_gear("flowmeter_m_per_rev"), usual)


def _net_faults(survey: Survey) -> Iterator[Flag]:
    """Flag the tows that should have been repeated. A steep wire or a slow haul does not enter an estimate."""
    tows = survey.tows
    has_readings = np.isfinite(tows["wire_angle_deg"]) | np.isfinite(tows["haul_time_s"])
    indices = where(has_readings | np.isfinite(survey.flowmeter_lengths_m))
    readings = np.column_stack([tows[name] for name in _NET_COLUMNS])[indices]
    rows = readings.astype(object)
    rows[np.isnan(readings)] = None
    for index, cells in zip(indices, rows.tolist(), strict=True):
        gear = survey.gear_rows.get(tows["gear"][index], {})
        faults = tow_faults(dict(zip(_NET_COLUMNS, cells, strict=True)), gear)
        if faults:
            values = [[identity_of(fault) for fault in faults.values()]]
            yield tows.flag(index, list(faults), sentences(*faults.values()), values=values, affects_estimate=False)


FLOWMETERS = Check(
    "flowmeter",
    gettext_lazy("Flowmeter readings that look swapped"),
    gettext_lazy("Some flowmeter readings look swapped, so the volumes of those tows are wrong."),
    _swapped_readings,
    at_entry=("tows",),
)
NET_FAULTS = Check(
    "tows",
    gettext_lazy("Tows that fail a check"),
    gettext_lazy("Some tows were not hauled as they should be."),
    _net_faults,
    released_code="tow_fault",
    yields_to_earlier=False,
)
