"""Gather each region's parameters from a table's rows and from typed values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from epmsite.text import as_message, listed, message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.daily.parameters import ADULT_PARAMETERS, P0, D, F, P, Parameter, R, S
from estimation.methods.statistics.estimates import Estimate
from estimation.summaries.columns import ANY_ROWS, AREA, CLASS_WEIGHT, PARAMETER_COLUMNS, TABLE_NUMBER
from estimation.summaries.grouping import in_region, rows_by_region, serves_every_region, warn_of_years
from estimation.summaries.hauls import haul_means
from estimation.summaries.settings import BiomassSettings
from estimation.summaries.weight_classes import WeightClasses, check_females_have_classes, weight_classes_of

REPEATED_REGION = message_type(
    "summaries.repeated_region",
    "Rows {rows} are for the same region. Name each one in a column headed region. "
    "If they are the means of hauls, name them in a column headed haul.",
)
VALUES_DIFFER = message_type("summaries.values_differ", "{name} has more than one value, in rows {rows}.")
GIVEN_TWICE = message_type("summaries.given_twice", "{name} is both typed and in the table. Give it in one place.")
STATED_AND_HAULS = message_type(
    "summaries.stated_and_hauls", "{name} is stated, but the hauls give it too. Give it in one place."
)
STATED_AND_CLASSES = message_type(
    "summaries.stated_and_classes", "{name} follows from the weight classes, so it cannot be given as well."
)
HAULS_AND_CLASSES = message_type(
    "summaries.hauls_and_classes", "Row {row} has both a haul and a weight class. Add up each class over the hauls."
)
AREA_FOR_SEVERAL = message_type(
    "summaries.area_for_several", "There are several regions, so each needs its own area_km2 or daily_egg_production."
)
ERROR_WITHOUT_VALUE = message_type("summaries.error_without_value", "{error} is given without {name}.")
ERRORS_DISAGREE = message_type(
    "summaries.errors_disagree", "{first} and {second} do not describe the same error. Give one of them."
)
IMPOSSIBLE_ERROR = message_type(
    "summaries.impossible_error",
    "{error} is too large for a share of {value:g}. Give a share and its error as fractions, not as percentages.",
)
ZERO_SHARE = message_type("summaries.zero_share", "{name} is 0, and a biomass is divided by it.")
NEEDS_EGGS = message_type(
    "summaries.needs_eggs",
    "{names} must be given, in the table or typed. A daily_egg_production can stand for P₀ and the area. "
    "If the table has another heading for it, say so in the setting {setting}, as in p0=HEADING; p0_se=HEADING.",
)
NEEDS_ADULTS = message_type(
    "summaries.needs_adults",
    "{names} must be given, in the table or typed. A daily_fecundity_per_g can stand for W, F, S and R.",
)
NOT_USED = message_type(
    "summary_unused.derived", "The stated {name} was not used, because it follows from the other values."
)
DERIVED_DIFFERS = message_type(
    "summary_slip.derived_differs",
    "The stated {name} is {stated:.3g}, but the other values give {derived:.3g}, which was used. Check their units.",
)

# Printed values are rounded, so two statements of one thing may differ by this share.
ROUNDING_TOLERANCE = 0.1


@dataclass
class RegionValues:
    """What one region's biomass is calculated from. It has P unless it has P₀, and D unless it has W, F, S and R."""

    name: str
    area_km2: float | None = None
    estimates: dict[Parameter, Estimate] = field(default_factory=dict)
    # These have no stated error. Their variance in `estimates` is 0, and must not be shown.
    without_error: set[Parameter] = field(default_factory=set)
    covariances: dict[tuple[Parameter, Parameter], float] = field(default_factory=dict)
    # Those that are means of hauls, with the number of hauls.
    from_hauls: set[Parameter] = field(default_factory=set)
    hauls: int = 0
    # They give W and F.
    classes: WeightClasses | None = None

    @property
    def eggs_per_day(self) -> Estimate:
        """The daily egg production, P."""
        if P in self.estimates:
            return self.estimates[P]
        assert self.area_km2
        return self.estimates[P0].times(self.area_km2 * M2_PER_KM2)

    @property
    def adults(self) -> dict[Parameter, Estimate]:
        """W, F, S and R, or D."""
        return {parameter: estimate for parameter, estimate in self.estimates.items() if parameter not in (P0, P)}


