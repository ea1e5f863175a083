"""The tool that measures how much weight a fish gains when it is preserved."""

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.sampling import weighted_mean
from estimation.reports.blocks import KeyFigure, Paragraph
from estimation.reports.figures.shapes import BLUE, INK, Axis, Figure, Line, Points
from estimation.studies.input_tables import FISH, example_text, input_table, positive_column
from estimation.studies.outcome import WHAT_IT_MEANS, Outcome
from estimation.studies.tool import Inputs, NoSettings, Tool
from estimation.workbench.anova import sequential_anova
from estimation.workbench.tools.parts import means_with_intervals, symmetric_quantity
from surveys.domain.columns import Column
from surveys.domain.cruise import rows_of

MIN_FISH = 3
# A gain outside this range is taken to be a mistake.
MIN_GAIN = 0.5
MAX_GAIN = 2

IMPLAUSIBLE_GAIN = message_type(
    "preservation.implausible_gain",
    "In row {row}, the preserved weight is less than half or more than twice the live weight. "
    "Correct it, or exclude the row with a justification in the column left_out.",
)
TOO_FEW_FISH = message_type(
    "preservation.too_few_fish",
    "The gain needs at least {needed} fish that were weighed both live and preserved, but the table has {given}. "
    "Hunter (1985) used 55.",
)
MEANING = plural_message_type(
    "preservation.meaning",
    "A preserved fish weighs {gain:.3f} times its live weight, based on {count:,} fish.",
    "A preserved fish weighs {gain:.3f} times its live weight, based on {count:,} fish.",
)
CHANGES_WITH_SIZE = _("The gain changes with the size of the fish, so this one value suits only fish like these.")
NO_CHANGE_WITH_SIZE = _("The data show no change with the size of the fish.")
GAIN_AXIS = Axis(_("Preserved weight / live weight"))


def _calibrate(inputs: Inputs[NoSettings]) -> Outcome:
    rows = inputs.required_rows.drop(columns="left_out")
    rows["gain"] = rows.preserved_weight_g / rows.live_weight_g
    implausible_rows = rows.index[~rows.gain.between(MIN_GAIN, MAX_GAIN)]
    if len(implausible_rows):
        raise EstimateError(IMPLAUSIBLE_GAIN(row=implausible_rows[0]))
    fish = rows.groupby("fish")[["live_weight_g", "gain"]].mean()
    gain = _mean_gain(rows)
    if len(fish) < MIN_FISH or gain is None:
        raise EstimateError(TOO_FEW_FISH(needed=MIN_FISH, given=len(fish)))

    size_effect, _residual = sequential_anova(fish.gain.to_numpy(), {_("Weight"): fish.live_weight_g.to_numpy()})
    about_size = CHANGES_WITH_SIZE if size_effect.is_significant else NO_CHANGE_WITH_SIZE
    blocks = [_figure_by_size(fish, gain)]
    figure_by_days = _figure_by_days(rows)
    if figure_by_days:
        blocks.append(figure_by_days)
    return Outcome(
        figures=[
            KeyFigure(_("Preservation gain"), f"{gain.value:.3f}"),
            KeyFigure(_("Standard error"), f"{gain.se:.4f}"),
        ],
        points=[Paragraph(WHAT_IT_MEANS, sentences(MEANING(gain=gain.value, count=len(fish)), about_size))],
        blocks=blocks,
        data={"gain": [{"gain": gain.value, "se": gain.se}], "weighings": rows_of(rows)},
        profile={"preservation_gain": round(gain.value, 4)},
    )


def _mean_gain(weighings: pd.DataFrame) -> Estimate | None:
    """Return the mean over all weighings, with the fish as the units of its error. None if they are too few."""
    by_fish = weighings.groupby("fish").gain.agg(["mean", "size"])
    mean = weighted_mean(by_fish["mean"].to_numpy(), by_fish["size"].to_numpy(float))
    return mean.estimate if mean else None


def _figure_by_size(fish: pd.DataFrame, gain: Estimate) -> Figure:
    weights_g = fish.live_weight_g.tolist()
    return Figure(
        key="size",
        title=_("Gain by size"),
        caption=_("Each point is the mean of one fish."),
        x=Axis(_("Live weight (g)")),
        y=GAIN_AXIS,
        layers=[
            Points(_("Fish"), weights_g, fish.gain.tolist(), INK, size=4, hover=list(fish.index)),
            Line(_("Mean"), [min(weights_g), max(weights_g)], [gain.value, gain.value], BLUE),
        ],
    )


def _figure_by_days(rows: pd.DataFrame) -> Figure | None:
    """Return the gain against the time in the preservative, or None if it is known at fewer than two times."""
    gains_by_days = {}
    for days, weighings in rows.groupby("days"):
        gain = _mean_gain(weighings)
        if gain:
            gains_by_days[days] = symmetric_quantity(gain)
    if len(gains_by_days) < 2:
        return None
    return Figure(
        key="days",
        title=_("Gain by time in the preservative"),
        caption=_(
            "The bars are 95% intervals. If the gain changes with time, exclude the times at which you do not weigh "
            "survey fish."
        ),
        x=Axis(_("Days")),
        y=GAIN_AXIS,
        layers=means_with_intervals(list(gains_by_days), list(gains_by_days.values())),
    )


def _example() -> str:
    """Simulate 30 fish that gain 4%, each weighed three times."""
    random = np.random.default_rng(1)
    live_g = random.uniform(5, 27, 30).round(1).repeat(3)
    gain_of_fish = random.normal(1.04, 0.015, 30).repeat(3)
    weighing_error = random.normal(0, 0.005, 90)
    columns = {
        "fish": np.arange(1, 31).repeat(3),
        "live_weight_g": live_g,
        "days": np.tile([1, 21, 84], 30),
        "preserved_weight_g": (live_g * (gain_of_fish + weighing_error)).round(2),
    }
    return example_text(pd.DataFrame(columns), is_simulated=True)


PRESERVATION = Tool(
    title=_("Preservation gain"),
    about=_("Calibrates preserved weights against live weights."),
    calculate=_calibrate,
    settings_class=NoSettings,
    table=input_table(
        FISH,
        positive_column("live_weight_g", _("Live weight"), "g", 1e6),
        positive_column("preserved_weight_g", _("Preserved weight"), "g", 1e6),
        Column("days", _("Days"), high=1e4),
    ),
    table_help=_(
        "Give a row for each weighing of a preserved fish, with its days in the preservative if you know them."
    ),
    example=_example,
)
