"""The species profiles that come with EPM."""

import tomllib
from functools import cache
from importlib import resources

from surveys.domain.profile_document import parse_species
from surveys.domain.species import Species


@cache
def built_in_species() -> dict[str, Species]:
    """Return the profiles by the names of their files. One species may have several, which differ in their curve."""
    folder = resources.files("surveys.domain") / "profiles"
    files = {file.name.removesuffix(".toml"): file for file in folder.iterdir()}
    profiles = {}
    for name in sorted(files):
        file = files[name]
        document = tomllib.loads(file.read_text("utf-8"))
        profiles[name] = parse_species(document, file.name)
    return profiles
