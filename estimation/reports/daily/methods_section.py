"""The methods section, written from the settings that a run had."""

from typing import Any

from estimation.methods.daily.parameters import ADULT_PARAMETERS, D, F, R, S, W, name_of
from estimation.methods.daily.result import Result
from estimation.reports.numbers import rounded

_AGEING = {
    "probability": "Each stage's eggs were shared among the nights that could have given them, by the probability of "
    "that stage at each age and the tow's temperature, combined with the daily spawning curve. Each night's count was "
    "raised for the part not yet spawned or already hatched.",
    "stage_window": "Each stage was given its mean age at the tow's temperature, moved by the time of the tow within "
    "two standard deviations (Lo 1985, Eq. 7), and stages were grouped into days.",
    "night": "Each stage was aged from the spawning peak of the night that best fits it (Lo 1985, Eq. 8).",
}
_FITS = {
    "count": "by quasi-likelihood, with a log link, the sampled area as offset and a variance that grows with the mean",
    "nonlinear": "by least squares",
    "log_linear": "as a line through the logarithms, corrected for their bias",
    "half_day": "as a line through the logarithms of half-day means",
}
_WEIGHTING = {
    "equal": "all weighted alike (Picquelle and Stauffer 1985, Eq. 2)",
    "catch": "weighted by catch (Picquelle and Stauffer 1985, Eq. 3)",
    "catch_over_size": "weighted by catch over the measure of size (Picquelle and Stauffer 1985, Eq. 4)",
    "subsample": "weighted by the size of each subsample (Picquelle and Stauffer 1985, Eq. 5)",
}
_LINES = {
    "linear": "a straight line",
    "weighted": "a weighted straight line",
    "power": "a power curve",
    "exponential": "an exponential curve",
}
_SPAWNERS = {
    "day_0": "that were hydrated or had new follicles",
    "day_1": "with day-1 follicles",
    "days_1_2": "with day-1 or day-2 follicles, halved",
}


def method_paragraphs(result: Result) -> list[tuple[str, str]]:
    """Each with its lead-in."""
    model = (
        "The daily egg production method (Parker 1985; Picquelle and Stauffer 1985) divides the eggs spawned in a day, "
        "P, by the eggs that a gram of mature fish spawns in a day, D = R·F·S/W."
    )
    eggs = _by_mortality(result) if result["survey"]["has_daily_peak"] else _by_first_stage(result)
    parts = {
        "Area": _area(result),
        "Eggs": [*eggs, *_development(result)],
        "Adults": _adults(result),
        "Uncertainty": _errors(result),
    }
    return [("Model", model), *((lead, " ".join(filter(None, sentences))) for lead, sentences in parts.items())]


def _area(result: Result) -> list[str]:
    settings, survey, regions = result["settings"], result["survey"], len(result["regions"])
    polygons = "polygons of perpendicular bisectors, cut by the coast (Sette and Ahlstrom 1948)"
    ground = "the tows with eggs and the empty ones among them"

    def origin(key: str, computed: str) -> str:
        given = 0 if settings[key] == "computed" else survey[f"given_{key}"]
        return computed if not given else "as given with the tows" + ("" if given == 1 else f", or else {computed}")

    return [
        f"Station areas were {origin('station_areas', polygons)}.",
        f"The spawning ground, stratum 1, was {origin('strata', ground)}." if survey["has_daily_peak"] else "",
        f"The {regions} regions were estimated separately and summed."
        if regions > 1
        else "The survey was estimated as a whole.",
    ]


def _z_text(result: Result) -> str:
    z = result["stated_z"]
    earlier = result["settings"]["earlier_z"]
    origin = f", the random-effects mean of earlier surveys ({earlier})" if earlier else ""
    return f"{rounded(z['estimate'])} per day with a standard error of {rounded(z['se'], 2)}{origin}"


def _by_mortality(result: Result) -> list[str]:
    settings, regions = result["settings"], result["regions"]
    fit, total = settings["mortality_fit"], "Production is P₀ times the area of the spawning ground."
    if fit == "stage_density":
        return [
            "Each stage's density was raised for the deaths up to its mean age, and their sum divided by the time to "
            f"hatching at the tow's temperature (McGarvey et al. 2018). Z was assumed to be {_z_text(result)}. "
            "P₀ is the mean over tows, weighted by station area.",
            total,
        ]
    limits = [
        "from the end of their night's spawning"
        if settings["min_age_h"] is None
        else f"from {settings['min_age_h']:g} h old",
        *([f"up to {settings['max_age_h']:g} h"] if settings["max_age_h"] else []),
        *(
            [f"until {100 * share:g}% had hatched at the tow's temperature"]
            if (share := settings["max_hatched_share"])
            else []
        ),
    ]
    z = ""
    if result["stated_z"]:
        is_fitted = any(region["z_per_day"] and region["stated_z_weight"] < 1 for region in regions)
        z = "The fitted Z was combined, by precision, with a prior of" if is_fitted else "Z was fixed at"
        z += f" {_z_text(result)}."
    if len(regions) > 1 and settings["z_source"] != "fixed":
        z += " The regions share one Z." if settings["regional_z"] == "shared" else " Each region has its own Z."
    most = 1 - 1 / max(region["p0_correction"] or 1 for region in regions)
    zeros = (
        "P₀ was scaled by the share of samples with eggs."
        if settings["log_linear_zeros"] == "scale"
        else "Samples without eggs were dropped."
    )
    return [
        _AGEING[settings["ageing"]],
        f"Eggs were used {', '.join(limits)}.",
        f"The curve P₀·exp(−Z·age) was fitted {_FITS[fit]}. Tows were weighted by station area.",
        zeros if fit == "log_linear" else "",
        z.strip(),
        f"P₀ was lowered by {'up to ' * (len(regions) > 1)}{most:.1%}, the excess that the error in Z gives on average."
        if most >= 0.0005
        else "",
        total,
    ]


