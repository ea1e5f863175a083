"""The leading figures of realised fecundity, what they mean, and what was assumed."""

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.methods.fecundity.result import FecundityResult
from estimation.reports.blocks import KeyFigure, Paragraph
from estimation.reports.fecundity.labels import DIGITS, EGGS_PER_G, REALISED
from estimation.reports.fecundity.tables import alternative_name, cv_text, estimate_texts, named_quantities
from estimation.reports.method_report import Headline
from estimation.reports.numbers import rounded
from estimation.reports.quantities import NamedQuantity


def headline(result: FecundityResult) -> Headline:
    """Lead with realised fecundity. If there is none, say so, and let no other number stand in its place."""
    realised = result.realised_fecundity_per_g
    if realised is None:
        meaning = _("The data give only some parts of realised fecundity. A season cannot use this result.")
        return Headline([KeyFigure(REALISED, _("Not estimated"))], [Paragraph(_("What it means"), meaning)])
    estimate, _se, cv, interval = estimate_texts(NamedQuantity(REALISED, EGGS_PER_G, realised))
    figures = [
        KeyFigure(REALISED, f"{estimate} {EGGS_PER_G}"),
        KeyFigure(_("95% interval"), f"{interval} {EGGS_PER_G}"),
        KeyFigure(_("CV"), cv),
    ]
    points = [
        Paragraph(_("What it means"), _meaning(result)),
        Paragraph(_("Other choices"), _other_choices(result, realised)),
        Paragraph(_("Its error"), _error(result)),
    ]
    return Headline(figures, points)


def _meaning(result: FecundityResult) -> Text:
    potential, prevalence, intensity, loss, realised = (estimate_texts(named)[0] for named in named_quantities(result))
    parts = [
        _("A female begins the season with {potential} oocytes for each gram of her weight.").format(
            potential=potential
        )
    ]
    if result.atresia_intensity_per_g:
        text = _("The prevalence of atresia is {prevalence}, and its intensity is {intensity} oocytes/g.")
        parts.append(text.format(prevalence=prevalence, intensity=intensity))
    text = _("She loses {loss} oocytes/g to atresia, and spawns {realised} eggs/g.")
    parts.append(text.format(loss=loss, realised=realised))
    parts.append(_("This is not a biomass. A season divides its eggs by this number to give one."))
    return sentences(*parts)


def _other_choices(result: FecundityResult, realised: Quantity) -> Text:
    parts = []
    zero_count = result.females.zero_intensity
    for other in result.alternatives:
        if other.choice == "zeros_excluded":
            text = ngettext(
                "Without the {count:,} zero, the intensity is {intensity} oocytes/g and the result {realised} eggs/g.",
                "Without the {count:,} zeros, the intensity is {intensity} oocytes/g and the result {realised} eggs/g.",
                zero_count,
            )
            intensity = rounded(other.atresia_intensity_per_g, DIGITS)
            parts.append(
                text.format(
                    count=zero_count, intensity=intensity, realised=rounded(other.realised_fecundity_per_g, DIGITS)
                )
            )
    farthest = max(result.alternatives, key=lambda other: abs(other.realised_fecundity_per_g - realised.estimate))
    text = _("The choice that matters most is “{choice}”, which gives {realised} eggs/g.")
    parts.append(
        text.format(choice=alternative_name(farthest), realised=rounded(farthest.realised_fecundity_per_g, DIGITS))
    )
    if abs(farthest.realised_fecundity_per_g - realised.estimate) > (realised.high - realised.low) / 2:
        parts.append(_("That differs by more than the interval's half width."))
    return sentences(*parts)


def _error(result: FecundityResult) -> Text:
    resampled = result.resampled
    scope = _("The interval covers sampling only, and not the durations of spawning and of atresia.")
    if resampled.cv_by_haul is None:
        return scope
    text = _("Resampling whole hauls gives a CV of {by_haul}, and resampling the females one by one gives {by_female}.")
    return sentences(
        text.format(by_haul=cv_text(resampled.cv_by_haul), by_female=cv_text(resampled.cv_by_female)), scope
    )


def assumptions(result: FecundityResult) -> list[Text]:
    """Return a notice of the durations, which no survey measures, and of where they come from."""
    settings = result.settings
    if result.atretic_loss_per_g is None:
        return []
    text = _("A female was assumed to spawn for {spawning:g} days, and early alpha atresia to last {atresia:g} days.")
    notice = text.format(spawning=settings.spawning_days, atresia=settings.atresia_days)
    if settings.constants_source:
        return [sentences(notice, _("Source: {source}").format(source=settings.constants_source))]
    return [notice]
