from argparse import ArgumentParser, Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

from epmsite.commands import CommandError, write_files
from estimation.api import EstimateError, simulate, simulate_for
from estimation.methods.daily.simulation import World
from surveys.files.bundles import ANALYSIS, Bundle, analysis_file
from surveys.files.writing import cruise_files


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    for flag, name, kind, default in (
        ("--seed", "seed", int, 1),
        ("--tows", "tows", int, World.tows),
        ("--trawls", "trawls", int, World.trawls),
        ("--temperature", "temperature_c", float, World.temperature_c),
        ("--z", "z_per_day", float, World.z_per_day),
    ):
        parser.add_argument(flag, dest=name, type=kind, default=default, help="default: %(default)s")
    parser.add_argument(
        "--method",
        choices=["cufes", "historical", "season"],
        help="an example for that command, which takes only --seed",
    )
    parser.add_argument("--very-patchy", action="store_true", help="gather the eggs into fewer, denser patches")


def run(arguments: Namespace) -> int:
    folder = arguments.folder
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise CommandError(f"{folder} is in use. Name a new or empty folder, so that no data are overwritten.")
    if arguments.seed < 0:
        raise CommandError("--seed should be 0 or more.")
    world: dict[str, Any] = {field.name: getattr(arguments, field.name, field.default) for field in fields(World)}
    if arguments.method:
        if world != vars(World()):
            raise CommandError("With --method, only --seed can be chosen.")
        return _write_analysis(folder, arguments.method, arguments.seed)
    try:
        cruise = simulate(arguments.seed, **world)
    except EstimateError as error:
        raise CommandError(str(error)) from None
    write_files(folder, cruise_files(cruise, with_profile=False))
    print(
        f"Wrote a simulated cruise of {len(cruise.tows):,} tows and {len(cruise.trawls):,} trawls to {folder}.\n"
        f"Its true biomass is {cruise.truth['biomass_t']:,.0f} t; cruise.toml holds the rest of the truth."
    )
    return 0


def _write_analysis(folder: Path, method: str, seed: int) -> int:
    cruises, settings = simulate_for(method, seed)
    for cruise in cruises:
        write_files(folder / cruise.code, cruise_files(cruise, with_profile=False))
    codes = [cruise.code for cruise in cruises]
    write_files(folder, {ANALYSIS: analysis_file(Bundle(cruises, method, settings=settings), codes)})
    print(f"Wrote simulated data to {folder}, with the truth in each cruise.toml. Next: epm {method} {folder}")
    return 0
