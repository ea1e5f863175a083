"""What a net's readings say about a tow (Smith, Flerx and Hewitt 1985)."""

from surveys.domain.cruise import Row

MAX_WIRE_ANGLE_DEG = 30
FLOWMETER_TOLERANCE_PERCENT = 10
CALVET_SPEED_M_S = (1.0, 1.2)
# The manual repeats a tow whose speed varies "substantially", and gives no figure.
SPEED_TOLERANCE = 0.1


def flowmeter_m(tow: Row, gear: Row) -> float | None:
    """The length of water that passed through the net."""
    start, end, m_per_rev = tow["flowmeter_start"], tow["flowmeter_end"], gear.get("flowmeter_m_per_rev")
    if start is None or end is None or m_per_rev is None:
        return None
    if end < start:
        # A counter rolls over from its highest readings, so the start shows how many digits it has.
        end += 10 ** max(gear.get("flowmeter_digits") or 0, len(str(int(start))))
    return (end - start) * m_per_rev


def area_from_gear_m2(tow: Row, gear: Row) -> float | None:
    """The sea surface sampled: a vertical net's mouth, or else the volume by flowmeter over the depth."""
    if gear["vertical"] or gear["mouth_area_m2"] is None:
        return gear["mouth_area_m2"]
    length_m = flowmeter_m(tow, gear)
    return gear["mouth_area_m2"] * length_m / tow["depth_m"] if length_m and tow["depth_m"] else None


def tow_faults(tow: Row, gear: Row) -> dict[str, str]:
    """Why a tow should be repeated, by the column that shows it. `gear` may be empty.

    The limits are those of a vertical tow, so an oblique net is held only to its own speeds.
    """
    faults = {}
    is_vertical = gear.get("vertical") is not False
    wire_m = tow["wire_out_m"] or (tow["depth_m"] if is_vertical else None)
    if is_vertical and (tow["wire_angle_deg"] or 0) > MAX_WIRE_ANGLE_DEG:
        faults["wire_angle_deg"] = f"The wire angle of {tow['wire_angle_deg']:g}° is over {MAX_WIRE_ANGLE_DEG}°."
    if is_vertical and wire_m and (length_m := flowmeter_m(tow, gear)) is not None:
        percent = round(100 * (length_m / wire_m - 1))
        if abs(percent) >= FLOWMETER_TOLERANCE_PERCENT:
            faults["flowmeter_end"] = (
                f"The flowmeter shows {length_m:,.1f} m, {abs(percent):,}% {'over' if percent > 0 else 'under'} "
                f"the {wire_m:g} m of wire."
            )
    slowest, fastest = CALVET_SPEED_M_S if is_vertical else (0, float("inf"))
    slowest, fastest = gear.get("min_speed_m_s") or slowest, gear.get("max_speed_m_s") or fastest
    if wire_m and tow["haul_time_s"]:
        speed_m_s = wire_m / tow["haul_time_s"]
        if speed_m_s < slowest * (1 - SPEED_TOLERANCE):
            faults["haul_time_s"] = f"The haul speed of {speed_m_s:.2f} m/s is well under {slowest:g} m/s."
        elif speed_m_s > fastest * (1 + SPEED_TOLERANCE):
            faults["haul_time_s"] = f"The haul speed of {speed_m_s:.2f} m/s is well over {fastest:g} m/s."
    return faults
