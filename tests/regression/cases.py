"""The calculations whose results are stored: an input file, a method and its settings.

Only the public `estimation.api` is used, so that the cases do not depend on how the code is laid out.
"""

import gzip
import json
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from estimation import api

INPUTS = Path(__file__).parent / "inputs"
RESULTS = Path(__file__).parent / "results"

# Relative tolerances. A fit that searches for its optimum stops at a slightly different point on each processor.
CLOSED_FORM = 1e-9
ITERATIVE = 1e-6


@cache
def stored_cruise(name):
    """Read the simulated cruise `inputs/NAME.zip`."""
    return api.read_cruise(INPUTS / f"{name}.zip")


@cache
def stored_analysis(name):
    """Read the simulated cruises, the method and the settings in `inputs/NAME.zip`."""
    return api.read_analysis([INPUTS / f"{name}.zip"])


@dataclass(frozen=True)
class Daily:
    """An estimate of one cruise by the daily egg production method."""

    cruise: str
    preset: str
    settings: dict = field(default_factory=dict)
    sensitivity: bool = False
    # The adult parameters to take from the cruise `two-regions`.
    borrowed: tuple = ()

    @property
    def tolerance(self):
        """The fits of the classic mortality curve and of the curved fecundity regressions are iterative."""
        fits_by_least_squares = self.preset == "classic" and "mortality_fit" not in self.settings
        curved_fecundity = self.settings.get("fecundity_line") in ("power", "exponential")
        log_link = self.preset == "wgmegs" or self.settings.get("fecundity_line") == "gamma"
        if fits_by_least_squares or curved_fecundity or log_link or self.sensitivity:
            return ITERATIVE
        return CLOSED_FORM

    def calculate(self):
        settings = dict(self.settings)
        if self.borrowed:
            settings |= api.borrow(stored_cruise("two-regions"), self.borrowed)
        return api.estimate(stored_cruise(self.cruise), self.preset, settings, sensitivity=self.sensitivity)


@dataclass(frozen=True)
class Analysis:
    """An analysis by another method. `settings` overrule those that are stored with its input."""

    analysis: str
    settings: dict = field(default_factory=dict)

    @property
    def tolerance(self):
        """Only a season's total is calculated without an iterative fit."""
        return CLOSED_FORM if stored_analysis(self.analysis).method == "season" else ITERATIVE

    def calculate(self):
        analysis = stored_analysis(self.analysis)
        return api.analyse(analysis.method, analysis.cruises, analysis.settings | self.settings)


@dataclass(frozen=True)
class OfCruise:
    """An analysis of one stored cruise by another method, with its default settings."""

    method: str
    cruise: str
    tolerance = ITERATIVE

    def calculate(self):
        return api.analyse(self.method, [stored_cruise(self.cruise)], {})


STATED_Z = {"z_per_day": 0.25, "z_se_per_day": 0.08}
FIXED_Z = {"z_source": "fixed", **STATED_Z}
PRIOR_Z = {"z_source": "prior", **STATED_Z}
EARLIER_Z = {"z_source": "earlier", "earlier_z": "2017: 0.16 +- 0.10; 2018: 0.45 +- 0.08; 2019: 0.3 +- 0.12"}
SERIES = {
    "z_source": "series",
    "series_z": EARLIER_Z["earlier_z"],
    "s_source": "series",
    "series_s": "2017: 0.12 +- 0.01; 2018: 0.09 +- 0.01; 2019: 0.14 +- 0.02",
}
BOOTSTRAP = {"bootstrap": 40, "seed": 7}
COMPUTED_LAYOUT = {"station_areas": "computed", "strata": "computed"}
GIVEN_ADULTS = {
    "given_female_weight_g": 15,
    "given_female_weight_cv": 0.05,
    "given_batch_fecundity": 7500,
    "given_batch_fecundity_cv": 0.08,
    "given_correlation": 0.6,
    "given_spawning_fraction": 0.12,
    "given_spawning_fraction_cv": 0.15,
    "given_sex_ratio": 0.52,
    "given_sex_ratio_cv": 0.04,
    "given_source": "Made up",
}
GIVEN_DAILY_FECUNDITY = {"given_daily_fecundity_per_g": 30, "given_daily_fecundity_cv": 0.2}

