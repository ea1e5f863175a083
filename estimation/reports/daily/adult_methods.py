"""The sentences of a methods section that say how the adult parameters were estimated."""

from collections.abc import Collection, Iterator

from epmsite.text import Text, gettext_lazy
from epmsite.text import gettext as _
from estimation.methods.daily.adults.spawning_fraction import allows_for_day_0
from estimation.methods.daily.parameters import F, Parameter, R, S, W
from estimation.methods.daily.plot_data.models import FecundityPlot
from estimation.methods.daily.result import AdultSurveyFacts
from estimation.methods.daily.settings import Settings
from estimation.reports.daily.assumptions import source_sentence

_TRAWL_WEIGHTING = {
    "equal": gettext_lazy("All trawls have the same weight (Picquelle and Stauffer 1985, Eq. 2)."),
    "catch": gettext_lazy("Trawls are weighted by their catch (Picquelle and Stauffer 1985, Eq. 3)."),
    "catch_over_size": gettext_lazy(
        "Trawls are weighted by their catch divided by the measure of size (Picquelle and Stauffer 1985, Eq. 4)."
    ),
    "subsample": gettext_lazy(
        "Trawls are weighted by the size of their subsample (Picquelle and Stauffer 1985, Eq. 5)."
    ),
    "eggs": gettext_lazy("Trawls are weighted by the size of their subsample (Picquelle and Stauffer 1985, Eq. 5)."),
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


def measured_adult_sentences(
    settings: Settings, survey: AdultSurveyFacts, plot: FecundityPlot | None, given: Collection[Parameter]
) -> Iterator[Text]:
    """Say how the parameters that are not `given` were estimated. `plot` is the batch fecundity regression."""
    if given:
        yield _("The other adult parameters are means over trawls.")
    else:
        yield _("The adult parameters are means over trawls.")
    yield _TRAWL_WEIGHTING[settings.trawl_weighting]
    yield from _least_number_sentences(settings)
    if W not in given and settings.predicted_weights == "all":
        yield _("The weights of all mature females were predicted from their ovary-free weights.")
    elif W not in given:
        yield _("The weights of hydrated females were predicted from their ovary-free weights.")
    if F not in given:
        yield from _fecundity_sentences(settings, plot)
    if S not in given:
        yield _SPAWNING_FRACTIONS[settings.spawning_fraction]
        if allows_for_day_0(settings):
            yield _("It is corrected for the oversampling of day-0 females.")
    if R not in given:
        yield _("The sex ratio is by weight.")
    yield from _stage_sentences(survey, given)
    yield from _maturity_sentences(settings)
    if survey.weights == "preserved":
        yield _("Preserved weights were converted to live weight.")


def _least_number_sentences(settings: Settings) -> Iterator[Text]:
    if settings.min_fish_per_trawl:
        text = _("The least number of mature fish in a trawl's random sample was {minimum:,}.")
        yield text.format(minimum=settings.min_fish_per_trawl)
    if settings.min_females_per_trawl:
        text = _("For the female weight, the least number of mature females was {minimum:,}.")
        yield text.format(minimum=settings.min_females_per_trawl)


def _fecundity_sentences(settings: Settings, plot: FecundityPlot | None) -> Iterator[Text]:
    form = plot.form if plot else settings.fecundity_line
    if form == "automatic":
        # No regression could be fitted, so none was chosen.
        return
    yield _FECUNDITY_REGRESSIONS[form]
    if settings.fecundity_line == "automatic" and form != "linear":
        yield _("It was chosen because a straight line was not above zero for every female.")
    if settings.batch_females == "all":
        yield _("The regression includes the females with day-0 POFs.")


def _stage_sentences(survey: AdultSurveyFacts, given: Collection[Parameter]) -> Iterator[Text]:
    if survey.follicle_table_source is not None and S not in given:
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


def regression_error_sentence(settings: Settings) -> Text:
    """Say where the formulas take the error of the batch fecundity regression from."""
    if settings.fecundity_variance == "by_trawl":
        return _("The error of the batch fecundity regression comes from a jackknife, which omits one trawl at a time.")
    return _("The error of the batch fecundity regression follows Picquelle and Stauffer (1985, Eq. 8).")
