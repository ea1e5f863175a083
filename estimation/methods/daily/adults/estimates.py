"""The adult parameters of one region (Picquelle and Stauffer 1985)."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import EstimateError, WarningLog, counted
from estimation.methods.daily.adults.fish import Adults
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.adults.trawl_values import CATCH_COLUMNS, Trawls, trawl_values
from estimation.methods.daily.biomass import daily_fecundity
from estimation.methods.daily.parameters import ADULT_PARAMETERS, D, F, R, S, W, name_of
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import Estimate, FloatArray
from estimation.methods.statistics.sampling import UnitMean, weighted_mean

_NEEDS = {
    W: "a weighed mature female",
    F: "a mature female of known ovary-free weight",
    S: "a mature female whose follicles were read",
    R: "weighed fish of known sex",
}
_DAYS = {"day_0": "day-0", "day_1": "day-1", "days_1_2": "day-1 or day-2"}


@dataclass
class AdultParameters:
    # Those from elsewhere, and the correlation of W and F among them.
    given: dict[str, Estimate]
    given_correlation: float
    # Of the others, those that the data can give.
    means: dict[str, UnitMean] = field(default_factory=dict)
    # The second part of Eq. 8: what the fecundity line's own error adds to the variance of F.
    line_variance: float = 0.0
    # How F moves with the line's coefficients. Regions share the line, so they share that error.
    line_gradient: FloatArray = field(default_factory=lambda: np.zeros(2))

    def estimate(self, name: str) -> Estimate | None:
        if name == D and D not in self.given:
            parts = {key: estimate for key in ADULT_PARAMETERS if (estimate := self.estimate(key))}
            if len(parts) < len(ADULT_PARAMETERS):
                return None
            return daily_fecundity(parts, {pair: self.covariance(*pair) for pair in combinations(parts, 2)})
        if name not in self.means:
            return self.given.get(name)
        mean = self.means[name].estimate
        return Estimate(mean.value, mean.variance + (self.line_variance if name == F else 0), mean.degrees_of_freedom)

    def covariance(self, first: str, second: str) -> float:
        if first in self.means and second in self.means:
            return float(self.means[first].residuals @ self.means[second].residuals)
        if {first, second} == {W, F} and self.given_correlation:
            return self.given_correlation * self.given[W].se * self.given[F].se
        return 0.0

    def correlation(self, first: str, second: str) -> float | None:
        if {first, second} & self.given.keys() and not self.covariance(first, second):
            return None
        errors = [estimate.se for estimate in map(self.estimate, (first, second)) if estimate and estimate.cv > 1e-9]
        return self.covariance(first, second) / (errors[0] * errors[1]) if len(errors) == 2 else None


def adult_parameters(
    adults: Adults, trawls: pd.DataFrame, region: str, settings: Settings, warning_log: WarningLog
) -> AdultParameters:
    parameters = AdultParameters(given_parameters(settings), settings.given_correlation or 0)
    if len(trawls) < 2:
        warning_log.warn_text(
            "too_few_trawls",
            f"The adult parameters need at least 2 trawls for their variances, not {len(trawls)}. "
            "Biomass cannot be estimated.",
            region,
        )
        return parameters
    fish, by = adults.fish, Trawls(trawls, adults.fish)
    mature = by.sampled & fish.mature.to_numpy()
    batch = None
    if adults.fecundity:
        batch, gradient = adults.fecundity.at(fish.ovary_free_g.to_numpy())
        predicted = mature & fish.weight_g.notna().to_numpy() & np.isfinite(batch)
        warning_log.warn_about_text(
            "negative_batches",
            "female",
            fish.label[predicted & (batch < 0)],
            "The fecundity line is below zero at the weight of {}, and was used as it is. A power line stays above.",
        )

    follicles = fish.pof[mature].dropna()
    day_1, day_2 = (int((follicles == day).sum()) for day in "12")
    if settings.spawning_fraction == "days_1_2" and day_1 * day_2 and abs(day_1 - day_2) > 3 * (day_1 + day_2) ** 0.5:
        message = f"There are {day_1:,} day-1 females and {day_2:,} of day 2. Their average assumes equal numbers."
        warning_log.warn_text("days_differ", message, region)
    _check_catches(trawls, settings, warning_log)
    samples = trawl_values(by, fish.weight_g.to_numpy(), batch, settings, np.ones(len(trawls)))
    for name in (name for name in ADULT_PARAMETERS if name in samples and name not in parameters.given):
        values, sizes = samples[name]
        mean = weighted_mean(values, sizes)
        if mean is None:
            contributing = int((np.isfinite(values) & (sizes > 0)).sum())
            message = f"The {name_of(name)} needs at least 2 trawls with {_NEEDS[name]}, not {contributing}."
            warning_log.warn_text("too_few_trawls", f"{message} Biomass cannot be estimated.", region)
        elif fault := _fault(name, mean, settings, follicles):
            warning_log.warn_text(
                fault[0], f"{fault[1]} Neither the {name_of(name)} nor biomass can be estimated.", region
            )
        else:
            parameters.means[name] = mean

    if adults.fecundity and F in parameters.means:
        shares, covariance = parameters.means[F].shares, adults.fecundity.fit.covariance
        gradients = np.nan_to_num(np.column_stack([by.mean(predicted, column) for column in gradient.T]))
        # For a straight line this is Eq. 8's s²/n + (trawl's mean weight − line's mean weight)²·Var(slope).
        trawl_variances = ((gradients @ covariance) * gradients).sum(axis=1)
        parameters.line_gradient = shares @ gradients
        parameters.line_variance = float(
            parameters.line_gradient @ covariance @ parameters.line_gradient
            if settings.fecundity_variance == "by_trawl"
            else parameters.means[F].units * shares**2 @ trawl_variances
        )
    return parameters


def _fault(name: str, mean: UnitMean, settings: Settings, follicles: pd.Series) -> tuple[str, str] | None:
    if name == S and mean.value <= 0:
        day = _DAYS[settings.spawning_fraction]
        return (
            "no_spawning_females",
            f"There is no {day} female among the {counted(len(follicles), 'mature female')} read.",
        )
    if name == S and settings.spawning_fraction == "days_1_2":
        for day in (day for day in "12" if not (follicles == day).any()):
            return "no_spawning_females", f"No female has day-{day} follicles, so days 1 and 2 cannot be averaged."
    if name == R and not 0 < mean.value < 1 - 1e-12:
        return ("one_sex_only", f"No {'male' if mean.value > 0 else 'female'} was both sampled at random and weighed.")
    if mean.value <= 0:
        return ("not_positive", f"The mean {name_of(name)} comes out at {mean.value:.3g}. Check the fish's weights.")
    return None


def _check_catches(trawls: pd.DataFrame, settings: Settings, warning_log: WarningLog) -> None:
    for column in CATCH_COLUMNS.get(settings.trawl_weighting, ()):
        unknown = ~(trawls[column] > 0)
        if unknown.all():
            raise EstimateError(f"Trawl weighting {settings.trawl_weighting} needs {column} in trawls.csv.")
        warning_log.leave_out("trawl", trawls.trawl[unknown], "adult parameters", f"Its {column} is blank or zero.")
        message = f"The trawl weighting needs {column}, so it leaves out {{}}."
        warning_log.warn_about_text("trawls_left_out", "trawl", trawls.trawl[unknown], message)
