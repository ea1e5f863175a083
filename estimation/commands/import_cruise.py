from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from django.db import transaction

from epmsite.commands import CommandError, pair, write_files
from epmsite.commands.database import open_database, with_django
from epmsite.commands.progress import progress_line
from surveys.domain.problems import CruiseFileError, Findings
from surveys.domain.questions import QUESTIONS
from surveys.files.folder import is_folder
from surveys.files.header import read_toml
from surveys.files.mapped import grids_of, keep_only, mapping_for
from surveys.files.mapping.formats import built_in_formats
from surveys.files.mapping.layouts import SKIP
from surveys.files.mapping.model import FileMapping, parse_mapping
from surveys.files.sheets.grids import files_at, unpacked
from surveys.files.sheets.limits import TRANSFER_ENDING

DIFFERENCES_SHOWN = 30


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="a cruise folder, zip or workbook; tables in another layout; or a .epm file",
    )
    add("--code", default="", help="the cruise to store them under")
    add("--set", action="append", default=[], type=pair, metavar="KEY=VALUE", help=f"settle: {', '.join(QUESTIONS)}")
    add(
        "--mapping", metavar="NAME", help=f"a mapping file, a saved mapping, or one of: {', '.join(built_in_formats())}"
    )
    add("--species", help="of a new cruise: a profile's key, or name:NAME for one with no profile")
    add("--timezone", help="of a new cruise")
    add("--keep", action="append", default=[], type=pair, metavar="COLUMN=VALUES", help="import only these rows")
    add("--set-aside", type=Path, metavar="DIR", help="write the rows with faults here, and import the rest")
    add("--update", action="store_true", help="add to or change a cruise that is already stored")
    add("--clear-blanks", action="store_true", help="let a blank cell clear a stored value")
    add("--dry-run", action="store_true", help="only say what would happen")


def _receive(arguments: Namespace) -> int:
    chosen = ("code", "set", "mapping", "species", "timezone", "keep", "set_aside", "clear_blanks")
    if len(arguments.paths) > 1 or any(getattr(arguments, name) for name in chosen):
        raise CommandError(f"A {TRANSFER_ENDING} file is imported by itself, with no option but --dry-run.")
    content = arguments.paths[0].read_bytes()
    open_database()
    # Models can be imported only once Django has started.
    from estimation.transfer.receiving import receive

    with with_django("Nothing was received. "), progress_line() as on_progress, transaction.atomic():
        cruise, entry = receive(content, None, on_progress)
        transaction.set_rollback(arguments.dry_run)
    print(f"Cruise {cruise}. {entry or 'Everything in that file was here already.'}")
    if arguments.dry_run:
        print("Nothing was saved, as this was a dry run.")
    return 0


def run(arguments: Namespace) -> int:
    if any(path.suffix.lower() == TRANSFER_ENDING for path in arguments.paths):
        return _receive(arguments)
    try:
        files = unpacked(files_at(arguments.paths))
        open_database()
        return _import(files, arguments)
    except CruiseFileError as error:
        raise CommandError(f"Nothing was imported.\n{error}") from None


