"""The settings of a CUFES analysis. Those for the adults are the daily method's."""

from dataclasses import replace
from typing import Literal

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type
from estimation.methods.common.errors import SettingError
from estimation.methods.common.settings import MethodSettings, Option, setting, setting_name
from estimation.methods.daily import settings as daily

# The two ways to fit the mortality curve.
FitName = Literal["unweighted", "weighted"]
FIT_NAMES: tuple[FitName, ...] = ("unweighted", "weighted")
Variance = Literal["jackknife", "bootstrap", "goodman"]
PatchFit = Literal["second_differences", "variogram"]
# A variogram needs this many distance classes for a model to be fitted to it.
MIN_LAGS = 4

STRATA = _("Strata")
CURVE = _("Mortality curve")
PATCHES = _("Patch size")

LONGEST_LAG_TOO_SHORT = message_type(
    "cufes.longest_lag_too_short", "Setting {longest_lag} should be at least {factor} times {lag}."
)


@dataclass(frozen=True)
class _StrataSettings(MethodSettings):
    """How the samples are divided into two strata, and how the strata are compared."""

    threshold_per_min: float | None = setting(
        None,
        Option(
            STRATA,
            _("Threshold (eggs/min)"),
            _(
                "A sample with at least this many eggs per minute is in the high-density stratum. "
                "EPM uses the ship's count for this, if the sample has one."
            ),
            low=0.001,
            high=1e5,
            blank=_("The cruise's threshold, or else 2"),
        ),
    )
    bridged_samples: int = setting(
        1,
        Option(
            STRATA,
            _("Gap to bridge (samples)"),
            _(
                "Up to this many samples below the threshold join the high-density stratum, "
                "if they lie between two samples that reach the threshold."
            ),
            high=20,
            kind=int,
        ),
    )
    high_area_km2: float | None = setting(
        None,
        Option(
            STRATA,
            _("High-density area (km²)"),
            _("A calculated area reaches halfway to the next transect, and does not include land."),
            low=0.001,
            high=1e8,
            blank=_("Calculated"),
        ),
    )
    low_area_km2: float | None = setting(
        None, Option(STRATA, _("Low-density area (km²)"), high=1e8, blank=_("Calculated"))
    )
    counts: Literal["laboratory", "ship"] = setting(
        "laboratory",
        Option(
            STRATA,
            _("Counts for q and the variogram"),
            _("If a sample does not have the chosen count, EPM uses its other count."),
            choices={"laboratory": _("The laboratory's counts"), "ship": _("The ship's counts")},
        ),
    )
    weighting: Literal["area", "minutes"] = setting(
        "area",
        Option(
            STRATA,
            _("Weight of a transect"),
            _(
                "Lo, Hunter and Charter (2001) weight each transect by the minutes pumped, and calculate q as the "
                "mean of the transects' own ratios. That cannot use a transect that lies in only one stratum, "
                "and it gives too much weight to places where transects were added."
            ),
            choices={"area": _("Its area in each stratum"), "minutes": _("Its minutes (Eqs. 4 and 7)")},
        ),
    )


@dataclass(frozen=True)
class _CurveSettings(MethodSettings):
    """How the mortality curve of the high-density stratum is fitted."""

    fit: FitName = setting(
        "unweighted",
        Option(
            CURVE,
            _("Fit to use"),
            _(
                "The report shows both fits. Lo, Hunter and Charter (2001) found that the weighted fit is biased, "
                "because it gives the larvae more weight than the eggs."
            ),
            choices={"unweighted": _("Unweighted"), "weighted": _("Weighted by 1/SE²")},
        ),
    )
    min_age_h: float = setting(
        3.0,
        Option(
            CURVE,
            _("Youngest age (h)"),
            _("The half-day age groups start at this age. Lo, Hunter and Charter (2001) start at 3 h."),
            high=48,
        ),
    )
    disintegrated_eggs: Literal["fragility", "proportion"] = setting(
        "fragility", replace(daily.OPTIONS["disintegrated_eggs"], group=CURVE), formerly="proportion"
    )
    misread_stages: Literal["second_readings", "ignored"] = setting(
        "second_readings", replace(daily.OPTIONS["misread_stages"], group=CURVE), formerly="ignored"
    )
    yolk_sac_days: float | None = setting(
        None,
        Option(
            CURVE,
            _("Yolk-sac stage (days)"),
            _(
                "This is the time from hatching until the jaw is functional, at this survey's temperature. "
                "Lo, Hunter and Charter (2001) give no value."
            ),
            low=0.1,
            high=60,
            blank=_("Eggs only"),
        ),
    )
    yolk_sac_mm: float = setting(
        5.0,
        Option(
            CURVE,
            _("Longest yolk-sac larva (mm)"),
            _("Use the length as caught. Lo, Hunter and Charter (2001) use 5 mm for sardine."),
            low=0.1,
            high=50,
        ),
    )


