"""The tool that predicts the CV of biomass for other numbers of tows and trawls, and splits a budget between them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import Analysis, analyse, why_no_biomass
from estimation.methods.daily.method import METHOD
from estimation.methods.statistics.estimates import FloatArray
from estimation.planning.effort import MIN_TOWS, MIN_TRAWLS, Precision, budget_splits, simulate_precision
from estimation.reports.blocks import KeyFigure, Paragraph, TextTable, numbers_table
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Line, Points
from estimation.reports.numbers import MISSING, rounded
from estimation.studies.outcome import Outcome
from estimation.studies.tool import SETTINGS, Inputs, Tool
from surveys.domain.cruise import CruiseTables, rows_of
from surveys.domain.shoreline import land_within

# The table has these multiples of the earlier cruise's tows and trawls.
TABLE_MULTIPLES = (0.5, 0.75, 1, 1.5, 2, 3)
_HALF = TABLE_MULTIPLES.index(0.5)
_SAME = TABLE_MULTIPLES.index(1)
_DOUBLE = TABLE_MULTIPLES.index(2)
# One cruise says little about a survey that is much larger than itself.
MAX_MULTIPLE = 10
_SIMULATED_MULTIPLES = np.array([0.1, 0.2, 0.35, *TABLE_MULTIPLES, 5, MAX_MULTIPLE])
# Splits whose CV is within this multiple of the best are called nearly as good.
_NEARLY_BEST = 1.05
# Splits whose CV is over this multiple of the best are not drawn.
_WORST_DRAWN = 2.5

SIMULATION = _("Simulation")

NO_BIOMASS = message_type("effort.no_biomass", "Cruise {cruise} gives no biomass by itself, so choose another cruise.")
BUDGET_OUT_OF_RANGE = message_type(
    "effort.budget_out_of_range",
    "That budget is too far from this cruise's cost of {cost:,.10g} for a prediction. "
    "Try a budget from a tenth of that cost to {multiple} times that cost.",
)
BEST_USE = message_type("effort.best_use", "Best use of {budget:,.10g}")
TOWS_AND_TRAWLS = message_type("effort.tows_and_trawls", "{tows:,.0f} tows, {trawls:,.0f} trawls")
TRAWL_COUNT = plural_message_type("effort.trawl_count", "{count:,} trawl", "{count:,} trawls")
TARGET_MISSED = message_type(
    "effort.target_missed", "A CV of {cv:.1%} cannot be reached with this budget. It needs a budget of about {budget}."
)
NEARLY_BEST_SPLITS = message_type(
    "effort.nearly_best",
    "From {low:,.0f} to {high:,.0f} trawls, with the rest of the budget spent on tows, the CV is at most {multiple:g} "
    "times the best CV.",
)
MORE_EFFORT = message_type(
    "effort.more_effort",
    "Cruise {cruise}, with {tows:,} tows and {trawls:,} trawls, has a CV of {cv}. Twice as many tows would give "
    "{cv_more_tows}, and twice as many trawls would give {cv_more_trawls}.",
)
TABLE_NOTE = message_type(
    "effort.table_note",
    "Each CV is from {replicates:,} simulated surveys. “{missing}” means that too many of them gave no estimate.",
)
CAUTION = _(
    "The prediction holds if the next survey meets eggs that are as patchy, and fish that are as varied, as this one "
    "did. One cruise is only a rough guide to that, so try other cruises too."
)


@dataclass(frozen=True)
class EffortSettings(MethodSettings):
    """The costs, the budget and the size of the simulation. The two costs have no default, and must be given."""

    tow_cost: float = setting(
        None,
        Option(
            SETTINGS,
            _("Cost of a tow"),
            _("Include its sorting and staging. Use any unit, such as ship hours."),
            low=0.001,
            high=1e9,
        ),
    )
    trawl_cost: float = setting(
        None, Option(SETTINGS, _("Cost of a trawl"), _("Include the work on its fish."), low=0.001, high=1e9)
    )
    budget: float | None = setting(
        None, Option(SETTINGS, _("Budget"), low=0.001, high=1e12, blank=_("The earlier cruise's cost"))
    )
    target_cv: float | None = setting(
        None, Option(SETTINGS, _("Target CV"), _("Type 0.2 for 20%."), low=0.005, high=1, blank=_("None"))
    )
    replicates: int = setting(2000, Option(SIMULATION, _("Surveys of each size"), low=200, high=50_000, kind=int))
    seed: int = setting(1, Option(SIMULATION, _("Seed"), high=2**53, kind=int))


class _Splits(NamedTuple):
    """The ways to spend the budget, with the CV of biomass of each. A CV is NaN beyond the simulated sizes."""

    tows: FloatArray
    trawls: FloatArray
    cv: FloatArray

    @property
    def best(self) -> int:
        """The index of the split with the lowest CV."""
        return int(np.nanargmin(self.cv))

    def near_best(self, multiple: float) -> "_Splits":
        """Return the splits whose CV is at most this multiple of the lowest."""
        is_near = self.cv <= multiple * self.cv[self.best]
        return _Splits(self.tows[is_near], self.trawls[is_near], self.cv[is_near])


class _EffortGrid(NamedTuple):
    """The CV of biomass at each of `TABLE_MULTIPLES` of the earlier cruise's tows (rows) and trawls (columns)."""

    tows: FloatArray
    trawls: FloatArray
    cv: FloatArray


