"""The tool that finds the best number of tissue samples per ovary (Hunter, Lo and Leong 1985)."""

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable, numbers_table
from estimation.reports.data_tables import DataRow
from estimation.reports.numbers import rounded
from estimation.studies.outcome import WHAT_IT_MEANS, Outcome
from estimation.studies.tool import SETTINGS, Inputs, Tool
from estimation.workbench.batches import MIN_FEMALES_FOR_VARIANCE, MIN_SAMPLES_PER_OVARY, best_samples, inflation

# The rows and the columns of Table 2 in Hunter, Lo and Leong (1985).
_THETAS = (0.5, 1, 2, 3, 4, 5)
_FUNDS = (50, 200, 10_000)
_FISH_COSTS = (0, 4, 8)

FUNDS_OPTION = Option(
    SETTINGS,
    _("Funds, in tissue samples"),
    _("Divide what you can spend by the cost of one tissue sample."),
    low=10,
    high=1e7,
)
FISH_COST_OPTION = Option(
    SETTINGS, _("Cost of a fish, in tissue samples"), _("Type 0 if the fish are caught anyway."), high=1000
)
SAMPLES_PER_OVARY = _("Tissue samples per ovary")

FUNDS_TOO_SMALL = message_type(
    "tissue_samples.funds_too_small",
    "The funds need to pay for {fish} fish with {samples} tissue samples each, which costs {cost:g}.",
)
INFLATION_NOTE = message_type(
    "tissue_samples.inflation_note",
    "K is the variance about the regression, divided by what it would be if whole ovaries were counted. θ is {theta}.",
)
FISH_COST_HEADING = message_type("tissue_samples.fish_cost", "Fish cost {cost}")
MEANING = _("This use of the funds gives the most precise measure of how true batches scatter about the regression.")


@dataclass(frozen=True)
class TissueSampleSettings(MethodSettings):
    """The ratio of the variances, and the costs."""

    theta: float = setting(
        0.5,
        Option(
            SETTINGS,
            "θ",
            _(
                "This is the variance within ovaries, divided by the variance about the batch fecundity regression. "
                "For anchovy, it was 0.5 to 0.6."
            ),
            low=0.001,
            high=100,
        ),
    )
    funds: float = setting(200, FUNDS_OPTION)
    fish_cost: float = setting(0, FISH_COST_OPTION)


def _choose_samples(inputs: Inputs[TissueSampleSettings]) -> Outcome:
    settings = inputs.settings
    samples = best_samples(settings.theta, settings.funds, settings.fish_cost)
    if samples is None:
        min_cost = MIN_FEMALES_FOR_VARIANCE * (settings.fish_cost + MIN_SAMPLES_PER_OVARY)
        raise EstimateError(
            FUNDS_TOO_SMALL(fish=MIN_FEMALES_FOR_VARIANCE, samples=MIN_SAMPLES_PER_OVARY, cost=min_cost)
        )
    females = settings.funds // (settings.fish_cost + samples)
    rows = [_best_samples_row(theta, funds) for theta in _THETAS for funds in _FUNDS]
    table = numbers_table(
        title=_("Best number of samples per ovary"),
        headings=["θ", _("Funds"), *(FISH_COST_HEADING(cost=cost) for cost in _FISH_COSTS)],
        rows=[[f"{value:,g}" for value in row.values()] for row in rows],
        note=_("This is Table 2 of Hunter, Lo and Leong (1985), calculated from their Eq. 8."),
    )
    return Outcome(
        figures=[KeyFigure(SAMPLES_PER_OVARY, str(samples)), KeyFigure(_("Females"), f"{females:,.0f}")],
        points=[Paragraph(WHAT_IT_MEANS, MEANING)],
        blocks=[inflation_table(settings.theta), table],
        data={"best_samples": rows},
    )


def _best_samples_row(theta: float, funds: float) -> DataRow:
    by_fish_cost = {f"fish_cost_{cost}": best_samples(theta, funds, cost) for cost in _FISH_COSTS}
    return {"theta": theta, "funds": funds, **by_fish_cost}


def inflation_table(theta: float) -> TextTable:
    """Return how much the variance about the regression falls with each further tissue sample."""
    return numbers_table(
        title=_("The effect of more tissue samples"),
        headings=[_("Samples per ovary"), "K"],
        rows=[[str(samples), f"{inflation(theta, samples):.2f}"] for samples in range(1, 7)],
        note=INFLATION_NOTE(theta=rounded(theta, 2)),
    )


TISSUE_SAMPLES = Tool(
    title=SAMPLES_PER_OVARY,
    about=_("Finds the best number of tissue samples for a known θ and known costs, before any are counted."),
    calculate=_choose_samples,
    settings_class=TissueSampleSettings,
    needs_data=False,
)
