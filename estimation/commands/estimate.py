import json
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from epmsite.commands import CommandError, write_files
from estimation.api import CruiseFileError, EstimateError, borrow, read_cruise
from estimation.calculation import estimate_with_cruise_settings
from estimation.commands.outputs import add_outputs, reports_asked, write_reports
from estimation.methods.daily.adults.given import GIVEN_SETTINGS
from estimation.methods.daily.parameters import PARAMETERS
from estimation.methods.daily.presets import parse_setting
from estimation.methods.daily.settings import DEFAULT_PRESET, OPTIONS, PRESETS
from estimation.reports.renderers.csv_tables import result_tables
from estimation.reports.renderers.terminal import result_text
from surveys.domain.cruise import CruiseTables
from surveys.domain.questions import QUESTIONS
from surveys.domain.species import Species
from surveys.files.writing import cruise_files, zipped


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("cruises", nargs="+", type=Path, metavar="CRUISE", help="a cruise folder, zip or workbook")
    parser.add_argument("--preset", choices=list(PRESETS), help=f"default: the cruise's own, or {DEFAULT_PRESET}")
    parser.add_argument(
        "--set", action="append", default=[], type=_setting, metavar="KEY=VALUE", help="change a setting; see below"
    )
    for name, help in (("bootstrap", "resample tows and trawls N times"), ("seed", "of the bootstrap; default: 1")):
        parser.add_argument(
            f"--{name}", dest="set", action="append", type=partial(_named, name), metavar="N", help=help
        )
    add_take(parser)
    parser.add_argument(
        "--sensitivity", action="store_true", help="add biomass under each alternative; a report has it"
    )
    add_outputs(parser, OPTIONS, "print one line of JSON for each cruise")


def add_take(parser: ArgumentParser) -> None:
    words = "take adult parameters from another cruise: any of W, F, S and R, or D for all, as in WF=8302"
    parser.add_argument("--take", type=_donor, metavar="LETTERS=CRUISE", help=words)


def taken(arguments: Namespace, reading: dict[str, Any]) -> tuple[Species | None, dict[str, Any]]:
    """The other cruise's species, and the settings that take its adults."""
    if not arguments.take:
        return None, {}
    try:
        donor = read_cruise(arguments.take[1], reading)
        return donor.species, borrow(donor, arguments.take[0])
    except (CruiseFileError, EstimateError) as error:
        raise CommandError(f"--take: {error}") from None


def _named(name: str, text: str) -> tuple[str, object]:
    return _setting(f"{name}={text}")


def _donor(text: str) -> tuple[list[str], Path]:
    by_letter = {PARAMETERS[key][1]: key for key in GIVEN_SETTINGS}
    letters, _, path = text.partition("=")
    letters = letters.upper().replace(",", "")
    if not (path and letters and set(letters) <= set(by_letter)):
        raise ArgumentTypeError(f"{text} should read LETTERS=CRUISE, with letters from {', '.join(by_letter)}")
    return [by_letter[letter] for letter in letters], Path(path)


def _setting(text: str) -> tuple[str, object]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text} should read KEY=VALUE, such as max_age_h=48")
    try:
        if name.strip() in QUESTIONS:
            return name.strip(), value
        return name.strip(), parse_setting(name.strip(), value)
    except EstimateError as error:
        raise ArgumentTypeError(str(error)) from None


def run(arguments: Namespace) -> int:
    several = len(arguments.cruises) > 1
    reports = reports_asked(arguments)
    if reports and several:
        raise CommandError(f"--{next(iter(reports))} writes one file, so it takes one cruise.")
    chosen = dict(arguments.set)
    reading = {name: chosen.pop(name) for name in QUESTIONS if name in chosen}
    species, borrowed = taken(arguments, reading)
    settings = borrowed | chosen
    failed = False
    for number, path in enumerate(arguments.cruises, 1):
        code = path.resolve().name
        try:
            cruise = read_cruise(path, reading)
            code = cruise.code
            if species and species.key != cruise.species.key:
                raise EstimateError(f"The other cruise is of {species.name}, so its adults cannot be taken.")
            result = estimate_with_cruise_settings(
                cruise, arguments.preset, settings, with_sensitivity=arguments.sensitivity or bool(reports)
            )
        except (CruiseFileError, EstimateError) as error:
            failed = True
            if arguments.json:
                print(json.dumps({"cruise": code, "error": str(error)}), flush=True)
            else:
                print(f"Cruise {code} cannot be estimated.\n{error}\n", file=sys.stderr)
            continue
        print(
            json.dumps(result.to_public_record(), allow_nan=False) if arguments.json else result_text(result) + "\n",
            flush=True,
        )
        if arguments.tables:
            subfolder = re.sub(r"[^\w-]+", "-", f"{number}-{code}") if several else ""
            write_files(arguments.tables / subfolder, result_tables(result))
        write_reports(arguments, result, partial(_zip_of, cruise))
    return int(failed)


def _zip_of(cruise: CruiseTables) -> bytes:
    return zipped(cruise_files(cruise))
