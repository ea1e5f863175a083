"""The notices of what an estimate took from elsewhere, and of the choices that it depends on most."""

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import MethodResult
from estimation.methods.daily.adults.rule_choices import RULES_DIFFER
from estimation.methods.daily.choices import other_choices_that_differ
from estimation.methods.daily.local.weighting import LARGE_CHANGE
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.settings import GIVEN_SETTINGS, AdultSettings
from estimation.reports.numbers import percent, rounded


def stated_value(name: Text, value: float, unit: Text, cv: float) -> str:
    """Write a value that a user stated, as an item of a list."""
    return _("{name} ({value:,.10g} {unit}, CV {cv})").format(name=name, value=value, unit=unit, cv=percent(cv))


def given_parameters_notices(settings: AdultSettings) -> list[Text]:
    """Return a notice of the adult parameters that came from elsewhere, if any did."""
    values = []
    for parameter, (value_name, cv_name) in GIVEN_SETTINGS.items():
        value = getattr(settings, value_name)
        if value is not None:
            to_four_digits = float(f"{value:.4g}")
            values.append(stated_value(parameter.label, to_four_digits, parameter.unit, getattr(settings, cv_name)))
    if not values:
        return []
    notice = sentences(
        _("Taken from elsewhere, and not from this cruise's fish: {values}.").format(values="; ".join(values)),
        source_sentence(settings.given_source),
        _("The estimate is valid only if the fish of this survey were similar to those."),
    )
    return [notice]


def rule_notices(result: MethodResult) -> list[Text]:
    """Return a notice that the rules for the spawning fraction give very different biomasses, if they do."""
    return [warning.message for warning in result.warnings if warning.code == RULES_DIFFER.code]


def choice_notices(result: DailyResult) -> list[Text]:
    """Return the notices that defensible choices give very different biomasses."""
    # A saved run gains its sensitivity table after its warnings are stored, so the table itself is read here.
    other_choices = other_choices_that_differ(result.total.biomass_t, result.sensitivity)
    weighting = [warning.message for warning in result.warnings if warning.code == LARGE_CHANGE.code]
    return [*weighting, *rule_notices(result), *([other_choices] if other_choices else [])]


def source_sentence(source: str | None) -> str:
    """Say where stated values come from, in the user's own words."""
    if not source:
        return _("The source is not stated.")
    return _("Source: {source}.").format(source=source.rstrip("."))


def is_stated_z_a_prior(result: DailyResult) -> bool:
    """Whether the survey's own tows had any weight in Z, beside the stated value."""
    return any(region.z_per_day and region.stated_z_weight < 1 for region in result.regions)


def stated_z_notices(result: DailyResult) -> list[Text]:
    """Return a notice of the egg mortality that was fixed or taken as a prior, if there was one."""
    if result.stated_z is None or result.settings.z_source == "series":
        return []
    if is_stated_z_a_prior(result):
        text = _("Egg mortality was combined with a prior of {z} per day (standard error {se}).")
    else:
        text = _("Egg mortality was not measured. It was assumed to be {z} per day (standard error {se}).")
    notice = text.format(z=rounded(result.stated_z.estimate), se=rounded(result.stated_z.se, digits=2))
    if result.settings.z_source == "earlier":
        return [sentences(notice, _("That value comes from earlier surveys."))]
    return [notice]
