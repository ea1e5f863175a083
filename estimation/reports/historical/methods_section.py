"""How a historical series was calculated, in words that follow its settings."""

from epmsite.text import Message, sentences
from epmsite.text import gettext as _
from estimation.methods.historical.result import HistoricalResult
from estimation.methods.historical.settings import MONTH_NAMES, HistoricalSettings
from estimation.reports.blocks import Paragraph
from estimation.reports.numbers import formatted


def methods_section(result: HistoricalResult) -> list[Paragraph]:
    """Return a paragraph for each part of the analysis that the data allowed."""
    paragraphs = [Paragraph(_("Eggs"), _eggs_text(result))]
    days_at_0c = result.larvae.incubation_days_at_0c
    rate_per_c = result.larvae.incubation_rate_per_c
    if days_at_0c and rate_per_c is not None and any(year.incubation_days for year in result.years):
        paragraphs.append(Paragraph(_("Incubation"), _incubation_text(days_at_0c, rate_per_c)))
    if any(year.beta for year in result.years):
        paragraphs += [
            Paragraph(_("Larvae"), _larvae_text(result.settings)),
            Paragraph(_("α and P₀"), _series_text(result.settings)),
            Paragraph(_("Census"), _census_text(result.settings)),
        ]
    return paragraphs


def _eggs_text(result: HistoricalResult) -> Message:
    settings = result.settings
    season = _("The series follows Lo (1985), and uses the tows from {first_month} to {last_month}.").format(
        first_month=MONTH_NAMES[settings.first_month], last_month=MONTH_NAMES[settings.last_month]
    )
    if settings.egg_mean == "plain":
        mean = _("The standing stock is the plain mean of the tows.")
    else:
        mean = _("The standing stock is the weighted negative binomial mean of the tows.")
    regions = _("The regions are weighted by their areas.") if result.regions else _("No regions are used.")
    return sentences(season, mean, regions)


def _incubation_text(days_at_0c: float, rate_per_c: float) -> str:
    text = _(
        "Incubation lasts {days}·exp({rate}·T) days, where T is the mean temperature of the year's tows with eggs."
    )
    return text.format(days=formatted(days_at_0c, "g"), rate=formatted(rate_per_c, "g"))


def _larvae_text(settings: HistoricalSettings) -> str:
    text = _(
        "Each length class has a weighted negative binomial mean. A tow's weight combines its area, the corrections "
        "for the net, and the days that a larva spends in the class. The Pareto curve was fitted by least squares to "
        "the classes with a mean age of up to {days:g} days. Each class was compared with the mean of the curve over "
        "the ages of that class."
    )
    return text.format(days=settings.oldest_days)


def _series_text(settings: HistoricalSettings) -> Message:
    series = _(
        "Series 1 assumes that mortality is constant until hatching. Series 2 assumes that it is constant until the "
        "mean age of the first length class. Both series solve Eq. 10 of Lo (1985)."
    )
    if settings.yolk_sac_stock == "whole":
        stock = _("Series 2 adds that whole class to the eggs, which makes P₀ too high.")
    else:
        stock = _("Series 2 adds to the eggs the part of that class that the larval curve puts below its mean age.")
    if settings.variance == "tows":
        errors = _("Errors were calculated by the delta method, with tows as the sampling units.")
    else:
        errors = _("Errors were calculated by the delta method, with the regression's errors for the larval curve.")
    return sentences(series, stock, errors)


def _census_text(settings: HistoricalSettings) -> Message:
    projection = _(
        "The projected census is the integral of the curve up to an age of {days:g} days, "
        "multiplied by the share of the larvae that the nets catch (Hewitt 1985)."
    )
    parts = [projection.format(days=settings.census_days)]
    if settings.census_factor != 1:
        raising = _("The measured and the projected census are both multiplied by {factor:g} to give annual values.")
        parts.append(raising.format(factor=settings.census_factor))
    return sentences(*parts)
