"""From a cruise to its `DailyResult`: the analysis, its errors, its diagnostics and the data for its figures."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.exclusions import exclusions_of
from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import Quantity
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.estimates import AdultParameters
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.adults.scale_sources import follicle_table_source, maturity_scale_source
from estimation.methods.daily.ages.by_weight import stock_by_weight_class
from estimation.methods.daily.ages.structure import stock_structure
from estimation.methods.daily.analysis import Analysis, analyse
from estimation.methods.daily.bootstrap import TOTAL, Replicates, replicates_of
from estimation.methods.daily.choices import warn_if_choices_differ
from estimation.methods.daily.diagnostics import diagnose
from estimation.methods.daily.diagnostics.disintegrated import disintegrated_eggs
from estimation.methods.daily.diagnostics.influence import tow_influence
from estimation.methods.daily.diagnostics.misread import misread_stages
from estimation.methods.daily.eggs.production import RegionEggs
from estimation.methods.daily.eggs.stated_z import is_z_fixed, stated_z
from estimation.methods.daily.local.summary import egg_weighting_summary
from estimation.methods.daily.parameters import ADULT_PARAMETERS, BIOMASS, P0, D, F, P, Parameter, R, S, W, Z
from estimation.methods.daily.plot_data import curves
from estimation.methods.daily.plot_data.maps import survey_map
from estimation.methods.daily.plot_data.models import PlotData
from estimation.methods.daily.result import (
    AdultCovariance,
    BootstrapSpread,
    BootstrapSummary,
    DailyResult,
    DailySurveyFacts,
    DailyTotal,
    Region,
)
from estimation.methods.daily.sensitivity import sensitivity_of
from estimation.methods.daily.series.borrowing import borrowed_by, own_values
from estimation.methods.daily.series.result import Borrowed
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.wild_replicates import (
    INTERVAL_PERCENTILES,
    central_se,
    parameters_by_percentiles,
    warn_of_wild_replicates,
)
from estimation.methods.statistics.estimates import Z_95, Estimate, FloatArray, confidence_interval, quantity
from surveys.domain.cruise import CruiseTables

# Above this CV, a normal 95% interval reaches down to zero.
MAX_PRECISE_CV = 1 / Z_95
MIN_REPLICATES = 200
# Of the bootstrap's replicates.
MAX_FAILED_SHARE = 0.05
# The values that a parameter can take. Any other parameter can take any value from zero up.
_POSSIBLE_RANGES = {Z: (-math.inf, math.inf), S: (0, 1), R: (0, 1)}

IMPRECISE = message_type("imprecise.daily", "The CV of biomass is {cv:.0%}, so the estimate is only a rough guide.")
FEW_REPLICATES = plural_message_type(
    "few_replicates.daily",
    "With only {count} bootstrap replicate, the errors are unreliable. Use at least {minimum}; 1,000 is usual.",
    "With only {count} bootstrap replicates, the errors are unreliable. Use at least {minimum}; 1,000 is usual.",
)
BOOTSTRAP_FAILURES = plural_message_type(
    "bootstrap_failures.daily",
    "{count:,} of {replicates:,} bootstrap replicates gave no estimate, because it drew too few eggs, spawning "
    "females or batches. The errors come from the other replicates, and are too small.",
    "{count:,} of {replicates:,} bootstrap replicates gave no estimate, because they drew too few eggs, spawning "
    "females or batches. The errors come from the other replicates, and are too small.",
)


def estimate_cruise(inputs: MethodInput[Settings]) -> DailyResult:
    """Estimate the egg production and the spawning biomass of one cruise.

    Raises:
        EstimateError: If there is no egg production. If only the biomass is lacking, the result says why in a warning.
    """
    (cruise,) = inputs.cruises
    settings = inputs.settings
    warning_log = WarningLog()
    analysis = analyse(cruise, settings, inputs.land_within, warning_log)
    replicates = replicates_of(analysis) if settings.bootstrap else {}
    errors = _Errors(settings, replicates, parameters_by_percentiles(analysis))
    warn_of_wild_replicates(analysis, replicates, warning_log)
    total = _total(analysis, errors, warning_log)
    bootstrap = _bootstrap_summary(analysis, replicates, warning_log)
    influence = tow_influence(analysis)
    sensitivity = sensitivity_of(analysis, influence, inputs.land_within) if inputs.with_sensitivity else None
    warn_if_choices_differ(analysis, total.biomass_t, sensitivity, warning_log)
    regions = [_region(analysis, errors, name) for name in analysis.production.regions]
    regions_t = {region.name: region.biomass_t for region in regions}
    structure = stock_structure(analysis, total.biomass_t, regions_t, warning_log)
    borrowed = borrowed_by(analysis, inputs.land_within, warning_log)
    return DailyResult(
        method=inputs.method,
        name=inputs.name,
        version=inputs.version,
        settings=settings,
        survey=survey_facts(cruise),
        total=total,
        warnings=warning_log.warnings,
        left_out=warning_log.left_out,
        exclusions=exclusions_of(cruise),
        missing=[],
        cruise=cruise.code,
        preset=inputs.preset,
        regions=regions,
        given=list(given_parameters(settings)),
        stated_z=_stated_z(settings, borrowed),
        borrowed=borrowed,
        own_values=own_values(analysis),
        grid=analysis.production.grid,
        bootstrap=bootstrap,
        diagnostics=diagnose(analysis, influence),
        sensitivity=sensitivity,
        at_age=structure.at_age,
        at_length=structure.at_length,
        by_weight_class=stock_by_weight_class(analysis),
        disintegrated_eggs=disintegrated_eggs(analysis),
        misread_stages=misread_stages(analysis),
        egg_weighting=egg_weighting_summary(analysis),
        evidence=_plot_data(analysis),
    )


def survey_facts(cruise: CruiseTables) -> DailySurveyFacts:
    """Return what a cruise sampled, counting its failed and excluded records too."""
    times = cruise.tows.time.dropna().tolist()
    return DailySurveyFacts(
        name=cruise.name,
        cruises=[cruise.code],
        species=cruise.species.name,
        scientific_name=cruise.species.scientific_name,
        has_daily_peak=cruise.species.has_daily_peak,
        development_source=cruise.species.development.source,
        weights=cruise.weights,
        simulated=cruise.simulated,
        truth=cruise.truth,
        first_tow=min(times).date().isoformat() if times else None,
        last_tow=max(times).date().isoformat() if times else None,
        tows=len(cruise.tows),
        given_station_areas=float(cruise.tows.station_area_km2.notna().mean()),
        given_strata=float(cruise.tows.stratum.notna().mean()),
        trawls=len(cruise.trawls),
        fish=len(cruise.fish),
        maturity_scale_source=maturity_scale_source(cruise),
        follicle_table_source=follicle_table_source(cruise),
    )


class _Errors:
    """Gives each estimate its standard error and interval: by formula, or from the bootstrap's replicates."""

    def __init__(self, settings: Settings, replicates: Replicates, by_percentiles: set[Parameter]) -> None:
        self.is_skewed = settings.intervals == "skewed"
        self.replicates = replicates
        self.by_percentiles = by_percentiles
        # These keep the errors that they were stated with, even in a bootstrap.
        self.stated_parameters = set(given_parameters(settings))
        if is_z_fixed(settings):
            self.stated_parameters.add(Z)

    def quantity(self, region: str | None, parameter: Parameter, estimate: Estimate | None) -> Quantity | None:
        """Return the estimate of a region's parameter, or of the total's, with its errors."""
        if estimate is None:
            return None
        floor, ceiling = _POSSIBLE_RANGES.get(parameter, (0, math.inf))
        draws = _successful(self.replicates.get((region, parameter), np.empty(0)))
        if len(draws) < 2 or parameter in self.stated_parameters:
            return quantity(
                estimate, confidence_interval(estimate, skewed=self.is_skewed, floor=floor, ceiling=ceiling)
            )

        if parameter in self.by_percentiles:
            estimate = replace(estimate, variance=central_se(estimate.value, draws) ** 2)
        else:
            estimate = replace(estimate, variance=float(draws.var(ddof=1)))
        if self.is_skewed:
            low, high = confidence_interval(estimate, skewed=True, floor=floor, ceiling=ceiling)
        else:
            low, high = np.percentile(draws, INTERVAL_PERCENTILES)
        # The interval must hold the estimate, and only possible values.
        low = max(min(low, estimate.value), floor)
        high = min(max(high, estimate.value), ceiling)
        return quantity(estimate, (low, high))


