"""Carry out a plan, as one change set."""

from collections.abc import Callable
from typing import Any

from django.db import IntegrityError, connection, transaction

from epmsite.text import quoted
from surveys.domain.cells import parse_text
from surveys.domain.columns import Table, species_key
from surveys.domain.cruise import Row
from surveys.domain.problems import CruiseFileError, Problem
from surveys.history.log import Edit, Values, editing, fetch
from surveys.importing.plans import Plan, Update
from surveys.models import ChangeSet, Cruise, EggCount, OvarySample, Region, Species, Tow
from surveys.models.observations import offset_s
from surveys.profiles import profile_for
from surveys.stored_tables import COUNT_NAMES, FLAGS, STORAGE, lists_of

ROWS_AT_ONCE = 2000


def write_plan(
    plan: Plan, user: Any, notes: list[str], written: Callable[[int], None] | None = None
) -> ChangeSet | None:
    """`notes` become the cruise's. `written` is told of each batch of rows."""
    with editing(plan.cruise, user, plan.summary) as edit:
        edit.kind = ChangeSet.Kind.FURTHER_IMPORT if plan.cruise else ChangeSet.Kind.NEW_CRUISE_IMPORT
        cruise = edit.cruise = plan.cruise or _new_cruise(edit, plan, notes)
        for name, value in (plan.header | {"import_notes": notes}).items():
            setattr(cruise, name, value)
        if not any(plan.stored.values()):
            cruise.profile = profile_for(plan.draft.species)
        edit.save(cruise)
        writer = _Writer(edit, cruise, plan)
        edit.delete(fetch(OvarySample, [writer.pks["fish"][key] for key in plan.resampled], "fish"))
        for table in plan.tables:
            rows = plan.added[table.name]
            for start in range(0, len(rows), ROWS_AT_ONCE):
                writer.add(table, rows[start : start + ROWS_AT_ONCE])
                if written:
                    written(len(rows[start : start + ROWS_AT_ONCE]))
        for row in (row for row in plan.added["tows"] if "repeat_of" in row):
            tow = Tow.objects.get(pk=writer.pks["tows"][row["tow"],])
            tow.repeat_of_id = writer.pks["tows"][row["repeat_of"],]
            edit.save(tow)
        for update in plan.updates:
            writer.change(update)
            if written:
                written(1)
    if connection.vendor == "postgresql" and sum(map(len, plan.added.values())) > 500:
        # Until it has counted the new rows, PostgreSQL plans the queues' joins as if the tables were empty.
        filled = ", ".join({model._meta.db_table for model, _, _ in STORAGE.values()} | {Cruise._meta.db_table})
        transaction.on_commit(lambda: connection.cursor().execute(f"ANALYZE {filled}"), robust=True)
    return edit.change_set


def _new_cruise(edit: Edit, plan: Plan, notes: list[str]) -> Cruise:
    draft = plan.draft
    profile = profile_for(draft.species)
    try:
        return edit.save(
            Cruise(
                code=parse_text(draft.code), profile=profile, import_notes=notes, created_by=edit.user, **draft.header
            )
        )
    except IntegrityError:
        message = f"Cruise {quoted(draft.code)} is already stored. To keep both, import this one under another code."
        raise CruiseFileError([Problem("cruise.toml", message)]) from None
    except ValueError as error:
        raise CruiseFileError([Problem("The cruise's code", str(error))]) from None