def regions_of(rows: pd.DataFrame | None, settings: BiomassSettings, warning_log: WarningLog) -> list[RegionValues]:
    """Return the values of each region. Raises EstimateError if any is missing, or is given twice."""
    typed = {name: value for name, value in settings.as_dict().items() if name in ANY_ROWS.names and value is not None}
    if rows is None:
        rows = pd.DataFrame(columns=[*ANY_ROWS.names, TABLE_NUMBER])
    check_females_have_classes(rows)
    groups = rows_by_region(rows)
    warn_of_years(rows, warning_log)
    common_amounts = rows.loc[serves_every_region(rows), [AREA.name, P.value]]
    if len(groups) > 1 and (AREA.name in typed or common_amounts.notna().any(axis=None)):
        raise EstimateError(AREA_FOR_SEVERAL())
    regions = []
    for name, group in groups.items():
        try:
            regions.append(_region(name, group, typed, settings.unit_area_m2, warning_log))
        except EstimateError as error:
            raise EstimateError(in_region(name, as_message(error))) from None
    return regions


def _region(
    name: str, rows: pd.DataFrame, typed: Mapping[str, Any], unit_area_m2: float, warning_log: WarningLog
) -> RegionValues:
    stated = _stated_in_rows(rows)
    for column in sorted(stated.keys() & typed.keys()):
        raise EstimateError(GIVEN_TWICE(name=column))
    stated |= typed
    region = RegionValues(name, stated.get(AREA.name))
    for parameter in PARAMETER_COLUMNS:
        _add_stated(region, parameter, stated)
    if P0 in region.estimates:
        region.estimates[P0] = region.estimates[P0].times(1 / unit_area_m2)

    hauls = rows[rows.haul.notna()]
    if len(hauls):
        means, region.covariances = haul_means(hauls, name, warning_log)
        for parameter in sorted(means.keys() & region.estimates.keys()):
            raise EstimateError(STATED_AND_HAULS(name=parameter.value))
        region.estimates |= means
        region.from_hauls = set(means)
        region.hauls = len(hauls)
    _add_classes(region, rows[rows[CLASS_WEIGHT.name].notna()])
    _choose_egg_production(region, warning_log)
    _choose_adults(region, warning_log)
    return region


def _add_classes(region: RegionValues, rows: pd.DataFrame) -> None:
    if rows.empty:
        return
    for row in rows.index[rows.haul.notna()]:
        raise EstimateError(HAULS_AND_CLASSES(row=int(row)))
    region.classes = weight_classes_of(rows)
    means, covariances = region.classes.means()
    for parameter in sorted({*means, D} & region.estimates.keys()):
        raise EstimateError(STATED_AND_CLASSES(name=parameter.value))
    region.estimates |= means
    region.covariances |= covariances
    if region.classes.curve_se is None:
        region.without_error.add(F)


def _stated_in_rows(rows: pd.DataFrame) -> dict[str, float]:
    """Return what a region's own row in each table states.

    Its egg production and area may also stand beside its hauls or its weight classes, and S and R beside the classes.
    """
    other_than_hauls = rows[rows.haul.isna()]
    own_rows = other_than_hauls[other_than_hauls[CLASS_WEIGHT.name].isna()]
    repeated = own_rows.index[own_rows[TABLE_NUMBER].duplicated(keep=False)]
    if len(repeated):
        raise EstimateError(REPEATED_REGION(rows=listed(map(str, repeated))))
    sources = {P0: rows, P: rows, S: other_than_hauls, R: other_than_hauls}
    columns = {AREA.name: rows[AREA.name]}
    for parameter, parameter_columns in PARAMETER_COLUMNS.items():
        source = sources.get(parameter, own_rows)
        columns |= {column.name: source[column.name] for column in parameter_columns}
    stated = {}
    for name, cells in columns.items():
        values = cells.dropna().drop_duplicates()
        if len(values) > 1:
            raise EstimateError(VALUES_DIFFER(name=name, rows=listed(map(str, values.index))))
        if len(values):
            stated[name] = float(values.iloc[0])
    return stated


