"""The settings of a season's total."""

from dataclasses import replace
from typing import Literal, TypeAlias

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type
from estimation.methods.common.errors import SettingError
from estimation.methods.common.larval_settings import IncubationSettings
from estimation.methods.common.settings import MethodSettings, Option, read_date, setting, setting_name
from estimation.methods.daily.settings import ERRORS, AreaSettings, EggSettings
from surveys.domain.species import Coefficients, Species

# A way to find the eggs spawned in one day from the eggs in a tow. `spawning.py` calculates them.
Measure: TypeAlias = Literal["youngest", "second", "complete", "all_eggs"]
Weights: TypeAlias = Literal["polygon", "equal"]
Variance: TypeAlias = Literal["stations", "wgmegs"]

MEASURES: dict[Measure, str] = {
    "youngest": _("Youngest complete age group"),
    "second": _("Second complete age group"),
    "complete": _("Mean of the complete age groups"),
    "all_eggs": _("All eggs divided by incubation time"),
}
WEIGHTS: dict[Weights, str] = {"polygon": _("By polygon"), "equal": _("Equal")}

# For one haul of the sardine net of Sette and Ahlstrom (1948).
SARDINE_NET_SD_LOG10 = 0.176
MAX_SHARE_OUTSIDE = 0.9
# The curve of Mendiola et al. (2006) for mackerel, and the same with the digits that the scripts of WGMEGS keep.
_MACKEREL_CURVE = {"intercept": 6.902, "log_temperature_slope": -1.313}
_ROUNDED_MACKEREL_CURVE = Coefficients({"intercept": 6.90, "log_temperature_slope": -1.31})

SPAWNING = _("Daily spawning")
AREA = _("Area")
TIME = _("Time")
BIOMASS = _("Biomass")

_AREA_OPTIONS = AreaSettings.options()
_NONE = _("None")
_IF_SHARES = ("outside", ("shares",))
_FROM_CRUISES = _("As the cruises state")
_IF_LIMITS = ("outside", ("none", "dates"))
_LIMITS = ("season_start", "season_end")

NEEDED_WHEN = message_type("season.setting_needed", "Setting {setting} is needed when {other} is {value}.")
USED_ONLY_WHEN = message_type("season.setting_unused", "Setting {setting} is used only when {other} is {value}.")
SHARES_TOO_LARGE = message_type(
    "season.shares_too_large", "The shares before and after the surveyed period should add up to at most {limit:g}."
)


