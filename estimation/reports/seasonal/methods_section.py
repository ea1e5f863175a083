"""How a season's total was calculated, with the settings that it had."""

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.seasonal.components import IN_COMPONENT
from estimation.methods.seasonal.result import SeasonalResult
from estimation.methods.seasonal.settings import WGMEGS, SeasonalSettings
from estimation.reports.blocks import Paragraph
from estimation.reports.grid_text import grid_method
from estimation.reports.numbers import percent
from estimation.reports.seasonal.labels import measure_label
from estimation.reports.seasonal.parts import Part, parts_of


def methods_section(result: SeasonalResult) -> list[Paragraph]:
    """Return the paragraphs on daily spawning, area, time, biomass and errors."""
    settings = result.settings
    paragraphs = [
        Paragraph(_("Daily spawning"), _daily_spawning(result)),
        Paragraph(_("Area"), sentences(_grid(result), _weights(settings), _common_area(settings))),
        Paragraph(_("Time"), sentences(_gap_rule(settings), *_spawning_outside(result))),
    ]
    if result.total.biomass_t:
        paragraphs.append(Paragraph(_("Biomass"), _biomass(result)))
    return [*paragraphs, Paragraph(_("Errors"), _errors(result))]


def _daily_spawning(result: SeasonalResult) -> Text:
    settings = result.settings
    source = _("The total follows Sette and Ahlstrom (1948).")
    if result.preset == WGMEGS:
        source = _("The settings start from the rules of the ICES working group WGMEGS.")
    parts = [source, _("The measure in use is “{measure}”.").format(measure=measure_label(result, settings.measure))]
    if settings.mackerel_curve == "rounded" and result.has_mackerel_curve:
        parts.append(_("Stage 1 lasts exp(6.90 − 1.31·ln T) hours, which is the profile's curve as WGMEGS rounds it."))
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


def _grid(result: SeasonalResult) -> Text:
    return grid_method(result.settings.grid_cell_degrees) if result.uses_grid else ""


def _gap_rule(settings: SeasonalSettings) -> str:
    if settings.gaps == "midpoints":
        return _(
            "A cruise represents its own days, with both ends included. Straight lines join the cruises' midpoints, "
            "and each gap takes the value of the line at its own midpoint."
        )
    return _(
        "A cruise represents its own days, and half of the gap on each side of it. "
        "The first and last cruises take as many days on their outer side as on their inner side."
    )


def _spawning_outside(result: SeasonalResult) -> list[Text]:
    settings = result.settings
    if settings.outside == "shares":
        text = _("The total is divided by {divisor:g}, to allow for the stated shares of spawning outside those days.")
        return [text.format(divisor=1 - settings.share_outside)]
    return [
        IN_COMPONENT(component=part.name, message=_limits(part)) if part.name else _limits(part)
        for part in parts_of(result)
    ]


def _limits(part: Part) -> str:
    if part.season_start and part.season_end:
        text = _("Outside those days, spawning falls in straight lines to zero on {first_day} and on {last_day}.")
    elif part.season_start:
        text = _("Spawning rises in a straight line from zero on {first_day}. It is not counted after those days.")
    elif part.season_end:
        text = _("Spawning falls in a straight line to zero on {last_day}. It is not counted before those days.")
    else:
        text = _("Spawning outside those days is not counted.")
    return text.format(first_day=part.season_start, last_day=part.season_end)


def _biomass(result: SeasonalResult) -> Text:
    parts = [_("Biomass is the season's eggs, divided by realised fecundity and by the sex ratio.")]
    if result.settings.biomass_factor != 1:
        parts.append(_("It is multiplied by k = {factor:g}.").format(factor=result.settings.biomass_factor))
    if result.measured_fecundity_per_g:
        parts.append(_("Realised fecundity comes from the cruises' females, and its error from a bootstrap."))
    return sentences(*parts)


def _errors(result: SeasonalResult) -> Text:
    if result.variance_in_use == "wgmegs":
        return _(
            "The interval comes from the variance of WGMEGS, and from the errors of the stated values. "
            "The CV of a tow is found from the log densities in cells that have several tows with eggs. "
            "A cruise with fewer than two such cells takes the CV of its whole component."
        )
    errors = _(
        "The interval comes from the variation between the stations of each cruise, "
        "and from the errors of the stated values."
    )
    lent_area = _("A filled cell is no further sample: it adds to the weight of the tows that fill it.")
    return sentences(errors, lent_area if result.uses_grid else "")
