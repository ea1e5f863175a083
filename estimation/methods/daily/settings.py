"""The choices that an estimate leaves open, each declared once with its explanation."""

from typing import Any

from pydantic.dataclasses import dataclass

from estimation.methods.common.settings import YES_NO, MethodSettings, Option, setting

AREA, EGGS, MORTALITY, ADULTS = "Area and regions", "Eggs", "Egg mortality", "Adults"
GIVEN, ERRORS = "Adult values from elsewhere", "Uncertainty"


def _given(label: str, low: float, high: float) -> Any:
    return setting(None, Option(GIVEN, label, "", low=low, high=high, blank="Measured", is_reported_when_blank=False))


def _given_cv(symbol: str) -> Any:
    return setting(None, Option(GIVEN, f"CV of {symbol}", "", high=2, blank="Measured", is_reported_when_blank=False))


_STATED_Z = ("z_source", ("fixed", "prior"))
_GIVEN = {"given": "As given; computed where missing", "computed": "Computed for every tow"}


@dataclass(frozen=True)
class EggSettings(MethodSettings):
    """The settings of the areas, the eggs and their mortality."""

    station_areas: str = setting(
        "given",
        Option(AREA, "Station areas", "Computed areas are Sette and Ahlstrom's polygons, cut by the coast.", _GIVEN),
    )
    strata: str = setting(
        "given",
        Option(AREA, "Strata", "A computed stratum 1 holds the tows with eggs and the empty ones among them.", _GIVEN),
    )
    regions: str = setting(
        "separate",
        Option(
            AREA,
            "Regions",
            "Separate regions have their own P₀ and adult parameters, and their biomasses are summed.",
            {"separate": "Separate, as given", "pooled": "Pooled into one"},
        ),
    )
    regional_z: str = setting(
        "shared",
        Option(
            AREA,
            "Mortality in regions",
            "A region seldom has enough tows for a mortality rate of its own.",
            {"shared": "One Z for all regions", "separate": "A Z for each region"},
            needs_daily_peak=True,
        ),
    )
    production_variance: str = setting(
        "corrected",
        Option(
            AREA,
            "Variance of production",
            "The 1985 manual does not square stratum 1's share of the area. Use that only to match old reports.",
            {"corrected": "Area share squared", "printed": "As printed in 1985"},
            needs_daily_peak=True,
        ),
    )
    ageing: str = setting(
        "stage_window",
        Option(
            EGGS,
            "Ageing",
            "By probability, a stage's eggs are shared among the nights that could have given it. Lo's rules give "
            "each stage one age: near its mean (Eq. 7), or counted from a night's peak (Eq. 8).",
            {
                "probability": "By the probability of each night",
                "stage_window": "By stage and time of tow (Lo's Eq. 7)",
                "night": "By night of spawning (Lo's Eq. 8)",
            },
            needs_daily_peak=True,
        ),
    )
    min_age_h: float | None = setting(
        4.0,
        Option(
            EGGS,
            "Youngest age (h)",
            "Younger eggs are undersampled, because that night's spawning is unfinished. Blank starts when it ends.",
            high=500,
            blank="When spawning ends",
            needs_daily_peak=True,
        ),
    )
    max_age_h: float | None = setting(
        60.0,
        Option(
            EGGS,
            "Oldest age (h)",
            "One limit for all tows, to keep out eggs that have begun to hatch. Blank leaves it to the next setting.",
            low=1,
            high=500,
            blank="No limit",
            needs_daily_peak=True,
        ),
    )
    max_hatched_share: float | None = setting(
        None,
        Option(
            EGGS,
            "Most hatched (share)",
            "A night is fitted only while at most this share of its eggs has hatched, at that tow's temperature.",
            low=0.001,
            high=0.9,
            blank="No limit",
            needs_daily_peak=True,
        ),
    )
    net_retention: float | None = setting(
        None,
        Option(
            EGGS,
            "Net retention",
            "The share of eggs that the mesh keeps; densities are divided by it. Blank takes each gear's, or 1.",
            low=0.01,
            high=1,
            blank="Each gear's, or 1",
        ),
    )
    mortality_fit: str = setting(
        "nonlinear",
        Option(
            MORTALITY,
            "Mortality fit",
            "The count model lets the scatter grow with the mean. Stage densities need a fixed Z. The log-linear and "
            "half-day fits are the 1985 manual's shortcuts, for comparison with old reports.",
            {
                "count": "Count model (quasi-likelihood)",
                "stage_density": "Stage densities and an assumed Z",
                "nonlinear": "Weighted least squares",
                "log_linear": "Log-linear, bias corrected",
                "half_day": "Means of half days",
            },
            needs_daily_peak=True,
        ),
    )
    log_linear_zeros: str = setting(
        "scale",
        Option(
            MORTALITY,
            "Zeros in the log-linear fit",
            "A day with no eggs has no logarithm. Dropping such days without scaling overstates P₀.",
            {"scale": "Scale P₀ by the share of days with eggs", "drop": "Drop them"},
            needs_daily_peak=True,
            only_if=("mortality_fit", ("log_linear",)),
        ),
    )
    p0_correction: bool = setting(
        True,
        Option(
            MORTALITY,
            "Correct P₀ for the error in Z",
            "A Z that is too high raises P₀ more than one too low lowers it. This takes off the average excess.",
            YES_NO,
            needs_daily_peak=True,
            only_if=("mortality_fit", ("count",)),
        ),
    )
    z_source: str = setting(
        "fitted",
        Option(
            MORTALITY,
            "Source of Z",
            "A small or patchy survey says little about Z, and knowledge from elsewhere then steadies the estimate. "
            "For a species that spawns round the clock no Z is fitted, and a stated one corrects stage 1 for deaths.",
            {
                "fitted": "This survey alone",
                "fixed": "Fixed at a stated value",
                "prior": "Drawn toward a stated value",
                "earlier": "Drawn toward earlier surveys",
            },
        ),
    )
    z_per_day: float | None = setting(
        None, Option(MORTALITY, "Stated Z (per day)", "", high=5, blank="None", only_if=_STATED_Z)
    )
    z_se_per_day: float | None = setting(
        None,
        Option(
            MORTALITY,
            "Its standard error (per day)",
            "How far this survey's true Z may lie from the stated one. It is carried into the interval.",
            high=5,
            blank="None",
            only_if=_STATED_Z,
        ),
    )
    earlier_z: str | None = setting(
        None,
        Option(
            MORTALITY,
            "Z of earlier surveys (per day)",
            "At least two, each with its standard error, as in: 1982: 0.16 +- 0.10; 1983: 0.18 +- 0.08",
            blank="None",
            kind=str,
            only_if=("z_source", ("earlier",)),
        ),
    )


