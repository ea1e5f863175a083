"""Compare the rule of each column with the unit or the clock that its sheet states, and ask where they disagree."""

import re
from dataclasses import replace

from epmsite.text import Message, message_type, quoted
from surveys.domain import units
from surveys.domain.cells import MISSING
from surveys.domain.columns import Column
from surveys.domain.problems import Problem
from surveys.domain.questions.numbers import ALL_STAGES, column_setting
from surveys.domain.table_types import normalised_heading
from surveys.domain.vocabulary import without_accents
from surveys.files.mapping.declared import UNIT_NOT_CHOSEN, UNIT_NOT_KNOWN, declared_units, names_clock
from surveys.files.mapping.headings import UNIT_FROM_REMARK, without_repeat_suffix
from surveys.files.mapping.preparing.editing import SheetEditor
from surveys.files.mapping.sheet_words import words_of
from surveys.files.mapping.stages import is_stage_field
from surveys.files.mapping.statements import NOT_PLAIN_COUNTS, UnitStatement, clock_statement, unit_statements

UNIT_MAY_APPLY = message_type(
    "ambiguous.stated_unit", "The text {text} names a unit, {unit}, which may be the unit of {heading}."
)
MAY_NOT_BE_COUNTS = message_type(
    "ambiguous.not_counts", "The text {text} suggests that {heading} does not hold plain counts."
)
CLOCK_MAY_APPLY = message_type(
    "ambiguous.stated_clock", "The text {text} names a clock, {clock}, which the times may be on."
)
CLOCK_FROM_REMARK = message_type(
    "import.clock_from_remark", "Times without an offset were read as {clock}, because of the text {text}."
)

# Text with one of these words of measure is a unit, even if EPM does not know it, and not a mere description.
_WORD_OF_MEASURE = re.compile(
    r"\b(per|por|par|ft|feet|mi|miles?|nmi?|inch(es)?|lbs?|oz|acres?|gal(lons?)?|[mc]l|hundreds?|cientos|centenas"
    r"|centaines|log\w*)[23²³]?\b|/ ?\d*\s?k?m|[x×] ?10",
    re.IGNORECASE,
)
_HAS_OFFSET = re.compile(r":\d\d(\.\d+)?\s*(Z|UTC|GMT|[+-]\d\d?(:?\d\d)?)$")


def apply_stated_units(editor: SheetEditor) -> None:
    """Apply each unit and clock that a title, a footnote or a cell's format states plainly. Ask about the others."""
    remarks, unsure_remarks = editor.remarks()
    unsure_statements = [found._replace(is_plain=False) for found in unit_statements(unsure_remarks) if found.quantity]
    statements = unit_statements(remarks) + unsure_statements
    asked_settings: set[str] = set()
    for name in editor.fields_of_kind("number", "degrees"):
        field = editor.layout.field(name)
        columns = editor.columns_of(name)
        # A formula is trusted to do its own conversion.
        if not field or not _reads_whole_columns(editor.part.rules[name].source):
            continue
        for column in columns:
            heading = editor.sheet.headings[column]
            place = (ALL_STAGES, ALL_STAGES) if is_stage_field(name) else (heading, name)
            setting = column_setting("unit", editor.layout.table.name, *place)
            if setting in editor.answers or setting in asked_settings:
                continue
            doubt = _doubt_about_declared(editor, field, column) or _apply_statements(editor, field, column, statements)
            if doubt:
                asked_settings.add(setting)
                editor.findings.problems.append(Problem(editor.sheet.name, doubt, column=heading, setting=setting))
    _apply_clock(editor, remarks, unsure_remarks)


def _reads_whole_columns(source: str) -> bool:
    return bool(re.fullmatch(r"=?\s*\[[^\[\]]+\](\s*\|\s*\[[^\[\]]+\])*\s*", source))


def _doubt_about_declared(editor: SheetEditor, field: Column, column: int) -> Message | None:
    """Return the doubt, if there is one, about the unit in a column's heading or in the row of units."""
    heading = editor.sheet.headings[column]
    rule = editor.part.rules[field.name]
    in_units_row = editor.sheet.units[column].strip("()[] ")
    for text in declared_units(editor.sheet, heading):
        unit = units.unit_named(text)
        if unit in units.other_units(field):
            # The values of a share may show that its heading is wrong, and then they decide.
            if unit != rule.unit and not (rule.unit and units.own_unit(field) == units.SHARE):
                return UNIT_NOT_CHOSEN(heading=quoted(heading), unit=units.unit_label(unit))
        elif not rule.unit and field.kind == "number" and not _is_own_unit(text, field):
            if units.own_unit(field) == units.EGGS and units.is_plain_unit(text):
                return MAY_NOT_BE_COUNTS(text=quoted(text), heading=quoted(heading))
            has_unit = bool(units.own_unit(field))
            is_foreign_unit = has_unit and (text == in_units_row or bool(unit))
            if is_foreign_unit or (_WORD_OF_MEASURE.search(text) and not unit):
                return UNIT_NOT_KNOWN(heading=quoted(heading), unit=quoted(text))
    return None


