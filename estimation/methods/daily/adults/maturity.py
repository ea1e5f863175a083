"""Which females count as mature: as recorded, unless a maturity setting overrules that."""

import pandas as pd

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.wording import warn_about_fish
from estimation.methods.daily.settings import Settings

# Hunter (1985), for northern anchovy, on weights as measured.
SMALL_FEMALE_G = 12.0
SMALL_OVARY_RATIO = 0.01
# For each value of the setting, the last atretic state that counts as mature.
_LAST_MATURE_STATE = {"0-3": 3, "0-2": 2, "0-1": 1}

NO_ATRETIC_STATES = message_type("no_atretic_states", "No female has an atretic state, so maturity is as recorded.")
MATURITY_OVERRULED = plural_message_type(
    "maturity_overruled",
    "The maturity settings change the recorded maturity of {count:,} female ({names}).",
    "The maturity settings change the recorded maturity of {count:,} females ({names}).",
)


def maturity_of(records: pd.DataFrame, settings: Settings, warning_log: WarningLog) -> pd.Series:
    """Return whether each fish of a cruise's table is mature. It is missing where that is not known."""
    is_mature = records.mature.copy()
    is_female = records.sex == "F"
    if settings.small_ovary_rule:
        ovary_free_g = records.weight_g - records.gonad_weight_g
        # Rounded, so that an ovary of exactly 1% is not pushed over the limit by floating-point error.
        ovary_ratio = (records.gonad_weight_g / ovary_free_g).round(9)
        is_mature[is_female & (records.weight_g <= SMALL_FEMALE_G) & (ovary_ratio <= SMALL_OVARY_RATIO)] = False
    if settings.mature_atretic_states != "recorded":
        has_state = is_female & records.atretic_state.notna()
        is_mature[has_state] = records.atretic_state[has_state] <= _LAST_MATURE_STATE[settings.mature_atretic_states]
        if not has_state.any():
            warning_log.warn(NO_ATRETIC_STATES())
    is_overruled = (is_mature != records.mature).fillna(False).astype(bool)
    warn_about_fish(warning_log, MATURITY_OVERRULED, records, is_overruled)
    return is_mature
