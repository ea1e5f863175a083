"""Tell of the counts that are calculated from several cells, in the rows where one of those cells is blank."""

from collections.abc import Iterator

from epmsite.text import listed, plural_message_type, quoted
from surveys.domain.problems import Problem
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.missing_codes import is_count_field
from surveys.files.mapping.source_cells import cells_under, number_in
from surveys.files.mapping.values import SheetValues

COUNT_LOST = plural_message_type(
    "doubtful_reading.count_lost",
    "In {count:,} row, row {rows}, a cell of {formula} is blank, so that row's count was not read.",
    "In {count:,} rows, a cell of {formula} is blank, so their counts were not read. They are rows {rows}.",
)
OTHER_FORMULA = plural_message_type(
    "import.count_by_other_formula",
    "In {count:,} row, a cell of {formula} is blank, so the count was read as {other_formula}.",
    "In {count:,} rows, a cell of {formula} is blank, so the count was read as {other_formula}.",
)


def blank_factor_notes(values: SheetValues) -> Iterator[Problem]:
    """Yield a note for each count whose formula, such as [Number] * [Factor], has a blank cell beside a filled one."""
    for field in filter(is_count_field, values.columns):
        formulas = formulas_of(values.part.rules[field].source)
        if not formulas or len(formulas[0].columns) < 2:
            continue
        formula, *other_formulas = formulas
        columns = [cells_under(values, heading) for heading in formula.columns if values.sheet.find(heading)]
        lost_rows = []
        other_formula_count = 0
        for number, count, *cells in zip(values.row_numbers, values.columns[field], *columns, strict=True):
            numbers = [number_in(cell) for cell in cells]
            # A factor of 1 beside a blank count is only a form that was not filled in.
            is_only_factor = numbers[:1] == [None] and set(numbers) <= {None, 1}
            if count is None and not is_only_factor:
                lost_rows.append(number)
            elif count is not None and None in numbers:
                other_formula_count += 1

        file = values.sheet.name
        text = quoted(formula.text)
        if lost_rows:
            yield Problem(file, COUNT_LOST(count=len(lost_rows), formula=text, rows=listed(map(str, lost_rows))))
        if other_formula_count and other_formulas:
            other_text = quoted(other_formulas[0].text)
            yield Problem(file, OTHER_FORMULA(count=other_formula_count, formula=text, other_formula=other_text))
