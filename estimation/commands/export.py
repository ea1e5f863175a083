from argparse import ArgumentParser, Namespace
from pathlib import Path

from epmsite.commands import CommandError, write_files
from epmsite.commands.database import open_database, with_django
from estimation.api import CruiseFileError, EstimateError, read_cruise
from estimation.exports.darwin_core import Publisher
from estimation.exports.kinds import EXPORTS
from surveys.domain.cruise import CruiseTables
from surveys.files.writing import blank_cruise, cruise_files, cruise_workbook, zipped


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("cruise", metavar="CRUISE", help="a stored cruise's code, or the path of a cruise folder")
    parser.add_argument("out", type=Path, metavar="OUT", help="a new file, or a new or empty folder")
    parser.add_argument(
        "--format", choices=["folder", *EXPORTS, "epm"], help="default: by OUT's ending, or else folder"
    )
    parser.add_argument(
        "--template", action="store_true", help="CRUISE is a species: write its blank folder, zip or xlsx"
    )
    parser.add_argument("--organisation", default="", help="for dwca")
    parser.add_argument("--licence", default="", help="for dwca")
    parser.add_argument("--aphia-id", type=int, metavar="N", help="for dwca: the species' number in WoRMS")


def run(arguments: Namespace) -> int:
    out, ending = arguments.out, arguments.out.suffix.lower()[1:]
    kind = arguments.format or (ending if ending in (*EXPORTS, "epm") else "folder")
    if out.exists() and not (kind == "folder" and out.is_dir() and not any(out.iterdir())):
        raise CommandError(f"{out} is in use. Name a new file or an empty folder, so that nothing is overwritten.")
    if arguments.template and kind not in ("folder", "zip", "xlsx"):
        raise CommandError("A template is a folder, a zip or an xlsx.")
    if kind == "epm":
        return _transfer(arguments.cruise, out)
    try:
        cruise, blank = _find(arguments.cruise, arguments.template), arguments.template
        if kind == "folder":
            write_files(out, cruise_files(cruise, blank=blank))
        elif blank:
            content = zipped(cruise_files(cruise, blank=True)) if kind == "zip" else cruise_workbook(cruise, blank=True)
            write_files(out.parent, {out.name: content})
        else:
            publisher = Publisher(arguments.organisation, arguments.licence, arguments.aphia_id)
            write_files(out.parent, {out.name: EXPORTS[kind].write(cruise, publisher)})
    except (CruiseFileError, EstimateError) as error:
        raise CommandError(str(error)) from None
    print(f"Wrote {out}.")
    return 0


def _transfer(code: str, out: Path) -> int:
    open_database()
    # Models can be imported only once Django has started.
    from estimation.transfer.sending import transfer_file
    from surveys.models import Cruise

    if not (cruise := Cruise.objects.filter(code=code).first()):
        raise CommandError(f"There is no stored cruise {code}.")
    with with_django():
        write_files(out.parent, {out.name: transfer_file(cruise)})
    print(f"Wrote {out}, with the cruise's history and runs.")
    return 0


def _find(name: str, is_species: bool) -> CruiseTables:
    """A stored cruise comes before a folder of the same name, which ./ then picks."""
    if not is_species and Path(name).exists() and Path(name).name != name:
        return read_cruise(name)
    open_database()
    # Models can be imported only once Django has started.
    from surveys.models import Cruise
    from surveys.profiles import species_on_offer
    from surveys.stored_tables import cruise_tables

    if is_species:
        if name not in (offered := species_on_offer()):
            raise CommandError(f"There is no species {name}. Choose from: {', '.join(offered)}.")
        return blank_cruise(offered[name])
    if stored := Cruise.objects.filter(code=name).first():
        return cruise_tables(stored)
    if not Path(name).exists():
        raise CommandError(f"There is no stored cruise or folder {name}.")
    return read_cruise(name)
