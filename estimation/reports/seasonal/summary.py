"""The leading figures of a season, what they mean, and what was assumed."""

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.seasonal.result import SeasonalResult
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.reports.blocks import Paragraph
from estimation.reports.daily.assumptions import source_sentence, stated_value
from estimation.reports.method_report import Headline
from estimation.reports.numbers import large, power_of_ten, rounded
from estimation.reports.quantities import NamedQuantity, estimate_cells, key_figures, spawning_biomass
from estimation.reports.seasonal.alternatives import alternatives_of
from estimation.reports.seasonal.labels import EGGS, EGGS_PER_DAY


def headline(result: SeasonalResult) -> Headline:
    """Lead with biomass if there is one, and otherwise with the eggs."""
    points = [
        Paragraph(_("What it means"), _meaning(result)),
        Paragraph(_("Peak"), _peak(result)),
        Paragraph(_("Other choices"), _range_of_alternatives(result)),
    ]
    return Headline(key_figures(_leading_quantity(result)), points)


def _leading_quantity(result: SeasonalResult) -> NamedQuantity:
    if result.total.biomass_t:
        return spawning_biomass(result.total.biomass_t)
    name = _("Total for the surveyed period") if result.settings.outside == "none" else _("Season's total")
    return NamedQuantity(name, EGGS, result.total.season_eggs)


def _meaning(result: SeasonalResult) -> Text:
    eggs = result.total.season_eggs.estimate
    days = round(result.surveyed_days)
    if result.settings.outside == "none":
        spawned = ngettext(
            "About {eggs} were spawned in the surveyed area, in the {days} day that the cruises represent.",
            "About {eggs} were spawned in the surveyed area, in the {days} days that the cruises represent.",
            days,
        )
    else:
        spawned = _("About {eggs} were spawned in the surveyed area during the season.")
    parts = [spawned.format(eggs=large(eggs, EGGS), days=days)]
    if result.total.biomass_t:
        biomass = estimate_cells(result.total.biomass_t).estimate
        parts.append(
            _("About {biomass} t of mature fish of both sexes are needed to spawn them.").format(biomass=biomass)
        )
    parts.append(_("The interval does not include the uncertainty about spawning between the cruises."))
    return sentences(*parts)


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


def assumptions(settings: SeasonalSettings) -> list[Text]:
    """Return a notice of the stated adult parameters, and one of the stated egg mortality, where there are any."""
    notices: list[Text] = []
    if settings.annual_fecundity_per_g is not None and settings.sex_ratio is not None:
        fecundity = stated_value(
            _("Annual fecundity"), settings.annual_fecundity_per_g, _("eggs/g"), settings.annual_fecundity_cv or 0
        )
        sex_ratio = stated_value(_("Sex ratio"), settings.sex_ratio, _("g female/g"), settings.sex_ratio_cv or 0)
        text = _("These values were entered, and were not calculated from these cruises: {fecundity}; {sex_ratio}.")
        entered = text.format(fecundity=fecundity, sex_ratio=sex_ratio)
        notices.append(sentences(entered, source_sentence(settings.fecundity_source)))
    if settings.z_per_day is not None:
        text = _("Egg mortality was not measured. It was assumed to be {z} per day (standard error {se}).")
        notices.append(text.format(z=f"{settings.z_per_day:g}", se=f"{settings.z_se_per_day:g}"))
    return notices
