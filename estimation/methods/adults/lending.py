"""What must go with a cruise's adult parameters when another cruise takes them: its Checks, and the range of its S."""

from collections.abc import Collection

from epmsite.text import Text, message_type, plural_message_type
from estimation.methods.adults.result import AdultsResult
from estimation.methods.daily.parameters import D, S

HAS_CHECKS = plural_message_type(
    "borrow.with_checks",
    "The adults of cruise {code} have {count:,} Check. Estimate them alone to read it.",
    "The adults of cruise {code} have {count:,} Checks. Estimate them alone to read those.",
)
WITH_RANGE_OF_S = message_type(
    "borrow.with_range", "{source}, where defensible rules give an S of {lowest:.3f} to {highest:.3f}"
)


def doubts_of(donor: AdultsResult) -> str | None:
    """Return the setting `given_doubts` for a cruise that takes these adults, or None if they have no Check."""
    count = sum(bool(warning.is_check) for warning in donor.warnings)
    return str(HAS_CHECKS(code=donor.cruise, count=count)) if count else None


def source_with_range(source: Text, donor: AdultsResult, parameters: Collection[str]) -> Text:
    """Add the range of S to the name of its source, if S is taken and its rule matters more than its CV shows."""
    fraction = donor.regions[0].spawning_fraction
    rules_differ = any(warning.code == "choices_differ" for warning in donor.warnings)
    if fraction is None or not rules_differ or not {S, D} & set(parameters):
        return source
    fractions = [fraction.estimate, *(outcome.spawning_fraction.estimate for outcome in donor.other_rules)]
    return WITH_RANGE_OF_S(source=source, lowest=min(fractions), highest=max(fractions))
