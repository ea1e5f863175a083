"""The choices of a season's total."""

from dataclasses import replace
from typing import Any

from pydantic.dataclasses import dataclass

from estimation.methods.common.larval_settings import IncubationSettings
from estimation.methods.common.settings import (
    MethodSettings,
    Option,
    SettingError,
    applies,
    read_date,
    setting,
)
from estimation.methods.daily import settings as daily

SPAWNING, SPACE, TIME, ADULTS = "Daily spawning", "Area", "Time", "Biomass"
MEASURES = {
    "youngest": "Youngest complete age group",
    "second": "Second complete age group",
    "complete": "Mean of the complete groups",
    "all_eggs": "All eggs over incubation time",
}
WEIGHTS = {"polygon": "By polygon", "equal": "Equal"}
_SHARES, _DATES = ("outside", ("shares",)), ("outside", ("dates",))


def _date(label: str, help: str) -> Any:
    return setting(None, Option(TIME, label, help, blank="None", kind=str, only_if=_DATES, reader=read_date))


@dataclass(frozen=True)
class _SeasonSettings(MethodSettings):
    measure: str = setting(
        "youngest",
        Option(
            SPAWNING,
            "Measure to use",
            "All four are shown. For a species that spawns round the clock, the youngest group is stage 1.",
            MEASURES,
        ),
    )
    complete_after_h: float = setting(
        8.0,
        Option(
            SPAWNING,
            "A night is complete after (h)",
            "From the peak of spawning. The paper waits from 22:00 until 06:00.",
            high=24,
            needs_daily_peak=True,
        ),
    )
    hatching_share: float = setting(
        0.8,
        Option(
            SPAWNING,
            "Hatching has begun at (share)",
            "A group is incomplete once this share of it is in the last stage.",
            low=0.01,
            high=1,
            needs_daily_peak=True,
        ),
    )
    temperature_c: float | None = setting(
        None,
        Option(SPAWNING, "Temperature to assume (°C)", "For tows that have none.", low=-2.5, high=40, blank="None"),
    )
    z_per_day: float | None = setting(
        None,
        Option(
            SPAWNING,
            "Egg mortality to allow for (per day)",
            "The paper allows for none, which makes the total too low.",
            high=5,
            blank="None",
        ),
    )
    z_se_per_day: float | None = setting(
        None, Option(SPAWNING, "Its standard error (per day)", "", high=5, blank="None")
    )
    weights: str = setting("polygon", Option(SPACE, "Weights to use", "Both are shown.", WEIGHTS))
    station_areas: str = setting("given", replace(daily.OPTIONS["station_areas"], group=SPACE))
    common_area: str = setting(
        "own",
        Option(
            SPACE,
            "Area of each cruise",
            "A common area suits cruises that aimed at the same sea. It takes what one missed to be like the rest.",
            {"own": "Its own", "mean": "Adjusted to the cruises' mean", "stated": "Adjusted to a stated area"},
        ),
    )
    common_area_km2: float | None = setting(
        None,
        Option(SPACE, "Stated area (km²)", "", low=1, high=1e8, blank="None", only_if=("common_area", ("stated",))),
    )
    outside: str = setting(
        "none",
        Option(
            TIME,
            "Spawning outside the surveyed period",
            "With dates, spawning rises in a straight line to the first cruise, and falls so from the last.",
            {"none": "Not counted", "shares": "As stated shares of the season", "dates": "From the season's dates"},
        ),
    )
    share_before: float | None = setting(
        None, Option(TIME, "Share before", "Of the whole season, as 0.11.", high=0.9, blank="None", only_if=_SHARES)
    )
    share_after: float | None = setting(None, Option(TIME, "Share after", "", high=0.9, blank="None", only_if=_SHARES))
    season_start: str | None = _date("First day of spawning", "As 2019-02-05.")
    season_end: str | None = _date("Last day of spawning", "")
    annual_fecundity_per_g: float | None = setting(
        None,
        Option(
            ADULTS,
            "Annual fecundity, F (eggs/g of female)",
            "Realised over the season.",
            low=0.01,
            high=1e7,
            blank="None",
        ),
    )
    annual_fecundity_cv: float | None = setting(
        None, Option(ADULTS, "CV of F", "As 0.2 for 20%.", high=2, blank="None")
    )
    sex_ratio: float | None = setting(
        None, Option(ADULTS, "Sex ratio, R (g female/g)", "", low=0.01, high=0.99, blank="None")
    )
    sex_ratio_cv: float | None = setting(None, Option(ADULTS, "CV of R", "", high=2, blank="None"))
    fecundity_source: str | None = setting(
        None, Option(ADULTS, "Where the values come from", "The report prints this.", blank="Not stated", kind=str)
    )
    haul_sd_log10: float | None = setting(
        0.176,
        Option(
            daily.ERRORS,
            "Haul error (sd of log₁₀)",
            "0.176 is the paper's, for one haul of its sardine net. Blank takes it from repeated tows at a station.",
            low=0.001,
            high=1.5,
            blank="From repeated tows",
        ),
    )


@dataclass(frozen=True)
class SeasonalSettings(IncubationSettings, _SeasonSettings):
    def check(self) -> None:
        super().check()
        values: dict[str, Any] = self.as_dict()
        for pair in (
            ("z_per_day", "z_se_per_day"),
            ("annual_fecundity_per_g", "annual_fecundity_cv"),
            ("sex_ratio", "sex_ratio_cv"),
        ):
            self.require_together(*pair)
        for name, option in self.options().items():
            if option.only_if and (values[name] is None) == applies(option, values):
                switch, (value,) = option.only_if
                fault = "is needed when" if values[name] is None else "is used only when"
                raise SettingError(name, f"Setting {name} {fault} {switch} is {value}.")
        if values["outside"] == "shares" and values["share_before"] + values["share_after"] > 0.9:
            raise SettingError("share_after", "The shares before and after should come to at most 0.9.")
