"""The tool that estimates the length or the weight at which females mature."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic.dataclasses import dataclass

from epmsite.text import Message, MessageType, Text, message_type, plural_message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import EVERYTHING, records_in_use
from estimation.methods.common.results import Quantity, RecordKind
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.methods.common.warnings import WarningLog
from estimation.methods.statistics.estimates import FloatArray
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable
from estimation.reports.figures.shapes import BLUE, GREY, Axis, Figure, Line, Points
from estimation.reports.numbers import rounded
from estimation.reports.quantities import ESTIMATE_HEADINGS, estimate_cells
from estimation.studies.exclusions import EXCLUDED_ROWS, warn_of_cruise
from estimation.studies.input_tables import example_text, input_table, positive_column
from estimation.studies.outcome import Outcome
from estimation.studies.tool import SETTINGS, Inputs, Tool
from estimation.workbench.maturity import MIN_TRAWLS, Ogive, fit_ogive
from estimation.workbench.tools.parts import MAX_CRUISES, symmetric_quantity
from surveys.domain.columns import Column
from surveys.domain.cruise import CruiseTables

# The size is reported at each of these shares of mature fish.
_SHARES_MATURE = (0.5, 0.05, 0.95)
_SIZE_CLASSES = 15


class _Measure(NamedTuple):
    """A measure of size, with the texts that name it."""

    label: str
    unit: str
    size_at_share: MessageType
    is_blank: MessageType
    none_usable: MessageType


# By the name of the column.
_MEASURES = {
    "length_mm": _Measure(
        label=_("Length (mm)"),
        unit="mm",
        size_at_share=message_type("maturity.length_at", "Length at {share:.0%} mature"),
        is_blank=message_type("maturity.length_blank", "Its length or its maturity is blank."),
        none_usable=message_type(
            "maturity.no_lengths", "No female has both a length and a maturity. Enter them, or use weight as the size."
        ),
    ),
    "weight_g": _Measure(
        label=_("Weight (g)"),
        unit="g",
        size_at_share=message_type("maturity.weight_at", "Weight at {share:.0%} mature"),
        is_blank=message_type("maturity.weight_blank", "Its weight or its maturity is blank."),
        none_usable=message_type(
            "maturity.no_weights", "No female has both a weight and a maturity. Enter them, or use length as the size."
        ),
    ),
}

EXTRAPOLATED = message_type(
    "maturity.extrapolated",
    "The size at 50% maturity is outside the sizes that were sampled, so it is an extrapolation. "
    "Sample fish of that size.",
)
FISH_USED = plural_message_type(
    "maturity.fish_used",
    "The curve is based on {fish:,} fish, of which {count:,} is mature.",
    "The curve is based on {fish:,} fish, of which {count:,} are mature.",
)
ERRORS_BY_FISH = message_type(
    "maturity.errors_by_fish",
    "With fewer than {trawls} trawls, the fish are treated as independent, so the errors are probably too small.",
)
FISH_COUNT = plural_message_type("maturity.fish_count", "{count:,} fish", "{count:,} fish")
INTERVAL = message_type("maturity.interval", "{low} to {high}")
WITH_UNIT = message_type("maturity.with_unit", "{value} {unit}")
ERRORS_BY_TRAWL = _("The errors treat the trawls, and not the fish, as independent.")
RANDOM_FEMALES_ONLY = _("Only females that were sampled at random are used.")


@dataclass(frozen=True)
class MaturitySettings(MethodSettings):
    """The measure of size."""

    size: Literal["length_mm", "weight_g"] = setting(
        "length_mm", Option(SETTINGS, _("Size"), choices={name: measure.label for name, measure in _MEASURES.items()})
    )


def _fit_maturity(inputs: Inputs[MaturitySettings]) -> Outcome:
    measure = _MEASURES[inputs.settings.size]
    females = _usable_females(inputs)
    if females.empty:
        raise EstimateError(measure.none_usable())
    size = females[inputs.settings.size].to_numpy()
    is_mature = females.mature.to_numpy(float)
    trawl_numbers, _trawls = pd.factorize(females.trawl.fillna(""))
    ogive = fit_ogive(size, is_mature, trawl_numbers)
    if not size.min() <= ogive.size_at(0.5).value <= size.max():
        inputs.warning_log.warn(EXTRAPOLATED())

    sizes = {measure.size_at_share(share=share): symmetric_quantity(ogive.size_at(share)) for share in _SHARES_MATURE}
    half_mature = measure.size_at_share(share=0.5)
    basis = sentences(
        RANDOM_FEMALES_ONLY if inputs.rows is None else None,
        FISH_USED(fish=len(females), count=int(is_mature.sum())),
        ERRORS_BY_TRAWL if ogive.has_errors_by_trawl else ERRORS_BY_FISH(trawls=MIN_TRAWLS),
    )
    data_rows = [{"quantity": name.english, "unit": measure.unit, **value.to_record()} for name, value in sizes.items()]
    return Outcome(
        figures=_key_figures(half_mature, sizes[half_mature], measure.unit),
        points=[Paragraph(_("Basis"), basis)],
        blocks=[_figure(ogive, size, is_mature, measure), _table(sizes, measure.unit)],
        data={"sizes": data_rows},
    )


def _usable_females(inputs: Inputs[MaturitySettings]) -> pd.DataFrame:
    """Return the females that have both a size and a maturity, and log the others."""
    size_column = inputs.settings.size
    if inputs.rows is None:
        return pd.concat(_females_of_cruise(cruise, size_column, inputs.warning_log) for cruise in inputs.cruises)
    is_blank = inputs.rows[size_column].isna() | inputs.rows.mature.isna()
    reason = _MEASURES[size_column].is_blank()
    inputs.warning_log.warn_about(EXCLUDED_ROWS, map(str, inputs.rows.index[is_blank]), reason=reason)
    return inputs.rows[~is_blank]


def _females_of_cruise(cruise: CruiseTables, size_column: str, study_log: WarningLog) -> pd.DataFrame:
    fish = records_in_use(cruise, WarningLog()).fish
    females = fish[(fish.sex == "F") & fish.random_sample.fillna(True)]
    is_blank = females[size_column].isna() | females.mature.isna()
    identifiers = females.trawl + "/" + females.fish
    cruise_log = WarningLog()
    cruise_log.exclude(RecordKind.FISH, identifiers[is_blank], EVERYTHING, _MEASURES[size_column].is_blank())
    warn_of_cruise(study_log, cruise.code, cruise_log)
    # Two cruises may use the same trawl numbers.
    return females.assign(trawl=cruise.code + "/" + females.trawl)[~is_blank]


def _interval(size: Quantity) -> Message:
    """Return the interval as a message, rounded as `estimate_cells` rounds the estimate."""
    precision_of = abs(size.estimate) if abs(size.estimate) > size.se / 10 else size.se
    return INTERVAL(low=rounded(size.low, like=precision_of), high=rounded(size.high, like=precision_of))


def _key_figures(name: Text, size: Quantity, unit: str) -> list[KeyFigure]:
    cells = estimate_cells(size)
    return [
        KeyFigure(name, WITH_UNIT(value=cells.estimate, unit=unit)),
        KeyFigure(_("95% interval"), WITH_UNIT(value=_interval(size), unit=unit)),
        KeyFigure(_("CV"), cells.cv),
    ]


def _table(sizes: dict[Message, Quantity], unit: str) -> TextTable:
    rows: list[list[Text]] = []
    for name, size in sizes.items():
        cells = estimate_cells(size)
        rows.append([name, unit, cells.estimate, cells.se, cells.cv, _interval(size)])
    return TextTable(_("Sizes"), [_("Quantity"), _("Unit"), *ESTIMATE_HEADINGS], rows, align="llrrrr")


def _figure(ogive: Ogive, size: FloatArray, is_mature: FloatArray, measure: _Measure) -> Figure:
    classes = pd.DataFrame({"size": size, "mature": is_mature}).groupby(pd.cut(size, _SIZE_CLASSES), observed=True)
    class_means = classes.mean()
    hover = [FISH_COUNT(count=int(count)) for count in classes.size()]
    curve_sizes = np.linspace(size.min(), size.max(), 80)
    return Figure(
        key="ogive",
        title=_("Maturity by size"),
        caption=_("The curve is fitted to the individual fish, and not to the size classes."),
        x=Axis(measure.label),
        y=Axis(_("Share mature"), (-0.03, 1.03)),
        layers=[
            Points(_("Size classes"), class_means["size"].tolist(), class_means.mature.tolist(), GREY, 6, hover=hover),
            Line(_("Logistic curve"), curve_sizes.tolist(), ogive.at(curve_sizes).tolist(), BLUE),
        ],
    )


def _example() -> str:
    """Simulate 240 females from 12 trawls, of which half are mature at 96 mm."""
    random = np.random.default_rng(1)
    length_mm = random.uniform(70, 135, 240).round()
    maturing_length_mm = random.logistic(96, 4, 240)
    columns = {"trawl": np.arange(240) % 12 + 1, "length_mm": length_mm, "mature": length_mm > maturing_length_mm}
    return example_text(pd.DataFrame(columns), is_simulated=True)


MATURITY = Tool(
    title=_("Size at maturity"),
    about=_("Fits the share of females that is mature against their length or weight."),
    calculate=_fit_maturity,
    settings_class=MaturitySettings,
    table=input_table(
        Column("mature", _("Mature"), "yes_no", required=True),
        positive_column("length_mm", _("Length"), "mm", 5000, required=False),
        positive_column("weight_g", _("Weight"), "g", 1e6, required=False),
        Column("trawl", _("Trawl"), "text"),
    ),
    table_help=_("Give a row for each female."),
    max_cruises=MAX_CRUISES,
    example=_example,
)
