"""Checks of an estimate, each with a verdict and a next step."""

import pandas as pd

from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics import adults, curve, survey
from estimation.methods.daily.diagnostics.verdict import Diagnostic


def diagnose(analysis: Analysis, influence: pd.Series) -> list[Diagnostic]:
    return [
        curve.convergence(analysis),
        curve.residuals(analysis),
        survey.influential_tows(analysis, influence),
        survey.eggs_at_edge(analysis),
        curve.dispersion(analysis),
        adults.hydrated_females(analysis),
        adults.day_0_by_hour(analysis),
        adults.sex_ratio_by_hour(analysis),
        adults.day_1_against_day_2(analysis),
        survey.between_regions(analysis),
    ]
