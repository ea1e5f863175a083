"""Daily egg production of each region: what both kinds of spawner share."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import EstimateError, WarningLog
from estimation.methods.daily.eggs.densities import Counts
from estimation.methods.daily.eggs.mortality import MortalityCurve
from estimation.methods.statistics.estimates import BoolArray, Estimate, FloatArray, sum_of
from surveys.domain.species import Species

M2_PER_KM2 = 1e6
NOTHING = Estimate(0.0, 0.0)


@dataclass(frozen=True)
class RegionEggs:
    """Estimates are None where the region's tows cannot give them."""

    area_km2: float
    tows_used: int
    p0_per_m2: Estimate | None = None
    eggs_per_day: Estimate | None = None
    # The curve, and which of its groups this region is.
    curve: MortalityCurve | None = None
    group: int = 0
    z: Estimate | None = None
    # Where no curve is fitted: how far one standard error of a stated Z moves production.
    eggs_per_z_error: float = 0.0


@dataclass(frozen=True)
class Production:
    regions: dict[str, RegionEggs]
    # For each tow, the density that the map shows.
    eggs_per_m2: FloatArray
    # What the estimate was made from: egg days, or each tow's daily production.
    observations: pd.DataFrame = field(repr=False)
    # The same tows by stage, for a species with a daily peak.
    by_stage: pd.DataFrame | None = field(default=None, repr=False)
    # The span of ages that was fitted.
    ages_h: tuple[float, float] = (0.0, 0.0)

    @property
    def total(self) -> Estimate | None:
        parts = [region.eggs_per_day for region in self.regions.values() if region.eggs_per_day]
        return sum_of(parts, float(self.covariance.sum())) if len(parts) == len(self.regions) else None

    @property
    def curves(self) -> list[tuple[MortalityCurve, list[str]]]:
        """Each fitted curve, with its regions in the order of its groups."""
        fitted = {id(region.curve): region.curve for region in self.regions.values() if region.curve}
        return [
            (
                curve,
                sorted((n for n, r in self.regions.items() if r.curve is curve), key=lambda n: self.regions[n].group),
            )
            for curve in fitted.values()
        ]

    @property
    def covariance(self) -> FloatArray:
        """Between the regions' productions. Regions that share a Z err together."""
        regions = list(self.regions.values())
        se = np.array([region.eggs_per_day.se if region.eggs_per_day else 0.0 for region in regions])
        correlation = np.eye(len(regions))
        for (i, j), _ in np.ndenumerate(correlation):
            curve, a, b = regions[i].curve, regions[i].group, regions[j].group
            if curve and curve is regions[j].curve and se[i] * se[j] > 0:
                correlation[i, j] = curve.covariance[a, b] / (curve.p0(a).se * curve.p0(b).se)
        from_z = np.array([region.eggs_per_z_error for region in regions])
        return correlation * np.outer(se, se) + np.outer(from_z, from_z) - np.diag(from_z**2)


def usable_tows(tows: pd.DataFrame, counts: Counts, wanted: BoolArray, warning_log: WarningLog) -> BoolArray:
    """The wanted tows that have all that a production needs. The others are reported as left out."""
    usable = wanted & ~counts.set_aside
    faults = [f"A biologist left out {(wanted & ~usable).sum():,}."] if (wanted & ~usable).any() else []
    for lacking, reason in (
        (~counts.is_counted, "A stage that the estimate needs was not counted."),
        (tows.fraction_sorted.isna(), "The fraction sorted is blank."),
        (np.isnan(counts.effective_area_m2), "Neither the sampled area nor the readings that give it are known."),
        (tows.temperature_c.isna(), "The temperature is blank."),
    ):
        lacking = usable & np.asarray(lacking)
        warning_log.leave_out("tow", tows.tow[lacking], "egg production", reason)
        faults += [f"{reason[:-1]} in {lacking.sum():,}."] if lacking.any() else []
        usable &= ~lacking
    if not usable.any():
        where = "" if wanted.all() else " of stratum 1"
        raise EstimateError(f"None of the {wanted.sum():,} tows{where} can be used. {' '.join(faults)}")
    return usable


def warn_of_extrapolation(tows: pd.DataFrame, species: Species, warning_log: WarningLog) -> None:
    low, high = species.development.min_temperature_c, species.development.max_temperature_c
    outside = tows[(tows.temperature_c < low) | (tows.temperature_c > high)]
    warning_log.warn_about_text(
        "temperature_out_of_range",
        "tow",
        (f"{tow} at {degrees:g} °C" for tow, degrees in zip(outside.tow, outside.temperature_c, strict=True)),
        f"The temperature of {{}} is outside the development curve's range of {low:g}–{high:g} °C. "
        "The curve was extrapolated. Check the readings.",
    )
