"""Find the species profile or the mapping that a flag names. The database is opened only as the last resort."""

from pathlib import Path

from epmsite.commands import CommandError
from epmsite.data_folder import has_database
from epmsite.text import gettext as _
from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import Findings
from surveys.domain.species import Species
from surveys.files.documents import read_toml
from surveys.files.header import read_profile
from surveys.files.mapping.formats import built_in_formats
from surveys.files.mapping.model import FileMapping, parse_mapping


def open_existing_database() -> bool:
    """Start Django if this installation has a database, and return whether it has. None is ever created."""
    if not has_database():
        return False
    # Imported only now, because a command on files would start far more slowly.
    from epmsite.commands.database import open_database

    open_database()
    return True


def species_named(name: str, *, is_database_open: bool = False) -> Species:
    """Return the built-in profile, the profile file or the stored profile of this name.

    A stored key gives its current version, and "key/2" gives that version. Raises CommandError or CruiseFileError.
    """
    keys = set(built_in_species())
    if name in keys:
        return built_in_species()[name]
    if Path(name).is_file():
        return read_profile(Path(name).name, Path(name).read_bytes())
    if is_database_open or (not name.endswith(".toml") and open_existing_database()):
        from surveys.profiles import latest_species, stored_profile

        if species := stored_profile(name):
            return species
        keys |= set(latest_species())
    error = _("There is no species {name}. --species should be a profile file, or one of: {choices}.")
    raise CommandError(error.format(name=name, choices=", ".join(sorted(keys))))


def mapping_named(name: str) -> FileMapping:
    """Return the mapping file, the built-in mapping or the saved mapping of this name.

    Raises CommandError or CruiseFileError.
    """
    if Path(name).is_file():
        return parse_mapping(read_toml(Path(name).read_bytes(), name, Findings()), name)
    mappings = built_in_formats()
    if name not in mappings and not name.endswith(".toml") and open_existing_database():
        from surveys.importing.sources import known_mappings

        mappings = known_mappings()
    if name not in mappings:
        error = _("There is no mapping or file {name}. Choose from: {choices}.")
        raise CommandError(error.format(name=name, choices=", ".join(mappings)))
    return mappings[name]
