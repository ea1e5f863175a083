"""The plausibility checks of the records that one save has written, judged beside a sample of the others."""

from collections import defaultdict
from collections.abc import Iterable

from surveys.domain.columns import reading_names, stage_names
from surveys.domain.cruise import Row, layout_for
from surveys.domain.plausibility.checking import check_entry
from surveys.domain.plausibility.flags import Flag
from surveys.domain.shoreline import on_land
from surveys.models import Change, Cruise, EggCount, OvarySample, SecondReading
from surveys.quality import comparisons
from surveys.quality.common_causes import faulty_fish_columns, without_effects
from surveys.quality.comparisons import LOCATED_TABLES, NEIGHBOUR_COUNTS, Jar
from surveys.stored_tables import STORAGE, stored_rows

# The checks that say that a jar is beyond every other, which a sample of the others cannot show.
_CHECKS_OF_EXTREMES = ("egg_count", "fraction_sorted")
# A female's count of oocytes is judged beside those of this many of the latest.
_FEMALES_COMPARED = 50

_TABLE_BY_MODEL = {storage.model._meta.label_lower: name for name, storage in STORAGE.items()}
# A further species has its values of these tables in records of its own.
_TABLE_BY_PART = {"surveys.catch": "trawls", "surveys.cufescount": "cufes"}


