"""The species profiles that come with EPM."""

import tomllib
from functools import cache
from importlib import resources

from surveys.domain.species import Species, parse_species


@cache
def built_in_species() -> dict[str, Species]:
    """By the name of the file. One species may have several, which differ in their curve."""
    files = sorted(
        (resources.files("surveys.domain") / "profiles").iterdir(), key=lambda file: file.name.removesuffix(".toml")
    )
    return {f.name.removesuffix(".toml"): parse_species(tomllib.loads(f.read_text("utf-8")), f.name) for f in files}
