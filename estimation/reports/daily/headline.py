"""The leading figures of a cruise's estimate, and what they mean in plain words."""

from epmsite.text import Text, gettext_lazy, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.methods.daily.parameters import ADULT_PARAMETERS, D, F, P, Parameter, R, S, W
from estimation.methods.daily.result import DailyResult, DiagnosticCode, Verdict
from estimation.reports.blocks import KeyFigure, Paragraph
from estimation.reports.daily.egg_weighting import trawl_weighted_sentence
from estimation.reports.method_report import Headline
from estimation.reports.numbers import large, percent, rounded
from estimation.reports.quantities import interval_text

# What would make each parameter more precise.
_REMEDIES: dict[Parameter, str] = {
    P: gettext_lazy("More tows on the spawning ground would reduce it."),
    W: gettext_lazy("More trawls would reduce it."),
    F: gettext_lazy("Batch counts from more hydrated females, and more trawls, would reduce it."),
    S: gettext_lazy("POF readings from more trawls would reduce it."),
    R: gettext_lazy("More trawls would reduce it."),
    D: gettext_lazy("Sampling adults on the cruise itself would reduce it."),
}


def headline_of(result: DailyResult) -> Headline:
    """Lead with biomass. If the data give none, lead with egg production, and say what is lacking."""
    biomass = result.total.biomass_t
    if biomass is None:
        return _without_biomass(result)
    figures = [
        KeyFigure(_("Spawning biomass"), f"{rounded(biomass.estimate)} t"),
        KeyFigure(_("95% interval"), f"{interval_text(biomass.low, biomass.high, like=biomass.estimate)} t"),
        KeyFigure(_("CV"), percent(biomass.cv)),
    ]
    points = [
        Paragraph(_("What it means"), _meaning(result, biomass)),
        Paragraph(_("What limits it"), _largest_uncertainty(result)),
        Paragraph(_("Weighted by trawls"), trawl_weighted_sentence(result)),
        Paragraph(_("Other choices"), _range_of_alternatives(result)),
    ]
    return Headline(figures, [point for point in points if point.text])


def _meaning(result: DailyResult, biomass: Quantity) -> Text:
    weight = _("The mature fish of both sexes in the surveyed area weighed about {biomass} t during the survey.")
    if result.given or result.stated_z or result.borrowed:
        interval = _("Sampling error and the stated errors allow any value from {low} to {high} t.")
    else:
        interval = _("Sampling error alone allows any value from {low} to {high} t.")
    parts = [
        weight.format(biomass=rounded(biomass.estimate)),
        interval.format(
            low=rounded(biomass.low, like=biomass.estimate), high=rounded(biomass.high, like=biomass.estimate)
        ),
        _("Fish that spawned outside the area are not included."),
    ]
    edge = result.diagnostic(DiagnosticCode.EGGS_AT_EDGE)
    if edge and edge.verdict == Verdict.CHECK:
        parts.append(_("Eggs at the edge of the survey show that some did, so the estimate is a minimum."))
    return sentences(*parts)


def _largest_uncertainty(result: DailyResult) -> Text:
    shares = result.total.variance_shares
    if not shares:
        return ""
    parameters = [parameter for parameter in _REMEDIES if parameter in shares]
    largest = max(parameters, key=lambda parameter: shares[parameter])
    text = _("The largest source of uncertainty is “{parameter}”, with {share} of the variance.")
    remedy = _REMEDIES[D] if largest in result.given else _REMEDIES[largest]
    return sentences(text.format(parameter=largest.label, share=percent(shares[largest])), remedy)


def _range_of_alternatives(result: DailyResult) -> str:
    biomasses_t = [row.biomass_t.estimate for row in result.sensitivity or () if row.biomass_t]
    if len(biomasses_t) < 2:
        return ""
    text = ngettext(
        "{count} other analysis of the same data gives {lowest} to {highest} t.",
        "{count} other analyses of the same data give {lowest} to {highest} t.",
        len(biomasses_t),
    )
    return text.format(count=len(biomasses_t), lowest=rounded(min(biomasses_t)), highest=rounded(max(biomasses_t)))


def _without_biomass(result: DailyResult) -> Headline:
    figures = [KeyFigure(_("Spawning biomass"), _("Not estimated"))]
    production = result.total.daily_egg_production
    if production:
        figures.append(KeyFigure(P.label, large(production.estimate, P.unit)))
        figures.append(KeyFigure(_("CV of production"), percent(production.cv)))
    return Headline(figures, [Paragraph(_("Why there is no biomass"), _lacking_parameters(result))])


def _lacking_parameters(result: DailyResult) -> Text:
    needed = (P,) if D in result.given else (P, *ADULT_PARAMETERS)
    failed_regions = [region for region in result.regions if region.biomass_t is None]
    lacking = [
        f"“{parameter.label}”"
        for parameter in needed
        if any(region.quantity(parameter) is None for region in failed_regions)
    ]
    if len(result.regions) > 1:
        text = _("The data of {regions} give no estimate of {parameters}.")
    else:
        text = _("The data give no estimate of {parameters}.")
    region_names = ", ".join(region.name for region in failed_regions)
    cause = text.format(regions=region_names, parameters=", ".join(lacking))
    return sentences(cause if lacking else None, _("The warnings say what is needed."))
