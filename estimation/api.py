"""The estimator that the browser, the command line and a notebook all call. It needs no database."""

from collections.abc import Iterable, Mapping
from importlib.metadata import version
from typing import Any

from estimation.methods.choices import parse_setting, settings_from
from estimation.methods.given import GIVEN_SETTINGS, settings_that_borrow
from estimation.methods.remarks import EstimateError
from estimation.methods.result import Result, estimate_cruise
from estimation.methods.settings import DEFAULT_PRESET
from estimation.methods.simulation import World, simulate_cruise
from surveys.files.coast import land_within
from surveys.files.cruise import CruiseTables
from surveys.files.folder import read_cruise
from surveys.files.problems import CruiseFileError, quoted
from surveys.files.profile_files import built_in_species

__all__ = ["CruiseFileError", "EstimateError", "borrow", "estimate", "read_cruise", "simulate"]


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
    return result | {"version": version("epmsite")}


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


def simulate(seed: int = 1, **world: Any) -> CruiseTables:
    """A simulated anchovy cruise, whose `truth` is known. `world` takes the fields of `World`."""
    return simulate_cruise(built_in_species()["northern-anchovy"], World(**world), seed, land_within)
