"""`epm verify`: check EPM's calculations against known results."""

import json
import textwrap
from argparse import ArgumentParser, Namespace

from epmsite.text import gettext as _
from epmsite.text import ngettext
from estimation.reports.renderers.terminal import WIDTH, table_text
from estimation.verification import run_checks
from estimation.verification.check import Check
from estimation.verification.tables import sections_of


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument("--json", action="store_true", help=_("Print the checks as a JSON list."))


def run(arguments: Namespace) -> int:
    """Print the checks. Return the exit status, which is 1 if any check does not agree."""
    checks = run_checks()
    if arguments.json:
        print(json.dumps([check.to_record() for check in checks]))
    else:
        print(_checks_text(checks))
    return 0 if all(check.agrees for check in checks) else 1


def _checks_text(checks: list[Check]) -> str:
    paragraphs = []
    for section in sections_of(checks):
        underline = "=" * len(section.title)
        paragraphs.append("\n".join([section.title, underline, textwrap.fill(section.explanation, WIDTH)]))
        paragraphs.extend(table_text(table) for table in section.tables)
    agreeing = sum(check.agrees for check in checks)
    summary = ngettext("{count} of {total} agrees.", "{count} of {total} agree.", agreeing)
    paragraphs.append(summary.format(count=agreeing, total=len(checks)))
    return "\n\n".join(paragraphs)