def _successful(draws: FloatArray) -> FloatArray:
    return draws[np.isfinite(draws)]


def _stated_z(settings: Settings, borrowed: Borrowed | None) -> Quantity | None:
    """Return the Z from outside the survey: the one that its stock's series predicts, or else a fixed Z or a prior."""
    borrowed_zs = [value for value in borrowed.values if value.parameter == Z] if borrowed else []
    if borrowed_zs:
        return borrowed_zs[0].expected
    z = stated_z(settings)
    return quantity(z, confidence_interval(z, skewed=False, floor=-math.inf)) if z else None


def _total(analysis: Analysis, errors: _Errors, warning_log: WarningLog) -> DailyTotal:
    biomass = analysis.total
    biomass_t = errors.quantity(TOTAL, BIOMASS, biomass.estimate) if biomass else None
    if biomass_t and biomass_t.cv and biomass_t.cv > MAX_PRECISE_CV:
        warning_log.warn(IMPRECISE(cv=biomass_t.cv))
    return DailyTotal(
        biomass_t=biomass_t,
        biomass_bias_t=biomass.bias_t if biomass else None,
        variance_shares=biomass.variance_shares if biomass else None,
        daily_egg_production=errors.quantity(TOTAL, P, analysis.production.total),
    )


def _region(analysis: Analysis, errors: _Errors, name: str) -> Region:
    eggs = analysis.production.regions[name]
    adults = analysis.parameters[name]
    biomass = analysis.biomasses[name]
    stations = analysis.stations
    tows = stations.tows[stations.tows.region == name]
    return Region(
        name=name,
        spawning_area_km2=eggs.area_km2,
        surveyed_area_km2=float(tows.station_area_km2.sum()),
        p0_per_m2=errors.quantity(name, P0, eggs.p0_per_m2),
        z_per_day=errors.quantity(name, Z, eggs.z),
        daily_egg_production=errors.quantity(name, P, eggs.eggs_per_day),
        female_weight_g=errors.quantity(name, W, adults.estimate(W)),
        batch_fecundity=errors.quantity(name, F, adults.estimate(F)),
        spawning_fraction=errors.quantity(name, S, adults.estimate(S)),
        sex_ratio=errors.quantity(name, R, adults.estimate(R)),
        daily_fecundity_per_g=errors.quantity(name, D, adults.estimate(D)),
        biomass_t=errors.quantity(name, BIOMASS, biomass.estimate) if biomass else None,
        biomass_bias_t=biomass.bias_t if biomass else None,
        variance_shares=biomass.variance_shares if biomass else None,
        fitted_z_per_day=_fitted_z(eggs, errors, name),
        stated_z_weight=_stated_z_weight(eggs),
        p0_correction=eggs.p0_per_m2.correction if eggs.p0_per_m2 else None,
        covariances=adult_covariances(adults),
        tows=len(tows),
        tows_used=eggs.tows_used,
        trawls=int((stations.trawl_regions == name).sum()),
        trawls_used={parameter: mean.units for parameter, mean in adults.means.items()},
    )


