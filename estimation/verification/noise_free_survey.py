"""The `recommended` preset on a survey that has no sampling error, so that it should give the true values.

The programs in R follow the same method as EPM, so they cannot show that the method itself is right. This survey can.
It uses none of EPM's code for eggs, and its eggs differ on purpose from what the estimator assumes: their spawning
times and speeds are spread evenly, and a stage ends at the geometric mean of two mean ages. The water is warm, so eggs
hatch early. `classic` would mistake that for death, so it is not checked here.
"""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext as _
from estimation.methods.daily.parameters import BIOMASS, P0, P, Z
from estimation.methods.statistics.estimates import FloatArray
from estimation.verification.check import Check
from estimation.verification.whole_survey import estimates_of, label_with_unit
from surveys.domain.cruise import CruiseTables
from surveys.files.folder import read_files

TRUE_P0_PER_M2 = 1000
TRUE_Z_PER_DAY = 0.3
TEMPERATURE_C = 18
SPAWNING_HOUR = 22
STAGES = np.arange(1, 12)
# There is one tow at each hour of the day. Each samples 1 m², so that rounding to whole eggs hardly matters.
TOWS = 24
STATION_AREA_KM2 = 100

# Every trawl has the same fish. The columns are those of fish.csv, from `sex` on.
FISH_OF_EACH_TRAWL = (
    "F,12,2,yes,yes,none,5000",
    "F,24,4,yes,yes,none,10000",
    "F,11,1,yes,no,1,",
    "F,22,2,yes,no,1,",
    "F,11,1,yes,no,none,",
    "F,22,2,yes,no,none,",
    "F,11,1,yes,no,2,",
    "F,22,2,yes,no,2,",
    "M,22,,,,,",
    "M,22,,,,,",
    "M,22,,,,,",
    "M,22,,,,,",
)
TRAWLS = 3
# The mean ovary-free weight is 15 g. A female that is not hydrated weighs 1.1 times that, and a batch is 500 eggs/g.
TRUE_FEMALE_WEIGHT_G = 1.1 * 15
TRUE_BATCH_FECUNDITY = 500 * 15
# Of the 8 females, 2 have POFs of day 1.
TRUE_SPAWNING_FRACTION = 2 / 8
# The females weigh 132 g after the correction for hydration, and the males weigh 88 g.
TRUE_SEX_RATIO = 132 / (132 + 88)

# These allow for the differences between this survey's eggs and the estimator's assumptions.
RELATIVE_TOLERANCE = 0.02
Z_TOLERANCE_PER_DAY = 0.03


def noise_free_survey_checks() -> Iterator[Check]:
    """Yield the checks of P₀, Z, egg production and biomass against their true values."""
    eggs_per_day = TRUE_P0_PER_M2 * TOWS * STATION_AREA_KM2 * 1000**2
    eggs_per_g = TRUE_SEX_RATIO * TRUE_BATCH_FECUNDITY * TRUE_SPAWNING_FRACTION / TRUE_FEMALE_WEIGHT_G
    grams_per_tonne = 1e6
    truth = {
        P0: TRUE_P0_PER_M2,
        Z: TRUE_Z_PER_DAY,
        P: eggs_per_day,
        BIOMASS: eggs_per_day / eggs_per_g / grams_per_tonne,
    }

    estimates = estimates_of(_cruise(), "recommended")
    for parameter, true_value in truth.items():
        yield Check(
            _("A simulated survey without sampling error, recommended preset, compared with the true values"),
            label_with_unit(parameter),
            expected=true_value,
            calculated=estimates[parameter].estimate,
            tolerance=Z_TOLERANCE_PER_DAY if parameter == Z else RELATIVE_TOLERANCE * true_value,
            printed_in_paper=False,
        )


def _cruise() -> CruiseTables:
    lines_by_file = {
        "cruise.toml": ['code = "noise-free"', 'species = "northern-anchovy"', 'timezone = "America/Los_Angeles"'],
        "tows.csv": _tow_lines(),
        "trawls.csv": ["trawl", *map(str, range(1, TRAWLS + 1))],
        "fish.csv": _fish_lines(),
    }
    return read_files((name, "\n".join(lines).encode()) for name, lines in lines_by_file.items())


def _tow_lines() -> list[str]:
    stage_headings = ",".join(f"stage_{stage}" for stage in STAGES)
    lines = [f"tow,time,latitude,longitude,temperature_c,sampled_area_m2,station_area_km2,stratum,{stage_headings}"]
    for hour in range(TOWS):
        # A grid of 4 by 6 stations, in the open sea off California.
        row, column = divmod(hour, 6)
        position = f"{32 + row / 10},{-124 + column / 10}"
        counts = ",".join(f"{eggs:.0f}" for eggs in _eggs_per_m2_by_stage(hour))
        lines.append(f"{hour + 1},2020-02-01 {hour:02}:00,{position},{TEMPERATURE_C},1,{STATION_AREA_KM2},1,{counts}")
    return lines


def _fish_lines() -> list[str]:
    lines = ["trawl,fish,sex,weight_g,gonad_weight_g,mature,hydrated,pof,batch_fecundity"]
    for trawl in range(1, TRAWLS + 1):
        lines += [f"{trawl},{number},{fish}" for number, fish in enumerate(FISH_OF_EACH_TRAWL, start=1)]
    return lines


def _eggs_per_m2_by_stage(clock_h: float) -> FloatArray:
    """Return the eggs in the sea at one hour, by following equal parts of each night's spawning."""
    # Lo (1985), Eq. 4.
    mean_age_h = 16.07 * np.exp(-0.1145 * TEMPERATURE_C - 0.098 * STAGES) * STAGES**1.74
    hatching_h = 1.04 * mean_age_h[-1]
    stage_ends_h = np.append(np.sqrt(mean_age_h[:-1] * mean_age_h[1:]), hatching_h)

    # The axes are the night, the moment of spawning, and the speed of development.
    nights_ago, after_peak_h, speed = np.meshgrid(
        np.arange(-1, 4), np.linspace(-3, 3, 25), np.linspace(0.88, 1.12, 25), indexing="ij"
    )
    parts_per_night = speed[0].size
    age_h = (clock_h - SPAWNING_HOUR) % 24 + 24 * nights_ago - after_peak_h
    survivors = TRUE_P0_PER_M2 / parts_per_night * np.exp(-TRUE_Z_PER_DAY * age_h / 24)
    stage_index = np.searchsorted(stage_ends_h, age_h * speed)
    is_egg = (age_h >= 0) & (stage_index < len(STAGES))
    return np.bincount(stage_index[is_egg], weights=survivors[is_egg], minlength=len(STAGES)).astype(float)
