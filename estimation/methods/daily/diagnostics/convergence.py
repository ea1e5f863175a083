"""The diagnostic of the mortality fit: whether it converged, and whether its Z is plausible and precise."""

from epmsite.text import Message, listed, message_type, plural_message_type, sentences
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.verdict import NO_CURVE, Details, Outcome, two_decimals
from estimation.methods.daily.eggs.daily_peak import STEEP_Z_PER_DAY
from estimation.methods.daily.eggs.mortality import MortalityCurve
from estimation.methods.daily.eggs.stated_z import stated_z
from estimation.methods.daily.result import Verdict
from estimation.methods.statistics.estimates import Estimate, differ_significantly

# An error in Z of this size moves P₀ by about a third.
MAX_Z_SE_PER_DAY = 0.25

SEE_STAGE_1_DEATHS = message_type(
    "convergence.see_stage_1_deaths",
    "The plot of P₀ against Z shows how much the eggs that died during stage 1 would add.",
)
NO_FIT = plural_message_type(
    "convergence.no_fit", "No curve could be fitted in region {names}.", "No curve could be fitted in regions {names}."
)
SHARE_OR_STATE_Z = message_type(
    "convergence.share_or_state_z",
    "Use one Z for all regions. Or use the setting “Source of Z” to draw Z toward a stated value or earlier surveys.",
)
Z_AS_STATED = message_type("convergence.z_as_stated", "Z is {z} per day, with a standard error of {se:.2f}, as stated.")
Z_CONVERGED = message_type(
    "convergence.z_converged", "The fit converged. Z is {z} per day, with a standard error of {se:.2f}."
)
SURVEY_Z = message_type("convergence.survey_z", "The survey alone gives {z} ± {se:.2f}.")
SURVEY_Z_WITH_WEIGHT = message_type(
    "convergence.survey_z_with_weight", "The survey alone gives {z} ± {se:.2f}, and has {weight:.0%} of the weight."
)
Z_CONFLICTS = message_type("convergence.conflict", "The survey's Z conflicts with the stated Z.")
CHECK_STATED_Z = message_type(
    "convergence.check_stated_z", "Check the stated Z, and compare with a run that uses the survey's own Z."
)
SEE_P0_BY_Z = message_type("convergence.see_p0_by_z", "See the plot of P₀ against Z.")
Z_NEGATIVE = message_type("convergence.negative", "Z cannot be negative, because old eggs cannot outnumber young ones.")
Z_TOO_HIGH = message_type("convergence.too_high", "That Z is too high to be plausible.")
CHECK_TIMES = message_type(
    "convergence.check_times",
    "Check the times of the tows and the staging. If they are right, "
    "use the setting “Source of Z” to draw Z toward a stated value or earlier surveys.",
)
Z_IMPRECISE = message_type("convergence.imprecise", "With so large an error in Z, P₀ is poorly determined.")
STATE_Z = message_type(
    "convergence.state_z",
    "If Z is known from elsewhere, use the setting “Source of Z” to draw Z toward a stated value or earlier surveys.",
)


def check_convergence(analysis: Analysis) -> Outcome:
    """Judge the Z of the mortality curve. Of several curves, the most doubtful one is judged."""
    if not analysis.cruise.species.has_daily_peak:
        return Outcome(Verdict.UNTESTED, NO_CURVE(), SEE_STAGE_1_DEATHS())
    unfitted = [name for name, region in analysis.production.regions.items() if region.eggs_per_day is None]
    if unfitted:
        return Outcome(Verdict.CHECK, NO_FIT(count=len(unfitted), names=listed(unfitted)), SHARE_OR_STATE_Z())

    stated = stated_z(analysis.settings)
    curve = _most_doubtful_curve(analysis, stated)
    z = curve.z
    finding = _description_of_z(curve, stated)
    details = Details({"z_per_day": z.value, "se_per_day": z.se, "stated_share": curve.stated_z_weight})
    if differ_significantly(curve.fitted_z, stated):
        return Outcome(Verdict.CHECK, sentences(finding, Z_CONFLICTS()), CHECK_STATED_Z(), details)
    if curve.stated_z_weight == 1:
        return Outcome(Verdict.PASS, finding, SEE_P0_BY_Z(), details)
    if not _is_plausible(z):
        fault = Z_NEGATIVE() if z.value < 0 else Z_TOO_HIGH()
        return Outcome(Verdict.CHECK, sentences(finding, fault), CHECK_TIMES(), details)
    if z.se > MAX_Z_SE_PER_DAY:
        return Outcome(Verdict.CHECK, sentences(finding, Z_IMPRECISE()), STATE_Z(), details)
    return Outcome(Verdict.PASS, finding, details=details)


def _is_plausible(z: Estimate) -> bool:
    return 0 <= z.value <= STEEP_Z_PER_DAY


def _most_doubtful_curve(analysis: Analysis, stated: Estimate | None) -> MortalityCurve:
    """Prefer a curve that conflicts with the stated Z, then one with an implausible Z, then the least precise."""
    curves = [curve for curve, _ in analysis.production.curves]
    return max(
        curves, key=lambda curve: (differ_significantly(curve.fitted_z, stated), not _is_plausible(curve.z), curve.z.se)
    )


def _description_of_z(curve: MortalityCurve, stated: Estimate | None) -> Message:
    is_fixed = curve.stated_z_weight == 1
    wording = Z_AS_STATED if is_fixed else Z_CONVERGED
    used = wording(z=two_decimals(curve.z.value), se=curve.z.se)
    fitted = curve.fitted_z
    if fitted is None or (stated is None and curve.series_z is None):
        return used
    if is_fixed:
        return sentences(used, SURVEY_Z(z=two_decimals(fitted.value), se=fitted.se))
    survey_weight = 1 - curve.stated_z_weight
    return sentences(used, SURVEY_Z_WITH_WEIGHT(z=two_decimals(fitted.value), se=fitted.se, weight=survey_weight))
