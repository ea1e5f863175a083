"""Keep the rows of different surveys apart, in files that have a column for the year or for the cruise."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime
from typing import cast

from epmsite.text import Message, listed, message_type, plural_message_type
from surveys.domain.cells import Value
from surveys.domain.problems import Findings, Problem
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.layouts import FISH_AND_TRAWLS
from surveys.files.mapping.model import Rule
from surveys.files.mapping.source_cells import cells_under, drop_rows, number_in
from surveys.files.mapping.values import SheetValues

STRAY_YEAR = plural_message_type(
    "import.stray_year",
    "Row {rows} was not read, because its year is {years}, and most rows are of {usual_year}. "
    "Correct the year, or set stray_years to keep.",
    "Rows {rows} were not read, because their year is {years}, and most rows are of {usual_year}. "
    "Correct the year, or set stray_years to keep.",
)
STRAY_YEAR_EXCLUDED = plural_message_type(
    "import.stray_year_excluded",
    "Row {rows} is excluded and has no time, because its year is {years}, and most rows are of {usual_year}. "
    "Correct the year, or set stray_years to keep.",
    "Rows {rows} are excluded and have no time, because their year is {years}, and most rows are of {usual_year}. "
    "Correct the year, or set stray_years to keep.",
)
MANY_STRAY_YEARS = message_type(
    "doubtful_reading.stray_years", "{cause} The stray years are in {percent:.0f}% of the rows."
)
YEAR_MAY_BE_A_SLIP = plural_message_type(
    "ambiguous.stray_years",
    "Row {rows} is of {years}, but of the same part of the survey and the same days as rows of {usual_year}. "
    "The year may be a slip.",
    "Rows {rows} are of {years}, but of the same part of the survey and the same days as rows of {usual_year}. "
    "The year may be a slip.",
)
CRUISE_SPELLINGS_JOINED = message_type(
    "import.cruise_spellings_joined", "The rows of cruise {spelling} were read as cruise {code}."
)
ADULTS_WITHOUT_DATES = message_type(
    "import.adults_without_dates", "These fish have no dates. By the file, they are of {fish_years}."
)
CRUISES_JOINED = message_type(
    "doubtful_reading.cruises_joined",
    "By their own columns, these rows are of different cruises: {codes}. All of them went into cruise {code}. "
    "To keep them apart, give no cruise code, or filter the rows.",
)
ADULTS_OF_OTHER_YEAR = message_type(
    "doubtful_reading.adults_of_other_year",
    "These fish are of {fish_years}, but the tows of cruise {code} are of {tow_years}.",
)

_YEAR = "year"
# Stored data are never translated.
_JUSTIFICATION = "The file gives the year {year}, which is not that of the other rows."
# The thresholds are EPM's own. A year is stray if it has at most this share of the rows of the fullest year,
_MAX_STRAY_SHARE = 0.05
# or if it has no more than a couple of rows, and is this far from every other year.
_MAX_LONE_ROWS = 2
_MIN_LONE_GAP_YEARS = 20
# Losing more than this share of the rows can change an estimate.
_MAX_HARMLESS_SHARE = 0.01
# A fuller year may be a slip too, if it has less than this share, and its days are this near those of the fullest.
_MAX_SLIP_SHARE = 0.5
_MAX_SLIP_GAP_DAYS = 7


def set_aside_stray_years(values: SheetValues, cruise_rule: Rule, answers: Answers, findings: Findings) -> None:
    """Set aside the few rows whose year is not that of the others, if the year is part of the code of the cruise.

    Such a row has no cruise, so it is not read. But if the user has named the cruise, it is stored there as excluded.
    """
    headings = [heading for formula in formulas_of(cruise_rule.source) for heading in formula.columns]
    if _YEAR not in map(normalised_heading, headings) or answers.get("stray_years") == "keep":
        return
    years = _years_of_rows(values)
    rows_by_year = Counter(year for year in years if year is not None)
    stray_years = {year for year in rows_by_year if _is_stray(year, rows_by_year)}
    if len(rows_by_year) < 2:
        return

    file = values.sheet.name
    [(usual_year, _)] = rows_by_year.most_common(1)
    slips = _possible_slips(values, headings, years, rows_by_year) - stray_years
    if "stray_years" in answers:
        stray_years |= slips
    elif slips:
        slip_rows = [str(number) for number, year in zip(values.row_numbers, years, strict=True) if year in slips]
        doubt = YEAR_MAY_BE_A_SLIP(
            count=len(slip_rows), rows=listed(slip_rows), years=_listed(slips), usual_year=usual_year
        )
        findings.problems.append(Problem(file, doubt, setting="stray_years"))
    if not stray_years:
        return

    rows = [number for number, year in zip(values.row_numbers, years, strict=True) if year in stray_years]
    has_cruise = "cruise" not in values.columns
    declaration = STRAY_YEAR_EXCLUDED if has_cruise else STRAY_YEAR
    note = declaration(count=len(rows), rows=listed(map(str, rows)), years=_listed(stray_years), usual_year=usual_year)
    share = len(rows) / len(years)
    if share > _MAX_HARMLESS_SHARE:
        note = MANY_STRAY_YEARS(percent=100 * share, cause=note)
    findings.notes.append(Problem(file, note))
    if has_cruise:
        _exclude(values, {index: year for index, year in enumerate(years) if year in stray_years})
        return
    dropped = set(rows)
    drop_rows(values, dropped)
    findings.problems[:] = [
        fault for fault in findings.problems if fault.setting or fault.file != file or fault.row not in dropped
    ]


def _possible_slips(
    values: SheetValues, cruise_headings: Sequence[str], years: Sequence[int | None], rows_by_year: Counter[int]
) -> set[int]:
    """Return the lesser years whose rows would all fit among those of the fullest, by their cruises and their days."""
    other_columns = [cells_under(values, name) for name in cruise_headings if normalised_heading(name) != _YEAR]
    times = values.columns.get("time", [None] * len(years))
    days: dict[int | None, dict[tuple[str, ...], list[int]]] = defaultdict(lambda: defaultdict(list))
    for year, time, *cells in zip(years, times, *other_columns, strict=True):
        if isinstance(time, datetime):
            days[year][tuple(str(cell).casefold() for cell in cells)].append(time.timetuple().tm_yday)
    [(usual_year, most_rows)] = rows_by_year.most_common(1)

    def fits(part: tuple[str, ...], own_days: list[int]) -> bool:
        usual_days = days[usual_year].get(part)
        if not usual_days:
            return False
        return max(min(usual_days) - min(own_days), max(own_days) - max(usual_days)) <= _MAX_SLIP_GAP_DAYS

    lesser_years = [year for year, count in rows_by_year.items() if count < _MAX_SLIP_SHARE * most_rows and days[year]]
    return {year for year in lesser_years if all(fits(*entry) for entry in days[year].items())}


def join_spellings_of_cruises(values: SheetValues, findings: Findings) -> None:
    """Give the rows whose cruises differ only in capital letters the most common of those codes."""
    codes = values.columns.get("cruise", [])
    usual_codes: dict[str, str] = {}
    replacements: dict[Value, Value] = {}
    for code, _row_count in Counter(str(code) for code in codes if code).most_common():
        usual_code = usual_codes.setdefault(code.casefold(), code)
        if usual_code != code:
            replacements[code] = usual_code
            findings.notes.append(Problem(values.sheet.name, CRUISE_SPELLINGS_JOINED(spelling=code, code=usual_code)))
    if replacements:
        values.columns["cruise"] = [replacements.get(code, code) for code in codes]


def _exclude(values: SheetValues, year_by_index: Mapping[int, int]) -> None:
    justifications = values.columns.setdefault("left_out", [None] * len(values.row_numbers))
    values.source_headings.setdefault("left_out", _YEAR)
    for index, year in year_by_index.items():
        justifications[index] = _JUSTIFICATION.format(year=year)
        # Its time would stretch the cruise's dates, and its share of an area belongs to the other tows.
        for field in {"time", "station_area_km2"} & values.columns.keys():
            values.columns[field][index] = None


def _years_of_rows(values: SheetValues) -> list[int | None]:
    cells = cells_under(values, _YEAR)
    year_of = {cell: int(cast(float, number_in(cell))) for cell in set(cells) if cell.removesuffix(".0").isdecimal()}
    return [year_of.get(cell) for cell in cells]


def _is_stray(year: int, rows_by_year: Counter[int]) -> bool:
    row_count = rows_by_year[year]
    most_rows = max(rows_by_year.values())
    is_far = all(abs(year - other) >= _MIN_LONE_GAP_YEARS for other in rows_by_year if other != year)
    return row_count <= _MAX_STRAY_SHARE * most_rows or (is_far and row_count <= _MAX_LONE_ROWS < most_rows)


def _listed(years: Collection[int]) -> Message:
    return listed(map(str, sorted(years)))


def joined_cruise_notes(values: SheetValues, cruise_rule: Rule, code: str) -> Iterator[Problem]:
    """Yield a note if a sheet's rows name several cruises by `cruise_rule`, but are all read into one."""
    formula = formulas_of(cruise_rule.source)[0]
    columns = [cells_under(values, heading) for heading in formula.columns]
    justifications = values.columns.get("left_out", [None] * len(values.row_numbers))
    rows = {tuple(cells) for justification, *cells in zip(justifications, *columns, strict=True) if not justification}
    codes = sorted(formula.filled_in(cells) for cells in rows if all(cells))
    if len({code.casefold() for code in codes}) > 1:
        yield Problem(values.sheet.name, CRUISES_JOINED(codes=listed(codes), code=code))