CASES = {
    "recommended": Daily("one-region", "recommended", sensitivity=True),
    "recommended-two-regions": Daily("two-regions", "recommended", sensitivity=True),
    "recommended-separate-z": Daily("two-regions", "recommended", {"regional_z": "separate"}),
    "recommended-pooled": Daily("two-regions", "recommended", {"regions": "pooled"}),
    "recommended-very-patchy": Daily("very-patchy", "recommended"),
    "recommended-solar-clock": Daily("solar-clock", "recommended"),
    "recommended-too-small": Daily("too-small", "recommended"),
    "recommended-gaps": Daily("gaps-and-slips", "recommended"),
    "recommended-eggs-only": Daily("eggs-only", "recommended"),
    "recommended-bootstrap": Daily("two-regions", "recommended", BOOTSTRAP),
    "recommended-bootstrap-prior-z": Daily("one-region", "recommended", BOOTSTRAP | PRIOR_Z | GIVEN_ADULTS),
    "recommended-fixed-z": Daily("one-region", "recommended", FIXED_Z),
    "recommended-prior-z": Daily("very-patchy", "recommended", PRIOR_Z),
    "recommended-earlier-z": Daily("two-regions", "recommended", EARLIER_Z),
    "recommended-stage-density": Daily("one-region", "recommended", FIXED_Z | {"mortality_fit": "stage_density"}),
    "recommended-given-adults": Daily("two-regions", "recommended", GIVEN_ADULTS),
    "recommended-given-daily-fecundity": Daily("eggs-only", "recommended", GIVEN_DAILY_FECUNDITY),
    "recommended-borrowed": Daily("one-region", "recommended", borrowed=("female_weight_g", "batch_fecundity")),
    "recommended-computed-layout": Daily("two-regions", "recommended", COMPUTED_LAYOUT),
    "recommended-egg-settings": Daily(
        "one-region",
        "recommended",
        {"p0_correction": False, "net_retention": 0.9, "min_age_h": 6, "max_hatched_share": 0.3, "intervals": "normal"},
    ),
    "recommended-adult-settings": Daily(
        "two-regions",
        "recommended",
        {"trawl_weighting": "catch", "spawning_fraction": "days_1_2", "fecundity_line": "weighted"},
    ),
    "recommended-power-fecundity": Daily(
        "one-region", "recommended", {"fecundity_line": "power", "small_ovary_rule": True, "day_0_correction": False}
    ),
    "recommended-in-a-series": Daily("very-patchy", "recommended", BOOTSTRAP | SERIES),
    "recommended-gamma-bootstrap": Daily("one-region", "recommended", BOOTSTRAP | {"fecundity_line": "gamma"}),
    "classic": Daily("one-region", "classic", sensitivity=True),
    "classic-two-regions": Daily("two-regions", "classic"),
    "classic-separate-z": Daily("two-regions", "classic", {"regional_z": "separate", "intervals": "skewed"}),
    "classic-very-patchy": Daily("very-patchy", "classic"),
    "classic-too-small": Daily("too-small", "classic"),
    "classic-gaps": Daily("gaps-and-slips", "classic"),
    "classic-bootstrap": Daily("one-region", "classic", BOOTSTRAP),
    "classic-fixed-z": Daily("one-region", "classic", FIXED_Z),
    "classic-prior-z": Daily("two-regions", "classic", PRIOR_Z),
    "classic-given-adults": Daily("one-region", "classic", GIVEN_ADULTS),
    "classic-computed-layout": Daily("gaps-and-slips", "classic", COMPUTED_LAYOUT),
    "classic-log-linear": Daily("one-region", "classic", {"mortality_fit": "log_linear"}),
    "classic-log-linear-without-zeros": Daily(
        "two-regions", "classic", {"mortality_fit": "log_linear", "log_linear_zeros": "drop"}
    ),
    "classic-half-day": Daily("one-region", "classic", {"mortality_fit": "half_day"}),
    "classic-egg-settings": Daily(
        "one-region", "classic", {"ageing": "night", "max_age_h": 48, "production_variance": "printed"}
    ),
    "classic-adult-settings": Daily(
        "two-regions",
        "classic",
        {"trawl_weighting": "equal", "spawning_fraction": "day_0", "fecundity_line": "exponential"},
    ),
    "mackerel-recommended": Daily("mackerel", "recommended", sensitivity=True),
    "mackerel-classic": Daily("mackerel", "classic"),
    "mackerel-fixed-z-bootstrap": Daily("mackerel", "recommended", FIXED_Z | BOOTSTRAP),
    "mackerel-wgmegs": Daily("mackerel", "wgmegs"),
    "mackerel-grid": Daily("mackerel", "recommended", {"grid_cell_degrees": 0.5}),
    "cufes": Analysis("cufes"),
    "cufes-gaps": Analysis("cufes-gaps"),
    "cufes-as-published": Analysis(
        "cufes",
        {
            "weighting": "minutes",
            "fit": "weighted",
            "variance": "goodman",
            "counts": "ship",
            "patch_fit": "variogram",
            "replicates": 200,
        },
    ),
    "cufes-eggs-only": Analysis(
        "cufes",
        {
            "yolk_sac_days": None,
            "threshold_per_min": 1,
            "bridged_samples": 0,
            "high_area_km2": 20000,
            "low_area_km2": 60000,
            "lag_km": 10,
            "longest_lag_km": 100,
            "loess_span": 0.5,
            "replicates": 200,
            "seed": 3,
            **GIVEN_DAILY_FECUNDITY,
        },
    ),
    "spatial": OfCruise("spatial", "two-regions"),
    "adults": OfCruise("adults", "one-region"),
    "fecundity": Analysis("fecundity", {"bootstrap": 50}),
    "historical": Analysis("historical"),
    "historical-gaps": Analysis("historical-gaps"),
    "historical-other-settings": Analysis(
        "historical",
        {
            "egg_mean": "negative_binomial",
            "yolk_sac_stock": "whole",
            "variance": "regression",
            "unsampled_regions": "zero",
            "last_month": 2,
            "oldest_days": 15,
            "census_factor": 2.12,
            "egg_raising": "*: 3.6 +- 0.4",
            "larva_retention": "2.5: 0.4; 5.75: 1",
            "day_catch": "2.5: 1; 7.75: 0.5",
            "live_length_mm": "2.5: 3.26; 7.75: 8.87",
        },
    ),
    "historical-no-growth-curve": Analysis("historical", {"growth": None, "regions": None}),
    "season": Analysis("season"),
    "season-gaps": Analysis("season-gaps"),
    "season-grid": Analysis("season", {"grid_cell_degrees": 0.5, "gaps": "midpoints"}),
    "season-shares": Analysis(
        "season",
        {
            "measure": "all_eggs",
            "weights": "equal",
            "common_area": "mean",
            "outside": "shares",
            "share_before": 0.11,
            "share_after": 0.07,
            "season_start": None,
            "season_end": None,
            "z_se_per_day": 0.1,
            "annual_fecundity_cv": 0.2,
            "sex_ratio_cv": 0.05,
        },
    ),
    "season-surveyed-period": Analysis(
        "season",
        {
            "measure": "complete",
            "station_areas": "computed",
            "outside": "none",
            "season_start": None,
            "season_end": None,
            "z_per_day": None,
            "z_se_per_day": None,
            "annual_fecundity_per_g": None,
            "annual_fecundity_cv": None,
            "haul_sd_log10": 0.3,
        },
    ),
}


def calculated_result(name):
    """Calculate a case now, and return its result as it would be read back from JSON."""
    result = CASES[name].calculate()
    return json.loads(json.dumps(result, allow_nan=False))


def result_file(name):
    return RESULTS / f"{name}.json.gz"


def stored_result(name):
    return json.loads(gzip.decompress(result_file(name).read_bytes()))
