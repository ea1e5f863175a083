"""The tows of all the cruises in one table, with their years, regions, and the nets' corrections."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.methods.common.exclusions import BY_CHOICE
from estimation.methods.common.larvae import larvae_by_length
from estimation.methods.common.survey import OnProgress
from estimation.methods.common.warnings import WHOLE_SURVEY, EstimateError, WarningLog, listed
from estimation.methods.daily.eggs.densities import eggs_of_all_stages, sampled_areas_m2
from estimation.methods.historical.entries import ANY_GEAR, Region, entries_of, read_raisings
from estimation.methods.historical.settings import HistoricalSettings
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.by_length import points_by_length
from surveys.domain.columns import LARVAL_CORRECTIONS
from surveys.domain.cruise import CruiseTables, rows_of

_KEPT = ["time", "latitude", "longitude", "calcofi_line", "calcofi_station", "temperature_c", "gear", "region"]
_OF_GEAR = ["egg_retention", "egg_retention_cv", *(column.name for column in LARVAL_CORRECTIONS)]


@dataclass(frozen=True)
class Catches:
    # Also: name, year, area_m2 as sorted, eggs, larvae, measured_share, raising, raising_cv and raising_group.
    tows: pd.DataFrame
    # For each tow and length class.
    larvae: FloatArray

    def where(self, chosen: BoolArray) -> "Catches":
        return Catches(self.tows[chosen].reset_index(drop=True), self.larvae[chosen])


def catches_of(
    cruises: Sequence[CruiseTables],
    settings: HistoricalSettings,
    regions: list[Region],
    limits_mm: FloatArray,
    warning_log: WarningLog,
    on_progress: OnProgress,
) -> Catches:
    parts, larvae = [], []
    for number, cruise in enumerate(cruise for cruise in cruises if len(cruise.tows)):
        on_progress(0.6 * number / len(cruises), f"Cruise {cruise.code}")
        tows, gears = cruise.tows, {gear["gear"]: gear for gear in rows_of(cruise.gears)}
        by_class, share = larvae_by_length(cruise, np.array([0, *limits_mm, np.inf]))
        columns = {name: tows[name] for name in (*_KEPT, "failed", "left_out")} | {
            "name": [f"{cruise.code}/{tow}" for tow in tows.tow],
            "area_m2": sampled_areas_m2(cruise) * tows.fraction_sorted,
            "eggs": eggs_of_all_stages(cruise),
            "larvae": np.fmax(tows.larvae, by_class.sum(axis=1) / share),
            "measured_share": share,
        }
        columns |= {name: [gears.get(gear, {}).get(name) for gear in tows.gear] for name in _OF_GEAR}
        parts.append(pd.DataFrame(columns))
        larvae.append(by_class[:, 1:-1])
    if not parts:
        raise EstimateError("The cruises have no tows.")
    tows = pd.concat(parts, ignore_index=True).astype({"egg_retention": float, "egg_retention_cv": float})
    year, month = np.array([(t.year, t.month) if pd.notna(t) else (np.nan, np.nan) for t in tows.time], float).T
    tows["year"] = year + ((settings.first_month > settings.last_month) & (month >= settings.first_month))
    tows["region"] = _regions(tows, regions)
    catches = Catches(tows, np.vstack(larvae)).where(_in_use(tows, month, settings, warning_log))
    _raise_eggs(catches.tows, settings, warning_log)
    return catches


def _regions(tows: pd.DataFrame, regions: list[Region]) -> pd.Series:
    """The first that holds the tow."""
    found = pd.Series(None if regions else WHOLE_SURVEY, tows.index, object)
    for region in reversed(regions):
        spans = [tows[column].between(*span) for column, span in region.bounds.items()]
        found[np.all(spans, axis=0) if spans else tows.region == region.name] = region.name
    return found


def _in_use(tows: pd.DataFrame, month: FloatArray, settings: HistoricalSettings, warning_log: WarningLog) -> BoolArray:
    in_season = (month - settings.first_month) % 12 <= (settings.last_month - settings.first_month) % 12
    gears, usable, faults = entries_of(settings.gears) if settings.gears else [], np.ones(len(tows), bool), []
    for lacking, reason, is_fault in (
        (tows.failed.fillna(False), "It is marked as failed.", False),
        (tows.left_out.notna(), BY_CHOICE, False),
        (np.isnan(month), "It has no time, and so no year.", True),
        (~in_season, "It is outside the chosen months.", False),
        (~tows.gear.isin(gears) & bool(gears), "Its gear is not among those chosen.", False),
        (tows.region.isna(), "It is in none of the regions.", True),
        (tows.area_m2.isna(), "Its sampled area or fraction sorted is not known.", True),
    ):
        lacking = usable & np.asarray(lacking, bool)
        warning_log.leave_out("tow", tows.name[lacking], "everything", reason)
        if is_fault:
            warning_log.warn_about_text(
                "tows_left_out", "tow", tows.name[lacking], f"The series leaves out {{}}. {reason}"
            )
        faults += [f"{lacking.sum():,}: {reason}"] * bool(lacking.any())
        usable &= ~lacking
    if not usable.any():
        raise EstimateError(f"None of the {len(tows):,} tows can be used. {' '.join(faults)}")
    return usable


def _raise_eggs(tows: pd.DataFrame, settings: HistoricalSettings, warning_log: WarningLog) -> None:
    """Tows of one `raising_group` share a factor, and so its error."""
    tows["raising"], tows["raising_cv"] = 1 / tows.egg_retention, tows.egg_retention_cv
    tows["raising_group"] = tows.gear.fillna("")
    for number, entry in reversed(list(enumerate(read_raisings(settings.egg_raising) if settings.egg_raising else []))):
        chosen = ((tows.gear == entry.gear) | (entry.gear == ANY_GEAR)) & tows.year.between(*entry.years)
        cv = np.nan if entry.se is None else entry.se / entry.factor
        tows.loc[chosen, ["raising", "raising_cv", "raising_group"]] = [entry.factor, cv, f"\n{number}"]
        if not chosen.any():
            warning_log.warn_text(
                "raising_unused", f"No tow in use has gear {entry.gear} in the years of its raising factor."
            )
    remedy = "Give it on each gear's page, or in the settings (egg_raising)."
    if (blank := tows.raising.isna()).any():
        warning_log.lack(
            f"Extrusion of eggs, for {gears_named(tows[blank])}", "Eggs are as caught, and so too few.", remedy
        )
    if (unsure := ~blank & tows.raising_cv.isna() & (tows.raising != 1)).any():
        what = f"Error of the eggs' extrusion, for {gears_named(tows[unsure])}"
        warning_log.lack(what, "The intervals leave it out, and are too narrow.", remedy)
    tows.fillna({"raising": 1.0, "raising_cv": 0.0}, inplace=True)


def gears_named(tows: pd.DataFrame) -> str:
    return listed([f"gear {gear}" if gear else "tows with no gear" for gear in tows.gear.fillna("").unique()])


def correction_at(tows: pd.DataFrame, name: str, stated: str | None, length_mm: FloatArray) -> FloatArray:
    """For each tow and preserved length; NaN where it is not known. It is level beyond the lengths that were given.

    Live length comes as a multiple of the preserved.
    """
    texts = pd.Series(stated, tows.index, object) if stated else tows[name]
    values = np.full((len(tows), len(length_mm)), np.nan)
    for text in texts.dropna().unique():
        at_mm, value = points_by_length(text, 0, np.inf)
        values[texts == text] = np.interp(length_mm, at_mm, value / at_mm if name == "live_length_mm" else value)
    return values


def is_daylight(tows: pd.DataFrame) -> BoolArray:
    """Whether the sun was up, to within about a quarter of an hour."""
    days = np.array([time.timestamp() for time in tows.time]) / 86400
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (days + 10) / 365.2422)
    from_noon, latitude = 2 * np.pi * (days % 1 - 0.5) + np.radians(tows.longitude), np.radians(tows.latitude)
    height = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(from_noon)
    return np.asarray(height > 0)
