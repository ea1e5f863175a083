"""How near the truth the kriged map and its totals come, and how often their intervals hold it.

python -m benchmarks.spatial [--surveys 200] [--first-seed 10000] [--sea NAME]

Each survey is of its own simulated field. A rectangle of random size and place is drawn in it.
"""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from epmsite.text import as_message
from estimation.api import simulate
from estimation.methods.common.method import MethodInput, ignore_progress
from estimation.methods.daily.simulation import FieldWorld, true_field
from estimation.methods.daily.simulation.field import CELL_KM, CORNER_KM, SIZE_KM, EggField
from estimation.methods.daily.simulation.world import offshore_and_alongshore_km, positions_at
from estimation.methods.spatial.comparison import has_few_tows
from estimation.methods.spatial.method import METHOD
from estimation.methods.spatial.result import AreaTotals, SpatialResult
from estimation.methods.statistics.estimates import Z_95, FloatArray
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.development import first_stage_duration_h

SEAS: dict[str, dict[str, Any]] = {
    "ordinary": {},
    "patchy-young": {"patchy_young": True},
    "extra-lines": {"extra_lines": True},
    "small": {"tows": 120},
    "rough": {"field_sd": 1.5, "smoothing_km": 8},
    "mackerel": {"smoothing_km": 25, "tows": 200},
}
# The sides of the drawn rectangle, as shares of the sea's.
SIDE_SHARES = (0.15, 0.7)
MACKEREL_TOW_LOG_SD = 0.8
MACKEREL_TEMPERATURE_C = 12.0


def no_land(*box: float) -> shapely.Geometry:
    """Return the land of a sea that has none."""
    return shapely.Polygon()


def as_mackerel(cruise: CruiseTables, field: EggField, random: np.random.Generator) -> CruiseTables:
    """Return the same stations, with the stage 1 eggs of a species that spawns round the clock."""
    species = built_in_species()["atlantic-mackerel"]
    tows = cruise.tows[["tow", "latitude", "longitude"]]
    days = first_stage_duration_h(species, np.array([MACKEREL_TEMPERATURE_C]))[0] / 24
    patchiness = random.lognormal(-(MACKEREL_TOW_LOG_SD**2) / 2, MACKEREL_TOW_LOG_SD, len(tows))
    eggs = random.poisson(0.1 * days * patchiness * field.at_degrees(tows[["longitude", "latitude"]].to_numpy()))
    rows = tows.assign(temperature_c=MACKEREL_TEMPERATURE_C, sampled_area_m2=0.1, fraction_sorted=1, stage_1=eggs)
    return replace(cruise, species=species, **frames_of(species, {"tows": rows.to_dict("records")}))


def least_area_km2(field: EggField, share: float) -> float:
    """Return the least area that holds this share of the true production."""
    eggs = np.cumsum(np.sort(field.eggs_per_day)[::-1])
    return float(np.searchsorted(eggs, share * eggs[-1]) + 1) * CELL_KM**2


def total_rows(part: str, totals: AreaTotals, truth: float) -> list[dict[str, Any]]:
    """Return how each of an area's two totals compares with the truth."""
    if has_few_tows(totals):
        part += ", few tows"
    return [
        {
            "figure": f"{part}, {name}",
            "error": total.estimate / truth - 1,
            "holds": total.low <= truth <= total.high,
            "width": (total.high - total.low) / truth,
            "differs": totals.differs_much,
        }
        for name, total in (("design-based", totals.design_based), ("kriged", totals.kriged))
        if total
    ]


