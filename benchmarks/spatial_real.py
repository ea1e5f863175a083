"""Set EPM's kriged egg production beside the published figures of the Gulf of St. Lawrence mackerel survey.

python -m benchmarks.spatial_real FOLDER

FOLDER holds gulf_mackerel_tows.csv and gulf_mackerel_kriged.csv, which are tables of Fisheries and Oceans Canada from
the repository iml-assess/mackerel_eggsurvey. The published figure is the mean production per m² and day of the first
pass. Means are compared and not totals, because EPM's map has its own outline.
"""

import argparse
from pathlib import Path

import pandas as pd

from estimation.calculation import calculate
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.spatial.result import SpatialResult
from surveys.domain.cruise import CruiseTables
from surveys.files.mapped import read_tables


def first_passes(folder: Path) -> dict[int, CruiseTables]:
    """Return the first pass of each year, without the tows that have no position."""
    tows = pd.read_csv(folder / "gulf_mackerel_tows.csv", dtype=str, keep_default_na=False)
    tows = tows[(tows.trajet == "T1") & (tows.lat != "NA") & (tows.lon != "NA")]
    cruises = read_tables({"tows.csv": tows.to_csv(index=False).encode()}, answers={}, filters=[])
    return {int(cruise.code.split("-")[1]): cruise for cruise in cruises}


def one_year(cruise: CruiseTables) -> dict[str, float]:
    """Return a cruise's means in eggs/m² per day, with the kriged one's errors."""
    result = calculate("spatial", [cruise])
    assert isinstance(result, SpatialResult)
    totals = result.whole_survey
    mapped_m2 = totals.kriged_area_km2 * M2_PER_KM2
    return {
        "design_based": result.total.daily_egg_production.estimate / (totals.design_area_km2 * M2_PER_KM2),
        "kriged": totals.kriged.estimate / mapped_m2,
        "low": totals.kriged.low / mapped_m2,
        "high": totals.kriged.high / mapped_m2,
        "cv": totals.kriged.se / totals.kriged.estimate,
        "mapped_km2": totals.kriged_area_km2,
        "given_km2": totals.design_area_km2,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    published = pd.read_csv(folder / "gulf_mackerel_kriged.csv", index_col="year")
    cruises = first_passes(folder)
    years = pd.DataFrame([one_year(cruises[year]) for year in published.index], published.index)
    years = years.assign(published=published.Z, published_cv=published.sd / published.Z)
    print(years.to_string(float_format="{:.3f}".format))
    for name in ("kriged", "design_based"):
        ratio = years[name] / years.published
        print(
            f"{name} over published: mean {ratio.mean():.3f}, sd {ratio.std():.3f}, "
            f"from {ratio.min():.2f} to {ratio.max():.2f}, within 10% in {((ratio - 1).abs() <= 0.1).sum()} years, "
            f"correlation {years[name].corr(years.published):.3f}"
        )
    print(f"The interval holds the published mean in {years.published.between(years.low, years.high).sum()} years.")
    print("Medians:", years[["cv", "published_cv", "mapped_km2", "given_km2"]].median().round(3).to_dict())


if __name__ == "__main__":
    main()
