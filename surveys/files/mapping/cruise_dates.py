"""Give cruises their stated dates, and the limits of their season, from a file that lists them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from epmsite.text import Message, listed, message_type, plural_message_type
from surveys.domain.cruise import Row
from surveys.domain.problems import Findings, Problem
from surveys.files.mapping.date_lists import is_same_component, is_whole_season, last_number
from surveys.files.mapping.destinations import CruiseNote, Destinations
from surveys.files.mapping.drafts import Draft, Origin
from surveys.files.mapping.values import SheetValues

ENDS_BEFORE_START = message_type("import.ends_before_start", "The last day, {last}, is before the first, {first}.")
ONE_DAY_LACKING = message_type("import.one_day_lacking", "Give both the first and the last day.")
DATED_TWICE = message_type("import.dated_twice", "There are other dates for {code} in row {row} of {file}.")
SEASON_TWICE = message_type("import.season_twice", "The same season has other limits in row {row} of {file}.")
NAMES_NO_CRUISE = message_type("import.dates_name_no_cruise", "The row names no cruise, and is not that of a season.")
WHICH_DATES = message_type(
    "import.which_dates",
    "This file has the dates of {count:,} cruises, and none is called {code}. Filter it to the rows of that cruise.",
)
WHICH_CRUISE = message_type(
    "import.which_cruise_of_period", "Period {period} could be that of {codes}. Add a column of components or cruises."
)
PERIOD_OF_COMPONENT = message_type("import.period_of_component", "period {period} of {component}")
PERIOD = message_type("import.period", "period {period}")
NOTHING_TO_DATE = message_type(
    "import.nothing_to_date",
    "None of the cruises in this file has tows here or is stored. Give this file together with their tows.",
)
DATES_WITHOUT_TOWS = plural_message_type(
    "doubtful_reading.dates_without_tows",
    "This file has dates for {codes}, but no tows of that cruise were read. A season will lack it.",
    "This file has dates for {codes}, but no tows of those cruises were read. A season will lack them.",
)
TOWS_WITHOUT_DATES = plural_message_type(
    "doubtful_reading.tows_without_dates",
    "This file has no dates for {codes}, so it lasts from its first tow to its last.",
    "This file has no dates for {codes}, so each lasts from its first tow to its last.",
)
DATED = message_type("import.cruise_dated", "Cruise {code} lasts from {first} to {last}.")
SEASON_DATED = message_type("import.season_dated", "The season of {codes} lasts from {first} to {last}.")
NO_SEASON = message_type("import.no_season_limits", "This file gives no limits for the season of {codes}.")

# A cruise that is further than this from a season belongs to that of another year. The threshold is EPM's own.
_MAX_DAYS_FROM_SEASON = 90
# And a period that is further than this from some tows is of another year than they.
_MAX_DAYS_FROM_TOWS = 180


class _Span(NamedTuple):
    """Some days, with both ends included."""

    first: date
    last: date

    def days_from(self, other: "_Span") -> int:
        """Return the number of days between two spans, which is 0 if they overlap."""
        return max((self.first - other.last).days, (other.first - self.last).days, 0)


class _DatesRow(NamedTuple):
    """One row of a file of dates."""

    origin: Origin
    code: str
    component: str
    # None in a row that gives only the limits of a season.
    days: _Span | None
    season: _Span | None
    # As written. It tells the cruise if the row has no code, or one that no cruise has.
    period: str = ""

    @property
    def key(self) -> str:
        """What the rows of one cruise have in common. It is empty if the row names no cruise."""
        if self.code or not (self.period and self.days):
            return _key(self.code)
        return _key(f"{self.days.first.year} {self.component} {self.period}")

    @property
    def name(self) -> str | Message:
        """What a message calls the row's cruise."""
        if self.code:
            return self.code
        if self.component:
            return PERIOD_OF_COMPONENT(period=self.period, component=self.component)
        return PERIOD(period=self.period)

    def is_period_of(self, draft: Draft) -> bool:
        """Return whether a cruise's code ends in the number of this period, and its component and its year agree."""
        number = last_number(self.period)
        is_same = is_same_component(self.component, draft.header.get("component", ""))
        return number is not None and number == last_number(draft.code) and is_same and self.is_near(draft)

    def is_near(self, draft: Draft) -> bool:
        """Return whether the row may be of the same season as a cruise's tows."""
        tow_days = _days_of_tows(draft)
        return not (self.days and tow_days) or self.days.days_from(tow_days) <= _MAX_DAYS_FROM_TOWS


