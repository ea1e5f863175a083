"""`epm restore`: verify a backup, and replace the stored data with it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.apps import apps
from django.conf import settings

from epmsite.backups.archive import verify_backup, write_backup
from epmsite.backups.restore import restore
from epmsite.backups.upgrade import safety_copy_path
from epmsite.commands import CommandError
from epmsite.commands.database import open_database, with_django
from epmsite.text import gettext as _


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "path", type=Path, metavar="FILE", help=_("A file that epm backup wrote, from SQLite or from PostgreSQL.")
    )
    parser.add_argument("--check", action="store_true", help=_("Only verify the file."))
    parser.add_argument("--replace", action="store_true", help=_("Back up the stored data, and then replace it."))


def run(arguments: Namespace) -> int:
    """Verify the backup, and restore it unless the user asked only for the check."""
    with with_django(_("{path} was not restored, and nothing was changed.").format(path=arguments.path)):
        manifest = verify_backup(arguments.path)
        verdict = _("The backup of {time} is complete and undamaged ({contents}).")
        print(verdict.format(time=manifest.made_at, contents=manifest.describe_contents()))
        if arguments.check:
            return 0
        _refuse_if_running()
        open_database()
        if _database_has_data():
            if not arguments.replace:
                raise CommandError(
                    _("The database is not empty, so nothing was changed. To replace its data, add --replace.")
                )
            safety_copy = safety_copy_path(before="restore", suffix=".zip")
            write_backup(safety_copy)
            print(_("The previous data was backed up to {path}.").format(path=safety_copy))
        restore(arguments.path.resolve(), manifest)
    print(_("Restored the backup. Everyone must sign in again, with the password that they had when it was made."))
    return 0


def _refuse_if_running() -> None:
    # Models can be imported only after Django has started.
    from epmsite.jobs.running import is_any_worker_alive

    if is_any_worker_alive():
        raise CommandError(_("EPM is running with this data folder, so nothing was changed. Stop it first."))


def _database_has_data() -> bool:
    for app_label in settings.BACKUP_APPS:
        if any(model._default_manager.exists() for model in apps.get_app_config(app_label).get_models()):
            return True
    return False
