"""The methods section of a report, written from the settings that the run had."""

from collections.abc import Iterator

from epmsite.text import Text, gettext_lazy, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.daily.adults.fecundity import LOG_LINK_FORMS
from estimation.methods.daily.adults.spawning_fraction import allows_for_day_0
from estimation.methods.daily.parameters import ADULT_PARAMETERS, D, F, R, S, W
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.settings import Settings
from estimation.reports.blocks import Paragraph
from estimation.reports.daily.assumptions import source_sentence
from estimation.reports.daily.egg_methods import egg_sentences
from estimation.reports.grid_text import grid_method, interpolated_shares

_TRAWL_WEIGHTING = {
    "equal": gettext_lazy("All trawls have the same weight (Picquelle and Stauffer 1985, Eq. 2)."),
    "catch": gettext_lazy("Trawls are weighted by their catch (Picquelle and Stauffer 1985, Eq. 3)."),
    "catch_over_size": gettext_lazy(
        "Trawls are weighted by their catch divided by the measure of size (Picquelle and Stauffer 1985, Eq. 4)."
    ),
    "subsample": gettext_lazy(
        "Trawls are weighted by the size of their subsample (Picquelle and Stauffer 1985, Eq. 5)."
    ),
    "mature_females": gettext_lazy(
        "Trawls are weighted by the mature females sampled, and for the sex ratio by the mature fish of both sexes."
    ),
    "given": gettext_lazy("Each trawl has the statistical weight that was given with it."),
    "given_biomass": gettext_lazy(
        "Trawls are weighted by the biomass that was given with them: for the sex ratio as it stands, and otherwise "
        "divided by their mean fish weight."
    ),
}
_FECUNDITY_REGRESSIONS = {
    "linear": gettext_lazy("Each mature female's batch was predicted from her ovary-free weight by a straight line."),
    "weighted": gettext_lazy(
        "Each mature female's batch was predicted from her ovary-free weight by a weighted straight line."
    ),
    "power": gettext_lazy("Each mature female's batch was predicted from her ovary-free weight by a power curve."),
    "exponential": gettext_lazy(
        "Each mature female's batch was predicted from her ovary-free weight by an exponential curve."
    ),
    "gamma": gettext_lazy(
        "Each mature female's batch was predicted from her ovary-free weight by a gamma regression with a log link."
    ),
    "gamma_power": gettext_lazy(
        "Each mature female's batch was predicted from the logarithm of her ovary-free weight by a gamma regression "
        "with a log link."
    ),
    "negative_binomial": gettext_lazy(
        "Each mature female's batch was predicted from her ovary-free weight by a negative binomial regression with a "
        "log link."
    ),
}
_SPAWNING_FRACTIONS = {
    "day_0": gettext_lazy("The spawning fraction is the share of mature females that were hydrated or had new POFs."),
    "day_1": gettext_lazy("The spawning fraction is the share of mature females with day-1 POFs."),
    "days_1_2": gettext_lazy("The spawning fraction is half of the share of mature females with day-1 or day-2 POFs."),
    "days_0_1": gettext_lazy(
        "The spawning fraction is the mean of two shares of the mature females: those that were hydrated or had new "
        "POFs, and those with day-1 POFs."
    ),
    "wgmegs": gettext_lazy(
        "The spawning fraction follows the rule of the ICES working group WGMEGS. It is half of the share of females "
        "with day-1 or day-2 POFs, among the mature females that were not hydrated."
    ),
}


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
        yield from _measured_adult_sentences(result)
    elif not result.given:
        yield _("No adults were sampled.")


def _measured_adult_sentences(result: DailyResult) -> Iterator[Text]:
    settings = result.settings
    if result.given:
        yield _("The other adult parameters are means over trawls.")
    else:
        yield _("The adult parameters are means over trawls.")
    yield _TRAWL_WEIGHTING[settings.trawl_weighting]
    yield from _least_number_sentences(settings)
    if W not in result.given and settings.predicted_weights == "all":
        yield _("The weights of all mature females were predicted from their ovary-free weights.")
    elif W not in result.given:
        yield _("The weights of hydrated females were predicted from their ovary-free weights.")
    if F not in result.given:
        yield from _fecundity_sentences(result)
    if S not in result.given:
        yield _SPAWNING_FRACTIONS[settings.spawning_fraction]
        if allows_for_day_0(settings):
            yield _("It is corrected for the oversampling of day-0 females.")
    if R not in result.given:
        yield _("The sex ratio is by weight.")
    yield from _stage_sentences(result)
    yield from _maturity_sentences(settings)
    if result.survey.weights == "preserved":
        yield _("Preserved weights were converted to live weight.")


def _least_number_sentences(settings: Settings) -> Iterator[Text]:
    if settings.min_fish_per_trawl:
        text = _("The least number of mature fish in a trawl's random sample was {minimum:,}.")
        yield text.format(minimum=settings.min_fish_per_trawl)
    if settings.min_females_per_trawl:
        text = _("For the female weight, the least number of mature females was {minimum:,}.")
        yield text.format(minimum=settings.min_females_per_trawl)


def _fecundity_sentences(result: DailyResult) -> Iterator[Text]:
    settings = result.settings
    plot = result.evidence.fecundity
    form = plot.form if plot else settings.fecundity_line
    if form == "automatic":
        # No regression could be fitted, so none was chosen.
        return
    yield _FECUNDITY_REGRESSIONS[form]
    if settings.fecundity_line == "automatic" and form != "linear":
        yield _("It was chosen because a straight line was not above zero for every female.")
    if settings.batch_females == "all":
        yield _("The regression includes the females with day-0 POFs.")


def _stage_sentences(result: DailyResult) -> Iterator[Text]:
    survey = result.survey
    if survey.follicle_table_source is not None and S not in result.given:
        yield _(
            "A table in the species profile turned each follicle stage and the hour of capture into the probability "
            "of each spawning day. The error of that table is not in the intervals."
        )
        yield source_sentence(survey.follicle_table_source)
    if survey.maturity_scale_source is not None:
        yield _("Maturity stages were interpreted by the scale in the species profile.")
        yield source_sentence(survey.maturity_scale_source)


def _maturity_sentences(settings: Settings) -> Iterator[Text]:
    if settings.small_ovary_rule:
        yield _(
            "Females of 12 g or less whose ovary is at most 1% of their ovary-free weight were classed as immature."
        )
    if settings.mature_atretic_states != "recorded":
        text = _("Where the atretic state was read, females in states {states} were classed as mature.")
        yield text.format(states=settings.mature_atretic_states.replace("-", "–"))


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
    if result.given or result.stated_z:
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
    if result.evidence.fecundity and settings.fecundity_variance == "by_trawl":
        yield _("The error of the batch fecundity regression comes from a jackknife, which omits one trawl at a time.")
    elif result.evidence.fecundity:
        yield _("The error of the batch fecundity regression follows Picquelle and Stauffer (1985, Eq. 8).")
    yield _(
        "Errors were combined by the delta method, with the covariances between adult parameters (Parker 1985, Eq. 9)."
    )
