import hashlib
import json
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from epmsite.commands import CommandError, write_files
from estimation.api import CruiseFileError, EstimateError, borrow, estimate, read_cruise
from estimation.methods.choices import parse_setting
from estimation.methods.given import GIVEN_SETTINGS
from estimation.methods.parameters import PARAMETERS
from estimation.methods.result import Result
from estimation.methods.settings import DEFAULT_PRESET, OPTIONS, PRESETS, Option
from estimation.report.data_files import public_record, result_tables
from estimation.report.terminal import result_text
from surveys.files.cruise import CruiseTables
from surveys.files.questions import QUESTIONS
from surveys.files.writing import cruise_files, zipped

REPORTS = {"pdf": "the report", "docx": "the report, for Word,", "xlsx": "a workbook of the tables"}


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
    parser.add_argument(
        "--take",
        type=_donor,
        metavar="LETTERS=CRUISE",
        help="take adult parameters from another cruise: any of W, F, S and R, or D for all, as in WF=8302",
    )
    parser.add_argument(
        "--sensitivity", action="store_true", help="add biomass under each alternative; a report has it"
    )
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each cruise")
    parser.add_argument("--tables", type=Path, metavar="DIR", help="write the result's tables as CSV files")
    for flag, what in REPORTS.items():
        parser.add_argument(f"--{flag}", type=Path, metavar="FILE", help=f"write {what} of a single cruise")
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = "settings:\n" + "\n".join(f"  {name:<29}{_values(option)}" for name, option in OPTIONS.items())
    parser.epilog += "\n\nsettings for ambiguous files:\n" + "\n".join(
        f"  {name:<29}{' | '.join(question.choices) or 'numbers, or none'}" for name, question in QUESTIONS.items()
    )


def _values(option: Option) -> str:
    span = "text" if option.kind is str else f"{option.low:g} to {option.high:g}"
    return " | ".join(map(str, option.choices)).lower() or span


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
    reports = {kind: file for kind in REPORTS if (file := getattr(arguments, kind))}
    if reports and several:
        raise CommandError(f"--{next(iter(reports))} writes one file, so it takes one cruise.")
    chosen = dict(arguments.set)
    reading = {name: chosen.pop(name) for name in QUESTIONS if name in chosen}
    try:
        donor = read_cruise(arguments.take[1], reading) if arguments.take else None
        settings = (borrow(donor, arguments.take[0]) if donor else {}) | chosen
    except (CruiseFileError, EstimateError) as error:
        raise CommandError(f"--take: {error}") from None
    failed = False
    for number, path in enumerate(arguments.cruises, 1):
        code = path.resolve().name
        try:
            cruise = read_cruise(path, reading)
            code = cruise.code
            if donor and donor.species.key != cruise.species.key:
                raise EstimateError(f"Cruise {donor.code} is of {donor.species.name}, so its adults cannot be taken.")
            result = estimate(cruise, arguments.preset, settings, sensitivity=arguments.sensitivity or bool(reports))
        except (CruiseFileError, EstimateError) as error:
            failed = True
            if arguments.json:
                print(json.dumps({"cruise": code, "error": str(error)}), flush=True)
            else:
                print(f"Cruise {code} cannot be estimated.\n{error}\n", file=sys.stderr)
            continue
        print(
            json.dumps(public_record(result), allow_nan=False) if arguments.json else result_text(result) + "\n",
            flush=True,
        )
        if arguments.tables:
            subfolder = re.sub(r"[^\w-]+", "-", f"{number}-{code}") if several else ""
            write_files(arguments.tables / subfolder, result_tables(result))
        for kind, file in reports.items():
            _write_report(cruise, result, kind, file)
    return int(failed)


def _write_report(cruise: CruiseTables, result: Result, kind: str, file: Path) -> None:
    # matplotlib takes longer to import than an estimate takes to run.
    from estimation.report.document import Standing
    from estimation.report.formats import WRITERS

    data = hashlib.sha256(zipped(cruise_files(cruise))).hexdigest()
    identity = [
        ("Run", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, from the command line"),
        ("SHA-256 of the data", data),
    ]
    write_files(file.parent, {file.name: WRITERS[kind](result, Standing(identity=identity))})
