"""Find the other species that a sheet's name, its title or a wide heading over its columns names."""

import re
from dataclasses import replace

from epmsite.text import as_message, message_type, quoted
from surveys.domain.problems import Problem
from surveys.domain.species import Species
from surveys.domain.species_names import is_species
from surveys.files.mapping.headings import Sheet, numbered_heading, without_repeat_suffix
from surveys.files.mapping.missing_codes import is_count_field
from surveys.files.mapping.preparing.editing import SheetEditor

OTHER_SPECIES_SKIPPED = message_type(
    "import.other_species_columns", "The columns under {text} are of another species, so they were not read."
)

_WORD = re.compile(r"[^\W\d_]+")
_MAX_TEXT_LENGTH = 200
_MAX_WORDS_IN_NAME = 3
_CODE_LENGTH = 3
# These FAO codes are also words or months.
_CODES_LIKE_WORDS = frozenset({"JAN", "MAS", "HER", "ANA", "VET", "SPR"})
# Besides the counts, these describe the animals and not the station.
_FIELDS_OF_ANIMALS = frozenset(
    {"sex", "weight_g", "length_mm", "catch_kg", "females_counted", "batch_fecundity", "hydrated_oocytes"}
)


def text_of_other_species(editor: SheetEditor, species: Species) -> str:
    """Return a text by which a sheet's animals may be of another species than the cruise's, or ""."""
    sheet = editor.sheet
    rules = editor.part.rules
    columns = editor.columns_of(*(name for name in rules if is_count_field(name) or name in _FIELDS_OF_ANIMALS))
    if not columns or "species" in rules or editor.part.keep:
        return ""
    labels = _wide_headings(sheet)
    texts = [labels[column] for column in columns if column in labels]
    if any(_verdicts(text, species) == {True} for text in texts):
        # What stands over the columns themselves says more than a title or a name.
        return next((text for text in texts if _verdicts(text, species) == {False}), "")
    first_record = next((index for index, _row in editor.filled_rows()), 0)
    titles = [text for index, text in editor.text_rows.items() if index < first_record]
    texts += [*sheet.remarks, *titles, sheet.grid.sheet_name, as_message(sheet.name).english]
    return next((text for text in dict.fromkeys(texts) if _verdicts(text, species) == {False}), "")


def without_other_species(sheet: Sheet, species: Species) -> Sheet:
    """Return a sheet in which a heading that is repeated under several species is only that of the cruise's species."""
    names = list(map(without_repeat_suffix, sheet.headings))
    if names == sheet.headings:
        return sheet
    labels = _wide_headings(sheet)
    verdicts = {label: _verdicts(label, species) for label in set(labels.values())}
    own_columns = [column for column, label in labels.items() if verdicts[label] == {True}]
    own_names = [names[column] for column in own_columns]
    twins = [column for column, label in labels.items() if verdicts[label] == {False} and names[column] in own_names]
    if not twins:
        return sheet
    headings = list(sheet.headings)
    for column in twins:
        headings[column] = numbered_heading(column + 1)
    for column in own_columns:
        if names[column] not in headings:
            headings[column] = names[column]
    skipped_labels = dict.fromkeys(labels[column] for column in twins)
    notes = [Problem(sheet.name, OTHER_SPECIES_SKIPPED(text=quoted(label))) for label in skipped_labels]
    return replace(sheet, headings=headings, notes=[*sheet.notes, *notes])


def read_own_species(editor: SheetEditor, species: Species) -> None:
    """Make the rules read the columns of the cruise's species, where several species stand side by side."""
    old_headings = editor.sheet.headings
    editor.sheet = without_other_species(editor.sheet, species)
    for old, new in zip(old_headings, editor.sheet.headings, strict=True):
        if new != old and new == without_repeat_suffix(old):
            for name, rule in editor.part.rules.items():
                editor.part.rules[name] = replace(rule, source=rule.source.replace(f"[{old}]", f"[{new}]"))


def _wide_headings(sheet: Sheet) -> dict[int, str]:
    """Return the text that stands over each column, in the rows just above the lowest row of headings."""
    labels: dict[int, str] = {}
    if not sheet.header_row:
        return labels
    for index in range(max(sheet.header_row - 2, 0), sheet.rows_before_data - 1):
        row = sheet.grid.rows[index]
        ends = {block.first_column: block.last_column for block in sheet.grid.merged_ranges if block.first_row == index}
        start = None
        for column in range(len(sheet.headings)):
            if column < len(row) and row[column]:
                start = column
            # A text in the first column is a title.
            if start and column <= ends.get(start, column):
                labels[column] = f"{labels.get(column, '')} {row[start]}".strip()
    return labels


def _verdicts(text: str, species: Species) -> set[bool]:
    """Return a set with True if a text names the cruise's species, and with False if it names another."""
    words = _WORD.findall(text[:_MAX_TEXT_LENGTH])
    verdicts = set()
    # Longer names come first, so that "horse mackerel" is not also "mackerel".
    for size in range(_MAX_WORDS_IN_NAME, 0, -1):
        for start in range(len(words) - size + 1):
            phrase = words[start : start + size]
            name = " ".join(phrase)
            is_mere_word = len(name) <= _CODE_LENGTH and (not name.isupper() or name in _CODES_LIKE_WORDS)
            # In lower case, two ordinary words are not taken for an unlisted scientific name.
            verdict = None if is_mere_word or not all(phrase) else is_species(species, name.lower())
            if verdict is not None:
                verdicts.add(verdict)
                words[start : start + size] = [""] * size
    return verdicts