class CruiseDates:
    """The rows of all the files of dates. Making one adds the faults of those rows to `findings`."""

    def __init__(self, sheets: Sequence[SheetValues], findings: Findings) -> None:
        self._findings = findings
        self._file = sheets[0].sheet.name
        self._cruises: dict[str, _DatesRow] = {}
        self._seasons: list[_DatesRow] = []
        faulty_rows = {(problem.file, problem.row) for problem in findings.problems}
        for values in sheets:
            for number, row in values.rows():
                origin = Origin(values.sheet.name, number)
                try:
                    if origin not in faulty_rows:
                        self._add(_dates_row(origin, row))
                except ValueError as error:
                    findings.problems.append(Problem(origin.file, error, number))

    def _add(self, row: _DatesRow) -> None:
        if row.days:
            first = self._cruises.setdefault(row.key, row)
            if (first.days, first.season) != (row.days, row.season):
                raise ValueError(DATED_TWICE(code=row.name, **first.origin._asdict()) if row.key else NAMES_NO_CRUISE())
            return
        assert row.season
        for other in self._seasons_of(row.component):
            if other.season != row.season and other.season and not other.season.days_from(row.season):
                raise ValueError(SEASON_TWICE(**other.origin._asdict()))
        self._seasons.append(row)

    def _seasons_of(self, component: str) -> list[_DatesRow]:
        return [
            row
            for row in self._seasons
            if not row.component or (component and is_same_component(row.component, component))
        ]

    def apply_to_named_cruise(self, draft: Draft) -> None:
        """Date the one cruise that the user has named. Its row need not have its code, if it is the only row."""
        row = self._cruises.get(_key(draft.code))
        if not row and len(self._cruises) > 1:
            self._findings.problems.append(Problem(self._file, WHICH_DATES(count=len(self._cruises), code=draft.code)))
            return
        self._apply(draft, row or next(iter(self._cruises.values()), None))
        self._findings.notes += self._notes_of_dates([draft])

    def apply_to(self, drafts: dict[str, Draft], destinations: Destinations) -> None:
        """Date the drafts, and add one for each stored cruise that a row names. No new cruise is made."""
        self._match_periods(list(drafts.values()))
        drafted_codes = set(map(_key, drafts))
        unused_rows = []
        for key, row in self._cruises.items():
            if key in drafted_codes:
                continue
            if not row.key:
                self._findings.problems.append(Problem(row.origin.file, NAMES_NO_CRUISE(), row.origin.row))
            elif stored := row.code and destinations.stored_cruise(row.code):
                drafts[row.code] = stored.empty_draft()
            else:
                unused_rows.append(row)
        if not drafts:
            self._findings.problems.append(Problem(self._file, NOTHING_TO_DATE()))
            return
        dated = [draft for draft in drafts.values() if draft.tables["tows"] or _key(draft.code) in self._cruises]
        for draft in dated:
            self._apply(draft, self._cruises.get(_key(draft.code)))
        self._findings.notes += self._notes_of_dates(dated)
        self._findings.notes += self._notes_of_gaps(dated, unused_rows)

    def _match_periods(self, drafts: Sequence[Draft]) -> None:
        """File each row that gives a period under its cruise's code, unless the code that it has is a cruise's."""
        drafted_codes = {_key(draft.code) for draft in drafts}
        undated = [draft for draft in drafts if _key(draft.code) not in self._cruises]
        for key, row in list(self._cruises.items()):
            codes = [] if key in drafted_codes else [draft.code for draft in undated if row.is_period_of(draft)]
            if len(codes) > 1:
                fault = WHICH_CRUISE(period=row.period, codes=listed(sorted(codes)))
                self._findings.problems.append(Problem(row.origin.file, fault, row.origin.row))
            elif codes:
                del self._cruises[key]
                try:
                    self._add(row._replace(code=codes[0]))
                except ValueError as error:
                    self._findings.problems.append(Problem(row.origin.file, error, row.origin.row))

    def _apply(self, draft: Draft, row: _DatesRow | None) -> None:
        if row and row.days:
            draft.header["start_date"], draft.header["end_date"] = row.days
        if row and row.component:
            draft.header.setdefault("component", row.component)
        days = row.days if row else _days_of_tows(draft)
        if season := (row and row.season) or self._season_near(days, draft.header.get("component", "")):
            draft.header["season_start"], draft.header["season_end"] = season

    def _season_near(self, days: _Span | None, component: str) -> _Span | None:
        # A component's own limits come before those that are given for all components.
        rows = sorted(self._seasons_of(component), key=lambda row: not row.component)
        seasons = [row.season for row in rows if row.season]
        if not days:
            return seasons[0] if len(set(seasons)) == 1 else None
        near_seasons = [season for season in seasons if season.days_from(days) <= _MAX_DAYS_FROM_SEASON]
        return min(near_seasons, key=days.days_from, default=None)

    def _notes_of_dates(self, drafts: Sequence[Draft]) -> Iterator[Problem]:
        """Say how the dates were read, so that a person can see a day and a month that have changed places."""
        codes_by_season = defaultdict(list)
        for draft in sorted(drafts, key=lambda draft: draft.code):
            header = draft.header
            if header.get("start_date"):
                note = DATED(code=draft.code, first=str(header["start_date"]), last=str(header["end_date"]))
                yield CruiseNote(self._file, note, [draft.code])
            if header.get("season_start"):
                codes_by_season[str(header["season_start"]), str(header["season_end"])].append(draft.code)
        for (first, last), codes in codes_by_season.items():
            yield CruiseNote(self._file, SEASON_DATED(codes=listed(codes), first=first, last=last), codes)

    def _notes_of_gaps(self, drafts: Sequence[Draft], unused_rows: Sequence[_DatesRow]) -> Iterator[Problem]:
        # One file may list the periods of many years.
        unused_rows = [row for row in unused_rows if any(map(row.is_near, drafts))]
        for component in dict.fromkeys(row.component for row in unused_rows):
            names = [row.name for row in unused_rows if row.component == component]
            concerned = [
                draft.code for draft in drafts if is_same_component(component, draft.header.get("component", ""))
            ]
            yield CruiseNote(self._file, DATES_WITHOUT_TOWS(count=len(names), codes=listed(names)), concerned)
        if self._cruises and (codes := [draft.code for draft in drafts if "start_date" not in draft.header]):
            yield CruiseNote(self._file, TOWS_WITHOUT_DATES(count=len(codes), codes=listed(codes)), codes)
        if codes := [draft.code for draft in drafts if "season_start" not in draft.header]:
            yield CruiseNote(self._file, NO_SEASON(codes=listed(codes)), codes)


