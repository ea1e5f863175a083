"""What an analysis borrowed from the stock's other surveys, and the values of its own that it can lend to them."""

import math
from dataclasses import replace

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.results import Quantity
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.analysis import Analysis, reanalyse
from estimation.methods.daily.parameters import S, Z
from estimation.methods.daily.series.entries import MIN_WRITTEN_SE, s_entries, z_entries
from estimation.methods.daily.series.priors import JointS, egg_temperature_c, root_variance, squared, z_prediction
from estimation.methods.daily.series.result import Borrowed, BorrowedValue, OwnValue
from estimation.methods.daily.settings import Settings
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import Estimate, confidence_interval, quantity

FAR_Z = message_type(
    "far_from_series.z",
    "This survey's own Z, {own:.2f} per day (standard error {se:.2f}), is far from the {expected:.2f} that the stock's "
    "other surveys predict. They have {weight:.0%} of the weight. If this survey really differed, the joint estimate "
    "is drawn too far toward them. Check the times and the staging, and compare with the survey alone.",
)
FAR_S = message_type(
    "far_from_series.s",
    "This survey's own S, {own:.3f} per day (standard error {se:.3f}), is far from the {expected:.3f} that the stock's "
    "other surveys predict. They have {weight:.0%} of the weight. If this survey really differed, the joint estimate "
    "is drawn too far toward them. Check the POF ages, and compare with the survey alone.",
)
NO_OWN_Z = message_type(
    "only_from_series.z", "The survey's eggs give no Z by themselves, so Z is what the stock's other surveys predict."
)
NO_OWN_S = message_type(
    "only_from_series.s",
    "None of the females that were read had spawned on a day that is counted. "
    "S is above zero only because the stock's other surveys say so.",
)
DOUBTFUL_Z = plural_message_type(
    "series_in_doubt.z",
    "Z draws on survey {names}, which has a Check on its times, its temperatures or the ages of its eggs. "
    "If its Z is wrong, so is this estimate. Correct that survey, or exclude it from the other surveys.",
    "Z draws on surveys {names}, which have Checks on their times, their temperatures or the ages of their eggs. "
    "If their Z is wrong, so is this estimate. Correct those surveys, or exclude them from the other surveys.",
)
DOUBTFUL_S = plural_message_type(
    "series_in_doubt.s",
    "S draws on survey {names}, which has a Check on the spawning state of its females. "
    "If its S is wrong, so is this biomass. Correct that survey, or exclude it from the other surveys.",
    "S draws on surveys {names}, which have Checks on the spawning state of their females. "
    "If their S is wrong, so is this biomass. Correct those surveys, or exclude them from the other surveys.",
)
LISTS_ITSELF = plural_message_type(
    "series_lists_itself",
    "Survey {names} has exactly the Z and the standard error of this survey, so it seems to be the same one. "
    "Its eggs then count twice, and the interval is too narrow. Exclude it from the other surveys.",
    "Surveys {names} have exactly the Z and the standard error of this survey, so they seem to be the same one. "
    "Its eggs then count more than once, and the interval is too narrow. Exclude them from the other surveys.",
)
NO_CURVE = message_type(
    "not_borrowed.no_curve",
    "Z does not draw on the stock's other surveys, because no Z is fitted for a species that spawns at all hours.",
)
S_NOT_MEASURED = message_type(
    "not_borrowed.s", "S does not draw on the stock's other surveys, because this cruise's fish did not give it."
)


def own_values(analysis: Analysis) -> list[OwnValue]:
    """Return each Z and S that the survey measured by itself."""
    values = []
    curves = analysis.production.curves
    for curve, names in curves:
        z = curve.fitted_z if curve.stated_z_weight else curve.z
        # The errors of the half-day fit are not realistic, and would give its Z too much weight.
        if z and z.se > 0 and analysis.settings.mortality_fit != "half_day":
            region = names[0] if len(curves) > 1 else None
            temperature_c = _temperature_c(analysis, names)
            values.append(OwnValue(parameter=Z, region=region, estimate=z.value, se=z.se, temperature_c=temperature_c))
    for name, adults in analysis.parameters.items():
        if S in adults.means and adults.means[S].value > 0:
            own = adults.means[S].estimate
            se = 2 * math.sqrt(own.value * root_variance(own, adults.least_root_s_variance))
            region = name if len(analysis.parameters) > 1 else None
            values.append(OwnValue(parameter=S, region=region, estimate=own.value, se=se, temperature_c=None))
    return values


