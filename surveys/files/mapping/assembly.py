"""Rows put together into each cruise's records. A row with a fault is left out, with whatever depends on it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field

from epmsite.text import quoted
from surveys.domain.cells import format_value
from surveys.domain.columns import Table
from surveys.domain.cruise import Row, layout_for
from surveys.domain.problems import AmbiguousError, Problem
from surveys.files.mapping.checks import faults_of, named
from surveys.files.mapping.counts import CountSorter
from surveys.files.mapping.drafts import Draft, Key, Origin
from surveys.files.mapping.layouts import BY_ROW, OF_TRAWL
from surveys.files.mapping.values import Values

# A cruise's code -> table -> the keys of its stored records.
StoredKeys = Callable[[str], Mapping[str, Set[Key]]]
_FLAGS = ("failed", "wants_second_reading", "is_settled")


@dataclass
class Reading:
    """The drafts hold the rows that have no fault."""

    drafts: list[Draft]
    # One for each question, then the faults by file and row.
    problems: list[Problem]
    # Sound rows that go with a faulty one.
    dependants: list[Problem]
    notes: list[Problem]
    values: list[Values] = field(repr=False)

    @property
    def is_blocked(self) -> bool:
        """Whether setting rows aside would not be enough."""
        return any(problem.setting or problem.is_fatal or problem.row is None for problem in self.problems)

    @property
    def bad_rows(self) -> set[tuple[str, int | None]]:
        return {(problem.file, problem.row) for problem in (*self.problems, *self.dependants)}


class Assembly:
    """One pass over the rows that have no fault so far. It adds the faults that it finds to the reading."""

    def __init__(
        self, reading: Reading, into: Draft, answers: Mapping[str, str], stored_keys: StoredKeys | None
    ) -> None:
        self.reading, self.into, self.answers = reading, into, answers
        self.tables = {table.name: table for table in layout_for(into.species)}
        self.sorter, self.drafts = CountSorter(into.species, answers), dict[str, Draft]()
        self.notes: list[Problem] = []
        self.bad, known = reading.bad_rows, len(reading.problems) + len(reading.dependants)
        # Cruise, table and key of each record that has lost a row; and each count that a row has given.
        self.spoiled: set[tuple[str, str, Key]] = set()
        self.counted: dict[tuple[str, str, Key, str], Origin] = {}
        self.overruled: Counter[str] = Counter()
        for values in reading.values if self.bad else ():
            self._find_spoiled(values)
        for values in reading.values:
            self._add_rows(values)
        places = {values.sheet.name: values.places for values in reading.values}
        lists_gears = any(values.layout.name == "gears" and values.numbers for values in reading.values)
        for draft in self.drafts.values():
            for (file, row), name, message, parent in faults_of(
                draft, stored_keys(draft.code) if stored_keys else {}, lists_gears
            ):
                if parent and (draft.code, *parent) in self.spoiled:
                    reading.dependants.append(
                        Problem(file, f"{self.tables[parent[0]].title(parent[1])} has a fault.", row)
                    )
                else:
                    reading.problems.append(Problem(file, message, row, places[file].get(name, name)))
        self.found_faults = len(reading.problems) + len(reading.dependants) > known
        if not self.found_faults:
            self._finish()

    def _find_spoiled(self, values: Values) -> None:
        table = values.layout.table
        for number, row in values.rows():
            if (values.sheet.name, number) in self.bad:
                self.spoiled.add((row.get("cruise", self.into.code), table.name, table.key_of(row)))

    def _add_rows(self, values: Values) -> None:
        file, table, names = values.sheet.name, values.layout.table, set(values.columns)
        by_row = values.layout.name == "tows" and bool(names & {column.name for column in BY_ROW})
        extra_stages = [name for name in names if name.startswith("stage_") and name not in table.names]
        own_columns, trawl_columns = names & set(table.names), {n for n in names if n.startswith(OF_TRAWL)}
        for number, row in values.rows():
            origin = file, number
            if origin in self.bad:
                continue
            code = row.pop("cruise", "" if "cruise" in names else self.into.code)
            try:
                if not code:
                    raise _RowError("cruise", "The row names no cruise.")
                draft = self.drafts.get(code) or self.drafts.setdefault(
                    code, Draft(code, self.into.species, self.into.header)
                )
                draft.columns[table.name] |= own_columns
                if by_row and (code, "tows", (row["tow"],)) in self.spoiled:
                    self.reading.dependants.append(
                        Problem(file, f"Another row of tow {quoted(row['tow'])} has a fault.", number)
                    )
                elif by_row:
                    self._add_counts(draft, row, origin, values)
                else:
                    self.sorter.settle_extra_stages(row, extra_stages)
                    if values.layout.name == "fish_and_trawls":
                        trawl = {name.removeprefix(OF_TRAWL): row.pop(name, None) for name in trawl_columns}
                        draft.columns["trawls"] |= {"trawl", *trawl}
                        self._merge(draft, self.tables["trawls"], trawl | {"trawl": row["trawl"]}, origin, values)
                    self._add(draft, table, row, origin, values)
            except ValueError as error:
                name = error.field if isinstance(error, _RowError) else "stage"
                place = (
                    values.places.get(name)
                    or values.places.get(OF_TRAWL + name)
                    or (name if isinstance(error, _RowError) else None)
                )
                setting = error.setting if isinstance(error, AmbiguousError) else ""
                self.reading.problems.append(Problem(file, str(error), number, place, setting))

    def _add(self, draft: Draft, table: Table, row: Row, origin: Origin, values: Values) -> None:
        if table.name == "larvae" and draft.species.is_called(row.get("species", "")):
            del row["species"]
        key, origins = table.key_of(row) + (() if table.key else origin), draft.origins[table.name]
        if key in origins and origins[key][0] == origin[0]:
            if values.part.repeats == "number" and table.key[-1] == table.noun.split()[-1]:
                name, code = table.key[-1], key[-1][:56]
                row[name] = next(c for n in range(2, 10**6) if (*key[:-1], c := f"{code} ({n})") not in origins)
                self.overruled[f"{origin[0]}|A repeated identifier was numbered"] += 1
            elif values.part.repeats == "add" and table.name == "larvae":
                draft.tables[table.name][key]["larvae"] += row["larvae"]
                return
            elif values.part.repeats == "first":
                self.overruled[f"{origin[0]}|A row that repeats an identifier was passed over"] += 1
                return
            else:
                message = f"The identifier is repeated: {named(table, key)} is also in row {origins[key][1]}."
                raise _RowError(table.key[-1], message)
        self._merge(draft, table, row, origin, values)

    def _merge(self, draft: Draft, table: Table, row: Row, origin: Origin, values: Values) -> Row:
        """Rows that describe the same record must agree."""
        key = table.key_of(row) + (() if table.key else origin)
        row = {name: value for name, value in row.items() if value is not None}
        record = draft.tables[table.name].setdefault(key, row)
        if record is row:
            draft.origins[table.name][key] = origin
        for name, value in row.items() if record is not row else ():
            if record.setdefault(name, value) == value or name == "species":
                continue
            if (
                values.part.repeats in ("first", "number") and table.name != values.layout.table.name
            ) or values.part.repeats == "first":
                self.overruled[
                    f"{origin[0]}|A {table.noun}'s first {table[name].label.lower()} was kept over a different one"
                ] += 1
                continue
            file, number = draft.origins[table.name][key]
            where = f"row {number}" + f" of {file}" * (file != origin[0])
            raise _RowError(name, f"{table.title(key)} has {quoted(format_value(record[name]))} here in {where}.")
        return record

    def _add_counts(self, draft: Draft, row: Row, origin: Origin, values: Values) -> None:
        counts = list(self.sorter.take(row, "count" in values.columns, "stage" in values.columns))
        self._merge(draft, self.tables["tows"], row, origin, values)
        for name, record, given_as in counts:
            table = self.tables[name]
            count_name, count = record.popitem() if name != "larvae" else ("larvae", record.pop("larvae"))
            stored = self._merge(draft, table, record, origin, values)
            first = self.counted.setdefault((draft.code, name, table.key_of(record), given_as), origin)
            if first != origin and first[0] == origin[0] and values.part.repeats != "add":
                raise _RowError("count", f"This count of tow {quoted(record['tow'])} is also in row {first[1]}.")
            if first[0] != origin[0] and count is not None and stored.get(count_name, count) != count:
                raise _RowError(
                    "count", f"This count of tow {quoted(record['tow'])} differs in {first[0]}, row {first[1]}."
                )
            if count is not None and first[0] == origin[0]:
                stored[count_name] = stored.get(count_name, 0) + count
            draft.columns[name] |= {count_name, *record}

    def _finish(self) -> None:
        self._share_areas()
        self._fill_unlisted()
        for draft in self.drafts.values():
            for row in (row for name in ("tows", "second_readings") for row in draft.tables[name].values()):
                for flag in (flag for flag in _FLAGS if row.get(flag) is False):
                    del row[flag]
        self.notes += [
            Problem(text.rpartition("|")[0], f"{text.rpartition('|')[2]} in {n:,} row{'s' * (n > 1)}.")
            for text, n in self.overruled.items()
        ]
        self.notes += [Problem("The counts", f"{text}: {eggs:,.10g} eggs.") for text, eggs in self.sorter.done.items()]
        tows = [values for values in self.reading.values if values.layout.name == "tows" and values.numbers]
        names = {name for values in tows for name in values.columns}
        needed = self.sorter.stages if self.into.species.has_daily_peak else self.sorter.stages[:1]
        is_unstaged = "total_eggs" in names and not names & set(self.sorter.stages)
        if (
            tows
            and not (is_unstaged or names & {"count", "species"})
            and (absent := [name for name in needed if name not in names])
        ):
            self.notes.append(
                Problem(tows[0].sheet.name, f"It has no column for {', '.join(absent)}: these are uncounted.")
            )

    def _share_areas(self) -> None:
        for values in (values for values in self.reading.values if values.sharing):
            shared_by = dict(zip(values.numbers, values.sharing, strict=True))
            for draft in self.drafts.values():
                groups = defaultdict(list)
                for key, (file, number) in draft.origins["tows"].items():
                    if (
                        file == values.sheet.name
                        and shared_by[number]
                        and "station_area_km2" in draft.tables["tows"][key]
                    ):
                        groups[shared_by[number]].append(draft.tables["tows"][key])
                for tows in groups.values():
                    for tow in tows:
                        tow["station_area_km2"] = float(f"{tow['station_area_km2'] / len(tows):.12g}")

    def _fill_unlisted(self) -> None:
        """A list of catches leaves out the zeros, and so does one that is unfinished."""
        for values in (values for values in self.reading.values if values.layout.name == "tows"):
            names = set(values.columns)
            if "stage" in names and "count" in names and "life_stage" not in names:
                listed = self.sorter.stages
            elif "species" in names and not names & {"length_mm", "life_stage"}:
                listed = [name for name in (*self.sorter.stages, "total_eggs", "larvae") if name in names] or [
                    "total_eggs"
                ]
            else:
                continue
            unlisted = [
                (draft, tow, name)
                for draft in self.drafts.values()
                for key, tow in draft.tables["tows"].items()
                if (draft.code, "tows", key) not in self.spoiled
                # A jar with eggs and no staged one is still to be staged.
                and not (
                    len(listed) > 1 and tow.get("total_eggs") is not None and not any(name in tow for name in listed)
                )
                for name in listed
                if name not in tow and (draft.code, "tows", key, name) not in self.counted
            ]
            if unlisted and "unlisted" not in self.answers:
                message = f"There is no row for {unlisted[0][2]} of tow {quoted(unlisted[0][1]['tow'])}."
                self.reading.problems.append(Problem(values.sheet.name, message, setting="unlisted"))
            elif unlisted and self.answers["unlisted"] == "zero":
                for draft, tow, name in unlisted:
                    tow[name] = 0.0
                    draft.columns["tows"].add(name)
                    if name in self.sorter.known and "disintegrated" in draft.columns["tows"]:
                        tow.setdefault("disintegrated", 0.0)
                self.notes.append(
                    Problem(values.sheet.name, f"{len(unlisted):,} counts that have no row were taken as zero.")
                )


class _RowError(ValueError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field
