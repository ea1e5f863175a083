"""EPM's public functions, for scripts and notebooks. They need no database, and give plain dictionaries.

    >>> from estimation.api import estimate, simulate
    >>> result = estimate(simulate(seed=1, tows=200, trawls=20))
    >>> sorted(result["total"]["biomass_t"])
    ['cv', 'estimate', 'high', 'low', 'se']

docs/command-line.md describes the keys of each result. These names and their arguments are released, and stay.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from estimation import calculation, jointly
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import ignore_progress
from estimation.methods.daily.simulation import FieldWorld, World, simulate_cruise, simulate_field_cruise
from estimation.methods.registry import SPATIAL
from estimation.summaries.tables import TableSource, biomass_of_tables, mortality_of_table
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError
from surveys.domain.shoreline import land_within
from surveys.domain.species import Species
from surveys.files.bundles import read_analysis
from surveys.files.folder import read_cruise

__all__ = [
    "CruiseFileError",
    "EstimateError",
    "analyse",
    "biomass",
    "borrow",
    "estimate",
    "estimate_jointly",
    "mortality",
    "read_analysis",
    "read_cruise",
    "simulate",
    "simulate_for",
]


def estimate(
    cruise: CruiseTables,
    preset: str | None = None,
    settings: Mapping[str, Any] | None = None,
    *,
    sensitivity: bool = False,
) -> dict[str, Any]:
    """Estimate a cruise's spawning biomass by the daily egg production method.

    Args:
        cruise: From `read_cruise` or `simulate`.
        preset: "recommended", "classic" or "wgmegs". By default it is the cruise's own, or else "recommended".
        settings: Values by setting name. They overrule the preset and the cruise's own settings.
        sensitivity: Whether to add the biomass under each reasonable alternative, which takes several times as long.

    Returns:
        The record that `epm estimate --json` prints.

    Raises:
        EstimateError: If a setting is wrong, or if the data give no egg production. Its `warnings` hold the notes on
            how the files were read, and the flags of the plausibility checks.

    Example:
        >>> result = estimate(simulate(tows=200, trawls=20), "classic", {"max_age_h": 48})
        >>> result["preset"], result["settings"]["max_age_h"]
        ('classic', 48.0)
    """
    result = calculation.estimate_with_cruise_settings(cruise, preset, settings, with_sensitivity=sensitivity)
    return result.to_record()


def estimate_jointly(
    cruises: Sequence[CruiseTables],
    preset: str | None = None,
    settings: Mapping[str, Any] | None = None,
    *,
    sensitivity: bool = False,
) -> list[dict[str, Any]]:
    """Estimate the cruises of one stock, each drawing on the others for Z and S. The arguments are as in `estimate`.

    Returns:
        For each cruise in order, the record that `epm estimate --jointly --json` prints. That of a cruise which
        cannot be estimated has `cruise`, `error` and `warnings`. A record's `settings` repeat it from its cruise alone.

    Raises:
        EstimateError: If there is no cruise, if the species differ, or if only some of the cruises are simulated.

    Example:
        >>> first, second = estimate_jointly([simulate(seed, tows=200, trawls=20) for seed in (1, 2)])
        >>> [(value["parameter"], value["surveys"]) for value in first["borrowed"]["values"]]
        [('z_per_day', ['simulated-2']), ('spawning_fraction', ['simulated-2'])]
    """
    return [
        {"cruise": survey.cruise.code, **calculation.failure_record(survey.jointly)}
        if isinstance(survey.jointly, EstimateError)
        else survey.jointly.to_record()
        for survey in jointly.estimate_jointly(cruises, preset, settings, with_sensitivity=sensitivity)
    ]


def analyse(
    method: str,
    cruises: Sequence[CruiseTables],
    settings: Mapping[str, Any] | None = None,
    *,
    preset: str | None = None,
    name: str = "",
    tell: Callable[[float, str], None] | None = None,
) -> dict[str, Any]:
    """Run a method by its name.

    Args:
        method: "cufes" or "spatial", which take one cruise, or "historical" or "season", which take several.
            "spatial" starts from the cruise's own settings for eggs, as `estimate` does.
        cruises: From `read_cruise`, `read_analysis` or `simulate_for`.
        settings: Values by setting name. They overrule the preset. Those of `read_analysis` may name a preset.
        preset: One of the method's presets, if it has any, such as "wgmegs" for "season".
        name: The report's title. By default the cruises' codes make one.
        tell: A function that is called with the share of the work done, and with what is being done.

    Returns:
        The record that the method's command prints with `--json`.

    Raises:
        EstimateError: If a setting is wrong, or if the data allow no result.

    Example:
        >>> cruises, settings = simulate_for("season")
        >>> analyse("season", cruises, settings, name="Spring")["name"]
        'Spring'
    """
    on_progress = tell or ignore_progress
    if method == SPATIAL and len(cruises) == 1:
        preset, settings = calculation.settings_for_map(cruises[0], preset, settings or {})
    result = calculation.calculate(method, cruises, settings, preset=preset, name=name, on_progress=on_progress)
    return result.to_record()


def biomass(*tables: TableSource, **settings: Any) -> dict[str, Any]:
    """Calculate spawning biomass from a stated P₀ and area, with the adults' means or the means of hauls.

    Args:
        *tables: Tables of regions, of haul means or of weight classes. Each is the path of a CSV file or a
            workbook, a data frame, or a list with a dictionary for each row.
        **settings: Values that serve every region, and settings. docs/summaries.md lists them and the columns.

    Returns:
        The record that `epm biomass --json` prints.

    Raises:
        CruiseFileError: If a table cannot be read.
        EstimateError: If a value is missing, out of range or given twice.

    Example:
        >>> row = {"P0": 100, "P0_cv": 0.3, "area_km2": 30000, "D": 30, "D_cv": 0.4}
        >>> tonnes = biomass([row])["total"]["biomass_t"]
        >>> round(tonnes["estimate"]), round(tonnes["cv"], 2)
        (100000, 0.5)
    """
    return biomass_of_tables(tables, settings).to_record()


def mortality(table: TableSource, **settings: Any) -> dict[str, Any]:
    """Fit P₀ and Z to a table of egg densities at age. It takes a table as `biomass` does, and raises the same errors.

    Returns:
        The record that `epm mortality --json` prints.

    Example:
        >>> rows = [{"age_days": age, "eggs_per_m2": eggs} for age, eggs in [(1, 51), (2, 24), (3, 13)]]
        >>> round(mortality(rows)["regions"][0]["z_per_day"]["estimate"], 1)
        0.7
    """
    return mortality_of_table(table, settings).result.to_record()


def borrow(donor: CruiseTables, parameters: Iterable[str]) -> dict[str, Any]:
    """Return the settings that take adult parameters from another cruise.

    Args:
        donor: The cruise that has the fish. Its regions are pooled for this.
        parameters: Any of "female_weight_g", "batch_fecundity", "spawning_fraction" and "sex_ratio", or
            "daily_fecundity_per_g" alone.

    Raises:
        EstimateError: If the donor's data do not give one of the parameters.

    Example:
        >>> settings = borrow(simulate(seed=2, tows=200, trawls=20), ["sex_ratio"])
        >>> estimate(simulate(tows=200, trawls=20), settings=settings)["given"]
        ['sex_ratio']
    """
    return calculation.settings_borrowed_from(donor, parameters)


def simulate(seed: int = 1, *, species: Species | None = None, field: bool = False, **world: Any) -> CruiseTables:
    """Return a simulated cruise off California. Its `truth` holds the true values.

    Args:
        seed: The same seed gives the same cruise.
        species: Another cruise's `species`. By default it is northern anchovy.
        field: Whether the stock is a random field, whose tows have no strata or areas. By default it is a smooth dome.
        **world: Any of `tows`, `trawls`, `temperature_c`, `z_per_day`, `very_patchy`, `development_speed`,
            `development_cv`, `aged_share` and `ageing_by_length`. docs/simulator.md lists those that a field adds.

    Example:
        >>> cruise = simulate(seed=3, tows=200, z_per_day=0.4)
        >>> len(cruise.tows), cruise.truth["z_per_day"]
        (200, 0.4)
    """
    species = species or built_in_species()[calculation.SIMULATED_SPECIES]
    if field:
        return simulate_field_cruise(species, FieldWorld(**world), seed)
    return simulate_cruise(species, World(**world), seed, land_within)


def simulate_for(method: str, seed: int = 1) -> tuple[list[CruiseTables], dict[str, Any]]:
    """Return simulated cruises for a method, and the settings that they need.

    Args:
        method: "cufes", "historical", "season", "fecundity" or "spatial".
        seed: The same seed gives the same cruises.

    Example:
        >>> cruises, settings = simulate_for("cufes")
        >>> len(cruises), list(settings)
        (1, ['yolk_sac_days'])
    """
    example = calculation.simulated_example(method, seed)
    return example.cruises, example.settings
