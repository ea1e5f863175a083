"""The `epm` command. A subcommand's module is imported only when that subcommand runs, so that each starts quickly."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from epmsite.commands import CommandError
from epmsite.commands.listing import all_commands, find_command
from epmsite.text import gettext as _
from epmsite.version import program_version

# An import makes millions of small objects, and Python's default has them searched for cycles far too often.
GARBAGE_COLLECTION_THRESHOLDS = (50_000, 20, 20)


def main(argv: Sequence[str] | None = None) -> int:
    """Run `epm` with these arguments, or with those of the process, and return its exit status."""
    gc.set_threshold(*GARBAGE_COLLECTION_THRESHOLDS)
    atexit.register(_skip_last_garbage_collection)
    # The matrices are small, so more threads would only take the cores from other people's work.
    # This must be set before numpy is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _build_parser(first_word=words[0] if words else "")
    arguments = parser.parse_args(words)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Some terminals cannot show signs such as ₀.
        sys.stdout.reconfigure(errors="backslashreplace")
    return _run(arguments)


def _build_parser(first_word: str) -> argparse.ArgumentParser:
    """Return a parser for the subcommand that the first word names. If it names none, the parser lists them all."""
    parser = argparse.ArgumentParser(
        prog="epm", description=_("Estimates spawning biomass by the daily egg production method.")
    )
    parser.add_argument("--version", action="version", version=f"EPM {program_version()}")
    subparsers = parser.add_subparsers(title=_("commands"), dest="command", metavar="COMMAND", required=True)
    if first_word == "--version":
        # Listing the commands would import every method.
        return parser
    command = find_command(first_word)
    if command is None:
        for listed_command in all_commands():
            # argparse reads a percent sign in a help text as a placeholder.
            subparsers.add_parser(listed_command.name, help=str(listed_command.description).replace("%", "%%"))
        return parser
    subparser = subparsers.add_parser(command.name, description=str(command.description))
    module = import_module(command.module)
    module.add_arguments(subparser)
    subparser.set_defaults(run=module.run)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    """Run the subcommand. A failure that the user can correct is shown as a line of text, without a traceback."""
    try:
        return int(arguments.run(arguments))
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes the output at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except CommandError as error:
        print(f"epm {arguments.command}: {error}", file=sys.stderr)
    except OSError as error:
        place = error.filename or _("error")
        print(f"epm {arguments.command}: {place}: {error.strerror or error}", file=sys.stderr)
    return 1


def _skip_last_garbage_collection() -> None:
    """Spare a command the search for cycles that Python makes at exit, which takes about a tenth of an estimate."""
    # A database connection may be closed only by that search.
    if "django" not in sys.modules:
        gc.freeze()
