"""The diagnostics and the sensitivity table, by which a reviewer judges an estimate."""

from epmsite.text import Message, Text, gettext_lazy, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.methods.daily.parameters import BIOMASS, P
from estimation.methods.daily.result import (
    SIGNIFICANT_DIGITS_FORMAT,
    TEXT_FORMAT,
    Cell,
    DailyResult,
    Diagnostic,
    Verdict,
)
from estimation.reports.blocks import ShownDiagnostic, TextTable
from estimation.reports.daily.tables import production_scale
from estimation.reports.numbers import MISSING, UNSCALED, formatted, relative_change, rounded
from estimation.reports.quantities import estimate_cells

_VERDICT_LABELS = {
    Verdict.PASS: gettext_lazy("Pass"),
    Verdict.CHECK: gettext_lazy("Check"),
    Verdict.UNTESTED: gettext_lazy("Not tested"),
}


def shown_diagnostics(result: DailyResult) -> list[ShownDiagnostic]:
    """Return a result's diagnostics, with the numbers of their tables written as text."""
    return [
        ShownDiagnostic(
            title=diagnostic.title,
            verdict=diagnostic.verdict.value,
            verdict_label=_VERDICT_LABELS[diagnostic.verdict],
            finding=diagnostic.finding,
            next_step=diagnostic.next_step if diagnostic.has_next_step else "",
            details=_details_table(diagnostic) if diagnostic.rows else None,
        )
        for diagnostic in result.diagnostics
    ]


def _details_table(diagnostic: Diagnostic) -> TextTable:
    formats = [column.number_format for column in diagnostic.columns]
    return TextTable(
        title=diagnostic.title,
        headings=[column.heading for column in diagnostic.columns],
        rows=[list(map(_cell_text, row, formats)) for row in diagnostic.rows],
        align="".join("l" if number_format == TEXT_FORMAT else "r" for number_format in formats),
        wide=(0,) if diagnostic.rows_are_parameters else tuple(range(len(formats))),
        first_column_names_tows=diagnostic.rows_are_tows,
    )


def _cell_text(cell: Cell, number_format: str) -> str:
    if cell is None:
        return MISSING
    if isinstance(cell, str | Message) or number_format == TEXT_FORMAT:
        return str(cell)
    if number_format == SIGNIFICANT_DIGITS_FORMAT:
        return rounded(cell)
    return formatted(cell, number_format)


def sensitivity_table(result: DailyResult) -> TextTable | None:
    """Return biomass under each alternative, or egg production for a cruise that gives no biomass."""
    if not result.sensitivity:
        return None
    if result.total.biomass_t:
        parameter = BIOMASS
        scale = UNSCALED
        value_heading = _("Biomass (t)")
    else:
        parameter = P
        scale = production_scale(result)
        value_heading = _("Production ({unit})").format(unit=scale.unit(P.unit))
    baseline = result.total.quantity(parameter)

    def row(label: Text, quantity: Quantity | None, change: str) -> list[Text]:
        cells = estimate_cells(quantity, scale.divisor)
        return [label, cells.estimate, change, cells.cv, cells.interval]

    rows = [row(_("This estimate"), baseline, change="")]
    notes = [_("Each row changes one choice, and keeps all the others.")]
    if result.bootstrap:
        notes.append(_("The errors of the alternatives come from the formulas, not from the bootstrap."))
    for alternative in result.sensitivity:
        quantity = alternative.quantity(parameter)
        change = relative_change(quantity.estimate, baseline.estimate) if quantity and baseline else MISSING
        rows.append(row(alternative.alternative, quantity, change))
        if quantity is None and alternative.error:
            notes.append(f"{alternative.alternative}: {alternative.error}")
    interval_heading = _("95% interval ({unit})").format(unit=scale.unit(parameter.unit))
    headings = [_("Alternative"), value_heading, _("Change"), _("CV"), interval_heading]
    return TextTable(_("Sensitivity"), headings, rows, "lrrrr", sentences(*notes), anchor="sensitivity")
