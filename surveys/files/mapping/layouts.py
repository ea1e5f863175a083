"""What the rows of a file can be, and the fields that its columns can be matched to."""

import re
from dataclasses import dataclass, replace

from epmsite.text import gettext_lazy
from surveys.domain.columns import FISH, LATITUDE, LONGITUDE, MAX_EGGS, SPECIES, TRAWLS, Column, Table, stage_column
from surveys.domain.cruise import layout_for
from surveys.domain.grid_columns import GRID
from surveys.domain.species import Species

# The values of `Part.holds` that are not the name of one of a cruise's tables.
FISH_AND_TRAWLS = "fish_and_trawls"
CRUISE_DATES = "cruise_dates"
OTOLITH_AGES = "otolith_ages"
LOOKUP = "lookup"
SKIP = "skip"

_LAYOUT_TITLES: dict[str, str] = {
    "tows": gettext_lazy("Tows and their counts"),
    FISH_AND_TRAWLS: gettext_lazy("Fish, each with its trawl's details"),
    "trawls": gettext_lazy("Trawls"),
    "fish": gettext_lazy("Fish of trawls listed elsewhere"),
    "ovary_samples": gettext_lazy("Ovary samples"),
    "cufes": gettext_lazy("CUFES samples"),
    "larvae": gettext_lazy("Larvae by length"),
    "other_counts": gettext_lazy("Counts of other species"),
    "second_readings": gettext_lazy("Second readings"),
    "gears": gettext_lazy("Gears"),
    "fecundity_females": gettext_lazy("Females for realised fecundity"),
    "grid": gettext_lazy("Cells of a survey grid"),
    CRUISE_DATES: gettext_lazy("Dates of cruises"),
    OTOLITH_AGES: gettext_lazy("Ages of stored fish, by otolith number"),
}
HOLDS_CHOICES = _LAYOUT_TITLES | {
    LOOKUP: gettext_lazy("A table to look values up in"),
    SKIP: gettext_lazy("Nothing to import"),
}

CRUISE_FIELD = Column("cruise", gettext_lazy("Cruise, if the file holds several"), "text")
COMPONENT_FIELD = Column("component", gettext_lazy("Component of the stock"), "text")
RAISED_STAGE_1 = "raised_stage_1"
_RAISED_FIELD = Column(RAISED_STAGE_1, gettext_lazy("Raised stage 1, to fill blanks from"), high=MAX_EGGS)
# The fields of a file in long format, in which a tow has one row for each species, stage or length.
LONG_FORMAT_FIELDS = (
    SPECIES,
    Column("stage", gettext_lazy("Stage, if counts are by row"), "text", aliases=("egg_stage",)),
    Column(
        "count",
        gettext_lazy("Count in this row"),
        high=MAX_EGGS,
        aliases=("eggs", "egg_count", "n_eggs", "number", "n", "value"),
    ),
    Column("life_stage", gettext_lazy("Eggs or larvae"), "text"),
    Column("length_mm", gettext_lazy("Larval length"), unit="mm", high=500, above_low=True),
)
LONG_FORMAT_NAMES = frozenset(field.name for field in LONG_FORMAT_FIELDS)

# In a file of fish, the names of the fields that describe the trawl begin with this.
TRAWL_PREFIX = "trawl_"
# A column of the trawls that is not listed here keeps its own label.
_TRAWL_FIELD_LABELS = {
    "time": gettext_lazy("Trawl's time"),
    "latitude": gettext_lazy("Trawl's latitude"),
    "longitude": gettext_lazy("Trawl's longitude"),
    "calcofi_line": gettext_lazy("Trawl's CalCOFI line"),
    "calcofi_station": gettext_lazy("Trawl's CalCOFI station"),
    "region": gettext_lazy("Trawl's region"),
    "catch_kg": gettext_lazy("Trawl's catch"),
    "females_counted": gettext_lazy("Trawl's females counted"),
    "males_counted": gettext_lazy("Trawl's males counted"),
    "size_measure": gettext_lazy("Trawl's measure of size"),
    "haul_weight": gettext_lazy("Trawl's statistical weight"),
    "ship": gettext_lazy("Trawl's ship"),
}

# These only describe a record, or back up another field. No column is theirs at the cost of another field.
SECONDARY_FIELDS = frozenset(
    {"age_years", "otolith", "maturity_stage", "follicle_stage", "haul_weight", "trawl_haul_weight"}
    | {COMPONENT_FIELD.name, RAISED_STAGE_1}
)

