"""`epm backup`: write all the stored data to one file."""

from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime
from pathlib import Path

from epmsite.backups.archive import write_backup
from epmsite.commands import CommandError
from epmsite.commands.database import with_django
from epmsite.text import gettext as _


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "path",
        nargs="?",
        type=Path,
        default=Path(),
        metavar="PATH",
        help=_("A new file, or a folder in which to write a file named by the time. The default is this folder."),
    )


def run(arguments: Namespace) -> int:
    """Write and verify a backup."""
    path = _new_backup_path(arguments.path)
    with with_django(_("No backup was made.")):
        manifest = write_backup(path)
    print(_("Wrote and verified {path} ({contents}).").format(path=path, contents=manifest.describe_contents()))
    return 0


def _new_backup_path(path: Path) -> Path:
    """Return the file to write, given the file or the folder that the user named."""
    if path.is_dir():
        path /= f"epm-{datetime.now(UTC):%Y%m%d-%H%M%S}.zip"
    elif not path.suffix:
        error = _("There is no folder {path}. Make it, or name a file that ends in .zip.")
        raise CommandError(error.format(path=path))
    if path.exists():
        error = _("{path} already exists. Name a new file, so that no backup is overwritten.")
        raise CommandError(error.format(path=path))
    if not path.parent.is_dir():
        raise CommandError(_("There is no folder {path}.").format(path=path.parent))
    return path