class EnteredRecords:
    """The records that some changes added or changed. Make it after they are written, in the same transaction.

    `shows_stages` says whether the screen has the stages of a vial. If it has not, the checks do not get them, so that
    no flag tells a first reading to someone who may yet make the blind second one.
    """

    def __init__(self, cruise: Cruise, changes: Iterable[Change], *, shows_stages: bool) -> None:
        self.cruise = cruise
        self.species = cruise.profile.as_species()
        self.tables = {table.name: table for table in layout_for(self.species)}
        self.shows_stages = shows_stages
        self.count_names = [*stage_names(len(self.species.stages)), "disintegrated"]
        self.pks: dict[str, set[int]] = defaultdict(set)
        # The tables whose own records changed. A jar's counts are in the row of its tow, but leave the tow as it was.
        self.changed_tables: set[str] = set()
        self.new_second_reading_pks: list[int] = []
        for change in changes:
            self._note(change)

    def flags(self) -> list[Flag]:
        """Return the flags on the records."""
        flags = []
        for name, pks in self.pks.items():
            rows = self._entered_rows(name, pks)
            if not rows:
                continue
            context = self._context(name, rows)
            found = self._judge(name, rows, context)
            if name == "tows" and any(flag.check in _CHECKS_OF_EXTREMES for flag in found):
                context[name] = self._with_jars(context.get(name, []), comparisons.extreme_jars(self.cruise))
                found = self._judge(name, rows, context)
            flags += found
        return without_effects(flags)

    def column_flags(self) -> list[Flag]:
        """Return the flags on whole columns of the fish that were saved together."""
        fish = self._rows("fish", self.pks.get("fish", ()))
        return faulty_fish_columns(self.species, fish) if fish else []

    def _judge(self, name: str, rows: list[Row], context: dict[str, list[Row]]) -> list[Flag]:
        is_located = name in LOCATED_TABLES and name in self.changed_tables
        days = (self.cruise.start_date, self.cruise.end_date)
        return check_entry(self.species, name, rows, context, *days, on_land if is_located else None)

    def _note(self, change: Change) -> None:
        """Note the rows of the cruise's tables that a change is part of."""
        if shared_table := _TABLE_BY_PART.get(change.model):
            self.pks[shared_table].add(int(change.owner.partition(":")[2]))
            self.changed_tables.add(shared_table)
            return
        name = _TABLE_BY_MODEL.get(change.model)
        if name is None:
            return
        if change.fish_id:
            self.pks["fish"].add(change.fish_id)
        elif change.model in (EggCount._meta.label_lower, SecondReading._meta.label_lower):
            self.pks["tows"].add(int(change.owner.partition(":")[2]))
        if name == "second_readings" and change.before is None:
            self.new_second_reading_pks.append(change.record_id)
        elif name not in ("second_readings", "ovary_samples"):
            self.pks[name].add(change.record_id)
            self.changed_tables.add(name)

    def _entered_rows(self, name: str, pks: set[int]) -> list[Row]:
        if name == "tows" and self.new_second_reading_pks:
            return self._tows_as_read_again(pks)
        return self._rows(name, pks, with_stages=self.shows_stages)

    def _tows_as_read_again(self, pks: set[int]) -> list[Row]:
        """Return tows that have the counts of their second readings in place of the first."""
        second_names = reading_names("second", len(self.species.stages))
        readings = {row["tow"]: row for row in self._rows("second_readings", self.new_second_reading_pks)}
        tows = self._rows("tows", pks)
        for tow in tows:
            counts = [readings[tow["tow"]][name] for name in second_names]
            tow.update(zip(self.count_names, counts, strict=True))
        return tows

    def _context(self, name: str, rows: list[Row]) -> dict[str, list[Row]]:
        """Return the other records that these are judged by, under the names of their tables."""
        context = {}
        pks = [row["pk"] for row in rows]
        if name == "tows":
            context["gears"] = stored_rows(self.cruise, self.tables["gears"])
        if name == "fish":
            sample_pks = OvarySample.objects.filter(fish__in=pks).values_list("pk", flat=True)
            context["ovary_samples"] = self._rows("ovary_samples", sample_pks)
        if name == "fecundity_females":
            counted_pks = comparisons.pks_of(self.cruise, name).exclude(oocytes=None).order_by("-pk")
            context[name] = self._rows(name, counted_pks[:_FEMALES_COMPARED])
        if name in NEIGHBOUR_COUNTS and (name == "fish" or name in self.changed_tables):
            context[name] = self._rows(name, comparisons.neighbour_pks(self.cruise, name, rows[0]))
        if name in LOCATED_TABLES and name in self.changed_tables and len(context[name]) < NEIGHBOUR_COUNTS[name]:
            # While there are few of one kind, the other kinds show where and when the cruise was.
            for other_name in set(LOCATED_TABLES) - {name}:
                latest_pks = comparisons.pks_of(self.cruise, other_name).order_by("-pk")[: NEIGHBOUR_COUNTS[other_name]]
                context[other_name] = self._rows(other_name, latest_pks)
        if name == "tows" and any(row[count] for row in rows for count in ("total_eggs", *self.count_names)):
            context[name] = self._with_jars(context.get(name, []), comparisons.latest_jars_with_eggs(self.cruise))
        if name == "trawls" and self.cruise.fish().filter(trawl__in=pks).exists():
            # The other trawls show whether this laboratory samples its fish from those that it counts.
            context["fish"] = comparisons.sexed_fish(self.cruise, [*pks, *(row["pk"] for row in context[name])])
        return context

    def _with_jars(self, tows: list[Row], jars: list[Jar]) -> list[Row]:
        """Return these tows and those of some jars. A jar gives its total, and never its stages."""
        eggs_by_pk = {jar.tow_pk: jar.eggs for jar in jars}
        more_tows = self._rows("tows", eggs_by_pk.keys() - {tow["pk"] for tow in tows})
        return [tow | {"total_eggs": eggs_by_pk.get(tow["pk"], tow["total_eggs"])} for tow in (*tows, *more_tows)]

    def _rows(self, name: str, pks: Iterable[int], with_stages: bool = False) -> list[Row]:
        wanted_pks = list(pks)
        rows = stored_rows(self.cruise, self.tables[name], wanted_pks) if wanted_pks else []
        if name == "tows" and not with_stages:
            for row in rows:
                row.update(dict.fromkeys(self.count_names))
        return rows
