"""What a file's rows can stand for, and the fields that its columns can be matched to."""

import re
from dataclasses import dataclass, replace

from surveys.domain.columns import FISH, MAX_EGGS, SPECIES, TRAWLS, Column, Table, egg_column
from surveys.domain.cruise import layout_for
from surveys.domain.species import Species

LOOKUP, SKIP = "lookup", "skip"
CRUISE = Column("cruise", "Cruise, if the file holds several", "text")
# With these, a tow has a row for each count.
BY_ROW = (
    SPECIES,
    Column("stage", "Stage, if counts are by row", "text", aliases=("egg_stage",)),
    Column(
        "count", "Count in this row", high=MAX_EGGS, aliases=("eggs", "egg_count", "n_eggs", "number", "n", "value")
    ),
    Column("life_stage", "Eggs or larvae", "text"),
    Column("length_mm", "Larval length", unit="mm", high=500, above_low=True),
)
OF_TRAWL = "trawl_"
_TITLES = {
    "tows": "Tows and their counts",
    "fish_and_trawls": "Fish, each with its trawl's details",
    "trawls": "Trawls",
    "fish": "Fish of trawls listed elsewhere",
    "ovary_samples": "Ovary samples",
    "cufes": "CUFES samples",
    "larvae": "Larvae by length",
    "other_counts": "Counts of other species",
    "second_readings": "Second readings",
    "gears": "Gears",
}
HOLDINGS = _TITLES | {LOOKUP: "A table to look values up in", SKIP: "Nothing to import"}


@dataclass(frozen=True)
class Layout:
    name: str
    table: Table
    fields: tuple[Column, ...]

    def field(self, name: str) -> Column | None:
        """Stages beyond the species' scale are fields too, so that they are asked about."""
        if self.name == "tows" and re.fullmatch(r"stage_[1-9]\d?", name):
            return egg_column(name)
        return next((field for field in self.fields if field.name == name), None)


def layouts_for(species: Species) -> dict[str, Layout]:
    layouts = {table.name: Layout(table.name, table, (*table.columns, CRUISE)) for table in layout_for(species)}
    tows = layouts["tows"]
    of_trawl = (
        replace(
            c,
            name=OF_TRAWL + c.name,
            label=f"Trawl's {c.label[0].lower()}{c.label[1:]}",
            aliases=(c.name, c.heading, *c.aliases),
        )
        for c in TRAWLS.columns[1:]
        if c.name not in FISH.names
    )
    layouts["tows"] = replace(tows, fields=(*tows.fields, *BY_ROW))
    layouts["fish_and_trawls"] = Layout("fish_and_trawls", FISH, (*FISH.columns, *of_trawl, CRUISE))
    return {name: layouts[name] for name in _TITLES}
