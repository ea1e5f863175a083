"""The subcommands of `epm`. Each has `add_arguments(parser)`, and `run(arguments)` for its exit status."""

from argparse import ArgumentTypeError
from pathlib import Path


class CommandError(Exception):
    """Shown to the user as it is, with exit status 1."""


def pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text} should read NAME=VALUE")
    return name.strip(), value.strip()


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