def _add_stated(region: RegionValues, parameter: Parameter, stated: Mapping[str, float]) -> None:
    columns = PARAMETER_COLUMNS[parameter]
    error_names = [column.name for column in columns.errors if column.name in stated]
    value = stated.get(columns.value.name)
    if value is None:
        if error_names:
            raise EstimateError(ERROR_WITHOUT_VALUE(error=error_names[0], name=columns.value.name))
        return
    if not value and parameter in (S, R):
        raise EstimateError(ZERO_SHARE(name=parameter.value))
    as_se = {columns.se.name: lambda se: se, columns.cv.name: lambda cv: cv * value}
    standard_errors = [as_se.get(name, lambda variance: variance**0.5)(stated[name]) for name in error_names]
    se = standard_errors[0] if standard_errors else 0.0
    for name, other_se in zip(error_names, standard_errors, strict=True):
        if abs(other_se - se) > ROUNDING_TOLERANCE * se:
            raise EstimateError(ERRORS_DISAGREE(first=error_names[0], second=name))
    # No share varies more than one that is always 0 or 1.
    if parameter in (S, R) and se > 0.5:
        raise EstimateError(IMPOSSIBLE_ERROR(error=error_names[0], value=value))
    region.estimates[parameter] = Estimate(value, se**2)
    if value and not error_names:
        region.without_error.add(parameter)


def _choose_egg_production(region: RegionValues, warning_log: WarningLog) -> None:
    estimates = region.estimates
    if P0 in estimates and region.area_km2:
        _drop_derived(region, P, estimates[P0].value * region.area_km2 * M2_PER_KM2, warning_log)
    elif P in estimates:
        _drop(region, P0)
    else:
        lacking = [name for name, has in ((P0.value, P0 in estimates), (AREA.name, region.area_km2)) if not has]
        raise EstimateError(NEEDS_EGGS(names=listed(lacking), setting=setting_name("columns")))


def _choose_adults(region: RegionValues, warning_log: WarningLog) -> None:
    lacking = [parameter for parameter in ADULT_PARAMETERS if parameter not in region.estimates]
    if not lacking:
        weight_g, batch, fraction, ratio = (region.estimates[parameter].value for parameter in ADULT_PARAMETERS)
        _drop_derived(region, D, ratio * batch * fraction / weight_g, warning_log)
    elif D in region.estimates:
        for parameter in ADULT_PARAMETERS:
            _drop(region, parameter)
        region.covariances = {}
    elif region.eggs_per_day.value:
        raise EstimateError(NEEDS_ADULTS(names=listed(parameter.value for parameter in lacking)))


def _drop_derived(region: RegionValues, parameter: Parameter, derived: float, warning_log: WarningLog) -> None:
    """Use the parts of P or D in place of its stated value, which then serves as a check on their units."""
    if parameter not in region.estimates:
        return
    stated = region.estimates[parameter].value
    _drop(region, parameter)
    if abs(stated - derived) > ROUNDING_TOLERANCE * derived:
        warning_log.warn(DERIVED_DIFFERS(name=parameter.value, stated=stated, derived=derived), region.name)
    else:
        warning_log.warn(NOT_USED(name=parameter.value), region.name)


def _drop(region: RegionValues, parameter: Parameter) -> None:
    region.estimates.pop(parameter, None)
    region.without_error.discard(parameter)
