"""One year of the series: standing stocks, the larval curve, both series of α and P₀, and the larval census."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.common.larvae import incubation_days
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.historical.catches import Catches, correction_at, gears_named, is_daylight
from estimation.methods.historical.entries import Region
from estimation.methods.historical.means import Mean, regional_mean
from estimation.methods.historical.settings import HistoricalSettings
from estimation.methods.historical.survival import Pareto, early_mortality, fit_pareto
from estimation.methods.statistics.estimates import (
    BoolArray,
    Estimate,
    FloatArray,
    degrees_of_freedom_of_residuals,
    skewed_quantity,
)
from estimation.methods.statistics.regression import FitError
from surveys.domain.by_length import growth_points
from surveys.domain.cruise import rows_of
from surveys.domain.species import Larvae, Species

MIN_TOWS = 3
NO_CURVE = "There is no α, β or P₀."
_UNCORRECTED = {
    "larva_retention": ("Extrusion of larvae", "Small larvae are as caught, so α is too high and β too low."),
    "day_catch": ("Avoidance by day", "Large larvae are as caught, so β is too high."),
    "live_length_mm": ("Shrinkage", "Preserved lengths stand for live ones, so the larvae are aged too young."),
}


@dataclass(frozen=True)
class Classes:
    """The length classes that were fitted."""

    table: pd.DataFrame
    production: list[Mean]
    # Of the first class, corrected.
    yolk_sac_stock: Mean


def days_since_hatching(larvae: Larvae, live_mm: FloatArray, temperature_c: FloatArray) -> FloatArray:
    """For each tow (rows) and length. NaN beyond the growth curve."""
    lengths_mm, days = growth_points(larvae.growth or "")
    since_days = np.interp(live_mm, lengths_mm, days, right=np.nan)
    if larvae.yolk_sac_live_mm is None or larvae.yolk_sac_rate_per_c is None or larvae.growth_temperature_c is None:
        return since_days
    on_yolk_days = np.minimum(since_days, np.interp(larvae.yolk_sac_live_mm, lengths_mm, days))
    warmer_c = temperature_c[:, None] - larvae.growth_temperature_c
    return since_days + on_yolk_days * np.expm1(larvae.yolk_sac_rate_per_c * warmer_c)


class Year:
    def __init__(
        self,
        catches: Catches,
        species: Species,
        settings: HistoricalSettings,
        regions: list[Region],
        limits_mm: FloatArray,
        warning_log: WarningLog,
    ) -> None:
        self.catches, self.tows, self.species, self.settings = catches, catches.tows, species, settings
        self.regions, self.limits_mm, self.warning_log = regions, limits_mm, warning_log
        self.groups = pd.factorize(self.tows.raising_group)[0]
        # The codes of what is doubtful about this year.
        self.flags: set[str] = set()
        self.lacks = WarningLog()

    def found(self) -> dict[str, Any]:
        tows = self.tows
        area_m2 = tows.area_m2.to_numpy()
        eggs, temperature_c = self._eggs(), self._temperature_c()
        days = None if temperature_c is None else incubation_days(self.species, np.array([temperature_c]))
        hatching_days = None if days is None else float(days[0])
        if temperature_c is not None and days is None:
            remedy = "Give its curve in the species' profile or in the settings."
            self.lacks.lack("Incubation time", f"There is only the standing stock. {NO_CURVE}", remedy)
        census = self._mean(tows.larvae.to_numpy(), area_m2, weighted=False)
        year: dict[str, Any] = {
            "tows": len(tows),
            "positive_tows": int((tows.eggs > 0).sum()),
            "temperature_c": temperature_c,
            "incubation_days": hatching_days,
            "eggs_per_m2": skewed_quantity(eggs.estimate if eggs else None),
            "p0_without_deaths_per_m2": skewed_quantity(
                eggs.estimate.times(1 / hatching_days) if eggs and hatching_days else None
            ),
            "census_per_m2": skewed_quantity(census.estimate.times(self.settings.census_factor) if census else None),
        }
        year |= dict.fromkeys(("beta", "at_hatching_per_m2", "series_1", "series_2", "projected_census_per_m2"))
        year["classes"] = []
        if self._has_lengths() and temperature_c is not None and hatching_days:
            year |= self._curve(eggs, self._classes(temperature_c, hatching_days), hatching_days)
        return year | {"flags": sorted(self.flags)}

    def _shares(self, usable: BoolArray) -> dict[str, float]:
        areas_km2 = {region.name: region.area_km2 for region in self.regions} or {WHOLE_SURVEY: 1.0}
        tows = self.tows.region[usable].value_counts()
        self.flags |= {"unsampled_region"} if len(tows) < len(areas_km2) else set()
        self.flags |= {"lone_tow"} if (tows == 1).any() else set()
        counted = areas_km2 if self.settings.unsampled_regions == "zero" else tows.index
        return {name: areas_km2[name] / sum(areas_km2[name] for name in counted) for name in counted}

    def _mean(self, counts: FloatArray, sizes: FloatArray, weighted: bool, of_eggs: bool = False) -> Mean | None:
        """Its errors are those of the tows, and then of each raising factor for eggs."""
        if not (usable := np.isfinite(counts + sizes)).any():
            return None
        mean, parts = regional_mean(counts, sizes, self.tows.region.to_numpy(), self._shares(usable), weighted)
        of_factors = np.bincount(self.groups, parts * self.tows.raising_cv.to_numpy() * of_eggs)
        return Mean(mean.value, np.append(mean.residuals, of_factors))

    def _eggs(self) -> Mean | None:
        tows = self.tows
        self.warning_log.leave_out(
            "tow", tows.name[tows.eggs.isna()], "the eggs' standing stock", "Eggs were not counted."
        )
        sizes_m2, weighted = (tows.area_m2 / tows.raising).to_numpy(), self.settings.egg_mean != "plain"
        if not (eggs := self._mean(tows.eggs.to_numpy(), sizes_m2, weighted, of_eggs=True)):
            self.lacks.lack("Counts of eggs", "There is no α or P₀.", "Sort the jars, or import them.")
        return eggs

    def _temperature_c(self) -> float | None:
        has_eggs = self.tows.eggs > 0
        self.flags |= set() if has_eggs.any() or self.tows.eggs.isna().all() else {"no_eggs"}
        measured_c = self.tows.temperature_c[has_eggs if has_eggs.any() else slice(None)].dropna()
        if len(measured_c):
            return float(measured_c.mean())
        if self.settings.temperature_c is not None:
            self.flags.add("assumed_temperature")
        else:
            remedy = "Import the tows' temperatures, or assume one in the settings (temperature_c)."
            self.lacks.lack("Temperatures", "There is no incubation time, and so no α, β or P₀.", remedy)
        return self.settings.temperature_c

    def _has_lengths(self) -> bool:
        tows, is_measured = self.tows, self.tows.measured_share.notna()
        if not self.catches.larvae.any():
            remedy = "Import them, or enter them on each cruise's Larvae page."
            self.lacks.lack("Larvae by length", NO_CURVE, remedy)
        elif self.catches.larvae.any(axis=1).sum() < MIN_TOWS:
            self.lacks.lack(f"Measured larvae from {MIN_TOWS} tows", NO_CURVE, "Measure those of more jars.")
            return False
        for flag, chosen, reason in (
            ("larvae_unknown", tows.larvae.isna(), "Its larvae were not counted."),
            (
                "larvae_unmeasured",
                tows.larvae.notna() & ~is_measured,
                "Its larvae were not measured; their count raises the rest.",
            ),
        ):
            if self.catches.larvae.any() and chosen.any():
                self.flags.add(flag)
                self.warning_log.leave_out("tow", tows.name[chosen], "the length classes", reason)
        if not self.species.larvae.growth:
            remedy = "Give it in the species' profile or in the settings (growth)."
            self.lacks.lack("Growth curve of the larvae", f"Lengths give no ages. {NO_CURVE}", remedy)
        return bool(self.catches.larvae.any() and self.species.larvae.growth)

    def _correction(self, name: str, length_mm: FloatArray) -> FloatArray:
        values = correction_at(self.tows, name, getattr(self.settings, name), length_mm)
        if (blank := np.isnan(values[:, 0]) & self.tows.measured_share.notna()).any():
            what, consequence = _UNCORRECTED[name]
            remedy = f"Give it on each gear's page, or in the settings ({name})."
            self.lacks.lack(f"{what}, for {gears_named(self.tows[blank])}", consequence, remedy)
        return np.nan_to_num(values, nan=1)

    def _richness_of_measured(self) -> pd.Series:
        """In each tow's region, the measured jars' larvae per m² over that of all. Empty jars count as measured."""
        density, region = self.tows.larvae / self.tows.area_m2, self.tows.region
        measured, every = (
            d.groupby(region).transform("mean") for d in (density.where(self.tows.measured_share.notna()), density)
        )
        return (measured.where(measured > 0) / every).mask(every == 0, 1)

    def _classes(self, temperature_c: float, hatching_days: float) -> Classes | None:
        tows, limits_mm = self.tows, self.limits_mm
        middle_mm, is_measured = (limits_mm[:-1] + limits_mm[1:]) / 2, tows.measured_share.notna().to_numpy()
        live_mm = limits_mm * self._correction("live_length_mm", limits_mm)
        since_days = days_since_hatching(
            self.species.larvae, live_mm, tows.temperature_c.fillna(temperature_c).to_numpy()
        )
        caught = self._correction("larva_retention", middle_mm)
        caught *= np.where(is_daylight(tows)[:, None], self._correction("day_catch", middle_mm), 1)
        # The effective sampler size, before the time that a larva spends in the class.
        sizes_m2 = (tows.area_m2 * tows.measured_share * self._richness_of_measured()).to_numpy()[:, None] * caught
        lasts_days, ages_days = np.diff(since_days), hatching_days + since_days[is_measured].mean(axis=0)
        is_aged = (lasts_days[is_measured] > 0).all(axis=0)
        is_young = (ages_days[:-1] + ages_days[1:]) / 2 <= self.settings.oldest_days
        names = [f"{low:g}–{high:g} mm in {tows.year[0]:.0f}" for low, high in pairwise(limits_mm)]
        for chosen, reason in (
            (~is_aged, "It lies beyond the growth curve."),
            (is_aged & ~is_young, f"Its larvae are over {self.settings.oldest_days:g} days old."),
        ):
            self.warning_log.leave_out("size group", np.array(names)[chosen].tolist(), "the larval curve", reason)
        if not len(used := np.flatnonzero(is_aged & is_young)):
            return None
        larvae = self.catches.larvae
        means = [self._mean(larvae[:, n], sizes_m2[:, n] * lasts_days[:, n], weighted=True) for n in used]
        production, stock = [mean for mean in means if mean], self._mean(larvae[:, used[0]], sizes_m2[:, used[0]], True)
        assert stock
        table = {
            "from_mm": limits_mm[used],
            "to_mm": limits_mm[used + 1],
            "youngest_days": ages_days[used],
            "oldest_days": ages_days[used + 1],
            "larvae": larvae[is_measured][:, used].sum(axis=0),
            "production_per_m2": [mean.value for mean in production],
            "se_per_m2": [mean.estimate.se for mean in production],
        }
        return Classes(pd.DataFrame(table), production, stock)

    def _curve(self, eggs: Mean | None, classes: Classes | None, hatching_days: float) -> dict[str, Any]:
        try:
            if classes is None:
                raise FitError("no class can be aged")
            table = classes.table
            ages_days = table.youngest_days.to_numpy(), table.oldest_days.to_numpy()
            curve = fit_pareto(*ages_days, table.production_per_m2.to_numpy(), hatching_days)
        except FitError as error:
            self.warning_log.warn_text(
                "larval_fit_failed", f"The larval curve of {self.tows.year[0]:.0f} failed: {error}."
            )
            return {"classes": rows_of(classes.table) if classes else []}
        # Rows of errors for the production at hatching and for β. The regression's are a source of their own.
        errors = curve.sensitivity @ np.array([mean.residuals for mean in classes.production])
        own = np.zeros((2, 2))
        if self.settings.variance == "regression":
            values, vectors = np.linalg.eigh(curve.covariance)
            errors, own = np.zeros_like(errors), vectors * np.sqrt(np.maximum(values, 0))
        errors = np.hstack([errors, own])
        found: dict[str, Any] = {
            "classes": rows_of(table),
            "at_hatching_per_m2": skewed_quantity(Mean(curve.at_hatching, errors[0]).estimate),
            "beta": skewed_quantity(Mean(curve.beta, errors[1]).estimate, -np.inf),
            "projected_census_per_m2": self._projected_census(curve, table),
        }
        if eggs:
            both = Mean(eggs.value + classes.yolk_sac_stock.value, eggs.residuals + classes.yolk_sac_stock.residuals)
            found["series_1"] = self._series(1, eggs, curve, errors, hatching_days)
            found["series_2"] = self._series(2, both, curve, errors, float(ages_days[0][0] + ages_days[1][0]) / 2)
        return found

    def _series(self, number: int, stock: Mean, curve: Pareto, errors: FloatArray, age_days: float) -> dict | None:
        try:
            alpha, p0, gradient = early_mortality(stock.value, float(curve.at(np.array(age_days))), age_days)
        except FitError:
            self.flags.add("no_alpha")
            return None
        of_alpha, of_p0 = gradient @ np.array([np.append(stock.residuals, [0, 0]), curve.gradient(age_days) @ errors])
        self.flags |= {f"negative_alpha_{number}"} if alpha < 0 else set()
        degrees_of_freedom = degrees_of_freedom_of_residuals(of_p0)
        return {
            "critical_age_days": age_days,
            "standing_stock_per_m2": skewed_quantity(stock.estimate),
            "alpha_per_day": skewed_quantity(Estimate(alpha, float(of_alpha @ of_alpha), degrees_of_freedom), -np.inf),
            "p0_per_m2": skewed_quantity(Estimate(p0, float(of_p0 @ of_p0), degrees_of_freedom)),
        }

    def _projected_census(self, curve: Pareto, classes: pd.DataFrame) -> float:
        """Hewitt's Ĉ. His r, the share of the larvae that a net takes, follows from the corrections."""
        ages_days = np.geomspace(curve.hatching_days, max(self.settings.census_days, curve.hatching_days), 200)
        middle_mm = ((classes.from_mm + classes.to_mm) / 2).to_numpy()
        by_day = np.where(is_daylight(self.tows)[:, None], self._correction("day_catch", middle_mm), 1)
        caught = (self._correction("larva_retention", middle_mm) * by_day).mean(axis=0)
        of_class = np.minimum(np.searchsorted(classes.oldest_days, ages_days), len(classes) - 1)
        share = np.average(caught[of_class], weights=curve.at(ages_days) * ages_days)
        return float(self.settings.census_factor * share * curve.standing_stock(self.settings.census_days))
