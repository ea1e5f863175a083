"""Which of a cruise's tables and columns each species has for itself. All of its species share the others."""

from surveys.domain.columns import COUNT_COLUMNS, Table

# Each row of these tables is of one species.
_SPECIES_TABLES = ("larvae", "second_readings", "fish", "ovary_samples", "fecundity_females")
# The species share the rows of these tables, but not these columns, and not the stages.
# A stratum says whether a sample is in the spawning area, which differs between species.
SPECIES_COLUMNS = {
    "tows": ("stratum", *(column.name for column in COUNT_COLUMNS)),
    "cufes": ("stratum", "eggs_at_sea", "total_eggs"),
    "trawls": ("catch_kg", "females_counted", "males_counted", "size_measure", "haul_weight"),
}


def is_species_table(table: Table) -> bool:
    """Return whether each species has its own rows of this table."""
    return table.name in _SPECIES_TABLES


def species_columns(table: Table) -> list[str]:
    """Return the names of a table's columns in which each species has its own values."""
    if is_species_table(table):
        return table.names
    own_names = SPECIES_COLUMNS.get(table.name, ())
    return [name for name in table.names if name in own_names or name.startswith("stage_")]
