"""The import notes of a cruise: what every estimate of it should go on to mention."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import cast

from django.db.models import Max, Min

from epmsite.text import LazyMessage, Message, Text, as_message, plural_message_type
from epmsite.text.messages import MessageType, StoredMessage
from surveys.domain.problems import IN_FILE, Problem, is_doubtful_reading
from surveys.files.further_species import notes_of
from surveys.files.mapping.assembly import Reading
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.reading import FILE_SKIPPED
from surveys.files.mapping.survey_years import (
    ADULTS_OF_OTHER_YEAR,
    ADULTS_WITHOUT_DATES,
    adult_year_notes,
    other_year_notes,
    undated_adult_notes,
    years_of_tows,
)
from surveys.models import Cruise, Tow

ROWS_SET_ASIDE = plural_message_type(
    "import.rows_set_aside",
    "{count:,} row had a problem, and was set aside at import.",
    "{count:,} rows had problems, and were set aside at import.",
)


def notes_after_import(reading: Reading, draft: Draft, cruise: Cruise | None, is_folder: bool) -> list[Message]:
    """Return all of the notes that a cruise is to have after this import.

    A folder is the whole cruise, so its notes replace the earlier ones. Mapped files replace only the earlier notes
    about files of the same names. The notes of reading them stay with the import, but for those of doubtful readings.
    """
    notes = [note.to_message() for note in notes_of(reading, draft)]
    if not is_folder:
        earlier_notes = cruise.import_notes if cruise else []
        kept_notes = [Message.from_stored(note) for note in earlier_notes if not _is_replaced(note, reading)]
        if any(map(years_of_tows, reading.drafts)):
            # These tows have been compared with the years of the stored fish again.
            places = [_place_of(note) for note in kept_notes if _says(ADULTS_WITHOUT_DATES, note)]
            kept_notes = [
                note for note in kept_notes if not (_says(ADULTS_OF_OTHER_YEAR, note) and _place_of(note) in places)
            ]
        lasting_notes = [note for note in notes if is_doubtful_reading(note) or _says(ADULTS_WITHOUT_DATES, note)]
        notes = kept_notes + [note for note in lasting_notes if note not in kept_notes]
    bad_row_counts = Counter(file for file, _row in reading.bad_rows)
    for file, count in sorted(bad_row_counts.items()):
        notes.append(Problem(file, ROWS_SET_ASIDE(count=count)).to_message())
    return notes


def changes_doubts(reading: Reading, draft: Draft, cruise: Cruise, is_folder: bool) -> bool:
    """Return whether an import would add a doubtful reading to a cruise's notes, or settle one."""
    before = _doubts(map(Message.from_stored, cruise.import_notes))
    after = _doubts(notes_after_import(reading, draft, cruise, is_folder))
    return {note.english for note in before} != {note.english for note in after}


def notes_about_stored_tows(reading: Reading, code: str) -> list[Problem]:
    """Return a note if the files add fish or tows of another year than those that the cruise already has.

    Fish that come before any tow get a note of their years, which the cruise keeps.
    """
    notes = [note for draft in reading.drafts for note in _notes_about_stored_fish(reading, draft)]
    if any(draft.tables["tows"] for draft in reading.drafts):
        return notes
    times = Tow.objects.filter(cruise__code=code).aggregate(first=Min("time_utc"), last=Max("time_utc"))
    tow_years = {time.year for time in times.values() if time}
    return list(adult_year_notes(reading.values, code, tow_years) if tow_years else undated_adult_notes(reading.values))


def _notes_about_stored_fish(reading: Reading, draft: Draft) -> Iterator[Problem]:
    cruise = Cruise.objects.filter(code=draft.code).first()
    if cruise is None or not cruise.has_species(draft.species.key):
        return
    for stored_note in cruise.of_species(draft.species.key).import_notes:
        note = Message.from_stored(stored_note)
        if _says(ADULTS_WITHOUT_DATES, note) and not _is_replaced(stored_note, reading):
            fish_years = cast(tuple[int, ...], cast(Message, note.values["message"]).values["fish_years"])
            yield from other_year_notes(_file_name(note), fish_years, draft.code, years_of_tows(draft))


def _file_name(note: Message) -> str:
    file = note.values["file"]
    return LazyMessage.of(file) if isinstance(file, Message) else str(file)


def _says(declaration: MessageType, note: Message) -> bool:
    """Return whether a note, apart from its place, was made from this declaration."""
    inner_note = note.values.get("message")
    return isinstance(inner_note, Message) and declaration.matches(inner_note)


def _doubts(notes: Iterable[Message]) -> list[Message]:
    return [note for note in notes if is_doubtful_reading(note)]


def _is_replaced(note: StoredMessage, reading: Reading) -> bool:
    """Whether a stored note is about one of the files that have now been read again."""
    sheet_names = [as_message(values.sheet.name) for values in reading.values]
    if isinstance(note, str):
        # Release 1 stored a note as plain text, which starts with the name of its sheet.
        return any(note.startswith(f"{name.english}: ") for name in sheet_names)
    message = Message.from_stored(note)
    if "file" not in message.values:
        return False
    place = _place_of(message)
    if not is_doubtful_reading(message):
        return IN_FILE.matches(message) and place in sheet_names
    # A doubt can be about a whole workbook, or about a sheet that it no longer has.
    skipped_names = [as_message(other.file) for other in reading.notes if FILE_SKIPPED.matches(other.message)]
    return _file_of(place) in map(_file_of, sheet_names) and place not in skipped_names


def _place_of(message: Message) -> Message:
    return as_message(cast(Text, message.values["file"]))


def _file_of(place: Message) -> str:
    """Return the name of the file, for a place such as one of its sheets."""
    return _file_of(_place_of(place)) if "file" in place.values else place.english