@dataclass(frozen=True)
class AdultSettings(MethodSettings):
    """The settings of the adult parameters. The CUFES method has them too."""

    trawl_weighting: str = setting(
        "subsample",
        Option(
            ADULTS,
            "Trawl weighting",
            "Eqs. 3 and 4 need each trawl's catch; Eq. 4 also needs the measure of size that placed it.",
            {
                "equal": "Equal (Picquelle's Eq. 2)",
                "catch": "By catch (Picquelle's Eq. 3)",
                "catch_over_size": "By catch over measure of size (Picquelle's Eq. 4)",
                "subsample": "By subsample size (Picquelle's Eq. 5)",
            },
        ),
    )
    spawning_fraction: str = setting(
        "day_1",
        Option(
            ADULTS,
            "Spawning fraction",
            "Nets tend to oversample day-0 females: the hydrated ones and those with new follicles.",
            {"day_0": "From day-0 females", "day_1": "From day-1 females", "days_1_2": "From days 1 and 2"},
        ),
    )
    day_0_correction: bool = setting(
        True,
        Option(
            ADULTS,
            "Day-0 correction",
            "Replaces the number of day-0 females by that of an older day. It does not apply to day 0 itself.",
            YES_NO,
        ),
    )
    fecundity_line: str = setting(
        "linear",
        Option(
            ADULTS,
            "Fecundity line",
            "Batch fecundity on ovary-free weight. The weighted line lets the scatter grow with weight.",
            {"linear": "Linear", "weighted": "Linear, weighted", "power": "Power", "exponential": "Exponential"},
        ),
    )
    small_ovary_rule: bool = setting(
        False,
        Option(
            ADULTS,
            "12 g and 1% rule",
            "For anchovy: a female of 12 g or less is immature if her ovary is at most 1% of her ovary-free weight.",
            YES_NO,
        ),
    )
    mature_atretic_states: str = setting(
        "recorded",
        Option(
            ADULTS,
            "Maturity from atretic state",
            "Overrules recorded maturity where a state was read. State 2 is ceasing to spawn; state 3 has ceased.",
            {
                "recorded": "No: maturity as recorded",
                "0-3": "States 0 to 3 are mature",
                "0-2": "States 0 to 2 are mature",
                "0-1": "States 0 and 1 are mature",
            },
        ),
    )
    given_female_weight_g: float | None = _given("Female weight, W (g)", 0.01, 1e6)
    given_female_weight_cv: float | None = _given_cv("W")
    given_batch_fecundity: float | None = _given("Batch fecundity, F (eggs)", 1, 1e9)
    given_batch_fecundity_cv: float | None = _given_cv("F")
    given_spawning_fraction: float | None = _given("Spawning fraction, S (per day)", 0.001, 1)
    given_spawning_fraction_cv: float | None = _given_cv("S")
    given_sex_ratio: float | None = _given("Sex ratio, R (g female/g)", 0.01, 0.99)
    given_sex_ratio_cv: float | None = _given_cv("R")
    given_daily_fecundity_per_g: float | None = _given("Daily specific fecundity, D (eggs/g per day)", 0.001, 1e5)
    given_daily_fecundity_cv: float | None = _given_cv("D")
    given_correlation: float | None = setting(
        None,
        Option(
            GIVEN,
            "Correlation of W and F",
            "If both come from one survey. Blank takes their errors as independent, which widens the interval.",
            low=-1,
            high=1,
            blank="None",
            is_reported_when_blank=False,
        ),
    )
    given_source: str | None = setting(
        None,
        Option(
            GIVEN,
            "Where the values come from",
            "The report prints this.",
            blank="Not stated",
            kind=str,
            is_reported_when_blank=False,
        ),
    )


