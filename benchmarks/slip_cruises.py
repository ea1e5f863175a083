"""Clean simulated cruises for the benchmark of slips, as the text of the files that a laboratory would save.

They differ in what they record, because a slip is easier to see where another column repeats the same fact.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimation.api import simulate
from surveys.domain.columns import stage_names

TIMEZONE = "America/Los_Angeles"
TIME_FORMAT = "%Y-%m-%d %H:%M"
# The numbers of tows and of trawls.
SIZES = [(100, 15), (200, 25), (400, 40)]
MACKEREL_SHARE = 0.3
# The simulator has no species that spawns at all hours. Its anchovies are turned into a mackerel-like stock, with
# heavier fish, fewer eggs per gram, a larger net, and these anchovy stages in each of five.
MACKEREL_STAGES = [(1, 2, 3, 4), (5, 6), (7,), (8, 9), (10, 11)]
MACKEREL_WEIGHT_FACTOR = 24
MACKEREL_BATCH_FACTOR = 1.3
MACKEREL_AREA_FACTOR = 10
# A jar is halved until it holds no more than this.
MAX_EGGS_SORTED = 30
MOUTH_AREA_M2 = 0.0314
METRES_PER_REVOLUTION = 0.0269
FLOWMETER_DIGITS = 6
SAMPLES_PER_OVARY = 3


@dataclass(frozen=True)
class SavedCruise:
    """A cruise folder. Each table holds text, in which a blank is empty."""

    species: str
    preset: str
    tables: dict[str, pd.DataFrame]
    timezone: str = TIMEZONE

    def with_table(self, name: str, table: pd.DataFrame) -> "SavedCruise":
        """Return the cruise with one table replaced."""
        return replace(self, tables={**self.tables, name: table})

    def files(self) -> list[tuple[str, bytes]]:
        """Return the name and the content of each file."""
        header = f'code = "slips"\nspecies = "{self.species}"\ntimezone = "{self.timezone}"\nsimulated = true\n'
        tables = [(f"{name}.csv", table.to_csv(index=False).encode()) for name, table in self.tables.items()]
        return [("cruise.toml", header.encode()), *tables]


def clean_cruise(seed: int) -> SavedCruise:
    """Return a cruise with no slip. The seed chooses its species, its size, its sea and the columns that it has."""
    random = np.random.default_rng([seed, 0])
    tow_count, trawl_count = SIZES[random.integers(len(SIZES))]
    is_mackerel = random.random() < MACKEREL_SHARE
    simulated = simulate(
        seed,
        tows=tow_count,
        trawls=trawl_count,
        temperature_c=random.uniform(12.5, 16),
        z_per_day=random.uniform(0.1, 0.6),
        very_patchy=bool(random.random() < 0.25),
        development_speed=random.uniform(0.9, 1.1),
    )
    tows, trawls, fish = (
        table.dropna(axis=1, how="all") for table in (simulated.tows, simulated.trawls, simulated.fish)
    )
    # Many cruises measure no lengths, so `_fish_tables` gives them to only some.
    fish = fish.drop(columns=["length_mm", "otolith", "age_years"])
    if is_mackerel:
        tows, fish = _as_mackerel(tows, fish)
    if random.random() < 0.5:
        tows = _with_split_jars(tows, random)
    tables = {"trawls": trawls, **_sampled_areas(tows, random), **_fish_tables(fish, random)}
    optional_columns = [name for name in ("station_area_km2", "stratum", "total_eggs") if random.random() < 0.5]
    tables["tows"] = tables["tows"].drop(columns=optional_columns)
    return SavedCruise(
        species="atlantic-mackerel" if is_mackerel else "northern-anchovy",
        preset=str(random.choice(["recommended", "classic"])),
        tables={name: table.astype(object).map(cell_text) for name, table in tables.items()},
    )


def cell_text(value: object) -> str:
    """Return a value as a person would type it. A time is local, with no offset."""
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return np.format_float_positional(value, precision=10, fractional=False, trim="-")
    return value.strftime(TIME_FORMAT) if hasattr(value, "strftime") else str(value)


def _as_mackerel(tows: pd.DataFrame, fish: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    stages = {
        name: tows[[f"stage_{number}" for number in numbers]].sum(axis=1)
        for name, numbers in zip(stage_names(len(MACKEREL_STAGES)), MACKEREL_STAGES, strict=True)
    }
    tows = tows.assign(**stages, sampled_area_m2=tows.sampled_area_m2 * MACKEREL_AREA_FACTOR)
    fish = fish.assign(
        weight_g=(fish.weight_g * MACKEREL_WEIGHT_FACTOR).round(),
        gonad_weight_g=(fish.gonad_weight_g * MACKEREL_WEIGHT_FACTOR).round(1),
        batch_fecundity=(fish.batch_fecundity * MACKEREL_BATCH_FACTOR).round(),
    )
    return tows.drop(columns=stage_names(11)[len(MACKEREL_STAGES) :]), fish


def _with_split_jars(tows: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    halvings = np.ceil(np.log2(np.maximum(tows.total_eggs.to_numpy() / MAX_EGGS_SORTED, 1)))
    fraction = 0.5**halvings
    counted = [name for name in tows if name.startswith("stage_") or name == "disintegrated"]
    counts = random.binomial(tows[counted].to_numpy(int), fraction[:, None]).astype(float)
    columns = dict(zip(counted, counts.T, strict=True))
    return tows.assign(**columns, fraction_sorted=fraction, total_eggs=counts.sum(axis=1))


def _sampled_areas(tows: pd.DataFrame, random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Return the tows with their sampled areas as such, or as volumes and depths, or as flowmeter readings."""
    way = random.choice(["area", "volume", "flowmeter"])
    if way == "area":
        return {"tows": tows}
    is_shallow = random.random(len(tows)) < 0.15
    depth_m = np.where(is_shallow, random.uniform(25, 70, len(tows)), random.normal(70, 4, len(tows))).round()
    volume_m3 = tows.sampled_area_m2.to_numpy() * depth_m * random.lognormal(0, 0.15, len(tows))
    if way == "volume":
        return {"tows": _in_place_of_area(tows, volume_m3=volume_m3.round(2), depth_m=depth_m)}

    revolutions = (volume_m3 / MOUTH_AREA_M2 / METRES_PER_REVOLUTION).round()
    # The meter is never reset, and turns a little on deck.
    end = random.integers(10**FLOWMETER_DIGITS) + np.cumsum(revolutions + random.integers(0, 30, len(tows)))
    readings = {
        "flowmeter_start": (end - revolutions) % 10**FLOWMETER_DIGITS,
        "flowmeter_end": end % 10**FLOWMETER_DIGITS,
    }
    gear = {
        "gear": "bongo",
        "vertical": False,
        "mouth_area_m2": MOUTH_AREA_M2,
        "flowmeter_m_per_rev": METRES_PER_REVOLUTION,
        "flowmeter_digits": FLOWMETER_DIGITS,
    }
    return {"tows": _in_place_of_area(tows, gear="bongo", depth_m=depth_m, **readings), "gears": pd.DataFrame([gear])}


