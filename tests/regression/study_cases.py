"""The studies whose outcomes are stored in `studies.json.gz`, which commit 93fc718 calculated."""

import gzip
import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from tests.regression.cases import stored_cruise

STUDIES_FILE = Path(__file__).parent / "studies.json.gz"


@dataclass(frozen=True)
class StudyCase:
    """A tool and its inputs. Its table, if it has one, is stored with its outcome."""

    tool: str
    settings: dict = field(default_factory=dict)
    cruises: tuple = ()
    # Changes to the northern anchovy's profile.
    species_changes: dict = field(default_factory=dict)
    edit_cruise: Callable = replace

    def calculate(self, tools, table):
        species = replace(stored_cruise("one-region").species, **self.species_changes)
        cruises = [self.edit_cruise(stored_cruise(name)) for name in self.cruises]
        return tools[self.tool].outcome(species, table, cruises, self.settings)


def with_immature_fish(cruise):
    """Make the lighter fish immature, with some overlap, and blank a few maturities. The simulator's are all mature."""
    fish = cruise.fish
    is_mature = fish.weight_g > fish.weight_g.median() - fish.index % 5
    return replace(cruise, fish=fish.assign(mature=is_mature.astype("boolean").mask(fish.index % 97 == 0)))


PORT = {"port_latitude": 32.71, "port_longitude": -117.2}
SHIP = {"trawls": 30, "hours_a_day": 18, "weather_percent": 10, "start_date": "2027-03-01", "personnel": "Ana"}
TYPED_SAMPLING = {"spawning_fraction": 0.1, "correlation": 0.0448}
EFFORT = {"tow_cost": 1, "trawl_cost": 10, "replicates": 200, "target_cv": 0.05}

STUDY_CASES = {
    "stations": StudyCase("stations", PORT),
    "stations-calcofi": StudyCase("stations", {"grid": "calcofi", **SHIP}),
    "trawls": StudyCase("trawls", TYPED_SAMPLING),
    "trawls-out-of-reach": StudyCase("trawls", TYPED_SAMPLING | {"most_trawls": 20}),
    "trawls-from-cruise": StudyCase("trawls", cruises=("gaps-and-slips",)),
    "effort": StudyCase("effort", EFFORT, ("two-regions",)),
    "incubation": StudyCase("incubation"),
    "incubation-no-peak": StudyCase("incubation", species_changes={"spawning_hour": None}),
    "incubation-counts": StudyCase("incubation", species_changes={"stages": tuple("ABCDEF")}),
    "spawning-hour": StudyCase("spawning-hour", {"youngest_age_h": 1.5}),
    "spawning-hour-from-cruise": StudyCase("spawning-hour", cruises=("gaps-and-slips",)),
    "durations": StudyCase("durations", {"incubation_h": 66}),
    "durations-from-cruise": StudyCase("durations", {"z_per_day": 0.3}, ("gaps-and-slips",)),
    "manly": StudyCase("manly"),
    "fecundity": StudyCase("fecundity"),
    "fecundity-from-cruise": StudyCase("fecundity", cruises=("gaps-and-slips",)),
    "position": StudyCase("position"),
    "tissue-samples": StudyCase("tissue-samples", {"fish_cost": 4}),
    "oocyte-sizes": StudyCase("oocyte-sizes", {"least_mm": 0.65}),
    "preservation": StudyCase("preservation"),
    "maturity": StudyCase("maturity"),
    "maturity-from-cruise": StudyCase(
        "maturity", {"size": "weight_g"}, ("gaps-and-slips", "one-region"), edit_cruise=with_immature_fish
    ),
}


@cache
def released_studies():
    """Return each case's `table` and `settings`, and its `result` in the form in which release 1 saved it."""
    return json.loads(gzip.decompress(STUDIES_FILE.read_bytes()))
