"""The figures of a CUFES survey."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from estimation.methods.cufes.age_groups import YOLK_SAC
from estimation.methods.cufes.variogram import Spherical
from estimation.methods.daily.result import Result
from estimation.reports.figures.map import chart_around
from estimation.reports.figures.parts import root_axis, roots, rows_in, upright_bars
from estimation.reports.figures.shapes import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    PALE_GREY,
    Area,
    Axis,
    Figure,
    Label,
    Line,
    Points,
)
from estimation.reports.numbers import rounded
from surveys.domain.cruise import Row


def _at(name: str, places: Sequence[Row], kind: str, hover: list[str], *look: Any) -> Points:
    x, y = ([place[key] for place in places] for key in ("longitude", "latitude"))
    colour, size, marker = look
    return Points(name, x, y, colour, size, marker, 0.8, hover, [(kind, place[kind]) for place in places])


def track_figure(
    samples: Sequence[Row], tows: Sequence[Row], threshold: float, outlines: dict[str, Any], last: Sequence[Row] = ()
) -> Figure:
    """`last` is the sample to mark as the ship's place."""
    classes = [
        ("Not counted", INK, 4.0, "cross"),
        ("No eggs", GREY, 2.5, "circle"),
        (f"Under {threshold:g} eggs/min", BLUE, 4.0, "circle"),
        (f"{threshold:g}–{5 * threshold:g} eggs/min", ORANGE, 6.5, "circle"),
        (f"{5 * threshold:g} or more eggs/min", ORANGE, 10.0, "circle"),
    ]
    members: list[list[Row]] = [[] for _ in classes]
    for sample in samples:
        rate = sample["eggs_per_min"]
        members[0 if rate is None else 1 + (rate > 0) + (rate >= threshold) + (rate >= 5 * threshold)].append(sample)

    def hover(chosen: Sequence[Row]) -> list[str]:
        return [f"Sample {sample['sample']}: {rounded(sample['eggs_per_min'])} eggs/min" for sample in chosen]

    ends = {s["transect"]: s for s in sorted(samples, key=lambda s: -s["longitude"]) if s["transect"]}
    reach = max(np.ptp([sample["longitude"] for sample in samples]) / 25, 0.02)
    return chart_around(
        [*samples, *tows],
        ("track", "Eggs along the track", "Each CUFES sample at its middle. The labels name the transects."),
        [
            Area(
                f"{name.capitalize()} density", [ring for polygon in outlines.get(name, []) for ring in polygon], *look
            )
            for name, look in (("low", (PALE_GREY, GREY)), ("high", (PALE_BLUE, BLUE)))
        ],
        [
            *(
                _at(name, chosen, "sample", hover(chosen), *look)
                for (name, *look), chosen in zip(classes, members, strict=True)
            ),
            _at("Net tow", tows, "tow", [f"Tow {tow['tow']}" for tow in tows], INK, 2, "diamond"),
            _at("Last sample", last, "sample", hover(last), INK, 14, "triangle"),
        ],
        [Label(name[:12], end["longitude"] - reach, end["latitude"]) for name, end in list(ends.items())[:40]],
    )


def strata_figure(result: Result) -> Figure:
    chart = result["evidence"]["map"]
    return track_figure(
        rows_in(chart["samples"]), rows_in(chart["tows"]), result["threshold_per_min"], chart["outlines"]
    )


