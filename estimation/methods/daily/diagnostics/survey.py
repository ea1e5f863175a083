"""Diagnostics of where the samples lay: single tows, the survey's edge, and its regions."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import WarningLog, counted
from estimation.methods.daily.adults.estimates import adult_parameters
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.verdict import CHECK, LEVEL, PASS, UNTESTED, Diagnostic, p_text
from estimation.methods.daily.parameters import ADULT_PARAMETERS, PARAMETERS, Z, name_of
from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.significance import p_of_equal_means
from surveys.domain.positions import unwrapped

SHOWN = 5
MAX_FROM_ONE_TOW, MAX_AT_EDGE = 0.15, 0.05
MIN_TRAWLS_TO_HALVE = 8


def _tows(analysis: Analysis) -> pd.DataFrame:
    return analysis.stations.tows.assign(eggs_per_m2=analysis.production.eggs_per_m2)


def influential_tows(analysis: Analysis, influence: pd.Series) -> Diagnostic:
    report = partial(Diagnostic, "influential_tows", "The most influential tows")
    if influence.empty:
        return report(UNTESTED, "There are too few tows to leave one out.", "Treat the interval as rough.")
    eggs_per_m2 = _tows(analysis).set_index("tow").eggs_per_m2
    rows = [[tow, float(eggs_per_m2[tow]), float(change)] for tow, change in influence[:SHOWN].items()]
    tow, _, change = rows[0]
    finding = f"Without tow {tow}, egg production would be {abs(change):.0%} {'higher' if change > 0 else 'lower'}."
    step = (
        "Check its counts, fraction sorted, time and area. If they are right, keep it: rich patches are real, "
        "and dropping them understates the stock."
    )
    verdict = CHECK if abs(change) > MAX_FROM_ONE_TOW else PASS
    columns = [("Tow", ""), ("Eggs/m²", ",.0f"), ("Production without it", "+.1%")]
    return report(verdict, finding, step if verdict == CHECK else "None needed.", {"largest": change}, columns, rows)


def eggs_at_edge(analysis: Analysis) -> Diagnostic:
    report = partial(Diagnostic, "eggs_at_edge", "Eggs at the edge of the survey")
    stations, polygons = analysis.stations, analysis.stations.polygons
    if polygons is None:
        return report(
            UNTESTED, "The tows lie on one line, which has no inside.", "Judge by the map and earlier surveys."
        )
    tows = _tows(analysis)[stations.has_polygon]
    eggs = (tows.eggs_per_m2 * tows.station_area_km2).fillna(0)
    edge = tows.assign(share=eggs / eggs.sum())[polygons.at_open_edge[polygons.layout.station_of_tow]]
    positive = edge[edge.share > 0].sort_values("share", ascending=False, kind="stable")
    share = float(positive.share.sum())
    finding = f"{len(positive):,} of the {counted(len(edge), 'tow')} that face unsurveyed sea had eggs"
    finding += f", and they stand for {share:.0%} of all the eggs." if share else "."
    step = (
        "Spawning probably went on beyond the survey, so treat the estimate as a minimum, "
        "and extend those lines next time."
    )
    rows = positive[["tow", "eggs_per_m2", "share"]][:SHOWN].to_numpy().tolist()
    columns = [("Tow", ""), ("Eggs/m²", ",.0f"), ("Share of all eggs", ".1%")]
    verdict = CHECK if share > MAX_AT_EDGE else PASS
    return report(verdict, finding, step if verdict == CHECK else "None needed.", {"share": share}, columns, rows)


def between_regions(analysis: Analysis) -> Diagnostic:
    report = partial(Diagnostic, "between_regions", "Differences between regions")
    are_separate = len(analysis.parameters) > 1
    parts, noun = _parts(analysis)
    tests, rows = {}, []
    for key in (*ADULT_PARAMETERS, Z):
        means = {name: estimates[key] for name, estimates in parts.items() if key in estimates}
        if len(means) > 1:
            tests[key] = p_of_equal_means(list(means.values()))
            values = (means[name].value if name in means else None for name in parts)
            rows.append([f"{PARAMETERS[key][0]} ({PARAMETERS[key][2]})", *values, tests[key]])
    if not tests:
        if analysis.adults is None:
            return report(UNTESTED, "No adult parameter is measured on this cruise's fish.", "None needed.")
        return report(
            UNTESTED, "There are too few trawls to compare parts of the survey.", "Two regions need 2 trawls each."
        )
    columns = [("Parameter", ""), *((name, "digits") for name in parts), ("P", ".3f")]
    details = ({f"p_{key}": p for key, p in tests.items()}, columns, rows)
    if differing := [f"{name_of(key)} ({p_text(p)})" for key, p in tests.items() if p < LEVEL]:
        finding = f"The {noun} differ in {' and '.join(differing)}."
        if are_separate:
            return report(PASS, finding, "Keep the regions separate, as they are.", *details)
        how = "Estimate them separately" if noun == "regions" else "Draw regions on the map"
        return report(CHECK, finding, f"{how}, and compare: pooling is biased unless trawls follow the fish.", *details)
    finding = f"The {noun} do not differ clearly in any parameter (smallest {p_text(min(tests.values()))})."
    return report(PASS, finding, "Pooling them may be more precise." if are_separate else "None needed.", *details)


def _parts(analysis: Analysis) -> tuple[dict[str, dict[str, Estimate]], str]:
    """The measured parameters of each region; without regions, of each half of the trawls."""
    trawls, parameters, noun = analysis.cruise.trawls, analysis.parameters, "regions"
    if len(parameters) == 1 and analysis.adults:
        names = trawls.region
        if names.nunique() < 2:
            names, noun = _halves(trawls, analysis.stations.centre_longitude), "two halves of the survey"
        settings = replace(analysis.settings, trawl_weighting="subsample")
        parameters = {
            name: adult_parameters(analysis.adults, chosen, name, settings, WarningLog())
            for name, chosen in trawls.groupby(names)
        }
    parts = {name: {key: mean.estimate for key, mean in found.means.items()} for name, found in parameters.items()}
    for curve, regions in analysis.production.curves:
        if len(regions) == 1 and regions[0] in parts and not curve.stated_share:
            parts[regions[0]][Z] = curve.z
    return parts, noun


def _halves(trawls: pd.DataFrame, centre_longitude: float) -> pd.Series:
    """Split across the longer side."""
    placed = trawls.dropna(subset="latitude")
    if len(placed) < MIN_TRAWLS_TO_HALVE:
        return pd.Series(None, trawls.index, dtype=object)
    east = unwrapped(placed.longitude, centre_longitude) * np.cos(np.radians(placed.latitude.mean()))
    along, names = (
        (east, ("West", "East")) if east.std() > placed.latitude.std() else (placed.latitude, ("South", "North"))
    )
    return (along > along.median()).map(dict(zip((False, True), names, strict=True))).reindex(trawls.index)