def _fitted_z(eggs: RegionEggs, errors: _Errors, region: str) -> Quantity | None:
    """Return the Z of the survey alone. The bootstrap gives its errors only if it is also the Z that was used."""
    curve = eggs.curve
    if curve is None:
        return None
    if not curve.stated_z_weight:
        return errors.quantity(region, Z, curve.z)
    if curve.fitted_z:
        return quantity(curve.fitted_z, confidence_interval(curve.fitted_z, skewed=errors.is_skewed, floor=-math.inf))
    return None


def _stated_z_weight(eggs: RegionEggs) -> float:
    if eggs.curve:
        return eggs.curve.stated_z_weight
    # Where no curve is fitted, any Z is a stated one.
    return 1.0 if eggs.z else 0.0


def adult_covariances(adults: AdultParameters) -> list[AdultCovariance]:
    """Return the covariance of each pair among those of W, F, S and R that have an estimate."""
    estimated = [parameter for parameter in ADULT_PARAMETERS if adults.estimate(parameter)]
    return [
        AdultCovariance(between=pair, covariance=adults.covariance(*pair), correlation=adults.correlation(*pair))
        for pair in combinations(estimated, 2)
    ]


def _bootstrap_summary(analysis: Analysis, replicates: Replicates, warning_log: WarningLog) -> BootstrapSummary | None:
    count = analysis.settings.bootstrap
    if not count:
        return None
    totals = {BIOMASS: analysis.total.estimate if analysis.total else None, P: analysis.production.total}
    failed = 0
    spreads = {}
    for parameter, estimate in totals.items():
        if estimate:
            draws = _successful(replicates[TOTAL, parameter])
            failed = max(failed, count - len(draws))
            spreads[parameter] = _spread(draws, estimate)

    if count < MIN_REPLICATES:
        warning_log.warn(FEW_REPLICATES(count=count, minimum=MIN_REPLICATES))
    if failed > MAX_FAILED_SHARE * count:
        warning_log.warn(BOOTSTRAP_FAILURES(count=failed, replicates=count))
    return BootstrapSummary(
        replicates=count,
        seed=analysis.settings.seed,
        failed=failed,
        biomass_t=spreads.get(BIOMASS),
        daily_egg_production=spreads.get(P),
    )


def _spread(draws: FloatArray, estimate: Estimate) -> BootstrapSpread | None:
    if len(draws) < 2:
        return None
    low, high = np.percentile(draws, INTERVAL_PERCENTILES).tolist()
    return BootstrapSpread(
        mean=float(draws.mean()), se=float(draws.std(ddof=1)), low=low, high=high, formula_se=estimate.se
    )


def _plot_data(analysis: Analysis) -> PlotData:
    return PlotData(
        egg_observations=curves.egg_observations(analysis),
        mortality=curves.mortality_plots(analysis.production),
        p0_by_z=curves.p0_by_z(analysis),
        fecundity=curves.fecundity_plot(analysis.adults),
        map=survey_map(analysis.cruise, analysis.stations, analysis.production.eggs_per_m2),
    )