@dataclass(frozen=True)
class _SeasonSettings(MethodSettings):
    """The settings that only this method has. They are declared apart so that they come first in the form."""

    measure: Measure = setting(
        "youngest",
        Option(
            SPAWNING,
            _("Measure to use"),
            _(
                "The report shows every measure that the data allow. "
                "For a species that spawns at all hours, the youngest group is stage 1."
            ),
            MEASURES,
        ),
    )
    complete_after_h: float = setting(
        8.0,
        Option(
            SPAWNING,
            _("A night is complete after (h)"),
            _("The hours are counted from the peak of spawning. Sette and Ahlstrom (1948) wait from 22:00 to 06:00."),
            high=24,
            needs_daily_peak=True,
        ),
    )
    hatching_share: float = setting(
        0.8,
        Option(
            SPAWNING,
            _("Hatching has begun at (share)"),
            _("An age group is incomplete when this share of its eggs is in the last stage."),
            low=0.01,
            high=1,
            needs_daily_peak=True,
        ),
    )
    disintegrated_eggs: Literal["fragility", "proportion"] = setting(
        "fragility", replace(EggSettings.options()["disintegrated_eggs"], group=SPAWNING), formerly="proportion"
    )
    temperature_c: float | None = setting(
        None,
        Option(
            SPAWNING,
            _("Temperature to assume (°C)"),
            _("It is used for the tows that have no temperature."),
            low=-2.5,
            high=40,
            blank=_NONE,
        ),
    )
    incomplete_tows: Literal["infer", "omit"] = setting(
        "infer",
        Option(
            SPAWNING,
            _("Tows with eggs but no rate"),
            _("Such a tow lacks stages, a temperature or a sampled area. Omitting it leaves too many zeros."),
            {"infer": _("Inferred from the other tows"), "omit": _("Omitted, as WGMEGS does")},
        ),
        formerly="infer",
    )
    mackerel_curve: Literal["profile", "rounded"] = setting(
        "profile",
        Option(
            SPAWNING,
            _("Development curve of mackerel"),
            _("WGMEGS rounds the curve of Mendiola et al. (2006), which lowers rates by 0.5%. No other curve changes."),
            {"profile": _("As in the species profile"), "rounded": _("Rounded, as WGMEGS does")},
        ),
        formerly="profile",
    )
    z_per_day: float | None = setting(
        None,
        Option(
            SPAWNING,
            _("Egg mortality to allow for (per day)"),
            _("Sette and Ahlstrom (1948) allow for no egg mortality, which makes the total too low."),
            high=5,
            blank=_NONE,
        ),
    )
    z_se_per_day: float | None = setting(
        None, Option(SPAWNING, _("Standard error of egg mortality (per day)"), high=5, blank=_NONE)
    )
    grid: Literal["use", "ignore"] = setting("use", replace(_AREA_OPTIONS["grid"], group=AREA), formerly="use")
    grid_cell_degrees: float | None = setting(
        None, replace(_AREA_OPTIONS["grid_cell_degrees"], group=AREA), formerly=None
    )
    weights: Weights = setting(
        "polygon",
        Option(
            AREA, _("Weights to use"), _("On a survey grid, a tow's part of the cells stands for its polygon."), WEIGHTS
        ),
    )
    station_areas: Literal["given", "computed"] = setting("given", replace(_AREA_OPTIONS["station_areas"], group=AREA))
    common_area: Literal["own", "mean", "stated"] = setting(
        "own",
        Option(
            AREA,
            _("Area of each cruise"),
            _(
                "Use a common area only if the cruises were meant to cover the same sea. "
                "EPM then assumes that the sea which a cruise missed was like the sea which it sampled."
            ),
            {
                "own": _("Its own area"),
                "mean": _("Adjusted to the cruises' mean area"),
                "stated": _("Adjusted to a stated area"),
            },
        ),
    )
    common_area_km2: float | None = setting(
        None, Option(AREA, _("Stated area (km²)"), low=1, high=1e8, blank=_NONE, only_if=("common_area", ("stated",)))
    )
    gaps: Literal["halves", "midpoints"] = setting(
        "halves",
        Option(
            TIME,
            _("Days between the cruises"),
            _("The report shows the total by both rules."),
            {
                "halves": _("Half to each cruise (Sette and Ahlstrom)"),
                "midpoints": _("From lines between midpoints (WGMEGS)"),
            },
        ),
        formerly="halves",
    )
    outside: Literal["none", "shares", "dates", "never"] = setting(
        "none",
        Option(
            TIME,
            _("Spawning outside the surveyed period"),
            _(
                "With the season's limits, spawning rises in a straight line from the first day to the first "
                "cruise, and falls in a straight line from the last cruise to the last day."
            ),
            {
                "none": _("To the season's limits, if any are stated"),
                "shares": _("As stated shares of the season"),
                "dates": _("To the season's limits, which must be stated"),
                "never": _("Not counted"),
            },
        ),
    )
    share_before: float | None = setting(
        None,
        Option(
            TIME,
            _("Share before"),
            _("Give the share of the whole season's eggs, for example 0.11."),
            high=MAX_SHARE_OUTSIDE,
            blank=_NONE,
            only_if=_IF_SHARES,
        ),
    )
    share_after: float | None = setting(
        None, Option(TIME, _("Share after"), high=MAX_SHARE_OUTSIDE, blank=_NONE, only_if=_IF_SHARES)
    )
    season_start: str | None = setting(
        None,
        Option(
            TIME,
            _("First day of spawning"),
            _("For example, 2019-02-05. A date here overrules that of the cruises, in every component."),
            blank=_FROM_CRUISES,
            kind=str,
            only_if=_IF_LIMITS,
            reader=read_date,
            is_reported_when_blank=False,
        ),
    )
    season_end: str | None = setting(
        None,
        Option(
            TIME,
            _("Last day of spawning"),
            blank=_FROM_CRUISES,
            kind=str,
            only_if=_IF_LIMITS,
            reader=read_date,
            is_reported_when_blank=False,
        ),
    )
    annual_fecundity_per_g: float | None = setting(
        None,
        Option(
            BIOMASS,
            _("Annual fecundity, F (eggs/g of female)"),
            _(
                "Give the realised fecundity: the eggs that are actually spawned during the season. "
                "If you leave this blank, EPM calculates it from any females that the cruises have for that purpose."
            ),
            low=0.01,
            high=1e7,
            blank=_NONE,
        ),
    )
    annual_fecundity_cv: float | None = setting(
        None, Option(BIOMASS, _("CV of F"), _("For a CV of 20%, write 0.2."), high=2, blank=_NONE)
    )
    sex_ratio: float | None = setting(
        None, Option(BIOMASS, _("Sex ratio, R (g female/g)"), low=0.01, high=0.99, blank=_NONE)
    )
    sex_ratio_cv: float | None = setting(None, Option(BIOMASS, _("CV of R"), high=2, blank=_NONE))
    biomass_factor: float = setting(
        1.0,
        Option(BIOMASS, _("Factor for biomass, k"), _("The biomass is k·P/(F·R). WGMEGS uses 1.08."), low=0.5, high=2),
        formerly=1.0,
    )
    fecundity_source: str | None = setting(
        None,
        Option(BIOMASS, _("Where the values come from"), _("The report prints this."), blank=_("Not stated"), kind=str),
    )
    fecundity_doubts: str | None = setting(
        None,
        Option(BIOMASS, _("Reasons to doubt F"), _("The estimate has a Check with this text."), blank=_NONE, kind=str),
        formerly=None,
    )
    variance: Variance = setting(
        "stations",
        Option(
            ERRORS,
            _("Variance of the eggs"),
            _("The report shows both. That of WGMEGS needs a grid with repeated tows, and omits the gaps in time."),
            {"stations": _("Between stations"), "wgmegs": _("Within cells (WGMEGS)")},
        ),
        formerly="stations",
    )
    haul_sd_log10: float | None = setting(
        SARDINE_NET_SD_LOG10,
        Option(
            ERRORS,
            _("Haul error (sd of log₁₀)"),
            _(
                "Sette and Ahlstrom (1948) give 0.176 for one haul of their sardine net. "
                "If you leave this blank, EPM calculates it from repeated tows at the same station."
            ),
            low=0.001,
            high=1.5,
            blank=_("From repeated tows"),
        ),
    )