@dataclass(frozen=True)
class Settings(AdultSettings, EggSettings):
    """The settings of the daily method. The defaults are the `classic` preset."""

    fecundity_variance: str = setting(
        "equation_8",
        Option(
            ERRORS,
            "Error of the fecundity line",
            "Eq. 8 treats the hydrated females as independent, and overstates the error where trawls differ in size "
            "of fish. The other way leaves out one trawl at a time.",
            {"by_trawl": "With trawls as the units", "equation_8": "Picquelle's Eq. 8"},
        ),
    )
    intervals: str = setting(
        "normal",
        Option(
            ERRORS,
            "Intervals",
            "A skewed interval reaches further up than down, and widens when a few tows hold most of the eggs.",
            {"skewed": "Skewed", "normal": "± 1.96 standard errors"},
        ),
    )
    bootstrap: int | None = setting(
        None,
        Option(
            ERRORS,
            "Bootstrap replicates",
            "Resamples tows and trawls, and takes the errors from that in place of the formulas. 1,000 is usual.",
            low=2,
            high=100_000,
            blank="No bootstrap",
            zero_is_blank=True,
            kind=int,
        ),
    )
    seed: int = setting(
        1,
        Option(
            ERRORS,
            "Seed",
            "The same seed gives the same bootstrap.",
            high=2**53,
            kind=int,
            has_thousands_separator=False,
        ),
    )

    def check(self) -> None:
        from estimation.methods.daily.presets import check_settings  # TEMPORARY: put the rules beside the settings

        check_settings(self)


OPTIONS = Settings.options()
PRESETS = {
    "recommended": Settings(
        ageing="probability",
        min_age_h=None,
        max_age_h=None,
        max_hatched_share=0.1,
        mortality_fit="count",
        fecundity_variance="by_trawl",
        intervals="skewed",
    ),
    "classic": Settings(),
}
DEFAULT_PRESET = "recommended"
