"""The sentences of the methods section that say how egg production was estimated."""

from collections.abc import Iterator

from epmsite.text import Text, gettext_lazy
from epmsite.text import gettext as _
from estimation.methods.daily.eggs.z_weights import MIN_STATIONS
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.settings import Settings
from estimation.reports.daily.assumptions import is_stated_z_a_prior
from estimation.reports.daily.staging import staging_sentences
from estimation.reports.numbers import rounded

# A smaller correction of P₀ would be printed as 0.0%.
_MIN_REPORTED_CORRECTION = 0.0005

_AGEING = {
    "probability": gettext_lazy(
        "The eggs of each stage were shared among the nights that could have produced them. The shares follow the "
        "probability of that stage at each age and at the tow's temperature, combined with the daily spawning curve. "
        "Each night's count was raised for the part that was not yet spawned or had already hatched."
    ),
    "stage_window": gettext_lazy(
        "Each stage was given its mean age at the tow's temperature, adjusted for the time of the tow by at most two "
        "standard deviations (Lo 1985, Eq. 7). The stages were then grouped into days."
    ),
    "night": gettext_lazy(
        "Each stage was aged from the spawning peak of the night that fits it best (Lo 1985, Eq. 8)."
    ),
}
_FITS = {
    "count": gettext_lazy(
        "The curve P₀·exp(−Z·age) was fitted by quasi-likelihood, with a log link, the sampled area as offset and a "
        "variance that grows with the mean."
    ),
    "nonlinear": gettext_lazy("The curve P₀·exp(−Z·age) was fitted by least squares."),
    "log_linear": gettext_lazy(
        "The curve P₀·exp(−Z·age) was fitted as a line through the logarithms, and corrected for their bias."
    ),
    "half_day": gettext_lazy("The curve P₀·exp(−Z·age) was fitted as a line through the logarithms of half-day means."),
}


def egg_sentences(result: DailyResult) -> Iterator[Text]:
    """Say how the eggs were aged and fitted, and how production follows."""
    if not result.survey.has_daily_peak:
        yield from _first_stage_sentences(result)
    else:
        yield from staging_sentences(result)
        if result.settings.mortality_fit == "stage_density":
            yield from _stage_density_sentences(result)
        else:
            yield from _mortality_curve_sentences(result)
        yield _("Production is P₀ multiplied by the area of the spawning ground.")
    if result.survey.development_source:
        yield _("The development curve is from {source}.").format(source=result.survey.development_source)
    if result.settings.net_retention:
        text = _("The net was assumed to retain {percentage:g}% of the eggs.")
        yield text.format(percentage=100 * result.settings.net_retention)


def _first_stage_sentences(result: DailyResult) -> Iterator[Text]:
    yield _(
        "Each tow's production is its stage 1 eggs divided by the duration of that stage, and multiplied by the area "
        "of its station."
    )
    if result.stated_z:
        yield _("It was corrected for deaths within the stage.")
        yield from _stated_z_sentences(result, is_prior=False)
    else:
        yield _("Deaths within the stage were ignored.")


def _stage_density_sentences(result: DailyResult) -> Iterator[Text]:
    yield _(
        "The density of each stage was raised for the deaths up to its mean age. The sum was divided by the time to "
        "hatching at the tow's temperature (McGarvey et al. 2018)."
    )
    yield from _stated_z_sentences(result, is_prior=False)
    yield _("P₀ is the mean over tows, weighted by station area.")


def _mortality_curve_sentences(result: DailyResult) -> Iterator[Text]:
    settings = result.settings
    yield _AGEING[settings.ageing]
    yield from _age_limit_sentences(settings)
    yield _FITS[settings.mortality_fit]
    yield _("Tows were weighted by station area.")
    if settings.mortality_fit == "count" and settings.z_weighting == "neighbours" and settings.z_source != "fixed":
        text = _(
            "For Z alone, each weight was also divided by the density that the neighbouring stations predict, in any "
            "region with at least {count} stations in the fit."
        )
        yield text.format(count=MIN_STATIONS)
    if settings.mortality_fit == "log_linear" and settings.log_linear_zeros == "scale":
        yield _("P₀ was multiplied by the share of samples that have eggs.")
    elif settings.mortality_fit == "log_linear":
        yield _("Samples without eggs were excluded.")
    yield from _stated_z_sentences(result, is_prior=is_stated_z_a_prior(result))
    if len(result.regions) > 1 and settings.z_source != "fixed":
        yield _("The regions share one Z.") if settings.regional_z == "shared" else _("Each region has its own Z.")
    yield _p0_correction_sentence(result)


def _age_limit_sentences(settings: Settings) -> Iterator[Text]:
    if settings.min_age_h is None:
        yield _("Eggs were used from the end of their night's spawning.")
    else:
        yield _("Eggs were used from an age of {age:g} h.").format(age=settings.min_age_h)
    if settings.max_age_h:
        yield _("Eggs older than {age:g} h were not used.").format(age=settings.max_age_h)
    if settings.max_hatched_share:
        text = _("A night's eggs were used until {percentage:g}% of them had hatched at the tow's temperature.")
        yield text.format(percentage=100 * settings.max_hatched_share)


def _stated_z_sentences(result: DailyResult, *, is_prior: bool) -> Iterator[Text]:
    if result.stated_z is None or result.settings.z_source == "series":
        return
    if is_prior:
        text = _(
            "The fitted Z was combined with a prior of {z} per day, with a standard error of {se}. "
            "Each was weighted by its precision."
        )
    else:
        text = _("Z was fixed at {z} per day, with a standard error of {se}.")
    yield text.format(z=rounded(result.stated_z.estimate), se=rounded(result.stated_z.se, digits=2))
    if result.settings.earlier_z:
        text = _("The stated value is the random-effects mean of earlier surveys ({surveys}).")
        yield text.format(surveys=result.settings.earlier_z)


def _p0_correction_sentence(result: DailyResult) -> str:
    largest_divisor = max(region.p0_correction or 1 for region in result.regions)
    share_removed = 1 - 1 / largest_divisor
    if share_removed < _MIN_REPORTED_CORRECTION:
        return ""
    if len(result.regions) > 1:
        text = _("P₀ was lowered by up to {share:.1%}, because the error in Z raises it by that much on average.")
    else:
        text = _("P₀ was lowered by {share:.1%}, because the error in Z raises it by that much on average.")
    return text.format(share=share_removed)
