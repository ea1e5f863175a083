"""W, F, S and R from the means of hauls, by Eqs. 2–5 of Picquelle and Stauffer (1985)."""

from itertools import combinations

import numpy as np
import pandas as pd

from epmsite.text import listed, message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.parameters import ADULT_PARAMETERS, F, Parameter, R, W
from estimation.methods.statistics.estimates import Estimate, FloatArray
from estimation.methods.statistics.sampling import weighted_mean
from estimation.summaries.columns import HAUL_WEIGHT, MATURE_FEMALES, PARAMETER_COLUMNS, SAMPLE_WEIGHT
from estimation.summaries.grouping import refuse_totals

REPEATED_HAULS = plural_message_type(
    "summaries.repeated_hauls", "Haul {names} has more than one row.", "Hauls {names} each have more than one row."
)
NO_WEIGHT = plural_message_type(
    "summaries.no_weight",
    "Haul {names} has no {column}, although others do. Fill it in, or clear that column.",
    "Hauls {names} have no {column}, although others do. Fill them in, or clear that column.",
)
TOO_FEW_HAULS = message_type("summaries.too_few_hauls", "{name} needs at least 2 hauls that have it.")
ZERO_MEAN = message_type("summaries.zero_mean", "{name} is 0 in every haul, so there is no biomass to calculate.")
EQUAL_WEIGHTS = message_type(
    "summary_weights.equal", "Every haul counts equally, because the table has neither mature_females nor haul_weight."
)
SEX_RATIO_BY_FEMALES = message_type(
    "summary_weights.sex_ratio",
    "R is weighted by mature_females, which favours the hauls with most females. Give sample_weight_g to avoid that.",
)
HAULS_NOT_USED = plural_message_type(
    "summary_unused.hauls",
    "{count:,} haul ({names}) adds nothing to {symbol}, because its value is blank or its weight is 0.",
    "{count:,} hauls ({names}) add nothing to {symbol}, because their values are blank or their weights are 0.",
)
HAUL_COLUMNS_NOT_USED = message_type(
    "summary_unused.haul_errors",
    "These columns were not used for the hauls, because the errors come from the differences between hauls: {names}.",
)
FAR_FROM_OTHERS = message_type(
    "summary_slip.haul_far_from_others",
    "Haul {haul} has {name} = {value:,.6g}, where the median haul has {median:,.6g}. Check it for a slip.",
)

# By what factor a haul may differ from the median haul. These limits are our own.
_MAX_RATIOS = {W.value: 5.0, F.value: 5.0, "F/W": 3.0}
_MAX_WEIGHT_RATIO = 10.0
_MIN_HAULS_TO_COMPARE = 3


def haul_means(
    hauls: pd.DataFrame, region: str, warning_log: WarningLog
) -> tuple[dict[Parameter, Estimate], dict[tuple[Parameter, Parameter], float]]:
    """Return the weighted mean of each parameter that a region's hauls have, and the covariances between them."""
    repeated = hauls.haul[hauls.haul.duplicated()].unique()
    if len(repeated):
        raise EstimateError(REPEATED_HAULS(count=len(repeated), names=listed(repeated)))
    refuse_totals(hauls.haul)
    _warn_of_weights_and_errors(hauls, region, warning_log)
    _warn_of_far_values(hauls, region, warning_log)
    means = {}
    for parameter in ADULT_PARAMETERS:
        values = hauls[parameter.value].to_numpy(float)
        if np.isnan(values).all():
            continue
        mean = weighted_mean(values, _weights(hauls, parameter))
        if mean is None:
            raise EstimateError(TOO_FEW_HAULS(name=parameter.value))
        if not mean.value:
            raise EstimateError(ZERO_MEAN(name=parameter.value))
        if unused := list(hauls.haul[mean.shares == 0]):
            warning_log.warn(HAULS_NOT_USED(count=len(unused), names=listed(unused), symbol=parameter.symbol), region)
        means[parameter] = mean
    covariances = {
        (first, second): float(means[first].residuals @ means[second].residuals)
        for first, second in combinations(means, 2)
    }
    return {parameter: mean.estimate for parameter, mean in means.items()}, covariances


def _warn_of_far_values(hauls: pd.DataFrame, region: str, warning_log: WarningLog) -> None:
    """Add a Check for each haul that has a value far from the others', as a slip of one digit gives."""
    values = hauls.set_index("haul")
    values["F/W"] = values[F.value] / values[W.value]
    limits = {name: (1 / ratio, ratio) for name, ratio in _MAX_RATIOS.items()}
    # A haul may well have few fish, and it then counts for little.
    limits |= dict.fromkeys((MATURE_FEMALES.name, SAMPLE_WEIGHT.name), (0, _MAX_WEIGHT_RATIO))
    named = set()
    for name, (low, high) in limits.items():
        given = values[name].dropna().astype(float)
        if len(given) < _MIN_HAULS_TO_COMPARE or not (median := float(given.median())):
            continue
        for haul, value in given[~given.between(low * median, high * median)].items():
            if haul not in named:
                named.add(haul)
                warning_log.warn(FAR_FROM_OTHERS(haul=str(haul), name=name, value=value, median=median), region)


def _weight_column(hauls: pd.DataFrame, parameter: Parameter) -> str | None:
    columns = (HAUL_WEIGHT, SAMPLE_WEIGHT, MATURE_FEMALES) if parameter == R else (HAUL_WEIGHT, MATURE_FEMALES)
    return next((column.name for column in columns if hauls[column.name].notna().any()), None)


def _weights(hauls: pd.DataFrame, parameter: Parameter) -> FloatArray:
    column = _weight_column(hauls, parameter)
    if column is None:
        return np.ones(len(hauls))
    lacking = list(hauls.haul[hauls[column].isna() & hauls[parameter.value].notna()])
    if lacking:
        raise EstimateError(NO_WEIGHT(count=len(lacking), names=listed(lacking), column=column))
    return hauls[column].to_numpy(float)


def _warn_of_weights_and_errors(hauls: pd.DataFrame, region: str, warning_log: WarningLog) -> None:
    if _weight_column(hauls, ADULT_PARAMETERS[0]) is None:
        warning_log.warn(EQUAL_WEIGHTS(), region)
    elif _weight_column(hauls, R) == MATURE_FEMALES.name and hauls[R.value].notna().any():
        warning_log.warn(SEX_RATIO_BY_FEMALES(), region)
    error_names = [column.name for parameter in ADULT_PARAMETERS for column in PARAMETER_COLUMNS[parameter].errors]
    if given := [name for name in error_names if hauls[name].notna().any()]:
        warning_log.warn(HAUL_COLUMNS_NOT_USED(names=given), region)