def borrowed_by(analysis: Analysis, land_within: LandSource, warning_log: WarningLog) -> Borrowed | None:
    """Return what the analysis took from other surveys, if anything. Warn of a value that is far from theirs."""
    settings = analysis.settings
    values = _borrowed_z(analysis) if settings.z_source == "series" else []
    if settings.z_source == "series" and not analysis.cruise.species.has_daily_peak:
        warning_log.warn(NO_CURVE())
    joint_s = {name: adults.joint_s for name, adults in analysis.parameters.items() if adults.joint_s}
    for name, joint in joint_s.items():
        values.append(_borrowed_s(joint, name if len(analysis.parameters) > 1 else None, settings))
    if settings.s_source == "series" and not joint_s:
        warning_log.warn(S_NOT_MEASURED())
    for value in values:
        _warn_if_doubtful(value, warning_log)
    _warn_of_lenders(values, settings, warning_log)
    return Borrowed(biomass_alone_t=_biomass_alone_t(analysis, land_within), values=values) if values else None


def warn_of_doubtful_z_lenders(settings: Settings, warning_log: WarningLog) -> None:
    """Warn of the surveys in `series_z` that are marked as in doubt."""
    entries = z_entries(settings.series_z or "")
    warning_log.warn_about(DOUBTFUL_Z, [entry.name for entry in entries if entry.is_in_doubt])


def _temperature_c(analysis: Analysis, regions: list[str]) -> float:
    observations = analysis.production.observations
    return egg_temperature_c(observations[observations.region.isin(regions)])


def _borrowed_z(analysis: Analysis) -> list[BorrowedValue]:
    settings = analysis.settings
    curves = analysis.production.curves
    values = []
    for curve, names in curves:
        prediction = z_prediction(settings, _temperature_c(analysis, names))
        own = curve.fitted_z
        value = BorrowedValue(
            parameter=Z,
            region=names[0] if len(curves) > 1 else None,
            surveys=[entry.name for entry in z_entries(settings.series_z or "")],
            alone=_rate(own, settings) if own else None,
            expected=_rate(prediction.expected, settings),
            jointly=_rate(curve.z, settings),
            weight=curve.stated_z_weight,
            sd_between_surveys=prediction.sd_between,
            slope_per_c=_rate(prediction.slope, settings) if prediction.slope else None,
            is_far=own is not None and prediction.combined_with(own).is_far,
        )
        values.append(value)
    return values


def _borrowed_s(joint: JointS, region: str | None, settings: Settings) -> BorrowedValue:
    expected_root = joint.prediction.expected
    return BorrowedValue(
        parameter=S,
        region=region,
        surveys=[entry.name for entry in s_entries(settings.series_s or "")],
        alone=_fraction(joint.own, settings) if joint.own.value else None,
        expected=_fraction(squared(expected_root), settings),
        jointly=_fraction(joint.estimate, settings),
        weight=joint.root.weight,
        sd_between_surveys=2 * expected_root.value * joint.prediction.sd_between,
        slope_per_c=None,
        is_far=joint.root.is_far,
    )


def _rate(estimate: Estimate, settings: Settings) -> Quantity:
    return quantity(estimate, confidence_interval(estimate, skewed=settings.intervals == "skewed", floor=-math.inf))


def _fraction(estimate: Estimate, settings: Settings) -> Quantity:
    return quantity(estimate, confidence_interval(estimate, skewed=settings.intervals == "skewed", ceiling=1))


def _warn_if_doubtful(value: BorrowedValue, warning_log: WarningLog) -> None:
    place = value.region or WHOLE_SURVEY
    own = value.alone
    if own is None:
        warning_log.warn(NO_OWN_Z() if value.parameter == Z else NO_OWN_S(), place)
    elif value.is_far:
        far = FAR_Z if value.parameter == Z else FAR_S
        warning_log.warn(far(own=own.estimate, se=own.se, expected=value.expected.estimate, weight=value.weight), place)


def _warn_of_lenders(values: list[BorrowedValue], settings: Settings, warning_log: WarningLog) -> None:
    """Warn of the other surveys that are in doubt, and of one that is this survey again."""
    parameters = {value.parameter for value in values}
    if Z in parameters:
        entries = z_entries(settings.series_z or "")
        warn_of_doubtful_z_lenders(settings, warning_log)
        # Only Z is compared, because two small samples of females can give the same S by chance.
        own_zs = [value.alone for value in values if value.parameter == Z and value.alone]
        same = [
            entry.name
            for entry in entries
            if any(max(abs(entry.value - z.estimate), abs(entry.se - z.se)) < MIN_WRITTEN_SE for z in own_zs)
        ]
        warning_log.warn_about(LISTS_ITSELF, same)
    if S in parameters:
        entries = s_entries(settings.series_s or "")
        warning_log.warn_about(DOUBTFUL_S, [entry.name for entry in entries if entry.is_in_doubt])


def _biomass_alone_t(analysis: Analysis, land_within: LandSource) -> Quantity | None:
    settings = replace(analysis.settings, s_source="measured")
    if settings.z_source == "series":
        settings = replace(settings, z_source="fitted")
    try:
        total = reanalyse(analysis, settings, land_within, WarningLog()).total
    except EstimateError:
        return None
    if total is None:
        return None
    return quantity(total.estimate, confidence_interval(total.estimate, skewed=settings.intervals == "skewed"))
