"""Adult parameters that the cruise did not measure: entered, or taken from another cruise."""

from collections.abc import Iterable
from typing import Any

from estimation.methods.common.warnings import EstimateError
from estimation.methods.daily.parameters import D, F, R, S, W, name_of
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import Estimate

# Parameter -> the settings that hold its value and its CV.
GIVEN_SETTINGS = {
    W: ("given_female_weight_g", "given_female_weight_cv"),
    F: ("given_batch_fecundity", "given_batch_fecundity_cv"),
    S: ("given_spawning_fraction", "given_spawning_fraction_cv"),
    R: ("given_sex_ratio", "given_sex_ratio_cv"),
    D: ("given_daily_fecundity_per_g", "given_daily_fecundity_cv"),
}


def given_parameters(settings: Settings) -> dict[str, Estimate]:
    return {
        key: Estimate.from_cv(getattr(settings, value), getattr(settings, cv))
        for key, (value, cv) in GIVEN_SETTINGS.items()
        if getattr(settings, value) is not None
    }


def settings_that_borrow(donor: Any, keys: Iterable[str], source: str) -> dict[str, Any]:
    """The settings that give these parameters the values in another cruise's result, which has one region."""
    (region,) = donor["regions"]
    keys = [key for key in GIVEN_SETTINGS if key in set(keys)]
    settings: dict[str, Any] = {}
    for key in keys:
        if not region.get(key):
            raise EstimateError(f"Cruise {donor['cruise']} gives no {name_of(key)} to take.")
        settings |= zip(
            GIVEN_SETTINGS[key], (float(f"{region[key][part]:.6g}") for part in ("estimate", "cv")), strict=True
        )
    for entry in region["covariances"] if W in keys and F in keys else ():
        if set(entry["between"]) == {W, F} and entry["correlation"] is not None:
            settings["given_correlation"] = round(entry["correlation"], 4)
    simulated = ", which is simulated" if donor["survey"]["simulated"] else ""
    return settings | {"given_source": f"{source}{simulated}"}
