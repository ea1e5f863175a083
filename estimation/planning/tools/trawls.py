"""The tool that finds the trawls and the fish per trawl for a target CV of the spawning fraction."""

import math
from typing import NamedTuple

import numpy as np
from pydantic.dataclasses import dataclass

from epmsite.text import Message, Text, message_type, plural_message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.fish import prepare_adults
from estimation.methods.daily.adults.samples import TrawlSamples
from estimation.methods.daily.adults.spawning_fraction import spawning_females
from estimation.methods.daily.settings import Settings
from estimation.planning.trawls import MIN_PLANNED_TRAWLS, Sampling, SamplingCosts, TrawlPlan, observed_sampling
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable, numbers_table
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Layer, Line, Points
from estimation.reports.numbers import MISSING, rounded
from estimation.studies.outcome import Outcome
from estimation.studies.tool import SETTINGS, Inputs, Tool
from surveys.domain.cruise import CruiseTables

MAX_CORRELATION = 0.99
# The table lists about these multiples of the fewest trawls that reach the target.
_TRAWL_MULTIPLES = np.array([0.5, 0.75, 1, 1.2, 1.5, 2, 2.5, 3])
# The figure has a line for each of these multiples of the target CV.
_COLOURS_BY_CV_MULTIPLE = {0.8: GREY, 1: BLUE, 1.25: INK}

COSTS_AND_LIMITS = _("Costs and limits")
FROM_THE_CRUISE = _("From the cruise")
UNREACHABLE = _("Cannot be reached")

NO_BASIS = message_type(
    "trawl_plan.no_basis", "Choose an earlier cruise, or type both the spawning fraction and the correlation."
)
NO_FISH = message_type(
    "trawl_plan.no_fish",
    "Cruise {cruise} has no fish. Choose another cruise, or type both the spawning fraction and the correlation.",
)
IMPOSSIBLE_CORRELATION = message_type(
    "trawl_plan.impossible_correlation",
    "The cruise gives a correlation of {correlation:.3g}, so EPM used the nearest possible value. "
    "Also try typing a correlation, such as 0.05.",
)
BASIS = message_type(
    "trawl_plan.basis",
    "The spawning fraction is {spawning_fraction:.3g}, and the correlation within trawls is {correlation:.3g}.",
)
BOTH_TYPED = message_type("trawl_plan.both_typed", "Both values were typed.")
ONE_TYPED = message_type("trawl_plan.one_typed", "One value was typed, and the other is from cruise {cruise}.")
NEITHER_TYPED = message_type("trawl_plan.neither_typed", "Both values are from cruise {cruise}.")
CHEAPEST = plural_message_type(
    "trawl_plan.cheapest", "{trawls:,} trawls of {count:,} female", "{trawls:,} trawls of {count:,} females"
)
IDEAL = message_type(
    "trawl_plan.ideal",
    "The cheapest plan is {trawls:,.1f} trawls of {females:,.1f} mature females (Picquelle 1985, Eqs. 12 and 13).",
)
TARGET_CV = message_type("trawl_plan.target", "A CV of {cv:.1%}")
TRAWLS_NEEDED = plural_message_type(
    "trawl_plan.trawls_needed",
    "The target needs {trawls:,} trawls, with {count:,} female from each.",
    "The target needs {trawls:,} trawls, with {count:,} females from each.",
)
TRAWL_LIMIT = plural_message_type(
    "trawl_plan.limit",
    "With {count:,} trawl, no number of fish reaches the target.",
    "With {count:,} trawls or fewer, no number of fish reaches the target.",
)
OVER_THE_LIMIT = message_type("trawl_plan.over_the_limit", "{females:,.1f} (over the limit)")
CV_LINE = message_type("trawl_plan.cv_line", "CV {cv:.1%}")
COMBINATIONS_TITLE = message_type("trawl_plan.combinations", "Ways to reach a CV of {cv:.1%}")