class _Writer:
    def __init__(self, edit: Edit, cruise: Cruise, plan: Plan) -> None:
        self.edit, self.cruise, self.stages = edit, cruise, len(cruise.profile.stages)
        self.pks = {name: {key: row["pk"] for key, row in rows.items()} for name, rows in plan.stored.items()}
        self.count_pks = {key: row["count_pk"] for key, row in plan.stored["tows"].items()}
        self.regions = {region.code: region.pk for region in cruise.regions.all()}
        self.species = {"": cruise.profile.species}
        # Lends its rule for how far a sample has come.
        self.count = EggCount()

    def add(self, table: Table, rows: list[Row]) -> None:
        lists, keys = lists_of(table.name, self.stages), [table.key_of(row) for row in rows]
        records, counts = [], []
        for row, key in zip(rows, keys, strict=True):
            values = self._values(table, row, lists)
            values.pop("repeat_of_id", None)
            if table.name == "tows":
                counts.append({name: values.pop(name) for name in ("stages", *COUNT_NAMES) if name in values})
            records.append((values, *self._title_and_owner(table, row, key)))
        pks = self.edit.insert(STORAGE[table.name][0], records)
        if table.name in ("gears", "tows", "trawls", "fish"):
            self.pks[table.name].update(zip(keys, pks, strict=True))
        if counts:
            own = self.species[""]
            for count, pk in zip(counts, pks, strict=True):
                self.count.stages, self.count.total_eggs = count["stages"], count.get("total_eggs")
                self.count.update_progress(self.cruise.profile)
                count |= {"tow_id": pk, "species_id": own.pk, "progress": str(self.count.progress)}
            titled = [
                (c, f"Egg count of {own} in tow {key[0]}", f"tow:{c['tow_id']}")
                for c, key in zip(counts, keys, strict=True)
            ]
            self.count_pks.update(zip(keys, self.edit.insert(EggCount, titled), strict=True))

    def change(self, update: Update) -> None:
        table, lists = update.table, lists_of(update.table.name, self.stages)
        listed = {name: update.stored[name] for names in lists.values() for name in names}
        values = self._values(table, listed | update.values, lists)
        values.pop("cruise_id", None)
        records = fetch(STORAGE[table.name][0], [update.stored["pk"]])
        for record in records + (fetch(EggCount, [update.stored["count_pk"]]) if table.name == "tows" else []):
            for name in values.keys() & {field.attname for field in record._meta.concrete_fields}:
                setattr(record, name, values[name])
            if table.name == "tows" and isinstance(record, EggCount):
                record.update_progress(self.cruise.profile)
            self.edit.save(record)

    def _values(self, table: Table, row: Row, lists: dict[str, list[str]]) -> Values:
        """A row's columns as its record's attributes."""
        values, name = dict(row), table.name
        for field, names in lists.items():
            values[field] = [values.pop(column, None) for column in names]
        for column in values.keys() & ("time", "stop_time"):
            time = values[f"{column}_utc"] = values.pop(column)
            values[column.replace("time", "utc_offset_s")] = offset_s(time)
        for flag in values.keys() & FLAGS:
            values[flag] = bool(values[flag])
        if STORAGE[name][1] == "cruise":
            values["cruise_id"] = self.cruise.pk
        if table.key and STORAGE[name][2].get(table.key[-1]) == "code" and table.key[-1] in values:
            values["code"] = values.pop(table.key[-1])
        if "region" in values:
            values["region_id"] = self._region(values.pop("region"))
        if "tow" in values and name in ("larvae", "other_counts"):
            values["species_id"] = self._species(values.pop("species", "")).pk
        if "tow" in values and name == "second_readings":
            values["egg_count_id"] = self.count_pks[values.pop("tow"),]
        if "fish" in values:
            values["fish_id"] = self.pks["fish"][values.pop("trawl"), values.pop("fish")]
        for column, target in (("gear", "gears"), ("repeat_of", "tows"), ("tow", "tows"), ("trawl", "trawls")):
            if column in values:
                values[f"{column}_id"] = self.pks[target].get((values.pop(column),))
        return values

    def _title_and_owner(self, table: Table, row: Row, key: tuple[Any, ...]) -> tuple[str, str]:
        """As `log.title_of` and `log.owner_of` give them."""
        if table.name in ("fish", "ovary_samples"):
            title = f"Fish {key[0]}/{key[1]}"
            sample = f"Ovary sample of {row.get('sample_weight_g')} g of f{title[1:]}"
            return title if table.key else sample, f"trawl:{self.pks['trawls'][key[:1]]}"
        if table.name not in ("other_counts", "larvae", "second_readings"):
            return table.title(key), f"{STORAGE[table.name][0]._meta.model_name}:{{}}"
        species = self._species(row.get("species", ""))
        titles = {"other_counts": f"Egg count of {species} in", "second_readings": "Second reading of"}
        title = titles.get(table.name) or f"Larva count of {species} at {row['length_mm']:g} mm in"
        return f"{title} tow {key[0]}", f"tow:{self.pks['tows'][key[:1]]}"

    def _region(self, code: str | None) -> int | None:
        if code is not None and code not in self.regions:
            self.regions[code] = self.edit.save(Region(cruise=self.cruise, code=code)).pk
        return None if code is None else self.regions[code]

    def _species(self, name: str) -> Species:
        if name not in self.species:
            self.species[name] = Species.objects.get_or_create(key=species_key(name), defaults={"name": name})[0]
        return self.species[name]
