"""The diagnostic of whether the parts of a survey differ so much that they should be estimated separately."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type, sentences
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.estimates import adult_parameters
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.verdict import SIGNIFICANCE_LEVEL, Details, Outcome, column, p_value
from estimation.methods.daily.parameters import ADULT_PARAMETERS, Parameter, Z
from estimation.methods.daily.result import SIGNIFICANT_DIGITS_FORMAT, Cell, Verdict
from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.significance import p_of_equal_means
from surveys.domain.positions import unwrapped

MIN_TRAWLS_TO_HALVE = 8
_HALF_LABELS = {"west": _("West"), "east": _("East"), "south": _("South"), "north": _("North")}

NO_ADULTS = message_type("regions.no_adults", "No adult parameter is measured on this cruise's fish.")
TOO_FEW_TRAWLS = message_type("regions.too_few_trawls", "There are too few trawls to compare parts of the survey.")
NEEDS_TRAWLS = message_type("regions.needs_trawls", "The test needs two regions with at least 2 trawls each.")
REGIONS_DIFFER = message_type("regions.differ", "The regions differ in “{parameter}” ({p}).")
HALVES_DIFFER = message_type("regions.halves_differ", "The two halves of the survey differ in “{parameter}” ({p}).")
REGIONS_AGREE = message_type("regions.agree", "The regions do not differ clearly in any parameter (smallest {p}).")
HALVES_AGREE = message_type(
    "regions.halves_agree", "The two halves of the survey do not differ clearly in any parameter (smallest {p})."
)
KEEP_SEPARATE = message_type("regions.keep_separate", "Keep the regions separate, as they are now.")
POOL_THEM = message_type("regions.pool_them", "Pooling the regions may give a more precise estimate.")
SEPARATE_THEM = message_type(
    "regions.separate_them",
    "Estimate the regions separately, and compare the results. "
    "A pooled estimate is biased unless the trawls are distributed in the same way as the fish.",
)
DRAW_REGIONS = message_type(
    "regions.draw_them",
    "Draw regions on the map, and compare the results. "
    "A pooled estimate is biased unless the trawls are distributed in the same way as the fish.",
)
PARAMETER_WITH_UNIT = message_type("regions.parameter_with_unit", "{parameter} ({unit})")


class _Parts(NamedTuple):
    """The parts of a survey that are compared."""

    # The parameters that were measured in each part, by the part's name.
    estimates: dict[str, dict[Parameter, Estimate]]
    # False if the parts are the survey's own regions.
    are_halves: bool


def check_between_regions(analysis: Analysis) -> Outcome:
    """Test each parameter for a difference between the regions, or between two halves of a survey that has none."""
    parts = _parts(analysis)
    p_values = {}
    for parameter in (*ADULT_PARAMETERS, Z):
        means = [estimates[parameter] for estimates in parts.estimates.values() if parameter in estimates]
        if len(means) > 1:
            p_values[parameter] = p_of_equal_means(means)
    if not p_values:
        if analysis.adults is None:
            return Outcome(Verdict.UNTESTED, NO_ADULTS())
        return Outcome(Verdict.UNTESTED, TOO_FEW_TRAWLS(), NEEDS_TRAWLS())

    details = _details(parts, p_values)
    are_estimated_separately = len(analysis.parameters) > 1
    significant = {parameter: p for parameter, p in p_values.items() if p < SIGNIFICANCE_LEVEL}
    if not significant:
        agree = HALVES_AGREE if parts.are_halves else REGIONS_AGREE
        finding = agree(p=p_value(min(p_values.values())))
        return Outcome(Verdict.PASS, finding, POOL_THEM() if are_estimated_separately else None, details)

    differ = HALVES_DIFFER if parts.are_halves else REGIONS_DIFFER
    finding = sentences(*(differ(parameter=parameter.label, p=p_value(p)) for parameter, p in significant.items()))
    if are_estimated_separately:
        return Outcome(Verdict.PASS, finding, KEEP_SEPARATE(), details)
    return Outcome(Verdict.CHECK, finding, DRAW_REGIONS() if parts.are_halves else SEPARATE_THEM(), details)


def _details(parts: _Parts, p_values: dict[Parameter, float]) -> Details:
    columns = [column(_("Parameter"))]
    for name in parts.estimates:
        columns.append(column(_HALF_LABELS[name] if parts.are_halves else name, SIGNIFICANT_DIGITS_FORMAT))
    columns.append(column("P", ".3f"))
    rows: list[list[Cell]] = []
    for parameter, p in p_values.items():
        values = [part[parameter].value if parameter in part else None for part in parts.estimates.values()]
        rows.append([PARAMETER_WITH_UNIT(parameter=parameter.label, unit=parameter.unit), *values, p])
    return Details({f"p_{parameter}": p for parameter, p in p_values.items()}, columns, rows)


def _parts(analysis: Analysis) -> _Parts:
    parameters = analysis.parameters
    are_halves = False
    if len(parameters) == 1 and analysis.adults:
        # The estimate has one region, so each part is estimated here. The trawls may still name regions.
        trawls = analysis.cruise.trawls
        are_halves = trawls.region.nunique() < 2
        part_of_trawl = _halves(trawls, analysis.stations.centre_longitude) if are_halves else trawls.region
        # Weighting by subsample needs no catches, so it cannot fail.
        settings = replace(analysis.settings, trawl_weighting="subsample", s_source="measured")
        parameters = {
            name: adult_parameters(analysis.adults, trawls_of_part, name, settings, WarningLog())
            for name, trawls_of_part in trawls.groupby(part_of_trawl)
        }

    estimates = {}
    for name, adults in parameters.items():
        estimates[name] = {parameter: mean.estimate for parameter, mean in adults.means.items()}
    for curve, regions in analysis.production.curves:
        has_own_z = len(regions) == 1 and not curve.stated_z_weight
        if has_own_z and regions[0] in estimates:
            estimates[regions[0]][Z] = curve.z
    return _Parts(estimates, are_halves)


def _halves(trawls: pd.DataFrame, centre_longitude: float) -> pd.Series:
    """Return the half that each trawl lies in, splitting the survey's longer side. It is missing if not known."""
    placed = trawls.dropna(subset="latitude")
    if len(placed) < MIN_TRAWLS_TO_HALVE:
        return pd.Series(None, trawls.index, dtype=object)
    # Both are in degrees of latitude.
    northward = placed.latitude
    eastward = unwrapped(placed.longitude, centre_longitude) * np.cos(np.radians(placed.latitude.mean()))
    if eastward.std() > northward.std():
        halves = (eastward > eastward.median()).map({False: "west", True: "east"})
    else:
        halves = (northward > northward.median()).map({False: "south", True: "north"})
    return halves.reindex(trawls.index)
