"""How a season's total was calculated, with the settings that it had."""

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.seasonal.result import SeasonalResult
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.reports.blocks import Paragraph
from estimation.reports.numbers import percent
from estimation.reports.seasonal.labels import measure_label


def methods_section(result: SeasonalResult) -> list[Paragraph]:
    """Return the paragraphs on daily spawning, area, time and errors."""
    settings = result.settings
    periods = _(
        "A cruise represents its own days, and half of the gap on each side of it. "
        "The first and last cruises take as many days on their outer side as on their inner side."
    )
    errors = _(
        "The interval comes from the variation between the stations of each cruise, "
        "and from the errors of the stated values."
    )
    return [
        Paragraph(_("Daily spawning"), _daily_spawning(result)),
        Paragraph(_("Area"), sentences(_weights(settings), _common_area(settings))),
        Paragraph(_("Time"), sentences(periods, _spawning_outside(settings))),
        Paragraph(_("Errors"), errors),
    ]


def _daily_spawning(result: SeasonalResult) -> Text:
    settings = result.settings
    parts = [
        _("The total follows Sette and Ahlstrom (1948)."),
        _("The measure in use is “{measure}”.").format(measure=measure_label(result, settings.measure)),
    ]
    if result.has_daily_peak:
        rules = _(
            "The age group of one night is incomplete until {hours:g} h after the peak of spawning. "
            "It is incomplete again when {share} of its eggs are in the last stage."
        )
        parts.append(rules.format(hours=settings.complete_after_h, share=percent(settings.hatching_share)))
    if settings.z_per_day is None:
        parts.append(_("There is no allowance for egg mortality."))
    else:
        parts.append(_("Each measure is raised to allow for the eggs that died before they were caught."))
    return sentences(*parts)


def _weights(settings: SeasonalSettings) -> str:
    if settings.weights == "polygon":
        return _("Tows are weighted by their station areas.")
    return _("Tows are weighted equally.")


def _common_area(settings: SeasonalSettings) -> str:
    if settings.common_area == "own":
        return _("Each cruise represents its own area.")
    if settings.common_area == "mean":
        return _("The cruises are adjusted to their mean area.")
    return _("The cruises are adjusted to an area of {area_km2:,.0f} km².").format(area_km2=settings.common_area_km2)


def _spawning_outside(settings: SeasonalSettings) -> str:
    if settings.outside == "shares":
        text = _("The total is divided by {divisor:g}, to allow for the stated shares of spawning outside those days.")
        return text.format(divisor=1 - settings.share_outside)
    if settings.outside == "dates":
        text = _("Outside those days, spawning falls in straight lines to zero on {first_day} and on {last_day}.")
        return text.format(first_day=settings.season_start, last_day=settings.season_end)
    return _("Spawning outside those days is not counted.")