def _in_place_of_area(tows: pd.DataFrame, **columns: object) -> pd.DataFrame:
    names = list(tows.columns)
    place = names.index("sampled_area_m2")
    return tows.assign(**columns)[[*names[:place], *columns, *names[place + 1 :]]]


def _fish_tables(fish: pd.DataFrame, random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Return the fish, perhaps with lengths, and perhaps with ovary samples in place of their batches."""
    fish = fish.copy()
    if random.random() < 0.5:
        # A fish weighs about 0.8 g for each 100 cm³ of its length cubed.
        condition = random.lognormal(np.log(0.008), 0.08, len(fish))
        fish.insert(
            list(fish.columns).index("weight_g"), "length_mm", (10 * (fish.weight_g / condition) ** (1 / 3)).round()
        )
    if random.random() > 1 / 3:
        return {"fish": fish}
    sampled = fish.loc[fish.index[fish.batch_fecundity.notna()].repeat(SAMPLES_PER_OVARY)]
    eggs_per_g = (sampled.batch_fecundity / sampled.gonad_weight_g).to_numpy()
    # A sample is cut to hold about 100 oocytes.
    weight_g = (100 / np.median(eggs_per_g) * random.uniform(0.7, 1.3, len(sampled))).round(4)
    oocytes = random.poisson(eggs_per_g * weight_g).astype(float)
    samples = sampled[["trawl", "fish"]].assign(sample_weight_g=weight_g, hydrated_oocytes=oocytes)
    return {"fish": fish.drop(columns="batch_fecundity"), "ovary_samples": samples.reset_index(drop=True)}
