"""The settings of a historical series."""

from functools import partial
from typing import Literal

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from estimation.methods.common.larval_settings import LarvalSettings
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.methods.historical.list_settings import (
    read_class_limits_mm,
    read_entries,
    read_raising_factors,
    read_regions,
)
from surveys.domain.by_length import points_by_length
from surveys.domain.columns import GEARS

# The corrections of larval catches. Each is the name of a setting, and of the gears' column that it overrules.
LarvalCorrection = Literal["larva_retention", "day_catch", "live_length_mm"]

TOWS = _("Tows and regions")
NETS = _("Corrections for the nets")
CURVE = _("Survival curve")
CENSUS = _("Larval census")

MONTH_NAMES: dict[int, str] = {
    1: _("January"),
    2: _("February"),
    3: _("March"),
    4: _("April"),
    5: _("May"),
    6: _("June"),
    7: _("July"),
    8: _("August"),
    9: _("September"),
    10: _("October"),
    11: _("November"),
    12: _("December"),
}


def _correction_option(name: LarvalCorrection, label: str, help: str) -> Option:
    """Declare a correction by length, which takes the same values as the gears' column of that name."""
    column = GEARS[name]
    reader = partial(points_by_length, low=column.low, high=column.high, rising=column.by_length == "rising")
    return Option(NETS, label, help, blank=_("From each gear"), kind=str, reader=reader)


@dataclass(frozen=True)
class _TowSettings(MethodSettings):
    """Which tows are used, and how they are averaged."""

    first_month: int = setting(1, Option(TOWS, _("First month"), choices=MONTH_NAMES))
    last_month: int = setting(
        4,
        Option(
            TOWS,
            _("Last month"),
            _("If the season includes New Year, it belongs to the year in which it ends."),
            choices=MONTH_NAMES,
        ),
    )
    gears: str | None = setting(
        None,
        Option(
            TOWS,
            _("Gears to use"),
            _("List their names, as in “C1; CB”."),
            blank=_("All"),
            kind=str,
            reader=read_entries,
        ),
    )
    regions: str | None = setting(
        None,
        Option(
            TOWS,
            _("Regions and their areas (km²)"),
            _(
                "List each name with its area, as in “North: 68960; South: 31710”. If the tows do not name their "
                "regions, add ranges of lines, stations, latitudes or longitudes, as in “North: 68960, lines 76 to 84”."
            ),
            blank=_("One region"),
            kind=str,
            reader=read_regions,
        ),
    )
    unsampled_regions: Literal["left_out", "zero"] = setting(
        "left_out",
        Option(
            TOWS,
            _("A region with no tow"),
            _("Lo (1985) treated such a region as empty, because her unsampled regions usually had few eggs."),
            choices={"left_out": _("Use the mean of the other regions"), "zero": _("Treat it as empty (Lo 1985)")},
        ),
    )
    egg_mean: Literal["plain", "negative_binomial"] = setting(
        "plain",
        Option(
            TOWS,
            _("Mean of the eggs"),
            _("For larvae, EPM always uses the weighted negative binomial mean, in which larger samples count more."),
            choices={
                "plain": _("Plain mean of densities (Lo 1985)"),
                "negative_binomial": _("Weighted negative binomial"),
            },
        ),
    )
    temperature_c: float | None = setting(
        None,
        Option(
            TOWS,
            _("Temperature to assume (°C)"),
            _(
                "This is used for a year in which no tow with eggs has a temperature. "
                "The long-term mean for January to April in Lo (1985) is 14.25 °C."
            ),
            low=-2.5,
            high=40,
            blank=_("None"),
        ),
    )


@dataclass(frozen=True)
class _NetSettings(MethodSettings):
    """Corrections that overrule those of every gear."""

    egg_raising: str | None = setting(
        None,
        Option(
            NETS,
            _("Raising factors for eggs"),
            _(
                "These correct for extrusion. Name each gear, or write * for any gear. For anchovy in CalCOFI's ring "
                "and bongo nets, Lo (1985) used “C1 1951 to 1968: 3.6; C1 1969 to 1979: 3.04; CB: 12.76”. "
                "If you know a factor's standard error, add it after “+-”."
            ),
            blank=_("From each gear's retention"),
            kind=str,
            reader=read_raising_factors,
        ),
    )
    larva_retention: str | None = setting(
        None,
        _correction_option(
            "larva_retention",
            _("Share of larvae retained"),
            _("This corrects for extrusion. List it by preserved length in mm, as in “2.5: 0.4; 5.75: 1”."),
        ),
    )
    day_catch: str | None = setting(
        None,
        _correction_option(
            "day_catch",
            _("Day catch divided by night catch"),
            _("This corrects for avoidance. List it by preserved length in mm, as in “2.5: 1; 7.75: 0.5”."),
        ),
    )
    live_length_mm: str | None = setting(
        None,
        _correction_option(
            "live_length_mm",
            _("Live length (mm)"),
            _(
                "This corrects for shrinkage. List it by preserved length in mm. For anchovy in the bongo net, "
                "the values of Lo (1985) run from “2.5: 3.26” to “7.75: 8.87”."
            ),
        ),
    )


@dataclass(frozen=True)
class _CurveSettings(MethodSettings):
    """How the survival curve is fitted, and how the larval census is projected from it."""

    class_limits_mm: str = setting(
        "1.75; 3.25; 4.25; 5.25; 6.25; 7.25; 8.25",
        Option(
            CURVE,
            _("Limits of the length classes (mm)"),
            _(
                "Use preserved lengths that lie between the values to which the larvae were measured. "
                "The first class is the yolk-sac larvae."
            ),
            kind=str,
            reader=read_class_limits_mm,
        ),
    )
    oldest_days: float = setting(
        20.0,
        Option(
            CURVE,
            _("Oldest class (days)"),
            _("Older larvae avoid the net. Lo (1985) used larvae of up to 20 days."),
            low=1,
            high=200,
        ),
    )
    yolk_sac_stock: Literal["younger", "whole"] = setting(
        "younger",
        Option(
            CURVE,
            _("Larvae in the stock of series 2"),
            _(
                "The stock of series 2 ends at the mean age of the first length class. Lo (1985) adds that whole "
                "class to the eggs, although part of it is older. That makes P₀ too high."
            ),
            choices={"younger": _("Those up to the critical age"), "whole": _("The whole first class (Lo 1985)")},
        ),
        formerly="whole",
    )
    variance: Literal["tows", "regression"] = setting(
        "tows",
        Option(
            CURVE,
            _("Error of the larval curve"),
            _(
                "Lo (1985) calculates it from the scatter of the length classes about the curve. "
                "That misses the error from a patch that raises all the classes together."
            ),
            choices={"tows": _("With tows as the sampling units"), "regression": _("From the regression (Lo 1985)")},
        ),
    )
    census_days: float = setting(
        30.0,
        Option(
            CENSUS,
            _("Oldest larva caught (days)"),
            _("The projected census includes larvae up to this age."),
            low=1,
            high=365,
        ),
    )
    census_factor: float = setting(
        1.0,
        Option(
            CENSUS,
            _("Annual census divided by standing stock"),
            _("A value of 1 gives the standing stock in the season. For anchovy, Hewitt (1985) used 2.12."),
            low=0.01,
            high=100,
        ),
    )


# A dataclass lists the fields of its last base first, so the form starts with the tows.
@dataclass(frozen=True)
class HistoricalSettings(LarvalSettings, _CurveSettings, _NetSettings, _TowSettings):
    """The settings of a historical series."""
