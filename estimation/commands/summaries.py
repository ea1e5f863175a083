"""`epm biomass` and `epm mortality`: estimates from summaries, with no cruise and no species profile."""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from epmsite.commands import CommandError, name_and_value, write_files
from epmsite.text import gettext as _
from estimation.calculation import failure_record
from estimation.commands.outputs import list_settings
from estimation.methods.common.errors import EstimateError
from estimation.reports.renderers.terminal import study_text
from estimation.studies.input_tables import is_simulated_table
from estimation.studies.outcome import Outcome
from estimation.studies.report import StudyReport
from estimation.studies.tool import Tool
from estimation.summaries.columns import ANY_ROWS
from estimation.summaries.mortality import DENSITY_ROWS
from estimation.summaries.result import BiomassResult, SummaryResult
from estimation.summaries.tables import biomass_of_tables, mortality_of_table, text_of
from estimation.summaries.tools.biomass import FROM_CLASSES, FROM_HAULS, FROM_MEANS, biomass_outcome
from estimation.summaries.tools.mortality import FROM_DENSITIES, mortality_outcome
from surveys.domain.problems import CruiseFileError

BIOMASS = "biomass"


def _tool_of(command: str) -> Tool[Any]:
    return FROM_MEANS if command == BIOMASS else FROM_DENSITIES


def add_arguments(parser: ArgumentParser) -> None:
    # argparse names a subcommand's parser "epm NAME".
    command = parser.prog.split()[-1]
    add = parser.add_argument
    if command == BIOMASS:
        tables_help = _("tables of regions, of haul means or of weight classes; or none, with --set")
        add("tables", nargs="*", type=Path, metavar="TABLE", help=tables_help)
    else:
        add("tables", nargs=1, type=Path, metavar="TABLE", help=_("a table of egg densities at age"))
    pairs: dict[str, Any] = {"action": "append", "default": [], "type": name_and_value}
    add("--set", **pairs, metavar="KEY=VALUE", help=_("state a value, or change a setting; see below"))
    add("--column", **pairs, metavar="NAME=HEADING", help=_("read a column from under the table's own heading"))
    add("--json", action="store_true", help=_("print the result as JSON"))
    add("--pdf", type=Path, metavar="FILE", help=_("write the report"))
    add("--xlsx", type=Path, metavar="FILE", help=_("write the result as a workbook"))
    list_settings(parser, _tool_of(command).options, ANY_ROWS if command == BIOMASS else DENSITY_ROWS)


def run(arguments: Namespace) -> int:
    """Calculate, print the result, and write its files."""
    try:
        result, outcome = _calculate(arguments)
    except (CruiseFileError, EstimateError) as error:
        if not arguments.json:
            raise CommandError(str(error)) from None
        print(json.dumps({"method": arguments.command, **failure_record(error)}))
        return 1
    tool = _tool_of(arguments.command)
    if isinstance(result, BiomassResult):
        if any(region.weight_classes for region in result.regions):
            tool = FROM_CLASSES
        elif any(region.hauls for region in result.regions):
            tool = FROM_HAULS
    files = ", ".join(path.name for path in arguments.tables)
    report = StudyReport(
        tool=tool,
        outcome=replace(outcome, warnings=[warning.message for warning in result.warnings]),
        settings=result.settings,
        basis=_("From {files}.").format(files=files) if files else _("From typed values."),
        is_simulated=any(is_simulated_table(text_of(path)) for path in arguments.tables),
    )
    if arguments.json:
        print(json.dumps(result.to_record(), allow_nan=False))
    else:
        print(study_text(tool.title, report.summary, report.blocks))
    if arguments.pdf:
        footer = _("EPM {version}, from the command line").format(version=result.version)
        write_files(arguments.pdf.parent, {arguments.pdf.name: report.pdf(str(tool.title), footer)})
    if arguments.xlsx:
        write_files(arguments.xlsx.parent, {arguments.xlsx.name: report.workbook()})
    return 0


def _calculate(arguments: Namespace) -> tuple[SummaryResult, Outcome]:
    changes = dict(arguments.set)
    if arguments.column:
        choices = [changes.get("columns", ""), *(f"{name}={heading}" for name, heading in arguments.column)]
        changes["columns"] = "; ".join(filter(None, choices))
    if arguments.command == BIOMASS:
        result = biomass_of_tables(arguments.tables, changes)
        return result, biomass_outcome(result)
    fitted = mortality_of_table(arguments.tables[0], changes)
    return fitted.result, mortality_outcome(fitted)
