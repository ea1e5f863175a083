"""Two results side by side."""

from collections.abc import Sequence

from epmsite.text import gettext as _
from estimation.methods.common.results import MethodResult
from estimation.methods.registry import METHODS
from estimation.reports.blocks import TextTable
from estimation.reports.method_report import Comparable, method_report_of
from estimation.reports.numbers import MISSING, relative_change
from estimation.reports.pipeline import settings_in_effect
from estimation.reports.quantities import NamedQuantity, estimate_cells


def results_compared(first: MethodResult, second: MethodResult, names: Sequence[str]) -> TextTable:
    """Return the estimates of two results, and how far they differ. `names` head the two results' columns."""
    comparable = _comparable(first, second)
    of_first = _by_label(comparable.quantities)
    of_second = _by_label(_comparable(second, first).quantities)
    rows = [_compared_row(of_first.get(label), of_second.get(label)) for label in of_first | of_second]
    note = comparable.note
    if not note and of_first.keys() != of_second.keys():
        note = _("Some quantities are in only one of the two results.")
    first_name, second_name = names
    change_heading = _("Change from {first} to {second}").format(first=first_name, second=second_name)
    headings = [_("Parameter"), _("Unit"), first_name, _("CV"), second_name, _("CV"), change_heading]
    return TextTable(_("Results"), headings, rows, "llrrrrr", note)


def _comparable(result: MethodResult, other: MethodResult) -> Comparable:
    report = method_report_of(result)
    if result.method != other.method:
        return Comparable(report.totals(), _("The methods differ, so only the totals are compared."))
    return report.comparable_with(other)


def _by_label(quantities: list[NamedQuantity]) -> dict[tuple[str, str], NamedQuantity]:
    """Return the quantities that have a value, by the name and unit that their row will show."""
    return {(str(named.name), str(named.unit)): named for named in quantities if named.quantity}


def _compared_row(first: NamedQuantity | None, second: NamedQuantity | None) -> list[str]:
    named = first or second
    assert named
    before = first.quantity if first else None
    after = second.quantity if second else None
    before_cells = estimate_cells(before, named.scale.divisor)
    after_cells = estimate_cells(after, named.scale.divisor)
    return [
        str(named.name),
        named.scale.unit(named.unit),
        before_cells.estimate,
        before_cells.cv,
        after_cells.estimate,
        after_cells.cv,
        relative_change(after.estimate, before.estimate) if before and after else MISSING,
    ]


def settings_compared(first: MethodResult, second: MethodResult, names: Sequence[str]) -> TextTable:
    """Return the settings in which two results differ. `names` head the two results' columns."""
    of_first = _setting_texts(first)
    of_second = _setting_texts(second)
    rows = [
        [label, of_first.get(label, MISSING), of_second.get(label, MISSING)]
        for label in of_first | of_second
        if of_first.get(label) != of_second.get(label)
    ]
    note = "" if rows else _("The settings are the same.")
    return TextTable(_("Settings that differ"), [_("Setting"), *names], rows, "lll", note)


def _setting_texts(result: MethodResult) -> dict[str, str]:
    texts = {_("Method"): str(METHODS[result.method].title)}
    if result.preset_name:
        texts[_("Preset")] = result.preset_name
    texts[_("EPM version")] = result.version
    return texts | {setting.label: setting.value_text for setting in settings_in_effect(result)}
