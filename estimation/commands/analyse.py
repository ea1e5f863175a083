"""The command of each method but the daily one, such as `epm cufes`. The command's name is the method's key."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from epmsite.commands import CommandError, name_and_value, write_files
from epmsite.commands.progress import progress_line
from epmsite.text import gettext as _
from estimation.calculation import calculate, failure_record, settings_for_map
from estimation.commands.outputs import add_outputs, json_line, split_settings, write_reports
from estimation.commands.sources import Sources, add_source_flags, may_be_stored
from estimation.commands.take import add_take, borrowed_by
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.results import MethodResult
from estimation.methods.daily.settings import AdultSettings
from estimation.methods.registry import METHODS, SPATIAL
from estimation.methods.stated_settings import resolve_settings
from estimation.reports.renderers.csv_tables import result_tables
from estimation.reports.renderers.terminal import result_text
from surveys.domain.problems import CruiseFileError
from surveys.files.bundles import Bundle, bundle_at, bundle_zip, error_within


def add_arguments(parser: ArgumentParser) -> None:
    # argparse names a subcommand's parser "epm KEY".
    method = METHODS[parser.prog.split()[-1]]
    add = parser.add_argument
    paths_help = _(
        "cruise folders, zips or workbooks; loose tables; stored cruises' codes; "
        "or one analysis, which is a run's inputs or the name of a stored season or series"
    )
    add("paths", nargs="+", metavar="PATH", help=paths_help)
    add(
        "--set",
        action="append",
        default=[],
        type=name_and_value,
        metavar="KEY=VALUE",
        help=_("change a setting; see below"),
    )
    add("--name", default="", help=_("the report's title"))
    parser.set_defaults(take=None, preset=None)
    if method.presets:
        preset_help = _("default: the one in analysis.toml, or {preset}").format(preset=method.default_preset)
        add("--preset", choices=list(method.presets), help=preset_help)
    if isinstance(method.default_settings, AdultSettings):
        add_take(parser)
    add_source_flags(parser)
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


def _read(method_key: str, names: Sequence[str], sources: Sources, answers: Mapping[str, object]) -> Bundle:
    """Return the cruises, with the settings that come with them. Raises CommandError or CruiseFileError."""
    if len(names) == 1:
        if may_be_stored(names[0]):
            sources.refuse_flags_for_tables()
            return _read_stored(method_key, names[0], sources)
        if bundle := bundle_at(Path(names[0]), answers):
            sources.refuse_flags_for_tables()
            return replace(bundle, cruises=[sources.of_chosen_species(cruise) for cruise in bundle.cruises])
    cruises = []
    for source in sources.named(names):
        try:
            cruises += source.read()
        except CruiseFileError as error:
            raise (error_within(source.name, error) if source.is_folder else error) from None
    return Bundle(cruises)


def _read_stored(method_key: str, name: str, sources: Sources) -> Bundle:
    # Models can be imported only after Django has started.
    from estimation.commands.stored import not_found, stored_cruise, stored_set, with_last_settings

    is_of_set = METHODS[method_key].is_of_cruise_set
    stored = stored_set(name, method_key) if is_of_set else None
    if stored is None:
        cruise = stored_cruise(name)
        if cruise is None:
            raise not_found(name)
        stored = with_last_settings(sources.of_chosen_species(cruise), method_key, sources.own_species_key(cruise))
        bundle = stored.bundle
    else:
        bundle = replace(stored.bundle, cruises=[sources.of_chosen_species(each) for each in stored.bundle.cruises])
    if stored.last_run:
        note = _("Starting from the settings of estimate {number}, as the browser does.")
        print(note.format(number=stored.last_run), file=sys.stderr)
    return bundle


def _read_and_calculate(method_key: str, arguments: Namespace) -> tuple[Bundle, MethodResult]:
    given = split_settings(arguments.set)
    bundle = _read(method_key, arguments.paths, Sources(arguments, given.reading), given.reading)
    if bundle.method not in ("", method_key):
        error = _("Its analysis.toml is for epm {method}. Run that command, or name the cruises themselves.")
        raise CommandError(error.format(method=bundle.method))
    borrowed = borrowed_by(arguments.take, given.reading, arguments.species)
    for cruise in bundle.cruises:
        borrowed.check_species(cruise)
    if method_key == SPATIAL and len(bundle.cruises) == 1:
        preset, own_settings = settings_for_map(bundle.cruises[0], arguments.preset, bundle.settings)
    else:
        preset, own_settings = resolve_settings(method_key, bundle.settings, arguments.preset)
    settings = {**own_settings, **borrowed.settings, **given.method}
    name = arguments.name or bundle.name
    with progress_line() as on_progress:
        return bundle, calculate(
            method_key, bundle.cruises, settings, preset=preset, name=name, on_progress=on_progress
        )
