"""The tool that tests whether the oocytes per gram depend on where in the ovary a tissue sample is cut."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from epmsite.text import LazyText, Message, message_type, plural_message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.common.errors import EstimateError
from estimation.methods.statistics.estimates import Estimate, FloatArray, confidence_interval, quantity
from estimation.reports.blocks import KeyFigure, Paragraph
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.shapes import GREY, Axis, Figure, Line
from estimation.studies.input_tables import FISH, example_text, input_table, positive_column
from estimation.studies.outcome import WHAT_IT_MEANS, Outcome
from estimation.studies.tool import Inputs, NoSettings, Tool
from estimation.workbench.anova import Term, indicators, sequential_anova
from estimation.workbench.tools.parts import SAMPLE_WEIGHT, anova_table, means_with_intervals
from surveys.domain.columns import Column
from surveys.domain.cruise import rows_of

MIN_FISH = 3
# The analysis has a column for each fish and each place, so these bound its size.
MAX_FISH = 2000
MAX_PLACES = 30

WRONG_DESIGN = message_type(
    "position.wrong_design",
    "The test needs {min_fish} to {max_fish:,} fish, each sampled in 2 or more of the same few positions.",
)
NO_VARIATION = message_type(
    "position.no_variation", "The samples of each fish do not vary, or are too few to test. Add more fish."
)
EFFECTS_FOUND = plural_message_type(
    "position.effects",
    "This term has a significant effect on the oocytes per gram: {terms}. "
    "Sample the same positions in every ovary, and spread them over the ovary.",
    "These terms have a significant effect on the oocytes per gram: {terms}. "
    "Sample the same positions in every ovary, and spread them over the ovary.",
)
NO_EFFECT = message_type("position.no_effect", "Tissue can be taken from anywhere in the ovary.")
FISH_USED = plural_message_type(
    "position.fish_used", "This is based on {count:,} fish.", "This is based on {count:,} fish."
)
WITHIN_FISH_NOTE = _(
    "The analysis is of ln(oocytes per gram). The conclusion is from this test, because it is the more powerful."
)
TWO_WAY_NOTE = _("Here, the differences between fish are treated as error.")


def _test_positions(inputs: Inputs[NoSettings]) -> Outcome:
    rows = inputs.required_rows
    side = rows.side.fillna("")
    place = (side + " " + rows.position).str.strip()
    _check_design(rows.fish, place)
    log_density = np.log(rows.hydrated_oocytes / rows.sample_weight_g)
    effects = {
        _("Side"): indicators(side),
        _("Position"): indicators(rows.position),
        _("Side × position"): indicators(place),
    }
    two_way = _estimable_terms(log_density, effects)
    within_fish = _estimable_terms(log_density, {_("Fish"): indicators(rows.fish)} | effects)
    terms_after_fish = within_fish[1:]
    if all(term.p is None for term in terms_after_fish):
        raise EstimateError(NO_VARIATION())
    significant = [term.name for term in terms_after_fish if term.is_significant]

    relative_density = np.exp(log_density - log_density.groupby(rows.fish).transform("mean"))
    by_place = relative_density.groupby(place).agg(["mean", "sem", "size"]).fillna(0)
    return Outcome(
        figures=[KeyFigure(_("Effect of position"), _("Found") if significant else _("None found"))],
        points=[Paragraph(WHAT_IT_MEANS, _conclusion(significant, rows.fish.nunique()))],
        blocks=[
            _figure(by_place),
            anova_table(_("Within fish"), within_fish, WITHIN_FISH_NOTE),
            anova_table(_("As in Hunter, Lo and Leong (1985)"), two_way, TWO_WAY_NOTE),
        ],
        data={
            "within_fish": [_data_row(term) for term in within_fish],
            "two_way": [_data_row(term) for term in two_way],
            "positions": rows_of(by_place.rename_axis("position").reset_index()),
        },
    )


def _check_design(fish: pd.Series, place: pd.Series) -> None:
    fish_with_several_places = (place.groupby(fish).nunique() > 1).sum()
    if place.nunique() > MAX_PLACES or fish_with_several_places < MIN_FISH or fish.nunique() > MAX_FISH:
        raise EstimateError(WRONG_DESIGN(min_fish=MIN_FISH, max_fish=MAX_FISH))


def _estimable_terms(observed: pd.Series, columns_by_term: Mapping[LazyText, FloatArray]) -> list[Term]:
    """Return the analysis without the terms that the data cannot show, such as the side if none is given."""
    return [term for term in sequential_anova(observed.to_numpy(), columns_by_term) if term.degrees_of_freedom]


def _conclusion(significant: Sequence[LazyText], fish_count: int) -> Message:
    finding = EFFECTS_FOUND(count=len(significant), terms=significant) if significant else NO_EFFECT()
    return sentences(finding, FISH_USED(count=fish_count))


def _data_row(term: Term) -> DataRow:
    # The headings are released.
    return {
        "name": term.name.english,
        "freedom": term.degrees_of_freedom,
        "squares": term.sum_of_squares,
        "f": term.f,
        "p": term.p,
    }


def _figure(by_place: pd.DataFrame) -> Figure:
    means = []
    for mean, se, sample_count in by_place.to_numpy().tolist():
        estimate = Estimate(mean, se**2, degrees_of_freedom=max(sample_count - 1, 1))
        means.append(quantity(estimate, confidence_interval(estimate, skewed=True)))
    x_range = (-0.5, len(means) - 0.5)
    no_effect = Line(_("No effect"), x_range, [1, 1], GREY, dashed=True, in_legend=False)
    return Figure(
        key="positions",
        title=_("Oocytes per gram by position"),
        caption=_("The bars are 95% intervals."),
        x=Axis(_("Side and position"), x_range, ticks=dict(enumerate(by_place.index))),
        y=Axis(_("Relative to the ovary's mean")),
        layers=[no_effect, *means_with_intervals(list(range(len(means))), means)],
    )


def _example() -> str:
    """Simulate six samples from each of 12 ovaries, with no effect of position."""
    random = np.random.default_rng(1)
    places = pd.MultiIndex.from_product([range(1, 13), ("left", "right"), ("front", "middle", "back")])
    samples = places.to_frame(index=False, name=["fish", "side", "position"])
    weight_g = random.uniform(0.02, 0.04, 72).round(4)
    oocytes_per_g = random.normal(5200, 700, 12).repeat(6)
    oocytes = random.poisson(weight_g * oocytes_per_g)
    return example_text(samples.assign(sample_weight_g=weight_g, hydrated_oocytes=oocytes), is_simulated=True)


OVARY_POSITION = Tool(
    title=_("Position in the ovary"),
    about=_("Tests whether it matters where in the ovary the tissue samples are cut."),
    calculate=_test_positions,
    settings_class=NoSettings,
    table=input_table(
        FISH,
        Column("side", _("Side"), "text"),
        Column("position", _("Position"), "text", required=True),
        SAMPLE_WEIGHT,
        positive_column("hydrated_oocytes", _("Hydrated oocytes"), "", 1e9),
    ),
    table_help=_(
        "Give a row for each tissue sample. "
        "Hunter, Lo and Leong (1985) took three samples from each side of 12 ovaries."
    ),
    example=_example,
)
