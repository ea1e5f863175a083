"""Set EPM's annual egg production beside that of the ICES working group WGMEGS, and measure each difference.

python -m benchmarks.wgmegs FOLDER

FOLDER holds the survey of 2019: megs2019_eggs.csv, megs2019_period_dates.csv, grid_western_bounds.csv and
grid_southern_bounds.csv. They come from the repository ices-eg/wg_WGMEGS.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from estimation.api import analyse, read_analysis
from surveys.domain.cruise import CruiseTables

FILES = ("megs2019_eggs.csv", "megs2019_period_dates.csv", "grid_western_bounds.csv", "grid_southern_bounds.csv")
FECUNDITY_PER_G = 1147
# What the working group's scripts give, at commit 328d67f.
THEIR_FIGURES = {
    "MEGS-2019-W2, eggs/day": 0.03700e12,
    "MEGS-2019-W3, eggs/day": 11.345e12,
    "MEGS-2019-W4, eggs/day": 17.624e12,
    "MEGS-2019-W5, eggs/day": 11.411e12,
    "MEGS-2019-W6, eggs/day": 4.607e12,
    "MEGS-2019-W7, eggs/day": 0.5665e12,
    "W, eggs": 1.2165e15,
    "W, SE": 2.47e14,
    "S, eggs": 4.2317e14,
    "S, SE": 4.14e14,
    "Biomass, t": 3_087_700,
}
# From the preset to the defaults, one setting at a time.
STEPS: dict[str, dict[str, object]] = {
    "Unrounded curve": {"mackerel_curve": "profile"},
    "Half of each gap to each cruise": {"gaps": "halves"},
    "Incomplete tows inferred": {"incomplete_tows": "infer"},
    "Variance between stations": {"variance": "stations"},
    "No factor of 1.08": {"biomass_factor": 1},
}


def figures(cruises: Sequence[CruiseTables], preset: str, changes: dict[str, object]) -> pd.Series:
    """Return one estimate's figures, by the names of `THEIR_FIGURES`."""
    settings = {"annual_fecundity_per_g": FECUNDITY_PER_G, "sex_ratio": 0.5, **changes}
    result = analyse("season", cruises, settings, preset=preset)
    values = {f"{part['cruise']}, eggs/day": part["daily_egg_production"]["estimate"] for part in result["cruises"]}
    for component in result["components"]:
        values[f"{component['component']}, eggs"] = component["season_eggs"]["estimate"]
        values[f"{component['component']}, SE"] = component["season_eggs"]["se"]
    values["Biomass, t"] = result["total"]["biomass_t"]["estimate"]
    return pd.Series(values)[list(THEIR_FIGURES)]


def with_raised_counts(cruise: CruiseTables, sheet: pd.DataFrame) -> CruiseTables:
    """Return the cruise with the sheet's raised counts, which the scripts read, in place of count × raising factor."""
    raised = cruise.tows.tow.map(sheet.Raised_MacStage1)
    tows = cruise.tows.assign(
        stage_1=raised.fillna(cruise.tows.stage_1), fraction_sorted=cruise.tows.fraction_sorted.where(raised.isna(), 1)
    )
    return replace(cruise, tows=tows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    cruises = read_analysis([folder / name for name in FILES]).cruises
    sheet = pd.read_csv(folder / FILES[0], dtype={"Unique ID": str}).dropna(subset="Unique ID").set_index("Unique ID")

    theirs = pd.Series(THEIR_FIGURES)
    preset = figures(cruises, "wgmegs", {})
    table = {"WGMEGS": theirs, "preset": preset, "default": figures(cruises, "recommended", {})}
    print(pd.DataFrame(table).to_string(float_format="{:.5g}".format), end="\n\n")

    raised = figures([with_raised_counts(cruise, sheet) for cruise in cruises], "wgmegs", {})
    ratios = {"Preset with their raised counts, against WGMEGS": raised / theirs, "Count × factor": preset / raised}
    changes: dict[str, object] = {}
    previous = preset
    for name, step in STEPS.items():
        changes |= step
        current = figures(cruises, "wgmegs", changes)
        ratios[name] = current / previous
        previous = current
    print("The change that each step makes:")
    print((pd.DataFrame(ratios).T - 1).iloc[:, -5:].to_string(float_format="{:+.2%}".format))


if __name__ == "__main__":
    main()
