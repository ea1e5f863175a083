"""What a net's readings say about a tow (Smith, Flerx and Hewitt 1985)."""

import math

from epmsite.text import Message, message_type
from surveys.domain.cruise import Row

MAX_WIRE_ANGLE_DEG = 30
FLOWMETER_TOLERANCE_PERCENT = 10
# The valid haul speeds of a CalVET net. They apply to any vertical net that has none of its own.
CALVET_MIN_SPEED_M_S = 1.0
CALVET_MAX_SPEED_M_S = 1.2
# Smith, Flerx and Hewitt (1985) repeat a tow whose speed varies "substantially", and give no figure.
SPEED_TOLERANCE = 0.1

STEEP_WIRE = message_type("tow_fault.wire_angle", "The wire angle of {angle_deg:g}° is over {limit_deg}°.")
FLOWMETER_HIGH = message_type(
    "tow_fault.flowmeter_high",
    "The flowmeter shows {length_m:,.1f} m, which is {percent:,}% more than the {wire_m:g} m of wire.",
)
FLOWMETER_LOW = message_type(
    "tow_fault.flowmeter_low",
    "The flowmeter shows {length_m:,.1f} m, which is {percent:,}% less than the {wire_m:g} m of wire.",
)
TOO_SLOW = message_type(
    "tow_fault.too_slow", "The haul speed of {speed_m_s:.2f} m/s is much lower than the minimum of {limit_m_s:g} m/s."
)
TOO_FAST = message_type(
    "tow_fault.too_fast", "The haul speed of {speed_m_s:.2f} m/s is much higher than the maximum of {limit_m_s:g} m/s."
)


def flowmeter_m(tow: Row, gear: Row) -> float | None:
    """Return the length of the column of water that passed through the net, or None if a reading is missing."""
    start = tow["flowmeter_start"]
    end = tow["flowmeter_end"]
    m_per_rev = gear.get("flowmeter_m_per_rev")
    if start is None or end is None or m_per_rev is None:
        return None
    if end < start:
        # A counter rolls over from its highest readings, so the start shows how many digits it has.
        digits = max(gear.get("flowmeter_digits") or 0, len(str(int(start))))
        end += 10**digits
    return (end - start) * m_per_rev


def area_from_gear_m2(tow: Row, gear: Row) -> float | None:
    """Return the area of sea surface that a tow sampled, or None if the gear and the readings do not give it.

    A vertical net samples the area of its mouth. For any other, it is the volume by flowmeter divided by the depth.
    """
    mouth_area_m2 = gear["mouth_area_m2"]
    if gear["vertical"] or mouth_area_m2 is None:
        return mouth_area_m2
    length_m = flowmeter_m(tow, gear)
    if not length_m or not tow["depth_m"]:
        return None
    return mouth_area_m2 * length_m / tow["depth_m"]


def tow_faults(tow: Row, gear: Row) -> dict[str, Message]:
    """Return the reasons to repeat a tow, by the name of the column that shows each. `gear` may be empty.

    The limits are those of a vertical tow, so an oblique net is checked only against its own speeds.
    """
    is_vertical = gear.get("vertical") is not False
    if is_vertical:
        wire_m = tow["wire_out_m"] or tow["depth_m"]
        faults = {
            "wire_angle_deg": _wire_angle_fault(tow),
            "flowmeter_end": _flowmeter_fault(tow, gear, wire_m),
            "haul_time_s": _speed_fault(tow, gear, wire_m, CALVET_MIN_SPEED_M_S, CALVET_MAX_SPEED_M_S),
        }
    else:
        faults = {"haul_time_s": _speed_fault(tow, gear, tow["wire_out_m"], 0, math.inf)}
    return {column: fault for column, fault in faults.items() if fault}


def _wire_angle_fault(tow: Row) -> Message | None:
    if (tow["wire_angle_deg"] or 0) > MAX_WIRE_ANGLE_DEG:
        return STEEP_WIRE(angle_deg=tow["wire_angle_deg"], limit_deg=MAX_WIRE_ANGLE_DEG)
    return None


def _flowmeter_fault(tow: Row, gear: Row, wire_m: float | None) -> Message | None:
    if not wire_m:
        return None
    length_m = flowmeter_m(tow, gear)
    if length_m is None:
        return None
    excess_percent = round(100 * (length_m / wire_m - 1))
    if abs(excess_percent) < FLOWMETER_TOLERANCE_PERCENT:
        return None
    declaration = FLOWMETER_HIGH if excess_percent > 0 else FLOWMETER_LOW
    return declaration(length_m=length_m, percent=abs(excess_percent), wire_m=wire_m)


def _speed_fault(
    tow: Row, gear: Row, wire_m: float | None, default_min_m_s: float, default_max_m_s: float
) -> Message | None:
    if not wire_m or not tow["haul_time_s"]:
        return None
    speed_m_s = wire_m / tow["haul_time_s"]
    min_speed_m_s = gear.get("min_speed_m_s") or default_min_m_s
    max_speed_m_s = gear.get("max_speed_m_s") or default_max_m_s
    if speed_m_s < min_speed_m_s * (1 - SPEED_TOLERANCE):
        return TOO_SLOW(speed_m_s=speed_m_s, limit_m_s=min_speed_m_s)
    if speed_m_s > max_speed_m_s * (1 + SPEED_TOLERANCE):
        return TOO_FAST(speed_m_s=speed_m_s, limit_m_s=max_speed_m_s)
    return None
