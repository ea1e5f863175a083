"""Choose the columns of the cruise's species, in a file that has columns for several."""

from collections.abc import Iterable
from dataclasses import replace

from surveys.domain.built_in_species import built_in_species
from surveys.domain.species import Species
from surveys.domain.species_names import is_species
from surveys.files.mapping.model import Part


def for_species(part: Part, species: Species) -> Part:
    """Return a part that reads this species' columns. It is unchanged if it does already, or lists none for it."""
    wanted_key = key_of_species(part.by_species, species)
    if wanted_key is None or part.species_in_rules in (wanted_key, None):
        return part
    fields_by_species = {field for rules in part.by_species.values() for field in rules}
    common_rules = {field: rule for field, rule in part.rules.items() if field not in fields_by_species}
    return replace(part, rules=common_rules | part.by_species[wanted_key])


def key_of_species(keys: Iterable[str], species: Species) -> str | None:
    """Return the key that stands for a species: its own, or else that of another profile of the same species."""
    keys = list(keys)
    if species.key in keys:
        return species.key
    return next((key for key in keys if is_key_of(key, species)), None)


def is_key_of(key: str, species: Species) -> bool | None:
    """Return whether a key in a mapping stands for a profile's species, or None if their names do not tell."""
    keyed_species = built_in_species().get(key)
    if not keyed_species:
        return is_species(species, key)
    if species.scientific_name:
        # What follows the genus and the species, such as the author, does not matter.
        return species.scientific_name.lower().split()[:2] == keyed_species.scientific_name.lower().split()[:2]
    verdict = is_species(keyed_species, species.name)
    return True if verdict is None and species.key.startswith(keyed_species.key) else verdict
