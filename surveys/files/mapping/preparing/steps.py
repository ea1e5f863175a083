"""The order in which sheets are made into plain tables."""

from collections.abc import Sequence

from surveys.domain.problems import CruiseFileError, Findings
from surveys.domain.species import Species
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.layouts import LOOKUP, Layout, layouts_for
from surveys.files.mapping.preparing import hidden, parents, repeated_cells
from surveys.files.mapping.preparing.dashes import resolve_dashes
from surveys.files.mapping.preparing.editing import SheetEditor
from surveys.files.mapping.preparing.paired_positions import divide_positions
from surveys.files.mapping.preparing.sections import split_at_headers
from surveys.files.mapping.preparing.siblings import choose_sheets
from surveys.files.mapping.preparing.stated_species import read_own_species
from surveys.files.mapping.preparing.stated_splits import apply_stated_split
from surveys.files.mapping.preparing.stated_units import apply_stated_units
from surveys.files.mapping.preparing.struck_rows import resolve_struck_rows
from surveys.files.mapping.preparing.summary_rows import drop_summary_rows
from surveys.files.mapping.preparing.text_rows import drop_text_rows
from surveys.files.mapping.rows import MappedSheet


def prepared_sheets(
    sheets: Sequence[MappedSheet], species: Species, answers: Answers, findings: Findings
) -> list[MappedSheet]:
    """Return the sheets of records that are to be read, as plain tables. Questions and notes go to `findings`."""
    layouts = layouts_for(species)
    editors = []
    for mapped in sheets:
        if mapped.part.has_records:
            layout = layouts[mapped.part.holds]
            sections = _sections(mapped, layout, species, answers, findings)
            editors += [SheetEditor(section, layout, answers) for section in sections]
    for editor in editors:
        read_own_species(editor, species)
        _make_plain(editor)
    _add_parent_columns(editors)

    lookups = [mapped for mapped in sheets if mapped.part.holds == LOOKUP]
    chosen = choose_sheets(editors, lookups, species, findings)
    for editor in chosen:
        apply_stated_units(editor)
        apply_stated_split(editor)
        findings.problems += editor.findings.problems
        findings.notes += editor.findings.notes
    return [editor.mapped for editor in chosen]


def _sections(
    mapped: MappedSheet, layout: Layout, species: Species, answers: Answers, findings: Findings
) -> list[MappedSheet]:
    if answers.get("table_layout") == "plain":
        return [mapped]
    try:
        return split_at_headers(mapped, layout, species)
    except CruiseFileError as error:
        findings.problems += error.problems
        return [mapped]


def _make_plain(editor: SheetEditor) -> None:
    hidden.resolve_hidden_columns(editor)
    if not editor.is_plain:
        # These come first, so that no blank in a total or a title is filled in as if it were a record's.
        drop_text_rows(editor)
        drop_summary_rows(editor)
        repeated_cells.fill_ditto_marks(editor)
    repeated_cells.fill_merged_cells(editor)
    if not editor.is_plain:
        repeated_cells.fill_groups(editor)
    # This comes after them, because a hidden row may hold the value that the rows below it repeat.
    hidden.resolve_hidden_rows(editor)
    resolve_struck_rows(editor)
    if not editor.is_plain:
        resolve_dashes(editor)
        divide_positions(editor)


def _add_parent_columns(editors: list[SheetEditor]) -> None:
    for field, table_name in (("trawl", "trawls"), ("tow", "tows")):
        children = [editor for editor in editors if parents.lacks_parent(editor, field)]
        if not children:
            continue
        known_codes = {
            editor.cell(index, column)
            for editor in editors
            if editor.layout.name == table_name
            for column in editor.columns_of(field)
            for index, _row in editor.filled_rows()
        }
        for editor in children:
            parents.add_parent_column(editor, field, known_codes)
