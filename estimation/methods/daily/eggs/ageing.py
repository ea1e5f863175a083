"""Ages of staged eggs, for a species that spawns at one time of day (Lo 1985)."""

import numpy as np
import pandas as pd

from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.development import stage_timing_h
from surveys.domain.species import Species

# Ages are rounded before they meet a boundary, so that 3.9999999 h counts as 4 h.
DECIMALS = 6


def ages_by_stage_window_h(species: Species, temperature_c: FloatArray, clock_h: FloatArray) -> FloatArray:
    """The stage's mean age, moved by the time of tow within two standard deviations (Eq. 7)."""
    mean_age_h, lag_h, window_h = stage_timing_h(species, temperature_c, clock_h)
    return mean_age_h + np.clip(lag_h, -window_h, window_h)


def ages_by_night_h(species: Species, temperature_c: FloatArray, clock_h: FloatArray) -> FloatArray:
    """Time since the peak of the night that best fits the stage (Eq. 8); negative before tonight's peak."""
    assert species.spawning_half_width_h is not None
    mean_age_h, lag_h, _ = stage_timing_h(species, temperature_c, clock_h)
    age_h = mean_age_h + lag_h
    # Before tonight's spawning has begun, the youngest eggs are last night's.
    return np.where(age_h.round(DECIMALS) < -species.spawning_half_width_h, age_h + 24, age_h)


AGEING = {"stage_window": ages_by_stage_window_h, "night": ages_by_night_h}


def egg_days(age_h: FloatArray, eggs_per_m2: FloatArray, first_day_starts_h: float) -> pd.DataFrame:
    """Stages grouped into days of spawning: a row for each tow and day that has a stage, even with no eggs.

    `row` is the tow's position in the arrays. Day -1 holds the eggs of a spawning still under way.
    """
    day = np.floor((age_h.round(DECIMALS) - first_day_starts_h) / 24).astype(int)
    stages = pd.DataFrame(
        {
            "row": np.repeat(np.arange(len(age_h)), age_h.shape[1]),
            "day": day.ravel(),
            "age_h": age_h.ravel(),
            "eggs_per_m2": eggs_per_m2.ravel(),
        }
    )
    days = stages.groupby(["row", "day"], as_index=False).agg({"age_h": "mean", "eggs_per_m2": "sum"})
    return days.round({"age_h": DECIMALS})