def adult_year_notes(all_values: Sequence[SheetValues], code: str, tow_years: Collection[int]) -> Iterator[Problem]:
    """Yield a note for each sheet of fish without times whose column Year holds a year that no tow has."""
    for file, fish_years in _years_of_undated_fish(all_values):
        yield from other_year_notes(file, fish_years, code, tow_years)


def other_year_notes(
    file: str, fish_years: Collection[int], code: str, tow_years: Collection[int]
) -> Iterator[Problem]:
    """Yield a note if the fish of a file are of a year that no tow has."""
    if tow_years and not set(fish_years) <= set(tow_years):
        yield Problem(
            file, ADULTS_OF_OTHER_YEAR(fish_years=_listed(fish_years), code=code, tow_years=_listed(tow_years))
        )


def undated_adult_notes(all_values: Sequence[SheetValues]) -> Iterator[Problem]:
    """Yield a note that keeps the years of each sheet of fish without times, for tows that come later."""
    for file, fish_years in _years_of_undated_fish(all_values):
        yield Problem(file, ADULTS_WITHOUT_DATES(fish_years=sorted(fish_years)))


def _years_of_undated_fish(all_values: Sequence[SheetValues]) -> Iterator[tuple[str, set[int]]]:
    for values in all_values:
        is_of_fish = values.layout.name in ("fish", FISH_AND_TRAWLS)
        if is_of_fish and {"cruise", "trawl_time"}.isdisjoint(values.columns):
            fish_years = {year for year in _years_of_rows(values) if year is not None}
            if fish_years:
                yield values.sheet.name, fish_years


def years_of_tows(draft: Draft) -> set[int]:
    """Return the years in which a draft's tows were made."""
    times: Iterator[datetime | None] = (tow.get("time") for tow in draft.tables["tows"].values())
    return {time.year for time in times if time}
