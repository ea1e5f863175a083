"""Explain why the adult parameters that WGMEGS published for 2022 differ from those that its rules give.

python -m benchmarks.wgmegs_adults mackerel2022_adults.csv

The sheet comes from the repository ices-eg/wg_WGMEGS. This applies the rules without EPM's code, and then adds, one
after another, the ways in which the working group's script departs from them.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

MALE, FEMALE = 1, 2
FIRST_MATURE_STAGE, HYDRATED_STAGE = 2, 4
LEAST_FISH = 20
# The working group's regression of batch fecundity on ovary-free weight, with a log link.
LOG_BATCH_INTERCEPT, LOG_BATCH_PER_G = 8.592628, 0.001630
DEPARTURES = {
    "twice": "A haul that is listed in two periods counts twice",
    "males": "F is averaged over the males too",
    "shifted": "S values are put against other hauls",
    "mean_weights": "R comes from the mean weights of the sexes",
}


def mature_random_fish(sheet: pd.DataFrame) -> pd.DataFrame:
    """Return the fish that the means are of, with each female's predicted weight and each fish's predicted batch."""
    fish = sheet.assign(ovary_free_g=sheet.Wt - sheet.Wov)[sheet.Mat >= FIRST_MATURE_STAGE]
    not_hydrated = fish[(fish.Sex == FEMALE) & (fish.Mat != HYDRATED_STAGE)].dropna(subset="ovary_free_g")
    slope, intercept = np.polyfit(not_hydrated.ovary_free_g, not_hydrated.Wt, 1)
    fish["weight_g"] = fish.Wt.where(fish.Sex == MALE, intercept + slope * fish.ovary_free_g)
    fish["batch"] = np.exp(LOG_BATCH_INTERCEPT + LOG_BATCH_PER_G * fish.ovary_free_g)
    return fish[fish.Sampling == "R"]


def spawning_fractions(fish: pd.DataFrame) -> pd.Series:
    """Return S for each haul in which a slide was read, in the order of the sheet."""
    read = fish.dropna(subset="POFage")
    counted = read[read.Mat != HYDRATED_STAGE]
    days_1_and_2 = counted.POFage.isin([1, 2]).groupby(counted.Haul).sum()
    older_or_none = (~counted.POFage.isin([0, 1, 2])).groupby(counted.Haul).sum()
    fractions = (days_1_and_2 / 2) / (1.5 * days_1_and_2 + older_or_none)
    return fractions.reindex(read.Haul.unique())


def parameters(sheet: pd.DataFrame, departures: set[str]) -> dict[str, float]:
    """Return W, F, S and R by the rules, with some of the keys of `DEPARTURES`."""
    fish = mature_random_fish(sheet)
    females, males = fish[fish.Sex == FEMALE], fish[fish.Sex == MALE]
    hauls = pd.DataFrame(index=sheet.Haul.unique())
    hauls["females"] = females.groupby("Haul").size().reindex(hauls.index, fill_value=0)
    hauls["males"] = males.groupby("Haul").size().reindex(hauls.index, fill_value=0)
    hauls["fish"] = hauls.females + hauls.males
    hauls["W"] = females.groupby("Haul").weight_g.mean()
    hauls["F"] = (fish if "males" in departures else females).groupby("Haul").batch.mean()

    fractions = spawning_fractions(fish)
    if "shifted" in departures:
        # The nth haul with slides lends its value to the nth haul with a random sample.
        fractions.index = pd.Index(sheet.Haul[sheet.Sampling == "R"].unique()[: len(fractions)])
    hauls["S"] = fractions

    female_g = hauls.W
    male_g = males.groupby("Haul").weight_g.mean().reindex(hauls.index).fillna(0)
    if "mean_weights" not in departures:
        female_g, male_g = female_g * hauls.females, male_g * hauls.males
    hauls["R"] = female_g / (female_g + male_g)

    hauls["W"] = hauls.W.where(hauls.females >= LEAST_FISH)
    hauls = hauls[hauls.fish >= LEAST_FISH]
    copies = sheet.groupby("Haul").Period.nunique()[hauls.index] if "twice" in departures else 1
    weights = {"W": hauls.females, "F": hauls.females, "S": hauls.females, "R": hauls.fish}
    return {name: weighted_mean(hauls[name], copies * weight) for name, weight in weights.items()}


def weighted_mean(values: pd.Series, weights: pd.Series) -> float:
    known = values.notna()
    return float(np.average(values[known], weights=weights[known]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sheet", type=Path)
    sheet = pd.read_csv(parser.parse_args().sheet, encoding="latin-1", low_memory=False)
    departures: set[str] = set()
    rows = {"The rules": parameters(sheet, departures)}
    for key, description in DEPARTURES.items():
        departures.add(key)
        rows[description] = parameters(sheet, departures)
    print(pd.DataFrame(rows).T.round({"W": 1, "F": 0, "S": 4, "R": 3}).to_string())


if __name__ == "__main__":
    main()
