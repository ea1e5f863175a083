"""Which of a profile's scales apply to a cruise's fish, for the methods section of its report."""

from surveys.domain.cruise import CruiseTables


def maturity_scale_source(cruise: CruiseTables) -> str | None:
    """Return the source of the maturity scale. It is empty if none is stated, and None if the scale is not applied."""
    scale = cruise.species.maturity
    is_applied = scale.stages and cruise.fish.maturity_stage.notna().any()
    return (scale.source or "") if is_applied else None


def follicle_table_source(cruise: CruiseTables) -> str | None:
    """Return the source of the table of spawning days, in the same way."""
    scale = cruise.species.follicles
    is_applied = scale.table and cruise.fish.follicle_stage.notna().any()
    return (scale.source or "") if is_applied else None
