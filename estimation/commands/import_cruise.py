"""`epm import`: store a cruise folder, tables in another layout, or a transfer file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.db import transaction

from epmsite.commands import CommandError, name_and_value
from epmsite.commands.database import open_database, with_django
from epmsite.commands.progress import progress_line
from epmsite.text import gettext as _
from surveys.domain.problems import CruiseFileError
from surveys.domain.questions import QUESTIONS
from surveys.domain.questions.blanks import CODES_PREFIX
from surveys.files.mapping.formats import built_in_format_names
from surveys.files.sheets.limits import TRANSFER_ENDING
from surveys.files.sheets.uploads import files_at, unpacked

# These have no meaning for a transfer file.
OPTIONS_FOR_TABLES = ("code", "set", "mapping", "species", "timezone", "keep", "set_aside", "clear_blanks")


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help=_("A cruise folder, zip or workbook; or tables in another layout; or a .epm file."),
    )
    parser.add_argument("--code", default="", help=_("The code of the cruise in which to store the data."))
    _add_reading_arguments(parser)
    parser.add_argument(
        "--set-aside",
        type=Path,
        metavar="DIR",
        help=_("Write the rows that have problems to this folder, and import the other rows."),
    )
    parser.add_argument("--update", action="store_true", help=_("Add to or change a cruise that is already stored."))
    parser.add_argument("--clear-blanks", action="store_true", help=_("Let a blank cell clear a stored value."))
    parser.add_argument("--dry-run", action="store_true", help=_("Say what would happen, but save nothing."))


def _add_reading_arguments(parser: ArgumentParser) -> None:
    """Declare the options that say how to read the files."""
    set_help = _("Say how to read something that is ambiguous in the files. KEY is one of: {keys}.")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=name_and_value,
        metavar="KEY=VALUE",
        help=set_help.format(keys=", ".join([*QUESTIONS, f"{CODES_PREFIX}COLUMN"])),
    )
    mapping_help = _("A mapping file, the name of a saved mapping, or one of: {names}.")
    parser.add_argument("--mapping", metavar="NAME", help=mapping_help.format(names=", ".join(built_in_format_names())))
    parser.add_argument(
        "--species", help=_("The species of a new cruise: a profile's key, or name:NAME if it has no profile.")
    )
    parser.add_argument("--timezone", help=_("The time zone of a new cruise."))
    parser.add_argument(
        "--keep",
        action="append",
        default=[],
        type=name_and_value,
        metavar="COLUMN=VALUES",
        help=_("Import only the rows that have one of these values in this column."),
    )


def run(arguments: Namespace) -> int:
    """Import the files, and say what was stored."""
    if any(path.suffix.lower() == TRANSFER_ENDING for path in arguments.paths):
        _receive_transfer_file(arguments)
        return 0
    try:
        files = unpacked(files_at(arguments.paths))
        open_database()
        # Models can be imported only after Django has started.
        from surveys.commands.import_tables import import_tables

        return import_tables(files, arguments)
    except CruiseFileError as error:
        raise CommandError("\n".join([_("Nothing was imported."), str(error)])) from None


def _receive_transfer_file(arguments: Namespace) -> None:
    has_other_options = any(getattr(arguments, name) for name in OPTIONS_FOR_TABLES)
    if len(arguments.paths) > 1 or has_other_options:
        error = _("Import a {ending} file alone, with no option other than --dry-run.")
        raise CommandError(error.format(ending=TRANSFER_ENDING))
    content = arguments.paths[0].read_bytes()
    open_database()
    # Models can be imported only after Django has started.
    from estimation.transfer.receiving import receive

    with with_django(_("Nothing was received.")), progress_line() as on_progress, transaction.atomic():
        received = receive(content, user=None, on_progress=on_progress)
        transaction.set_rollback(arguments.dry_run)
    outcome = received.change_set or _("Everything in that file was here already.")
    print(_("Cruise {code}.").format(code=received.cruise), outcome)
    if arguments.dry_run:
        print(_("Nothing was saved, because this was a dry run."))
