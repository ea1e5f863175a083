"""What the commands that estimate have in common: their settings' help, and the files that they write."""

import hashlib
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path

from epmsite.commands import write_files
from estimation.methods.common.results import MethodResult
from estimation.methods.common.settings import Option
from surveys.domain.questions import QUESTIONS

REPORTS = {"pdf": "the report", "docx": "the report, for Word,", "xlsx": "a workbook of the tables"}


def add_outputs(parser: ArgumentParser, options: Mapping[str, Option], json_help: str) -> None:
    parser.add_argument("--json", action="store_true", help=json_help)
    parser.add_argument("--tables", type=Path, metavar="DIR", help="write the result's tables as CSV files")
    for flag, what in REPORTS.items():
        parser.add_argument(f"--{flag}", type=Path, metavar="FILE", help=f"write {what} of a single result")
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = "settings:\n" + "\n".join(f"  {name:<29}{_values(option)}" for name, option in options.items())
    parser.epilog += "\n\nsettings for ambiguous files:\n" + "\n".join(
        f"  {name:<29}{' | '.join(question.choices) or 'numbers, or none'}" for name, question in QUESTIONS.items()
    )


def _values(option: Option) -> str:
    span = "text" if option.kind is str else f"{option.low:g} to {option.high:g}"
    return " | ".join(map(str, option.choices)).lower() or span


def reports_asked(arguments: Namespace) -> dict[str, Path]:
    return {kind: file for kind in REPORTS if (file := getattr(arguments, kind))}


def write_reports(arguments: Namespace, result: MethodResult, data: Callable[[], bytes]) -> None:
    for kind, file in reports_asked(arguments).items():
        # matplotlib takes longer to import than an estimate takes to run.
        from estimation.reports.document import ReviewStatus
        from estimation.reports.renderers.formats import WRITERS

        identity = [
            ("Run", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, from the command line"),
            ("SHA-256 of the data", hashlib.sha256(data()).hexdigest()),
        ]
        write_files(file.parent, {file.name: WRITERS[kind](result, ReviewStatus(identity=identity))})
