"""What an import would do, as plain data for its page and for the terminal."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import islice
from typing import Any

from surveys.domain.cells import format_value
from surveys.domain.problems import Problem
from surveys.files.mapping.assembly import Reading
from surveys.files.sheets.delimited import write_rows
from surveys.files.writing import zipped
from surveys.importing.plans import NOUNS, Plan

# The download of the faulty rows holds them all.
PROBLEMS_KEPT, DIFFERENCES_KEPT, ROWS_SHOWN = 20_000, 2000, 5


def refusal_preview(problems: Iterable[Problem]) -> dict[str, Any]:
    """Of files that could not be read at all."""
    return preview_of(Reading([], list(problems), [], [], []), []) | {"blocked": True}


def preview_of(reading: Reading, plans: list[Plan]) -> dict[str, Any]:
    obstacles = [Problem("The cruise", plan.obstacle) for plan in plans if plan.obstacle]
    faults = [problem for problem in (*obstacles, *reading.problems) if not problem.setting]
    differences = [[plan.draft.code, *row] for plan in plans for row in plan.differences]
    counts = [
        [
            noun,
            sum(len(p.added[name]) for p in plans),
            *(sum(getattr(p, kind)[name] for p in plans) for kind in ("changed", "same", "not_in_files")),
        ]
        for name, noun in NOUNS.items()
    ]
    bad = Counter(file for file, _ in reading.bad_rows)
    return {
        "blocked": reading.is_blocked or bool(obstacles),
        "questions": [
            problem.to_stored() | {"message": str(problem.message)} for problem in reading.problems if problem.setting
        ],
        "problems": [
            problem.to_stored() | {"message": str(problem.message)}
            for problem in (*faults, *reading.dependants)[:PROBLEMS_KEPT]
        ],
        "problem_count": len(faults),
        "bad_rows": len(reading.bad_rows),
        "notes": list(map(str, reading.notes)),
        "files": [[v.sheet.name, len(v.numbers), v.filtered_out, bad[v.sheet.name]] for v in reading.values],
        "new_cruises": [plan.draft.code for plan in plans if not plan.cruise],
        "stored_cruises": [plan.draft.code for plan in plans if plan.cruise],
        "counts": [row for row in counts if any(row[1:])],
        "differences": differences[:DIFFERENCES_KEPT],
        "difference_count": len(differences),
        "kept_values": sum(plan.kept_values for plan in plans),
        "has_changes": any(plan.has_changes for plan in plans),
        "samples": _samples(plans[0]) if plans else [],
        # What a person agrees to: the values that would be overwritten, and how much would be added.
        "digest": hashlib.sha256(
            repr((differences, [row[:2] for row in counts], [bool(p.cruise) for p in plans])).encode()
        ).hexdigest(),
    }


def _samples(plan: Plan) -> list[dict[str, Any]]:
    samples = []
    for table in plan.tables:
        if plan.draft.columns[table.name] and (
            rows := list(islice(plan.draft.tables[table.name].values(), ROWS_SHOWN))
        ):
            columns = [column for column in table.columns if any(column.name in row for row in rows)]
            cells = [[_cell(row.get(column.name)) for column in columns] for row in rows]
            samples.append(
                {"title": NOUNS[table.name], "headings": [column.heading for column in columns], "rows": cells}
            )
    return samples


def _cell(value: Any) -> str:
    return format_value(round(value, 4) if isinstance(value, float) else value)


def bad_rows_files(reading: Reading) -> dict[str, bytes]:
    """Each file's faulty rows under its own header, so that they can be corrected and imported the same way."""
    messages: dict[tuple[str, int | None], list[str]] = defaultdict(list)
    for problem in (*reading.problems, *reading.dependants):
        messages[problem.file, problem.row].append(f"{problem.column}: " * bool(problem.column) + str(problem.message))
    files = {}
    for number, sheet in enumerate((values.sheet for values in reading.values), 1):
        grid, width = sheet.grid.rows, len(sheet.headings)
        if numbers := sorted(row for file, row in messages if file == sheet.name and row):
            rows = [[*sheet.headings, "Row", "Problem"], *[[*sheet.units, "", ""]] * any(sheet.units)]
            for row in numbers:
                cells = grid[row - 1]
                why = " ".join(messages[sheet.name, row] + [f"Further cells: {cells[width:]}"] * any(cells[width:]))
                rows.append([*(cells + [""] * width)[:width], str(row), why])
            stem = "".join(letter if letter.isalnum() or letter in "_-" else "-" for letter in sheet.grid.stem)
            files[f"{stem}.csv" if f"{stem}.csv" not in files else f"{stem}-{number}.csv"] = write_rows(rows)
    return files


def bad_rows_download(reading: Reading) -> bytes | None:
    """One CSV file, or a zip of several."""
    files = bad_rows_files(reading)
    return zipped(files) if len(files) > 1 else next(iter(files.values()), None)
