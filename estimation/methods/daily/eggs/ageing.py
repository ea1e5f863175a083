"""The ages of staged eggs by the rules of Lo (1985), for a species that spawns at one time of day.

The functions take a temperature and a clock hour for each tow. Ages have a row for each tow and a column for each
stage.
"""

import numpy as np
import pandas as pd

from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.development import stage_timing_h
from surveys.domain.species import Species

# Ages are rounded before they are compared with a boundary, so that 3.9999999 h counts as 4 h.
AGE_DECIMALS = 6


def ages_by_stage_window_h(species: Species, temperature_c: FloatArray, clock_h: FloatArray) -> FloatArray:
    """Return each stage's mean age, moved by the time of the tow by at most two standard deviations (Lo's Eq. 7)."""
    timing = stage_timing_h(species, temperature_c, clock_h)
    return timing.mean_age_h + np.clip(timing.lag_h, -timing.max_lag_h, timing.max_lag_h)


def ages_by_night_h(species: Species, temperature_c: FloatArray, clock_h: FloatArray) -> FloatArray:
    """Return the time since the peak of the night that best fits each stage (Lo's Eq. 8).

    It is negative for eggs of a spawning that has begun, but has not yet reached its peak.
    """
    assert species.spawning_half_width_h is not None
    timing = stage_timing_h(species, temperature_c, clock_h)
    age_h = timing.mean_age_h + timing.lag_h
    # Before tonight's spawning has begun, the youngest eggs are last night's.
    is_before_spawning = age_h.round(AGE_DECIMALS) < -species.spawning_half_width_h
    return np.where(is_before_spawning, age_h + 24, age_h)


# Each rule, by its value of the setting `ageing`.
AGEING_RULES = {"stage_window": ages_by_stage_window_h, "night": ages_by_night_h}


def egg_days(age_h: FloatArray, eggs_per_m2: FloatArray, first_day_starts_h: float) -> pd.DataFrame:
    """Group each tow's stages into days of spawning, by their ages.

    Args:
        age_h: The age of each tow's stages.
        eggs_per_m2: Their densities, in the same shape.
        first_day_starts_h: The age at which day 0 starts. Day −1 holds the eggs of a spawning that is still under way.

    Returns:
        A row for each tow and day that has a stage, even if it has no eggs. The columns are `row`, which is the tow's
        row in the arrays; `day`; `age_h`, which is the plain mean over the day's stages; and `eggs_per_m2`.
    """
    tow_count, stage_count = age_h.shape
    day = np.floor((age_h.round(AGE_DECIMALS) - first_day_starts_h) / 24).astype(int)
    stages = pd.DataFrame(
        {
            "row": np.repeat(np.arange(tow_count), stage_count),
            "day": day.ravel(),
            "age_h": age_h.ravel(),
            "eggs_per_m2": eggs_per_m2.ravel(),
        }
    )
    days = stages.groupby(["row", "day"], as_index=False).agg({"age_h": "mean", "eggs_per_m2": "sum"})
    return days.round({"age_h": AGE_DECIMALS})
