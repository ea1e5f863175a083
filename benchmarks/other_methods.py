"""Bias and interval coverage of the CUFES, historical and seasonal methods, on simulated surveys.

python -m benchmarks.other_methods [--surveys N]
"""

import argparse
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

from estimation.api import analyse, simulate_for

# What is measured, its quantity, and the truth.
Outcome = tuple[str, dict[str, float] | None, float]
CUFES: dict[str, dict[str, Any]] = {
    "default": {},
    "Goodman's errors": {"variance": "goodman"},
    "weights by minutes": {"weighting": "minutes"},
    "weighted fit": {"fit": "weighted"},
    "eggs only": {"yolk_sac_days": None},
}


def outcomes(seed: int) -> list[Outcome]:
    found: list[Outcome] = []
    cruises, settings = simulate_for("cufes", seed)
    truth = cruises[0].truth
    for name, changes in CUFES.items():
        result = analyse("cufes", cruises, settings | changes)
        found.append(
            (f"CUFES production, {name}", result["total"]["daily_egg_production"], truth["daily_egg_production"])
        )
    found.append(("CUFES patch size", {"estimate": result["variogram"]["spherical"]["range_km"]}, truth["patch_km"]))

    cruises, settings = simulate_for("historical", seed)
    for variance in ("tows", "regression"):
        years = analyse("historical", cruises, settings | {"variance": variance})["years"]
        for year, cruise in zip(years, cruises, strict=True):
            found.append((f"Historical β, errors by {variance}", year["beta"], cruise.truth["beta"]))
            for series in (1, 2):
                p0 = (year[f"series_{series}"] or {}).get("p0_per_m2")
                found.append((f"Historical P₀, series {series}, errors by {variance}", p0, cruise.truth["p0_per_m2"]))

    cruises, settings = simulate_for("season", seed)
    truth = cruises[0].truth
    result = analyse("season", cruises, settings)
    found.append(("Season, youngest group", result["total"]["season_eggs"], truth["season_eggs"]))
    for entry in (entry for entry in result["estimates"][2:] if entry["weights"] == "polygon"):
        found.append((f"Season, {entry['measure']}", {"estimate": entry["season_eggs"]}, truth["season_eggs"]))
    result = analyse("season", cruises, settings | {"z_per_day": None, "z_se_per_day": None})
    return [*found, ("Season, youngest group, no mortality", result["total"]["season_eggs"], truth["season_eggs"])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=200)
    by_name: dict[str, list[Any]] = defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for found in pool.map(outcomes, range(1, parser.parse_args().surveys + 1)):
            for name, quantity, truth in found:
                by_name[name].append((quantity, truth))
    for name, pairs in by_name.items():
        errors = np.array([quantity["estimate"] / truth - 1 for quantity, truth in pairs if quantity])
        held = [q["low"] <= truth <= q["high"] for q, truth in pairs if q and "low" in q]
        print(
            f"{name:<52} bias {errors.mean():+.1%} ± {errors.std() / np.sqrt(len(errors)):.1%}, sd {errors.std():.0%}, "
            + (f"coverage {np.mean(held):.0%}, " if held else "")
            + f"{len(pairs) - len(errors)} of {len(pairs)} without an estimate"
        )


if __name__ == "__main__":
    main()
