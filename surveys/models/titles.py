"""The titles of records, such as "Tow 12" and "Trawl 1, fish 3".

A title is made from a model's label and a record's identifiers. The log stores these two and not the words, so that
it can name a deleted record in any language, and so that a large import does not have to word a title for each row.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from django.apps import apps
from django.db import models

from epmsite.text import Message, MessageType, message_type
from surveys.domain.wording import FISH_TITLE

Identifiers = Sequence[str | float]


@dataclass(frozen=True)
class TitleFormat:
    """How the records of one model are named."""

    words: MessageType
    # For each placeholder of the words, the path of attributes that leads from a record to its value.
    # The log stores the values in this order, so the order must not change.
    paths: dict[str, str]
    # The path to the key of a record's further species. If it has one, that follows its other identifiers.
    species_path: str = ""

    def fits(self, identifiers: Identifiers) -> bool:
        """Return whether a record of this model can have so many identifiers."""
        extra_count = len(identifiers) - len(self.paths)
        return extra_count == 0 or (extra_count == 1 and bool(self.species_path))


_CODE = {"code": "code"}
_EGG_COUNT = message_type("title.egg_count", "Egg count of {species} in tow {tow}")
_LARVA_COUNT = message_type("title.larva_count", "Larva count of {species} at {length_mm:g} mm in tow {tow}")
_SECOND_READING = message_type("title.second_reading", "Second reading of tow {tow}")
_OVARY_SAMPLE = message_type("title.ovary_sample", "Ovary sample of {weight_g} g from trawl {trawl}, fish {fish}")
ACCEPTANCE_TITLE = message_type("title.acceptance", "Accepted finding: {subject}")
_CATCH = message_type("title.catch", "Catch of trawl {code}")
_CUFES_COUNT = message_type("title.cufes_count", "Counts of CUFES sample {code}")
_OF_FURTHER_SPECIES = message_type("title.of_further_species", "{title} ({species})")
_OTHER_RECORD = message_type("title.other", "{name} ({kind})")

TITLE_FORMATS = {
    "surveys.cruise": TitleFormat(message_type("title.cruise", "Cruise {code}"), _CODE),
    "surveys.furtherspecies": TitleFormat(message_type("title.further_species", "Species {key}"), {"key": "key"}),
    "surveys.catch": TitleFormat(_CATCH, {"code": "trawl.code"}, "further_species"),
    "surveys.cufescount": TitleFormat(_CUFES_COUNT, {"code": "sample.code"}, "further_species"),
    "surveys.region": TitleFormat(message_type("title.region", "Region {code}"), _CODE),
    "surveys.gear": TitleFormat(message_type("title.gear", "Gear {code}"), _CODE),
    "surveys.gridcell": TitleFormat(message_type("title.grid_cell", "Grid cell {code}"), _CODE),
    "surveys.fecundityfemale": TitleFormat(
        message_type("title.fecundity_female", "Female {code}"), _CODE, "further_species"
    ),
    "surveys.plannedstation": TitleFormat(message_type("title.planned_station", "Planned station {code}"), _CODE),
    "surveys.tow": TitleFormat(message_type("title.tow", "Tow {code}"), _CODE),
    "surveys.cufessample": TitleFormat(message_type("title.cufes_sample", "CUFES sample {code}"), _CODE),
    "surveys.trawl": TitleFormat(message_type("title.trawl", "Trawl {code}"), _CODE),
    "surveys.eggcount": TitleFormat(_EGG_COUNT, {"species": "species.name", "tow": "tow.code"}),
    "surveys.larvacount": TitleFormat(
        _LARVA_COUNT, {"species": "species.name", "length_mm": "length_mm", "tow": "tow.code"}
    ),
    "surveys.secondreading": TitleFormat(_SECOND_READING, {"tow": "egg_count.tow.code"}, "egg_count.further_species"),
    "surveys.fish": TitleFormat(FISH_TITLE, {"trawl": "trawl.code", "fish": "code"}, "further_species"),
    "surveys.ovarysample": TitleFormat(
        _OVARY_SAMPLE,
        {"weight_g": "sample_weight_g", "trawl": "fish.trawl.code", "fish": "fish.code"},
        "fish.further_species",
    ),
    "surveys.acceptance": TitleFormat(ACCEPTANCE_TITLE, {"subject": "subject"}),
}


def record_title(record: models.Model) -> Message:
    """Return the title of a record of any model."""
    return title_from_identifiers(record._meta.label_lower, identifiers_of(record))


def identifiers_of(record: models.Model) -> Identifiers:
    """Return the values that name a record, in the order that `title_from_identifiers` takes them."""
    title_format = TITLE_FORMATS.get(record._meta.label_lower)
    if title_format is None:
        return [str(record)]
    identifiers = [_follow(record, path) for path in title_format.paths.values()]
    further_species = _follow(record, title_format.species_path) if title_format.species_path else ""
    return [*identifiers, further_species] if further_species else identifiers


def title_from_identifiers(model_label: str, identifiers: Identifiers) -> Message:
    """Return the title of a record, which may no longer exist.

    Raises ValueError if the number of identifiers does not fit the model.
    """
    title_format = TITLE_FORMATS.get(model_label)
    if title_format is None:
        (name,) = identifiers
        return _OTHER_RECORD(name=name, kind=apps.get_model(model_label)._meta.verbose_name)
    if title_format.species_path and len(identifiers) == len(title_format.paths) + 1:
        title = title_from_identifiers(model_label, identifiers[:-1])
        return _OF_FURTHER_SPECIES(title=title, species=identifiers[-1])
    return title_format.words(**dict(zip(title_format.paths, identifiers, strict=True)))


def _follow(record: models.Model, path: str) -> str | float:
    value = reduce(getattr, path.split("."), record)
    return float(value) if isinstance(value, int | float) else str(value)