def _by_first_stage(result: Result) -> list[str]:
    return [
        "Each tow's production is its stage 1 eggs over that stage's duration, times its station's area.",
        f"Deaths within the stage were allowed for with a Z of {_z_text(result)}."
        if result["stated_z"]
        else "Deaths within the stage were ignored.",
    ]


def _development(result: Result) -> list[str]:
    source, retention = result["survey"]["development_source"], result["settings"]["net_retention"]
    return [
        f"The development curve is from {source}." if source else "",
        f"The net was taken to keep {100 * retention:g}% of the eggs." if retention else "",
    ]


def _adults(result: Result) -> list[str]:
    settings: dict[str, Any] = result["settings"]
    given = result["given"]
    measured = (
        [] if D in given or not result["survey"]["fish"] else [key for key in ADULT_PARAMETERS if key not in given]
    )
    source = f" ({settings['given_source'].rstrip('.')})" if settings["given_source"] else ""
    sentences = [f"Taken from elsewhere{source}: {', '.join(map(name_of, given))}." if given else ""]
    if not measured:
        return sentences if given else ["No adults were sampled."]
    corrected = settings["day_0_correction"] and settings["spawning_fraction"] != "day_0"
    each = {
        W: "Hydrated females' weights were predicted from their ovary-free weights.",
        F: f"Each mature female's batch was predicted by {_LINES[settings['fecundity_line']]} on ovary-free weight.",
        S: f"The spawning fraction is the share of mature females {_SPAWNERS[settings['spawning_fraction']]}"
        + (", corrected for the oversampling of day-0 females." if corrected else "."),
        R: "The sex ratio is by weight.",
    }
    states = settings["mature_atretic_states"]
    return [
        *sentences,
        f"The {'other ' * bool(given)}adult parameters are means over trawls,",
        f"{_WEIGHTING[settings['trawl_weighting']]}.",
        *(each[key] for key in measured),
        "Females of 12 g or less with an ovary of at most 1% were taken as immature."
        if settings["small_ovary_rule"]
        else "",
        ""
        if states == "recorded"
        else f"Where it was read, an atretic state of {states.replace('-', ' to ')} meant mature.",
        "Preserved weights were converted to live weight." if result["survey"]["weights"] == "preserved" else "",
    ]


def _errors(result: Result) -> list[str]:
    settings, bootstrap = result["settings"], result["bootstrap"]
    skewed = settings["intervals"] == "skewed"
    interval = (
        "Intervals are on the log scale, with Student's t."
        if skewed
        else "Intervals are ± 1.96 standard errors, cut at zero."
    )
    scope = "They cover sampling error" + (
        ", and the stated errors of values from elsewhere." if result["given"] or result["stated_z"] else " only."
    )
    if bootstrap:
        failed = f", of which {bootstrap['failed']:,} gave no estimate" if bootstrap["failed"] else ""
        return [
            f"Errors come from {bootstrap['replicates']:,} bootstrap replicates (seed {bootstrap['seed']}){failed}. "
            "Each drew tows and trawls with replacement within their regions, and made every fit again.",
            interval if skewed else "Intervals are the replicates' 2.5th and 97.5th percentiles.",
            scope,
        ]
    by_clock = result["survey"]["has_daily_peak"]
    if not by_clock:
        eggs = "The error of production is that of a weighted mean over tows."
    elif settings["mortality_fit"] in ("count", "stage_density") or result["stated_z"]:
        eggs = "The errors of P₀ and Z come from leaving out one tow at a time."
    else:
        eggs = "The errors of P₀ and Z are those of the regression, which takes one tow's days as independent."
    by_trawl = settings["fecundity_variance"] == "by_trawl"
    line = "comes from leaving out one trawl at a time" if by_trawl else "follows Picquelle and Stauffer (1985, Eq. 8)"
    return [
        eggs,
        "The area's share was not squared in the variance, as printed in 1985."
        if by_clock and settings["production_variance"] == "printed"
        else "",
        f"The fecundity line's error {line}." if result["evidence"]["fecundity"] else "",
        "Errors were combined by the delta method, with the covariances between adult parameters (Parker 1985, Eq. 9).",
        interval,
        scope,
    ]
