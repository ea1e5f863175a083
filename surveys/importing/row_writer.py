"""Turn the rows of a cruise's tables into records. `surveys.stored_tables` does the reverse."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db import models

from surveys.domain.columns import Table, species_key, stage_names
from surveys.domain.cruise import Row
from surveys.files.mapping.drafts import Key
from surveys.history.log import Edit, FieldValues, NewRow
from surveys.history.queries import fetch_records
from surveys.importing.plans import Plan, Update
from surveys.models import Cruise, EggCount, OvarySample, Progress, Region, Species, Tow
from surveys.models.observations import utc_offset_s_of
from surveys.models.titles import Identifiers
from surveys.species_parts import SPECIES_PARTS, has_any_value, part_of
from surveys.stored_tables import COUNT_NAMES, FLAGS, STORAGE, lists_of

# The fields of a tow's row that are stored in its egg count, and not in the tow.
_EGG_COUNT_FIELDS = ("stages", *COUNT_NAMES)
# A time is stored as two fields: the instant in UTC, and the offset of the clock that it was recorded by.
_TIME_FIELDS = {"time": ("time_utc", "utc_offset_s"), "stop_time": ("stop_time_utc", "stop_utc_offset_s")}
# The columns that hold the identifier of another record, and the table of that record.
_REFERRED_TABLES = {"gear": "gears", "repeat_of": "tows", "tow": "tows", "trawl": "trawls"}
# The tables whose new records later rows may refer to.
_PARENT_TABLES = ("gears", "tows", "trawls", "fish")


class _Storage(NamedTuple):
    """How the rows of one table are stored."""

    model: type[models.Model]
    has_cruise_field: bool
    # The column that is stored in the field `code`, if any.
    code_column: str | None
    # Each field that holds a list, and the columns whose values it holds.
    list_fields: dict[str, list[str]]


class RowWriter:
    """Writes the rows of one plan through an edit, and keeps track of the primary keys that rows refer to."""

    def __init__(self, edit: Edit, cruise: Cruise, plan: Plan) -> None:
        self.edit = edit
        self.cruise = cruise
        self.storage = {table.name: _storage_of(table, len(cruise.profile.stages)) for table in plan.tables}
        # By table name, and then by the row's key.
        self.primary_keys: dict[str, dict[Key, int]] = {}
        for table_name, records in plan.stored.items():
            self.primary_keys[table_name] = {key: record.pk for key, record in records.items()}
        # By the key of the tow.
        self.egg_count_ids = {key: record.egg_count_pk for key, record in plan.stored["tows"].items()}
        self.region_ids = {region.code: region.pk for region in cruise.regions.all()}
        # By the name in the files, where a blank means the cruise's own species.
        self.species = {"": cruise.profile.species}

    def delete_ovary_samples_of(self, fish_keys: list[Key]) -> None:
        """Delete all of the ovary samples of these stored fish."""
        fish_ids = [self.primary_keys["fish"][key] for key in fish_keys]
        self.edit.delete(fetch_records(OvarySample, fish_ids, field="fish"))

    def add_rows(self, table: Table, rows: Sequence[Row]) -> None:
        """Add a record for each row. A tow also gets its egg count, but not yet its link to the tow it repeats."""
        keys = [table.key_of(row) for row in rows]
        model = self.storage[table.name].model
        further_species = self.cruise.further_species
        part_fields = SPECIES_PARTS[model].fields if further_species and model in SPECIES_PARTS else ()
        new_rows = []
        parts = []
        for row, key in zip(rows, keys, strict=True):
            values = self._field_values(table, row)
            if table.name == "tows":
                values.pop("repeat_of_id", None)
            if STORAGE[table.name].species_lookup == "further_species":
                values["further_species"] = further_species
            part_names = (*_EGG_COUNT_FIELDS, *part_fields) if table.name == "tows" else part_fields
            parts.append({name: values.pop(name) for name in part_names if name in values})
            identifiers = self._identifiers(table, row, key)
            if further_species and STORAGE[table.name].species_lookup:
                identifiers = (*identifiers, further_species)
            new_rows.append(NewRow(values, identifiers, self._owner(table, key)))
        primary_keys = self.edit.insert(model, new_rows)
        if table.name in _PARENT_TABLES:
            self.primary_keys[table.name].update(zip(keys, primary_keys, strict=True))
        if table.name == "tows":
            self._add_egg_counts(keys, parts)
            self._add_counts_of_other_species(keys)
        elif part_fields:
            self._add_parts(model, keys, primary_keys, parts)

    def _add_parts(
        self, model: type[models.Model], keys: list[Key], primary_keys: list[int], parts: list[FieldValues]
    ) -> None:
        """Add a further species' values of some new trawls or CUFES samples."""
        part = SPECIES_PARTS[model]
        further_species = self.cruise.further_species
        new_rows = []
        for key, pk, values in zip(keys, primary_keys, parts, strict=True):
            if has_any_value(values.values()):
                values |= {f"{part.parent}_id": pk, "further_species": further_species}
                new_rows.append(NewRow(values, (*key, further_species), f"{model._meta.model_name}:{pk}"))
        self.edit.insert(part.model, new_rows)

    def _add_counts_of_other_species(self, tow_keys: list[Key]) -> None:
        """Put the jars of some new tows in the sorting queues of the cruise's other species."""
        for other in self.cruise.each_species():
            if other.further_species == self.cruise.further_species:
                continue
            species = other.profile.species
            blank = {"species_id": species.pk, "further_species": other.further_species}
            blank |= {"stages": [None] * len(other.profile.stages), "progress": str(Progress.TO_SORT)}
            tow_ids = [self.primary_keys["tows"][key] for key in tow_keys]
            new_rows = [
                NewRow(blank | {"tow_id": tow_id}, (species.name, *key), f"tow:{tow_id}")
                for key, tow_id in zip(tow_keys, tow_ids, strict=True)
            ]
            self.edit.insert(EggCount, new_rows)

    def link_repeated_tows(self, tow_rows: list[Row]) -> None:
        """Link each new tow to the tow that it repeats. All tows must have been added, since that may come later."""
        tow_ids = self.primary_keys["tows"]
        for row in tow_rows:
            if "repeat_of" in row:
                tow = Tow.objects.get(pk=tow_ids[(row["tow"],)])
                tow.repeat_of_id = tow_ids[(row["repeat_of"],)]
                self.edit.save(tow)

    def apply_update(self, update: Update) -> None:
        """Write the new values of a stored row to its record, and for a tow also to its egg count."""
        table = update.table
        storage = self.storage[table.name]
        # A list is written whole, so it needs the stored values of the columns that do not change.
        row = {name: update.stored_row[name] for names in storage.list_fields.values() for name in names}
        values = self._field_values(table, row | update.new_values)
        values.pop("cruise_id", None)

        (record,) = fetch_records(storage.model, [update.stored_row["pk"]])
        part = part_of(record, self.cruise)
        if part is not record:
            part_values = {name: values.pop(name) for name in SPECIES_PARTS[storage.model].fields if name in values}
            _set_own_fields(part, part_values)
            if part.pk or has_any_value(part_values.values()):
                self.edit.save(part)
        _set_own_fields(record, values)
        self.edit.save(record)
        if table.name == "tows":
            (egg_count,) = fetch_records(EggCount, [update.stored_row["count_pk"]])
            _set_own_fields(egg_count, {name: values[name] for name in _EGG_COUNT_FIELDS if name in values})
            egg_count.update_progress(self.cruise.profile)
            self.edit.save(egg_count)

    def _add_egg_counts(self, tow_keys: list[Key], egg_counts: list[FieldValues]) -> None:
        species = self.species[""]
        # One unsaved instance calculates the progress of every count, since making instances is slow.
        calculator = EggCount()
        new_rows = []
        for tow_key, values in zip(tow_keys, egg_counts, strict=True):
            calculator.stages = values["stages"]
            calculator.total_eggs = values.get("total_eggs")
            calculator.update_progress(self.cruise.profile)
            tow_id = self.primary_keys["tows"][tow_key]
            values.update(tow_id=tow_id, species_id=species.pk, progress=str(calculator.progress))
            values["further_species"] = self.cruise.further_species
            new_rows.append(NewRow(values, identifiers=(species.name, *tow_key), owner=f"tow:{tow_id}"))
        self.egg_count_ids.update(zip(tow_keys, self.edit.insert(EggCount, new_rows), strict=True))

    def _field_values(self, table: Table, row: Row) -> FieldValues:
        """Return the columns of a row as the values of its record's fields."""
        storage = self.storage[table.name]
        values = dict(row)
        for field_name, columns in storage.list_fields.items():
            values[field_name] = [values.pop(column, None) for column in columns]
        for column, (utc_field, offset_field) in _TIME_FIELDS.items():
            if column in values:
                time = values.pop(column)
                values[utc_field] = time
                values[offset_field] = utc_offset_s_of(time)
        for flag in FLAGS:
            if flag in values:
                values[flag] = bool(values[flag])
        if storage.has_cruise_field:
            values["cruise_id"] = self.cruise.pk
        if storage.code_column in values:
            values["code"] = values.pop(storage.code_column)
        self._replace_references(table, values)
        return values

    def _replace_references(self, table: Table, values: FieldValues) -> None:
        """Replace the identifiers of other records with foreign keys."""
        if "region" in values:
            values["region_id"] = self._region_id(values.pop("region"))
        if "tow" in values and table.name in ("larvae", "other_counts"):
            values["species_id"] = self._species_named(values.pop("species", "")).pk
        if "tow" in values and table.name == "second_readings":
            values["egg_count_id"] = self.egg_count_ids[(values.pop("tow"),)]
        if "fish" in values:
            fish_key = (values.pop("trawl"), values.pop("fish"))
            values["fish_id"] = self.primary_keys["fish"][fish_key]
        for column, referred_table in _REFERRED_TABLES.items():
            if column in values:
                values[f"{column}_id"] = self.primary_keys[referred_table].get((values.pop(column),))

    def _identifiers(self, table: Table, row: Row, key: Key) -> Identifiers:
        """Return what `identifiers_of` would give for the record of this row."""
        if table.name == "ovary_samples":
            return (row["sample_weight_g"], *key)
        if table.name == "other_counts":
            return (self._species_named(row.get("species", "")).name, row["tow"])
        if table.name == "larvae":
            return (self._species_named(row.get("species", "")).name, row["length_mm"], row["tow"])
        return key

    def _owner(self, table: Table, key: Key) -> str | None:
        """Return what `owner_of` would give for the record of this row, or None if it is its own owner."""
        parent_key = key[:1]
        if table.name in ("fish", "ovary_samples"):
            return f"trawl:{self.primary_keys['trawls'][parent_key]}"
        if table.name in ("other_counts", "larvae", "second_readings"):
            return f"tow:{self.primary_keys['tows'][parent_key]}"
        return None

    def _region_id(self, code: str | None) -> int | None:
        """Return the primary key of a region, which is added if the cruise does not have it yet."""
        if code is None:
            return None
        if code not in self.region_ids:
            self.region_ids[code] = self.edit.save(Region(cruise=self.cruise, code=code)).pk
        return self.region_ids[code]

    def _species_named(self, name: str) -> Species:
        """Return a species, which is added if EPM does not have it yet."""
        if name not in self.species:
            species, _created = Species.objects.get_or_create(key=species_key(name), defaults={"name": name})
            self.species[name] = species
        return self.species[name]


def count_values(update: Update, stage_count: int) -> FieldValues:
    """Return the values that an update of a tow gives to its egg count of a further species."""
    row = update.stored_row | update.new_values
    values = {name: value for name, value in update.new_values.items() if name in (*COUNT_NAMES, "stratum")}
    return values | {"stages": [row[name] for name in stage_names(stage_count)]}


def _storage_of(table: Table, stage_count: int) -> _Storage:
    storage = STORAGE[table.name]
    code_columns = [column for column, lookup in storage.column_lookups.items() if lookup == "code"]
    return _Storage(
        model=storage.model,
        has_cruise_field=storage.cruise_lookup == "cruise",
        code_column=code_columns[0] if code_columns else None,
        list_fields=lists_of(table.name, stage_count),
    )


def _set_own_fields(record: models.Model, values: FieldValues) -> None:
    """Give a record those of the values that it has fields for."""
    for field in record._meta.concrete_fields:
        if field.attname in values:
            setattr(record, field.attname, values[field.attname])
