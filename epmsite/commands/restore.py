from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.apps import apps

from epmsite.backups.archive import contents_text, verified, write_backup
from epmsite.backups.restore import restore
from epmsite.backups.upgrade import APPS, safety_copy
from epmsite.commands import CommandError
from epmsite.commands.database import open_database, with_django


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="FILE", help="from epm backup, of either database")
    parser.add_argument("--check", action="store_true", help="only verify the file")
    parser.add_argument("--replace", action="store_true", help="back up what is stored now, and then replace it")


def run(arguments: Namespace) -> int:
    with with_django(f"{arguments.path} was not restored, and nothing was changed. "):
        manifest = verified(arguments.path)
        print(f"The backup of {manifest['made_at']} is whole ({contents_text(manifest)}).")
        if arguments.check:
            return 0
        # Models can be imported only once Django has started.
        from epmsite.jobs.running import is_any_worker_alive

        if is_any_worker_alive():
            raise CommandError("EPM is running with this data folder, and nothing was changed. Stop it first.")
        open_database()
        if any(model._default_manager.exists() for app in APPS for model in apps.get_app_config(app).get_models()):
            if not arguments.replace:
                raise CommandError("The database is not empty, and nothing was changed. To replace it, add --replace.")
            write_backup(copy := safety_copy("restore", ".zip"))
            print(f"What was stored is now in {copy}.")
        restore(arguments.path.resolve(), manifest)
    print("Restored. Everyone signs in again, with the passwords of that day.")
    return 0