def _predict_precision(inputs: Inputs[EffortSettings]) -> Outcome:
    settings = inputs.settings
    (cruise,) = inputs.cruises
    analysis = _analysis_as_one_region(cruise)
    tow_count = len(analysis.cruise.tows)
    trawl_count = len(analysis.cruise.trawls)
    cruise_cost = tow_count * settings.tow_cost + trawl_count * settings.trawl_cost
    budget = settings.budget or cruise_cost
    tows, trawls = budget_splits(budget, settings.tow_cost, settings.trawl_cost)
    precision = simulate_precision(
        analysis,
        tows=_sizes_to_simulate(tow_count, MIN_TOWS),
        trawls=_sizes_to_simulate(trawl_count, MIN_TRAWLS),
        replicates=settings.replicates,
        seed=settings.seed,
        on_progress=inputs.on_progress,
    )
    splits = _Splits(tows, trawls, precision.cv_of_biomass(tows, trawls))
    if not np.isfinite(splits.cv).any():
        raise EstimateError(BUDGET_OUT_OF_RANGE(cost=cruise_cost, multiple=MAX_MULTIPLE))
    grid = _effort_grid(precision, tow_count, trawl_count)

    best = splits.best
    drawn_splits = splits.near_best(_WORST_DRAWN)
    highest_cv = float(np.nanmax([*grid.cv.ravel(), *drawn_splits.cv]))
    cv_axis = Axis(_("CV of biomass (%)"), (0, 110 * highest_cv))
    return Outcome(
        figures=[
            KeyFigure(BEST_USE(budget=budget), TOWS_AND_TRAWLS(tows=tows[best], trawls=trawls[best])),
            KeyFigure(_("CV of biomass"), _cv_text(splits.cv[best])),
        ],
        points=_summary_points(cruise.code, splits, grid, budget, settings.target_cv),
        blocks=[_splits_figure(drawn_splits, cv_axis), _tows_figure(grid, cv_axis), _table(grid, settings.replicates)],
        data=_data(splits, grid),
    )


def _analysis_as_one_region(cruise: CruiseTables) -> Analysis:
    warning_log = WarningLog()
    analysis = analyse(cruise, METHOD.settings_from({"regions": "pooled"}), land_within, warning_log)
    if not analysis.total:
        raise EstimateError(sentences(NO_BIOMASS(cruise=cruise.code), *why_no_biomass(warning_log)))
    return analysis


def _sizes_to_simulate(earlier_size: int, min_size: int) -> FloatArray:
    return np.unique(np.maximum((earlier_size * _SIMULATED_MULTIPLES).round(), min_size))


def _effort_grid(precision: Precision, tow_count: int, trawl_count: int) -> _EffortGrid:
    tows = (tow_count * np.array(TABLE_MULTIPLES)).round()
    trawls = (trawl_count * np.array(TABLE_MULTIPLES)).round()
    return _EffortGrid(tows, trawls, precision.cv_of_biomass(tows[:, None], trawls))


