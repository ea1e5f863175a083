"""The eggs of each stage in the tows of stored cruises, for the tools that can use cruises in place of a table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import EVERYTHING, records_in_use
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import tow_counts
from estimation.methods.daily.eggs.spawning_clock import spawning_clock_h
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import FloatArray
from estimation.studies.exclusions import warn_of_cruise
from surveys.domain.cruise import CruiseTables
from surveys.domain.species import Species

INCOMPLETE_TOW = message_type("workbench.incomplete_tow", "It has no stage counts, no time or no sampled area.")
NO_STAGED_TOWS = message_type(
    "workbench.no_staged_tows", "The cruises have no staged tow that has both a time and a sampled area."
)


class StagedTows(NamedTuple):
    """The usable tows of some cruises."""

    # On the species' clock.
    clock_h: FloatArray
    # NaN where it was not measured.
    temperature_c: FloatArray
    # By tow and stage.
    eggs_per_m2: FloatArray

    def mean_temperature_c(self) -> float | None:
        """Return the mean temperature, weighted by the eggs. None if no tow with eggs has a temperature."""
        eggs_per_m2 = self.eggs_per_m2.sum(axis=1)
        is_known = np.isfinite(self.temperature_c) & (eggs_per_m2 > 0)
        if not is_known.any():
            return None
        return float(np.average(self.temperature_c[is_known], weights=eggs_per_m2[is_known]))


def staged_tows(
    cruises: Sequence[CruiseTables], species: Species, stage_count: int, warning_log: WarningLog
) -> StagedTows:
    """Return the tows in which the first `stage_count` stages were counted, and log the others.

    The species' profile is used in place of each cruise's own. Raises EstimateError if no tow is usable.
    """
    parts = [
        _tows_of_cruise(replace(cruise, species=species), stage_count, warning_log)
        for cruise in cruises
        if not cruise.tows.empty
    ]
    if not any(len(part.clock_h) for part in parts):
        raise EstimateError(NO_STAGED_TOWS())
    return StagedTows(
        clock_h=np.concatenate([part.clock_h for part in parts]),
        temperature_c=np.concatenate([part.temperature_c for part in parts]),
        eggs_per_m2=np.vstack([part.eggs_per_m2 for part in parts]),
    )


def _tows_of_cruise(cruise: CruiseTables, stage_count: int, study_log: WarningLog) -> StagedTows:
    cruise_log = WarningLog()
    cruise = records_in_use(cruise, cruise_log)
    counts = tow_counts(cruise, Settings(), WarningLog())
    eggs_per_m2 = counts.staged[:, :stage_count] / counts.effective_area_m2[:, None]
    clock_h = spawning_clock_h(cruise, cruise.tows, cruise_log)
    is_usable = np.isfinite(eggs_per_m2.sum(axis=1)) & np.isfinite(clock_h)
    incomplete_tows = cruise.tows.tow[~is_usable & ~counts.is_excluded]
    cruise_log.exclude(RecordKind.TOW, incomplete_tows, EVERYTHING, INCOMPLETE_TOW())
    warn_of_cruise(study_log, cruise.code, cruise_log)
    temperature_c = cruise.tows.temperature_c.to_numpy(float)
    return StagedTows(clock_h[is_usable], temperature_c[is_usable], eggs_per_m2[is_usable])
