"""The models of what was observed, and of its history."""

from surveys.models.cruises import Cruise, FurtherSpecies, Gear, PlannedStation, Region
from surveys.models.fecundity import FecundityFemale
from surveys.models.grids import GridCell
from surveys.models.history import Change, ChangeSet, Receipt
from surveys.models.imports import Import, ImportFile, SavedMapping
from surveys.models.laboratory import Acceptance, Claim, SecondReading, Sighting
from surveys.models.observations import (
    Catch,
    CufesCount,
    CufesSample,
    EggCount,
    Fish,
    LarvaCount,
    OvarySample,
    Progress,
    Tow,
    Trawl,
)
from surveys.models.species import Species, SpeciesProfile

__all__ = [
    "Acceptance",
    "Catch",
    "Change",
    "ChangeSet",
    "Claim",
    "Cruise",
    "CufesCount",
    "CufesSample",
    "EggCount",
    "FecundityFemale",
    "Fish",
    "FurtherSpecies",
    "Gear",
    "GridCell",
    "Import",
    "ImportFile",
    "LarvaCount",
    "OvarySample",
    "PlannedStation",
    "Progress",
    "Receipt",
    "Region",
    "SavedMapping",
    "SecondReading",
    "Sighting",
    "Species",
    "SpeciesProfile",
    "Tow",
    "Trawl",
]
