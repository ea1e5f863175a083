"""The words by which release 1 identified some findings.

They went into the digests of stored acceptances, so they are identifiers now. They are never shown, and must never be
reworded or translated. A new kind of finding needs no entry: its code identifies it.
"""

from epmsite.text import Message

_WORDS_BY_CODE = {
    "tow_fault.wire_angle": "The wire angle of {angle_deg:g}° is over {limit_deg}°.",
    "tow_fault.flowmeter_high": "The flowmeter shows {length_m:,.1f} m, {percent:,}% over the {wire_m:g} m of wire.",
    "tow_fault.flowmeter_low": "The flowmeter shows {length_m:,.1f} m, {percent:,}% under the {wire_m:g} m of wire.",
    "tow_fault.too_slow": "The haul speed of {speed_m_s:.2f} m/s is well under {limit_m_s:g} m/s.",
    "tow_fault.too_fast": "The haul speed of {speed_m_s:.2f} m/s is well over {limit_m_s:g} m/s.",
    "quality.not_sorted": "The jar is not sorted.",
    "quality.not_staged": "The vial is not staged.",
    "quality.no_second_reading": "It awaits its second reading.",
    "quality.not_resolved": "Its two readings are not settled.",
    "quality.no_fraction_sorted": "The fraction sorted is blank.",
    "quality.no_temperature": "The temperature is blank.",
    "quality.no_sampled_area": "Neither its readings nor its gear give the sampled area.",
    "quality.no_sex_or_weight": "The sex or the weight is blank.",
    "quality.slide_not_read": "Her slide is not read.",
    "quality.no_maturity": "Her maturity is blank.",
    "quality.ovary_not_counted": "Her hydrated ovary is not counted.",
}


def identity_of(message: Message) -> str:
    """Return text that identifies a message and its values, whatever its wording and the reader's language."""
    if message.code in _WORDS_BY_CODE:
        return _WORDS_BY_CODE[message.code].format_map(message.values)
    return f"{message.code} {sorted(message.values.items())}"
