"""The plausible ranges that come with EPM."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any

from surveys.domain.species import Plausible
from surveys.domain.table_types import species_key


@cache
def _tables() -> dict[str, dict[str, Any]]:
    return tomllib.loads((resources.files("surveys.domain") / "built_in_ranges.toml").read_text("utf-8"))


@cache
def built_in_ranges(key: str, scientific_name: str) -> Plausible:
    """Return the ranges of the built-in species that has this key or scientific name. Any other species has none."""
    for built_in_key, table in _tables().items():
        ranges = dict(table)
        if species_key(ranges.pop("scientific_name")) == species_key(scientific_name) or built_in_key == key:
            return Plausible(**ranges)
    return Plausible()