@dataclass(frozen=True)
class TrawlSettings(MethodSettings):
    """The target, the population and the costs."""

    target_cv: float = setting(0.125, Option(SETTINGS, _("Target CV"), _("Type 0.125 for 12.5%."), low=0.005, high=1))
    spawning_fraction: float | None = setting(
        None,
        Option(
            SETTINGS,
            _("Spawning fraction (per day)"),
            _("The example in Picquelle (1985) uses 0.1."),
            low=0.001,
            high=0.99,
            blank=FROM_THE_CRUISE,
        ),
    )
    correlation: float | None = setting(
        None,
        Option(
            SETTINGS,
            _("Correlation within trawls, ρ"),
            _("For northern anchovy in 1982, it was 0.0448."),
            high=MAX_CORRELATION,
            blank=FROM_THE_CRUISE,
        ),
    )
    trawl_cost: float = setting(
        1000,
        Option(
            COSTS_AND_LIMITS,
            _("Cost of a trawl"),
            _("Use any unit. The example in Picquelle (1985) has 1,000 for a trawl and 25 for a female."),
            low=0.001,
            high=1e9,
        ),
    )
    fish_cost: float = setting(25, Option(COSTS_AND_LIMITS, _("Cost of reading one female"), low=0.001, high=1e9))
    most_trawls: int | None = setting(
        None, Option(COSTS_AND_LIMITS, _("Maximum trawls"), low=2, high=100_000, kind=int, blank=_("No limit"))
    )
    most_fish: int = setting(50, Option(COSTS_AND_LIMITS, _("Maximum females per trawl"), low=1, high=2000, kind=int))

    @property
    def costs(self) -> SamplingCosts:
        return SamplingCosts(self.trawl_cost, self.fish_cost)


class _Combination(NamedTuple):
    """One way to reach the target. The females and the cost are None if this many trawls cannot reach it."""

    trawls: float
    females_per_trawl: float | None
    cost: float | None


def _plan_trawls(inputs: Inputs[TrawlSettings]) -> Outcome:
    settings = inputs.settings
    sampling, source = _sampling_and_source(inputs)
    plan = sampling.cheapest_plan(settings.target_cv, settings.costs, settings.most_trawls, settings.most_fish)
    min_trawls = sampling.whole_trawls_for(settings.target_cv, settings.most_fish)
    combinations = _combinations(sampling, min_trawls, settings)
    cheapest = {
        "trawls": plan.trawls if plan else None,
        "females_per_trawl": plan.fish_per_trawl if plan else None,
        "spawning_fraction": sampling.spawning_fraction,
        "correlation": sampling.correlation,
    }
    return Outcome(
        figures=_key_figures(sampling, plan, settings),
        points=_summary_points(sampling, source, plan, min_trawls, settings),
        blocks=[_figure(sampling, plan, min_trawls, settings), _combinations_table(combinations, settings)],
        data={"cheapest": [cheapest], "ways": [combination._asdict() for combination in combinations]},
    )


def _sampling_and_source(inputs: Inputs[TrawlSettings]) -> tuple[Sampling, Message]:
    """Return the spawning fraction and the correlation, and where they are from. A typed value overrules the cruise."""
    spawning_fraction = inputs.settings.spawning_fraction
    correlation = inputs.settings.correlation
    if spawning_fraction is not None and correlation is not None:
        return Sampling(spawning_fraction, correlation), BOTH_TYPED()
    if not inputs.cruises:
        raise EstimateError(NO_BASIS())
    (cruise,) = inputs.cruises
    source = NEITHER_TYPED if spawning_fraction is None and correlation is None else ONE_TYPED
    observed = _sampling_of(cruise)
    if spawning_fraction is None:
        spawning_fraction = observed.spawning_fraction
    if correlation is None:
        correlation = min(max(observed.correlation, 0), MAX_CORRELATION)
        if not 0 <= observed.correlation < 1:
            inputs.warning_log.warn(IMPOSSIBLE_CORRELATION(correlation=observed.correlation))
    return Sampling(spawning_fraction, correlation), source(cruise=cruise.code)


def _sampling_of(cruise: CruiseTables) -> Sampling:
    cruise = records_in_use(cruise, WarningLog())
    if cruise.fish.empty:
        raise EstimateError(NO_FISH(cruise=cruise.code))
    fish = prepare_adults(cruise, Settings(), WarningLog()).fish
    # The default rule counts day 1, and corrects for the day-0 females, of which trawls catch too many.
    day_1_females, females = spawning_females(TrawlSamples(cruise.trawls, fish), Settings())
    return observed_sampling(day_1_females, females)


def _key_figures(sampling: Sampling, plan: TrawlPlan | None, settings: TrawlSettings) -> list[KeyFigure]:
    if plan:
        return [
            KeyFigure(_("Cheapest"), CHEAPEST(trawls=plan.trawls, count=plan.fish_per_trawl)),
            KeyFigure(_("Cost"), f"{settings.costs.total(*plan):,.0f}"),
            KeyFigure(_("CV"), f"{sampling.cv(*plan):.1%}"),
        ]
    # Only a limit on the trawls can put the target out of reach.
    assert settings.most_trawls is not None
    best_cv = sampling.cv(settings.most_trawls, settings.most_fish)
    return [
        KeyFigure(TARGET_CV(cv=settings.target_cv), UNREACHABLE),
        KeyFigure(_("Best CV within the limits"), f"{best_cv:.1%}"),
    ]