def _cv_text(cv: float) -> str:
    return f"{cv:.1%}" if np.isfinite(cv) else MISSING


def _summary_points(
    cruise_code: str, splits: _Splits, grid: _EffortGrid, budget: float, target_cv: float | None
) -> list[Paragraph]:
    points = []
    best_cv = splits.cv[splits.best]
    if target_cv and best_cv > target_cv:
        # A CV falls with the square root of the effort.
        budget_needed = budget * (best_cv / target_cv) ** 2
        points.append(Paragraph(_("Target"), TARGET_MISSED(cv=target_cv, budget=rounded(budget_needed, 2))))
    trawls = splits.near_best(_NEARLY_BEST).trawls
    more_effort = MORE_EFFORT(
        cruise=cruise_code,
        tows=int(grid.tows[_SAME]),
        trawls=int(grid.trawls[_SAME]),
        cv=_cv_text(grid.cv[_SAME, _SAME]),
        cv_more_tows=_cv_text(grid.cv[_DOUBLE, _SAME]),
        cv_more_trawls=_cv_text(grid.cv[_SAME, _DOUBLE]),
    )
    return [
        *points,
        Paragraph(_("Best split"), NEARLY_BEST_SPLITS(low=trawls.min(), high=trawls.max(), multiple=_NEARLY_BEST)),
        Paragraph(_("More effort"), more_effort),
        Paragraph(_("Before you use this"), CAUTION),
    ]


def _splits_figure(splits: _Splits, cv_axis: Axis) -> Figure:
    trawls = splits.trawls.tolist()
    cv_percent = (100 * splits.cv).tolist()
    return Figure(
        key="split",
        title=_("Splitting the budget"),
        caption=_("The part of the budget that is not spent on trawls is spent on tows."),
        x=Axis(_("Trawls")),
        y=cv_axis,
        layers=[
            Line(_("The budget"), trawls, cv_percent, BLUE),
            Points(_("Best"), [trawls[splits.best]], [cv_percent[splits.best]], ORANGE, size=9, marker="diamond"),
        ],
    )


def _tows_figure(grid: _EffortGrid, cv_axis: Axis) -> Figure:
    lines = []
    for column, colour in {_HALF: GREY, _SAME: BLUE, _DOUBLE: INK}.items():
        cv_percent = [100 * cv if np.isfinite(cv) else None for cv in grid.cv[:, column].tolist()]
        name = TRAWL_COUNT(count=int(grid.trawls[column]))
        lines.append(Line(name, grid.tows.tolist(), cv_percent, colour, dashed=column != _SAME))
    return Figure(
        key="effort",
        title=_("The effect of more tows"),
        caption=_("The solid line has as many trawls as the earlier cruise."),
        x=Axis(_("Tows")),
        y=cv_axis,
        layers=lines,
    )


def _table(grid: _EffortGrid, replicates: int) -> TextTable:
    return numbers_table(
        title=_("CV of biomass"),
        headings=[_("Tows"), *(TRAWL_COUNT(count=int(trawls)) for trawls in grid.trawls)],
        rows=[[f"{tows:,.0f}", *map(_cv_text, cvs)] for tows, cvs in zip(grid.tows, grid.cv, strict=True)],
        note=TABLE_NOTE(replicates=replicates, missing=MISSING),
    )


def _data(splits: _Splits, grid: _EffortGrid) -> dict[str, list[DataRow]]:
    best = splits.best
    best_row = {"tows": float(splits.tows[best]), "trawls": float(splits.trawls[best]), "cv": float(splits.cv[best])}
    tows, trawls = np.meshgrid(grid.tows, grid.trawls, indexing="ij")
    by_effort = pd.DataFrame({"tows": tows.ravel(), "trawls": trawls.ravel(), "cv": grid.cv.ravel()})
    return {"best": [best_row], "by_effort": rows_of(by_effort)}


EFFORT = Tool(
    title=_("Precision from more tows and trawls"),
    about=_(
        "Uses an earlier cruise to simulate the CV of biomass for other numbers of tows and trawls, "
        "and finds the best way to split a budget."
    ),
    calculate=_predict_precision,
    settings_class=EffortSettings,
    max_cruises=1,
)
