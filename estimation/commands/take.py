"""The flag `--take`, which takes adult parameters from another cruise."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from epmsite.commands import CommandError
from epmsite.text import gettext as _
from estimation.calculation import settings_borrowed_from
from estimation.commands.sources import one_cruise
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import SettingValue
from estimation.methods.daily.parameters import Parameter
from estimation.methods.daily.settings import GIVEN_SETTINGS
from surveys.domain.cruise import CruiseTables
from surveys.domain.other_profile import are_of_one_species
from surveys.domain.problems import CruiseFileError
from surveys.domain.species import Species
from surveys.files.loose_tables import TableOptions, is_loose_table, read_loose


class Take(NamedTuple):
    """The value of the flag: what to take, and from which cruise."""

    parameters: list[Parameter]
    # A path, or a stored cruise's code.
    cruise: str


class Borrowed(NamedTuple):
    """The settings that take another cruise's adults, and that cruise's species. Both are empty without the flag."""

    settings: dict[str, SettingValue]
    species: Species | None

    def check_species(self, cruise: CruiseTables) -> None:
        """Raise EstimateError if the adults are of another species than this cruise."""
        if self.species and not are_of_one_species(self.species, cruise.species):
            error = _("--take: that cruise is of {species}, so its adults cannot be taken.")
            raise EstimateError(error.format(species=self.species.name))


def add_take(parser: ArgumentParser) -> None:
    """Add the flag to a command."""
    help_text = _("take adult parameters from another cruise: any of W, F, S and R, or D for all, as in WF=8302")
    parser.add_argument("--take", type=_parse_take, metavar="LETTERS=CRUISE", help=help_text)


def _parse_take(text: str) -> Take:
    parameters_by_letter = {parameter.symbol: parameter for parameter in GIVEN_SETTINGS}
    letters, _equals, path = text.partition("=")
    letters = letters.upper().replace(",", "")
    if not path or not letters or not set(letters) <= set(parameters_by_letter):
        error = _("{text} should read LETTERS=CRUISE, with letters from {letters}")
        raise ArgumentTypeError(error.format(text=text, letters=", ".join(parameters_by_letter)))
    return Take([parameters_by_letter[letter] for letter in letters], path)


def borrowed_by(
    take: Take | None, reading: Mapping[str, object], species_key: str | None, preset: str | None = None
) -> Borrowed:
    """Read and estimate the other cruise, for this species if it has it. Raises CommandError.

    `preset` is that of the estimate which takes the values.
    """
    if take is None:
        return Borrowed({}, None)
    try:
        donor = _donor(take.cruise, reading)
        if species_key in donor.species_keys:
            donor = donor.of_species(str(species_key))
        return Borrowed(settings_borrowed_from(donor, take.parameters, preset), donor.species)
    except (CruiseFileError, EstimateError) as error:
        raise CommandError(f"--take: {error}") from None


def _donor(name: str, reading: Mapping[str, object]) -> CruiseTables:
    """Return a cruise folder, a stored cruise, or the one cruise of a table in a built-in layout."""
    if not is_loose_table(Path(name)):
        return one_cruise(name, reading)
    cruises = read_loose([Path(name)], reading, TableOptions())
    if len(cruises) != 1:
        error = _("--take needs one cruise, but the number of cruises in {name} is {count}.")
        raise CommandError(error.format(name=name, count=len(cruises)))
    return cruises[0]