def mortality_figure(result: Result) -> Figure:
    groups, layers = result["age_groups"], list[Line | Points]()
    for name, fit in result["fits"].items():
        is_used = name == result["settings"]["fit"]
        layers.append(
            Line(
                f"{name.capitalize()} fit",
                fit["curve"]["age_days"],
                fit["curve"]["per_m2"],
                BLUE if is_used else GREY,
                not is_used,
            )
        )
    for name, colour, marker in (("Eggs", INK, "circle"), (YOLK_SAC, ORANGE, "diamond")):
        if chosen := [group for group in groups if group["group"].startswith(name)]:
            x, y = ([group[key] for group in chosen] for key in ("age_days", "per_m2"))
            spans = [(max(g["per_m2"] - g["se_per_m2"], 0), g["per_m2"] + g["se_per_m2"]) for g in chosen]
            hover = [f"{group['group']}: {rounded(group['per_m2'])} per m²" for group in chosen]
            layers += [upright_bars(name, x, spans, colour), Points(name, x, y, colour, 7, marker, hover=hover)]
    top = max(value for layer in layers for value in layer.y if value is not None)
    return Figure(
        "mortality",
        "Mortality curve in the high-density stratum",
        "Means over the transects, ± 1 standard error. The solid line is the fit in use.",
        Axis("Age (days)", (0, 1.08 * max(group["age_days"] for group in groups))),
        Axis("Production (per m² and day)", (0, 1.05 * top or 1)),
        layers,
    )


def variogram_figure(variogram: dict[str, Any]) -> Figure:
    looks = ((BLUE, 7, "circle"), (GREY, 5, "diamond"), (ORANGE, 6, "triangle"), (GREY, 5, "cross"))
    layers: list[Line | Points] = []
    for found, look in zip(variogram["directions"], looks, strict=True):
        hover = [f"{pairs:,.0f} pairs" for pairs in found["pairs"]]
        name = f"{found['degrees']}°" + {0: ", along", 90: ", across"}.get(found["degrees"], "")
        layers += [Points(name, found["lag_km"], found["semivariance"], *look, hover=hover)] * bool(hover)
    longest_km, top = (max((v for layer in layers for v in getattr(layer, key)), default=0) or 1 for key in "xy")
    if variogram["spherical"]:
        lag_km = np.linspace(0, longest_km, 60)
        layers.append(
            Line("Spherical fit", lag_km.tolist(), Spherical(**variogram["spherical"]).at(lag_km).tolist(), BLUE)
        )
    return Figure(
        "variogram",
        "Variograms of the detrended log density",
        f"Directions are clockwise from the transects, which run {variogram['bearing_deg']:.0f}° from north. "
        "The curve is fitted along them, and levels off at the patch size.",
        Axis("Distance (km)", (0, 1.03 * longest_km)),
        Axis("Semivariance of ln(eggs/min + 1)", (0, 1.1 * top)),
        layers,
    )


def _pairs_figure(
    words: tuple[str, str, str],
    x: tuple[str, list[float]],
    y: tuple[str, list[float]],
    line: tuple[str, float],
    samples: list[str],
) -> Figure:
    hover, records = [f"Sample {code}" for code in samples], [("sample", code) for code in samples]
    most_x, most_y = (max(values) or 1 for _, values in (x, y))
    return Figure(
        *words,
        root_axis(f"{x[0]} (square-root scale)", most_x),
        root_axis(y[0], most_y),
        [
            Points("Pairs", roots(x[1]), roots(y[1]), GREY, 4, "circle", 0.7, hover, records),
            Line(line[0], roots([0, most_x]), roots([0, line[1] * most_x]), BLUE),
        ],
    )


def catch_figure(found: dict[str, Any]) -> Figure:
    pairs, ratio = found["pairs"], found["ratio"]["estimate"]
    caption = f"{len(pairs['tow']):,} tows, each with its nearest sample. The line is Σxy/Σx² = {rounded(ratio)}."
    x, y = ("Net, eggs per 0.05 m²", pairs["eggs_per_tow"]), ("CUFES, eggs/min", pairs["eggs_per_min"])
    return _pairs_figure(("catch", "CUFES against the net", caption), x, y, ("Catch ratio", ratio), pairs["sample"])


def counts_figure(found: dict[str, Any]) -> Figure:
    pairs = found["pairs"]
    caption = f"{len(pairs['sample']):,} samples, of which {found['equal']:,} have equal counts."
    x, y = ("Laboratory, eggs", pairs["total_eggs"]), ("At sea, eggs", pairs["eggs_at_sea"])
    return _pairs_figure(("counts", "Ship against laboratory", caption), x, y, ("Equal counts", 1), pairs["sample"])
