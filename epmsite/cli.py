"""The `epm` command. Each subcommand is a module of `epmsite.commands`, imported only when it runs."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from epmsite.commands import CommandError
from epmsite.version import program_version

# Name -> module, summary.
COMMANDS = {
    "estimate": ("estimation.commands.estimate", "estimate spawning biomass from cruise folders"),
    "cufes": ("estimation.commands.analyse", "analyse an adaptive CUFES survey"),
    "historical": ("estimation.commands.analyse", "work out historical egg production, year by year"),
    "season": ("estimation.commands.analyse", "sum the eggs of a season's cruises"),
    "verify": ("estimation.commands.verify", "recompute the published examples"),
    "simulate": ("estimation.commands.simulate", "write a simulated cruise with known truth"),
    "import": (
        "estimation.commands.import_cruise",
        "store a cruise folder, or tables in another layout, in the database",
    ),
    "export": ("estimation.commands.export", "write a cruise, or a blank template, in another form"),
    "serve": ("epmsite.commands.serve", "run the web application"),
    "worker": ("epmsite.commands.worker", "run the web application's jobs, in a process of their own"),
    "backup": ("epmsite.commands.backup", "write everything that is stored to one file"),
    "restore": ("epmsite.commands.restore", "verify a backup, and put it in place of what is stored"),
}


def main(argv: Sequence[str] | None = None) -> int:
    # An import makes millions of small objects, and the default has them searched for cycles far too often.
    gc.set_threshold(50_000, 20, 20)
    # The matrices are small, and more threads only take the cores from other people's work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="epm", description="Spawning biomass by the daily egg production method.")
    parser.add_argument("--version", action="version", version=f"EPM {program_version()}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if words[:1] == [name]:
            module = import_module(module_name)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return int(arguments.run(arguments))
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except CommandError as error:
        print(f"epm {arguments.command}: {error}", file=sys.stderr)
    except OSError as error:
        print(f"epm {arguments.command}: {error.filename or 'error'}: {error.strerror or error}", file=sys.stderr)
    return 1
