"""The figures that a result has."""

from estimation.methods.daily.result import Result
from estimation.reports.daily import figures as curves
from estimation.reports.figures.map import map_figure
from estimation.reports.figures.shapes import Figure


def result_figures(result: Result) -> list[Figure]:
    evidence = result["evidence"]
    days, by_clock = evidence["egg_observations"], result["survey"]["has_daily_peak"]
    return [
        *(curves.mortality_figures(result) if by_clock else [curves.concentration_figure(result)]),
        *([curves.residual_figure(days)] if "fitted_per_m2" in days else []),
        *([curves.p0_by_z_figure(evidence["p0_by_z"])] if "p0_by_z" in evidence else []),
        *([curves.fecundity_figure(evidence["fecundity"])] if evidence["fecundity"] else []),
        map_figure(evidence["map"], result["survey"]),
    ]