def _import(files: dict[str, bytes], arguments: Namespace) -> int:
    # Models can be imported only once Django has started.
    from surveys.importing import previews, sources, steps

    mapping = None if is_folder(files) and not arguments.mapping else _mapping(files, arguments)
    if mapping is None and (arguments.keep or arguments.species or arguments.timezone):
        raise CommandError(
            "--keep, --species and --timezone go with a mapping. A cruise folder has its own cruise.toml."
        )
    species, zone = (getattr(arguments, name) or getattr(mapping, name, "") for name in ("species", "timezone"))
    choices = sources.Choices(arguments.code.strip(), "", species, zone, dict(arguments.set), arguments.clear_blanks)
    with progress_line() as on_progress:
        reading = sources.read_source(files, mapping, choices, lambda done, text: on_progress(0.4 * done, text))
        plans = sources.plans_of(reading, choices, mapping is None)
        preview = previews.preview_of(reading, plans)
        if reading.is_blocked or (reading.problems and not arguments.set_aside):
            hint = "" if reading.is_blocked else "\nTo import the other rows, add --set-aside DIR."
            raise CommandError(f"Nothing was imported.\n{CruiseFileError(reading.problems)}{hint}")
        if obstacle := next((plan.obstacle for plan in plans if plan.obstacle), ""):
            raise CommandError(f"Nothing was imported. {obstacle}")
        stored = [plan.draft.code for plan in plans if plan.has_changes and any(plan.stored.values())]
        goes_ahead = preview["has_changes"] and not arguments.dry_run and (arguments.update or not stored)
        if arguments.set_aside and (bad := previews.bad_rows_files(reading)):
            if any((arguments.set_aside / name).exists() for name in bad):
                raise CommandError(
                    f"{arguments.set_aside} already has {', '.join(bad)}. Name another folder for --set-aside."
                )
            write_files(arguments.set_aside, bad if goes_ahead or not preview["has_changes"] else {})
        with transaction.atomic():
            if goes_ahead:
                record = steps.new_import(files, None, choices)
                record.mapping, record.preview = mapping.document() if mapping else None, preview
                record.bad_rows = previews.bad_rows_download(reading)
                if not steps.write(record, reading, None, on_progress):
                    raise CommandError("Nothing was imported, because someone changed the cruise meanwhile. Try again.")
    print(*_report(preview), *(f"Note: {note}" for note in preview["notes"]), sep="\n")
    if stored and not (goes_ahead or arguments.dry_run):
        raise CommandError(
            f"Cruise {stored[0]} is already stored. Add --update to make these changes, or use another --code."
        )
    nothing = "Nothing was imported" + (
        ", as this was a dry run." if preview["has_changes"] else ": it is already stored."
    )
    print(record.summary if goes_ahead else nothing if plans else "No row could be imported.")
    return int(not plans)


def _mapping(files: dict[str, bytes], arguments: Namespace) -> FileMapping:
    from surveys.importing.sources import known_mappings
    from surveys.profiles import species_on_offer

    known, name = known_mappings(), arguments.mapping
    if name and Path(name).is_file():
        known = {name: parse_mapping(read_toml(Path(name).read_bytes(), name, Findings()), name)}
    if name and name not in known:
        raise CommandError(f"There is no mapping or file {name}. Choose from: {', '.join(known)}.")
    grids = grids_of(files, Findings())
    mapping = mapping_for(grids, [known[name]] if name else known.values(), species_on_offer(), suggest=False)
    if all(part.holds == SKIP for part in mapping.parts):
        what = (
            f"The headings do not fit the mapping {name}."
            if name
            else "There is no cruise.toml, and the layout is not known."
        )
        raise CommandError(f"Nothing was imported. {what} Match the columns on the Import page, and save that mapping.")
    keep_only(mapping, grids, arguments.keep)
    return mapping


def _report(preview: dict[str, Any]) -> list[str]:
    lines = [
        f"{file}: {read:,} rows read, {filtered:,} filtered out, {bad:,} set aside."
        for file, read, filtered, bad in preview["files"]
        if filtered or bad
    ]
    if preview["stored_cruises"] or len(preview["new_cruises"]) != 1:
        lines += [
            f"{kind}: {new:,} new, {changed:,} changed, {same:,} the same."
            for kind, new, changed, same, _ in preview["counts"]
        ]
    lines += [
        f"Cruise {code}, {record}, {field}: {old or '(blank)'} -> {new or '(blank)'}"
        for code, record, field, old, new in preview["differences"][:DIFFERENCES_SHOWN]
    ]
    if preview["difference_count"] > DIFFERENCES_SHOWN:
        lines.append(f"… and {preview['difference_count'] - DIFFERENCES_SHOWN:,} more changes.")
    if preview["kept_values"]:
        lines.append(
            f"{preview['kept_values']:,} stored values are blank in the files, and are kept. See --clear-blanks."
        )
    return lines