@dataclass(frozen=True)
class SeasonalSettings(IncubationSettings, _SeasonSettings):
    """All the settings of a season's total."""

    @property
    def share_outside(self) -> float:
        """The stated share of the season's eggs that were spawned outside the surveyed period. 0 if none is stated."""
        return (self.share_before or 0) + (self.share_after or 0)

    @property
    def uses_limits(self) -> bool:
        """Whether spawning is counted up to the season's limits, where they are stated."""
        return self.options()["season_start"].applies({"outside": self.outside})

    def applied_to(self, species: Species) -> Species:
        """Return the species profile with the values that these settings state in place of its own."""
        species = super().applied_to(species)
        if self.mackerel_curve == "rounded" and has_mackerel_curve(species):
            return replace(species, development=replace(species.development, coefficients=_ROUNDED_MACKEREL_CURVE))
        return species

    def check(self) -> None:
        super().check()
        self.require_together("z_per_day", "z_se_per_day")
        # A value may come without its CV, and the result then says so. A CV without its value is a slip.
        if self.annual_fecundity_cv is not None:
            self.require_together("annual_fecundity_per_g", "annual_fecundity_cv")
        if self.sex_ratio_cv is not None:
            self.require_together("sex_ratio", "sex_ratio_cv")
        self._check_dependent_settings()
        if self.share_outside > MAX_SHARE_OUTSIDE:
            raise SettingError("share_after", SHARES_TOO_LARGE(limit=MAX_SHARE_OUTSIDE))

    def _check_dependent_settings(self) -> None:
        """Raise SettingError unless each setting that depends on another has a value exactly when it applies."""
        values = self.as_dict()
        for name, option in self.options().items():
            has_value = values[name] is not None
            if option.only_if is None or has_value == option.applies(values):
                continue
            if name in _LIMITS and not has_value:
                # The cruises may state it.
                continue
            other_name, enabling_values = option.only_if
            fault = USED_ONLY_WHEN if has_value else NEEDED_WHEN
            message = fault(setting=setting_name(name), other=setting_name(other_name), value=enabling_values)
            raise SettingError(name, message)


def has_mackerel_curve(species: Species) -> bool:
    """Whether the profile has the curve that the setting `mackerel_curve` can round."""
    return dict(species.development.coefficients) == _MACKEREL_CURVE


WGMEGS = "wgmegs"
PRESETS = {
    "recommended": SeasonalSettings(),
    # The annual method of the ICES working group on mackerel and horse mackerel egg surveys.
    WGMEGS: SeasonalSettings(
        incomplete_tows="omit",
        mackerel_curve="rounded",
        gaps="midpoints",
        sex_ratio=0.5,
        sex_ratio_cv=0.0,
        biomass_factor=1.08,
        variance="wgmegs",
    ),
}
