"""`epm cufes`, `epm historical` and `epm season`."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from epmsite.commands import CommandError, pair, write_files
from epmsite.commands.progress import progress_line
from estimation.api import CruiseFileError, EstimateError, read_analysis
from estimation.calculation import calculate
from estimation.commands.estimate import add_take, taken
from estimation.commands.outputs import add_outputs, write_reports
from estimation.methods.registry import METHODS
from estimation.reports.renderers.csv_tables import result_tables
from estimation.reports.renderers.terminal import result_text
from surveys.domain.questions import QUESTIONS
from surveys.files.bundles import Bundle, bundle_zip


def add_arguments(parser: ArgumentParser) -> None:
    method, add = parser.prog.split()[-1], parser.add_argument
    paths_help = "cruise folders, zips or workbooks; tables in a built-in layout; or one analysis, as a run's inputs"
    add("paths", nargs="+", type=Path, metavar="PATH", help=paths_help)
    add("--set", action="append", default=[], type=pair, metavar="KEY=VALUE", help="change a setting; see below")
    add("--keep", action="append", default=[], type=pair, metavar="COLUMN=VALUES", help="read only these rows")
    add("--name", default="", help="the report's title")
    if method == "cufes":
        add_take(parser)
    add_outputs(parser, METHODS[method].options, "print the result as JSON")


def run(arguments: Namespace) -> int:
    method, chosen = arguments.command, dict(arguments.set)
    reading = {name: chosen.pop(name) for name in QUESTIONS if name in chosen}
    try:
        bundle = read_analysis(arguments.paths, reading, arguments.keep)
        if bundle.method not in ("", method):
            raise CommandError(f"Its analysis.toml is for epm {bundle.method}. Run that, or name its cruises.")
        species, borrowed = taken(arguments, reading) if method == "cufes" else (None, {})
        if species and any(cruise.species.key != species.key for cruise in bundle.cruises):
            raise CommandError(f"--take: that cruise is of {species.name}, so its adults cannot be taken.")
        with progress_line() as on_progress:
            settings = bundle.settings | borrowed | chosen
            result = calculate(
                method, bundle.cruises, settings, name=arguments.name or bundle.name, on_progress=on_progress
            )
    except (CruiseFileError, EstimateError) as error:
        if not arguments.json:
            raise CommandError(str(error)) from None
        print(json.dumps({"method": method, "error": str(error)}))
        return 1
    if arguments.json:
        print(json.dumps(result.to_public_record(), allow_nan=False))
    else:
        print(result_text(result))
    if arguments.tables:
        write_files(arguments.tables, result_tables(result))
    write_reports(arguments, result, lambda: bundle_zip(Bundle(bundle.cruises, method)))
    return 0
