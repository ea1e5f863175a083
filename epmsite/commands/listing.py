"""The list of `epm`'s subcommands. Modules are named as text, because this package must not import the apps."""

from importlib import import_module
from typing import Protocol, cast

from epmsite.commands import Command
from epmsite.text import gettext_lazy as _

ESTIMATE = Command("estimate", "estimation.commands.estimate", _("Estimates spawning biomass from tows and trawls."))
# The module that supplies a command for each of the other methods.
METHOD_CATALOGUE = "estimation.commands.catalogue"
OTHER_COMMANDS = (
    Command(
        "biomass",
        "estimation.commands.summaries",
        _("Calculates spawning biomass from a stated egg production and the adults' means."),
    ),
    Command("mortality", "estimation.commands.summaries", _("Fits egg production and mortality to densities at age.")),
    Command("verify", "estimation.commands.verify", _("Checks EPM's calculations against known results.")),
    Command("simulate", "estimation.commands.simulate", _("Writes a simulated cruise whose true values are known.")),
    Command(
        "import",
        "estimation.commands.import_cruise",
        _("Stores a cruise folder, or tables in another layout, in the database."),
    ),
    Command("export", "estimation.commands.export", _("Writes a cruise, or a blank template, in another format.")),
    Command("series", "estimation.commands.series", _("Writes a stock's biomass and ages, with one row a year.")),
    Command("serve", "epmsite.commands.serve", _("Runs the web application.")),
    Command("worker", "epmsite.commands.worker", _("Runs the web application's jobs in a separate process.")),
    Command("backup", "epmsite.commands.backup", _("Writes all the stored data to one file.")),
    Command("restore", "epmsite.commands.restore", _("Verifies a backup, and replaces the stored data with it.")),
)


class Catalogue(Protocol):
    """A module that supplies commands."""

    def command_names(self) -> list[str]:
        """Return the names of its commands. This must be quick."""

    def command_named(self, name: str) -> Command:
        """Return one of its commands."""


def find_command(name: str) -> Command | None:
    """Return the command of this name, if there is one. It imports nothing that only other commands need."""
    for command in (ESTIMATE, *OTHER_COMMANDS):
        if command.name == name:
            return command
    catalogue = _method_catalogue()
    return catalogue.command_named(name) if name in catalogue.command_names() else None


def all_commands() -> list[Command]:
    """Return every command, in the order of `epm --help`. This imports every method, to get its description."""
    catalogue = _method_catalogue()
    method_commands = [catalogue.command_named(name) for name in catalogue.command_names()]
    return [ESTIMATE, *method_commands, *OTHER_COMMANDS]


def _method_catalogue() -> Catalogue:
    return cast(Catalogue, import_module(METHOD_CATALOGUE))
