"""The diagnostics of single tows: those that move the estimate most, and those at the edge of the survey."""

import pandas as pd

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type, plural_message_type, sentences
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.verdict import INTERVAL_IS_ROUGH, Details, Outcome, column
from estimation.methods.daily.result import Cell, Verdict

MAX_TOWS_SHOWN = 5
# Shares of the total egg production, and of all the eggs.
MAX_CHANGE_FROM_ONE_TOW = 0.15
MAX_SHARE_AT_EDGE = 0.05

TOO_FEW_TOWS = message_type("influence.too_few_tows", "There are too few tows to repeat the estimate without one.")
HIGHER_WITHOUT = message_type("influence.higher", "Without tow {tow}, egg production would be {change:.0%} higher.")
LOWER_WITHOUT = message_type("influence.lower", "Without tow {tow}, egg production would be {change:.0%} lower.")
CHECK_THE_TOW = message_type(
    "influence.check_the_tow",
    "Check its counts, fraction sorted, time and area. If they are right, keep the tow. "
    "Dense patches of eggs are real, and excluding them underestimates the stock.",
)
NO_EDGE = message_type("edge.one_line", "The tows lie on one line, so every tow is at the edge.")
JUDGE_BY_MAP = message_type("edge.judge_by_map", "Use the map and earlier surveys to judge whether eggs were missed.")
EDGE_TOWS = plural_message_type(
    "edge.tows",
    "{count:,} tow is next to sea that was not surveyed.",
    "{count:,} tows are next to sea that was not surveyed.",
)
EDGE_WITHOUT_EGGS = message_type("edge.without_eggs", "No eggs were found there.")
EDGE_WITH_EGGS = plural_message_type(
    "edge.with_eggs",
    "{count:,} tow there had eggs, and it represents {share:.0%} of all the eggs.",
    "{count:,} tows there had eggs, and they represent {share:.0%} of all the eggs.",
)
EXTEND_THE_LINES = message_type(
    "edge.extend_the_lines",
    "Spawning probably continued outside the survey area. "
    "Treat the estimate as a minimum, and extend those lines in the next survey.",
)


def _tows_with_densities(analysis: Analysis) -> pd.DataFrame:
    return analysis.stations.tows.assign(eggs_per_m2=analysis.production.eggs_per_m2)


def check_influential_tows(analysis: Analysis, influence: pd.Series) -> Outcome:
    """Judge whether one tow moves egg production too far. `influence` is what `tow_influence` gives."""
    if influence.empty:
        return Outcome(Verdict.UNTESTED, TOO_FEW_TOWS(), INTERVAL_IS_ROUGH())
    eggs_per_m2 = _tows_with_densities(analysis).set_index("tow").eggs_per_m2
    rows: list[list[Cell]] = [
        [tow, float(eggs_per_m2[tow]), float(change)] for tow, change in influence.head(MAX_TOWS_SHOWN).items()
    ]
    columns = [column(_("Tow")), column(_("Eggs/m²"), ",.0f"), column(_("Production without it"), "+.1%")]
    largest_change = float(influence.iloc[0])
    details = Details({"largest": largest_change}, columns, rows)

    wording = HIGHER_WITHOUT if largest_change > 0 else LOWER_WITHOUT
    finding = wording(tow=influence.index[0], change=abs(largest_change))
    if abs(largest_change) > MAX_CHANGE_FROM_ONE_TOW:
        return Outcome(Verdict.CHECK, finding, CHECK_THE_TOW(), details)
    return Outcome(Verdict.PASS, finding, details=details)


def check_eggs_at_edge(analysis: Analysis) -> Outcome:
    """Judge whether so many eggs lie next to unsurveyed sea that the survey probably missed some spawning."""
    polygons = analysis.stations.polygons
    if polygons is None:
        return Outcome(Verdict.UNTESTED, NO_EDGE(), JUDGE_BY_MAP())
    tows = _tows_with_densities(analysis)[analysis.stations.has_polygon]
    eggs = (tows.eggs_per_m2 * tows.station_area_km2).fillna(0)
    is_at_edge = polygons.at_open_edge[polygons.layout.station_of_tow]
    edge_tows = tows.assign(share=eggs / eggs.sum())[is_at_edge]
    with_eggs = edge_tows[edge_tows.share > 0].sort_values("share", ascending=False, kind="stable")
    share = float(with_eggs.share.sum())

    columns = [column(_("Tow")), column(_("Eggs/m²"), ",.0f"), column(_("Share of all eggs"), ".1%")]
    rows = with_eggs[["tow", "eggs_per_m2", "share"]].head(MAX_TOWS_SHOWN).to_numpy().tolist()
    details = Details({"share": share}, columns, rows)
    eggs_found = EDGE_WITH_EGGS(count=len(with_eggs), share=share) if share else EDGE_WITHOUT_EGGS()
    finding = sentences(EDGE_TOWS(count=len(edge_tows)), eggs_found)
    if share > MAX_SHARE_AT_EDGE:
        return Outcome(Verdict.CHECK, finding, EXTEND_THE_LINES(), details)
    return Outcome(Verdict.PASS, finding, details=details)
