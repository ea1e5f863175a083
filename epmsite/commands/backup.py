from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime
from pathlib import Path

from epmsite.backups.archive import contents_text, write_backup
from epmsite.commands import CommandError
from epmsite.commands.database import with_django


def add_arguments(parser: ArgumentParser) -> None:
    words = "a new file, or a folder for one named by the time; default: this folder"
    parser.add_argument("path", nargs="?", type=Path, default=Path(), metavar="PATH", help=words)


def run(arguments: Namespace) -> int:
    path = arguments.path
    if path.is_dir():
        path /= f"epm-{datetime.now(UTC):%Y%m%d-%H%M%S}.zip"
    elif not path.suffix:
        raise CommandError(f"There is no folder {path}. Make it, or name a file that ends in .zip.")
    if path.exists():
        raise CommandError(f"{path} is in use. Name a new file, so that no backup is overwritten.")
    if not path.parent.is_dir():
        raise CommandError(f"There is no folder {path.parent}.")
    with with_django("No backup was made. "):
        manifest = write_backup(path)
    print(f"Wrote and verified {path} ({contents_text(manifest)}).")
    return 0
