"""`epm export`: write a cruise, or a species' blank template, in another format.

Models can be imported only after Django has started, so they are imported inside the functions that need them.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from epmsite.commands import CommandError, write_files
from epmsite.commands.database import open_database, with_django
from epmsite.text import gettext as _
from estimation.api import CruiseFileError, EstimateError, read_cruise
from estimation.exports.darwin_core import Publisher
from estimation.exports.kinds import EXPORTS
from surveys.domain.cruise import CruiseTables
from surveys.files.sheets.archives import zipped
from surveys.files.writing import blank_cruise, cruise_files, cruise_workbook

FOLDER_FORMAT = "folder"
# A transfer file, which moves a cruise to another EPM.
TRANSFER_FORMAT = "epm"
FORMATS = (FOLDER_FORMAT, *EXPORTS, TRANSFER_FORMAT)
TEMPLATE_FORMATS = (FOLDER_FORMAT, "zip", "xlsx")


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("cruise", metavar="CRUISE", help=_("A stored cruise's code, or the path of a cruise folder."))
    parser.add_argument("out", type=Path, metavar="OUT", help=_("A new file, or a new or empty folder."))
    parser.add_argument(
        "--format",
        choices=FORMATS,
        help=_("The format to write. The default is the one that OUT's ending names, or else a folder."),
    )
    parser.add_argument(
        "--template",
        action="store_true",
        help=_("Read CRUISE as a species' key, and write a blank folder, zip or xlsx for that species."),
    )
    parser.add_argument("--organisation", default="", help=_("The organisation that publishes a dwca archive."))
    parser.add_argument("--licence", default="", help=_("The licence of a dwca archive."))
    parser.add_argument("--species", metavar="KEY", help=_("Write only this one of the cruise's species."))
    parser.add_argument("--aphia-id", type=int, metavar="N", help=_("The species' AphiaID in WoRMS, for dwca."))


def run(arguments: Namespace) -> int:
    """Write the export. Nothing is ever overwritten."""
    out = arguments.out
    format_name = arguments.format or _format_of(out)
    _refuse_to_overwrite(out, format_name)
    if arguments.template and format_name not in TEMPLATE_FORMATS:
        raise CommandError(_("A template can only be a folder, a zip or an xlsx."))
    if format_name == TRANSFER_FORMAT:
        _write_transfer_file(arguments.cruise, out)
        print(_("Wrote {path}, with the cruise's history and runs.").format(path=out))
        return 0
    try:
        if arguments.template:
            _write_template(_blank_cruise_of(arguments.cruise), format_name, out)
        else:
            publisher = Publisher(arguments.organisation, arguments.licence, arguments.aphia_id)
            _write_cruise(_of_species(_find_cruise(arguments.cruise), arguments.species), format_name, out, publisher)
    except (CruiseFileError, EstimateError) as error:
        raise CommandError(str(error)) from None
    print(_("Wrote {path}.").format(path=out))
    return 0


def _format_of(out: Path) -> str:
    ending = out.suffix.lower().removeprefix(".")
    return ending if ending in FORMATS else FOLDER_FORMAT


def _refuse_to_overwrite(out: Path, format_name: str) -> None:
    if not out.exists():
        return
    if format_name == FOLDER_FORMAT and out.is_dir() and not any(out.iterdir()):
        return
    error = _("{path} already exists. Name a new file or an empty folder, so that nothing is overwritten.")
    raise CommandError(error.format(path=out))


def _write_file(path: Path, content: bytes) -> None:
    write_files(path.parent, {path.name: content})


def _write_cruise(cruise: CruiseTables, format_name: str, out: Path, publisher: Publisher) -> None:
    if format_name == FOLDER_FORMAT:
        write_files(out, cruise_files(cruise))
    else:
        _write_file(out, EXPORTS[format_name].write(cruise, publisher))


def _write_template(cruise: CruiseTables, format_name: str, out: Path) -> None:
    if format_name == FOLDER_FORMAT:
        write_files(out, cruise_files(cruise, blank=True))
    elif format_name == "zip":
        _write_file(out, zipped(cruise_files(cruise, blank=True)))
    else:
        _write_file(out, cruise_workbook(cruise, blank=True))


def _write_transfer_file(code: str, out: Path) -> None:
    open_database()
    from estimation.transfer.sending import transfer_file
    from surveys.models import Cruise

    cruise = Cruise.objects.filter(code=code).first()
    if cruise is None:
        raise CommandError(_("There is no stored cruise {code}.").format(code=code))
    with with_django():
        _write_file(out, transfer_file(cruise))


def _blank_cruise_of(species_key: str) -> CruiseTables:
    open_database()
    from surveys.profiles import species_on_offer

    species_by_key = species_on_offer()
    if species_key not in species_by_key:
        error = _("There is no species {key}. Choose from: {choices}.")
        raise CommandError(error.format(key=species_key, choices=", ".join(species_by_key)))
    return blank_cruise(species_by_key[species_key])


def _of_species(cruise: CruiseTables, key: str | None) -> CruiseTables:
    """Return one species of a cruise, or all of them if none is named."""
    if not key:
        return cruise
    if key not in cruise.species_keys:
        error = _("Cruise {code} has no species {key}. Choose from: {choices}.")
        raise CommandError(error.format(code=cruise.code, key=key, choices=", ".join(cruise.species_keys)))
    return cruise.of_species(key)


def _find_cruise(code_or_path: str) -> CruiseTables:
    """Return the stored cruise with this code, or else the cruise at this path. "./NAME" always means the path."""
    path = Path(code_or_path)
    is_written_as_path = path.name != code_or_path
    if is_written_as_path and path.exists():
        return read_cruise(code_or_path)
    open_database()
    from surveys.models import Cruise
    from surveys.stored_tables import whole_cruise_tables

    if stored_cruise := Cruise.objects.filter(code=code_or_path).first():
        return whole_cruise_tables(stored_cruise)
    if not path.exists():
        raise CommandError(_("There is no stored cruise or folder {name}.").format(name=code_or_path))
    return read_cruise(code_or_path)