def map_rows(result: SpatialResult, field: EggField) -> list[dict[str, Any]]:
    """Return how the map, the centre and the areas compare with the truth."""
    cells = result.evidence.cells
    truth = field.at_degrees(np.column_stack([cells.longitude, cells.latitude]))
    is_inside = truth > 0
    errors = (np.array(cells.eggs_per_m2_per_day) - truth)[is_inside]
    centre = result.centre
    true_centre_km = np.average(field.centres_km, weights=field.eggs_per_day, axis=0)
    centre_km = offshore_and_alongshore_km(np.array([[centre.longitude, centre.latitude]]))[0]
    miss_km = float(np.hypot(*(centre_km - true_centre_km)))
    area = result.spawning_area
    return [
        {"figure": "cells, within 1.96 SE", "holds": np.mean(np.abs(errors) <= Z_95 * np.array(cells.se)[is_inside])},
        {"figure": "cells, correlation", "error": np.corrcoef(errors + truth[is_inside], truth[is_inside])[0, 1]},
        {"figure": "centre, miss (km)", "error": miss_km},
        {"figure": "centre, stated SE (km)", "error": np.hypot(centre.north_se_km, centre.east_se_km)},
        {"figure": "area with 95%", "error": area.with_95_percent_km2 / least_area_km2(field, 0.95) - 1},
        {"figure": "area with 50%", "error": area.with_50_percent_km2 / least_area_km2(field, 0.5) - 1},
    ]


def rectangle_km(random: np.random.Generator) -> tuple[FloatArray, FloatArray]:
    """Return two opposite corners of a rectangle, whose sides lie between the field's cells."""
    size_km = (random.uniform(*SIDE_SHARES, 2) * SIZE_KM) // CELL_KM * CELL_KM
    low_km = CORNER_KM + (random.random(2) * (SIZE_KM - size_km)) // CELL_KM * CELL_KM
    return low_km, low_km + size_km


def one_survey(sea: str, seed: int) -> list[dict[str, Any]]:
    """Simulate and map one survey, and return how each figure compares with the truth."""
    world = SEAS[sea] | {"trawls": 0}
    cruise = simulate(seed, field=True, **world)
    field = true_field(FieldWorld(**world), seed)
    random = np.random.default_rng([seed, 1])
    if sea == "mackerel":
        cruise = as_mackerel(cruise, field, random)
    low_km, high_km = rectangle_km(random)
    corners = positions_at(shapely.get_coordinates(shapely.box(*low_km, *high_km))[:4])
    settings = METHOD.settings_from({"area": "; ".join("{latitude}, {longitude}".format(**row) for row in corners)})
    result = METHOD.calculate(
        MethodInput("spatial", [cruise], settings, "", as_message(sea), "", no_land, ignore_progress, False)
    )
    assert result.drawn_area
    is_inside = ((field.centres_km > low_km) & (field.centres_km < high_km)).all(axis=1)
    return [
        *total_rows("survey", result.whole_survey, field.eggs_per_day.sum()),
        *total_rows("drawn", result.drawn_area, field.eggs_per_day[is_inside].sum()),
        *map_rows(result, field),
    ]


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each figure."""
    return (
        rows.astype({"holds": float, "differs": float})
        .groupby("figure")
        .agg(
            surveys=("figure", "size"),
            mean=("error", "mean"),
            rmse=("error", lambda errors: np.sqrt((errors**2).mean())),
            holds=("holds", "mean"),
            median_width=("width", "median"),
            differs=("differs", "mean"),
        )
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=10_000)
    parser.add_argument("--sea", action="append", choices=list(SEAS))
    arguments = parser.parse_args()
    tables = {}
    for sea in arguments.sea or SEAS:
        # Each sea has seeds of its own, so that their results are independent.
        first_seed = arguments.first_seed + 1000 * list(SEAS).index(sea)
        seeds = range(first_seed, first_seed + arguments.surveys)
        tables[sea] = pd.DataFrame([row for seed in seeds for row in one_survey(sea, seed)])
        print(sea, summary(tables[sea]).to_string(float_format="{:.3f}".format, na_rep=""), sep="\n", flush=True)
    print("all seas", summary(pd.concat(tables.values())).to_string(float_format="{:.3f}".format, na_rep=""), sep="\n")


if __name__ == "__main__":
    main()