def _summary_points(
    sampling: Sampling, source: Message, plan: TrawlPlan | None, min_trawls: int, settings: TrawlSettings
) -> list[Paragraph]:
    basis = BASIS(spawning_fraction=sampling.spawning_fraction, correlation=sampling.correlation)
    points = [Paragraph(_("Basis"), sentences(basis, source))]
    ideal_females = sampling.cheapest_fish(settings.trawl_cost, settings.fish_cost)
    if plan is None:
        points.append(Paragraph(_("What is needed"), TRAWLS_NEEDED(trawls=min_trawls, count=settings.most_fish)))
    elif math.isfinite(ideal_females):
        ideal = IDEAL(trawls=sampling.trawls_for(settings.target_cv, ideal_females), females=ideal_females)
        points.append(Paragraph(_("Without limits or rounding"), ideal))
    too_few_trawls = math.floor(sampling.limiting_trawls(settings.target_cv))
    if too_few_trawls > 0:
        points.append(Paragraph(_("The limit"), TRAWL_LIMIT(count=too_few_trawls)))
    return points


def _combinations(sampling: Sampling, min_trawls: int, settings: TrawlSettings) -> list[_Combination]:
    step = _round_step(min_trawls / 3)
    round_counts = np.round(min_trawls * _TRAWL_MULTIPLES / step) * step
    combinations = []
    for trawls in np.unique(np.maximum(round_counts, MIN_PLANNED_TRAWLS)).tolist():
        females = sampling.fish_for(settings.target_cv, trawls)
        cost = None if females is None else settings.costs.total(trawls, females)
        combinations.append(_Combination(trawls, females, cost))
    return combinations


def _round_step(limit: float) -> int:
    """Return the largest of 1, 5, 10, 50, 100 and so on that does not exceed the limit, or else 1."""
    if limit < 1:
        return 1
    power_of_ten: int = 10 ** math.floor(math.log10(limit))
    return 5 * power_of_ten if limit >= 5 * power_of_ten else power_of_ten


def _combinations_table(combinations: list[_Combination], settings: TrawlSettings) -> TextTable:
    rows: list[list[Text]] = []
    for trawls, females, cost in combinations:
        if females is None:
            rows.append([f"{trawls:,.0f}", UNREACHABLE, MISSING, MISSING])
            continue
        females_cell = OVER_THE_LIMIT(females=females) if females > settings.most_fish else f"{females:,.1f}"
        rows.append([f"{trawls:,.0f}", females_cell, rounded(females * trawls), rounded(cost)])
    return numbers_table(
        title=COMBINATIONS_TITLE(cv=settings.target_cv),
        headings=[_("Trawls"), _("Females per trawl"), _("Total females"), _("Cost")],
        rows=rows,
        note=_("Count only the trawls that catch mature females."),
    )


def _figure(sampling: Sampling, plan: TrawlPlan | None, min_trawls: int, settings: TrawlSettings) -> Figure:
    females = np.geomspace(1, settings.most_fish, 60).tolist()
    layers: list[Layer] = []
    for multiple, colour in _COLOURS_BY_CV_MULTIPLE.items():
        cv = settings.target_cv * multiple
        trawls = [sampling.trawls_for(cv, count) for count in females]
        layers.append(Line(CV_LINE(cv=cv), trawls, females, colour, dashed=multiple != 1))
    if plan:
        layers.append(Points(_("Cheapest"), [plan.trawls], [plan.fish_per_trawl], ORANGE, size=9, marker="diamond"))
    return Figure(
        key="trawls",
        title=_("Trawls against females per trawl"),
        caption=_("Each line joins the plans that give one CV of the spawning fraction."),
        x=Axis(_("Trawls"), (0, 4 * min_trawls)),
        y=Axis(_("Mature females per trawl"), (0, 1.05 * settings.most_fish)),
        layers=layers,
    )


TRAWLS = Tool(
    title=_("Trawls and fish per trawl"),
    about=_("Finds the combinations that reach a target CV of the spawning fraction, and the cheapest of them."),
    calculate=_plan_trawls,
    settings_class=TrawlSettings,
    max_cruises=1,
    needs_data=False,
)