@dataclass(frozen=True)
class _VariogramSettings(MethodSettings):
    """How the size of the egg patches is estimated."""

    lag_km: float | None = setting(
        None, Option(PATCHES, _("Distance class (km)"), low=0.1, high=1000, blank=_("The length of a sample"))
    )
    longest_lag_km: float | None = setting(
        None, Option(PATCHES, _("Longest distance (km)"), low=0.5, high=5000, blank=_("Half of a transect"))
    )
    loess_span: float = setting(
        0.75,
        Option(
            PATCHES,
            _("Span of the trend"),
            _(
                "This is the share of the samples that each local fit uses. "
                "With a smaller span, more of the patchiness is treated as trend. Second differences do not use it."
            ),
            low=0.1,
            high=1,
        ),
    )
    patch_fit: PatchFit = setting(
        "second_differences",
        Option(
            PATCHES,
            _("Fit the patch size to"),
            _(
                "Lo, Hunter and Charter (2001) fit the variogram. That overstates the patches, because it also holds "
                "whatever the trend leaves of the spawning ground's shape. Second differences hardly see that shape."
            ),
            choices={"second_differences": _("Second differences"), "variogram": _("The variogram")},
        ),
        formerly="variogram",
    )


@dataclass(frozen=True)
class _UncertaintySettings(MethodSettings):
    """How the standard errors are calculated."""

    variance: Variance = setting(
        "jackknife",
        Option(
            daily.ERRORS,
            _("Errors to use"),
            _(
                "The bootstrap and Goodman's formula are those of Lo, Hunter and Charter (2001). Their intervals are "
                "too narrow, because they take the areas of the strata as exact."
            ),
            choices={
                "jackknife": _("The transect jackknife"),
                "bootstrap": _("The transect bootstrap"),
                "goodman": _("Goodman's formula (Eq. 9)"),
            },
        ),
    )
    replicates: int = setting(1000, Option(daily.ERRORS, _("Bootstrap replicates"), low=200, high=20_000, kind=int))
    seed: int = setting(1, daily.Settings.options()["seed"])


# A dataclass lists the fields of its last base first, so the form starts with the strata.
@dataclass(frozen=True)
class CufesSettings(daily.AdultSettings, _UncertaintySettings, _VariogramSettings, _CurveSettings, _StrataSettings):
    """The settings of a CUFES analysis."""

    def daily_settings(self) -> daily.Settings:
        """Return the daily method's settings with which the eggs are aged and the adults are estimated."""
        shared_names = [*daily.AdultSettings.options(), "min_age_h", "disintegrated_eggs", "misread_stages"]
        return daily.PRESETS["recommended"].with_changes({name: getattr(self, name) for name in shared_names})

    def check(self) -> None:
        """Raise SettingError if the settings make no sense together."""
        self.require_together("high_area_km2", "low_area_km2")
        if self.lag_km and self.longest_lag_km and self.longest_lag_km < MIN_LAGS * self.lag_km:
            message = LONGEST_LAG_TOO_SHORT(
                longest_lag=setting_name("longest_lag_km"), factor=MIN_LAGS, lag=setting_name("lag_km")
            )
            raise SettingError("longest_lag_km", message)
        # This applies the daily method's rules to the settings that are shared with it.
        self.daily_settings()
