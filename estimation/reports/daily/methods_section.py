"""The methods section of a report, written from the settings that the run had."""

from collections.abc import Iterator

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.daily.adults.fecundity import LOG_LINK_FORMS
from estimation.methods.daily.parameters import ADULT_PARAMETERS, D
from estimation.methods.daily.result import DailyResult
from estimation.reports.blocks import Paragraph
from estimation.reports.daily.adult_methods import measured_adult_sentences, regression_error_sentence
from estimation.reports.daily.assumptions import source_sentence
from estimation.reports.daily.egg_methods import egg_sentences
from estimation.reports.daily.egg_weighting import egg_weighting_sentences
from estimation.reports.grid_text import grid_method, interpolated_shares


def methods_section(result: DailyResult) -> list[Paragraph]:
    """Return a paragraph each on the model, the area, the eggs, the adults and the uncertainty."""
    model = _(
        "The daily egg production method (Parker 1985; Picquelle and Stauffer 1985) divides the eggs spawned in a day, "
        "P, by the eggs that a gram of mature fish spawns in a day, D = R·F·S/W."
    )
    return [
        Paragraph(_("Model"), model),
        Paragraph(_("Area"), sentences(*_area_sentences(result))),
        Paragraph(_("Eggs"), sentences(*egg_sentences(result))),
        Paragraph(_("Adults"), sentences(*_adult_sentences(result))),
        Paragraph(_("Uncertainty"), sentences(*_error_sentences(result))),
    ]


def _area_sentences(result: DailyResult) -> Iterator[Text]:
    settings = result.settings
    survey = result.survey
    if result.grid:
        yield grid_method(result.grid.generated_cell_degrees)
        yield interpolated_shares(result.grid)
    else:
        yield _station_areas_sentence(0 if settings.station_areas == "computed" else survey.given_station_areas)
    if survey.has_daily_peak:
        yield _strata_sentence(0 if settings.strata == "computed" else survey.given_strata)
    regions = len(result.regions)
    if regions == 1:
        yield _("The survey was estimated as a whole.")
    else:
        text = ngettext(
            "{count} region was estimated separately.",
            "The {count} regions were estimated separately, and then summed.",
            regions,
        )
        yield text.format(count=regions)


def _station_areas_sentence(share_given: float) -> str:
    if share_given == 1:
        return _("The station areas were given with the tows.")
    if share_given == 0:
        return _(
            "The station areas are polygons of perpendicular bisectors, cut by the coast (Sette and Ahlstrom 1948)."
        )
    return _(
        "Some station areas were given with the tows. The others are polygons of perpendicular bisectors, cut by the "
        "coast (Sette and Ahlstrom 1948)."
    )


def _strata_sentence(share_given: float) -> str:
    if share_given == 1:
        return _("The spawning ground, stratum 1, was given with the tows.")
    if share_given == 0:
        return _("The spawning ground, stratum 1, is the tows with eggs and the empty tows among them.")
    return _(
        "The spawning ground, stratum 1, was given with some tows. Of the others, it includes those with eggs and the "
        "empty tows among them."
    )


def _adult_sentences(result: DailyResult) -> Iterator[Text]:
    if result.given:
        names = ", ".join(f"“{parameter.label}”" for parameter in result.given)
        yield _("Taken from elsewhere: {parameters}.").format(parameters=names)
        yield source_sentence(result.settings.given_source)
    uses_own_fish = D not in result.given and result.survey.fish > 0
    if uses_own_fish and set(ADULT_PARAMETERS) - set(result.given):
        yield from measured_adult_sentences(result.settings, result.survey, result.evidence.fecundity, result.given)
        yield from egg_weighting_sentences(result)
    elif not result.given:
        yield _("No adults were sampled.")


def _error_sentences(result: DailyResult) -> Iterator[Text]:
    if result.bootstrap:
        yield from _bootstrap_sentences(result.bootstrap.replicates, result.bootstrap.seed, result.bootstrap.failed)
        if result.evidence.fecundity and result.evidence.fecundity.form in LOG_LINK_FORMS:
            yield _(
                "The errors of F and D come from the width of the central 95% of the replicates, because a few "
                "replicates can have a far too steep batch fecundity curve."
            )
    else:
        yield from _formula_sentences(result)
    if result.settings.intervals == "skewed":
        yield _("Intervals are on the log scale, with Student's t.")
    elif result.bootstrap:
        yield _("Intervals are the 2.5th and 97.5th percentiles of the replicates.")
    else:
        yield _("Intervals are ± 1.96 standard errors, cut at zero.")
    if result.given or result.stated_z or result.borrowed:
        yield _("They cover sampling error, and the stated errors of values from elsewhere.")
    else:
        yield _("They cover sampling error only.")


def _bootstrap_sentences(replicates: int, seed: int, failed: int) -> Iterator[Text]:
    text = ngettext(
        "Errors come from {count:,} bootstrap replicate (seed {seed}).",
        "Errors come from {count:,} bootstrap replicates (seed {seed}).",
        replicates,
    )
    yield text.format(count=replicates, seed=seed)
    yield _("Each drew tows and trawls with replacement within their regions, and repeated every fit.")
    if failed:
        text = ngettext("{count:,} replicate gave no estimate.", "{count:,} replicates gave no estimate.", failed)
        yield text.format(count=failed)


def _formula_sentences(result: DailyResult) -> Iterator[Text]:
    settings = result.settings
    if not result.survey.has_daily_peak:
        yield _("The error of production is that of a weighted mean over tows.")
    elif settings.mortality_fit in ("count", "stage_density") or result.stated_z:
        yield _("The errors of P₀ and Z come from a jackknife, which omits one tow at a time.")
    else:
        yield _("The errors of P₀ and Z are those of the regression, which treats the days of one tow as independent.")
    if result.survey.has_daily_peak and settings.production_variance == "printed":
        yield _("The share of the area was not squared in the variance, as Picquelle and Stauffer (1985) print it.")
    if result.evidence.fecundity:
        yield regression_error_sentence(settings)
    yield _(
        "Errors were combined by the delta method, with the covariances between adult parameters (Parker 1985, Eq. 9)."
    )
