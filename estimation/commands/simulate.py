"""`epm simulate`: write simulated data with known truth."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from epmsite.commands import CommandError, write_files
from epmsite.text import gettext as _
from estimation.api import EstimateError, simulate
from estimation.calculation import simulated_example
from estimation.commands.catalogue import command_names
from estimation.methods.daily.simulation import FEATURES, FieldWorld, World
from surveys.files.bundles import ANALYSIS_FILE, Bundle, analysis_file
from surveys.files.writing import cruise_files


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    with_default = _("default: %(default)s")
    add("folder", type=Path, metavar="DIR", help=_("a new or empty folder"))
    add("--seed", type=int, default=1, help=with_default)
    by_sea = _("default: {dome}, or {field} for a field")
    add("--tows", type=int, help=by_sea.format(dome=World.tows, field=FieldWorld.tows))
    add("--trawls", type=int, help=by_sea.format(dome=World.trawls, field=FieldWorld.trawls))
    add("--temperature", dest="temperature_c", type=float, default=World.temperature_c, help=with_default)
    add("--z", dest="z_per_day", type=float, default=World.z_per_day, help=with_default)
    aged_help = _("the share of the fish that are aged; 0 gives no lengths either")
    aged_default = by_sea.format(dome=World.aged_share, field=FieldWorld.aged_share)
    add("--aged-share", type=float, help=f"{aged_help}; {aged_default}")
    add("--ageing-by-length", action="store_true", help=_("choose the fish to age by length, for an age-length key"))
    add("--method", choices=command_names(), help=_("write an example for that command; it takes only --seed"))
    add("--very-patchy", action="store_true", help=_("gather the eggs into fewer, denser patches"))
    add("--field", action="store_true", help=_("make the stock a random field, and leave strata and areas blank"))
    feature_help = _("give the survey a feature of real ones; it implies --field, and can be repeated")
    add("--with", dest="features", action="append", default=[], choices=FEATURES, help=feature_help)


def run(arguments: Namespace) -> int:
    """Write one cruise, or the example of another method."""
    folder = arguments.folder
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        error = _("{folder} is in use. Name a new or empty folder, so that no data are overwritten.")
        raise CommandError(error.format(folder=folder))
    if arguments.seed < 0:
        raise CommandError(_("--seed should be 0 or more."))
    world = _world_of(arguments)
    if arguments.method and world != World():
        raise CommandError(_("With --method, only --seed can be chosen."))
    try:
        if arguments.method:
            _write_example(folder, arguments.method, arguments.seed)
        else:
            _write_cruise(folder, world, arguments.seed)
    except EstimateError as error:
        raise CommandError(str(error)) from None
    return 0


def _world_of(arguments: Namespace) -> World:
    names = ("tows", "trawls", "temperature_c", "z_per_day", "very_patchy", "aged_share", "ageing_by_length")
    chosen: dict[str, Any] = {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}
    for feature in arguments.features:
        chosen |= FEATURES[feature]
    return FieldWorld(**chosen) if arguments.field or arguments.features else World(**chosen)


def _write_cruise(folder: Path, world: World, seed: int) -> None:
    cruise = simulate(seed, field=isinstance(world, FieldWorld), **asdict(world))
    write_files(folder, cruise_files(cruise, with_profile=False))
    written = _("Wrote a simulated cruise to {folder}. Tows: {tows:,}. Trawls: {trawls:,}.")
    print(written.format(folder=folder, tows=len(cruise.tows), trawls=len(cruise.trawls)))
    truth = _("Its true biomass is {biomass:,.0f} t. cruise.toml holds the other true values.")
    print(truth.format(biomass=cruise.truth["biomass_t"]))


def _write_example(folder: Path, method_key: str, seed: int) -> None:
    example = simulated_example(method_key, seed)
    for cruise in example.cruises:
        write_files(folder / cruise.code, cruise_files(cruise, with_profile=False))
    bundle = Bundle(example.cruises, method_key, settings=example.settings)
    write_files(folder, {ANALYSIS_FILE: analysis_file(bundle, [cruise.code for cruise in example.cruises])})
    written = _(
        "Wrote simulated data to {folder}, with the truth in each cruise.toml. Next, run: epm {method} {folder}"
    )
    print(written.format(folder=folder, method=method_key))
