"""Where a further species keeps its values of a tow, a trawl or a CUFES sample, which all species share."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db import models

from surveys.domain.species_columns import SPECIES_COLUMNS
from surveys.history.queries import batches
from surveys.models import Catch, Cruise, CufesCount, CufesSample, EggCount, Tow, Trawl


class SpeciesPart(NamedTuple):
    """The model that holds one further species' values of a shared record."""

    model: Any
    # Its foreign key to the shared record.
    parent: str
    # The fields that it has in place of the shared record's, which are those of the first species.
    fields: tuple[str, ...]


# By the model of the shared record. An egg count also has the counts, for the first species as for any other.
SPECIES_PARTS: dict[type[models.Model], SpeciesPart] = {
    Tow: SpeciesPart(EggCount, "tow", ("stratum",)),
    Trawl: SpeciesPart(Catch, "trawl", SPECIES_COLUMNS["trawls"]),
    CufesSample: SpeciesPart(CufesCount, "sample", (*SPECIES_COLUMNS["cufes"], "stages")),
}


def part_of(record: models.Model, cruise: Cruise) -> Any:
    """Return the record that holds the values of the cruise's species: this one, or its part, which may be new."""
    part = SPECIES_PARTS.get(type(record))
    if part is None or not cruise.further_species:
        return record
    identity = {part.parent: record, "further_species": cruise.further_species}
    stored = part.model.objects.filter(**identity).first() if record.pk else None
    return stored or part.model(**identity)


def part_values(cruise: Cruise, model: type[models.Model], pks: Iterable[int]) -> dict[int, dict[str, Any]]:
    """Return a further species' values of some shared records, by their primary keys. Without a part, all are None."""
    part = SPECIES_PARTS[model]
    values_by_pk: dict[int, dict[str, Any]] = {pk: dict.fromkeys(part.fields) for pk in pks}
    parts = part.model.objects.filter(further_species=cruise.further_species)
    for batch in batches(list(values_by_pk)):
        for pk, *values in parts.filter(**{f"{part.parent}__in": batch}).values_list(part.parent, *part.fields):
            values_by_pk[pk] = dict(zip(part.fields, values, strict=True))
    return values_by_pk


def has_any_value(values: Iterable[Any]) -> bool:
    """Return whether any of some fields' values is not blank. A list of stages is blank if all of them are."""
    return any(has_any_value(value) if isinstance(value, list) else value is not None for value in values)
