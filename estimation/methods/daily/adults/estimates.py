"""The adult parameters of one region (Picquelle and Stauffer 1985)."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pandas as pd

from epmsite.text import plural_message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults import faults
from estimation.methods.daily.adults.fecundity import FecundityRegression
from estimation.methods.daily.adults.fish import Adults
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.adults.samples import TrawlSamples
from estimation.methods.daily.adults.spawning_fraction import RULES_WITH_DAY_2, DayCounts, day_counts
from estimation.methods.daily.adults.trawl_values import TrawlValues, trawl_values
from estimation.methods.daily.adults.weighting_checks import warn_of_poor_weights
from estimation.methods.daily.adults.wording import warn_about_fish
from estimation.methods.daily.biomass import Covariances, daily_fecundity
from estimation.methods.daily.local.ground import Ground
from estimation.methods.daily.local.weighting import EggWeighting, warn_of_egg_weighting, weighted_by_eggs
from estimation.methods.daily.parameters import ADULT_PARAMETERS, D, F, Parameter, S, W
from estimation.methods.daily.series.priors import JointS, least_root_variance, root_s_prediction
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import BoolArray, Estimate, FloatArray
from estimation.methods.statistics.sampling import UnitMean, weighted_mean

# A variance needs this many.
MIN_TRAWLS = 2
# A smaller CV is only rounding error, and a correlation with it would mean nothing.
MIN_CV_FOR_CORRELATION = 1e-9

NEGATIVE_BATCHES = plural_message_type(
    "negative_batches",
    "The batch fecundity regression is below zero at the weight of {count:,} female ({names}). "
    "The negative value was used. The automatic regression is never below zero.",
    "The batch fecundity regression is below zero at the weights of {count:,} females ({names}). "
    "The negative values were used. The automatic regression is never below zero.",
)


@dataclass
class AdultParameters:
    """The adult parameters of one region, with what their covariances are calculated from."""

    # The parameters that are taken from elsewhere, and the correlation of W and F among them.
    given: dict[Parameter, Estimate]
    given_correlation: float
    # Those of the other parameters that the region's trawls can give.
    means: dict[Parameter, UnitMean] = field(default_factory=dict)
    # The second part of Eq. 8: what the error of the batch fecundity regression adds to the variance of F.
    regression_variance: float = 0.0
    # The derivatives of F by that regression's coefficients. Regions share the regression, and so share its error.
    regression_gradient: FloatArray = field(default_factory=lambda: np.zeros(2))
    # The least variance of the square root of S that the number of females allows.
    least_root_s_variance: float = 0.0
    # None unless S is fitted jointly with the stock's other surveys. `means` keeps the region's own.
    joint_s: JointS | None = None
    # None unless the eggs were to weight the trawls.
    egg_weighting: EggWeighting | None = None

    @classmethod
    def given_by(cls, settings: Settings) -> "AdultParameters":
        """Return only the parameters that the settings take from elsewhere."""
        return cls(given_parameters(settings), settings.given_correlation or 0)

    def estimate(self, parameter: Parameter) -> Estimate | None:
        """Return W, F, S, R or D, whether it is measured or given. The result is None if it is neither."""
        if parameter in self.given:
            return self.given[parameter]
        if parameter == D:
            factors = self.all_four()
            return daily_fecundity(factors, self.covariances()) if factors else None
        if parameter not in self.means:
            return None
        if parameter == S and self.joint_s:
            return self.joint_s.estimate
        mean = self.means[parameter].estimate
        if parameter == F:
            return Estimate(mean.value, mean.variance + self.regression_variance, mean.degrees_of_freedom)
        return mean

    def all_four(self) -> dict[Parameter, Estimate] | None:
        """Return W, F, S and R, or None if any of them is lacking."""
        estimates = {}
        for parameter in ADULT_PARAMETERS:
            estimate = self.estimate(parameter)
            if estimate is None:
                return None
            estimates[parameter] = estimate
        return estimates

    def slope(self, parameter: Parameter) -> float:
        """Return how far a measured parameter moves with the mean of the trawls. It is 1, but for a joint S."""
        return self.joint_s.slope if parameter == S and self.joint_s else 1.0

    def covariances(self) -> Covariances:
        """Return the covariance of each pair among W, F, S and R."""
        return {pair: self.covariance(*pair) for pair in combinations(ADULT_PARAMETERS, 2)}

    def covariance(self, first: Parameter, second: Parameter) -> float:
        """Return the covariance of two parameters. It is 0 if they come from different sources."""
        if first in self.means and second in self.means:
            return self.slope(first) * self.slope(second) * self.means[first].covariance_with(self.means[second])
        if {first, second} == {W, F} and self.given_correlation:
            return self.given_correlation * self.given[W].se * self.given[F].se
        return 0.0

    def correlation(self, first: Parameter, second: Parameter) -> float | None:
        """Return the correlation of two parameters, or None if it is not known or one of them has no error."""
        covariance = self.covariance(first, second)
        if (first in self.given or second in self.given) and not covariance:
            return None
        product_of_errors = 1.0
        for parameter in (first, second):
            estimate = self.estimate(parameter)
            if estimate is None or not estimate.cv > MIN_CV_FOR_CORRELATION:
                return None
            product_of_errors *= estimate.se
        return covariance / product_of_errors


def adult_parameters(
    adults: Adults,
    trawls: pd.DataFrame,
    region: str,
    settings: Settings,
    warning_log: WarningLog,
    ground: Ground | None = None,
) -> AdultParameters:
    """Estimate the adult parameters from one region's trawls. A warning says why any of them is lacking.

    With the `ground` of these trawls, and if the settings weight them by the eggs, W, F and S are the stock's.

    Raises:
        EstimateError: If the trawl weighting needs catches, and no trawl has one.
    """
    parameters = AdultParameters.given_by(settings)
    if len(trawls) < MIN_TRAWLS:
        warning_log.warn(faults.TOO_FEW_TRAWLS(count=len(trawls)), region)
        return parameters
    fish = adults.fish
    samples = TrawlSamples(trawls, fish)
    batch = None
    if adults.fecundity:
        batch, _ = adults.fecundity.at(fish.ovary_free_g.to_numpy())
        has_batch = samples.is_sampled & (fish.in_w_and_f & fish.weight_g.notna()).to_numpy() & np.isfinite(batch)
        warn_about_fish(warning_log, NEGATIVE_BATCHES, fish, has_batch & (batch < 0))
    days = day_counts(samples)
    if settings.spawning_fraction in RULES_WITH_DAY_2:
        faults.warn_if_days_differ(days, region, warning_log)
    faults.check_catches(trawls, settings, warning_log)
    faults.log_small_trawls(samples, settings, warning_log)

    by_trawl = trawl_values(samples, fish.weight_g.to_numpy(), batch, settings, times_drawn=np.ones(len(trawls)))
    for parameter in ADULT_PARAMETERS:
        if parameter in by_trawl and parameter not in parameters.given:
            mean = _usable_mean(parameter, by_trawl[parameter], days, region, settings, warning_log)
            if mean:
                parameters.means[parameter] = mean
    warn_of_poor_weights(trawls, parameters.means.values(), region, settings, warning_log)
    if ground and settings.trawl_weighting == "eggs":
        parameters.means, parameters.egg_weighting = weighted_by_eggs(parameters.means, by_trawl, ground)
    if parameters.egg_weighting:
        warn_of_egg_weighting(parameters.egg_weighting, parameters.means, trawls, region, warning_log)
    if adults.fecundity and F in parameters.means:
        _add_regression_error(parameters, adults.fecundity, samples, has_batch, settings)
    if S in parameters.means:
        _add_series(parameters, days, settings)
    return parameters


def _add_series(parameters: AdultParameters, days: DayCounts, settings: Settings) -> None:
    own = parameters.means[S].estimate
    parameters.least_root_s_variance = least_root_variance(own.value, days.read, settings)
    if settings.s_source == "series":
        parameters.joint_s = JointS(own, parameters.least_root_s_variance, root_s_prediction(settings))


def _usable_mean(
    parameter: Parameter,
    by_trawl: TrawlValues,
    days: DayCounts,
    region: str,
    settings: Settings,
    warning_log: WarningLog,
) -> UnitMean | None:
    mean = weighted_mean(by_trawl.values, by_trawl.sizes)
    if mean is None:
        contributing = int((np.isfinite(by_trawl.values) & (by_trawl.sizes > 0)).sum())
        warning_log.warn(faults.TOO_FEW_TRAWLS_FOR[parameter](count=contributing), region)
        return None
    fault = faults.why_unusable(parameter, mean.value, settings, days)
    if fault:
        warning_log.warn(fault, region)
        return None
    return mean


def _add_regression_error(
    parameters: AdultParameters,
    regression: FecundityRegression,
    samples: TrawlSamples,
    has_batch: BoolArray,
    settings: Settings,
) -> None:
    """Set the variance that the batch fecundity regression adds to F, by the delta method."""
    mean = parameters.means[F]
    covariance = regression.fit.covariance
    _, fish_gradients = regression.at(samples.fish.ovary_free_g.to_numpy())
    trawl_gradients = np.nan_to_num(np.column_stack([samples.mean(has_batch, column) for column in fish_gradients.T]))
    gradient = mean.shares @ trawl_gradients
    parameters.regression_gradient = gradient
    if settings.fecundity_variance == "by_trawl":
        parameters.regression_variance = float(gradient @ covariance @ gradient)
    else:
        # For a straight line this is Eq. 8's s²/n + (trawl's mean weight − regression's mean weight)²·Var(slope).
        trawl_variances = ((trawl_gradients @ covariance) * trawl_gradients).sum(axis=1)
        parameters.regression_variance = float(mean.units * mean.shares**2 @ trawl_variances)
