"""The figures of egg production and fecundity."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from estimation.methods.common.warnings import WHOLE_SURVEY
from estimation.methods.daily.result import Result
from estimation.reports.figures.parts import root_axis, roots
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Area, Axis, Figure, Line, Points
from estimation.reports.numbers import rounded

_FORMULAS = {
    "linear": "{a} {sign} {size}·w",
    "weighted": "{a} {sign} {size}·w",
    "power": "{a}·w^{b}",
    "exponential": "{a}·exp({b}·w)",
}
_FITS = {
    "count": "Count model",
    "nonlinear": "Least squares",
    "stage_density": "Stage densities",
    "first_stage": "Stage 1, allowing for deaths",
}


def _band(x: Sequence[float], low: Sequence[float], high: Sequence[float]) -> Area:
    ring = [*zip(x, low, strict=True), *reversed([*zip(x, high, strict=True)])]
    return Area("95% band", [ring], BLUE, opacity=0.2)


def mortality_figures(result: Result) -> list[Figure]:
    regions = {region["name"]: region for region in result["regions"]}
    days = result["evidence"]["egg_observations"]
    return [
        _mortality_figure(f"mortality-{number}", fitted, regions[fitted["region"]], days)
        for number, fitted in enumerate(result["evidence"]["mortality"], 1)
    ]


def _mortality_figure(key: str, fitted: dict[str, Any], region: dict[str, Any], all_days: dict[str, Any]) -> Figure:
    curve, means = fitted["curve"], fitted["means"]
    columns = (all_days[name] for name in ("region", "tow", "age_h", "eggs_per_m2"))
    days = [day for name, *day in zip(*columns, strict=True) if name == region["name"]]
    # A few rich patches would otherwise press the curve flat against the axis.
    top = max(min(max(eggs for _, _, eggs in days), 6 * max(means["eggs_per_m2"])), *curve["high"])

    def points(name: str, chosen: list[list[Any]], size: float, marker: str) -> list[Points]:
        hover = [f"Tow {tow}: {rounded(eggs)} eggs/m² at {age_h:.0f} h" for tow, age_h, eggs in chosen]
        heights = roots([min(eggs, top) for _, _, eggs in chosen])
        ages_h, tows = [day[1] for day in chosen], [("tow", day[0]) for day in chosen]
        return [Points(name, ages_h, heights, GREY, size, marker, 0.6, hover, tows)] if chosen else []

    p0, z = (rounded(region[name]["estimate"]) for name in ("p0_per_m2", "z_per_day"))
    above = [day for day in days if day[2] > top]
    mean_hover = [f"Mean: {rounded(eggs)} eggs/m²" for eggs in means["eggs_per_m2"]]
    return Figure(
        key,
        "Egg mortality curve" + ("" if region["name"] == WHOLE_SURVEY else f": {region['name']}"),
        f"P₀ = {p0} eggs/m² per day and Z = {z} per day, from {region['tows_used']:,} tows. Each of the "
        + f"{len(days):,} points is "
        + ("a stage, per day that it lasts," if "stage" in all_days else "the eggs of one night")
        + " in one tow."
        + (
            f" Above the scale: {len(above):,}, up to {rounded(max(day[2] for day in above))} eggs/m²." if above else ""
        ),
        Axis("Age (h)", (0, max(curve["x"]) * 1.02)),
        root_axis("Eggs per m² (square-root scale)", top),
        [
            *points("Samples", [day for day in days if day[2] <= top], 3.5, "circle"),
            *points("Above the scale", above, 5, "triangle"),
            _band(curve["x"], roots(curve["low"]), roots(curve["high"])),
            Line("Fitted curve", curve["x"], roots(curve["y"]), BLUE),
            Points(
                "Half-day means", means["age_h"], roots(means["eggs_per_m2"]), ORANGE, 8, "diamond", hover=mean_hover
            ),
        ],
    )


def residual_figure(days: dict[str, Any]) -> Figure:
    rows = [row for row, fitted in enumerate(days["fitted_per_m2"]) if fitted]
    age_h, ratios = (
        [days["age_h"][row] for row in rows],
        [days["eggs_per_m2"][r] / days["fitted_per_m2"][r] for r in rows],
    )
    tows = [("tow", days["tow"][row]) for row in rows]
    hover = [f"Tow {tow}: {ratio:.1f} times the curve" for (_, tow), ratio in zip(tows, ratios, strict=True)]
    weights = np.array([days["station_area_km2"][row] * days["present"][row] for row in rows])
    band = np.unique((np.array(age_h) - min(age_h)) // 6, return_inverse=True)[1]
    mean_h, mean = (np.bincount(band, weights * values) / np.bincount(band, weights) for values in (age_h, ratios))
    return Figure(
        "residuals",
        "Residuals",
        "Eggs seen over eggs fitted. Patchy eggs give many zeros and a long upper tail; the means should stay near 1.",
        Axis("Age (h)", (0, max(age_h) * 1.02)),
        root_axis("Seen / fitted (square-root scale)", max(*ratios, 2)),
        [
            Points("Samples", age_h, roots(ratios), GREY, 3.5, "circle", 0.6, hover, tows),
            Line("On the curve", [0, max(age_h) * 1.02], [1, 1], BLUE),
            Points(
                "6 h means",
                mean_h.tolist(),
                roots(mean.tolist()),
                ORANGE,
                7,
                "diamond",
                hover=[f"Mean: {m:.2f}" for m in mean],
            ),
        ],
    )


def p0_by_z_figure(profile: dict[str, Any]) -> Figure:
    z_per_day, (used_z, se, used_p0) = profile["z_per_day"], profile["used"]
    lines = [
        Line(_FITS[fit], z_per_day, p0, GREY if number else BLUE, dashed=bool(number))
        for number, (fit, p0) in enumerate(profile["lines"].items())
    ]
    top = 1.05 * max(used_p0, *(max(p0) for p0 in profile["lines"].values()))
    band = _band([used_z - se, used_z + se], [0, 0], [top, top])
    hover = [f"Z {rounded(used_z)} per day, P₀ {rounded(used_p0)} eggs/m² per day"]
    return Figure(
        "p0-by-z",
        "P₀ against Z",
        "The P₀ that these tows give if Z is fixed at each value. Biomass is in proportion to it.",
        Axis("Egg mortality, Z (per day)", (z_per_day[0] - 0.02, z_per_day[-1])),
        Axis("P₀ (eggs/m² per day)", (0, top)),
        [
            *([replace(band, name="Z ± 1 standard error", opacity=0.12)] if se else []),
            *lines,
            Points("This estimate", [used_z], [used_p0], ORANGE, 9, "diamond", hover=hover),
        ],
    )


def concentration_figure(result: Result) -> Figure:
    """For a species with no mortality curve: how much of the production rests on a few tows."""
    tows = result["evidence"]["egg_observations"]
    eggs = np.multiply(tows["eggs_per_m2_per_day"], tows["station_area_km2"])
    order = np.argsort(-eggs, kind="stable")
    share = 100 * eggs[order] / eggs.sum()
    rank, running = list(range(1, len(eggs) + 1)), np.cumsum(share).tolist()
    hover = [f"Tow {tows['tow'][row]}: {percent:.1f}%" for row, percent in zip(order, share, strict=True)]
    return Figure(
        "concentration",
        "Egg production by tow",
        "This species spawns round the clock, so no mortality curve is fitted: production is stage 1 eggs over "
        f"that stage's duration. Half of it comes from the richest {sum(r < 50 for r in running) + 1:,} "
        f"of {len(eggs):,} tows.",
        Axis("Tows, richest first", (0, len(eggs) * 1.02)),
        Axis("Running share of production (%)", (0, 104)),
        [
            Line("Running share", [0, *rank], [0, *running], BLUE),
            Points("Tows", rank, running, INK, 3.5, hover=hover, records=[("tow", tows["tow"][row]) for row in order]),
        ],
    )


def fecundity_figure(line: dict[str, Any]) -> Figure:
    females, curve = line["females"], line["curve"]
    a, b = line["coefficients"]
    formula = _FORMULAS[line["form"]].format(
        a=rounded(a, 4), b=rounded(b, 4), sign="−" if b < 0 else "+", size=rounded(abs(b), 4)
    )
    hover = [
        f"Fish {label}: {batch:,.0f} eggs"
        for label, batch in zip(females["label"], females["batch_fecundity"], strict=True)
    ]
    return Figure(
        "fecundity",
        "Batch fecundity",
        f"Eggs per batch = {formula}, where w is live ovary-free weight in g. Fitted to {len(hover):,} females.",
        Axis("Ovary-free weight (g)"),
        Axis("Batch fecundity (eggs)"),
        [
            Points(
                "Females",
                females["ovary_free_g"],
                females["batch_fecundity"],
                INK,
                5,
                opacity=0.65,
                hover=hover,
                records=[("fish", label) for label in females["label"]],
            ),
            _band(curve["x"], curve["low"], curve["high"]),
            Line("Fitted line", curve["x"], curve["y"], BLUE),
        ],
    )
