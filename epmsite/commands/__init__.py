"""What the subcommands of `epm` share, and those that run and maintain the site. `listing.py` lists them all."""

from argparse import ArgumentTypeError
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from epmsite.text import gettext as _


class Command(NamedTuple):
    """A subcommand of `epm`."""

    name: str
    # The dotted path of a module with `add_arguments(parser)`, and `run(arguments)`, which returns the exit status.
    module: str
    # A sentence for `--help`, marked with `gettext_lazy`.
    description: str


class CommandError(Exception):
    """A command could not do its work. `epm` prints the message, and exits with status 1."""


def name_and_value(text: str) -> tuple[str, str]:
    """Split an argument of the form NAME=VALUE. Give this to argparse as the argument's `type`."""
    name, equals_sign, value = text.partition("=")
    if not equals_sign:
        raise ArgumentTypeError(_("{text} must have the form NAME=VALUE.").format(text=text))
    return name.strip(), value.strip()


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files, given by name, into a folder. The folder is made if it does not exist."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
