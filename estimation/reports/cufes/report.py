"""The words and tables of a CUFES survey."""

from typing import Any

from estimation.methods.common.warnings import counted
from estimation.methods.cufes.result import NEGLIGIBLE_BIAS, P0_HIGH, P0_LOW, Q
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.daily.diagnostics.verdict import p_text
from estimation.methods.daily.parameters import ADULT_PARAMETERS, BIOMASS, P0, PARAMETERS, D, P, Z
from estimation.methods.daily.result import Result
from estimation.reports.blocks import TextTable
from estimation.reports.cufes import figures
from estimation.reports.daily.assumptions import given_parameters_notices
from estimation.reports.figures.parts import rows_in
from estimation.reports.legacy import (
    Block,
    Named,
    Pairs,
    Rows,
    flat,
    leading_figures,
    numbers_table,
    old_report,
    quantities_table,
    with_se,
)
from estimation.reports.numbers import percent, rounded

_PER_M2 = PARAMETERS[P0][2]
_NAMES = {
    P0_HIGH: ("P₀, high density", _PER_M2),
    Z: ("Mortality, Z", "per day"),
    Q: ("Low over high density, q", "ratio"),
    P0_LOW: ("P₀, low density", _PER_M2),
    P0: ("P₀, both strata", _PER_M2),
}


def _patch(result: Result) -> tuple[str, str]:
    """The size in short, and in a sentence."""
    variogram = result["variogram"]
    if not (variogram and variogram["spherical"]):
        return "", ""
    size = f"{rounded(variogram['spherical']['range_km'], 2)} km"
    return {
        "fitted": (
            size,
            f"Eggs lie in patches about {size} across. Transects further apart than that are independent.",
        ),
        "rising": (f"Over {size}", f"The variogram is still rising at {size}, so patches are at least that wide."),
        "flat": (
            "None seen",
            "Neighbouring samples are no more alike than distant ones: any patches are smaller than a sample.",
        ),
    }[variogram["state"]]


def _headline(result: Result) -> tuple[Pairs, Pairs]:
    total, (high, low), (size, patches) = result["total"], result["strata"], _patch(result)
    points: Pairs = []
    if total[BIOMASS]:
        leading = leading_figures("Spawning biomass", "t", total[BIOMASS])
        meaning = f"The mature fish of both sexes in the surveyed area weighed about {leading[0][1]} during the survey."
        points.append(("What it means", f"{meaning} Fish that spawned outside the area are not included."))
    elif total[P]:
        leading = leading_figures("Daily egg production", "eggs/day", total[P])
    else:
        leading = [("Spawning biomass", "Not estimated"), *[("Patch size", size)] * bool(size)]
    p0 = {name: fit[P0]["estimate"] for name, fit in result["fits"].items() if P0 in fit}
    if total[P] and (in_use := p0.pop(result["settings"]["fit"], None)):
        for name, other in p0.items():
            change = f"{percent(abs(other / in_use - 1))} {'less' if other < in_use else 'more'}"
            points.append(("Other choices", f"The {name} fit of the same data gives {change}."))
    if high["area_km2"] is not None:
        share = percent(high["area_km2"] / (area_km2 := high["area_km2"] + low["area_km2"]))
        points.append(("Strata", f"The high-density stratum is {share} of the {rounded(area_km2)} km² surveyed."))
    return leading, points + [("Patches", patches)] * bool(patches)


def _effort(result: Result) -> str:
    counts = (
        (result["samples"], "CUFES sample"),
        (len(result["transects"]), "transect"),
        (result["survey"]["tows"], "tow"),
    )
    return ", ".join(counted(*count) for count in counts)


def _quantities(result: Result) -> list[Named]:
    values, truth = result | result["total"], result["survey"]["truth"]
    names = _NAMES | {
        key: (", ".join(PARAMETERS[key][:2]), PARAMETERS[key][2]) for key in (P, *ADULT_PARAMETERS, D, BIOMASS)
    }
    return [(name, unit, values[key], truth.get(key)) for key, (name, unit) in names.items()]


