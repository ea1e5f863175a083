"""The one way from a result of any method to its report.

The method's `MethodReport` supplies its own words, tables and figures. This module puts them in order, and adds the
parts that every report has: the cautions, the warnings, the exclusions and the settings.
"""

from dataclasses import dataclass
from typing import NamedTuple

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import MethodResult
from estimation.methods.common.settings import SettingValue
from estimation.methods.registry import METHODS
from estimation.reports.blocks import (
    Block,
    Heading,
    Paragraph,
    Paragraphs,
    ShownWarning,
    Summary,
    TextTable,
    WarningList,
)
from estimation.reports.data_tables import DataTable
from estimation.reports.method_report import method_report_of
from estimation.reports.numbers import rounded
from estimation.reports.record_tables import exclusions_table, missing_inputs_table, unused_records_table


class ShownSetting(NamedTuple):
    """A setting that had an effect on a result."""

    name: str
    value: SettingValue
    label: str
    value_text: str
    # Whether it differs from the preset, or from the method's default.
    is_changed: bool


@dataclass(frozen=True)
class Report:
    """All that a page, a document or the terminal says of a result, apart from its review."""

    title: str
    subtitle: str
    summary: Summary
    blocks: list[Block]
    settings: TextTable


def report_of(result: MethodResult) -> Report:
    """Put a result into words, tables and figures, in the reader's language."""
    method_report = method_report_of(result)
    blocks: list[Block] = []
    if result.missing:
        blocks.append(missing_inputs_table(result))
    blocks += method_report.blocks()
    blocks += [
        Heading(_("Warnings and exclusions")),
        _warnings_block(result),
        exclusions_table(result, method_report.exclusions_note()),
        unused_records_table(result),
        Heading(_("Methods")),
        Paragraphs(method_report.methods_section()),
    ]
    return Report(str(result.name), str(method_report.subtitle), summary_of(result), blocks, _settings_table(result))


def summary_of(result: MethodResult) -> Summary:
    """Return what a manager reads first."""
    method_report = method_report_of(result)
    headline = method_report.headline()
    interval_caution = sentences(*method_report.interval_cautions())
    interval_points = [Paragraph(_("The interval"), interval_caution)] if interval_caution else []
    return Summary(
        survey=_survey_line(result, method_report.effort()),
        figures=headline.figures,
        points=[*interval_points, *headline.points, Paragraph(_("Before you use it"), _cautions(result))],
        simulation_notice=_simulation_notice(result),
        assumptions=method_report.assumptions(),
        checks=checks_of(result),
        interval_caution=interval_caution,
    )


def checks_of(result: MethodResult) -> list[Text]:
    """Return the reasons to doubt a result: its serious warnings, and then its diagnostics whose verdict is Check."""
    method_report = method_report_of(result)
    serious = [warning.message for warning in result.warnings if warning.code in method_report.serious_warnings]
    return [*serious, *method_report.diagnostic_checks()]


def _survey_line(result: MethodResult, effort: list[Text]) -> str:
    survey = result.survey
    line = _("{species}: {effort}.")
    if survey.first_tow:
        line = _("{species}, {first_date} to {last_date}: {effort}.")
    return line.format(
        species=survey.species,
        first_date=survey.first_tow,
        last_date=survey.last_tow,
        effort=", ".join(map(str, effort)),
    )


def _simulation_notice(result: MethodResult) -> Text:
    if not result.survey.simulated:
        return ""
    notice = _("Simulated data. No fish were counted, and this is not an assessment of any stock.")
    true_biomass_t = result.survey.truth.get("biomass_t")
    # The truth of a set of cruises is that of its first cruise, and not of the whole.
    if true_biomass_t is None or len(result.survey.cruises) > 1:
        return notice
    return sentences(notice, _("The simulated truth is {biomass} t.").format(biomass=rounded(true_biomass_t)))


def _cautions(result: MethodResult) -> Text:
    """Return the reasons to doubt the result, or a sentence which says that there are none."""
    method_report = method_report_of(result)
    serious = method_report.serious_warnings
    serious_codes = dict.fromkeys(warning.code for warning in result.warnings if warning.code in serious)
    cautions: list[Text] = []
    if serious_codes:
        cautions.append(_("Warnings put this result in doubt."))
        cautions += [serious[code] for code in serious_codes]
    cautions += method_report.cautions()
    if result.missing:
        count = len(result.missing)
        text = ngettext(
            "{count} input is missing: see the table of missing inputs.",
            "{count} inputs are missing: see the table of missing inputs.",
            count,
        )
        cautions.append(text.format(count=count))
    if result.exclusions:
        count = len(result.exclusions)
        text = ngettext(
            "A biologist excluded {count:,} record: see the exclusions.",
            "A biologist excluded {count:,} records: see the exclusions.",
            count,
        )
        cautions.append(text.format(count=count))
    return sentences(*cautions) if cautions else _minor_warnings_text(len(result.warnings))


def _minor_warnings_text(count: int) -> str:
    if count == 0:
        return _("The checks raised no warning.")
    text = ngettext(
        "The checks raised {count:,} warning, which is listed below.",
        "The checks raised {count:,} warnings, which are listed below.",
        count,
    )
    return text.format(count=count)


def _warnings_block(result: MethodResult) -> Block:
    if not result.warnings:
        return Paragraphs([Paragraph("", _("The estimate raised no warning."))])
    serious = method_report_of(result).serious_warnings
    warnings = [ShownWarning(warning.message, is_serious=warning.code in serious) for warning in result.warnings]
    serious_first = sorted(warnings, key=lambda warning: not warning.is_serious)
    return WarningList(serious_first)


def settings_in_effect(result: MethodResult) -> list[ShownSetting]:
    """Return the settings that had an effect on a result, in the order of the form."""
    method_report = method_report_of(result)
    preset = METHODS[result.method].preset_settings(result.preset_name or None)
    changed = result.settings.changes_from(preset)
    values = result.settings.as_dict()
    return [
        ShownSetting(name, values[name], str(option.label), option.text_of(values[name]), is_changed=name in changed)
        for name, option in result.settings.options().items()
        if method_report.setting_has_effect(name)
    ]


def _settings_table(result: MethodResult) -> TextTable:
    title = _("Settings")
    if result.preset_name:
        title = _("Settings ({preset} preset)").format(preset=result.preset_name)
    rows = [
        [setting.label, setting.value_text, _("Yes") if setting.is_changed else ""]
        for setting in settings_in_effect(result)
    ]
    return TextTable(title, [_("Setting"), _("Value"), _("Changed")], rows, "lll", wide=(0, 1))


def data_tables_of(result: MethodResult) -> dict[str, DataTable]:
    """Return all of a result's unrounded tables, by the names of their CSV files."""
    tables = method_report_of(result).data_tables()
    if result.missing:
        tables["missing"] = DataTable.from_rows([entry.to_record() for entry in result.missing])
    exclusions = [entry.to_record() for entry in result.exclusions]
    tables["exclusions"] = DataTable(["record", "identifier", "reason"], exclusions)
    unused = []
    for entry in result.left_out:
        record = entry.to_record()
        unused += [record | {"identifier": identifier} for identifier in entry.identifiers]
    tables["left_out"] = DataTable(["record", "identifier", "of", "reason"], unused)
    tables["warnings"] = DataTable(["code", "message"], [warning.to_record() for warning in result.warnings])
    return tables
