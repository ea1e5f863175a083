"""The choices of a CUFES analysis. Those for the adults are the daily method's."""

from pydantic.dataclasses import dataclass

from estimation.methods.common.settings import MethodSettings, Option, SettingError, setting
from estimation.methods.daily import settings as daily

STRATA, CURVE, PATCHES = "Strata", "Mortality curve", "Patch size"


@dataclass(frozen=True)
class _TrackSettings(MethodSettings):
    threshold_per_min: float | None = setting(
        None,
        Option(
            STRATA,
            "Threshold (eggs/min)",
            "A sample at or above it is in the high-density stratum, by the ship's count where there is one.",
            low=0.001,
            high=1e5,
            blank="The cruise's, or 2",
        ),
    )
    bridged_samples: int = setting(
        1,
        Option(
            STRATA,
            "Gap to bridge (samples)",
            "Up to this many poor samples between two rich ones join the high-density stratum.",
            high=20,
            kind=int,
        ),
    )
    high_area_km2: float | None = setting(
        None,
        Option(
            STRATA,
            "High-density area (km²)",
            "Computed areas reach halfway to the next transect, and are cut by the coast.",
            low=0.001,
            high=1e8,
            blank="Computed",
        ),
    )
    low_area_km2: float | None = setting(None, Option(STRATA, "Low-density area (km²)", "", high=1e8, blank="Computed"))
    counts: str = setting(
        "laboratory",
        Option(
            STRATA,
            "Counts for q and the variogram",
            "Where the chosen count is blank, the other is used.",
            {"laboratory": "The laboratory's", "ship": "The ship's"},
        ),
    )
    weighting: str = setting(
        "area",
        Option(
            STRATA,
            "Weight of a transect",
            "The paper weights by minutes pumped, and averages the transects' own ratios for q. That cannot use a "
            "transect with one stratum, and favours lines that were added.",
            {"area": "Its area in each stratum", "minutes": "Its minutes (Eqs. 4 and 7)"},
        ),
    )
    fit: str = setting(
        "unweighted",
        Option(
            CURVE,
            "Fit to use",
            "Both are shown. The paper found the weighted fit biased, because the larvae outweigh the eggs.",
            {"unweighted": "Unweighted", "weighted": "Weighted by 1/SE²"},
        ),
    )
    min_age_h: float = setting(
        3.0, Option(CURVE, "Youngest age (h)", "The half-day groups start here, as in the paper.", high=48)
    )
    yolk_sac_days: float | None = setting(
        None,
        Option(
            CURVE,
            "Yolk-sac stage (days)",
            "From hatching to a working jaw, at this survey's temperature. The paper gives no value.",
            low=0.1,
            high=60,
            blank="Eggs only",
        ),
    )
    yolk_sac_mm: float = setting(
        5.0,
        Option(CURVE, "Longest yolk-sac larva (mm)", "As caught. The paper's 5 mm is for sardine.", low=0.1, high=50),
    )
    lag_km: float | None = setting(
        None, Option(PATCHES, "Distance class (km)", "", low=0.1, high=1000, blank="A sample's length")
    )
    longest_lag_km: float | None = setting(
        None, Option(PATCHES, "Longest distance (km)", "", low=0.5, high=5000, blank="Half a transect")
    )
    loess_span: float = setting(
        0.75,
        Option(
            PATCHES,
            "Span of the trend",
            "The share of the samples in each local fit. A smaller one takes more of the patches for trend.",
            low=0.1,
            high=1,
        ),
    )
    variance: str = setting(
        "bootstrap",
        Option(
            daily.ERRORS,
            "Errors to use",
            "Both are shown. Goodman's formula takes the age groups as independent, but they share their transects.",
            {"bootstrap": "The transect bootstrap", "goodman": "Goodman's formula (Eq. 9)"},
        ),
    )
    replicates: int = setting(1000, Option(daily.ERRORS, "Bootstrap replicates", "", low=200, high=20_000, kind=int))
    seed: int = setting(1, daily.OPTIONS["seed"])


@dataclass(frozen=True)
class CufesSettings(daily.AdultSettings, _TrackSettings):
    def daily_settings(self) -> daily.Settings:
        """What ages the eggs and estimates the adults."""
        shared = {name: getattr(self, name) for name in (*daily.AdultSettings.options(), "min_age_h")}
        return daily.PRESETS["recommended"].with_changes(shared)

    def check(self) -> None:
        self.require_together("high_area_km2", "low_area_km2")
        if self.lag_km and self.longest_lag_km and self.longest_lag_km < 4 * self.lag_km:
            raise SettingError("longest_lag_km", "Setting longest_lag_km should be at least 4 times lag_km.")
        self.daily_settings()
