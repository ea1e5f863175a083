"""What the commands that estimate have in common: the help on their settings, and the files that they write."""

import hashlib
import json
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from epmsite.commands import write_files
from epmsite.text import gettext as _
from estimation.methods.common.results import MethodResult
from estimation.methods.common.settings import Option
from surveys.domain.questions import QUESTIONS, question_for
from surveys.domain.questions.blanks import CODES_CHOICES, CODES_PREFIX
from surveys.domain.table_types import Table

REPORT_KINDS = ("pdf", "docx", "xlsx")
_NAME_COLUMN_WIDTH = 28


def add_outputs(parser: ArgumentParser, options: Mapping[str, Option], json_help: str) -> None:
    """Add the flags for each form of output, and list the settings under the help."""
    parser.add_argument("--json", action="store_true", help=json_help)
    parser.add_argument("--tables", type=Path, metavar="DIR", help=_("write the result's tables as CSV files"))
    parser.add_argument("--pdf", type=Path, metavar="FILE", help=_("write the report of a single result"))
    parser.add_argument("--docx", type=Path, metavar="FILE", help=_("write the report of a single result, for Word"))
    parser.add_argument(
        "--xlsx", type=Path, metavar="FILE", help=_("write the tables of a single result as a workbook")
    )
    lines = [*_setting_lines(options), "", _("settings for ambiguous files:")]
    lines += [
        _help_line(name, " | ".join(question.choices) or _("numbers, or none")) for name, question in QUESTIONS.items()
    ]
    lines.append(_help_line(f"{CODES_PREFIX}COLUMN", " | ".join(CODES_CHOICES)))
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = "\n".join(lines)


def list_settings(parser: ArgumentParser, options: Mapping[str, Option], table: Table) -> None:
    """List the settings, and the columns of a command's table, under its help."""
    column_lines = [_help_line(column.name, str(column.heading)) for column in table.columns]
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = "\n".join([*_setting_lines(options), "", _("columns:"), *column_lines])


def _setting_lines(options: Mapping[str, Option]) -> list[str]:
    return [_("settings:"), *(_help_line(name, _allowed_values(option)) for name, option in options.items())]


def _help_line(name: str, values: str) -> str:
    return f"  {name:<{_NAME_COLUMN_WIDTH}} {values}"


def _allowed_values(option: Option) -> str:
    if option.choices:
        return " | ".join(str(choice).lower() for choice in option.choices)
    if option.kind is str:
        return _("text")
    return _("{low:g} to {high:g}").format(low=option.low, high=option.high)


class GivenSettings(NamedTuple):
    """The values of `--set`, by what they are for."""

    # How to read files that are ambiguous.
    reading: dict[str, object]
    method: dict[str, object]


def split_settings(pairs: Iterable[tuple[str, object]]) -> GivenSettings:
    """Sort the values of `--set`. If a name is given twice, its last value counts."""
    settings = GivenSettings(reading={}, method={})
    for name, value in pairs:
        target = settings.reading if question_for(name) else settings.method
        target[name] = value
    return settings


def json_line(result: MethodResult) -> str:
    """Return a result as one line of JSON."""
    return json.dumps(result.to_public_record(), allow_nan=False)


def reports_asked_for(arguments: Namespace) -> dict[str, Path]:
    """Return the file for each kind of report that the flags ask for."""
    files = {kind: getattr(arguments, kind) for kind in REPORT_KINDS}
    return {kind: file for kind, file in files.items() if file}


def write_reports(arguments: Namespace, result: MethodResult, data_zip: Callable[[], bytes]) -> None:
    """Write each report that was asked for. `data_zip` makes the zip of the data, whose hash the report prints."""
    files = reports_asked_for(arguments)
    if not files:
        return
    # Imported only now, because matplotlib takes longer to import than an estimate takes to run.
    from estimation.reports.document import ReviewStatus
    from estimation.reports.renderers.formats import WRITERS

    identity = [
        (_("Run"), _("{time:%Y-%m-%d %H:%M} UTC, from the command line").format(time=datetime.now(UTC))),
        (_("SHA-256 of the data"), hashlib.sha256(data_zip()).hexdigest()),
    ]
    for kind, file in files.items():
        write_files(file.parent, {file.name: WRITERS[kind](result, ReviewStatus(identity=identity))})