def _key(code: str) -> str:
    """Return the form in which codes are compared. A program may have written the period 4 as 4.0 in one file."""
    return re.sub(r"(?<=\d)\.0(?!\d)", "", code).casefold()


def _dates_row(origin: Origin, row: Row) -> _DatesRow:
    """Return what a row says. Raises ValueError."""
    days = _span(row, "start_date", "end_date")
    period = row.get("period", "")
    if row.get("is_season") or is_whole_season(period):
        return _DatesRow(origin, "", row.get("component", ""), None, days)
    season = _span(row, "season_start", "season_end")
    return _DatesRow(origin, row.get("cruise", ""), row.get("component", ""), days, season, period)


def _span(row: Row, first_field: str, last_field: str) -> _Span | None:
    if (first_field in row) != (last_field in row):
        raise ValueError(ONE_DAY_LACKING())
    if first_field not in row:
        return None
    span = _Span(row[first_field].date(), row[last_field].date())
    if span.last < span.first:
        raise ValueError(ENDS_BEFORE_START(first=span.first.isoformat(), last=span.last.isoformat()))
    return span


def _days_of_tows(draft: Draft) -> _Span | None:
    days = [tow["time"].date() for tow in draft.tables["tows"].values() if "time" in tow]
    return _Span(min(days), max(days)) if days else None
