"""The work of `epm import` for a cruise folder, or for tables in another layout. Django must have started."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from epmsite.commands import CommandError, write_files
from epmsite.commands.progress import progress_line
from epmsite.text import Text, sentences
from surveys.commands.import_report import preview_lines
from surveys.commands.lookups import species_named
from surveys.domain.problems import CruiseFileError, Findings, is_doubtful_reading
from surveys.domain.profile_document import species_document
from surveys.files.documents import read_toml
from surveys.files.folder import is_folder, read_loose_tables
from surveys.files.mapped import grids_of, keep_only, mapping_for
from surveys.files.mapping.assembly import Reading
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.formats import default_species, detect_sheet
from surveys.files.mapping.layouts import SKIP
from surveys.files.mapping.model import FileMapping, parse_mapping
from surveys.files.mapping.suggest import otolith_list_part
from surveys.files.mapping.values import OnProgress
from surveys.files.sheets.grids import Grid
from surveys.files.unfitted import unfitted_table_notes
from surveys.importing.bad_rows import bad_rows_download, bad_rows_files
from surveys.importing.notes import notes_about_stored_tows
from surveys.importing.plans import Plan, stored_keys_of
from surveys.importing.previews import Preview, build_preview
from surveys.importing.sources import NO_PROFILE_PREFIX, Choices, known_mappings, plans_of, read_source
from surveys.importing.steps import new_import, write_import
from surveys.models import Import
from surveys.profiles import species_on_offer

# The share of the line of progress that reading the files takes. Writing takes the rest.
READING_SHARE = 0.4


class _Source(NamedTuple):
    """Some files as they were read."""

    reading: Reading
    # None for a cruise folder.
    mapping: FileMapping | None
    choices: Choices


def import_tables(files: dict[str, bytes], arguments: Namespace) -> int:
    """Import files as the arguments of `epm import` say, print what happened, and return the exit status.

    Raises CruiseFileError if the files cannot be read at all, and CommandError if they are refused for another reason.
    """
    record = None
    with progress_line() as on_progress:
        reading, mapping, choices = _read(
            files, arguments, lambda share, text: on_progress(READING_SHARE * share, text)
        )
        plans = plans_of(reading, choices, is_folder=mapping is None)
        preview = build_preview(reading, plans)
        _refuse_problems(reading, plans, may_set_aside=bool(arguments.set_aside))
        changed_codes = _stored_cruises_that_would_change(plans)
        needs_update_flag = bool(changed_codes) and not arguments.update
        will_write = preview.has_changes and not arguments.dry_run and not needs_update_flag
        if arguments.set_aside:
            _set_aside(reading, arguments.set_aside, only_check=preview.has_changes and not will_write)
        if will_write:
            with transaction.atomic():
                record = new_import(files, user=None, choices=choices)
                _write(record, mapping, reading, preview, on_progress)

    print("\n".join(preview_lines(preview)))
    if needs_update_flag and not arguments.dry_run:
        error = _("Cruise {code} is already stored. Add --update to make these changes, or use another --code.")
        raise CommandError(error.format(code=changed_codes[0]))
    print(_outcome(record, plans, preview))
    return 0 if plans else 1


def _refusal(reason: Text) -> CommandError:
    return CommandError(sentences(_("Nothing was imported."), reason))


def _read(files: dict[str, bytes], arguments: Namespace, on_progress: OnProgress) -> _Source:
    """Read the files as a cruise folder, by a mapping that fits them, or else by their headings alone."""
    if is_folder(files) and not arguments.mapping:
        if arguments.keep or arguments.species or arguments.timezone:
            raise CommandError(
                _("Use --keep, --species and --timezone only with a mapping. A cruise folder has its own cruise.toml.")
            )
        choices = _choices_of(arguments, None)
        return _Source(read_source(files, None, choices, on_progress), None, choices)
    chosen = _named_mapping(arguments.mapping) if arguments.mapping else None
    grids = grids_of(files, Findings())
    mapping = mapping_for(grids, [chosen] if chosen else known_mappings().values(), species_on_offer(), suggest=False)
    if not chosen and all(part.holds == SKIP for part in mapping.parts):
        mapping = _mapping_of_otolith_lists(grids) or mapping
    choices = _choices_of(arguments, mapping)
    if all(part.holds == SKIP for part in mapping.parts):
        if chosen:
            raise _needs_matching(_("The headings do not fit the mapping {name}.").format(name=arguments.mapping))
        return _read_by_headings(files, choices, on_progress, has_filters=bool(arguments.keep))
    keep_only(mapping, grids, arguments.keep)
    reading = read_source(files, mapping, choices, on_progress)
    warned_files = {note.file for note in reading.notes if is_doubtful_reading(note.message)}
    notes = unfitted_table_notes(grids, mapping, chosen, choices.species_and_timezone()[0])
    reading.notes += [note for note in notes if note.file not in warned_files]
    return _Source(reading, mapping, choices)


def _mapping_of_otolith_lists(grids: list[Grid]) -> FileMapping | None:
    """Return the mapping of some tables if each is an age reader's list, or else None."""
    parts = [part for grid in grids if (part := otolith_list_part(detect_sheet(grid), default_species()))]
    return FileMapping(parts=parts) if len(parts) == len(grids) else None


