"""A result in plain words."""

from dataclasses import dataclass

from estimation.methods.common.warnings import counted
from estimation.methods.daily.adults.given import GIVEN_SETTINGS
from estimation.methods.daily.diagnostics.verdict import CHECK
from estimation.methods.daily.parameters import BIOMASS, PARAMETERS, D, F, P, R, S, W, name_of
from estimation.methods.daily.result import Result
from estimation.reports.numbers import percent, power_of_ten, rounded

SIMULATED = "Simulated data. No fish were counted, and this is not an assessment of any stock."

# Warnings that put the number itself in doubt, as a manager should hear of them.
GRAVE = {
    "negative_z": "egg mortality came out negative",
    "steep_z": "egg mortality is implausibly high",
    "hatching_within_age_limits": "hatching was read as egg death, which overstates biomass",
    "clock_far_from_sun": "eggs may have been aged on the wrong clock",
    "temperature_out_of_range": "some temperatures are beyond the development curve",
    "areas_differ": "the station areas do not fit the positions",
    "large_station_area": "some stations stand for very large areas",
    "tow_on_land": "some tows lie on land",
    "eggs_in_stratum_0": "eggs outside the spawning ground were not counted",
    "tows_left_out": "some tows could not be used",
    "trawl_without_region": "some trawls belong to no region",
    "negative_batches": "the fecundity line is below zero for small females",
    "zeros_in_log_fit": "the fit could not use the samples without eggs",
    "half_day_variance": "the stated uncertainty is not realistic",
    "sparse_areas": "the station areas may be too small",
    "lonely_tow": "some tows lie far from the rest",
    "one_clock_time": "all tows have the same time of day",
    "odd_sampled_area": "some sampled areas look like slips",
    "odd_weight": "some fish weights look like slips",
    "no_female_without_follicles": "slides without follicles seem to have been left blank",
    "days_differ": "day-1 and day-2 females differ in number",
    "unfinished_spawning": "eggs were fitted before their night's spawning had ended",
    "imprecise": "the estimate is very imprecise",
    "few_replicates": "the bootstrap has too few replicates",
    "given_conflicts": "a value from elsewhere conflicts with the cruise's own fish",
    "regions_unfinished": "many tows have no region of their own",
    "bootstrap_failures": "many bootstrap replicates failed",
    "weight_and_fecundity_apart": "weight and fecundity come from different fish",
}
_REMEDIES = {
    P: "more tows on the spawning ground",
    W: "more trawls",
    F: "batch counts from more hydrated females, and more trawls",
    S: "follicles read from more trawls",
    R: "more trawls",
    D: "adults sampled on the cruise itself",
}


@dataclass(frozen=True)
class Summary:
    survey: str
    # Label and value of the leading figures.
    figures: list[tuple[str, str]]
    # Lead-in and sentence.
    points: list[tuple[str, str]]
    notice: str
    # What the survey did not measure itself.
    borrowed: list[str]


def summarise(result: Result) -> Summary:
    survey, total = result["survey"], result["total"]
    dates = f", {survey['first_tow']} to {survey['last_tow']}" if survey["first_tow"] else ""
    effort = ", ".join(
        counted(survey[key], noun) for key, noun in (("tows", "tow"), ("trawls", "trawl"), ("fish", "fish"))
    )
    figures, points = _with_biomass(result) if total[BIOMASS] else _without_biomass(result)
    doubts = list(dict.fromkeys(GRAVE[w["code"]] for w in result["warnings"] if w["code"] in GRAVE))
    failed = [entry["title"] for entry in result["diagnostics"] if entry["verdict"] == CHECK]
    cautions = [f"Warnings put the number in doubt: {'; '.join(doubts)}."] if doubts else []
    if failed:
        cautions.append(f"Diagnostics that call for a look: {'; '.join(t[0].lower() + t[1:] for t in failed)}.")
    if result["exclusions"]:
        cautions.append(f"A biologist left out {counted(len(result['exclusions']), 'record')}; see the exclusions.")
    if total[BIOMASS] and (spread := _spread(result)):
        points.append(("Other choices", spread))
    if cautions:
        points.append(("Before using it", " ".join(cautions)))
    elif total[BIOMASS]:
        count = len(result["warnings"])
        checks = f"{counted(count, 'warning')} about the records; see below" if count else "no warning"
        points.append(("Before using it", f"The checks raised {checks}."))
    notice = SIMULATED if survey["simulated"] else ""
    if notice and BIOMASS in survey["truth"]:
        notice += f" The simulated truth is {rounded(survey['truth'][BIOMASS])} t."
    return Summary(f"{survey['species']}{dates}: {effort}.", figures, points, notice, _borrowed(result))


