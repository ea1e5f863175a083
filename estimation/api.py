"""The estimator that the browser, the command line and a notebook all call. It needs no database."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from epmsite.text import quoted
from epmsite.version import program_version
from estimation.methods.common.survey import refuse_mixed
from estimation.methods.common.warnings import EstimateError
from estimation.methods.daily.adults.given import GIVEN_SETTINGS, settings_that_borrow
from estimation.methods.daily.presets import parse_setting, settings_from
from estimation.methods.daily.result import Result, estimate_cruise
from estimation.methods.daily.settings import DEFAULT_PRESET
from estimation.methods.daily.simulation import World, simulate_cruise
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError
from surveys.domain.shoreline import land_within
from surveys.domain.species import Species
from surveys.files.bundles import read_analysis
from surveys.files.folder import read_cruise

if TYPE_CHECKING:
    from estimation.methods.registry import Method

__all__ = [
    "CruiseFileError",
    "EstimateError",
    "analyse",
    "borrow",
    "estimate",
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
) -> Result:
    """Estimate a cruise. The arguments overrule the cruise's own preset and settings, and settings a preset."""
    given, own = dict(settings or {}), dict(cruise.settings)
    own_preset = str(own.pop("preset", DEFAULT_PRESET))
    try:
        if preset is None:
            settings_from(own_preset, {})
        given |= {name: parse_setting(name, own[name]) for name in own.keys() - given.keys()}
    except EstimateError as error:
        raise EstimateError(f"cruise.toml, [settings]: {error}") from None
    preset = own_preset if preset is None else preset
    result = estimate_cruise(cruise, preset, settings_from(preset, given), land_within, sensitivity)
    return result | {"version": program_version()}


def borrow(donor: CruiseTables, parameters: Iterable[str]) -> dict[str, Any]:
    """The settings that take these adult parameters from another cruise, whose regions are pooled for it."""
    parameters = list(parameters)
    if unknown := [name for name in parameters if name not in GIVEN_SETTINGS]:
        raise EstimateError(
            f"There is no adult parameter {quoted(unknown[0])}. Choose from: {', '.join(GIVEN_SETTINGS)}."
        )
    try:
        result = estimate(donor, settings={"regions": "pooled"})
    except EstimateError as error:
        raise EstimateError(f"Nothing can be taken from cruise {donor.code}. {error}") from None
    return settings_that_borrow(result, parameters, f"Cruise {donor.code}")


def simulate(seed: int = 1, *, species: Species | None = None, **world: Any) -> CruiseTables:
    """A simulated cruise, by default of anchovy, whose `truth` is known. `world` takes the fields of `World`."""
    return simulate_cruise(species or built_in_species()["northern-anchovy"], World(**world), seed, land_within)


def analyse(
    method: str,
    cruises: Sequence[CruiseTables],
    settings: Mapping[str, Any] | None = None,
    *,
    name: str = "",
    tell: Callable[[float, str], None] | None = None,
) -> Result:
    """Run `cufes` on one cruise, or `historical` or `season` on several. `tell` hears the share done, and of what."""
    chosen = _method(method)
    values = chosen.settings_from(settings or {})
    refuse_mixed(cruises)
    found = chosen.analyse(cruises, values, land_within, tell or (lambda share, text: None))
    codes = [cruise.code for cruise in cruises]
    own = f"{cruises[0].name} ({codes[0]})" if cruises[0].name else f"Cruise {codes[0]}"
    name = name or (own if len(codes) == 1 else f"Cruises {min(codes)} to {max(codes)}")
    return {"method": method, "name": name, **found, "settings": values, "version": program_version()}


def simulate_for(method: str, seed: int = 1) -> tuple[list[CruiseTables], dict[str, Any]]:
    """Simulated cruises for `cufes`, `historical` or `season`, and the settings that they need."""
    return _method(method).simulate(built_in_species()["northern-anchovy"], seed, land_within)


def _method(name: str) -> "Method":
    # Only here, so that `epm estimate` does not wait for the parts of scipy that these use.
    from estimation.methods.registry import method_named

    return method_named(name)
