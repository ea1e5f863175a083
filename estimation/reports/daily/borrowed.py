"""The part of a report that says what an estimate took from the stock's other surveys."""

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.methods.daily.parameters import Z
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.series.result import BorrowedValue
from estimation.reports.blocks import Paragraph, TextTable, numbers_table
from estimation.reports.data_tables import DataRow
from estimation.reports.numbers import percent, rounded
from estimation.reports.quantities import interval_text, with_se


def borrowed_notices(result: DailyResult) -> list[Text]:
    """Return a notice of what was fitted jointly, and of what the survey gives by itself."""
    borrowed = result.borrowed
    if borrowed is None:
        return []
    symbols = list(dict.fromkeys(value.parameter.symbol for value in borrowed.values))
    if len(symbols) == 1:
        what = _("{parameter} was fitted jointly with the stock's other surveys.").format(parameter=symbols[0])
    else:
        what = _("Z and S were fitted jointly with the stock's other surveys.")
    alone = borrowed.biomass_alone_t
    if alone is None:
        return [sentences(what, _("This survey alone gives no biomass."))]
    comparison = _("This survey alone gives {biomass} t ({interval} t).").format(
        biomass=rounded(alone.estimate), interval=interval_text(alone.low, alone.high, like=alone.estimate)
    )
    return [sentences(what, comparison)]


def borrowed_table(result: DailyResult) -> TextTable | None:
    """Return each joint value beside the survey's own and the other surveys', or None if nothing was borrowed."""
    if result.borrowed is None:
        return None
    values = result.borrowed.values
    headings = [
        _("Per day"),
        _("This survey alone"),
        _("The others predict"),
        _("Jointly"),
        _("Weight of the others"),
        _("SD between surveys"),
    ]
    rows = [
        [
            _name(value),
            with_se(value.alone),
            with_se(value.expected),
            with_se(value.jointly),
            percent(value.weight),
            rounded(value.sd_between_surveys, digits=2),
        ]
        for value in values
    ]
    slope = values[0].slope_per_c
    note = sentences(
        _("Standard errors are in brackets, and are by formula."),
        _("Z changes by {slope} per day with each °C.").format(slope=with_se(slope)) if slope else None,
    )
    return numbers_table(_("Drawn from the stock's other surveys"), headings, rows, note)


def _name(value: BorrowedValue) -> str:
    symbol = value.parameter.symbol
    return f"{value.region}: {symbol}" if value.region else symbol


def borrowed_methods(result: DailyResult) -> list[Paragraph]:
    """Return the paragraph of the methods section on the joint fit, if there was one."""
    if result.borrowed is None:
        return []
    parts: list[Text] = []
    for parameter, value in {value.parameter: value for value in result.borrowed.values}.items():
        if parameter != Z:
            text = _("The square root of S was taken to vary between surveys around a common mean ({surveys}).")
        elif value.slope_per_c:
            text = _("Z was taken to vary between surveys around a straight line in temperature ({surveys}).")
        else:
            text = _("Z was taken to vary between surveys around a common mean ({surveys}).")
        parts.append(text.format(surveys=", ".join(value.surveys)))
    posterior = _(
        "The value used is the posterior mean. Its error includes the variance between surveys, the uncertainty of "
        "that variance, and the chance that this survey is an unusual one."
    )
    return [Paragraph(_("The stock's series"), sentences(*parts, posterior))]


def quantity_columns(name: str, quantity: Quantity | None, unit: str) -> DataRow:
    """Return the cells of an estimate and its errors, under headings such as `alone_se_t`."""
    parts = {"": "estimate", "_se": "se", "_low": "low", "_high": "high"}
    return {f"{name}{part}_{unit}": getattr(quantity, key) if quantity else None for part, key in parts.items()}


def borrowed_row(value: BorrowedValue) -> DataRow:
    """Return a joint value unrounded, for a workbook or a CSV file."""
    return {
        "region": value.region,
        "parameter": value.parameter.value,
        **quantity_columns("alone", value.alone, "per_day"),
        **quantity_columns("expected", value.expected, "per_day"),
        **quantity_columns("jointly", value.jointly, "per_day"),
        "weight": value.weight,
        "sd_between_surveys_per_day": value.sd_between_surveys,
        "is_far": value.is_far,
    }