def _blocks(result: Result) -> list[Block]:
    errors = (
        "the transect bootstrap" if result["settings"]["variance"] == "bootstrap" else "the fit and Goodman's formula"
    )
    table = quantities_table(
        "Estimates", _quantities(result), f"The eggs' errors are from {errors}." * bool(result["fits"])
    )
    blocks: list[Block] = [("table", table)] * bool(table.rows)
    blocks += [("heading", "Strata and transects"), ("figure", figures.strata_figure(result)), *_track_tables(result)]
    if result["age_groups"]:
        blocks += [("heading", "Egg production"), ("figure", figures.mortality_figure(result)), *_curve_tables(result)]
    if variogram := result["variogram"]:
        blocks += [("heading", "Patch size"), ("figure", figures.variogram_figure(variogram))]
        if model := variogram["spherical"]:
            row = ["Along the transects", *(rounded(model[key]) for key in ("range_km", "sill", "nugget"))]
            headings = ["Direction", "Range (km)", "Sill above the nugget", "Nugget"]
            blocks.append(
                numbers_table(
                    "Spherical fit", headings, [row], f"{_patch(result)[1]} The range includes a sample's own length."
                )
            )
    comparisons = _comparisons(result)
    return blocks + [("heading", "The pump, the net and the counts")] * bool(comparisons) + comparisons


def _track_tables(result: Result) -> list[Block]:
    strata = [
        [
            f"{s['name'].capitalize()} density",
            rounded(s["area_km2"]),
            *(f"{s[key]:,.0f}" for key in ("samples", "positive_samples", "minutes")),
            rounded(s["eggs_per_min"]),
            f"{s['tows']:,}",
        ]
        for s in result["strata"]
    ]
    transects = [
        [t["transect"], *(f"{t[key]:,.0f}" for key in ("samples", "minutes", "tows"))]
        + [rounded(t[key]) for key in ("high_per_min", "low_per_min", "to_next_km")]
        for t in result["transects"]
    ]
    return [
        numbers_table(
            "Strata",
            ["Stratum", "Area (km²)", "Samples", "With eggs", "Minutes", "Eggs/min", "Tows"],
            strata,
            f"The threshold is {result['threshold_per_min']:g} eggs/min. Eggs/min here is all the eggs over all the "
            "minutes. q weights the transects, and so is not the ratio of these two.",
        ),
        numbers_table(
            "Transects",
            ["Transect", "Samples", "Minutes", "Tows", "High (eggs/min)", "Low (eggs/min)", "To the next (km)"],
            transects,
            "" if transects else "No transect was found. Name each sample's.",
        ),
    ]


def _curve_tables(result: Result) -> list[Block]:
    groups = [
        [
            g["group"],
            f"{g['age_days']:.2f}",
            rounded(g["per_m2"]),
            rounded(g["se_per_m2"], like=g["per_m2"]),
            str(g["transects"]),
            f"{g['tows']:,}",
        ]
        for g in result["age_groups"]
    ]
    headings = ["Group", "Age (days)", "Per m² and day", "SE", "Transects", "Tows"]
    blocks = [numbers_table("Age groups", headings, groups)]
    for name, fit in result["fits"].items():
        rows = []
        for key in (key for key in _NAMES if key in fit):
            drawn, like = fit["bootstrap"][key] or {}, abs(fit[key]["estimate"])
            cells = [rounded(drawn.get(part), like=like) for part in ("mean", "se", "bias", "corrected")]
            cells[2] += "*" * bool(drawn and abs(drawn["bias"]) > NEGLIGIBLE_BIAS * drawn["se"])
            rows.append([f"{_NAMES[key][0]} ({_NAMES[key][1]})", with_se(fit[key]), *cells])
        note = f"{result['settings']['replicates']:,} replicates, of which {fit['failed']:,} gave no estimate."
        note += " * Over a quarter of the bootstrap's SE." * any("*" in row[4] for row in rows)
        title = f"{name.capitalize()} fit" + ", in use" * (name == result["settings"]["fit"])
        headings = ["Quantity", "Estimate (SE)", "Bootstrap mean", "SE", "Bias", "Less the bias"]
        blocks.append(numbers_table(title, headings, rows, note))
    return blocks


def _comparisons(result: Result) -> list[Block]:
    blocks: list[Block] = []
    if found := result["catch_ratio"]:
        ratio = [("Catch ratio", "eggs/min per egg in 0.05 m²", found["ratio"], None)]
        note = "It changes from survey to survey, so the estimate does not use it."
        blocks += [
            ("figure", figures.catch_figure(found)),
            ("table", quantities_table("CUFES over the net", ratio, note)),
        ]
    if found := result["ship_against_laboratory"]:
        blocks += [("figure", figures.counts_figure(found)), _counts_table(found)]
    if found := result["stage_selectivity"]:
        blocks.append(("table", _stages_table(found)))
    return blocks


