"""Adding a further species to a cruise, and keeping its records whole."""

from collections.abc import Mapping

from epmsite.text import message_type
from surveys.history.log import Edit, EditError, FieldValues, NewRow
from surveys.models import Cruise, EggCount, FurtherSpecies
from surveys.models.titles import record_title
from surveys.species_parts import SPECIES_PARTS
from surveys.stored_tables import STORAGE

RECORD_WITHOUT_SPECIES = message_type(
    "species.record_without_species",
    "“{record}” is of a species that the cruise would no longer have. Delete that record, or keep the species.",
)


def add_species(edit: Edit, record: FurtherSpecies, counts: Mapping[int, FieldValues] | None = None) -> Cruise:
    """Save a new further species, and return its cruise as it sees it.

    Every tow gets a count of it. `counts` holds the values that some are to start with, by the tow's primary key.
    """
    record.key = record.profile.species.key
    edit.save(record)
    vars(record.cruise).pop("further", None)
    cruise = record.cruise.of_species(record.key)
    add_missing_counts(edit, cruise, counts)
    return cruise


def add_missing_counts(edit: Edit, cruise: Cruise, counts: Mapping[int, FieldValues] | None = None) -> None:
    """Give every tow a count of the cruise's further species, which puts its jar in that species' queues.

    A sorter may have counted the species already, as one that is not staged. That count is kept, and is now staged.
    """
    counts = counts or {}
    species = cruise.profile.species
    blank_stages = [None] * len(cruise.profile.stages)
    stored_counts = EggCount.objects.filter(tow__cruise=cruise, species=species)
    for count in stored_counts.filter(further_species="").select_related("tow", "species"):
        for name, value in {"stages": blank_stages, **counts.get(count.tow_id, {})}.items():
            setattr(count, name, value)
        count.further_species = cruise.further_species
        count.update_progress(cruise.profile)
        edit.save(count)

    new_rows = []
    tows = cruise.tows.exclude(pk__in=stored_counts.values("tow")).order_by("pk")
    for tow_id, code in tows.values_list("pk", "code"):
        values: FieldValues = {"stages": blank_stages, **counts.get(tow_id, {})}
        count = EggCount(stages=values["stages"], total_eggs=values.get("total_eggs"))
        count.update_progress(cruise.profile)
        values |= {"tow_id": tow_id, "species_id": species.pk, "further_species": cruise.further_species}
        new_rows.append(NewRow(values | {"progress": str(count.progress)}, (species.name, code), f"tow:{tow_id}"))
    edit.insert(EggCount, new_rows)


def complete_counts(edit: Edit, cruise: Cruise) -> None:
    """Give every tow a count of each further species that the cruise has now."""
    for of_species in Cruise.objects.get(pk=cruise.pk).each_species()[1:]:
        add_missing_counts(edit, of_species)


def refuse_records_without_species(cruise: Cruise) -> None:
    """Raise EditError if a record is of a further species that the cruise does not have, and so could not be seen."""
    keys = ["", *cruise.further_records.values_list("key", flat=True)]
    cruise_lookups = {part.model: f"{part.parent}__cruise" for part in SPECIES_PARTS.values()}
    for storage in STORAGE.values():
        if storage.species_lookup == "further_species":
            cruise_lookups[storage.model] = storage.cruise_lookup
    for model, lookup in cruise_lookups.items():
        if record := model.objects.filter(**{lookup: cruise}).exclude(further_species__in=keys).first():
            raise EditError(RECORD_WITHOUT_SPECIES(record=record_title(record)))
