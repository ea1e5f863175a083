"""Read the dashes that people write for "none" and for "no value"."""

from collections import defaultdict

from epmsite.text import plural_message_type
from surveys.domain.cells import word_meaning
from surveys.domain.counts import TOLERANCE_EGGS
from surveys.files.mapping.missing_codes import is_count_field
from surveys.files.mapping.preparing.editing import SheetEditor, row_numbers
from surveys.files.mapping.source_cells import number_in
from surveys.files.mapping.stages import is_stage_field

DASH_IN_DOUBT = plural_message_type(
    "ambiguous.dashes",
    "Row {rows} has a dash, which could mean none, or not known.",
    "{count:,} rows have dashes, which could mean none, or not known: {rows}.",
)
DASHES_AS_NONE = plural_message_type(
    "import.dashes_as_none",
    "In {count:,} row, a dash was read as none.",
    "In {count:,} rows, a dash was read as none.",
)
DASHES_AS_MISSING = plural_message_type(
    "import.dashes_as_missing",
    "In {count:,} row, a dash was read as a missing value.",
    "In {count:,} rows, a dash was read as a missing value.",
)
DASHES_PROVED_ZERO = plural_message_type(
    "import.dashes_proved_zero",
    "In {count:,} row, the dashes were read as 0, because the other stages add up to the total.",
    "In {count:,} rows, the dashes were read as 0, because the other stages add up to the total.",
)

_DASHES = frozenset({"-", "--", "---", "–", "—", "−", "‐"})
# Unlike an empty cell, this is never taken for a zero later.
_MISSING = "NA"
# What "none" is, in each field other than a count in which a dash could mean it.
_NONE = {
    **dict.fromkeys(("females_counted", "males_counted", "catch_kg", "atretic_state"), "0"),
    **dict.fromkeys(("mature", "hydrated", "random_sample"), "no"),
    "pof": "none",
}
_OF_FEMALES = ("mature", "hydrated", "pof", "atretic_state")
_KINDS = ("number", "whole", "pof", "yes_no", "oocyte_class", "time", "degrees")

# The columns that have a dash, by the index of their row.
_Dashes = dict[int, list[int]]


def resolve_dashes(editor: SheetEditor) -> None:
    """Replace each dash that stands for a value. Ask if it could mean both none and not known."""
    rows = [index for index, row in editor.filled_rows() if not _DASHES.isdisjoint(row)]
    if not rows:
        return
    in_counts: _Dashes = defaultdict(list)
    for name in editor.fields_of_kind(*_KINDS):
        columns = editor.columns_of(name)
        # A mapping's own codes say what a dash is. Beside degrees, it may be their sign.
        if editor.part.rules[name].codes or (len(columns) > 1 and not is_count_field(name)):
            continue
        for column in columns:
            indices = [index for index in rows if editor.cell(index, column) in _DASHES]
            if is_count_field(name):
                for index in indices:
                    in_counts[index].append(column)
            elif indices:
                _resolve_in_column(editor, name, column, indices)

    proved = {index: columns for index, columns in in_counts.items() if _adds_up_to_total(editor, index)}
    if proved:
        _replace(editor, proved, "0")
        editor.note(DASHES_PROVED_ZERO(count=len(proved)))
    _ask(editor, {index: columns for index, columns in in_counts.items() if index not in proved}, "0")


def _resolve_in_column(editor: SheetEditor, name: str, column: int, indices: list[int]) -> None:
    in_doubt = {index for index in indices if name in _NONE and not (name in _OF_FEMALES and _is_male(editor, index))}
    missing = {index: [column] for index in indices if index not in in_doubt}
    if missing:
        # The blanks among fractions have a question of their own.
        _replace(editor, missing, "" if name == "fraction_sorted" else _MISSING)
        editor.note(DASHES_AS_MISSING(count=len(missing)), column)
    if in_doubt:
        _ask(editor, {index: [column] for index in in_doubt}, _NONE[name], column)


def _is_male(editor: SheetEditor, index: int) -> bool:
    sex = editor.layout.field("sex")
    cells = [editor.cell(index, column) for column in editor.columns_of("sex")]
    return sex is not None and any(word_meaning(cell, sex) == "M" for cell in cells)


def _adds_up_to_total(editor: SheetEditor, index: int) -> bool:
    """Return whether a row has a total, and its stages reach it, with or without the disintegrated eggs."""

    def numbers(*fields: str) -> list[float | None]:
        return [number_in(editor.cell(index, column)) for column in editor.columns_of(*fields)]

    totals = numbers("total_eggs")
    stages = numbers(*filter(is_stage_field, editor.part.rules))
    if len(totals) != 1 or totals[0] is None or not stages:
        return False
    staged_eggs = sum(filter(None, stages))
    all_eggs = staged_eggs + sum(filter(None, numbers("disintegrated")))
    return min(abs(all_eggs - totals[0]), abs(staged_eggs - totals[0])) <= TOLERANCE_EGGS


def _ask(editor: SheetEditor, dashes: _Dashes, none: str, column: int | None = None) -> None:
    if not dashes:
        return
    count = len(dashes)
    is_none = editor.answer("dashes", DASH_IN_DOUBT(count=count, rows=row_numbers(dashes)), column) == "none"
    _replace(editor, dashes, none if is_none else _MISSING)
    editor.note(DASHES_AS_NONE(count=count) if is_none else DASHES_AS_MISSING(count=count), column)


def _replace(editor: SheetEditor, dashes: _Dashes, text: str) -> None:
    for index, columns in dashes.items():
        for column in columns:
            editor.set_cell(index, column, text)
