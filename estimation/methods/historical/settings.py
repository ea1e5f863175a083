"""The choices of a historical series."""

import calendar
from functools import partial
from typing import Any

from pydantic.dataclasses import dataclass

from estimation.methods.common.larval_settings import LarvalSettings
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.methods.historical.entries import entries_of, read_limits_mm, read_raisings, read_regions
from surveys.domain.by_length import points_by_length
from surveys.domain.columns import GEARS

TOWS, NETS, CURVE, CENSUS = "Tows and regions", "Corrections for the nets", "Survival curve", "Larval census"
_MONTHS = dict(enumerate(calendar.month_name[1:], 1))


def _by_length(name: str, label: str, help: str) -> Any:
    column = GEARS[name]
    reader = partial(points_by_length, low=column.low, high=column.high, rising=column.by_length == "rising")
    return setting(None, Option(NETS, label, help, blank="Each gear's", kind=str, reader=reader))


@dataclass(frozen=True)
class _SeriesSettings(MethodSettings):
    first_month: int = setting(1, Option(TOWS, "First month", "", _MONTHS))
    last_month: int = setting(
        4, Option(TOWS, "Last month", "A season that spans New Year counts to the year in which it ends.", _MONTHS)
    )
    gears: str | None = setting(
        None, Option(TOWS, "Gears to use", "By name, as C1; CB", blank="All", kind=str, reader=entries_of)
    )
    regions: str | None = setting(
        None,
        Option(
            TOWS,
            "Regions and their areas (km²)",
            "As North: 68960; South: 31710. For tows that name none, add spans of lines, stations, latitudes or "
            "longitudes, as North: 68960, lines 76 to 84.",
            blank="One region",
            kind=str,
            reader=read_regions,
        ),
    )
    unsampled_regions: str = setting(
        "left_out",
        Option(
            TOWS,
            "A region with no tow",
            "Lo took such a region as empty, because hers usually held few eggs.",
            {"left_out": "Takes the mean of the others", "zero": "Is taken as empty (Lo)"},
        ),
    )
    egg_mean: str = setting(
        "plain",
        Option(
            TOWS,
            "Mean of the eggs",
            "Larvae always have the weighted negative binomial mean, which trusts a larger sample more.",
            {"plain": "Plain mean of densities (Lo)", "negative_binomial": "Weighted negative binomial"},
        ),
    )
    temperature_c: float | None = setting(
        None,
        Option(
            TOWS,
            "Temperature to assume (°C)",
            "For a year whose tows with eggs have none. Lo's long-term mean for January to April is 14.25 °C.",
            low=-2.5,
            high=40,
            blank="None",
        ),
    )
    egg_raising: str | None = setting(
        None,
        Option(
            NETS,
            "Raising factors for eggs",
            "For extrusion, by gear or * for any. Lo's, for anchovy in CalCOFI's ring and bongo nets, are "
            "C1 1951 to 1968: 3.6; C1 1969 to 1979: 3.04; CB: 12.76. Add +- and a standard error if known.",
            blank="Each gear's retention",
            kind=str,
            reader=read_raisings,
        ),
    )
    larva_retention: str | None = _by_length(
        "larva_retention", "Share of larvae retained", "Extrusion, by preserved length in mm, as 2.5: 0.4; 5.75: 1"
    )
    day_catch: str | None = _by_length(
        "day_catch", "Day catch over night catch", "Avoidance, by preserved length in mm, as 2.5: 1; 7.75: 0.5"
    )
    live_length_mm: str | None = _by_length(
        "live_length_mm",
        "Live length (mm)",
        "Shrinkage, by preserved length. Lo's, for anchovy in the bongo, run from 2.5: 3.26 to 7.75: 8.87.",
    )
    class_limits_mm: str = setting(
        "1.75; 3.25; 4.25; 5.25; 6.25; 7.25; 8.25",
        Option(
            CURVE,
            "Limits of the length classes (mm)",
            "Preserved, and between the marks that larvae were measured to. The first class is the yolk-sac larvae.",
            kind=str,
            reader=read_limits_mm,
        ),
    )
    oldest_days: float = setting(
        20.0, Option(CURVE, "Oldest class (days)", "Older larvae dodge the net. Lo stops at 20 days.", low=1, high=200)
    )
    variance: str = setting(
        "tows",
        Option(
            CURVE,
            "Error of the larval curve",
            "Lo takes it from the scatter of the classes about the curve, missing a patch that enriches them all.",
            {"tows": "With tows as the units", "regression": "From the regression (Lo)"},
        ),
    )
    census_days: float = setting(
        30.0, Option(CENSUS, "Oldest larva caught (days)", "The projection runs to this age.", low=1, high=365)
    )
    census_factor: float = setting(
        1.0,
        Option(
            CENSUS,
            "Annual census over standing stock",
            "1 gives the standing stock in the season. Hewitt's factor for anchovy is 2.12.",
            low=0.01,
            high=100,
        ),
    )


@dataclass(frozen=True)
class HistoricalSettings(LarvalSettings, _SeriesSettings):
    """The settings of a historical series."""
