"""One year of the series: its standing stocks and incubation time, and what its larval curve adds to them."""

import numpy as np

from epmsite.text import gettext_lazy, message_type, sentences
from estimation.methods.common.larvae import incubation_days
from estimation.methods.common.results import Quantity, RecordKind
from estimation.methods.historical.larval_curve import CurveEstimates, estimate_from_curve
from estimation.methods.historical.length_classes import NO_CURVE, check_larvae_can_be_aged, larval_production
from estimation.methods.historical.means import LinearisedEstimate
from estimation.methods.historical.result import YearFlag, YearResult
from estimation.methods.historical.year_data import YearData
from estimation.methods.statistics.estimates import skewed_quantity

EGG_STOCK = gettext_lazy("the standing stock of eggs")
EGGS_NOT_COUNTED = message_type("historical.eggs_not_counted", "Its eggs were not counted.")

EGGS_INPUT = gettext_lazy("Counts of eggs")
NO_ALPHA_OR_P0 = message_type("historical.no_alpha_or_p0", "There is no α or P₀.")
SORT_JARS = message_type("historical.sort_jars", "Sort the jars, or import their counts.")
TEMPERATURES_INPUT = gettext_lazy("Temperatures")
NO_INCUBATION_TIME = message_type("historical.no_incubation_time", "There is no incubation time, and so no α, β or P₀.")
ENTER_TEMPERATURES = message_type(
    "historical.enter_temperatures",
    "Import the tows' temperatures, or enter a temperature to assume in the settings (temperature_c).",
)
INCUBATION_INPUT = gettext_lazy("Incubation time")
ONLY_STANDING_STOCK = message_type("historical.only_standing_stock", "Only the standing stock is calculated.")
ENTER_INCUBATION = message_type(
    "historical.enter_incubation", "Enter its curve in the species profile, or in the settings."
)


def estimate_year(data: YearData) -> YearResult:
    """Calculate whatever one year's data allow. What they lack is noted in `data.year_log`."""
    eggs = _standing_stock_of_eggs(data)
    temperature_c = _mean_temperature_c(data)
    hatching_days = None if temperature_c is None else _hatching_days(data, temperature_c)
    census_per_m2 = _measured_census_per_m2(data)

    p0_without_deaths = eggs.estimate.times(1 / hatching_days) if eggs and hatching_days else None
    can_be_aged = check_larvae_can_be_aged(data)
    if can_be_aged and temperature_c is not None and hatching_days:
        larvae = larval_production(data, temperature_c, hatching_days)
        curve = estimate_from_curve(data, eggs, larvae, hatching_days)
    else:
        curve = CurveEstimates()

    return YearResult(
        year=data.year,
        tows=len(data.tows),
        positive_tows=int((data.tows.eggs > 0).sum()),
        temperature_c=temperature_c,
        incubation_days=hatching_days,
        eggs_per_m2=eggs.to_quantity() if eggs else None,
        p0_without_deaths_per_m2=skewed_quantity(p0_without_deaths),
        census_per_m2=census_per_m2,
        beta=curve.beta,
        at_hatching_per_m2=curve.at_hatching_per_m2,
        series_1=curve.series_1,
        series_2=curve.series_2,
        projected_census_per_m2=curve.projected_census_per_m2,
        classes=curve.classes,
        flags=sorted(data.flags),
    )


def _standing_stock_of_eggs(data: YearData) -> LinearisedEstimate | None:
    """Return the eggs per m², corrected for extrusion."""
    tows = data.tows
    data.warning_log.exclude(RecordKind.TOW, tows.identifier[tows.eggs.isna()], EGG_STOCK, EGGS_NOT_COUNTED())
    effective_areas_m2 = tows.sorted_area_m2 / tows.raising_factor
    eggs = data.mean_density(
        tows.eggs.to_numpy(),
        effective_areas_m2.to_numpy(),
        negative_binomial=data.settings.egg_mean == "negative_binomial",
        with_raising_error=True,
    )
    if eggs is None:
        data.year_log.add_missing_input(EGGS_INPUT, NO_ALPHA_OR_P0(), SORT_JARS())
    return eggs


def _mean_temperature_c(data: YearData) -> float | None:
    """Return the mean over the tows with eggs, or over all tows if none has eggs, or else the assumed temperature."""
    tows = data.tows
    has_eggs = tows.eggs > 0
    if has_eggs.any():
        measured_c = tows.temperature_c[has_eggs].dropna()
    else:
        measured_c = tows.temperature_c.dropna()
        if tows.eggs.notna().any():
            data.flags.add(YearFlag.NO_EGGS)
    if len(measured_c):
        return float(measured_c.mean())

    if data.settings.temperature_c is None:
        data.year_log.add_missing_input(TEMPERATURES_INPUT, NO_INCUBATION_TIME(), ENTER_TEMPERATURES())
    else:
        data.flags.add(YearFlag.ASSUMED_TEMPERATURE)
    return data.settings.temperature_c


def _hatching_days(data: YearData, temperature_c: float) -> float | None:
    days = incubation_days(data.species, np.array([temperature_c]))
    if days is None:
        consequence = sentences(ONLY_STANDING_STOCK(), NO_CURVE())
        data.year_log.add_missing_input(INCUBATION_INPUT, consequence, ENTER_INCUBATION())
        return None
    return float(days[0])


def _measured_census_per_m2(data: YearData) -> Quantity | None:
    """Return the larvae per m² as the nets caught them, multiplied by the census factor."""
    tows = data.tows
    larvae = data.mean_density(tows.larvae.to_numpy(), tows.sorted_area_m2.to_numpy(), negative_binomial=False)
    if larvae is None:
        return None
    return skewed_quantity(larvae.estimate.times(data.settings.census_factor))
