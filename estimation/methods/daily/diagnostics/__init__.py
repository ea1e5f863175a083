"""Checks of an estimate, each with a verdict and a next step. None of them changes the estimate."""

import pandas as pd

from epmsite.text import as_message
from epmsite.text import gettext_lazy as _
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics import (
    adults,
    convergence,
    disintegrated,
    dispersion,
    misread,
    regions,
    residuals,
    tows,
)
from estimation.methods.daily.diagnostics.verdict import NONE_NEEDED, Outcome
from estimation.methods.daily.result import Diagnostic, DiagnosticCode

TITLES = {
    DiagnosticCode.CONVERGENCE: _("Convergence"),
    DiagnosticCode.RESIDUALS: _("Residuals"),
    DiagnosticCode.INFLUENTIAL_TOWS: _("The most influential tows"),
    DiagnosticCode.EGGS_AT_EDGE: _("Eggs at the edge of the survey"),
    DiagnosticCode.DISPERSION: _("Dispersion by egg age"),
    DiagnosticCode.DISINTEGRATED_EGGS: _("Disintegrated eggs"),
    DiagnosticCode.MISREAD_STAGES: _("Misread stages"),
    DiagnosticCode.HYDRATED_FEMALES: _("Number of hydrated females"),
    DiagnosticCode.DAY_0_OVERSAMPLING: _("Day-0 oversampling"),
    DiagnosticCode.SEX_RATIO_BY_HOUR: _("Sex ratio by hour"),
    DiagnosticCode.DAY_1_AGAINST_DAY_2: _("Day 1 against day 2"),
    DiagnosticCode.BETWEEN_REGIONS: _("Differences between regions"),
}


def diagnose(analysis: Analysis, influence: pd.Series) -> list[Diagnostic]:
    """Return every diagnostic of an analysis. `influence` is what `tow_influence` gives."""
    outcomes = {
        DiagnosticCode.CONVERGENCE: convergence.check_convergence(analysis),
        DiagnosticCode.RESIDUALS: residuals.check_residuals(analysis),
        DiagnosticCode.INFLUENTIAL_TOWS: tows.check_influential_tows(analysis, influence),
        DiagnosticCode.EGGS_AT_EDGE: tows.check_eggs_at_edge(analysis),
        DiagnosticCode.DISPERSION: dispersion.check_dispersion(analysis),
        DiagnosticCode.DISINTEGRATED_EGGS: disintegrated.check_disintegrated_eggs(analysis),
        DiagnosticCode.MISREAD_STAGES: misread.check_misread_stages(analysis),
        DiagnosticCode.HYDRATED_FEMALES: adults.check_hydrated_females(analysis),
        DiagnosticCode.DAY_0_OVERSAMPLING: adults.check_day_0_oversampling(analysis),
        DiagnosticCode.SEX_RATIO_BY_HOUR: adults.check_sex_ratio_by_hour(analysis),
        DiagnosticCode.DAY_1_AGAINST_DAY_2: adults.check_day_1_against_day_2(analysis),
        DiagnosticCode.BETWEEN_REGIONS: regions.check_between_regions(analysis),
    }
    return [_diagnostic(code, outcome) for code, outcome in outcomes.items()]


def _diagnostic(code: DiagnosticCode, outcome: Outcome) -> Diagnostic:
    return Diagnostic(
        code=code,
        title=as_message(TITLES[code]),
        verdict=outcome.verdict,
        finding=outcome.finding,
        next_step=outcome.next_step or NONE_NEEDED(),
        has_next_step=outcome.next_step is not None,
        statistics=outcome.details.statistics,
        columns=outcome.details.columns,
        rows=outcome.details.rows,
    )
