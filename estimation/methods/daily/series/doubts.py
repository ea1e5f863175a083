"""The Checks that put a survey's own Z or S in doubt, and with it every estimate that draws on that value."""

from collections.abc import Collection

from estimation.methods.daily.parameters import Parameter, S, Z

# These point to a fault in the data. A value that is only odd, such as a negative Z, is left to the model.
DOUBTING_CODES: dict[Parameter, frozenset[str]] = {
    Z: frozenset(
        {
            "clock_far_from_sun",
            "clock_shift",
            "clock_step",
            "hatching_within_age_limits",
            "odd_temperature",
            "one_clock_time",
            "temperature_out_of_range",
            "time_of_day",
        }
    ),
    S: frozenset(
        {
            "all_have_follicles",
            "fish_stage",
            "fish_state",
            "follicles_disagree",
            "no_female_without_follicles",
            "pof_age",
            "stages_unusable",
            "trawls_at_midnight",
            "unknown_stage",
        }
    ),
}


def is_in_doubt(parameter: Parameter, warning_codes: Collection[str]) -> bool:
    """Return whether a survey with these warnings has a doubtful value of Z or of S."""
    return not DOUBTING_CODES[parameter].isdisjoint(warning_codes)
