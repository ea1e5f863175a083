"""Gives each method in the registry its own command, `epm KEY`. `epmsite.commands.listing` reads this module."""

from epmsite.commands import Command
from estimation.methods.registry import DAILY, METHODS


def command_names() -> list[str]:
    """Return the key of every method except the daily one, whose command is `epm estimate`."""
    return [key for key in METHODS if key != DAILY]


def command_named(name: str) -> Command:
    """Return a method's command. This imports that method, and no other."""
    return Command(name, "estimation.commands.analyse", METHODS[name].description)
