"""The command of each method but the daily one, such as `epm cufes`. The command's name is the method's key."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from epmsite.commands import CommandError, name_and_value, write_files
from epmsite.commands.progress import progress_line
from epmsite.text import gettext as _
from estimation.calculation import calculate, failure_record
from estimation.commands.outputs import add_outputs, json_line, split_settings, write_reports
from estimation.commands.take import add_take, borrowed_by
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.results import MethodResult
from estimation.methods.daily.settings import AdultSettings
from estimation.methods.registry import METHODS
from estimation.methods.stated_settings import resolve_settings
from estimation.reports.renderers.csv_tables import result_tables
from estimation.reports.renderers.terminal import result_text
from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import CruiseFileError
from surveys.domain.species import Species
from surveys.files.bundles import Bundle, bundle_zip, read_analysis
from surveys.files.header import read_profile
from surveys.files.sheets.uploads import files_at


def add_arguments(parser: ArgumentParser) -> None:
    # argparse names a subcommand's parser "epm KEY".
    method = METHODS[parser.prog.split()[-1]]
    add = parser.add_argument
    paths_help = _("cruise folders, zips or workbooks; tables in a built-in layout; or one analysis, as a run's inputs")
    add("paths", nargs="+", type=Path, metavar="PATH", help=paths_help)
    add(
        "--set",
        action="append",
        default=[],
        type=name_and_value,
        metavar="KEY=VALUE",
        help=_("change a setting; see below"),
    )
    add(
        "--keep",
        action="append",
        default=[],
        type=name_and_value,
        metavar="COLUMN=VALUES",
        help=_("read only these rows"),
    )
    add("--species", help=_("the species to read from tables: a built-in profile's key, or a profile file"))
    add("--name", default="", help=_("the report's title"))
    parser.set_defaults(take=None, preset=None)
    if method.presets:
        preset_help = _("default: the one in analysis.toml, or {preset}").format(preset=method.default_preset)
        add("--preset", choices=list(method.presets), help=preset_help)
    if isinstance(method.default_settings, AdultSettings):
        add_take(parser)
    add_outputs(parser, method.options, json_help=_("print the result as JSON"))


def run(arguments: Namespace) -> int:
    """Run the method on all the cruises together."""
    method_key = arguments.command
    try:
        bundle, result = _read_and_calculate(method_key, arguments)
    except (CruiseFileError, EstimateError) as error:
        if not arguments.json:
            raise CommandError(str(error)) from None
        print(json.dumps({"method": method_key, **failure_record(error)}))
        return 1
    print(json_line(result) if arguments.json else result_text(result))
    if arguments.tables:
        write_files(arguments.tables, result_tables(result))
    write_reports(arguments, result, lambda: bundle_zip(Bundle(bundle.cruises, method_key)))
    return 0


def _species_named(name: str | None) -> Species | None:
    """Return the profile that --species names, if it was given. Raises CommandError or CruiseFileError."""
    if not name:
        return None
    known_species = built_in_species()
    if name in known_species:
        return known_species[name]
    if not Path(name).is_file():
        error = _("--species should be a profile file, or one of: {choices}.")
        raise CommandError(error.format(choices=", ".join(known_species)))
    [(file, content)] = files_at([Path(name)])
    return read_profile(file, content)


def _read_and_calculate(method_key: str, arguments: Namespace) -> tuple[Bundle, MethodResult]:
    given = split_settings(arguments.set)
    bundle = read_analysis(arguments.paths, given.reading, arguments.keep, _species_named(arguments.species))
    if bundle.method not in ("", method_key):
        error = _("Its analysis.toml is for epm {method}. Run that command, or name the cruises themselves.")
        raise CommandError(error.format(method=bundle.method))
    borrowed = borrowed_by(arguments.take, given.reading)
    for cruise in bundle.cruises:
        borrowed.check_species(cruise)
    preset, own_settings = resolve_settings(method_key, bundle.settings, arguments.preset)
    settings = {**own_settings, **borrowed.settings, **given.method}
    name = arguments.name or bundle.name
    with progress_line() as on_progress:
        return bundle, calculate(
            method_key, bundle.cruises, settings, preset=preset, name=name, on_progress=on_progress
        )
