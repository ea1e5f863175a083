"""Find the cruises that a command's arguments name: folders, loose tables and stored cruises.

A name that is a path means that path. Only for any other name is the database opened, and only if there is one.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

from epmsite.commands import CommandError, name_and_value
from epmsite.text import gettext as _
from surveys.commands.lookups import mapping_named, open_existing_database, species_named
from surveys.domain.cruise import CruiseTables
from surveys.domain.other_profile import replaced_by, with_profile
from surveys.domain.problems import CruiseFileError
from surveys.domain.species import Species
from surveys.files.folder import is_folder, read_cruise
from surveys.files.loose_tables import TableOptions, is_loose_table, name_of, read_loose
from surveys.files.sheets.uploads import files_at, is_table, unpacked

# These have no meaning for a cruise folder or a stored cruise.
_FLAGS_FOR_TABLES = ("mapping", "keep", "timezone", "code")


class Source(NamedTuple):
    """A cruise folder, a stored cruise, or all the loose tables together."""

    # What to call it until it has been read.
    name: str
    # Raises CruiseFileError.
    read: Callable[[], list[CruiseTables]]
    is_folder: bool = False


def add_source_flags(parser: ArgumentParser) -> None:
    """Add the flags that say how to read the data."""
    add = parser.add_argument_group(_("reading the data")).add_argument
    species_help = _(
        "a profile file, or a built-in or stored key, with /N for a stored version. "
        "Of a folder or a stored cruise, it picks one of its species, or gives it another profile"
    )
    add("--species", help=species_help)
    add("--mapping", metavar="NAME", help=_("for loose tables: a mapping file, or a built-in or saved mapping's name"))
    keep_help = _("for loose tables: read only these rows")
    add("--keep", action="append", default=[], type=name_and_value, metavar="COLUMN=VALUES", help=keep_help)
    add("--timezone", default="", metavar="ZONE", help=_("for loose tables: the zone of their times"))
    add("--code", default="", help=_("for loose tables: put every row into one cruise with this code"))


def may_be_stored(name: str) -> bool:
    """Return whether a name is no path, and there is a database that may know it. That database is then open."""
    path = Path(name)
    is_written_as_path = path.is_absolute() or name.startswith(".") or name.endswith((".zip", ".toml"))
    return not (is_written_as_path or is_table(name) or path.exists()) and open_existing_database()


def one_cruise(name: str, answers: Mapping[str, object]) -> CruiseTables:
    """Return the cruise folder, or else the stored cruise, of this name. Raises CruiseFileError."""
    if may_be_stored(name):
        from estimation.commands.stored import not_found, stored_cruise

        if cruise := stored_cruise(name):
            return cruise
        raise not_found(name)
    return read_cruise(name, answers)


class Sources:
    """The flags of `add_source_flags`, and the reading settings."""

    def __init__(self, arguments: Namespace, answers: Mapping[str, object]) -> None:
        self._arguments = arguments
        self._answers = answers

    def named(self, names: Sequence[str]) -> list[Source]:
        """Return a source for each cruise in turn, and then one for the loose tables. Raises CommandError."""
        tables = [Path(name) for name in names if _is_loose_table(Path(name))]
        sources = [self._source(name) for name in names if Path(name) not in tables]
        if tables:
            sources.append(Source(name_of(tables), partial(self._read_tables, tables)))
        if all(source.is_folder for source in sources) and not any(map(_is_missing_table, names)):
            self.refuse_flags_for_tables()
        return sources

    def refuse_flags_for_tables(self) -> None:
        """Raise CommandError if a flag was given that only loose tables take."""
        for flag in _FLAGS_FOR_TABLES:
            if getattr(self._arguments, flag):
                error = _("--{flag} is for loose tables. It does not apply to cruise folders or stored cruises.")
                raise CommandError(error.format(flag=flag))

    def of_chosen_species(self, cruise: CruiseTables) -> CruiseTables:
        """Return the cruise as --species asks for it. Raises CruiseFileError if that is of another species."""
        name = self._arguments.species
        if not name:
            return cruise
        if name in cruise.species_keys:
            return cruise.of_species(name)
        return with_profile(cruise, self._profile)

    def own_species_key(self, cruise: CruiseTables) -> str:
        """Return the key under which a cruise has the species that --species asks for. Raises CruiseFileError."""
        name = self._arguments.species or cruise.species.key
        return name if name in cruise.species_keys else replaced_by(cruise, self._profile).species.key

    @cached_property
    def _profile(self) -> Species:
        return species_named(self._arguments.species)

    def _source(self, name: str) -> Source:
        path = Path(name)
        short_name = path.resolve().name if path.exists() or path.is_absolute() else name
        if (self._arguments.mapping or self._arguments.species) and _holds_only_tables(path):
            return Source(short_name, partial(self._read_tables, [path]))
        return Source(short_name, lambda: [self.of_chosen_species(one_cruise(name, self._answers))], is_folder=True)

    def _read_tables(self, paths: list[Path]) -> list[CruiseTables]:
        arguments = self._arguments
        mapping = mapping_named(arguments.mapping) if arguments.mapping else None
        species = None
        if arguments.species:
            species = self._profile
        elif mapping and mapping.species:
            species = species_named(mapping.species)
        options = TableOptions(species, mapping, arguments.keep, arguments.timezone, arguments.code.strip())
        return read_loose(paths, self._answers, options)


def _is_loose_table(path: Path) -> bool:
    try:
        return is_loose_table(path)
    except CruiseFileError:
        # Reading it as a cruise reports the same fault, in its turn.
        return False


def _is_missing_table(name: str) -> bool:
    return is_table(name) and not Path(name).exists()


def _holds_only_tables(path: Path) -> bool:
    """Return whether a path is a folder or a zip that has no cruise.toml."""
    try:
        return path.exists() and not is_folder(unpacked(files_at([path])))
    except CruiseFileError:
        return False