def _read_by_headings(
    files: dict[str, bytes], choices: Choices, on_progress: OnProgress, *, has_filters: bool
) -> _Source:
    """Read tables as those of a cruise folder, with the options in place of cruise.toml."""
    unknown_layout = _("There is no cruise.toml, and EPM does not know the layout of these files.")
    if has_filters:
        raise _needs_matching(unknown_layout)
    if not choices.code:
        advice = _("To read them by their headings, give --code, --species and --timezone.")
        raise _needs_matching(sentences(unknown_layout, advice))
    species, timezone = choices.species_and_timezone()
    template = Draft(choices.code, species, {"name": choices.name, "timezone": timezone})
    reading = read_loose_tables(files, template, choices.answers, stored_keys_of(species), on_progress)
    if reading is None:
        raise _needs_matching(unknown_layout)
    reading.notes += notes_about_stored_tows(reading, choices.code)
    # Like mapped files, and unlike a folder, these may be only a part of the cruise.
    return _Source(reading, FileMapping(parts=[values.part for values in reading.values]), choices)


def _needs_matching(cause: Text) -> CommandError:
    return _refusal(sentences(cause, _("Match the columns on the Import page, and save that mapping.")))


def _named_mapping(name: str) -> FileMapping:
    """Return the mapping in the file of this name, or else the saved or built-in mapping of this name."""
    if Path(name).is_file():
        document = read_toml(Path(name).read_bytes(), name, Findings())
        return parse_mapping(document, name)
    mappings = known_mappings()
    if name not in mappings:
        error = _("There is no mapping or file {name}. Choose from: {choices}.")
        raise CommandError(error.format(name=name, choices=", ".join(mappings)))
    return mappings[name]


def _choices_of(arguments: Namespace, mapping: FileMapping | None) -> Choices:
    choices = Choices(code=arguments.code.strip(), answers=dict(arguments.set), clear_blanks=arguments.clear_blanks)
    if mapping is not None:
        choices.species = arguments.species or ""
        choices.suggest_species(mapping.species)
        if choices.species and not choices.species.startswith(NO_PROFILE_PREFIX):
            choices.profile = species_document(species_named(choices.species, is_database_open=True))
        choices.timezone = arguments.timezone or mapping.timezone
    return choices


def _refuse_problems(reading: Reading, plans: list[Plan], *, may_set_aside: bool) -> None:
    """Raise CommandError if the files have problems that stop the import."""
    if reading.is_blocked or (reading.problems and not may_set_aside):
        lines = [_("Nothing was imported."), str(CruiseFileError(reading.problems))]
        if not reading.is_blocked:
            lines.append(_("To import the other rows, add --set-aside DIR."))
        raise CommandError("\n".join(lines))
    for plan in plans:
        if plan.obstacle:
            raise _refusal(plan.obstacle)


def _stored_cruises_that_would_change(plans: list[Plan]) -> list[str]:
    """Return the codes of the cruises that already have records, and that the import would add to or change."""
    return [plan.draft.code for plan in plans if plan.changes_stored_records]


def _set_aside(reading: Reading, folder: Path, *, only_check: bool) -> None:
    """Write the rows with problems to a folder. Raises CommandError if that would overwrite a file."""
    files = bad_rows_files(reading)
    if not files:
        return
    if any((folder / name).exists() for name in files):
        error = _("{folder} already has {files}. Name another folder for --set-aside.")
        raise CommandError(error.format(folder=folder, files=", ".join(files)))
    # With no files, this still shows whether the folder can be made.
    write_files(folder, {} if only_check else files)


def _write(
    record: Import,
    mapping: FileMapping | None,
    reading: Reading,
    preview: Preview,
    on_progress: Callable[[float, str], None],
) -> None:
    """Write the cruises, and complete the import's record. Call this inside a transaction."""
    record.mapping = mapping.document() if mapping else None
    record.preview = preview.to_stored()
    record.bad_rows = bad_rows_download(reading)
    if not write_import(record, reading, user=None, on_progress=on_progress):
        raise _refusal(_("Someone changed the cruise while the files were being read. Try again."))


def _outcome(record: Import | None, plans: list[Plan], preview: Preview) -> str:
    """Return the last line of the output. `record` is None if nothing was written."""
    if record:
        return str(record.message)
    if not plans:
        return _("No row could be imported.")
    if preview.has_changes:
        return _("Nothing was imported, because this was a dry run.")
    return _("Nothing was imported, because all of it is already stored.")