def _spread(result: Result) -> str:
    found = [row[BIOMASS]["estimate"] for row in result["sensitivity"] or () if row[BIOMASS]]
    if len(found) < 2:
        return ""
    return f"{len(found)} other analyses of the same data give {rounded(min(found))} to {rounded(max(found))} t."


def given_notices(result: Result) -> list[str]:
    notices, settings = [], result["settings"]
    values = [
        f"{name_of(key)} ({float(f'{settings[value]:.4g}'):,.10g} {PARAMETERS[key][2]}, CV {percent(settings[cv])})"
        for key, (value, cv) in GIVEN_SETTINGS.items()
        if key in result["given"]
    ]
    if values:
        source = (settings["given_source"] or "not stated").rstrip(".")
        notices.append(
            f"From elsewhere, and not from this cruise's fish: {'; '.join(values)}. Source: {source}. "
            "The estimate holds only if this survey's fish were like those."
        )
    return notices


def _borrowed(result: Result) -> list[str]:
    notices, settings = given_notices(result), result["settings"]
    if z := result["stated_z"]:
        is_fitted = any(region["z_per_day"] and region["stated_z_weight"] < 1 for region in result["regions"])
        origin = ", from earlier surveys" if settings["z_source"] == "earlier" else ""
        notices.append(
            f"Egg mortality was {'drawn toward' if is_fitted else 'not measured, but assumed to be'} "
            f"{rounded(z['estimate'])} per day (standard error {rounded(z['se'], 2)}){origin}."
        )
    return notices


def _with_biomass(result: Result) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    biomass, shares = result["total"][BIOMASS], result["total"]["variance_shares"]
    value, low, high = (rounded(biomass[key], like=biomass["estimate"]) for key in ("estimate", "low", "high"))
    figures = [
        ("Spawning biomass", f"{value} t"),
        ("95% interval", f"{low} to {high} t"),
        ("CV", percent(biomass["cv"])),
    ]
    errors = (
        "Sampling error and the stated errors allow"
        if result["given"] or result["stated_z"]
        else "Sampling error alone allows"
    )
    spills = any(entry["code"] == "eggs_at_edge" and entry["verdict"] == CHECK for entry in result["diagnostics"])
    points = [
        (
            "What it means",
            f"The mature fish of both sexes in the surveyed area weighed about {value} t during the survey. "
            f"{errors} anything from {low} to {high} t. Fish that spawned outside the area are not included"
            + (", and eggs at the survey's edge show that some did: the estimate is a minimum." if spills else "."),
        )
    ]
    if shares:
        largest = max(filter(shares.__contains__, _REMEDIES), key=shares.__getitem__)
        remedy = _REMEDIES[D if largest in result["given"] else largest]
        points.append(
            (
                "What limits it",
                f"The largest source of uncertainty is {PARAMETERS[largest][0].lower()} "
                f"({percent(shares[largest])} of the variance). It would shrink with {remedy}.",
            )
        )
    return figures, points


def _without_biomass(result: Result) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    figures = [("Spawning biomass", "Not estimated")]
    if production := result["total"][P]:
        divisor, power = power_of_ten(production["estimate"])
        value = f"{rounded(production['estimate'] / divisor)} {'× ' if power else ''}{power}eggs/day"
        figures += [("Daily egg production", value), ("CV of production", percent(production["cv"]))]
    lacking = [
        PARAMETERS[key][0].lower()
        for key in ((P,) if D in result["given"] else (P, W, F, S, R))
        if any(region[key] is None and region[BIOMASS] is None for region in result["regions"])
    ]
    failed = [region["name"] for region in result["regions"] if region[BIOMASS] is None]
    where = f" of {', '.join(failed)}" if len(result["regions"]) > 1 else ""
    reason = f"The data{where} do not give: {', '.join(lacking)}. The warnings say what is needed."
    return figures, [("Why there is no biomass", reason)]