def _counts_table(found: dict[str, Any]) -> Block:
    rows = [
        [
            f"{s['name'].capitalize()} density",
            rounded(s["ship_per_min"]),
            rounded(s["laboratory_per_min"]),
            with_se(s["ratio"]),
        ]
        for s in found["strata"]
    ]
    (neither, missed), (mistaken, both) = found["zeros"]
    note = (
        f"Both found eggs in {both:,} samples, and neither in {neither:,}. Only the laboratory did in {missed:,}, and "
        f"only the ship in {mistaken:,}. The counts fall on opposite sides of the threshold in {found['crossings']:,}."
    )
    headings = ["Stratum", "Ship (eggs/min)", "Laboratory (eggs/min)", "Laboratory over ship (SE)"]
    return numbers_table(
        "Ship and laboratory counts", headings, [*rows, ["Both, by area", "", "", with_se(found["ratio"])]], note, True
    )


def _stages_table(found: dict[str, Any]) -> TextTable:
    rows = [
        [stage, f"{net:,.0f}", percent(net / sum(found["net"])), f"{pump:,.0f}", percent(pump / sum(found["pump"]))]
        for stage, net, pump in zip(found["stages"], found["net"], found["pump"], strict=True)
    ]
    note = (
        f"From {counted(found['pairs'], 'pair')}: χ² = {found['chi2']:,.2f} on {found['freedom']} degrees of freedom, "
        f"{p_text(found['p'])}."
    )
    if (p := found["p_between_samples"]) is not None:
        verdict = "the pump selects by stage" if p < 0.05 else "no selection is shown"
        note += f" Eggs of one sample are alike, and allowing for that, {p_text(p)}: {verdict}."
    return TextTable(
        "Stage selectivity", ["Stage", "Net (eggs)", "Share", "CUFES (eggs)", "Share"], rows, "lrrrr", note
    )


def _methods(result: Result) -> Pairs:
    settings = result["settings"]
    by_area = settings["weighting"] == "area"
    areas = "were given" if settings["high_area_km2"] else "are the sums of the samples' polygons, cut by the coast"
    larvae = (
        f" Larvae of up to {settings['yolk_sac_mm']:g} mm, over the {settings['yolk_sac_days']:g} days of their stage, "
        "are one more point."
        if any(group["group"].startswith("Yolk") for group in result["age_groups"])
        else ""
    )
    strata = (
        f"The survey follows Lo, Hunter and Charter (2001). Samples of at least {result['threshold_per_min']:g} "
        f"eggs/min, with gaps of up to {counted(settings['bridged_samples'], 'sample')} between them, form the "
        f"high-density stratum. The strata's areas {areas}. Transects are the sampling units, weighted by "
        + (
            "their area in each stratum, and q is the ratio of the strata's weighted means."
            if by_area
            else "their minutes, and q is the mean of their ratios (Eq. 7)."
        )
    )
    curve = (
        "The eggs of the high-density tows were shared among nights by probability, and grouped in half days from "
        f"{settings['min_age_h']:g} h until hatching begins.{larvae} An exponential curve was fitted to the groups' "
        f"means by {settings['fit']} least squares. The low-density stratum has q times its P₀. The bootstrap draws "
        f"transects with replacement, from seed {settings['seed']}. "
        "Biomass is production over daily specific fecundity."
    )
    patches = (
        f"The residuals of ln(eggs/min + 1) from a local quadratic surface (span {settings['loess_span']:g}) give "
        "Cressie and Hawkins's robust variogram in four directions. A spherical model is fitted along the transects."
    )
    return [
        ("Strata", strata),
        *[("Production", curve)] * bool(result["fits"]),
        *[("Patches", patches)] * bool(result["variogram"]),
    ]


def _data(result: Result) -> dict[str, Rows]:
    directions = (result["variogram"] or {}).get("directions", [])
    stages = result["stage_selectivity"]
    return {
        **{name: result[name] for name in ("strata", "transects", "age_groups")},
        "fits": [
            {"fit": name, "parameter": key, **fit[key], **flat(fit["bootstrap"][key] or {}, "bootstrap_")}
            for name, fit in result["fits"].items()
            for key in fit["bootstrap"]
        ],
        "samples": rows_in(result["evidence"]["map"]["samples"]),
        "variogram": [
            row
            for found in directions
            for row in rows_in(found | {"degrees": [found["degrees"]] * len(found["pairs"])})
        ],
        "catch_pairs": rows_in((result["catch_ratio"] or {}).get("pairs", {})),
        "stages": rows_in({key: stages[key] for key in ("stages", "net", "pump")} if stages else {}),
    }


REPORT = old_report(
    "Spawning biomass from an adaptive CUFES survey",
    _headline,
    _effort,
    lambda result: given_parameters_notices(CufesSettings(**result["settings"])),
    _quantities,
    _blocks,
    _methods,
    _data,
)
