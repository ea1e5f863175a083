"""`epm estimate`: the daily method, for each of some cruises."""

import json
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Mapping
from functools import partial
from itertools import count

from epmsite.commands import CommandError, write_files
from epmsite.text import gettext as _
from estimation.calculation import (
    adults_with_cruise_settings,
    estimate_with_cruise_settings,
    failure_record,
    has_only_fish,
)
from estimation.commands.jointly import Line, joint_lines, write_joint_reports
from estimation.commands.outputs import add_outputs, json_line, reports_asked_for, split_settings, write_reports
from estimation.commands.sources import Source, Sources, add_source_flags
from estimation.commands.take import add_take, borrowed_by
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.results import MethodResult
from estimation.methods.common.settings import parse_option
from estimation.methods.daily.method import METHOD
from estimation.methods.registry import ADULTS, METHODS
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError
from surveys.domain.questions import question_for
from surveys.files.sheets.archives import zipped
from surveys.files.writing import cruise_files


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    cruises_help = _("a cruise folder, zip or workbook; a stored cruise's code; or loose tables, which go together")
    add("cruises", nargs="+", metavar="CRUISE", help=cruises_help)
    preset_help = _("default: the cruise's own, or {preset}").format(preset=METHOD.default_preset)
    add("--preset", choices=list(METHOD.presets), help=preset_help)
    set_help = _("change a setting; see below")
    add("--set", action="append", default=[], type=_parse_setting, metavar="KEY=VALUE", help=set_help)
    # These two are short for --set bootstrap=N and --set seed=N.
    bootstrap_help = _("resample the tows and trawls N times")
    add("--bootstrap", dest="set", action="append", type=_parse_bootstrap, metavar="N", help=bootstrap_help)
    seed_help = _("the seed of the bootstrap; default: 1")
    add("--seed", dest="set", action="append", type=_parse_seed, metavar="N", help=seed_help)
    add_take(parser)
    jointly_help = _("the cruises are of one stock: fit Z and S jointly; a report is then of the whole series")
    add("--jointly", action="store_true", help=jointly_help)
    add("--sensitivity", action="store_true", help=_("add the biomass under each alternative; a report always has it"))
    add_source_flags(parser)
    add_outputs(parser, METHOD.options, json_help=_("print one line of JSON for each cruise"))


def _parse_setting(text: str) -> tuple[str, object]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(_("{text} should read KEY=VALUE, such as max_age_h=48").format(text=text))
    name = name.strip()
    if question_for(name):
        return name, value
    try:
        return name, parse_option(METHOD.options, name, value)
    except EstimateError as error:
        raise ArgumentTypeError(str(error)) from None


def _parse_bootstrap(text: str) -> tuple[str, object]:
    return _parse_setting(f"bootstrap={text}")


def _parse_seed(text: str) -> tuple[str, object]:
    return _parse_setting(f"seed={text}")


def run(arguments: Namespace) -> int:
    """Estimate each cruise. One cruise's failure does not stop the others, but makes the exit status 1."""
    given = split_settings(arguments.set)
    sources = Sources(arguments, given.reading).named(arguments.cruises)
    _check_one_report(arguments, len(sources))
    borrowed = borrowed_by(arguments.take, given.reading, arguments.species, arguments.preset)
    settings = {**borrowed.settings, **given.method}
    if arguments.jointly:
        lines, surveys = joint_lines(arguments, sources, settings, borrowed)
        exit_status = _print_lines(arguments, lines)
        write_joint_reports(arguments, surveys)
        return exit_status
    with_sensitivity = arguments.sensitivity or bool(reports_asked_for(arguments))

    exit_status = 0
    numbers = count(1)
    for source in sources:
        try:
            cruises = source.read()
        except CruiseFileError as error:
            _print_failure(arguments, source.name, error)
            next(numbers)
            exit_status = 1
            continue
        _check_one_report(arguments, len(cruises))
        is_only_one = len(sources) == len(cruises) == 1
        for cruise, number in zip(cruises, numbers, strict=False):
            try:
                borrowed.check_species(cruise)
                if arguments.sensitivity and has_only_fish(cruise):
                    raise EstimateError(_("--sensitivity needs tows. For the adults alone, run epm adults."))
                result = _result(source, cruise, arguments.preset, settings, with_sensitivity=with_sensitivity)
            except EstimateError as error:
                _print_failure(arguments, cruise.code, error)
                exit_status = 1
            else:
                _write_outputs(arguments, None if is_only_one else number, result, cruise.code)
                write_reports(arguments, result, partial(_data_zip, cruise))
    return exit_status


def _print_lines(arguments: Namespace, lines: list[Line]) -> int:
    """Print the results of a joint fit, and return the exit status."""
    for number, (name, outcome) in enumerate(lines, start=1):
        if isinstance(outcome, Exception):
            _print_failure(arguments, name, outcome)
        else:
            _write_outputs(arguments, number if len(lines) > 1 else None, outcome, name)
    return int(any(isinstance(line.outcome, Exception) for line in lines))


def _data_zip(cruise: CruiseTables) -> bytes:
    return zipped(cruise_files(cruise))


def _result(
    source: Source, cruise: CruiseTables, preset: str | None, settings: Mapping[str, object], *, with_sensitivity: bool
) -> MethodResult:
    """Return a cruise's estimate. Loose tables of fish alone give their adult parameters.

    A whole cruise without tows is a failure, because its tows may have been lost. So is a setting that needs them.
    """
    if has_only_fish(cruise) and not source.is_folder and set(settings) <= set(METHODS[ADULTS].options):
        return adults_with_cruise_settings(cruise, preset, settings)
    return estimate_with_cruise_settings(cruise, preset, settings, with_sensitivity=with_sensitivity)


def _check_one_report(arguments: Namespace, cruise_count: int) -> None:
    reports = reports_asked_for(arguments)
    if reports and cruise_count > 1 and not arguments.jointly:
        raise CommandError(_("--{flag} writes one file, so it takes one cruise.").format(flag=next(iter(reports))))


def _print_failure(arguments: Namespace, code: str, error: Exception) -> None:
    if arguments.json:
        print(json.dumps({"cruise": code, **failure_record(error)}), flush=True)
    else:
        print(_("Cruise {code} cannot be estimated.").format(code=code), f"{error}\n", sep="\n", file=sys.stderr)


def _write_outputs(arguments: Namespace, number: int | None, result: MethodResult, code: str) -> None:
    """Print a result, and write its tables. `number` is its place among several cruises.

    The reports are imported only when needed, so that `--json` is quick.
    """
    if arguments.json:
        print(json_line(result), flush=True)
    else:
        from estimation.reports.renderers.terminal import result_text

        print(result_text(result) + "\n", flush=True)
    if arguments.tables:
        from estimation.reports.renderers.csv_tables import result_tables

        folder = arguments.tables
        if number:
            folder /= re.sub(r"[^\w-]+", "-", f"{number}-{code}")
        write_files(folder, result_tables(result))