GRID_EDGES = ("west", "east", "south", "north")
_MAX_AREA_M2 = 1e12
_MAX_PERCENT = 100.01
# A grid file may describe its cells in these terms. They are turned into edges and a share of sea.
_OTHER_GRID_FIELDS = (
    replace(LATITUDE, label=gettext_lazy("Latitude of the centre")),
    replace(LONGITUDE, label=gettext_lazy("Longitude of the centre")),
    Column("width_deg", gettext_lazy("Cell width"), unit="°", high=180, above_low=True),
    Column("height_deg", gettext_lazy("Cell height"), unit="°", high=180, above_low=True),
    Column("sea_area_km2", gettext_lazy("Area of sea"), unit="km²", high=_MAX_AREA_M2),
    Column("land_ratio", gettext_lazy("Share of land"), high=_MAX_PERCENT),
)
# An area or a share may be in a unit that only the whole column shows, so their true limits are applied after that.
_LIMITS_AS_WRITTEN = {"area_km2": _MAX_AREA_M2, "sea_ratio": _MAX_PERCENT}
# Its rows are not records, but details of cruises.
_DATES_TABLE = Table(
    CRUISE_DATES,
    (
        replace(CRUISE_FIELD, label=gettext_lazy("Cruise")),
        Column("period", gettext_lazy("Period"), "text"),
        COMPONENT_FIELD,
        Column("start_date", gettext_lazy("First day"), "time", required=True),
        Column("end_date", gettext_lazy("Last day"), "time", required=True),
        Column("is_season", gettext_lazy("The row is of the whole season"), "yes_no"),
        Column("season_start", gettext_lazy("First day of the season"), "time"),
        Column("season_end", gettext_lazy("Last day of the season"), "time"),
    ),
    key=("cruise",),
)
# Its rows become those of fish, once the otolith numbers have been found among the stored ones.
# It has the name of their table, so that the same headings are known.
_OTOLITHS_TABLE = Table(
    FISH.name,
    (replace(FISH["trawl"], required=False), replace(FISH["otolith"], required=True), FISH["age_years"], FISH["note"]),
    key=("otolith",),
)
_STAGE_FIELD_NAME = re.compile(r"stage_[1-9]\d?")


@dataclass(frozen=True)
class Layout:
    """One kind of file: the table that its rows go into, and every field that it may have."""

    name: str
    table: Table
    fields: tuple[Column, ...]
    # The cruise's species. None for a table that is not part of a cruise, about which nothing can be asked.
    species: Species | None = None

    def field(self, name: str) -> Column | None:
        """Return the field of this name, if there is one.

        Stages beyond the species' scale are fields of the tows too, so that the user is asked about their eggs.
        """
        if self.name == "tows" and _STAGE_FIELD_NAME.fullmatch(name):
            return stage_column(int(name.removeprefix("stage_")))
        return next((field for field in self.fields if field.name == name), None)


def layouts_for(species: Species) -> dict[str, Layout]:
    """Return every kind of file for this species, by name."""
    layouts = {
        table.name: Layout(table.name, table, (*table.columns, CRUISE_FIELD), species) for table in layout_for(species)
    }
    tows = layouts["tows"]
    layouts["tows"] = replace(tows, fields=(*tows.fields, COMPONENT_FIELD, _RAISED_FIELD, *LONG_FORMAT_FIELDS))
    # Which of these a grid needs depends on which others it has.
    cell_fields = [
        replace(column, required=False, high=_LIMITS_AS_WRITTEN.get(column.name, column.high))
        for column in GRID.columns
    ]
    layouts[GRID.name] = Layout(GRID.name, GRID, (*cell_fields, *_OTHER_GRID_FIELDS, CRUISE_FIELD), species)
    layouts[CRUISE_DATES] = Layout(CRUISE_DATES, _DATES_TABLE, _DATES_TABLE.columns, species)
    layouts[OTOLITH_AGES] = Layout(OTOLITH_AGES, _OTOLITHS_TABLE, _OTOLITHS_TABLE.columns, species)
    trawl_fields = [_trawl_field(column) for column in TRAWLS.columns if column.name not in FISH.names]
    layouts[FISH_AND_TRAWLS] = Layout(FISH_AND_TRAWLS, FISH, (*FISH.columns, *trawl_fields, CRUISE_FIELD), species)
    return {name: layouts[name] for name in _LAYOUT_TITLES}


def _trawl_field(column: Column) -> Column:
    return replace(
        column,
        name=TRAWL_PREFIX + column.name,
        label=_TRAWL_FIELD_LABELS.get(column.name, column.label),
        aliases=(column.name, column.heading, *column.aliases),
    )
