"""The leading figures of a season, what they mean, and what was assumed."""

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.seasonal.result import InterpolatedShares, SeasonalResult
from estimation.reports.blocks import Paragraph
from estimation.reports.daily.assumptions import source_sentence, stated_value
from estimation.reports.method_report import Headline
from estimation.reports.numbers import large, percent, power_of_ten, rounded
from estimation.reports.quantities import NamedQuantity, estimate_cells, key_figures, spawning_biomass
from estimation.reports.seasonal.alternatives import alternatives_of
from estimation.reports.seasonal.labels import EGGS, EGGS_PER_DAY


def headline(result: SeasonalResult) -> Headline:
    """Lead with biomass if there is one, and otherwise with the eggs."""
    points = [
        Paragraph(_("What it means"), _meaning(result)),
        *_components(result),
        *_interpolated_in_time(result),
        Paragraph(_("Peak"), _peak(result)),
        Paragraph(_("Other choices"), _range_of_alternatives(result)),
    ]
    estimate, interval, cv = key_figures(_leading_quantity(result))
    if _lacks_a_cv(result):
        interval = interval._replace(label=_("95% interval (incomplete)"))
        cv = cv._replace(label=_("CV (incomplete)"))
    return Headline([estimate, interval, cv], points)


def _lacks_a_cv(result: SeasonalResult) -> bool:
    return bool(_missing_cv_sentences(result))


def _missing_cv_sentences(result: SeasonalResult) -> list[str]:
    """Return a sentence for each error that the interval of the biomass omits."""
    if result.total.biomass_t is None:
        return []
    lacks = []
    if result.settings.annual_fecundity_cv is None and result.measured_fecundity_per_g is None:
        lacks.append(_("No CV was given for fecundity, so the interval omits its error and is too narrow."))
    if result.settings.sex_ratio_cv is None:
        lacks.append(_("No CV was given for the sex ratio, so the interval omits its error and is too narrow."))
    return lacks


def _leading_quantity(result: SeasonalResult) -> NamedQuantity:
    if result.total.biomass_t:
        return spawning_biomass(result.total.biomass_t)
    name = _("Season's total") if result.counts_outer_days else _("Total for the surveyed period")
    return NamedQuantity(name, EGGS, result.total.season_eggs)


def _meaning(result: SeasonalResult) -> Text:
    eggs = result.total.season_eggs.estimate
    days = round(result.surveyed_days + sum(gap.days for part in result.components for gap in part.gaps))
    if result.counts_outer_days:
        spawned = _("About {eggs} were spawned in the surveyed area during the season.")
    elif len(result.components) > 1:
        spawned = _("About {eggs} were spawned in the surveyed area, in the days that the cruises represent.")
    else:
        spawned = ngettext(
            "About {eggs} were spawned in the surveyed area, in the {days} day that the cruises represent.",
            "About {eggs} were spawned in the surveyed area, in the {days} days that the cruises represent.",
            days,
        )
    parts = [spawned.format(eggs=large(eggs, EGGS), days=days)]
    if result.total.biomass_t:
        biomass = estimate_cells(result.total.biomass_t).estimate
        parts.append(
            _("About {biomass} t of mature fish of both sexes are needed to spawn them.").format(biomass=biomass)
        )
    parts.append(_("The interval does not include the uncertainty about spawning between the cruises."))
    return sentences(*parts, *_missing_cv_sentences(result))


def _components(result: SeasonalResult) -> list[Paragraph]:
    if len(result.components) < 2:
        return []
    text = _("Component {component} spawned {eggs}, which is {share}.")
    total = result.total.season_eggs.estimate
    parts = [
        text.format(
            component=part.component,
            eggs=large(part.season_eggs.estimate, EGGS, like=total),
            share=percent(part.season_eggs.estimate / total),
        )
        for part in result.components
    ]
    return [Paragraph(_("Components"), sentences(*parts))]


def _interpolated_in_time(result: SeasonalResult) -> list[Paragraph]:
    """Return a point on the days without a cruise. On a grid, a notice gives them together with the filled cells."""
    if result.interpolated is None or result.uses_grid:
        return []
    text = _("Days without a cruise give {in_time} of the eggs.")
    return [Paragraph(_("Interpolated"), text.format(in_time=percent(result.interpolated.in_time)))]


def _interpolation_notice(shares: InterpolatedShares) -> str:
    text = _(
        "Of the total, {in_all} is interpolated. Grid cells that were filled from their neighbours give {in_space} of "
        "the eggs, and days without a cruise give {in_time}."
    )
    return text.format(
        in_space=percent(shares.in_space), in_time=percent(shares.in_time), in_all=percent(shares.in_space_or_time)
    )


def _peak(result: SeasonalResult) -> str:
    peak = max(result.cruises, key=lambda cruise: cruise.daily_egg_production.estimate)
    return _("The highest production was {production}, on cruise {cruise} ({first_day} to {last_day}).").format(
        production=large(peak.daily_egg_production.estimate, EGGS_PER_DAY),
        cruise=peak.cruise,
        first_day=peak.first_day,
        last_day=peak.last_day,
    )


def _range_of_alternatives(result: SeasonalResult) -> str:
    totals = [alternative.season_eggs for alternative in alternatives_of(result)]
    eggs = result.total.season_eggs.estimate
    text = ngettext(
        "The {count} way of calculating the total gives {lowest} to {highest}.",
        "The {count} ways of calculating the total give {lowest} to {highest}.",
        len(totals),
    )
    lowest = rounded(min(totals) / power_of_ten(eggs).divisor)
    return text.format(count=len(totals), lowest=lowest, highest=large(max(totals), EGGS, like=eggs))


def _entered_value(name: str, value: float, unit: str, cv: float | None) -> str:
    if cv is None:
        return _("{name} ({value:,.10g} {unit}, with no CV)").format(name=name, value=value, unit=unit)
    return stated_value(name, value, unit, cv)


def assumptions(result: SeasonalResult) -> list[Text]:
    """Return notices of what a grid interpolated, of the stated adult parameters, and of a stated egg mortality."""
    settings = result.settings
    notices: list[Text] = []
    if result.interpolated and result.uses_grid:
        notices.append(_interpolation_notice(result.interpolated))
    if result.total.biomass_t and settings.sex_ratio is not None:
        values = []
        if settings.annual_fecundity_per_g is not None:
            fecundity = settings.annual_fecundity_per_g
            values.append(_entered_value(_("Annual fecundity"), fecundity, _("eggs/g"), settings.annual_fecundity_cv))
        values.append(_entered_value(_("Sex ratio"), settings.sex_ratio, _("g female/g"), settings.sex_ratio_cv))
        if settings.biomass_factor != 1:
            values.append(_("Factor for biomass ({factor:g})").format(factor=settings.biomass_factor))
        text = _("These values were entered, and were not calculated from these cruises: {values}.")
        notices.append(sentences(text.format(values="; ".join(values)), source_sentence(settings.fecundity_source)))
    if settings.z_per_day is not None:
        text = _("Egg mortality was not measured. It was assumed to be {z} per day (standard error {se}).")
        notices.append(text.format(z=f"{settings.z_per_day:g}", se=f"{settings.z_se_per_day:g}"))
    return notices
