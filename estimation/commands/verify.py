import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from estimation.reports.renderers.terminal import table_text
from estimation.verification import check_tables, published_checks


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the checks as a JSON list")


def run(arguments: Namespace) -> int:
    checks = published_checks()
    agreeing = sum(check.agrees for check in checks)
    if arguments.json:
        print(json.dumps([asdict(check) | {"agrees": check.agrees} for check in checks]))
        return int(agreeing < len(checks))
    print(*map(table_text, check_tables(checks)), "", sep="\n\n", end="")
    print(f"{agreeing} of {len(checks)} agree.")
    return int(agreeing < len(checks))
