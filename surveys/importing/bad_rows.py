"""The rows that an import sets aside, as files that can be corrected and then imported in the same way."""

from collections import defaultdict

from django.utils.translation import gettext as _

from surveys.domain.problems import Problem
from surveys.files.mapping.assembly import Reading
from surveys.files.mapping.headings import Sheet
from surveys.files.sheets.archives import zipped
from surveys.files.sheets.delimited import write_rows

# Like every heading of a file, these are not translated.
_ADDED_HEADINGS = ("Row", "Problem")


def bad_rows_files(reading: Reading) -> dict[str, bytes]:
    """Return a CSV file for each sheet that has rows with problems, by file name.

    Each has its sheet's own header, and two more columns: the row's number and its problems.
    """
    problems_by_sheet: dict[str, dict[int, list[Problem]]] = defaultdict(lambda: defaultdict(list))
    for problem in (*reading.problems, *reading.dependants):
        if problem.row:
            problems_by_sheet[problem.file][problem.row].append(problem)

    files = {}
    for number, values in enumerate(reading.values, start=1):
        sheet = values.sheet
        if sheet.name not in problems_by_sheet:
            continue
        stem = "".join(letter if letter.isalnum() or letter in "_-" else "-" for letter in sheet.grid.stem)
        file_name = f"{stem}.csv"
        if file_name in files:
            file_name = f"{stem}-{number}.csv"
        files[file_name] = write_rows(_rows_with_problems(sheet, problems_by_sheet[sheet.name]))
    return files


def bad_rows_download(reading: Reading) -> bytes | None:
    """Return the rows with problems as one CSV file or as a zip of several, or None if there are none."""
    files = bad_rows_files(reading)
    if len(files) > 1:
        return zipped(files)
    return next(iter(files.values()), None)


def _rows_with_problems(sheet: Sheet, problems_by_row: dict[int, list[Problem]]) -> list[list[str]]:
    width = len(sheet.headings)
    rows = [[*sheet.headings, *_ADDED_HEADINGS]]
    if any(sheet.units):
        rows.append([*sheet.units, "", ""])
    for row_number in sorted(problems_by_row):
        cells = sheet.grid.rows[row_number - 1]
        explanations = [_problem_text(problem) for problem in problems_by_row[row_number]]
        extra_cells = cells[width:]
        if any(extra_cells):
            explanations.append(_("The row also has these cells: {cells}").format(cells=extra_cells))
        padding = ["" for _missing in range(width - len(cells))]
        rows.append([*cells[:width], *padding, str(row_number), " ".join(explanations)])
    return rows


def _problem_text(problem: Problem) -> str:
    if problem.column:
        return f"{problem.column}: {problem.message}"
    return str(problem.message)