def _is_own_unit(text: str, field: Column) -> bool:
    """Return whether a text names no other unit than the field's own, as "g", "wet g" and "-" do for a weight."""
    own_unit = units.own_unit(field)
    spelling = normalised_heading(text)
    if own_unit == units.EGGS and NOT_PLAIN_COUNTS.search(without_accents(text)):
        return False
    if spelling in ("", "01", normalised_heading(own_unit)) or text.casefold() in MISSING or units.is_plain_unit(text):
        return True
    has_own_unit = own_unit in map(units.unit_named, (text, *text.replace(",", " ").split()))
    return has_own_unit and (units.unit_named(text) == own_unit or not re.search(r"\b10+\b|[x×/]", text))


def _apply_statements(
    editor: SheetEditor, field: Column, column: int, statements: list[UnitStatement]
) -> Message | None:
    """Give a column the unit that is stated for it, or return the doubt about that unit."""
    heading = editor.sheet.headings[column]
    rule = editor.part.rules[field.name]
    possible_units = [units.own_unit(field), *units.other_units(field)]
    formats = sorted(editor.sheet.grid.format_units.get(column, ()))
    in_formats = [UnitStatement(text, units.unit_named(text), "", is_plain=len(formats) == 1) for text in formats]
    fitting = [found for found in (*in_formats, *statements) if found.covers_field(field.name)]
    fitting = [found for found in fitting if found.unit in possible_units or (found.quantity and not found.unit)]
    if not fitting:
        return None
    statement = next((found for found in fitting if found.unit), fitting[0])
    rivals = [
        found for found in fitting if found.quantity == statement.quantity and found.unit not in (statement.unit, "")
    ]
    if not statement.unit:
        return None if rule.unit else MAY_NOT_BE_COUNTS(text=quoted(statement.text), heading=quoted(heading))
    present_unit = rule.unit or units.own_unit(field)
    if statement.unit == present_unit:
        if not rivals:
            return None
        statement = rivals[0]
    if field.kind == "degrees" and any("-" in cell for cell in editor.sheet.examples(heading)):
        return None
    unit_texts = [*words_of(without_repeat_suffix(heading))[1:], editor.sheet.units[column]]
    names_own_unit = any(map(units.unit_named, unit_texts)) and not is_stage_field(field.name)
    values = {"text": quoted(statement.text), "unit": units.unit_label(statement.unit)}
    if not statement.is_plain or rivals or rule.unit or names_own_unit:
        return UNIT_MAY_APPLY(**values, heading=quoted(heading))
    editor.part.rules[field.name] = replace(rule, unit=statement.unit)
    note = Problem(editor.sheet.name, UNIT_FROM_REMARK(**values))
    if note not in editor.findings.notes:
        editor.findings.notes.append(note)
    return None


def _apply_clock(editor: SheetEditor, remarks: list[str], unsure_remarks: list[str]) -> None:
    statement = clock_statement(remarks)
    if not statement and (statement := clock_statement(unsure_remarks)):
        statement = statement._replace(is_plain=False)
    if not statement:
        return
    columns = editor.columns_of(*(name for name in editor.fields_of_kind("time") if _lacks_clock(editor, name)))
    if not columns:
        return
    values = {"text": quoted(statement.text), "clock": statement.clock}
    declarations = [editor.sheet.headings[column] + editor.sheet.units[column] for column in columns]
    says_local = "local" in "".join(declarations).lower()
    if (says_local or not statement.is_plain) and editor.answer("stated_clock", CLOCK_MAY_APPLY(**values)) != "apply":
        return
    for column in columns:
        editor.sheet.units[column] = statement.clock
    editor.note(CLOCK_FROM_REMARK(**values))


def _lacks_clock(editor: SheetEditor, name: str) -> bool:
    """Return whether a field of times has no clock of its own, in its rule, its headings or all of its cells."""
    columns = editor.columns_of(name)
    texts = [text for column in columns for text in declared_units(editor.sheet, editor.sheet.headings[column])]
    if editor.part.rules[name].unit or any(map(names_clock, texts)):
        return False
    times = (" ".join(editor.cell(index, column) for column in columns) for index, _row in editor.filled_rows())
    return any(time.strip() and not _HAS_OFFSET.search(time) for time in times)
